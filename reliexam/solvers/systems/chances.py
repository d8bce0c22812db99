"""The probabilities of independent events."""

import functools
import math
from collections.abc import Iterable, Sequence

Chances = float | Sequence[float]
"""One probability for all components, or one for each."""


def for_each(p: Chances, n: int) -> Sequence[float]:
    """A probability for each of n components."""
    each = [p] * n if isinstance(p, int | float) else p
    if len(each) != n:
        raise ValueError(f"The system has {n} components, so it needs {n} values, not {len(each)}.")
    return each


def both(chances: Iterable[float]) -> float:
    """The probability of all of the events."""
    return math.prod(chances)


def either(chances: Iterable[float]) -> float:
    """The probability of at least one of the events, accurate however small."""
    return functools.reduce(lambda a, b: a + (1 - a) * b, chances)
