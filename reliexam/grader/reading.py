"""One typed answer, read in the light of its paper."""

import functools
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from reliexam.answers.kind import DecimalMark, Kind
from reliexam.answers.prose.meaning import Readings, literally, understood
from reliexam.answers.prose.phrases import Extreme
from reliexam.answers.prose.rivals import Context
from reliexam.authoring.engine import givens_of, members_of, symbol_of, value_of
from reliexam.errors import InputError
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, PosedPart
from reliexam.exam.texts import Texts

_EXTREMES: dict[Extreme, re.Pattern[str]] = {
    "least": re.compile(
        r"(?i)\b(?:shortest|(?<!at )least|smallest|minimum|fewest|earliest|lowest|lower (?:\w+ )?(?:bound|limit)"
        r"|how (?:many|long|much)\b[^.?]*\b(?:must|need|required))"
    ),
    "greatest": re.compile(
        r"(?i)\b(?:longest|greatest|largest|maximum|latest|highest|upper (?:\w+ )?(?:bound|limit)"
        r"|how (?:many|long|much)\b[^.?]*\b(?:may|can|allowed))"
    ),
}


def read_answer(
    exam: Exam, posed: Posed, part: PosedPart, kind: Kind[Any], text: str, decimal: DecimalMark | None
) -> Readings:
    """`kind` is the part's own, or one that stands in for it."""
    if exam.rules.are_first:
        return literally(kind, text, decimal)
    return understood(kind, text, decimal, functools.partial(_context, exam, posed, part))


def _context(exam: Exam, posed: Posed, part: PosedPart) -> Context:
    shown = (name for name, member in givens_of(posed.problem).items() if member.role in ("data", "wording"))
    values = (posed.fallback.get(name, value_of(posed.problem, name)) for name in shown)
    names = {*part.name.split("_"), symbol_of(members_of(posed.problem)[part.name]).lower()}
    return Context(list(_numbers(tuple(values))), names, functools.partial(_asked, exam, posed, part))


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, tuple):
        yield from (number for each in value for number in _numbers(each))
    elif isinstance(value, str):
        yield from map(float, re.findall(r"\d+(?:\.\d+)?", value))
    elif isinstance(value, int | float):
        yield value


def _asked(exam: Exam, posed: Posed, part: PosedPart) -> Extreme:
    """The first such word in the prompt decides. A problem of one part may put its question in the statement."""
    texts = Texts(exam, posed)
    with suppress(InputError):
        for text in [texts.prompt(part), texts.statement()] if len(posed.parts) == 1 else [texts.prompt(part)]:
            words = " ".join(text.markdown.split())
            found = {extreme: pattern.search(words) for extreme, pattern in _EXTREMES.items()}
            if places := [(match.start(), extreme) for extreme, match in found.items() if match]:
                return min(places)[1]
    return ""
