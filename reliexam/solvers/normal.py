"""The standard normal distribution."""

import functools
import math


def normal_cdf(z: float) -> float:
    """Φ(z), accurate far into the lower tail."""
    return math.erfc(-z / math.sqrt(2)) / 2


@functools.lru_cache(maxsize=1024)
def normal_quantile(probability: float) -> float:
    """The z at which Φ(z) is this probability."""
    from statistics import NormalDist

    return NormalDist().inv_cdf(probability)
