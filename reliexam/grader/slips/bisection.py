"""Finding where, among many values of one number, some answers could fit: with as few trials as will do."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence

Misfits = list[float] | None
"""A signed misfit for each typed number, which fits between -1 and 1. It is None if the problem has no solution."""
Span = tuple[float, float]
Trial = Callable[[float], Misfits]

_FURTHEST, _LONGEST_STEP, _MOST_STEPS = 1e4, 1.5, 14
_BEND = 0.25
"""Between two trials, an answer is taken to overshoot both by no more than this share of their difference."""


def fits(misfits: Misfits) -> bool:
    return misfits is not None and all(abs(each) <= 1 for each in misfits)


def spans_that_may_fit(values: Sequence[float], stops: Iterable[int], trial: Trial) -> list[Span]:
    """Between neighbouring values. An answer may rise and then fall, so each of the `stops` is tried."""
    spans, todo = [], list(itertools.pairwise(sorted({0, *stops, len(values) - 1})))
    while todo:
        low, high = todo.pop()
        if not _may_fit_between(trial(values[low]), trial(values[high])):
            continue
        if high - low > 1:
            todo += [(low, (low + high) // 2), ((low + high) // 2, high)]
        else:
            spans.append((values[low], values[high]))
    return spans


def _may_fit_between(ones: Misfits, others: Misfits) -> bool:
    if ones is None or others is None:
        return ones is not others  # Between two that cannot be solved, none is likely to be.
    pairs = zip(ones, others, strict=True)
    return not any(a * b > 0 and min(abs(a), abs(b)) > 1 + _BEND * abs(a - b) for a, b in pairs)


def crossing(
    value: float, nudged: float, reach: float, trial: Trial, straighten: Callable[[int, float], float]
) -> tuple[float, float] | None:
    """Where the first wrong number comes right, within a factor `reach`, and by what share from there it still fits.

    This is the secant method, on the value's logarithm and a cell's straightened misfit. It is quicker than bisection,
    but finds one place at most.
    """
    at_start = trial(value) or []
    lead, most, first = _lead(at_start), math.log(min(reach, _FURTHEST)), math.log(nudged / value)
    old, old_gap, new = 0.0, straighten(lead, at_start[lead]), first
    for _ in range(_MOST_STEPS):
        found = trial(nudged if new == first else value * math.exp(new))
        gap = math.nan if found is None else straighten(lead, found[lead])
        if found is None or not math.isfinite(gap):
            new = (old + new) / 2 if old or new < 0 or new > _LONGEST_STEP / 4 else -new
            continue
        if not (slope := (gap - old_gap) / (new - old)):
            return None
        following = max(-most, min(most, new + max(-_LONGEST_STEP, min(_LONGEST_STEP, -gap / slope))))
        if abs(found[lead]) < 1:
            return value * math.exp(following), min(1.0, 1.3 * abs(straighten(lead, 1) / slope))
        if following == new:
            return None
        old, old_gap, new = new, gap, following
    return None


def root(low: float, high: float, at_start: Sequence[float], trial: Trial) -> float | None:
    """The value in the span that gives the first wrong number."""
    lead, below, above = _lead(at_start), trial(low), trial(high)
    if not below or not above or not below[lead] * above[lead] < 0:
        return None
    ends = [(low, below[lead]), (high, above[lead])]
    for step in range(20):
        (a, gap_a), (b, gap_b) = ends
        value = (a + b) / 2 if step % 3 == 2 or math.isinf(gap_a - gap_b) else a - gap_a * (b - a) / (gap_b - gap_a)
        if not (found := trial(value)):
            return None
        if abs(found[lead]) < 0.01:
            return value
        ends[(found[lead] < 0) != (gap_a < 0)] = value, found[lead]
    return None


def _lead(misfits: Sequence[float]) -> int:
    return next(at for at, misfit in enumerate(misfits) if abs(misfit) > 1)
