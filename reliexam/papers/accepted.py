"""Accepted ranges, and the values of known mistakes, in few words for a key."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from reliexam.answers import Matrix, Numbers
from reliexam.answers.kind import DecimalMark, Kind, Range, Target
from reliexam.answers.numeric import Numeric
from reliexam.answers.separators import with_mark

_MOST_LISTED = 4
_WIDER = 1.3
"""Among many ranges, one that is this much wider than the narrowest is given by itself."""


def accepted_in_words(kind: Kind[Any], target: Target[Any], decimal: DecimalMark) -> str:
    """Such as '6.705 to 6.771'. Ends are rounded inwards, so that each printed end is itself accepted."""
    spans = {at: ends for at, ends in enumerate(target.ranges) if ends.low < ends.high and math.isfinite(ends.high)}
    pieces = [_span(ends) for ends in spans.values()]
    if isinstance(kind, Numeric) and len(target.ranges) > 1:
        pieces, cells = [], kind.cells(target.value)
        room = {
            at: min(cells[at] - low, high - cells[at]) / abs(cells[at])
            for at, (low, high) in spans.items()
            if cells[at]
        }
        if len(room) > _MOST_LISTED and (least := min(room.values())) > 1e-5:
            second_figure = Decimal(1).scaleb(math.floor(math.log10(least)) + 1)
            share = Decimal(100 * least * (1 + 1e-9)).quantize(second_figure, ROUND_FLOOR).normalize()
            spans = {at: ends for at, ends in spans.items() if room.get(at, 1) > _WIDER * least}
            pieces = [f"each within {share:f}%, and also" if spans else f"each within {share:f}%"]
        named = "; ".join(f"{_name(kind, at)}: {_span(ends)}" for at, ends in spans.items())
        pieces = [" ".join([*pieces, named]).strip()]
    return _printed("; ".join(pieces), decimal)


def first_difference(kind: Kind[Any], value: Any, key: Target[Any], decimal: DecimalMark) -> str:
    """What tells a wrong matrix from the key, such as 'row 1, column 2 is 0.004'. Empty for any other kind."""
    if not isinstance(kind, Matrix):
        return ""
    cells = enumerate(zip(kind.cells(value), kind.ranges(key), strict=False))
    found = (f"{kind.cell_name(at)} is {cell + 0:.4g}" for at, (cell, ends) in cells if not ends.holds(cell))
    return _printed(next(found, ""), decimal)


def _name(kind: Numeric[Any], place: int) -> str:
    return (isinstance(kind, Numbers) and kind.name_of(place)) or kind.cell_name(place)


def _printed(words: str, decimal: DecimalMark) -> str:
    return with_mark(re.sub(r"(?<!\w)-(?=\d)", "−", words), decimal)


def _span(ends: Range) -> str:
    size = max(abs(ends.low), abs(ends.high))
    place = min(math.floor(math.log10(ends.high - ends.low)) - 1, math.floor(math.log10(size)) - 3)
    low, high = (
        Decimal(f"{end:.14e}").quantize(Decimal(1).scaleb(place), rounding).normalize()
        for end, rounding in zip(ends, (ROUND_CEILING, ROUND_FLOOR), strict=True)
    )
    style = "f" if 1e-4 <= size < 1e9 else "e"
    return f"{low:{style}} to {high:{style}}"
