import math
from collections.abc import Iterator
from typing import Self

from reliexam.authoring import (
    Draw,
    ListOf,
    Number,
    Numbers,
    Probability,
    Setting,
    System,
    Time,
    cached,
    draw_structure,
    given,
    mistake,
    part,
    rounded,
    step,
)
from reliexam.problems._system import DIAGRAM_CONVENTION, SystemProblem
from reliexam.solvers.availability import Term, transient_terms
from reliexam.solvers.systems import MAX_COMPONENTS


def _with_ratios(times: tuple[float, ...], draw: Draw) -> Iterator[tuple[float, float]]:
    """Each time with an MTTR/MTTF. One is large enough to tell the availability from 1 − MTTR/MTTF."""
    worst = draw.rng.randrange(len(times))
    for at, time in enumerate(times):
        yield time, draw.between(0.135, 0.25) if at == worst else draw.between(0.01, 0.12, log=True)


HOURS_A_YEAR = 8760


class Availability(SystemProblem):
    """The steady-state, point and interval availability of a system of independently repaired units."""

    conventions = (
        "Times to failure and to repair are exponential, and all units are up at time 0.",
        "Each unit has its own crew, and goes on running, and failing, while the system is down.",
        "A year has 8760 hours.",
        DIAGRAM_CONVENTION,
    )
    settings = (
        Setting("conveyor", life=(60, 400), system="an ore-handling line"),
        Setting("slurry pump", life=(150, 900), system="a tailings plant"),
        Setting("machine", life=(15, 90), system="a bottling line"),
        Setting("gas compressor", life=(400, 2500), system="an offshore platform"),
        Setting("shredder", life=(40, 250), system="a recycling plant"),
    )
    usual_size = 3
    drawn_sizes = range(1, MAX_COMPONENTS + 1)

    def new_structure(self, draw: Draw) -> System:
        return draw_structure(draw.rng, self.components, shuffle=True)

    def _size_to_draw(self) -> int:
        return next((len(getattr(self, name)) for name in ("mttfs", "mttrs") if self.is_set(name)), self.usual_size)

    @given(ListOf(Time(), 1, MAX_COMPONENTS))
    def mttfs(self, draw: Draw) -> tuple[float, ...]:
        """Each unit's mean time to failure, in order."""
        return tuple(rounded(mttr / ratio, 2) for mttr, ratio in _with_ratios(self.mttrs, draw))

    @given(ListOf(Time(), 1, MAX_COMPONENTS))
    def mttrs(self, draw: Draw) -> tuple[float, ...]:
        """Each unit's mean time to repair, in order."""
        if self.is_set("mttfs"):
            return tuple(rounded(mttf * ratio, 2) for mttf, ratio in _with_ratios(self.mttfs, draw))
        least = self.time if self.is_set("time") else draw.between(*self.scene.life, log=True) / 25
        return tuple(rounded(least * draw.between(0.8, 2.5, log=True), 2) for _ in self.system.components)

    @given(Time())
    def time(self, draw: Draw) -> float:
        """The time of the point availability, and the end of the interval."""
        return rounded(min(self.mttrs) * draw.between(0.5, 1.3), 2)

    def errors(self) -> Iterator[tuple[str, str]]:
        yield from super().errors()
        for name in ("mttfs", "mttrs"):
            if self.is_set(name) and (count := len(getattr(self, name))) != self.system.n:
                yield name, f"has {count} values, but needs {self.system.n}: one for each unit."

    def flaws(self) -> Iterator[tuple[str, str]]:
        if self.system.n > 4:
            yield "interval_availability", f"it has up to {2**self.system.n - 1} terms, too many to add up by hand"

    @part(lambda self: Numbers(Probability(), length=self.system.n, names="Unit"), points=2)
    def unit_availabilities(self) -> tuple[float, ...]:
        """Each unit's steady-state availability."""
        return tuple(mttf / (mttf + mttr) for mttf, mttr in zip(self.mttfs, self.mttrs, strict=True))

    @part(Probability(), points=2)
    def availability(self) -> float:
        """The system's steady-state availability."""
        return self.system.reliability(self.unit_availabilities)

    @cached
    def unavailability(self) -> float:
        is_lost_in_rounding = abs(1 - self.availability) < 1e-9
        return self.system.unreliability(self.unit_availabilities) if is_lost_in_rounding else 1 - self.availability

    @part(Number(unit="h/year"), points=1)
    def downtime(self) -> float:
        """The system's long-run downtime, in hours a year."""
        return HOURS_A_YEAR * self.unavailability

    @step()
    def decay_rates(self) -> tuple[float, ...]:
        return tuple(1 / mttf + 1 / mttr for mttf, mttr in zip(self.mttfs, self.mttrs, strict=True))

    @step("probability")
    def units_at_time(self) -> tuple[float, ...]:
        units = zip(self.unit_availabilities, self.decay_rates, strict=True)
        return tuple(steady + (1 - steady) * math.exp(-rate * self.time) for steady, rate in units)

    @part(Probability(), points=3)
    def point_availability(self) -> float:
        """The probability that the system is up at `time`."""
        return self.system.reliability(self.units_at_time)

    @cached
    def terms(self) -> list[Term]:
        return transient_terms(self.system, self.unit_availabilities, self.decay_rates)

    @part(Probability(), points=4, when=lambda self: self.system.n <= 8)
    def interval_availability(self) -> float:
        """The expected share of the time from 0 to `time` for which the system is up, with up to 8 units."""
        return min(1.0, self.availability + sum(term.mean(self.time) for term in self.terms))

    @mistake((), "1 − MTTR/MTTF only approximates A.", credit=0.5, also=[unit_availabilities, availability, downtime])
    def approximated(self) -> Self | None:
        rough = tuple(1 - mttr / mttf for mttf, mttr in zip(self.mttfs, self.mttrs, strict=True))
        return self.pin(unit_availabilities=rough) if min(rough) > 0 else None

    @mistake(unit_availabilities, "Those are the unavailabilities: the shares of time spent down.", credit=0.5)
    def unit_unavailabilities(self) -> tuple[float, ...]:
        return tuple(1 - each for each in self.unit_availabilities)

    @mistake(availability, "That is the unavailability: the share of time spent down.", credit=0.5)
    def down_for_up(self) -> float:
        return self.unavailability

    @mistake(availability, "Series and parallel are swapped.", also=[point_availability, interval_availability])
    def series_and_parallel_swapped(self) -> Self:
        return self.pin(system=self.system.dual)

    @mistake(downtime, "That is the time for which the system is up.", credit=0.3)
    def uptime(self) -> float:
        return HOURS_A_YEAR * self.availability

    @mistake([point_availability, interval_availability], "That is the steady state, but every unit starts up.")
    def steady_state_for_point(self) -> float:
        return self.availability

    @mistake(interval_availability, "That is the availability at the end of the interval, not its mean.", credit=0.2)
    def point_for_interval(self) -> float:
        return self.point_availability
