import functools
import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, Self

from reliexam.authoring import (
    Draw,
    ListOf,
    Probability,
    Real,
    Scenario,
    Setting,
    System,
    Words,
    cached,
    draw_structure,
    given,
    mistake,
    part,
)
from reliexam.solvers.systems import (
    MAX_COMPONENTS,
    SERIES,
    Gate,
    Tree,
    both,
    event_latex,
    expanded_formula,
    fold,
    join,
    leaves,
    parse,
)

_USUAL_EVENTS = 4
_SUCCESSES = {
    "smoke detector": "responds to a test fire",
    "standby generator": "starts on demand",
    "relief valve": "opens at its set pressure",
    "radar station": "detects a small vessel",
    "inspection stage": "finds a hairline crack",
}


@functools.lru_cache(maxsize=1024)
def _read(text: str) -> Tree:
    """An expression need not use every event."""
    return parse(text, gaps=True)


_EXPRESSION = Words('an expression such as "(1 | 2) & 3", with | for ∪ and & for ∩', _read)


class Operation(NamedTuple):
    """One line of the working."""

    event: str
    is_intersection: bool
    operands: list[float]
    probability: float


class EventProbability(Scenario):
    """The probabilities of unions and intersections of independent events."""

    title = "Probabilities of events"
    conventions = ("The events are mutually independent, and a union includes the case that several of them occur.",)
    settings = tuple(Setting(item) for item in _SUCCESSES)

    @given(ListOf(Real(at_least=0, at_most=1), 2, MAX_COMPONENTS))
    def probabilities(self, draw: Draw) -> tuple[float, ...]:
        """The probability of each event, in order."""
        used = [i for name in ("first", "second") if self.is_set(name) for i in leaves(_read(getattr(self, name)))]
        return tuple(draw.between(0.25, 0.9, step=0.01) for _ in range(max([2, *used]) if used else _USUAL_EVENTS))

    @given(_EXPRESSION)
    def first(self, draw: Draw) -> str:
        """The first expression."""
        return self._new_expression(draw, self.second if self.is_set("second") else None)

    @given(_EXPRESSION)
    def second(self, draw: Draw) -> str:
        """The second expression."""
        return self._new_expression(draw, self.first)

    def _new_expression(self, draw: Draw, other: str | None) -> str:
        """It uses each event once. Its outer operation is not that of the `other`, so every group meets both."""
        outer = _read(other) if other else None

        def differs(system: System) -> bool:
            return not (isinstance(outer, Gate) and isinstance(system.tree, Gate) and outer.kind == system.tree.kind)

        return draw_structure(draw.rng, len(self.probabilities), shuffle=True, where=differs).structure

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self.event(self.first).table == self.event(self.second).table and not self.is_set("second"):
            yield "second", "it is the same event as the first"

    def errors(self) -> Iterator[tuple[str, str]]:
        for name, text in (("first", self.first), ("second", self.second)):
            if (last := max(leaves(_read(text)))) > len(self.probabilities):
                yield name, f"uses event {last}, but there are only {len(self.probabilities)} probabilities."

    @cached
    def unions_added(self) -> bool:
        """Pinned for a student who adds the probabilities in a union."""
        return False

    def event(self, text: str) -> System:
        return System.from_tree(_read(text), len(self.probabilities))

    def _probability(self, text: str) -> float:
        each = self.probabilities
        if self.unions_added:
            return fold(_read(text), lambda i: each[i - 1], both, math.fsum)
        return self.event(text).reliability(each)

    @part(Probability(), points=5)
    def first_probability(self) -> float:
        """The probability of the first expression."""
        return self._probability(self.first)

    @part(Probability(), points=5)
    def second_probability(self) -> float:
        """The probability of the second expression."""
        return self._probability(self.second)

    @mistake(
        [first_probability, second_probability],
        "The overlap of a union is counted twice: P(A ∪ B) = P(A) + P(B) − P(A ∩ B).",
        credit=0.3,
    )
    def overlap_counted_twice(self) -> Self:
        return self.pin(unions_added=True)

    @mistake([first_probability, second_probability], "The brackets are ignored, and the intersections done first.")
    def brackets_ignored(self) -> Self:
        return self._misread(lambda text: re.sub(r"[()]", "", text))

    @mistake([first_probability, second_probability], "The brackets are ignored, and it is worked from left to right.")
    def left_to_right(self) -> Self:
        return self._misread(_left_to_right)

    def _misread(self, read: Callable[[str], str]) -> Self:
        return self.pin(first=read(self.first), second=read(self.second))

    @property
    def success(self) -> str:
        return _SUCCESSES.get(self.setting, "works")

    def multiplied_out(self, text: str) -> str:
        return expanded_formula(self.event(text), latex=True, symbol="p")

    def latex(self, text: str) -> str:
        return event_latex(self.event(text))

    def operations(self, text: str) -> list[Operation]:
        """The unions and intersections of an expression with no repeated event, from the inside out."""
        n, done = len(self.probabilities), []

        def work(tree: Tree) -> float:
            event = System.from_tree(tree, n)
            probability = event.reliability(self.probabilities)
            if isinstance(tree, Gate):
                operands = [work(inner) for inner in tree.parts]
                done.append(Operation(event_latex(event), tree.kind == SERIES, operands, probability))
            return probability

        work(_read(text))
        return done


def _left_to_right(text: str) -> str:
    first, *rest = re.findall(r"\d+|[&|]", text)
    tree: Tree = int(first)
    for sign, event in zip(rest[::2], rest[1::2], strict=True):
        tree = join(sign, [tree, int(event)])
    return System.from_tree(tree).structure
