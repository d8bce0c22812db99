import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Self

from reliexam.answers.sets import Family
from reliexam.authoring import (
    TIME,
    BlockDiagram,
    Draw,
    Expr,
    Formula,
    Formulas,
    Manual,
    Number,
    Numbers,
    Probability,
    Real,
    Sets,
    Setting,
    System,
    Time,
    cached,
    given,
    mistake,
    part,
    rounded,
    step,
)
from reliexam.problems._system import DIAGRAM_CONVENTION, PATHS_INDEPENDENT, REPEATS_INDEPENDENT, CutProblem
from reliexam.solvers.systems import collected_latex, draw_alike, polynomial_formula

_SET_COUNTS = {
    4: (range(11, 13), range(3, 5), range(2, 4)),
    5: (range(11, 14), range(3, 5), range(3, 6)),
    6: (range(22, 29), range(3, 6), range(4, 7)),
}
"""By the number of components: how many path sets, minimal paths and minimal cuts a drawn system has.

Six is the usual size, since no smaller bridge has one most reliable path.
"""
_BRIDGE_SHARE = 0.2
_MOST_TO_LIST = 9
_LONGEST = 700
"""In MTTFs: beyond it, exp(−λt) is too small for floating point."""


def _is_suitable(system: System) -> bool:
    """It is as much work as the others, has one shortest path, and has paths that share a component."""
    path_sets, minimal_paths, minimal_cuts = _SET_COUNTS[system.n]
    return (
        system.table.bit_count() in path_sets
        and len(paths := system.minimal_paths) in minimal_paths
        and len(system.minimal_cuts) in minimal_cuts
        and len(paths[0]) < len(paths[1])
        and sum(map(len, paths)) > system.n
    )


def _decay(components: int) -> str:
    return "exp(-λt)" if components == 1 else f"exp(-{components}λt)"


@functools.cache
def _quadrature() -> list[tuple[float, float]]:
    """Gauss-Legendre points and weights on (0, 1), which are exact for polynomials up to degree 23."""
    from numpy.polynomial.legendre import leggauss

    return [(float(point + 1) / 2, float(weight) / 2) for point, weight in zip(*leggauss(12), strict=True)]


def _value_where(function: Expr, mttf: float, p: float) -> float:
    """R(t) at the time when each component has the reliability p."""
    return function(t=-mttf * math.log(p), λ=1 / mttf, MTTF=mttf)


@functools.lru_cache(maxsize=256)
def _mean_in_mttfs(function: Expr, mttf: float) -> float:
    """∫R dt over the MTTF, which is ∫r(p)/p dp. Working from the formula lets a student's own follow through."""
    return math.fsum(weight * _value_where(function, mttf, p) / p for p, weight in _quadrature())


