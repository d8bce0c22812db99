"""Short keys, and the worked ones."""

import re

import pypdfium2
import pytest

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.answers import Interval, Matrix, Number, Numbers
from reliexam.answers.kind import Range, Target
from reliexam.exam.texts import Texts
from reliexam.papers.compose import accepted_in_words, solution
from reliexam.render.pdf import query
from reliexam.render.text import Text
from reliexam.render.typst import to_typst
from reliexam.templates import environment
from reliexam.web.app import create_app, create_site
from reliexam.web.rules import SittingRules
from tests.support import exam_file, exam_of, posed, run
from tests.web.serving import Marker, Visitor, code, words


def pages(pdf):
    return [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf)]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    exam, roster = reliexam.init(folder := tmp_path_factory.mktemp("keys"))
    exam.write_text(re.sub(r'seed = ".*"', 'seed = "for the keys"', exam.read_text("utf-8")), "utf-8")
    return reliexam.build(exam, folder / "out", roster=roster).folder


def test_a_new_exams_key_is_two_pages_with_every_answer_range_and_rubric(out):
    keys, text = Keys.load(out), " ".join(" ".join(found := pages(out / "answer_keys/A.pdf")).split())
    page = words((out / "answer_keys/A.html").read_text("utf-8"))
    assert len(found) <= 2
    for problem in keys.posed("A"):
        for part in problem.parts:
            accepted = solution(Texts(keys.exam, problem), part).accepted
            assert part.label in text and accepted[:20] in text and accepted in page
    for each in (text, page):
        assert each.count("Rubric") == 2 and "Known mistakes" not in each


def test_a_worked_key_comes_on_demand_and_has_no_half_empty_page(out):
    assert run("key", out, "00417").returncode == 0
    pdf = pypdfium2.PdfDocument(out / "answer_keys/worked/A.pdf")
    assert "Known mistakes" in pages(out / "answer_keys/worked/A.pdf")[1] and len(pdf) <= 9
    for page in list(pdf)[:-1]:
        assert page.get_textpage().get_text_bounded(bottom=50, top=page.get_height() / 3).strip()


def test_an_unknown_name_is_refused(out):
    with pytest.raises(reliexam.InputError, match=r"no student or group 'Amara Okafr'. Did you mean"):
        reliexam.worked_key(out, "Amara Okafr")


def test_an_exam_file_without_the_setting_keeps_worked_keys_and_a_redraw_removes_one_that_was_asked_for(tmp_path):
    def build(seed, **options):
        exam = exam_file(tmp_path, top=f'seed = "{seed}"')
        return reliexam.build(exam, tmp_path / "out", variants=1, formats=["html"], **options).folder

    assert "Known mistakes" in (build("first") / "answer_keys/1.html").read_text("utf-8")
    asked_for = reliexam.worked_key(tmp_path / "out", "1", format="html")
    build("first")
    assert asked_for.exists()
    build("second", redraw=True)
    assert not asked_for.exists()


def test_the_desk_shows_a_worked_key_without_names_and_only_to_markers(out):
    app = create_app(site := create_site(out, SittingRules("exam")))
    address = f"/desk/key?script={site.blind('A')}"
    shown = words(Marker(app, out).get(address).text)
    assert "Known mistakes" in shown and "Amara" not in shown and code(out, "A") not in shown
    assert Visitor(app, code(out, "A")).get(address).status_code == 403
    site.inbox.record.close()


def test_a_mistake_in_a_matrix_is_told_by_one_entry():
    (problem,) = posed(exam := exam_of({"type": "markov-repair", "parts": ["matrix"]}))
    notes = solution(Texts(exam, problem), problem.parts[0]).mistakes
    assert notes and all(re.match(r"row \d, column \d is ", note.answer.markdown) for note in notes)


@pytest.mark.parametrize(
    ("kind", "value", "widths", "expected"),
    [
        (Number(), 200, [1], "198 to 202"),
        (Interval(Number()), (100, 200), [1, 1], "low end: 99 to 101; high end: 198 to 202"),
        (Numbers(Number(), names="Pump"), (100, 200), [1, 1], "Pump 1: 99 to 101; Pump 2: 198 to 202"),
        (Numbers(Number()), (100,) * 5, [1, 1.1, 1, 1, 5], "each within 1%, and also value 5: 95 to 105"),
        (Matrix(2, 3), ((-1, 2, 0), (4, 5, 6)), [0.5] * 6, "each within 0.5%"),
    ],
)
def test_every_range_says_what_it_is_for(kind, value, widths, expected):
    ranges = (Range(x - abs(x) * p / 100, x + abs(x) * p / 100) for x, p in zip(kind.cells(value), widths, strict=True))
    assert accepted_in_words(kind, Target(value, tuple(ranges)), "point") == expected


@pytest.mark.parametrize("formula", ["$F = (i - 0.3)/(n + 0.4)$", r"$R = \exp\left[-(a + b)^2 - c\right]$"])
def test_no_line_ends_within_a_formulas_bracket(formula):
    preamble = environment().get_template("pages/preamble.typ.j2").render()
    sizes = (f"measure(width: {width}pt)[{to_typst(Text(f'so {formula}'))}].height.pt()" for width in (40, 110, 300))
    ((narrowest, narrow, wide),) = query(
        f"{preamble}\n#context [#metadata(({', '.join(sizes)})) <heights>]", "<heights>"
    )
    assert narrowest == narrow > wide  # Two lines, however little room there is: it breaks only after the equals sign.
