"""Marks where none are read: typed into the table of grades, beside a review sheet's columns, or in a damaged one."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from reliexam.answer_keys.store import RESULTS
from reliexam.errors import InputError, quoted
from reliexam.files import digest, read_versioned, relative_name, write_atomic
from reliexam.intake.review_sheet.columns import (
    HISTORY,
    HOLD_HEADER,
    MODELS,
    SHEET,
    header_columns,
    is_number,
    plain,
    print_of,
    read_score,
)
from reliexam.intake.review_sheet.edits import this_user
from reliexam.intake.review_sheet.reading import SavedTable
from reliexam.messages import Noticed
from reliexam.papers.answer_sheets import is_filled_in
from reliexam.record.entries import TOTAL, Decision, Scope, StrayMarks
from reliexam.record.store import Record
from reliexam.results.gradebook import GRADES_HEADER
from reliexam.results.grounds import GroundsFinder
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.holds import TAKE, Hold, Holds
from reliexam.tables import Rows
from reliexam.tables.grid import column_name

_WRITTEN_FILE = ".written.json"
_WRITTEN, _CELLS = "digests of the grades written", "grades written as {}"
"""The notes in which release 2.0 kept the same."""
_Cells = dict[str, dict[str, str]]


@dataclass(frozen=True)
class _Written:
    """What the tables of grades showed. It lies beside them, so that it stays true if the record is replaced."""

    format: int = 1
    digests: tuple[str, ...] = ()
    rows_by_suffix: Mapping[str, Sequence[Sequence[str]]] = field(default_factory=dict)

    @classmethod
    def beside(cls, results: Path) -> "_Written":
        if not (path := results / _WRITTEN_FILE).exists():
            return cls()
        try:
            return read_versioned(path, cls, cls.format)
        except InputError:
            return cls()

    def save(self, results: Path) -> None:
        if self != self.beside(results):
            write_atomic(results / _WRITTEN_FILE, json.dumps(asdict(self)))


def before_writing_grades(folder: Path, files: Sequence[bytes]) -> None:
    written = _Written.beside(folder / RESULTS)
    replace(written, digests=tuple(dict.fromkeys([*written.digests, *map(digest_of, files)]))).save(folder / RESULTS)


def after_writing_grades(folder: Path, suffix: str, rows: Rows) -> None:
    texts = [["" if cell is None else str(cell).removesuffix(".0") for cell in row] for row in rows]
    written = _Written.beside(folder / RESULTS)
    replace(written, rows_by_suffix={**written.rows_by_suffix, suffix: texts}).save(folder / RESULTS)


def _written_for(record: Record, sheet: SavedTable) -> _Written:
    return _Written.beside(next((each for each in sheet.path.parents if each.name == RESULTS), record.folder / RESULTS))


def take_stray_marks(record: Record, scripts: Scripts, sheets: Sequence[SavedTable]) -> None:
    """Look at each version of each file once, and give the marks that the instructor has said to take."""
    known = {*(record.note(_WRITTEN) or ()), *(each.digest for each in record.entries(StrayMarks))}
    for stray in (each for sheet in sheets if sheet.has_header for each in _additions(sheet)):
        if stray.digest not in known:
            known.add(record.add(stray).digest)
    for sheet in (each for each in sheets if digest_of(each.data) not in {*known, *_written_for(record, each).digests}):
        if sheet.damage and sheet.path.name == SHEET:
            record.add(_unread(sheet))  # The file is about to be replaced.
        elif typed := _cells(sheet):
            for stray in list(_edits(scripts, sheet, typed, _written(record, sheet, sheets))) or [
                StrayMarks(digest_of(sheet.data))
            ]:
                record.add(stray)
    decisions = scripts.seating.decisions
    taken = {each.cell for history in decisions.history.values() for each in history}
    for stray in record.entries(StrayMarks):
        if stray.digest not in taken and decisions.settled(_key(stray)) == TAKE:
            for mark in stray.marks:
                standing = decisions.standing(decisions.today(mark.scope), "score")
                new = replace(mark, replaces=standing.id if standing else 0, time=datetime.now(UTC))
                decisions.add(record.add(new))


def _unread(sheet: SavedTable) -> StrayMarks:
    cause = sheet.damage or f"{sheet.path} has no row with the headings Group, Part and Score."
    return StrayMarks(digest_of(sheet.data), Noticed.NO_MARKS_TAKEN(cause=cause))


def _additions(sheet: SavedTable) -> Iterator[StrayMarks]:
    """Numbers in a column or on a page that somebody added to a review sheet."""
    for table in (each for each in sheet.tables if each.sheet not in (MODELS, HISTORY)):
        found = ((row, header_columns(row) or header_columns(row, HOLD_HEADER)) for row in table.rows)
        header, columns = next((each for each in found if each[1]), (None, {}))
        read = set(columns.values())
        cells = [
            (f"{column_name(column)}{row.number}", text)
            for row in table.rows
            for column, text in enumerate(row.texts)
            if text and column not in read and row is not header and is_number(text)
        ]
        if cells:
            place = f"{sheet.path}, sheet {quoted(table.sheet)}" if len(sheet.tables) > 1 else str(sheet.path)
            cause = Noticed.UNREAD_NUMBERS(place=place, cells=[f"{text} in {address}" for address, text in cells])
            yield StrayMarks(digest(table.sheet, cells), cause)


def stray_holds(record: Record, sheets: Sequence[SavedTable]) -> Iterator[Hold]:
    copies = (each for each in sheets if each.is_named_review and not each.has_header and each.path.name != SHEET)
    for stray in (each for each in (*record.entries(StrayMarks), *map(_unread, copies)) if each.cause):
        kind = Holds.MARKS_TO_TAKE if stray.marks else Holds.MARKS_TO_RETYPE
        yield kind(stray.groups, _key(stray), found=stray.cause)


def _key(stray: StrayMarks) -> str:
    return digest("stray", stray.digest, bool(stray.marks))


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _cells(sheet: SavedTable) -> _Cells:
    return next(filter(None, (_by_student([row.texts for row in table.rows]) for table in sheet.tables)), {})


def _by_student(rows: Sequence[Sequence[str]]) -> _Cells:
    header = next((row for row in rows[:20] if {"name", "group", "score", "out_of"} <= set(row)), None)
    named = [dict(zip(header, row, strict=False)) for row in rows if row != header] if header else []
    return {digest(*(plain(row.get(title, "")) for title in GRADES_HEADER[:4])): row for row in named}


def _written(record: Record, sheet: SavedTable, sheets: Sequence[SavedTable]) -> _Cells:
    """What the file showed when it was written. Release 1.0 kept no note of that, but wrote the same in two forms."""
    suffix = ".csv" if sheet.path.suffix.lower() == ".csv" else ".xlsx"
    if rows := _written_for(record, sheet).rows_by_suffix.get(suffix) or record.note(_CELLS.format(suffix)):
        return _by_student(rows)
    twins = {each.path.name: each for each in sheets}
    book = twins.get("grades.xlsx")
    twin = book if book and not is_filled_in(book.path) else twins.get("grades.csv")
    return _cells(twin) if twin and sheet.path.stem == "grades" else {}


def _edits(scripts: Scripts, sheet: SavedTable, typed: _Cells, written: _Cells) -> Iterator[StrayMarks]:
    """The cells that can be taken as hand marks, and then those that cannot."""
    seating, keys = scripts.seating, scripts.keys
    students = {digest(*map(plain, (s.name, s.id, s.email, s.group))): s for s in seating.roster.students}
    marks: dict[Scope, float | str] = {}
    usable, unusable, grounds = [], [], GroundsFinder(scripts)
    for who, row in typed.items():
        was = written.get(who, {})
        changed = [title for title in was if row.get(title) and print_of(row[title]) != print_of(was[title])]
        labels = [title for title in changed if title in keys.exam.names]
        if not labels and "score" in changed:
            unusable.append((was["group"], f"{row['name']}, {TOTAL}: {row['score']:.20}"))
        for label in labels:
            cell = (was["group"], f"{row['name']}, {label}: {row[label]:.20}")
            try:
                student = students[who]
                part = seating.seats[student.group].paper.parts[keys.exam.names[label]]
                marks[Scope(part.full_name, student.group, student.names[0])] = read_score(row[label], part.points)
                usable.append(cell)
            except (KeyError, ValueError):
                unusable.append(cell)

    def decision(scope: Scope, value: float | str) -> Decision:
        if all(
            marks.get(scope._replace(student=each.names[0])) == value for each in seating.seats[scope.group].students
        ):
            scope = scope._replace(student="")
        who, file = sheet.saved_by or this_user(), relative_name(sheet.path, keys.folder)
        mark = Decision(scope, "score", value, who, file, cell=digest_of(sheet.data))
        return replace(mark, about=scripts.answer_digest(scope), grounds=grounds(scope))

    for cells, decisions in ((usable, [decision(*each) for each in marks.items()]), (unusable, [])):
        if cells:
            cause = Noticed.MARKS_IN_GRADES(path=str(sheet.path), cells=[text for _, text in cells])
            groups = tuple(dict.fromkeys(group for group, _ in cells))
            yield StrayMarks(digest_of(sheet.data), cause, groups, tuple(dict.fromkeys(decisions)))
