"""Ageing classes. They are weak: a constant counts as both increasing and decreasing."""

import functools
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

from reliexam.solvers.lifetimes.life import Lifetime

CLASSES = ("IHR", "DHR", "IHRA", "DHRA")
_NOISE = 1e-11
"""The error that floats can leave in Λ(t), for each unit of 1 + Λ(t)."""


@dataclass(frozen=True)
class Trend:
    rises: bool
    falls: bool


@functools.lru_cache(maxsize=1024)
def trends(life: Lifetime, *, origin: float = 0, margin: float = 0, least: float = 0) -> tuple[Trend, Trend]:
    """How the hazard and Λ(t)/t move, with t measured from `origin`.

    A move counts if it is more than this relative `margin` and takes place while R(t) is above `least`.
    The hazard is taken as the slope of Λ's chords, so the formula needs no derivative.
    """
    points = [(0.0, 0.0), (life.start - origin, 0.0)] if life.start > origin else [(0.0, 0.0)]
    points += [(time - origin, -math.log(value)) for time, value in life.curve if value > least]

    def slope(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
        rise, run = other[1] - one[1], other[0] - one[0]
        error = _NOISE * (1 + other[1]) + margin / 2 * abs(rise)
        return (rise - error) / run, (rise + error) / run

    hazards = _trend(slope(one, other) for one, other in itertools.pairwise(points) if other[0] > one[0])
    means = _trend(slope(points[0], point) for point in points[1:])
    if life.end < math.inf:  # Λ(t) grows without bound there.
        return Trend(True, hazards.falls), Trend(True, means.falls)
    return hazards, means


def _trend(ranges: Iterable[tuple[float, float]]) -> Trend:
    rises, falls, floor, ceiling = False, False, -math.inf, math.inf
    for low, high in ranges:
        rises, falls = rises or low > ceiling, falls or high < floor
        floor, ceiling = max(floor, low), min(ceiling, high)
    return Trend(rises, falls)


def classes_of(hazard: Trend, mean_hazard: Trend) -> tuple[str, ...]:
    broken = (hazard.falls, hazard.rises, mean_hazard.falls, mean_hazard.rises)
    return tuple(name for name, is_broken in zip(CLASSES, broken, strict=True) if not is_broken)
