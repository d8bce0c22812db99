"""Telling a file's format from its content, since names mislead: Blackboard's .xls is text."""

import io
import re
from pathlib import Path
from zipfile import ZipFile

from reliexam.decoding import Decoded, decode
from reliexam.errors import InputError
from reliexam.files import read_bytes
from reliexam.tables.delimited import read_delimited
from reliexam.tables.grid import MAX_TABLE_BYTES, MAX_UNPACKED_BYTES, Grid, Table, refuse_past
from reliexam.tables.ods import read_ods
from reliexam.tables.xls import read_xls
from reliexam.tables.xlsx import read_xlsx, workbook_in

SUFFIXES = (".xlsx", ".xls", ".ods", ".csv", ".tsv")
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_NOT_TABLES = {b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"{\\rtf": "rich text"}


def read_tables(path: Path) -> tuple[Table, ...]:
    return parse_tables(read_bytes(path, MAX_TABLE_BYTES), str(path))


def parse_tables(data: bytes, source: str) -> tuple[Table, ...]:
    text = plain_text(data, source)
    tables = [read_delimited(text, source)] if text else _read_workbook(data, source)
    return tuple(table for table in tables if table.rows)


def plain_text(data: bytes, source: str) -> Decoded | None:
    """The file's text, or None if it is a workbook. What is neither is refused."""
    if data.startswith((_ZIP, _OLD_OFFICE)):
        return None
    for start, kind in _NOT_TABLES.items():
        if data.startswith(start):
            raise InputError(f"{source} is {kind}, not a table or plain text. Type its contents into a table.")
    decoded = decode(data, source)
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)", decoded.text, re.IGNORECASE):
        raise InputError(f"{source} is a web page or XML, not a table. Save its contents as xlsx or CSV.")
    return decoded


def _read_workbook(data: bytes, source: str) -> list[Table]:
    grid = Grid(source)
    try:
        if data.startswith(_OLD_OFFICE):
            read_xls(data, grid)
        else:
            _read_package(ZipFile(io.BytesIO(data)), grid)
    except (InputError, ImportError):
        raise
    except Exception as error:  # the zip, XML and xls parsers answer damage with errors of every kind
        raise InputError(
            f"{source} is damaged, has a password, or is not a spreadsheet. Open it and save it again as xlsx or CSV."
        ) from error
    return grid.tables


def _read_package(package: ZipFile, grid: Grid) -> None:
    size = sum(member.file_size for member in package.infolist())
    refuse_past(MAX_UNPACKED_BYTES, size, "bytes when unpacked", grid.source)
    names = set(package.namelist())
    if workbook := workbook_in(package):
        read_xlsx(package, workbook, grid)
    elif {"content.xml", "mimetype"} <= names and b"spreadsheet" in package.read("mimetype"):
        read_ods(package, grid)
    else:
        raise InputError(
            f"{grid.source} is an archive or a document (zip, Word, Numbers, xlsb), not a table that can be read. "
            "Unpack it, or save its contents as xlsx or CSV."
        )
