"""Accepted ranges: the base tolerance, widened to wherever honest rounding can lead.

Each earlier answer and step is nudged in turn by its rounding error, and the effects on later values are added up
with their worst signs. So the range holds whichever of them a student rounds.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from reliexam.answers import Number, Probability
from reliexam.answers.kind import BASE_TOLERANCE, Kind, Range, Target, last_place
from reliexam.authoring.engine import computed, givens_of, kind_of, members_of, needed_by, value_of
from reliexam.authoring.members import Part, Step
from reliexam.authoring.problem import Problem, Unsolvable

ANSWER_FIGURES = 3
STEP_FIGURES = 4
Z_DECIMALS = 3
WIDEST = 4
"""A fair variant's range is at most this many base tolerances from the key."""

_CURVATURE = 1.05
"""The effects are added as if linear. This margin covers the rest."""
_UNSHOWN_STEPS = 0.1
"""The room, in base tolerances, for a four-figure step of the student's own that the key does not show."""
_PLAIN, _PROBABILITY = Number(positive=False), Probability()


class Drift(NamedTuple):
    """How far below (negative) and above its true value honest work can put a number."""

    down: float = 0.0
    up: float = 0.0


_NO_DRIFT = Drift()
Drifts = Mapping[str, Sequence[Drift]]


class Reused(NamedTuple):
    """A value that students write down and then use again."""

    name: str
    kind: Kind[Any]
    figures: int | None
    """A z has no figures, since it is rounded by decimals."""

    def cells(self, value: Any) -> tuple[float, ...]:
        if self.kind is _PLAIN or self.kind is _PROBABILITY:
            return value if isinstance(value, tuple) else () if value is None else (value,)
        return self.kind.cells(value)

    def with_cells(self, value: Any, cells: Sequence[float]) -> Any:
        if self.kind is _PLAIN or self.kind is _PROBABILITY:
            return tuple(cells) if isinstance(value, tuple) else cells[0]
        return self.kind.with_cells(value, cells)

    def rounded(self, cell: float) -> float:
        return round(cell, Z_DECIMALS) if self.figures is None else self.kind.rounded(cell, self.figures)

    def half_unit(self, cell: float) -> float:
        """The largest error that rounding can make near this cell."""
        if self.figures is None:
            return 0.5 * 10.0**-Z_DECIMALS
        return 0.5 * last_place(self.kind.size(cell), self.figures)


def reused_values(problem: Problem, parts: Iterable[str], linked: Collection[str] = ()) -> list[Reused]:
    """The numeric steps, parts and linked givens that these parts are computed from, earliest first."""
    needed = set().union(*(needed_by(problem, name) for name in parts))
    reused = []
    for name in [name for name in computed(problem) if name in needed]:
        member = members_of(problem)[name]
        if isinstance(member, Part) and (kind := kind_of(problem, name)).numeric:
            reused.append(Reused(name, kind, ANSWER_FIGURES))
        elif isinstance(member, Step) and member.rounding != "exact":
            kind = _PROBABILITY if member.rounding == "probability" else _PLAIN
            reused.append(Reused(name, kind, None if member.rounding == "z" else STEP_FIGURES))
        elif name in linked and isinstance(computed(problem)[name], float):
            is_probability = 0 < computed(problem)[name] < 1 and not givens_of(problem)[name].domain.timed
            reused.append(Reused(name, _PROBABILITY if is_probability else _PLAIN, ANSWER_FIGURES))
    return reused


def honest_drift(problem: Problem, parts: Sequence[str], linked: Drifts, typed: Collection[str] = ()) -> Drifts:
    """The drift of each cell of each numeric part.

    `linked` has the drift that linked givens bring with them. Values named in `typed` are a student's own, who may
    have gone on with more figures than they wrote.
    """
    kinds = {name: kind for name in parts if (kind := kind_of(problem, name)).numeric}
    reused = reused_values(problem, kinds, {*linked, *typed})
    tracked = {name: Reused(name, kind, ANSWER_FIGURES) for name, kind in kinds.items()} | {r.name: r for r in reused}
    cells = {name: item.cells(computed(problem)[name]) for name, item in tracked.items()}
    drifts = {name: list(linked.get(name) or [_NO_DRIFT] * len(cells[name])) for name in tracked}
    needs = {name: needed_by(problem, name) for name in tracked}
    for source in reused:
        later = [(item, cells[name], drifts[name]) for name, item in tracked.items() if source.name in needs[name]]
        for index, cell in enumerate(cells[source.name]):
            if not math.isfinite(cell) or not source.kind.tolerance(cell):
                continue
            drift = drifts[source.name][index]
            error = _rounding_error(source, cell, drift, source.name in typed)
            if source.name in linked:
                error = Drift(error.down + drift.down, error.up + drift.up)
            if not (nudge := max(error, key=abs)):
                continue
            nudged = [*cells[source.name][:index], cell + nudge, *cells[source.name][index + 1 :]]
            world = problem.pin(**{source.name: source.with_cells(computed(problem)[source.name], nudged)})
            for item, olds, totals in later:
                try:
                    moved = item.cells(value_of(world, item.name))
                except Unsolvable:
                    continue  # A student whose rounding led there would see it, and keep more figures.
                for place, (old, new) in enumerate(zip(olds, moved, strict=False)):
                    if old != new:
                        slope = (new - old) / nudge
                        low, high = error if slope > 0 else error[::-1]
                        down, up = totals[place]
                        totals[place] = Drift(down + slope * low, up + slope * high)
    return {name: drifts[name] for name in kinds}


