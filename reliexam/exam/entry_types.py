"""The type that a `[[problem]]` asks for, or that it writes out."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from reliexam.authoring.engine import givens_of, parts_of
from reliexam.authoring.problem import WORKING, Problem
from reliexam.errors import InputError, did_you_mean
from reliexam.exam.cover_stories import check_stories
from reliexam.exam.file import ProblemEntry
from reliexam.exam.registry import find_type
from reliexam.exam.saved_problems import as_set
from reliexam.problems import WRITTEN
from reliexam.toml_problems.definition import See
from reliexam.toml_problems.problem import Written, written_type
from reliexam.toml_problems.recipe import Recipe


def type_of(entry: ProblemEntry, plugins: Sequence[Path], see: See, *, comma: bool) -> type[Problem]:
    """With the entry's own words and givens in it, if it is written in TOML."""
    if entry.type == WRITTEN and entry.part:
        if entry.ask:
            raise InputError(f"'ask' rewords a type's prompts. Edit the text of your own part instead.{see('ask')}")
        return written_type(WRITTEN, Recipe(entry, see), comma=comma)
    if own := [name for name in ("part", "let", "require", "figure") if getattr(entry, name)]:
        raise InputError(f"a problem with a type cannot have '{own[0]}'. Take one of the two out.{see(own[0])}")
    found = find_type(entry.type, plugins, see("type"))
    prompts = [*parts_of(found), *[WORKING] * bool(entry.working)]
    check_names(entry.ask, prompts, f"ask: {entry.type} has no part", see("ask"))
    if not issubclass(found, Written):
        check_stories(found, entry, see)
        return found
    check_names(entry.given, givens_of(found), f"{entry.type} has no given", see("given"))
    return written_type(entry.type, as_set(found.recipe, entry, see), comma=comma)


def check_names(names: Iterable[str], known: Collection[str], message: str, line: str = "") -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{message} '{unknown[0]}'. {did_you_mean(unknown[0], known)}{line}")
