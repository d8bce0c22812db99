"""A formula with a student's own symbols in it, as in 'p + p^2, where p = exp(-λt)'."""

import re
from collections.abc import Collection

from reliexam.answers.wording import outside_brackets, sides
from reliexam.expressions.notation import GREEK, MAX_LENGTH
from reliexam.expressions.tokens import FUNCTIONS

_MOST = 8
_NAME = r"[^\W\d_]\w{0,7}(?:\([a-z]\))?"
_BREAK = re.compile(
    rf"(?i)(?:(?:^|[,;\n.] ?| )(?:and |where |with |let |writing |if |for |then |so )+|[,;\n] ?|\. )(?={_NAME} ?:?=)"
)
_IN_BRACKETS = re.compile(rf"(?i) [(\[]((?:where |with )?{_NAME} ?=.*)[)\]]$")
_SAYS_WHAT = re.compile(r"(?:,? and|,|;) (?:with )?[^\W\d] (?:is|in) [^\d=]*$")
_DEFINITION = re.compile(rf"({_NAME}) ?:?= ?(.+)", re.DOTALL)


def written_out(text: str, symbols: Collection[str], *, is_list: bool = False) -> str:
    """The formula with each abbreviation put in where it is used. In a list, a name with a number labels an item."""
    text = _SAYS_WHAT.sub("", text)
    said = statements(_IN_BRACKETS.sub(r", \1", text))
    taken = {name.lower() for name in (*symbols, *FUNCTIONS, "e", *(n for n, s in GREEK.items() if s in symbols))}
    changed = False
    for _ in range(_MOST):
        for at in reversed(range(len(said))):
            found = _DEFINITION.fullmatch(said[at])
            if not found or found[1].lower().replace("_", "") in taken or (is_list and re.search(r"\d", found[1])):
                continue
            others = [*said[:at], *said[at + 1 :]]
            if (used := [_put_in(each, found[1], sides(found[2])[-1], taken) for each in others]) != others:
                said, changed = used, True
                break
        else:
            break
        if sum(map(len, said)) > MAX_LENGTH:
            return text
    return "; ".join(said) if changed else text


def statements(text: str) -> list[str]:
    """Cut before each further `name =`."""
    ends = [0, *(end for found in outside_brackets(_BREAK, text) for end in found.span()), len(text)]
    pieces = (text[start:end].strip(",; \n") for start, end in zip(ends[::2], ends[1::2], strict=True))
    return list(filter(None, pieces))


def _put_in(statement: str, name: str, value: str, taken: Collection[str]) -> str:
    """Labels are left alone, and so is the middle of a word such as exp."""
    labels = re.match(rf"(?:{_NAME} ?= ?)*", statement)
    start = labels.end() if labels else 0
    bare = name.partition("(")[0]
    words = "|".join(map(re.escape, sorted((each for each in taken if len(each) > 1), key=len, reverse=True)))
    pattern = rf"(?i:{words})|[a-z]{{4,}}|({re.escape(name)}|{re.escape(bare)}(?![\d_]))"
    return statement[:start] + re.sub(pattern, lambda m: f"({value})" if m[1] else m[0], statement[start:])
