"""Event trees, for barriers that are each called on only if the earlier ones fail."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from reliexam.render.axes import number
from reliexam.render.drawing import Label, circle, document, polyline, spoken, text_width
from reliexam.render.text import Figure

_SIZE = 9.5
_LINE = 11
_PITCH = 26
_ABOVE = 7
_PADDING = 12
_MARGIN = 4
_HEADING_LETTERS = 14


@dataclass(frozen=True)
class EventTreeDiagram(Figure):
    """The tree from an `event` of this `frequency`, through `barriers` that fail with these `probabilities`.

    Success branches upwards and ends the sequence. So the `outcomes`, which are frequencies in `unit`, are one for
    each barrier and a last one in which all fail.
    """

    event: str
    frequency: float
    barriers: Sequence[str]
    probabilities: Sequence[float]
    outcomes: Sequence[float]
    unit: str = "per year"

    def __post_init__(self) -> None:
        for name in ("barriers", "probabilities", "outcomes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if not len(self.barriers) == len(self.probabilities) == len(self.outcomes) - 1 > 0:
            raise ValueError("An event tree needs a probability for each barrier, and one more outcome than barriers.")

    @property
    def alt(self) -> str:
        *ends, last = (f"outcome {at} at {number(each, 4)} {self.unit}" for at, each in enumerate(self.outcomes, 1))
        forks = (
            f"{barrier} {works}, which ends in {end}, or {fails}"
            for barrier, (works, fails), end in zip(self.barriers, self._branches(), ends, strict=True)
        )
        start = f"{self.event}, {number(self.frequency)} {self.unit}"
        return spoken(f"Event tree. {start}. {'. If it fails: '.join(forks)}, which ends in {last}.")

    def svg(self) -> str:
        columns = [(f"{number(self.frequency)} {self.unit}",), *self._branches()]
        ends = [f"{place}: {number(outcome, 4)}" for place, outcome in enumerate(self.outcomes, 1)]
        names = (self.event, *self.barriers, f"Outcome: frequency {self.unit}")
        headings = [textwrap.wrap(name, _HEADING_LETTERS) for name in names]
        rule = _MARGIN + _LINE * max(map(len, headings)) + 3
        edges, labels = [float(_MARGIN)], []
        for lines, texts in zip(headings, [*columns, ends], strict=True):
            left = edges[-1] + _PADDING / 2
            edges.append(edges[-1] + _PADDING + max(text_width(text, _SIZE) for text in (*lines, *texts)))
            for above, line in enumerate(reversed(lines)):
                labels.append(Label(left, rule - 8 - _LINE * above, line, _SIZE, "start"))

        # Each fork lies midway between the outcome that it leads to and the next fork.
        rows = [rule + _PITCH * (place + 0.8) for place in range(len(ends))]
        stems = [rows[-1]]
        for row in reversed(rows[:-1]):
            stems.insert(0, (row + stems[0]) / 2)
        right = edges[-2]
        wires = [
            polyline([(edges[0], rule), (edges[-1], rule)]),
            polyline([(edges[0], stems[0]), (edges[1], stems[0])]),
        ]
        for place, x in enumerate(edges[1:-2]):
            fork = [(right, rows[place]), (x, rows[place]), (x, stems[place + 1]), (edges[place + 2], stems[place + 1])]
            wires.append(polyline(fork))
        for place, texts in enumerate(columns):
            levels = (rows[place - 1], stems[place]) if place else (stems[0],)
            for text, y in zip(texts, levels, strict=True):
                labels.append(Label(edges[place] + _PADDING / 2, y - _ABOVE, text, _SIZE, "start", True))
        labels += [Label(right + _PADDING / 2, y, end, _SIZE, "start", True) for end, y in zip(ends, rows, strict=True)]
        dots = "".join(circle(right, y, 1.8) for y in rows)
        width, height = edges[-1] + _MARGIN, rows[-1] + _ABOVE + _MARGIN
        return document("diagram", width, height, labels, wires="".join(wires), solid=dots)

    def _branches(self) -> list[tuple[str, str]]:
        return [(f"works ({number(1 - p)})", f"fails ({number(p)})") for p in self.probabilities]
