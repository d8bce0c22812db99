"""A life whose survival function is any formula: checked, evaluated and integrated numerically."""

import functools
import itertools
import math
from dataclasses import dataclass

from reliexam.expressions import Expr, Num
from reliexam.expressions.tree import leaves
from reliexam.solvers.distributions import Weibull
from reliexam.solvers.lifetimes.formulas import Function, function_of, integral, parse_formula
from reliexam.solvers.roots import positive_root

NEGLIGIBLE = 1e-280
"""Below this, R(t) is taken as 0: floats are about to run out."""
_NOISE = 1e-9
_SCAN = tuple(2.0**power for power in (*range(-40, 40), *range(40, 333, 8)))
_LOG_PIECES = (-24, -10, -4, -2, 0, 1, 2, 4, 8, 16, 32, 64, 128)


@dataclass(frozen=True)
class Lifetime:
    """R(t) is 1 before `start`, `formula` from there to `end`, and 0 after it. Make one with `life_of`."""

    formula: Expr
    start: float
    end: float
    """Where the formula reaches 0; infinity if it never does."""
    horizon: float
    """The last time that can be told from the end of life."""

    @functools.cached_property
    def _function(self) -> Function:
        return function_of(self.formula)

    def survival(self, time: float) -> float:
        if time <= self.start or time >= self.horizon:
            return float(time <= self.start)
        return min(1.0, self._function(time))

    def time_to(self, failed: float) -> float:
        """The age by which this fraction has failed."""
        span = self.horizon - self.start
        return self.start + positive_root(lambda x: 1 - failed - self.survival(self.start + x), 1e-200, 2 * span)

    @functools.cached_property
    def median(self) -> float:
        return self.time_to(0.5)

    @functools.cached_property
    def working_range(self) -> tuple[float, float]:
        """The ages at which most units fail, without the far end of a heavy tail."""
        return self.start, min(self.time_to(0.98), self.start + 20 * (self.median - self.start))

    @functools.cached_property
    def curve(self) -> tuple[tuple[float, float], ...]:
        """(t, R) after `start`: close together near the median, and ever further apart towards both ends."""
        half, span = self.median - self.start, self.end - self.start
        offsets = (half * math.exp(2 * math.sinh(step / 25)) for step in range(-70, 115))
        times = (self.start + x / (1 + x / span) for x in offsets if x < 500 * span)
        return tuple((time, self.survival(time)) for time in times if self.start < time < self.horizon)

    @functools.cached_property
    def area(self) -> float:
        """The integral of R(t) from `start` on; infinity if it diverges, or converges too slowly to be found."""
        half, span = self.median - self.start, self.horizon - self.start
        offsets = [x for log in _LOG_PIECES if (x := half * math.exp(log)) < span]
        body = offsets[0] + integral(self.survival, self.start, [*offsets, span], 1e-9 * half)
        far = [self.survival(self.start + span * share) for share in (1e-20, 1e-10, 1 - 1e-9)]
        if self.end < math.inf or span * far[2] < 1e-12 * body:
            return float(f"{body:.9g}")
        # What is left falls as a power of t.
        before, power = (math.log10(earlier / later) / 10 for earlier, later in itertools.pairwise(far))
        if min(before, power) < 1 + 1e-6:
            return math.inf
        rest, other = (span * far[2] / (exponent - 1) for exponent in (power, before))
        return body + rest if abs(rest - other) < 1e-7 * (body + rest) else math.inf

    @property
    def mean(self) -> float:
        return self.start + self.area

    @functools.cached_property
    def weibull(self) -> Weibull | None:
        """The Weibull distribution of the time after `start`, if it has one."""
        scale, half = self.time_to(-math.expm1(-1)) - self.start, self.median - self.start
        if scale <= half:
            return None
        shape = math.log(math.log(2)) / math.log(half / scale)
        found = Weibull(shape=float(f"{shape:.9g}"), scale=float(f"{scale:.9g}"))
        points = ((time, value) for time, value in self.curve if value > 1e-9)
        return found if all(abs(found.survival(t - self.start) - value) < 1e-7 for t, value in points) else None


