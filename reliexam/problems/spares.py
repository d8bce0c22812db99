import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import Count, Number, Probability, Scenario, Setting, given, mistake, part
from reliexam.authoring.domains import SHARE, Time, Whole
from reliexam.authoring.draw import Draw, rounded
from reliexam.solvers.probability import LARGEST_DEMAND, poisson_at_most, poisson_exactly, stock_for


class Spares(Scenario):
    """The chance that a stock of spares suffices, and the stock that a confidence level needs."""

    title = "Spare parts"
    conventions = ("Failed units are replaced at once and not repaired, and spares do not fail: demand is Poisson.",)
    settings = (
        Setting("pump seal", life=(8000, 40000), system="a refinery"),
        Setting("disk drive", life=(40000, 150000), system="a data centre"),
        Setting("lamp", life=(3000, 15000), system="a road tunnel"),
        Setting("gas detector", life=(15000, 70000), system="a chemical plant"),
    )

    @given(Whole(1))
    def units(self, draw: Draw) -> int:
        """The number of units in service."""
        if self.is_set("failure_rate") and self.is_set("time"):
            return min(max(1, round(self._demand(draw) / self.failure_rate / self.time)), 1_000_000)
        return draw.rng.randint(12, 80)

    @given(Time())
    def failure_rate(self, draw: Draw) -> float:
        """The failure rate of each unit."""
        if self.is_set("time"):
            return rounded(self._demand(draw) / self.units / self.time, 2)
        return rounded(1 / draw.between(*self.scene.life, log=True), 2)

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The time until the stock is next filled."""
        return rounded(self._demand(draw) / self.units / self.failure_rate, 2)

    @given(Whole(0, 2 * LARGEST_DEMAND))
    def stock(self, draw: Draw) -> int:
        """The number of spares that are held."""
        return round(min(self.expected, LARGEST_DEMAND)) + draw.rng.randint(0, 1)

    confidence = given(SHARE, "The probability with which the spares must suffice.", between=(0.9, 0.99), step=0.01)

    def _demand(self, draw: Draw) -> float:
        middle = self.stock + 0.5 if self.is_set("stock") else 4.5
        return middle + draw.between(-0.65, 0.45) * math.sqrt(middle)

    def errors(self) -> Iterator[tuple[str, str]]:
        if not 0 < self.expected <= LARGEST_DEMAND:
            yield "time", f"gives a demand of {self.expected:g}, which must be above 0 and at most {LARGEST_DEMAND}."

    def flaws(self) -> Iterator[tuple[str, str]]:
        margin = min(0.001, 0.05 * (1 - self.confidence))
        means, levels = (self.expected, rounded(self.expected)), (self.confidence - margin, self.confidence + margin)
        if len({stock_for(mean, level) for mean in means for level in levels}) > 1:
            yield "needed", "rounding the mean or the Poisson terms can change the count"

    @part(Number(), points=2, usable=lambda _, demand: demand <= LARGEST_DEMAND)
    def expected(self) -> float:
        """The expected demand for spares."""
        return self.units * self.failure_rate * self.time

    @part(Probability(), points=4)
    def probability(self) -> float:
        """The probability that the stock suffices."""
        return poisson_at_most(self.stock, self.expected)

    @part(Count(), points=4)
    def needed(self) -> int:
        """The smallest stock that suffices with the required confidence."""
        return stock_for(self.expected, self.confidence)

    @mistake(expected, "That is the demand from one unit, but all of them draw on the stock.", credit=0.3)
    def one_unit(self) -> Self:
        return self.pin(units=1)

    @mistake(probability, "That is the chance of using exactly the whole stock. Fewer failures will do.", credit=0.3)
    def exactly_for_at_most(self) -> float:
        return poisson_exactly(self.stock, self.expected)

    @mistake(probability, "The sum stops a term short: the stock suffices even if its last spare is used.", credit=0.5)
    def last_spare_unused(self) -> float | None:
        return poisson_at_most(self.stock - 1, self.expected) or None

    @mistake(needed, "That covers only the mean demand, which is often exceeded.")
    def mean_as_stock(self) -> int:
        return math.ceil(rounded(self.expected, 12))

    def terms(self, counts: range) -> list[tuple[int, float, float]]:
        """Each count, with the probability of exactly and of at most so many failures."""
        return [(k, poisson_exactly(k, self.expected), poisson_at_most(k, self.expected)) for k in counts]
