from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    Draw,
    Expr,
    Formula,
    Probability,
    Real,
    Setting,
    System,
    Time,
    Words,
    cached,
    given,
    mistake,
    part,
    rounded,
    step,
)
from reliexam.problems._system import DIAGRAM_CONVENTION, PATHS_INDEPENDENT, REPEATS_INDEPENDENT, PathProblem
from reliexam.solvers.lifetimes import FAMILIES, life_of, natural_start, parse_formula
from reliexam.solvers.lifetimes.life import Lifetime
from reliexam.solvers.systems import composed, draw_alike, polynomial_formula

_MONTHS_A_YEAR = 12
_THOUSAND = 1000
_LONG_TAILED = ("Lomax", "Pareto")
"""For times in thousands. With any other tail, a time that is not rescaled gives a reliability too small to write."""
_SHORT_TAILED = ("Erlang mixture", "two stages", "mixture")


def _is_suitable(system: System) -> bool:
    """It has about as many minimal paths as components, and they cannot be taken as independent."""
    paths = system.minimal_paths
    return system.n - 2 <= len(paths) < system.n and sum(map(len, paths)) > system.n


class SystemLifetime(PathProblem):
    """The reliability function of a system whose components share one survival function."""

    title = "A system's lifetime"
    conventions = (
        "Component lives are independent, with one survival function that holds from `start` on. Before that it is 1.",
        DIAGRAM_CONVENTION,
        "`time` and `start` are values of t. The paper gives the time in `unit`, of which `time_scale` make one of t.",
    )
    settings = (
        Setting("bearing", system="a paper machine's drive"),
        Setting("power cell", system="an uninterruptible supply"),
        Setting("actuator", unit="cycles", system="a packaging robot"),
        Setting("repeater", unit="months", system="a coastal radio relay"),
        Setting("borehole pump", unit="months", system="a rural water scheme"),
    )
    usual_size = 5
    drawn_sizes = range(4, 8)

    def new_structure(self, draw: Draw) -> System:
        return draw_alike(draw.rng, self.components, draw.one_of((0, 0, 1)), _is_suitable)

    @given(Real(above=0), role="scenery")
    def time_scale(self, draw: Draw) -> float:
        """How many of `unit` make one unit of t. It is 1 if `unit` is set or `time` is 100 or more."""
        if self.is_set("unit") or (self.is_set("time") and self.time >= 100):
            return 1
        if self.is_set("survival") and not self.is_set("time") and self.life.median >= 100:
            return 1
        return _MONTHS_A_YEAR if self.unit == "months" else _THOUSAND

    @given(Words('a formula in t, such as "t^-3"', parse_formula))
    def survival(self, draw: Draw) -> str:
        """Each component's survival function, from `start` on."""
        names = _SHORT_TAILED if self.time_scale == _MONTHS_A_YEAR else _LONG_TAILED
        start = self.start if self.is_set("start") else None
        family = draw.one_of([f for f in FAMILIES if f.name in names and not (start == 0 and f.needs_start)])
        if self.is_set("time"):
            return family.draw(draw.rng, (abs(self.time - (start or 0)) or 1) * draw.between(0.9, 1.1), start)
        return family.draw(draw.rng, start or draw.between(5, 20), start)

    @given(Time(at_least=0))
    def start(self, draw: Draw) -> float:
        """The t from which the formula holds. By default it is where the formula is 1."""
        return natural_start(self.survival)

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The t at which the reliability is asked."""
        time = self.life.time_to(draw.between(0.18, 0.6))
        is_years = self.time_scale == _MONTHS_A_YEAR and time > 1
        return round(4 * time) / 4 if is_years else rounded(time, 3)

    def errors(self) -> Iterator[tuple[str, str]]:
        yield from super().errors()
        try:
            life_of(self.survival, self.start)
        except ValueError as error:
            yield "survival", str(error)

    @cached
    def life(self) -> Lifetime:
        return life_of(self.survival, self.start)

    @part(Formula("p", (0, 1)), points=4)
    def polynomial(self) -> Expr:
        """The system's reliability r(p), if each component has the reliability p."""
        return Expr.parse(polynomial_formula(self.from_paths.polynomial))

    @part(lambda self: Formula("t", self.life.working_range), points=2)
    def reliability_function(self) -> Expr:
        """The system's survival function, from `start` on."""
        return composed(self.polynomial, self.life.formula)

    @step("probability")
    def component_reliability(self) -> float:
        return self.life.survival(self.time)

    @part(Probability(), points=3)
    def reliability(self) -> float:
        """The system's reliability at `time`."""
        p, exact = self.component_reliability, self.life.survival(self.time)
        if exact in (0, 1):  # The formula does not hold before the first failure or after the last.
            return exact
        # Students go on from R(t), or from r(p) with p rounded. This follows through from both.
        rounding = self.polynomial(p=p) - self.polynomial(p=exact) if p != exact else 0
        return min(1.0, self.reliability_function(t=self.time) + rounding)

    @mistake(
        [PathProblem.minimal_paths, polynomial],
        "Min and max are swapped: a series lives as long as its shortest life, and a parallel as its longest.",
        credit=0.25,
    )
    def min_and_max_swapped(self) -> Self:
        return self.pin(system=self.system.dual)

    @mistake(polynomial, PATHS_INDEPENDENT, credit=0.4)
    def paths_independent(self) -> str | None:
        sizes = map(len, self.minimal_paths)
        return "1-" + "*".join(f"(1-p^{size})" for size in sizes) if self.paths_overlap else None

    @mistake(polynomial, REPEATS_INDEPENDENT, credit=0.4)
    def repeats_independent(self) -> str | None:
        return polynomial_formula(self.system.independent_polynomial) if self.has_repeats else None

    @mistake(reliability, "The time is not converted to the unit that t is measured in.", credit=0.4)
    def time_not_rescaled(self) -> float | None:
        p = self.life.survival(self.time * self.time_scale)
        return self.from_paths.reliability(p) or None

    @property
    def formula(self) -> Expr:
        return parse_formula(self.survival)
