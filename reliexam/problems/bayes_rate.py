import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    RATE,
    SHARE,
    TIME,
    Draw,
    Number,
    Probability,
    Real,
    Scenario,
    Setting,
    Time,
    Whole,
    given,
    mistake,
    part,
    step,
    typical,
)
from reliexam.solvers.probability import chi_square_quantile

MOST = 100_000


class BayesRate(Scenario):
    """A constant failure rate, from a gamma prior that is updated with field data."""

    title = "Bayesian failure rate"
    tables = ("chi-square",)
    conventions = (
        "The prior's density is proportional to λ^(a−1)·exp(−bλ), as if a failures had been seen in the time b.",
        "The estimate is the posterior mean, and the upper bound is one-sided: 2bλ is χ² with 2a degrees of freedom.",
        "The predictive reliability is exp(−λt) averaged over the posterior.",
    )
    settings = (
        Setting("seawater pump", life=(20_000, 90_000)),
        Setting("frequency converter", life=(80_000, 600_000)),
        Setting("gas analyser", life=(900, 6000), unit="days"),
        Setting("points motor", life=(200_000, 900_000), unit="cycles"),
    )

    prior_shape = given(Real(above=0, at_most=MOST), "The prior's shape a.", between=(1, 4.5), step=0.5)
    failures = given(Whole(0, MOST), "The number of failures in the data.", between=(2, 9))
    total_time = typical("The operating time of all the units in the data.", figures=3)
    prior_time = given(Time(at_least=0), "The prior's b, a time.", between=(0.3, 1.8), of=total_time, figures=2)
    confidence = given(SHARE, "The probability that the rate is below its bound.", one_of=(0.8, 0.9, 0.95, 0.975, 0.99))

    @given(Time(), between=(0.2, 0.5), of=total_time)
    def time(self, draw: Draw) -> float:
        """The length of the mission. It is drawn near one mean life, where the rate's uncertainty shows."""
        life = (self.prior_time + self.total_time) / (self.prior_shape + self.failures)
        return draw.between(0.9 * life, 1.7 * life, figures=2)

    def flaws(self) -> Iterator[tuple[str, str]]:
        if (degrees := 2 * self.posterior_shape) > 100 or degrees % (1 if degrees <= 40 else 2):
            yield "upper_rate", f"the χ² table has no row for {degrees:g} degrees of freedom"

    @part(Number(), points=1, usable=lambda _, shape: shape <= 2 * MOST)
    def posterior_shape(self) -> float:
        """The posterior's shape."""
        return self.prior_shape + self.failures

    @part(Number(unit=TIME), points=1)
    def posterior_time(self) -> float:
        """The posterior's b, a time."""
        return float(self.prior_time + self.total_time)

    @part(Number(unit=RATE), points=2)
    def rate(self) -> float:
        """The posterior mean of the failure rate."""
        return self.posterior_shape / self.posterior_time

    @step()
    def chi_square(self) -> float:
        return chi_square_quantile(self.confidence, 2 * self.posterior_shape)

    @part(Number(unit=RATE), points=3)
    def upper_rate(self) -> float:
        """The one-sided upper credible bound on the rate."""
        return self.chi_square / (2 * self.posterior_time)

    @part(Probability(), points=3)
    def reliability(self) -> float:
        """The predictive reliability of one unit over `time`."""
        return math.exp(-self.posterior_shape * math.log1p(self.time / self.posterior_time))

    @mistake(
        [posterior_shape, rate], "The prior is ignored.", credit=0.2, also=[posterior_time, upper_rate, reliability]
    )
    def prior_ignored(self) -> Self | None:
        return self.pin(prior_shape=0.0, prior_time=0.0) if self.failures else None

    @mistake(upper_rate, "The degrees of freedom are the shape, but they should be twice the shape.", credit=0.4)
    def shape_for_degrees(self) -> Self | None:
        shape = self.posterior_shape
        return self.pin(chi_square=chi_square_quantile(self.confidence, shape)) if shape >= 1 else None

    @mistake(upper_rate, "That is the end of a two-sided interval. A one-sided bound has only one tail.", credit=0.5)
    def two_sided(self) -> Self:
        return self.pin(confidence=(1 + self.confidence) / 2)

    @mistake(reliability, "The mean rate is plugged in. Average the reliability over the posterior.", credit=0.4)
    def mean_plugged_in(self) -> float:
        return math.exp(-self.rate * self.time)
