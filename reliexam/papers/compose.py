"""From a group's posed problems to what a layout prints."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any, Literal

from reliexam.answers import Formula, Formulas, Interval, Matrix, Numbers, Sets, StructureFunction
from reliexam.answers.fields import fields_for
from reliexam.answers.kind import DecimalMark, Kind, Range, Target
from reliexam.answers.numeric import Numeric
from reliexam.answers.scalars import Scalar
from reliexam.answers.separators import with_mark
from reliexam.authoring.problem import WORKING
from reliexam.exam.access import access_code
from reliexam.exam.plan import Exam
from reliexam.exam.posed import PosedPart, as_marked
from reliexam.exam.texts import Texts, instructions
from reliexam.papers.view import MistakeNote, PaperView, PartView, ProblemView, Solution, Writing
from reliexam.render.plot import Plot
from reliexam.render.text import Text, escape, without_figures

_LONGEST_MISTAKE = 200
"""A value with more characters than this, such as a list of dozens of sets, tells a marker nothing."""


def compose(
    exam: Exam,
    group: str,
    members: Sequence[str],
    problems: Sequence[Texts],
    *,
    is_key: bool,
    for_pen: bool = False,
    is_short: bool = False,
) -> PaperView:
    """The group's paper, or its key. Both can share the same `Texts`."""
    file = exam.file
    is_short = is_short and is_key
    tables = (table for plan in exam.problems.values() for table in plan.type.tables)
    return PaperView(
        title=file.title,
        group=group,
        members=tuple(members),
        problems=tuple(
            _in_short(texts) if is_short else problem_view(texts, is_key=is_key, for_pen=for_pen) for texts in problems
        ),
        is_key=is_key,
        course=file.course,
        date=file.date,
        duration=file.duration,
        instructions=Text() if is_short else instructions(exam),
        access_code="" if file.sitting == "paper" else access_code(file.seed, group),
        size=file.paper,
        decimal=file.decimal or "point",
        tables=tuple(dict.fromkeys(tables)) if file.tables and not is_key else (),
        is_for_pen=for_pen,
        is_short=is_short,
    )


def problem_view(texts: Texts, *, is_key: bool, for_pen: bool = False) -> ProblemView:
    posed = texts.posed
    parts = tuple(_part_view(texts, part, is_key, for_pen) for part in posed.parts)
    return ProblemView(posed.plan.number, texts.title(), posed.plan.points, texts.statement(), parts, posed.plan.id)


def _in_short(texts: Texts) -> ProblemView:
    def view(part: PosedPart) -> PartView:
        if part.kind.manual:
            return _part_view(texts, part, is_key=True, for_pen=False)
        answer = Solution(Text(), texts.answer(part, part.key.value), _accepted(texts, part), Text(), ())
        return PartView(part.label, part.points, Text(), "", (), "none", answer, part.full_name)

    plan = texts.posed.plan
    return ProblemView(plan.number, texts.title(), plan.points, Text(), tuple(map(view, texts.posed.parts)), plan.id)


def solution(texts: Texts, part: PosedPart) -> Solution:
    known = as_marked(texts.exam, part).mistakes
    notes = tuple(MistakeNote(_mistaken(texts, part, m.target.value), m.feedback, m.credit) for m in known)
    answer = texts.answer(part, part.key.value)
    return Solution(texts.solution(part), answer, _accepted(texts, part), texts.rubric(part), notes)


def _accepted(texts: Texts, part: PosedPart) -> str:
    accepted = accepted_in_words(part.kind, part.key, texts.decimal)
    if part.fallback and part.kind.numeric:
        accepted += f"; from the fallback, {part.kind.text(part.fallback.value, texts.decimal)}"
    return accepted


def _mistaken(texts: Texts, part: PosedPart, value: object) -> Text:
    if isinstance(part.kind, Matrix):
        return Text(escape(first_difference(part.kind, value, part.key, texts.decimal)))
    answer = texts.answer(part, value)
    return Text() if isinstance(part.kind, Sets) and len(answer.markdown) > _LONGEST_MISTAKE else answer


def _part_view(texts: Texts, part: PosedPart, is_key: bool, for_pen: bool) -> PartView:
    prompt = texts.prompt(part)
    worked = solution(texts, part) if is_key else None
    if worked and part.kind.manual and worked.working.figures and has_plotting_paper(prompt):
        prompt = without_figures(prompt)  # The model answer fills in the blank plotting paper.
    hint, box = texts.hint(part), _box(part, prompt)
    writing = _writing(part, hint, texts.decimal) if for_pen and part.name != WORKING else None
    return PartView(part.label, part.points, prompt, hint, texts.options(part), box, worked, part.full_name, writing)


