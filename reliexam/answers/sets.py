"""An answer that is a family of sets of components, such as the minimal paths."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from reliexam.answers.compound import sequence
from reliexam.answers.kind import DecimalMark, Kind, Partial, Reading, Target, Unreadable
from reliexam.answers.wording import tidy
from reliexam.messages import NO_MESSAGE, Marked, Message, Unread, sentences

Family = tuple[tuple[int, ...], ...]

_LABEL = re.compile(
    r"(?m)(?<!\w)[^\W\d][\w ]{0,40}(?:\{\d+\}|\(\d+\))? ?(?:[=:]|\bare\b)|^\d+(?:[.):] |[.:](?=[{(\[]))"
)
_PREFIX = re.compile(r"(?i)(?<![a-z])(?:components?|(?:basic )?events?|[xcek]) ?_?(?:\{(\d+)\}|(?=\d))")
_GROUP = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_STRAY = re.compile(r"[^\d\s,;|+*&/()\[\]{}-]+")
_DIGITS = re.compile(r"\d+")
_BETWEEN_SETS = re.compile(r"[;\n|+/]")


def _family(sets: Iterable[Iterable[int]]) -> Family:
    return tuple(sorted(sorted({tuple(sorted(set(members))) for members in sets}), key=len))


@dataclass(frozen=True)
class Sets(Kind[Family]):
    """Sets of the components 1 to `components`, in any order."""

    components: int
    member: str = "component"
    """What the hint and the messages call one of them, such as "basic event"."""

    def hint(self, decimal: DecimalMark = "point") -> str:
        return f"Sets of {self.member} numbers, in any order, each in braces: {{…, …}}, {{…, …, …}}"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[Family], ...]:
        text = tidy(text)
        if text.lower() in ("none", "∅", "{}"):
            return (Reading((), "no sets"),)
        text = _PREFIX.sub(r"*\1", _LABEL.sub(";", text))
        text = re.sub(r"->|[→∩∧]", "*", re.sub(r"(?i)\bor\b|[∪∨]", ";", text))
        and_joins_members = _BETWEEN_SETS.search(text) or (text.count(" and ") > 1 and "{" not in text)
        text = re.sub(r"(?i)\band\b", "&" if and_joins_members else ",", text)
        if stray := _STRAY.search(text):
            raise Unreadable(Unread.NOT_A_MEMBER(text=stray[0], member=self.member))
        families = dict.fromkeys(_family(map(self._members, pieces)) for pieces in self._splittings(text) if pieces)
        if not families:
            raise Unreadable(Unread.NO_SETS())
        return tuple(Reading(family, self.text(family)) for family in families)

    def _splittings(self, text: str) -> list[list[str]]:
        """The text of each set. A bare '1, 2, 3' may be one set or three."""
        groups = _pieces(_GROUP.findall(text))
        outside = _GROUP.sub(";", text)
        if sum(map(text.count, "([{")) != sum(map(text.count, ")]}")):
            raise Unreadable(Unread.UNPAIRED_BRACKETS())
        if len(groups) > 1 or (groups and (re.search(r"[\d(\[{]", outside))):
            return [groups + _pieces(re.split(r"[,;\n|+]", outside))]
        text = groups[0] if groups else text.strip("; \n")
        if len(pieces := _pieces(_BETWEEN_SETS.split(text))) != 1:
            return [pieces]
        for separator in (", ", ",", " "):
            pieces = _pieces(text.split(separator))
            if len(pieces) > 1 and any(len(self._members(piece)) > 1 for piece in pieces):
                # In '1,2 1,3,4' the commas are inside the sets; in '1,2 3,2 4' they are between them.
                mixed = separator == "," and re.search(r"\d \d", text)
                return [pieces, _pieces(text.split(" "))] if mixed else [pieces]
        singles = _pieces(text.split(","))
        return [[text]] if groups else [singles, [text]]

    def _members(self, text: str) -> list[int]:
        runs = _DIGITS.findall(text)
        members = [int(one[:9]) for run in runs for one in (run if self.components < 10 else [run])]
        if outside := [member for member in members if not 1 <= member <= self.components]:
            raise Unreadable(Unread.NO_SUCH_MEMBER(member=self.member, number=outside[0], last=self.components))
        return members

    def coerce(self, value: Any) -> Family:
        sets = [sequence(members) for members in sequence(value)]
        is_component = range(1, self.components + 1).__contains__
        if not all(members and all(map(is_component, members)) for members in sets):
            raise ValueError(f"expected sets of the {self.member}s 1 to {self.components}, not {value!r}")
        return _family(map(int, members) for members in sets)

    def to_json(self, value: Family) -> Any:
        return [list(members) for members in value]

    def text(self, value: Family, decimal: DecimalMark = "point") -> str:
        return ", ".join(f"{{{', '.join(map(str, members))}}}" for members in value) or "none"

    def markdown(self, value: Family, decimal: DecimalMark = "point") -> str:
        return ", ".join(rf"$\{{{', '.join(map(str, members))}\}}$" for members in value) or "none"

    def accepts(self, value: Family, target: Target[Family]) -> bool:
        return set(value) == set(target.value)

    def partial(self, reading: Reading[Family], target: Target[Family]) -> Partial | None:
        right = len(set(reading.value) & set(target.value))
        wrong = len(reading.value) - right
        if not 0 < right - wrong < len(target.value):
            return None
        return Partial((right - wrong) / len(target.value), Marked.SOME_SETS(count=right))

    def faults(self, value: Family, target: Target[Family]) -> Message:
        if not set(value) & set(target.value):
            return NO_MESSAGE
        wrong = tuple(each for each in value if each not in target.value)
        missing = len(set(target.value) - set(value))
        return sentences(
            Marked.WRONG_ITEMS(items=self.text(wrong)) if wrong else NO_MESSAGE,
            Marked.MISSING_SETS(count=missing) if missing else NO_MESSAGE,
        )

    def usable(self, value: Family, key: Family) -> bool:
        """Far fewer sets, or far smaller ones, would make the later parts easy."""
        return bool(value) and 2 * len(value) >= len(key) and 2 * sum(map(len, value)) >= sum(map(len, key))

    def degenerate(self, value: Family) -> str | None:
        return None if value else "it holds no sets"


def _pieces(texts: Iterable[str]) -> list[str]:
    return [text for text in texts if _DIGITS.search(text)]
