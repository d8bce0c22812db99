"""What all kinds made of numbers share: comparing cells with their ranges, and sharing out credit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from reliexam.answers.kind import Kind, Partial, Range, Reading, Target, V
from reliexam.messages import NO_MESSAGE, Marked, Message, sentences

ROUNDING_CREDIT = 0.5
FEWEST_FIGURES = 2
CellVerdict = Literal["right", "rounded", "wrong"]
_COUNTS = {"right": Marked.VALUES_RIGHT, "rounded": Marked.VALUES_ROUNDED, "wrong": Marked.VALUES_WRONG}


@dataclass(frozen=True)
class Numeric(Kind[V]):
    numeric: ClassVar[bool] = True
    exact: ClassVar[bool] = False
    """Whether rounding is never the reason for a miss."""

    def ranges(self, target: Target[V]) -> Sequence[Range]:
        """The target's ranges, or those of the base tolerance if it has none."""
        return target.ranges or [Range(x - self.tolerance(x), x + self.tolerance(x)) for x in self.cells(target.value)]

    def accepts(self, value: V, target: Target[V]) -> bool:
        cells, ranges = self.cells(value), self.ranges(target)
        return len(cells) == len(ranges) and all(map(Range.holds, ranges, cells))

    def partners(self, cells: Sequence[float], target: Target[V]) -> Sequence[int | None]:
        """For each cell of the key, the place of the typed cell that stands for it."""
        return [place if place < len(cells) else None for place in range(len(self.ranges(target)))]

    def partial(self, reading: Reading[V], target: Target[V]) -> Partial | None:
        cells, keys = self.cells(reading.value), self.cells(target.value)
        verdicts: list[CellVerdict] = []
        for key, accepted, place in zip(keys, self.ranges(target), self.partners(cells, target), strict=True):
            is_fixed = key in (0, 1) or math.isinf(key)  # It is so in every variant, so it can only lose marks.
            if place is not None and accepted.holds(cells[place]):
                if not is_fixed:
                    verdicts.append("right")
            elif place is not None and not is_fixed and self._is_short(reading, place, key):
                verdicts.append("rounded")
            else:
                verdicts.append("wrong")
        verdicts.extend("wrong" for _ in cells[len(keys) :])
        earned = verdicts.count("right") + ROUNDING_CREDIT * verdicts.count("rounded")
        if not 0 < earned < len(verdicts):
            return None
        return Partial(earned / len(verdicts), self.describe(verdicts) if len(verdicts) > 1 else Marked.ROUNDED())

    def describe(self, verdicts: Sequence[CellVerdict]) -> Message:
        """What to say of several values that earn marks, of which only some are right."""
        return sentences(*(_COUNTS[each](count=verdicts.count(each)) for each in _COUNTS if each in verdicts))

    def faults(self, value: V, target: Target[V]) -> Message:
        cells = self.cells(value)
        pairs = zip(self.ranges(target), self.partners(cells, target), strict=True)
        right = {place for accepted, place in pairs if place is not None and accepted.holds(cells[place])}
        wrong = [self.cell_name(place) for place in range(len(cells)) if place not in right]
        return Marked.WRONG_CELLS(cells=wrong) if right and wrong else NO_MESSAGE

    def cell_name(self, place: int) -> str:
        """Where a cell stands in what was typed."""
        return f"value {place + 1}"

    def _is_short(self, reading: Reading[V], place: int, key: float) -> bool:
        """Whether this cell is the key, rounded in the student's unit to no more figures than they typed."""
        cell = self.cells(reading.value)[place]
        figures = reading.figures[place] if reading.figures else None
        if self.exact or figures is None or cell in (0, 1):
            return False
        scale = reading.scales[place] if reading.scales else 1.0
        return any(
            math.isclose(float(f"{key / scale * nudge:.{kept - 1}e}") * scale, cell, rel_tol=1e-12)
            for kept in range(FEWEST_FIGURES, min(figures, 15) + 1)
            for nudge in (1 - 1e-12, 1 + 1e-12)  # A half may be rounded either way.
        )
