"""Files as scanners and phones give them, and what goes wrong with them."""

import io
import json
import shutil
import struct
import zlib

import pikepdf
import pytest
from PIL import Image, ImageDraw

from reliexam.auditing.paperwork import Pen, blank_pages, scanned, torn
from reliexam.messages import Unscannable
from reliexam.scans import handwriting, reading
from tests.scans.room import BURN, HEAD, TICKS
from tests.support import DATA, run


def test_batches_add_up_whatever_their_kind_and_a_file_that_is_named_again_counts_once(room):
    first, second = room.paper("1000"), room.paper("1001")
    flat = [page.point(lambda grey: 255 * (grey > 128)).convert("1") for page in first]
    flat[0].save(room.folder / "fax.tif", save_all=True, append_images=flat[1:2], compression="group4")
    graded = room.grade(room.folder / "fax.tif")
    assert graded.pages.missing == (("1000", 3),) and "black and white" in str(graded.warnings)

    (photos := room.folder / "photos").mkdir()
    turned = Image.Exif()
    turned[0x112] = 6
    first[2].rotate(90, expand=True).save(photos / "IMG_1.JPG", exif=turned)
    second[0].convert("I").point(lambda grey: grey * 257).convert("I;16").save(photos / "deep.png")
    second[1].save(photos / "no ending", "WEBP", method=0)
    clear = Image.merge("LA", [Image.new("L", second[2].size), second[2].point(lambda grey: 255 - grey)])
    clear.save(photos / "tablet.png")
    shutil.copy(room.folder / "fax.tif", photos / "again.tif")
    graded = room.grade(photos)
    assert (graded.pages.placed, graded.holds) == (6, ()) and "exact copy" in " ".join(graded.warnings)

    second[0].save(photos / "new.jpg")
    assert room.holds() == [("new-file",)]
    room.grade(photos)
    status = json.loads(run("status", room.out, "--json").stdout)
    assert status["pages"] == {"missing": [], "doubled": [["1001", 1]], "unknown": 0}
    assert room.grade(withdraw=photos / "new.jpg").holds == ()


def test_an_iphones_photograph_is_opened(room):
    assert "has no code that can be read" in room.grade(DATA / "photograph.heic").holds[0].cause


def huge_png():
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    return (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", 9000, 9000, 8, 2, 0, 0, 0)) + chunk(b"IDAT", b"")
    )


def test_huge_and_damaged_images_are_holds_and_the_rest_is_read(room):
    pages, folder = room.paper("1000"), room.folder / "scans"
    folder.mkdir()
    with pikepdf.open(room.pile([*pages, *pages[:2]])) as pile:
        huge, damaged = (next(iter(page.Resources.XObject.values())) for page in pile.pages[3:])
        huge.Width = huge.Height = 60_000
        damaged.write(b"no picture", filter=pikepdf.Name.DCTDecode)
        pile.save(folder / "pile.pdf")
        pile.save(folder / "locked.pdf", encryption=pikepdf.Encryption(user="secret"))
    pages[0].save(whole := io.BytesIO(), "JPEG")
    (folder / "cut.jpg").write_bytes(whole.getvalue()[:20_000])
    (folder / "huge.png").write_bytes(huge_png())
    (folder / "empty.pdf").write_bytes(b"")
    Image.new("L", (3, 2000)).save(folder / "sliver.png")
    graded = room.grade(folder)
    assert (graded.pages.placed, graded.pages.blank) == (3, 0)
    assert sorted(hold.cause.removeprefix(f"{folder}/") for hold in graded.holds) == [
        "cut.jpg has no place. It is damaged.",
        "empty.pdf cannot be read. It is damaged.",
        "huge.png has no place. It has too many pixels.",
        "locked.pdf cannot be read. It is locked with a password.",
        "pile.pdf, page 4 has no place. It has too many pixels.",
        "pile.pdf, page 5 has no place. It is damaged.",
        f"sliver.png has no place. {Unscannable.NO_CODE()} {Unscannable.NOT_FOR_SCANNING()}",
    ]


