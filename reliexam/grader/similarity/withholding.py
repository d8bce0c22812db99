"""Follow-through and slips must not pay for copying.

A copied key is consistent with itself, so its later answers follow through from its first. That credit is withheld
where several of a problem's answers are one other paper's, and chance cannot explain it.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from reliexam.authoring.engine import value_of
from reliexam.authoring.problem import Unsolvable
from reliexam.exam.posed import Posed, frozen
from reliexam.grader.marks import Mark, Marks, Status
from reliexam.grader.similarity.index import MAX_CHANCE, AnswerIndex
from reliexam.grader.slips.credit import proposed
from reliexam.messages import Marked

_SAMPLE = 30
_OFF = (Status.FOLLOW_THROUGH, Status.WRONG, Status.PARTIAL, Status.MISTAKE)


def withhold_copied(index: AnswerIndex, paper: str, problems: Sequence[Posed], marks: Marks) -> dict[str, Mark]:
    """`paper` is the name of the one that was answered."""
    result = dict(marks)
    if not any(mark.builds_on_error for mark in marks.values()):
        return result
    plain = {name: mark.before_slip or mark for name, mark in marks.items()}
    for reread in ({}, *index.in_other_units(problems, plain)):
        for posed in problems:
            if other := _copied_from(index, paper, posed, {**plain, **reread}):
                followed = (mark for mark in _off(posed, plain) if mark.builds_on_error)
                result |= {mark.part.full_name: _withheld(mark, other) for mark in followed}
    for posed in problems:
        slipped = [marks[part.full_name] for part in posed.parts if marks[part.full_name].before_slip]
        is_withheld = any(result[part.full_name].withheld for part in posed.parts)
        if slipped and (is_withheld or _is_anothers_key(index, paper, posed, plain)):
            result |= {mark.part.full_name: plain[mark.part.full_name] for mark in slipped} | proposed(plain, slipped)
    return result


def _off(posed: Posed, marks: Marks) -> list[Mark]:
    """The answers to this problem that were read, and are not the key's."""
    own = (marks[part.full_name] for part in posed.parts)
    return [mark for mark in own if mark.status in _OFF and mark.value is not None]


def _is_anothers_key(index: AnswerIndex, paper: str, posed: Posed, marks: Marks) -> bool:
    """Whether all of the problem's numbers are one other paper's, and are too many or too close for chance."""
    typed = [mark for mark in (marks[p.full_name] for p in posed.parts if p.kind.numeric) if mark.value is not None]
    if not (off := [mark for mark in typed if mark.status in _OFF]):
        return False
    for other in index.candidates(off[0]):
        if other != paper and all(index.match(mark, other) for mark in typed):
            evidence = _chances(index, (mark for mark in off if not mark.builds_on_error), other)
            if len(evidence) > 1 or (len(index.papers) - 1) * math.prod(evidence) < MAX_CHANCE:
                return True
    return False


def _copied_from(index: AnswerIndex, paper: str, posed: Posed, marks: Marks) -> str:
    """The paper from whose key this problem's follow-through comes. Empty if there is none."""
    off = _off(posed, marks)
    followed = [mark for mark in off if mark.builds_on_error]
    if len(off) < 2 or not followed:
        return ""
    telling = [mark for mark in followed if mark.part.kind.numeric][:1] or off
    for other in dict.fromkeys(owner for mark in telling for owner in index.candidates(mark) if owner != paper):
        # An answer that follows through without matching shows that they did work on their own paper.
        if not all(index.match(mark, other) for mark in reversed(followed)):
            continue
        slipped = [mark for mark in off if not mark.builds_on_error and index.match(mark, other)]
        if len(slipped) + len(followed) < 2:
            continue
        # Answers that follow from others, or that a known mistake explains, are no evidence of their own.
        wrong = (mark for mark in marks.values() if mark.status in (Status.WRONG, Status.PARTIAL))
        evidence = _chances(index, (m for m in wrong if m.value is not None and not m.builds_on_error), other)
        chance = (len(index.papers) - 1) * math.prod(evidence)
        if chance < MAX_CHANCE or chance * _share_alike(index, posed, slipped, followed) < MAX_CHANCE:
            return other
    return ""


def _chances(index: AnswerIndex, marks: Iterable[Mark], other: str) -> list[float]:
    return [match.chance for match in filter(None, (index.match(mark, other) for mark in marks))]


def _share_alike(index: AnswerIndex, posed: Posed, slipped: list[Mark], followed: list[Mark]) -> float:
    """The share of the papers for which a slip onto their key would make this paper's later answers theirs too."""
    variants = (paper.variants[posed.plan.id] for paper in index.papers.values() if posed.plan.id in paper.variants)
    sample, alike = list(itertools.islice(variants, _SAMPLE)), 0
    early, later = [mark.part for mark in slipped], [mark.part for mark in followed]
    for theirs in sample:
        with suppress(ValueError, Unsolvable):  # Their answers have another shape.
            keys = {part.name: theirs.parts[part.name].answer.target(part.kind) for part in (*early, *later)}
            links = {name: frozen(theirs.given[name]) for name in posed.sources}
            problem = posed.problem.pin(**{part.name: keys[part.name].value for part in early}, **links)
            alike += all(part.kind.accepts(value_of(problem, part.name), keys[part.name]) for part in later)
    return max(1, alike) / len(sample)


def _withheld(mark: Mark, other: str) -> Mark:
    held = replace(mark, status=Status.WRONG, credit=0, reason=Marked.WITHHELD(), mistake="", feedback="")
    return replace(held, withheld=other, at_stake=mark.score or 0)
