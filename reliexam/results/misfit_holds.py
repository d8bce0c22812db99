"""The holds for answers from files that seem to belong to another paper than the one they are marked on."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reliexam.answer_keys.store import Keys
from reliexam.exam.paper import Paper
from reliexam.files import digest
from reliexam.grader.marks import Marks
from reliexam.grader.similarity.misfits import (
    better_paper,
    fits_earlier_paper,
    has_wrong_answer,
    is_mostly_wrong,
    is_unlike,
)
from reliexam.messages import Whose
from reliexam.record.submissions import Submission
from reliexam.results.marks import MarkedClass, mark_script
from reliexam.scripts.holds import Hold, Holds
from reliexam.scripts.script import typed_script

_BUILDS_SEARCHED = 3
_RIVALS_SEARCHED = 10


class _Suspect(NamedTuple):
    submission: Submission
    paper: Paper
    marks: Marks


def misfit_holds(marks: MarkedClass) -> Iterator[Hold]:
    scripts = marks.scripts
    from_files: list[_Suspect] = []
    for name, submissions in scripts.submissions.items():
        marked, alone = marks.by_seat[name], {}
        for each in submissions.ranked[:_RIVALS_SEARCHED]:
            if not each.is_from_web:
                is_only = len(submissions.ranked) == 1
                own = marked if is_only else mark_script(marks.index, typed_script(marked.script.seat, each))
                alone[id(each)] = _Suspect(each, marked.script.seat.paper, own.marks)
        from_files += alone.values()
        for later, earlier in submissions.rivals():
            new, old = alone.get(id(later)), alone.get(id(earlier))
            is_signed = later.person and later.person == earlier.person
            if scripts.missing and new and old and not is_signed and is_unlike(new.marks, old.marks):
                doubt = Whose.UNLIKE_EARLIER(source=earlier.source)
                yield Holds.WHOSE([name], later.key, source=later.source, group=name, doubt=doubt)
    yield from _other_papers(marks, [each for each in from_files if is_mostly_wrong(each.paper, each.marks)])
    # An earlier build may differ in only two labels, so any wrong answer is cause to look.
    yield from _earlier_builds(scripts.keys, [each for each in from_files if has_wrong_answer(each.marks)])


def _other_papers(marks: MarkedClass, suspects: Sequence[_Suspect]) -> Iterator[Hold]:
    scripts = marks.scripts.by_seat.values()
    in_use = {script.seat.paper.name for script in scripts}
    unanswered = in_use - {script.seat.paper.name for script in scripts if script.has_come_in}
    for submission, paper, own in suspects:
        if other := better_paper(marks.index, paper, own, in_use, unanswered, len(suspects)):
            group, doubt = submission.group, Whose.FITS_OTHER_PAPER(group=other)
            yield Holds.OTHER_PAPER([group, other], submission.key, source=submission.source, group=group, doubt=doubt)


def _earlier_builds(keys: Keys, suspects: Sequence[_Suspect]) -> Iterator[Hold]:
    """Answers whose editions show that they are for an earlier paper have a hold of their own."""
    suspects = [each for each in suspects if set(each.submission.editions) <= set(each.paper.editions.values())]
    if not suspects:
        return
    for old in itertools.islice(keys.earlier_papers(), _BUILDS_SEARCHED):
        known = (each for each in suspects if each.paper.name in old.papers)
        fitting = [e.submission for e in known if fits_earlier_paper(e.paper, e.marks, old.papers[e.paper.name])]
        if fitting:
            key, groups = digest("earlier build", [each.key for each in fitting]), (each.group for each in fitting)
            yield Holds.FITS_EARLIER_BUILD(groups, key)
            suspects = [each for each in suspects if each.submission not in fitting]