def _rounding_error(source: Reused, cell: float, drift: Drift, typed: bool) -> Drift:
    """What rounding can add to a cell that has already drifted."""
    low, high = cell + _CURVATURE * drift.down, cell + _CURVATURE * drift.up
    half = max(map(source.half_unit, {low, high}))
    written = source.rounded(low)
    is_short = abs(written - cell) <= 1e-9 * half
    # A cell that lies on a half, such as 0.01025, may be rounded either way.
    is_unsure = source.rounded(low - 1e-9 * half) != source.rounded(high + 1e-9 * half)
    if is_unsure or (typed and is_short):
        return Drift(-half, half)
    if is_short and low == high:
        return _NO_DRIFT
    # Keeping more figures errs by a tenth as much, but in either direction.
    return Drift(min(written - high, -half / 10), max(written - low, half / 10))


def target(kind: Kind[Any], value: Any, drift: Sequence[Drift] = (), relative: float = BASE_TOLERANCE) -> Target[Any]:
    """A value with its accepted ranges."""
    cells = kind.cells(value)
    drift = drift if len(drift) == len(cells) else [_NO_DRIFT] * len(cells)
    return Target(value, tuple([_range(kind, cell, d, relative) for cell, d in zip(cells, drift, strict=True)]))


def _range(kind: Kind[Any], cell: float, drift: Drift, relative: float) -> Range:
    tolerance = kind.tolerance(cell, relative)
    if not tolerance or drift == _NO_DRIFT:
        return Range(cell - tolerance, cell + tolerance)
    margin = _UNSHOWN_STEPS * kind.tolerance(cell)
    ends = [cell - tolerance, cell + tolerance]
    for end in (cell + _CURVATURE * drift.down - margin, cell + _CURVATURE * drift.up + margin):
        ends += [end, kind.rounded(end, ANSWER_FIGURES), kind.rounded(end, ANSWER_FIGURES + 1)]
    return Range(min(ends), max(ends))


def is_too_wide(kind: Kind[Any], accepted: Target[Any], relative: float = BASE_TOLERANCE) -> bool:
    return any(
        max(cell - low, high - cell) > max(WIDEST * kind.tolerance(cell), kind.tolerance(cell, relative)) * (1 + 1e-9)
        for cell, (low, high) in zip(kind.cells(accepted.value), accepted.ranges, strict=True)
        if math.isfinite(cell)
    )


def limited(kind: Kind[Any], value: Any, drift: Sequence[Drift]) -> list[Drift]:
    """The drift, cut to what a fair variant allows: a wrong value must not open a range that takes anything."""
    limits = [WIDEST * kind.tolerance(cell) for cell in kind.cells(value)]
    return [Drift(max(d.down, -limit), min(d.up, limit)) for d, limit in zip(drift, limits, strict=False)]


def carried(kind: Kind[Any], key: Any, drift: Sequence[Drift], value: Any) -> list[Drift]:
    """The drift of a mistaken value, whose work is rounded much as the key's is: by the same share or amount."""
    carried_drift, least_share = [], 1 if isinstance(kind, Probability) else 0
    for right, wrong, (down, up) in zip(kind.cells(key), kind.cells(value), drift, strict=False):
        share = abs(wrong / right) if right and math.isfinite(right) and math.isfinite(wrong) else 0.0
        size = min(max(-down, up) * max(share, least_share), WIDEST * kind.tolerance(wrong))
        carried_drift.append(Drift(-size, size))
    return carried_drift


def overlap(kind: Kind[Any], one: Target[Any], other: Target[Any]) -> bool:
    """Whether some answer would be accepted for both."""
    if len(one.ranges) != len(other.ranges):
        return kind.accepts(one.value, other)
    if len(one.ranges) == 1 and _far_apart(*one.ranges, *other.ranges):
        return False
    widened = (
        Range(low - (mine.high - cell), high + (cell - mine.low)) if math.isfinite(cell) else Range(low, high)
        for cell, mine, (low, high) in zip(kind.cells(one.value), one.ranges, other.ranges, strict=True)
    )
    return kind.accepts(one.value, Target(other.value, tuple(widened)))


def _far_apart(one: Range, other: Range) -> bool:
    """A quick test that settles most pairs: the gap between them is more than floating point could close."""
    return max(one.low, other.low) - min(one.high, other.high) > 1e-9 * (abs(one.low) + abs(other.low))
