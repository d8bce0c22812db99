"""Answers that are one number: Number, Count and Probability."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

from reliexam.answers.kind import BASE_TOLERANCE, DecimalMark, Reading, Target
from reliexam.answers.numeric import Numeric
from reliexam.answers.quantity import Quantity, read_quantity
from reliexam.answers.separators import grouped, latex_with_mark, with_mark
from reliexam.answers.units import plural, singular, suffix
from reliexam.messages import Message, ReadAs

KEY_FIGURES = 4
AS_PERCENTAGE, AS_FRACTION = CHARITABLE = ReadAs.PERCENTAGE(), ReadAs.FRACTION()


def digits(value: float, figures: int = KEY_FIGURES) -> str:
    """The number to so many figures, or to fewer if they are exact. Only the very large or small get an exponent."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10**figures <= abs(value) + 0.5 < 1e7:
        return f"{value:.0f}"
    short = f"{value + 0.0:.{figures}g}"
    written = short if math.isclose(float(short), value, rel_tol=1e-14) else f"{value:#.{figures}g}".rstrip(".")
    return re.sub(r"e\+?(-?)0*", r"e\1", written) if "e" in written else written


def as_read(value: float) -> str:
    """A typed number, said back in full; the result of arithmetic is cut short."""
    full = f"{value + 0.0:.12g}"
    return full if len(full) < 12 or 0.999 < value < 1 else f"{value:.8g}"


def with_notes(shown: str, quantities: Sequence[Quantity]) -> str | Message:
    """The value, with a note of anything that was converted or assumed."""
    converted = [ReadAs.CONVERTED(unit=one.unit) for one in quantities if one.scale != 1 and one.unit]
    notes = [*converted, *(one.assumption for one in quantities if one.assumption)]
    return ReadAs.WITH_NOTES(value=shown, notes=tuple(dict.fromkeys(notes))) if notes else shown


def unit_markdown(unit: str) -> str:
    """The unit as it follows a number in Markdown."""
    return re.sub(r"([\\`*_\[\]<>#$&|~!])", r"\\\1", suffix(unit))


def unit_phrase(unit: str) -> str:
    if unit.startswith("1/"):
        return f", per {singular(unit[2:])}"
    return f" in {plural(unit)}" if unit else ""


@dataclass(frozen=True)
class Scalar(Numeric[float]):
    unit: str = ""
    example: ClassVar[tuple[str, ...]] = ("12.34", "56.78", "90.12")
    """Runs of digits for hints, which nobody takes for a result."""

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of the possible values."""
        return 0.0, math.inf

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[float], ...]:
        literal = read_quantity(text, self.unit, decimal)
        charitable = [other for one in literal[:2] for other in self.charitable([one])]
        return tuple(
            Reading(
                one.value,
                with_notes(as_read(one.value) + suffix(self.unit), [one]),
                (one.figures,),
                only_if_right=one.assumption in CHARITABLE,
                scales=(one.scale,),
            )
            for one in literal + charitable
        )

    def charitable(self, quantities: Sequence[Quantity]) -> list[Quantity]:
        """Another way to take these numbers, which counts only if it makes them right; or nothing."""
        return []

    def coerce(self, value: Any) -> float:
        if type(value) is float and value - value == 0:
            return value + 0.0
        try:
            number = math.nan if isinstance(value, (str, bytes)) else float(value)
        except (TypeError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            raise ValueError(f"expected a finite number, not {value!r}")
        return number + 0.0

    def to_json(self, value: float) -> Any:
        return value

    def digits(self, value: float) -> str:
        """The bare number as a key prints it."""
        return digits(value)

    def latex(self, value: float, decimal: DecimalMark, beside: Sequence[float] = ()) -> str:
        """The bare number in LaTeX, in the notation of those that it stands `beside`."""
        written, sizes = self.digits(value), [abs(each) for each in (value, *beside) if 0 < abs(each) < math.inf]
        if 0 < abs(value) < 0.01 and min(sizes) < 1e-4:
            written = f"{Decimal(written):e}"
        written = grouped(written, 1e4 if max(sizes, default=0) >= 1e5 else 1e5, r"\,")
        written = re.sub(r"e(.+)", r" \\times 10^{\1}", written).replace("∞", r"\infty")
        return latex_with_mark(written, decimal)

    def text(self, value: float, decimal: DecimalMark = "point") -> str:
        return with_mark(self.digits(value), decimal) + suffix(self.unit)

    def markdown(self, value: float, decimal: DecimalMark = "point") -> str:
        return f"${self.latex(value, decimal)}${unit_markdown(self.unit)}"

    def usable(self, value: float, key: float) -> bool:
        low, high = self.limits
        return low < value < high

    def cells(self, value: float) -> tuple[float, ...]:
        return (value,)

    def with_cells(self, value: float, cells: Sequence[float]) -> float:
        return cells[0]

    def accepts(self, value: float, target: Target[float]) -> bool:
        return self.ranges(target)[0].holds(value)


@dataclass(frozen=True)
class Number(Scalar):
    """A measured or computed quantity. Unless `positive`, it may also be zero or negative."""

    positive: bool = True

    @property
    def limits(self) -> tuple[float, float]:
        return 0.0 if self.positive else -math.inf, math.inf

    def hint(self, decimal: DecimalMark = "point") -> str:
        return f"A number{unit_phrase(self.unit)}, written like {with_mark('12.34 or 1.234e-5', decimal)}"

    def degenerate(self, value: float) -> str | None:
        if value == 0:
            return "it is exactly 0"
        return "it is negative" if self.positive and value < 0 else None


@dataclass(frozen=True)
class AnyNumber(Number):
    """A lecturer's own number, of either sign. Just below 1, or 100%, it is treated as a probability."""

    positive: bool = False
    extra: int = 0
    """How many more figures than three students are told to give."""

    def _whole(self, cell: float) -> float:
        """What it is just below, if anything."""
        whole = {"": 1.0, "%": 100.0}.get(self.unit, 0.0)
        return whole if 0.9 * whole < cell < whole and not self.extra else 0.0

    def tolerance(self, cell: float, relative: float = BASE_TOLERANCE) -> float:
        usual = super().tolerance(cell, relative) * 0.1**self.extra
        if not (whole := self._whole(cell)):
            return usual
        gap, to_three_figures = whole - cell, abs(super().rounded(cell, 3) - cell)
        if relative != BASE_TOLERANCE:
            return min(usual, 0.9 * gap)
        tight = min(usual, 10 * relative * gap)
        rounds_to_whole = to_three_figures >= 0.99 * gap
        return tight if rounds_to_whole else max(tight, 1.001 * to_three_figures)

    def size(self, cell: float) -> float:
        return whole - cell if (whole := self._whole(cell)) else abs(cell) * 0.1**self.extra

    def rounded(self, cell: float, figures: int) -> float:
        whole = self._whole(cell)
        return whole - super().rounded(whole - cell, figures) if whole else super().rounded(cell, figures + self.extra)

    def digits(self, value: float) -> str:
        return digits(value, KEY_FIGURES + (_nines(value / whole) if (whole := self._whole(value)) else self.extra))

    def charitable(self, quantities: Sequence[Quantity]) -> list[Quantity]:
        is_fraction = self.unit == "%" and all(not one.unit and 0 < one.typed < 1 for one in quantities)
        return [one._replace(scale=100, assumption=AS_FRACTION) for one in quantities] if is_fraction else []

    def usable(self, value: float, key: float) -> bool:
        return value * key > 0 or value == key


