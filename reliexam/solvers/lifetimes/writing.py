"""A sympy expression with numbers for its parameters, written as a lecturer would: 0.11t², t/60, 3/t⁴."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy

from reliexam.expressions import Call, Expr, Node, Num, Sym
from reliexam.expressions.tree import Op, call
from reliexam.solvers.lifetimes.calculus import Power

Value = Fraction | Node
"""Arithmetic on plain numbers is done exactly, and all else is kept as a tree."""

_MOST_FIGURES = 7
_LARGEST_POWER = 4


def written(formula: Any, numbers: Mapping[str, Fraction]) -> Expr:
    """Raises NotImplementedError for a function that formulas do not have."""
    return Expr(_node(_FormulaWriter(numbers).value(formula)))


def _is_short(number: Fraction) -> bool:
    return Fraction(f"{float(number):.{_MOST_FIGURES}g}") == number


def _is_negative(value: Value) -> bool:
    return value < 0 if isinstance(value, Fraction) else isinstance(value, Call) and value.op == "neg"


def _negated(value: Value) -> Value:
    if isinstance(value, Fraction):
        return -value
    return value.args[0] if isinstance(value, Call) and value.op == "neg" else call("neg", value)


def _joined(op: Op, nodes: list[Node]) -> Node:
    return call(op, *nodes) if len(nodes) > 1 else nodes[0] if nodes else Num(1.0)


def _rank(node: Node) -> int:
    """Powers of t come first in a product, and exponentials last."""
    inner = node.args[0] if isinstance(node, Call) and node.op == "pow" else node
    return -1 if not isinstance(inner, Call) else inner.op in ("exp", "ln")


class _FormulaWriter:
    def __init__(self, numbers: Mapping[str, Fraction]) -> None:
        self._numbers = numbers

    def value(self, formula: Any) -> Value:
        if formula.is_Rational:
            return Fraction(formula.p, formula.q)
        if formula.is_Symbol:
            return self._numbers.get(formula.name, Sym(formula.name))
        if formula.is_Add:
            return self._sum([self.value(term) for term in formula.args])
        if formula.is_Mul or isinstance(formula, Power | sympy.Pow):
            return self._product(sympy.Mul.make_args(formula))
        if formula is sympy.E or isinstance(formula, sympy.exp):
            inner = Fraction(1) if formula is sympy.E else self.value(formula.exp)
            return call("exp", _node(inner)) if inner != 0 else Fraction(1)
        if isinstance(formula, sympy.log):
            inner = self.value(formula.args[0])
            return call("ln", _node(inner)) if inner != 1 else Fraction(0)
        raise NotImplementedError(type(formula).__name__)

    def _sum(self, terms: list[Value]) -> Value:
        constant = sum((term for term in terms if isinstance(term, Fraction)), Fraction(0))
        others = sorted((term for term in terms if not isinstance(term, Fraction)), key=lambda x: len(Expr(x).text))
        if not others:
            return constant
        return _joined("add", sorted([_node(constant), *others] if constant else others, key=_is_negative))

    def _product(self, factors: tuple[Any, ...]) -> Value:
        over, under, tops, bottoms = Fraction(1), Fraction(1), list[Node](), list[Node]()
        for factor in factors:
            is_power = isinstance(factor, Power | sympy.Pow)
            base, power = map(self.value, factor.args) if is_power else (self.value(factor), Fraction(1))
            whole = int(power) if isinstance(power, Fraction) and power.denominator == 1 else None
            if factor.is_Rational:
                over, under = over * factor.p, under * factor.q
            elif isinstance(base, Fraction) and whole is not None and abs(whole) <= _LARGEST_POWER:
                over, under = over * base ** max(whole, 0), under * base ** max(-whole, 0)
            elif whole != 0 and base != 1:
                if whole in (1, -1) and _is_negative(base):
                    over, base = -over, _negated(base)
                is_below = whole is not None and whole < 0 and (whole == -1 or len(factors) > 1)
                power = _negated(power) if is_below else power
                node = _node(base) if power == 1 else call("pow", _node(base), _node(power))
                (bottoms if is_below else tops).append(node)
        if not over or not (tops or bottoms):
            return over / under
        if over / under < 0 and _turn_a_difference(tops, bottoms):
            over = -over
        return _fraction(over, under, tops, bottoms)


def _turn_a_difference(tops: list[Node], bottoms: list[Node]) -> bool:
    """Reverse one difference to take up a minus sign, as in 2/(10 − t). A shifted age, as in −λ(t − 5), stays."""
    for nodes in (bottoms, tops):
        for place, node in enumerate(nodes):
            if not (isinstance(node, Call) and node.op == "add" and _is_negative(node.args[-1])):
                continue
            if nodes is bottoms or not isinstance(node.args[0], Sym):
                nodes[place] = _joined("add", sorted((_node(_negated(term)) for term in node.args), key=_is_negative))
                return True
    return False


def _node(value: Value) -> Node:
    return _fraction(value, Fraction(1), [], []) if isinstance(value, Fraction) else value


def _fraction(over: Fraction, under: Fraction, tops: list[Node], bottoms: list[Node]) -> Node:
    """Two numbers become one where that is exact and short. Otherwise the formula's own divisor stays: 2.7/130."""
    size = abs(over / under)
    numbers = abs(over), abs(under)
    if _is_short(size) and not (tops and numbers[0] == 1 and under.denominator == 1):
        numbers = size, Fraction(1)
    elif not all(map(_is_short, numbers)):
        numbers = size * (divisor := size.denominator if size.denominator < 1000 else 1), Fraction(divisor)
    top, bottom = _times(numbers[0], tops), _times(numbers[1], bottoms)
    node = call("div", top, bottom) if bottoms or numbers[1] != 1 else top
    return call("neg", node) if over / under < 0 else node


def _times(number: Fraction, factors: list[Node]) -> Node:
    ordered = sorted(factors, key=_rank)
    return _joined("mul", ordered if number == 1 else [Num(float(number)), *ordered])
