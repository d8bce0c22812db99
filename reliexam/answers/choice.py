"""Answers chosen from lettered options: one of them, or all that apply."""

import re
import string
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reliexam.answers.compound import sequence
from reliexam.answers.kind import DecimalMark, Kind, Partial, Reading, Target, Unreadable, V
from reliexam.answers.wording import split, tidy, unwrap
from reliexam.expressions import plain
from reliexam.expressions.notation import GREEK
from reliexam.messages import Marked, Unread

MAX_CLAUSES = 60

_SYNONYMS = GREEK | {
    "y": "yes", "true": "yes", "yeah": "yes", "n": "no", "false": "no", "nope": "no", "ifr": "ihr", "dfr": "dhr",
    "ifra": "ihra", "dfra": "dhra", "cfr": "constant", "i": "1", "ii": "2", "one": "1", "two": "2", "rising": "increas",
    "falling": "decreas",
}  # fmt: skip
_FILLER = frozenset({"the", "a", "an", "it", "its", "is", "are", "of", "option", "answer", "choice", "only", "both"})
_TOPIC = frozenset({"hazard", "failur", "rat", "function", "distribution", "model", "test", "censor", "with", "tim"})
_NEGATIONS = frozenset({"not", "no", "non", "never", "neither", "nor"})
_LETTER = re.compile(
    r"(?i)(?:(?:option|answer|choice)(?: is|:)? )?[(\[]?([a-z])(?:[)\].:]+ ?| - | (?=\()|$)(.*)", re.DOTALL
)
_REASON = re.compile(r"(?i),? (?:because|since|as) .*", re.DOTALL)
_NONE = re.compile(
    r"(?i)(?:none|neither|nothing|no class(?:es)?)(?: of (?:them|these|the \w+))?(?: holds?| appl\w+)?|∅|\{\}"
)
_ALL = re.compile(r"(?i)all(?: of (?:them|these|the above)| four| \d)?(?: hold| apply)?")
_CLAUSES = re.compile(r"[,;\n/&+]|\. | - | and ")


def _words(text: str) -> tuple[str, ...]:
    """The words that carry meaning, without their endings."""
    text = re.sub(r"(?<=[a-z])-(?=[a-z\d])|(?<=[a-z]{2})_", " ", text.lower().replace("n't", " not"))
    words = re.findall(r"-?\d+(?:\.\d+)?|[^\W\d_]+|[<>=≤≥]", re.sub(r"(?<=\d),(?=\d)", ".", text))
    stems = (_SYNONYMS.get(word) or re.sub(r"(?<=\w{3})(?:ing|es|ed|e|s)$", "", word) for word in words)
    return tuple(stem for stem, word in zip(stems, words, strict=True) if word not in _FILLER)


def _plain(label: str) -> str:
    """A picture is called by its words, since its file's name could tell which is right."""
    label = re.sub(r"!\[([^\]]*)\]\([^\n]*?\)(?:\{ ?width[^{}]*\})?|\\includegraphics\S*", r"\1", label)
    try:
        return plain(re.sub(r"\\(?=[*$])", "", label))
    except ValueError:
        return label


