"""Finding the review sheet and its copies, and the rows in them."""

import functools
import html
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar
from zipfile import BadZipFile, ZipFile

from reliexam.answer_keys.store import RESULTS
from reliexam.errors import InputError, quoted
from reliexam.files import read_bytes
from reliexam.intake.bundles import CLUTTER
from reliexam.intake.review_sheet.columns import (
    AS_OF,
    HEADER,
    HOLD_HEADER,
    SHEET,
    HoldLine,
    MarkLine,
    Reference,
    header_columns,
)
from reliexam.scripts.holds import Holds
from reliexam.tables import Table
from reliexam.tables.grid import MAX_TABLE_BYTES, column_name
from reliexam.tables.reading import SUFFIXES, parse_tables

L = TypeVar("L", MarkLine, HoldLine)


class BadSheet(InputError):
    """A review sheet has cells that must be corrected before any of it is taken in."""

    def __init__(self, *faults: str, ending: str = "") -> None:
        super().__init__("\n".join([*faults, ending]).strip())
        self.hold = Holds.BAD_CELL(faults=faults)


@dataclass(frozen=True)
class SheetRow(Generic[L]):
    line: L
    file: str
    sheet: str
    cells: Mapping[str, str]
    """The address of each of the line's fields."""

    def place(self, field: str) -> str:
        cell = f"cell {self.cells.get(field) or next(iter(self.cells.values()))}"
        return f"sheet {quoted(self.sheet)}, {cell}" if self.sheet else cell

    def fault(self, field: str, message: str) -> InputError:
        return InputError(f"{self.file}, {self.place(field)}: {message}")


@dataclass(frozen=True)
class SavedTable:
    """A table that may hold marks, as it was when it was read."""

    path: Path
    data: bytes
    tables: tuple[Table, ...]
    damage: str = ""
    """Why it has no tables."""

    @classmethod
    def read(cls, path: Path) -> "SavedTable":
        data = b""
        try:
            data = read_bytes(path, MAX_TABLE_BYTES)
            tables = parse_tables(data, str(path))
        except InputError as error:
            return cls(path, data, (), str(error))
        return cls(path, data, tables, "" if tables else f"{path} is empty.")

    @property
    def is_named_review(self) -> bool:
        return "review" in self.path.name.casefold()

    @functools.cached_property
    def has_header(self) -> bool:
        rows = (row for table in self.tables for row in table.rows)
        return any(header_columns(row) or header_columns(row, HOLD_HEADER) for row in rows)

    @property
    def saved_by(self) -> str:
        """The name that the spreadsheet program left in the file, if it did."""
        for member, tag in (("docProps/core.xml", "cp:lastModifiedBy"), ("meta.xml", "dc:creator")):
            with suppress(BadZipFile, KeyError), ZipFile(io.BytesIO(self.data)) as package:
                if found := re.search(rf"<{tag}>([^<]{{1,200}})<", package.read(member).decode(errors="replace")):
                    return html.unescape(found[1]).strip()
        return ""

    @functools.cached_property
    def as_of(self) -> int:
        """The record's last entry when this sheet was written; 0 for one that reliexam did not write."""
        titles = (AS_OF.search(text) for table in self.tables for row in table.rows for text in row.texts[:1])
        seen = (each.seen for each in filter(None, (Reference.of(row.line) for row in self.marks)))
        return max([*(int(found[1]) for found in titles if found), *seen], default=0)

    @functools.cached_property
    def marks(self) -> list[SheetRow[MarkLine]]:
        return list(self._rows(HEADER))

    @functools.cached_property
    def holds(self) -> list[SheetRow[HoldLine]]:
        return list(self._rows(HOLD_HEADER))

    def _rows(self, titles: L) -> Iterator[SheetRow[L]]:
        for table in self.tables:
            # Sorting a whole sheet can leave its header anywhere.
            if not (header := next((row for row in table.rows if header_columns(row, titles)), None)):
                continue
            columns = dict(sorted(header_columns(header, titles).items(), key=lambda item: item[1]))
            letters = {field: column_name(column) for field, column in columns.items()}
            if slipped := table.overflowing(header):
                raise BadSheet(
                    f"{self.path}, row {min(slipped)} has more cells than the header, so its score is in doubt. "
                    f"Put quotes around any cell that holds {table.separator!r}, and run the command again."
                )
            for row in table.rows:
                if row.texts != header.texts:
                    line = type(titles)(**{field: row[column].text for field, column in columns.items()})
                    cells = {field: f"{letter}{row.number}" for field, letter in letters.items()}
                    yield SheetRow(line, str(self.path), table.sheet if len(self.tables) > 1 else "", cells)


def tables_in_results(folder: Path) -> list[SavedTable]:
    """Every table in results/ and its folders, whatever it is called, and any beside it that is called a review."""
    beside = (path for path in folder.glob("*") if "review" in path.name.casefold())
    inside = (folder / RESULTS).rglob("*")
    paths = (path for path in (*sorted(inside), *sorted(beside)) if path.suffix.lower() in SUFFIXES)
    return [SavedTable.read(path) for path in paths if not CLUTTER.match(path.name) and path.is_file()]


def review_sheets(sheets: Sequence[SavedTable]) -> list[SavedTable]:
    """The sheets that have the review sheet's headings, whatever they are called."""
    for sheet in sheets:
        if sheet.tables and sheet.path.name == SHEET and not sheet.has_header:
            raise BadSheet(
                f"{sheet.path} has no row with the headings Group, Part and Score. Put them back, or delete the file: "
                "the marks read from it before are kept."
            )
    return [sheet for sheet in sheets if sheet.has_header]
