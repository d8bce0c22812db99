"""Buttons, grids and rows of boxes for one answer. What they hold is stored as the text that one box would hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reliexam.answers import Choice, Choices, DecimalMark, Interval, Kind, Matrix, Numbers

NONE = "none"
_MOST_BOXES = 64
_BETWEEN = "; "
_SHAPES = ("one", "several", "grid", "row", "ends")


@dataclass(frozen=True)
class Fields:
    shape: str
    names: tuple[str, ...]
    """The options' letters, or what each box is called."""
    hint: str
    columns: int = 0

    @classmethod
    def described(cls, description: str) -> "Fields":
        """Enough to join what was posted, even if the paper has changed since. It raises a ValueError."""
        shape, columns = description.split()
        if shape not in _SHAPES or int(columns) < 0:
            raise ValueError(description)
        return cls(shape, (), "", int(columns))

    @property
    def description(self) -> str:
        return f"{self.shape} {self.columns}"

    @property
    def is_choice(self) -> bool:
        return self.shape in ("one", "several")

    def joined(self, values: Sequence[str]) -> str:
        """`values` are the ticked letters, or the text of every box."""
        values = [" ".join(each.split()) for each in values]
        if not any(values):
            return ""
        if self.is_choice:
            return ", ".join(each for each in values if each not in ("", NONE)) or NONE
        cells = [each or self._blank for each in values]
        width = self.columns or len(cells)
        text = "\n".join(_BETWEEN.join(cells[at : at + width]) for at in range(0, len(cells), width))
        return f"[{text}]" if self.shape == "ends" else text

    def split(self, text: str) -> list[str] | None:
        """The fields' values; or None if these fields cannot have made the text, which then needs a plain box."""
        if self.is_choice:
            values = text.split(", ") if text else []
            is_valid = set(values) <= set(self.names) and (self.shape == "several" or len(values) < 2)
        else:
            inside = text[1:-1] if self.shape == "ends" else text
            values = inside.replace("\n", _BETWEEN).split(_BETWEEN) if text else [""] * len(self.names)
            values = ["" if each == "?" else each for each in values]
            is_valid = len(values) == len(self.names)
        return values if is_valid and self.joined(values) == text else None

    @property
    def _blank(self) -> str:
        """An empty box keeps its place, so that no value can slide into it."""
        return "0" if self.shape == "grid" else "?"


def fields_for(kind: Kind[Any], decimal: DecimalMark) -> Fields | None:
    letters = tuple(letter for letter, _ in kind.options())
    if isinstance(kind, Choice):
        return Fields("one", letters, "Choose one.")
    if isinstance(kind, Choices):
        return Fields("several", (*letters, NONE), "Tick all that apply.")
    if isinstance(kind, Matrix) and (size := kind.rows * kind.columns) <= _MOST_BOXES:
        symbols = f" or {', '.join(name for name, _ in kind.constants)}" if kind.constants else ""
        greek = "" if symbols.isascii() else " Greek letters can be spelled out."
        hint = f"Numbers{symbols}.{greek} An empty box counts as 0."
        return Fields("grid", tuple(map(kind.cell_name, range(size))), hint, kind.columns)
    if isinstance(kind, Interval) and kind.sides == "both":
        return Fields("ends", ("low end", "high end"), _each(kind, decimal))
    if isinstance(kind, Numbers) and 1 < (length := kind.length or 0) <= _MOST_BOXES:
        return Fields("row", tuple(kind.name_of(at) or f"value {at + 1}" for at in range(length)), _each(kind, decimal))
    return None


def _each(kind: Interval | Numbers, decimal: DecimalMark) -> str:
    hint = kind.of.hint(decimal)
    return f"In each box: {hint[:1].lower()}{hint[1:]}"
