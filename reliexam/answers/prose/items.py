"""A list whose items have labels of any sort, and may share a value."""

import re
from typing import NamedTuple

from reliexam.answers.wording import outside_brackets, split, unwrap

_BETWEEN = re.compile(r"[;\n]|,? and |, | & |,(?=[^\W\d]|[{(])")
_NAME = r"(?:[^\W\d][\w ]{0,20}?)?(?:\d+(?:-\d+)*(?:\([a-z]\))?|_?[{(][\w, .-]{1,30}[})](?:\([a-z]\))?)"
_LABEL = re.compile(rf"(?=[^\W\d]|\{{)(?!exp|e\b|ln|sqrt){_NAME}|\(\d+(?:, ?\d+)*\)")
_AFTER_LABEL = re.compile(r" ?(?:->|=>|[=:≈→])| is | has | are | have ")
_REPEATS = re.compile(r"(?i),? (?:\((?:[x*] ?(\d)|(\d) ?(?:[x*]|times|paths)|(twice))\)|x(\d)|(\d) times|(twice))$")
_EACH = re.compile(r"(?i) \(?(?:each|both|for (?:each|both))\)?$|^(?:both|each) ")


class Item(NamedTuple):
    labels: tuple[str, ...]
    text: str
    repeats: int = 1

    @property
    def times(self) -> int:
        return max(self.repeats, len(self.labels))


def items_of(text: str) -> list[Item]:
    """'R1 = a, R2 = R3 = b' has two, of which the second counts twice. So has '{1}: a; {2} and {3}: b'."""
    items, waiting = [], list[str]()
    for piece in split(_BETWEEN, unwrap(text)):
        if _LABEL.fullmatch(piece) and not re.search(r" \d", piece.replace(", ", ",").removeprefix("path ")):
            waiting.append(piece)
            continue
        labels, start = list[str](), 0
        for sign in outside_brackets(_AFTER_LABEL, piece):
            label = re.sub(r"^[^\d{(]*: ", "", piece[start : sign.start()].strip())
            if _LABEL.fullmatch(label) or (sign[0].endswith(":") and not labels and re.search(r"\d", label)):
                if labels and _stem(label) != _stem(labels[0]):
                    break
                labels.append(label)
            elif labels or re.search(r"\d", label):
                break
            start = sign.end()
        value, repeats = _EACH.sub("", piece[start:].strip()), 1
        if found := _REPEATS.search(value):
            value = value[: found.start()]
            repeats = int(next(filter(None, found.groups())).lower().replace("twice", "2"))
        if waiting and not labels:
            return []
        items.append(Item((*waiting, *labels), value, repeats))
        waiting = []
    return [] if waiting else items


def _stem(label: str) -> str:
    return re.split(r"[\d_{( ]", label)[0]


def in_order(items: list[Item], values: list[str]) -> list[str]:
    """Each value as often as it counts, and in the order of the labels' numbers if each has one of its own."""
    numbers = [re.findall(r"\d+(?:\.\d+)?", label) for item in items for label in item.labels]
    repeated = [value for item, value in zip(items, values, strict=True) for _ in range(item.times)]
    places = [float(each[0]) for each in numbers if len(each) == 1]
    if len(set(places)) != len(repeated):
        return repeated
    return [value for _, value in sorted(zip(places, repeated, strict=True))]
