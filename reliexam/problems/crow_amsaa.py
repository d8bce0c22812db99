import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    SHARE,
    TIME,
    Axis,
    Choice,
    Draw,
    Line,
    ListOf,
    Number,
    Plot,
    Points,
    Scenario,
    Setting,
    Time,
    given,
    mistake,
    normal_quantile,
    part,
    rounded,
    step,
)

FAILURES = 9
LARGEST_EXPONENT = 700
"""Of e, in T^β. Not far past this, λ is out of the range of floating point."""
TRENDS = Choice(
    choices=(
        ("improving", "Failures are becoming significantly rarer"),
        ("worsening", "Failures are becoming significantly more frequent"),
        ("none", "There is no significant trend"),
    )
)


class CrowAmsaa(Scenario):
    """Reliability growth by the Crow–AMSAA model, fitted by maximum likelihood."""

    title = "Crow–AMSAA reliability growth"
    conventions = (
        "The expected number of failures is N(t) = λt^β.",
        "β = n/Σ ln(T/t), with no correction for bias, also where the test ends at a failure.",
        "The unbiased shape has n − 1 for n, or n − 2 where `test_end` is the time of the last failure.",
        "Laplace's statistic is negative for growth, and omits a failure that ends the test. Its test is two-sided.",
    )
    settings = (
        Setting("radar transmitter", life=(600, 4000)),
        Setting("diesel generator", life=(1000, 6000)),
        Setting("infusion pump", life=(1500, 9000)),
        Setting("delivery robot", life=(2000, 9000)),
        Setting("packaging machine", life=(500, 3000)),
    )

    @given(Time())
    def test_end(self, draw: Draw) -> float:
        """The total test time T."""
        if self.is_set("times"):
            return rounded(max(self.times) * draw.between(1.05, 1.3))
        return draw.between(*self.scene.life, log=True)

    @given(ListOf(Time(), shortest=2))
    def times(self, draw: Draw) -> tuple[float, ...]:
        """The cumulative test time at each failure."""
        shape = draw.between(0.38, 0.8)
        # One failure from each equal share of N(T), so that the sample shows the growth it was drawn with.
        shares = [(i + draw.between(0.2, 0.9)) / FAILURES for i in range(FAILURES)]
        times = [self.test_end * share ** (1 / shape) for share in shares]
        return tuple(rounded(time, 3 if time > self.test_end / 20 else 2) for time in times)

    @given(SHARE)
    def significance(self, draw: Draw) -> None:
        """The two-sided level for the part `trend`. Unless set, 0.1."""

    def errors(self) -> Iterator[tuple[str, str]]:
        if self.test_end < max(self.times):
            yield "test_end", f"must not come before the last failure, at {max(self.times):g}."
        elif self.test_end == min(self.times):
            yield "times", "must include a failure before test_end, or the shape has no estimate."
        elif self.shape * abs(math.log(self.test_end)) > LARGEST_EXPONENT:
            yield "times", f"are so near test_end that β is {self.shape:.3g}, and λ cannot be computed. Check them."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if abs(abs(self.laplace) - self.critical) < 0.03:
            yield "trend", "the statistic is so near the critical value that the verdict is a toss-up"

    @step()
    def log_ratios(self) -> tuple[float, ...]:
        return tuple(math.log(self.test_end / time) for time in self.times)

    @step()
    def log_sum(self) -> float:
        return sum(self.log_ratios)

    @part(Number(), points=5, usable=lambda _, shape: shape != 1)
    def shape(self) -> float:
        """The estimate of β."""
        return len(self.times) / self.log_sum

    @part(Number(), points=2)
    def intensity_scale(self) -> float:
        """The estimate of λ."""
        return len(self.times) / math.pow(self.test_end, self.shape)

    @part(Number(unit=TIME), points=1)
    def cumulative_mtbf(self) -> float:
        """T/N(T) at the end of the test."""
        # This is T/n. Going by way of λ and β also allows for students who take both MTBFs from the fitted curve.
        return math.pow(self.test_end, 1 - self.shape) / self.intensity_scale

    @part(Number(unit=TIME), points=2)
    def instantaneous_mtbf(self) -> float:
        """1/N′(T) at the end of the test."""
        return self.cumulative_mtbf / self.shape

    @property
    def ends_at_failure(self) -> bool:
        return self.test_end == max(self.times)

    @property
    def free_times(self) -> list[float]:
        """Those that were left to chance once T was known: all but a failure that ends the test."""
        return sorted(self.times)[: -1 if self.ends_at_failure else None]

    @part(Number(), points=2, default=False, when=lambda self: len(self.free_times) > 1)
    def unbiased_shape(self) -> float:
        """The estimate of β, corrected for bias. It needs two failures before the end of the test."""
        return self.shape * (len(self.free_times) - 1) / len(self.times)

    @step("exact")
    def mean_time(self) -> float:
        return math.fsum(self.free_times) / len(self.free_times)

    @part(Number(positive=False), points=3, default=False)
    def laplace(self) -> float:
        """Laplace's statistic U for a trend in the rate of failures."""
        return (self.mean_time - self.test_end / 2) / (self.test_end / math.sqrt(12 * len(self.free_times)))

    @property
    def level(self) -> float:
        return self.significance or 0.1

    @property
    def critical(self) -> float:
        """As the paper prints it."""
        return round(-normal_quantile(self.level / 2), 3)

    @part(TRENDS, points=1, default=False)
    def trend(self) -> str:
        """The verdict of Laplace's test."""
        return "improving" if self.laplace < -self.critical else "worsening" if self.laplace > self.critical else "none"

    @mistake([shape, instantaneous_mtbf], "Duane's growth rate, 1 − β, is used in place of β.", credit=0.5)
    def growth_rate_for_shape(self) -> Self | None:
        return self.pin(shape=1 - self.shape) if self.shape < 1 else None

    @mistake(shape, "The logarithms are to base 10. The estimate needs natural logarithms.", credit=0.5)
    def log10_for_ln(self) -> Self:
        return self.pin(log_sum=self.log_sum / math.log(10))

    @mistake(shape, "That is corrected for bias, with n − 1 for n. The plain estimate was asked for.", credit=0.5)
    def bias_corrected(self) -> float:
        return (len(self.times) - 1) / self.log_sum

    @mistake(shape, "The last failure is taken as the end of the test, but the test ran on after it.", credit=0.5)
    def ended_at_last_failure(self) -> Self | None:
        return self.pin(test_end=max(self.times)) if min(self.times) < max(self.times) else None

    @mistake([cumulative_mtbf, instantaneous_mtbf], "The cumulative and instantaneous MTBFs are swapped.", credit=0.3)
    def mtbfs_swapped(self) -> Self:
        return self.pin(cumulative_mtbf=self.instantaneous_mtbf, instantaneous_mtbf=self.cumulative_mtbf)

    @mistake(unbiased_shape, "That is the plain estimate, which is too high on average.", credit=0.2)
    def bias_left_in(self) -> float:
        return self.shape

    @mistake(unbiased_shape, "That correction is for a test that is stopped by the other rule.", credit=0.5)
    def other_stopping_rule(self) -> float | None:
        return self.shape * (len(self.times) - (1 if self.ends_at_failure else 2)) / len(self.times) or None

    @mistake(laplace, "The sign is reversed: take T/2 from the mean failure time.", credit=0.5)
    def sign_reversed(self) -> float:
        return -self.laplace

    @mistake(laplace, "That uses the deviation of one failure time, not that of their mean.", credit=0.3)
    def deviation_of_one_time(self) -> float:
        return self.laplace / math.sqrt(len(self.free_times))

    @property
    def curve(self) -> Plot:
        ages = [self.test_end * (i / 40) ** 2 for i in range(41)]
        observed = Points(sorted(self.times), range(1, len(self.times) + 1), "observed")
        fitted = Line(ages, [self.intensity_scale * age**self.shape for age in ages], "fitted N(t)")
        axes = Axis("Test time t", low=0, unit=self.unit), Axis("Failures so far", low=0, whole=True)
        return Plot("Failures against test time", *axes, (observed, fitted), size=(320, 180))
