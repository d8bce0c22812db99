import math
import string
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

from reliexam.authoring import (
    RATE,
    TIME,
    Draw,
    ListOf,
    Manual,
    Matrix,
    Number,
    Numbers,
    OneOf,
    Probability,
    Scenario,
    Setting,
    State,
    StateDiagram,
    Time,
    Transition,
    Whole,
    cached,
    given,
    mistake,
    part,
    rounded,
)
from reliexam.authoring.domains import Domain
from reliexam.solvers import markov
from reliexam.solvers.markov import Arrow

MAX_STATES = 6
TABLE = "table"


class Story(NamedTuple):
    """Each has three states, of which 1 and 2 are up, so that R(t) needs no more than a quadratic."""

    notes: tuple[str, str, str]
    sizes: dict[str, tuple[float, float]]
    """The symbol of each rate, and its range in units of the setting's failure rate."""
    flows: tuple[tuple[int, int, int, str], ...]
    """From, to, and how many times which rate."""

    def arrows(self, rates: Sequence[float]) -> tuple[Arrow, ...]:
        named = dict(zip(self.sizes, rates, strict=True))
        return tuple((source, target, count * named[symbol]) for source, target, count, symbol in self.flows)


_ONE_CREW = ((2, 1, 1, "μ"), (3, 2, 1, "μ"))
STORIES = {
    "standby": Story(
        ("both sound", "one failed", "both failed"),
        {"λ": (1, 1), "λs": (0.1, 0.5), "μ": (3, 20)},
        ((1, 2, 1, "λ"), (1, 2, 1, "λs"), (2, 3, 1, "λ"), *_ONE_CREW),
    ),
    "2-out-of-3": Story(
        ("three work", "two work", "one works"),
        {"λ": (1, 1), "μ": (6, 30)},
        ((1, 2, 3, "λ"), (2, 3, 2, "λ"), *_ONE_CREW),
    ),
    "load-sharing": Story(
        ("both work", "one works", "both failed"),
        {"λ1": (1, 1), "λ2": (2.5, 6)},
        ((1, 2, 2, "λ1"), (2, 3, 1, "λ2")),
    ),
    "degradation": Story(
        ("good", "degraded", "failed"),
        {"λ1": (1, 1), "λ2": (1.5, 5), "μ1": (6, 30), "μ2": (3, 15)},
        ((1, 2, 1, "λ1"), (2, 3, 1, "λ2"), (2, 1, 1, "μ1"), (3, 1, 1, "μ2")),
    ),
    "common-cause": Story(
        ("both work", "one works", "both failed"),
        {"λ": (1, 1), "λc": (0.04, 0.25), "μ": (5, 35)},
        ((1, 2, 2, "λ"), (1, 3, 1, "λc"), (2, 3, 1, "λ"), (2, 3, 1, "λc"), *_ONE_CREW),
    ),
}


class _Row(Domain[Arrow]):
    """The states stay whole and the rate is a float, which is how the slip search tells labels from data."""

    @property
    def timed(self) -> bool:
        return True

    def check(self, value: Any) -> Arrow:
        try:
            source, target, rate = value
            row = Whole(1, MAX_STATES).check(source), Whole(1, MAX_STATES).check(target), Time().check(rate)
        except (TypeError, ValueError):
            raise self._refuse(value) from None
        if source == target:
            raise self._refuse(value, "Leave it out: the rate of staying in a state follows from the others.")
        return row

    def __str__(self) -> str:
        return f"[from, to, rate], with two different states from 1 to {MAX_STATES} and a rate above 0"


class MarkovWorking:
    """What the key shows on the way to the answers."""

    def __init__(self, matrix: markov.Rows, up: Sequence[int]) -> None:
        self._matrix, self._up = matrix, up
        self.arrows = markov.arrows_of(matrix)
        self.inside = markov.visited(matrix, up)
        """The working states that can come before the first failure."""
        self.pair = markov.Pair.of(matrix, self.inside[1]) if len(self.inside) == 2 else None
        self.recurrent = markov.closed_classes(matrix)[0]

    def means(self) -> list[float]:
        return [markov.mean_time_in(self._matrix, self._up, start) for start in self.inside]

    def unfailed(self, time: float) -> list[float]:
        chances = markov.probabilities_at(markov.stopped(self._matrix, self._up), time)
        return [chances[state - 1] for state in self.inside]

    def ratios(self) -> tuple[float, ...]:
        return markov.ratios(self._matrix, self.recurrent)


def _mission(draw: Draw) -> float:
    """In system MTTFs."""
    return draw.between(0.08, 0.9, log=True)


