import math
from collections.abc import Iterator

from reliexam.authoring import (
    TIME,
    Draw,
    ListOf,
    Manual,
    Number,
    Plot,
    Probability,
    Problem,
    Real,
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
from reliexam.problems._life_tests import OTHER_RANKS, WeibullFitting, fit_errors, scattered_fractions
from reliexam.solvers.distributions import Weibull
from reliexam.solvers.life_data import LifeData
from reliexam.solvers.weibull_fitting import Fit


class WeibullFit(WeibullFitting):
    """Fit a Weibull distribution to failures and suspensions, and work out lives from it."""

    title = "Weibull analysis"
    tables = ("gamma",)
    settings = (
        Setting("ball bearing", life=(800, 9000)),
        Setting("pump seal", life=(600, 7000)),
        Setting("cutting insert", life=(25, 240), unit="min"),
        Setting("drive belt", life=(400, 5000)),
        Setting("solenoid valve", life=(150, 1500), unit="days"),
        Setting("projector lamp", life=(1200, 6000)),
    )

    @given(Whole(1, 1000), role="hidden")
    def failure_count(self, draw: Draw) -> int | None:
        """How many failure times to draw: 8 unless set."""
        return None if self.is_set("times") else 8

    @given(Whole(0, 1000), role="hidden")
    def suspension_count(self, draw: Draw) -> int | None:
        """How many suspensions to draw: 3 unless set, but none where `times` is pinned."""
        return None if self.is_set("times", "suspensions") else 3

    true_shape = given(
        Real(at_least=0.2, at_most=50),
        "The shape that times are drawn from.",
        between=(1.4, 3.8),
        step=0.1,
        role="hidden",
    )

    @given(Time(), role="hidden")
    def true_scale(self, draw: Draw) -> float:
        """The scale that times are drawn from."""
        if self.is_set("spec_limit"):
            return rounded(self.spec_limit / draw.between(0.15, 0.5) ** (1 / self.true_shape), 2)
        if self.is_set("suspensions") and self.suspensions:
            return rounded(max(self.suspensions) * draw.between(0.6, 1), 2)
        return draw.between(*self.scene.life, log=True, figures=2)

    @given(ListOf(Time()))
    def times(self, draw: Draw) -> tuple[float, ...]:
        """The ages at failure, in any order."""
        life = Weibull(shape=self.true_shape, scale=self.true_scale)
        figures = 3 if self.true_shape < 5 else 4
        return tuple(rounded(life.time_to(f), figures) for f in scattered_fractions(draw, self.failure_count))

    @given(ListOf(Time(), shortest=0))
    def suspensions(self, draw: Draw) -> tuple[float, ...]:
        """The ages at which units left the test unfailed. There are none where only `times` is pinned."""
        count, times = self.suspension_count or 0, sorted(self.times)
        # One in each stretch of the failures, so that every group has about as many ranks to adjust.
        places = [(stretch + draw.rng.random()) / count * (len(times) - 1) for stretch in range(count)]
        return tuple(rounded(draw.rng.uniform(times[math.floor(at)], times[math.ceil(at)])) for at in places)

    @given(Time())
    def spec_limit(self, draw: Draw) -> float:
        """The life that the specification demands of each unit."""
        return rounded(self.fit.life.time_to(draw.between(0.04, 0.42)), 2 if self.fit.shape < 5 else 4)

    def errors(self) -> Iterator[tuple[str, str]]:
        for count, name, times in (
            (self.failure_count, "failure_count", self.times),
            (self.suspension_count, "suspension_count", self.suspensions),
        ):
            if count not in (None, len(times)):
                yield name, f"is {count}, but {len(times)} are listed. Take it out."
        yield from fit_errors("times", self.fit)

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self.is_set("times") or len(set(self.times)) < 2:
            return
        if self.fit.line.r_squared < 0.88:
            yield "times", "the points lie too far from a straight line"
        if not 0.75 < self.fit.shape / self.true_shape < 1.4:
            yield "times", "the fitted shape is far from the one that the times were drawn from"

    @cached
    def fit(self) -> Fit:
        return Fit(LifeData(self.times, self.suspensions), self.method, self.regress)

    @property
    def life(self) -> Weibull:
        return Weibull(shape=self.shape, scale=self.scale)

    @property
    def paper(self) -> Plot:
        return self._paper(self.times, self.fit.data.size)

    @property
    def figure(self) -> Plot:
        return self._plot({"Failures": self.fit})

    @part(Manual(), points=3)
    def plot(self) -> None:
        """The failures and a straight line, on Weibull paper."""

    # With a shape of 1, the mean and the standard deviation merely repeat the scale.
    @part(Number(), points=5, usable=lambda problem, shape: shape != 1)
    def shape(self) -> float:
        """The shape β."""
        return self.fit.shape

    @part(Number(unit=TIME), points=2)
    def scale(self) -> float:
        """The scale η."""
        return self.fit.scale(self.shape)

    @part(Probability(), points=1, default=False, when=lambda problem: problem.method != "mle")
    def r_squared(self) -> float:
        """The coefficient of determination of the rank regression."""
        return self.fit.line.r_squared

    @step()
    def first_argument(self) -> float:
        return 1 + 1 / self.shape

    @step()
    def first_gamma(self) -> float:
        return math.gamma(self.first_argument)

    @part(Number(unit=TIME), points=2)
    def mean(self) -> float:
        """The mean of the fitted distribution."""
        return self.scale * self.first_gamma

    @step("exact")
    def moments(self) -> tuple[float, float]:
        """Γ(1 + 1/β) and Γ(1 + 2/β). The variance is a small difference of them, so the prompt forbids rounding."""
        return math.gamma(1 + 1 / self.shape), math.gamma(1 + 2 / self.shape)

    @step()
    def unit_variance(self) -> float:
        first, second = self.moments
        return second - first**2

    @part(Number(unit=TIME), points=2)
    def sd(self) -> float:
        """The standard deviation of the fitted distribution."""
        return self.scale * math.sqrt(self.unit_variance)

    @step()
    def b10_factor(self) -> float:
        return Weibull(shape=self.shape, scale=1).time_to(0.1)

    @part(Number(unit=TIME), points=2)
    def b10(self) -> float:
        """The age by which 10% fail."""
        return self.scale * self.b10_factor

    @step()
    def spec_hazard(self) -> float:
        return self.life.cumulative_hazard(self.spec_limit)

    @part(Probability(), points=2)
    def yield_fraction(self) -> float:
        """The fraction that meet the specification, R(spec_limit)."""
        return math.exp(-self.spec_hazard)

    @mistake(shape, OTHER_RANKS, credit=0.6)
    def other_ranks(self) -> Problem | None:
        return self._with_other_ranks()

    @mistake(shape, "The regression runs the other way round from the one that the paper asks for.", credit=0.7)
    def other_regression(self) -> Problem | None:
        return None if self.method == "mle" else self.pin(regress="x-on-y" if self.regress == "y-on-x" else "y-on-x")

    @mistake(shape, "The times are in base-10 logarithms, but y is in natural ones. Use ln on both axes.", credit=0.4)
    def log10_times(self) -> float | None:
        return None if self.method == "mle" else self.shape * math.log(10)

    @mistake(shape, "y is in base-10 logarithms, but the times are in natural ones. Use ln on both axes.", credit=0.4)
    def log10_fractions(self) -> float | None:
        return None if self.method == "mle" else self.shape / math.log(10)

    @mistake(
        scale, "The suspended units are dropped, though they are evidence of longer lives.", credit=0.3, also=[shape]
    )
    def suspensions_dropped(self) -> Problem | None:
        return self.pin(suspensions=()) if self.suspensions and len(set(self.times)) > 1 else None

    @mistake(scale, "The suspended units are counted as failures, but they had not failed.", credit=0.3, also=[shape])
    def suspensions_as_failures(self) -> Problem | None:
        return self.pin(times=self.times + self.suspensions, suspensions=()) if self.suspensions else None

    @mistake(mean, "That is the average of the failure times, not the mean of the fitted distribution.")
    def sample_mean(self) -> float:
        return math.fsum(self.times) / len(self.times)

    @mistake(mean, "That is the average of all the listed times, not the mean of the fitted distribution.")
    def mean_of_all_times(self) -> float | None:
        return self.fit.data.total_time / self.fit.data.size if self.suspensions else None

    @mistake(sd, "That is the variance: take its square root.", credit=0.5)
    def variance_for_sd(self) -> float:
        return self.sd**2

    @mistake(b10, "That is the age that only a tenth survive. At the B10 life, a tenth have failed.", credit=0.3)
    def b90_for_b10(self) -> float:
        return self.life.time_to(0.9)

    @mistake(yield_fraction, "That is the fraction that fail before the limit, F = 1 − R.", credit=0.5)
    def failure_for_reliability(self) -> float:
        return 1 - self.yield_fraction
