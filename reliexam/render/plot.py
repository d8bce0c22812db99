"""Plots: blank plotting paper for a handout, and the same paper with data for a key or a report.

    time, failed = Axis("Time", 5, 30, "log", "h"), Axis("Fraction failed", scale="weibull")
    Plot("Weibull probability paper", time, failed)
    Plot("Weibull plot", time, failed, (Points(times, ranks, "Failures"), Line(ends, fitted, "Fit"), Guide(14, 0.632)))

They are written as SVG here, because a plotting library takes longer to import than a class's papers take to draw.
Take care that the limits of blank paper come from what the handout shows, never from an answer.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliexam.render.axes import CHARACTERISTIC, Axis, number, rule
from reliexam.render.drawing import Label, Point, circle, document, polyline, rectangle, spoken, text_width
from reliexam.render.text import Figure

Reader = Callable[[float], str]
_POINTS_TOLD_OF_A_CURVE = 12


class Stroke(NamedTuple):
    """Path data, and which of the template's styles and inks it is drawn in."""

    style: str
    path: str
    ink: int = 0


class Frame:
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
    """Pairs of values, from any sequences of numbers. Only a series with a `label` is in the legend.

    Values that a scale has no place for, such as 0 on a log axis, are left out.
    """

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


PAPER_SIZE = (450, 400)
PLOT_SIZE = (360, 240)
_TICK_SIZE = 8.5
_TEXT_SIZE = 9.5
_LEGEND_ROW = 13
_CATEGORY_LETTERS = 24


class _Legend(NamedTuple):
    marks: list[Stroke]
    labels: list[Label]
    height: float