def _writing(part: PosedPart, hint: str, decimal: DecimalMark) -> Writing:
    kind, fields = part.kind, fields_for(part.kind, decimal)
    if fields and fields.is_choice:
        return Writing("", fields, False)
    # Its example shows how to type.
    hint = hint.partition(", written like")[0].partition("; a product")[0].replace(", row by row,", ",")
    is_one = isinstance(kind, Scalar | Interval) or (isinstance(kind, Numbers) and kind.length == 1)
    return Writing(hint, fields, is_one or fields is not None, kind.manual)


def has_plotting_paper(prompt: Text) -> bool:
    return any(isinstance(figure, Plot) for figure in prompt.figures)


def _box(part: PosedPart, prompt: Text) -> Literal["line", "lines", "drawing", "none"]:
    if part.kind.manual:
        return "none" if has_plotting_paper(prompt) or part.name == WORKING else "drawing"
    is_long = isinstance(part.kind, Formula | Formulas | Matrix | Sets | StructureFunction)
    return "lines" if is_long or (isinstance(part.kind, Numbers) and (part.kind.length or 9) > 4) else "line"


_MOST_LISTED = 4
_WIDER = 1.3
"""Among many ranges, one that is this much wider than the narrowest is given by itself."""


def accepted_in_words(kind: Kind[Any], target: Target[Any], decimal: DecimalMark) -> str:
    """Such as '6.705 to 6.771'. Ends are rounded inwards, so that each printed end is itself accepted."""
    spans = {at: ends for at, ends in enumerate(target.ranges) if ends.low < ends.high and math.isfinite(ends.high)}
    pieces = [_span(ends) for ends in spans.values()]
    if isinstance(kind, Numeric) and len(target.ranges) > 1:
        pieces, cells = [], kind.cells(target.value)
        room = {
            at: min(cells[at] - low, high - cells[at]) / abs(cells[at])
            for at, (low, high) in spans.items()
            if cells[at]
        }
        if len(room) > _MOST_LISTED and (least := min(room.values())) > 1e-5:
            second_figure = Decimal(1).scaleb(math.floor(math.log10(least)) + 1)
            share = Decimal(100 * least * (1 + 1e-9)).quantize(second_figure, ROUND_FLOOR).normalize()
            spans = {at: ends for at, ends in spans.items() if room.get(at, 1) > _WIDER * least}
            pieces = [f"each within {share:f}%, and also" if spans else f"each within {share:f}%"]
        named = "; ".join(f"{_name(kind, at)}: {_span(ends)}" for at, ends in spans.items())
        pieces = [" ".join([*pieces, named]).strip()]
    return _printed("; ".join(pieces), decimal)


def first_difference(kind: Kind[Any], value: Any, key: Target[Any], decimal: DecimalMark) -> str:
    """What tells a wrong matrix from the key, such as 'row 1, column 2 is 0.004'. Empty for any other kind."""
    if not isinstance(kind, Matrix):
        return ""
    cells = enumerate(zip(kind.cells(value), kind.ranges(key), strict=False))
    found = (f"{kind.cell_name(at)} is {cell + 0:.4g}" for at, (cell, ends) in cells if not ends.holds(cell))
    return _printed(next(found, ""), decimal)


def _name(kind: Numeric[Any], place: int) -> str:
    return (isinstance(kind, Numbers) and kind.name_of(place)) or kind.cell_name(place)


def _printed(words: str, decimal: DecimalMark) -> str:
    return with_mark(re.sub(r"(?<!\w)-(?=\d)", "−", words), decimal)


def _span(ends: Range) -> str:
    size = max(abs(ends.low), abs(ends.high))
    place = min(math.floor(math.log10(ends.high - ends.low)) - 1, math.floor(math.log10(size)) - 3)
    low, high = (
        Decimal(f"{end:.14e}").quantize(Decimal(1).scaleb(place), rounding).normalize()
        for end, rounding in zip(ends, (ROUND_CEILING, ROUND_FLOOR), strict=True)
    )
    style = "f" if 1e-4 <= size < 1e9 else "e"
    return f"{low:{style}} to {high:{style}}"
