"""State-transition diagrams of Markov models."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliexam.render.drawing import Label, circle, document, polyline, spoken, text_width
from reliexam.render.text import Figure

_RATE_SIZE = 10.5
_NOTE_SIZE = 8.5
_BEND = 0.3
"""The angle in radians between an arrow's ends and the straight line from state to state."""
_MARGIN = 5


class State(NamedTuple):
    """A circle with a short `name`, such as "2", over a `note`, such as "a down". Shaded if the system is `down`."""

    name: str
    note: str = ""
    down: bool = False


class Transition(NamedTuple):
    """An arrow between two states' names. The `rate` is text with `_` before a subscript: `2λ_b`, `λ_{12}`."""

    source: str
    target: str
    rate: str


@dataclass(frozen=True)
class StateDiagram(Figure):
    """States in columns from left to right, by the number of transitions that it takes to reach them from the first.

    So the four-state repair model is a diamond, and a birth-death chain is a row:

        StateDiagram([State("1", "both up"), State("2", "a down"), …], [Transition("1", "2", "λ_a"), …])
    """

    states: Sequence[State]
    transitions: Sequence[Transition]

    def __post_init__(self) -> None:
        object.__setattr__(self, "states", tuple(State(*state) for state in self.states))
        object.__setattr__(self, "transitions", tuple(Transition(*arrow) for arrow in self.transitions))
        names = {state.name for state in self.states}
        if not names or len(names) < len(self.states):
            raise ValueError("A state diagram needs at least one state, and a different name for each.")
        for source, target, _ in self.transitions:
            if source == target or not {source, target} <= names:
                raise ValueError(f"The transition from '{source}' to '{target}' must join two different states.")

    @property
    def alt(self) -> str:
        states = "; ".join(
            ", ".join(filter(None, [spoken(name), spoken(note), "system down" if down else ""]))
            for name, note, down in self.states
        )
        arrows = "; ".join(spoken(f"{source} to {target} at rate {rate}") for source, target, rate in self.transitions)
        return f"State diagram. States: {states}. Transitions: {arrows or 'none'}."

    def svg(self) -> str:
        # Points are complex numbers here, which makes turning a direction a product.
        radius = round(max(18, *(text_width(state.note, _NOTE_SIZE) / 2 + 7 for state in self.states)))
        centres = self._centres(radius)
        curves, labels = [], []
        for source, target, rate in self.transitions:
            a, b = centres[source], centres[target]
            ahead = (b - a) / abs(b - a)
            blocked = any(_near(c, a, b, radius) for c in centres.values() if c not in (a, b))
            turn = cmath.rect(1, -(0.9 if blocked else _BEND))
            start, tip = a + radius * ahead * turn, b - radius * ahead / turn
            control = (start + tip) / 2 - 1j * ahead * abs(tip - start) / 2 * math.tan(-cmath.phase(turn))
            curves.append((start, control, tip))
            clear = 3 + abs(ahead.imag) * text_width(rate, _RATE_SIZE) / 2 + abs(ahead.real) * 6
            spot = (start + 2 * control + tip) / 4 - 1j * ahead * clear
            labels.append(Label(spot.real, spot.imag, rate, _RATE_SIZE, scripts=True))
        for name, note, _ in self.states:
            x, y = centres[name].real, centres[name].imag
            labels.append(Label(x, y - 7 if note else y, name, 12, scripts=True))
            labels += [Label(x, y + 6, note, _NOTE_SIZE, scripts=True)] if note else []

        boxes = [(c, complex(radius, radius)) for c in centres.values()]
        boxes += [(complex(t.x, t.y), complex(text_width(t.text, t.size) / 2, 7)) for t in labels]
        corners = [middle + sign * half for middle, half in boxes for sign in (-1, 1)]
        origin = complex(min(c.real for c in corners) - _MARGIN, min(c.imag for c in corners) - _MARGIN)
        wires, heads = [], []
        for curve in curves:
            start, control, tip = (point - origin for point in curve)
            back = 7 * (control - tip) / abs(control - tip)
            end = tip + back / 2
            wires.append("M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(*_xy(start), *_xy(control), *_xy(end)))
            heads.append(polyline(map(_xy, (tip, tip + back * (1 + 0.36j), tip + back * (1 - 0.36j)))) + "z")
        discs = [(state.down, circle(*_xy(centres[state.name] - origin), radius)) for state in self.states]
        return document(
            "diagram",
            max(c.real for c in corners) - origin.real + _MARGIN,
            max(c.imag for c in corners) - origin.imag + _MARGIN,
            [label._replace(x=label.x - origin.real, y=label.y - origin.imag) for label in labels],
            wires="".join(wires),
            outlines="".join(disc for down, disc in discs if not down),
            shaded="".join(disc for down, disc in discs if down),
            solid="".join(heads),
        )

    def _centres(self, radius: float) -> dict[str, complex]:
        depth = {self.states[0].name: 0}
        queue = list(depth)
        for here in queue:
            for source, target, _ in self.transitions:
                if source == here and target not in depth:
                    depth[target] = depth[here] + 1
                    queue.append(target)
        columns: dict[int, list[str]] = {}
        for state in self.states:
            columns.setdefault(depth.get(state.name, max(depth.values()) + 1), []).append(state.name)
        widest = max((text_width(arrow.rate, _RATE_SIZE) for arrow in self.transitions), default=0)
        across, down = 2 * radius + 50 + widest, 2 * radius + 70
        return {
            name: complex(column * across, (row - (len(names) - 1) / 2) * down)
            for column, names in columns.items()
            for row, name in enumerate(names)
        }


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _near(point: complex, start: complex, end: complex, distance: float) -> bool:
    relative = (point - start) / (end - start)
    return 0 < relative.real < 1 and abs(relative.imag * (end - start)) < distance
