"""Text cut into the items of a list, and those items read as numbers."""

import math
import re
from collections.abc import Iterator, Sequence

from reliexam.answers import units
from reliexam.answers.kind import DecimalMark, Reading, Unreadable, V
from reliexam.answers.quantity import Constants, Quantity, read_quantity
from reliexam.answers.scalars import CHARITABLE, Scalar, with_notes
from reliexam.answers.separators import decimal_mark
from reliexam.answers.wording import outside_brackets, split, unlabelled, unwrap
from reliexam.messages import Unread

MAX_ITEMS = 400

_LABEL = re.compile(r"(?<![^\s,;])(?:[^\W\d][\w{}]{0,30}(?:\([\w., ]{1,12}\))? ?[=:≈]|\d\d?(?::|\) ))")
_SEPARATORS = tuple(
    re.compile(pattern)
    for pattern in (
        r"[;\n|]",
        r"[;\n|]|,? and |, | & ",
        r"[;\n|]|,? and |, |(?<![-+*/^=≈ ]) (?![-+*/^=≈] |[*/^=≈%]|per\b|[a-df-z]{1,7}\b(?!\())",
        r"[;\n|,]| and ",
        r"[;\n|, ]",
    )
)
_AROUND_BRACKETS = re.compile(
    r"(?:\(?(?P<before>1/\d+)\)? ?\*? ?|(?:\d+ ?% ?)?[^\W\d_]{2,20}(?: [^\W\d_]{2,20})? )?(?P<inside>[(\[{].*?[)\]}]) ?"
    r"(?:\^ ?[({]?[Tt][)}]?|'|(?:\(|at )\d+ ?%[\w ]*\)?|(?P<after>(?:(?:1 ?)?/? ?[^\W\d]|°|[*/] ?\d)[^,;]{0,30}|%))?",
    re.DOTALL,
)
_INFINITY = re.compile(r"(?i)(?:.{0,20}[=:] ?)?([-+]?) ?(?:∞|inf(?:inity|inite|ty)?|oo)(?: ?[^\W\d_]+)?")


def bare(text: str) -> tuple[str, str]:
    """The inside of 'P = [...] h', and any unit or common factor that stands outside the brackets."""
    text = unlabelled(text)
    around = _AROUND_BRACKETS.fullmatch(text)
    if around and unwrap(around["inside"]) != around["inside"] and re.search(r"[,; \n]", around["inside"]):
        return unwrap(around["inside"]), f"*{around['before']}" if around["before"] else around["after"] or ""
    return unwrap(text), ""


def splittings(text: str) -> Iterator[list[str]]:
    """Ways to cut the text into items, the most likely first."""
    seen: list[list[str]] = []
    for items in _splittings(text):
        if len(items) > MAX_ITEMS:
            raise Unreadable(Unread.TOO_MANY_VALUES(most=MAX_ITEMS))
        if items and items not in seen:
            seen.append(items)
            yield items


def labelled_items(text: str) -> Iterator[list[str]]:
    """The items of 'P1 = a P2 = b' in the order of their numbers, if the text has that form."""
    labels = list(outside_brackets(_LABEL, text))
    if len(labels) > 1 and labels[0].start() == 0:
        ends = [label.start() for label in labels[1:]] + [len(text)]
        items = [
            text[label.end() : end].strip(",; \n").removesuffix(" and") for label, end in zip(labels, ends, strict=True)
        ]
        indices = [re.fullmatch(r"\D*(\d{1,9})\D*", label[0]) for label in labels]
        places = [int(index[1]) for index in indices if index]
        if len(set(places)) == len(items):
            items = [item for _, item in sorted(zip(places, items, strict=True))]
        yield items


def _splittings(text: str) -> Iterator[list[str]]:
    yield from labelled_items(text)
    for separator in _SEPARATORS:
        items = split(separator, text)
        # In '0,209, 0,140' the bare commas are decimal marks; cutting there too would invent values.
        if separator.search(",") and re.search(r"(?<![\d.])0,\d\d+(?![\d.])|\d,0\d", text):
            break
        yield items
    if re.fullmatch(r"\d+,\d+(?:,\d+,\d+)+", text):
        yield re.findall(r"\d+,\d+", text)


def read_items(
    items: Sequence[str], unit: str, decimal: DecimalMark | None, shared: str = "", constants: Constants = ()
) -> list[list[Quantity]]:
    """Each plausible reading of all the items, under one convention. The last item's unit serves those with none."""
    if not decimal and any("," in text or text.count(".") > 1 for text in (*items, shared)):
        decimal = decimal_mark(items)
    options = []
    for item in items:
        if open_end := _INFINITY.fullmatch(item):
            options.append([Quantity(-math.inf if open_end[1] == "-" else math.inf, None)])
        else:
            options.append(read_quantity(item, unit, decimal, constants))
    if not any(one[0].unit for one in options[:-1]):
        shared = shared or options[-1][0].unit
    readings = side_by_side(options)
    if shared and (scale := _shared_scale(shared, unit, decimal)) != 1:
        readings = [[one if one.unit else one._replace(scale=scale, unit=shared) for one in row] for row in readings]
    return readings


def _shared_scale(shared: str, unit: str, decimal: DecimalMark | None) -> float:
    if not re.match(r"[*xX/] ?\d", shared):
        return units.factor(shared, unit)
    if not 0 < (scale := read_quantity(f"1{shared}", unit, decimal)[0].value) < 1e100:
        raise Unreadable(Unread.BAD_FACTOR())
    return scale


def side_by_side(options: Sequence[Sequence[V]]) -> list[list[V]]:
    """Every item's first reading, then every item's second, and so on: a student keeps to one convention."""
    return [[one[min(choice, len(one) - 1)] for one in options] for choice in range(max(map(len, options)))]


def with_charity(of: Scalar, readings: list[list[Quantity]]) -> list[list[Quantity]]:
    """The readings, then the charitable forms of those that have one."""
    return [*readings, *filter(None, map(of.charitable, readings))]


def reading(value: V, shown: str, quantities: Sequence[Quantity]) -> Reading[V]:
    """The reading of a value whose cells are these quantities."""
    return Reading(
        value,
        with_notes(shown, quantities),
        tuple(one.figures for one in quantities),
        only_if_right=any(one.assumption in CHARITABLE for one in quantities),
        scales=tuple(one.scale for one in quantities),
    )
