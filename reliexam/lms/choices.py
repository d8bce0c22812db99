"""Answers that become options.

Sets and structure functions are offered one set, or one state vector, at a time. A list of whole answers would show
the right one by what they have in common, and the mistake of swapping paths and cuts would print another part's key.
"""

import functools
import itertools
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from reliexam.answer_keys.quizzes import Asked
from reliexam.answers import Sets, StateVector, StructureFunction
from reliexam.exam.posed import PosedPart
from reliexam.grader import stand_ins
from reliexam.lms.flat import ChoiceBox, Flattened, Option
from reliexam.render.text import Text

MOST_RIGHT = 6
"""A longer answer is sampled."""
FEWEST_OPTIONS = 8
MOST_VECTORS = 4096
Lettered = tuple[tuple[str, Text], ...]
_NONE = Text("None of these")

Item = tuple[int, ...]
Ticks = Callable[[Any, Item], bool]
"""Whether someone with this answer ticks the item."""


def one(part: PosedPart, shown: Lettered) -> Flattened:
    options = []
    for key, text in _lettered(part, shown):
        slip = max((m for m in part.mistakes if m.target.value == key), key=lambda m: m.credit, default=None)
        if key == part.key.value or slip is None:
            options.append(Option(text, key == part.key.value, key == part.key.value))
        else:
            options.append(Option(text, slip.credit, False, slip.feedback))
    return Flattened((ChoiceBox(part.points, tuple(options), many=False),), Asked(part.full_name, "letters"))


def several(part: PosedPart, shown: Lettered) -> Flattened:
    """An LMS takes no ticks for no answer, so "none" is always an option."""
    listed = dict(_lettered(part, shown))
    box = _ticks(part, listed, lambda value, key: key in value, with_none=True)
    return Flattened((box,), Asked(part.full_name, "letters"), "Tick all that apply.")


def sets(part: PosedPart, draw: random.Random) -> Flattened:
    assert isinstance(part.kind, Sets)
    components = range(1, part.kind.components + 1)
    right = list(part.key.value)
    # Each differs from a right set by a component added, dropped or exchanged.
    near = {
        tuple(sorted((set(members) - {out} | {into}) - {0}))
        for members in draw.sample(right, min(len(right), 2 * MOST_RIGHT))
        for out in (0, *members)
        for into in (0, *components)
    }
    mistaken = {members for mistake in part.mistakes for members in mistake.target.value}
    pool = sorted({*right, *mistaken, *near} - {()})
    draw.shuffle(pool)
    return _sampled(
        part,
        pool,
        lambda item: rf"$\{{{', '.join(map(str, item))}\}}$",
        draw,
        "Here, tick each of these sets that belongs in your answer. Your answer may hold others too.",
        "sets to tick, the wrong ones taken from the known mistakes and near misses",
    )


def structure_function(part: PosedPart, draw: random.Random) -> Flattened:
    kind = part.kind
    assert isinstance(kind, StructureFunction)
    return _sampled(
        part,
        _vectors(kind.components, draw),
        _vector,
        draw,
        f"Here, tick each state vector {_symbols(kind.components)} at which your structure function equals 1.",
        "state vectors to tick where the function is 1, in place of the formula",
    )


def state_vector(part: PosedPart, draw: random.Random) -> Flattened:
    assert isinstance(part.kind, StateVector)
    return _sampled(
        part,
        list(dict.fromkeys([*_vectors(part.kind.components, draw), *part.key.value])),
        _vector,
        draw,
        f"Here, tick each of these state vectors {_symbols(part.kind.components)} that would be a right answer.",
        "state vectors to tick, in place of one to find",
    )


def _lettered(part: PosedPart, shown: Lettered) -> list[tuple[str, Text]]:
    """The options in the paper's order and with its letters, since one option may name another."""
    choices = part.kind.choices  # type: ignore[attr-defined]
    pairs = zip(choices, shown, strict=True)
    return [(key, replace(label, markdown=f"({letter}) {label.markdown}")) for (key, _), (letter, label) in pairs]


def _vectors(components: int, draw: random.Random) -> list[Item]:
    codes = range(1, 2**components - 1)
    chosen = [*draw.sample(codes, min(len(codes), MOST_VECTORS)), 0, 2**components - 1]
    return [tuple(code >> place & 1 for place in range(components)) for code in chosen]


def _vector(item: Item) -> str:
    return f"({', '.join(map(str, item))})"


def _symbols(components: int) -> str:
    return rf"$(x_1, \dots, x_{{{components}}})$" if components > 1 else "$(x_1)$"


def _sampled(
    part: PosedPart,
    pool: Sequence[Item],
    show: Callable[[Item], str],
    draw: random.Random,
    instruction: str,
    change: str,
) -> Flattened:
    """Some right and wrong items from the shuffled pool, among them one that shows up each known mistake."""
    key, holds = part.key.value, functools.partial(stand_ins.holds, part.kind)
    telling, untold = [], []
    for mistake in part.mistakes:
        differing = (item for item in pool if holds(mistake.target.value, item) != holds(key, item))
        found = list(itertools.islice(differing, 2))
        telling += found
        if not found:
            untold.append(mistake.name)

    def pick(is_right: bool, count: int) -> list[Item]:
        needed = [item for item in dict.fromkeys(telling) if holds(key, item) == is_right]
        others = (item for item in pool if item not in needed and holds(key, item) == is_right)
        return needed + list(itertools.islice(others, max(0, count - len(needed))))

    # The counts vary, so that the length of the list does not tell how many to tick.
    right = pick(True, draw.randint(MOST_RIGHT - 2, MOST_RIGHT))
    wrong = pick(False, max(len(right), FEWEST_OPTIONS - len(right)) + draw.randint(0, 2))
    # With no more right than wrong, ticking everything earns nothing.
    items = pick(True, max(1, min(len(right), len(wrong)))) + wrong
    draw.shuffle(items)
    box = _ticks(part, {item: Text(show(item)) for item in items}, holds, with_none=not wrong or not right)
    return Flattened((box,), Asked(part.full_name, "items", items=tuple(items)), instruction, change, tuple(untold))


def _ticks(part: PosedPart, listed: dict[Any, Text], holds: Ticks, *, with_none: bool) -> ChoiceBox:
    right = [item for item in listed if holds(part.key.value, item)]
    gain, cost = stand_ins.tick_values(len(right), len(listed))
    options = []
    for item, text in listed.items():
        feedback = next((each.feedback for each in part.mistakes if holds(each.target.value, item)), "")
        options.append(Option(text, gain, True) if item in right else Option(text, -cost, False, feedback))
    if with_none:
        options.append(Option(_NONE, -cost if right else 1, not right))
    return ChoiceBox(part.points, tuple(options), many=True)
