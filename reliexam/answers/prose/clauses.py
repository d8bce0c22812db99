"""Text cut into clauses, each with the way in which it hangs on what comes before it."""

import re
from typing import Literal, NamedTuple

from reliexam.answers import units
from reliexam.answers.wording import outside_brackets
from reliexam.expressions.notation import GREEK
from reliexam.expressions.tokens import FUNCTIONS

Link = Literal["main", "result", "aside", "hedge"]

HEDGE = re.compile(
    r"(?i)\b(?:or|either|maybe|perhaps|possibly|probably|alternatively|otherwise|else|instead|actually|if|unless"
    r"|might|could|other|wait|correction|rather|between)\b"
)
_RESULT = r"so|therefore|hence|thus|then|giving|gives|which gives|round(?:ed|ing)?(?: up| down| off)? to"
_ASIDE = (
    r"i\.? ?e\.?|e\.g\.?|that is|that's|which|meaning|equivalent(?:ly| to)?|where|with|using|because|since|as|for|at"
    r"|after|before|from|by|given|assuming|when|based|vs\.?|versus|compared|against|to|in|of|out of|over|on|during|not"
)
CONNECTIVE = re.compile(rf"(?i)(?<![\w.])(?:({_RESULT})|(or|but|if|maybe)|({_ASIDE}))(?![\w(])")
_PAUSE = re.compile(
    r"(?i)[;\n]|, |,(?=[^\W\d])|(?<!\.[a-z])\. (?=[^\W\d])| - (?=[^\W\d]{2,}[ .-]|[^\W\d]{4,}$)| and | but "
    rf"|(=>|->|[→⇒∴])| (?=(?:{_RESULT}|or|i\.? ?e\.?|where|because|since)\b)"
)
_STOPS = re.compile(r"^(?:[,; \n]|\.(?!\d))+|(?<![,;. \n])[,;. \n]+$")
_WHOLE_LIST = re.compile(r"[(\[][^()\[\]]*\d[,;] ?[-.\d][^()\[\]]*[)\]](?: (?:per |/)?[a-z]+)?")
_RUNS_ON = re.compile(r"(?i)(?:the )?(?:upper|lower)\b|\S+ ?[=:]")
_DOTTED = re.compile(r"\b[a-z]\.[a-z]\b")
_BRACKET = re.compile(r"[(\[{}\])]")
_WORD = re.compile(r"[^\W\d_]{2,}")
_MATHEMATICS = re.compile(f"(?:{'|'.join([*FUNCTIONS, *GREEK, 'mttf', 'inf', 'inity'])}|[etx]|[^a-z])+", re.IGNORECASE)


class Clause(NamedTuple):
    text: str
    link: Link = "main"
    is_opening: bool = False
    """Whether it opens its sentence, so that the answer may follow in it with no comma."""
    is_last: bool = False
    """Whether it ends a text that has others before it, and so may announce the answer."""


def has_words(text: str) -> bool:
    """Whether it has words besides those that a formula has."""
    return bool(_DOTTED.search(text)) or any(not _MATHEMATICS.fullmatch(word) for word in _WORD.findall(text))


def without_brackets(text: str, *, only_wordy: bool) -> tuple[str, list[Clause]]:
    """The text, and the remarks that stood in brackets in it. Brackets that are part of a sum are left."""
    kept, remarks, depth, start, at = [], [], 0, 0, 0
    for bracket in _BRACKET.finditer(text):
        depth += 1 if bracket[0] in "([{" else -1
        start = bracket.start() if depth == 1 and bracket[0] in "([{" else start
        if depth or bracket[0] not in ")]":
            continue
        before, inside, after = text[:start], text[start + 1 : bracket.start()].strip(), text[bracket.end() :]
        is_wordy = has_words(inside) or bool(re.search(r"[=≈~<>≤≥]", inside))
        stands_apart = before.endswith(" ") or (is_wordy and not re.search(r"(?:^|[ ,;])[^\W\d]\w?$", before))
        is_operand = re.search(r"(?:[-+*/^]|\d ?x) ?$", before) or re.match(r" ?[*/^!+]|[\w(]| ?- ?[\d(]", after)
        is_the_answer = re.search(r"(?:^|[=:≈]|\bis|\bare) ?$", before) and re.search(r"\d", inside)
        is_unit = re.search(r"[\d\])] ?$", before) and _is_unit(inside)
        if stands_apart and not (is_operand or is_the_answer or is_unit) and (is_wordy or not only_wordy):
            kept.append(text[at:start].rstrip())
            remarks.append(linked(inside, "aside"))
            at = bracket.end()
    return "".join([*kept, text[at:]]).strip(), remarks


def _is_unit(text: str) -> bool:
    found = re.fullmatch(r"(?:(?:\w* ?/ ?|(?:\w+ )?per |in )(?:10\^\d |\w+ )?)?([^\W\d]+|%)(?:\^\(?-1\)?)?", text)
    return bool(found and (units.is_time(found[1]) or found[1].lower() in ("%", "percent", "ppm", "fit", "thousand")))


def linked(text: str, link: Link = "main") -> Clause:
    """The clause, without the connective that it starts with. An 'at' or a 'not' is part of what it says."""
    text = _STOPS.sub("", text)
    while (found := CONNECTIVE.match(text)) and not re.match(r"(?i)not\b|at (?:least|most)\b", text):
        link = "hedge" if found[2] or link == "hedge" else "aside" if found[3] or link == "aside" else "result"
        text = _STOPS.sub("", text[found.end() :])
    return Clause(text, link)


def at_pauses(text: str, link: Link = "main", *, is_single: bool = True) -> list[Clause]:
    """Cut wherever one number cannot run on; or, unless `is_single`, only where a list or a formula cannot.

    A reason runs to the end of its sentence, but one that opens the sentence stops at a comma.
    """
    clauses, at, next_link, is_opening = [], 0, link, True
    for pause in outside_brackets(_PAUSE, text):
        following = text[pause.end() :].lstrip()
        is_prose = has_words(re.split(r"[ (=]", following)[0]) and not _RUNS_ON.match(following)
        clause = linked(text[at : pause.start()], next_link)._replace(is_opening=is_opening and link == "main")
        is_remark = link == "aside" or (clause.link == "aside" and not is_opening and "=" in clause.text)
        if pause[0] == " and " and is_remark:
            continue  # As in '(z = 1.645 and 1.282)'.
        if pause[0] == ", " and link == "aside" and following[:1].isdigit() and not re.search(r"\d", clause.text):
            continue  # As in '(less than the pair, 0.78)'.
        ends_a_list = _WHOLE_LIST.fullmatch(clause.text.rpartition("=")[2].strip()) and following[:1].isalpha()
        is_at_list = _WHOLE_LIST.match(following) if pause[1] else ends_a_list
        if not is_single and not is_prose and not is_at_list and not CONNECTIVE.match(following):
            continue
        clauses.append(clause)
        is_new_sentence = pause[0][0] in ";.\n"
        goes_on = clause.link == "aside" and not is_new_sentence and (pause[0] == " and " or not is_opening)
        is_opening = is_new_sentence or (is_opening and goes_on)
        at, next_link = pause.end(), "aside" if goes_on else "result" if pause[1] and link == "main" else link
    last = linked(text[at:], next_link)._replace(is_opening=is_opening and link == "main")
    return [each for each in (*clauses, last._replace(is_last=bool(clauses) and link == "main")) if each.text]
