"""An answer that is a list of numbers."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reliexam.answers import lists
from reliexam.answers.compound import Compound, sequence
from reliexam.answers.kind import DecimalMark, Reading, Target, Unreadable
from reliexam.answers.quantity import Quantity
from reliexam.answers.scalars import as_read, unit_markdown, unit_phrase
from reliexam.answers.units import suffix
from reliexam.answers.wording import tidy
from reliexam.messages import Unread

Values = tuple[float, ...]


@dataclass(frozen=True)
class Numbers(Compound[Values]):
    """A list. Leave `length` out where knowing it would give something away."""

    length: int | None = None
    ordered: bool = True
    names: str | tuple[str, ...] = ""
    """What each value's box is called; or one word, such as "Mode", to be followed by its number."""

    def name_of(self, place: int) -> str:
        if isinstance(self.names, str):
            return self.names and f"{self.names} {place + 1}"
        return self.names[place] if place < len(self.names) else ""

    def hint(self, decimal: DecimalMark = "point") -> str:
        if self.length == 1:
            return self.of.hint(decimal)
        count = f"{self.length} numbers" if self.length else "Numbers"
        order = "in order" if self.ordered else "in any order"
        shown = self.example(min(self.length or 3, 3), decimal)
        return f"{count}{unit_phrase(self.unit)}, {order}, written like {shown}"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[Values], ...]:
        inside, unit = lists.bare(tidy(text))
        failure = Unreadable(Unread.NO_NUMBERS())
        miscount = None
        found: list[list[Quantity]] = []
        fitting = (items for items in lists.splittings(inside) if len(items) == self.length) if self.length else ()
        for items in itertools.chain(fitting, lists.splittings(inside)):  # The others then tell what is wrong.
            if found and len(items) <= len(found[0]):
                continue
            try:
                rows = lists.read_items(items, self.unit, decimal, unit)
            except Unreadable as error:
                failure = error
                continue
            if not all(math.isfinite(one.value) for row in rows for one in row):
                failure = Unreadable(Unread.INFINITE_VALUE())
            elif self.length not in (None, len(items)):
                miscount = miscount or Unreadable(Unread.WRONG_LENGTH(wanted=self.length, found=len(items)))
            else:
                found += rows
                # With no length to go by, '120 340' and '12,34' may each be one number or two.
                if self.length or len(items) > 1 or decimal == "comma":
                    break
        if not found:
            raise miscount or failure
        return tuple(self._reading(row) for row in lists.with_charity(self.of, found))

    def _reading(self, row: list[Quantity]) -> Reading[Values]:
        value = tuple(one.value for one in row)
        return lists.reading(value, ", ".join(map(as_read, value)) + suffix(self.unit), row)

    def coerce(self, value: Any) -> Values:
        return tuple(self.of.coerce(item) for item in sequence(value, self.length))

    def to_json(self, value: Values) -> Any:
        return list(value)

    def text(self, value: Values, decimal: DecimalMark = "point") -> str:
        return self.joined(value, decimal) + suffix(self.unit)

    def markdown(self, value: Values, decimal: DecimalMark = "point") -> str:
        # Each number is its own formula, so that a long list can break across lines.
        separator = "; " if decimal == "comma" else ", "
        return separator.join(f"${self.of.latex(cell, decimal, value)}$" for cell in value) + unit_markdown(self.unit)

    def accepts(self, value: Values, target: Target[Values]) -> bool:
        if not self.ordered and len(value) == len(target.value):
            value = tuple(value[place] for place in self.partners(value, target) if place is not None)
        return super().accepts(value, target)

    def partners(self, cells: Sequence[float], target: Target[Values]) -> Sequence[int | None]:
        if self.ordered:
            return super().partners(cells, target)
        ranges = self.ranges(target)
        free = sorted(range(len(cells)), key=lambda place: cells[place])
        partners: list[int | None] = [None] * len(ranges)
        # Giving the range that ends first the smallest cell in it matches as many as can be matched.
        for index in sorted(range(len(ranges)), key=lambda index: ranges[index].high):
            if (place := next((place for place in free if ranges[index].holds(cells[place])), None)) is not None:
                partners[index] = place
                free.remove(place)
        gaps = sorted(
            (abs(cells[place] - key) / (abs(key) or 1), index, place)
            for index, key in enumerate(target.value)
            for place in free
        )
        for _, index, place in gaps:
            if partners[index] is None and place not in partners:
                partners[index] = place
        return partners

    def usable(self, value: Values, key: Values) -> bool:
        """An unordered list may have an item for each of a student's own sets, so its length can differ."""
        if len(value) != len(key):
            fits = not self.ordered and 2 * len(value) >= len(key) > 0
            return fits and all(self.of.usable(cell, key[0]) for cell in value)
        pairs = zip(value, key, strict=True) if self.ordered else zip(sorted(value), sorted(key), strict=True)
        return all(cell == true or self.of.usable(cell, true) for cell, true in pairs)

    def degenerate(self, value: Values) -> str | None:
        telling = [cell for cell in value if cell not in (0, 1)]
        if not telling:
            return "it holds nothing but 0 and 1"
        return next(filter(None, map(self.of.degenerate, telling)), None)

    def cells(self, value: Values) -> Values:
        return value

    def with_cells(self, value: Values, cells: Sequence[float]) -> Values:
        return tuple(cells)
