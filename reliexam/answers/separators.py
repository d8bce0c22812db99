"""Decimal marks and thousands separators."""

import re
from collections.abc import Iterable

from reliexam.answers.kind import DecimalMark
from reliexam.expressions.notation import MAX_LENGTH
from reliexam.messages import NO_MESSAGE, Message, ReadAs

_DIGITS = re.compile(r"(?:(?<![\w)\]}])[.,])?[0-9]+(?:[.,][0-9]+)*")
_POWER_OF_TEN = re.compile(r" ?(?:[eE][-+]?[0-9]|[*xX] ?10 ?\^)")
_SPACED_WHOLE = re.compile(r"(?<![\d.,^])[1-9]\d{0,2}(?:[ '_]\d{3}){1,6}(?!\d)")
_SPACED_FRACTION = re.compile(r"(?<=\d[.,])\d{3}(?: \d{3}){0,6} \d{1,3}(?![\d.,])")
_MANY_POINTS = re.compile(r"\d\.\d{3}\.\d{3}")
_THOUSANDS_POINT = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?!\d)")
_FORMS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+{lakhs})(?:[{point}]\d+)?")
    for mark, point, group, lakhs in (("point", ".", ",", r"|[1-9]\d?(?:,\d\d)+,\d{3}"), ("comma", ",", ".", ""))
}
_MARKS: tuple[DecimalMark, ...] = ("point", "comma")


def _fits(match: re.Match[str], mark: DecimalMark) -> bool:
    """Whether these digits are a number under this convention. Nobody groups thousands before a power of ten."""
    grouped = ("," if mark == "point" else ".") in match[0]
    return bool(_FORMS[mark].fullmatch(match[0])) and not (grouped and _POWER_OF_TEN.match(match.string, match.end()))


def spellings(text: str, decimal: DecimalMark | None) -> list[tuple[str, Message]]:
    """Each plausible rewriting with decimal points and no grouping, and the assumption behind it if it needs one."""
    for pattern in (_SPACED_WHOLE, _SPACED_FRACTION):
        text = pattern.sub(lambda m: re.sub("[ '_]", "", m[0]), text)
    if "," not in text and ("." not in text or (decimal != "comma" and not _MANY_POINTS.search(text))):
        return [(text, NO_MESSAGE)]
    found = list(_DIGITS.finditer(text))
    written = {
        "point": _DIGITS.sub(lambda m: m[0].replace(",", ""), text),
        "comma": _DIGITS.sub(lambda m: m[0].replace(".", "").replace(",", "."), text),
    }
    marks = [mark for mark in _MARKS if all(_fits(match, mark) for match in found)]
    if len(marks) == 1:
        return [(written[marks[0]], NO_MESSAGE)]
    if not marks or written["point"] == written["comma"]:
        return [(text, NO_MESSAGE)]
    if not any("," in match[0] for match in found):
        if decimal != "comma":
            return [(text, NO_MESSAGE)]
        return [(written["comma"], ReadAs.THOUSANDS_POINT()), (written["point"], ReadAs.DECIMAL_POINT())]
    notes = {"point": ReadAs.THOUSANDS_COMMA(), "comma": ReadAs.DECIMAL_COMMA()}
    return [(written[mark], notes[mark]) for mark in marks if decimal in (None, mark)]


def may_group_by_points(text: str) -> bool:
    """Whether the text would have another value for somebody who writes decimal commas, as 6.185 would."""
    return _THOUSANDS_POINT.search(text) is not None


def decimal_mark(texts: Iterable[str]) -> DecimalMark | None:
    """The convention that these answers show, if those that show one all agree."""
    shown: set[DecimalMark] = set()
    for text in texts:
        found = list(_DIGITS.finditer(text[:MAX_LENGTH]))
        for match in found:
            marks = [mark for mark in _MARKS if _fits(match, mark)]
            if marks == ["point"] or (marks == ["comma"] and not _may_be_a_list(match, alone=len(found) == 1)):
                shown.add(marks[0])
    return shown.pop() if len(shown) == 1 else None


def _may_be_a_list(match: re.Match[str], alone: bool) -> bool:
    """Whether the comma could part two whole numbers, as in {2,3}, (0,1), [40,113] or '1; 2,3'."""
    if "." in match[0] or re.fullmatch(r"0,\d\d+|\d+,0\d+", match[0]):
        return False
    if alone:
        return any(bracket in match.string for bracket in "([{")
    return len(match[0].partition(",")[2]) < 2 or "{" in match.string


def with_mark(text: str, decimal: DecimalMark) -> str:
    """Text written with decimal points, in this convention."""
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text) if decimal == "comma" else text


def latex_with_mark(latex: str, decimal: DecimalMark) -> str:
    """LaTeX written with decimal points, in this convention."""
    return re.sub(r"(?<=\d)\.(?=\d)", "{,}", latex) if decimal == "comma" else latex


def grouped(number: str, least: float, space: str) -> str:
    """A number with its whole digits in threes, if it is at least so large."""
    whole, point, rest = number.partition(".")
    if not whole.lstrip("-").isdecimal() or abs(int(whole)) < least:
        return number
    return f"{int(whole):,}".replace(",", space) + point + rest


def list_separator(decimal: DecimalMark) -> str:
    return "; " if decimal == "comma" else ", "
