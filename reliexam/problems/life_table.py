import itertools
import math
import operator
from collections.abc import Iterator
from statistics import fmean
from typing import Any, Self

from reliexam.authoring import (
    RATE,
    TIME,
    Axis,
    Bars,
    Choice,
    Draw,
    ListOf,
    Number,
    Numbers,
    Plot,
    Probability,
    Scenario,
    Setting,
    Time,
    Whole,
    cached,
    given,
    mistake,
    part,
    step,
)
from reliexam.authoring.engine import value_of
from reliexam.authoring.members import Given

MOST_INTERVALS = 200
TRENDS = Choice(
    choices=(
        ("increasing", "Increasing"),
        ("decreasing", "Decreasing"),
        ("constant", "Roughly constant"),
        ("bathtub", "Bathtub-shaped"),
    )
)
PROFILES = (
    (0.04, 0.1, 0.19, 0.31, 0.46, 0.64),
    (0.58, 0.5, 0.42, 0.35, 0.3, 0.26),
    (0.41, 0.41, 0.41, 0.41, 0.41, 0.41),
    (0.33, 0.17, 0.08, 0.1, 0.3, 0.62),
)
"""For each trend, the share of the working units that fail in each interval but the last."""
CHANGE = 1.3
"""Hazard rates within this ratio are roughly constant."""
CLEAR_CHANGE = 1.6


class _Units(Given[int]):
    """It is stored as None unless it is set, but always reads as a number: instructors' own templates print it."""

    def __get__(self, problem: Any, owner: type) -> int:  # type: ignore[override]
        if problem is None:
            return self  # type: ignore[return-value]
        return int((problem.is_set("units", "withdrawals") and value_of(problem, "units")) or problem.counted)


