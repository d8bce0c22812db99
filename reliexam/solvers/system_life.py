"""The mean life of a system whose components have unlike lives."""

import functools
import itertools
import math

from reliexam.solvers.distributions import Distribution, Exponential, Weibull, value_at
from reliexam.solvers.quadrature import piecewise
from reliexam.solvers.systems import System
from reliexam.solvers.systems.states import chance

Lives = tuple[Distribution, ...]
_MOST_TERMS = 16
_ZS = (-5.5, -4, -2.7, -1.4, 0, 1.4, 2.8, 4.3, 6, 8, 10, 13, 17)
_WIDEST = 3
"""No piece of the integral is wider than this, in ln t."""
_TOO_EARLY = 1e-3
"""All that comes before this share of a life's median is one piece."""
_NEGLIGIBLE = 1e-8


def exponential_terms(system: System, lives: Lives) -> list[tuple[int, float]]:
    """Each c and λ in R(t) = Σ c exp(−λt). Empty unless R(t) is such a sum, and short enough to work by hand."""
    rates = [life.rate for life in lives if isinstance(life, Exponential)]
    if len(rates) < system.n or len(system.terms) > _MOST_TERMS:
        return []
    return [(coefficient, sum(rates[i - 1] for i in members)) for coefficient, members in system.terms]


def own_life(system: System, lives: Lives) -> Distribution | None:
    """The system's life, where it has a name: that of a lone component, or of Weibulls of one shape in series."""
    if system.n == 1:
        return lives[0]
    weibulls = [life for life in lives if isinstance(life, Weibull)]
    if system.minimal_paths != (tuple(system.components),) or len(weibulls) < system.n:
        return None
    if len({(life.shape, life.location) for life in weibulls}) > 1:
        return None
    least = min(weibulls, key=lambda life: life.scale)
    total = sum((least.scale / life.scale) ** least.shape for life in weibulls)
    return Weibull(least.shape, least.scale * total ** (-1 / least.shape), least.location)


@functools.lru_cache(maxsize=1024)
def mean_life(system: System, lives: Lives) -> float:
    """The integral of R(t) from 0 on."""
    if life := own_life(system, lives):
        return life.mean
    # Far past its end, a steep Weibull's hazard would overflow.
    curves = [(life.survival, value_at(life, _ZS[-1])) for life in lives]

    def reliability(time: float) -> float:
        up = [survival(time) if time < end else 0.0 for survival, end in curves]
        return chance(system.table, up, [1 - each for each in up])

    def area(log: float) -> float:
        return (time := math.exp(log)) * reliability(time)

    logs = _cuts(lives)
    total = piecewise(reliability, (0, math.exp(logs[0])))
    for low, high in itertools.pairwise(logs):
        if (left := reliability(math.exp(low))) * math.exp(logs[-1]) < _NEGLIGIBLE * total:
            break
        if left * math.exp(high) > _NEGLIGIBLE * total:
            count = math.ceil((high - low) / _WIDEST)
            total += piecewise(area, (low + (high - low) * at / count for at in range(count + 1)))
    return total


def _cuts(lives: Lives) -> list[float]:
    """The logarithms of every life's quantiles, but for those that another's lies near enough to stand in for."""
    cuts: list[float] = []
    for log, room in sorted(each for life in lives for each in _quantiles(life)):
        if not cuts or log - cuts[-1] > room:
            cuts.append(log)
    return cuts


@functools.lru_cache(maxsize=1024)
def _quantiles(life: Distribution) -> list[tuple[float, float]]:
    least = max(0, _TOO_EARLY * life.time_to(0.5))
    logs = [math.log(time) for z in _ZS if (time := value_at(life, z)) > least]
    gaps = [0.0, *(high - low for low, high in itertools.pairwise(logs)), 0.0]
    return [(log, min(pair) / 2) for log, pair in zip(logs, itertools.pairwise(gaps), strict=True)]
