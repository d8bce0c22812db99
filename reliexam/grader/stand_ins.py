"""Answers that an LMS could take only in part: a formula's value at a point, or ticks on some sets or state vectors."""

import math
from dataclasses import dataclass
from typing import Any

from reliexam.answers import Formulas, Kind, Number, StructureFunction, Unreadable
from reliexam.answers.equivalence import values_at
from reliexam.messages import Unread, sentences

Item = tuple[int, ...]


def holds(kind: Kind[Any], value: Any, item: Item) -> bool:
    """Whether somebody with this answer ticks the item."""
    if isinstance(kind, StructureFunction):
        return bool(round(value(**dict(zip(kind.symbols, item, strict=True))), 9) == 1)
    return item in value


def tick_values(right: int, offered: int) -> tuple[float, float]:
    """What a right tick earns and a wrong one costs. As in the grader, ticking everything earns nothing."""
    return 1 / max(1, right), 1 / max(1, min(right, offered - right))


@dataclass(frozen=True)
class StandIn:
    text: str
    """What stands for it among the answers. If a marker types another, this no longer counts."""
    point: float = 0
    typed: tuple[str, ...] = ()
    tolerances: tuple[float, ...] = ()
    offered: tuple[Item, ...] = ()
    ticked: tuple[Item, ...] = ()

    def share(self, kind: Kind[Any], value: Any) -> float:
        """What the LMS gives it, if this is the right answer. It raises Unreadable."""
        if self.offered:
            right = {item for item in self.offered if holds(kind, value, item)}
            gain, cost = tick_values(len(right), len(self.offered))
            earned = sum(gain if item in right else -cost for item in self.ticked)
            return 1 if right == {*self.ticked} else max(0, earned)
        several: Any = kind
        of, formulas = (kind.of, value) if isinstance(kind, Formulas) else (several, [value])
        true = [values_at(each, [{**dict(of.constants), of.variable: self.point}])[0] for each in formulas]
        true = sorted(true) if isinstance(kind, Formulas) and not kind.ordered else true
        asked = [each for each in zip(self.typed, true, self.tolerances, strict=False) if each[2]]
        fits = [any(math.isclose(x, key, rel_tol=within) for x in _numbers(text)) for text, key, within in asked]
        return sum(fits) / len(fits) if len(true) == len(self.typed) and fits else 0


def _numbers(text: str) -> list[float]:
    if not text:
        return []
    try:
        return [each.value for each in Number(positive=False).read(text)]
    except Unreadable as error:
        raise Unreadable(sentences(Unread.VALUE_AT_POINT(), error.message)) from None
