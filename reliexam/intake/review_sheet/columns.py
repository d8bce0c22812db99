"""The review sheet's columns, and the references that tie each row to what it showed when it was written."""

import functools
import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from reliexam.errors import quoted, titled
from reliexam.exam.plan import points_text
from reliexam.files import digest
from reliexam.record.entries import VOID, Grounds, Scope
from reliexam.results.history import as_typed
from reliexam.scripts.decisions import Decisions
from reliexam.tables import Row
from reliexam.tables.headers import squeezed

SHEET = "review.xlsx"
MODELS, HISTORY = "Model answers", "History"
"""These pages of the sheet are never read."""
CLEAR = "clear"
AS_OF = re.compile(r"\(as of entry ([0-9]{1,12})\)")
"""This is in the sheet's title, and dates the rows that the instructor adds."""

_FULL_WIDTH = str.maketrans("．，％／＋－−–", ".,%/+---")
_NUMBER = r"((?:\d{1,9}(?:[.,]\d{0,20})?|[.,]\d{1,20})(?:e[+-]?\d{1,2})?)\s?(%?)"


class MarkLine(NamedTuple):
    """A row of marks, as text, in the sheet's order."""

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
        return digest(*map(plain, (self.group, self.student, self.part)))


class HoldLine(NamedTuple):
    kind: str = ""
    groups: str = ""
    cause: str = ""
    remedy: str = ""
    decision: str = ""
    reference: str = ""


HEADER = MarkLine(
    "Group", "Student", "Part", "Why", "Their answer", "Now", "Out of", "Score", "Comment", "Key or rubric", "Reference"
)
HOLD_HEADER = HoldLine("Hold", "Groups", "Cause", "Remedy", "Decision", "Reference")


def header_columns(row: Row, header: MarkLine | HoldLine = HEADER) -> dict[str, int]:
    """The column of each field, if this row is the header; and otherwise none."""
    needed = {"group", "part", "score"} if isinstance(header, MarkLine) else {"cause", "decision"}
    if not any(cell.text[:5].lower() in ("score", "decis") for cell in row.cells):
        return {}
    fields = {squeezed(title): field for field, title in header._asdict().items()}
    columns: dict[str, int] = {}
    for column, text in enumerate(row.texts):
        if field := fields.get(squeezed(text[:30])):
            columns.setdefault(field, column)
    return columns if needed <= columns.keys() else {}


class Reference(NamedTuple):
    whose: str
    """A digest of the group, student and label. A row that was copied and changed no longer fits it."""
    score: str
    """This field and the next two hold the `print_of` what their cells showed."""
    comment: str
    now: str
    answer: str
    seen: int
    """The record's last entry when the row was written."""
    points: float
    part: str
    stamps: str = ""
    """The decisions behind its score and its comment. A sheet of release 2.0 lacks this field and the next."""
    grounds: Grounds | None = None

    def stamp(self, field: str) -> str:
        return self.stamps.partition("/")[0 if field == "score" else 2]

    def __str__(self) -> str:
        return ":".join(("n", self.stamps, "/".join(self.grounds or ()), *map(str, self[:8])))

    @classmethod
    def of(cls, line: MarkLine) -> "Reference | None":
        text = re.sub("^m:", "n:::", line.reference)
        try:
            kind, stamps, shares, whose, score, comment, now, answer, seen, points, part = text.split(":", 10)
            grounds = Grounds._make(shares.split("/")) if shares else None
            found = cls(whose, score, comment, now, answer, int(seen), float(points), part, stamps, grounds)
        except (ValueError, TypeError):
            return None
        return found if (kind, whose) == ("n", line.whose) else None


class HoldReference(NamedTuple):
    decision: str
    seen: int
    words: tuple[str, ...]
    key: str

    def __str__(self) -> str:
        return f"h:{self.decision}:{self.seen}:{'|'.join(self.words)}:{self.key}"

    @classmethod
    def of(cls, line: HoldLine) -> "HoldReference | None":
        if found := re.fullmatch(r"h:(\w*):([0-9]{1,12}):([^:]*):(.+)", line.reference):
            return cls(found[1], int(found[2]), tuple(filter(None, found[3].split("|"))), found[4])
        return None


def plain(text: str) -> str:
    """What is left of a cell however it is saved: by way of CSV, 007 comes back as 7."""
    return " ".join(unicodedata.normalize("NFC", text).split()).lstrip("'0") or text.strip()[:1]


@functools.lru_cache(maxsize=1024)
def print_of(text: str) -> str:
    """A digest of a cell that survives a spreadsheet, which may make 2,50 of 2.5 and 2 of +2."""
    if number := re.fullmatch(rf"'?([+-]?){_NUMBER}", text.strip().lower().translate(_FULL_WIDTH)):
        text = f"{number[1].strip('+')}{_value(number[2]):.9g}{number[3]}"
    return digest(plain(text))[:6] if text else ""


