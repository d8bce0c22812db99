"""A lecturer's formula, checked and ready to be worked out."""

import itertools
import math
import operator
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from reliexam.authoring.domains import MAX_LIST
from reliexam.errors import counted, did_you_mean
from reliexam.expressions import authored
from reliexam.expressions.tree import Call, Node, Num, Sym, call, number
from reliexam.solvers.quadrature import integral
from reliexam.solvers.roots import only_root
from reliexam.toml_problems import work
from reliexam.toml_problems.functions import FUNCTIONS, OPERATORS, Function, is_same, whole_numbers

Read = Callable[[str], Any]
"""It gives the value of a name."""
COMPARISONS = ("=", "≠", "<", ">", "≤", "≥")
_OVER_A_VARIABLE: dict[str, Callable[..., float]] = {
    "root": only_root,
    "integral": integral,
    "sum": lambda function, first, last: math.fsum(map(function, whole_numbers(first, last))),
    "product": lambda function, first, last: math.prod(map(function, whole_numbers(first, last)), start=1.0),
}
_ALL = FUNCTIONS | OPERATORS
_NAMES = {*FUNCTIONS, *_OVER_A_VARIABLE}


class LazyValues(dict[str, Any]):
    """The values of names, each read when it is first needed."""

    def __init__(self, read: Read) -> None:
        self._read = read

    def __missing__(self, name: str) -> Any:
        value = self._read(name)
        if type(value) is tuple and value and type(value[0]) is int:
            value = tuple(map(float, value))
        self[name] = value = float(value) if type(value) is int else value
        return value


_Compiled = Callable[[LazyValues], Any]


@dataclass(frozen=True)
class AuthorFormula:
    tree: Node
    names: frozenset[str] = field(init=False)
    _compiled: _Compiled = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", frozenset(free_names(self.tree)))
        object.__setattr__(self, "_compiled", _charged(self.tree))

    @staticmethod
    def read(source: Any, names: Collection[str]) -> "AuthorFormula":
        """`source` is text, a number, or a list of those. Raises ValueError with the cause."""
        if isinstance(source, list) and 0 < len(source) <= MAX_LIST and not any(type(each) is list for each in source):
            return AuthorFormula(Call("list", tuple(AuthorFormula.read(each, names).tree for each in source)))
        if type(source) in (int, float) and abs(source) < 1e300:
            return AuthorFormula(number(source))
        if not isinstance(source, str):
            raise ValueError(f"it must be a formula in quotes, or a number, not {source!r:.60}")
        formula = AuthorFormula(_checked(authored.parse(source, names, _NAMES), names))
        if unknown := sorted(formula.names - set(names)):
            raise ValueError(f"there is no '{unknown[0][:30]}'. {did_you_mean(unknown[0][:30], names).rstrip('.')}")
        return formula

    def __call__(self, read: Read) -> Any:
        """Raises ValueError with the cause."""
        try:
            value = work.as_one_formula(self._compiled, LazyValues(read))
        except work.FormulaTooSlow:
            raise ValueError("it takes too much work. Use shorter lists, and fewer roots and integrals") from None
        except ZeroDivisionError:
            raise ValueError("it divides by zero") from None
        except OverflowError:
            raise ValueError("a number in it grows too large") from None
        except TypeError:
            raise ValueError("it has text or a list where one number belongs") from None
        if any(isinstance(item, float) and not math.isfinite(item) for item in as_items(value)):
            raise ValueError("its value is not a finite number")
        return value


