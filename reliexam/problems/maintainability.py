import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    SHARE,
    TIME,
    Draw,
    Number,
    OneOf,
    Probability,
    Real,
    Scenario,
    Setting,
    Time,
    given,
    mistake,
    part,
    step,
    typical,
)
from reliexam.authoring.members import Given
from reliexam.solvers.probability import normal_cdf, normal_quantile


class Maintainability(Scenario):
    """How long repairs take, when their times are exponential or lognormal."""

    tables = ("normal",)
    conventions = ("The MTTR is the mean repair time, and σ the standard deviation of its natural logarithm.",)
    settings = (
        Setting("hydraulic press", "hydraulic presses", life=(2, 12)),
        Setting("ticket machine", life=(15, 90), unit="min"),
        Setting("wind turbine", life=(8, 60)),
        Setting("packing robot", life=(20, 120), unit="min"),
        Setting("locomotive", life=(4, 30)),
    )

    family = given(OneOf("lognormal", "exponential"), "The distribution of repair times.", one_of=("lognormal",))
    mttr: Given[float] = typical("The mean time to repair.")
    limit = given(Time(), "The time allowed for a repair.", between=(1.15, 2.6), of=mttr, figures=2)
    fraction = given(SHARE, "The share of repairs that `longest` covers.", one_of=(0.8, 0.85, 0.9, 0.95, 0.98, 0.99))

    @given(Real(above=0, at_most=10))
    def sigma(self, draw: Draw) -> float | None:
        """For the lognormal, the standard deviation of the natural logarithm, σ."""
        return draw.between(0.4, 0.95, step=0.01) if self.family == "lognormal" else None

    def errors(self) -> Iterator[tuple[str, str]]:
        if self.family == "exponential" and self.sigma:
            yield "sigma", 'belongs to the lognormal. Take it out, or set given.family = "lognormal".'

    @part(Number(unit=TIME), points=3)
    def median(self) -> float:
        """The median repair time."""
        return self.mttr * (math.exp(-(self.sigma**2) / 2) if self.sigma else math.log(2))

    @step("z")
    def z_of_limit(self) -> float:
        return math.log(self.limit / self.median) / (self.sigma or math.nan)

    @part(Probability(), points=4)
    def probability(self) -> float:
        """The maintainability M(limit): the probability that a repair is finished within the limit."""
        return normal_cdf(self.z_of_limit) if self.sigma else -math.expm1(-self.limit / self.mttr)

    @step("z")
    def z_of_fraction(self) -> float:
        return normal_quantile(self.fraction)

    @part(Number(unit=TIME), points=3)
    def longest(self) -> float:
        """The time within which that fraction of repairs are finished."""
        if self.sigma:
            return self.median * math.exp(self.sigma * self.z_of_fraction)
        return -self.mttr * math.log1p(-self.fraction)

    @mistake([median, longest], "The mean is taken for the median. They differ.", credit=0.2, also=[probability])
    def mean_for_median(self) -> Self:
        return self.pin(median=self.mttr)

    @mistake(median, "The sign of σ²/2 is reversed: a lognormal's median lies below its mean.", credit=0.5)
    def sign_reversed(self) -> float | None:
        return self.mttr * math.exp(self.sigma**2 / 2) if self.sigma else None

    @mistake(probability, "That is 1 − M: the probability that the repair is not yet finished.", credit=0.5)
    def unfinished(self) -> float:
        return 1 - self.probability

    @mistake(longest, "That is the time which this share of repairs exceed: 1 − M is used for M.", credit=0.4)
    def other_tail(self) -> float:
        return self.pin(fraction=1 - self.fraction).longest

    @mistake((), "The repair times are taken as exponential.", credit=0.2, also=[median, probability, longest])
    def taken_as_exponential(self) -> Self | None:
        return self.pin(sigma=None) if self.sigma else None
