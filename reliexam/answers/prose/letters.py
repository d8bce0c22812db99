"""The letter or the label of an option, among words."""

import re

from reliexam.answers.choice import Choice, Choices
from reliexam.answers.kind import Unreadable
from reliexam.answers.prose.clauses import HEDGE, Clause, at_pauses
from reliexam.expressions import plain
from reliexam.messages import Unread

_LETTER = re.compile(r"(?:^|(?<=[\s(,]))([A-Za-z])(?=$|[\s).,;:!])(?! ?[=<>≈*/+^]|\.\w)")
_REASON = re.compile(r"(?i):|,? (?:because|since|as) | - ")
_DENIED = re.compile(r"(?i)(?:\bnot|n't|\bthan|\bunlike|\bexcept|\bnor|\bneither) (?:be |option )?\(?$")
_AFTER_A = re.compile(r"(?i)$|[).,;:!]| (?:i|is|as|because|since|and|or|seems|looks|probably|maybe|-|\()(?!\w)")
"""What follows the letter A, and never the article."""


def lettered(kind: Choice | Choices, text: str) -> str:
    """Just the letters that the text chooses. Raises Unreadable if there are none, or its words name another option."""
    known, chosen = [letter for letter, _ in kind.options()], list[str]()
    choice, *reason = _REASON.split(text, maxsplit=1)
    if reason and _LETTER.search(choice[-3:]) and not HEDGE.search(text):
        text = choice  # The reason may name the other options.
    for found in _LETTER.finditer(text):
        letter, rest = found[1].upper(), text[found.end() :]
        is_clear = found[1].isupper() or not found.start() or not rest.strip(".") or rest.startswith(")")
        is_article = letter in "AI" and not _AFTER_A.match(rest) and _named(kind, rest) != {letter}
        if letter in known and is_clear and not is_article and not _DENIED.search(text[: found.start()]):
            chosen.append(letter)
    if not chosen and not re.search(r"(?i)\bno[tr]?\b|n't|\bthan\b", text):
        quoted = ((letter, rf"(?i)(?<![\w-]){re.escape(plain(label))}(?![\w-])") for letter, label in kind.options())
        chosen = [letter for letter, label in quoted if re.search(label, text)]
    words = _LETTER.sub(lambda found: "," if found[1].upper() in known else found[1], text)
    said = [each for each in at_pauses(words) if each.link != "aside" and not _is_reasoning(each)]
    others = {letter for each in said for letter in _named(kind, each.text)} - {*chosen}
    if not chosen or others or (len({*chosen}) > 1 and (isinstance(kind, Choice) or HEDGE.search(text))):
        raise Unreadable(Unread.TWO_ANSWERS() if chosen else Unread.NO_OPTION())
    return ", ".join(dict.fromkeys(chosen))


def _is_reasoning(clause: Clause) -> bool:
    return bool(re.search(r"(?i)\bnot\b|n't|=", clause.text))


def _named(kind: Choice | Choices, words: str) -> set[str]:
    try:
        value = kind.read(words)[0].value
    except Unreadable:
        return set()
    keys = (value,) if isinstance(value, str) else value
    return {letter for (letter, _), (key, _) in zip(kind.options(), kind.choices, strict=True) if key in keys}
