"""Limits on the work that formulas may take. It is counted in operations, so it is the same on every computer."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from reliexam.errors import InputError

T = TypeVar("T")

FOR_A_FORMULA = 1_000_000
FOR_A_VARIANT = 10_000_000
"""This allowance covers all the draws and solutions that it takes to find a fair variant."""


class TooMuchWork(InputError):
    """Unlike other faults in a draw, it is not worth another try."""


class FormulaTooSlow(TooMuchWork):
    """One formula has used up its own allowance."""


class _Allowance(threading.local):
    in_all = for_formula = math.inf


_allowance = _Allowance()


def spend(operations: float) -> None:
    _allowance.in_all -= operations
    _allowance.for_formula -= operations
    if _allowance.in_all < 0 or _allowance.for_formula < 0:
        kind = TooMuchWork if _allowance.in_all < 0 else FormulaTooSlow
        raise kind("its formulas take too much work. Use shorter lists, and fewer roots and integrals.")


@contextmanager
def limited(operations: float) -> Iterator[None]:
    before = _allowance.in_all
    _allowance.in_all = start = min(before, operations)
    try:
        yield
    finally:
        _allowance.in_all = before - (start - _allowance.in_all)


def as_one_formula(work_out: Callable[[T], Any], scope: T) -> Any:
    """The steps that it reads have their own allowance, so it does not matter which are known already."""
    before, _allowance.for_formula = _allowance.for_formula, FOR_A_FORMULA
    try:
        return work_out(scope)
    finally:
        _allowance.for_formula = before
