"""What each gap of an exported Moodle question stands for, so that the quiz's responses can be marked here.

Each question shows a code. Its entry is kept for good, since a later export may have other gaps.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic_core import to_json

from reliexam.answer_keys.store import FOLDER
from reliexam.files import adapter, digest, read_versioned, write_atomic

FORMAT = 1


@dataclass(frozen=True)
class QuizGap:
    cell: int
    power: int = 0
    """The power of ten by which the student was told to multiply."""
    is_complement: bool = False
    tolerance: float = 0
    """The tolerance is relative."""


@dataclass(frozen=True)
class Asked:
    part: str
    form: Literal["numbers", "point", "letters", "items", "essay"]
    """A formula is asked for at a point, and sets and state vectors are ticked as items."""
    gaps: tuple[QuizGap, ...] = ()
    cells: tuple[str, ...] = ()
    """The answer's cells. One that had no gap holds its fixed value."""
    columns: int = 0
    point: float = 0
    items: tuple[tuple[int, ...], ...] = ()


@dataclass(frozen=True)
class QuizQuestion:
    group: str
    """Whose variant it is; empty for an essay that goes with any."""
    editions: Mapping[str, str]
    asked: tuple[Asked, ...]

    @property
    def code(self) -> str:
        return digest(to_json(self).decode())


@dataclass(frozen=True)
class _Stored:
    format: int
    questions: dict[str, QuizQuestion]


def quizzes_path(folder: Path) -> Path:
    return folder / FOLDER / "quizzes.json"


def load_questions(folder: Path) -> dict[str, QuizQuestion]:
    if not (path := quizzes_path(folder)).exists():
        return {}
    return read_versioned(path, _Stored, FORMAT).questions


def keep_questions(folder: Path, questions: Mapping[str, QuizQuestion]) -> None:
    if not questions.keys() <= (known := load_questions(folder)).keys():
        write_atomic(quizzes_path(folder), adapter(_Stored).dump_json(_Stored(FORMAT, {**known, **questions})))
