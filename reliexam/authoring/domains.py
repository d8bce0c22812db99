"""The values that a given may take. One declaration serves validation and the docs."""

import sys
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from reliexam.errors import nearest
from reliexam.solvers.distributions import FORMS, read_life

T = TypeVar("T")

MAX_LIST = 1000
MAX_TEXT = 20_000


class Domain(ABC, Generic[T]):
    """A set of values. `str()` describes it, completing 'must be …'."""

    @property
    def timed(self) -> bool:
        """Whether the values depend on the problem's time unit."""
        return False

    @abstractmethod
    def check(self, value: Any) -> T:
        """The value in its normal form, or a ValueError that says what is wrong."""

    def _refuse(self, value: Any, advice: str = "") -> ValueError:
        return ValueError(f"must be {self}, not {value!r:.80}. {advice}".strip())


@dataclass(frozen=True, kw_only=True)
class Real(Domain[float]):
    """A finite number within the stated bounds."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    def check(self, value: Any) -> float:
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float)
            or not abs(value) <= sys.float_info.max
            or (self.above is not None and value <= self.above)
            or (self.at_least is not None and value < self.at_least)
            or (self.below is not None and value >= self.below)
            or (self.at_most is not None and value > self.at_most)
        ):
            raise self._refuse(value, "Write a number without quotes." if isinstance(value, str) else "")
        return float(value)

    def __str__(self) -> str:
        bounds = [f"{name.replace('_', ' ')} {bound:g}" for name, bound in vars(self).items() if bound is not None]
        return f"a number {' and '.join(bounds)}".strip()


@dataclass(frozen=True, kw_only=True)
class Time(Real):
    """A time or a rate, in the problem's `unit`. It is above 0 unless `at_least` says otherwise."""

    def __post_init__(self) -> None:
        if self.above is None and self.at_least is None:
            object.__setattr__(self, "above", 0)

    @property
    def timed(self) -> bool:
        return True


@dataclass(frozen=True)
class Whole(Domain[int]):
    """A whole number from `low` to `high`."""

    low: int = 0
    high: int = 1_000_000

    def check(self, value: Any) -> int:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (is_number and self.low <= value <= self.high and value == int(value)):
            raise self._refuse(value)
        return int(value)

    def __str__(self) -> str:
        return f"a whole number from {self.low} to {self.high}"


class OneOf(Domain[T]):
    def __init__(self, *values: T) -> None:
        self.values = values

    def check(self, value: Any) -> T:
        for known in self.values:
            if known == value and isinstance(known, bool) == isinstance(value, bool):
                return known
        meant = nearest(value, map(str, self.values)) if isinstance(value, str) else ""
        raise self._refuse(value, f"Did you mean '{meant}'?" if meant else "")

    def __str__(self) -> str:
        return " or ".join(f'"{v}"' if isinstance(v, str) else str(v).lower() for v in self.values)


@dataclass(frozen=True)
class Words(Domain[str]):
    """Text. If it must follow a notation, `parse` raises ValueError where it does not."""

    description: str = "text"
    parse: Callable[[str], object] | None = None
    holds_times: bool = False
    """Whether the text holds times, as a formula in t does. Pinning it then settles the time unit."""

    @property
    def timed(self) -> bool:
        return self.holds_times

    def check(self, value: Any) -> str:
        if not isinstance(value, str):
            raise self._refuse(value, "Put it in quotes.")
        if len(value) > MAX_TEXT:
            raise ValueError(
                f"is {len(value):,} characters long, and can be at most {MAX_TEXT:,}. Shorten or split it."
            )
        if odd := [at for at, c in enumerate(value) if unicodedata.category(c) in ("Cc", "Co") and not c.isspace()]:
            before = value[max(0, odd[0] - 30) : odd[0]]
            raise ValueError(f"holds a character that cannot be printed, after {before!r}. Type it again.")
        try:
            if self.parse:
                self.parse(value)
        except ValueError as error:
            raise self._refuse(value, str(error)) from None
        return value

    def __str__(self) -> str:
        return self.description


@dataclass(frozen=True)
class Life(Domain[str]):
    """A distribution as it is written, such as "weibull(1.4, 5200)". `read_life` makes one of it."""

    is_time: bool = True
    """False for a strength, or any other quantity that is not in the problem's unit of time."""

    @property
    def timed(self) -> bool:
        return self.is_time

    def check(self, value: Any) -> str:
        try:
            return str(read_life(str(value)))
        except ValueError as error:
            raise ValueError(f"must be a distribution, not {value!r:.80}. {error}") from None

    def __str__(self) -> str:
        return f'text such as "weibull(1.4, 5200)": {", ".join(FORMS)}'


SHARE = Real(above=0, below=1)
"""A probability that is neither impossible nor certain."""


@dataclass(frozen=True)
class ListOf(Domain[tuple[T, ...]]):
    """A list of `shortest` to `longest` items."""

    item: Domain[T]
    shortest: int = 1
    longest: int = MAX_LIST

    @property
    def timed(self) -> bool:
        return self.item.timed

    def check(self, value: Any) -> tuple[T, ...]:
        if not isinstance(value, list | tuple) or not self.shortest <= len(value) <= self.longest:
            advice = f"A list stands in square brackets, even if it has one item: [{value!r:.20}, …]."
            raise self._refuse(value, advice if isinstance(value, int | float | str) else "")
        items = []
        for place, item in enumerate(value, 1):
            try:
                items.append(self.item.check(item))
            except ValueError as error:
                raise ValueError(f"item {place} {error}") from None
        return tuple(items)

    def __str__(self) -> str:
        count = self.shortest if self.shortest == self.longest else f"{self.shortest} to {self.longest}"
        return f"a list of {count} items, each {self.item}"
