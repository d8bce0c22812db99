import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    SHARE,
    Axis,
    Draw,
    Interval,
    ListOf,
    Manual,
    Number,
    Numbers,
    Plot,
    Points,
    Probability,
    Scenario,
    Setting,
    Steps,
    Time,
    cached,
    given,
    mistake,
    normal_quantile,
    part,
    rounded,
    step,
)
from reliexam.solvers.life_data import RiskSet, risk_sets

AGES = 5
"""The distinct failure times."""


class SurvivalCurve(Scenario):
    """The Kaplan–Meier and Nelson–Aalen estimates from failures and suspensions, with Greenwood's interval."""

    tables = ("normal",)
    conventions = (
        "Failures come first at ties, tied failures make one step, and a failure at exactly `time` has happened.",
        "The interval is the estimate ± z standard errors, cut to [0, 1]. An estimate of 0 or 1 has none.",
    )
    settings = (
        Setting("wheel bearing", life=(60_000, 200_000), unit="km"),
        Setting("pump seal", life=(2000, 9000)),
        Setting("traction battery", "traction batteries", life=(900, 3000), unit="cycles"),
        Setting("conveyor belt", life=(400, 1500), unit="days"),
        Setting("laser diode", life=(3000, 20_000)),
    )

    @given(ListOf(Time(), shortest=0))
    def times(self, draw: Draw) -> tuple[float, ...]:
        """The age at each failure, in any order."""
        if self.is_set("time"):
            span = self.time * draw.between(1.18, 1.3)
        elif self.is_set("suspensions") and self.suspensions:
            span = max(self.suspensions)
        else:
            span = draw.between(*self.scene.life, log=True)
        ages = [rounded(span * (i + draw.between(0.2, 0.9)) / AGES) for i in range(AGES)]
        return tuple(sorted([*ages, draw.one_of(ages[:-1])]))

    @given(ListOf(Time(), shortest=0))
    def suspensions(self, draw: Draw) -> tuple[float, ...]:
        """The age of each unit that had not failed when it was last seen. Set [] if there are none."""
        ages = sorted(set(self.times)) or [self.time if self.is_set("time") else draw.between(*self.scene.life)]
        others = [rounded(ages[-1] * draw.between(0.03, 1.1)) for _ in range(draw.one_of((4, 5, 6)))]
        last = max(1.1 * ages[-1], self.time if self.is_set("time") else 0) * draw.between(1.02, 1.15)
        return tuple(sorted([ages[len(ages) // 2], *others, rounded(last)]))

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The age at which the reliability is asked."""
        ages = [*sorted(set(self.times)), self.last_age]
        place = max(0, len(ages) - 2) * 3 // 4
        low, high = ages[place], ages[min(place + 1, len(ages) - 1)]
        return draw.between(0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high) if low < high else low

    confidence = given(SHARE, "The confidence level of the interval.", one_of=(0.8, 0.9, 0.95))

    @property
    def last_age(self) -> float:
        return max((*self.times, *self.suspensions))

    def errors(self) -> Iterator[tuple[str, str]]:
        if not self.times and not self.suspensions:
            yield "times", "and suspensions are both empty. List at least one unit."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self.time > self.last_age and self.last_age in self.suspensions:
            yield "time", "it is after the last suspension, where the data say nothing"

    @cached
    def ages(self) -> set[float]:
        return set(self.times)

    @step("exact")
    def rows(self) -> tuple[RiskSet, ...]:
        return risk_sets(self.times, self.suspensions)

    @property
    def counted(self) -> list[RiskSet]:
        return [row for row in self.rows if row.time <= self.time]

    def _has_error(self) -> bool:
        return bool(self.counted) and self.counted[-1].reliability > 0

    @part(
        lambda self: Numbers(Probability(), length=len(self.ages), names="Failure age"),
        points=4,
        when=lambda self: bool(self.times),
    )
    def kaplan_meier(self) -> list[float]:
        """The reliability just after each distinct failure time."""
        return [row.reliability for row in self.rows if row.time in self.ages]

    @part(
        lambda self: Numbers(length=len(self.ages), names="Failure age"), points=3, when=lambda self: bool(self.times)
    )
    def nelson_aalen(self) -> list[float]:
        """The cumulative hazard just after each distinct failure time."""
        return [row.cumulative_hazard for row in self.rows if row.time in self.ages]

    @part(Probability(), points=1)
    def reliability(self) -> float:
        """The Kaplan–Meier estimate at `time`."""
        passed = sum(age <= self.time for age in self.ages)
        return self.kaplan_meier[passed - 1] if passed else 1.0

    @step()
    def greenwood(self) -> float:
        return self.counted[-1].greenwood

    @part(Number(), points=3, when=_has_error)
    def standard_error(self) -> float:
        """Greenwood's standard error of that estimate."""
        return self.reliability * math.sqrt(self.greenwood)

    @step("z")
    def z(self) -> float:
        return normal_quantile((1 + self.confidence) / 2)

    @part(Interval(Probability()), points=2, when=_has_error)
    def interval(self) -> tuple[float, float]:
        """The two-sided linear confidence interval for the reliability at `time`."""
        margin = self.z * self.standard_error
        return max(0.0, self.reliability - margin), min(1.0, self.reliability + margin)

    @part(Manual(), points=2)
    def plot(self) -> None:
        """The Kaplan–Meier curve, on blank paper."""

    @mistake(
        [kaplan_meier, nelson_aalen, reliability], "Suspended units are dropped, though they were at risk.", credit=0.3
    )
    def suspensions_dropped(self) -> Self | None:
        return self.pin(rows=risk_sets(self.times, ())) if self.suspensions and self.times else None

    @mistake([kaplan_meier, nelson_aalen, reliability], "Suspensions are counted as failures.", credit=0.3)
    def suspensions_as_failures(self) -> Self | None:
        seen = self.pin(rows=risk_sets((*self.times, *self.suspensions), ()))
        return seen.pin(reliability=seen.counted[-1].reliability) if self.suspensions and seen.counted else None

    @mistake(
        (), "At a tie, the suspended unit is still at risk.", credit=0.6, also=[kaplan_meier, nelson_aalen, reliability]
    )
    def suspensions_first(self) -> Self:
        return self.pin(rows=risk_sets(self.times, [math.nextafter(age, 0) for age in self.suspensions]))

    @mistake(standard_error, "That is the variance. Take its square root.", credit=0.6)
    def variance(self) -> float:
        return self.standard_error**2

    @mistake(interval, "That z is for a one-sided bound. A two-sided interval has two tails.", credit=0.5)
    def one_sided(self) -> Self | None:
        return self.pin(z=normal_quantile(self.confidence)) if self.confidence > 0.5 else None

    def chart(self, is_paper: bool) -> Plot:
        axes = Axis("Age", 0, 1.05 * self.last_age, unit=self.unit), Axis("Reliability", 0, 1)
        if is_paper:
            return Plot("Blank paper for a survival curve", *axes, size=(400, 240))
        levels = [1.0, *(row.reliability for row in self.rows)]
        curve = Steps([0, *sorted(self.ages), self.last_age], [*levels, levels[-1]], "Kaplan–Meier")
        heights = [levels[sum(age <= left for age in self.ages)] for left in self.suspensions]
        marks = [Points(self.suspensions, heights, "Suspensions", hollow=True)] if heights else []
        return Plot("The Kaplan–Meier curve", *axes, (curve, *marks), size=(340, 200))
