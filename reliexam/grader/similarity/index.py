"""The one search for "whose answer is this?": an index of the class's keys, and if wanted, of its answers too."""

import functools
import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from reliexam.answers import BASE_TOLERANCE, Unreadable
from reliexam.answers.kind import last_place
from reliexam.authoring.engine import givens_of, kind_of, value_of
from reliexam.exam.paper import Paper, problem_of
from reliexam.exam.posed import Posed
from reliexam.exam.ranges import target
from reliexam.exam.variant import Accepted
from reliexam.grader.marks import Mark, Marks, Status

MAX_CHANCE = 0.02
"""A likeness sends marks to a person only if an honest class would show one so close less often than this."""
_CHANCE_OF_SAME_FORM = 0.01
"""The chance that a wrong set or formula is one given group's by accident."""
_LEAST_SPREAD = 1.0
"""Wrong answers scatter over at least a factor of e, however close together the keys are."""
_WIDEST_SPREAD = 1.5
"""However scattered the class's numbers are, a slip is taken to land within this range of their logarithm."""
_NEIGHBOURHOOD = 0.1
"""How far to look, relatively, to see how crowded the class's numbers are around an answer."""


class Match(NamedTuple):
    """An answer is somebody's key, or what they typed, give or take rounding."""

    value: Any
    is_key: bool
    chance: float
    """The chance that a wrong answer is so near by accident, if wrong answers scatter evenly."""


class _Known(NamedTuple):
    owner: str
    is_key: bool
    accepted: Accepted


class _PartIndex:
    """All that is known for one part. A numeric answer is filed under its largest cell, and any other whole."""

    def __init__(self, known: Sequence[_Known]) -> None:
        import numpy as np

        self.by_owner: dict[str, list[_Known]] = defaultdict(list)
        self.by_form: dict[str, list[str]] = defaultdict(list)
        owners, lows, highs = [], [], []
        for each in known:
            self.by_owner[each.owner].append(each)
            self.by_form[json.dumps(each.accepted.value)].append(each.owner)
            if spans := [(low, high) for low, high in each.accepted.ranges if low and high and (low, high) != (1, 1)]:
                owners.append(each.owner)
                lows.append(max(low for low, _ in spans))
                highs.append(max(high for _, high in spans))
        self._owners, self._lows, self._highs = owners, np.array(lows), np.array(highs)
        sizes = [abs(high) for high in highs] or [1.0]
        self.spread = max(_LEAST_SPREAD, math.log(max(sizes) / min(sizes)))

    def accepting(self, cell: float) -> list[str]:
        return [self._owners[at] for at in ((self._lows <= cell) & (cell <= self._highs)).nonzero()[0]]

    def count_within(self, cell: float, reach: float) -> int:
        return len({self._owners[at] for at in (abs((self._lows + self._highs) / 2 - cell) <= reach).nonzero()[0]})