class LifeTable(Scenario):
    """Reliability, density, hazard and moments from failures that are counted in equal intervals."""

    title = "Life table"
    conventions = (
        "Reliability is the fraction still working at the end of each interval.",
        "The hazard rate is over the units working at the start of the interval.",
        "The mean and standard deviation use midpoints, and divide by n.",
        "Intervals after the last failure have no unit at risk, so no hazard rate is asked for them.",
        "The trend leaves out the last hazard rate, and compares the first, middle and last thirds of the rest.",
        "Withdrawn units are at risk for half their interval, and reliability is then the actuarial product.",
        "Survivors or withdrawals rule out the mean and deviation. With survivors, the trend uses every hazard rate.",
    )
    settings = (
        Setting("projector lamp", life=(200, 900)),
        Setting("drive belt", life=(300, 2000)),
        Setting("drill bit", life=(10, 90), unit="min"),
        Setting("pump seal", life=(20, 150), unit="days"),
        Setting("cooling fan", life=(500, 4000)),
    )

    @given(ListOf(Whole(), shortest=2, longest=MOST_INTERVALS))
    def failures(self, draw: Draw) -> tuple[int, ...]:
        """The number of failures in each interval."""
        if self.is_set("units", "withdrawals"):
            return self._some_failures(draw)
        left, level = draw.rng.randrange(250, 901, 10), draw.between(0.85, 1.2)
        counts = []
        for share in draw.one_of(PROFILES):
            counts.append(round(left * share * level * draw.between(0.95, 1.05)))
            left -= counts[-1]
        return (*counts, left)

    def _some_failures(self, draw: Draw) -> tuple[int, ...]:
        """Gentler than the profile, and stretched over the intervals of the withdrawals, so that some units survive."""
        profile, left, counts = draw.one_of(PROFILES), self.units, []
        withdrawn = self.withdrawals or (0,) * len(profile)
        level = draw.between(2.2, 3.4) / max(len(withdrawn), len(profile))
        for i, gone in enumerate(withdrawn):
            share = profile[round(i * (len(profile) - 1) / (len(withdrawn) - 1))] * level * draw.between(0.95, 1.05)
            counts.append(max(0, min(round((left - gone / 2) * share), left - sum(withdrawn[i:]) - 1)))
            left -= counts[-1] + gone
        return tuple(counts)

    @given(ListOf(Whole(), shortest=2, longest=MOST_INTERVALS))
    def withdrawals(self, draw: Draw) -> None:
        """The number of working units that are withdrawn in each interval. Unless set, none."""

    @_Units(Whole(1, 10**9), "", None, "data", None, None)
    def units(self, draw: Draw) -> int | None:
        """The number on test. Any that neither fail nor are withdrawn survive; with `failures` set, none by default."""
        if self.withdrawals and not self.is_set("failures"):
            return round(max(sum(self.withdrawals), 15) * draw.between(4, 8))
        return None

    @given(Time())
    def width(self, draw: Draw) -> float:
        """The length of each interval."""
        return draw.between(*self.scene.life, log=True, figures=2)

    def errors(self) -> Iterator[tuple[str, str]]:
        if len(self.withdrawn) != len(self.failures):
            yield "withdrawals", f"must have an item for each of the {len(self.failures)} in failures."
        elif not self.units:
            yield "failures", "are all 0, so there are no units to estimate from. Count at least one failure."
        elif self.survivors < 0:
            yield "units", f"must be at least the {self.counted} that fail or are withdrawn, not {self.units}."
        elif self.last_at_risk < len(self.failures) and not self.runs_out:
            yield "withdrawals", f"leave no unit to observe after interval {self.last_at_risk}. End the table there."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self._has_trend() and not self._trend_is_clear():
            yield "trend", "the hazard rate shows no clear trend"

    @cached
    def withdrawn(self) -> tuple[int, ...]:
        # Asking first keeps a given that is not set out of the data that tells one group's variant from another's.
        return (self.is_set("withdrawals") and self.withdrawals) or (0,) * len(self.failures)

    @cached
    def counted(self) -> int:
        return sum(self.failures) + sum(self.withdrawn)

    @property
    def survivors(self) -> int:
        return self.units - self.counted

    @cached
    def has_withdrawals(self) -> bool:
        return any(self.withdrawn)

    def _all_fail(self) -> bool:
        return self.units == sum(self.failures)

    @property
    def intervals(self) -> range:
        return range(1, len(self.failures) + 1)

    @cached
    def last_at_risk(self) -> int:
        """The number of the last interval that starts with a working unit."""
        return sum(left > 0 for left in self.working_units[:-1])

    @cached
    def runs_out(self) -> bool:
        """Whether every unit that is left fails in that interval."""
        return self.failures[self.last_at_risk - 1] == self.working_units[self.last_at_risk - 1]

    @property
    def ends(self) -> tuple[float, ...]:
        return tuple(i * self.width for i in self.intervals)

    @cached
    def working_units(self) -> tuple[int, ...]:
        """At the start, and at the end of each interval."""
        leaving = map(operator.add, self.failures, self.withdrawn)
        return tuple(itertools.accumulate(leaving, operator.sub, initial=self.units))

    @step("exact")
    def at_risk(self) -> tuple[float, ...]:
        return tuple(left - gone / 2 for left, gone in zip(self.working_units, self.withdrawn, strict=False))

    @step("probability")
    def failing(self) -> tuple[float, ...]:
        """The share of the units at risk that fail in each interval."""
        return tuple(count / units if count else 0.0 for count, units in zip(self.failures, self.at_risk, strict=False))

    @part(lambda self: Numbers(of=Probability(), length=len(self.failures), names="Interval"), points=3)
    def reliability(self) -> tuple[float, ...]:
        """The reliability at the end of each interval."""
        if self.has_withdrawals:
            return tuple(itertools.accumulate((1 - q for q in self.failing), operator.mul))
        return tuple(left / self.units for left in self.working_units[1:])

    @part(lambda self: Numbers(of=Number(unit=RATE), length=len(self.failures), names="Interval"), points=3)
    def density(self) -> tuple[float, ...]:
        """The failure density in each interval."""
        if self.has_withdrawals:
            return tuple(r * q / self.width for r, q in zip((1, *self.reliability), self.failing, strict=False))
        return tuple(count / self.units / self.width for count in self.failures)

    @part(lambda self: Numbers(of=Number(unit=RATE), length=self.last_at_risk, names="Interval"), points=4)
    def hazard(self) -> tuple[float, ...]:
        """The hazard rate in each interval that has units at risk, over those at risk at its start."""
        if self.has_withdrawals:
            return tuple(q / self.width for q in self.failing[: self.last_at_risk])
        at_starts = (1, *self.reliability[: self.last_at_risk - 1])
        return tuple(f / r for f, r in zip(self.density, at_starts, strict=False))

    @step("exact")
    def midpoints(self) -> tuple[float, ...]:
        return tuple(end - self.width / 2 for end in self.ends)

    @step()
    def total_life(self) -> float:
        return sum(count * time for count, time in zip(self.failures, self.midpoints, strict=True))

    @part(Number(unit=TIME), points=3, when=_all_fail)
    def mttf(self) -> float:
        """The mean life, from the midpoints, if every unit fails."""
        return self.total_life / self.units

    @step()
    def squares(self) -> float:
        mean = self.mttf
        return sum(count * (time - mean) ** 2 for count, time in zip(self.failures, self.midpoints, strict=True))

    @step()
    def variance(self) -> float:
        return self.squares / self.units

    @part(Number(unit=TIME), points=3, when=_all_fail)
    def sd(self) -> float:
        """The standard deviation of life, from the midpoints, if every unit fails."""
        return math.sqrt(self.variance)

    @property
    def telling_rates(self) -> tuple[float, ...]:
        """Where the units run out, the last hazard rate is 1/width whatever the data."""
        return self.hazard[:-1] if self.runs_out else self.hazard

    @step("exact")
    def stages(self) -> tuple[float, float, float]:
        """The mean hazard rate early, midway and late."""
        rates = self.telling_rates
        third = len(rates) // 3
        return fmean(rates[:third]), fmean(rates[third:-third]), fmean(rates[-third:])

    def _has_trend(self) -> bool:
        return self.last_at_risk > 3 and any(self.failures)

    @part(TRENDS, points=2, when=_has_trend)
    def trend(self) -> str:
        """Whether the hazard rate is increasing, decreasing, constant or a bathtub. It needs four hazard rates."""
        early, middle, late = self.stages
        if min(early, late) > CHANGE * middle:
            return "bathtub"
        return "increasing" if late > CHANGE * early else "decreasing" if early > CHANGE * late else "constant"

    def _trend_is_clear(self) -> bool:
        early, middle, late = self.stages
        if self.trend == "constant":
            return max(self.telling_rates) < 1.2 * min(self.telling_rates)
        if self.trend == "bathtub":
            return min(early, late) > CLEAR_CHANGE * middle
        low, high = sorted((early, late))
        return low <= middle <= high and high > CLEAR_CHANGE * low

    @mistake(reliability, "Those are the fractions that have failed, F = 1 − R.", credit=0.5)
    def failure_for_reliability(self) -> tuple[float, ...]:
        return tuple(1 - r for r in self.reliability)

    @mistake(reliability, "Those are the reliabilities at the start of each interval, not at its end.", credit=0.5)
    def starts_for_ends(self) -> tuple[float, ...]:
        return (1, *self.reliability[:-1])

    @mistake([density, hazard], "The width of the interval is left out, so these are not rates.", credit=0.5)
    def width_left_out(self) -> Self:
        return self.pin(density=tuple(f * self.width for f in self.density))

    @mistake(hazard, "The failures are divided by all n units. A hazard rate is over those still working.", credit=0.2)
    def hazard_over_all_units(self) -> tuple[float, ...]:
        over_all = tuple(count / self.units / self.width for count in self.failures)
        return (over_all if self.has_withdrawals else self.density)[: self.last_at_risk]

    @mistake(
        reliability, "Withdrawn units are at risk for half their interval, not all.", credit=0.5, also=[density, hazard]
    )
    def withdrawn_at_end(self) -> Self | None:
        return self.pin(at_risk=self.working_units[:-1]) if self.has_withdrawals else None

    @mistake(
        (),
        "Withdrawn units are at risk for half their interval, not none.",
        credit=0.5,
        also=[reliability, density, hazard],
    )
    def withdrawn_at_start(self) -> Self | None:
        at_risk = tuple(map(operator.sub, self.working_units, self.withdrawn))
        return self.pin(at_risk=at_risk) if self.has_withdrawals else None

    @mistake((), "Withdrawn units are counted as failures.", credit=0.2, also=[reliability])
    def withdrawn_as_failed(self) -> Self | None:
        working = tuple(left / self.units for left in self.working_units[1:])
        return self.pin(reliability=working) if self.has_withdrawals else None

    @mistake((), "The units that survive the test are left out.", credit=0.3, also=[reliability, density, hazard])
    def survivors_left_out(self) -> Self | None:
        return self.pin(units=self.counted) if self.survivors and self.failures[-1] else None

    @mistake(mttf, "The ends of the intervals are used in place of their midpoints.", credit=0.5)
    def ends_for_midpoints(self) -> Self:
        return self.pin(midpoints=self.ends)

    @mistake(mttf, "The starts of the intervals are used in place of their midpoints.", credit=0.5)
    def starts_for_midpoints(self) -> Self:
        return self.pin(midpoints=(0, *self.ends[:-1]))

    @mistake(sd, "That is the variance. Take its square root.", credit=0.5)
    def variance_for_sd(self) -> float:
        return self.variance

    @property
    def histogram(self) -> Plot:
        left_out = ", without the interval of the last failure" if self.runs_out else ""
        return Plot(
            f"Hazard rate against age{left_out}",
            Axis("Age", low=0, unit=self.unit),
            Axis("Hazard rate", low=0, unit=f"1/{self.unit}"),
            (Bars(self.midpoints[: len(self.telling_rates)], self.telling_rates, width=self.width),),
            size=(320, 170),
        )
