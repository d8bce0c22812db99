"""Reading what was meant: find the one answer in a text, and check that nothing else in it is a rival.

A kind's own `read` knows its notation. Here a text is cut into clauses, and `read` is given the notation in each.
"""

import functools
import itertools
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reliexam.answers.choice import Choice, Choices
from reliexam.answers.formula import MAX_FORMULAS, Formula, Formulas
from reliexam.answers.interval import Interval
from reliexam.answers.kind import DecimalMark, Kind, Reading, Unreadable
from reliexam.answers.matrix import Matrix
from reliexam.answers.numbers import Numbers
from reliexam.answers.prose import clauses, phrases
from reliexam.answers.prose.abbreviations import statements, written_out
from reliexam.answers.prose.clauses import Clause
from reliexam.answers.prose.items import in_order, items_of
from reliexam.answers.prose.letters import lettered
from reliexam.answers.prose.mentions import Mention, mentions
from reliexam.answers.prose.rivals import Context, Found, the_answer
from reliexam.answers.quantity import MAX_NUMBER_LENGTH
from reliexam.answers.scalars import Scalar
from reliexam.answers.sets import Sets
from reliexam.answers.state_vectors import StateVector, StructureFunction, without_bars
from reliexam.answers.symbolic import Symbolic
from reliexam.answers.wording import sides, tidy
from reliexam.expressions.notation import GREEK
from reliexam.messages import ReadAs, Unread

Readings = tuple[Reading[Any], ...]

_KINDS = (Scalar, Numbers, Interval, Matrix, Symbolic, Formulas, Sets, StateVector, Choice, Choices)
_MOST_MENTIONS = 30
_MAY_MISLEAD = re.compile(
    r"[=:≈~→⇒∈>]| is | are | equals | up to |[\w%] [(\[]|\w - \d|[^\W\d] [-.\d]|[*xX×·] ?[eE] ?[-+−]|\\approx"
)
"""A kind's `read` passes over labels and working, so text with one of these may say more than was read."""
_UNIT_OF_FORMULA = re.compile(r"(?i) (?:h|hr|hour|min|day|month|yr|year|cycle)s?\^\(?-1\)?(?=$|[,;] | \()")
_BARE = re.compile(r"[-\d.,;e \[\]]+(?: /?[a-z]+)?")
"""Most answers are a bare number, and this is the quicker test."""
_PRECISION = re.compile(
    r"(?i),? ?\(?(?:(?:correct |rounded )?to )?\b\d ?"
    r"(?:s\.? ?f|d\.? ?p|sig\w*\.? ?fig\w*|decimals?(?: places)?)\b\.?\)?"
)


@functools.lru_cache(maxsize=256)
def literally(kind: Kind[Any], text: str, decimal: DecimalMark | None) -> Readings:
    return kind.read(text, decimal)


def understood(
    kind: Kind[Any], text: str, decimal: DecimalMark | None, context: Callable[[], Context] = Context
) -> Readings:
    """Every plausible reading, or Unreadable. One that is not `whole` leaves some of the text unexplained."""
    try:
        literal, failure = literally(kind, text, decimal), None
        if _BARE.fullmatch(text) or not _MAY_MISLEAD.search(text):
            return literal
    except Unreadable as error:
        literal, failure = (), error
    try:
        if isinstance(kind, _KINDS) and len(text) <= MAX_NUMBER_LENGTH:
            return _Search(kind, decimal, context()).readings(text, literal)
    except Unreadable as error:
        if error.message.kind is Unread.TWO_ANSWERS and (literal or isinstance(kind, Scalar)):
            raise
        literal = _in_doubt(literal)
    if failure:
        raise failure
    return literal


def _in_doubt(readings: Readings) -> Readings:
    return tuple(each._replace(whole=False) for each in readings)


