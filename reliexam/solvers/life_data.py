"""Failure times with right-censored times: their ranks, the time on test, and product-limit estimates."""

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Ranked(NamedTuple):
    time: float
    at_risk: int
    """The reverse rank: this unit and all that come after it."""
    rank: float


@dataclass(frozen=True)
class LifeData:
    """The ages at which units failed, and those at which others were suspended, in any order."""

    failures: tuple[float, ...]
    suspensions: tuple[float, ...] = ()

    @property
    def size(self) -> int:
        return len(self.failures) + len(self.suspensions)

    @property
    def total_time(self) -> float:
        return math.fsum(self.failures + self.suspensions)

    @property
    def order(self) -> tuple[bool, ...]:
        """Whether each unit failed, youngest first. A failure comes ahead of a suspension at the same age."""
        if not self.suspensions:
            return (True,) * len(self.failures)
        events = sorted([(time, False) for time in self.failures] + [(time, True) for time in self.suspensions])
        return tuple([not is_suspension for _, is_suspension in events])

    def ranked(self) -> tuple[Ranked, ...]:
        return tuple(Ranked(time, *each) for time, each in zip(sorted(self.failures), ranks(self.order), strict=True))


def ranks(order: Sequence[bool]) -> Iterator[tuple[int, float]]:
    """The number at risk, and Johnson's adjusted rank, for each failure. Tied failures take successive ranks."""
    rank = 0.0
    for earlier, is_failure in enumerate(order):
        if is_failure:
            at_risk = len(order) - earlier
            rank += (len(order) + 1 - rank) / (at_risk + 1)
            yield at_risk, rank


def times_on_test(lives: Iterable[float]) -> tuple[float, ...]:
    """For complete data, the time that all the units together have run when each in turn fails."""
    ordered = sorted(lives)
    gaps = (later - earlier for earlier, later in itertools.pairwise([0.0, *ordered]))
    return tuple(itertools.accumulate((len(ordered) - failed) * gap for failed, gap in enumerate(gaps)))


class Drop(NamedTuple):
    """What one failure does to the estimate: it multiplies it by (out_of − 1)/out_of."""

    time: float
    rank: int
    out_of: int
    reliability: float


def product_limit(
    failures: Iterable[float], suspensions: Iterable[float], units: int, *, mean_rank: bool = False
) -> tuple[Drop, ...]:
    """The Kaplan–Meier or mean-rank estimate after each failure, in order of time.

    Failures come first at ties. Those of the `units` that are in neither list outlive them all.
    """
    events = sorted([*((time, False) for time in failures), *((time, True) for time in suspensions)])
    drops, reliability = [], 1.0
    for rank, (time, is_suspension) in enumerate(events, 1):
        if not is_suspension:
            out_of = units - rank + (2 if mean_rank else 1)
            reliability *= (out_of - 1) / out_of
            drops.append(Drop(time, rank, out_of, reliability))
    return tuple(drops)


def reliability_at(drops: Iterable[Drop], time: float) -> float:
    """The estimate at this time. A failure at exactly this time has happened."""
    return min((drop.reliability for drop in drops if drop.time <= time), default=1.0)


class RiskSet(NamedTuple):
    """The units at risk just before a time at which some fail, and the estimates just after it."""

    time: float
    at_risk: int
    failed: int
    reliability: float
    """The Kaplan–Meier estimate."""
    cumulative_hazard: float
    """The Nelson–Aalen estimate."""
    greenwood: float
    """The sum of d/(n(n − d)) so far. It has no term for a time at which all who are left fail."""


def risk_sets(failures: Sequence[float], suspensions: Sequence[float]) -> tuple[RiskSet, ...]:
    """A row for each distinct failure time, in order. Failures come first at ties."""
    ages = sorted((*failures, *suspensions))
    rows, reliability, hazard, greenwood = [], 1.0, 0.0, 0.0
    for time, failed in sorted(Counter(failures).items()):
        at_risk = len(ages) - bisect.bisect_left(ages, time)
        reliability *= (at_risk - failed) / at_risk
        hazard += failed / at_risk
        greenwood += failed / (at_risk * (at_risk - failed)) if failed < at_risk else 0
        rows.append(RiskSet(time, at_risk, failed, reliability, hazard, greenwood))
    return tuple(rows)
