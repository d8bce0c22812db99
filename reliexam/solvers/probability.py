"""The distributions of statistical tables: the normal, Poisson, χ² and Kolmogorov–Smirnov.

scipy.special takes 0.4 s to import, in each process. So it is used only for χ², which has no short formula.
"""

import functools
import math
import random

from reliexam.solvers.roots import positive_root


def normal_cdf(z: float) -> float:
    """Φ(z), accurate far into the lower tail."""
    return math.erfc(-z / math.sqrt(2)) / 2


@functools.lru_cache(maxsize=1024)
def normal_quantile(probability: float) -> float:
    """The z at which Φ(z) is this probability."""
    from statistics import NormalDist

    return NormalDist().inv_cdf(probability)


def poisson_exactly(count: int, mean: float) -> float:
    """P(N = count). It goes by logarithms, since the power and the factorial overflow long before the result does."""
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))


def poisson_at_most(count: int, mean: float) -> float:
    """P(N ≤ count)."""
    return min(1.0, math.fsum(poisson_exactly(k, mean) for k in range(count + 1)))


def poisson_at_least(count: int, mean: float) -> float:
    """P(N ≥ count). Above the mean the tail itself is summed, since 1 − P(N < count) would lose its figures."""
    if count <= mean:
        return 1 - poisson_at_most(count - 1, mean)
    last = count + 20 + int(9 * math.sqrt(mean))
    return math.fsum(poisson_exactly(k, mean) for k in range(count, last))


LARGEST_DEMAND = 5000


def stock_for(mean: float, confidence: float) -> int:
    """The smallest s for which P(N ≤ s) reaches the confidence."""
    if not 0 < mean <= LARGEST_DEMAND:
        raise ValueError(f"the expected demand must be above 0 and at most {LARGEST_DEMAND}")
    reach = 10 * math.sqrt(mean) + 30  # Counts further from the mean than this add nothing.
    covered = 0.0
    for stock in range(max(0, int(mean - reach)), int(mean + reach)):
        if (covered := covered + poisson_exactly(stock, mean)) >= confidence:
            return stock
    raise ValueError("the confidence is too near to 1")


def chi_square_quantile(probability: float, degrees: float) -> float:
    """The x with this area to its left. The degrees of freedom need not be whole; with none, it is 0."""
    from scipy.special import gammaincinv

    return 2 * float(gammaincinv(degrees / 2, probability)) if degrees else 0.0


def chi_square_cdf(x: float, degrees: float) -> float:
    from scipy.special import chdtr

    return float(chdtr(degrees, x))


@functools.lru_cache(maxsize=1024)
def critical_distance(n: int, significance: float) -> float:
    """The two-sided critical value, to three decimals. As in the usual tables, each side has half of the level."""

    def excess(d: float) -> float:  # Birnbaum and Tingey's exact P(D⁺ > d), less that half.
        ranks = (j for j in range(n) if d + j / n < 1)
        terms = (math.comb(n, j) * (1 - d - j / n) ** (n - j) * (d + j / n) ** (j - 1) for j in ranks)
        return d * sum(terms) - significance / 2

    return round(positive_root(excess, 1e-3, 1), 3)


def shares_at_distance(rng: random.Random, n: int, distance: float) -> list[float]:
    """Values of F for a sample, in order, that are about this far above the foot of one of its steps."""
    rank = rng.choice([rank for rank in range(n) if rank / n + distance < 0.85] or [0])
    peak = min(rank / n + distance, 0.96)
    before = [peak * (i + rng.uniform(0.2, 0.9)) / (rank + 1) for i in range(rank)]
    after = [peak + (0.98 - peak) * (i + rng.uniform(0.15, 0.85)) / (n - rank - 1) for i in range(n - rank - 1)]
    return [*before, peak, *after]
