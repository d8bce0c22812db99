"""The stretches of notation in a clause, each with the words around it."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reliexam.answers import units
from reliexam.answers.prose.clauses import CONNECTIVE, HEDGE, Clause, Link, has_words
from reliexam.answers.wording import sides, split

_SPACE = re.compile(r" +")
_PROSE = re.compile(r"[^\W\d_]+(?:['./-][^\W\d_]+)*[.,;:!?]*|\d+-[^\W\d_]{2,}[\w-]*|[!?✓-]+(?!\S)")
_JOINS = re.compile(
    r"(?i)(?:to|and|between|from|lower|upper|limit|bound|at|least|most|more|less|greater|than|above|below)[,:]?"
)
_UNIT_WORDS = re.compile(
    r"(?i)per|/\w+|percent|cent|ppm|ppb|fit|fpmh|thousand|million|billion|cycles?|kilomet\w+|miles?|volts?|degrees?"
)
_COMMON_WORDS = re.compile(
    r"(?i)[ai]|is|it|its|in|of|to|at|by|for|the|and|or|so|as|on|if|we|be|vs|are|was|but|up|get|got|my|an|has|ok|ans|not"
    r"|no|all|can|will|would|should|this|approx\w*|roughly|about|ish|exactly|rounded|minimum|maximum|needed|required"
    r"|expected|only|overall|total"
)
_CHANGES_NEXT = re.compile(
    r"(?i)(?:\b(?:not|never|isn't|than|least|most|over|under|above|below|minus|negative|plus|twice|double|times|per"
    r"|(?:half|root|inverse|reciprocal|square|log)(?: of)?)|[<>≤≥]=?)(?: (?:about|around|roughly|the))?$"
)
_CHANGES_LAST = re.compile(
    r"(?i)(?:squared|cubed|hundred|minus|plus|(?:is )?(?:wrong|not)|or (?:more|less|above|below))\b"
)
_CONCLUDES = re.compile(r"(?i)\b(?:gives?|giving|gets?|yields?|comes?|makes?|leaves?|so|then|hence|thus|therefore)\b")
_SUMS_UP = re.compile(r"(?i)\b(?:total|overall|whole|combined|altogether|together|final\w*|net|system)\b")
_NEAR = 3
"""A word such as 'maybe' bears on a number that comes within this many."""
_MOST_NAMES = 4


class Mention(NamedTuple):
    spellings: tuple[str, ...]
    """The notation, with its label and its unit and then with less; none if a word beside it alters its value."""
    link: Link
    before: str
    """The words since the last mention."""
    text: str
    after: str


def mentions(clause: Clause, unit: str, *, is_single: bool) -> Iterator[Mention]:
    """Unless `is_single`, words such as 'to' and 'and' may join the numbers of one mention."""
    text = clause.text
    if len(unit) > 3:  # "Component-hours" are hours.
        text = re.sub(rf"\b[^\W\d]+-(?={re.escape(unit.removesuffix('s'))}s?\b)", "", text)
    text = re.sub(r" ?(?<![<>=])([=≈])(?![=>]) ?", r" \1 ", text)
    words = split(_SPACE, re.sub(r"(?<=[\w%]) ?([<>≤≥]=?) ?", r" \1 ", text) if is_single else text)
    spans = _spans(words, unit, is_single)
    link, last = clause.link, 0
    for number, (start, end) in enumerate(spans):
        before = " ".join(words[last:start])
        after = " ".join(words[end : spans[number + 1][0] if number + 1 < len(spans) else None])
        ends_a_range = last and before == "to" and words[start][0].isdigit() and len(words[last - 1]) > 1
        may_conclude = clause.link == "main" or (clause.link == "aside" and clause.is_opening and last)
        is_announced = (before.endswith(":") and not after) or _SUMS_UP.search(before)
        if ends_a_range or HEDGE.search(" ".join(words[max(last, start - _NEAR) : start])):
            link = "hedge"
        elif (may_conclude and _CONCLUDES.search(before)) or (clause.is_last and not last and is_announced):
            link = "result"
        elif last and clause.link in ("main", "result"):
            link = "aside" if CONNECTIVE.search(before) and not re.search(r"(?:\bis|:)$", before) else clause.link
        lacks_unit = bool(unit and re.search(r"[\d)\]]$", words[end - 1]))
        is_altered = _CHANGES_NEXT.search(before) or _CHANGES_LAST.match(after) or _starts_with_unit(after, lacks_unit)
        spellings = () if is_altered else tuple(_spellings(words[start:end], is_single))
        yield Mention(spellings, link, before, " ".join(words[start:end]), after)
        last = end


def _spans(words: Sequence[str], unit: str, is_single: bool) -> list[tuple[int, int]]:
    """Each runs from a label or a number to the end of a number or its unit."""
    own = {name.lower().removesuffix("s") for name in re.findall(r"[^\W\d]+", unit)}

    def is_notation(at: int) -> bool:
        word, following = words[at], words[at + 1] if at + 1 < len(words) else ""
        if is_single and word[0] in "<>≤≥":
            return False
        is_article = word in ("a", "A", "I", "i") and not re.match(r"[-+*/^=]", following)
        is_word = _PROSE.fullmatch(word) and (has_words(word) or is_article or _COMMON_WORDS.fullmatch(word))
        return (
            not is_word or following[:1] in ("=", "≈") or (word == "-" and bool(re.match(r"[\d(]|\w\W|e", following)))
        )

    def is_unit(at: int) -> bool:
        word = words[at].rstrip(".,;:").lower()
        is_counted = at + 1 < len(words) and words[at + 1].lower() == "per"
        return bool(is_counted or _UNIT_WORDS.fullmatch(word) or word.removesuffix("s") in own or _is_time(word))

    spans, at = [], 0
    while at < len(words):
        start = end = at
        while at < len(words):
            if is_notation(at) or (end > start and at == end and is_unit(at)):
                end = at + 1
            elif is_single or not _JOINS.fullmatch(words[at]):
                break
            at += 1
        if any(re.search(r"\d|\^|exp", word) for word in words[start:end]) or (end > start and not is_single):
            spans.append((start, end))
        at = max(at, start + 1)
    return spans


def _is_time(word: str) -> bool:
    return word not in ("a", "second") and units.is_time(re.sub(r"\^.*", "", word))


def _starts_with_unit(words: str, is_expected: bool) -> bool:
    """Whether the first word may be a unit that does not fit: any odd one where a unit is due, or else a short one."""
    word = words.partition(" ")[0].rstrip(".,;:!?")
    is_odd = word.isalpha() and not _COMMON_WORDS.fullmatch(word) and not CONNECTIVE.match(words)
    return is_odd and (is_expected or len(word) < 3)


def _spellings(words: Sequence[str], is_single: bool) -> Iterator[str]:
    """A name may stand in front with no equals sign, as in 'B10 461'."""
    is_name = re.compile(r"[=≈]|[^\W\d][^=]*" if is_single else rf"[=≈]|{_JOINS.pattern[4:]}", re.IGNORECASE)
    names = sum(1 for _ in itertools.takewhile(is_name.fullmatch, words[:-1]))
    for start in range(min(names, _MOST_NAMES) + 1):
        if not any(
            re.match(r"(?i)(?:exp|ln|log|sqrt|e)\b", word) or word in "=≈" for word in words[words[0] in "=≈" : start]
        ):
            text = " ".join(words[start:])
            if not start or words[start][0] not in "+*/^=≈":
                yield text
            if sum(map(text.count, "([")) != sum(map(text.count, ")]")):
                yield text.strip("([])")
    if not is_single and re.search(r"^[^=]*[\])] = .|= \[[^=]*$", text := " ".join(words)):
        yield sides(text)[-1]  # After working.
