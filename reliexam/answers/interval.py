"""An answer that is an interval, or a one-sided bound."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from reliexam.answers import lists
from reliexam.answers.compound import Compound, sequence
from reliexam.answers.kind import DecimalMark, Reading, Target, Unreadable
from reliexam.answers.numeric import CellVerdict
from reliexam.answers.quantity import Quantity
from reliexam.answers.scalars import as_read, unit_markdown, unit_phrase
from reliexam.answers.units import suffix
from reliexam.answers.wording import split, tidy
from reliexam.messages import NO_MESSAGE, Marked, Message, Unread, sentences

Ends = tuple[float, float]

_BELOW = re.compile(r"(?i)<=|=<|[≤<]|\b(?:at most|no more than|less than|up to|below|under)\b")
_ABOVE = re.compile(r"(?i)>=|=>|[≥>]|\b(?:at least|no less than|(?:more|greater) than|above|over)\b")
_COMPARISON = re.compile(f"({_ABOVE.pattern[4:]})|{_BELOW.pattern[4:]}", re.IGNORECASE)
_TO = re.compile(r"(?i) to | and |\.{2,3}|--|->|[→~]")
_DASH = re.compile(r"(?<=[\d%).a-df-z])(?<!\^) ?-(?!1\b(?![.,]))|(?<=\d) - ")
_PLUS_MINUS = re.compile(r"±|\+/?-")
_NUMBER_FIRST = re.compile(r"(?i)[-+(]* ?(?:\.?\d(?!\d* ?% ?[a-z])|∞|inf|exp|e\^)")
_NAMED_END = re.compile(r"(?i)\b(lower|upper) (?:confidence )?(?:bound|limit|end)\b ?[=:]?")
_VERDICTS = (
    {"right": Marked.LOW_RIGHT, "rounded": Marked.LOW_ROUNDED, "wrong": Marked.LOW_WRONG},
    {"right": Marked.HIGH_RIGHT, "rounded": Marked.HIGH_ROUNDED, "wrong": Marked.HIGH_WRONG},
)


@dataclass(frozen=True)
class Interval(Compound[Ends]):
    """A low and a high end. With `sides` 'lower' the key is [bound, ∞); with 'upper' it is [0, bound]."""

    sides: Literal["both", "lower", "upper"] = "both"

    def hint(self, decimal: DecimalMark = "point") -> str:
        if self.sides == "both":
            return f"An interval{unit_phrase(self.unit)}, written like [{self.example(2, decimal)}]"
        return f"One bound{unit_phrase(self.unit)}, written like {self.example(1, decimal)}"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[Ends], ...]:
        text = _NAMED_END.sub(r"\1=", re.sub(r"(?<=\d)\+$", " to inf", tidy(text)))
        if "or" in text.lower():
            text = re.sub(r"(?i) or (more|greater|higher|above)$", " to inf", text)
            text = re.sub(r"(?i)^(.*) or (?:less|lower|below)$", r"< \1", text)
            text = re.sub(r"(?i) than or equal to\b", " than", text)
            if re.search(r"(?i)\bor\b", text):
                raise Unreadable(Unread.TWO_ANSWERS())
        # The French style turns the bracket at an open end outwards.
        text = re.sub(r"\[(?=[^\d\[\]]*$)", "]", re.sub(r"^([^\[\]]*)\](?=.*\d)", r"\1[", text))
        failure = NO_MESSAGE
        for items, unit in self._splittings(text):
            try:
                rows = lists.read_items(items, self.unit, decimal, unit)
                if _PLUS_MINUS.search(text):
                    rows = [_about(*row) for row in rows if len(row) == 2]
            except Unreadable as error:
                failure = error.message
                continue
            # A lone '0 - 0.5' is an interval, not a difference.
            rows = [row for row in rows if len(row) == 2 or row[0].value > self.of.limits[0] or items[0][:1] == "-"]
            if rows:
                return tuple(self._reading(row) for row in lists.with_charity(self.of, rows))
        raise Unreadable(sentences(failure, Unread.NOT_AN_INTERVAL()))

    def _splittings(self, text: str) -> Iterator[tuple[list[str], str]]:
        """Ways to cut the text into a lone bound or two ends, each with any unit that follows both."""
        if _COMPARISON.search(text.replace("->", "")):
            yield from _inequality(text)
            return
        inside, unit = lists.bare(re.sub(r"(?i)^(?:[^\d]{0,40} )?(?:between|from) ", "", text))
        if self.sides != "both" and not re.search(r"[(\[][^()]*[,;]", text):
            yield [text], ""
        for pattern in (_PLUS_MINUS, _TO):
            if len(items := split(pattern, inside)) == 2:
                yield items, unit
        yield from ((items, unit) for items in lists.splittings(inside) if len(items) == 2 and items[1][:1] != "-")
        if len(items := split(_DASH, inside)) == 2:
            yield items, unit
        yield from ((items, unit) for items in lists.splittings(inside) if len(items) == 2)

    def _reading(self, row: list[Quantity]) -> Reading[Ends]:
        if len(row) == 1:
            row = [*row, Quantity(math.inf if self.sides == "lower" else -math.inf, None)]
        row = sorted(row, key=lambda end: end.value)
        value = self._closed(row[0].value, row[1].value)
        return lists.reading(value, f"{as_read(value[0])} to {as_read(value[1])}{suffix(self.unit)}", row)

    def _closed(self, low: float, high: float) -> Ends:
        """The ends, with an open one moved to the limit of what is possible."""
        least, most = self.of.limits
        return least if low == -math.inf else low, most if high == math.inf else high

    def coerce(self, value: Any) -> Ends:
        low, high = (
            end if item is None or item == end else self.of.coerce(item)
            for item, end in zip(sequence(value, 2), (-math.inf, math.inf), strict=True)
        )
        return self._closed(low, high)

    def to_json(self, value: Ends) -> Any:
        return [None if math.isinf(end) else end for end in value]

    def text(self, value: Ends, decimal: DecimalMark = "point") -> str:
        return _bracketed(value, self.joined(value, decimal)) + suffix(self.unit)

    def markdown(self, value: Ends, decimal: DecimalMark = "point") -> str:
        return f"${_bracketed(value, self.joined_latex(value, decimal))}${unit_markdown(self.unit)}"

    def cell_name(self, place: int) -> str:
        return "high end" if place else "low end"

    def describe(self, verdicts: Sequence[CellVerdict]) -> Message:
        return sentences(*(end[verdict]() for end, verdict in zip(_VERDICTS, verdicts, strict=True)))

    def faults(self, value: Ends, target: Target[Ends]) -> Message:
        return NO_MESSAGE  # `describe` has already named each end.

    def usable(self, value: Ends, key: Ends) -> bool:
        pairs = zip(value, key, strict=True)
        return value[0] < value[1] and all(end == true or self.of.usable(end, true) for end, true in pairs)

    def degenerate(self, value: Ends) -> str | None:
        if value[0] >= value[1]:
            return "its low end is not below its high end"
        ends = [end for end in value if end not in self.of.limits]
        return next(filter(None, map(self.of.degenerate, ends)), None) if ends else "it bounds nothing"

    def cells(self, value: Ends) -> tuple[float, ...]:
        return value

    def with_cells(self, value: Ends, cells: Sequence[float]) -> Ends:
        return cells[0], cells[1]


def _bracketed(value: Ends, inside: str) -> str:
    return ("(" if math.isinf(value[0]) else "[") + inside + (")" if math.isinf(value[1]) else "]")


def _about(centre: Quantity, margin: Quantity) -> list[Quantity]:
    if not math.isfinite(centre.value + margin.value):
        raise Unreadable(Unread.TOO_LARGE())
    return [Quantity(centre.value + sign * margin.value, None, assumption=centre.assumption) for sign in (-1, 1)]


def _inequality(text: str) -> Iterator[tuple[list[str], str]]:
    """The ends in 'a < t < b', 't ≥ a', 'a ≤ t' or 'at most b'."""
    inside, unit = lists.bare(text) if text[0] in "([{" else (text, "")
    pieces = [piece.strip() for piece in _COMPARISON.split(inside)[::2]]
    above = [bool(sign[1]) for sign in _COMPARISON.finditer(inside)]
    if len(above) == 2 and above[0] == above[1]:
        yield [pieces[0], pieces[2]], unit
    elif len(above) == 2 and (first := re.fullmatch(r"(.+?)(?:[,;]| and) ?\D*", pieces[1])):
        yield [first[1], pieces[2]], unit
    elif len(above) == 1:
        on_left, on_right = (bool(_NUMBER_FIRST.match(piece)) for piece in pieces)
        if on_left and on_right:
            yield pieces, unit
        elif on_left or on_right:
            yield ["inf" if above[0] == on_right else "-inf", pieces[on_right]], unit
