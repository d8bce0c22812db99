"""The values that a number may turn into on its way from the paper, or from a table, to a calculator."""

import functools
import itertools
import math
from collections.abc import Collection, Iterator
from decimal import Decimal
from enum import IntEnum
from statistics import NormalDist

from reliexam.solvers.chi_square import chi_square_above, chi_square_quantile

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
    """With digits swapped, dropped, doubled, wrong or added, or with the point in the wrong place."""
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
    """If the value is in one of these tables, those that are easily taken in its place."""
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
        left = 1 - chi_square_above(value, degrees)
        if area := next((area for area in _AREAS if math.isclose(left, area, rel_tol=1e-7)), None):
            return degrees, area
    return None
