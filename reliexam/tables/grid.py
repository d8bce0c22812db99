"""What a table is once read, whatever its format, and the limits on its size."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Literal

from reliexam.errors import InputError

MAX_TABLE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_SHEETS = 1000
MAX_ROWS = 500_000
MAX_COLUMNS = 2000
MAX_CELLS = 3_000_000
MAX_CELL_LENGTH = 100_000
MAX_TEXT = 200_000_000

_INVISIBLE = " \t\n\r\xa0\u2007\u202f\u3000\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"


@dataclass(frozen=True, slots=True)
class Cell:
    text: str = ""
    kind: Literal["text", "number", "date", "error"] = "text"
    """A date's text is in ISO form. An error is a formula that has no value."""


BLANK = Cell()


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    """Rows are counted from 1, as a spreadsheet shows them."""
    cells: tuple[Cell, ...]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else BLANK

    @property
    def texts(self) -> tuple[str, ...]:
        return tuple(cell.text for cell in self.cells)


@dataclass(frozen=True)
class Table:
    """The rows that hold anything. Title rows are among them: the caller knows what its header looks like."""

    rows: tuple[Row, ...]
    sheet: str = ""
    hidden: bool = False
    separator: str = ""
    """A spreadsheet has no separator."""
    guessed_encoding: str = ""

    def below(self, header: Row, identity: Sequence[int]) -> list[Row]:
        """The rows under the header, without its repeats: a header of two rows has its `identity` cells merged."""
        titles = [header[column] for column in identity]
        rows = (row for row in self.rows if row.number > header.number and row.texts != header.texts)
        return [row for row in rows if not titles or [row[column] for column in identity] != titles]

    def overflowing(self, header: Row) -> set[int]:
        """The numbers of the rows whose cells may have slipped, because a separator was not in quotes."""
        width = len(header.cells)
        body = [row for row in self.rows if row.number > header.number]
        if not self.separator:
            return set()
        padded = len(body) > 1 and len({len(row.cells) for row in body}) == 1
        return {row.number for row in body if len(row.cells) > width and (not padded or any(row.texts[width:]))}


def refuse_past(limit: int, amount: int, what: str, source: str) -> None:
    if amount > limit:
        raise InputError(f"{source} is over the limit of {limit:,} {what}. Delete what is not needed, or split it.")


def trimmed(text: str) -> str:
    return text.strip(_INVISIBLE)


def with_powers(runs: Iterable[tuple[str, bool]]) -> str:
    """Text from runs that may be raised. Those are a power: 10 and a raised 3 must not become 103."""
    pieces = []
    for is_raised, alike in groupby((run for run in runs if run[0]), key=lambda run: run[1]):
        text = "".join(text for text, _ in alike)
        pieces.append(f"^({text.strip()}){text[len(text.rstrip()) :]}" if is_raised and text.strip() else text)
    return "".join(pieces)


def column_name(column: int) -> str:
    """A spreadsheet's letters for the column that is counted from 0."""
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class Grid:
    """Gathers a workbook's cells, sheet by sheet. Only filled cells take room, and the limits cover the whole file."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.tables: list[Table] = []
        self._rows: dict[int, dict[int, Cell]] = {}
        self._work = self._area = self._text = 0

    def put(self, row: int, column: int, cell: Cell) -> None:
        """Rows and columns are counted from 0."""
        self._work += 1
        self._text += len(cell.text)
        refuse_past(MAX_CELLS, self._work, "cells", self.source)
        refuse_past(MAX_CELL_LENGTH, len(cell.text), "characters in a cell", self.source)
        refuse_past(MAX_TEXT, self._text, "characters", self.source)
        if text := trimmed(cell.text):
            refuse_past(MAX_ROWS, row + 1, "rows", self.source)
            refuse_past(MAX_COLUMNS, column + 1, "columns", self.source)
            self._rows.setdefault(row, {})[column] = Cell(text, cell.kind)

    def merge_down(self, top: int, bottom: int, column: int) -> None:
        """A cell merged over several rows, such as a group's name, belongs to each of them."""
        if cell := self._rows.get(top, {}).get(column):
            for row in range(top + 1, bottom + 1):
                self.put(row, column, cell if row in self._rows else BLANK)

    def end_sheet(self, name: str, hidden: bool) -> None:
        self._area += sum(max(cells) + 1 for cells in self._rows.values())
        refuse_past(MAX_CELLS, self._area, "cells", self.source)
        refuse_past(MAX_SHEETS, len(self.tables) + 1, "sheets", self.source)
        rows = tuple(
            Row(row + 1, tuple(cells.get(column, BLANK) for column in range(max(cells) + 1)))
            for row, cells in sorted(self._rows.items())
        )
        self.tables.append(Table(rows, name, hidden))
        self._rows = {}


def number_cell(value: float, style: str = "", *, from_1904: bool = False) -> Cell:
    """A stored number, with all its digits, and with the meaning that Excel's format code gives it."""
    code = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', "", style[:255].lower())
    text = str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(value)
    if re.search("[dmyhs]", code):
        try:
            start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
            moment = start + timedelta(seconds=round(value * 86400))
        except (OverflowError, ValueError):
            return Cell(text, "date")
        return Cell(str(moment.time()) if 0 <= value < 1 else str(moment).removesuffix(" 00:00:00"), "date")
    if "%" in code:
        return Cell(f"{Decimal(text).scaleb(2):f}%", "number")
    if re.fullmatch("0+", code) and text.isdigit():
        text = text.zfill(len(code))  # how a spreadsheet shows an ID's leading zeros
    return Cell(text, "number")
