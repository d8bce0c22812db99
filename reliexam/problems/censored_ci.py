import math
from collections.abc import Iterator

from reliexam.authoring import (
    RATE,
    TIME,
    Choice,
    Draw,
    Interval,
    ListOf,
    Number,
    OneOf,
    Problem,
    Real,
    Scenario,
    Setting,
    Time,
    Whole,
    given,
    mistake,
    part,
    step,
)
from reliexam.problems._life_tests import clock_times, round_end_after
from reliexam.solvers.probability import chi_square_quantile

Ends = tuple[float, float]
MAX_LISTED = 1000
"""No more failure times than this are drawn."""

PLANS = Choice(
    (
        ("time-terminated", "Type I censoring"),
        ("failure-terminated", "Type II censoring"),
        ("random", "Random censoring"),
        ("complete", "Complete data"),
    )
)
MODELS = Choice(
    (("normal", "Normal"), ("lognormal", "Lognormal"), ("exponential", "Exponential"), ("chi-square", "Chi-square"))
)
RATES, RATE_BOUND = Interval(unit=RATE), Interval(unit=RATE, sides="upper")
LIVES, LIFE_BOUND = Interval(unit=TIME), Interval(unit=TIME, sides="lower")


class CensoredCi(Scenario):
    """Estimates and χ² confidence intervals from a censored test of exponential lives."""

    title = "Confidence from a life test"
    tables = ("chi-square",)
    conventions = (
        "With r failures, χ² has 2r degrees of freedom, but 2r + 2 for the upper rate limit of a time-stopped test.",
        "A two-sided interval has equal tails. A one-sided one bounds the rate from above, and so lives from below.",
        "With replacement, failure times are read on the test's clock, and a failed unit is replaced at once.",
        "With no failures there is no point estimate, and the lower rate limit is 0.",
    )
    settings = (
        Setting("power supply", "power supplies", life=(800, 9000)),
        Setting("gyroscope", life=(300, 4000)),
        Setting("radio transceiver", life=(400, 5000)),
        Setting("motor controller", life=(500, 6000)),
        Setting("smoke detector", life=(90, 700), unit="days"),
        Setting("relay", life=(20_000, 200_000), unit="cycles"),
    )

    @given(Whole(0, 100_000))
    def failures(self, draw: Draw) -> int:
        """The number of failures r. Where the total time on test needs their times, those are drawn."""
        if self.is_set("times"):
            return len(self.times)
        return min(8, math.ceil(self.units / 2)) if self.is_set("units") else 8

    @given(Whole(1, 1_000_000))
    def units(self, draw: Draw) -> int:
        """The number of units n that start the test."""
        return max(20, 2 * self.failures)

    @given(OneOf("failure", "time"))
    def stop(self, draw: Draw) -> str:
        """Whether the test stops at the last failure (Type II) or at a fixed time (Type I)."""
        if self.is_set("test_end") or not self.failures:
            return "time"
        return "failure" if self.is_set("times") else draw.one_of(("failure", "time"))

    @given(OneOf(False, True))
    def replacement(self, draw: Draw) -> bool:
        """Whether failed units are replaced. Unless set, they are not, so that all groups have the same sum to do."""
        return self.failures > self.units

    @given(Time())
    def test_end(self, draw: Draw) -> float | None:
        """When the test stops. A test that stops at a failure needs it only where no `times` are listed."""
        if self.stop == "failure":
            return None
        if self.is_set("times") and self.times:
            return round_end_after(max(self.times))
        return draw.between(*self.scene.life, log=True, figures=2)

    @given(ListOf(Time(), shortest=0))
    def times(self, draw: Draw) -> tuple[float, ...] | None:
        """The failure times, in any order."""
        count = self.failures
        if not 0 < count <= MAX_LISTED or (self.replacement and self.is_set("failures") and self.test_end):
            return None
        end = self.test_end or draw.between(*self.scene.life, log=True)
        shares = [draw.rng.random() for _ in range(count - (self.stop == "failure"))]
        if not self.replacement:
            # Failures thin out as the units are used up.
            failed = count / (max(self.units, count) + 1)
            shares = [math.log1p(-share * failed) / math.log1p(-failed) for share in shares]
        times = clock_times(shares, end)
        return (*times, end) if self.stop == "failure" else times

    confidence = given(Real(above=0.5, at_most=0.999999), "The confidence level.", one_of=(0.8, 0.9, 0.95, 0.99))

    @given(OneOf(1, 2))
    def sides(self, draw: Draw) -> int:
        """2 for intervals; 1 for an upper bound on the rate, which is the default with no failures."""
        return 2 if self.failures else 1

    quantile = given(
        Real(above=0, below=1),
        "The fraction failed at the life that `quantile_interval` is for.",
        one_of=(0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 0.8, 0.9),
    )

    def errors(self) -> Iterator[tuple[str, str]]:
        count, times, end = self.failures, self.times, self.test_end
        if times is not None and len(times) != count:
            yield "failures", f"is {count}, but {len(times)} times are listed. Take it out."
        elif count > self.units and not self.replacement:
            yield "units", f"is {self.units}, too few for {count} failures without replacement. Set it higher."
        elif self.stop == "failure" and not count:
            yield "stop", 'cannot be "failure" in a test with no failures. Set it to "time".'
        elif count and not times and not (self.replacement and end):
            yield "failures", f"is too many to list. Set at most {MAX_LISTED}, or set replacement and test_end."
        elif times and end and max(times) > end:
            yield "test_end", f"is before the failure at {max(times):g}. Set it later."
        elif times and end and self.stop == "failure" and max(times) != end:
            yield "test_end", f'is not the last failure time, {max(times):g}. Take it out, or set stop to "time".'

    @property
    def is_bound(self) -> bool:
        """Whether the intervals have only one end to find."""
        return self.sides == 1 or not self.failures

    @property
    def end(self) -> float:
        return self.test_end or max(self.times)

    @property
    def failed_time(self) -> float:
        return math.fsum(self.times or ())

    @part(PLANS, points=1)
    def test_type(self) -> str:
        """The kind of censoring."""
        if self.stop == "time":
            return "time-terminated"
        return "failure-terminated" if self.replacement or self.failures < self.units else "complete"

    @part(MODELS, points=1, default=False)
    def model(self) -> str:
        """The life distribution that the intervals assume. Where it is asked, the statement does not name it."""
        return "exponential"

    @part(Number(unit=TIME), points=3)
    def total_time(self) -> float:
        """The total time on test T."""
        if self.replacement:
            return self.units * self.end
        return self.failed_time + (self.units - self.failures) * self.end

    @step("exact")
    def count(self) -> int:
        """The r of the formulas, apart from `failures` so that a mistake can change it and leave T alone."""
        return self.failures

    @part(Number(unit=RATE), points=1, when=lambda problem: problem.failures > 0)
    def rate(self) -> float:
        """The estimate of the failure rate, r/T."""
        return self.count / self.total_time

    @part(Number(unit=TIME), points=1, when=lambda problem: problem.failures > 0)
    def mtbf(self) -> float:
        """The estimate of the mean time to failure, T/r. Many books call it the MTBF."""
        return 1 / self.rate

    @step("exact")
    def tail(self) -> float:
        return (1 - self.confidence) / self.sides

    @step("exact")
    def degrees(self) -> tuple[int, int]:
        """For the lower and the upper limit on the rate."""
        return 2 * self.count, 2 * self.count + (2 if self.stop == "time" else 0)

    @step()
    def chi_squares(self) -> Ends:
        low = 0.0 if self.sides == 1 else chi_square_quantile(self.tail, self.degrees[0])
        return low, chi_square_quantile(1 - self.tail, self.degrees[1])

    @part(lambda self: RATE_BOUND if self.is_bound else RATES, points=4)
    def rate_interval(self) -> Ends:
        """The confidence interval for the failure rate."""
        low, high = self.chi_squares
        return low / (2 * self.total_time), high / (2 * self.total_time)

    def _life_kind(self) -> Interval:
        return LIFE_BOUND if self.is_bound else LIVES

    @part(_life_kind, points=2)
    def mtbf_interval(self) -> Ends:
        """The confidence interval for the MTTF."""
        low, high = self.rate_interval
        return 1 / high, 1 / low if low else math.inf

    @step()
    def quantile_factor(self) -> float:
        return -math.log1p(-self.quantile)

    @part(_life_kind, points=2)
    def quantile_interval(self) -> Ends:
        """The confidence interval for the life by which the fraction `quantile` fail."""
        low, high = self.mtbf_interval
        return low * self.quantile_factor, high * self.quantile_factor

    @mistake(test_type, "Type I and Type II are swapped: Type I fixes the time, and Type II the number of failures.")
    def types_swapped(self) -> str | None:
        return {"time-terminated": "failure-terminated", "failure-terminated": "time-terminated"}.get(self.test_type)

    @mistake(model, "Chi-square describes the estimate's sampling error, not the lives themselves.")
    def sampling_distribution(self) -> str:
        return "chi-square"

    @mistake(total_time, "The survivors' time is left out: units that did not fail were on test too.", credit=0.2)
    def survivors_left_out(self) -> float | None:
        return self.failed_time or None

    @mistake(total_time, "Every unit is counted for the whole test, but failed units were not replaced.", credit=0.2)
    def taken_as_replaced(self) -> float:
        return self.units * self.end

    @mistake((), "The test ran on to its stopping time, after the last failure.", credit=0.4, also=[total_time])
    def stopped_at_last_failure(self) -> Problem | None:
        if not self.times or self.replacement or max(self.times) == self.end:
            return None
        return self.pin(total_time=self.failed_time + (self.units - self.failures) * max(self.times))

    @mistake((rate, rate_interval), "The number of units n is used where the number of failures r belongs.", credit=0.2)
    def units_for_failures(self) -> Problem:
        return self.pin(count=self.units)

    @mistake(
        rate_interval,
        "2r and 2r + 2 degrees of freedom are swapped: only a time-stopped test's upper rate limit takes 2r + 2.",
        credit=0.6,
    )
    def degrees_swapped(self) -> Problem | None:
        low, high = self.degrees
        return self.pin(degrees=(low, low if high > low else low + 2)) if low else None

    @mistake(
        rate_interval, "2r + 2 degrees of freedom go with the upper rate limit, and 2r with the lower.", credit=0.5
    )
    def degrees_at_wrong_ends(self) -> Problem | None:
        low, high = self.degrees
        return self.pin(degrees=(high, low)) if high > low > 0 and not self.is_bound else None

    @mistake(rate_interval, "χ² is given r degrees of freedom, but r failures give it 2r.", credit=0.4)
    def r_degrees(self) -> Problem | None:
        low, high = self.degrees
        return self.pin(degrees=(low // 2, high // 2)) if low > 2 else None

    @mistake(rate_interval, "The lower rate limit takes 2r degrees of freedom, never 2r + 2.", credit=0.5)
    def both_degrees_raised(self) -> Problem | None:
        return None if self.is_bound else self.pin(degrees=(2 * self.count + 2,) * 2)

    @mistake(
        rate_interval,
        "α and α/2 are swapped: a two-sided interval leaves α/2 in each tail, and a one-sided bound α in one.",
        credit=0.5,
    )
    def tails_swapped(self) -> Problem:
        return self.pin(tail=self.tail * (2 if self.sides == 2 else 0.5))

    @mistake(quantile_interval, "That is for the life which this fraction survive, not fail by.", credit=0.4)
    def survival_quantile(self) -> Problem:
        return self.pin(quantile_factor=-math.log(self.quantile))
