"""Simulated students. Each gives typed text by label, as a real group would hand in."""

import math
import random
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from reliexam.answers import Probability, Sets
from reliexam.answers.kind import DecimalMark, Kind
from reliexam.authoring.engine import errors_of, givens_of, kind_of, needed_by, parts_of, value_of
from reliexam.authoring.problem import Problem, Unsolvable
from reliexam.errors import InputError
from reliexam.exam.posed import Posed, PosedPart, linked_value
from reliexam.exam.ranges import ANSWER_FIGURES, Reused, reused_values

Answers = dict[str, str]
_TRIES = 10
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def marked_parts(problems: Sequence[Posed]) -> list[PosedPart]:
    return [part for posed in problems for part in posed.parts if not part.kind.manual]


def exact(problems: Sequence[Posed], decimal: DecimalMark) -> Answers:
    """Types the key as it is printed."""
    return {part.label: part.kind.text(part.key.value, decimal) for part in marked_parts(problems)}


def rounding(problems: Sequence[Posed], decimal: DecimalMark, rounds: Callable[[], bool]) -> Answers:
    """Rounds an earlier answer or a step before using it whenever `rounds()`, and answers to three figures."""
    answers, worlds = {}, dict[str, Problem]()
    for posed in problems:
        is_told_not_to = any(map(posed.needs_full_precision, posed.parts))
        world = posed.problem if is_told_not_to else _with_own_links(posed, worlds)
        for item in reused_values(posed.problem, [part.name for part in posed.parts], posed.sources):
            if rounds() and not is_told_not_to:
                world = _round(world, item)
        worlds[posed.plan.id] = world
        for part in marked_parts([posed]):
            answers[part.label] = written(part.kind, value_of(world, part.name), decimal)
    return answers


def from_fallback(problems: Sequence[Posed], decimal: DecimalMark) -> Answers:
    """Answers only the linked problems, from the printed fallbacks."""
    worlds = ((posed, posed.problem.pin(**posed.fallback)) for posed in problems if posed.fallback)
    return {
        p.label: written(p.kind, value_of(world, p.name), decimal)
        for posed, world in worlds
        for p in marked_parts([posed])
    }


def slipping(problems: Sequence[Posed], decimal: DecimalMark, rng: random.Random) -> tuple[Answers, set[str]]:
    """Gets one answer wrong in each problem, and goes on rightly. Also returns the labels that deserve credit."""
    answers, deserving, worlds = Answers(), set[str](), dict[str, Problem]()
    for posed in problems:
        parts = marked_parts([posed])
        try:
            world, slipped = _with_own_links(posed, worlds), None
            sources = [p for p in parts if any(p.name in needed_by(world, q.name) for q in parts)]
            if sources := [p for p in sources if p.kind.numeric or p.mistakes]:
                slipped = rng.choice(sources)
                world = world.pin(**{slipped.name: _slip(slipped, value_of(world, slipped.name), rng)})
            if not all(_is_possible(posed, part, value_of(world, part.name)) for part in parts):
                continue
        except (Unsolvable, ValueError):
            continue  # Nobody could go on from such a slip.
        worlds[posed.plan.id] = world
        answers |= {part.label: part.kind.text(value_of(world, part.name), decimal) for part in parts}
        deserving |= {part.label for part in parts if part is not slipped}
    return answers, deserving


def miscopying(posed: Posed, decimal: DecimalMark, rng: random.Random) -> tuple[Answers, str]:
    """Copies one number from the paper wrongly, or leaves one out, and goes on rightly. Also says what went wrong."""
    data = {name: value_of(posed.problem, name) for name in sorted(posed.data - posed.sources.keys())}
    numbers = [name for name, value in data.items() if _numbers_in(value)]
    if not numbers:
        return {}, ""
    for _ in range(_TRIES):
        name = rng.choice(numbers)
        value = data[name]
        try:
            wrong = givens_of(posed.problem)[name].domain.check(_with_miscopy(value, rng))
            world, parts = posed.problem.pin(**{name: wrong}), marked_parts([posed])
            if next(errors_of(world), None) or not all(_is_possible(posed, p, value_of(world, p.name)) for p in parts):
                continue
        except (InputError, ValueError):
            continue  # A student would notice such a value.
        figures = rng.choice((ANSWER_FIGURES, ANSWER_FIGURES + 1))
        answers = {p.label: written(kind_of(world, p.name), value_of(world, p.name), decimal, figures) for p in parts}
        return answers, f"{name} = {wrong} for {value}"
    return {}, ""


