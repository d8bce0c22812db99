"""Placing scanned pages by hand, and showing them."""

import io

from flask import Response, abort, redirect, request, send_file
from flask.typing import ResponseReturnValue
from PIL import ImageOps

from reliexam.answer_keys.prints import Print, prints_of
from reliexam.errors import InputError
from reliexam.record.entries import Action, PageRead
from reliexam.scans.pictures import as_jpeg, cut, kept, page_path
from reliexam.scripts.holds import A_GROUP, Holds
from reliexam.scripts.page_sorting import placement
from reliexam.scripts.scanned_pages import ScannedPaper
from reliexam.web.desk.mark_form import settlement
from reliexam.web.desk.pages import desk_page, desk_pages, marker
from reliexam.web.desk.state import DeskState
from reliexam.web.desk.undo import Overtaken, act
from reliexam.web.site import site

pages = desk_pages("sorting")
_SHOWN = 25


@pages.get("/pages")
def show() -> ResponseReturnValue:
    with site().desk.current() as desk:
        found, start, is_blanks = desk.seating.pages, max(0, request.args.get("from", 0, int)), "blank" in request.args
        placed = {page.scan.id: (paper, page) for paper, each in found.by_paper.items() for page in each.pages}
        before, last = dict[int, object](), None
        for scan in found.scans:
            before[scan.id] = last if last and last[1].scan.scan_file == scan.scan_file else None
            last = placed.get(scan.id, last)
        # A page that is placed may be one that is missing, so those come last.
        doubts = sorted(found.doubts, key=lambda each: not each.scans)
        return desk_page(
            "pages",
            doubts=[] if is_blanks else doubts[start : start + _SHOWN],
            blanks=found.blank[start : start + 4 * _SHOWN] if is_blanks else [],
            total=len(found.blank if is_blanks else doubts),
            start=start,
            pages=found,
            before=before,
            names={paper: desk.seating.roster.member_names(paper) for paper in desk.keys.papers},
            doubles=[each.hold for each in doubts if each.hold.kind is Holds.DOUBLED_PAGE and len(each.scans) == 2],
        )


@pages.post("/place")
def place() -> ResponseReturnValue:
    form = request.form
    with site().desk.deciding() as desk:
        loose = (*desk.seating.pages.unknown, *desk.seating.pages.blank)
        if not (scan := next((each for each in loose if each.key == form.get("key")), None)):
            raise Overtaken("Not saved: that page has been placed since you opened this.")
        word = _word(desk, form.get("group", ""), form.get("page", "").strip())
        made = settlement(desk.decisions, scan.key, word, scan.source, marker())
        act(desk.record, Action(marker(), "the place of a page"), [made])
    return redirect("pages", 303)


def _word(desk: DeskState, paper: str, number: str) -> str:
    if not (layout := _print_in_use(desk, paper)):
        raise InputError("Not saved: choose the paper that this page belongs to.")
    if number and not (number.isdecimal() and 0 < int(number) <= len(layout.pages)):
        raise InputError(f"Not saved: that paper has pages 1 to {len(layout.pages)}. Leave it empty for extra working.")
    return placement(layout, int(number)) if number else A_GROUP + paper


def _print_in_use(desk: DeskState, paper: str) -> Print | None:
    scanned = desk.seating.pages.by_paper.get(paper, ScannedPaper())
    printed = sorted(prints_of(desk.keys.folder, paper) if paper else [], key=lambda each: each.is_large)
    return next(filter(None, [*(each.layout for each in scanned.pages), *printed]), None)


@pages.get("/scan")
def picture() -> Response:
    """A page; or with `part`, its box; or with `working` too, its share of the page."""
    record, name = site().inbox.record, request.args.get("part")
    scan = record.entry(PageRead, request.args.get("leaf", 0, int))
    if not scan or not (path := page_path(record.folder, scan.findings.file)).is_file():
        abort(404, "There is no such page.")
    if name is None:
        return send_file(path.resolve(), "image/jpeg", conditional=False)
    crops = (each for each in scan.findings.crops if each.part == name)
    quad = next((each.with_working if "working" in request.args else each.quad for each in crops), ())
    piece = cut(kept(record.folder, scan.findings.file), quad or abort(404, "There is no such box."))
    return send_file(io.BytesIO(as_jpeg(ImageOps.autocontrast(piece, (0, 20)), 85)), "image/jpeg", conditional=False)
