"""What a build must do for the work and the marks that a folder already has."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from reliexam.answer_keys.earlier_builds import marking_facts, parts_ever_asked, undone_corrections
from reliexam.answer_keys.store import Keys, StoredKeys
from reliexam.authoring.problem import WORKING
from reliexam.errors import InputError, listed
from reliexam.exam.plan import Exam
from reliexam.intake.review_sheet.edits import this_user
from reliexam.intake.review_sheet.reading import BadSheet
from reliexam.intake.taking_in import Request, take_in
from reliexam.record.copies import back_up
from reliexam.record.entries import Decision, GroundsNoted, Members, Scope
from reliexam.record.migration import has_old_stores
from reliexam.record.opening import open_record
from reliexam.record.store import record_path
from reliexam.results.grounds import GroundsFinder
from reliexam.scripts.balance import ledger
from reliexam.scripts.collecting import scripts_in
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import OK, Holds


def meet_old_keys(folder: Path) -> set[str]:
    """Tie all marks to the keys that they were given under. It returns the parts that have answers or marks.

    A mark that is only typed in the review sheet does not say what it was for, and nor do those of earlier releases.
    """
    if not record_path(folder).exists() and not has_old_stores(folder):
        return set()
    try:
        keys = Keys.load(folder)
        with open_record(keys) as record:
            with suppress(BadSheet):
                take_in(record, keys, Request())
            scripts = scripts_in(record, keys)
            decisions, find = scripts.seating.decisions, GroundsFinder(scripts)
            scores = ((scope, decisions.standing(scope, "score")) for scope in decisions.marked())
            lacking = {score.id: find(scope) for scope, score in scores if score and not score.grounds}
            if found := {number: grounds for number, grounds in lacking.items() if grounds}:
                record.add(GroundsNoted(found))
            return {item.part for item in ledger(scripts)}
    except InputError:  # Grading will say what is wrong, and damaged keys are one reason to redraw.
        return set()


def refuse_unclear_renaming(exam: Exam, old: StoredKeys, folder: Path, answered: set[str]) -> None:
    known = parts_ever_asked(folder, old.exam)
    for entry in old.exam.problem:
        if not (plan := exam.problems.get(entry.id)) or not plan.recipe:
            continue
        before = {old.exam.full_name(entry.id, name) for name in entry.parts or ()}
        gone = sorted(answered & before - {part.full_name for part in plan.parts})
        new = [part.label for part in plan.parts if part.full_name not in known and part.name != WORKING]
        if gone and new:
            raise InputError(
                f"{plan.place}: there are answers to {listed(gone)}, which is gone, and {listed(new)} is new. It is "
                "not clear whether that is the same question. Nothing was changed. If it is, change only its name, "
                "build, and then change the rest. If it is not, keep the old part, and void it in the review sheet."
            )


def note_roster(keys: Keys) -> None:
    """With a backup, so that a change of the roster is not lost if an older copy is put over the folder."""
    if record_path(keys.folder).exists():
        with suppress(InputError), open_record(keys) as record:
            record.add_if_new(Members.of(keys.roster))
            back_up(record)


def undoing_warnings(keys: Keys, old: StoredKeys, *, has_work: bool) -> Iterator[str]:
    """Going back is taken to be meant only while the exam is drafted: with no work in, and the same class."""
    before, now = marking_facts(old.exam), marking_facts(keys.exam.file)
    if before == now:
        return
    is_drafting = not has_work and old.roster.students == keys.roster.students
    with suppress(InputError):  # Grading will say what is wrong with the record.
        with open_record(keys, scratch=True) as record:
            settled = Decisions(record.entries(Decision), keys.roster).settled
        for undone in undone_corrections(keys.folder, keys.exam.file, settled):
            hold = Holds.CORRECTION_REVERTED((), undone.key, what=undone.what)
            if is_drafting and before.get(undone.what) != now[undone.what]:
                with open_record(keys) as record:
                    record.add(Decision(Scope(hold.key), "hold", OK, this_user(), "the build", about=hold.cause))
                yield hold.cause
            else:
                yield f"Hold: {hold.cause} {hold.remedy}"
