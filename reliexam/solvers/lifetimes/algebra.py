"""The algebra that keys show, by sympy.

A formula's numbers are replaced by symbols, so each shape of formula is derived once and its numbers are put back
for each variant. sympy is asked only what it answers at once: where no such rule fits, the result is None.
"""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from reliexam.expressions import Expr, Node, Num, Sym
from reliexam.expressions.tree import map_leaves
from reliexam.solvers.lifetimes.formulas import cumulative_hazard, function_of
from reliexam.solvers.lifetimes.life import Lifetime

_KEPT = (0, 1, 2, 3, 4, 6)
"""Numbers that stay in a shape, because formulas simplify on account of them."""


def density(life: Lifetime) -> Expr | None:
    """f(t) = −R′(t)."""
    return _derived("density", life.formula)


def hazard(life: Lifetime) -> Expr | None:
    """f(t)/R(t), simplified."""
    return _derived("hazard", life.formula)


def log_survival(life: Lifetime, *, over_time: bool = False) -> Expr:
    """Λ(t) = −ln R(t), or Λ(t)/t."""
    plain = Expr.parse("-ln(R)/t" if over_time else "-ln(R)").substitute(R=life.formula)
    found = _derived("mean_hazard" if over_time else "log_survival", life.formula)
    return found if found and _agrees(found, life.median, function_of(plain)(life.median)) else plain


def antiderivative(life: Lifetime) -> Expr | None:
    """An antiderivative of R(t) whose values at the start and the end of life give `life.area`."""
    found = _derived("antiderivative", life.formula)
    if found is None:
        return None
    last = function_of(found)(life.end) if life.end < math.inf else 0.0
    return found if math.isclose(last - function_of(found)(life.start), life.area, rel_tol=1e-6) else None


def integrated_hazard(rate: Expr, time: float) -> tuple[Expr, Expr] | None:
    """Λ(t) and R(t) from a hazard rate that is valid up to this time."""
    total, survival = _derived("integral", rate), _derived("survival", rate)
    if total and survival and _agrees(total, time, cumulative_hazard(rate, 0.0, time)):
        return total, survival
    return None


def _agrees(formula: Expr, time: float, value: float) -> bool:
    """A rule can take the wrong branch of a logarithm for some numbers, so each result is checked."""
    return math.isclose(function_of(formula)(time), value, rel_tol=1e-6)


@functools.lru_cache(maxsize=4096)
def _derived(rule: str, formula: Expr) -> Expr | None:
    from reliexam.solvers.lifetimes.writing import written

    names: dict[float, str] = {}

    def lettered(leaf: Num | Sym) -> Node:
        if isinstance(leaf, Sym) or leaf.value in _KEPT:
            return leaf
        return Sym(names.setdefault(leaf.value, f"c{len(names):03}"))

    general = _for_shape(rule, map_leaves(formula.tree, lettered))
    try:
        return None if general is None else written(general, {name: Fraction(repr(x)) for x, name in names.items()})
    except (NotImplementedError, ZeroDivisionError):
        return None


@functools.lru_cache(maxsize=1024)
def _for_shape(rule: str, shape: Node) -> Any:
    from reliexam.solvers.lifetimes import calculus

    derive: Callable[[Any], Any] = getattr(calculus, rule)
    try:
        return derive(calculus.from_tree(shape))
    except (NotImplementedError, RecursionError):
        return None
