"""Where the printed boxes are in a picture of a page: roughly from the codes in its corners, then exactly."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import zxingcpp
from PIL import Image, ImageFilter, ImageOps
from scipy import ndimage

from reliexam.answer_keys.prints import AnswerPlace, Code, Rect
from reliexam.scans.ink import PER_MM, Array, darkness
from reliexam.scans.pictures import Quad, cut

Point = tuple[float, float]
Found = dict[Code, list[Point]]
"""The corners of each, clockwise from its own top left."""
_Window = tuple[int, int, int, int]


def find_codes(image: Image.Image) -> Found:
    """It looks where a scanner puts them, and only then harder, and everywhere."""
    found: Found = {}
    side = min(image.size)
    for windows, scale in ((_corners(image, side // 6), 1), (_corners(image, side // 5), 2), (_tiles(image), 1)):
        for left, top, right, bottom in windows:
            if (
                not any(left < x < right and top < y < bottom for (x, y), *_ in found.values())
                or right - left > side / 4
            ):
                for code, points in _read(image.crop((left, top, right, bottom)), scale):
                    found.setdefault(code, [(left + x, top + y) for x, y in points])
        if len(found) >= 4 and len({code[:2] for code in found}) == 1:
            break
    return found


def _corners(image: Image.Image, size: int) -> list[_Window]:
    return [(x, y, x + size, y + size) for x in (0, image.width - size) for y in (0, image.height - size)]


def _tiles(image: Image.Image) -> list[_Window]:
    """The tiles overlap by more than a code's width."""
    size, step = round(0.36 * min(image.size)), max(1, round(0.25 * min(image.size)))
    lefts, tops = ([*range(0, side - size, step), side - size] for side in image.size)
    return [(x, y, x + size, y + size) for x in lefts[:12] for y in tops[:12]]


def _read(window: Image.Image, scale: int) -> Iterator[tuple[Code, list[Point]]]:
    if scale > 1:
        window = window.resize((window.width * scale, window.height * scale), Image.Resampling.BICUBIC)
        window = ImageOps.autocontrast(window.filter(ImageFilter.UnsharpMask(4, 120, 0)))
    for each in zxingcpp.read_barcodes(window, formats=zxingcpp.BarcodeFormat.DataMatrix, try_invert=False):  # type: ignore[arg-type]
        if code := Code.read(each.text):
            at = each.position
            yield (
                code,
                [(p.x / scale, p.y / scale) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left)],
            )


_REACH = 3.6
"""How far a frame may be from where the codes put it, in millimetres. It is under half the way to the next box."""
_SLACK = 1.2
"""How far each side of a box may be from where the other sides put it."""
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
    shift: tuple[float, float]
    dark: Array
    boxes: list[tuple[int, int, int, int]]
    """The left, top, right and bottom of each frame in `dark`."""


def best_fit(
    image: Image.Image, codes: Found, size: tuple[float, float], places: Sequence[AnswerPlace]
) -> tuple[PagePicture, list[Snapped | None]]:
    """Of the ways in which the page may lie, this gives the first that finds the most frames."""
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
    """It gives None unless every side of every frame is there."""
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
