import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, Self

from reliexam.authoring import (
    TIME,
    Distribution,
    Draw,
    Exponential,
    Life,
    Lognormal,
    Normal,
    Number,
    Probability,
    Problem,
    Real,
    Scenario,
    Setting,
    Weibull,
    given,
    mistake,
    normal_cdf,
    part,
    read_life,
    rounded,
)
from reliexam.authoring.members import Given
from reliexam.solvers.interference import chance_below, common_shape


class StressAndStrength(NamedTuple):
    strength: Distribution
    stress: Distribution

    @property
    def margin(self) -> str:
        family = self.strength.family
        return family if family == self.stress.family and family in ("normal", "lognormal") else ""

    @property
    def means(self) -> tuple[float, ...]:
        """Of the margin's two terms, which are logarithms if both are lognormal."""
        return tuple(each.parameters[0] for each in self)

    @property
    def deviations(self) -> tuple[float, ...]:
        return tuple(each.parameters[1] for each in self)

    @property
    def weibulls(self) -> tuple[Weibull, Weibull] | None:
        return common_shape(*self)


def side(problem: Problem, name: str) -> Distribution:
    """The text is read only where it is used: reading it makes it part of the variant's stored digest."""
    if (sd := getattr(problem, f"{name}_sd")) is None:
        return read_life(getattr(problem, name))
    return Normal(getattr(problem, f"{name}_mean"), sd)


def unless(name: str, *members: Given[Any]) -> None:
    """Leave these givens undrawn wherever the given `name` has a value."""

    def instead(usual: Callable[[Problem, Draw], Any], problem: Problem, draw: Draw) -> Any:
        return None if getattr(problem, name) else usual(problem, draw)

    for member in members:
        member.draw = partial(instead, member.draw)  # type: ignore[method-assign]


def draw_partner(draw: Draw, text: str, sign: int) -> str:
    """One of the same family, so that the pair can be worked by hand: a strength if `sign` is 1, a stress if −1."""
    life, index, spread = read_life(text), draw.between(1.3, 2.8), draw.between(1.1, 1.7) ** -sign
    if isinstance(life, Normal):
        sd = rounded(life.sd * spread, 2)
        gap = min(index * math.hypot(life.sd, sd), 0.8 * life.mu if sign < 0 < life.mu else math.inf)
        return str(Normal(round(life.mu + sign * gap, 1 - math.floor(math.log10(sd))), sd))
    if isinstance(life, Lognormal):
        sigma = rounded(life.sigma * spread, 2)
        mu = round(life.mu + sign * index * math.hypot(life.sigma, sigma), 1 - math.floor(math.log10(sigma)))
        return str(Lognormal(median=math.exp(mu), sigma=sigma))
    odds = draw.between(8, 80, log=True) ** sign
    if isinstance(life, Weibull):
        return str(Weibull(life.shape, rounded(life.scale * odds ** (1 / life.shape)), life.location))
    return str(Exponential(rounded(1 / (life.mean * odds))))


def _has_margin(problem: "StressStrength") -> bool:
    return bool(problem.margin)


