"""Boxes for numbers: one for each cell of an answer, with its share of the points, in a unit that the LMS can take."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from reliexam.answer_keys.quizzes import Asked, QuizGap
from reliexam.answer_keys.table import unit_of
from reliexam.answers import Count, Interval, Kind, Matrix, Numbers, Probability, Target
from reliexam.answers.kind import Range
from reliexam.exam.posed import PosedPart
from reliexam.lms.flat import Box, BoxAnswer, Flattened, NumberBox

Cells = Sequence[BoxAnswer]


def flatten(part: PosedPart) -> Flattened:
    kind, scalar = part.kind, getattr(part.kind, "of", part.kind)
    key = _cells(kind, part.key)
    known = [(m, cells) for m in part.mistakes if len(cells := _cells(kind, m.target, m.feedback)) == len(key)]
    accepted = [key, *([_cells(kind, part.fallback)] if part.fallback else [])]

    def missed(cells: Cells, places: Sequence[int]) -> list[int]:
        return [p for p in places if not any(right[p].range.holds(cells[p].value) for right in accepted)]

    finite = [place for place, cell in enumerate(key) if math.isfinite(cell.value)]
    fixed = (0,) if isinstance(scalar, Count) else (0, 1)
    places = [p for p in finite if any(right[p].value not in fixed for right in accepted)] or finite
    for mistake, cells in known:
        # A zero is worth asking for where the other boxes could not cost the mistake what the grader does.
        for place in (each for each in missed(cells, finite) if each not in places):
            if len(missed(cells, places)) < max(0.01, (1 - mistake.credit) * len(places)):
                places = sorted([*places, place])

    mistakes: dict[int, list[BoxAnswer]] = {place: [] for place in places}
    for number, (mistake, cells) in enumerate(known):
        for place in (each for each in missed(cells, places) if math.isfinite(cells[each].value)):
            mistakes[place].append(replace(cells[place], credit=mistake.credit, name=mistake.name, origin=number))

    labels = _labels(kind, len(key))
    boxes = tuple(
        NumberBox(
            labels[place],
            part.points / len(places),
            tuple(dict.fromkeys(right[place] for right in accepted if math.isfinite(right[place].value))),
            tuple(mistakes[place]),
            unit_of(part),
            isinstance(scalar, Probability),
            gap=QuizGap(place, tolerance=_relative(key[place])),
        )
        for place in places
    )
    unasked = tuple("" if place in places else f"{cell.value:g}" for place, cell in enumerate(key))
    return Flattened(
        boxes,
        Asked(part.full_name, "numbers", cells=unasked, columns=kind.columns if isinstance(kind, Matrix) else 0),
        _instruction(kind) if len(key) > 1 else "",
        _change(kind) if len(key) > 1 else "",
        tuple(mistake.name for mistake, cells in known if not missed(cells, places)),
    )


def _relative(answer: BoxAnswer) -> float:
    return float(f"{max(abs(end - answer.value) for end in answer.range) / (abs(answer.value) or 1) + 1e-9:.4g}")


def _cells(kind: Kind[Any], target: Target[Any], feedback: str = "") -> Cells:
    pairs = zip(kind.cells(target.value), target.ranges, strict=True)
    cells = [BoxAnswer(value, ends, feedback=feedback) for value, ends in pairs]
    return sorted(cells, key=lambda cell: cell.value) if _is_unordered(kind) else cells


def _is_unordered(kind: Kind[Any]) -> bool:
    return isinstance(kind, Numbers) and not kind.ordered


def _labels(kind: Kind[Any], count: int) -> list[str]:
    if isinstance(kind, Interval):
        return ["Lower end", "Upper end"] if kind.sides == "both" else ["Bound", "Bound"]
    if isinstance(kind, Matrix):
        return [f"Row {row + 1}, column {column + 1}" for row in range(kind.rows) for column in range(kind.columns)]
    if count == 1:
        return [""]
    if _is_unordered(kind):
        return ["Smallest", *(f"{_ordinal(place)} smallest" for place in range(2, count)), "Largest"]
    named = kind.name_of if isinstance(kind, Numbers) else lambda place: ""
    return [named(place) or f"{_ordinal(place + 1)} value" for place in range(count)]


def _ordinal(number: int) -> str:
    return f"{number}{'th' if 10 < number % 100 < 14 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def _instruction(kind: Kind[Any]) -> str:
    if isinstance(kind, Matrix):
        return "Here, enter each entry that is asked for as a number, with no symbols."
    return "Enter the values from the smallest to the largest." if _is_unordered(kind) else ""


def _change(kind: Kind[Any]) -> str:
    if isinstance(kind, Matrix):
        return "a box, with its own share of the points, for each entry that varies; numbers only, not symbols"
    change = "a box, with its own share of the points, for each value that varies"
    return f"{change}, from the smallest up" if _is_unordered(kind) else change


HUNDREDTHS = 100
_LEAST_LOSS = 0.05
"""A mistake loses at least this share of a box, so that a wrong value never shows as right."""
_UNEVEN = 1.5
"""The most by which one box of a part may outweigh another."""


def coarsest_steps(parts: Iterable[tuple[float, int]]) -> int:
    """The fewest steps to a point in which these points can be shared among these numbers of boxes."""
    needs = {(round(100 * points), boxes) for points, boxes in parts}

    def suits(steps: int, cents: int, boxes: int) -> bool:
        each, spare = divmod(cents * steps // 100, boxes)
        return cents * steps % 100 == 0 and (not cents or each + bool(spare) <= _UNEVEN * each)

    return next((steps for steps in range(1, HUNDREDTHS) if all(suits(steps, *each) for each in needs)), HUNDREDTHS)


def shared(boxes: Sequence[Box], points: float, steps: int) -> tuple[tuple[Box, ...], list[str]]:
    """The boxes with shares that add up exactly; and the known mistakes that they cannot credit as the grader does."""
    numbers = [box for box in boxes if isinstance(box, NumberBox)]
    if not numbers or not points:
        return tuple(boxes), []
    each, spare = divmod(round(steps * points), len(numbers))
    numbers = [replace(box, points=(each + (at < spare)) / steps) for at, box in enumerate(numbers)]
    made: dict[int, dict[int, BoxAnswer]] = {}
    for at, box in enumerate(numbers):
        for answer in box.mistakes:
            made.setdefault(answer.origin, {})[at] = answer
    listed, inexact = [list[BoxAnswer]() for _ in numbers], []
    # A mistake that spoils fewer boxes says more exactly what is wrong with each, so it has the first say.
    for wrong in sorted(made.values(), key=lambda wrong: (len(wrong), -next(iter(wrong.values())).credit)):
        taken = {at: rival for at, answer in wrong.items() if (rival := _first_match(listed[at], answer.value))}
        whole = next(iter(wrong.values()))
        loss = (1 - whole.credit) * points - sum((1 - rival.credit) * numbers[at].points for at, rival in taken.items())
        stake = sum(numbers[at].points for at in wrong.keys() - taken.keys())
        share = min(1.0, max(_LEAST_LOSS, loss / stake)) if stake else 0
        if abs(share * stake - loss) > 0.02 * points:
            inexact.append(whole.name)
        for at, answer in wrong.items():
            if at not in taken:
                listed[at].append(replace(answer, credit=1 - share))
            elif not made[taken[at].origin].keys() < wrong.keys() and answer.feedback not in taken[at].feedback:
                either = f"{taken[at].feedback} Or else: {answer.feedback}"
                listed[at][listed[at].index(taken[at])] = replace(taken[at], feedback=either)
    return tuple(replace(box, mistakes=tuple(own)) for box, own in zip(numbers, listed, strict=True)), inexact


def _first_match(answers: Iterable[BoxAnswer], value: float) -> BoxAnswer | None:
    return next((each for each in answers if each.range.holds(value)), None)


_PER_CENT = 2
_FINEST_SHARE = 1e-10
"""A tolerance that is less than this share of the value is lost in an LMS's own floating point."""
_WORDS = {3: "thousand", 6: "million", 9: "billion"}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def scaled(box: NumberBox, finest: float) -> NumberBox:
    """The box in a unit in which no tolerance is under `finest`. A probability near 1 is asked for as 1 − p."""
    key = box.accepted[0]
    inexact = [answer for answer in box.accepted if answer.range.low < answer.value < answer.range.high]
    if not inexact:
        return box
    tolerance = min(abs(end - answer.value) for answer in inexact for end in answer.range)
    # Rounding to a tenth of `finest` must not bring a known mistake into range either.
    gaps = (abs(slip.value - end) for slip in box.mistakes for answer in inexact for end in answer.range)
    tolerance = min(tolerance, *(5 * gap for gap in gaps if gap), math.inf)
    powers = itertools.chain([0, _PER_CENT] if box.is_probability else [0], itertools.count(3, 3))
    power = next(power for power in powers if Decimal(tolerance).scaleb(power) >= finest)
    flip = box.is_probability and key.value > 0.9 and (power > _PER_CENT or tolerance < _FINEST_SHARE)
    if not power and not flip:
        return box

    def convert(x: float) -> float:
        exact = Decimal(repr(x))
        return float((1 - exact if flip else exact).scaleb(power))

    def moved(answers: tuple[BoxAnswer, ...]) -> tuple[BoxAnswer, ...]:
        new = (replace(a, value=convert(a.value), range=Range(*sorted(map(convert, a.range)))) for a in answers)
        return tuple(answer for answer in new if all(map(math.isfinite, answer.range)))

    gap, words = replace(box.gap, power=power, is_complement=flip), _words(box, power, flip)
    return replace(box, accepted=moved(box.accepted), mistakes=moved(box.mistakes), unit="", scaling=words, gap=gap)


def _words(box: NumberBox, power: int, flip: bool) -> str:
    answer = "(1 − your answer)" if flip else "your answer" + (f" in {box.unit}" if box.unit else "")
    if not power:
        return f"Enter {answer}."
    name = ""
    if power == _PER_CENT:
        name = ", that is, as a percentage, without the % sign"
    elif power in _WORDS and box.unit.startswith("1/"):
        name = f", that is, per {_WORDS[power]} {box.unit.removeprefix('1/')}"
    elif power == 6 and box.is_probability:
        name = ", that is, in parts per million (ppm)"
    return f"Enter {answer} × 10{str(power).translate(_RAISED)}{name}."


def centred(ends: Range) -> tuple[float, float]:
    """A middle and a tolerance, in few digits, that cover the range with a hair to spare for floating point."""
    middle, half = ends.low / 2 + ends.high / 2, ends.high / 2 - ends.low / 2
    if not half:
        return middle, 0.0
    places = 7 - math.floor(math.log10(half))
    return round(middle, places), round(half + 2 * 10.0**-places, places)


def plain_decimal(x: float) -> str:
    return f"{Decimal(repr(x + 0.0)).normalize():f}"
