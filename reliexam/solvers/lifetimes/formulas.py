"""Reading a formula in t, and evaluating and integrating it over many decades."""

import decimal
import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from reliexam.expressions import Expr
from reliexam.expressions.evaluate import FLOATS, Operations, compiled
from reliexam.expressions.tree import leaves

Function = Callable[[float], float]

MAX_LEAVES = 100
"""Numbers and symbols in one formula."""
_DIGITS = (40, 340)
_LOBATTO = ((-1, 1 / 20), (-math.sqrt(3 / 7), 49 / 180), (0, 16 / 45), (math.sqrt(3 / 7), 49 / 180), (1, 1 / 20))
_MAX_HALVINGS = 5000


def parse_formula(text: str) -> Expr:
    """A formula in t alone, or a ValueError that says what is wrong with it."""
    try:
        formula = Expr.parse(text, ("t",))
    except ValueError as error:
        raise ValueError(f"It cannot be read: {error}.") from None
    if sum(1 for _ in leaves(formula.tree)) > MAX_LEAVES:
        raise ValueError(f"It holds more than {MAX_LEAVES} numbers and symbols.")
    return formula


class _Cancelled(ArithmeticError):
    """A sum lost too many of its digits."""


def _adding(ratio: Any) -> Operations:
    def add(one: Any, other: Any) -> Any:
        total = one + other
        if abs(total) < ratio * abs(one):
            raise _Cancelled
        return total

    return {"add": add}


_DECIMALS: Operations = {
    **FLOATS,
    "pow": operator.pow,
    "exp": Decimal.exp,
    "ln": Decimal.ln,
    "log10": Decimal.log10,
    "sqrt": Decimal.sqrt,
}


@functools.lru_cache(maxsize=1024)
def function_of(formula: Expr) -> Function:
    """The formula's value at t, or NaN. Where floats cancel, as in the tail of 1 − t/(1 + t), it takes more digits."""
    quick = compiled(formula.tree, {**FLOATS, **_adding(1e-3)})

    @functools.cache
    def slow(digits: int) -> Callable[..., Any]:
        guard = _adding(Decimal("1e-20")) if digits < max(_DIGITS) else {}
        return compiled(formula.tree, {**_DECIMALS, **guard}, lambda number: Decimal(repr(number)))

    def value(time: float) -> float:
        try:
            return float(quick({"t": time}))
        except (_Cancelled, OverflowError):
            pass
        except (ArithmeticError, ValueError):
            return math.nan
        for digits in _DIGITS:
            try:
                with decimal.localcontext(prec=digits, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN):
                    return float(slow(digits)({"t": Decimal(repr(time))}))
            except _Cancelled:
                continue
            except (ArithmeticError, ValueError, TypeError):
                break
        return math.nan

    return value


def integral(function: Function, origin: float, offsets: Iterable[float], tolerance: float) -> float:
    """The integral from origin plus the first offset to origin plus the last, to about this absolute tolerance.

    It is adaptive Lobatto quadrature in the logarithm of the offset, in which power laws at either end are smooth.
    Importing scipy.integrate costs more time than a whole class's worth of these.
    """

    @functools.cache
    def height(log: float) -> float:
        offset = math.exp(log)
        return offset * function(origin + offset)

    def rule(low: float, high: float) -> float:
        middle, half = (low + high) / 2, (high - low) / 2
        return (high - low) * sum(weight * height(middle + half * node) for node, weight in _LOBATTO)

    pieces = [(low, high, rule(low, high)) for low, high in itertools.pairwise(map(math.log, offsets))]
    total = 0.0
    for _ in range(_MAX_HALVINGS):
        if not pieces:
            return total
        low, high, whole = pieces.pop()
        middle = (low + high) / 2
        left, right = rule(low, middle), rule(middle, high)
        if not math.isfinite(left + right):
            break
        if abs(left + right - whole) <= max(tolerance, 1e-11 * abs(whole)):
            total += left + right
        else:
            pieces += [(low, middle, left), (middle, high, right)]
    raise ValueError("has no finite integral")


_LOG_PIECES = (-400, -100, -30, -10, -4, -2, -1, 0)
_CHECKS = 100


@functools.lru_cache(maxsize=4096)
def cumulative_hazard(hazard: Expr, low: float, high: float) -> float:
    """The hazard's integral between two ages, or a ValueError that completes 'The formula …'."""
    function, span = function_of(hazard), high - low

    def checked(time: float) -> float:
        value = function(time)
        if not 0 <= value < math.inf:
            found = "negative" if value < 0 else "not a finite number"
            raise ValueError(f"is {found} at t = {time:.3g}, so it is no hazard rate up to t = {high:.3g}")
        return value

    size = span * sum(checked(low + span * (step + 1) / _CHECKS) for step in range(_CHECKS)) / _CHECKS
    # A hazard may be infinite at age 0, and a power of t may run out of floats before that.
    offsets = [x for log in _LOG_PIECES if math.isfinite(function(low + (x := span * math.exp(log))))]
    total = integral(checked, low, offsets, 1e-10 * size)
    if offsets[0] * function(low + offsets[0]) > 1e-8 * total:
        raise ValueError("has no finite integral from t = 0, so every unit would fail at once")
    return total