class StressStrength(Scenario):
    """The chance that a stress exceeds an independent strength, each normal or of any other distribution."""

    title = "Stress and strength"
    conventions = (
        "The safety index is the mean of strength minus stress, over its standard deviation.",
        "Where both are lognormal, the margin is that of their natural logarithms.",
    )
    tables = ("normal",)
    settings = tuple(Setting(item, unit="MPa") for item in ("tie rod", "crane hook", "anchor bolt", "drive shaft"))

    strength_mean = given(Real(above=0), "The mean strength, in `unit`.", between=(300, 900), step=5)
    stress_mean = given(Real(above=0), "The mean stress.", between=(0.66, 0.84), of=strength_mean)
    strength_sd = given(Real(at_least=0), "The strength's deviation.", between=(0.05, 0.1), of=strength_mean, figures=2)
    stress_sd = given(Real(at_least=0), "The stress's deviation.", between=(0.08, 0.17), of=stress_mean, figures=2)
    unless("strength", strength_mean, strength_sd)
    unless("stress", stress_mean, stress_sd)

    @given(Life(is_time=False))
    def strength(self, draw: Draw) -> str | None:
        """Any distribution, in place of the mean and deviation. If only `stress` is set, it is of that family."""
        is_drawn = self.is_set("stress") and not self.is_set("strength_mean", "strength_sd")
        return draw_partner(draw, self.stress, 1) if is_drawn else None

    @given(Life(is_time=False))
    def stress(self, draw: Draw) -> str | None:
        """Any distribution, in place of the mean and deviation. If only `strength` is set, it is of that family."""
        is_drawn = self.is_set("strength") and not self.is_set("stress_mean", "stress_sd")
        return draw_partner(draw, self.strength, -1) if is_drawn else None

    def errors(self) -> Iterator[tuple[str, str]]:
        for name in ("strength", "stress"):
            if getattr(self, name) and {getattr(self, f"{name}_mean"), getattr(self, f"{name}_sd")} != {None}:
                yield name, f"takes the place of given.{name}_mean and given.{name}_sd. Set one or the other."
        if self.stress_sd == self.strength_sd == 0:
            yield "stress_sd", "and strength_sd are both 0, so nothing is random. Set one of them above 0."

    @property
    def pair(self) -> StressAndStrength:
        return StressAndStrength(side(self, "strength"), side(self, "stress"))

    @property
    def margin(self) -> str:
        """The family of the two, if both are normal or both lognormal. No other pair has a normal margin."""
        return "normal" if None not in (self.strength_sd, self.stress_sd) else self.pair.margin

    @property
    def deviations(self) -> tuple[float, ...]:
        return sds if None not in (sds := (self.strength_sd, self.stress_sd)) else self.pair.deviations

    @part(lambda self: Number(unit=TIME if self.margin == "normal" else ""), points=4, when=_has_margin)
    def margin_sd(self) -> float:
        """The standard deviation of the margin, strength minus stress, if both are normal or both lognormal."""
        return math.hypot(*self.deviations)

    @part(Number(positive=False), points=3, when=_has_margin, usable=lambda _, z: z != 0)
    def safety_index(self) -> float:
        """The mean margin of strength over stress, in standard deviations, if both are normal or both lognormal."""
        strength, stress = self.pair.means
        return (strength - stress) / self.margin_sd

    @part(Probability(), points=3)
    def failure_probability(self) -> float:
        """The probability that the stress exceeds the strength."""
        return normal_cdf(-self.safety_index) if self.margin else chance_below(*self.pair)

    @part(Probability(), points=2, default=False)
    def reliability(self) -> float:
        """The probability that the strength exceeds the stress."""
        if self.failure_probability > 1 - 1e-4:  # 1 − P would lose its digits.
            return normal_cdf(self.safety_index) if self.margin else chance_below(*self.pair[::-1])
        return 1 - self.failure_probability

    @mistake(
        [margin_sd, safety_index, failure_probability],
        "Add the variances, not the deviations.",
        credit=0.3,
        also=[reliability],
    )
    def deviations_added(self) -> Self | None:
        return self.pin(margin_sd=sum(self.deviations)) if self.margin else None

    @mistake([margin_sd, safety_index], "The variances are subtracted. They add, even for a difference.", credit=0.3)
    def variances_subtracted(self) -> Self | None:
        smaller, larger = sorted(self.deviations)
        is_telling = 0.25 * larger < smaller < larger
        return self.pin(margin_sd=math.sqrt(larger**2 - smaller**2)) if is_telling else None

    @mistake([safety_index, failure_probability], "The sign is reversed: it fails when strength < stress.", credit=0.5)
    def sign_reversed(self) -> Self:
        if self.margin:
            return self.pin(safety_index=-self.safety_index)
        return self.pin(failure_probability=self.reliability)

    @mistake((), "That is the probability of failing.", credit=0.5, also=[reliability])
    def failure_for_reliability(self) -> Self:
        return self.pin(reliability=self.failure_probability)
