import statistics
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    SHARE,
    Choice,
    Draw,
    ListOf,
    Number,
    Numbers,
    OneOf,
    Probability,
    Real,
    Time,
    Whole,
    cached,
    given,
    mistake,
    part,
    step,
)
from reliexam.problems import _life
from reliexam.solvers.probability import critical_distance, shares_at_distance


class GoodnessOfFit(_life.LifeProblem):
    """The Kolmogorov–Smirnov test of complete data against a fully specified life distribution."""

    title = "Goodness of fit"
    conventions = (_life.CONVENTION, "D is two-sided, and the model is rejected if D exceeds the critical value.")
    tables = ("normal",)

    @given(Whole(2, 200), role="hidden")
    def units(self, draw: Draw) -> int:
        """How many lives to draw: 8, unless another number suits a critical value that is set."""
        if self.is_set("critical") and not self.is_set("times"):
            return min(range(3, 51), key=lambda n: abs(critical_distance(n, self.significance or 0.05) - self.critical))
        return len(self.times) if self.is_set("times") else 8

    @given(OneOf(True, False), role="scenery")
    def in_order(self, draw: Draw) -> bool:
        """Whether the paper lists the times from the shortest up. Drawn ones are, unless this is false."""
        return not self.is_set("times") or list(self.times) == sorted(self.times)

    @given(ListOf(Time(), 2, 200))
    def times(self, draw: Draw) -> tuple[float, ...]:
        """The lives of all the units, in any order. Drawn ones are as likely to reject the model as not."""
        distance = self.critical * draw.between(*draw.one_of(((0.5, 0.88), (1.1, 1.35))))
        times = [_life.round_age(self.model, share) for share in shares_at_distance(draw.rng, self.units, distance)]
        return tuple(times if self.in_order else draw.rng.sample(times, len(times)))

    @given(Real(at_least=0.001, at_most=0.2))
    def significance(self, draw: Draw) -> float | None:
        """The level of the test: 0.05 unless set. The paper names none if only `critical` is set."""
        return None if self.is_set("critical") else 0.05

    @given(SHARE)
    def critical(self, draw: Draw) -> float:
        """The critical value that the paper prints. By default it is the tables' value."""
        return critical_distance(self.units, self.significance)

    def _anchor(self, draw: Draw) -> tuple[float, float] | None:
        return (statistics.median(self.times), draw.between(0.3, 0.8)) if self.is_set("times") else None

    def errors(self) -> Iterator[tuple[str, str]]:
        yield from super().errors()
        if self.is_set("units") and self.units != len(self.times):
            yield "units", f"is {self.units}, but {len(self.times)} times are listed. Take it out."
        elif self.in_order and list(self.times) != sorted(self.times):
            yield "in_order", "is true, but the times are not in order. Take it out."
        elif self.significance:
            usual = critical_distance(self.units, self.significance)
            if abs(self.critical / usual - 1) > 0.2:
                yield "critical", f"is far from {usual:g}, the tables' value at that significance. Take one out."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if abs(self.distance / self.critical - 1) < 0.02:
            yield "verdict", "the distance is so near the critical value that rounding could decide"

    ordered = cached(lambda self: self.times if self.in_order else sorted(self.times))
    zs = step("z")(lambda self: tuple(_life.z_at(self.model, time) for time in self.ordered))

    @part(lambda self: Numbers(Probability(), length=len(self.times), names="Time"), points=4)
    def fitted(self) -> tuple[float, ...]:
        """The model's F at each time, from the shortest to the longest."""
        return tuple(_life.failed(self.model, time, z) for time, z in zip(self.ordered, self.zs, strict=True))

    @property
    def gaps(self) -> tuple[list[float], list[float]]:
        """From F up to the top of each step, and down to its foot."""
        n, ranked = len(self.times), list(enumerate(self.fitted, 1))
        return [i / n - share for i, share in ranked], [share - (i - 1) / n for i, share in ranked]

    @part(Number(), points=4, usable=lambda _, distance: distance < 1)
    def distance(self) -> float:
        """The Kolmogorov–Smirnov statistic D."""
        return max(map(max, self.gaps))

    @part(Choice((("yes", "Yes, reject the model"), ("no", "No, do not reject the model"))), points=2)
    def verdict(self) -> str:
        """Whether the model is rejected."""
        return "yes" if self.distance > self.critical else "no"

    @mistake(fitted, "Those are reliabilities. F is the probability of having failed.", credit=0.5)
    def reliability_for_failure(self) -> Self:
        return self.pin(fitted=tuple(1 - share for share in self.fitted))

    @mistake(fitted, "The times are not put in order first.", credit=0.4, also=[distance])
    def not_ordered(self) -> Self:
        return self.pin(ordered=self.times)

    @mistake(distance, "Only one side of each step is compared with the model.", credit=0.4)
    def one_side(self) -> Self:
        return self.pin(distance=min(max(map(abs, side)) for side in self.gaps))
