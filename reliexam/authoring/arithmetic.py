"""Finding the sums that a formula prints, so that a reader's calculator can be made to agree with them."""

import functools
import itertools
import re
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import NamedTuple

from reliexam.expressions import Expr

NUMBER = "\ue003"
"""Stands for each printed number in a formula's LaTeX."""

_BETWEEN_STATEMENTS = re.compile(r"\\q?quad|\\\\|,\\ |;")
_EQUALS = re.compile(r"&?=|\\approx")
_RESULT = re.compile(r"\s*x(\d+)\s*(?:\\ \\text\{[^{}]*\})?[\s.,]*")
_NORMAL = re.compile(r"\s*(1\s*-\s*)?\\Phi(?:\\left)?\((.*)\)\s*", re.DOTALL)


class Sum(NamedTuple):
    """The places are those of the numbers in the formula, from 0."""

    operands: tuple[int, ...]
    result: int
    work: Callable[[Sequence[float]], float]
    """It takes all of the formula's numbers, and may raise ArithmeticError or ValueError."""


@functools.lru_cache(maxsize=2048)
def sums_in(latex: str) -> tuple[Sum, ...]:
    counter = itertools.count()
    named = re.sub(NUMBER, lambda _: f" x{next(counter)} ", latex.replace("{,}", "."))
    found = []
    for statement in _BETWEEN_STATEMENTS.split(named):
        result = None
        for side in reversed(_EQUALS.split(statement)):
            places = tuple(map(int, re.findall(r" x(\d+) ", side)))
            if lone := _RESULT.fullmatch(side):
                result = int(lone[1])
            elif result is not None and places and (work := _work(side, places)):
                found.append(Sum(places, result, work))
    return tuple(found)


def _work(side: str, places: Sequence[int]) -> Callable[[Sequence[float]], float] | None:
    normal = _NORMAL.fullmatch(side)
    try:
        formula = Expr.parse(normal[2].replace("\\right", "") if normal else side, (f"x{place}" for place in places))
    except ValueError:
        return None

    def work(numbers: Sequence[float]) -> float:
        value = formula(**{f"x{place}": numbers[place] for place in places})
        return NormalDist().cdf(-value if normal[1] else value) if normal else value

    return work
