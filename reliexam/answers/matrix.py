"""An answer that is a matrix, typed with numbers or symbols."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from reliexam.answers import lists
from reliexam.answers.compound import sequence
from reliexam.answers.kind import DecimalMark, Reading, Unreadable
from reliexam.answers.numeric import Numeric
from reliexam.answers.quantity import Constants, Quantity
from reliexam.answers.scalars import Number, as_read, digits, unit_markdown
from reliexam.answers.separators import with_mark
from reliexam.answers.units import suffix
from reliexam.answers.wording import split, tidy, unwrap
from reliexam.expressions import Expr
from reliexam.messages import Unread

Rows = tuple[tuple[float, ...], ...]

_LETTER = re.compile(r"[^\W\d]")
_CELL = Number(positive=False)
_ROW_BREAKS = (re.compile(r"\n"), re.compile(r"[;\n|]"), re.compile(r"(?<=[)\]}])[,; \n]*(?=[(\[{])"))


@dataclass(frozen=True)
class Matrix(Numeric[Rows]):
    """A table of numbers. `constants` are the symbols that may stand in it, with their values."""

    rows: int
    columns: int
    constants: Constants = ()
    unit: str = ""

    def hint(self, decimal: DecimalMark = "point") -> str:
        symbols = f", with numbers or {', '.join(name for name, _ in self.constants)}" if self.constants else ""
        example = "[1,2 3,4; 5,6 7,8]" if decimal == "comma" else "[1.2, 3.4; 5.6, 7.8]"
        return f"A {self.rows} × {self.columns} matrix, row by row{symbols}, written like {example}"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[Rows], ...]:
        text = tidy(text)
        if self.unit:
            text = text.removesuffix(suffix(self.unit))
        inside, unit = lists.bare(text)
        failure = Unreadable(Unread.WRONG_SHAPE(rows=self.rows, columns=self.columns))
        for items in self._splittings(inside):
            try:
                found = lists.read_items(items, self.unit, decimal, unit, self.constants)
            except Unreadable as error:
                failure = error
                continue
            if all(math.isfinite(one.value) for cells in found for one in cells):
                return tuple(self._reading(cells, items, is_scaled=bool(unit)) for cells in found)
        raise failure

    def _splittings(self, text: str) -> Iterator[list[str]]:
        for row_break in _ROW_BREAKS:
            if len(rows := split(row_break, text)) == self.rows:
                cells = [self._row(unwrap(row.strip(",;| "))) for row in rows]
                if all(cells):
                    yield [item for row in cells for item in row]
        size = self.rows * self.columns
        if len(split(_ROW_BREAKS[1], text)) in (1, size):  # One flat list, with no rows of its own.
            yield from (items for items in lists.splittings(text) if len(items) == size)

    def _row(self, text: str) -> list[str]:
        return next((items for items in lists.splittings(text) if len(items) == self.columns), [])

    def _reading(self, cells: list[Quantity], items: list[str], *, is_scaled: bool) -> Reading[Rows]:
        texts = [as_read(float(f"{one.value:.6g}")) for one in cells]
        if not is_scaled:
            texts = [self._in_symbols(item) or number for item, number in zip(items, texts, strict=True)]
        shown = "; ".join(", ".join(texts[at : at + self.columns]) for at in range(0, len(texts), self.columns))
        return lists.reading(self.with_cells((), [one.value for one in cells]), f"[{shown}]{suffix(self.unit)}", cells)

    def _in_symbols(self, item: str) -> str:
        """The entry as it was understood, if it has symbols."""
        try:
            formula = Expr.parse(item, (name for name, _ in self.constants)) if _LETTER.search(item) else None
        except ValueError:
            return ""
        return formula.text if formula and formula.symbols else ""

    def coerce(self, value: Any) -> Rows:
        return tuple(tuple(map(_CELL.coerce, sequence(row, self.columns))) for row in sequence(value, self.rows))

    def to_json(self, value: Rows) -> Any:
        return [list(row) for row in value]

    def text(self, value: Rows, decimal: DecimalMark = "point") -> str:
        rows = ((" " if decimal == "comma" else ", ").join(map(digits, row)) for row in value)
        return with_mark(f"[{'; '.join(rows)}]", decimal) + suffix(self.unit)

    def markdown(self, value: Rows, decimal: DecimalMark = "point") -> str:
        body = r" \\ ".join(" & ".join(_CELL.latex(cell, decimal, self.cells(value)) for cell in row) for row in value)
        return rf"$\begin{{pmatrix}} {body} \end{{pmatrix}}${unit_markdown(self.unit)}"

    def cell_name(self, place: int) -> str:
        return f"row {place // self.columns + 1}, column {place % self.columns + 1}"

    def usable(self, value: Rows, key: Rows) -> bool:
        """A row or column of zeros, where the key has none, cuts a state off."""
        lines, true_lines = ([*rows, *zip(*rows, strict=True)] for rows in (value, key))
        return all(any(line) or not any(true) for line, true in zip(lines, true_lines, strict=True))

    def degenerate(self, value: Rows) -> str | None:
        return None if set(self.cells(value)) - {0, 1} else "it holds nothing but 0 and 1"

    def cells(self, value: Rows) -> tuple[float, ...]:
        return tuple([cell for row in value for cell in row])

    def with_cells(self, value: Rows, cells: Sequence[float]) -> Rows:
        return tuple(tuple(cells[start : start + self.columns]) for start in range(0, len(cells), self.columns))
