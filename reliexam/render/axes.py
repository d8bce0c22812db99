"""A plot's axes: their limits, ticks and grid lines."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

CHARACTERISTIC = 1 - math.exp(-1)
"""The fraction failed at the Weibull scale, whatever the shape."""

_SLACK = 1e-9
_FINEST_GRID = 2.4
"""Grid lines nearer than this many pt blur together in print."""
# In order of preference, for when there is no room to label them all.
_PERCENTS = (63.2, 10, 1, 0.1, 0.01, 0.001, 99, 99.9, 90, 50, 5, 20, 2, 30, 80, 0.5, 0.2, 0.05, 0.02, 3, 40, 95, 70)
_DIGITS = ((1, 2, 3, 4, 5, 6, 7, 8, 9), (1, 2, 3, 5, 7), (1, 2, 5), (1,))


@dataclass(frozen=True)
class Axis:
    """One axis. A limit left as None is the next round number beyond the data.

    On a `weibull` axis, limits and data are fractions failed (0 to 1), and the ticks show percentages.
    `categories` names the positions 0, 1, 2, … of a bar chart's x axis. `whole` keeps the ticks of a count
    at whole numbers. `label` may hold `_a` and `^{2}`.
    """

    label: str
    low: float | None = None
    high: float | None = None
    scale: Literal["linear", "log", "weibull"] = "linear"
    unit: str = ""
    categories: tuple[str, ...] = ()
    whole: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "categories", tuple(self.categories))
        if not all(self.shows(limit) for limit in (self.low, self.high) if limit is not None):
            raise ValueError(f"A {self.scale} axis cannot run from {self.low} to {self.high}.")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError(f"An axis must end above its start, not run from {self.low} to {self.high}.")

    @property
    def title(self) -> str:
        unit = self.unit or ("%" if self.scale == "weibull" and "%" not in self.label else "")
        return f"{self.label} ({unit})" if unit else self.label

    def shows(self, value: float) -> bool:
        """Whether this kind of scale has a place for the value."""
        if self.scale == "weibull":
            return 0 < value < 1
        return math.isfinite(value) and (self.scale == "linear" or value > 0)

    def straighten(self, value: float) -> float:
        """The value on the scale where distances are even."""
        if self.scale == "linear":
            return value
        return math.log(value if self.scale == "log" else -math.log1p(-value))

    def limits(self, data: Iterable[float]) -> tuple[float, float]:
        if self.categories:
            return -0.6, len(self.categories) - 0.4
        values = [value for value in data if self.shows(value)]
        least = self.low if self.low is not None else min(values, default=None)
        most = self.high if self.high is not None else max(values, default=None)
        ends = [end for end in (least, most) if end is not None]
        low, high = {"linear": _linear_limits, "log": _log_limits, "weibull": _weibull_limits}[self.scale](ends)
        return low if self.low is None else self.low, high if self.high is None else self.high

    def tick_text(self, value: float) -> str:
        return number(100 * value if self.scale == "weibull" else value)


@dataclass(frozen=True)
class Ruling:
    """Where an axis is marked, in pt from its low end."""

    ticks: tuple[tuple[float, str], ...]
    minor: tuple[float, ...]


def number(value: float, figures: int = 10) -> str:
    if "e" not in (text := f"{value + 0.0:.{figures}g}") and abs(value) < 9e5:
        return text.replace("-", "−")
    value = float(text)
    if 1e-4 <= abs(value) < 1e6:
        return f"{value:.10g}".replace("-", "−")
    mantissa, exponent = f"{value:.9e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{'' if mantissa == '1' else mantissa + '×'}10^{{{int(exponent)}}}".replace("-", "−")


@functools.lru_cache(maxsize=256)
def rule(axis: Axis, low: float, high: float, length: float, room: float, fine: bool) -> Ruling:
    """Ticks at least `room` pt apart on an axis `length` pt long, with a `fine` grid for plotting by hand."""
    start, span = axis.straighten(low), axis.straighten(high) - axis.straighten(low)

    def place(value: float) -> float:
        return (axis.straighten(value) - start) / span * length

    def inside(values: Iterable[float]) -> list[float]:
        return [value for value in values if -1e-6 <= place(value) <= length + 1e-6]

    if axis.categories:
        return Ruling(tuple((place(i), name) for i, name in enumerate(axis.categories)), ())
    gap = _FINEST_GRID if fine else 7
    if axis.scale == "weibull":
        wanted = inside(percent / 100 for percent in _PERCENTS)
        minor = inside(_percent_grid(fine))
    elif axis.scale == "log" and high / low > 4:
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        decade = length / math.log10(high / low)
        digits = next((d for d in _DIGITS if decade * math.log10(10 / d[-1]) >= room), (1,))
        digits = _DIGITS[1] if digits == _DIGITS[2] and decade * math.log10(1.4) >= room else digits
        wanted = inside(digit * 10.0**power for digit in digits for power in powers)
        wanted += [low, high] if high / low < 20 else []
        minor = inside(digit * 10.0**power for digit in _decade_grid(decade, gap) for power in powers)
    else:
        # A short log axis is ruled like a linear one, with the step that its crowded upper end allows.
        per_pt = (high - low if axis.scale == "linear" else high * span) / length
        most_ticks = 10.5 if axis.scale == "linear" else 16
        step = _round_step(max(per_pt * max(room, length / most_ticks), 1 if axis.whole else 0))
        wanted = _multiples(step, low, high)
        parts = (20, 10, 4, 2) if f"{step:e}"[0] == "2" else (10, 5) if f"{step:e}"[0] == "5" else (10, 5, 2)
        count = next((n for n in parts if step / n >= per_pt * gap * (1.3 if fine else 1.6)), 1)
        minor = [] if axis.whole else _multiples(step / count, low, high)
    ticks: list[tuple[float, str]] = []
    for value in wanted:
        if all(abs(place(value) - taken) >= room * 0.9 for taken, _ in ticks):
            ticks.append((place(value), axis.tick_text(value)))
    return Ruling(tuple(sorted(ticks)), tuple(map(place, minor)))


def _round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, … (times a power of ten) that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least * (1 - _SLACK))


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [i * step for i in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]


def _decade_grid(decade: float, gap: float) -> list[float]:
    """The lines from 1 to 10 on log paper with decades this long: finer where there is more room."""
    if decade * math.log10(10 / 9) < _FINEST_GRID / 2:
        return [1]
    lines: list[float] = []
    for first, last in itertools.pairwise((1, 2, 5, 10)):
        step = next((s for s in (0.05, 0.1, 0.2, 0.5) if decade * math.log10(last / (last - s)) >= gap), 1)
        lines += _multiples(step, first, last)[:-1]
    return lines


def _percent_grid(fine: bool) -> list[float]:
    percents = [digit * 10.0**power for power in range(-3, 2) for digit in range(1, 10)] + [95, 99, 99.9]
    if fine:
        percents += [1.2, 1.4, 1.6, 1.8, 2.5, 3.5, 4.5, *range(11, 20), *range(22, 50, 2), 55, 65, 75, 85, 97]
    return [percent / 100 for percent in sorted(set(percents))]


def _linear_limits(ends: Sequence[float]) -> tuple[float, float]:
    low, high = min(ends, default=0), max(ends, default=1)
    if high - low <= _SLACK * abs(high):
        low, high = low - (abs(low) / 2 or 1), high + (abs(high) / 2 or 1)
    step = _round_step((high - low) / 8)
    low = 0 if 0 < low < high / 4 else low
    return math.floor(low / step + _SLACK) * step, math.ceil(high / step - _SLACK) * step


def _log_limits(ends: Sequence[float]) -> tuple[float, float]:
    low, high = min(ends, default=1), max(ends, default=100)
    if high / low < 1 + _SLACK:
        low, high = low / 2, high * 2
    if high / low < 3:
        margin = (high / low) ** 0.03
        step = min(_round_step((high - low) / 8), 10.0 ** math.floor(math.log10(low / margin)))
        return math.floor(low / margin / step) * step, math.ceil(high * margin / step) * step
    digits = (1,) if high / low > 300 else (1, 2, 5) if high / low > 10 else (1, 2, 3, 4, 5, 6, 8)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    stops = [digit * 10.0**power for power in powers for digit in digits]
    return max(s for s in stops if s <= low * (1 + _SLACK)), min(s for s in stops if s >= high * (1 - _SLACK))


def _weibull_limits(ends: Sequence[float]) -> tuple[float, float]:
    low, high = min(ends, default=0.01), max(ends, default=0.99)
    start = min(0.01, 10.0 ** math.floor(math.log10(low) - (low == high) * _SLACK))
    return start, 0.99 if high < 0.99 or low < high == 0.99 else max(0.999, (1 + high) / 2 if high >= 0.999 else 0)
