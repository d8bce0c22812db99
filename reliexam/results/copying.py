"""Possible copying: answers that a group's own paper does not explain, and that another's key or submission does.

It is evidence for a person to weigh, and takes no marks.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from reliexam.answer_keys.store import Keys
from reliexam.exam.posed import PosedPart
from reliexam.grader.marks import Mark, Status
from reliexam.grader.similarity.index import ClassKeys
from reliexam.grader.similarity.withholding import in_other_units
from reliexam.results.lookalikes import Lookalikes, Match
from reliexam.results.marks import MarkedScript

MAX_CHANCE = 0.005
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


def possible_copying(keys: Keys, scripts: Mapping[str, MarkedScript]) -> list[Suspicion]:
    """The groups that may have copied, the clearest case first."""
    class_keys = ClassKeys(keys.variants)
    scripts = {group: _as_written(script, class_keys) for group, script in scripts.items()}
    lookalikes = Lookalikes(scripts)
    pairs = sum(script.submission is not None for script in scripts.values()) * (len(scripts) - 1)
    found = []
    for script in scripts.values():
        cases = [
            (chance, other)
            for other, matches in _shared(script, lookalikes).items()
            if (chance := pairs * _chance(script, matches)) < MAX_CHANCE
        ]
        # The one who was copied from shares those answers too, but they fit their own paper better.
        leads = {other: _lead(script, scripts[other], lookalikes) for _, other in cases}
        if sources := [(leads[other], chance, other) for chance, other in cases if leads[other] <= 0]:
            _, chance, other = min(sources)
            found.append(Suspicion(script.group, other, chance, tuple(_evidence(script, scripts[other], lookalikes))))
    return sorted(found, key=lambda each: each.chance)


def _as_written(script: MarkedScript, class_keys: ClassKeys) -> MarkedScript:
    """With the numbers that were typed, where marking converted or refused the unit of another group's paper."""
    readings = in_other_units(class_keys, script.problems, script.marks)
    reread = {label: mark for marks in readings for label, mark in marks.items() if mark is not script.marks[label]}
    return replace(script, marks={**script.marks, **reread})


def _is_unexplained(mark: Mark) -> bool:
    """A known mistake, or a step from an earlier answer, is no evidence of its own."""
    return mark.status in (Status.WRONG, Status.PARTIAL) and mark.value is not None and not mark.withheld


def _shared(script: MarkedScript, lookalikes: Lookalikes) -> dict[str, list[tuple[str, Match]]]:
    """For each group that may have two or more of the unexplained answers, the problem and match of each."""
    parts = [(posed.plan.id, part) for posed, part in script.parts if _is_unexplained(script.marks[part.label])]
    near = {part.label: lookalikes.candidates(script, part) for _, part in parts} if len(parts) > 1 else {}
    hits = Counter(group for groups in near.values() for group in groups)
    shared = defaultdict(list)
    for problem, part in parts:
        for other in near.get(part.label, ()):
            if hits[other] > 1 and (match := lookalikes.match(script, part, other)):
                shared[other].append((problem, match))
    return shared


def _chance(script: MarkedScript, matches: Sequence[tuple[str, Match]]) -> float:
    """That one given group matches this well, on any of the unexplained answers."""
    chances: dict[object, float] = {}
    for number, (problem, match) in enumerate(matches):
        # A problem's sets and formulas all come from one reading of its diagram, and so count once.
        cause = number if match.is_numeric else problem
        chances[cause] = min(match.chance, chances.get(cause, 1))
    tries, best = sum(map(_is_unexplained, script.marks.values())), sorted(chances.values())
    counts = range(2, len(best) + 1)
    return min((math.comb(tries, count) * math.prod(best[:count]) for count in counts), default=1)


def _matched(script: MarkedScript, other: MarkedScript, lookalikes: Lookalikes) -> Iterator[tuple[PosedPart, Match]]:
    for _, part in script.parts:
        if script.marks[part.label].value is not None and (match := lookalikes.match(script, part, other.group)):
            yield part, match


def _lead(script: MarkedScript, other: MarkedScript, lookalikes: Lookalikes) -> int:
    """How much better the answers that they share fit this group's paper than the other's."""

    def fit(mark: Mark) -> int:
        return _FIT.get(mark.status, 0)

    return sum(
        fit(script.marks[part.label]) - (_FIT[Status.CORRECT] if match.is_key else fit(other.marks[part.label]))
        for part, match in _matched(script, other, lookalikes)
    )


def _evidence(script: MarkedScript, other: MarkedScript, lookalikes: Lookalikes) -> Iterator[Evidence]:
    theirs = {part.label: part for _, part in other.parts}
    for part, match in _matched(script, other, lookalikes):
        if (mark := script.marks[part.label]).status is not Status.CORRECT:
            twin = theirs[part.label]
            text = twin.kind.text(twin.key.value) if match.is_key else other.marks[part.label].typed
            yield Evidence(part.label, mark.typed, part.kind.text(part.key.value), text, match.is_key)
