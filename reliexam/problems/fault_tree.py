import math
from collections.abc import Iterator
from typing import Self

from reliexam.answers.sets import Family
from reliexam.authoring import (
    Draw,
    FaultTreeDiagram,
    ListOf,
    Number,
    Numbers,
    Probability,
    Real,
    Scenario,
    Sets,
    Setting,
    System,
    Words,
    cached,
    draw_structure,
    given,
    mistake,
    part,
    step,
)

_USUAL_EVENTS = 5
_TYPICAL_PROBABILITY = 0.15


def _is_suitable(tree: System) -> bool:
    """It is as much work as the others, and its repeated event makes a clear difference."""
    error = tree.independent_reliability(_TYPICAL_PROBABILITY) / tree.reliability(_TYPICAL_PROBABILITY) - 1
    return len(tree.minimal_paths) in (3, 4) and 5 <= len(tree.terms) <= 9 and abs(error) > 0.04


class FaultTree(Scenario):
    """Minimal cuts, top-event probability and importances of a fault tree with a repeated event."""

    conventions = (
        "Basic events are independent. Circles with the same number are one event.",
        "The rare-event approximation is the sum of the minimal cuts' probabilities.",
        "An event's Birnbaum importance is P(top | it occurs) − P(top | it does not).",
    )
    settings = (
        Setting("loss of cooling", "losses of cooling", system="a chemical reactor"),
        Setting("tank overflow", system="a fuel depot"),
        Setting("loss of power", "losses of power", system="a server room"),
        Setting("failure to stop", "failures to stop", system="a mine hoist"),
        Setting("missed alarm", system="a tunnel's fire detection system"),
    )

    @given(Words('a tree such as "(1 | 2) & (1 | 3)"', System.from_structure))
    def tree(self, draw: Draw) -> str:
        """The top event in terms of the basic events, with & for an AND gate and | for an OR gate."""
        events = len(self.probabilities) if self.is_set("probabilities") else _USUAL_EVENTS
        where = _is_suitable if events in (5, 6, 7) else None
        return draw_structure(draw.rng, events, repeats=int(events > 2), shuffle=True, where=where).structure

    @given(ListOf(Real(at_least=0, at_most=1), 1, 12))
    def probabilities(self, draw: Draw) -> tuple[float, ...]:
        """The probability of each basic event, in order."""
        return tuple(draw.between(0.04, 0.3, step=0.01) for _ in self.logic.components)

    def errors(self) -> Iterator[tuple[str, str]]:
        if (count := len(self.probabilities)) != self.logic.n:
            yield "probabilities", f"has {count} values, but the tree has {self.logic.n} basic events."

    @cached
    def logic(self) -> System:
        """A system that "works" when the top event occurs, so that its paths are the tree's cuts."""
        return System.from_structure(self.tree)

    @part(lambda self: Sets(self.logic.n, "basic event"), points=4)
    def minimal_cuts(self) -> Family:
        """The minimal cut sets."""
        return self.logic.minimal_paths

    @cached
    def top(self) -> System:
        return System.from_paths(self.minimal_cuts, self.logic.n)

    @cached
    def repeats_ignored(self) -> bool:
        """Pinned for a student who works gate by gate, as if each circle were an event of its own."""
        return False

    def chance_of(self, events: tuple[int, ...]) -> float:
        """The probability that all these events occur."""
        return math.prod(self.probabilities[i - 1] for i in events)

    def top_if(self, event: int, probability: float) -> float:
        """The top event's probability, with this one for a basic event."""
        return self._top_with([probability if i == event else q for i, q in enumerate(self.probabilities, 1)])

    def _top_with(self, each: list[float]) -> float:
        return self.logic.independent_reliability(each) if self.repeats_ignored else self.top.reliability(each)

    @part(Probability(), points=4)
    def top_probability(self) -> float:
        """The exact probability of the top event."""
        return self._top_with(list(self.probabilities))

    @step()
    def cut_probabilities(self) -> tuple[float, ...]:
        return tuple(map(self.chance_of, self.minimal_cuts))

    @part(Number(), points=2)
    def rare_event_sum(self) -> float:
        """The rare-event approximation to the top event's probability."""
        return math.fsum(self.cut_probabilities)

    @part(lambda self: Numbers(Probability(), length=self.logic.n, names="Event"), points=5)
    def birnbaum(self) -> tuple[float, ...]:
        """The Birnbaum importance of each basic event, in order."""
        if self.repeats_ignored:
            return tuple(self.top_if(i, 1) - self.top_if(i, 0) for i in self.logic.components)
        return self.top.birnbaum(self.probabilities)

    @mistake(minimal_cuts, "The gates are swapped: AND needs all of its inputs, and OR any one of them.", credit=0.25)
    def gates_swapped(self) -> Self:
        return self.pin(logic=self.logic.dual)

    @mistake(minimal_cuts, "Some of those sets are not minimal: drop any that holds a smaller one.", credit=0.5)
    def not_minimal(self) -> Family:
        return self.logic.routes

    @mistake(
        top_probability, "A repeated event is taken as independent of itself. Work from the minimal cuts.", credit=0.3
    )
    def repeats_independent(self) -> Self | None:
        return self.pin(repeats_ignored=True) if self.logic.repeated else None

    @mistake(top_probability, "That is the rare-event sum, which counts the overlap of the cuts twice.", credit=0.3)
    def approximation_for_exact(self) -> float:
        return self.rare_event_sum

    @property
    def diagram(self) -> FaultTreeDiagram:
        return FaultTreeDiagram(self.tree, top=self.setting[:1].upper() + self.setting[1:])
