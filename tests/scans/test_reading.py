"""What the product may decide without a person, and what it may not."""

import subprocess
import sys

import pytest
from PIL import ImageDraw

import reliexam
from reliexam.answer_keys.prints import Rect
from reliexam.auditing.paperwork import DPI, Pen, scanned
from reliexam.errors import InputError
from reliexam.grader.marks import Answer
from reliexam.grader.similarity.index import AnswerIndex
from reliexam.results.marks import mark_script
from reliexam.scans.reading import read_page
from reliexam.scripts.script import Script
from reliexam.scripts.seating import Seat
from reliexam.tables import write_csv
from tests.support import exam_of, paper_of

CHAIN = {
    "id": "chain",
    "text": "Take {{ x }}.",
    "given": {"x": 12.5},
    "part": [
        {"name": "a", "text": "Double it.", "answer": "2 * x"},
        {"name": "b", "text": "Square that.", "answer": "a^2"},
    ],
}


def marked(readings, typed=None):
    exam = exam_of(CHAIN)
    paper, names = paper_of(exam), {part.label: part.full_name for part in exam.parts}
    answers = {names[label]: Answer(text) for label, text in (typed or {}).items()}
    handwriting = {names[label]: text for label, text in readings.items()}
    found = mark_script(AnswerIndex({}), Script(Seat("1", "1", paper, "1"), answers, handwriting=handwriting))
    return [mark.credit for mark in found.marks.values()], sorted(paper.labels[part] for part in found.accepted)


def test_only_a_reading_that_is_right_is_accepted():
    assert marked({"1a": "25.0", "1b": "625"}) == ([1, 1], ["1a", "1b"])
    assert marked({"1a": "26", "1b": "676"}) == ([None, None], [])
    assert marked({"1a": "", "1b": "625"}) == ([None, 1], ["1b"])
    assert marked({"1a": "25,000", "1b": ""}) == ([None, None], [])


def test_a_reading_does_not_stand_in_the_way_of_follow_through():
    """They wrote 26, it was misread as the key's 25, and they squared their own number."""
    assert marked({"1a": "25"}, {"1b": "676"}) == ([None, 0], [])
    assert marked({"1a": "25"}, {"1b": "625"}) == ([1, 1], ["1a"])


def read(room, image, part):
    scanned(image, room.rng).save(path := room.folder / "page.jpg")
    return next(crop for crop in read_page(room.out, (path, 1)).crops if crop.part == part)


def boxes(room, part):
    pages = room.paper("1000", {})
    at, place = next(
        (at, e) for at, page in enumerate(room.layout("1000").pages) for e in page.places if e.part == part
    )
    return pages[at], [Rect(*(side * DPI / 25.4 for side in box)) for box in place.boxes], place


TICK, CROSS = [(0.15, 0.5), (0.4, 0.8), (1.1, -0.05)], [(0.1, 0.1), (0.9, 0.9), (0.9, 0.1), (0.1, 0.9)]
SCRIBBLE = [(0.1 + 0.8 * (step % 2), step / 12) for step in range(13)]
RING = [(-0.4, 0.5), (0.5, -0.4), (1.4, 0.5), (0.5, 1.4), (-0.4, 0.5)]


@pytest.mark.parametrize(
    ("strokes", "text"),
    [
        ({0: TICK, 2: TICK}, "A, C"),
        ({3: TICK}, "none"),
        ({0: TICK, 3: TICK}, ""),
        ({0: TICK, 1: SCRIBBLE}, ""),
        ({0: TICK, 1: [*TICK, *CROSS]}, ""),
        ({0: TICK, 1: RING}, ""),
        ({0: TICK, 1: [(0.4, 0.5), (0.6, 0.6)]}, ""),
        ({1: [(-1, 0.5), (-0.8, 0.8), (-0.3, 0)]}, ""),
        ({0: TICK, 2: [(6, 0.5), (6.3, 0.8), (7, 0)]}, ""),
    ],
    ids=["clear", "none", "contrary", "blacked out", "crossed out", "ringed", "a dot", "beside", "after its words"],
)
def test_only_clear_ticks_are_read(room, strokes, text):
    page, frames, _ = boxes(room, "tick.answer")
    for number, points in strokes.items():
        Pen(room.rng).stroke(page, frames[number], points)
    crop = read(room, page, "tick.answer")
    assert (crop.text, crop.reading, crop.has_ink) == (text, "ticks" * bool(text), True)


