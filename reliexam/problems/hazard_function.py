import math
from collections.abc import Iterator

from reliexam.answers.units import converted
from reliexam.authoring import (
    Draw,
    Expr,
    Formula,
    ListOf,
    Probability,
    Real,
    Scenario,
    Setting,
    Words,
    cached,
    given,
    mistake,
    part,
    rounded,
    step,
)
from reliexam.solvers.lifetimes import algebra, parse_formula
from reliexam.solvers.lifetimes.families import filled, short
from reliexam.solvers.lifetimes.formulas import cumulative_hazard, function_of

MONTHS = 12


class HazardFunction(Scenario):
    """Reliability, and the chance of failing in a window, from a hazard rate that changes with age."""

    title = "From hazard rate to reliability"
    conventions = (
        "The hazard is per year, with t in years. A month is a twelfth of a year.",
        "The age at which the reliability is asked is stated in `unit`, with 365 days to a year.",
        "Where `time` or `window_times` is set, they, t and the hazard are all in `unit`, and nothing is converted.",
        "The probability of failing in the window is that of a new unit: it is not conditional on reaching the window.",
    )
    settings = (
        Setting("water heater", unit="years"),
        Setting("solar inverter", unit="years"),
        Setting("traction battery", "traction batteries", unit="years"),
        Setting("sump pump", unit="years"),
        Setting("door actuator", unit="years"),
    )

    @given(Words('a formula in t, such as "0.3 + 0.1t^2"', parse_formula))
    def hazard(self, draw: Draw) -> str:
        """The hazard rate at the age t: in years, or in `unit` where `time` or `window_times` is set."""
        span, rng = self.span, draw.rng
        level = draw.between(0.04, 1.3, log=True) / span
        share, pace = rng.uniform(0.2, 0.6), short(rng.uniform(1, 2.5) / span)
        power = rng.choice((0, 1)) + rng.randint(2, 8) / 10
        pattern, a, b = draw.one_of(
            (
                ("{a} + {b}t", level * share, 2 * level * (1 - share) / span),
                ("{a} + {b}t^2", level * share, 3 * level * (1 - share) / span**2),
                ("{a}t^{b}", level * (power + 1) / span**power, power),
                ("{a}/({b} + t)", level * span / math.log(1 + 1 / share), share * span),
                ("{a} exp({b}t)", level * span * pace / math.expm1(pace * span), pace),
                ("{a} exp(-{b}t) + {c}", 3 * level * (1 - share), 2 * pace),
            )
        )
        return filled(pattern, a=short(a), b=short(b), c=short(level * share))

    @given(Real(above=0))
    def time(self, draw: Draw) -> float | None:
        """The age at which the reliability is asked, in `unit`. Set it in place of `years` for a hazard in any unit."""
        is_wanted = self.is_set("window_times") and self.window_times
        return rounded(max(self.window_times) * draw.between(1.1, 2), 2) if is_wanted else None

    @given(ListOf(Real(at_least=0), 2, 2))
    def window_times(self, draw: Draw) -> tuple[float, float] | None:
        """The ages in `unit` at which the window opens and closes, in place of `window_months`."""
        if not (self.is_set("time") and self.time):
            return None
        first = rounded(self.time * draw.between(0.1, 0.5), 2)
        return first, rounded(first + self.time * draw.between(0.15, 0.45), 2)

    def _unit_is_settled(self) -> bool:
        # Their domain is not `Time`, which would put the cover stories that have no unit in hours rather than years.
        return self.is_set("time", "window_times") or super()._unit_is_settled()

    @given(Real(above=0))
    def years(self, draw: Draw) -> float | None:
        """The age at which the reliability is asked."""
        if self.time:
            return None
        return draw.between(0.25, 12, step=0.25, log=True) if self.is_set("hazard") else draw.between(1.5, 8, step=0.5)

    @given(ListOf(Real(at_least=0), 2, 2))
    def window_months(self, draw: Draw) -> tuple[float, float] | None:
        """The ages in months at which the window opens and closes."""
        if self.time:
            return None
        half = max(2, round(MONTHS * self.years / 2))
        first = draw.rng.randint(1, half)
        return first, first + draw.rng.randint(2, half)

    def errors(self) -> Iterator[tuple[str, str]]:
        if self.time and (self.years or self.window_months):
            yield "time", "and window_times take the place of years and window_months. Set only one of the pairs."
            return
        if self.years and self.age is None:
            remedy = "For a hazard in any other, set time."
            yield "unit", f"must be a unit of time in which {self.years:g} years needs no rounding, such as h. {remedy}"
        if self.window[0] >= self.window[1]:
            name = "window_months" if self.years else "window_times"
            yield name, "must close after it opens. Put the smaller number first."
            return
        rate, horizon = self.rate, self.horizon
        try:
            if not cumulative_hazard(rate, 0.0, horizon):
                yield "hazard", f"is 0 up to t = {horizon:.3g}, so nothing can fail."
        except ValueError as error:
            yield "hazard", f"{error}."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self.reliability < 0.01:
            yield "reliability", "hardly any unit lives that long"

    @cached
    def rate(self) -> Expr:
        return parse_formula(self.hazard)

    @property
    def age(self) -> float | None:
        """`years` as the paper states it, in `unit`."""
        return converted(self.years, "years", self.unit) if self.years else None

    @property
    def span(self) -> float:
        """The age at which the reliability is asked, as a value of t."""
        return self.years or self.time

    @property
    def window(self) -> tuple[float, ...]:
        """As values of t."""
        return tuple(months / MONTHS for months in self.window_months) if self.window_months else self.window_times

    @property
    def horizon(self) -> float:
        return max(self.span, self.window[1])

    @step("exact")
    def closed_forms(self) -> tuple[Expr, Expr] | None:
        """Λ(t) and R(t), if the hazard has an elementary integral."""
        return algebra.integrated_hazard(self.rate, self.horizon)

    def _has_closed_form(self) -> bool:
        try:
            return algebra.integrated_hazard(self.rate, self.horizon) is not None
        except ValueError:
            return True  # `errors` says what is wrong with the hazard.

    @part(lambda self: Formula(domain=(0, self.horizon)), points=4, when=_has_closed_form)
    def reliability_function(self) -> Expr:
        """R(t), where the hazard has an elementary integral."""
        assert self.closed_forms
        return self.closed_forms[1]

    def total(self, age: float) -> float:
        """Λ at this age, from R(t) where there is a formula for it."""
        if not age:
            return 0.0
        if not self.closed_forms:
            return cumulative_hazard(self.rate, 0.0, age)
        if self.reliability_function != self.closed_forms[1]:
            value = self.reliability_function(t=age)
            return -math.log(value) if value else math.inf
        return function_of(self.closed_forms[0])(age)

    @step()
    def exposure(self) -> float:
        return self.total(self.span)

    @part(Probability(), points=2)
    def reliability(self) -> float:
        """The reliability after `years`, or after `time`."""
        return math.exp(-self.exposure)

    @part(Probability(), points=4)
    def window_probability(self) -> float:
        """The probability that a new unit fails within the window."""
        return self._failing_between(*self.window)

    def _failing_between(self, low: float, high: float) -> float:
        return -math.exp(-self.total(low)) * math.expm1(self.total(low) - self.total(high))

    @mistake(
        [reliability_function, reliability],
        "exp(−λ(t)·t) is used in place of the integral of the hazard. That holds only for a constant hazard.",
        credit=0.2,
    )
    def hazard_times_time(self) -> "HazardFunction | None":
        if "t" not in self.rate.symbols:
            return None
        if self.closed_forms:
            return self.pin(reliability_function=Expr.parse("exp(-h t)").substitute(h=self.rate))
        return self.pin(exposure=function_of(self.rate)(self.span) * self.span)

    @mistake(reliability, "That is the probability of failing, F = 1 − R.", credit=0.5)
    def failure_for_reliability(self) -> float:
        return 1 - self.reliability

    @mistake(window_probability, "The months are not converted: t is in years.", credit=0.4)
    def months_not_converted(self) -> float | None:
        if not self.window_months:
            return None
        try:
            probability = self._failing_between(*self.window_months)
        except (ArithmeticError, ValueError):
            return None  # The hazard does not reach that far.
        return probability if 0 < probability < 1 else None

    @mistake(
        (),
        "That is for a unit that is known to reach the window, not a new one.",
        credit=0.5,
        also=[window_probability],
    )
    def conditional_window(self) -> "HazardFunction | None":
        if self.window_months:
            return None
        low, high = map(self.total, self.window)
        return self.pin(window_probability=-math.expm1(low - high))

    @property
    def window_reliabilities(self) -> list[float]:
        return [math.exp(-self.total(age)) for age in self.window]

    @property
    def window_decimals(self) -> int:
        """Enough to leave five figures in the difference."""
        return min(15, 4 - math.floor(math.log10(self.window_probability or 1)))
