"""Telling ink from paper, whatever the light."""

from typing import Any

import numpy as np
from PIL import Image
from scipy import ndimage

Array = np.ndarray[Any, Any]
PER_MM = 7
"""The pixels to a millimetre in all that is cut from a page."""
_PALEST = 0.11
"""The least darkness that may be pencil."""
_SPECK = 0.3
"""Dust covers fewer square millimetres than this."""


def darkness(image: Image.Image, per_mm: float = PER_MM) -> Array:
    """Darkness runs from 0 for the paper to 1 for black. What is dark for over a centimetre each way is shadow."""
    coarse = np.asarray(image.reduce(max(1, round(per_mm))))
    paper = Image.fromarray(ndimage.grey_closing(coarse, 11, mode="nearest")).resize(
        image.size, Image.Resampling.BILINEAR
    )
    dark: Array = 1 - (np.asarray(image, np.float32) + 1) / (np.asarray(paper, np.float32) + 1)
    return dark.clip(0, 1)


def inked(dark: Array, per_mm: float = PER_MM) -> Array:
    """Where there may be any ink, however pale."""
    labels, _ = ndimage.label(ndimage.uniform_filter(dark, 3) > _PALEST, np.ones((3, 3)))
    is_mark: Array = np.bincount(labels.ravel(), minlength=1) >= _SPECK * per_mm**2
    is_mark[0] = False
    found: Array = is_mark[labels]
    return found


def has_writing(dark: Array, least: float = 1, per_mm: float = PER_MM) -> bool:
    """`least` is in square millimetres."""
    return bool(dark.size and inked(dark, per_mm).sum() >= least * per_mm**2)


def is_blank(page: Image.Image) -> bool:
    """Apart from its edges, the holes for a binder, and dust."""
    small = page.reduce(factor) if (factor := max(page.size) // 1000) > 1 else page
    per_mm = max(small.size) / 297
    edge, dark = round(9 * per_mm), darkness(small, per_mm)
    labels, _ = ndimage.label(inked(dark[edge:-edge, edge:-edge], per_mm), np.ones((3, 3)))
    area = 0
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        mark = labels[rows, columns] == number
        is_near_edge = any(
            min(span.stop, size - span.start) < 14 * per_mm
            for span, size in zip((rows, columns), labels.shape, strict=True)
        )
        is_hole = is_near_edge and max(mark.shape) < 9 * per_mm and min(mark.shape) > 3 * per_mm and mark.mean() > 0.7
        area += 0 if is_hole or max(mark.shape) < 1.5 * per_mm else mark.sum()
    return bool(area < 4 * per_mm**2 and np.median(np.asarray(small)) > 100)


def is_black_and_white(page: Image.Image) -> bool:
    """Such a scan has lost any pale pencil. Its paper is pure white, with none of a grey scan's grain."""
    counts = page.histogram()
    return sum(counts[40:216]) < 0.1 * sum(counts[:40])
