"""A strength and a stress, each written as a distribution or else as the mean and deviation of a normal one."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from reliexam.authoring import Distribution, Draw, Exponential, Lognormal, Normal, Problem, Weibull, read_life, rounded
from reliexam.authoring.members import Given
from reliexam.solvers.interference import common_shape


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
