"""A simulated student's pen and a simulated scanner, for the demo, the tests and the benchmark."""

import io
import itertools
import math
import random
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont

from reliexam.answer_keys.prints import AnswerPlace, Print, Rect
from reliexam.answers.fields import fields_for
from reliexam.answers.scalars import Scalar
from reliexam.exam.posed import Posed
from reliexam.expressions.notation import GREEK

Glyphs = Callable[[str, int], Image.Image | None]
"""A function that gives a character's ink, as white on black, for a height in pixels."""
DPI = 200
_PER_MM = DPI / 25.4
_TICK, _CROSS = [[(0.15, 0.5), (0.4, 0.8), (1.1, -0.05)]], [[(0.1, 0.1), (0.9, 0.9)], [(0.9, 0.1), (0.1, 0.9)]]
_STROKES = {
    "0": "5,0 1,2 0,6 2,10 5,9 6,5 5,0",
    "1": "1,2 3,0 3,10",
    "2": "0,2 2,0 5,1 5,4 0,10 6,10",
    "3": "0,1 3,0 5,2 2,4.5 6,7 4,10 0,9",
    "4": "4,0 0,7 7,7;5,3 5,10",
    "5": "6,0 1,0;1,0 0,4.5 4,4 6,7 4,10 0,9",
    "6": "5,0 1,3 0,8 3,10 6,8 4,5 0,7",
    "7": "0,0 6,0;6,0 2,10",
    "8": "3,4.5 0,2 3,0 6,2 3,4.5 0,8 3,10 6,8 3,4.5",
    "9": "6,2 3,0 0,2 2,5 6,2;6,2 5,10",
    ".": "0,9.4 0.3,9.8",
    ",": "1,9 0,12",
    "-": "0,5.5 4,5.3",
    "e": "0,7 5,6.5 3,4 0,6 1,10 5,9.5",
}
"""Lines on a grid that is 10 high."""


def blank_pages(pdf: Path) -> list[Image.Image]:
    import pypdfium2

    document = pypdfium2.PdfDocument(pdf.read_bytes())
    return [page.render(scale=DPI / 72, grayscale=True).to_pil().convert("L") for page in document]


def as_written(problems: Sequence[Posed], typed: Mapping[str, str]) -> dict[str, str]:
    """What goes in the boxes, by full name, for answers that are typed by label: bare numbers, and ticks."""
    written = {}
    for part in (part for posed in problems for part in posed.parts if typed.get(part.label)):
        kind, fields, text = part.kind, fields_for(part.kind, "point"), typed[part.label]
        if fields and fields.is_choice:
            text = fields.joined(re.findall(r"(?:^|; )([A-Z])\)", text) or [text])
        elif kind.numeric and (fields or isinstance(kind, Scalar)):
            reading = kind.read(text, "point")[0]
            cells = [f"{cell:.6g}".replace("e-0", "e-").replace("e+0", "e") for cell in kind.cells(reading.value)]
            text = fields.joined(cells) if fields else cells[0]
        written[part.full_name] = text
    return written


