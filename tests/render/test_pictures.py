"""A lecturer's pictures reach every paper and export, and nothing else comes with them."""

import base64
import io
import re
import shutil
import zipfile

import pikepdf
import pypdfium2
import pytest
from PIL import Image

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.render.safe_svg import safe_svg
from reliexam.web.app import create_app, create_site
from reliexam.web.rules import SittingRules
from tests.support import DATA, plugin
from tests.toml_problems.writing import built, image
from tests.web.serving import Visitor, code

GREEN = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 20">%b<rect width="40" height="20" fill="#00ff00"/></svg>'
)
QUESTION = r"""
[[problem]]
text = '![Red](pump.png) and \includegraphics[width=2cm]{img/my photo}'
choices = ["![Green](img\\green.svg){width=10%}", "None"]
answer = "None"
solution = "![Secret](img/secret.png)"
"""
SECRET = image("magenta")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Built, and then moved away from the pictures."""
    folder = tmp_path_factory.mktemp("pictures")
    (folder / "img").mkdir()
    for name, content in {
        "my photo.jpg": image("blue", "JPEG"),
        "green.svg": GREEN % b"",
        "secret.png": SECRET,
    }.items():
        (folder / "img" / name).write_bytes(content)
    built(folder, QUESTION, variants=1, formats=["pdf", "html"])
    moved = shutil.move(folder / "out", tmp_path_factory.mktemp("elsewhere") / "out")
    shutil.rmtree(folder)
    return moved


def colours(pdf, page=0):
    pixels = pypdfium2.PdfDocument(pdf)[page].render().to_pil().convert("RGB").point(lambda level: 255 * (level > 127))
    return {colour for count, colour in pixels.getcolors() if count > 100} - {(0, 0, 0), (255, 255, 255)}


def test_each_format_is_in_the_pdf_and_a_solutions_is_only_in_the_key(out):
    shown = {(255, 0, 0), (0, 255, 0), (0, 0, 255)}
    assert colours(out / "handouts/1.pdf") == colours(out / "all-papers.pdf") == shown
    assert (255, 0, 255) in colours(out / "answer_keys/1.pdf")


def test_pages_hold_their_pictures_and_a_students_page_has_none_from_a_solution(out):
    site = create_site(out, SittingRules("check"))
    served = Visitor(create_app(site), code(out)).page
    site.inbox.record.close()
    secret = base64.b64encode(SECRET).decode()
    for page in (served, (out / "handouts/1.html").read_text(encoding="utf-8")):
        assert re.findall(r'<img src="data:image/(\w+)', page) == ["png", "jpeg", "svg"]
        assert 'alt="Red"' in page
        assert secret not in page
    assert secret in (out / "answer_keys/1.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("to", "name"),
    [("moodle", "m.xml"), ("canvas", "c.zip"), ("qti21", "q.zip"), ("blackboard", "b"), ("selfcheck", "s")],
)
def test_every_export_has_the_picture_after_the_folder_is_moved(out, tmp_path, to, name):
    reliexam.export(out, to, path := tmp_path / name)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as package:
            files = [package.read(each) for each in package.namelist()]
    else:
        files = [each.read_bytes() for each in (path.iterdir() if path.is_dir() else [path])]
    assert any(image() == each or base64.b64encode(image()) in each for each in files)
    assert to == "moodle" or not any(SECRET in each or base64.b64encode(SECRET) in each for each in files)


def test_a_choice_is_read_back_by_its_pictures_words_and_not_by_its_file(out):
    (part,) = Keys.load(out).posed("1")[0].parts
    assert part.kind.read("A")[0].shown == "A) Green"


def test_the_printers_file_holds_a_picture_once_however_many_papers_show_it(tmp_path):
    built(tmp_path, '[[problem]]\ntext = "![A](pump.png)"\nanswer = 1', variants=3, formats=["pdf"])
    with pikepdf.open(tmp_path / "out/all-papers.pdf") as merged:
        assert (
            sum(isinstance(each, pikepdf.Stream) and each.get("/Subtype") == "/Image" for each in merged.objects) == 1
        )
    assert colours(tmp_path / "out/all-papers.pdf", 4) == {(255, 0, 0)}


def test_a_changed_picture_is_printed_again(tmp_path):
    for colour in ("blue", "lime"):
        (tmp_path / "a.png").write_bytes(image(colour))
        built(tmp_path, '[[problem]]\ntext = "![A](a.png)"\nanswer = 1', variants=1, formats=["pdf"])
    assert colours(tmp_path / "out/handouts/1.pdf") == {(0, 255, 0)}


def test_a_plugin_may_show_a_picture_from_its_own_folder_or_the_exams(tmp_path):
    blocks = {"statement": "![Own](own.png) ![Exam's](pump.png)", "y": "Y?", "y_solution": "Y."}
    template = "".join(f"{{% block {name} %}}{text}{{% endblock %}}" for name, text in blocks.items())
    (plugin(tmp_path, "@part(Number())\ndef y(self):\n    return 2.0", template) / "own.png").write_bytes(image("blue"))
    built(tmp_path, '[[problem]]\ntype = "mine"', 'seed = "s"\nplugins = ["plugins"]', variants=1)
    (tmp_path / "pump.png").unlink()
    reliexam.export(tmp_path / "out", "selfcheck", tmp_path / "pages")
    assert (tmp_path / "pages/1.html").read_text(encoding="utf-8").count("data:image/png") == 2


def test_a_photograph_is_turned_upright_made_smaller_and_loses_its_notes(tmp_path):
    notes = Image.Exif()
    notes[0x0112], notes[0x010E] = 6, "the answer is 42"
    (tmp_path / "a.JPG").write_bytes(image("blue", "JPEG", (4000, 2000), exif=notes))
    built(tmp_path, '[[problem]]\ntext = "![A](a.JPG)"\nanswer = 1', variants=1, formats=["html"])
    page = (tmp_path / "out/handouts/1.html").read_text(encoding="utf-8")
    content = base64.b64decode(re.search(r"image/jpeg;base64,([^\"]+)", page)[1])
    assert Image.open(io.BytesIO(content)).size == (900, 1800)
    assert b"answer" not in content


@pytest.mark.parametrize(
    "inside",
    [
        b"<script>alert(1)</script>",
        b'<g onload="alert(1)" ONCLICK="alert(1)"/>',
        b'<a href="javascript:alert(1)"><set attributeName="href" to="javascript:alert(1)"/></a>',
        b'<foreignObject><iframe xmlns="http://www.w3.org/1999/xhtml" src="http://alert.invalid"/></foreignObject>',
        b'<use xmlns:x="http://www.w3.org/1999/xlink" x:href="http://alert.invalid/a.svg#b"/>',
        b"<style>@import 'http://alert.invalid'; g { fill: URL( 'http://alert.invalid' ) }</style>",
        b'<g style="fill: \\75rl(http://alert.invalid)" fill="url(alert.svg#a)"/>',
        b"<style>g { cursor: u<!-- -->rl(http://alert.invalid) }</style>",
        b'<filter id="f"><feImage href="http://alert.invalid"/></filter><metadata>alert</metadata>',
    ],
)
def test_an_svg_keeps_its_shapes_and_nothing_that_runs_or_loads(inside):
    cleaned, size = safe_svg(GREEN % inside)
    assert "alert" not in cleaned
    assert 'fill="#00ff00"' in cleaned
    assert size == (30, 15)


USES = b"".join(b'<g id="g%d"><use href="#g%d"/><use href="#g%d"/></g>' % (n, n + 1, n + 1) for n in range(40))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GREEN % b'<image href="../secret.png"/>', "shows another file"),
        (b'<!DOCTYPE svg [<!ENTITY a SYSTEM "secret.txt">]>' + GREEN % b"&a;", "entities"),
        (GREEN % b"<foreignObject>Pump</foreignObject>", "Save it as PNG"),
        (GREEN % USES, "shapes"),
        (GREEN % b'<g id="a"><use href="#a"/></g>', "shapes"),
        (GREEN[:90], "damaged"),
        (image()[:50], "damaged"),
        (image(kind="GIF"), "not a PNG, JPEG or SVG"),
        (b'seed = "secret"', "not a PNG, JPEG or SVG"),
    ],
    ids=range(9),
)
def test_a_file_that_is_no_harmless_picture_is_refused_with_its_place(tmp_path, content, cause):
    (tmp_path / "a.svg").write_bytes(content)
    with pytest.raises(reliexam.InputError, match=rf"problem 1 .*a\.svg.*{cause}.*See line 4"):
        built(tmp_path, '[[problem]]\ntext = "![A](a.svg)"\nanswer = 1')


def test_a_released_folder_prints_its_text_as_it_was_handed_out(tmp_path):
    out = shutil.copytree(DATA / "format-1/out", tmp_path / "out")
    keys = out / "answer_keys/keys.json"
    keys.write_bytes(keys.read_bytes().replace(b'"instructions":""', rb'"instructions":"![A](gone.png) \\(\\foo\\)"'))
    reliexam.export(out, "selfcheck", tmp_path / "pages")
    assert "![A](gone.png) (\\foo)" in next((tmp_path / "pages").iterdir()).read_text(encoding="utf-8")


def test_an_svg_loses_its_hidden_layers_and_keeps_its_light_colours():
    hidden = (
        b'<g style="display: none"><text>0.42</text></g><switch><text>Text is not SVG - cannot display</text></switch>'
    )
    cleaned, _ = safe_svg(GREEN % (hidden + b'<path style="fill: light-dark(rgb(1, 2, 3), #000)"/>'))
    assert "<text" not in cleaned
    assert 'style="fill: rgb(1, 2, 3)"' in cleaned
