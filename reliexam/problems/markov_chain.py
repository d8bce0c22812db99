import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import RATE, TIME, Manual, Matrix, Number, Numbers, Probability, cached, mistake, part
from reliexam.problems._markov_stories import MarkovWorking, ToldChain
from reliexam.solvers import markov


class MarkovChain(ToldChain):
    """The MTTF, reliability and availability of any Markov chain of up to six states."""

    title = "A Markov model"
    conventions = (
        "Ṗ = MP with P a column, so the entry in row i and column j is the rate from j to i, and columns add up to 0.",
        "The system starts in state 1. The MTTF and the reliability end at its first visit to a state that is not up.",
        "The steady state and the availability are asked only of a system that goes on failing and being repaired.",
    )

    def flaws(self) -> Iterator[tuple[str, str]]:
        if len(markov.visited(self.drawn_matrix, self.up)) > 2 and markov.has_loop(self.drawn_matrix, self.up):
            yield "reliability", "with repairs among three or more working states, it is too hard to work by hand"
        if self._is_repairable():
            added = self._up_in(tuple(Probability().rounded(p, 3) for p in self.steady_state))
            if abs(added - self.availability) > 0.8 * Probability().tolerance(self.availability):
                yield "availability", "adding up the working states at three figures is too coarse for it"

    def _is_repairable(self) -> bool:
        ends, *others = markov.closed_classes(self.drawn_matrix)
        return not others and 0 < len(set(ends) & set(self.up)) < len(ends)

    @part(Manual(), points=2)
    def diagram(self) -> None:
        """The state-transition diagram."""

    @part(lambda self: Matrix(len(self.states), len(self.states), self.symbols, unit=RATE), points=3)
    def matrix(self) -> markov.Rows:
        """The matrix M in Ṗ = MP, typed in numbers or in the story's symbols."""
        return self.drawn_matrix

    @cached
    def model(self) -> markov.Rows:
        # A student who wrote the transpose has paid for it, and goes on from the same model.
        return markov.rebalanced(markov.by_columns(self.matrix))

    @part(Number(unit=TIME), points=3, when=lambda self: markov.mean_time_in(self.drawn_matrix, self.up) < math.inf)
    def mttf(self) -> float:
        """The mean time until the system first fails, where it is sure to."""
        return markov.mean_time_in(self.model, self.up)

    @part(Probability(), points=4)
    def reliability(self) -> float:
        """The probability that the system does not fail before `time`."""
        return markov.survival(self.model, self.up, self.time)

    @part(lambda self: Numbers(Probability(), length=len(self.states), names="State"), points=3, when=_is_repairable)
    def steady_state(self) -> tuple[float, ...]:
        """The long-run probability of each state, where there is no absorbing state."""
        return markov.steady_state(self.model)

    @part(Probability(), points=1, when=_is_repairable)
    def availability(self) -> float:
        """The long-run availability, where there is no absorbing state."""
        down = sum(p for state, p in enumerate(self.steady_state, 1) if state not in self.up)
        return 1 - down if down < 1 - 1e-6 else self._up_in(self.steady_state)

    def _up_in(self, chances: tuple[float, ...]) -> float:
        return sum(p for state, p in enumerate(chances, 1) if state in self.up)

    @mistake(matrix, "M is transposed: in Ṗ = MP, column j holds the rates out of state j.", credit=0.5)
    def transposed(self) -> markov.Rows:
        return markov.transposed(self.matrix)

    @mistake([mttf, reliability], "Repair is ignored, but it counts until the system has failed.", credit=0.3)
    def repair_ignored(self) -> Self | None:
        arrows = (row for row in markov.arrows_of(self.model) if row[0] < row[1] or row[0] not in self.up)
        onward = markov.rate_matrix(len(self.states), arrows)
        return self.pin(model=onward) if markov.mean_time_in(onward, self.up) < math.inf else None

    @mistake(reliability, "That is an availability, which also counts a system that failed and was mended.", credit=0.2)
    def availability_for_reliability(self) -> Iterator[tuple[str, float]]:
        why = "which also counts a system that has failed and been repaired."
        if any(source not in self.up and target in self.up for source, target, _ in self.arrows):
            yield f"That is the point availability, {why}", self._up_in(markov.probabilities_at(self.model, self.time))
        if self._is_repairable():
            yield f"That is the steady-state availability, {why}", self.availability

    @mistake(availability, "That is the unavailability: the probability that the system is down.", credit=0.5)
    def unavailability(self) -> float:
        return 1 - self.availability

    @mistake(availability, "Only state 1 is counted as up, but the system works in other states too.", credit=0.25)
    def only_first_state(self) -> float:
        return self.steady_state[0]

    @property
    def shown(self) -> MarkovWorking:
        return MarkovWorking(self.model, self.up)