class Pen:
    def __init__(self, rng: random.Random, glyphs: Glyphs = lambda character, height: None) -> None:
        """Characters that `glyphs` lacks are drawn with a few strokes, or else printed."""
        self.rng, self._glyphs = rng, glyphs
        self._height, self._shade = rng.uniform(4.5, 6.5), rng.randint(10, 90)
        self._tick = rng.choice([_TICK, _CROSS])

    def fill_in(self, pages: Sequence[Image.Image], layout: Print, answers: Mapping[str, str]) -> None:
        """`answers` are by full name, each as the place's fields would join it."""
        for image, page in zip(pages, layout.pages, strict=True):
            for place in (each for each in page.places if answers.get(each.part)):
                self.answer(image, place, answers[place.part], image.width / layout.size[0])

    def answer(self, image: Image.Image, place: AnswerPlace, text: str, per_mm: float = _PER_MM) -> None:
        boxes = [Rect(*(side * per_mm for side in box)) for box in place.boxes or [place.shown]]
        values = place.fields.split(text) or [] if place.fields else [text]
        if place.fields and place.fields.is_choice:
            for letter in values:
                self.tick(image, boxes[place.fields.names.index(letter)])
        else:
            for box, value in zip(boxes, values, strict=True):
                self.write(image, box, value)

    def write(self, image: Image.Image, box: Rect, text: str) -> Rect:
        """`box` is in pixels, as is the extent of the ink, which is returned."""
        for name, letter in GREEK.items():
            text = text.replace(letter, name)
        height, (width, room) = round(self._height * _PER_MM), box.size
        line, x = Image.new("L", (height * (len(text) + 2), 2 * height)), 0
        for character in text:
            glyph = self._glyphs(character, height) or self._drawn(character, height)
            top = height // 3 + round(self.rng.gauss(0, height / 25))
            line.paste(255, (x, top), glyph)
            x += glyph.width + round(height * self.rng.uniform(0.1, 0.28))
        line = line.crop(line.getbbox() or (0, 0, 1, 1))
        line.thumbnail((width - 5 * _PER_MM, room - 4 * _PER_MM))
        line = line.rotate(self.rng.gauss(0, min(1.0, 200 / line.width)), Image.Resampling.BILINEAR, expand=True)
        left = box.left + 2 * _PER_MM + self.rng.random() * min(12 * _PER_MM, max(0, width - line.width - 4 * _PER_MM))
        top = round(box.top + min(room - line.height, 12 * _PER_MM) * self.rng.uniform(0.4, 0.6))
        image.paste(self._shade, (round(left), top), line)
        return Rect(left, top, left + line.width, top + line.height)

    def tick(self, image: Image.Image, box: Rect) -> None:
        for line in self._tick:
            self.stroke(image, box, line)

    def stroke(self, image: Image.Image, box: Rect, points: Sequence[tuple[float, float]]) -> None:
        """Through points that are given as shares of the box."""
        (width, height), shake = box.size, self.rng.gauss
        line = [(box.left + x * width + shake(0, 1.5), box.top + y * height + shake(0, 1.5)) for x, y in points]
        ImageDraw.Draw(image).line(line, self._shade, 3, "curve")

    def _drawn(self, character: str, height: int) -> Image.Image:
        scale, glyph = height / 3.6, Image.new("L", (4 * height, 4 * height))
        draw, slant = ImageDraw.Draw(glyph), self.rng.gauss(0.12, 0.05)
        for stroke in filter(None, _STROKES.get(character, "").split(";")):
            grid = [[float(n) + self.rng.gauss(0, 0.2) for n in point.split(",")] for point in stroke.split()]
            points = [((x + (12 - y) * slant + 1) * scale, (y + 0.5) * scale) for x, y in grid]
            for _ in range(0 if character in "147" else 2):  # Cutting the corners rounds them.
                cuts = [
                    (a + (c - a) * t, b + (d - b) * t)
                    for (a, b), (c, d) in itertools.pairwise(points)
                    for t in (0.25, 0.75)
                ]
                points = [points[0], *cuts, points[-1]]
            draw.line(points, 255, math.ceil(scale * (1.5 if character == "." else 0.9)), "curve")
        if character not in _STROKES:
            draw.text((scale, 10.5 * scale), character, 255, ImageFont.load_default(13 * scale), "ls")
        left, _, right, _ = glyph.getbbox() or (0, 0, height, 0)
        return glyph.crop((left, 0, right, glyph.height)).reduce(3)


def sketch(image: Image.Image, box: Rect, drawing: Image.Image) -> None:
    """Copy a figure into a box, which is in millimetres."""
    drawing = drawing.convert("L")
    drawing.thumbnail(tuple(side * _PER_MM for side in box.grown(-4).size))  # type: ignore[arg-type]
    left, top = (round((side + 4) * _PER_MM) for side in box[:2])
    image.paste(30, (left, top), ImageChops.invert(drawing))


def scanned(page: Image.Image, rng: random.Random, dpi: int = 200) -> Image.Image:
    """Skewed, shifted, blurred, grainy, and any way up."""
    shift = (rng.randint(-15, 15), rng.randint(-15, 15))
    image = page.rotate(rng.uniform(-1.5, 1.5), Image.Resampling.BILINEAR, translate=shift, fillcolor=235)
    image = image.filter(ImageFilter.BoxBlur(rng.uniform(0.3, 1)))
    image = image.resize((image.width * dpi // DPI, image.height * dpi // DPI), Image.Resampling.BILINEAR)
    return grainy(image, rng, rng.uniform(0.88, 1)).rotate(90 * rng.randrange(4), expand=True)


def torn(page: Image.Image, corners: Iterable[int]) -> Image.Image:
    """The page without these corners, which are numbered clockwise from the top left."""
    image, size = page.copy(), page.width / 5.2
    for corner in corners:
        x, y = (image.width * (corner in (1, 2)), image.height * (corner in (2, 3)))
        ImageDraw.Draw(image).polygon([(x, y), (abs(x - size), y), (x, abs(y - size))], 235)
    return image


def write_pdf(path: Path, pages: Iterable[Image.Image]) -> None:
    import pikepdf

    with pikepdf.new() as document:
        for image in pages:
            image.save(single := io.BytesIO(), "PDF", resolution=max(image.size) / 11.69, quality=60)
            document.pages.extend(pikepdf.open(single).pages)
        document.save(path, deterministic_id=True)


def grainy(image: Image.Image, rng: random.Random, light: "float | np.ndarray") -> Image.Image:
    grain = np.random.default_rng(rng.getrandbits(32)).integers(-5, 6, (image.height, image.width), np.int8)
    return Image.fromarray((np.asarray(image, np.float32) * light + grain).clip(0, 255).astype(np.uint8))
