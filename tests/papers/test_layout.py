import io
from dataclasses import replace

import pypdf
import pytest
from lxml import html

from reliexam.errors import InputError
from reliexam.papers.layout import paper_html, paper_pdf, paper_typst
from reliexam.papers.statistical_tables import statistical_tables
from reliexam.render.pdf import to_pdf
from reliexam.render.text import Text
from tests.papers.sample_paper import Block, key, paper


def pages(pdf):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def override(folder, name, body):
    (folder / "pages").mkdir(exist_ok=True)
    (folder / "pages" / name).write_text(f'{{% extends "builtin/pages/{name}" %}}\n{body}', encoding="utf-8")


def test_every_page_has_its_number_and_group_and_only_a_key_is_marked():
    for sample in (paper(), key()):
        texts = pages(paper_pdf(sample))
        for number, text in enumerate(texts, 1):
            assert f"Page {number} of {len(texts)}" in text
            assert "Group Heron" in text
            assert ("ANSWERKEY" in text.replace(" ", "")) == sample.is_key


def test_the_pdf_is_tagged_undated_and_the_same_every_time():
    pdf = paper_pdf(key(1))
    assert pdf == to_pdf(paper_typst(key(1)))
    assert b"pdfuaid" in pdf
    reader = pypdf.PdfReader(io.BytesIO(pdf))
    assert "/StructTreeRoot" in reader.root_object
    assert reader.metadata.creation_date is None


def test_users_text_stays_text():
    words = '#read("x") </style><script> $ \\ ] {{ 1 }}'
    sample = paper(1, title=words, group=words, members=(words,), course=words, access_code=words)
    assert words in pages(paper_pdf(sample))[0]
    root = html.fromstring(paper_html(sample))
    assert root.findtext(".//h1") == words
    assert root.find(".//script") is None


def test_html_needs_no_other_file():
    root = html.fromstring(paper_html(key()))
    assert {link[:5] for link in root.xpath("//@src | //@href")} == {"data:"}
    assert set(root.xpath("//@aria-labelledby")) <= set(root.xpath("//@id"))


def test_a_prompt_longer_than_a_page_is_printed_whole():
    problem = paper(1).problems[0]
    part = replace(problem.parts[0], prompt=Text("\n\n".join(f"Line {n}." for n in range(90))))
    texts = pages(paper_pdf(replace(paper(), problems=(replace(problem, parts=(part,)),))))
    assert "".join(texts).count("Line ") == 90
    assert "Line 89." in texts[-1]
    assert part.hint in texts[-1]


def test_a_comma_exam_says_so_and_prints_its_points_that_way():
    sample = paper(1, decimal="comma")
    for text in (pages(paper_pdf(sample))[0], paper_html(sample)):
        assert "decimal comma" in text
        assert "2,5 points" in text


def test_a_folder_translates_words_replaces_blocks_and_adds_a_logo(tmp_path):
    override(tmp_path, "words.md.j2", "{% block problem %}Aufgabe{% endblock %}")
    override(tmp_path, "paper.typ.j2", "{% block standard_instructions %}Viel Erfolg{% endblock %}")
    override(tmp_path, "paper.html.j2", "{% block standard_instructions %}Viel Erfolg{% endblock %}")
    (tmp_path / "logo.svg").write_text(Block(0.123).svg(), encoding="utf-8")
    printed, page = pages(paper_pdf(paper(1), tmp_path))[0], paper_html(paper(1), tmp_path)
    for text in (printed, page):
        assert "Aufgabe 1" in text
        assert "Viel Erfolg" in text
        assert "Precision" not in text
    assert "0.123" in printed
    assert '<img class="logo" src="data:image/svg+xml' in page


@pytest.mark.parametrize("fault", ["{{ papr.title }}", "{% if %}"])
def test_a_fault_in_a_template_names_its_file_and_line(tmp_path, fault):
    override(tmp_path, "paper.html.j2", f"{{% block header %}}{fault}{{% endblock %}}")
    with pytest.raises(InputError, match=r"paper\.html\.j2, line 2"):
        paper_html(paper(1), tmp_path)


@pytest.mark.parametrize(
    ("name", "row", "column", "textbook"),
    [
        ("normal", "1.9", "0.06", "0.02500"),
        ("normal", "4.0", "0.00", "3.167e-5"),
        ("chi-square", "30", "0.025", "16.791"),
        ("chi-square", "1", "0.95", "3.841"),
        ("chi-square", "100", "0.995", "140.17"),
        ("gamma", "1.5", "0.00", "0.88623"),
    ],
)
def test_tables_agree_with_printed_ones(name, row, column, textbook):
    table = statistical_tables(name)[0]
    assert next(cells for cells in table.rows if cells[0] == row)[table.header.index(column)] == textbook


def test_only_the_tables_asked_for_are_appended():
    sample = paper(1, tables=("gamma",))
    for text in (pages(paper_pdf(sample))[-1], paper_html(sample)):
        assert "0.88623" in text
        assert "Chi-square" not in text
