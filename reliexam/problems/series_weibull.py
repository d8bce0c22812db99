import math
from collections.abc import Iterator

from reliexam.authoring import (
    RATE,
    TIME,
    Draw,
    ListOf,
    Manual,
    Number,
    Plot,
    Problem,
    Setting,
    Time,
    Whole,
    cached,
    given,
    mistake,
    part,
    rounded,
    step,
)
from reliexam.problems._life_tests import (
    OTHER_RANKS,
    WeibullFitting,
    clock_times,
    fit_errors,
    round_end_after,
    scattered_fractions,
)
from reliexam.solvers.distributions import Weibull
from reliexam.solvers.life_data import LifeData
from reliexam.solvers.weibull_fitting import Fit

SAMPLES = ("times_1", "times_2")
FAILURES = 5
"""In each drawn sample."""


class SeriesWeibull(WeibullFitting):
    """Fit two components from time-stopped tests, and find the failure rate of the two in series."""

    title = "Two Weibull components in series"
    settings = (
        Setting("cooling fan", life=(1500, 9000)),
        Setting("dosing pump", life=(800, 6000)),
        Setting("valve actuator", life=(15_000, 90_000), unit="cycles"),
        Setting("door drive", life=(20_000, 150_000), unit="cycles"),
        Setting("spindle unit", life=(500, 4000)),
    )

    @given(Whole(2, 100_000))
    def units(self, draw: Draw) -> int:
        """How many of each component are tested."""
        return max([12, *(2 * len(times) for times in self._pinned_samples())])

    @given(Time())
    def test_end(self, draw: Draw) -> float:
        """When both tests stop."""
        if samples := self._pinned_samples():
            return round_end_after(max(map(max, samples)))
        if self.is_set("time"):
            return rounded(self.time * draw.between(1.05, 2), 2)
        return draw.between(*self.scene.life, log=True, figures=2)

    @given(ListOf(Time()))
    def times_1(self, draw: Draw) -> tuple[float, ...]:
        """The failure times of component 1, in any order."""
        return self._sample(draw, draw.between(0.6, 1.5))

    @given(ListOf(Time()))
    def times_2(self, draw: Draw) -> tuple[float, ...]:
        """The failure times of component 2, in any order."""
        return self._sample(draw, draw.between(1.9, 3.6))

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The age at which the system's failure rate is wanted."""
        return rounded(self.test_end * draw.between(0.45, 0.95), 2)

    def _pinned_samples(self) -> list[tuple[float, ...]]:
        return [getattr(self, name) for name in SAMPLES if self.is_set(name)]

    def _sample(self, draw: Draw, shape: float) -> tuple[float, ...]:
        count = min(FAILURES, max(2, self.units - 1))
        life, failed = Weibull(shape=shape, scale=1), count / (self.units + 1)
        shares = [life.time_to(failed * f) / life.time_to(failed) for f in scattered_fractions(draw, count)]
        return clock_times(shares, self.test_end)

    def errors(self) -> Iterator[tuple[str, str]]:
        for index, name in enumerate(SAMPLES):
            times = getattr(self, name)
            if len(times) > self.units:
                yield "units", f"is {self.units}, but {name} lists {len(times)} failures. Set it higher."
            elif max(times) > self.test_end:
                yield "test_end", f"is before the failure at {max(times):g} in {name}. Set it later."
            else:
                yield from fit_errors(name, self.fits[index])

    def flaws(self) -> Iterator[tuple[str, str]]:
        for name, fit in zip(SAMPLES, self.fits, strict=True):
            if not self.is_set(name) and (fit.line.r_squared < 0.85 or not 0.5 < fit.shape < 5):
                yield name, "the points do not give a credible Weibull line"

    @cached
    def survivors(self) -> tuple[int, int]:
        return self.units - len(self.times_1), self.units - len(self.times_2)

    @cached
    def fits(self) -> tuple[Fit, ...]:
        return tuple(
            Fit(LifeData(times, (self.test_end,) * survivors), self.method, self.regress)
            for times, survivors in zip((self.times_1, self.times_2), self.survivors, strict=True)
        )

    @property
    def paper(self) -> Plot:
        return self._paper(self.times_1 + self.times_2, self.units)

    @property
    def figure(self) -> Plot:
        return self._plot({f"Component {number}": fit for number, fit in enumerate(self.fits, 1)})

    @part(Manual(), points=3)
    def plot(self) -> None:
        """Both components' failures and lines, on Weibull paper."""

    @part(Number(), points=3)
    def shape_1(self) -> float:
        """The shape of component 1."""
        return self.fits[0].shape

    @part(Number(unit=TIME), points=2)
    def scale_1(self) -> float:
        """The scale of component 1."""
        return self.fits[0].scale(self.shape_1)

    @part(Number(), points=3)
    def shape_2(self) -> float:
        """The shape of component 2."""
        return self.fits[1].shape

    @part(Number(unit=TIME), points=2)
    def scale_2(self) -> float:
        """The scale of component 2."""
        return self.fits[1].scale(self.shape_2)

    @property
    def lives(self) -> tuple[Weibull, Weibull]:
        return Weibull(shape=self.shape_1, scale=self.scale_1), Weibull(shape=self.shape_2, scale=self.scale_2)

    @cached
    def multiplies(self) -> bool:
        """Pinned for a student who multiplies failure rates, as if they were reliabilities."""
        return False

    def _in_series(self, rates: tuple[float, ...]) -> float:
        return math.prod(rates) if self.multiplies else sum(rates)

    @step()
    def hazards(self) -> tuple[float, ...]:
        return tuple(life.hazard(self.time) for life in self.lives)

    @part(Number(unit=RATE), points=3)
    def system_hazard(self) -> float:
        """The system's failure rate at `time`."""
        return self._in_series(self.hazards)

    @step()
    def total_times(self) -> tuple[float, ...]:
        return tuple(fit.data.total_time for fit in self.fits)

    @step()
    def rates(self) -> tuple[float, float]:
        return len(self.times_1) / self.total_times[0], len(self.times_2) / self.total_times[1]

    @part(Number(unit=RATE), points=3)
    def constant_hazard(self) -> float:
        """The system's failure rate if both lives were exponential, each estimated as failures over time on test."""
        return self._in_series(self.rates)

    @mistake((shape_1, shape_2), OTHER_RANKS, credit=0.6)
    def other_ranks(self) -> Problem | None:
        return self._with_other_ranks()

    @mistake(
        (scale_1, scale_2, constant_hazard),
        "The survivors are dropped, as if only the units that failed had been tested.",
        credit=0.3,
    )
    def survivors_dropped(self) -> Problem | None:
        return self.pin(survivors=(0, 0)) if len(set(self.times_1)) > 1 < len(set(self.times_2)) else None

    @mistake(system_hazard, "The failure rates are multiplied. In series, reliabilities multiply and rates add.")
    def hazards_multiplied(self) -> Problem:
        return self.pin(multiplies=True)

    @mistake(constant_hazard, "The two samples are pooled into one rate. In series, the two rates add.", credit=0.3)
    def samples_pooled(self) -> float:
        return (len(self.times_1) + len(self.times_2)) / sum(self.total_times)