class _Search:
    def __init__(self, kind: Kind[Any], decimal: DecimalMark | None, context: Context) -> None:
        self._kind, self._decimal, self._context = kind, decimal, context
        self._unit: str = getattr(kind, "unit", "")

    def readings(self, typed: str, literal: Readings) -> Readings:
        kind = self._kind
        text = tidy(without_bars(typed) if isinstance(kind, StructureFunction) else typed)
        if isinstance(kind, Scalar):
            return self._one(text).readings
        if isinstance(kind, Choice | Choices):
            if literal and not re.search(r"(?i)\((?:or|maybe|perhaps)(?: \w+)? [a-z]\W*$", text):
                return literal
            return _in_doubt(kind.read(lettered(kind, text)))
        if isinstance(kind, Formula) and not literal:
            text = _UNIT_OF_FORMULA.sub("", text)
        if symbols := _symbols(kind):
            plain, text = text, written_out(text, symbols, is_list=isinstance(kind, Formulas))
            literal = literal if text == plain else self._read(text)
        if isinstance(kind, Numbers | Interval):
            plain, text = text, phrases.with_unit_of_label(text, self._unit, several=True)
            text = re.sub(r"(?i)(\bfrom .+) (?:up|down) to ", r"\1 to ", text)
            literal = literal if text == plain else self._read(text)
        if isinstance(kind, Interval) and literal and _lacks_an_end(literal[0], kind, text):
            literal = _in_doubt(literal)
        if isinstance(kind, Numbers | Formulas) and (found := self._itemised(text)):
            return found
        return literal if literal and not self._may_say_more(text) else self._one(text).readings

    def _may_say_more(self, text: str) -> bool:
        """Than the kind's own reading of it does, which passes over all but the last side of an equals sign."""
        remarks = clauses.at_pauses(text, is_single=False)[1:]
        if any("=" in each.text.replace(">=", "") for each in remarks):
            return True
        return len(statements(text)) > 1 if isinstance(self._kind, Symbolic) else bool(clauses.HEDGE.search(text))

    def _one(self, text: str) -> Found:
        is_guessed = self._kind.numeric and phrases.STARRED_E.search(text)
        found = list(itertools.islice(map(self._found, self._mentions(text)), _MOST_MENTIONS + 1))
        if len(found) > _MOST_MENTIONS or not any(each.readings for each in found):
            raise Unreadable(Unread.NOT_FOUND())
        answer, is_whole = the_answer(self._kind, found, self._context)
        return answer if is_whole and not is_guessed else answer._replace(readings=_in_doubt(answer.readings))

    def _mentions(self, text: str) -> Iterator[Mention]:
        kind, is_single = self._kind, isinstance(self._kind, Scalar)
        if kind.numeric:
            text = phrases.in_plain_notation(_PRECISION.sub("", text), self._unit)
        if isinstance(kind, Scalar):
            if kind.limits[0] == 0:
                text = re.sub(r"^([^\W\d][^\d=]{2,}) - (?=\d)", r"\1 = ", text)  # The dash is no minus sign.
            text = phrases.with_unit_of_label(text, self._unit)
        text, remarks = clauses.without_brackets(text, only_wordy=not is_single)
        if is_single and phrases.has_bound(text):
            text = phrases.without_bound(text, self._context.asked())
        if isinstance(kind, Sets) and re.search(r"\{[^{}\d]+\}", text):
            raise Unreadable(Unread.SET_WITHOUT_NUMBERS())
        if isinstance(kind, Sets) and (braced := phrases.braced(text)):
            text = braced

        def is_recalled(statement: str) -> bool:
            name, equals, _ = (each.strip() for each in statement.partition("="))
            return isinstance(kind, Formula) and bool(equals) and GREEK.get(name, name) in dict(kind.constants)

        for outer in (Clause(text), *remarks):
            for clause in clauses.at_pauses(outer.text, outer.link, is_single=is_single):
                parts = statements(clause.text) if isinstance(kind, Symbolic) else [clause.text]
                for part in (each for each in parts if not is_recalled(each)):
                    if not is_single and not (clause.link == "aside" and clauses.has_words(part)) and self._read(part):
                        yield Mention((part,), clause.link, "", part, "")
                    else:
                        yield from mentions(clause._replace(text=part), self._unit, is_single=is_single)

    def _found(self, mention: Mention) -> Found:
        read = ((text, self._read(text)) for text in mention.spellings)
        return next((Found(mention, readings, text) for text, readings in read if readings), Found(mention))

    def _read(self, text: str) -> Readings:
        with suppress(Unreadable):
            return self._kind.read(text, self._decimal)
        return _without_certain_ends(self._kind, text, self._decimal) if isinstance(self._kind, Numbers) else ()

    def _itemised(self, text: str) -> Readings:
        assert isinstance(self._kind, Numbers | Formulas)
        items, search = items_of(text), _Search(self._kind.of, self._decimal, self._context)
        if not 1 < sum(each.times for each in items) <= MAX_FORMULAS:
            return ()
        try:
            found = [search._one(each.text) for each in items]
        except Unreadable:
            return ()
        readings = self._read("; ".join(in_order(items, [sides(each.notation)[-1] for each in found])))
        return readings if all(each.readings[0].whole for each in found) else _in_doubt(readings)


def _lacks_an_end(reading: Reading[Any], kind: Interval, text: str) -> bool:
    """Whether it was read as a bound, though two ends are asked for and the text has two numbers."""
    ends = zip(reading.value, reading.figures, strict=True)
    is_open = any(end in kind.of.limits and figures is None for end, figures in ends)
    return kind.sides == "both" and is_open and len(re.findall(r"(?<![\w.^-])\d[\d.,]*\b(?! ?%)", text)) > 1


def _symbols(kind: Kind[Any]) -> tuple[str, ...]:
    if isinstance(kind, Matrix):
        return tuple(name for name, _ in kind.constants)
    if isinstance(kind, Formulas):
        return kind.of.symbols
    return kind.symbols if isinstance(kind, Symbolic) else ()


def _without_certain_ends(kind: Numbers, text: str, decimal: DecimalMark | None) -> Readings:
    """A table may start with R(0) = 1, or end with 0, where the question does not."""
    if not kind.length or not kind.ordered:
        return ()
    found = []
    for first, last, without in (
        (1, 0, ReadAs.WITHOUT_FIRST),
        (0, 1, ReadAs.WITHOUT_LAST),
        (1, 1, ReadAs.WITHOUT_ENDS),
    ):
        with suppress(Unreadable):
            for reading in replace(kind, length=kind.length + first + last).read(text, decimal):
                kept = slice(first, first + kind.length)
                if {*reading.value[:first], *reading.value[kept.stop :]} <= {0, 1}:
                    value, figures, scales = reading.value[kept], reading.figures[kept], reading.scales[kept]
                    shown = without(value=reading.shown)
                    found.append(reading._replace(value=value, shown=shown, figures=figures, scales=scales))
    return tuple(found)
