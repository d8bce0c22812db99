"""The same exam with a fresh seed."""

import re
import secrets
from os import PathLike
from pathlib import Path

from reliexam.authoring.engine import left_to_chance
from reliexam.errors import InputError
from reliexam.exam.drawing import draw_variant
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed
from reliexam.files import read_text, real_path, write_atomic

_SEED = re.compile(
    r"""(["']?seed["']?\s*=\s*)(?:\"\"\".*?\"\"\"|'''.*?'''|"(?:\\.|[^"\\])*"|'[^']*'|[^\s#]+)""", re.DOTALL
)


def resit(exam: str | PathLike[str], new: str | PathLike[str] | None = None) -> tuple[Path, tuple[str, ...]]:
    """Write a copy of the exam file in which only the seed differs. Returns its path, and warnings."""
    path = Path(exam)
    first, copy = Exam.read(path), path.with_name("resit.toml") if new is None else Path(new)
    if copy.exists():
        raise InputError(f"{copy} already exists, and its seed cannot be made again. Name another file.")
    if real_path(copy).parent != real_path(path).parent:
        raise InputError(f"{copy} must lie beside {path}, where its pictures, plugins and templates are found.")
    lines = read_text(path).split("\n")
    start = first.lines.starts["seed",] - 1
    rest = _SEED.sub(rf'\1"{secrets.token_hex(16)}"', "\n".join(lines[start:]), count=1)
    warnings = _unchanged(first)
    write_atomic(copy, "\n".join([*lines[:start], rest]))
    return copy, warnings


def _unchanged(exam: Exam) -> tuple[str, ...]:
    posed: dict[str, Posed] = {}
    fixed: list[str] = []
    for plan in exam.problems.values():
        posed[plan.id] = each = draw_variant(exam, plan, "1", posed)[0]
        is_linked_to_drawn = any(link.problem not in fixed for link in plan.links.values())
        if each.data.isdisjoint(left_to_chance(each.problem)) and not is_linked_to_drawn and not _draws_its_words(each):
            fixed.append(plan.id)
    return tuple(
        f"{exam.problems[name].place} draws no data, so its answers are those of the first sitting." for name in fixed
    )


def _draws_its_words(posed: Posed) -> bool:
    """Whether the type draws its wording, as one that picks its questions from a bank does."""
    return not posed.data and bool(left_to_chance(posed.problem))
