"""The functions that a lecturer's formula may use, and what each does with a list."""

import itertools
import math
import operator
import statistics
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from reliexam.authoring.domains import MAX_LIST
from reliexam.solvers.probability import chi_square_quantile, normal_cdf, normal_quantile

_NOISE = 1e-11
"""This is relative. 0.1 × 30 is a hair over 3 in floating point, and its ceiling must still be 3."""


class Function(NamedTuple):
    apply: Callable[..., Any]
    arguments: str
    """The arguments as the manual writes them. One that ends in ? may be left out, and … stands for any number."""
    cost: int = 1
    takes_lists: bool = False
    """A function that takes no lists is applied to each item."""


def is_same(a: Any, b: Any) -> bool:
    if isinstance(a, str) != isinstance(b, str):
        raise TypeError
    return bool(a == b if isinstance(a, str) else math.isclose(a, b, rel_tol=_NOISE))


def _snapped(x: float) -> float:
    return round(x) if math.isclose(x, round(x), rel_tol=_NOISE, abs_tol=_NOISE / 100) else x


def _whole(x: float, what: str) -> int:
    if (whole := _snapped(x)) != int(whole):
        raise ValueError(f"{what} must be a whole number, not {x:.6g}. To draw one, add step = 1")
    return int(whole)


def _round(x: float, decimals: float = 0) -> float:
    """A half goes away from 0, as it does on a calculator."""
    scale = 10.0 ** _whole(decimals, "the number of decimals")
    return math.copysign(float(f"{math.floor(_snapped(abs(x) * scale + 0.5)) / scale:.15g}"), x)


def _unbounded(function: Callable[..., float]) -> Callable[..., float]:
    """An overflow becomes infinity, so that 1/(1 + e^1000) is 0."""

    def apply(*args: float) -> float:
        try:
            return function(*args)
        except OverflowError:
            if args[0] < 0:
                raise
            return math.inf

    return apply


def _special(name: str, *args: float) -> float:
    import scipy.special

    return _a_number(float(getattr(scipy.special, name)(*(arg + 0.0 for arg in args))))


def _a_number(value: float) -> float:
    if math.isnan(value):
        raise ArithmeticError
    return value


def _inside(p: float) -> float:
    if not 0 < p < 1:
        raise ValueError(f"a quantile needs a probability between 0 and 1, not {p:.6g}")
    return p


def _poisson_cdf(k: float, mean: float) -> float:
    return _special("pdtr", math.floor(_snapped(k)), mean) if _snapped(k) >= 0 else 0.0


def _binomial_cdf(k: float, n: float, p: float) -> float:
    """n need not be whole, so that a root can find a sample size."""
    if not (0 <= p <= 1 and n >= 0):
        raise ArithmeticError
    k = math.floor(_snapped(k))
    return 0.0 if k < 0 else 1.0 if k >= n else _special("betainc", n - k, k + 1, 1 - p)


def _binomial(n: float, k: float) -> float:
    whole = _whole(n, "the n of binomial(n, k)"), _whole(k, "the k of binomial(n, k)")
    return float(math.comb(*whole)) if whole[0] <= MAX_LIST else _special("comb", *whole)


def _items(args: Sequence[Any]) -> list[Any]:
    return [item for arg in args for item in (arg if isinstance(arg, tuple) else (arg,))]


def _of_all(reduce: Callable[[list[float]], Any], cost: int = 1) -> Function:
    return Function(lambda *args: reduce([item + 0.0 for item in _items(args)]), "list…", cost, takes_lists=True)


def _sd(items: list[float]) -> float:
    if len(items) < 2:
        raise ValueError("sd needs at least two numbers")
    mean = statistics.fmean(items)
    return math.sqrt(math.fsum((item - mean) ** 2 for item in items) / (len(items) - 1))


def _count(*args: Any) -> float:
    """Among comparisons, only those that hold are counted."""
    return float(sum(item is not False for item in _items(args)))


def _item(items: Any, place: Any) -> Any:
    if not isinstance(items, tuple):
        raise ValueError("item needs a list, and then a place in it")
    if isinstance(place, tuple):
        return tuple(_item(items, each) for each in place)
    if not 1 <= (at := _whole(place, "the place of an item")) <= len(items):
        raise ValueError(f"there is no item {at} in a list of {len(items)}. The first is 1")
    return items[at - 1]


def _place_of(pick: Callable[[list[float]], float]) -> Callable[[list[float]], float]:
    def place(items: list[float]) -> float:
        best = pick(items)
        if len(places := [at for at, item in enumerate(items, 1) if is_same(item, best)]) > 1:
            raise ValueError(f"items {places[0]} and {places[1]} are tied")
        return float(places[0])

    return place


