"""The review sheet's columns, and the reference that ties a row to what it showed when it was written."""

import unicodedata
from typing import NamedTuple

from reliexam.results.grades import figure
from reliexam.results.hand_marks import HandMark
from reliexam.results.ledger import digest

SHEET = "review.xlsx"
EVERYONE = "*"
VOID, CLEAR = "void", "clear"


class Line(NamedTuple):
    """A row's cells as text, in the sheet's order."""

    group: str = ""
    student: str = ""
    part: str = ""
    why: str = ""
    answer: str = ""
    now: str = ""
    out_of: str = ""
    score: str = ""
    comment: str = ""
    guide: str = ""
    reference: str = ""

    @property
    def whose(self) -> str:
        return digest(*map(_plain, (self.group, self.student, self.part)))

    @property
    def entry(self) -> str:
        return digest(_plain(self.score), _plain(self.comment))


HEADER = Line(
    "Group",
    "Student",
    "Part",
    "Why",
    "Their answer",
    "Now",
    "Out of",
    "Score",
    "Comment",
    "Key or rubric",
    "Reference",
)


class Reference(NamedTuple):
    whose: str
    """A digest of the group, student and label. A row that was copied and changed no longer fits it."""
    entry: str
    """A digest of the score and comment. A row that still fits it was not edited."""
    answer: str
    points: float
    part: str

    def __str__(self) -> str:
        return ":".join(("r", *map(str, self)))

    @classmethod
    def of(cls, line: Line) -> "Reference | None":
        try:
            _, whose, entry, answer, points, part = line.reference.split(":", 5)
            return cls(whose, entry, answer, float(points), part) if whose == line.whose else None
        except ValueError:
            return None


def as_typed(mark: HandMark, points: float) -> str:
    """What the Score column shows."""
    return VOID if mark.void else "" if mark.credit is None else figure(mark.credit * points)


def _plain(text: str) -> str:
    """What is left of a cell however it is saved: by way of CSV, 007 comes back as 7."""
    return " ".join(unicodedata.normalize("NFC", text).split()).lstrip("'0") or text.strip()[:1]
