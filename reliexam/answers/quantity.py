"""One number, read from text that may hold a label, working, arithmetic and a unit."""

import functools
import math
import re
from typing import NamedTuple

from reliexam.answers import units
from reliexam.answers.kind import DecimalMark, Unreadable, last_place
from reliexam.answers.separators import spellings
from reliexam.answers.wording import sides, tidy, unreadable, unwrap
from reliexam.expressions import Expr, plain
from reliexam.expressions.tokens import FUNCTIONS
from reliexam.expressions.tree import count_figures
from reliexam.messages import NO_MESSAGE, BadFormula, Message, ReadAs, Unread

Constants = tuple[tuple[str, float], ...]

_PLAIN = re.compile(r"[-+]?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][-+]?0?[0-9]{1,2})?")
_TIMES_TEN = re.compile(r"(?<=[\d.]) ?(?:[eE] ?|[*xX] ?10 ?\^ ?)(?:([-+]? ?\d+)|[({] ?([-+]? ?\d+) ?[)}])$")
_LOST_CARET = re.compile(r"(?<=\d) ?[*xX] ?10(-\d\d?)$")
_CALCULATOR_E = re.compile(r"^[-+]?[\d.]+ ?[eE]\^[({]?[-+]?\d\d?[)}]?$")
_WORD = re.compile(r"[^\W\d_]+|[%‰°]")
_BEFORE_UNIT = re.compile(r"(?:[(\[] ?)?(?:(?<=[ (\[])1 ?/ ?|/ ?)?$")
_NAME = re.compile(r"(?:[^\W\d_]{2,}|[λβηθσμνRF])\w*(?:\([\w .]*\))?,? (?=[-+.]?\d|[^\W\d_]{2})")
_DOUBT = re.compile(r"(?i)\b(?:or|not|than|least|most|over|under|above|below|minus|negative|between|half|twice|see)\b")
_NEXT_ANSWER = re.compile(r"(?i)^[-+]?[\d.]+(?:e-?\d+)? ?(?:[^\W\d]+|%)? ?[,; \n] ?[^\W\d]\w*(?:\(\w*\))?$|\bor\b")
_RESTATED = re.compile(r"(.*[^-+*/^ ]) \(([-\d.,]+ ?(?:%|[^\W\d_]{1,10}))\)|(.*(?:%|\d ?[a-df-z]{1,10})) \(([\d.,]+)\)")
_WORDS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_WORKING_SLACK = 0.05
"""Working is often typed with rounded inputs, so it need only be this near its result."""
MAX_NUMBER_LENGTH = 1000


class Quantity(NamedTuple):
    """A number as typed, and what takes it to the key's unit."""

    typed: float
    figures: int | None
    scale: float = 1.0
    unit: str = ""
    assumption: Message = NO_MESSAGE

    @property
    def value(self) -> float:
        return self.typed if self.scale == 1 else float(f"{self.typed * self.scale:.15g}")


def read_quantity(text: str, unit: str, decimal: DecimalMark | None, constants: Constants = ()) -> list[Quantity]:
    if _PLAIN.fullmatch(text) and (decimal != "comma" or text[-4:-3] != "."):
        return [Quantity(float(text), count_figures(text))]
    number, _, typed_unit = text.partition(" ")
    if unit and decimal != "comma" and f" {typed_unit}" == _plain_suffix(unit) and _PLAIN.fullmatch(number):
        return [Quantity(float(number), count_figures(number), unit=typed_unit)]
    text = tidy(text)
    if len(text) > MAX_NUMBER_LENGTH:
        raise Unreadable(Unread.NUMBER_TOO_LONG())
    *working, last = sides(text)
    if restated := _RESTATED.fullmatch(last):
        working, last = [*working, restated[2] or restated[4]], restated[1] or restated[3]
    results = _read_side(last, unit, decimal, constants)
    for place, side in enumerate(working):
        try:
            earlier = _read_side(side, unit, decimal, constants, named=False)
        except Unreadable:
            if _NEXT_ANSWER.search(side) and (place or re.search(r"\bor\b|[,;\n] ?[^\W\d]", side)):
                raise Unreadable(Unread.TWO_ANSWERS()) from None
            continue  # A label, or working in symbols.
        if not place and re.match(r"\d\d?[a-z]? ?:|\d\d? ?% ?[^\W\d]", text):
            continue  # '1a: 6.74' or '10% life = 364'.
        agreed = [_finer(one, result) for result in results for one in earlier if _agree(one, result)]
        if not agreed:
            raise Unreadable(Unread.TWO_VALUES(one=side, other=last))
        results = list(dict.fromkeys(agreed))[:2]
    return results


def _agree(earlier: Quantity, later: Quantity) -> bool:
    """Whether the later could be the earlier, rounded, converted or as a percentage."""
    unit = last_place(later.typed, later.figures)
    near = _WORKING_SLACK if earlier.figures is None else 0.005
    values = [earlier.value / later.scale, *(() if earlier.unit else (earlier.typed,))]
    return any(abs(value - later.typed) <= max(unit * 0.999, near * abs(value)) for value in values)