def _filter(items: Any, tests: Any) -> tuple[Any, ...]:
    if not (isinstance(items, tuple) and isinstance(tests, tuple) and len(items) == len(tests)):
        raise ValueError("filter needs a list, and a test of each item, as in filter(lives, lives > 500)")
    if not (kept := tuple(item for item, test in zip(items, tests, strict=True) if _truth(test))):
        raise ValueError("no item passes the filter")
    return kept


def whole_numbers(first: float, last: float) -> tuple[float, ...]:
    low, high = _whole(first, "the start of a range"), _whole(last, "the end of a range")
    if high - low >= MAX_LIST:
        raise ValueError(f"a list can have at most {MAX_LIST} items")
    return tuple(map(float, range(low, high + 1)))


def _listed(*args: Any) -> tuple[Any, ...]:
    if len(items := _items(args)) > MAX_LIST:
        raise ValueError(f"a list can have at most {MAX_LIST} items")
    return tuple(items)


def _truth(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("a test must be a comparison, such as a > b")
    return value


OPERATORS = {
    "add": Function(lambda *terms: sum(terms, 0.0), "…"),
    "mul": Function(lambda *factors: math.prod(factors, start=1.0), "…"),
    "neg": Function(operator.neg, "x"),
    "div": Function(operator.truediv, "a, b"),
    "=": Function(is_same, "a, b"),
    "≠": Function(lambda a, b: not is_same(a, b), "a, b"),
    "<": Function(lambda a, b: a - b < 0 and not is_same(a, b), "a, b"),
    ">": Function(lambda a, b: a - b > 0 and not is_same(a, b), "a, b"),
    "≤": Function(lambda a, b: a - b < 0 or is_same(a, b), "a, b"),
    "≥": Function(lambda a, b: a - b > 0 or is_same(a, b), "a, b"),
    "and": Function(lambda *tests: all(map(_truth, tests)), "…"),
    "or": Function(lambda *tests: any(map(_truth, tests)), "…"),
    "not": Function(lambda test: not _truth(test), "test"),
    "list": Function(_listed, "…", takes_lists=True),
    "inf": Function(lambda: math.inf, ""),
    "√": Function(math.sqrt, "x"),
}
FUNCTIONS = {
    "exp": Function(_unbounded(math.exp), "x"),
    "ln": Function(math.log, "x"),
    "log10": Function(math.log10, "x"),
    "sqrt": Function(math.sqrt, "x"),
    "pow": Function(_unbounded(math.pow), "x, power"),
    "gamma": Function(math.gamma, "x"),
    "factorial": Function(lambda n: math.gamma(_whole(n, "the n of n!") + 1), "n"),
    "binomial": Function(_binomial, "n, k", 30),
    "abs": Function(math.fabs, "x"),
    "floor": Function(lambda x: float(math.floor(_snapped(x))), "x"),
    "ceil": Function(lambda x: float(math.ceil(_snapped(x))), "x"),
    "round": Function(_round, "x, decimals?", 3),
    "if": Function(lambda test, a, b: a if _truth(test) else b, "test, a, b"),
    "min": _of_all(min),
    "max": _of_all(max),
    "sum": _of_all(math.fsum),
    "product": _of_all(lambda items: math.prod(items, start=1.0)),
    "mean": _of_all(statistics.fmean),
    "median": _of_all(statistics.median),
    "sd": _of_all(_sd),
    "count": Function(_count, "list…", takes_lists=True),
    "sort": _of_all(lambda items: _listed(*sorted(items))),
    "cumsum": _of_all(lambda items: _listed(*itertools.accumulate(items))),
    "cumproduct": _of_all(lambda items: _listed(*itertools.accumulate(items, operator.mul))),
    "item": Function(_item, "list, place", takes_lists=True),
    "argmin": _of_all(_place_of(min)),
    "argmax": _of_all(_place_of(max)),
    "filter": Function(_filter, "list, test", takes_lists=True),
    "range": Function(whole_numbers, "first, last", takes_lists=True),
    "normal_cdf": Function(normal_cdf, "z"),
    "normal_quantile": Function(lambda p: normal_quantile(_inside(p)), "p", 5),
    "chi2_quantile": Function(lambda p, df: _a_number(chi_square_quantile(_inside(p), df)), "p, df", 50),
    "t_quantile": Function(lambda p, df: _special("stdtrit", df, _inside(p)), "p, df", 50),
    "f_quantile": Function(lambda p, df1, df2: _special("fdtri", df1, df2, _inside(p)), "p, df1, df2", 50),
    "poisson_cdf": Function(_poisson_cdf, "k, mean", 30),
    "binomial_cdf": Function(_binomial_cdf, "k, n, p", 30),
}
