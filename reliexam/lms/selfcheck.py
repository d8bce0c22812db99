"""Static pages on which students check their own answers. The answers are in them, so they are only for practice."""

import functools

from reliexam.answer_keys.store import Keys
from reliexam.exam.texts import instructions
from reliexam.lms.flat import NumberBox
from reliexam.lms.flatten import flatten
from reliexam.lms.output import Output, render
from reliexam.render.html import to_html
from reliexam.render.plain import to_plain


def write(keys: Keys) -> Output:
    flat, helpers = flatten(keys), {"html": to_html, "plain": to_plain, "ranges": _ranges}
    page = functools.partial(render, "selfcheck.html.j2", file=keys.exam.file, instructions=instructions(keys.exam))
    pages = {f"{group.stem}.html": page(group=group, **helpers).encode() for group in flat.groups}
    steps = [
        "Give each group its own page, by email or as a file in your LMS. It needs no server and no other file.",
        "If the LMS shows the page but its buttons do nothing, students can download it and open it in a browser.",
    ]
    warning = "these pages are for practice only: anyone can read the answers in a page's source."
    notes = [*flat.notes, "Hand-marked parts are shown, but not checked."]
    return Output(pages, steps, notes, [warning, *flat.warnings])


def _ranges(box: NumberBox) -> list[tuple[float, float, bool, str]]:
    return [(*answer.range, answer.credit >= 1, answer.feedback) for answer in (*box.accepted, *box.mistakes)]
