"""The tree of a formula."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

Op = str
"""add, mul, neg, div, pow, exp, ln, log10, sqrt, gamma, factorial, binomial, min or max. A lecturer has more."""


@dataclass(frozen=True)
class Num:
    """A finite number, never negative: a minus sign is a `neg` call."""

    value: float
    figures: int | None = field(default=None, compare=False)
    """The significant figures that were typed; None if it was computed."""


@dataclass(frozen=True)
class Sym:
    """A symbol, named without any underscore: t, λ, λa, x1."""

    name: str


@dataclass(frozen=True)
class Call:
    """An operation. add, mul, min and max take two or more arguments; div, pow and binomial two; the rest one."""

    op: Op
    args: tuple["Node", ...]


Node = Num | Sym | Call


def call(op: Op, *args: Node) -> Call:
    """An operation, with a leading sum in a sum or product in a product spliced in to keep the tree shallow."""
    first = args[0]
    if op in ("add", "mul") and isinstance(first, Call) and first.op == op:
        return Call(op, (*first.args, *args[1:]))
    return Call(op, args)


def number(value: float) -> Node:
    return call("neg", Num(float(-value))) if value < 0 else Num(abs(float(value)))


def leaves(node: Node) -> Iterator[Num | Sym]:
    """The numbers and symbols, from left to right."""
    if isinstance(node, Call):
        for arg in node.args:
            yield from leaves(arg)
    else:
        yield node


def map_leaves(node: Node, change: Callable[[Num | Sym], Node]) -> Node:
    """The tree with each number and symbol changed, from left to right."""
    if isinstance(node, Call):
        return call(node.op, *(map_leaves(arg, change) for arg in node.args))
    return change(node)


def count_figures(literal: str) -> int:
    """The significant figures in a number such as 0.0120 or 1.20e-2."""
    return len(literal.lower().partition("e")[0].replace(".", "").lstrip("+-0"))