def _nines(probability: float) -> int:
    return -math.floor(math.log10(1 - probability) + 1e-9) - 1


@dataclass(frozen=True)
class Count(Scalar):
    exact: ClassVar[bool] = True
    example: ClassVar[tuple[str, ...]] = ("1234", "5678", "9012")

    def hint(self, decimal: DecimalMark = "point") -> str:
        return "A whole number, written like 1234"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[float], ...]:
        text = re.sub(r"(?i)≥|>=|\bat least\b", "=", text)  # A smallest sample size is often put as 'n ≥ 35'.
        # A fraction is kept as it is: forgetting to round up is a wrong answer, not an unreadable one.
        readings = [
            Reading(int(one.value) if one.value.is_integer() else one.value, one.shown, one.figures)
            for one in super().read(text, decimal)
        ]
        return tuple([one for one in readings if isinstance(one.value, int)] or readings)

    def coerce(self, value: Any) -> int:
        number = super().coerce(value)
        if not math.isclose(number, round(number), rel_tol=1e-12):
            raise ValueError(f"expected a whole number, not {value!r}")
        return round(number)

    def digits(self, value: float) -> str:
        return f"{value:.15g}"

    def usable(self, value: float, key: float) -> bool:
        return float(value).is_integer() and (value > 0 or value == key)

    def degenerate(self, value: float) -> str | None:
        return "it is negative" if value < 0 else None

    def with_cells(self, value: float, cells: Sequence[float]) -> float:
        return round(cells[0])

    def tolerance(self, cell: float, relative: float = BASE_TOLERANCE) -> float:
        return 0.0

    def rounded(self, cell: float, figures: int) -> float:
        return cell


@dataclass(frozen=True)
class Probability(Scalar):
    """A probability. Near 1, what counts is its distance from 1."""

    example: ClassVar[tuple[str, ...]] = ("0.1234", "0.5678", "0.9012")

    @property
    def limits(self) -> tuple[float, float]:
        return 0.0, 1.0

    def hint(self, decimal: DecimalMark = "point") -> str:
        return with_mark(
            "A probability, written like 0.1234 or 12.34%; near 1, keep three figures after the 9s", decimal
        )

    def charitable(self, quantities: Sequence[Quantity]) -> list[Quantity]:
        if any(one.unit for one in quantities) or not 1 < max((one.typed for one in quantities), default=0) <= 100:
            return []
        return [one._replace(scale=0.01, assumption=AS_PERCENTAGE) for one in quantities]

    def digits(self, value: float) -> str:
        if not 0.9 < value < 1:
            return digits(value)
        return digits(value, KEY_FIGURES + nines) if (nines := _nines(value)) < 10 else repr(value)

    def degenerate(self, value: float) -> str | None:
        if value in (0, 1):
            return f"it is a probability of exactly {value:.0f}"
        return None if 0 < value < 1 else "it is not between 0 and 1"

    def tolerance(self, cell: float, relative: float = BASE_TOLERANCE) -> float:
        usual = super().tolerance(cell, relative)
        # A known mistake can lead past 1, and is then rounded like any number.
        return usual if cell > 1 + 1e-9 else min(usual, 10 * relative * abs(1 - cell))

    def size(self, cell: float) -> float:
        return min(cell, 1 - cell) if 0 <= cell <= 1 else abs(cell)

    def rounded(self, cell: float, figures: int) -> float:
        return 1 - super().rounded(1 - cell, figures) if 0.5 < cell < 1 else super().rounded(cell, figures)
