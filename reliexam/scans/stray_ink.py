"""Ink that is outside the boxes: working, or an answer in the wrong place."""

import base64
import io
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from reliexam.answer_keys.prints import AnswerPlace, Page, Rect
from reliexam.scans.ink import Array, inked
from reliexam.scans.placing import PagePicture

_PER_MM = 4
_OFF, _CURL, _STRIP = 1, 3, 30
"""In millimetres: how far print may be from its place in a strip, how far a strip may be, and a strip's width."""


class StrayInk(NamedTuple):
    has_any: bool = False
    is_near: bool = False


def _without(ink: Array, printed: Array) -> Array:
    """A page curls, so the print is fitted to each strip by itself."""
    reach, left = _CURL * _PER_MM, ink.copy()
    padded, steps = np.pad(printed, reach), sorted(range(0, 2 * reach + 1, _PER_MM), key=lambda step: abs(step - reach))
    for start in range(0, ink.shape[1], _STRIP * _PER_MM):
        rows, columns = np.nonzero(ink[:, start : start + _STRIP * _PER_MM])
        fits = (padded[rows + y, columns + start + x] for y in steps for x in steps)
        left[rows, columns + start] = ~max(fits, key=np.count_nonzero)
    return left


def stray_ink(sheet: PagePicture, page: Page, width: float, place: AnswerPlace, shift: tuple[float, float]) -> StrayInk:
    """`shift` is how far the place lies from where the codes put it."""
    room, ink = place.room, inked(sheet.dark(place.room.moved(*shift), _PER_MM), _PER_MM)

    def within(rect: Rect) -> Array:
        mask = np.zeros_like(ink)
        left, top, right, bottom = (max(0, round(side * _PER_MM)) for side in rect.moved(-room.left, -room.top))
        mask[top:bottom, left:right] = True
        return mask

    if page.printed:
        with Image.open(io.BytesIO(base64.b64decode(page.printed)), formats=["PNG"]) as printed:
            extent = [side * printed.width / width for side in room]
            there = np.asarray(printed.transform(ink.shape[::-1], Image.Transform.EXTENT, extent))
        ink = _without(ink, ndimage.maximum_filter(there, 2 * _OFF * _PER_MM + 1))
    is_ticked = place.fields and place.fields.is_choice
    for box in place.boxes:
        ink &= ~within(box.grown(2.6 if is_ticked else 1.2))  # A tick may overshoot.
    around = Rect.around(*place.boxes or [place.shown])
    near = Rect(room.left, around.top - 3, room.right, around.bottom + 3)
    near = near if is_ticked else Rect(around.left - 12, around.top - 3, room.right, around.bottom + 6)
    return StrayInk(*(bool(each.sum() > least * _PER_MM**2) for each, least in ((ink, 2.5), (ink & within(near), 1.5))))
