"""Options whose own texts have capital letters, such as the cut set {A, C}, and so could be taken for other options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reliexam.answers import Choice, Choices
from reliexam.answers.kind import DecimalMark, Kind, Reading, Unreadable
from reliexam.answers.wording import split, tidy
from reliexam.messages import Unread

Options = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class StrictChoice(Choice):
    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[str], ...]:
        return super().read(_as_letters(text, self.choices, self), decimal)


@dataclass(frozen=True)
class StrictChoices(Choices):
    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[tuple[str, ...]], ...]:
        return super().read(_as_letters(text, self.choices, self), decimal)


def kind_with(options: Options, *, several: bool) -> Kind[Any]:
    letters = {letter for letter, _ in options}
    has_clash = any(letters & set(re.findall(r"\b[A-Z]\b(?! [a-z])", label)) - {letter} for letter, label in options)
    kinds = (StrictChoice, StrictChoices) if has_clash else (Choice, Choices)
    return kinds[several](tuple(options))


def _as_letters(text: str, options: Options, kind: Choice | Choices) -> str:
    """Bare letters, whole options, or the key's own form. Anything else goes to a person."""
    by_text = {_squeezed(label): letter for letter, label in options if len(label) > 1}
    entries = {letter: Choice(kind.choices).text(letter) for letter, _ in options}
    text = tidy(text)
    for letter, entry in sorted(entries.items(), key=lambda pair: -len(pair[1])):
        text = text.replace(entry, letter)
    pieces = [text] if _squeezed(text) in by_text else split(re.compile(r"[,;\n]| and "), text)
    if all(_squeezed(piece) in by_text for piece in pieces):
        return ", ".join(by_text[_squeezed(piece)] for piece in pieces)
    if all(re.fullmatch(r"(?i)(?:\(?[a-z]\)?(?: |$))+|none", piece) for piece in pieces):
        return text
    raise Unreadable(Unread.LETTERS_IN_OPTIONS())


def _squeezed(text: str) -> str:
    return re.sub(r"[\s\\$]", "", text).lower()