@functools.lru_cache(maxsize=1024)
def life_of(text: str, start: float) -> Lifetime:
    """The life with this survival function from `start` on, or a ValueError that completes 'The formula …'."""
    formula = parse_formula(text)
    function, start = function_of(formula), float(start)
    if not abs((first := _opening(function, start)) - 1) <= _NOISE:
        found = "has no value there" if math.isnan(first) else f"is {first:.6g} there"
        raise ValueError(f"must be 1 at t = {start:g}, where it starts, but {found}. Change it, or given.start.")
    life = Lifetime(formula, start, *_ending(function, start))
    for (_, before), (time, value) in itertools.pairwise(life.curve):
        if not 0 <= value <= before * (1 + _NOISE):
            raise _not_falling(time)
    return life


def natural_start(text: str) -> float:
    """Where the formula is 1, so that it can take over from R = 1; or 0 if there is no such place."""
    function = function_of(parse_formula(text))
    if abs(_opening(function, 0.0) - 1) > _NOISE or math.isnan(function(0.0)):
        for low, high in itertools.pairwise(_SCAN):
            if not function(low) <= 1 + _NOISE and function(high) <= 1 + _NOISE:
                root = positive_root(lambda time: -1 if function(time) < 1 else 1, low, high * (1 + 1e-6))
                return float(f"{root:.12g}")
        # It may only touch 1, as 1 − (1 − 1/t)² does.
        near = max((time for time in _SCAN if not math.isnan(function(time))), key=function, default=1)
        peak = float(f"{_lowest(lambda time: -function(time), near / 2, 2 * near):.6g}")
        # A flat top, as that of exp(−(t − 100)⁴), is 1 in floating point for some way around its true peak.
        written = [leaf.value for leaf in leaves(parse_formula(text).tree) if isinstance(leaf, Num)]
        tops = [time for time in written if near / 2 <= time <= 2 * near and function(time) >= function(peak)]
        peak = min(tops, key=lambda time: abs(time - peak), default=peak)
        if near > _SCAN[0] and abs(function(peak) - 1) <= _NOISE:
            return peak
    return 0.0


def _opening(function: Function, start: float) -> float:
    """The value at `start`, or else its limit there, as for 1 − exp(−1/t)."""
    value = function(start)
    return function(start * (1 + 1e-14) + 1e-14) if math.isnan(value) else value


def _not_falling(time: float) -> ValueError:
    return ValueError(f"must fall steadily from 1 to 0, as a survival function does, but does not near t = {time:.3g}.")


def _ending(function: Function, start: float) -> tuple[float, float]:
    """The end of life and the horizon. The formula may cross 0 there, stop having a value, or touch 0 and rise."""
    earlier, last, before = start, start, 1.0
    for time in (start + offset for offset in _SCAN if offset > 1e-12 * start):
        value = function(time)
        if value > before * (1 + _NOISE):
            lowest = _lowest(function, earlier, time)
            if function(lowest) > _NOISE:
                raise _not_falling(time)
            return lowest, lowest
        if not value > NEGLIGIBLE:
            edge = positive_root(lambda t: 1 if function(t) > NEGLIGIBLE else -1, max(last, 1e-200), time)
            near, nearer = function(edge - 1e-3 * (edge - start)), function(edge)
            if nearer < 10 * NEGLIGIBLE:
                return math.inf, edge
            if nearer > 0.9 * near:
                raise _not_falling(edge)
            return (float(f"{edge:.11g}"),) * 2
        earlier, last, before = last, time, value
    if before > 1e-3:
        raise ValueError(f"must fall to 0 as t grows, as a survival function does, but stays near {before:.3g}.")
    return math.inf, last


def _lowest(function: Function, low: float, high: float) -> float:
    """Where a function with one dip is lowest, by ternary search."""
    for _ in range(80):
        third = (high - low) / 3
        low, high = (low, high - third) if function(low + third) <= function(high - third) else (low + third, high)
    return float(f"{low:.11g}")