def is_number(text: str) -> bool:
    return bool(re.fullmatch(rf"'?[+-]? ?{_NUMBER}(?: ?/ ?{_NUMBER})?", text.strip().translate(_FULL_WIDTH)))


def read_score(typed: str, points: float) -> float | str:
    """A decision's value for a part, or a ValueError."""
    text = typed.lower().translate(_FULL_WIDTH)
    if text in (VOID, CLEAR):
        return VOID if text == VOID else ""
    text = re.sub(rf" ?(?:/|(?:out )?of) ?{points_text(points).replace('.', '[.,]')}$", "", text)
    if not (match := re.fullmatch(_NUMBER, text)):
        advice = f"Type a number from 0 to {points_text(points)}, a percentage, {VOID} or {CLEAR}."
        raise ValueError(f"{quoted(typed)} is not a score. {advice}")
    number, most = _value(match[1]), 100 if match[2] else points
    if number > most:
        raise ValueError(f"{typed} is more than the {points_text(points)} that this part is worth.")
    return number / most if most else 0.0


def read_adjustment(typed: str, points: float) -> str:
    """A decision's value for a total, or a ValueError. The sign shows that it is not meant as the total itself."""
    text = typed.lower().translate(_FULL_WIDTH)
    match = re.fullmatch(rf"([+-]?) ?{_NUMBER}", text)
    if text == CLEAR or (match and match[1] and not _value(match[2])):
        return ""
    if not match or not match[1]:
        raise ValueError(
            f"{quoted(typed)} is not an adjustment. Type it with its sign, as +2, -1.5 or -10%, or {CLEAR}."
        )
    if _value(match[2]) > (100 if match[3] else points):
        raise ValueError(f"{typed} is more than the {points_text(points)} that the exam is worth.")
    return f"{match[1]}{points_text(_value(match[2]))}{match[3]}"


def _value(digits: str) -> float:
    return float(digits.replace(",", "."))


LONG_AGO = 1
"""As the last entry that a cell has seen, it means that it has seen no decision."""


class ReleasedRow(NamedTuple):
    """A row of a sheet that release 1.0 wrote, which a marker may still bring back after the migration."""

    written: str
    """One digest of the score and the comment together."""
    points: float
    part: str

    @classmethod
    def of(cls, line: MarkLine) -> "ReleasedRow | None":
        try:
            kind, whose, written, _, points, part = line.reference.split(":", 5)
            return cls(written, float(points), part) if (kind, whose) == ("r", line.whose) else None
        except ValueError:
            return None

    def showed(self, score: str, comment: str) -> bool:
        return self.written == _entry(score, comment)

    def has_score(self, text: str, scope: Scope, decisions: Decisions) -> bool:
        """Whether the row was written with this score, so that only its comment is new."""
        return any(self.showed(text, str(comment)) for comment in ("", decisions.value(scope, "comment")))

    def seen(self, scope: Scope, answer: str, decisions: Decisions, now: int) -> int:
        """The row names no entry, but it shows whether it was written with the decisions that stand `now`."""
        standing, comment = decisions.standing(scope, "score"), str(decisions.value(scope, "comment"))
        scores = [as_typed(standing.value, self.points) if standing else ""]
        if standing and not standing.cell and standing.about not in ("", answer):
            scores.append("")  # A mark for an answer that has changed was left out of its row.
        return now if any(self.showed(score, comment) for score in scores) else LONG_AGO


def has_nothing_new(line: MarkLine, taken: Collection[str]) -> bool:
    """Whether the row is as that release wrote it, or as it last read it."""
    row = ReleasedRow.of(line)
    if row and row.showed(line.score, line.comment):
        return True
    return f"{digest(line.whose, line.reference if row else '')} {_entry(line.score, line.comment)}" in taken


def _entry(score: str, comment: str) -> str:
    return digest(plain(score), plain(comment))


def groups_named(typed: str, groups: Collection[str]) -> list[str]:
    if typed in groups:
        return [typed]
    alike = [group for group in groups if is_same_name(group, typed)]
    return alike or [group for group in groups if is_same_name(titled("group", group), titled("group", typed))]


def is_same_name(name: str, typed: str) -> bool:
    one, other = (
        " ".join(unicodedata.normalize("NFKC", text).casefold().split()).lstrip("'") for text in (name, typed)
    )
    return one == other or (one.isdecimal() and other.isdecimal() and one.lstrip("0") == other.lstrip("0"))
