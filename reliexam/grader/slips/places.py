"""The places in a problem where one slip can happen, the values that it may leave there, and what it is called."""

import functools
import itertools
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from statistics import NormalDist
from typing import Any

from reliexam.answers.scalars import digits
from reliexam.authoring.domains import Life, ListOf, Whole, Words
from reliexam.authoring.engine import computed, givens_of, members_of, symbol_of
from reliexam.authoring.members import Given, Part, Step
from reliexam.authoring.problem import Problem
from reliexam.expressions import Expr
from reliexam.messages import Marked, Message
from reliexam.solvers.probability import chi_square_cdf, chi_square_quantile

UNIT_FACTORS = (12, 24, 60, 100, 365, 1000, 3600, 8760)
_TAILS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2)
_AREAS = (*_TAILS, *(1 - tail for tail in reversed(_TAILS)))
_Z_TAILS = (0.001, 0.005, 0.01, 0.02, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4)
_MOST_DEGREES = 100
_DIGITS = "0123456789"


class Rarity(IntEnum):
    """There are few common slips and many rare ones, so a common one that fits is the better evidence."""

    FEW = 0
    """A sign, a table's entry, or an item left out."""
    COMMON = 1
    WRONG_DIGIT = 2
    EXTRA_DIGIT = 3


@functools.lru_cache(maxsize=4096)
def miscopies(value: float) -> dict[float, Rarity]:
    """The value with digits swapped, dropped, doubled, wrong or added, or with the point in the wrong place."""
    size = Decimal(f"{abs(value):.12g}")
    power = size.adjusted() if value and not -5 < size.adjusted() < 9 else 0
    found = _retyped(f"{size.scaleb(-power).normalize():f}", power)
    if power < 0:  # 2.1e-5 is also keyed in as 0.000021, where a digit more or less shifts the others.
        mantissa = size.scaleb(-power - 1).normalize()
        found = _retyped(f"{mantissa:f}", power + 1) | found
    found |= {float(size.scaleb(shift)): Rarity(min(abs(shift), 2)) for shift in (-3, -2, -1, 1, 2, 3)}
    found.pop(abs(value), None)
    return found if value >= 0 else {-each: rarity for each, rarity in found.items()}


def _retyped(text: str, power: int) -> dict[float, Rarity]:
    if len(text) == 3 and text.startswith("0."):
        text += "0"  # 0.9 may be printed as 90%.
    places = [at for at, char in enumerate(text) if char != "." and (at or char != "0")]
    common = [
        *(f"{text[:a]}{text[b]}{text[a + 1 : b]}{text[a]}{text[b + 1 :]}" for a, b in itertools.pairwise(places)),
        *(text[:at] + text[at + 1 :] for at in places),
        *(text[: at + 1] + extra + text[at + 1 :] for at in places for extra in (text[at], "0")),
    ]
    written = {
        Rarity.EXTRA_DIGIT: [text[:at] + digit + text[at:] for at in (*places, len(text)) for digit in _DIGITS],
        Rarity.WRONG_DIGIT: [text[:at] + digit + text[at + 1 :] for at in places for digit in _DIGITS],
        Rarity.COMMON: common,
    }
    return {float(f"0{each}e{power}"): rarity for rarity, texts in written.items() for each in texts}


def other_entries(value: float, tables: Collection[str], *, is_z: bool) -> Iterator[float]:
    """If the value is in one of these tables, the entries that are easily taken in its place."""
    if is_z:
        tail = round(NormalDist().cdf(-abs(value)), 9)
        if tail in _Z_TAILS:
            near = _Z_TAILS[max(0, _Z_TAILS.index(tail) - 1) : _Z_TAILS.index(tail) + 2]
            tails = {*near, tail / 2, 2 * tail if tail < 0.25 else tail}  # One side for two, or two for one.
            yield from (math.copysign(NormalDist().inv_cdf(each), value) for each in tails)
            yield math.copysign(NormalDist().cdf(1 - tail), value)  # The table, read the wrong way round.
        else:
            yield from (round(value, 2) + step for step in (-0.1, -0.01, 0.01, 0.1))
    elif "chi-square" in tables and (entry := _chi_square_entry(value)):
        degrees, area = entry
        yield from (chi_square_quantile(area, degrees + step) for step in (-2, -1, 1, 2) if degrees + step > 0)
        yield from (chi_square_quantile(other, degrees) for other in _AREAS if (other < 0.5) == (area < 0.5))


