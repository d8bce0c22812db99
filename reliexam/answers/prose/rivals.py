"""Which of the values that a text mentions is the answer, and whether any other is a rival to it."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reliexam.answers.kind import BASE_TOLERANCE, Kind, Reading, Target, Unreadable, last_place
from reliexam.answers.prose.clauses import CONNECTIVE, HEDGE, Link
from reliexam.answers.prose.mentions import Mention
from reliexam.answers.prose.phrases import Extreme
from reliexam.answers.scalars import Count, Probability
from reliexam.answers.sets import Sets
from reliexam.answers.wording import sides
from reliexam.messages import Unread

_ROUGHLY = 0.1
"""How near a conversion to another unit must be."""
_NUMBER = re.compile(r"(?<![\w.])\.?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?")
_LABEL = re.compile(r"([^\W\d][^=≈+*/^]*?) ?[=≈]")
_ABOUT = re.compile(r"(?i)[~≈]|\b(?:about|approx\w*|roughly|around|nearly|almost|only|just|some|say)\b")
_UNNAMED = re.compile(
    r"(?i)answer|ans|result|final|guess|first|second|try|it|this|that|value|exact|exactly|is|be|also|the|my|got|get|and|vs"
)


@dataclass(frozen=True)
class Context:
    """What a marker knows from the paper. It must hold no key, since a student can probe what is readable."""

    givens: Collection[float] = ()
    names: Collection[str] = ()
    """What the quantity that is asked for may be called, in lower case."""
    asked: Callable[[], Extreme] = lambda: ""
    """Whether a least or a greatest value is asked for."""


class Found(NamedTuple):
    mention: Mention
    readings: tuple[Reading[Any], ...] = ()
    """There are no readings if it is no answer of this kind."""
    notation: str = ""
    """What was read."""

    @property
    def link(self) -> Link:
        return self.mention.link

    @property
    def label(self) -> str:
        found = _LABEL.match(self.mention.text) or re.search(r"(\S+) is$|(\S+):$", self.mention.before)
        name = re.sub(r"[\W_]+", " ", found[found.lastindex or 0]).strip() if found else ""
        return "" if _UNNAMED.fullmatch(name) else name

    @property
    def nouns(self) -> list[str]:
        """The words around it that could say what it is."""
        words = re.findall(r"[^\W\d_](?:\.?[^\W\d_])+", _ABOUT.sub("", f"{self.mention.before} {self.mention.after}"))
        return [word for word in words if not _UNNAMED.fullmatch(word)]


def the_answer(kind: Kind[Any], found: Sequence[Found], context: Context) -> tuple[Found, bool]:
    """The one, and whether every other number is accounted for. Raises Unreadable at a rival."""
    main = min((each for each in found if each.readings), key=lambda each: _rank(kind, each, found, context))
    # In 'see page 2', or 'no time for the 4600 h case', the only number is no answer at all.
    is_passing = main.nouns and not main.label and (main.notation.isdecimal() or _is_incidental(kind, main, context))
    same, is_whole = [main], not is_passing
    for other in (each for each in found if each is not main):
        if other.readings and _agree(kind, main, other):
            same.append(other)
        elif _is_rival(kind, main, other, found, context):
            raise Unreadable(Unread.TWO_ANSWERS())
        else:
            is_formula = not kind.numeric and other.link == "main" and re.search(r"[+^*]", other.mention.text)
            is_whole &= _only_givens(other.mention.text, context) and not is_formula
    return max(same, key=lambda each: _fineness(kind, each, main)), is_whole


def _rank(kind: Kind[Any], one: Found, found: Sequence[Found], context: Context) -> tuple[bool, ...]:
    is_aside = one.link in ("aside", "hedge")
    return (
        _is_incidental(kind, one, context),
        is_aside,
        not _is_named(one, context),
        _is_working(kind, one, found, context),
    )


def _is_incidental(kind: Kind[Any], one: Found, context: Context) -> bool:
    """A number from the paper, a count of something, or a value that this answer could not have."""
    if not kind.numeric:
        return isinstance(kind, Sets) and "{" not in one.notation and bool(one.nouns)
    value = one.readings[0].value
    if isinstance(kind, Probability) and (value < 0 or (value > 1 and (one.label or one.nouns))):
        return True
    is_count = re.fullmatch(r"\d+", one.notation) and (len(one.notation) == 1 or re.match(r"\w{3}", one.mention.after))
    is_given = _only_givens(sides(one.notation)[-1], context, few=False)
    return bool(is_count and not isinstance(kind, Count)) or (is_given and not _is_named(one, context))


def _is_named(one: Found, context: Context) -> bool:
    return any(word in context.names for word in one.label.lower().split())


def _is_working(kind: Kind[Any], one: Found, found: Sequence[Found], context: Context) -> bool:
    """Whether its label or its value is used in a later sum, or a result is drawn from it."""
    later = [each for each in found[found.index(one) + 1 :] if each.readings and each.link in ("main", "result")]
    if isinstance(kind, Probability):  # 'R = 0.94, so a 6% chance of failing' draws no result from it.
        later = [each for each in later if each.label or not each.nouns or not _is_complement(each, one)]
    names = "|".join(map(re.escape, filter(None, (one.label, sides(one.notation)[-1].partition(" ")[0]))))
    used = re.compile(rf"[=≈].*(?<![\w.])(?:{names})(?![\w.]).*[=≈]")
    return any(
        (each.link == "result" or used.search(each.mention.text)) and not _is_incidental(kind, each, context)
        for each in later
    )


def _is_complement(rough: Found, fine: Found) -> bool:
    reading = rough.readings[0]
    is_short = (reading.figures[0] or 0) < 3
    return math.isclose(reading.value, 1 - fine.readings[0].value, rel_tol=_ROUGHLY if is_short else _ROUGHLY / 10)


def _is_rival(kind: Kind[Any], main: Found, other: Found, found: Sequence[Found], context: Context) -> bool:
    """Only one answer is ever marked, so a number that is said to be something else can do no harm."""
    is_hedged = other.link == "hedge" or (other.link != "main" and HEDGE.search(other.mention.after))
    if not other.readings:
        return bool(is_hedged and other.mention.spellings) and not _only_givens(other.mention.text, context)
    gap = found.index(other) - found.index(main)
    first, second = (main, other) if gap > 0 else (other, main)
    if abs(gap) == 1 and second.link == "hedge" and (first is main or not first.nouns):
        return True
    if _is_incidental(kind, other, context) and not _is_incidental(kind, main, context):
        return False
    if is_hedged or main.link == "hedge" or (other.label and other.label.lower() == main.label.lower()):
        return True
    if _is_named(other, context):
        return not _is_named(main, context) or other.link != "aside"
    if other.link == "aside" or (other.link == "result" and gap > 0 and other.nouns):
        return not (other.label or other.nouns or "=" in other.mention.text or other.mention.before == "and")
    if _is_working(kind, other, found, context):
        return False
    is_remark = (main.label or CONNECTIVE.search(other.mention.before)) and other.nouns and not other.label and gap > 0
    return not (is_remark or ((other.label or other.nouns) and _is_named(main, context)))


def _only_givens(text: str, context: Context, few: bool = True) -> bool:
    """With `few`, a single digit goes without saying too, as in 'β > 1' or 'path 2'."""
    for number in _NUMBER.findall(text):
        values = {float(each) for each in (number.replace(",", ""), number.replace(",", ".")) if each.count(".") < 2}
        known = (
            math.isclose(value, given * scale) for value in values for given in context.givens for scale in (1, 100)
        )
        if not ((few and len(number) == 1) or any(known)):
            return False
    return True


def _agree(kind: Kind[Any], main: Found, other: Found) -> bool:
    pairs = [(one, two) for one in main.readings for two in other.readings]
    if not kind.numeric:
        return any(kind.accepts(one.value, Target(two.value)) for one, two in pairs)
    if other.link == "hedge":
        pairs = [(one, two) for one, two in pairs if one.scales != two.scales or _is_same_but_longer(one, two)]
    is_vague = any(_ABOUT.search(f"{each.mention.before} {each.mention.text}") for each in (main, other))
    return any(_is_restated(kind, *way, is_vague) for pair in pairs for way in (pair, pair[::-1]))


def _is_same_but_longer(one: Reading[Any], two: Reading[Any]) -> bool:
    return one.figures != two.figures and 1 not in (*one.figures, *two.figures)


def _is_restated(kind: Kind[Any], fine: Reading[Any], rough: Reading[Any], is_vague: bool) -> bool:
    """Whether the second is the first, rounded or converted."""
    ones, others = kind.cells(fine.value), kind.cells(rough.value)
    if len(ones) != len(others):
        return False
    for at, (one, other) in enumerate(zip(ones, others, strict=True)):
        scale, own = (each.scales[at] if each.scales else 1.0 for each in (rough, fine))
        figures, typed = rough.figures[at] if rough.figures else None, float(f"{other / scale:.12g}")
        if one == other or not math.isfinite(typed):
            continue
        place = last_place(typed, figures)
        is_converted = scale != own and not isinstance(kind, Probability)
        room = place * (0.999 if is_converted or place == 1 else 0.51)
        while is_vague and 1 <= place < abs(typed) / 10 and typed % (10 * place) == 0:  # 'About 500' has one figure.
            place *= 10
            room = max(room, min(place / 2, _ROUGHLY * abs(typed)))
        share = _ROUGHLY / 2 if figures is None else 0
        if is_converted and (figures or 0) < 3:
            share = _ROUGHLY
        if abs(one - other) > max(room * scale, share * abs(one), kind.tolerance(one, BASE_TOLERANCE)):
            return False
    return True


def _fineness(kind: Kind[Any], one: Found, main: Found) -> tuple[float, bool]:
    """Of those that agree, the one with the most figures is marked; but a count is the whole number among them."""
    reading = one.readings[0]
    if isinstance(kind, Count):
        return isinstance(reading.value, int), one is main
    is_round = isinstance(reading.value, float) and reading.value % 10 == 0 and reading.scales == (1,)
    figures = (
        len(f"{reading.value:.0f}".strip("-0")) if is_round else min((f or 2.5 for f in reading.figures), default=0)
    )
    is_enough = one is main and figures >= 3 and not isinstance(kind, Probability)
    return math.inf if is_enough else figures, one is main