def as_items(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def variable_of(node: Node) -> str:
    """The x of root(formula, x, low, high) and its like; empty for any other node."""
    is_over = isinstance(node, Call) and node.op.removesuffix(" over") in _OVER_A_VARIABLE and node.op not in FUNCTIONS
    return node.args[1].name if is_over else ""  # type: ignore[union-attr]


def nodes(node: Node) -> Iterator[Node]:
    yield node
    if isinstance(node, Call) and node.op != "text":
        for arg in node.args:
            yield from nodes(arg)


def free_names(node: Node) -> Iterator[str]:
    if isinstance(node, Sym):
        yield node.name
    elif isinstance(node, Call) and node.op != "text":
        variable = variable_of(node)
        for at, arg in enumerate(node.args):
            yield from (name for name in free_names(arg) if at > 1 or name != variable)


def _checked(node: Node, names: Collection[str]) -> Node:
    """Count each function's arguments, and tell a sum over a variable from a sum of four numbers."""
    if not isinstance(node, Call) or node.op in ("text", "inf"):
        return node
    op, args = node.op, tuple(_checked(arg, names) for arg in node.args)
    runs = len(args) == 4 and isinstance(args[1], Sym) and args[1].name in set(free_names(args[0]))
    if op in _OVER_A_VARIABLE and runs:
        if op == "root" and isinstance(args[0], Call) and args[0].op == "=":
            args = (call("add", args[0].args[0], call("neg", args[0].args[1])), *args[1:])
        return Call(f"{op} over" if op in FUNCTIONS else op, args)
    if op not in _ALL:
        raise ValueError(f"write {op}(formula, x, low, high), with the variable x itself in the formula")
    wanted = _ALL[op].arguments
    most = wanted.count(",") + 1
    if "…" not in wanted and not most - wanted.count("?") <= len(args) <= most:
        raise ValueError(f"write {op}({wanted.replace('?', '')}), which has {counted(most, 'argument')}")
    return Call("sqrt" if op == "√" else op, args)


def _charged(node: Node) -> _Compiled:
    compiled = _compile(node)
    cost = sum(_ALL[each.op].cost if isinstance(each, Call) and each.op in _ALL else 1 for each in nodes(node))

    def charged(scope: LazyValues) -> Any:
        work.spend(cost)
        return compiled(scope)

    return charged


def _compile(node: Node) -> _Compiled:
    if isinstance(node, Num):
        return lambda _: node.value
    if isinstance(node, Sym):
        return operator.itemgetter(node.name)
    if node.op == "text":
        return lambda _: node.args[0].name  # type: ignore[union-attr]
    if variable := variable_of(node):
        return _over(_OVER_A_VARIABLE[node.op.removesuffix(" over")], variable, node)
    op, function, args = node.op, _ALL[node.op], [_compile(arg) for arg in node.args]
    if op == "if":

        def branch(scope: LazyValues) -> Any:
            """The other branch is not worked out, since it may have no value."""
            if isinstance(test := args[0](scope), bool):
                return args[1 if test else 2](scope)
            return _apply(op, function, [test, args[1](scope), args[2](scope)])

        return branch
    if op in ("min", "max") and len(args) > 1:
        function = function._replace(takes_lists=False)
    return lambda scope: _apply(op, function, [arg(scope) for arg in args])


def _apply(op: str, function: Function, args: list[Any]) -> Any:
    if tuple in map(type, args):
        lengths = [len(arg) for arg in args if type(arg) is tuple]
        work.spend((function.cost + 1) * (sum(lengths) + len(args) * max(lengths)))
        if not function.takes_lists:
            if len(set(lengths)) > 1:
                raise ValueError(f"it joins lists of {min(lengths)} and {max(lengths)} items")
            columns = (arg if type(arg) is tuple else (arg,) * lengths[0] for arg in args)
            return tuple([_apply(op, function, list(row)) for row in zip(*columns, strict=True)])
    try:
        value = function.apply(*args)
    except (ArithmeticError, ValueError) as error:
        says_nothing = str(error) in ("", "math domain error")  # Python's math module has no class for this.
        if isinstance(error, ZeroDivisionError | OverflowError) or not says_nothing:
            raise
        shown = ", ".join(f"{arg:.6g}" for arg in args)
        raise ValueError(f"{op}({shown}) has no value") from None
    if type(value) is tuple:
        work.spend(len(value))
    return value


def _over(solve: Callable[..., float], variable: str, node: Call) -> _Compiled:
    body, low, high = _charged(node.args[0]), _compile(node.args[2]), _compile(node.args[3])
    joints = [_compile(joint) for joint in _joints(node.args[0], variable)] if solve is integral else []

    def solved(scope: LazyValues) -> float:
        inner = LazyValues(scope.__getitem__)

        def function(x: float) -> float:
            inner[variable] = x
            return body(inner) + 0.0  # type: ignore[no-any-return]

        work.spend(200)
        first, last = low(scope) + 0.0, high(scope) + 0.0
        places = {joint(scope) + 0.0 for joint in joints}
        if inside := sorted(x for x in places if first < x < last):
            return math.fsum(solve(function, *ends) for ends in itertools.pairwise([first, *inside, last]))
        return solve(function, first, last)

    return solved


def _joints(body: Node, variable: str) -> Iterator[Node]:
    """What the variable is compared with. A formula in pieces is integrated piece by piece, so that none is missed."""
    for node in nodes(body):
        if isinstance(node, Call) and node.op in COMPARISONS and Sym(variable) in node.args:
            yield from (arg for arg in node.args if set(free_names(arg)) <= set(free_names(body)) - {variable})


def closest_call(formula: AuthorFormula, read: Read) -> float:
    """By what share a number would have to be off to turn a comparison, a floor, a ceiling or a rounding."""
    shares = [math.inf]
    for node in nodes(formula.tree):
        if not isinstance(node, Call) or node.op not in (*COMPARISONS, "floor", "ceil", "round"):
            continue
        if not set(free_names(node)) <= formula.names or all(isinstance(arg, Num | Sym) for arg in node.args):
            continue  # What is printed or pinned is not rounded, and a student's own steps are tried by pinning.
        try:
            a, *rest = (AuthorFormula(arg)(read) for arg in node.args)
        except ValueError:
            continue
        if not all(type(each) is float for each in (a, *rest)) or (rest and node.op == "round"):
            continue
        turning_point = math.floor(a) + 0.5 if node.op == "round" else round(a)
        low, high = sorted((a, rest[0] if rest else turning_point))
        if not is_same(low, high) and (rest or abs(a) < 100):
            size = 1 - low if low > 0.5 and high < 1 else max(abs(low), abs(high))
            shares.append((high - low) / size)
    return min(shares)
