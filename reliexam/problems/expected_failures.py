import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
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
    rounded,
    step,
)
from reliexam.solvers.probability import normal_cdf


class ExpectedFailures(Scenario):
    """How many units with lognormal lives will fail during a test."""

    title = "Expected failures on test"
    conventions = ("σ is the standard deviation of the natural logarithm of life.", "Failed units are not replaced.")
    tables = ("normal",)
    settings = (
        Setting("laser diode", life=(2000, 20_000)),
        Setting("leaf spring", life=(1e5, 9e5), unit="cycles"),
        Setting("solder joint", life=(1500, 9000), unit="cycles"),
        Setting("motor winding", life=(800, 8000)),
        Setting("cutting tool", life=(90, 600), unit="min"),
    )

    units = given(Whole(1), "The number of units on test.", between=(15, 120))
    sigma = given(Real(above=0, at_most=20), "The standard deviation of ln(life).", between=(0.5, 1.5), step=0.01)

    @given(Time())
    def median(self, draw: Draw) -> float:
        """The median life."""
        if self.is_set("test_end"):
            return rounded(self.test_end / self._share_of_median(draw))
        return draw.between(*self.scene.life, log=True, figures=2)

    @given(Time())
    def test_end(self, draw: Draw) -> float:
        """The length of the test."""
        return rounded(self.median * self._share_of_median(draw), 2)

    def _share_of_median(self, draw: Draw) -> float:
        return math.exp(self.sigma * draw.between(-1.8, -0.2))

    def flaws(self) -> Iterator[tuple[str, str]]:
        if abs(self.z) > 4.99:
            yield "fraction", "z is beyond the normal table"

    @step("z")
    def z(self) -> float:
        return math.log(self.test_end / self.median) / self.sigma

    @part(Probability(), points=7)
    def fraction(self) -> float:
        """The fraction of units that fail by the end of the test."""
        return normal_cdf(self.z)

    @part(Number(), points=3)
    def expected(self) -> float:
        """The expected number of failures."""
        return self.units * self.fraction

    @mistake([fraction, expected], "That counts the survivors, R = 1 − F, not the failures.", credit=0.5)
    def reliability_for_failure(self) -> Self:
        return self.pin(fraction=1 - self.fraction)

    @mistake(fraction, "The median is taken as the mean. The mean of ln t is ln(median), with no σ²/2.", credit=0.3)
    def median_as_mean(self) -> Self:
        return self.pin(z=self.z + self.sigma / 2)

    @mistake(fraction, "The mean life is put in place of the median. The mean of ln t is ln(median).", credit=0.3)
    def mean_for_median(self) -> Self:
        return self.pin(z=self.z - self.sigma / 2)

    @mistake(fraction, "The logarithm is to base 10, but σ belongs to the natural logarithm.", credit=0.3)
    def log10_for_ln(self) -> Self:
        return self.pin(z=self.z / math.log(10))
