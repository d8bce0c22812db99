"""How values print in a problem's template.

A value prints one way in text and another inside `$…$`, and Jinja cannot know which it is in. So each value is
emitted in both forms between private characters, and `resolve` keeps the one that fits.
"""

import functools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from reliexam.answers.separators import grouped
from reliexam.answers.units import plural, singular
from reliexam.authoring.arithmetic import NUMBER, Sum, sums_in
from reliexam.expressions import Expr
from reliexam.render import markup
from reliexam.render.text import Figure, escape

_OPEN, _OR, _CLOSE = "\ue000", "\ue001", "\ue002"
_NUMBER = re.compile(rf"{NUMBER}(\d+){NUMBER}")
_VALUE = re.compile(rf"{_OPEN}[^{_CLOSE}]*{_CLOSE}")
_VALUE_OR_DOLLARS = re.compile(rf"{_OPEN}[^{_OR}]*{_OR}([^{_CLOSE}]*){_CLOSE}|\\.|(\$\$?)", re.DOTALL)
_MOST_EXTRA_FIGURES = 9
_SMALL, _SMALL_BESIDE_TINY, _LONG, _LONG_BESIDE_LONGER = 1e-4, 1e-2, 1e5, 1e4
"""Below the first a number gets a power of ten, and from the third its digits are grouped. Their like go with them."""
_TOKEN = re.compile(
    rf"{_OPEN}([^{_OR}]*){_OR}([^{_CLOSE}]*){_CLOSE}|\\.|\$\$?|\]\([\w./-]+\)|\.(?<=\d\.)(?=\d)", re.DOTALL
)


@dataclass(frozen=True)
class Linked:
    """Stands in for a given that is an earlier problem's answer."""

    label: str


class Raw(str):
    """Markdown or LaTeX that a template or a type wrote, which is not escaped."""


class _Printed(NamedTuple):
    value: float
    is_fixed: bool
    precision: int
    """Decimals if it is fixed, and otherwise figures."""

    @property
    def written(self) -> str:
        if self.is_fixed:
            return f"{self.value:z.{self.precision}f}"
        figures = self.precision
        if 0.9 < self.value < 1 and figures < 12:
            figures = min(15, figures - 1 - math.floor(math.log10(1 - self.value)))
        return f"{self.value + 0.0:.{figures}g}"


