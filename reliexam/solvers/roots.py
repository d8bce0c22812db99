"""Solving an equation in one unknown."""

import itertools
import math
from collections.abc import Callable

_MOST_QUICK_STEPS = 14
_PROBES = 16


def positive_root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a monotonic function crosses 0 between two positive numbers, which may be many decades apart.

    Bisection narrows it down and false position finishes. Importing scipy.optimize costs more time than a whole
    class's worth of these roots.
    """
    at_low, at_high = function(low), function(high)
    if (rises := at_low < 0) == (at_high < 0):
        raise ValueError(f"the equation has no solution between {low:g} and {high:g}")
    steps, moved_low = 0, None
    while high > low * (1 + 1e-13):
        middle = math.sqrt(low) * math.sqrt(high)
        if high < 1.5 * low and (steps := steps + 1) <= _MOST_QUICK_STEPS and math.isfinite(at_high - at_low):
            guess = low - at_low * (high - low) / (at_high - at_low)
            middle = min(max(guess, low * (1 + 4e-14)), high * (1 - 4e-14))
        is_low = ((value := function(middle)) < 0) == rises
        kept = 0.5 if steps and is_low == moved_low else 1  # So that the end which stays is left behind in the end.
        if is_low:
            low, at_low, at_high = middle, value, at_high * kept
        else:
            high, at_high, at_low = middle, value, at_low * kept
        moved_low = is_low
    return low


def only_root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function crosses 0. It raises ValueError unless a search of the span finds just one such place."""
    from scipy.optimize import brentq

    if not -math.inf < low < high < math.inf:
        raise ValueError(f"a root needs a finite span with its low end first, not {low:g} to {high:g}")
    shares = {*(at / _PROBES for at in range(_PROBES)), *(10.0**-at for at in range(1, _PROBES))}
    probes = [(x, or_nan(function, x)) for x in (*(low + (high - low) * share for share in sorted(shares)), high)]
    known = [(x, y) for x, y in probes if not math.isnan(y)]
    if not known:
        function(high)  # It says what is wrong.
    # Zeros are passed over: a curve that dies away reaches 0 in floating point, and has no root there.
    signed = [(x, y) for x, y in known if y]
    spans = [(one, other) for one, other in itertools.pairwise(signed) if (one[1] < 0) != (other[1] < 0)]
    if len(spans) != 1:
        raise ValueError(f"the equation has {'more than one' if spans else 'no'} root between {low:g} and {high:g}")
    (left, at_left), (right, at_right) = spans[0]
    root = brentq(lambda x: max(-1e300, min(1e300, function(x))), left, right, xtol=1e-300, maxiter=500, disp=False)
    if not abs(or_nan(function, root)) <= max(abs(at_left), abs(at_right)):
        raise ValueError(f"the equation changes sign at {root:g} by going to infinity, which is no root")
    return float(root)


def or_nan(function: Callable[[float], float], x: float) -> float:
    try:
        return function(x)
    except (ArithmeticError, ValueError):
        return math.nan
