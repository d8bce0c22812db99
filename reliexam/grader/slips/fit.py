"""How well a group's numbers fit a version of their problem, and how often chance would fit as well."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from reliexam.answers import Count, Numbers, Probability
from reliexam.answers.kind import Range, Target, last_place
from reliexam.authoring.engine import value_of
from reliexam.authoring.problem import Problem, Unsolvable
from reliexam.exam.posed import PosedPart
from reliexam.exam.ranges import WIDEST
from reliexam.grader.marks import Mark
from reliexam.grader.slips.places import UNIT_FACTORS

_FINEST, _FOUR_FIGURES = 2e-5, 2e-4
"""Figures finer than the first share are no further evidence. Work to four figures errs by about the second."""
_ROUND_FACTORS = (10, *UNIT_FACTORS, 1 / 0.9, 1.1, 1.2, 1.25, 1.3, 1.5, 2.5, *range(2, 10))


class TypedCell(NamedTuple):
    typed: float
    last_place: float
    room: float
    """How far from it a value may lie: as far as the key's range reaches, or as it may have been rounded."""


class Check:
    def __init__(self, part: PosedPart, mark: Mark, *, is_explained: bool) -> None:
        self.part, self.is_explained, kind = part, is_explained, part.kind
        cell_kind = getattr(kind, "of", kind)
        self._is_positive = getattr(cell_kind, "positive", False)
        self.is_stepwise, self._is_probability = isinstance(cell_kind, Count), isinstance(cell_kind, Probability)
        self._is_unordered = isinstance(kind, Numbers) and not kind.ordered
        keys, typed = kind.cells(part.key.value), kind.cells(mark.value)
        spans = zip(keys, part.key.ranges, strict=False)
        widths = (max(key - low, high - key) / kind.tolerance(key) for key, (low, high) in spans if kind.tolerance(key))
        widening = WIDEST if mark.builds_on_error else max([1.0, *widths])
        figures, scales = mark.figures or [None] * len(typed), mark.scales or [1.0] * len(typed)
        self._widening, cells = widening, []
        for cell, places in zip(typed, map(_places, typed, figures, scales), strict=True):
            cells.append(TypedCell(cell, places[0], max(kind.tolerance(cell) * widening * 1.01, places[1], 1e-300)))
        self.value, self.cells = mark.value, sorted(cells) if self._is_unordered else cells

    def predicted(self, world: Problem) -> Sequence[float] | None:
        try:
            cells = self.part.kind.cells(value_of(world, self.part.name))
        except Unsolvable:
            return None
        if len(cells) != len(self.cells):
            return None
        return sorted(cells) if self._is_unordered else cells

    def misfits(self, world: Problem) -> list[float] | None:
        """A signed misfit for each cell. Between -1 and 1, the cell fits."""
        if (values := self.predicted(world)) is None:
            return None
        pairs = zip(self.cells, values, strict=True)
        return [0.0 if value == cell.typed else (value - cell.typed) / cell.room for cell, value in pairs]

    def straightened(self, at: int, misfit: float) -> float:
        """A cell's misfit, on a scale on which most answers run nearly straight with the logarithm of a given."""
        typed = self.cells[at].typed
        value = typed + misfit * self.cells[at].room
        if self._is_probability and 0 < typed < 1:
            return math.log(value / (1 - value) * (1 - typed) / typed) if 0 < value < 1 else math.inf
        if self._is_positive and value * typed > 0:
            return math.log(value / typed)
        return (value - typed) / (abs(typed) or 1)

    def luck(self, world: Problem, base: Problem) -> list[float]:
        """For each cell that is wrong in `base`: the gap that was hit, as a share of how far wrong it is."""
        found = []
        for cell, now, was in zip(self.cells, self.predicted(world) or (), self.predicted(base) or (), strict=False):
            if abs(was - cell.typed) > cell.room:
                size = min(cell.typed, 1 - cell.typed) if self._is_probability else abs(cell.typed)
                gap = max(2 * abs(now - cell.typed), cell.last_place, _FINEST * size)
                span = min(size, abs(was - cell.typed))
                found.append(gap / span if 0 < span < math.inf else math.inf)
        return found

    def round_factor(self, base: Problem) -> float | None:
        """The factor, such as 2 or 10, by which the answer is too large or too small, if it is a round one."""
        pairs = [(c, was) for c, was in zip(self.cells, self.predicted(base) or (), strict=False) if was != c.typed]
        if not pairs:
            return None
        for factor, power in itertools.product(_ROUND_FACTORS, (1, -1)):
            gaps = ((cell, abs(was * factor**power - cell.typed)) for cell, was in pairs)
            if all(gap <= 0.51 * cell.last_place + _FOUR_FIGURES * abs(cell.typed) for cell, gap in gaps):
                return factor
        return None

    def is_to_the_figure(self, world: Problem) -> bool:
        """Whether the values round to just what was typed."""
        return all(
            value == cell.typed or abs(value - cell.typed) <= max(0.501 * cell.last_place, _FOUR_FIGURES * abs(value))
            for cell, value in zip(self.cells, self.predicted(world) or (), strict=False)
        )

    def is_close(self, world: Problem) -> bool:
        """Whether they are as near as work that kept four figures would bring them."""
        pairs = zip(self.cells, self.predicted(world) or (), strict=False)
        return all(
            abs(value - cell.typed) <= 0.501 * cell.last_place + 3 * _FOUR_FIGURES * abs(value) for cell, value in pairs
        )

    def target(self, world: Problem) -> Target[Any]:
        """What the part comes to there, with ranges that are as generous as the key's."""
        kind, value = self.part.kind, value_of(world, self.part.name)
        rooms = ((cell, kind.tolerance(cell) * self._widening * 1.02) for cell in kind.cells(value))
        return Target(value, tuple(Range(cell - room, cell + room) for cell, room in rooms))


def _places(value: float, figures: int | None, scale: float) -> tuple[float, float]:
    """The last place that counts, and the rounding. The noughts of 9000 do not count."""
    if not figures or not value or not math.isfinite(value):
        return 0.0, 0.0
    typed = float(f"{value / scale:.12g}")
    place = last_place(typed, figures)
    if place == 1:
        place = 10.0 ** min(figures - len(f"{typed:.0f}".strip("-0")), max(0, figures - 2))
    may_be_rounded = figures == 2 or (figures > 1 and place < abs(typed) / 100)
    return place * scale, place * scale * 0.501 if may_be_rounded else 0.0
