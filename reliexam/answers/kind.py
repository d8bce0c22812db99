"""What every kind of answer can do: be read from text, compared with a key, shown and stored."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Literal, NamedTuple, TypeVar

from reliexam.messages import NO_MESSAGE, Message, verbatim

V = TypeVar("V")
DecimalMark = Literal["point", "comma"]

BASE_TOLERANCE = 0.005
"""This relative tolerance admits any rounding to three figures."""


def last_place(value: float, figures: int | None) -> float:
    """The size of the last of so many significant figures: 0.01 for 3.14 and three. It is 0 if there are none."""
    return 10.0 ** (math.floor(math.log10(abs(value))) + 1 - figures) if figures and value else 0.0


class Unreadable(Exception):
    """The text is not an answer of this kind. The message says why, to the student."""

    def __init__(self, message: Message | str) -> None:
        """A plugin's own kind of answer may give its own words."""
        super().__init__(message)
        self.message = verbatim(message) if isinstance(message, str) else message


class Range(NamedTuple):
    """The accepted values of one cell, ends included."""

    low: float
    high: float

    def holds(self, x: float) -> bool:
        """Whether x is in range, allowing for floating point at the ends."""
        low, high = self
        if low <= x <= high:
            return True
        noise = 1e-12 * abs(x)
        return noise < math.inf and (abs(x - low) <= noise or abs(x - high) <= noise)


class Target(NamedTuple, Generic[V]):
    """A value to compare an answer with, and the range of each of its cells."""

    value: V
    ranges: tuple[Range, ...] = ()


class Reading(NamedTuple, Generic[V]):
    value: V
    shown: str | Message
    """The value in plain text, with any conversion or assumption: it completes 'Read as …'."""
    figures: tuple[int | None, ...] = ()
    """The significant figures typed for each cell; None for a cell that was an expression."""
    only_if_right: bool = False
    """A charitable reading, such as 62.7 for 62.7%, that counts only where it earns credit."""
    scales: tuple[float, ...] = ()
    """What each cell was multiplied by, to bring it from the student's unit to the key's."""
    whole: bool = True
    """Whether all of the text is accounted for. If not, a person must look before it is marked wrong."""


class Partial(NamedTuple):
    """A share of the marks, above 0 and under 1, and a reason that does not give the key away."""

    credit: float
    reason: Message


@dataclass(frozen=True)
class Kind(ABC, Generic[V]):
    """A kind of answer. Values are immutable and plain: floats, strings, formulas and tuples of them."""

    numeric: ClassVar[bool] = False
    """Whether values are made of cells: numbers that each have an accepted range."""
    manual: ClassVar[bool] = False

    @abstractmethod
    def hint(self, decimal: DecimalMark = "point") -> str:
        """How to type such an answer, in plain text for the paper. It gives nothing away."""

    @abstractmethod
    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[V], ...]:
        """Every plausible reading of the text, the most literal first; or raise Unreadable.

        `decimal` settles what could be read both ways, such as 6,195. Clear text is read whatever it says.
        """

    @abstractmethod
    def coerce(self, value: Any) -> V:
        """The normal form of a solver's result, or of `to_json`'s. Raises ValueError for NaN or a wrong shape."""

    @abstractmethod
    def to_json(self, value: V) -> Any:
        """The value as strict JSON data, with null for infinity."""

    @abstractmethod
    def text(self, value: V, decimal: DecimalMark = "point") -> str:
        """The value as a key prints it, in plain text that `read` takes back."""

    @abstractmethod
    def markdown(self, value: V, decimal: DecimalMark = "point") -> str:
        """The value as a key prints it, in Markdown with LaTeX."""

    @abstractmethod
    def accepts(self, value: V, target: Target[V]) -> bool:
        """Whether the value is wholly right, taking the target as the truth."""

    def partial(self, reading: Reading[V], target: Target[V]) -> Partial | None:
        """The credit for an answer that `accepts` refused, if it earns any."""
        return None

    def nearly(self, value: V, target: Target[V]) -> Partial | None:
        """The credit for an answer with one small fault, where `partial` gives none. The first rules do not ask."""
        return None

    def faults(self, value: V, target: Target[V]) -> Message:
        """Which cells or items of a partly right answer are wrong, as sentences that do not give the right ones."""
        return NO_MESSAGE

    def usable(self, value: V, key: V) -> bool:
        """Whether later parts may follow through from this value: it is possible, and makes nothing trivial."""
        return True

    def degenerate(self, value: V) -> str | None:
        """Why this would be a poor key, such as a probability of exactly 1, if it would."""
        return None

    def options(self) -> tuple[tuple[str, str], ...]:
        """The letter and the Markdown of each option that the paper lists."""
        return ()

    def cells(self, value: V) -> tuple[float, ...]:
        """The numbers in a value, in a fixed order."""
        return ()

    def with_cells(self, value: V, cells: Sequence[float]) -> V:
        """A value of the same shape that holds these numbers."""
        return value

    def tolerance(self, cell: float, relative: float = BASE_TOLERANCE) -> float:
        """How far from this cell an answer may lie before any allowance for honest rounding."""
        return abs(cell) * relative if math.isfinite(cell) else 0.0

    def size(self, cell: float) -> float:
        """The number whose figures count when this cell is rounded."""
        return abs(cell)

    def rounded(self, cell: float, figures: int) -> float:
        """The cell as a student who keeps this many figures would write it."""
        return float("%.*e" % (figures - 1, cell))  # noqa: UP031 (a nested format is slower, and this is run often)


@dataclass(frozen=True)
class Manual(Kind[None]):
    """It has no value: the key holds a model answer and a rubric instead."""

    manual: ClassVar[bool] = True

    def hint(self, decimal: DecimalMark = "point") -> str:
        return "Marked by hand: show your work"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[None], ...]:
        return (Reading(None, "work to be marked by hand"),)

    def coerce(self, value: Any) -> None:
        return None

    def to_json(self, value: None) -> Any:
        return None

    def text(self, value: None, decimal: DecimalMark = "point") -> str:
        return "marked by hand"

    def markdown(self, value: None, decimal: DecimalMark = "point") -> str:
        return self.text(value)

    def accepts(self, value: None, target: Target[None]) -> bool:
        return False
