"""Definite integrals of functions whose scale is not known, as a life's may be a second or a million hours."""

import itertools
import math
from collections.abc import Callable, Iterable

from reliexam.solvers.roots import or_nan

_FAR = (45, 60, 85, 120, 170, 250, 350, 500, 690)
_NEAR = (*range(-36, -8, 3), *(half / 2 for half in range(-16, 50)), 28, 32, 38)
_LOGS = (*(-log for log in reversed(_FAR)), *_NEAR, *_FAR)
"""The logarithms of the distances from the low end at which the function is looked at first."""
_EVEN_PROBES = 16
_NEGLIGIBLE = 1e-12
_ACCURACY = 1e-7

Function = Callable[[float], float]


def integral(function: Function, low: float, high: float) -> float:
    """Either end may be infinite. Raises ValueError where the result cannot be trusted."""
    if low >= high:
        return -integral(function, high, low) if low > high else 0.0
    if low > -math.inf:
        return _from_end(function, low, high - low)
    middle = min(high, 0.0)
    return _from_end(lambda x: function(-x), -middle, math.inf) + integral(function, middle, high)


def _from_end(function: Function, low: float, width: float) -> float:
    """It integrates over the logarithm of the distance from `low`, which treats every scale alike and tames a pole."""
    from scipy.integrate import quad

    def stretched(log: float) -> float:
        return function(low + (distance := math.exp(log))) * distance

    top = math.log(width)
    evenly = (top + math.log(at / _EVEN_PROBES) for at in range(1, _EVEN_PROBES) if top < math.inf)
    logs = {log for log in (*_LOGS, *evenly) if log < top and low + math.exp(log) > low}
    if not any((sizes := _sizes(stretched, logs)).values()):  # A narrow peak may lie between them.
        sizes = _sizes(stretched, {*logs, *(min(top, 21) - at / 100 for at in range(1, 3000))})
    if len(sizes) < 2:
        function(low + min(width, 1) / 2)  # It says what is wrong.
        raise ValueError("the integrand has no finite value")
    marks = [*sizes, top] if top < math.inf else list(sizes)
    if not any(sizes.values()):
        return 0.0
    least = _NEGLIGIBLE * max(sizes.values())
    counts = [at for at, log in enumerate(marks) if log == top or sizes[log] > least]
    ends = [marks[0]] if top < math.inf else [marks[0], marks[-1]]
    if any(sizes[end] > _ACCURACY * max(sizes.values()) for end in ends):
        raise ValueError("the integral does not converge")
    marks = marks[max(0, counts[0] - 1) : counts[-1] + 2]
    points = {*marks[::4], max(sizes, key=sizes.__getitem__)} - {marks[0], marks[-1]}
    area = sum(sizes[a] * (b - a) for a, b in itertools.pairwise(marks))
    accuracy = {"epsabs": area * 1e-12, "epsrel": 1e-9, "limit": 300}
    value, error, *_ = quad(stretched, marks[0], marks[-1], points=sorted(points), full_output=1, **accuracy)
    if not error <= _ACCURACY * max(abs(value), area * 1e-3):
        raise ValueError("the integral does not converge")
    return float(value)


def _sizes(function: Function, logs: Iterable[float]) -> dict[float, float]:
    sizes = {log: abs(or_nan(function, log)) for log in sorted(logs)}
    return {log: size for log, size in sizes.items() if math.isfinite(size)}


_HALF = (
    (0.2386191860831969, 0.4679139345726910),
    (0.6612093864662645, 0.3607615730481386),
    (0.9324695142031521, 0.1713244923791704),
)
_RULE = tuple(((1 + sign * node) / 2, weight / 2) for node, weight in _HALF for sign in (-1, 1))


def piecewise(function: Callable[[float], float], cuts: Iterable[float]) -> float:
    """From the first cut to the last, by six-point Gauss–Legendre between each two.

    It is for a function that is smooth between known cuts, and spares a build the import of scipy.integrate.
    """
    pieces = itertools.pairwise(cuts)
    return sum((b - a) * weight * function(a + (b - a) * node) for a, b in pieces for node, weight in _RULE)
