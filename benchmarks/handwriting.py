"""How many handwritten numbers are accepted without a person, rightly and wrongly. The scans are simulated.

    python benchmarks/handwriting.py [SHARE OF THE FULL RUN] [HALF OF THE DIGITS]

The reader's rules were set on half 0 of the digits, and the figures in the docs are for half 1.
"""

import io
import itertools
import random
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from reliexam.results.marks import is_plainly_right

sys.path.insert(0, str(Path(__file__).parent.parent))

import reliexam
from reliexam.answer_keys.prints import AnswerPlace, Rect
from reliexam.answer_keys.store import Keys
from reliexam.answers.scalars import Scalar
from reliexam.auditing.paperwork import DPI, Pen
from reliexam.auditing.students import written
from reliexam.scans.pictures import as_jpeg
from reliexam.scans.placing import PagePicture, snap
from reliexam.scans.reading import crop_of
from reliexam.scans.stray_ink import StrayInk
from reliexam.workers import Workers
from tests.scans.digits import real_digits

COUNTS = {"right": 1000, "known mistake": 1000, "one wrong character": 3000, "struck out": 1000}
BOX, PER_MM = Rect(10, 10, 74, 23), DPI / 25.4


def read(job):
    text, is_struck, half, seed = job
    rng, image = random.Random(seed), Image.new("L", (round(84 * PER_MM), round(33 * PER_MM)), 255)
    frame, pen = Rect(*(side * PER_MM for side in BOX)), Pen(rng, real_digits(rng, half))
    ImageDraw.Draw(image).rectangle(frame, outline=0, width=2)
    ink = pen.write(image, frame, text)
    for _ in range(is_struck * rng.choice([1, 1, 2])):
        start, end = rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.9)
        pen.stroke(
            image, ink, [(rng.uniform(-0.1, 0.15), start), (0.5, (start + end) / 2), (rng.uniform(0.85, 1.1), end)]
        )
    scale = rng.choice([0.75, 1, 1])
    image = image.filter(ImageFilter.BoxBlur(rng.uniform(0.3, 1))).resize([round(side * scale) for side in image.size])
    grainy = np.asarray(image) * rng.uniform(0.85, 1) + np.random.default_rng(seed).normal(0, 3, image.size[::-1])
    image = Image.open(io.BytesIO(as_jpeg(Image.fromarray(grainy.clip(0, 255).astype(np.uint8)), 60)))
    sheet, place = (
        PagePicture(image, np.diag([scale * PER_MM, scale * PER_MM, 1])),
        AnswerPlace("", (BOX,), BOX, BOX, has_numbers=True),
    )
    return crop_of(sheet, place, snap(sheet, place), StrayInk())


def bare(part, value):
    return written(part.kind, value, "point").split()[0].replace("e-0", "e-")


def miswritten(text, rng):
    """A character is changed, left out or put in."""
    at, new = rng.randrange(len(text)), rng.choice("0123456789")
    return text[:at] + rng.choice([new, new, new, "", new + text[at]]) + text[at + 1 :]


def cases(kind, keys, rng):
    parts = [
        p
        for group in keys.roster.groups
        for posed in keys.posed(group)
        for p in posed.parts
        if isinstance(p.kind, Scalar)
    ]
    while True:
        part = rng.choice(parts)
        text = rng.choice([bare(part, part.key.value), part.kind.text(part.key.value).split()[0]])
        if kind == "known mistake" and part.mistakes:
            text = bare(part, rng.choice(part.mistakes).target.value)
        elif kind == "one wrong character":
            text = miswritten(text, rng)
        if is_plainly_right(keys.exam, part, text) == (kind in ("right", "struck out")):
            yield part, text


def main(share=1.0, half=1):
    with tempfile.TemporaryDirectory() as scratch, Workers(None) as workers:
        exam, _ = reliexam.init(scratch)
        exam.write_text(re.sub(r"(?m)^seed = .*", 'seed = "handwriting"', exam.read_text("utf-8")), "utf-8")
        keys, rng = (
            Keys.load(reliexam.build(exam, Path(scratch, "out"), variants=60, formats=()).folder),
            random.Random(half),
        )
        for kind, count in COUNTS.items():
            chosen = list(itertools.islice(cases(kind, keys, rng), round(count * share)))
            jobs = [(text, kind == "struck out", int(half), rng.getrandbits(32)) for _, text in chosen]
            found = list(zip(chosen, workers.map(read, jobs, kind), strict=True))
            accepted = [
                (text, crop.text)
                for (part, text), crop in found
                if crop.reading and is_plainly_right(keys.exam, part, crop.text)
            ]
            exact = sum(crop.text == text for (_, text), crop in found)
            print(
                f"{kind}: {len(accepted)} of {len(found)} accepted; {exact} read exactly",
                accepted[:8] * (kind != "right"),
            )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
