"""Units: their names, and the factor that takes a number from the unit that was typed to the key's."""

import math
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from reliexam.answers.kind import Unreadable
from reliexam.messages import Unread

MAX_UNIT_LENGTH = 80


def _table(rows: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in rows.items() for name in names.split()}


_HOURS = _table({
    "ms millisecond": 1 / 3_600_000, "s sec second": 1 / 3600, "min minute": 1 / 60, "h hr hour": 1, "d day": 24,
    "w wk week": 168, "mo mon mth month": 730, "y yr year a annum": 8760, "kh khr": 1000,
})  # fmt: skip
_SCALES = _table({
    "% percent pct": 0.01, "‰ permille": 1e-3, "ppm": 1e-6, "ppb": 1e-9, "k thousand": 1e3, "million": 1e6,
    "billion": 1e9,
})  # fmt: skip
_RATES = _table({"fit": 1e-9, "fpmh": 1e-6})
_UNIT_NAMES = {"h": "hours", "s": "seconds", "min": "minutes", "d": "days", "km": "kilometres"}
_SAME = {"cyc": "cycle", "kilometre": "km", "kilometer": "km", "volt": "v", "megapascal": "mpa"}
_FILLER = frozenset({
    "failure", "fail", "f", "fault", "repair", "event", "arrival", "unit", "item", "component", "device", "part",
    "sample", "of", "operation", "operating", "test", "on", "average", "total", "in", "approx", "approximately",
    "mtbf", "mttf", "between", "probability", "chance", "reliability",
})  # fmt: skip
_HEDGES = frozenset({"or", "and", "not", "to", "than", "least", "most", "more", "less", "plus", "minus", "times"})
_REMARK = re.compile(r"(?i) (?:of|for|before|until) (?!.*\bor\b)\D*$| ?\(?(?:at|with) \d\d ?% ?(?:confidence)?\)?$")
_PIECE = re.compile(r"(/)|(10\^-?\d\d?|1e\d\d?|10{1,12})|([^\W\d_]+|[%‰])(?:\^?(-?\d))?|([ *.-]+)|(.)", re.DOTALL)


class _Unit(NamedTuple):
    size: float
    """A unit of time has its size in hours."""
    time: int
    others: tuple[tuple[str, int], ...]
    """Words that the tables lack, each with its power."""


def _singular(word: str) -> str:
    word = word.lower()
    word = word if word in _HOURS or len(word) < 3 else word.removesuffix("s")
    return _SAME.get(word, word)


def converted(value: float, unit: str, to: str) -> float | None:
    """A time in another unit; None if that is no unit of time, or if the result would have to be rounded to print."""
    exact = value * _HOURS[_singular(unit)] / _HOURS.get(_singular(to), math.nan)
    return short if math.isclose(short := float(f"{exact:.8g}"), exact, rel_tol=1e-12) else None


def is_time(word: str) -> bool:
    return _singular(word) in _HOURS


def _parse(text: str) -> _Unit | None:
    text = re.sub(r"(?i)\bper ?cent\b", "%", re.sub(r"[()\[\]{}]|,(?=000)", "", text))
    text = re.sub(r"(?i)^1 ?(?=/)|\bper\b", lambda m: "/" if m[0][0] != "1" else "", text.strip())
    size, time, others, side = 1.0, 0, [], 1
    for slash, number, word, exponent, _, stray in _PIECE.findall(text):
        name, power = _singular(word), side * int(exponent or 1)
        if stray or name in _HEDGES or (number and side == 1):
            return None
        if slash:
            side = -1
        elif number:
            size /= float(number.replace("10^", "1e"))
        elif name in _HOURS:
            size, time = size * _HOURS[name] ** power, time + power
        elif name in _SCALES:
            size *= _SCALES[name] ** power
        elif name in _RATES:
            size, time = size * _RATES[name], time - 1
        elif word and name not in _FILLER:
            others.append((word, power))
    return _Unit(size, time, tuple(others)) if 1e-100 < size < 1e100 else None


@lru_cache(maxsize=1024)
def factor(typed: str, wanted: str) -> float:
    """What to multiply by. Raises Unreadable if the typed unit is unknown or measures something else."""
    if typed.lower() == wanted.lower() and (typed == wanted or typed[:1] not in "mM" or typed[1:2].lower() == "p"):
        return 1.0
    ours, theirs = _parse(wanted), _parse(_REMARK.sub("", typed)) if len(typed) <= MAX_UNIT_LENGTH else None
    if theirs is None:
        raise Unreadable(Unread.NOT_A_UNIT(unit=typed))
    if ours is not None:
        pure = ours == _Unit(1.0, 0, ())
        if not theirs.time and not theirs.others and (theirs.size >= 1 or pure):
            return theirs.size  # '6.2 thousand' or '12 failures': the unit itself goes without saying.
        if theirs.time == 1 and not theirs.others and "/" in wanted and all(map(is_time, wanted.split("/"))):
            return factor(typed, wanted.partition("/")[0])  # As in '38 hours', of downtime in a year.
        if theirs.time == ours.time:
            names = [[(_singular(word), power) for word, power in unit.others] for unit in (ours, theirs)]
            if names[0] == names[1] or (pure and all(len(word) > 3 for word, _ in theirs.others)):
                return theirs.size / ours.size  # A pure number may name what it counts: '360 calls'.
            if ours.others and theirs.others and (ratio := _ratio(theirs, ours)):
                return theirs.size / ours.size * ratio
    raise Unreadable(Unread.WRONG_UNIT(unit=typed, wanted=wanted) if wanted else Unread.UNWANTED_UNIT(unit=typed))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _ratio(theirs: _Unit, ours: _Unit) -> float | None:
    """The ratio of the words that the tables lack. Pint only looks up single words: it evaluates expressions."""
    if any(_singular(word) == "cycle" for word, _ in theirs.others + ours.others):
        return None  # To pint a cycle is an angle, which converts to any pure number.
    import pint

    registry = _registry()
    ratio = registry.Quantity(1.0)
    try:
        for unit, sign in ((theirs, 1), (ours, -1)):
            for word, power in unit.others:
                name = registry.get_name(word if registry.parse_unit_name(word) else word.lower())
                ratio = ratio * registry.Quantity(1.0, name) ** (sign * power)
        base = ratio.to_root_units()
        return float(base.magnitude) if base.unitless else None
    except (pint.PintError, ArithmeticError, ValueError):
        return None


def plural(unit: str) -> str:
    """A unit's name: "hours" for "h"."""
    return _UNIT_NAMES.get(unit, unit)


def singular(unit: str) -> str:
    name = plural(unit)
    return name.removesuffix("s") if len(name) > 3 else name


def suffix(unit: str) -> str:
    """The unit as it follows a number: ' h', ' /h' or nothing."""
    if unit.startswith("1/"):
        return f" /{unit[2:] if unit[2:] in _UNIT_NAMES else singular(unit[2:])}"
    return f" {unit}" if unit else ""
