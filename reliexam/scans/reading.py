"""One scanned page: whose it is, and what is in each of its boxes."""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

from PIL import Image

from reliexam.answer_keys.prints import ID, NAME, AnswerPlace, Print, Rect, is_known, load_print
from reliexam.messages import Unscannable
from reliexam.scans import handwriting, pictures, scan_files
from reliexam.scans.findings import MARGIN, Crop, PageFindings
from reliexam.scans.ink import PER_MM, has_writing, is_black_and_white, is_blank
from reliexam.scans.placing import Found, PagePicture, Snapped, best_fit, find_codes
from reliexam.scans.stray_ink import StrayInk, stray_ink
from reliexam.scans.ticks import read_ticks

_INSET = round(0.9 * PER_MM)


def read_page(folder: Path, job: tuple[Path, int]) -> PageFindings:
    """Read the page at this place in a file. Its picture is kept in the built `folder` before this returns."""
    try:
        image = scan_files.page_of(*job)
        codes = find_codes(image) if min(image.size) > 100 else {}
        if not codes and min(image.size) > 100 and is_blank(image):
            scan_files.require_whole(*job)
            return PageFindings(pictures.keep(folder, image.reduce(2)), "blank")
    except scan_files.BadScan as error:
        return PageFindings("", "refused", error.message)
    pages = Counter(code[:2] for code in codes)
    whole = [page for page, count in pages.items() if count == 4]
    # Codes of another page may show through a torn corner, and either page could be the one on top.
    if not codes or (len(pages) > 1 and len(whole) != 1) or sum(count > 1 for count in pages.values()) > 2:
        cause = Unscannable.SEVERAL_CODES() if codes else Unscannable.NO_CODE()
        return PageFindings(pictures.keep(folder, _modest(image, {})[0]), "unreadable", cause)
    name, page = (whole or list(pages))[0]
    image, codes = _upright(*_modest(image, {code: at for code, at in codes.items() if code[:2] == (name, page)}))
    file = pictures.keep(folder, image)
    if not is_known(folder, name) or not 0 < page <= len((layout := load_print(folder, name)).pages):
        return PageFindings(file, "foreign", Unscannable.FOREIGN_CODE())
    return PageFindings(
        file, print=name, page=page, crops=_crops(image, codes, layout, page), is_bilevel=is_black_and_white(image)
    )


def _modest(image: Image.Image, codes: Found) -> tuple[Image.Image, Found]:
    if (scale := scan_files.SIDE / max(image.size)) > 0.8:
        return image, codes
    size = (max(1, round(image.width * scale)), max(1, round(image.height * scale)))
    return image.resize(size, Image.Resampling.BOX), {
        c: [(x * scale, y * scale) for x, y in at] for c, at in codes.items()
    }


def _upright(image: Image.Image, codes: Found) -> tuple[Image.Image, Found]:
    (x0, y0), (x1, y1), *_ = next(iter(codes.values()))
    for _ in range(round(math.atan2(y1 - y0, x1 - x0) / (math.pi / 2)) % 4):
        codes = {code: [(y, image.width - x) for x, y in corners] for code, corners in codes.items()}
        image = image.transpose(Image.Transpose.ROTATE_90)
    return image, codes


def _crops(image: Image.Image, codes: Found, layout: Print, page: int) -> tuple[Crop, ...]:
    places = layout.pages[page - 1].places
    sheet, snapped = best_fit(image, codes, layout.size, places)
    crops = []
    for place, found in zip(places, snapped, strict=True):
        if found or (not place.boxes and (len(codes) > 2 or any(snapped))):
            strays = stray_ink(sheet, layout.pages[page - 1], layout.size[0], place, found.shift if found else (0, 0))
            crops.append(crop_of(sheet, place, found, strays))
        else:
            crops.append(Crop(place.part))
    return tuple(crops)


def crop_of(sheet: PagePicture, place: AnswerPlace, found: Snapped | None, strays: StrayInk) -> Crop:
    shift = found.shift if found else (0, 0)
    shown = place.shown.grown(MARGIN)
    box, band = (sheet.quad(each.moved(*shift)) for each in (shown, Rect.around(shown, place.room)))
    crop = Crop(place.part, box, band, has_ink=False, has_working=any(strays), is_crowded=strays.is_near)
    return _with_reading(crop, place, found) if found else crop


def _with_reading(crop: Crop, place: AnswerPlace, found: Snapped) -> Crop:
    if place.fields and place.fields.is_choice:
        ticked, is_clear, has_ink = read_ticks(found)
        text = place.fields.joined(letters := [place.fields.names[number] for number in ticked])
        is_clear = is_clear and not crop.is_crowded and place.fields.split(text) == letters and bool(letters)
        return replace(crop, has_ink=has_ink, text=text if is_clear else "", reading="ticks" if is_clear else "")
    insides = [
        found.dark[top + _INSET : bottom - _INSET, left + _INSET : right - _INSET]
        for left, top, right, bottom in found.boxes
    ]
    filled = [has_writing(each) for each in insides]
    if not any(filled) or not (place.has_numbers or place.part in (NAME, ID)) or not handwriting.is_installed():
        return replace(crop, has_ink=any(filled))
    reads = [
        handwriting.read_number(each) if is_filled else None for each, is_filled in zip(insides, filled, strict=True)
    ]
    # A cell may hold symbols, and one that was left out could be taken for an empty one.
    if place.fields and not all(each.is_number for each in reads if each):
        return replace(crop, has_ink=True)
    texts = [each.text if each else "" for each in reads]
    is_sure = all(each and each.is_sure for each in reads) and not crop.is_crowded
    text = place.fields.joined(texts) if place.fields else texts[0]
    return replace(crop, has_ink=True, text=text, reading="sure" if is_sure else "")
