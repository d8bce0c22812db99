"""Where the printed boxes are in a picture of a page: roughly from its codes, and then exactly from their frames."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from reliexam.answer_keys.prints import AnswerPlace, Rect
from reliexam.scans.codes import Found
from reliexam.scans.ink import PER_MM, Array, darkness
from reliexam.scans.pictures import Quad, cut

_REACH = 3.6
"""How far a frame may be from where the codes put it, in millimetres. It is under half the way to the next box."""
_SLACK = 1.2
"""And how far each side of it may be from where the other sides put it."""
_SEEN = 0.7
"""The share of each side that must be found."""


@dataclass(frozen=True)
class PagePicture:
    """A picture, with the homography that leads to it from millimetres on the page."""

    image: Image.Image
    matrix: Array

    def quad(self, rect: Rect) -> Quad:
        return tuple(round(float(each), 1) for each in _mapped(self.matrix, np.array(rect.corners)).ravel())

    def dark(self, rect: Rect, per_mm: int = PER_MM) -> Array:
        width, height = (round(side * per_mm) for side in rect.size)
        return darkness(cut(self.image, self.quad(rect), (width, height)), per_mm)


class Snapped(NamedTuple):
    """A place whose frames were found."""

    shift: tuple[float, float]
    dark: Array
    """Of the boxes and the paper around them."""
    boxes: list[tuple[int, int, int, int]]
    """The left, top, right and bottom of each frame in `dark`."""


def best_fit(
    image: Image.Image, codes: Found, size: tuple[float, float], places: Sequence[AnswerPlace]
) -> tuple[PagePicture, list[Snapped | None]]:
    """Of the ways in which the page may lie, the first that finds the most frames."""
    fits = []
    for sheet in _sheets(image, codes, size, places):
        fits.append((sheet, [snap(sheet, place) if place.boxes else None for place in places]))
        if all(found or not place.boxes for found, place in zip(fits[-1][1], places, strict=True)):
            break
    return max(fits, key=lambda fit: sum(map(bool, fit[1])))


def _sheets(
    image: Image.Image, codes: Found, size: tuple[float, float], places: Sequence[AnswerPlace]
) -> Iterator[PagePicture]:
    printed = np.array([corner for code in codes for corner in code.rect(size).corners])
    seen = np.array([corner for corners in codes.values() for corner in corners])
    if len(codes) > 2:
        yield PagePicture(image, _homography(printed, seen))
    yield PagePicture(image, similar := _similarity(printed, seen))
    if len(codes) == 2:
        yield PagePicture(image, _homography(printed, seen))
    if len(codes) < 3:
        yield PagePicture(image, _adjusted(image, similar, printed.mean(axis=0), places))


def _mapped(matrix: Array, points: Array) -> Array:
    mapped: Array = points @ matrix[..., :2].swapaxes(-1, -2) + matrix[..., None, :, 2]
    return mapped[..., :2] / mapped[..., 2:]


def _homography(printed: Array, seen: Array) -> Array:
    (x, y), (u, v), one, zero = printed.T, seen.T, np.ones(len(seen)), np.zeros(len(seen))
    rows = np.hstack([[x, y, one, zero, zero, zero, -u * x, -u * y], [zero, zero, zero, x, y, one, -v * x, -v * y]]).T
    return np.append(np.linalg.lstsq(rows, np.hstack([u, v]), rcond=None)[0], 1).reshape(3, 3)


def _similarity(printed: Array, seen: Array) -> Array:
    return _as_matrix(*np.polyfit(printed @ [1, 1j], seen @ [1, 1j], 1))


def _as_matrix(turn: complex, shift: complex) -> Array:
    return np.array([[turn.real, -turn.imag, shift.real], [turn.imag, turn.real, shift.imag], [0, 0, 1]])


def _adjusted(image: Image.Image, matrix: Array, pivot: Array, places: Sequence[AnswerPlace]) -> Array:
    """One small code gives the scale and the angle only roughly. These are the ones that put the frames on ink."""
    sides = [
        pair for place in places for box in place.boxes for pair in itertools.pairwise([*box.corners, box.corners[0]])
    ]
    points = np.vstack([np.linspace(start, end, 8) for start, end in sides])
    per_mm, centre = float(np.hypot(*matrix[:2, 0])), complex(*pivot)
    dark = darkness(image, per_mm)
    steps = np.arange(-0.04, 0.04, 0.002)
    turns = (1 + steps[:, None] + 1j * steps).ravel()
    tried = matrix @ np.array([_as_matrix(turn, centre * (1 - turn)) for turn in turns])
    x, y = np.moveaxis(_mapped(tried, points).round().astype(int), -1, 0)
    lines = ndimage.maximum_filter(dark, max(3, round(per_mm))) > 0.25
    best: Array = tried[lines[y.clip(0, len(dark) - 1), x.clip(0, dark.shape[1] - 1)].sum(axis=1).argmax()]
    return best


def snap(sheet: PagePicture, place: AnswerPlace) -> Snapped | None:
    """None unless every side of every frame is there."""
    area, reach = Rect.around(*place.boxes).grown(_REACH + _SLACK + 2), round(_REACH * PER_MM)
    dark = sheet.dark(area)
    line = np.minimum(dark / 0.22, 1)
    wide = ndimage.maximum_filter(line > 0.8, 5).astype(np.float32)  # A side may slant or bow a little.
    boxes = [[round(side * PER_MM) for side in box.moved(-area.left, -area.top)] for box in place.boxes]
    along, down = (np.cumsum(wide + 0.3 * line, axis=axis) for axis in (1, 0))
    dy, dx = np.ogrid[-reach : reach + 1, -reach : reach + 1]
    score = sum(
        sum((along[y + dy, right + dx] - along[y + dy, left + dx]) / (right - left) for y in (top, bottom))
        + sum((down[bottom + dy, x + dx] - down[top + dy, x + dx]) / (bottom - top) for x in (left, right))
        for left, top, right, bottom in boxes
    )
    y, x = (int(each) - reach for each in np.unravel_index(np.argmax(score), np.shape(score)))
    found = []
    for left, top, right, bottom in (np.add(box, (x, y, x, y)) for box in boxes):
        sides = [
            _side(wide.T[:, top:bottom], line.T[:, top:bottom], left),
            _side(wide[:, left:right], line[:, left:right], top),
            _side(wide.T[:, top:bottom], line.T[:, top:bottom], right),
            _side(wide[:, left:right], line[:, left:right], bottom),
        ]
        if not all(sides):
            return None
        found.append((sides[0], sides[1], sides[2], sides[3]))
    return Snapped((x / PER_MM, y / PER_MM), dark, found)


def _side(wide: Array, line: Array, expected: int) -> int:
    """The row near that one which a line runs along, or 0."""
    rows = np.arange(expected - round(_SLACK * PER_MM), expected + round(_SLACK * PER_MM) + 1)
    seen = wide[rows].mean(axis=1)
    best = np.argmax(seen + 0.3 * line[rows].mean(axis=1) - 0.02 * abs(rows - expected))
    return int(rows[best]) if seen[best] >= _SEEN else 0
