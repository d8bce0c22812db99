"""The state of the folder that a review sheet was written from: its labels, its keys and its work.

A sheet can be old, or come from a copy of the folder. Its stamps say which, and give nothing away.
"""

from collections.abc import Iterator, Sequence

from reliexam.answer_keys.earlier_builds import facts_ever_built, key_facts
from reliexam.answer_keys.store import Keys
from reliexam.files import digest
from reliexam.intake.review_sheet.reading import SavedTable
from reliexam.record.entries import (
    Decision,
    Entry,
    FileRead,
    HandIn,
    LateWork,
    Members,
    RubricItem,
    ScanFile,
    SheetFromElsewhere,
    Upload,
    Withdrawal,
)
from reliexam.record.store import Record
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.holds import Hold, Holds
from reliexam.scripts.script import Script

_START = "origin:"
_MOST = 1000
"""The stamps of each sort that a cell has room for."""


def origin_cell(record: Record, scripts: Scripts) -> str:
    """The text of the cell. Before the bar is what the folder had, and after it how things stood."""
    exam = scripts.keys.exam
    facts = [_stamp(*each) for each in scripts.marking_facts.items()]
    had = [*facts[:_MOST], *list(dict.fromkeys(_work(record)))[-_MOST:]]
    stood = [_stamp(*each) for label, part in exam.names.items() for each in ((label,), (label, part))]
    stood += (
        _stamp(*each) for part in exam.parts for each in ((part.full_name,), (part.full_name, float(part.points)))
    )
    for script in [each for each in scripts.by_seat.values() if each.has_come_in][: _MOST // 2]:
        stood += (_stamp(script.seat.name, "came in"), _answers(script))
    return f"{_START}{'.'.join(had)}|{'.'.join(stood[: 2 * _MOST])}"


class Origin:
    """A sheet with no such cell, as one of release 2.0, is taken to be from the folder as it now is."""

    def __init__(self, sheet: SavedTable) -> None:
        texts = (row.line.reference for row in sheet.marks)
        had, _, stood = (
            next((each for each in texts if each.startswith(_START)), "").removeprefix(_START).partition("|")
        )
        self.had, self._stood = set(filter(None, had.split("."))), set(stood.split("."))

    def had_other_part(self, label: str, part: str) -> bool:
        return _stamp(label) in self._stood and _stamp(label, part) not in self._stood

    def had_other_points(self, part: str, points: float) -> bool:
        return _stamp(part) in self._stood and _stamp(part, float(points)) not in self._stood

    def had_other_key(self, scripts: Scripts, part: str) -> bool:
        return bool(self.had) and any(
            _stamp(*each) not in self.had for each in key_facts(scripts.marking_facts, part).items()
        )

    def had_other_answers(self, script: Script) -> bool:
        return _stamp(script.seat.name, "came in") in self._stood and _answers(script) not in self._stood


def origin_holds(record: Record, keys: Keys, sheets: Sequence[SavedTable]) -> Iterator[Hold]:
    """A sheet brings only scores and comments, so anything else that its folder had is work that we have not seen.

    That is noted in the record, since the sheet may be about to be replaced.
    """
    ours = {*_work(record), *(_stamp(*each) for each in facts_ever_built(keys.folder, keys.exam.file))}
    noted = {each.lacking: each for each in record.entries(SheetFromElsewhere)}
    for sheet in sheets:
        lacking = tuple(sorted(Origin(sheet).had - ours))
        if lacking and not any(set(lacking) <= set(each) for each in noted):
            noted[lacking] = record.add(SheetFromElsewhere(str(sheet.path), lacking))
    for each in noted.values():
        if not ours.issuperset(each.lacking):
            yield Holds.SHEET_FROM_COPY((), digest("origin", each.lacking), path=each.path)


def _stamp(*values: object) -> str:
    return digest(*values)[:7]


def _answers(script: Script) -> str:
    return _stamp(
        script.seat.name, [script.answer_digest(part) for part in sorted(script.answers) if script.text(part)]
    )


def _work(record: Record) -> Iterator[str]:
    """Two computers may each read the same file or build with the same roster, so those go by their content."""
    yield from (_stamp(sorted(each.students)) for each in record.entries(Members))
    yield from (_stamp(each.digest) for each in record.entries(FileRead) if each.submissions)
    yield from (_stamp(each.digest) for each in record.entries(ScanFile))
    decisions = record.entries(Decision)
    # A mark that was cleared has no row to say so.
    yield from (_stamp(each.scope, "cleared") for each in decisions if (each.field, each.value) == ("score", ""))
    timed: list[Entry] = [each for kind in (HandIn, LateWork, Upload, Withdrawal) for each in record.entries(kind)]
    timed += (each for each in record.entries(RubricItem) if each.item)
    timed += (each for each in decisions if each.field == "answer")
    yield from (_stamp(each.time.isoformat()) for each in sorted(timed, key=lambda each: each.id))
