"""Finding the part that a header or a line of text names."""

import re
import string
import unicodedata
from collections.abc import Mapping

from reliexam.errors import nearest
from reliexam.exam.paper import problem_of
from reliexam.messages import Message, Noticed
from reliexam.tables.headers import squeezed

_PREFIX = r"(?:answer\s*(?:to|for)?\s*)?(?:question|problem|exercise|part|task|ans|q|p)?[\s.#_]{0,3}"
# After a gap a letter may be a word, as in "2. A system has…", so there it must stand alone.
LABEL = re.compile(
    rf"[(\[]?{_PREFIX}(?P<number>[0-9]{{1,3}})"
    r"(?:[\s.,_-]{0,3}(?:part\s?)?[(\[]\s?(?P<bracketed>[a-z]{1,2})\s?[)\]]"
    r"|[._-]?(?P<joined>[a-z]{1,2})(?![a-z0-9])"
    r"|[\s.,_-]{1,3}(?:part\s?)?(?P<spaced>[a-z])(?=\s*(?:$|[-–—:.)=])))",
    re.IGNORECASE,
)
PROBLEM = re.compile(rf"{_PREFIX}(?P<number>[0-9]{{1,3}})(?=\s*(?:$|[-–—:)]|\.(?![0-9])))", re.IGNORECASE)
_FULL_NAME = re.compile(r"[\w-]+\.[a-z_]\w{2,}")


class PartFinder:
    """It is given each part's full name by its label, and it finds full names."""

    def __init__(self, names: Mapping[str, str], first_names: Mapping[str, str] | None = None) -> None:
        self._names, self.labels = names, {name: label for label, name in names.items()}
        self._by_folded = {name.casefold(): first for name, first in (first_names or {}).items()}
        self._by_folded |= {name.casefold(): name for name in self.labels}
        self._by_squeezed = _unique([(squeezed(name), name) for name in self.labels])
        self._short = {name: squeezed(name.rpartition(".")[2]) for name in self.labels}
        self._by_short = _unique([(short, name) for name, short in self._short.items()])
        self._only_part = _unique([(label.rstrip(string.ascii_lowercase), name) for label, name in names.items()])

    def named(self, text: str) -> str | None:
        """The one part whose full name, such as life.shape, is in the text."""
        words = (word.strip(".-") for word in re.findall(r"[\w.-]+", text[:300].casefold()))
        names = {self._by_folded[word] for word in words if word in self._by_folded}
        return names.pop() if len(names) == 1 else None

    def find(self, text: str) -> str | None:
        """A full name outranks a label beside it, because labels move when an exam is reordered."""
        text = unicodedata.normalize("NFKC", text[:300]).strip()
        if match := LABEL.match(text):
            label = f"{int(match['number'])}{match['bracketed'] or match['joined'] or match['spaced']}".lower()
            rest = text[match.end() :]
            if named := self._by_folded.get(rest.strip(" -–—:()[]").casefold()):
                return named
            if label not in self._names or _FULL_NAME.fullmatch(rest.strip()):
                return None
            name = self._names[label]
            siblings = {short for each, short in self._short.items() if problem_of(each) == problem_of(name)}
            return None if squeezed(rest) in siblings - {self._short[name]} else name
        if match := PROBLEM.match(text):
            return self._only_part.get(str(int(match["number"])))
        first = self._by_folded.get(re.split(r"[\s:(\[]", text.casefold())[0])
        return first or self._by_squeezed.get(squeezed(text))

    def find_loosely(self, text: str) -> str | None:
        """It also finds a part by its own name, such as "shape", if just one part has that name."""
        return self.find(text) or self._by_short.get(squeezed(text))

    def on_own_sheet(self, label: str, name: str) -> str | None:
        """The part in an answer sheet's row, whose label may be an old build's. Release 1.0 printed short names."""
        if found := self._by_folded.get(name.casefold()) or self.named(name):
            return found
        if _FULL_NAME.fullmatch(name):
            return None
        found = self.find_loosely(label)
        is_another = squeezed(name) in self._short.values() and self._short.get(found or "") != squeezed(name)
        return self._by_short.get(squeezed(name)) if is_another else found

    def resembles(self, text: str) -> bool:
        """Whether a heading that names no part looks meant to."""
        if LABEL.match(text) or PROBLEM.match(text) or squeezed(text) in self._short.values():
            return True
        return bool(nearest(text[:100], self.labels))

    def advice(self, text: str) -> Message:
        meant = nearest(text[:100], self.labels)
        return Noticed.NEAREST_PART(name=meant) if meant else Noticed.ALL_PARTS(labels=list(self._names))


def _unique(pairs: list[tuple[str, str]]) -> dict[str, str]:
    keys = [key for key, _ in pairs]
    return {key: value for key, value in pairs if key and keys.count(key) == 1}
