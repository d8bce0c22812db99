"""Quantiles of the χ² distribution with even degrees of freedom, which are all that life tests need."""

import functools
import math

from reliexam.solvers.poisson import poisson_exactly
from reliexam.solvers.roots import positive_root


@functools.lru_cache(maxsize=1024)
def chi_square_quantile(probability: float, degrees: int) -> float:
    """The x with this area to its left. With no degrees of freedom, it is 0.

    χ² with 2k degrees exceeds x as often as a Poisson count with mean x/2 is below k. Summing that takes less time
    than importing scipy.special does.
    """
    if degrees % 2:
        raise ValueError(f"the degrees of freedom must be even, not {degrees}")
    if degrees == 0:
        return 0.0
    return positive_root(lambda x: _poisson_below(degrees // 2, x / 2) - (1 - probability), 1e-12, 4 * degrees + 100)


def _poisson_below(count: int, mean: float) -> float:
    reach = 10 * math.sqrt(mean) + 30  # Counts further from the mean than this add nothing.
    counts = range(max(0, int(mean - reach)), min(count, int(mean + reach)))
    return math.fsum(poisson_exactly(i, mean) for i in counts)
