"""Possible copying: answers that a group's own paper does not explain, and that another's key or answers do.

It is evidence for a person to weigh, and takes no marks.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from reliexam.exam.paper import Paper, problem_of
from reliexam.grader.marks import Mark, Marks, Status
from reliexam.grader.similarity.index import AnswerIndex, Match

MAX_CHANCE_TO_NAME = 0.005
"""A group is listed if an honest class of this size would hold so close a pair less often than this."""
_FIT = {Status.CORRECT: 2, Status.MISTAKE: 2, Status.SLIP: 1, Status.FOLLOW_THROUGH: 1}
"""How well an answer of each status fits the group's own paper."""


@dataclass(frozen=True)
class Evidence:
    label: str
    typed: str
    own_key: str
    theirs: str
    is_key: bool
    """Whether `theirs` is the other group's key, rather than what they typed."""


@dataclass(frozen=True)
class Suspicion:
    group: str
    source: str
    chance: float
    """A rough, cautious estimate that an honest class would hold such a pair."""
    evidence: tuple[Evidence, ...]


def suspicions(papers: Mapping[str, Paper], marks: Mapping[str, Marks]) -> list[Suspicion]:
    """The groups that may have copied, the clearest case first. `marks` has only those who handed in."""
    index, pairs, found = AnswerIndex(papers, marks), len(marks) * (len(papers) - 1), []
    for group, own in marks.items():
        cases = []
        for other, chance in _chances(index, group, own):
            if pairs * chance < MAX_CHANCE_TO_NAME:
                shared = _shared(index, (mark for mark in own.values() if mark.value is not None), other)
                # The one who was copied from shares those answers too, but they fit their own paper better.
                if (lead := _lead(shared, marks.get(other, {}))) <= 0:
                    cases.append((lead, pairs * chance, other, shared))
        if cases:
            _, chance, other, shared = min(cases)
            evidence = _evidence(shared, papers[other], marks.get(other, {}))
            found.append(Suspicion(group, other, chance, tuple(evidence)))
    return sorted(found, key=lambda each: each.chance)


def _shared(index: AnswerIndex, marks: Iterable[Mark], other: str) -> list[tuple[Mark, Match]]:
    matches = ((mark, index.match(mark, other)) for mark in marks)
    return [(mark, match) for mark, match in matches if match]


def _chances(index: AnswerIndex, group: str, marks: Marks) -> Iterator[tuple[str, float]]:
    """Each group that has two or more of the unexplained answers, with the chance that one given group does."""
    # A known mistake, or a step from an earlier answer, is no evidence of its own.
    wrong = (mark for mark in marks.values() if mark.status in (Status.WRONG, Status.PARTIAL))
    unexplained = [mark for mark in wrong if mark.value is not None and not mark.withheld]
    near = defaultdict(list)
    for mark in unexplained:
        for other in index.candidates(mark):
            near[other].append(mark)
    for other, hits in near.items():
        if other == group or len(hits) < 2:
            continue
        chances: dict[str, float] = {}
        for mark, match in _shared(index, hits, other):
            # A problem's sets and formulas all come from one reading of its diagram, and so count once.
            cause = mark.part.full_name if mark.part.kind.numeric else problem_of(mark.part.full_name)
            chances[cause] = min(index.chance_in_crowd(mark, match), chances.get(cause, 1))
        best = sorted(chances.values())
        counts = range(2, len(best) + 1)
        yield other, min((math.comb(len(unexplained), n) * math.prod(best[:n]) for n in counts), default=1)


def _lead(shared: Sequence[tuple[Mark, Match]], theirs: Marks) -> int:
    """How much better the answers that they share fit this group's paper than the other's."""
    lead = 0
    for mark, match in shared:
        their_status = Status.CORRECT if match.is_key else theirs[mark.part.full_name].status
        lead += _FIT.get(mark.status, 0) - _FIT.get(their_status, 0)
    return lead


def _evidence(shared: Sequence[tuple[Mark, Match]], paper: Paper, theirs: Marks) -> Iterator[Evidence]:
    """`paper` is the other group's, which may have other units."""
    keys = {part.full_name: part.kind.text(part.key.value) for posed in paper.posed() for part in posed.parts}
    for mark, match in shared:
        if mark.status is not Status.CORRECT:
            part = mark.part
            text = keys[part.full_name] if match.is_key else theirs[part.full_name].typed
            yield Evidence(part.label, mark.typed, part.kind.text(part.key.value), text, match.is_key)
