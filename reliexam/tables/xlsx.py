"""Excel workbooks.

They are read cell by cell because marking needs what the fast readers hide (a percent format, an error, a formula
with no value), and because those readers allocate the whole rectangle up to a stray cell.
"""

import itertools
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from reliexam.tables.grid import BLANK, MAX_SHEETS, Cell, Grid, number_cell, refuse_past, with_powers
from reliexam.tables.package import attribute, elements

_BUILT_IN_STYLES = {9: "0%", 10: "0%"} | dict.fromkeys(
    [*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)], "ymd"
)


@dataclass(frozen=True)
class _Book:
    strings: list[str]
    styles: list[str]
    from_1904: bool


def workbook_in(package: ZipFile) -> str | None:
    """The member that is the workbook, wherever it is. None if the package is not an Excel workbook in XML."""
    main = next((member for _, kind, member in _links(package, "") if kind == "officeDocument"), None)
    if not (main := main or _member(package, "xl/workbook.xml")) or not main.lower().endswith(".xml"):
        return None
    return main if any(True for _ in elements(package, main, "sheets")) else None


def _member(package: ZipFile, name: str) -> str | None:
    """Some programs write a part's name in another case than they link to it, or with backslashes."""
    if name in package.NameToInfo:
        return name
    alike = (each for each in package.namelist() if each.replace("\\", "/").lstrip("/").lower() == name.lower())
    return next(alike, None)


def _links(package: ZipFile, part: str) -> Iterator[tuple[str, str, str | None]]:
    """The id, the kind and the member of each part that this one links to."""
    folder, name = posixpath.split(part.replace("\\", "/").lstrip("/"))
    if links := _member(package, posixpath.join(folder, "_rels", f"{name}.rels")):
        for link in elements(package, links, "Relationship"):
            target = posixpath.normpath(posixpath.join("/", folder, unquote(link.attrib["Target"]).replace("\\", "/")))
            yield link.attrib["Id"], link.attrib["Type"].rpartition("/")[2], _member(package, target.lstrip("/"))


def read_xlsx(package: ZipFile, workbook: str, grid: Grid) -> None:
    targets, present = {}, {}
    for name, kind, member in itertools.islice(_links(package, workbook), 10 * MAX_SHEETS):
        if member:
            targets[name] = present[kind] = member
    sheets, from_1904 = [], False
    for element in elements(package, workbook, "sheet", "workbookPr"):
        if element.tag == "sheet":
            hidden = element.get("state", "visible") != "visible"
            sheets.append((element.attrib["name"], hidden, targets[attribute(element, "id")]))
        elif element.get("date1904") in ("1", "true"):
            from_1904 = True
    refuse_past(MAX_SHEETS, len(sheets), "sheets", grid.source)
    if len({member for _, _, member in sheets}) < len(sheets):
        raise ValueError("two sheets share their cells")
    shared = elements(package, present["sharedStrings"], "si") if "sharedStrings" in present else ()
    styles = _styles(package, present["styles"]) if "styles" in present else []
    book = _Book([_text(each) for each in shared], styles, from_1904)
    for name, hidden, member in sheets:
        _read_sheet(package, member, book, grid)
        grid.end_sheet(name, hidden)


def _styles(package: ZipFile, member: str) -> list[str]:
    codes, used = dict(_BUILT_IN_STYLES), []
    for element in elements(package, member, "numFmts", "cellXfs"):
        if element.tag == "numFmts":
            codes |= {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in element}
        else:
            used = [int(each.get("numFmtId", "0")) for each in element]
    return [codes.get(number, "") for number in used]


def _read_sheet(package: ZipFile, member: str, book: _Book, grid: Grid) -> None:
    row = -1
    for element in elements(package, member, "row", "mergeCell"):
        if element.tag == "mergeCell":
            first, _, last = element.attrib["ref"].partition(":")
            top, column = _position(first)
            grid.merge_down(top, _position(last or first)[0], column)
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element.iterfind("c"):
            row, column = _position(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
            if len(cell):
                grid.put(row, column, _cell(cell, book))


def _position(reference: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([A-Z]{1,3})([1-9][0-9]{0,6})", reference)):
        raise ValueError("not a cell reference")
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


def _cell(cell: Element, book: _Book) -> Cell:
    kind, value, formula = cell.get("t", "n"), cell.findtext("v", ""), cell.findtext("f")
    if kind == "e" or (formula is not None and not value and kind != "str"):
        return Cell(f"={formula}" if formula else value or "=", "error")
    if (inline := cell.find("is")) is not None:
        return Cell(_text(inline))
    if not value:
        return BLANK
    match kind:
        case "s":
            return Cell(book.strings[int(value)])
        case "b":
            return Cell("TRUE" if value in ("1", "true") else "FALSE")
        case "d":
            return Cell(value.replace("T", " "), "date")
        case "n":
            style = int(cell.get("s", "0"))
            code = book.styles[style] if style < len(book.styles) else ""
            return number_cell(float(value), code, from_1904=book.from_1904)
    return Cell(_unescaped(value))


def _text(string: Element) -> str:
    raised = "rPr/vertAlign[@val='superscript']"
    runs = ((run.findtext("t", ""), run.find(raised) is not None) for run in string.iterfind("r"))
    return _unescaped(string.findtext("t", "") + with_powers(runs))


def _unescaped(text: str) -> str:
    text = re.sub(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_", lambda match: chr(int(match[1], 16)), text)
    return text.replace("\r\n", "\n")
