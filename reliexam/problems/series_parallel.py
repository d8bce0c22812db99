from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    Draw,
    ListOf,
    OneOf,
    Probability,
    Real,
    Setting,
    System,
    draw_structure,
    given,
    mistake,
    part,
)
from reliexam.problems._system import DIAGRAM_CONVENTION, SystemProblem
from reliexam.solvers.systems import MAX_COMPONENTS, PARALLEL, SERIES, join, reduce_stepwise

_TWO_LEVELS = {"parallel-series": (PARALLEL, SERIES), "series-parallel": (SERIES, PARALLEL)}
_FEWEST_FOR_TWO_LEVELS = 3


class SeriesParallel(SystemProblem):
    """The reliability of components in series, in parallel, or in any mix of the two."""

    title = "Series and parallel systems"
    conventions = (
        "Components fail independently, and parallel ones are all active.",
        DIAGRAM_CONVENTION,
        "Parallel-series is a parallel of series branches, and series-parallel a series of parallel groups.",
    )
    settings = (
        Setting("module", system="a flight control computer"),
        Setting("pump unit", system="a fire-water system"),
        Setting("amplifier", system="a satellite transponder"),
        Setting("machine", system="a bottling line"),
        Setting("sensor", system="a gas detection system"),
    )
    usual_size = 6
    drawn_sizes = range(1, MAX_COMPONENTS + 1)

    layout = given(
        OneOf("mixed", "series", "parallel", *_TWO_LEVELS),
        'The kind of system to draw, if none is set. It is "mixed" unless you choose.',
        one_of=("mixed",),
    )

    def new_structure(self, draw: Draw) -> System:
        n = self.components
        numbers = range(1, n + 1)
        if self.layout in ("series", "parallel"):
            return System.from_tree(join(SERIES if self.layout == "series" else PARALLEL, numbers))
        if self.layout == "mixed" or n < _FEWEST_FOR_TWO_LEVELS:
            return draw_structure(draw.rng, n, where=_takes_usual_steps if n == self.usual_size else None)
        outer, inner = _TWO_LEVELS[self.layout]
        groups = draw.one_of([count for count in range(2, n) if n % count == 0] or [2])
        parts = (join(inner, numbers[n * i // groups : n * (i + 1) // groups]) for i in range(groups))
        return System.from_tree(join(outer, parts))

    def _size_to_draw(self) -> int:
        return len(self.reliabilities) if self.is_set("reliabilities") else self.usual_size

    @given(ListOf(Real(at_least=0, at_most=1), 1, MAX_COMPONENTS))
    def reliabilities(self, draw: Draw) -> tuple[float, ...]:
        """The reliability of each component, in order."""
        low = draw.between(0.5, 0.75, step=0.01)
        return tuple(draw.between(low, low + 0.22, step=0.01) for _ in self.system.components)

    def errors(self) -> Iterator[tuple[str, str]]:
        yield from super().errors()
        if (count := len(self.reliabilities)) != self.system.n:
            yield "reliabilities", f"has {count} values, but needs {self.system.n}: one for each component."

    @part(Probability(), points=8)
    def reliability(self) -> float:
        """The system's reliability."""
        return self.system.reliability(self.reliabilities)

    @mistake(
        reliability, "Series and parallel are swapped. Reliabilities multiply in series, unreliabilities in parallel."
    )
    def series_and_parallel_swapped(self) -> Self:
        return self.pin(system=self.system.dual)

    @mistake(reliability, "That is the probability that the system fails.", credit=0.5)
    def failure_for_reliability(self) -> float:
        return self.system.unreliability(self.reliabilities)

    @mistake(reliability, "A component that is on several routes is counted as several independent ones.", credit=0.4)
    def repeats_independent(self) -> float:
        return self.system.independent_reliability(self.reliabilities)


def _takes_usual_steps(system: System) -> bool:
    return len(reduce_stepwise(system).steps) in (3, 4)
