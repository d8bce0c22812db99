"""Answers that fit another paper than the one they are marked on: another group's, or one of an earlier build.

A table does not say which paper was answered, so only the answers themselves can show a mistyped group.
"""

import math
from collections import defaultdict
from collections.abc import Collection

from reliexam.exam.paper import Paper, problem_of
from reliexam.grader.marking import mark_typed
from reliexam.grader.marks import Mark, Marks, Status
from reliexam.grader.similarity.index import MAX_CHANCE, AnswerIndex


def is_mostly_wrong(paper: Paper, marks: Marks) -> bool:
    """Answers are tried on other papers only if most are wrong on their own."""
    return len(_telling(marks, right=False)) > _count_right(paper, marks)


def has_wrong_answer(marks: Marks) -> bool:
    return bool(_telling(marks, right=False))


def better_paper(
    index: AnswerIndex, paper: Paper, marks: Marks, in_use: Collection[str], unanswered: Collection[str], tried: int
) -> str:
    """The paper, among those `in_use`, that the answers fit too well for chance. Empty if there is none.

    One that is `unanswered` needs less proof. `tried` is how many scripts are being searched in this way.
    """
    wrong = [mark for mark in _telling(marks, right=False) if mark.value is not None]
    right, near = _count_right(paper, marks), defaultdict(list)
    for mark in wrong:
        for other in index.candidates(mark):
            near[other].append(mark)
    found = []
    for other, hits in near.items():
        if len(hits) <= right or other == paper.name or other not in in_use:
            continue
        matches = ((mark, index.match(mark, other)) for mark in hits)
        matched = [(mark, match.chance) for mark, match in matches if match]
        # An answer that follows from an earlier one is no evidence of its own.
        evidence = [chance for mark, chance in matched if not mark.builds_on_error]
        rivals = len(unanswered) if other in unanswered else len(in_use) - 1
        chance = tried * rivals * math.comb(len(wrong), len(evidence)) * math.prod(evidence)
        is_mostly_theirs = 2 * len(matched) > len(wrong) and len(matched) > 1
        if len(matched) > right and chance < MAX_CHANCE and (other in unanswered or is_mostly_theirs):
            found.append((chance, other))
    return min(found)[1] if found else ""


def fits_earlier_paper(paper: Paper, marks: Marks, earlier: Paper) -> bool:
    """The answers go by label, as a table has them, since an earlier build may differ only in its parts' order."""
    then = mark_typed(earlier.exam, earlier.posed(), {mark.part.label: mark.typed for mark in marks.values()})
    right_then = {label for label, mark in then.items() if mark.status is Status.CORRECT}
    right, wrong = _telling(marks, right=True), _telling(marks, right=False)

    def is_same_question(mark: Mark) -> bool:
        """An answer that was right for it, and now is not, only shows that its key has been corrected."""
        name, problem = mark.part.full_name, problem_of(mark.part.full_name)
        return earlier.labels.get(name) == mark.part.label and earlier.editions[problem] == paper.editions[problem]

    only_then = sum(mark.part.label in right_then and not is_same_question(mark) for mark in wrong)
    only_now = sum(mark.part.label not in right_then for mark in right)
    # Of many answers, one can fit other data by accident. It is not likely to fit another part of the same data.
    is_enough = only_then > 1 or len(right) + len(wrong) <= 3 or earlier.editions == paper.editions
    return only_then > only_now and is_enough


def is_unlike(later: Marks, earlier: Marks) -> bool:
    """A second attempt keeps much of the first, or improves on it; a script with a mistyped group need do neither."""
    both = [(mark, earlier[name]) for name, mark in later.items() if mark.typed and earlier[name].typed]
    differing = [(mark, other) for mark, other in both if mark.typed != other.typed]
    is_worse = sum((mark.score or 0) - (other.score or 0) for mark, other in differing) < 0
    return is_worse and len(differing) > max(1, len(both) / 2)


def _telling(marks: Marks, *, right: bool) -> list[Mark]:
    """The right answers, or the others. Choices are left out, since one fits any paper by chance."""
    typed = (mark for mark in marks.values() if mark.typed and not (mark.part.kind.manual or mark.part.kind.options()))
    return [mark for mark in typed if (mark.status is Status.CORRECT) == right]


def _count_right(paper: Paper, marks: Marks) -> int:
    """Only problems whose numbers are the paper's own count. Any other answer may be right on every paper."""
    return sum(bool(paper.variants[problem_of(mark.part.full_name)].data) for mark in _telling(marks, right=True))