@dataclass(frozen=True)
class _Options(Kind[V]):
    """`choices` pairs each key with the Markdown that the paper prints for it."""

    choices: tuple[tuple[str, str], ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "choices", tuple((key, label) for key, label in self.choices))
        if not 0 < len(self.choices) <= len(string.ascii_uppercase) or len(set(self._keys)) < len(self.choices):
            raise ValueError("expected 1 to 26 choices, each with a key of its own")

    @cached_property
    def _keys(self) -> tuple[str, ...]:
        return tuple(key for key, _ in self.choices)

    @cached_property
    def _entries(self) -> dict[str, str]:
        return {
            key: " ".join(f"{letter}) {_plain(label)}".split()).rstrip(".,; \"'”")
            for key, (letter, label) in zip(self._keys, self.options(), strict=True)
        }

    @cached_property
    def _names(self) -> dict[str, set[tuple[str, ...]]]:
        """Each option's whole names: its key, its label, and the label's parts in and out of brackets."""
        labels = {key: entry[3:] for key, entry in self._entries.items()}
        names = {}
        for key, label in labels.items():
            outside, inside = re.sub(r"\(.*?\)", "", label), re.findall(r"\((.*?)\)", label)
            names[key] = set(map(_words, (key, label, outside, *inside)))
        return names

    def options(self) -> tuple[tuple[str, str], ...]:
        return tuple(zip(string.ascii_uppercase, (label for _, label in self.choices), strict=False))

    def _entry_markdown(self, key: str) -> str:
        letter, label = self.options()[self._keys.index(key)]
        return f"({letter}) {label}"

    def _matches(self, text: str) -> list[str]:
        """The keys of the options that the text could name. A letter on the paper comes before a key or a word."""
        lettered = _LETTER.fullmatch(text)
        if lettered and (place := ord(lettered[1].upper()[0]) - ord("A")) < len(self._keys):
            key, rest = self._keys[place], lettered[2]
            others = self._named(rest) if rest and not self._entries[key].endswith(rest) else []
            if re.match(r"(?i)(?:or |and |[,;/] ?)?\(?[a-z](?:\)|$)", rest) and key not in others:
                return []
            return [key] if key in others or not others else [key, *others]
        return self._named(text)

    def _named(self, text: str) -> list[str]:
        exact = [key for key in self._keys if text.lower() == self._entries[key][3:].lower()]
        if exact := exact or [key for key in self._keys if text.lower() == key.lower()]:
            return exact
        if not (words := _words(text)):
            return []
        if whole := [key for key, names in self._names.items() if words in names]:
            return whole
        vocabulary = {key: {word for name in names for word in name} for key, names in self._names.items()}
        # A part of 'not on track' that leaves out the 'not' names the opposite.
        fair = {key: known for key, known in vocabulary.items() if "not" not in known or _NEGATIONS & set(words)}
        for needed in (set(words), set(words) - _TOPIC):
            if found := [key for key, known in fair.items() if needed and needed <= known]:
                return found
        return []

    def _unknown(self, text: str, matches: list[str]) -> Unreadable:
        fault = Unread.SEVERAL_OPTIONS if matches else Unread.NOT_AN_OPTION
        return Unreadable(fault(text=text, last=self.options()[-1][0]))

    def _known(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self._keys:
            raise ValueError(f"expected one of {', '.join(self._keys)}, not {value!r}")
        return str(value)


def _clauses(text: str) -> list[str]:
    if len(clauses := split(_CLAUSES, text)) > MAX_CLAUSES:
        raise Unreadable(Unread.CHOICE_TOO_LONG())
    return clauses


@dataclass(frozen=True)
class Choice(_Options[str]):
    def hint(self, decimal: DecimalMark = "point") -> str:
        return "The letter of one option"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[str], ...]:
        text = tidy(text)
        if not (matches := self._matches(text)):
            # 'No, it is behind the plan' is an answer and a remark; 'A, B' is two answers.
            clauses = _clauses(re.sub(r"(?i) or |[()]", ",", _REASON.sub("", text))) or [text]
            first, *rest = map(self._matches, clauses)
            if first and (re.search(r"(?i)\bor\b", text) or any(len(one) == 1 and one[0] not in first for one in rest)):
                raise Unreadable(Unread.TWO_ANSWERS())
            matches = first
        if len(matches) != 1:
            raise self._unknown(text, matches)
        return (Reading(matches[0], self.text(matches[0])),)

    def coerce(self, value: Any) -> str:
        return self._known(("yes" if value else "no") if isinstance(value, bool) else value)

    def to_json(self, value: str) -> Any:
        return value

    def text(self, value: str, decimal: DecimalMark = "point") -> str:
        return self._entries[value]

    def markdown(self, value: str, decimal: DecimalMark = "point") -> str:
        return self._entry_markdown(value)

    def accepts(self, value: str, target: Target[str]) -> bool:
        return value == target.value


@dataclass(frozen=True)
class Choices(_Options[tuple[str, ...]]):
    """All the options that apply. The value is their keys, in the order of the options."""

    def hint(self, decimal: DecimalMark = "point") -> str:
        return "The letters of all that apply, with commas between, or the word none"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[tuple[str, ...]], ...]:
        text = tidy(text)
        for entry in sorted(self._entries.values(), key=len, reverse=True):
            text = text.replace(entry, entry[0])  # A label may itself hold commas.
        text = _REASON.sub("", text)
        if _NONE.fullmatch(text):
            keys = []
        elif _ALL.fullmatch(text):
            keys = list(self._keys)
        elif clauses := _clauses(unwrap(text)):
            keys = [key for clause in clauses for key in self._chosen(clause.strip("\"'"))]
        else:
            keys = []
        value = self.coerce(keys)
        return (Reading(value, self.text(value)),)

    def _chosen(self, clause: str) -> list[str]:
        """The option in one clause, or the several in 'IHR IHRA' or 'AC'."""
        if len(matches := self._matches(clause)) == 1:
            return matches
        pieces = clause.split() if " " in clause or len(set(clause)) < len(clause) else list(clause)
        each = [self._matches(piece) for piece in pieces[:MAX_CLAUSES]]
        if all(len(one) == 1 for one in each):
            return [one[0] for one in each]
        raise self._unknown(clause, matches)

    def coerce(self, value: Any) -> tuple[str, ...]:
        chosen = {self._known(key) for key in sequence(value)}
        return tuple(key for key in self._keys if key in chosen)

    def to_json(self, value: tuple[str, ...]) -> Any:
        return list(value)

    def text(self, value: tuple[str, ...], decimal: DecimalMark = "point") -> str:
        return "; ".join(self._entries[key] for key in value) or "none"

    def markdown(self, value: tuple[str, ...], decimal: DecimalMark = "point") -> str:
        return "; ".join(map(self._entry_markdown, value)) or "none"

    def accepts(self, value: tuple[str, ...], target: Target[tuple[str, ...]]) -> bool:
        return set(value) == set(target.value)

    def partial(self, reading: Reading[tuple[str, ...]], target: Target[tuple[str, ...]]) -> Partial | None:
        right = len(set(reading.value) & set(target.value))
        wrong, expected = len(reading.value) - right, len(target.value)
        if not right:
            return None
        # Where few options are wrong each costs more, so that ticking everything earns nothing.
        credit = right / expected - (wrong / min(expected, len(self.choices) - expected) if wrong else 0)
        return Partial(credit, Marked.SOME_CHOICES()) if 0 < credit < 1 else None