@functools.lru_cache(maxsize=256)
def _chi_square_entry(value: float) -> tuple[int, float] | None:
    """The degrees of freedom and the area. Life tests need only even ones."""
    if not 0 < value < 2 * _MOST_DEGREES:
        return None
    for degrees in range(2, _MOST_DEGREES + 1, 2):
        left = chi_square_cdf(value, degrees)
        if area := next((area for area in _AREAS if math.isclose(left, area, rel_tol=1e-7)), None):
            return degrees, area
    return None


Pins = Mapping[str, Any]
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")


@dataclass(frozen=True, eq=False)
class SlipPlace:
    """One number: a given, a step, an answer that was not typed, or an item of one of those."""

    value: float
    is_given: bool
    pins: Callable[[float], Pins]
    """What to pin to put another number there. It raises ValueError for an impossible one."""
    guesses: Callable[[], Mapping[float, Rarity]]
    """The slips that have a name."""
    words: Callable[[float], Message]
    """What the student is told, given the wrong value."""
    name: str = ""


def places_in(problem: Problem, givens: Collection[str], needs: Collection[Collection[str]]) -> Iterator[SlipPlace]:
    """The places that every one of `needs` has. A value that two steps share may be wrong in one, or in both."""
    members, values = members_of(problem), computed(problem)
    for name in (name for name in givens_of(problem) if name in givens and all(name in each for each in needs)):
        for at, value in enumerate(_cells(values[name], givens_of(problem)[name])):
            yield _given_place(givens_of(problem)[name], values[name], at, value)
    worked = [name for name in values if isinstance(members[name], Step | Part) and any(name in each for each in needs)]
    cells = [(name, at, value) for name in worked for at, value in enumerate(_cells(values[name])) if value % 1]
    for cell in cells:
        alike = [other for other in cells if math.isclose(abs(other[2]), abs(cell[2]), rel_tol=1e-12)]
        is_first_of_several = len(alike) > 1 and alike[0] is cell
        for group in ([cell], alike) if is_first_of_several else ([cell],):
            if all(any(name in each for name, _, _ in group) for each in needs):
                yield _step_place(problem, group)
    for name in (name for name in worked if "chi-square" in problem.tables and all(name in each for each in needs)):
        if isinstance(rows := values[name], tuple) and rows and all(type(each) is int for each in rows):
            yield _rows_place(name, rows)


def omissions(problem: Problem, name: str) -> Iterator[tuple[Pins, Message]]:
    """The list without each of its items; and also with one less in whatever counts them."""
    values, member = computed(problem), givens_of(problem)[name]
    if not isinstance(items := values[name], tuple):
        return
    counts = [
        {other: len(items) - 1}
        for other, given in givens_of(problem).items()
        if isinstance(given.domain, Whole) and given.role == "data" and values.get(other) == len(items)
    ]
    for at, item in enumerate(items):
        try:
            rest = member.domain.check((*items[:at], *items[at + 1 :]))
        except ValueError:
            return
        for count in ({}, *counts):
            yield {name: rest, **count}, Marked.OMITTED_ITEM(name=_called(member), item=_shown(item))


def _cells(value: Any, given: Given[Any] | None = None) -> list[float]:
    """The numbers in a value. In a list of rows, whole numbers are labels."""
    if isinstance(value, str):
        return [float(each) for each in _NUMBER.findall(value)] if given and _is_formula(given, value) else []
    items = value if isinstance(value, tuple) else (value,)
    if given and isinstance(value, tuple) and all(isinstance(item, str | tuple) for item in items):
        return [cell for item in items for cell in _row_cells(item, given)]
    return list(items) if all(type(each) in (int, float) and math.isfinite(each) for each in items) else []


def _row_cells(row: Any, given: Given[Any]) -> list[float]:
    return _cells(row, given) if isinstance(row, str) else [each for each in row if type(each) is float]


def _is_formula(given: Given[Any], text: str) -> bool:
    if isinstance(getattr(given.domain, "item", given.domain), Life):
        return True
    try:
        return isinstance(given.domain, Words) and bool(given.domain.parse) and bool(Expr.parse(text).symbols)
    except ValueError:
        return False


