"""One value among words: the ways in which a phrase can be trimmed to plain notation."""

import re
from contextlib import suppress
from typing import Literal

from reliexam.answers import units
from reliexam.answers.kind import Unreadable
from reliexam.messages import Unread

Extreme = Literal["least", "greatest", ""]

STARRED_E = re.compile(r"(?<=[\d.]) ?[*xX] ?[eE] ?(?=[-+] ?\d\d?(?![\d.]))")
"""It matches the e in 3.2*e-15, which is hardly meant as 3.2e − 15."""
_CURRENCIES = {"€": "eur", "£": "gbp", "¥": "jpy", "₹": "inr", "$": "usd", "euro": "eur", "pound": "gbp"}
_MONEY = re.compile(r"(?i)([€£¥₹]|\b(?:usd|eur|gbp|jpy|inr|chf)(?![a-z])|\b(?:dollar|euro|pound)s?\b)")
_BOUNDS: dict[Extreme, tuple[re.Pattern[str], re.Pattern[str]]] = {
    "least": (
        re.compile(r"(?i)(?:≥|>=|(?<![-=])>|\b(?:at least|not? (?:less|fewer) than|more than|over)\b)(?= ?[\d.])"),
        re.compile(r"(?i)(?:,? (?:or|and) (?:more|longer|greater|higher|above|over|up)| at least)\b|\b\+(?= [a-z]|$)"),
    ),
    "greatest": (
        re.compile(r"(?i)(?:≤|<=|=<|<|\b(?:at most|not? more than|less than|up to|under)\b)(?= ?[\d.])"),
        re.compile(r"(?i)(?:,? (?:or|and) (?:less|fewer|shorter|lower|below|under)| at most)\b"),
    ),
}  # fmt: skip


def has_bound(text: str) -> bool:
    return any(pattern.search(text) for patterns in _BOUNDS.values() for pattern in patterns)


def without_bound(text: str, asked: Extreme) -> str:
    """Where the least value is asked for, 'at least 461' is 461."""
    if not asked:
        return text
    before, after = _BOUNDS[asked]
    return after.sub("", before.sub("=", text))


def in_plain_notation(text: str, unit: str) -> str:
    """The text without a currency, the x of a factor, or the words of '1 in 18'."""
    text = STARRED_E.sub("e", text).replace("∈", "=")
    if unit:  # As in '2500 more cycles', of a further life.
        text = re.sub(r"(?i)(?<=\d) (?:more|further|extra|additional)(?= (?!than|or\b)[a-z])", "", text)
    if "/" in unit:
        text = re.sub(r"(?i) (?:an?|each|every) (?=[a-z]+$|[a-z]+[,;)])", " per ", text)
    if not unit:
        text = re.sub(r"(?i)(?<=\d) ?(?:[x*]|times|-?fold)(?=$|[,;)]| [^\W\d]{2}| \([^\W\d]{3})", "", text)
        text = re.sub(r"(?:^|(?<=[=≈:] ))[x*] ?(?=\d)", "", text)
        text = re.sub(r"(?i)(?<![\d.])(\d+) (?:in|out of) (?:every )?(\d+(?:\.\d+)?)(?![\d.]| ?[a-z])", r"\1/\2", text)
        text = re.sub(r"(?i)(?<=[\d%]) between ([\d.]+) and ([\d.]+) ?([a-z]+)", _as_period, text)
    ours = _currency(unit)
    if any(ours not in ("", _currency(typed)) for typed in _MONEY.findall(text)):
        raise Unreadable(Unread.WRONG_CURRENCY(unit=unit))
    return _MONEY.sub("", text).strip() if ours or unit[:2] in ("", "1/") else text


def _as_period(found: re.Match[str]) -> str:
    """In '8% between 1 and 2 years', the two numbers are no range for the answer."""
    return f" from age {found[1]} {found[3]} until age {found[2]} {found[3]}" if units.is_time(found[3]) else found[0]


def _currency(text: str) -> str:
    if not (found := _MONEY.search(text)):
        return _CURRENCIES["$"] if "$" in text else ""
    name = found[1].lower().removesuffix("s")
    return _CURRENCIES.get(name.replace("dollar", "$"), name)


def with_unit_of_label(text: str, unit: str, *, several: bool = False) -> str:
    """'T in days = 19.2' and 'T (days): 19.2' are 19.2 days."""
    pattern = r"(?i)(?:\bin |[(\[](?:in )?|/ ?|(?=\bper ))((?:per |1?/)?(?:[a-z]{2,}|[hds%]))[)\]]? ?(?:[=≈:]|is\b| )"
    numbers = r"[(\[]?[-\d.](?:[\d.,;e+ -]| to )*[\d)\]]" if several else r"[-\d.](?:[\de+-]|[.,]\d)*"
    for found in re.finditer(rf"{pattern}(?= ?{numbers}(?:$|[,; ] ?[(\[]|[,;] ))", text):
        name = found[1]
        if name == "%" or name.lower() in ("percent", "fit", "ppm") or units.is_time(re.split("[ /]", name)[-1]):
            name = f"/{name}" if found[0].startswith("/") and unit.startswith("1/") else name
            with suppress(Unreadable):
                units.factor(name, unit)
                rest = re.sub(rf"^ ?{numbers}", rf"\g<0> {name}", text[found.end() :])
                return f"{text[: found.start()]} = {rest}"
    return text


def braced(text: str) -> str:
    """Just the sets in braces, unless a word takes one of them back or offers it as another answer."""
    if re.search(r"(?i)\b(?:not|except|but|maybe|perhaps|either|contains?|includes?)\b|n't", text):
        return ""
    if text.count("{") != text.count("}"):
        return ""
    return ", ".join(re.findall(r"\{[^{}]*\d[^{}]*\}", text))
