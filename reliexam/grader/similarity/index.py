"""Looking an answer up among all the groups' keys."""

import functools
import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from reliexam.answers.kind import Kind
from reliexam.exam.variant import Variant
from reliexam.grader.marks import Mark

_CHANCE_OF_SAME_FORM = 0.01
"""That a wrong set or formula is one given group's key by accident."""
_LEAST_SPREAD = 1.0
"""Wrong answers scatter over at least a factor of e, however close together the keys are."""


class _Column(NamedTuple):
    """The class's keys to one numeric part: the range of the largest cell of each, as arrays."""

    groups: list[str]
    lows: Any
    highs: Any
    spread: float
    """Of their logarithms."""


class ClassKeys:
    def __init__(self, variants: Mapping[str, Mapping[str, Variant]]) -> None:
        self.variants = variants
        self._columns: dict[tuple[str, str], _Column] = {}
        self._by_form: dict[tuple[str, str], dict[str, list[str]]] = {}

    @functools.cached_property
    def units(self) -> list[str]:
        """The time units on the class's papers."""
        givens = (variant.given for variants in self.variants.values() for variant in variants.values())
        return sorted({given["unit"] for given in givens if given.get("unit")})

    def candidates(self, problem: str, kind: Kind[Any], mark: Mark) -> list[str]:
        """Groups whose key for this part may be this answer. It is quick; `chance` is the real test."""
        if not kind.numeric:
            return self._forms(problem, mark.part.name).get(json.dumps(kind.to_json(mark.value)), [])
        cell = _telling(kind.cells(mark.value))
        column = self._column(problem, mark.part.name)
        return [column.groups[i] for i in ((column.lows <= cell) & (cell <= column.highs)).nonzero()[0]]

    def chance(self, problem: str, kind: Kind[Any], mark: Mark, group: str) -> float | None:
        """The chance that a wrong answer is as near this group's key by accident; None if it is not their key."""
        try:
            key = self.variants[group][problem].parts[mark.part.name].answer.target(kind)
            if not kind.accepts(mark.value, key):
                return None
        except ValueError:
            return None  # Their answer has another shape.
        if not kind.numeric:
            return 1 / len(kind.options()) if kind.options() else _CHANCE_OF_SAME_FORM
        chances, spread = set(), self._column(problem, mark.part.name).spread
        typed, right = sorted(kind.cells(mark.value)), sorted(kind.cells(key.value))
        figures = min((f for f in mark.figures if f), default=12)
        for mine, theirs in zip(typed, right, strict=False):
            if math.isfinite(theirs) and theirs not in (0, 1):
                last_place = 10.0 ** (math.floor(math.log10(abs(theirs))) + 1 - figures)
                width = max(2 * abs(mine - theirs), last_place) / abs(theirs)
                chances.add(min(1.0, width / spread))
        # The cells of one answer move together, so no more than two count as separate evidence.
        return math.prod(sorted(chances)[:2])

    def _forms(self, problem: str, part: str) -> dict[str, list[str]]:
        """The groups that have each key to a part that is not made of numbers."""
        if (problem, part) not in self._by_form:
            forms = self._by_form[problem, part] = {}
            for group, variants in self.variants.items():
                forms.setdefault(json.dumps(variants[problem].parts[part].answer.value), []).append(group)
        return self._by_form[problem, part]

    def _column(self, problem: str, part: str) -> _Column:
        if (problem, part) not in self._columns:
            import numpy as np

            groups, lows, highs = [], [], []
            for group, variants in self.variants.items():
                ranges = variants[problem].parts[part].answer.ranges
                if spans := [(low, high) for low, high in ranges if low and high and (low, high) != (1, 1)]:
                    groups.append(group)
                    lows.append(max(low for low, _ in spans))
                    highs.append(max(high for _, high in spans))
            sizes = [abs(high) for high in highs] or [1.0]
            spread = max(_LEAST_SPREAD, math.log(max(sizes) / min(sizes)))
            self._columns[problem, part] = _Column(groups, np.array(lows), np.array(highs), spread)
        return self._columns[problem, part]


def _telling(cells: tuple[float, ...]) -> float:
    """The largest cell that differs between variants."""
    return max((cell for cell in cells if math.isfinite(cell) and cell not in (0, 1)), default=math.nan)