class BlockDiagramProblem(CutProblem):
    """Paths, cuts and reliability of a block diagram of identical exponential components."""

    name = "block-diagram"
    title = "Reliability block diagram"
    conventions = (
        "Components fail independently, each at the constant rate λ = 1/MTTF, and are not repaired.",
        DIAGRAM_CONVENTION,
        "Of several equally reliable paths, the one whose component numbers come first is improved.",
    )
    settings = (
        Setting("relay", life=(8e3, 9e4), system="a railway signalling circuit"),
        Setting("pump", life=(3e3, 4e4), system="a cooling-water system"),
        Setting("radio link", life=(2e3, 3e4), system="a telemetry network"),
        Setting("converter", life=(2e4, 2e5), system="a data centre's power supply"),
        Setting("valve", life=(4e4, 6e5), unit="cycles", system="a hydraulic control circuit"),
        Setting("conveyor", life=(90, 900), unit="days", system="a parcel sorting line"),
    )
    usual_size = 6
    drawn_sizes = range(min(_SET_COUNTS), max(_SET_COUNTS) + 1)

    def new_structure(self, draw: Draw) -> System | None:
        if self.components == self.usual_size and draw.rng.random() < _BRIDGE_SHARE:
            return None
        return draw_alike(draw.rng, self.components, draw.one_of((0, 0, 1, 1, 2)), _is_suitable)

    def new_network(self, draw: Draw) -> System:
        return draw_alike(draw.rng, self.components, None, _is_suitable)

    @given(Time())
    def mttf(self, draw: Draw) -> float:
        """The mean time to failure of each component."""
        if self.is_set("time"):
            return rounded(self.time / self._share_of_mttf(draw), 3)
        return draw.between(*self.scene.life, log=True, figures=2)

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The time at which the reliability is asked."""
        return rounded(self.mttf * self._share_of_mttf(draw), 2)

    def _share_of_mttf(self, draw: Draw) -> float:
        """Wide, so that the time hides a linked MTTF; and low, so that its rounding moves the reliability little."""
        return draw.between(0.2, 0.95)

    improvement = given(
        Real(above=0),
        "The fraction by which each MTTF on the most reliable path goes up.",
        between=(0.2, 0.8),
        step=0.05,
    )

    def errors(self) -> Iterator[tuple[str, str]]:
        yield from super().errors()
        if self.time > _LONGEST * self.mttf:
            yield "time", f"is over {_LONGEST} times the MTTF, so nothing survives. Check that their units agree."

    @cached
    def in_time(self) -> Formula:
        return Formula("t", (0, 3 * self.mttf), (("λ", 1 / self.mttf), ("MTTF", self.mttf)))

    @cached
    def overlap_ignored(self) -> bool:
        """Pinned for a student who takes the minimal paths as independent."""
        return False

    @cached
    def repeats_ignored(self) -> bool:
        """Pinned for a student who reduces the diagram as if each block were a component of its own."""
        return False

    @part(lambda self: Sets(self.system.n), points=3, default=False, when=lambda self: self.system.n <= _MOST_TO_LIST)
    def path_sets(self) -> Family:
        """Every path set, minimal or not. For at most 9 components, which have 512 sets between them."""
        return self.from_paths.path_sets

    @part(Manual(), points=2, default=False)
    def path_diagram(self) -> None:
        """The system redrawn as a parallel of its minimal paths."""

    @part(lambda self: Formulas(self.in_time), points=2, default=False)
    def path_reliabilities(self) -> list[str]:
        """R(t) of each minimal path, in any order."""
        return [_decay(len(path)) for path in self.minimal_paths]

    @part(lambda self: self.in_time, points=4)
    def reliability_function(self) -> Expr:
        """The system's R(t)."""
        if self.overlap_ignored:
            sizes = Counter(map(len, self.minimal_paths))
            factors = (f"(1-{_decay(k)})^{m}" if m > 1 else f"(1-{_decay(k)})" for k, m in sizes.items())
            return Expr.parse("1-" + "*".join(factors))
        polynomial = self.system.independent_polynomial if self.repeats_ignored else self.model.polynomial
        return Expr.parse(polynomial_formula(polynomial, power=_decay))

    @step()
    def rate(self) -> float:
        return 1 / self.mttf

    @step()
    def exposure(self) -> float:
        return self.rate * self.time

    @step("probability")
    def component_reliability(self) -> float:
        return math.exp(-self.exposure)

    @part(Probability(), points=2)
    def reliability(self) -> float:
        """The system's reliability at `time`."""
        return min(1.0, _value_where(self.reliability_function, self.mttf, self.component_reliability))

    @property
    def best_path(self) -> tuple[int, ...]:
        return self.minimal_paths[0]

    @step("probability")
    def improved_component(self) -> float:
        return math.exp(-self.exposure / (1 + self.improvement))

    @part(Probability(), points=3)
    def improved_reliability(self) -> float:
        """The reliability at `time` once each MTTF on the most reliable path is up by `improvement`."""
        best, new, old = self.best_path, self.improved_component, self.component_reliability
        each = [new if i in best else old for i in self.system.components]
        if self.repeats_ignored:
            return self.system.independent_reliability(each)
        return self.from_paths.independent_reliability(each) if self.overlap_ignored else self.model.reliability(each)

    @part(lambda self: Sets(self.system.n), points=3, default=False, when=lambda self: self.system.n <= _MOST_TO_LIST)
    def cut_sets(self) -> Family:
        """Every cut set, minimal or not. For at most 9 components."""
        return self.from_paths.cut_sets

    @part(Manual(), points=2, default=False)
    def cut_diagram(self) -> None:
        """The system redrawn as a series of its minimal cuts."""

    @part(Numbers(unit=TIME, ordered=False), points=2, default=False)
    def path_mttfs(self) -> list[float]:
        """The MTTF of each minimal path, in any order."""
        return [self.mttf / len(path) for path in self.minimal_paths]

    @step()
    def mttf_ratio(self) -> float:
        return _mean_in_mttfs(self.reliability_function, self.mttf)

    @part(Number(unit=TIME), points=2)
    def system_mttf(self) -> float:
        """The system's mean time to failure."""
        return self.mttf_ratio * self.mttf

    @mistake([reliability_function, reliability], PATHS_INDEPENDENT, credit=0.4)
    def paths_independent(self) -> Self | None:
        return self.pin(overlap_ignored=True) if self.paths_overlap else None

    @mistake(reliability_function, REPEATS_INDEPENDENT, credit=0.4)
    def repeats_independent(self) -> Self | None:
        return self.pin(repeats_ignored=True) if self.has_repeats else None

    @mistake(path_mttfs, "The MTTFs along a path are added. In series it is the failure rates that add.")
    def mttfs_added(self) -> list[float]:
        return [self.mttf * len(path) for path in self.minimal_paths]

    @property
    def has_tie(self) -> bool:
        """Whether several paths are the most reliable."""
        sizes = [len(path) for path in self.system.minimal_paths]
        return sizes.count(sizes[0]) > 1

    def grouped(self, family: Family) -> dict[int, Family]:
        return {size: tuple(sets) for size, sets in itertools.groupby(family, len)}

    @property
    def redrawn(self) -> dict[str, BlockDiagram]:
        return {"paths": BlockDiagram(self.system.as_paths()), "cuts": BlockDiagram(self.system.as_cuts())}

    def polynomial(self, improved: tuple[int, ...] = ()) -> str:
        """The reliability in LaTeX, with a for each improved component and p for the others."""
        return collected_latex(self.system, ["a" if i in improved else "p" for i in self.system.components])
