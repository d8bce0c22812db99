"""What surrounds an answer: labels, working, brackets and punctuation."""

import re
from collections.abc import Iterator

from reliexam.answers.kind import Unreadable
from reliexam.expressions import plain
from reliexam.messages import Unread

MAX_STEPS = 12
"""The most equals signs in one answer."""

_EQUALS = re.compile(r"=>|->|(?<![<>!=])==?(?![<=])|[≈~→⇒∈:]| is(?: in)? | equals | are ")
_OPENING = re.compile(r"[(\[{]")
_LEAD_IN = re.compile(r"(?i)^(?:(?:about|approx(?:imately)?\.?|around|roughly|circa|ca\.|answer:?) ?)+")


def tidy(text: str) -> str:
    """The text in plain notation, without quotation marks or a closing full stop."""
    try:
        text = plain(text.strip().removeprefix("**").removesuffix("**"))
    except ValueError as error:
        raise unreadable(error) from None
    if not (text := text.strip("\"'“”‘ \n").rstrip(".,; \n")):
        raise Unreadable(Unread.EMPTY())
    return text


def unreadable(error: Exception) -> Unreadable:
    return Unreadable(Unread.BAD_FORMULA(fault=error.args[0]))


def outside_brackets(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    """The matches that begin outside all brackets."""
    if not _OPENING.search(text):
        yield from pattern.finditer(text)
        return
    depth, at = 0, 0
    for match in pattern.finditer(text):
        passed, at = text[at : match.start()], match.start()
        depth += sum(map(passed.count, "([{")) - sum(map(passed.count, ")]}"))
        if depth <= 0:
            yield match


def split(pattern: re.Pattern[str], text: str) -> list[str]:
    """The pieces, if not empty, between matches outside all brackets."""
    cuts = [0, *(end for match in outside_brackets(pattern, text) for end in match.span()), len(text)]
    pieces = (text[start:end].strip() for start, end in zip(cuts[::2], cuts[1::2], strict=True))
    return list(filter(None, pieces))


def sides(text: str) -> list[str]:
    """The sides of a chain such as 'MTBF = 24780/4 ≈ 6195'. There is at least one."""
    pieces = list(filter(None, (_LEAD_IN.sub("", piece) for piece in split(_EQUALS, text))))
    if not pieces:
        raise Unreadable(Unread.EMPTY())
    if len(pieces) > MAX_STEPS:
        raise Unreadable(Unread.TOO_MUCH_WORKING())
    return pieces


def unlabelled(text: str) -> str:
    """The text without one leading label such as 'P =', unless it has several, one for each item."""
    found = list(outside_brackets(_EQUALS, text))
    single = len(found) == 1 and not re.search(r"(?i)\d ?[,;\n]|\bor\b", text[: found[0].start()])
    return text[found[0].end() :].strip() if single else text


def unwrap(text: str) -> str:
    """The text without brackets that enclose all of it. They need not be of one shape."""
    if text[:1] not in ("(", "[", "{") or text[-1] not in ")]}":
        return text
    depth = 0
    for char in text[:-1]:
        depth += (char in "([{") - (char in ")]}")
        if depth == 0:
            return text
    return text[1:-1].strip()
