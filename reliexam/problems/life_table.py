import itertools
import math
import operator
from collections.abc import Iterator
from statistics import fmean
from typing import Self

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


class LifeTable(Scenario):
    """Reliability, density, hazard and moments from failures that are counted in equal intervals."""

    title = "Life table"
    conventions = (
        "Reliability is the fraction still working at the end of each interval.",
        "The hazard rate is over the units working at the start of the interval.",
        "The mean and standard deviation use midpoints, and divide by n.",
        "Intervals after the last failure have no unit at risk, so no hazard rate is asked for them.",
        "The trend leaves out the last hazard rate, and compares the first, middle and last thirds of the rest.",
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
        """The number of failures in each interval. Every unit has failed by the end of the last."""
        left, level = draw.rng.randrange(250, 901, 10), draw.between(0.85, 1.2)
        counts = []
        for share in draw.one_of(PROFILES):
            counts.append(round(left * share * level * draw.between(0.95, 1.05)))
            left -= counts[-1]
        return (*counts, left)

    @given(Time())
    def width(self, draw: Draw) -> float:
        """The length of each interval."""
        return draw.between(*self.scene.life, log=True, figures=2)

    def errors(self) -> Iterator[tuple[str, str]]:
        if not self.units:
            yield "failures", "are all 0, so there are no units to estimate from. Count at least one failure."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self._has_trend() and not self._trend_is_clear():
            yield "trend", "the hazard rate shows no clear trend"

    @cached
    def units(self) -> int:
        return sum(self.failures)

    @property
    def intervals(self) -> range:
        return range(1, len(self.failures) + 1)

    @cached
    def last_at_risk(self) -> int:
        """The number of the interval in which the last unit fails."""
        return max((i for i, count in enumerate(self.failures, 1) if count), default=0)

    @property
    def ends(self) -> tuple[float, ...]:
        return tuple(i * self.width for i in self.intervals)

    @property
    def working_units(self) -> tuple[int, ...]:
        """At the start, and at the end of each interval."""
        return tuple(itertools.accumulate(self.failures, operator.sub, initial=self.units))

    @part(lambda self: Numbers(of=Probability(), length=len(self.failures)), points=3)
    def reliability(self) -> tuple[float, ...]:
        """The reliability at the end of each interval."""
        return tuple(left / self.units for left in self.working_units[1:])

    @part(lambda self: Numbers(of=Number(unit=RATE), length=len(self.failures)), points=3)
    def density(self) -> tuple[float, ...]:
        """The failure density in each interval."""
        return tuple(count / self.units / self.width for count in self.failures)

    @part(lambda self: Numbers(of=Number(unit=RATE), length=self.last_at_risk), points=4)
    def hazard(self) -> tuple[float, ...]:
        """The hazard rate in each interval up to the last failure, over the units working at its start."""
        at_starts = (1, *self.reliability[: self.last_at_risk - 1])
        return tuple(f / r for f, r in zip(self.density, at_starts, strict=False))

    @step("exact")
    def midpoints(self) -> tuple[float, ...]:
        return tuple(end - self.width / 2 for end in self.ends)

    @step()
    def total_life(self) -> float:
        return sum(count * time for count, time in zip(self.failures, self.midpoints, strict=True))

    @part(Number(unit=TIME), points=3)
    def mttf(self) -> float:
        """The mean life, from the midpoints."""
        return self.total_life / self.units

    @step()
    def squares(self) -> float:
        mean = self.mttf
        return sum(count * (time - mean) ** 2 for count, time in zip(self.failures, self.midpoints, strict=True))

    @step()
    def variance(self) -> float:
        return self.squares / self.units

    @part(Number(unit=TIME), points=3)
    def sd(self) -> float:
        """The standard deviation of life, from the midpoints."""
        return math.sqrt(self.variance)

    @step("exact")
    def stages(self) -> tuple[float, float, float]:
        """The mean hazard rate early, midway and late. The last rate is 1/width whatever the data."""
        rates = self.hazard[:-1]
        third = len(rates) // 3
        return fmean(rates[:third]), fmean(rates[third:-third]), fmean(rates[-third:])

    def _has_trend(self) -> bool:
        return self.last_at_risk > 3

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
            return max(self.hazard[:-1]) < 1.2 * min(self.hazard[:-1])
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
        return self.density[: self.last_at_risk]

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
        return Plot(
            "Hazard rate against age, without the interval of the last failure",
            Axis("Age", low=0, unit=self.unit),
            Axis("Hazard rate", low=0, unit=f"1/{self.unit}"),
            (Bars(self.midpoints[: self.last_at_risk - 1], self.hazard[:-1], width=self.width),),
            size=(320, 170),
        )