def _finer(earlier: Quantity, later: Quantity) -> Quantity:
    """In '0.99872 ≈ 0.999' the student has shown the figures that count. In '34.2 ≈ 35' they have rounded up."""
    shown = earlier.figures and later.figures and earlier.figures > later.figures and not later.typed.is_integer()
    return earlier if shown and (earlier.unit or not later.unit or later.unit == "%") else later


def _read_side(
    text: str, unit: str, decimal: DecimalMark | None, constants: Constants, named: bool = True
) -> list[Quantity]:
    if text.lower() in _WORDS:
        text = str(_WORDS.index(text.lower()))
    if _DOUBT.search(text) and re.search(r"\d[^\d]* or .*\d", text):
        raise Unreadable(Unread.TWO_ANSWERS())
    if named and not constants and not _DOUBT.search(text):
        text = re.sub(r"^\(?\d?[a-z]\) ", "", text)
        while (name := _NAME.match(text)) and not _is_mathematics(re.split(r"[\W\d]", name[0])[0], "("):
            text = text[name.end() :]
    number, typed_unit = _split_unit(text, unit, constants)
    if not constants and not re.search(r"\d", number):
        raise Unreadable(Unread.NOT_A_NUMBER(text=text))
    if unit.startswith("1/") and "/" in number and units.is_time(typed_unit):
        typed_unit = f"/{typed_unit}"  # In '4/24780 h' the hours belong to the denominator.
    found = _quantities(number, decimal, constants)
    scale = units.factor(typed_unit, unit) if typed_unit and f" {typed_unit}" != _plain_suffix(unit) else 1.0
    quantities = [each._replace(scale=scale, unit=typed_unit) for each in found]
    if not all(math.isfinite(quantity.value) for quantity in quantities):
        raise Unreadable(Unread.TOO_LARGE())
    return quantities


@functools.lru_cache(maxsize=256)
def _plain_suffix(unit: str) -> str:
    """The key's own unit, as it stands after a number in tidied text."""
    return f" {plain(units.suffix(unit)).rstrip('.')}"


def _is_mathematics(word: str, after: str) -> bool:
    word = word.lower()
    if word in FUNCTIONS or word in ("x", "c", "xe", "xexp"):
        return bool(re.match(r" ?[-\d.({\[_^]|$" if word != "min" else r" ?\(", after)) and bool(after)
    return word in ("e", "pi", "π")


def _split_unit(text: str, unit: str, constants: Constants) -> tuple[str, str]:
    """The number or arithmetic, and the unit after it."""
    if unit and text.endswith(own := _plain_suffix(unit)) and _PLAIN.fullmatch(text[: -len(own)].replace(",", ".")):
        return text[: -len(own)], own[1:]
    if constants:
        return text, ""
    if text[0] == "%":
        return text[1:].strip(), "%"
    for word in _WORD.finditer(text):
        if not _is_mathematics(word[0], text[word.end() :]):
            lead = _BEFORE_UNIT.search(text, 0, word.start())
            start = lead.start() if lead else word.start()
            return text[:start].strip(), text[start:].strip()
    return text, ""


def _quantities(text: str, decimal: DecimalMark | None, constants: Constants) -> list[Quantity]:
    options = spellings(text, decimal)
    if re.search(r"[^\W\d]\(.*,", text):
        options.append((text, NO_MESSAGE))  # The comma may part a function's arguments.
    found: dict[float, Quantity] = {}
    for spelled, note in options:
        written = [(spelled, note)]
        if _LOST_CARET.search(spelled):
            written = [(_LOST_CARET.sub(r"e\1", spelled), note or ReadAs.LOST_CARET())]
        elif _CALCULATOR_E.match(spelled):
            written.append((spelled.replace("^", ""), ReadAs.CALCULATOR_E()))
        for form, assumed in written:
            try:
                value, figures = _evaluate(form, constants)
                found.setdefault(value, Quantity(value, figures, assumption=assumed))
            except (ValueError, ArithmeticError) as error:
                failure = unreadable(error)
    if not found:
        several = re.fullmatch(r"[-+]?[\d.]+(?:[eE]-?\d+)?(?:[,; \n]+[-+]?[\d.]+(?:[eE]-?\d+)?)+", text)
        raise Unreadable(Unread.TWO_ANSWERS()) if several else failure
    return list(found.values())


def _evaluate(text: str, constants: Constants) -> tuple[float, int | None]:
    literal = _TIMES_TEN.sub(lambda m: "e" + (m[1] or m[2]).replace(" ", ""), unwrap(text)).replace("- ", "-")
    if _PLAIN.fullmatch(literal):
        return float(literal), count_figures(literal)
    if re.search(r"\n ?[\d.]", text):
        raise ValueError(BadFormula.SEVERAL_LINES())
    return Expr.parse(text, (name for name, _ in constants))(**dict(constants)), None
