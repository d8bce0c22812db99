import math
from collections.abc import Iterator

from reliexam.authoring import (
    TIME,
    Draw,
    ListOf,
    Number,
    OneOf,
    Probability,
    Real,
    Scenario,
    Setting,
    Time,
    given,
    mistake,
    part,
    rounded,
    step,
)


class Standby(Scenario):
    """A unit with a cold spare and an imperfect switch, against the same two units in active parallel."""

    title = "Standby redundancy"
    conventions = (
        "The spare is cold: it cannot fail while it waits.",
        "The switch is needed once, and works then with the probability switch. Active parallel needs no switch.",
    )
    settings = (
        Setting("generator", life=(400, 4000), system="a remote clinic"),
        Setting("feed pump", life=(1000, 9000), system="a boiler house"),
        Setting("transmitter", life=(3000, 30000), system="a radio beacon"),
        Setting("extractor fan", life=(2000, 15000), system="a road tunnel"),
        Setting("air compressor", life=(600, 6000), system="a paint shop"),
    )

    @given(OneOf("different", "identical"), role="scenery")
    def spare(self, draw: Draw) -> str:
        """Whether the two failure rates are the same. Unless it is set they differ, so that the work is equal."""
        return "identical" if self.is_set("failure_rates") and len(set(self.failure_rates)) == 1 else "different"

    @given(ListOf(Time(), 2, 2))
    def failure_rates(self, draw: Draw) -> tuple[float, float]:
        """The failure rates of the main unit, and of the spare once it runs."""
        life = self.time / _exposure(draw) if self.is_set("time") else draw.between(*self.scene.life, log=True)
        ratio = 1 if self.spare == "identical" else draw.between(1.4, 4, log=True) ** draw.one_of((1, 1, -1))
        return rounded(1 / life, 2), rounded(ratio / life, 2)

    switch = given(
        Real(at_least=0, at_most=1),
        "The probability that the switch works when needed.",
        between=(0.8, 0.98),
        step=0.01,
    )

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The length of the mission."""
        return rounded(_exposure(draw) / math.sqrt(self.failure_rates[0]) / math.sqrt(self.failure_rates[1]), 2)

    def errors(self) -> Iterator[tuple[str, str]]:
        if (self.spare == "identical") != (len(set(self.failure_rates)) == 1):
            yield "spare", "contradicts given.failure_rates. Take one of them out."

    @step("exact")
    def takeover(self) -> float:
        # The main unit fails during the mission, and the spare then lasts until its end. The chance of that is
        # λ1(exp(−λ1t) − exp(−λ2t))/(λ2 − λ1), written so that nothing cancels as the rates draw together.
        (main, spare), time = self.failure_rates, self.time
        gap = abs(spare - main) * time
        return main * time * math.exp(-min(main, spare) * time) * (-math.expm1(-gap) / gap if gap else 1)

    @part(Probability(), points=5)
    def reliability(self) -> float:
        """The reliability of the standby system over the mission."""
        return min(1.0, self.survivals[0] + self.switch * self.takeover)

    @step("probability")
    def failed(self) -> tuple[float, ...]:
        return tuple(-math.expm1(-rate * self.time) for rate in self.failure_rates)

    @part(Probability(), points=3)
    def active_reliability(self) -> float:
        """The reliability if both units run from the start, with no switch."""
        if min(self.failed) > 1 - 1e-6:  # 1 − F1·F2 would lose its digits.
            return sum(self.survivals) - math.prod(self.survivals)
        return 1 - math.prod(self.failed)

    @part(Number(unit=TIME), points=2)
    def mttf(self) -> float:
        """The MTTF of the standby system."""
        return 1 / self.failure_rates[0] + self.switch / self.failure_rates[1]

    @mistake([reliability, mttf], "The switch is taken as perfect.", credit=0.5)
    def perfect_switch(self) -> "Standby":
        return self.pin(switch=1.0)

    @mistake([reliability, mttf], "The units are taken as active, but a spare cannot fail while it waits.", credit=0.2)
    def taken_as_active(self) -> "Standby":
        main, spare = self.failure_rates
        return self.pin(reliability=self.active_reliability, mttf=1 / main + 1 / spare - 1 / (main + spare))

    @mistake(
        (), "The switch is put in series, but the main unit does not need it.", credit=0.4, also=[reliability, mttf]
    )
    def switch_in_series(self) -> "Standby | None":
        perfect = self.pin(switch=1.0)
        spoiled = self.pin(reliability=self.switch * perfect.reliability, mttf=self.switch * perfect.mttf)
        return spoiled if self.switch < 1 else None

    @mistake(reliability, "The denominator is the sum of the rates, where their difference belongs.", credit=0.5)
    def sum_of_rates(self) -> float | None:
        main, spare = self.failure_rates
        if main == spare:
            return None
        return self.survivals[0] + self.switch * self.takeover * (spare - main) / (spare + main)

    @mistake(active_reliability, "The reliabilities are multiplied, as for units in series.")
    def taken_as_series(self) -> float:
        return math.prod(self.survivals)

    @property
    def survivals(self) -> list[float]:
        return [math.exp(-rate * self.time) for rate in self.failure_rates]

    @property
    def figures(self) -> int:
        """Enough to show the difference of the two exponentials to five figures."""
        one, other = self.survivals
        return min(15, 5 + int(math.log10(max(one, other) / abs(one - other)))) if one != other else 6


def _exposure(draw: Draw) -> float:
    """The mission in mean lives."""
    return draw.between(0.1, 1.1, log=True)
