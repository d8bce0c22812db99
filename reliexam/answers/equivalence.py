"""Whether two formulas are the same function but for rounding; or but for one sign or one coefficient.

A tolerance on the values cannot tell: a rate rounded to three figures moves exp(-λt) by several percent in the tail,
while a wrong high power moves a polynomial by far less. So each rounded number may move within its own rounding, and
the formulas must then agree almost exactly, at every point at once.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from reliexam.answers.kind import BASE_TOLERANCE, Partial, last_place
from reliexam.expressions import Expr, Node, Num, Sym
from reliexam.expressions.evaluate import FLOATS, Compiled, Operations, compiled
from reliexam.expressions.tree import Call, call, map_leaves, number
from reliexam.messages import Marked

Point = Mapping[str, float]
Slack = Callable[[Num], float]
Array = Any

MAX_ROUNDED_NUMBERS = 60
_AGREEMENT = 1e-5
_FLOAT_NOISE = 1e-12
_ITERATIONS = 12


def _half_unit(value: float, figures: int) -> float:
    return 0.5 * last_place(value, figures)


def honest_slack(literal: Num) -> float:
    """How far a typed number may be from the true one. The 2 in 2λt is exact; the 2 in 2.00 is not."""
    value = literal.value
    if value == 0 or (value.is_integer() and value < 10 and (literal.figures or 0) < 3):
        return 0.0
    rounding = _half_unit(value, 3)
    return rounding if value.is_integer() else max(rounding, BASE_TOLERANCE * min(value, 10 * abs(1 - value)))


def short_slack(literal: Num) -> float:
    """The same, for a student who may have kept only two figures."""
    coarse = literal.figures == 2 and not literal.value.is_integer()
    return _half_unit(literal.value, 2) if coarse else honest_slack(literal)


def _key_slack(literal: Num) -> float:
    """A key's decimals may themselves have been rounded for printing."""
    figures = literal.figures or 0
    return _half_unit(literal.value, figures) if 4 <= figures < 10 and not literal.value.is_integer() else 0.0


def values_at(formula: Expr, points: Sequence[Point], **more: float) -> list[float]:
    """The value at each point; NaN where there is none."""
    values = []
    for point in points:
        try:
            values.append(formula(**point, **more))
        except (ArithmeticError, ValueError):
            values.append(math.nan)
    return values


def same_function(answer: Expr, key: Expr, points: Sequence[Point], slack: Slack = honest_slack) -> bool:
    """Whether they agree wherever the key has a value, once the answer's numbers have moved within their slack."""
    if answer == key:
        return True
    known = [
        (point, value) for point, value in zip(points, values_at(key, points), strict=True) if not math.isnan(value)
    ]
    if not known:
        return False
    points, truth = [point for point, _ in known], [value for _, value in known]
    probability = all(0 <= value <= 1 + _FLOAT_NOISE for value in truth)
    noise = _FLOAT_NOISE * min(1.0, max(map(abs, truth))) + 1e-300
    allowed = [_AGREEMENT * (min(x, abs(1 - x)) if probability else abs(x)) + noise for x in truth]
    gaps = [(x - true) / room for x, true, room in zip(values_at(answer, points), truth, allowed, strict=True)]
    if all(abs(gap) <= 1 for gap in gaps):
        return True
    loose: list[tuple[float, float]] = []
    answer, key = _loosened(answer, slack, loose), _loosened(key, _key_slack, loose)
    if not 0 < len(loose) <= MAX_ROUNDED_NUMBERS or not all(map(math.isfinite, gaps)):
        return False

    import numpy as np

    numbers, slacks = np.array(loose).T
    answers, keys = (_at_once(formula, points) for formula in (answer, key))

    def gaps_after(moves: Array) -> Array:
        moved = numbers + moves * slacks
        return (answers(moved) - keys(moved)) / allowed

    return _can_close(gaps_after, len(loose))


def _at_once(formula: Expr, points: Sequence[Point]) -> Callable[[Array], Array]:
    """A function that takes rows of values for a loosened formula's numbers, and gives its values at the points."""
    import numpy as np

    operations: Operations = {
        **FLOATS, "pow": np.power, "exp": np.exp, "ln": np.log, "log10": np.log10, "sqrt": np.sqrt,
        "min": np.minimum, "max": np.maximum,
    }  # fmt: skip
    evaluate = compiled(formula.tree, operations, np.float64)
    columns = {name: np.array([point[name] for point in points], dtype=float) for name in points[0]}

    def values(rows: Array) -> Array:
        names = [f"#{i}" for i in range(rows.shape[1])]
        try:
            with np.errstate(all="raise", under="ignore"):
                result = evaluate(columns | dict(zip(names, rows.T[:, :, None], strict=True)))
            return np.broadcast_to(result, (len(rows), len(points)))
        except (ArithmeticError, TypeError, ValueError):
            # Arrays have no gamma function, and no wide arithmetic for working that outgrows a float.
            return np.array([values_at(formula, points, **dict(zip(names, row, strict=True))) for row in rows.tolist()])

    return values


def _loosened(formula: Expr, slack: Slack, loose: list[tuple[float, float]]) -> Expr:
    """The formula with a symbol for each number that may move. Its value and its slack are added to `loose`."""

    def change(leaf: Num | Sym) -> Node:
        if isinstance(leaf, Sym) or not (room := slack(leaf)):
            return leaf
        loose.append((leaf.value, room))
        return Sym(f"#{len(loose) - 1}")

    return Expr(map_leaves(formula.tree, change))


def _can_close(gaps_after: Callable[[Array], Array], count: int) -> bool:
    """Whether moves between -1 and 1 bring every gap within 1: Gauss-Newton, with each step a bounded least squares."""
    import numpy as np

    moves, step = np.zeros(count), 1e-4
    worst = math.inf
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            found = gaps_after(moves + step * np.eye(count + 1, count, k=-1))  # As they are, then with each nudged.
            gaps, slopes = found[0], (found[1:] - found[0]).T / step
            before, worst = worst, float(np.abs(gaps).max())
            if worst <= 1 or not worst < 0.99 * before:
                break
            # Most wrong answers end here: no move could come near closing the gap.
            if not np.abs(slopes).max() < 1e100 or (np.abs(gaps) > 10 * np.abs(slopes).sum(axis=1) + 10).any():
                break
            free = np.ones(count, dtype=bool)
            goal, moves = slopes @ moves - gaps, moves.copy()
            while free.any():
                # The extra rows pull each move towards 0, which settles those that the points cannot tell apart.
                rows = np.vstack([slopes[:, free], 0.1 * np.eye(free.sum())])
                rest = np.concatenate([goal - slopes[:, ~free] @ moves[~free], np.zeros(free.sum())])
                moves[free] = np.linalg.lstsq(rows, rest, rcond=None)[0]
                if abs(moves[furthest := np.abs(moves).argmax()]) <= 1:
                    break
                moves[furthest], free[furthest] = np.sign(moves[furthest]), False
    return worst <= 1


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
    """It tries a plain change of sign, and then the secant method."""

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
