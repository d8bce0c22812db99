"""The value of a tree: quickly in floats, or in decimals where the working outgrows a float."""

import decimal
import math
import operator
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from reliexam.expressions.tree import Call, Node, Num, Op, Sym
from reliexam.messages import BadFormula

MAX_FACTORIAL = 1_000_000

Compiled = Callable[[Mapping[str, Any]], Any]
Operations = Mapping[Op, Callable[..., Any]]

_WIDE = decimal.Context(prec=34, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_LARGEST_FLOAT_GAMMA = 171


def _wide_gamma(x: Decimal) -> Decimal:
    if x > MAX_FACTORIAL + 1:
        raise OverflowError
    return Decimal(math.gamma(x)) if x <= _LARGEST_FLOAT_GAMMA else Decimal(math.lgamma(x)).exp()


def _operations(gamma: Callable[[Any], Any], own: Operations) -> Operations:
    return {
        "add": operator.add,
        "mul": operator.mul,
        "neg": operator.neg,
        "div": operator.truediv,
        "min": min,
        "max": max,
        "gamma": gamma,
        "factorial": lambda n: gamma(n + 1),
        "binomial": lambda n, k: gamma(n + 1) / gamma(k + 1) / gamma(n - k + 1),
        **own,
    }


FLOATS = _operations(
    math.gamma, {"pow": math.pow, "exp": math.exp, "ln": math.log, "log10": math.log10, "sqrt": math.sqrt}
)
_DECIMALS = _operations(
    _wide_gamma,
    {
        "pow": lambda base, power: base**power if power else Decimal(1),
        "exp": Decimal.exp,
        "ln": Decimal.ln,
        "log10": Decimal.log10,
        "sqrt": Decimal.sqrt,
    },
)


def compiled(node: Node, operations: Operations = FLOATS, convert: Callable[[float], Any] = float) -> Compiled:
    """A function from the symbols' values to the tree's, in the arithmetic of `operations`."""
    if isinstance(node, Num):
        value = convert(node.value)
        return lambda _: value
    if isinstance(node, Sym):
        return operator.itemgetter(node.name)
    apply = operations[node.op]
    if node.op == "mul" and operations is FLOATS and (product := _product(node.args)):
        return product
    first, *rest = (compiled(arg, operations, convert) for arg in node.args)
    if not rest:
        return lambda values: apply(first(values))
    if len(rest) == 1:
        second = rest[0]
        return lambda values: apply(first(values), second(values))

    def fold(values: Mapping[str, Any]) -> Any:
        result = first(values)
        for arg in rest:
            result = apply(result, arg(values))
        return result

    return fold


def _product(factors: tuple[Node, ...]) -> Compiled | None:
    """A number times two symbols, as in −2λt, is most of what gets evaluated."""
    match factors:
        case Call("neg", (Num(size),)), Sym(first), Sym(second):
            return lambda values: -size * values[first] * values[second]
        case Call("neg", (Sym(first),)), Sym(second):
            return lambda values: -values[first] * values[second]
    return None


def _decimal(x: float) -> Decimal:
    return Decimal(repr(float(x)))


def wide_value(node: Node, values: Mapping[str, float]) -> float:
    """The value, however large or small the working gets. The result itself must fit a float."""
    try:
        with decimal.localcontext(_WIDE):
            result = float(compiled(node, _DECIMALS, _decimal)({name: _decimal(x) for name, x in values.items()}))
    except ZeroDivisionError:
        raise ZeroDivisionError(BadFormula.DIVIDES_BY_ZERO()) from None
    except (decimal.Overflow, OverflowError):
        raise OverflowError(BadFormula.POWER_TOO_LARGE()) from None
    except (decimal.InvalidOperation, ValueError):
        raise ValueError(BadFormula.NOT_REAL()) from None
    if not math.isfinite(result):
        raise OverflowError(BadFormula.VALUE_TOO_LARGE())
    return result