def guessing(posed: Posed, decimal: DecimalMark, rng: random.Random) -> Answers:
    """Gets some numbers right, and guesses the others: within a third of the key, or within a factor of ten."""
    parts = [part for part in marked_parts([posed]) if part.kind.numeric]
    guessed = rng.sample(parts, rng.randint(1, len(parts))) if parts else []
    spread, figures = rng.choice((0.3, 2.3)), rng.choice((ANSWER_FIGURES, ANSWER_FIGURES + 1))

    def guess(kind: Kind[Any], cell: float) -> float:
        factor = math.exp(rng.uniform(-spread, spread))
        if cell in (0, 1):
            return cell
        is_probability = isinstance(getattr(kind, "of", kind), Probability)
        return cell * factor / (1 - cell + cell * factor) if is_probability else cell * factor

    answers = exact([posed], decimal)
    for part in guessed:
        kind, key = part.kind, part.key.value
        answers[part.label] = written(
            kind, kind.with_cells(key, [guess(kind, c) for c in kind.cells(key)]), decimal, figures
        )
    return answers if guessed else {}


def _with_miscopy(value: Any, rng: random.Random) -> Any:
    items = list(_numbers_in(value))
    at = rng.randrange(len(items))
    if isinstance(value, str):
        start, end = list(_NUMBER.finditer(value))[at].span()
        return f"{value[:start]}{_miscopied(items[at], rng):.12g}{value[end:]}"
    items[at : at + 1] = [] if len(items) > 3 and rng.random() < 0.2 else [_miscopied(items[at], rng)]
    return items if isinstance(value, tuple) else items[0]


def _numbers_in(value: Any) -> tuple[float, ...]:
    if isinstance(value, str):  # Those in a formula in t, or in a distribution.
        has_data = re.search(r"(?<![a-z])t(?![a-z])|^[a-z]{6,}\(", value)
        return tuple(map(float, _NUMBER.findall(value))) if has_data else ()
    items = value if isinstance(value, tuple) else (value,)
    return items if all(type(item) in (int, float) for item in items) else ()


def _miscopied(value: float, rng: random.Random) -> float:
    """It shares no code with the grader's list of slips, so that it can find a gap in that."""
    chars = list(f"{Decimal(f'{value:.12g}'):f}")
    first = next((at for at, char in enumerate(chars) if char in "123456789"), 0)
    at = rng.choice([at for at in range(first, len(chars)) if chars[at].isdigit()])
    match rng.choice(("swap", "wrong", "drop", "extra", "point")):
        case "swap":
            chars[at : at + 2] = chars[at : at + 2][::-1]
        case "wrong":
            chars[at] = str(rng.randrange(10))
        case "drop":
            del chars[at]
        case "extra":
            chars.insert(at, rng.choice((chars[at], str(rng.randrange(10)))))
        case _:
            return float(f"{value * rng.choice((0.1, 10)):.12g}")
    return float("".join(chars))


def written(kind: Kind[Any], value: Any, decimal: DecimalMark, figures: int = ANSWER_FIGURES) -> str:
    """The value as typed, to three figures unless told otherwise."""
    cells = [kind.rounded(cell, figures) if math.isfinite(cell) else cell for cell in kind.cells(value)]
    return kind.text(kind.with_cells(value, cells) if cells else value, decimal)


def _with_own_links(posed: Posed, worlds: dict[str, Problem]) -> Problem:
    links = ((name, link) for name, link in posed.plan.links.items() if link.problem in worlds)
    return posed.problem.pin(
        **{n: linked_value(posed.plan, n, value_of(worlds[link.problem], link.part)) for n, link in links}
    )


def _round(world: Problem, item: Reused) -> Problem:
    value = value_of(world, item.name)
    cells = [item.rounded(cell) if math.isfinite(cell) else cell for cell in item.cells(value)]
    return world.pin(**{item.name: item.with_cells(value, cells)}) if cells else world


def _slip(part: PosedPart, value: Any, rng: random.Random) -> Any:
    """One number is off by 6 to 20%, or one set is missed; a formula gets a known mistake."""
    kind = part.kind
    if isinstance(kind, Sets):
        return tuple(sorted(rng.sample(value, max(1, len(value) - 1)), key=value.index))
    if not kind.numeric:
        return rng.choice(part.mistakes).target.value
    cells = list(kind.cells(value))
    index = rng.choice([i for i, cell in enumerate(cells) if math.isfinite(cell) and cell not in (0, 1)] or [0])
    error = kind.tolerance(cells[index]) * rng.uniform(12, 40) or 1
    if 0 < 1 - cells[index] < 2 * error:
        error = (1 - cells[index]) * rng.uniform(0.3, 0.7)
    cells[index] = kind.rounded(cells[index] + rng.choice((-1, 1)) * error, ANSWER_FIGURES)
    if cells[index] == 0.5:
        cells[index] = 0.501  # A half is its own complement, which makes later parts trivial and so earns nothing.
    return kind.with_cells(value, cells)


def _is_possible(posed: Posed, part: PosedPart, value: Any) -> bool:
    """Whether the marking rules let follow-through pass through this value."""
    usable = parts_of(posed.problem)[part.name].usable
    return value == part.key.value or (
        part.kind.usable(value, part.key.value)
        and not part.kind.degenerate(value)
        and (usable is None or usable(posed.problem, value))
    )
