"""OpenDocument spreadsheets, as LibreOffice saves them. They are read by hand for the reasons given in xlsx.py."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from reliexam.tables.grid import MAX_CELL_LENGTH, Cell, Grid, number_cell, refuse_past, with_powers
from reliexam.tables.package import attribute, elements

_LONGEST_GAP = 100


def read_ods(package: ZipFile, grid: Grid) -> None:
    hidden_styles, raised_styles = set(), set()
    row = 0
    merges: list[tuple[int, int, int]] = []
    for element in elements(package, "content.xml", "style", "table-row", "table"):
        if element.tag == "style":
            if any(attribute(each, "display") == "false" for each in element):
                hidden_styles.add(attribute(element, "name"))
            if any(attribute(each, "text-position").startswith(("super", "33%")) for each in element):
                raised_styles.add(attribute(element, "name"))
        elif element.tag == "table":
            for merge in merges:
                grid.merge_down(*merge)
            grid.end_sheet(attribute(element, "name"), attribute(element, "style-name") in hidden_styles)
            row, merges = 0, []
        else:
            rows, column = _count(element, "number-rows-repeated"), 0
            for each in element:
                columns, cell = _count(each, "number-columns-repeated"), _cell(each, raised_styles)
                refuse_past(MAX_CELL_LENGTH, len(cell.text), "characters in a cell", grid.source)
                if cell.text.strip():
                    for place in range(rows * columns):
                        grid.put(row + place // columns, column + place % columns, cell)
                    merges.append((row, row + _count(each, "number-rows-spanned") - 1, column))
                column += columns
            row += rows


def _count(element: Element, name: str) -> int:
    return max(1, int(attribute(element, name, "1")))


def _cell(cell: Element, raised_styles: set[str]) -> Cell:
    shown = "\n".join(with_powers(_runs(paragraph, raised_styles)) for paragraph in cell.iterfind("p"))
    kind, formula = attribute(cell, "value-type"), attribute(cell, "formula")
    match kind:
        case "float" | "currency":
            padded = shown.isdigit() and shown.startswith("0")
            return number_cell(float(attribute(cell, "value")), "0" * len(shown) if padded else "")
        case "percentage":
            return number_cell(float(attribute(cell, "value")), "0%")
        case "date":
            return Cell(attribute(cell, "date-value").replace("T", " "), "date")
        case "time":
            return Cell(shown or attribute(cell, "time-value"), "date")
        case "boolean":
            return Cell(attribute(cell, "boolean-value").upper())
    if kind == "error" or (formula and not kind and not shown and not len(cell)):
        return Cell(formula.removeprefix("of:") or shown, "error")
    return Cell(shown or attribute(cell, "string-value"))


def _runs(element: Element, raised_styles: set[str], is_raised: bool = False) -> Iterator[tuple[str, bool]]:
    is_raised = is_raised or attribute(element, "style-name") in raised_styles
    if element.tag == "s":
        yield " " * min(_count(element, "c"), _LONGEST_GAP), is_raised
    yield {"tab": "\t", "line-break": "\n"}.get(element.tag, element.text or ""), is_raised
    for each in element:
        yield from _runs(each, raised_styles, is_raised)
        yield each.tail or "", is_raised
