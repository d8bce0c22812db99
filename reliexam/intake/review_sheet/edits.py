"""Taking in what was typed in review sheets. Each typed cell counts once, and one bad cell stops them all."""

import functools
import getpass
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from reliexam.answer_keys.store import RESULTS
from reliexam.errors import InputError, did_you_mean, quoted
from reliexam.exam.roster import Roster
from reliexam.files import digest, relative_name
from reliexam.intake.review_sheet.columns import (
    CLEAR,
    LONG_AGO,
    SHEET,
    HoldLine,
    HoldReference,
    MarkLine,
    groups_named,
    print_of,
)
from reliexam.intake.review_sheet.origin import Origin
from reliexam.intake.review_sheet.reading import BadSheet, L, SavedTable, SheetRow
from reliexam.intake.review_sheet.shown import foreign_cell
from reliexam.papers.answer_sheets import is_filled_in
from reliexam.record.entries import Decision, Field, Scope, SheetRead, SheetWritten
from reliexam.record.store import Record
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import A_GROUP
from reliexam.scripts.seating import Seating


@dataclass(frozen=True)
class Edit:
    decision: Decision
    seen: int
    """The record's last entry when the sheet was written; 0 for a table that reliexam did not write."""
    is_as_written: bool = False
    """The cell was changed when it was last read, and now shows what it first did."""
    rewritten_at: int = 0
    """The entry at which reliexam last replaced this file."""
    is_foreign: bool = False
    """The sheet was written from another copy of the record, which had a decision here that ours lacks."""


def weigh(edit: Edit, decisions: Decisions) -> Decision | None:
    """What to add to the record, if anything."""
    new = edit.decision
    standing = decisions.standing(new.scope, new.field)
    if standing is None:
        # A score that is cleared is noted even here, since a merge may have taken it from this sheet into a copy.
        return None if edit.is_as_written or (new.value == "" and new.field != "score") else new
    new = replace(new, replaces=standing.id)
    unseen = [each for each in decisions.history[new.scope, new.field] if each.id > edit.seen]
    if _same(new.value, standing.value):
        has_changed = (new.about, new.grounds) != (standing.about, standing.grounds)
        # Typing the same again is how a mark is confirmed for a changed answer, or upheld in a dispute.
        is_open = decisions.disputes(new.scope, new.field) or (new.field == "score" and has_changed)
        return new if is_open and not unseen and not edit.is_as_written else None
    if edit.is_foreign and unseen:
        is_said = any(_same(new.value, each.value) for each in decisions.disputes(new.scope, new.field))
        return None if is_said else replace(new, disputes=True)
    if not unseen:
        return None if edit.is_as_written else new
    if not edit.seen:
        return replace(new, disputes=(standing.file, standing.who) != (new.file, new.who))
    is_own = standing.cell == new.cell
    if edit.is_as_written or any(_same(new.value, each.value) for each in unseen):
        # In the very cell that the standing decision came from, it may be a change of mind, or an old copy put back.
        return replace(new, disputes=True) if is_own else None
    # Once the file has been replaced, anybody's old copy may have been saved over it.
    return replace(new, disputes=not (is_own and standing.who == new.who and standing.id > edit.rewritten_at))


def _same(one: float | str, other: float | str) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return math.isclose(one, other, abs_tol=1e-6)


_FAULTS_SHOWN = 20


def this_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return ""


class Editing:
    """One pass over the sheets. It must be within a transaction, which a `BadSheet` undoes."""

    def __init__(self, record: Record, scripts: Scripts) -> None:
        self.record, self.scripts, self.start = record, scripts, record.last_id
        self.written = record.latest(SheetWritten) or SheetWritten({})
        self.taken = {cell: text for each in record.entries(SheetRead) for cell, text in each.cells.items()}
        self.read: dict[str, str] = {}

    def run(
        self,
        sheets: Iterable[SavedTable],
        rows_of: Callable[[SavedTable], list[SheetRow[L]]],
        take: Callable[["Editor", SheetRow[L]], None],
    ) -> None:
        faults: list[str] = []
        for sheet in sheets:
            editor = Editor(self, sheet)
            for row in rows_of(sheet):
                try:
                    take(editor, row)
                except InputError as error:
                    faults.append(str(error))
        if len(faults) > _FAULTS_SHOWN:
            faults[_FAULTS_SHOWN:] = [f"… and {len(faults) - _FAULTS_SHOWN} more."]
        if faults:
            ending = "The sheet and the grades are as they were. Correct it, save it, and run the command again."
            raise BadSheet(*faults, ending=ending)
        if self.read:
            self.record.add(SheetRead(self.read))


