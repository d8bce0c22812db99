"""A number, interval, list or matrix as one box for each of its cells."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reliexam.answer_keys.quizzes import Asked, QuizGap
from reliexam.answer_keys.table import unit_of
from reliexam.answers import Count, Interval, Kind, Matrix, Numbers, Probability, Target
from reliexam.exam.posed import PosedPart
from reliexam.lms.flat import Answer, Flattened, NumberBox

Cells = Sequence[Answer]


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

    mistakes: dict[int, list[Answer]] = {place: [] for place in places}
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


def _relative(answer: Answer) -> float:
    return float(f"{max(abs(end - answer.value) for end in answer.range) / (abs(answer.value) or 1) + 1e-9:.4g}")


def _cells(kind: Kind[Any], target: Target[Any], feedback: str = "") -> Cells:
    pairs = zip(kind.cells(target.value), target.ranges, strict=True)
    cells = [Answer(value, ends, feedback=feedback) for value, ends in pairs]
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
    return (
        "a box, with its own share of the points, for each value that varies"
        + ", from the smallest up" * _is_unordered(kind)
    )
