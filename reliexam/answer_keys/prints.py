"""Prints: where the boxes are on each paper that was laid out for an exam room, and the codes in its corners.

A print is kept for good, since building again can move boxes after the paper has been handed out.
"""

import functools
import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from reliexam.answer_keys.store import FOLDER
from reliexam.answers.fields import Fields
from reliexam.errors import InputError
from reliexam.files import adapter, read_versioned, write_atomic

FORMAT = 1
CODE_SIDE, CODE_MARGIN = 11, 8
"""All lengths here are in millimetres."""
NAME, ID, MORE_ROOM = "name", "id", "more"
"""The places that belong to no part. A part's full name has a dot."""
_CODE = re.compile(r"1(\d{30})(\d{3})([0-3])")


class Rect(NamedTuple):
    """A rectangle, in millimetres from the top left of the page."""

    left: float
    top: float
    right: float
    bottom: float

    def grown(self, by: float) -> "Rect":
        return Rect(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def moved(self, x: float, y: float) -> "Rect":
        return Rect(self.left + x, self.top + y, self.right + x, self.bottom + y)

    @property
    def size(self) -> tuple[float, float]:
        return self.right - self.left, self.bottom - self.top

    @property
    def corners(self) -> list[tuple[float, float]]:
        """The corners run clockwise from the top left."""
        return [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]

    @classmethod
    def around(cls, *rects: "Rect") -> "Rect":
        lefts, tops, rights, bottoms = zip(*rects, strict=True)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))


@dataclass(frozen=True)
class AnswerPlace:
    part: str
    boxes: tuple[Rect, ...]
    shown: Rect
    """What a marker is shown of it."""
    room: Rect
    """Its share of the page, where its working is expected."""
    fields: Fields | None = None
    """How several boxes make one answer."""
    has_numbers: bool = False
    is_answer: bool = False
    """Whether all that counts is in its boxes, as it is not for a drawing."""


@dataclass(frozen=True)
class Page:
    places: tuple[AnswerPlace, ...]
    problems: tuple[str, ...]
    role: Literal["answers", "tables", "extra sheet"] = "answers"
    printed: str = field(default="", repr=False)
    """Where it has print, so that any other ink is known to be the student's: a PNG of one bit, in base 64."""


@dataclass(frozen=True)
class Print:
    format: int
    name: str
    group: str
    """The extra sheets, which are the same for all, have no group."""
    editions: dict[str, str]
    size: tuple[float, float]
    pages: tuple[Page, ...]
    is_large: bool = False

    @functools.cached_property
    def parts(self) -> frozenset[str]:
        return frozenset(place.part for page in self.pages for place in page.places)


class Code(NamedTuple):
    """What one corner of a page says. It is all digits, which take the least room."""

    print: str
    page: int
    """Pages are counted from 1."""
    corner: int
    """Corners are counted clockwise from the top left."""

    def __str__(self) -> str:
        return f"1{self.print}{self.page:03}{self.corner}"

    @classmethod
    def read(cls, text: str) -> "Code | None":
        return cls(found[1], int(found[2]), int(found[3])) if (found := _CODE.fullmatch(text)) else None

    def rect(self, size: tuple[float, float]) -> Rect:
        top_lefts = Rect(CODE_MARGIN, CODE_MARGIN, *(side - CODE_MARGIN - CODE_SIDE for side in size))
        left, top = top_lefts.corners[self.corner]
        return Rect(left, top, left + CODE_SIDE, top + CODE_SIDE)


def print_name(title: str, group: str, editions: dict[str, str], layout: object) -> str:
    """Digests of the exam, the paper, its editions and its layout. Each is made only of what the paper shows."""
    facts = ((title, 6), (group, 8), (editions, 8), (layout, 8))
    return "".join(str(int.from_bytes(hashlib.sha256(repr(x).encode()).digest()))[-digits:] for x, digits in facts)


def prints_folder(folder: Path) -> Path:
    return folder / FOLDER / "prints"


def has_prints(folder: Path) -> bool:
    return any(prints_folder(folder).glob("*.json"))


def save_print(folder: Path, layout: Print) -> None:
    write_atomic(prints_folder(folder) / f"{layout.name}.json", adapter(Print).dump_json(layout))


def is_known(folder: Path, name: str) -> bool:
    return (prints_folder(folder) / f"{name}.json").exists()


@functools.lru_cache(maxsize=4096)
def load_print(folder: Path, name: str) -> Print:
    path, remedy = prints_folder(folder) / f"{name}.json", "Restore it from your own backup."
    if not path.exists():
        raise InputError(f"{path} is missing, and says where the boxes are on pages that were scanned. {remedy}")
    return read_versioned(path, Print, FORMAT)


def prints_of(folder: Path, group: str) -> list[Print]:
    """The newest print comes first."""
    paths = prints_folder(folder).glob(f"??????{print_name('', group, {}, '')[6:14]}*.json")
    found = (load_print(folder, path.stem) for path in sorted(paths, key=lambda path: -path.stat().st_mtime))
    return [each for each in found if each.group == group]