@dataclass(frozen=True)
class Plot(Figure):
    """A plot of `series`, or plotting paper with a fine grid if there are none.

    `description` opens the alt text, which goes on to give the axes and the data. `size` is the width and height
    in pt, without the legend; that goes above the frame, where it cannot cover anything. `fine` asks for paper's
    grid under a series too, such as the diagonal of a blank TTT plot. `square` makes the frame as wide as it is high.
    """

    description: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    size: tuple[float, float] | None = None
    fine: bool = False
    square: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "series", tuple(self.series))

    @property
    def alt(self) -> str:
        sentences = [self.description.rstrip(". ")]
        for side, axis, limits in zip(("Horizontal", "Vertical"), (self.x, self.y), self._limits(), strict=True):
            scale = {"linear": "linear", "log": "logarithmic", "weibull": "Weibull probability"}[axis.scale]
            extent = f", {scale} scale from {' to '.join(map(axis.tick_text, limits))}"
            sentences.append(f"{side} axis: {spoken(axis.title)}{'' if axis.categories else extent}")
        sentences += [series.describe(_reader(self.x), _reader(self.y)) for series in self.series if series.x]
        return ". ".join(sentences) + "."

    def svg(self) -> str:
        paper = self.fine or not self.series
        width, height = self.size or (PAPER_SIZE if paper else PLOT_SIZE)
        x_limits, y_limits = self._limits()
        names = [_shorten(name) for name in self.x.categories]
        longest = max((text_width(name, _TICK_SIZE) for name in names), default=0)
        turned = (longest + 3) * len(names) > width - 70
        below = 22 + (longest if turned else 10)
        tall = height - 40
        up = rule(self.y, *y_limits, tall, 10 if self.y.scale == "weibull" else 18, paper)
        left = 23 + max((text_width(text, _TICK_SIZE) for _, text in up.ticks), default=0)
        room = 10 + max(text_width(number(limit, 3), _TICK_SIZE) + 4 for limit in x_limits)
        right = max(10, room / 2 - 3)
        wide = tall if self.square else width - left - right
        width = left + wide + right
        across = rule(self.x, *x_limits, wide, room, paper)
        inks = _inks(self.series)
        legend = self._legend(inks, left, width)
        frame = Frame(self.x, self.y, x_limits, y_limits, left, 8 + legend.height, wide, tall)

        labels = [
            Label(left + wide / 2, frame.bottom + below - 8, self.x.title, 10, scripts=True),
            Label(8, frame.top + tall / 2, self.y.title, 10, scripts=True, upright=False),
            *(Label(left - 4, frame.bottom - at, text, _TICK_SIZE, "end", True) for at, text in up.ticks),
            *legend.labels,
        ]
        stride = math.ceil(len(names) * _TICK_SIZE / wide) if turned else 1
        for at, text in across.ticks[::stride]:
            y, anchor = (frame.bottom + 4, "end") if turned else (frame.bottom + 9, "middle")
            labels.append(Label(left + at, y, _shorten(text), _TICK_SIZE, anchor, not names, not turned))
        marks = [mark for series, ink in zip(self.series, inks, strict=True) for mark in series.marks(frame, ink)]
        labels += self._guide_labels(frame)
        characteristic = self.y.scale == "weibull" and y_limits[0] < CHARACTERISTIC < y_limits[1]
        level = [frame.bottom - frame.place(x_limits[0], CHARACTERISTIC)[1]] if characteristic else []
        return document(
            "plot",
            width,
            frame.bottom + below,
            labels,
            paper=paper,
            frame=rectangle(left, frame.top, wide, tall),
            minor=_grid(frame, across.minor, up.minor),
            major=_grid(
                frame, [] if names else [at for at, _ in across.ticks], [at for at, t in up.ticks if t != "63.2"]
            ),
            reference=_grid(frame, [], level),
            marks=[mark for mark in marks + legend.marks if mark.path],
        )

    def _limits(self) -> tuple[Point, Point]:
        points = [point for series in self.series for point in series.extent()]
        return self.x.limits(x for x, _ in points), self.y.limits(y for _, y in points)

    def _legend(self, inks: Sequence[int], left: float, right: float) -> _Legend:
        marks, labels, x, y = [], [], left, 8.0
        for series, ink in zip(self.series, inks, strict=True):
            if not series.label or isinstance(series, Guide):
                continue
            wide = 22 + text_width(series.label, _TEXT_SIZE)
            if x > left and x + wide > right:
                x, y = left, y + _LEGEND_ROW
            sample = polyline([(x, y), (x + 18, y)])
            if isinstance(series, Points | Bars):
                sample = circle(x + 13, y, 2.2) if isinstance(series, Points) else rectangle(x + 6, y - 4, 12, 8)
            marks.append(Stroke(series.style, sample, ink))
            labels.append(Label(x + 22, y, series.label, _TEXT_SIZE, "start", True))
            x += wide + 10
        return _Legend(marks, labels, y + 2 if marks else 0)

    def _guide_labels(self, frame: Frame) -> Iterator[Label]:
        """Each guide's label, at the corner of its point that is clearest of the data and inside the frame."""
        guides = [series for series in self.series if isinstance(series, Guide) and series.label]
        if not guides:
            return
        taken = [point for series in self.series for point in _along(series.trace(frame))]
        for guide in guides:
            for x, y in filter(frame.holds, frame.places(guide.x, guide.y)):
                half = text_width(guide.label, _TEXT_SIZE) / 2
                spots = [(x + side * (half + 5), y + drop) for drop in (9, -9, 20, -20) for side in (1, -1)]
                costs = [
                    sum(abs(px - cx) < half + 2 and abs(py - cy) < 7 for px, py in taken)
                    + 1000 * (not frame.holds((cx - half, cy - 5)) or not frame.holds((cx + half, cy + 5)))
                    for cx, cy in spots
                ]
                cx, cy = spots[costs.index(min(costs))]
                taken += _along([(cx - half, cy), (cx + half, cy)])
                yield Label(cx, cy, guide.label, _TEXT_SIZE, scripts=True)


def _inks(series: Sequence[Series]) -> list[int]:
    """Counts within each family, so that the first points and the first line, which is their fit, match."""
    families = [Line if isinstance(one, Line) else type(one) for one in series]
    return [families[:i].count(family) for i, family in enumerate(families)]


def _along(corners: Sequence[Point]) -> Iterator[Point]:
    """Points a few pt apart along a line."""
    for (x0, y0), (x1, y1) in itertools.pairwise(corners):
        count = min(100, 1 + int(math.hypot(x1 - x0, y1 - y0) / 6))
        yield from ((x0 + (x1 - x0) * i / count, y0 + (y1 - y0) * i / count) for i in range(count))


def _grid(frame: Frame, across: Sequence[float], up: Sequence[float]) -> str:
    upright = [f"M{frame.left + at:.1f} {frame.top:.1f}v{frame.height:.1f}" for at in across]
    return "".join(upright + [f"M{frame.left:.1f} {frame.bottom - at:.1f}h{frame.width:.1f}" for at in up])


def _shorten(name: str) -> str:
    return name if len(name) <= _CATEGORY_LETTERS else name[: _CATEGORY_LETTERS - 1] + "…"


def _reader(axis: Axis) -> Callable[[float], str]:

    def read(value: float) -> str:
        if axis.categories and 0 <= round(value) < len(axis.categories):
            return axis.categories[round(value)]
        return f"{number(100 * value, 3)}%" if axis.scale == "weibull" else number(value, 4)

    return read
