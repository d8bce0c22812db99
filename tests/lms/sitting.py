"""A student who sits an exported exam: they have an answer in mind, and go only by the words on the screen."""

import functools
import math
import re
import unicodedata
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from reliexam.answer_keys.store import Keys
from reliexam.answers import Choice, Choices, Formula, Formulas, Interval, Matrix, StructureFunction
from reliexam.exam.drawing import draw_group
from reliexam.exam.roster import Roster
from reliexam.lms import blackboard, canvas, moodle_questions, qti21
from tests.lms.readers import read_blackboard, read_canvas, read_moodle, read_qti21
from tests.support import exam_of

FORMATS = {
    "moodle": (moodle_questions.write, read_moodle),
    "canvas": (canvas.write, read_canvas),
    "qti21": (qti21.write, read_qti21),
    "blackboard": (blackboard.write, read_blackboard),
}


def keys_of(exam, groups=1):
    roster = Roster.numbered(groups)
    variants = {group: draw_group(exam, (), {}, (group, {})) for group in roster.groups}
    return Keys(Path(), exam, roster, {group: group for group in roster.groups}, variants)


def question(**given):
    return {"type": "question", "given": {"text": "Well?"} | given}


def exported(to, *problems, **settings):
    """The output for one group, and its boxes as read back."""
    write, read = FORMATS[to]
    output = write(keys_of(exam_of(*problems, **settings)))
    return output, read(output.content)


def boxes_of(asked, part):
    boxes = [box for box in asked if box.part == part.label and box.credit]
    return [replace(box, siblings=len(boxes)) for box in boxes]


def credit(asked, part, value, kind=None):
    """The share of the part's points that this value earns; None if the boxes cannot take it."""
    boxes = boxes_of(asked, part)
    responses = [response(box, kind or part.kind, value) for box in boxes]
    if None in responses:
        return None
    return sum(box.points * box.credit(typed) for box, typed in zip(boxes, responses, strict=True)) / part.points


def response(box, kind, value):
    if box.options:
        ticks = {place for place, option in enumerate(box.options) if _ticks(option, kind, value)}
        return ticks or {place for place, option in enumerate(box.options) if option == "None of these"}
    try:
        cells = _at_point(box, kind, value) if isinstance(kind, Formula | Formulas) else kind.cells(value)
    except (ValueError, ArithmeticError):
        return None
    if "smallest to the largest" in box.prompt:
        cells = sorted(cells)
    if (
        not isinstance(kind, Interval | Matrix)
        and len(cells) != box.siblings
        and len(cells) != getattr(kind, "length", 0)
    ):
        return None
    cell = cells[place_of(box, kind)]
    return as_asked(box, cell) if math.isfinite(cell) else None


def place_of(box, kind):
    if entry := re.search(r"Row (\d+), column (\d+)", box.caption):
        return (int(entry[1]) - 1) * kind.columns + int(entry[2]) - 1
    if entry := re.search(r"(\d+)(?:st|nd|rd|th) (?:value|smallest)", box.caption):
        return int(entry[1]) - 1
    if "Largest" in box.caption:
        return box.siblings - 1
    if getattr(kind, "names", "") and kind.length > 1:
        return next(at for at in range(kind.length) if re.search(rf"{kind.name_of(at)}\b", box.caption))
    return int("Upper end" in box.caption or ("Bound" in box.caption and kind.sides == "upper"))


def as_asked(box, x):
    exact = 1 - Decimal(repr(x)) if "1 − your answer" in box.caption else Decimal(repr(x))
    power = re.search(r"× 10([⁰¹²³⁴-⁹]+)", box.caption)
    return float(exact.scaleb(int(unicodedata.normalize("NFKC", power[1])) if power else 0))


def stated_point(box):
    found = re.search(r"formula at [^=]+= ?([-\d.]+)(?: ?(?:\\times|×) ?10\D*?([-−⁻]?[\d⁰¹²³⁴-⁹]+))?", box.prompt)
    return float(unicodedata.normalize("NFKC", f"{found[1]}e{found[2] or 0}").replace("−", "-"))


def _at_point(box, kind, value):
    of, formulas = (kind.of, value) if isinstance(kind, Formulas) else (kind, [value])
    return [formula(**dict(of.constants), **{of.variable: stated_point(box)}) for formula in formulas]


def _ticks(option, kind, value):
    if option == "None of these":
        return False
    if isinstance(kind, Choice | Choices):
        key = kind.choices[ord(option[1]) - ord("A")][0]
        return key == value if isinstance(kind, Choice) else key in value
    numbers = tuple(map(int, re.findall(r"\d+", option)))
    if isinstance(kind, StructureFunction):
        return value(**{f"x{index}": state for index, state in enumerate(numbers, 1)}) == 1
    return numbers in value


@functools.cache
def final_exam(groups=2):
    """Three problems, of which the second and third use an answer from the first."""
    link = {"mttf": {"from": "life.mean"}}
    exam = exam_of(
        {"id": "life", "type": "weibull-fit", "points": 30, "parts": ["shape", "scale", "mean"], "working": 4},
        {"type": "lognormal-percentiles", "points": 7},
        {
            "type": "block-diagram",
            "points": 45,
            "parts": ["minimal_paths", "minimal_cuts", "path_reliabilities", "reliability_function", "reliability"],
            "given": link,
        },
        {"type": "markov-repair", "points": 25, "parts": ["diagram", "matrix", "availability"], "given": link},
    )
    return keys_of(exam, groups)
