import math
from collections.abc import Iterator
from typing import Self

from reliexam.answers.units import converted, is_time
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
)
from reliexam.solvers.probability import poisson_at_least, poisson_at_most, poisson_exactly

LARGEST_COUNT = 100_000
SMALLEST_PROBABILITY = 1e-300
PERIODS = (0.25, 0.5, 0.75, 1.25, 1.5, 2, 2.5, 3, 4, 6, 8)
"""In hours."""
MOST_TERMS = 15
DEFECTS = ("surface flaw", "crack", "corrosion pit", "coating defect")
"""What is counted over a length or an area."""


class PoissonArrivals(Scenario):
    """The number of events of a Poisson process in a period, or over a length or an area."""

    title = "Poisson arrivals"
    conventions = (
        "The rate is per minute. The period is stated in hours, unless `unit` is another unit of time.",
        "Where `rate` or `exposure` is set, both are in `unit`, which may be any unit, and nothing is converted.",
        "At most and at least both include `count` itself.",
    )
    settings = (
        Setting("fault report", system="the service desk"),
        Setting("voltage spike", system="a surge protector"),
        Setting("corrupted packet", system="a network switch"),
        Setting("alarm", system="the control room"),
        Setting("defective part", system="the inspection station"),
    )

    @given(Scenario.setting.domain, Scenario.setting.doc, role="scenery")
    def setting(self, draw: Draw) -> str:
        is_spatial = self.is_set("unit") and not is_time(self.unit)
        return draw.one_of(DEFECTS) if is_spatial else str(Scenario.setting.draw(self, draw))

    @given(Time())
    def rate(self, draw: Draw) -> float | None:
        """The mean number of events per `unit`. Set it or `exposure` in place of `rate_per_minute` and `hours`."""
        return rounded(self._mean(draw) / self.exposure, 2) if self.is_set("exposure") and self.exposure else None

    @given(Time())
    def exposure(self, draw: Draw) -> float | None:
        """The time, length or area over which events are counted, in `unit`."""
        return rounded(self._mean(draw) / self.rate, 2) if self.is_set("rate") and self.rate else None

    @given(Real(above=0))
    def hours(self, draw: Draw) -> float | None:
        """The length of the period, in hours."""
        if self.rate:
            return None
        if self.is_set("rate_per_minute"):
            return rounded(self._mean(draw) / 60 / self.rate_per_minute, 2)
        return draw.one_of(PERIODS)

    @given(Real(above=0))
    def rate_per_minute(self, draw: Draw) -> float | None:
        """The mean number of arrivals in a minute."""
        return None if self.rate else rounded(self._mean(draw) / 60 / self.hours, 2)

    @given(Whole(0, LARGEST_COUNT))
    def count(self, draw: Draw) -> int:
        """The number of arrivals whose probability is asked."""
        count = round(self.expected + draw.between(-1.8, 1.8) * math.sqrt(self.expected))
        return min(max(count, 2), LARGEST_COUNT)

    def _mean(self, draw: Draw) -> float:
        if self.is_set("count"):
            return max(0.2, self.count + 1 + draw.between(-1, 2) * math.sqrt(self.count + 1))
        return draw.between(2.5, 7 if self.is_set("rate", "exposure") else 20, log=True)

    def errors(self) -> Iterator[tuple[str, str]]:
        if self.rate and (self.hours or self.rate_per_minute):
            yield "rate", "and exposure take the place of rate_per_minute and hours. Set only one of the pairs."
            return
        if self.hours and self.period is None:
            remedy = "For any other, set rate or exposure."
            yield "unit", f"must be a unit of time in which {self.hours:g} h needs no rounding, such as min. {remedy}"
        if self.probability >= SMALLEST_PROBABILITY:
            return
        if self.expected > LARGEST_COUNT:
            name = "hours" if self.hours else "exposure"
            yield name, f"and the rate give a mean of {self.expected:g}, over {LARGEST_COUNT:,}. Set one lower."
        else:
            yield "count", f"has a probability under {SMALLEST_PROBABILITY:g}. Set it nearer to {self.expected:g}."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self.count > MOST_TERMS and not self.is_set("count"):
            yield "at_most", "it has too many terms to add by hand"

    @property
    def period(self) -> float | None:
        """As the paper states it, in `unit`."""
        return converted(self.hours, "h", self.unit) if self.hours else None

    @part(Number(), points=3)
    def expected(self) -> float:
        """The expected number of arrivals in the period."""
        return self.rate * self.exposure if self.hours is None else self.rate_per_minute * 60 * self.hours

    @part(Probability(), points=7)
    def probability(self) -> float:
        """The probability of exactly `count` arrivals."""
        return poisson_exactly(self.count, self.expected)

    @property
    def terms(self) -> list[float]:
        return [poisson_exactly(count, self.expected) for count in range(self.count + 1)]

    @part(Probability(), points=4, default=False)
    def at_most(self) -> float:
        """The probability of `count` arrivals or fewer."""
        return poisson_at_most(self.count, self.expected)

    @part(Probability(), points=3, default=False, when=lambda self: self.count > 0)
    def at_least(self) -> float:
        """The probability of `count` arrivals or more, for a count above 0."""
        # Near 1, `at_most` has lost the figures of the upper tail. So sum that, unless a value is a student's own.
        own = (self.at_most, self.probability)
        if own == (poisson_at_most(self.count, self.expected), poisson_exactly(self.count, self.expected)):
            return poisson_at_least(self.count, self.expected)
        return 1 - self.at_most + self.probability

    @mistake(expected, "The period is not turned into minutes, though the rate is per minute.", credit=0.3)
    def units_not_converted(self) -> Self | None:
        return self.pin(expected=self.rate_per_minute * (self.period or self.hours)) if self.hours else None

    @mistake((), "The rate is taken for the mean. Multiply it by the exposure.", credit=0.2, also=[expected])
    def exposure_left_out(self) -> Self | None:
        return None if self.hours else self.pin(expected=self.rate)

    @mistake(probability, "That is the probability of at most so many, not of exactly so many.", credit=0.3)
    def at_most_for_exactly(self) -> float | None:
        at_most = poisson_at_most(self.count, self.expected)
        return at_most if at_most < 1 - 1e-9 else None  # A bare 1 shows no work.

    @mistake(at_most, "That is the probability of fewer than so many. At most includes the count itself.", credit=0.5)
    def fewer_for_at_most(self) -> float | None:
        return poisson_at_most(self.count - 1, self.expected) or None

    @mistake(at_most, "That is the probability of exactly so many. Add those of the smaller counts.", credit=0.2)
    def exactly_for_at_most(self) -> float:
        return self.probability

    @mistake(at_least, "That is the probability of more than so many. At least includes the count itself.", credit=0.5)
    def more_for_at_least(self) -> float:
        return poisson_at_least(self.count + 1, self.expected)
