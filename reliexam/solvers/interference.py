"""The chance that one random quantity, such as a strength, falls below another that is independent of it."""

import functools
import math

from reliexam.solvers.distributions import Distribution, Exponential, Normal, Weibull, value_at
from reliexam.solvers.probability import normal_quantile
from reliexam.solvers.quadrature import piecewise

_FAR = 37
"""Past this z, the normal tail underflows."""
_NEXT_TO_ZERO = 1e-200


def common_shape(one: Distribution, other: Distribution) -> tuple[Weibull, Weibull] | None:
    """The two as Weibulls, if they differ in scale alone. An exponential has the shape 1."""
    one, other = (Weibull(1, each.mean) if isinstance(each, Exponential) else each for each in (one, other))
    if isinstance(one, Weibull) and isinstance(other, Weibull):
        return (one, other) if (one.shape, one.location) == (other.shape, other.location) else None
    return None


@functools.lru_cache(maxsize=1024)
def chance_below(one: Distribution, other: Distribution) -> float:
    """P(one < other), accurate where it is tiny. Either may be a constant: a normal with no deviation."""
    if isinstance(other, Normal) and not other.sd:
        return _tails(one, other.mu)[0]
    if isinstance(one, Normal) and not one.sd:
        return _tails(other, one.mu)[1]
    if pair := common_shape(one, other):
        log_odds = pair[0].shape * math.log(pair[0].scale / pair[1].scale)
        return 1 / (1 + math.exp(min(log_odds, 700)))

    def integrand(z: float) -> float:
        return math.exp(-z * z / 2) / math.sqrt(math.tau) * _tails(one, value_at(other, z))[0]

    # The integral is over the other's z, cut both at its own quantiles and at those of the first.
    tails = (_tails(other, value_at(one, z)) for z in range(-_FAR, 9))
    cuts = [normal_quantile(low) if low < high else -normal_quantile(high) for low, high in tails if low and high]
    return min(1.0, piecewise(integrand, sorted({*range(-_FAR, _FAR + 1), *(z for z in cuts if abs(z) < _FAR)})))


def _tails(life: Distribution, value: float) -> tuple[float, float]:
    """The chances of being below and above any number at all."""
    if value < _NEXT_TO_ZERO and not isinstance(life, Normal):
        return 0.0, 1.0
    try:
        return life.failed(value), life.survival(value)
    except OverflowError:
        return 1.0, 0.0
