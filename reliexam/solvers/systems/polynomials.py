"""Polynomials in a component's reliability p, as whole coefficients from p^0 up."""

import itertools
import math
from collections.abc import Iterable, Sequence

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
    """The product."""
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
