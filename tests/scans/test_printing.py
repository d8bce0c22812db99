import pypdfium2
import pytest
from PIL import Image

import reliexam
from reliexam.answer_keys.prints import Code
from reliexam.auditing.paperwork import Pen, blank_pages, scanned
from reliexam.errors import InputError
from reliexam.exam.access import access_code
from reliexam.exam.registry import all_types
from reliexam.exam.texts import Texts
from reliexam.papers.compose import compose
from reliexam.papers.exam_room import coded_pdf
from reliexam.scans.placing import find_codes
from tests.scans.room import BURN, HEAD, TICKS, Room
from tests.support import exam_of, posed


def text_of(pdf):
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(pdf))


@pytest.mark.parametrize("name", all_types())
def test_every_part_has_boxes_that_lie_apart_within_the_margins(name):
    exam = exam_of({"type": name, "working": 1}, sitting="paper", tables=False)
    paper = compose(exam, "1", (), [Texts(exam, each) for each in posed(exam)], is_key=False, for_pen=True)
    pdf, layout = coded_pdf(paper, {}, None)
    assert layout.parts == {"name", "id", "more", *(part.full_name for part in exam.parts if part.name != "working")}
    assert "Type a power" not in (text := text_of(pdf)) and "written like" not in text
    for page in layout.pages:
        boxes = [box for place in page.places for box in place.boxes]
        assert all(20 < box.left < box.right < 190 and 20 < box.top < box.bottom < 277 for box in boxes)
        for at, one in enumerate(boxes):
            assert all(one.bottom + 2 < other.top or one.right + 2 < other.left for other in boxes[at + 1 :])


def test_a_paper_has_a_code_in_each_corner_and_nothing_secret(room):
    pdf, layout = room.out / "handouts/1000.pdf", room.layout("1000")
    for number, page in enumerate(blank_pages(pdf), 1):
        assert set(find_codes(page)) == {Code(layout.name, number, corner) for corner in range(4)}
    assert access_code(room.keys.exam.file.seed, "1000") not in text_of(pdf) and "Use a dark pen" in text_of(pdf)
    assert not list(room.out.glob("handouts/*.xlsx"))
    assert len(pypdfium2.PdfDocument(room.out / "all-papers.pdf")) == 3 * 4
    assert "Student ID" in text_of(room.out / "handouts/Spare 1.pdf") and "Student ID" not in text_of(pdf)


def test_it_has_the_tables_that_it_needs_and_one_word_does_without_their_scans(tmp_path, desk):
    room = Room(tmp_path, '[[problem]]\ntype = "stress-strength"\n')
    assert "Standard normal" in text_of(room.out / "handouts/1000.pdf")
    count = [page.role for page in room.layout("1000").pages].index("tables")
    graded = room.grade(room.pile([page for group in ("1000", "1001") for page in room.paper(group, {})[:count]]))
    assert graded.pages.missing == (("1000", count + 1), ("1001", count + 1))
    assert room.holds() == [("missing-page", "1000", "1001")]
    (marker := desk(room)).get("/desk/pages")
    marker.press("It was not handed in")
    assert room.holds() == []


def test_large_print_enlarges_everything_stays_in_later_builds_and_scans(room):
    room.build(BURN + TICKS, large_print=["Student Bea"])
    room.build(BURN + TICKS, HEAD.replace("Final", "Last"))
    large, usual = (pypdfium2.PdfDocument(room.out / f"{each}/1001.pdf")[0] for each in ("large-print", "handouts"))
    assert large.get_textpage().get_text_range().startswith("Last") and round(large.get_width()) == 842
    heights = [(box := each.get_textpage().get_charbox(0))[3] - box[1] for each in (large, usual)]
    assert heights[0] / heights[1] == pytest.approx(18 / 11, 0.01)
    assert (room.out / "handouts/Spare 1.pdf").exists()

    pages = blank_pages(room.out / "large-print/1001.pdf")
    Pen(room.rng).fill_in(pages, room.layout("1001", is_large=True), room.right("1001"))
    unused = room.paper("1001", {})
    graded = room.grade(room.pile(scanned(page, room.rng, 150) for page in (*unused[:2], *pages[1:])))
    assert graded.pages.missing == (("1001", 1),)
    graded = room.grade(room.pile(pages[:1], "found.pdf"))
    assert graded.holds == () and graded.groups["1001"].parts["2a"].score == 2


def test_a_typed_exam_has_large_print_too_but_no_spares_and_cannot_be_scanned(tmp_path):
    room = Room(tmp_path)
    typed = HEAD.replace('sitting = "paper"', "")
    (tmp_path / "exam.toml").write_text(typed + BURN, encoding="utf-8")
    with pytest.raises(InputError, match="only if it has sitting"):
        reliexam.build(tmp_path / "exam.toml", tmp_path / "typed", variants=1, spares=1)
    with pytest.raises(InputError, match="no student or group 'Bee'"):
        reliexam.build(tmp_path / "exam.toml", tmp_path / "typed", variants=1, large_print="Bee")
    reliexam.build(tmp_path / "exam.toml", tmp_path / "typed", variants=1, large_print="1", formats=["pdf"])
    assert "Access code" in text_of(tmp_path / "typed/large-print/1.pdf")
    with pytest.raises(InputError, match="no codes in their corners, so they cannot be scanned"):
        reliexam.grade(tmp_path / "typed", room.pile(blank_pages(tmp_path / "typed/handouts/1.pdf")))


def test_a_logo_is_printed_and_a_template_that_drops_a_box_is_refused(tmp_path):
    (own := tmp_path / "own/pages").mkdir(parents=True)
    Image.new("RGB", (40, 20), "red").save(own.parent / "logo.png")
    room = Room(tmp_path, 'templates = "own"\n' + BURN, 1)
    assert list(
        pypdfium2.PdfDocument(room.out / "handouts/1000.pdf")[0].get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
    )
    (own := tmp_path / "bare/pages").mkdir(parents=True)
    (own / "paper.typ.j2").write_text('{% extends "builtin/pages/paper.typ.j2" %}{% block part %}{% endblock %}')
    with pytest.raises(InputError, match="could not find 1a"):
        room.build('templates = "bare"\n' + BURN)
