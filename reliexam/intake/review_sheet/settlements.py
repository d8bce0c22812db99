"""Taking in what was typed on the review sheet's page of holds."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from reliexam.errors import did_you_mean, quoted
from reliexam.exam.roster import Roster
from reliexam.intake.review_sheet.columns import CLEAR, HoldLine, HoldReference, print_of
from reliexam.intake.review_sheet.edits import Edit, Editing, Editor
from reliexam.intake.review_sheet.hand_marks import groups_named
from reliexam.intake.review_sheet.reading import SavedTable, SheetRow
from reliexam.record.entries import Scope
from reliexam.record.store import Record
from reliexam.scripts.holds import A_GROUP
from reliexam.scripts.script import Counted


def take_settlements(record: Record, counted: Counted, sheets: Sequence[SavedTable]) -> None:
    Editing(record, counted).run(sheets, lambda sheet: sheet.holds, functools.partial(_settle, counted.keys.roster))


def _settle(roster: Roster, editor: Editor, row: SheetRow[HoldLine]) -> None:
    line, reference = row.line, HoldReference.of(row.line)
    if not reference:
        if line.decision:
            raise row.fault("decision", "no word settles this hold. Do as its remedy says, and empty this cell.")
    elif cell := editor.new_in(line.decision, reference.decision, reference.key, reference.seen):
        is_as_written = print_of(line.decision) == reference.decision
        word = line.decision if is_as_written else _word(row, reference.words, roster)
        decision = editor.decision(row, "decision", cell, Scope(reference.key), "hold")
        editor.add(
            row, "decision", Edit(replace(decision, value=word, about=line.cause), reference.seen, is_as_written)
        )


def _word(row: SheetRow[HoldLine], words: Sequence[str], roster: Roster) -> str:
    typed, plain_words = row.line.decision, [each for each in words if each != A_GROUP]
    word = typed.lower().strip("().").removesuffix(".0")
    groups = groups_named(typed, roster) if A_GROUP in words else []
    if typed in groups or (len(groups) == 1 and word not in words):
        return A_GROUP + groups[0]
    if word in (CLEAR, *plain_words):
        return "" if word == CLEAR else word
    known = [*plain_words, *(roster.groups if A_GROUP in words else ())]
    raise row.fault(
        "decision", f"{quoted(typed)} does not settle this hold. {did_you_mean(typed, known[:30] or [CLEAR])}"
    )