class Editor:
    def __init__(self, editing: Editing, sheet: SavedTable) -> None:
        self._editing, self.sheet = editing, sheet
        self._file = relative_name(sheet.path, editing.record.folder)
        self.origin = Origin(sheet)
        self._who = sheet.saved_by or this_user()
        self.is_main = self._file.casefold() == f"{RESULTS}/{SHEET}"
        self._is_untouched = sheet.path.suffix == ".xlsx" and not is_filled_in(sheet.path)

    def new_in(self, text: str, written: str, *address: object) -> str:
        """A name for the cell, if something was typed there since it was last read, or else since it was written."""
        typed, cell = print_of(text), digest(self._file, *address)
        if typed == self._editing.taken.get(cell, written) or (typed == written and (self._is_untouched or not text)):
            return ""
        self._editing.read[cell] = typed
        return cell if text else ""

    def new_from_a_copy(self, text: str, decision: str) -> str:
        """The same for a cell that shows a decision of another record."""
        typed, cell = print_of(text), foreign_cell(decision)
        if not text or typed == self._editing.taken.get(cell):
            return ""
        self._editing.read[cell] = typed
        return cell

    def decision(self, row: SheetRow[L], column: str, cell: str, scope: Scope, field: Field) -> Decision:
        return Decision(scope, field, "", self._who, self._file, row.place(column), cell)

    def add(self, row: SheetRow[L], column: str, edit: Edit) -> None:
        editing, decisions = self._editing, self._editing.scripts.seating.decisions
        if not (new := weigh(replace(edit, rewritten_at=editing.written.id if self.is_main else 0), decisions)):
            return
        if new.replaces > editing.start and (first := decisions.standing(new.scope, new.field)):
            other = f"{editing.record.folder / first.file}, {first.place}"
            line = row.line
            what = " ".join([line.student or line.group, line.part]) if isinstance(line, MarkLine) else "this hold"
            raise row.fault(column, f"{other} gives another {column} for {what}. Empty one of the two cells.")
        decisions.add(editing.record.add(new))


def take_settlements(record: Record, scripts: Scripts, sheets: Sequence[SavedTable]) -> None:
    """The words that were typed on the page of holds."""
    Editing(record, scripts).run(sheets, lambda sheet: sheet.holds, functools.partial(_settle, scripts.seating))


def _settle(seating: Seating, editor: Editor, row: SheetRow[HoldLine]) -> None:
    line, reference = row.line, HoldReference.of(row.line)
    if not reference:
        if line.decision:
            raise row.fault("decision", "no word settles this hold. Do as its remedy says, and empty this cell.")
    elif cell := editor.new_in(line.decision, reference.decision, reference.key, reference.seen):
        is_as_written = print_of(line.decision) == reference.decision
        word = line.decision if is_as_written else _word(row, reference.words, seating.roster)
        decision = editor.decision(row, "decision", cell, Scope(reference.key), "hold")
        settlement = replace(decision, value=word, about=line.cause)
        # A row that offers words showed the hold as open, in whichever copy of the record.
        seen = LONG_AGO if reference.words and seating.decisions.settled(reference.key) else reference.seen
        editor.add(row, "decision", Edit(settlement, seen, is_as_written))


def _word(row: SheetRow[HoldLine], words: Sequence[str], roster: Roster) -> str:
    typed, plain_words = row.line.decision, [each for each in words if each != A_GROUP]
    word = typed.lower().strip("().").removesuffix(".0")
    groups = groups_named(typed, roster.groups) if A_GROUP in words else []
    if typed in groups or (len(groups) == 1 and word not in words):
        return A_GROUP + groups[0]
    if word in (CLEAR, *plain_words):
        return "" if word == CLEAR else word
    known = [*plain_words, *(roster.groups if A_GROUP in words else ())]
    raise row.fault(
        "decision", f"{quoted(typed)} does not settle this hold. {did_you_mean(typed, known[:30] or [CLEAR])}"
    )
