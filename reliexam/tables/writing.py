"""CSV and xlsx files in which users' text stays text. The same rows always give the same bytes."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from reliexam.files import write_atomic
from reliexam.tables.grid import trimmed

Value = str | int | float | None
"""In a workbook, "" is an empty cell that keeps whatever is typed into it as text, and None is an ordinary one."""
Rows = Sequence[Sequence[Value]]

_LONGEST_XLSX_TEXT = 32_767
_NARROWEST, _WIDEST = 9, 60
_LINE_HEIGHT, _MOST_LINES = 15, 12
_FORMULA = re.compile(r"'*[=+\-@]")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Rows
    header: int = 0
    """The index of the header row. Rows above it are titles."""
    entry_width: int = _NARROWEST
    """The least width of a column with empty text cells, which someone is to fill in."""
    hidden: bool = False


def write_csv(path: Path, rows: Rows) -> None:
    write_atomic(path, csv_bytes(rows))


def csv_bytes(rows: Rows) -> bytes:
    """The file starts with a byte-order mark, without which Excel garbles every accent."""
    return "".join(",".join(map(_field, row)) + "\r\n" for row in rows).encode("utf-8-sig", errors="replace")


def _field(value: Value) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value).removesuffix(".0")
    if _FORMULA.match(trimmed(value)) and not _NEGATIVE.fullmatch(value) and value != "-":
        value = "'" + trimmed(value)
    # The csv module would quote only for commas, and leave a reader to take a semicolon for the separator.
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def write_xlsx(path: Path, sheets: Mapping[str, Rows]) -> None:
    write_atomic(path, xlsx_bytes([Sheet(name, rows) for name, rows in sheets.items()]))


def xlsx_bytes(sheets: Sequence[Sheet]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})
        taken: set[str] = set()
        for sheet in sheets:
            name = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", sheet.name)[:31] or "Sheet"
            while name.lower() in taken:
                name = f"{len(taken) + 1} {name}"[:31]
            taken.add(name.lower())
            _fill(book, book.add_worksheet(name), sheet)
    return buffer.getvalue()


def _fill(book: Any, page: Any, sheet: Sheet) -> None:
    text = {"num_format": "@", "valign": "top", "text_wrap": True}
    title_style = book.add_format({"num_format": "@", "bold": True})
    header_style = book.add_format(text | {"bold": True, "bg_color": "#E7ECF2", "bottom": 1})
    text_style, number_style = book.add_format(text), book.add_format({"valign": "top"})
    widths: dict[int, int] = {}
    for row, values in enumerate(sheet.rows):
        is_title = row < sheet.header and len(values) <= 2
        lines = 1
        for column, value in enumerate(values):
            if value is None:
                continue
            if isinstance(value, str) or not math.isfinite(value):
                style = title_style if is_title else header_style if row == sheet.header else text_style
                _write_text(page, row, column, str(value), style)
                lengths = list(map(len, str(value).split("\n")))
                width = max(lengths) + 2 if value else sheet.entry_width
                if len(lengths) > 1 or width > _WIDEST:
                    lines = max(lines, sum(1 + length // _WIDEST for length in lengths))
            else:
                page.write_number(row, column, value, number_style)
                width = len(f"{value:.9g}") + 2
            if row >= sheet.header:
                widths[column] = max(widths.get(column, _NARROWEST), min(width, _WIDEST))
        if lines > 1 and not is_title:  # LibreOffice does not fit a row to its wrapped text on opening.
            page.set_row(row, _LINE_HEIGHT * min(lines, _MOST_LINES))
    for column, width in widths.items():
        page.set_column(column, column, width)
    if sheet.hidden:
        page.hide()
    page.freeze_panes(sheet.header + 1, 1)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    text = text if text.isascii() else text.encode(errors="replace").decode()
    if len(text) > _LONGEST_XLSX_TEXT:
        text = text[: _LONGEST_XLSX_TEXT - 1] + "…"
    if not text:
        page.write_blank(row, column, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would copy such a string into the file as XML.
        page.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, column, text, style)
