"""What a plot can show. Values that a scale has no place for, such as 0 on a log axis, are left out."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliexam.render.axes import Axis
from reliexam.render.drawing import Point, circle, polyline, rectangle, spoken

Reader = Callable[[float], str]
_POINTS_TOLD_OF_A_CURVE = 12


class Stroke(NamedTuple):
    """Path data, and which of the template's styles and inks it is drawn in."""

    style: str
    path: str
    ink: int = 0


class Frame:
    """The rectangle that data is drawn in."""

    def __init__(
        self, x: Axis, y: Axis, x_limits: Point, y_limits: Point, left: float, top: float, width: float, height: float
    ) -> None:
        self.x, self.y = x, y
        self.left, self.top, self.width, self.height = left, top, width, height
        self.right, self.bottom = left + width, top + height
        self._x0, x1 = map(x.straighten, x_limits)
        self._y0, y1 = map(y.straighten, y_limits)
        self._x_zoom, self._y_zoom = width / (x1 - self._x0), height / (y1 - self._y0)

    def place(self, x: float, y: float) -> Point:
        across, up = self.x.straighten(x) - self._x0, self.y.straighten(y) - self._y0
        return self.left + across * self._x_zoom, self.bottom - up * self._y_zoom

    def places(self, xs: Iterable[float], ys: Iterable[float]) -> list[Point]:
        return [self.place(x, y) for x, y in zip(xs, ys, strict=True) if self.x.shows(x) and self.y.shows(y)]

    def holds(self, point: Point) -> bool:
        return self.left - 0.01 <= point[0] <= self.right + 0.01 and self.top - 0.01 <= point[1] <= self.bottom + 0.01

    def clamp(self, point: Point) -> Point:
        return min(max(point[0], self.left), self.right), min(max(point[1], self.top), self.bottom)

    def clip(self, points: Sequence[Point]) -> str:
        """Path data for the part of a line that is inside. An SVG clip path would need an id unique to the page."""
        pieces: list[list[Point]] = []
        for (x0, y0), (x1, y1) in itertools.pairwise(points):
            enter, leave = 0.0, 1.0
            for start, run, low, high in ((x0, x1 - x0, self.left, self.right), (y0, y1 - y0, self.top, self.bottom)):
                if run:
                    first, last = sorted(((low - 0.01 - start) / run, (high + 0.01 - start) / run))
                    enter, leave = max(enter, first), min(leave, last)
                elif not low - 0.01 <= start <= high + 0.01:
                    leave = -1
            if enter <= leave:
                begin, end = ((x0 + (x1 - x0) * t, y0 + (y1 - y0) * t) for t in (enter, leave))
                if not pieces or math.dist(pieces[-1][-1], begin) > 0.01:
                    pieces.append([begin])
                pieces[-1].append(end)
        return "".join(map(polyline, pieces))


@dataclass(frozen=True)
class Series(ABC):
    """Pairs of values, from any sequences of numbers. Only a series with a `label` is in the legend."""

    x: Sequence[float]
    y: Sequence[float]
    label: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "x", tuple(map(float, self.x)))
        object.__setattr__(self, "y", tuple(map(float, self.y)))
        if len(self.x) != len(self.y):
            raise ValueError(f"A series has {len(self.x)} x values but {len(self.y)} y values.")

    @property
    @abstractmethod
    def style(self) -> str:
        """The name of its look in the template."""

    @abstractmethod
    def marks(self, frame: Frame, ink: int) -> list[Stroke]:
        """What draws it."""

    def extent(self) -> list[Point]:
        """The points that automatic limits must take in."""
        return list(zip(self.x, self.y, strict=True))

    def trace(self, frame: Frame) -> list[Point]:
        """Where it runs on the page."""
        return frame.places(self.x, self.y)

    def describe(self, x: Reader, y: Reader) -> str:
        kind = type(self).__name__
        pairs = ", ".join(f"({x(a)}, {y(b)})" for a, b in self._told() if math.isfinite(a) and math.isfinite(b))
        return f"{spoken(self.label)} ({kind.lower()}): {pairs}" if self.label else f"{kind}: {pairs}"

    def _told(self) -> list[Point]:
        return list(zip(self.x, self.y, strict=True))


@dataclass(frozen=True)
class Points(Series):
    """Dots. Make a second set `hollow`, so that the two differ in greyscale."""

    hollow: bool = False

    @property
    def style(self) -> str:
        return "hollow" if self.hollow else "points"

    def marks(self, frame: Frame, ink: int) -> list[Stroke]:
        return [Stroke(self.style, "".join(circle(x, y, 2.2) for x, y in filter(frame.holds, self.trace(frame))), ink)]


@dataclass(frozen=True)
class Line(Series):
    """Straight lines from point to point, cut off at the frame. About 60 points make a smooth curve."""

    dashed: bool = False

    @property
    def style(self) -> str:
        return "dashed" if self.dashed else "solid"

    def marks(self, frame: Frame, ink: int) -> list[Stroke]:
        return [Stroke(self.style, frame.clip(self.trace(frame)), ink)]

    def _told(self) -> list[Point]:
        points = super()._told()
        return points[: -1 : math.ceil(len(points) / _POINTS_TOLD_OF_A_CURVE)] + points[-1:]


@dataclass(frozen=True)
class Steps(Line):
    """A staircase: each y holds from its own x to the next. Repeat the last y to draw the last tread."""

    def trace(self, frame: Frame) -> list[Point]:
        points = super().trace(frame)
        return points[:1] + [p for (_, y0), (x1, y1) in itertools.pairwise(points) for p in ((x1, y0), (x1, y1))]

    def _told(self) -> list[Point]:
        return self.extent()


@dataclass(frozen=True)
class Bars(Series):
    """Bars of height y centred on x. For a histogram, give the bins' midpoints and their `width`."""

    width: float = 0.7

    @property
    def style(self) -> str:
        return "bars"

    def extent(self) -> list[Point]:
        half = self.width / 2
        return [corner for x, y in super().extent() for corner in ((x - half, 0), (x + half, y))]

    def marks(self, frame: Frame, ink: int) -> list[Stroke]:
        bars, half = [], self.width / 2
        for x, y in zip(self.x, self.y, strict=True):
            if y and len(top := frame.places((x - half, x + half), (y, y))) == 2:
                (left, level), (right, _) = map(frame.clamp, top)
                base = frame.clamp(frame.place(x, 0))[1] if frame.y.shows(0) else frame.bottom
                bars.append(rectangle(left, level, right - left, base - level))
        return [Stroke(self.style, "".join(bars), ink)]


class Guide(Series):
    """A marked point, with dotted lines to both axes and its `label` beside it."""

    def __init__(self, x: float, y: float, label: str = "") -> None:
        super().__init__((x,), (y,), label)

    @property
    def style(self) -> str:
        return "guide"

    def trace(self, frame: Frame) -> list[Point]:
        return [p for x, y in super().trace(frame) for p in ((frame.left, y), (x, y), (x, frame.bottom))]

    def marks(self, frame: Frame, ink: int) -> list[Stroke]:
        corners = self.trace(frame)
        dot = "".join(circle(x, y, 2.6) for x, y in filter(frame.holds, corners[1:2]))
        return [Stroke(self.style, frame.clip(corners)), Stroke("hollow", dot)]
