"""A problem in TOML that is saved alone in a plugins folder, and is then a type."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reliexam.errors import InputError
from reliexam.exam.faults import validated
from reliexam.exam.file import ProblemEntry
from reliexam.exam.toml_files import read_with_lines
from reliexam.files import read_text
from reliexam.toml_problems.definition import Definition, See
from reliexam.toml_problems.recipe import Recipe

_PARTS = re.compile(r"(?ms)^\s*(?:\[\[? *(?:problem\.)?part *\]|part *=).*\b(?:answer|rubric) *=")


def saved_recipes(folders: Sequence[Path], name: str | None = None) -> dict[str, Recipe]:
    paths = (path for folder in folders for path in sorted(folder.glob("[!._]*.toml")) if name in (None, path.stem))
    return {path.stem: _read(path) for path in paths if _is_saved_problem(path)}


def _is_saved_problem(path: Path) -> bool:
    """A plugins folder may also hold a plugin's data, or the exam file."""
    text = read_text(path) if path.suffix == ".toml" and path.is_file() else ""
    return bool(_PARTS.search(text[:200_000])) and not re.search(r"(?m)^\s*seed *=", text)


def _read(path: Path) -> Recipe:
    """It may keep the `[[problem]]` and `[[problem.part]]` that it had in an exam file, or have just `[[part]]`."""
    data, lines = read_with_lines(path)
    if list(data) == ["problem"]:
        tables = data["problem"] if isinstance(data["problem"], list) else [data["problem"]]
        if len(tables) != 1 or not isinstance(tables[0], dict):
            raise InputError(f"{path}: a saved problem stands alone in its file. Give each a file of its own.")
        data, depth = tables[0], 1 + isinstance(data["problem"], list)
        lines = replace(lines, starts={keys[depth:]: line for keys, line in lines.starts.items()})
    definition = validated(Definition, data, path, lines)
    try:
        recipe = Recipe(definition, replace(lines, file=path.name).see, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if recipe.links:
        name = min(recipe.links)
        raise InputError(
            f"{path}: given.{name} cannot be linked here. Draw it, and link it in the exam file."
            + lines.see("given", name)
        )
    return recipe


def as_set(saved: Recipe, entry: ProblemEntry, see: See) -> Recipe:
    """The recipe with the givens and the words that an exam file has for it."""
    old = saved.definition
    parts = [part.model_copy(update={"text": entry.ask.get(name, part.text)}) for name, part in saved.parts.items()]
    changes = {"given": old.given | entry.given, "text": entry.text or old.text, "part": parts}
    return Recipe(old.model_copy(update=changes), functools.partial(_see, saved, entry, see), saved.home)


def _see(saved: Recipe, entry: ProblemEntry, see: See, *keys: str | int) -> str:
    match keys:
        case ("given", name) if name in entry.given:
            return see(*keys)
        case ("text",) if entry.text:
            return see(*keys)
        case ("part", int(index), "text") if (name := list(saved.parts)[index]) in entry.ask:
            return see("ask", name)
    return saved.see(*keys)
