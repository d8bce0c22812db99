"""The grades as they now stand, for other commands. Nothing here writes."""

from collections.abc import Callable

from reliexam.answer_keys.store import Keys
from reliexam.errors import InputError
from reliexam.results.grades import StudentGrade, class_grades
from reliexam.results.hand_marks import REVIEW, applicable, outdated
from reliexam.results.received import RECEIVED, counted
from reliexam.results.redrawn import warn_of_old_papers
from reliexam.results.review_reading import read_sheets, with_edits
from reliexam.results.scripts import mark_class


def final_grades(keys: Keys, warn: Callable[[str], None] = lambda _: None) -> tuple[StudentGrade, ...]:
    """Each student's grade in roster order, marked afresh from these keys and the review sheet as it is now saved."""
    if not RECEIVED.exists(keys.folder):
        raise InputError(f"{keys.folder} has not been graded. Run `reliexam grade {keys.folder} ANSWERS` first.")
    sheets = read_sheets(keys.folder)
    if damaged := [sheet.damage for sheet in sheets if sheet.damage]:
        raise InputError(f"{damaged[0]} It may hold marks: repair or delete it, and run the command again.")
    review = with_edits(REVIEW.load(keys.folder), keys, sheets, warn)
    scripts = mark_class(keys, counted(RECEIVED.load(keys.folder), keys, warn))
    warn_of_old_papers(keys, scripts, warn)
    hand = applicable(review.marks, keys, warn)
    outdated(hand, keys, scripts, warn)
    return class_grades(keys.roster, scripts, hand)[1]
