"""Where the grades stand, for the commands that only look."""

from dataclasses import dataclass

from reliexam.answer_keys.store import Keys
from reliexam.intake.taking_in import Request, take_in
from reliexam.lms.lti.course import Course, linked
from reliexam.record.entries import Reported
from reliexam.record.opening import open_record
from reliexam.results.grades import changed_totals, totals_in_words
from reliexam.results.outcome import Outcome, outcome_of
from reliexam.scripts.holds import Hold
from reliexam.workers import collecting_garbage


@dataclass(frozen=True)
class Standing:
    outcome: Outcome
    was_graded: bool
    unreported: tuple[str, ...]
    """The changes of totals that results/ does not show yet."""
    course: Course | None
    """In the LMS that opens the exam."""


@collecting_garbage(False)
def standing(keys: Keys, bad_sheet: Hold | None = None) -> Standing:
    """With the review sheets as they are now saved, taken into a copy of the record. Nothing is written.

    If there is a hold for a `bad_sheet`, no sheet is read.
    """
    with open_record(keys, scratch=True) as record:
        taken, reported = take_in(record, keys, Request(reads_sheets=not bad_sheet)), record.latest(Reported)
        course = Course(record, link, taken.counted.keys.roster) if (link := linked(record)) else None
    outcome = outcome_of(taken.counted, [*filter(None, [bad_sheet]), *taken.holds])
    totals = totals_in_words(outcome.groups, outcome.students)
    return Standing(
        outcome, bool(reported), changed_totals(reported.totals if reported else {}, totals, outcome.students), course
    )