def test_a_run_that_was_stopped_is_a_hold_and_goes_on_where_it_was(room, monkeypatch):
    pile, read, places = room.pile(room.paper("1000")), reading.read_page, []

    def stopping(folder, job):
        places.append(job[1])
        if len(places) == 3:
            raise KeyboardInterrupt
        return read(folder, job)

    monkeypatch.setattr(reading, "read_page", stopping)
    with pytest.raises(KeyboardInterrupt):
        room.grade(pile)
    assert ("unread-scan",) in room.holds()
    assert room.grade().holds == () and places == [1, 2, 3, 3]


def test_a_blank_back_is_ignored_but_not_one_with_pencil_on_it_or_two_pages_in_one(room):
    first, other = room.paper("1000")[0], room.paper("1001")[0]
    back, used = (Image.new("L", first.size, 255) for _ in range(2))
    for y in (800, 1450):
        ImageDraw.Draw(back).ellipse((75, y, 125, y + 50), 0)
    ImageDraw.Draw(used).line([(500, 700), (600, 760), (700, 700)], 195, 4)
    through = torn(first, [0])
    through.paste(other.crop((0, 0, 165, 165)))
    graded = room.grade(room.pile(scanned(page, room.rng) for page in (back, used, through)))
    assert (graded.pages.placed, graded.pages.blank, graded.pages.unknown) == (0, 1, 2)


def test_ink_that_is_an_annotation_is_seen(room):
    box = room.layout("1000").pages[0].places[0].boxes[0]
    left, top = (box.left + 9) * 72 / 25.4, (297 - box.top - 3) * 72 / 25.4
    with pikepdf.open(room.out / "handouts/1000.pdf") as pdf:
        ink = {"/Subtype": pikepdf.Name.Ink, "/InkList": [[left, top, left + 20, top - 18]], "/C": [0, 0, 0]}
        pdf.pages[0].Annots = [pikepdf.Dictionary(ink | {"/Rect": [left, top - 20, left + 22, top + 2]})]
        pdf.save(room.folder / "tablet.pdf")
    found = reading.read_page(room.out, (room.folder / "tablet.pdf", 1))
    assert [crop.has_ink for crop in found.crops][:2] == [True, False]


def test_a_paper_scans_after_its_boxes_have_moved_but_not_after_a_redraw(room, desk):
    pile = room.pile(room.paper("1000"))
    room.build('instructions = """' + "More to read.\n\n" * 12 + '"""\n' + BURN + TICKS)
    graded = room.grade(pile)
    assert graded.holds == () and graded.groups["1000"].parts["2a"].score == 2

    room.build(BURN + TICKS, HEAD.replace("a seed", "another"), redraw=True)
    graded = room.grade()
    assert room.holds() == [("outdated-page", "1000")] and graded.pages.unknown == 3
    assert not graded.groups["1000"].submitted
    (marker := desk(room)).get("/desk/pages")
    marker.press("Mark them by today")
    assert room.grade().pages.accepted == 0 and room.holds() == []


def test_an_extra_sheet_is_placed_by_hand_and_reopens_the_marks_that_it_may_bear_on(room, desk):
    room.build(BURN + "working = 2\n" + TICKS)
    room.grade(room.pile(room.paper("1000")))
    (marker := desk(room)).open("burn.working", "1000")
    marker.press("0 0 No marks")
    front, back = blank_pages(room.out / "extra-sheet.pdf")
    Pen(room.rng).answer(front, room.layout("").pages[0].places[-1], "1.5 - 0.25")
    assert room.grade(room.pile([front, back], "extra.pdf")).pages.blank == 1
    assert room.holds() == [("extra-sheet",)]
    marker.get("/desk/pages")
    marker.press("Place it", group="1000")
    assert room.holds() == [("changed-answer", "1000")]
    assert "Extra sheet" in marker.open("burn.working", "1000").text


def test_without_the_extra_ticks_are_read_and_a_person_types_the_rest(room, desk, monkeypatch):
    monkeypatch.setattr(handwriting, "is_installed", lambda: False)
    graded = room.grade(room.pile(room.paper("1000")))
    assert (graded.pages.accepted, graded.groups["1000"].score) == (0, 2) and "not installed" in str(graded.warnings)
    assert desk(room).read_all({"1000": room.right("1000")}) == 3
    assert room.grade().groups["1000"].score == room.keys.exam.points
