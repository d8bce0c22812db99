import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    SHARE,
    TIME,
    Axis,
    Choice,
    Draw,
    Line,
    Number,
    Plot,
    Points,
    Scenario,
    Setting,
    Time,
    Whole,
    given,
    mistake,
    part,
    step,
    typical,
)

RISKS = (0.05, 0.1, 0.15, 0.2, 0.25)
DECISIONS = Choice((("accept", "Accept"), ("reject", "Reject"), ("continue", "Continue testing")))


class SequentialTest(Scenario):
    """Wald's sequential test of a good MTBF against a bad one."""

    conventions = (
        "It rejects when the likelihood ratio of bad to good rises to (1 − β)/α, and accepts at β/(1 − α).",
        "The lines give the total time on test against the failures. The test is not truncated.",
        "With few failures the reject line is below 0, and its negative time is the answer.",
    )
    settings = (
        Setting("radar transmitter", life=(300, 2000)),
        Setting("ticket machine", life=(800, 5000)),
        Setting("infusion pump", life=(2000, 9000)),
        Setting("parcel sorter", life=(20_000, 90_000), unit="cycles"),
    )

    good_mtbf = typical("The MTBF θ0 that should be accepted.")
    bad_mtbf = given(Time(), "The MTBF θ1 that should be rejected.", between=(0.33, 0.62), of=good_mtbf, figures=2)
    producer_risk = given(SHARE, "The risk α of rejecting the good MTBF.", one_of=RISKS)

    @given(SHARE)
    def consumer_risk(self, draw: Draw) -> float:
        """The risk β of accepting the bad MTBF."""
        return draw.one_of([risk for risk in RISKS if risk != self.producer_risk])

    @given(Whole(0, 100_000))
    def failures(self, draw: Draw) -> int:
        """The number of failures so far. It is drawn so that the reject line is well above 0."""
        fewest = self.reject_offset / self.slope
        reached = self.total_time / self.slope * draw.between(0.6, 1.5) if self.is_set("total_time") else 0
        return math.ceil(max(reached, fewest * draw.between(1.8, 3.2)))

    @given(Time(), between=(2, 6), of=good_mtbf)
    def total_time(self, draw: Draw) -> float:
        """The total time on test so far, for the decision."""
        low, high = max(self.reject_time, 0), self.accept_time
        zones = [
            (0.6 * low, 0.92 * low),
            (0.85 * low + 0.15 * high, 0.15 * low + 0.85 * high),
            (1.06 * high, 1.2 * high),
        ]
        return draw.between(*draw.one_of(zones if low else zones[1:]))

    def errors(self) -> Iterator[tuple[str, str]]:
        if self.bad_mtbf >= self.good_mtbf:
            yield "bad_mtbf", f"must be below good_mtbf, {self.good_mtbf:g}."
        elif self.producer_risk + self.consumer_risk >= 1:
            yield "consumer_risk", "and producer_risk must add up to less than 1. They are risks, such as 0.1."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if any(abs(line / self.total_time - 1) < 0.03 for line in (self.accept_time, self.reject_time)):
            yield "decision", "the time on test is almost on a line"

    @step()
    def rate_gap(self) -> float:
        return float(1 / self.bad_mtbf - 1 / self.good_mtbf)

    @step()
    def accept_offset(self) -> float:
        return math.log((1 - self.producer_risk) / self.consumer_risk) / self.rate_gap

    @step()
    def reject_offset(self) -> float:
        return math.log((1 - self.consumer_risk) / self.producer_risk) / self.rate_gap

    @part(Number(unit=TIME), points=3)
    def slope(self) -> float:
        """The slope of both lines, in time on test for each failure."""
        return math.log(self.good_mtbf / self.bad_mtbf) / self.rate_gap

    @part(Number(unit=TIME), points=3)
    def accept_time(self) -> float:
        """The total time at or above which the test accepts, with this many `failures`."""
        return self.slope * self.failures + self.accept_offset

    @part(Number(unit=TIME, positive=False), points=3)
    def reject_time(self) -> float:
        """The total time at or below which it rejects."""
        rise = self.slope * self.failures
        return 0.0 if math.isclose(rise, self.reject_offset) else rise - self.reject_offset

    @part(DECISIONS, points=1)
    def decision(self) -> str:
        """What to do at `total_time`."""
        if self.total_time >= self.accept_time:
            return "accept"
        return "reject" if self.total_time <= self.reject_time else "continue"

    @mistake([accept_time, reject_time], "The producer's and the consumer's risks are swapped.", credit=0.5)
    def risks_swapped(self) -> Self | None:
        alpha, beta = self.producer_risk, self.consumer_risk
        return self.pin(producer_risk=beta, consumer_risk=alpha) if alpha != beta else None

    @mistake([slope, accept_time, reject_time], "Logarithms to base 10 are used for natural ones.", credit=0.5)
    def log10(self) -> Self:
        return self.pin(rate_gap=self.rate_gap * math.log(10))  # Every logarithm is divided by the gap.

    @mistake(decision, "The regions are swapped: a long time with few failures speaks for the good MTBF.")
    def regions_swapped(self) -> str | None:
        return {"accept": "reject", "reject": "accept"}.get(self.decision)

    def chart(self, has_point: bool) -> Plot:
        ends = (0, max(self.failures, math.ceil(self.reject_offset / self.slope)) + 2)
        accept = Line(ends, [self.slope * r + self.accept_offset for r in ends], "Accept on or above")
        reject = Line(ends, [self.slope * r - self.reject_offset for r in ends], "Reject on or below", dashed=True)
        point = [Points([self.failures], [self.total_time], "The test so far")] if has_point else []
        axes = Axis("Failures", 0, whole=True), Axis("Total time on test", 0, unit=self.unit)
        return Plot("The lines of the sequential test", *axes, (accept, reject, *point), size=(340, 200))
