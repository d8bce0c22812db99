"""What every figure is drawn with: labels, lines and the page. Lengths are in pt, and y grows downwards."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reliexam.templates import environment

MAX_WIDTH = 450
"""The width of a paper's text. A wider drawing is scaled down to it."""
MAX_HEIGHT = 600

Point = tuple[float, float]

_SCRIPT = re.compile(r"([_^])(?:\{([^}]*)\}|(\w))")
_SCRIPT_SHIFT = {"_": 0.25, "^": -0.38}


class Run(NamedTuple):
    """A stretch of a label at one height. `shift` moves the baseline from where the previous stretch left it."""

    text: str
    shift: float
    small: bool


class Label(NamedTuple):
    """Text centred vertically on `y`. With `scripts`, `λ_a` and `10^{-3}` get real subscripts and superscripts."""

    x: float
    y: float
    text: str
    size: float = 10
    anchor: str = "middle"
    scripts: bool = False
    upright: bool = True

    @property
    def runs(self) -> list[Run]:
        if not self.scripts:
            return [Run(self.text, 0, False)]
        runs, start, level = [], 0, 0.0
        for match in _SCRIPT.finditer(self.text):
            if match.start() > start:
                runs.append(Run(self.text[start : match.start()], -level, False))
                level = 0
            target = round(_SCRIPT_SHIFT[match[1]] * self.size, 1)
            runs.append(Run(match[2] or match[3] or "", target - level, True))
            start, level = match.end(), target
        if start < len(self.text):
            runs.append(Run(self.text[start:], -level, False))
        return runs


def spoken(text: str) -> str:
    """A label for alt text: `λ_a` becomes `λa`."""
    return _SCRIPT.sub(lambda match: match[0] if match[1] == "^" else match[2] or match[3] or "", text)


def text_width(text: str, size: float) -> float:
    """A generous estimate, since the reader's font is not known."""
    return size * sum(0.3 if c in " .,:;()iljtf" else 0.7 if c.isupper() else 0.53 for c in spoken(text))


def polyline(points: Iterable[Point]) -> str:
    """Path data for straight lines through the points."""
    joined = "L".join(f"{x:.1f} {y:.1f}" for x, y in points)
    return f"M{joined}" if joined else ""


def rectangle(x: float, y: float, width: float, height: float) -> str:
    return f"M{x:.1f} {y:.1f}h{width:.1f}v{height:.1f}h{-width:.1f}z"


def circle(x: float, y: float, radius: float) -> str:
    arc = f"a{radius} {radius} 0 1 0"
    return f"M{x - radius:.1f} {y:.1f}{arc} {2 * radius} 0{arc} {-2 * radius} 0z"


def document(template: str, width: float, height: float, labels: Sequence[Label], **shapes: object) -> str:
    """A standalone SVG document from `templates/figures/<template>.svg.j2`."""
    zoom = min(1, MAX_WIDTH / width, MAX_HEIGHT / height)
    page = environment().get_template(f"figures/{template}.svg.j2")
    shapes = {"outlines": "", "shaded": "", "solid": "", **shapes}
    return page.render(width=round(width, 1), height=round(height, 1), zoom=zoom, labels=labels, **shapes)
