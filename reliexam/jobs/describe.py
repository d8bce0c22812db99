"""What each problem type offers, read from its declarations."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from reliexam.answers.kind import Kind
from reliexam.authoring.engine import givens_of, mistakes_of, parts_of
from reliexam.authoring.members import Given
from reliexam.authoring.problem import Problem, Unsolvable
from reliexam.exam.registry import find_type, summary


@dataclass(frozen=True)
class GivenInfo:
    name: str
    meaning: str
    values: str
    drawn: str
    """The range or the choices that it is drawn from; empty if it adapts to the other givens."""
    hidden: bool


@dataclass(frozen=True)
class PartInfo:
    name: str
    meaning: str
    kind: str
    weight: float
    default: bool


@dataclass(frozen=True)
class MistakeInfo:
    name: str
    parts: tuple[str, ...]
    feedback: str
    credit: float


@dataclass(frozen=True)
class TypeInfo:
    name: str
    title: str
    summary: str
    givens: tuple[GivenInfo, ...]
    parts: tuple[PartInfo, ...]
    conventions: tuple[str, ...]
    mistakes: tuple[MistakeInfo, ...]


def describe(problem_type: str, *, plugins: Iterable[str | PathLike[str]] = ()) -> TypeInfo:
    """One type's givens, parts, conventions and known mistakes."""
    found = find_type(problem_type, [Path(folder) for folder in plugins])
    givens = tuple(_given_info(found, given) for given in givens_of(found).values())
    parts = tuple(
        PartInfo(part.name, part.doc, _kind_name(found, part.name), part.points, part.default is True)
        for part in parts_of(found).values()
    )
    mistakes = tuple(
        MistakeInfo(each.name, tuple(part.name for part in each.parts or each.also), each.feedback, each.credit)
        for each in mistakes_of(found).values()
    )
    return TypeInfo(found.name, found.title, summary(found), givens, parts, found.conventions, mistakes)


def _given_info(problem_type: type[Problem], given: Given[object]) -> GivenInfo:
    drawn = str(given.spread) if given.spread and not given.compute else ""
    if given.of:
        drawn += f" {'times' if given.power > 0 else 'over'} {given.of.name}"
    if given.name == "setting":
        drawn = ", ".join(setting.item for setting in getattr(problem_type, "settings", ()))
    return GivenInfo(given.name, given.doc, str(given.domain), drawn, given.role == "hidden")


def _kind_name(problem_type: type[Problem], part: str) -> str:
    kind = parts_of(problem_type)[part].kind
    try:
        name = type(kind if isinstance(kind, Kind) else kind(problem_type({}, "describe"))).__name__
    except Unsolvable:
        return "depends on the givens"
    words = "".join(f" {letter.lower()}" if letter.isupper() else letter for letter in name).strip()
    return "marked by hand" if words == "manual" else words