def _with(whole: Any, at: int, value: float) -> Any:
    if isinstance(whole, str):
        start, end = list(_NUMBER.finditer(whole))[at].span()
        return f"{whole[:start]}{value:.12g}{whole[end:]}"
    if isinstance(whole, tuple) and isinstance(whole[0], str | tuple):
        for index, row in enumerate(whole):
            if isinstance(row, str):
                places = list(range(len(_NUMBER.findall(row))))
            else:
                places = [i for i, each in enumerate(row) if type(each) is float]
            if at < len(places):
                return (*whole[:index], _with(row, places[at], value), *whole[index + 1 :])
            at -= len(places)
    return (*whole[:at], value, *whole[at + 1 :]) if isinstance(whole, tuple) else value


def _given_place(member: Given[Any], whole: Any, at: int, value: float) -> SlipPlace:
    def pins(other: float) -> Pins:
        if isinstance(member.domain, ListOf) and not isinstance(whole[0], str | tuple):
            return {member.name: _with(whole, at, member.domain.item.check(other))}
        return {member.name: member.domain.check(_with(whole, at, other))}

    def miscopied(other: float) -> Message:
        if isinstance(whole, tuple | str):
            return Marked.MISCOPIED_ITEM(name=_called(member), wrong=_shown(other), right=_shown(value))
        return Marked.MISCOPIED(name=symbol_of(member) or _called(member), wrong=_shown(other), right=_shown(value))

    def guesses() -> Mapping[float, Rarity]:
        found = dict.fromkeys(_in_other_units(value) if member.domain.timed else (), Rarity.WRONG_DIGIT)
        if (member.domain.timed or "hours" in member.name) and 1 < value < 100 and 0 < value % 1 < 0.6:
            found[value // 1 + value % 1 / 0.6] = Rarity.COMMON  # 1.25 h, taken for 1 h 25 min.
        return found | miscopies(value)

    return SlipPlace(value, True, pins, guesses, miscopied, member.name)


def _step_place(problem: Problem, cells: list[tuple[str, int, float]]) -> SlipPlace:
    """Its words never give the right value, which may be the key to another part."""
    (name, _, value), values = cells[0], computed(problem)
    member = members_of(problem)[name]
    called, is_z = _called(member), isinstance(member, Step) and member.rounding == "z"

    def pins(other: float) -> Pins:
        changed: dict[str, Any] = {}
        for each, at, old in cells:
            changed[each] = _with(changed.get(each, values[each]), at, old * other / value)
        return changed

    def guesses() -> Mapping[float, Rarity]:
        found = dict.fromkeys(() if is_z else _in_other_units(value), Rarity.COMMON)
        found |= dict.fromkeys((-value, *other_entries(value, problem.tables, is_z=is_z)), Rarity.FEW)
        return {other: rarity for other, rarity in found.items() if not math.isclose(other, value, rel_tol=1e-6)}

    def words(other: float) -> Message:
        if other == -value:
            return Marked.WRONG_SIGN(name=called)
        if other not in _in_other_units(value):
            return Marked.WRONG_ENTRY(wrong=f"{abs(other):.4g}")
        if other / value > 1:
            return Marked.STEP_TOO_LARGE(factor=f"{other / value:.0f}", name=called)
        return Marked.STEP_TOO_SMALL(factor=f"{value / other:.0f}", name=called)

    return SlipPlace(value, False, pins, guesses, words)


def _rows_place(name: str, degrees: tuple[int, ...]) -> SlipPlace:
    """Several degrees of freedom, whose rows of the table may all be missed by as much."""

    def pins(other: float) -> Pins:
        shifted = tuple(each and each + round(other) - degrees[-1] for each in degrees)
        if other % 1 or not 0 < other < 2 * degrees[-1] + 3 or min(shifted) < 0:
            raise ValueError("there is no such row")
        return {name: shifted}

    rows = {float(degrees[-1] + step): Rarity.FEW for step in (-2, -1, 1, 2)}
    return SlipPlace(degrees[-1], False, pins, lambda: rows, lambda row: Marked.WRONG_ROW(row=f"{row:g}"))


def _in_other_units(value: float) -> list[float]:
    return [value * factor**power for factor in UNIT_FACTORS for power in (1, -1)]


def _called(member: Any) -> str:
    return str(member.name).replace("_", " ")


def _shown(value: Any) -> str:
    return digits(value, 10 if value == float(f"{value:.10g}") else 4) if isinstance(value, float) else str(value)
