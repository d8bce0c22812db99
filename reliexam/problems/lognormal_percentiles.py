import math
from collections.abc import Iterator

from reliexam.authoring import (
    RATE,
    TIME,
    Axis,
    Draw,
    Guide,
    Line,
    ListOf,
    Number,
    OneOf,
    Plot,
    Points,
    Real,
    Scenario,
    Setting,
    Time,
    cached,
    given,
    mistake,
    part,
    rounded,
    step,
)
from reliexam.solvers.distributions import Lognormal
from reliexam.solvers.probability import normal_quantile

MAX_SIGMA = 10
"""Beyond this, the mean is over 10²¹ medians."""
# Each has its z in the printed table. None is symmetric, which would let a group skip to the geometric mean.
PAIRS = [
    (low / 100, high / 100) for low in (1, 2, 5, 10, 15, 20) for high in (75, 80, 85, 90, 98, 99) if low + high != 100
]


def _value_kind(problem: "LognormalPercentiles") -> Number:
    return Number(unit=RATE if problem.quantity == "failure rate" else TIME)


class LognormalPercentiles(Scenario):
    """The parameters, mean and error factor of a lognormal distribution, from two of its percentiles."""

    title = "A lognormal distribution from two percentiles"
    tables = ("normal",)
    conventions = (
        "σ is the standard deviation of the natural logarithm.",
        "The error factor is the 95th percentile over the median.",
    )
    settings = (
        Setting("leaf spring", life=(40_000, 400_000), unit="cycles"),
        Setting("motor winding", life=(4000, 40_000)),
        Setting("laser diode", life=(3000, 30_000)),
        Setting("heat-exchanger tube", life=(400, 3000), unit="days"),
        Setting("gearbox bearing", life=(1500, 15_000)),
    )

    @given(OneOf("life", "failure rate"), role="scenery")
    def quantity(self, draw: Draw) -> str:
        """What is lognormal: a life, or an uncertain failure rate. Pinned values that are all below 1 are rates."""
        return "failure rate" if self.is_set("values") and max(self.values) < 1 else "life"

    @given(ListOf(Real(above=0, below=1), 2, 2))
    def probabilities(self, draw: Draw) -> tuple[float, ...]:
        """The chance of being below each of the two values: 0.05 and 0.95 where only `values` is pinned."""
        if self.is_set("values"):
            return (0.05, 0.95) if self.values[0] < self.values[1] else (0.95, 0.05)
        return draw.one_of(PAIRS)

    @given(ListOf(Time(), 2, 2))
    def values(self, draw: Draw) -> tuple[float, ...]:
        """The two percentiles."""
        life = draw.between(*self.scene.life, log=True)
        truth = Lognormal(median=life if self.quantity == "life" else 1 / life, sigma=draw.between(0.3, 0.98))
        return tuple(rounded(truth.time_to(probability)) for probability in self.probabilities)

    def errors(self) -> Iterator[tuple[str, str]]:
        (low, high), (first, second) = self.ordered_probabilities, self.ordered_values
        if math.isclose(low, high):
            yield "probabilities", "must differ, or the two percentiles are one. Change one of them."
        elif first >= second:
            yield "values", "must be larger for the larger probability. Check their order."
        elif self.sigma > MAX_SIGMA:
            yield "values", f"are too far apart: σ would be {self.sigma:.3g}, and the most is {MAX_SIGMA}."

    @cached
    def ordered_probabilities(self) -> tuple[float, ...]:
        return tuple(sorted(self.probabilities))

    @cached
    def ordered_values(self) -> tuple[float, ...]:
        return self.values if self.probabilities == self.ordered_probabilities else self.values[::-1]

    @step("z")
    def z(self) -> tuple[float, ...]:
        return tuple(map(normal_quantile, self.ordered_probabilities))

    @step()
    def log_ratio(self) -> float:
        low, high = self.ordered_values
        return math.log(high / low)

    @part(Number(), points=4)
    def sigma(self) -> float:
        """The standard deviation σ of the natural logarithm."""
        return self.log_ratio / (self.z[1] - self.z[0])

    @part(_value_kind, points=3)
    def median(self) -> float:
        """The median."""
        return self.ordered_values[0] * math.exp(-self.z[0] * self.sigma)

    @step()
    def half_variance(self) -> float:
        return self.sigma**2 / 2

    @part(_value_kind, points=2)
    def mean(self) -> float:
        """The mean."""
        return self.median * math.exp(self.half_variance)

    @step("z")
    def z_95(self) -> float:
        return normal_quantile(0.95)

    @part(Number(), points=2, usable=lambda problem, factor: factor > 1)
    def error_factor(self) -> float:
        """The 95th percentile over the median."""
        return math.exp(self.z_95 * self.sigma)

    @mistake(sigma, "Base-10 logarithms (log10) are used, but σ belongs to the natural logarithm.", credit=0.5)
    def log10_for_ln(self) -> float:
        return self.sigma / math.log(10)

    @mistake(median, "That is the arithmetic mean of the percentiles. A lognormal is symmetric only in its logarithm.")
    def arithmetic_midpoint(self) -> float:
        return sum(self.values) / 2

    @mistake(median, "That is the mean, which lies above the median of a lognormal.", credit=0.3)
    def mean_for_median(self) -> float:
        return self.mean

    @mistake(median, "The geometric mean of two percentiles is the median only if their tails are equal.", credit=0.3)
    def geometric_midpoint(self) -> float:
        return math.sqrt(self.values[0]) * math.sqrt(self.values[1])

    @mistake(mean, "That is the median. The mean of a lognormal is larger, by the factor exp(σ²/2).")
    def median_for_mean(self) -> float:
        return self.median

    @mistake(mean, "σ² is not halved: the mean is the median times exp(σ²/2).", credit=0.5)
    def variance_not_halved(self) -> float:
        return self.median * math.exp(self.sigma**2)

    @mistake(mean, "The σ in exp(σ²/2) is that of the natural logarithm, not of log10.", credit=0.5)
    def log10_in_mean(self) -> float:
        return self.median * math.exp(self.half_variance / math.log(10) ** 2)

    @mistake(error_factor, "That is the 95th percentile over the 5th, not over the median.", credit=0.4)
    def whole_range(self) -> float:
        return self.error_factor**2

    @property
    def value_unit(self) -> str:
        return f"1/{self.unit}" if self.quantity == "failure rate" else self.unit

    @property
    def curve(self) -> Plot:
        fitted = Lognormal(median=self.median, sigma=self.sigma)
        low, high = min(*self.values, fitted.time_to(0.005)), max(*self.values, fitted.time_to(0.995))
        values = [low * (high / low) ** (i / 60) for i in range(61)]
        curve = Line(values, [fitted.failed(value) for value in values])
        marks = Points(self.values, self.probabilities, "Given percentiles"), Guide(self.median, 0.5, "median")
        axes = Axis(self.quantity.capitalize(), scale="log", unit=self.value_unit), Axis("Cumulative probability", 0, 1)
        return Plot("The distribution function through the two percentiles", *axes, (curve, *marks), size=(320, 180))
