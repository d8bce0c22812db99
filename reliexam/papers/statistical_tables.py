"""Whole statistical tables for closed-book exams: the same for everyone, so they point to no row."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from reliexam.answers.kind import DecimalMark
from reliexam.solvers.probability import chi_square_quantile

NORMAL_TAILS = (0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05, 0.025, 0.02, 0.01, 0.005, 0.001, 0.0005, 0.0001)
CHI_SQUARE_TAILS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.4)
DEGREES_OF_FREEDOM = (*range(1, 41), *range(42, 101, 2))


@dataclass(frozen=True)
class StatisticalTable:
    """Printed numbers. The first cell of each row is its heading."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def with_mark(self, mark: str) -> "StatisticalTable":
        header, *rows = (tuple(cell.replace(".", mark) for cell in row) for row in (self.header, *self.rows))
        return StatisticalTable(header, tuple(rows))


@functools.cache
def statistical_tables(name: str, decimal: DecimalMark = "point") -> tuple[StatisticalTable, ...]:
    """`name` is 'normal', 'chi-square' or 'gamma'. Titles and legends are in `pages/words.md.j2`."""
    tables = {"normal": _normal, "chi-square": _chi_square, "gamma": _gamma}[name]()
    return tuple(table.with_mark("," if decimal == "comma" else ".") for table in tables)


def _normal() -> Iterator[StatisticalTable]:
    yield _by_hundredths("z", range(50), [_figures(math.erfc(i / 100 / math.sqrt(2)) / 2, 4) for i in range(500)])
    quantiles = ("z", *(f"{-NormalDist().inv_cdf(tail):.3f}" for tail in NORMAL_TAILS))
    yield StatisticalTable(("1 − Φ(z)", *map(str, NORMAL_TAILS)), (quantiles,))


def _chi_square() -> Iterator[StatisticalTable]:
    areas = [*CHI_SQUARE_TAILS, 0.5, *(1 - tail for tail in reversed(CHI_SQUARE_TAILS))]
    quantiles = {df: [chi_square_quantile(area, df) for area in areas] for df in DEGREES_OF_FREEDOM}
    rows = ((str(df), *(_figures(x, 5 if x >= 10 else 4) for x in row)) for df, row in quantiles.items())
    yield StatisticalTable(("ν", *(f"{area:g}" for area in areas)), tuple(rows))


def _gamma() -> Iterator[StatisticalTable]:
    values = [f"{math.gamma(i / 100):.5f}" for i in range(100, 201)]
    yield _by_hundredths("x", range(10, 21), values + 9 * [""])


def _by_hundredths(variable: str, tenths: range, values: Sequence[str]) -> StatisticalTable:
    rows = ((f"{tenth / 10:.1f}", *values[10 * i : 10 * i + 10]) for i, tenth in enumerate(tenths))
    return StatisticalTable((variable, *(f"0.0{digit}" for digit in range(10))), tuple(rows))


def _figures(x: float, figures: int) -> str:
    return f"{x:#.{figures}g}" if x >= 1e-3 else f"{x:.{figures - 1}e}".replace("e-0", "e-")