def test_a_number_that_is_struck_out_pale_or_outside_its_box_goes_to_a_person(room):
    page, (frame,), place = boxes(room, "burn.reliability")
    pale, above, pen = page.copy(), page.copy(), Pen(room.rng)
    ink = pen.write(page, frame, "0.8452")
    assert read(room, page, place.part).reading == "sure"
    for x, y in ((frame.size[0], 0), (0, 85)):
        pen.write(corrected := page.copy(), Rect(*frame[:2], frame.left + 140, frame.bottom).moved(x, y), "days")
        assert read(room, corrected, place.part).reading == ""
    pen.stroke(page, ink, [(0, 0.6), (1, 0.4)])
    assert read(room, page, place.part).text == ""
    ImageDraw.Draw(pale).line([(frame.left + 60, frame.top + 30), (frame.left + 50, frame.top + 70)], 200, 4)
    assert not read(room, pale, place.part).is_blank
    assert read(room, above, place.part).is_blank
    for x, y in ((-500, -150), (-700, 0)):
        pen.write(outside := above.copy(), frame.moved(x, y), "0.8452")
        assert not read(room, outside, place.part).is_blank


def test_blanks_and_unread_boxes_stop_the_export_and_acceptance_can_be_turned_off(room, desk):
    written = {"1000": room.right("1000"), "1001": {}}
    graded = room.grade(room.pile([*room.paper("1000"), *room.paper("1001", {})]))
    assert graded.pages.accepted and graded.groups["1001"].pending == room.keys.exam.points
    with pytest.raises(InputError, match="still pending"):
        reliexam.export(room.out, "moodle-grades", room.folder / "up.csv")
    marker = desk(room)
    assert marker.get("/desk/boxes?accepted").text.count('class="crop') == graded.pages.accepted
    assert room.grade(accept=False).pages.accepted == room.grade().pages.accepted == 0
    assert marker.read_all(written) == 3
    marker.press("Z Undo")
    assert room.grade().groups["1001"].pending
    marker.read_all(written)
    reliexam.export(room.out, "moodle-grades", room.folder / "up.csv")
    rows = (room.folder / "up.csv").read_text(encoding="utf-8").splitlines()[1:]
    assert [float(row.split(",")[-1]) for row in rows] == [room.keys.exam.points, 0]


def test_a_wrong_answer_that_was_not_typed_holds_the_part_that_may_follow_from_it(room, desk):
    right = room.right("1000")
    room.grade(room.pile(room.paper("1000")), accept=False)
    (marker := desk(room)).open("burn.burn_in_time", "1000")
    marker.press("0 0 No marks")
    marker.read_all({"1000": right | {"burn.fraction_lost": "0.987"}})
    assert room.holds() == [("follows", "1000")]
    marker.open("burn.fraction_lost", "1000")
    assert "once you type what they wrote in 1b" in marker.says and "(marked 0" in marker.says
    marker.open("burn.burn_in_time", "1000")
    marker.press("Mark that by the rules", answer=right["burn.burn_in_time"])
    assert room.holds() == []


def test_another_scan_of_a_page_is_read_again_and_a_typed_answer_does_not_replace_ink(room, desk):
    right = room.right("1000")
    room.grade(room.pile(room.paper("1000")), accept=False)
    (marker := desk(room)).read_all({"1000": right})
    room.grade(room.pile(room.paper("1000")[:1], "again.pdf"))
    marker.get("/desk/pages")
    marker.press("Scan 2 counts")
    assert room.grade().groups["1000"].parts["1a"].score is None
    write_csv(room.folder / "typed.csv", [["group", "part", "answer"], ["1000", "2a", "B"]])
    assert room.grade(room.folder / "typed.csv").groups["1000"].parts["2a"].status == "unconfirmed"


def test_the_feedback_has_each_groups_own_crops_and_pages(room):
    import pikepdf

    room.grade(room.pile([*room.paper("1000"), *room.paper("1001")]), feedback=["pdf", "html"])
    found = []
    for group in ("1000", "1001"):
        page = (room.out / f"results/feedback/{group}.html").read_text(encoding="utf-8")
        assert (page.count('class="crop"'), page.count('class="scan"')) == (4, 3) and "Taken as" in page
        with pikepdf.open(room.out / f"results/feedback/{group}.pdf") as pdf:
            found.append(
                {each.read_raw_bytes() for one in pdf.pages for each in one.Resources.get("/XObject", {}).values()}
            )
    assert len(found[0]) == 7 and found[0].isdisjoint(found[1])


def test_the_reader_turns_telemetry_off_and_never_loads_the_package_that_can_download():
    code = """
import os, sys, numpy
del os.environ["ORT_DISABLE_TELEMETRY"]
say = lambda: print(os.environ["ORT_DISABLE_TELEMETRY"])
sys.addaudithook(lambda event, what: event == "import" and what[0] == "onnxruntime" and say())
sys.addaudithook(lambda event, what: event.startswith("socket.") and print(event))
from reliexam.scans.handwriting import read_number
read_number(numpy.pad(numpy.ones((30, 5), "f"), 20))
print("rapidocr" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split() == ["1", "False"]