class MarkovChain(Scenario):
    """The MTTF, reliability and availability of any Markov chain of up to six states."""

    title = "A Markov model"
    conventions = (
        "Ṗ = MP with P a column, so the entry in row i and column j is the rate from j to i, and columns add up to 0.",
        "The system starts in state 1. The MTTF and the reliability end at its first visit to a state that is not up.",
        "The steady state and the availability are asked only of a system that goes on failing and being repaired.",
    )
    settings = (
        Setting("feed pump", life=(500, 4000), system="a boiler house"),
        Setting("generator", life=(200, 1500), system="an island power station"),
        Setting("compressor", life=(600, 5000), system="a gas terminal"),
        Setting("extractor fan", life=(1000, 6000), system="a mine"),
        Setting("chiller", life=(800, 5000), system="a cold store"),
    )

    @given(OneOf(*STORIES, TABLE))
    def story(self, draw: Draw) -> str:
        """The same for every group: "standby" unless you choose, or what suits `rates`, `transitions` or `up`."""
        if self.is_set("rates") and self.rates:
            return next(name for name, story in STORIES.items() if len(story.sizes) == len(self.rates))
        return TABLE if self.is_set("transitions") or (self.is_set("up") and set(self.up) != {1, 2}) else "standby"

    @given(ListOf(Time(), 2, 4))
    def rates(self, draw: Draw) -> tuple[float, ...] | None:
        """The story's rates. For standby, λ running, λs waiting and μ; for 2-out-of-3, λ and μ; for load-sharing, λ1
        shared and λ2 alone; for degradation, λ1 to degrade, λ2 to fail, and μ1 and μ2 to mend each; for common-cause,
        λ, λc and μ. For a model with one of these at 0, such as a cold spare, set `transitions` instead."""
        if not (story := STORIES.get(self.story)):
            return None
        sizes = [draw.between(*ends, log=True) for ends in story.sizes.values()]
        scale = self._scale(story.arrows(sizes), draw)
        return tuple(rounded(size * scale, 2) for size in sizes)

    @given(ListOf(_Row(), 1, MAX_STATES * (MAX_STATES - 1)))
    def transitions(self, draw: Draw) -> tuple[Arrow, ...] | None:
        """Any chain, in place of a story. It starts in state 1. Rows that join the same states add up."""
        if self.story != TABLE:
            return None
        up = self.up if self.is_set("up") else (1, 2)
        last = min(MAX_STATES, max(up) + 1)
        repaired = [2, last] if len(up) == 2 else [last]
        arrows = [(state, state + 1, state * draw.between(1, 2)) for state in range(1, last)]
        arrows += [(state, 1, draw.between(5, 30, log=True)) for state in repaired]
        scale = self._scale(arrows, draw)
        return tuple((source, target, rounded(size * scale, 2)) for source, target, size in arrows)

    @given(ListOf(Whole(1, MAX_STATES), 1, MAX_STATES - 1))
    def up(self, draw: Draw) -> tuple[int, ...]:
        """The states in which the system works: unless it is set, all but the last and those that are absorbing."""
        if not (self.is_set("transitions") and self.transitions):
            return (1, 2)
        last = max(max(row[:2]) for row in self.transitions)
        return tuple(sorted({1, *(source for source, _, _ in self.transitions)} - {last}))

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The length of the mission."""
        mean = markov.mean_time_in(self.drawn_matrix, self.up)
        return rounded((mean if 0 < mean < math.inf else 1 / min(row[2] for row in self.arrows)) * _mission(draw), 2)

    def errors(self) -> Iterator[tuple[str, str]]:
        story = STORIES.get(self.story)
        if self.transitions and story:
            yield "transitions", "is a whole chain by itself. Take it out, or take out given.story and given.rates."
        elif self.rates and not story:
            yield "rates", f'belongs to a story. For "{TABLE}", set given.transitions.'
        elif story and len(self.rates or ()) != len(story.sizes):
            yield "rates", f'must be [{", ".join(story.sizes)}] for the story "{self.story}".'
        elif story and set(self.up) != {1, 2}:
            yield "up", "is [1, 2] in every story. Take it out, or set given.transitions in place of the story."
        elif missing := set(self.states) - {state for row in self.arrows for state in row[:2]}:
            yield "transitions", f"has state {self.states[-1]} but not {min(missing)}. Number from 1 without gaps."
        elif 1 not in self.up or max(self.up) > len(self.states) or len(set(self.up)) < len(self.up):
            yield "up", f"must hold state 1, where the system starts, and no state twice or above {self.states[-1]}."
        elif set(markov.visited(self.drawn_matrix)) <= set(self.up):
            yield "transitions", "lead from state 1 to no state outside given.up, so the system never fails."

    @cached
    def arrows(self) -> tuple[Arrow, ...]:
        if self.transitions:
            return self.transitions
        story = STORIES.get(self.story)
        if story and self.rates and len(self.rates) == len(story.sizes):
            return story.arrows(self.rates)
        return ((1, 2, 1),)  # Contradictory givens must get as far as `errors`.

    @cached
    def states(self) -> range:
        return range(1, max(max(row[:2]) for row in self.arrows) + 1)

    @cached
    def drawn_matrix(self) -> markov.Rows:
        """From the givens alone, whatever a student answered."""
        return markov.rate_matrix(len(self.states), self.arrows)

    @property
    def symbols(self) -> tuple[tuple[str, float], ...]:
        return tuple(zip(STORIES[self.story].sizes, self.rates, strict=True)) if self.rates else ()

    @property
    def labels(self) -> dict[tuple[int, int], str]:
        """Each arrow's rate in the story's symbols; or a letter, since numbers would collide in the diagram."""
        if not self.rates:
            return {row[:2]: string.ascii_letters[at] for at, row in enumerate(markov.arrows_of(self.drawn_matrix))}
        terms: dict[tuple[int, int], list[str]] = {}
        for source, target, count, symbol in STORIES[self.story].flows:
            terms.setdefault((source, target), []).append(f"{count if count > 1 else ''}{'_'.join(symbol)}")
        return {arrow: " + ".join(each) for arrow, each in terms.items()}

    @property
    def chart(self) -> StateDiagram:
        notes = STORIES[self.story].notes if self.rates else [""] * len(self.states)
        states = [State(str(i), note, down=i not in self.up) for i, note in zip(self.states, notes, strict=True)]
        return StateDiagram(states, [Transition(str(i), str(j), label) for (i, j), label in self.labels.items()])

    def _scale(self, arrows: Sequence[Arrow], draw: Draw) -> float:
        """What to multiply these rates by, to suit the mission if it is set, and otherwise the setting."""
        if not self.is_set("time"):
            return 1 / draw.between(*self.scene.life, log=True)
        mean = markov.mean_time_in(markov.rate_matrix(MAX_STATES, arrows), self.up)
        return (mean if 0 < mean < math.inf else 1) * _mission(draw) / self.time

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
