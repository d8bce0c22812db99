import math
from collections.abc import Iterator

from reliexam.authoring import (
    TIME,
    Axis,
    Draw,
    Guide,
    Line,
    Number,
    Plot,
    Probability,
    Real,
    Scenario,
    Setting,
    Time,
    given,
    mistake,
    part,
    rounded,
    step,
)
from reliexam.solvers.distributions import Weibull
from reliexam.solvers.roots import positive_root

LONGEST = 1e6
"""In missions: no longer burn-in is looked for."""


class BurnIn(Scenario):
    """Burn-in time for a product whose failure rate falls with age."""

    title = "Burn-in"
    conventions = (
        "Lives are Weibull with R(t) = exp(−(t/η)^β), and burn-in ages a unit just as service does.",
        "The mission starts when burn-in ends: R(t | T) = R(T + t)/R(T).",
    )
    settings = (
        Setting("power module", life=(500, 4000)),
        Setting("laser diode", life=(1000, 8000)),
        Setting("memory board", life=(700, 5000)),
        Setting("satellite receiver", life=(2000, 9000)),
        Setting("pressure transmitter", life=(300, 3000)),
    )

    shape = given(Real(above=0, below=1), "The Weibull shape β.", between=(0.2, 0.6), step=0.01)

    @given(Time())
    def mission(self, draw: Draw) -> float:
        """The length of the mission."""
        if self.is_set("scale"):
            return rounded(self.scale * self._hazard_as_built(draw) ** (1 / self.shape), 2)
        return draw.between(*self.scene.life, log=True, figures=2)

    @given(Time())
    def scale(self, draw: Draw) -> float:
        """The Weibull scale η."""
        return rounded(self.mission / self._hazard_as_built(draw) ** (1 / self.shape), 3)

    @given(Real(above=0, below=1))
    def target(self, draw: Draw) -> float:
        """The reliability wanted over the mission. The product must miss it without burn-in."""
        reached = self.life.conditional_survival(self.mission, self.mission * draw.between(0.03, 0.4, log=True))
        return rounded(1 - rounded(1 - reached, 2), 12)

    def _hazard_as_built(self, draw: Draw) -> float:
        """(mission/η)^β, which sets the reliability without burn-in."""
        if self.is_set("target"):
            return -math.log(self.target) * draw.between(1.25, 1.9)
        return draw.between(0.04, 0.45, log=True)

    def errors(self) -> Iterator[tuple[str, str]]:
        if self.target <= (as_built := self.life.survival(self.mission)):
            yield "target", f"is already met without burn-in, when the reliability is {as_built:.4g}. Set it higher."
        elif self.target >= (best := self.life.conditional_survival(self.mission, LONGEST * self.mission)):
            yield "target", f"cannot be met: a burn-in of a million missions gives only {best:.6g}. Set it lower."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if not 1e-3 < self.burn_in_time / self.mission < 1:
            yield "burn_in_time", "the burn-in is implausibly short or long for the mission"
        if self.scale > 1e5 * self.mission:
            yield "scale", "the scale is implausibly large for the mission"

    @property
    def life(self) -> Weibull:
        return Weibull(shape=self.shape, scale=self.scale)

    @step()
    def mission_hazard(self) -> float:
        return self.life.cumulative_hazard(self.mission)

    @part(Probability(), points=2)
    def reliability(self) -> float:
        """The reliability over the mission, as built."""
        return math.exp(-self.mission_hazard)

    @step()
    def allowed_hazard(self) -> float:
        return -math.log(self.target)

    @part(Number(unit=TIME), points=6)
    def burn_in_time(self) -> float:
        """The burn-in time T at which R(mission | T) is the target."""
        life, mission, allowed = self.life, self.mission, self.allowed_hazard
        return positive_root(lambda age: life.hazard_over(mission, age) - allowed, 1e-200, 2 * LONGEST * mission)

    @step()
    def burn_in_hazard(self) -> float:
        return self.life.cumulative_hazard(self.burn_in_time)

    @part(Probability(), points=2)
    def fraction_lost(self) -> float:
        """The fraction of units that fail during burn-in."""
        return -math.expm1(-self.burn_in_hazard)

    @mistake(reliability, "That is the probability of failing, F = 1 − R.", credit=0.5)
    def failure_for_reliability(self) -> float:
        return 1 - self.reliability

    @mistake(burn_in_time, "R(T + t) is not divided by R(T), though only survivors go on the mission.")
    def not_conditional(self) -> float:
        return self.life.time_to(1 - self.target) - self.mission

    @mistake(burn_in_time, "R(T + t) is not divided by R(T). That gives a negative time, whose sign is then dropped.")
    def not_conditional_unsigned(self) -> float:
        return self.mission - self.life.time_to(1 - self.target)

    @mistake(burn_in_time, "Burn-in is counted as part of the mission: use R(T + t)/R(T), not R(t)/R(T).", credit=0.3)
    def burn_in_within_mission(self) -> float:
        return self.scale * math.pow(self.life.cumulative_hazard(self.mission) + math.log(self.target), 1 / self.shape)

    @mistake(fraction_lost, "That is the fraction that survives burn-in.", credit=0.5)
    def survivors(self) -> float:
        return 1 - self.fraction_lost

    @property
    def trials(self) -> list[float]:
        """Round burn-in times that close in on the answer."""
        time = self.burn_in_time
        guesses = ((0.5, 1), (0.9, 2), (1, 4), (1.1, 2), (2, 1))
        return sorted({rounded(time * factor, figures) for factor, figures in guesses})

    @property
    def curve(self) -> Plot:
        ages = [2.5 * self.burn_in_time * (i / 40) ** 3 for i in range(41)]
        reliabilities = [self.life.conditional_survival(self.mission, age) for age in ages]
        return Plot(
            "Mission reliability against burn-in time",
            Axis("Burn-in time T", low=0, unit=self.unit),
            Axis("R(t | T)"),
            (Line(ages, reliabilities), Guide(self.burn_in_time, self.target, "target")),
            size=(320, 190),
        )
