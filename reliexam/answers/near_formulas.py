"""Whether a formula is right but for one sign or one coefficient."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

from reliexam.answers.equivalence import Point, values_at
from reliexam.answers.kind import Partial
from reliexam.expressions import Expr, Node, Num, Sym
from reliexam.expressions.evaluate import Compiled, compiled
from reliexam.expressions.tree import Call, call, number
from reliexam.messages import Marked

ONE_FAULT = Partial(0.5, Marked.ONE_FAULT())
_MOST_PLACES = 80
_FACTOR = "#"


def has_one_fault(answer: Expr, key: Expr, points: Sequence[Point], is_right: Callable[[Expr], bool]) -> bool:
    """Each term and number is multiplied in turn by whatever makes the formula right at one point."""
    values = zip(points, values_at(answer, points), values_at(key, points), strict=True)
    gaps = [(p, true) for p, mine, true in values if math.isfinite(true) and not math.isclose(mine, true, rel_tol=1e-4)]
    if not gaps:
        return False
    for place in itertools.islice(_places(answer.tree), _MOST_PLACES):
        loose = compiled(place(Sym(_FACTOR)))
        factor = _solve(loose, *gaps[len(gaps) // 2])
        if factor is None or abs(factor) < 1e-3:
            continue
        ends = (gaps[0], gaps[len(gaps) // 4], gaps[-1])
        if all(math.isclose(_value(loose, point, factor), true, rel_tol=0.05) for point, true in ends):
            is_whole = math.isclose(factor, round(factor), rel_tol=0.01)
            if is_right(Expr(place(number(round(factor) if is_whole else factor)))):
                return True
    return False


def _value(loose: Compiled, point: Point, factor: float) -> float:
    try:
        return float(loose({**point, _FACTOR: factor}))
    except (ArithmeticError, ValueError, TypeError):
        return math.nan


def _places(node: Node, is_term: bool = True) -> Iterator[Callable[[Node], Node]]:
    """Each way to put a factor in: before a term of a sum, a function's argument or a number, but not an exponent."""
    if is_term or isinstance(node, Num):
        yield lambda factor: call("mul", factor, node)
    if not isinstance(node, Call):
        return
    for at, arg in enumerate(node.args):
        is_exponent = node.op == "pow" and at == 1
        if isinstance(arg, Num) and (is_exponent or (is_term and node.op in ("mul", "neg", "div"))):
            continue
        for place in _places(arg, node.op not in ("mul", "neg", "div", "pow")):
            yield _within(node, at, place)
        if is_exponent:
            yield _within(node, at, lambda factor, arg=arg: call("mul", factor, arg))  # type: ignore[misc]


def _within(node: Call, at: int, place: Callable[[Node], Node]) -> Callable[[Node], Node]:
    return lambda factor: Call(node.op, (*node.args[:at], place(factor), *node.args[at + 1 :]))


def _solve(loose: Compiled, point: Point, true: float) -> float | None:
    """By the secant method, after trying a plain change of sign."""

    def gap(factor: float) -> float:
        return _value(loose, point, factor) - true

    if abs(gap(-1)) <= 5e-3 * abs(true):
        return -1
    old, new, old_gap = 1.0, 0.9, gap(1)
    for _ in range(9):
        if not math.isfinite(new_gap := gap(new)) or not math.isfinite(old_gap) or new_gap == old_gap:
            return None
        if abs(new_gap) <= 1e-5 * abs(true) + 1e-15:
            return new
        old, new, old_gap = new, new - new_gap * (new - old) / (new_gap - old_gap), new_gap
    return None
