"""Straight lines by least squares. Keys show the sums on the way, which statistics.linear_regression does not give."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class LeastSquares:
    """The line y = intercept + slope·x with the least squared error in y, and the sums about the means behind it."""

    mean_x: float
    mean_y: float
    sxx: float
    sxy: float
    syy: float

    @property
    def slope(self) -> float:
        return self.sxy / self.sxx

    @property
    def intercept(self) -> float:
        return self.mean_y - self.slope * self.mean_x

    @property
    def r_squared(self) -> float:
        return min(1.0, self.sxy**2 / (self.sxx * self.syy))


def least_squares(xs: Sequence[float], ys: Sequence[float]) -> LeastSquares:
    """Regress y on x."""
    if len(set(xs)) < 2:
        raise ValueError("a line needs at least two different x values")
    mean_x, mean_y = math.fsum(xs) / len(xs), math.fsum(ys) / len(ys)
    dx, dy = [x - mean_x for x in xs], [y - mean_y for y in ys]
    sxx, sxy, syy = (math.fsum(map(operator.mul, u, v)) for u, v in ((dx, dx), (dx, dy), (dy, dy)))
    return LeastSquares(mean_x, mean_y, sxx, sxy, syy)
