"""What the types that state a life as a formula share."""

import math
from collections.abc import Iterator

from reliexam.authoring import Draw, Expr, Scenario, Time, Words, cached, given, step
from reliexam.solvers.lifetimes import FAMILIES, Family, algebra, life_of, natural_start, parse_formula
from reliexam.solvers.lifetimes.life import Lifetime


class LifeFormula(Scenario):
    """A problem with the givens `survival` and `start`."""

    @given(Words('a formula in t, such as "(1 + t/200)^-3"', parse_formula, holds_times=True))
    def survival(self, draw: Draw) -> str:
        """R(t) from `start` on. It must fall from 1 towards 0, and is 0 from wherever it reaches 0."""
        start = self.start if self.is_set("start") else None
        family = self.choose(draw, [family for family in FAMILIES if start != 0 or not family.needs_start])
        return family.draw(draw.rng, start or draw.between(*self.scene.life, log=True), start)

    @given(Time(at_least=0))
    def start(self, draw: Draw) -> float:
        """The age before which nothing fails. Unless it is set, it is where the formula is 1."""
        return natural_start(self.survival)

    def choose(self, draw: Draw, families: list[Family]) -> Family:
        return draw.one_of(families)

    def errors(self) -> Iterator[tuple[str, str]]:
        survival, start = self.survival, self.start
        try:
            life_of(survival, start)
        except ValueError as error:
            yield "survival", str(error)

    @cached
    def life(self) -> Lifetime:
        return life_of(self.survival, self.start)

    @property
    def is_bounded(self) -> bool:
        return self.life.end < math.inf

    def has_mean(self) -> bool:
        return self.life.mean < math.inf

    @step()
    def area(self) -> float:
        """The integral of R(t) from `start` on."""
        return self.life.area

    @property
    def antiderivative(self) -> Expr | None:
        return algebra.antiderivative(self.life)

    @property
    def ages(self) -> list[float]:
        """Round ages from the first failures to the last, for a table."""
        offsets = (
            self.life.time_to(failed) - self.start for failed in (0.05, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
        )
        ages = (self.start + float(f"{offset:.2g}") for offset in offsets)
        return sorted({float(f"{age:.12g}") for age in ages if 0 < self.life.survival(age) < 1})

    @property
    def plotted_ages(self) -> list[float]:
        low, high = self.life.working_range
        return [low + (high - low) * (place / 60) ** 1.5 for place in range(1, 61)]

    @property
    def survival_at_ages(self) -> list[float]:
        return [self.life.survival(age) for age in self.ages]
