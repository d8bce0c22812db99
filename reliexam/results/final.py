"""The grades as they now stand, for other commands. Nothing here writes."""

from collections.abc import Callable, Iterator, Mapping

from reliexam.answer_keys.store import Keys
from reliexam.errors import InputError, listed, titled
from reliexam.grader.marks import Status
from reliexam.results.grades import Grade, StudentGrade, class_grades
from reliexam.results.hand_marks import REVIEW, applicable, outdated
from reliexam.results.received import RECEIVED, counted, warn_of_uncounted
from reliexam.results.redrawn import warn_of_old_papers
from reliexam.results.review_reading import read_sheets, with_edits
from reliexam.results.scripts import Script, mark_class
from reliexam.results.totals import changed_totals, totals_in_words


def final_grades(keys: Keys, warn: Callable[[str], None] = lambda _: None) -> tuple[StudentGrade, ...]:
    """Each student's grade in roster order, marked afresh from these keys and the review sheet as it is now saved."""
    if not RECEIVED.exists(keys.folder):
        raise InputError(f"{keys.folder} has not been graded. Run `reliexam grade {keys.folder} ANSWERS` first.")
    sheets = read_sheets(keys.folder)
    if damaged := [sheet.damage for sheet in sheets if sheet.damage]:
        raise InputError(f"{damaged[0]} It may hold marks: repair or delete it, and run the command again.")
    review = with_edits(REVIEW.load(keys.folder), keys, sheets, warn)
    received = RECEIVED.load(keys.folder)
    scripts = mark_class(keys, counted(received, keys, warn))
    warn_of_old_papers(keys, scripts, warn)
    hand = applicable(review.marks, keys, warn)
    outdated(hand, keys, scripts, warn)
    groups, students = class_grades(keys.roster, scripts, hand)
    if changes := changed_totals(review.totals, totals_in_words(groups, students), students):
        warn(f"Grade again: the feedback and results/grades.csv lack these changes: {listed(changes)}.")
    if waiting := list(_unreviewed(scripts, groups)):
        warn(f"These answers count as 0 until you give them a score in the review sheet: {listed(waiting)}.")
    warn_of_uncounted(received, keys, scripts, warn)
    return students


def _unreviewed(scripts: Mapping[str, Script], groups: Mapping[str, Grade]) -> Iterator[str]:
    for group, script in scripts.items():
        for label, mark in script.marks.items():
            if (mark.status is Status.UNREADABLE or mark.withheld) and not groups[group].parts[label].by_hand:
                yield f"{label} of {titled('group', group)}"
