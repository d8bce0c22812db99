"""The checks that a variant must pass before a group gets it."""

import itertools
from collections.abc import Iterator, Sequence

from reliexam.answers.kind import BASE_TOLERANCE
from reliexam.authoring.engine import needed_by, parts_of
from reliexam.authoring.problem import Problem
from reliexam.exam import ranges
from reliexam.exam.plan import PartPlan
from reliexam.exam.posed import Posed, PosedPart
from reliexam.exam.variant import Flaw
from reliexam.messages import Message, Unfair, verbatim

DUPLICATE = Flaw("", Unfair.DUPLICATE())


def part_flaws(posed: Posed, *, overrides: bool) -> tuple[Flaw, ...]:
    """What is unfair in the keys and ranges. `overrides` says whether they have the instructor's own tolerances."""
    found = []
    for part in posed.parts:
        tolerance = posed.plan.entry.tolerance.get(part.name) if overrides else None
        found += [Flaw(part.name, reason) for reason in _reasons(part, tolerance, posed.needs_full_precision(part))]
    return tuple(dict.fromkeys(found))


def declared_flaws(parts: Sequence[PartPlan], problem: Problem) -> tuple[Flaw, ...]:
    """The flaws that the type itself sees, in its givens and in the parts that are asked or lead to them."""
    used = {part.name for part in parts}.union(*(needed_by(problem, part.name) for part in parts))
    found = ((name, reason) for name, reason in problem.flaws() if name in used or name not in parts_of(problem))
    return tuple(dict.fromkeys(Flaw(name, verbatim(reason)) for name, reason in found))


def _reasons(part: PosedPart, tolerance: float | None, says_to_keep_figures: bool) -> Iterator[Message]:
    kind = part.kind
    if kind.manual:
        return
    if reason := kind.degenerate(part.key.value):
        yield verbatim(reason)
    if tolerance is None and kind.numeric and not says_to_keep_figures and ranges.is_too_wide(kind, part.key):
        yield Unfair.RANGE_TOO_WIDE(times=ranges.WIDEST)
    if tolerance is not None and not kind.numeric:
        yield Unfair.IDLE_TOLERANCE()
    elif tolerance is not None and tolerance < BASE_TOLERANCE:
        yield Unfair.TIGHT_TOLERANCE()
    for mistake in part.mistakes:
        if ranges.overlap(kind, mistake.target, part.key):
            yield Unfair.MISTAKE_ACCEPTED(mistake=mistake.name)
        elif part.fallback and ranges.overlap(kind, mistake.target, part.fallback):
            yield Unfair.MISTAKE_LIKE_FALLBACK(mistake=mistake.name)
    for one, other in itertools.combinations(part.mistakes, 2):
        if one.credit != other.credit and ranges.overlap(kind, one.target, other.target):
            yield Unfair.MISTAKES_ALIKE(one=one.name, other=other.name)
