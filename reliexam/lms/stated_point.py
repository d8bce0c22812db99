"""A formula as its value at a stated point. Unlike a choice of formulas, that shows nothing of any answer."""

import functools
import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from reliexam.answers import BASE_TOLERANCE, DecimalMark, Formula, Formulas, Kind, Number, Numbers, Target
from reliexam.answers.equivalence import values_at
from reliexam.authoring.engine import kind_of, value_of
from reliexam.authoring.problem import Problem, Unsolvable
from reliexam.exam import ranges
from reliexam.exam.posed import Posed, PosedPart, linked_value
from reliexam.expressions import Expr
from reliexam.lms import number_boxes
from reliexam.lms.flat import Flattened

_ANY_NUMBER = Number(positive=False)
_CLEARANCE = 4 * BASE_TOLERANCE
"""How far a mistake, or another part's answer, should lie from the value asked for."""


@dataclass(frozen=True)
class _Curves:
    of: Formula
    formulas: tuple[Expr, ...]
    ordered: bool

    @classmethod
    def make(cls, kind: Kind[Any], value: Any) -> "_Curves":
        if isinstance(kind, Formulas):
            return cls(kind.of, value, kind.ordered)
        assert isinstance(kind, Formula)
        return cls(kind, (value,), True)

    @classmethod
    def solved(cls, problem: Problem, name: str) -> "_Curves":
        return cls.make(kind_of(problem, name), value_of(problem, name))

    def at(self, x: float) -> tuple[float, ...]:
        point = {**dict(self.of.constants), self.of.variable: x}
        values = [values_at(formula, [point])[0] for formula in self.formulas]
        return tuple(values if self.ordered else sorted(values))


def flatten(posed: Posed, part: PosedPart, with_fallback: bool, decimal: DecimalMark, draw: random.Random) -> Flattened:
    key = _Curves.make(part.kind, part.key.value)
    wrong = [_Curves.make(part.kind, mistake.target.value) for mistake in part.mistakes]
    # The key's domain may be a multiple of a linked answer, so the point is taken from the fallback's.
    printed = kind_of(posed.problem.pin(**posed.fallback), part.name)
    other = _Curves.make(printed, (part.fallback or part.key).value)
    routes = [key, other] if with_fallback and posed.fallback else [key]
    answers = [cell for each in posed.parts for cell in each.kind.cells(each.key.value)]

    places = [point[other.of.variable] for point in other.of.points]
    low, high = other.of.domain
    candidates = sorted({next((r for r in _roundings(x) if low < r < high), x) for x in places})
    draw.shuffle(candidates)
    faults = functools.cache(lambda x: _faults(x, routes, wrong, answers))
    x = next((x for x in candidates if not any(faults(x))), None) or min(candidates, key=faults)

    kind = Numbers(of=_ANY_NUMBER, ordered=key.ordered)
    relative = posed.plan.entry.tolerance.get(part.name, BASE_TOLERANCE)
    drift = _linked_drift(posed, part.name, x)

    def target(curves: _Curves, drift: list[ranges.Drift], relative: float = BASE_TOLERANCE) -> Target[Any]:
        return ranges.target(kind, curves.at(x), drift, relative)

    as_numbers = replace(
        part,
        kind=kind,
        key=target(key, drift, relative),
        fallback=target(other, [], relative) if len(routes) > 1 else None,
        mistakes=tuple(
            replace(mistake, target=target(curves, ranges.carried(kind, key.at(x), drift, curves.at(x))))
            for mistake, curves in zip(part.mistakes, wrong, strict=True)
            if _is_finite(curves.at(x))
        ),
    )
    flat = number_boxes.flatten(as_numbers)
    what = "each formula" if isinstance(part.kind, Formulas) else "your formula"
    point = f"${Expr.parse(key.of.variable, key.of.symbols).latex} = {_latex(x, decimal)}$"
    return replace(
        flat,
        asked=replace(flat.asked, form="point", point=x),
        instruction=f"Here, enter only the value of {what} at {point}, as a number. {flat.instruction}".strip(),
        change="the value at a stated point, in place of the formula",
    )


def _roundings(x: float) -> Iterator[float]:
    return (_ANY_NUMBER.rounded(x, figures) for figures in range(2, 12))


def _latex(x: float, decimal: DecimalMark) -> str:
    mantissa, _, power = f"{x:.12g}".partition("e")
    mantissa = mantissa.replace(".", "{,}") if decimal == "comma" else mantissa
    return mantissa + (rf" \times 10^{{{int(power)}}}" if power else "")


def _faults(x: float, routes: list[_Curves], wrong: list[_Curves], answers: list[float]) -> tuple[int, ...]:
    """What is wrong with asking at x, the gravest first."""
    rights = [route.at(x) for route in routes]
    values = [value for right in rights for value in right]
    slips = [curves.at(x) for curves in wrong]
    moved = [value for route in routes for value in route.at(x * 1.001)]

    def alike(one: tuple[float, ...], other: tuple[float, ...], within: float) -> bool:
        return len(one) == len(other) and all(abs(a - b) <= within * abs(b) for a, b in zip(one, other, strict=True))

    return (
        not _is_finite(tuple(values)),
        sum(alike(slip, right, 1.5 * BASE_TOLERANCE) for slip in slips for right in rights),
        # A value of 0, or near 1, could be guessed.
        any(value == 0 or abs(value - 1) < _CLEARANCE for value in values),
        any(alike((answer,), (value,), _CLEARANCE) for answer in answers for value in rights[0]),
        sum(alike(slip, right, _CLEARANCE) for slip in slips for right in rights),
        # Where the curve is steep, a rate that was rounded honestly moves the value out of range.
        not alike(tuple(moved), tuple(values), 0.002),
        any(abs(value - 1) < 0.1 for value in values),
    )


def _is_finite(values: tuple[float, ...]) -> bool:
    return all(map(math.isfinite, values))


def _linked_drift(posed: Posed, name: str, x: float) -> list[ranges.Drift]:
    """How far each value moves for a student whose earlier answer was accepted, but is not exact."""
    true = _Curves.solved(posed.problem, name).at(x)
    drifts = [ranges.Drift()] * len(true)
    for given, (_, source) in posed.sources.items():
        if isinstance(source.key.value, float):
            moved = [true]
            for end in source.key.ranges[0]:
                with suppress(Unsolvable, ValueError):
                    world = posed.problem.pin(**{given: linked_value(posed.plan, given, end)})
                    moved.append(_Curves.solved(world, name).at(x))
            drifts = [
                ranges.Drift(drift.down + min(cells) - cells[0], drift.up + max(cells) - cells[0])
                for drift, cells in zip(drifts, zip(*filter(_is_finite, moved), strict=False), strict=False)
            ]
    return ranges.limited(Numbers(of=_ANY_NUMBER), true, drifts)
