"""The probabilities of independent events: as numbers, or as polynomials in p with coefficients from p^0 up."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence

Chances = float | Sequence[float]


def for_each(p: Chances, n: int) -> Sequence[float]:
    each = [p] * n if isinstance(p, int | float) else p
    if len(each) != n:
        raise ValueError(f"The system has {n} components, so it needs {n} values, not {len(each)}.")
    return each


def both(chances: Iterable[float]) -> float:
    return math.prod(chances)


def either(chances: Iterable[float]) -> float:
    """The probability of at least one of the events, accurate however small."""
    return functools.reduce(lambda a, b: a + (1 - a) * b, chances)


Polynomial = tuple[int, ...]

P: Polynomial = (0, 1)


def of_counts(counts: Sequence[int]) -> Polynomial:
    """Σ counts[k] p^k (1 − p)^(n − k) multiplied out, for k from 0 to n."""
    n = len(counts) - 1
    coefficients = [0] * (n + 1)
    for size, count in enumerate(counts):
        for extra in range(n - size + 1):
            coefficients[size + extra] += count * (-1) ** extra * math.comb(n - size, extra)
    return tuple(coefficients)


def in_series(parts: Iterable[Polynomial]) -> Polynomial:
    total = [1]
    for part in parts:
        terms = [0] * (len(total) + len(part) - 1)
        for (i, a), (j, b) in itertools.product(enumerate(total), enumerate(part)):
            terms[i + j] += a * b
        total = terms
    return tuple(total)


def in_parallel(parts: Iterable[Polynomial]) -> Polynomial:
    """The complement of the product of the complements."""
    return _complement(in_series(map(_complement, parts)))


def _complement(polynomial: Polynomial) -> Polynomial:
    return (1 - polynomial[0], *(-c for c in polynomial[1:]))
