from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    Axis,
    Draw,
    Guide,
    ListOf,
    Number,
    OneOf,
    Plot,
    Probability,
    Scenario,
    Setting,
    Steps,
    Time,
    Whole,
    Words,
    given,
    mistake,
    part,
    rounded,
    step,
)
from reliexam.errors import did_you_mean
from reliexam.solvers.life_data import Drop, product_limit, reliability_at

RECORDS = 20
FACTORS = (6, 7, 8)
"""How many covered failures come before the age that is asked about."""


class ProductLimit(Scenario):
    """Reliability against some modes of failure, with the other modes as suspensions."""

    title = "Product-limit estimate"
    conventions = (
        "A covered failure of rank i gives the factor (n−i)/(n+1−i) for Kaplan–Meier, (n+1−i)/(n+2−i) for mean rank.",
        "Covered failures come first at ties, and one at exactly `time` has happened.",
        "Units that are not listed outlive the test.",
    )
    settings = (
        Setting("water pump", life=(2000, 9000)),
        Setting("gearbox", "gearboxes", life=(3000, 9000)),
        Setting("shock absorber", life=(30_000, 90_000), unit="km"),
        Setting("print head", life=(800, 4000)),
        Setting("door actuator", life=(20_000, 90_000), unit="cycles"),
    )

    @given(ListOf(Time()))
    def times(self, draw: Draw) -> tuple[float, ...]:
        """The age at each failure, by any mode, in any order."""
        count = len(self.modes) if self.is_set("modes") else RECORDS
        if self.is_set("units") and not self.is_set("modes"):
            count = min(count, max(1, self.units * 9 // 10))
        span = self.time * draw.between(1.4, 2) if self.is_set("time") else draw.between(*self.scene.life, log=True)
        return tuple(sorted(rounded(span * draw.between(0.04, 1)) for _ in range(count)))

    @given(ListOf(Words()))
    def modes(self, draw: Draw) -> tuple[str, ...]:
        """The mode of each failure, in the order of `times`."""
        names = list(dict.fromkeys(self.covered)) if self.is_set("covered") else []
        names += [name for name in "ABC" if name not in names][: max(1, 3 - len(names))]
        modes = [names[i % len(names)] for i in range(len(self.times))]
        draw.rng.shuffle(modes)
        return tuple(modes)

    @given(ListOf(Words()))
    def covered(self, draw: Draw) -> tuple[str, ...]:
        """The modes that count as failures."""
        names = sorted(set(self.modes))
        return tuple(sorted(draw.rng.sample(names, max(1, len(names) - 1))))

    @given(Whole(1))
    def units(self, draw: Draw) -> int:
        """The number of units on test, with those that outlive it."""
        return len(self.times) + draw.rng.randint(2, 28)

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The age at which the reliability is asked."""
        ages = [*sorted(self._ages(are_covered=True)), max(self.times)]
        count = min(draw.one_of(FACTORS), len(ages) - 1)
        between = (ages[count - 1] + ages[count]) / 2
        return rounded(between, 2 if ages[count - 1] <= rounded(between, 2) < ages[count] else 3)

    @given(OneOf("kaplan-meier", "mean-rank"))
    def estimator(self, draw: Draw) -> str:
        """Which factors are multiplied. Where `times` is set, it is Kaplan–Meier unless this is set too."""
        return "kaplan-meier" if self.is_set("times") else draw.one_of(("kaplan-meier", "mean-rank"))

    sold = given(Whole(1, 10**9), "The number of units that are sold.", between=(1200, 9900), step=100)

    def errors(self) -> Iterator[tuple[str, str]]:
        if len(self.modes) != len(self.times):
            yield "modes", f"must have one mode for each of the {len(self.times)} times, not {len(self.modes)}."
        elif self.units < len(self.times):
            yield "units", f"must be at least the number of failures, {len(self.times)}."
        elif set(self.covered).isdisjoint(self.modes):
            yield "covered", f"names none of the modes. {did_you_mean(self.covered[0], sorted(set(self.modes)))}"

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self.time > max(self.times):
            yield "time", "it is after the last recorded failure, and the paper does not say when the test ended"
        if unseen := [mode for mode in self.covered if mode not in self.modes]:
            yield "covered", f"no unit failed by the covered mode '{unseen[0]}'"
        suspensions = self._ages(are_covered=False)
        if suspensions and self.counted and min(suspensions) >= self.counted[-1].time:
            yield "reliability", "no suspension comes early enough to affect it"

    def _ages(self, *, are_covered: bool) -> list[float]:
        covered = set(self.covered)
        return [age for age, mode in zip(self.times, self.modes, strict=True) if (mode in covered) == are_covered]

    @step("exact")
    def drops(self) -> tuple[Drop, ...]:
        failures, suspensions = self._ages(are_covered=True), self._ages(are_covered=False)
        return product_limit(failures, suspensions, self.units, mean_rank=self.estimator == "mean-rank")

    @property
    def counted(self) -> list[Drop]:
        return [drop for drop in self.drops if drop.time <= self.time]

    @part(Probability(), points=8)
    def reliability(self) -> float:
        """The reliability against the covered modes at `time`."""
        return reliability_at(self.drops, self.time)

    @part(Probability(), points=1)
    def failure_probability(self) -> float:
        """The probability of a covered failure by `time`."""
        return 1 - self.reliability

    @part(Number(), points=1)
    def claims(self) -> float:
        """The expected number of covered failures by `time` among the units that are sold."""
        return self.sold * self.failure_probability

    @mistake([reliability, failure_probability], "Modes that are not covered are counted as failures.", credit=0.3)
    def every_mode_counted(self) -> Self:
        return self.pin(covered=self.modes)

    @mistake([reliability, failure_probability], "The survivors of the test are left out of n.", credit=0.3)
    def survivors_left_out(self) -> Self:
        return self.pin(units=len(self.times))

    @mistake(reliability, "Units that failed by other modes are dropped, though at risk until then.", credit=0.3)
    def suspensions_dropped(self) -> Self:
        failures = tuple(self._ages(are_covered=True))
        units = self.units - len(self.times) + len(failures)
        return self.pin(times=failures, modes=self.covered[:1] * len(failures), units=units)

    @mistake([reliability, failure_probability], "Reliability and failure probability are swapped.", credit=0.5)
    def swapped(self) -> Self:
        return self.pin(reliability=1 - self.reliability)

    @property
    def curve(self) -> Plot:
        ages = [0, *(drop.time for drop in self.drops), max(*self.times, self.time)]
        levels = [1, *(drop.reliability for drop in self.drops)]
        return Plot(
            "The estimated reliability against age",
            Axis("Age", low=0, unit=self.unit),
            Axis("Reliability", high=1),
            (Steps(ages, [*levels, levels[-1]]), Guide(self.time, self.reliability)),
            size=(320, 180),
        )