class Printer:
    """Prints the values of one variant. Givens print in full; in a solution, other numbers print to four figures.

    In a sum, they get as many more as a calculator needs to arrive at the printed result. `as_written` is for
    the text of a folder that release 1.0 built, which knew only Markdown.
    """

    def __init__(self, givens: Iterable[Any], *, in_full: bool, comma: bool, as_written: bool = False) -> None:
        self._as_written = as_written
        self._givens = set(_numbers(givens))
        self._in_full = in_full
        self._comma = comma
        self._small, self._long = _limits(self._givens)
        self._printed: list[_Printed] = []
        self._styles: list[tuple[float, float]] = []
        self.figures: list[Figure] = []

    def show(self, value: Any) -> Raw:
        """Any value that a template can print."""
        if type(value) is Raw:
            return value
        if hasattr(value, "__html__") or isinstance(value, Raw):
            return Raw(value)
        if isinstance(value, str):
            return Raw(value) if _OPEN in value else _words(value)
        if isinstance(value, (int, float)) and not isinstance(value, bool):
            exact = self._in_full or isinstance(value, int) or value in self._givens
            if exact or float(f"{value:.5e}") == float(f"{value:.11e}"):
                return self.significant(value, 12)
            # As in the answer box, a long whole number keeps its digits rather than ending in false zeros.
            return self.fixed(value, 0) if 1e4 <= abs(value) < 1e7 else self.significant(value)
        if isinstance(value, Linked):
            return self.show(f"your answer to {value.label}")
        if isinstance(value, Figure):
            self.figures.append(value)
            return Raw(f"\n\n![](figure:{len(self.figures) - 1})\n\n")
        if isinstance(value, Expr):
            return self._math(value.latex)
        if isinstance(value, tuple | list | range):
            separator = ";" if self._comma and any(isinstance(v, float) for v in value) else ","
            return Raw(_both(f"{separator} ", f"{separator}\\ ").join(self.alike(value)))
        str(value)  # An undefined variable raises its own, clearer error here.
        raise TypeError(f"a template cannot print {value!r:.60}")

    def significant(self, value: float, figures: int = 4) -> Raw:
        """A number to so many figures; just under 1, they are the figures of 1 − p."""
        if not math.isfinite(value):
            if math.isnan(value):
                raise ValueError("a value is NaN")
            return self._math(r"\infty" if value > 0 else r"-\infty")
        return self._number(_Printed(value, False, figures))

    def fixed(self, value: float, decimals: int) -> Raw:
        return self._number(_Printed(value, True, decimals)) if math.isfinite(value) else self.significant(value)

    def _number(self, printed: _Printed) -> Raw:
        """It is written out by `resolve`, which knows what sum it is in."""
        self._printed.append(printed)
        self._styles.append((self._small, self._long))
        return _token(len(self._printed) - 1)

    def alike(self, values: Iterable[Any]) -> list[Raw]:
        """Like quantities, in one notation."""
        values, usual = list(values), (self._small, self._long)
        small, long = _limits(value for value in values if isinstance(value, int | float))
        self._small, self._long = max(small, usual[0]), min(long, usual[1])
        try:
            return [Raw("") if value is None else self.show(value) for value in values]
        finally:
            self._small, self._long = usual

    def is_given(self, value: float) -> bool:
        return value in self._givens

    def has_exponent(self, value: float) -> bool:
        return bool(value) and not self._small <= abs(value) < 1e9

    def verbatim(self, text: str) -> Raw:
        """An instructor's own text, whose numbers stay as they wrote them."""
        return unchanged(text if self._as_written else markup.as_markdown(text))

    def rewritten(self, rendered: str) -> str:
        """What an instructor's template rendered, with their markup as Markdown."""
        return rendered if self._as_written else markup.around(_VALUE, rendered)

    def percent(self, value: Any) -> Raw:
        if isinstance(value, Linked):
            return self.show(value)
        number = self.significant(100 * value, 12) if value in self._givens else self.show(100 * value)
        return Raw(number + _both("%", r"\%"))

    def units(self, value: Any, unit: str) -> Raw:
        """A number with its unit; "1/h" prints as "per hour"."""
        if isinstance(value, Linked) or not unit:
            return self.show(value)
        if unit.startswith("1/"):
            unit = f"per {singular(unit[2:])}"
        elif value == 1 and len(unit) > 3:
            unit = singular(unit)
        return Raw(self.show(value) + _both("\u00a0", r"\ ") + self.show(unit))

    def sets(self, sets: Iterable[Iterable[int]]) -> Raw:
        """Sets of components, as {1}, {2, 3}."""
        members = [", ".join(map(str, members)) for members in sets]
        return _both(", ".join(f"{{{m}}}" for m in members), r",\ ".join(rf"\{{{m}\}}" for m in members))

    def table(self, columns: Mapping[str, Iterable[Any]], across: bool = False) -> Raw:
        """A table from Markdown headings to their values, which run down, or else `across`. None is a blank cell."""
        lines = [[Raw(heading), *self.alike(values)] for heading, values in columns.items()]
        return self._rows(lines if across else list(zip(*lines, strict=True)))

    def _rows(self, rows: Sequence[Sequence[Any]]) -> Raw:
        lines = ["| " + " | ".join("" if cell is None else self.show(cell) for cell in row) + " |" for row in rows]
        lines.insert(1, "|" + "--:|" * len(rows[0]))
        return Raw("\n\n" + "\n".join(lines) + "\n\n")

    def _written(self, index: int, printed: _Printed, in_math: bool) -> str:
        text, (small, long) = printed.written, self._styles[index]
        if printed.is_fixed or not (size := abs(float(text))) or small <= size < 1e9:
            if (len(text) > 4 and abs(printed.value) + 1 > long) or "e" in text:
                text = grouped(f"{Decimal(text):f}", long, r"\," if in_math else "\u202f")
            text = text.replace(".", "{,}" if in_math else ",") if self._comma else text
            return text if in_math else text.replace("-", "−")
        number = Decimal(text).normalize()
        latex = rf"{number.scaleb(-number.adjusted()):f}\times10^{{{number.adjusted()}}}"
        latex = latex.replace(".", "{,}") if self._comma else latex
        return latex if in_math else f"${latex}$"

    def _math(self, latex: str) -> Raw:
        latex = re.sub(r"(?<=\d)\.(?=\d)", "{,}", latex) if self._comma else latex
        return _both(f"${latex}$", latex)

    def resolve(self, rendered: str) -> str:
        """Plain Markdown from what Jinja rendered, with the template's own decimals in the exam's style."""
        in_math, sharper = False, self._sharpened(rendered)

        def number(token: re.Match[str], at: int) -> str:
            index = int(token[1])
            return self._written(index, sharper.get(at, self._printed[index]), in_math)

        def replace(token: re.Match[str]) -> str:
            nonlocal in_math
            if token[1] is not None:
                form = token[2] if in_math else token[1]
                return number(found, token.start()) if (found := _NUMBER.fullmatch(form)) else form
            if token[0].startswith("$"):
                in_math = not in_math
            elif token[0] == "." and self._comma:
                return "{,}" if in_math else ","
            return token[0]

        return re.sub(r"\n{3,}", "\n\n", _TOKEN.sub(replace, rendered)).strip()

    def _sharpened(self, rendered: str) -> dict[int, _Printed]:
        """The numbers that need more figures for their sum to come out, by their place in the text."""
        sharper: dict[int, _Printed] = {}
        if self._in_full or "=" not in rendered or NUMBER not in rendered:
            return sharper
        for latex, places in _formulas(rendered):
            numbers = [self._printed[index] for _, index in places]
            for each in sums_in(latex):
                _sharpen(each, numbers)
            sharper |= {at: number for (at, _), number in zip(places, numbers, strict=True)}
        return sharper


