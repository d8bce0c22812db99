"""Finding an answer among the other groups' keys and submissions, and how likely that is by accident."""

import bisect
import functools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from reliexam.answers.kind import BASE_TOLERANCE
from reliexam.exam.posed import PosedPart
from reliexam.results.marks import MarkedScript

_CHANCE_OF_SAME_FORM = 0.02
"""That two groups come to the same wrong set or formula by accident."""
_NEIGHBOURHOOD = 0.1
"""How far to look, relatively, to see how crowded the class's numbers are around an answer."""
_WIDEST_SPREAD = 1.5
"""However scattered the class's numbers are, a slip is taken to land within this range of their logarithm."""
_FEWEST_FIGURES, _MOST_FIGURES = 2, 6


class Match(NamedTuple):
    chance: float
    is_key: bool
    is_numeric: bool


@dataclass(frozen=True)
class _Answer:
    group: str
    is_key: bool
    form: Any
    """A number's cells; or else the value, in a form that does not depend on the paper."""


class _Column(NamedTuple):
    """One cell of all the class's keys and answers to a part, in order."""

    cells: list[float]
    groups: list[str]

    def within(self, cell: float, reach: float) -> list[str]:
        return self.groups[bisect.bisect_left(self.cells, cell - reach) : bisect.bisect_right(self.cells, cell + reach)]


class Lookalikes:
    def __init__(self, scripts: Mapping[str, MarkedScript]) -> None:
        self._size = len(scripts)
        self._scripts = scripts
        self._answers = functools.cache(self._answers_to)
        self._forms = functools.cache(self._groups_by_form)
        self._columns: dict[tuple[str, int], _Column] = {}

    def _answers_to(self, label: str) -> dict[str, list[_Answer]]:
        """Each group's key to this part, and then its answer."""
        found = {}
        for group, script in self._scripts.items():
            part = (mark := script.marks[label]).part
            assert isinstance(part, PosedPart)
            found[group] = [_Answer(group, True, _form(part, part.key.value))]
            if mark.value is not None:
                found[group].append(_Answer(group, False, _form(part, mark.value)))
        return found

    def _groups_by_form(self, label: str) -> dict[Any, dict[str, None]]:
        found: dict[Any, dict[str, None]] = defaultdict(dict)
        for answer in (each for answers in self._answers(label).values() for each in answers):
            found[answer.form][answer.group] = None
        return found

    def candidates(self, script: MarkedScript, part: PosedPart) -> list[str]:
        """The other groups that may have this answer. It is quick; `match` is the real test."""
        form, groups = self._typed(script, part), list[str]()
        if not part.kind.numeric:
            groups = list(self._forms(part.label)[form])
        elif telling := _telling(part, form):
            cell, figures = form[telling[0]], _figures(script, part, telling[0])
            groups = self._column(part.label, telling[0]).within(cell, _reach(part, cell, figures))
        return [group for group in dict.fromkeys(groups) if group != script.group]

    def match(self, script: MarkedScript, part: PosedPart, other: str) -> Match | None:
        """Whether the group's answer is the other's key or answer, give or take rounding."""
        form = self._typed(script, part)
        chances = [(self._chance(script, part, form, each.form), each) for each in self._answers(part.label)[other]]
        if found := [(chance, answer) for chance, answer in chances if chance is not None]:
            return Match(min(chance for chance, _ in found), found[0][1].is_key, part.kind.numeric)
        return None

    def _typed(self, script: MarkedScript, part: PosedPart) -> Any:
        return self._answers(part.label)[script.group][-1].form

    def _chance(self, script: MarkedScript, part: PosedPart, mine: Any, theirs: Any) -> float | None:
        if not part.kind.numeric:
            least = 1 / len(part.kind.options()) if part.kind.options() else _CHANCE_OF_SAME_FORM
            return max(least, (len(self._forms(part.label)[mine]) - 1) / self._size) if mine == theirs else None
        figures = [_figures(script, part, index) for index in range(len(mine))]
        if len(mine) != len(theirs) or not all(
            a == b or (math.isfinite(a) and abs(a - b) <= _reach(part, a, count))
            for a, b, count in zip(mine, theirs, figures, strict=True)
        ):
            return None
        # The cells of one answer move together, so only the rarest counts.
        chances = (self._cell_chance(part, i, mine[i], theirs[i], figures[i]) for i in _telling(part, mine))
        return min(chances, default=1)

    def _cell_chance(self, part: PosedPart, index: int, mine: float, theirs: float, figures: int) -> float:
        """The share of the class that is this near: as counted, or as the crowd around it would suggest."""
        column, size = self._column(part.label, index), _size(part, mine)
        width = max(2 * abs(mine - theirs), _last_place(mine, figures))
        crowd = len(set(column.within(mine, _NEIGHBOURHOOD * size))) - 2
        density = max(1 / _WIDEST_SPREAD, crowd / self._size / (2 * _NEIGHBOURHOOD))
        as_near = len(set(column.within(mine, width / 2))) - 2
        return min(1, max(density * width / size, as_near / self._size))

    def _column(self, label: str, index: int) -> _Column:
        if (label, index) not in self._columns:
            answers = (each for answers in self._answers(label).values() for each in answers if index < len(each.form))
            pairs = sorted((each.form[index], each.group) for each in answers)
            self._columns[label, index] = _Column([cell for cell, _ in pairs], [group for _, group in pairs])
        return self._columns[label, index]


def _form(part: PosedPart, value: Any) -> Any:
    return part.kind.cells(value) if part.kind.numeric else repr(part.kind.to_json(value))


def _telling(part: PosedPart, cells: tuple[float, ...]) -> list[int]:
    """The cells that could show whose answer it is: wrong for this paper, and not such as anybody might write."""
    ranges = part.key.ranges
    return [
        index
        for index, cell in enumerate(cells)
        if math.isfinite(cell) and cell not in (0, 1) and not (index < len(ranges) and ranges[index].holds(cell))
    ]


def _figures(script: MarkedScript, part: PosedPart, index: int) -> int:
    figures = script.marks[part.label].figures
    return min((figures[index] if index < len(figures) else None) or _MOST_FIGURES, _MOST_FIGURES)


def _size(part: PosedPart, cell: float) -> float:
    """What an error in the cell is relative to: for a probability near 1, it is the distance from 1."""
    return part.kind.tolerance(cell) / BASE_TOLERANCE or abs(cell)


def _last_place(cell: float, figures: int) -> float:
    return float(10.0 ** (math.floor(math.log10(abs(cell))) + 1 - figures)) if cell else 0.0


def _reach(part: PosedPart, cell: float, figures: int) -> float:
    """How far the number that this one was copied from can be."""
    return max(part.kind.tolerance(cell), 0.5001 * _last_place(cell, max(figures, _FEWEST_FIGURES)))
