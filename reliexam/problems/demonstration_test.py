import bisect
import itertools
import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import SHARE, Count, Draw, Number, Real, Scenario, Setting, Whole, given, mistake, part, step
from reliexam.solvers.roots import positive_root

LARGEST_SAMPLE = 10_000_000
ROUNDING = 0.0011
"""The most that the two steps, each rounded to four figures, can move a unit's chance of failing. Relative."""


class DemonstrationTest(Scenario):
    """The smallest sample, or the shortest test, that demonstrates a reliability at a confidence level."""

    title = "Reliability demonstration test"
    conventions = (
        "The exact binomial sum is used, not a Poisson or χ² approximation, and failed units are not replaced.",
        "A unit survives a test of L design lives with probability R^(L^β).",
        "`test_length` is for `units` units, whatever `lifetimes` is; `sample_size` is for `lifetimes`.",
    )
    settings = tuple(
        Setting(item)
        for item in ("door latch", "wiper motor", "fuel injector", "seat-belt retractor", "solenoid valve")
    )

    reliability = given(SHARE, "The reliability to show, over one design life.", between=(0.92, 0.99), step=0.005)
    confidence = given(SHARE, "The confidence level.", one_of=(0.7, 0.75, 0.8, 0.85, 0.9, 0.95))

    @given(Whole(0, 100))
    def allowed_failures(self, draw: Draw) -> int:
        """The most failures with which the test is passed: 1, unless there is only one unit."""
        # The same for all, since each further failure adds a term to every trial, and with none there are no trials.
        return 0 if self.units == 1 else 1

    lifetimes = given(
        Real(above=0, at_most=1000), "How many design lives each unit is tested for.", between=(1.2, 2), step=0.05
    )
    shape = given(Real(above=0, at_most=50), "The Weibull shape β.", between=(1.3, 2.6), step=0.1)

    @given(Whole(1, LARGEST_SAMPLE))
    def units(self, draw: Draw) -> None:
        """The number of units for the part `test_length`. Unless set, 20."""

    def errors(self) -> Iterator[tuple[str, str]]:
        if self.units and self.units <= self.allowed_failures:
            yield "units", f"must be more than the {self.allowed_failures} that may fail, or every test is passed."
        elif not 0 < self.unit_failure < 1:
            yield "lifetimes", "and shape make the result of the test certain. Set lifetimes nearer to 1."
        elif self.sample_size > LARGEST_SAMPLE:
            yield "reliability", f"needs more than {LARGEST_SAMPLE:,} units. Set it lower, or raise lifetimes."

    def flaws(self) -> Iterator[tuple[str, str]]:
        less, more = (self.pin(unit_failure=self.unit_failure * (1 + error)) for error in (-ROUNDING, ROUNDING))
        if less.sample_size != more.sample_size:
            yield "sample_size", "rounding the steps to four figures can change the count"

    @step()
    def severity(self) -> float:
        return 1.0 if self.lifetimes == 1 else math.pow(self.lifetimes, self.shape)  # Then no shape can matter.

    @step("probability")
    def unit_failure(self) -> float:
        return -math.expm1(self.severity * math.log(self.reliability))

    @property
    def allowed_risk(self) -> float:
        return 1 - self.confidence

    def risk(self, units: int, q: float | None = None) -> float:
        """The probability that a design with just the required reliability passes a test of so many units."""
        q = self.unit_failure if q is None else q
        if q >= 1:
            return float(units <= self.allowed_failures)
        # Each binomial term follows from the one before. They are kept as logarithms, since the first may underflow.
        ratios = (math.log((units - i) / (i + 1) * q / (1 - q)) for i in range(min(units, self.allowed_failures)))
        return sum(map(math.exp, itertools.accumulate(ratios, initial=units * math.log1p(-q))))

    @part(Count(), points=10)
    def sample_size(self) -> int:
        """The smallest number of units to test."""
        limit = self.allowed_risk * (1 + 1e-12)  # A risk of exactly 1 − C will do, whatever floating point says.
        enough = 1
        while enough <= LARGEST_SAMPLE and self.risk(enough) > limit:
            enough *= 2
        return bisect.bisect_left(range(enough), True, lo=enough // 2, key=lambda units: self.risk(units) <= limit)

    @property
    def available(self) -> int:
        return self.units or 20

    def _can_fail(self) -> bool:
        return self.available > self.allowed_failures

    @step("probability")
    def needed_failure(self) -> float:
        """The chance of failing on test at which the available units pass with just the allowed risk."""
        units, risk = self.available, self.allowed_risk
        return positive_root(lambda q: self.risk(units, q) - risk, 1e-24, 1)

    @step()
    def needed_severity(self) -> float:
        return math.log1p(-self.needed_failure) / math.log(self.reliability)

    @part(Number(), points=10, default=False, when=_can_fail)
    def test_length(self) -> float:
        """The shortest test of `units` units, in design lives. They must be more than may fail."""
        return math.pow(self.needed_severity, 1 / self.shape)

    @mistake(sample_size, "It is rounded down, and so falls just short of the confidence. Round up.", credit=0.7)
    def rounded_down(self) -> int | None:
        return self.sample_size - 1 or None

    @mistake([sample_size, test_length], "The chance of passing is set to C. It must be at most 1 − C.", credit=0.3)
    def confidence_for_risk(self) -> Self:
        return self.pin(confidence=1 - self.confidence)

    @mistake(
        [sample_size, test_length],
        "The Weibull shape is left out: the test multiplies the hazard by L^β, not L.",
        credit=0.3,
    )
    def shape_ignored(self) -> Self:
        return self.pin(severity=self.lifetimes, shape=1.0)

    @mistake(sample_size, "That sample is for a test that allows no failures.", credit=0.3)
    def no_failures_allowed(self) -> Self:
        return self.pin(allowed_failures=0)

    @mistake(test_length, "That length is for a test that allows no failures.", credit=0.3)
    def length_for_no_failures(self) -> Self:
        return self.pin(allowed_failures=0)

    @property
    def trials(self) -> list[int]:
        """Sample sizes that close in on the answer."""
        size = self.sample_size
        rough = {size // 10 * 10, size // 10 * 10 + 10} if self.allowed_failures else set()
        return sorted(units for units in {size - 1, size, *rough} if units > 0)

    @property
    def failure_trials(self) -> list[float]:
        """Round chances of failing on either side of the one that is needed, and then that one."""
        q = self.needed_failure
        gap = 10.0 ** (math.floor(math.log10(min(q, 1 - q))) - 1)
        return [q // gap * gap, q // gap * gap + gap, q]
