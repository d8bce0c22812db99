"""Fault trees, with the standard gate symbols."""

from collections.abc import Sequence
from dataclasses import dataclass

from reliexam.render.drawing import Label, Point, circle, document, polyline, rectangle, spoken, text_width
from reliexam.render.text import Figure
from reliexam.solvers.systems import SERIES, System, Tree, leaves

_RADIUS = 11
_PITCH = 38
_GATE_HEIGHT = 28
_DROP = 10
_BOX_HEIGHT = 20
_MARGIN = 4


@dataclass(frozen=True)
class FaultTreeDiagram(Figure):
    """The tree for a `structure` such as `(1 | 2) & (1 | 3)`, in which & is an AND gate and | an OR gate.

    Basic events are circles, and a repeated event is drawn wherever it appears. `labels` has a text of two or three
    characters for each event, such as `E_1`, in place of its number. `top` is written in the top event's box.
    """

    structure: str
    labels: Sequence[str] | None = None
    top: str = "Top event"

    def __post_init__(self) -> None:
        n = System.from_structure(self.structure).n
        if self.labels is not None:
            object.__setattr__(self, "labels", tuple(self.labels))
            if len(self.labels) != n:
                raise ValueError(f"{n} basic events need {n} labels, not {len(self.labels)}.")

    @property
    def alt(self) -> str:
        return f"Fault tree. {self.top}: {self._words(System.from_structure(self.structure).arrangement)}."

    def svg(self) -> str:
        tree = System.from_structure(self.structure).arrangement
        wires: list[str] = []
        outlines: list[str] = []
        labels: list[Label] = []

        def draw(tree: Tree, left: float, y: float) -> Point:
            """Draws a subtree with its top at `y`, and returns that top."""
            if isinstance(tree, int):
                x = left + _PITCH / 2
                outlines.append(circle(x, y + _RADIUS, _RADIUS))
                labels.append(Label(x, y + _RADIUS, self._name(tree), 10.5, scripts=True))
                return x, y
            bus, inputs = y + _GATE_HEIGHT + _DROP, []
            for part in tree.parts:
                inputs.append(draw(part, left, bus + _DROP))
                left += _PITCH * len(leaves(part))
            x = (inputs[0][0] + inputs[-1][0]) / 2
            x = next((other for other, _ in inputs if abs(other - x) < _PITCH / 3), x)
            wires.extend(polyline([(top[0], bus), top]) for top in inputs)
            wires.extend([polyline([(x, y), (x, bus)]), polyline([(inputs[0][0], bus), (inputs[-1][0], bus)])])
            outlines.append(_gate(tree.kind, x, y))
            labels.append(Label(x, y + (17 if tree.kind == SERIES else 14), "AND" if tree.kind == SERIES else "OR", 8))
            return x, y

        box = text_width(self.top, 10) + 14
        side = _MARGIN + max(0, box - _PITCH) / 2
        x, y = draw(tree, side, _MARGIN + _BOX_HEIGHT + _DROP)
        wires.append(polyline([(x, _MARGIN), (x, y)]))
        outlines.append(rectangle(x - box / 2, _MARGIN, box, _BOX_HEIGHT))
        labels.append(Label(x, _MARGIN + _BOX_HEIGHT / 2, self.top))
        width, height = 2 * side + _PITCH * len(leaves(tree)), max(label.y for label in labels) + _RADIUS + _MARGIN
        return document("diagram", width, height, labels, wires="".join(wires), outlines="".join(outlines))

    def _name(self, event: int) -> str:
        return str(event) if self.labels is None else self.labels[event - 1]

    def _words(self, tree: Tree) -> str:
        if isinstance(tree, int):
            return f"event {spoken(self._name(tree))}"
        return f"{'AND' if tree.kind == SERIES else 'OR'} gate of ({', '.join(map(self._words, tree.parts))})"


def _gate(kind: str, x: float, top: float) -> str:
    """AND is a dome on a flat base; OR is a pointed shield on a hollow one."""
    outline = "v-14a14 14 0 0 1 28 0v14z" if kind == SERIES else "c0 -14 4 -22 14 -28c10 6 14 14 14 28q-14 -11 -28 0z"
    return f"M{x - 14:.1f} {top + _GATE_HEIGHT:.1f}{outline}"
