"""A paper for an exam room: laid out once to find its pages and boxes, and again with a code in each corner."""

import base64
import io
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from reliexam.answer_keys.prints import (
    CODE_MARGIN,
    CODE_SIDE,
    FORMAT,
    MORE_ROOM,
    AnswerPlace,
    Code,
    Page,
    Print,
    Rect,
    print_name,
)
from reliexam.errors import InputError
from reliexam.papers.layout import images_in, paper_typst
from reliexam.papers.view import PaperView
from reliexam.render.pdf import missing_glyphs, query, to_pdf

_MASK_PER_MM = 2.5
_BELOW, _EDGE = 6, 12
"""In millimetres: how much paper under a box is still its own, and how much at the edges is nobody's."""
_Spots = Mapping[tuple[int, str], Mapping[str, Mapping[int, Rect]]]
"""The marked spots by page and part, then by role, then by number."""


def coded_pdf(paper: PaperView, editions: dict[str, str], templates: Path | None) -> tuple[bytes, Print]:
    source, images = paper_typst(paper, templates), images_in(templates)
    name = print_name(paper.title, paper.group, editions, (source, images, version("typst"), missing_glyphs(source)))
    marks = query(source, "<spot>", images)
    sizes = {tuple(each["size"]) for each in marks if each["role"] == "page"}
    size = min(sizes, default=(0, 0))
    layout = Print(FORMAT, name, paper.group, editions, size, _pages(paper, marks, size), paper.is_large)
    boxed = (part for problem in paper.problems for part in problem.parts if part.writing)
    lacking = [part.label for part in boxed if part.name not in layout.parts] if len(sizes) == 1 else ["its pages"]
    if lacking:
        raise InputError(
            f"{templates}: with this template, a scanner could not find {lacking[0]} on the paper. Extend "
            '"builtin/pages/paper.typ.j2", keep the pages of one size, and call super() in the block `part`.'
        )
    drawings = (_drawing(Code(name, page + 1, corner)) for page in range(len(layout.pages)) for corner in range(4))
    codes = f"#let codes = (side: {CODE_SIDE}mm, margin: {CODE_MARGIN}mm, drawings: ({''.join(drawings)}))\n"
    pdf = to_pdf(source.replace("#let codes = ()\n", codes, 1), images)
    return pdf, replace(layout, pages=tuple(_with_print(layout.pages, pdf)))


def _with_print(pages: Sequence[Page], pdf: bytes) -> Iterator[Page]:
    import pypdfium2

    with closing(pypdfium2.PdfDocument(pdf)) as document:
        for page, drawn in zip(pages, document, strict=True):
            mask = io.BytesIO()
            if page.places:
                image = drawn.render(scale=_MASK_PER_MM * 25.4 / 72, grayscale=True).to_pil().convert("L")
                image.point(lambda grey: 255 if grey < 245 else 0, "1").save(mask, "PNG")
            yield replace(page, printed=base64.b64encode(mask.getvalue()).decode())


def _drawing(code: Code) -> str:
    """A DataMatrix as a Typst string of SVG, which every printer keeps sharp."""
    import zxingcpp

    barcode = zxingcpp.create_barcode(str(code), zxingcpp.BarcodeFormat.DataMatrix, force_square=True)
    image: Any = barcode.to_image(add_quiet_zones=False)
    rows: Any = memoryview(image).tolist()
    path = ""
    for y, row in enumerate(rows):
        for is_light, run in itertools.groupby(enumerate(row), key=lambda cell: bool(cell[1])):
            xs = [x for x, _ in run]
            path += "" if is_light else f"M{xs[0]} {y}h{len(xs)}v1h-{len(xs)}z"
    return (
        f"\"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {len(rows)} {len(rows)}'><path d='{path}'/></svg>\","
    )


def _pages(paper: PaperView, marks: Sequence[dict[str, Any]], size: tuple[float, float]) -> tuple[Page, ...]:
    spots, count = _spots(marks), sum(each["role"] == "page" for each in marks)
    starts = {each["part"]: each["page"] for each in marks if each["role"] == "problem"}
    tables = min((each["page"] for each in marks if each["role"] == "tables"), default=count + 1)
    writing = {part.name: part.writing for problem in paper.problems for part in problem.parts}
    ends = {part.rpartition(".")[0]: page for page, part in sorted(spots)}
    pages = []
    for number in range(1, count + 1):
        here = {
            part: each for (page, part), each in spots.items() if page == number and (each["box"] or part == MORE_ROOM)
        }
        places, top = [], 20.0
        for at, (part, found) in enumerate(here.items(), 1):
            boxes, how = tuple(found["box"].values()), writing.get(part)
            shown = Rect.around(*found["shown"].values(), *boxes)
            bottom = size[1] - 20 if at == len(here) else shown.bottom + _BELOW
            room, top = Rect(_EDGE, min(top, shown.top), size[0] - _EDGE, bottom), bottom
            place = AnswerPlace(part, boxes, shown, room)
            if how:
                place = replace(place, fields=how.fields, has_numbers=how.has_numbers, is_answer=not how.is_by_hand)
            places.append(place)
        problems = tuple(each for each, start in starts.items() if start <= number <= max(start, ends.get(each, 0)))
        role: Any = "tables" if number >= tables else "answers"
        pages.append(Page(tuple(places), problems, role if paper.problems else "extra sheet"))
    return tuple(pages)


def _spots(marks: Sequence[dict[str, Any]]) -> _Spots:
    """Each is marked at two corners. One that runs over two pages is left out."""
    corners: dict[tuple[int, str, str, int], list[float]] = defaultdict(list)
    for each in marks:
        if "at" in each:
            corners[each["page"], each["part"], each["role"], each["number"]] += each["at"]
    spots: dict[tuple[int, str], dict[str, dict[int, Rect]]] = defaultdict(lambda: defaultdict(dict))
    for (page, part, role, number), sides in corners.items():
        if len(sides) == 4:
            spots[page, part][role][number] = Rect(*(round(side, 2) for side in sides))
    return spots