class AnswerIndex:
    """An owner is a paper's name; or, for `marks`, the name of a seat. A paper need not have every part."""

    def __init__(self, papers: Mapping[str, Paper], marks: Mapping[str, Marks] | None = None) -> None:
        self.papers, self._marks = papers, marks or {}
        self._part = functools.cache(self._index_part)

    @functools.cached_property
    def units(self) -> list[str]:
        givens = (variant.given for paper in self.papers.values() for variant in paper.variants.values())
        return sorted({given["unit"] for given in givens if given.get("unit")})

    def candidates(self, mark: Mark) -> list[str]:
        """The owners who may have this answer. It is quick, and `match` is the real test."""
        kind, index = mark.part.kind, self._part(mark.part.full_name)
        if kind.numeric:
            return list(dict.fromkeys(index.accepting(_largest(kind.cells(mark.value)))))
        return list(dict.fromkeys(index.by_form.get(json.dumps(kind.to_json(mark.value)), ())))

    def match(self, mark: Mark, owner: str) -> Match | None:
        """The match with the owner's key, or else with their answer."""
        kind, index = mark.part.kind, self._part(mark.part.full_name)
        for known in index.by_owner.get(owner, ()):
            with suppress(ValueError):  # Their answer has another shape.
                theirs = known.accepted.target(kind)
                if kind.accepts(mark.value, theirs):
                    return Match(theirs.value, known.is_key, _chance(mark, theirs.value, index.spread))
        return None

    def chance_in_crowd(self, mark: Mark, match: Match) -> float:
        """The match's chance, raised where many in the class have nearly this answer. It is for naming a copier."""
        kind, index, size = mark.part.kind, self._part(mark.part.full_name), len(self.papers)
        if not kind.numeric:
            return max(match.chance, (len(self.candidates(mark)) - 1) / size)
        mine, theirs = _largest(kind.cells(mark.value)), _largest(kind.cells(match.value))
        if math.isnan(mine + theirs):
            return 1
        scale = kind.tolerance(mine) / BASE_TOLERANCE or abs(mine)  # Near 1, a probability errs by its distance from 1.
        width = max(2 * abs(mine - theirs), last_place(mine, _figures(mark)), 1e-6 * scale)
        # The two who are being compared are not part of the crowd.
        crowd = index.count_within(mine, _NEIGHBOURHOOD * scale) - 2
        density = max(1 / _WIDEST_SPREAD, crowd / size / (2 * _NEIGHBOURHOOD))
        as_near = index.count_within(mine, width / 2) - 2
        return min(1, max(density * width / scale, as_near / size))

    def _index_part(self, name: str) -> _PartIndex:
        problem = problem_of(name)
        papers = ((owner, paper) for owner, paper in self.papers.items() if name in paper.parts)
        keys = ((owner, paper.variants[problem].parts[paper.parts[name].name]) for owner, paper in papers)
        known = [_Known(owner, True, key.answer) for owner, key in keys]
        for owner, marks in self._marks.items():
            if name in marks and marks[name].value is not None:
                kind = marks[name].part.kind
                known.append(_Known(owner, False, Accepted.of(kind, target(kind, marks[name].value))))
        return _PartIndex(known)

    def in_other_units(self, problems: Sequence[Posed], marks: Marks) -> Iterator[Marks]:
        """For each other time unit, the answers that read differently there. Marking converts a copied unit."""
        for unit in self.units:
            reread: dict[str, Mark] = {}
            for posed in problems:
                if "unit" in givens_of(posed.problem) and value_of(posed.problem, "unit") != unit:
                    reread |= dict(_read_in(unit, posed, marks))
            if reread:
                yield reread


def _read_in(unit: str, posed: Posed, marks: Marks) -> Iterator[tuple[str, Mark]]:
    for part in posed.parts:
        mark = marks[part.full_name]
        if part.kind.numeric and unit in mark.typed and mark.status is not Status.CORRECT:
            with suppress(Unreadable):
                read = kind_of(posed.problem.pin(unit=unit), part.name).read(mark.typed)[0]
                status = Status.WRONG if mark.status is Status.UNREADABLE else mark.status
                reread = replace(mark, status=status, value=read.value, figures=read.figures, scales=read.scales)
                yield part.full_name, reread


def _chance(mark: Mark, theirs: Any, spread: float) -> float:
    kind = mark.part.kind
    if not kind.numeric:
        return 1 / len(kind.options()) if kind.options() else _CHANCE_OF_SAME_FORM
    chances = set()
    for mine, cell in zip(sorted(kind.cells(mark.value)), sorted(kind.cells(theirs)), strict=False):
        if math.isfinite(cell) and cell not in (0, 1):
            width = max(2 * abs(mine - cell), last_place(cell, _figures(mark))) / abs(cell)
            chances.add(min(1.0, width / spread))
    # The cells of one answer move together, so no more than two count as separate evidence.
    return math.prod(sorted(chances)[:2])


def _figures(mark: Mark) -> int:
    return min(filter(None, mark.figures), default=12)


def _largest(cells: tuple[float, ...]) -> float:
    """The largest of the cells that differ between variants."""
    return max((cell for cell in cells if math.isfinite(cell) and cell not in (0, 1)), default=math.nan)