def _formulas(rendered: str) -> Iterator[tuple[str, list[tuple[int, int]]]]:
    pieces: list[str] | None = None
    places: list[tuple[int, int]] = []
    at = 0
    for token in _VALUE_OR_DOLLARS.finditer(rendered):
        if pieces is not None:
            pieces.append(rendered[at : token.start()])
        at = token.end()
        if token[2] and pieces is None:
            pieces, places = [], []
        elif token[2] and pieces is not None:
            if len(places) > 1:
                yield "".join(pieces), places
            pieces = None
        elif pieces is not None and (number := _NUMBER.fullmatch(token[1] or "")):
            pieces.append(NUMBER)
            places.append((token.start(), int(number[1])))
        elif pieces is not None:
            pieces.append(token[0] if token[1] is None else token[1])


def _sharpen(work: Sum, numbers: list[_Printed]) -> None:
    """Give the operands the fewest further figures with which the sum comes out."""
    result = numbers[work.result]
    result = result if result.is_fixed else result._replace(precision=min(result.precision, 8))
    for extra in range(_MOST_EXTRA_FIGURES):
        trial = list(numbers)
        for at in work.operands:
            trial[at] = numbers[at]._replace(precision=numbers[at].precision + extra)
        try:
            value = work.work([float(each.written) for each in trial])
        except (ArithmeticError, ValueError):
            continue
        if result._replace(value=value).written == result.written:
            numbers[:] = trial
            return


def _limits(numbers: Iterable[float]) -> tuple[float, float]:
    sizes = [abs(number) for number in numbers if number]
    has_tiny, has_long = min(sizes, default=1) < _SMALL, max(sizes, default=1) >= _LONG
    return _SMALL_BESIDE_TINY if has_tiny else _SMALL, _LONG_BESIDE_LONGER if has_long else _LONG


def unchanged(markdown: str) -> Raw:
    """`resolve` leaves it as it is."""
    return _both(markdown, markdown)


def in_math(latex: str) -> Raw:
    """Nothing, outside a formula."""
    return _both("", latex)


def article(noun: str) -> str:
    """The noun with "a" or "an"."""
    return f"an {noun}" if re.match(r"[aeio]|u(?!ni|s)|[AEFHILMNORSX][A-Z]", noun) else f"a {noun}"


FILTERS: dict[str, Callable[..., str]] = {"plural": plural, "singular": singular, "a": article}
PRINTER_FILTERS = ("significant", "fixed", "percent", "units", "sets", "verbatim")


@functools.lru_cache(maxsize=4096)
def _token(index: int) -> Raw:
    return _both(*[f"{NUMBER}{index}{NUMBER}"] * 2)


def _both(text: str, latex: str) -> Raw:
    return Raw(f"{_OPEN}{text}{_OR}{latex}{_CLOSE}")


@functools.lru_cache(maxsize=1024)
def _words(text: str) -> Raw:
    return _both(_text(text), _text_in_math(text))


def _text(text: str) -> str:
    before, after = " " if text.startswith(" ") else "", " " if text.lstrip().endswith(" ") else ""
    return before + escape(text) + after


def _text_in_math(text: str) -> str:
    if re.fullmatch(r"[-+=<>()\d ,]*", text):
        return text
    return r"\text{" + re.sub(r"([{}$%&#_])", r"\\\1", re.sub(r"[\\^~|]", " ", " ".join(text.split()))) + "}"


def _numbers(values: Iterable[Any]) -> Iterable[float]:
    for value in values:
        if isinstance(value, tuple):
            yield from _numbers(value)
        elif isinstance(value, float):
            yield value
