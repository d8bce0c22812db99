"""`preview` shows a paper beside its key, and follows the file."""

import html
import subprocess
import sys
import urllib.request
from contextlib import contextmanager

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.authoring.engine import value_of
from reliexam.web.preview import create_app
from tests.browser import browser, page  # noqa: F401
from tests.toml_problems.writing import PUMP, image, written


@contextmanager
def previewing(exam):
    command = [sys.executable, "-m", "reliexam", "preview", str(exam)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.kill()


def test_it_shows_the_variants_that_a_build_gives_and_writes_nothing(tmp_path):
    exam = written(tmp_path, PUMP)
    client, before = create_app(exam, "key").test_client(), set(tmp_path.rglob("*"))
    pages = {group: html.unescape(client.get(f"/key/?variant={group}").text) for group in ("1", "12")}
    assert set(tmp_path.rglob("*")) == before
    keys = Keys.load(reliexam.build(exam, tmp_path / "out", variants=12, formats=()).folder)
    for group, text in pages.items():
        assert text.count(f"MTTF of {value_of(keys.posed(group)[0].problem, 'mttf'):g} h") == 2
        assert text.count("That is the unavailability") == 1


def test_without_the_secret_there_is_no_key(tmp_path):
    client = create_app(written(tmp_path, PUMP), "key").test_client()
    assert [client.get(path).status_code for path in ("/", "/other/", "/kéy/version", "/key/")] == [404, 404, 404, 200]


def test_it_notices_a_picture_or_a_template_and_shows_fairness_warnings(tmp_path):
    (tmp_path / "mine/pages").mkdir(parents=True)
    exam = written(
        tmp_path, PUMP.replace('"mttr / cycle"', '"1.0001 * mttf / cycle"'), 'seed = "s"\ntemplates = "mine"'
    )
    client = create_app(exam, "key").test_client()
    assert "lands in its accepted range" in client.get("/key/").text
    versions = {client.get("/key/version").text}
    words = '{% extends "builtin/pages/words.md.j2" %}{% block total %}Somme{% endblock %}'
    for name, content in (("pump.png", image("blue", size=(9, 9))), ("mine/pages/words.md.j2", words.encode())):
        (tmp_path / name).write_bytes(content)
        versions.add(client.get("/key/version").text)
    assert len(versions) == 3
    assert "Somme" in client.get("/key/").text


def test_the_page_follows_each_save_and_keeps_the_last_good_paper_under_an_error(tmp_path, page):  # noqa: F811
    exam = written(tmp_path, PUMP)
    with previewing(exam) as address:
        assert address.startswith("http://127.0.0.1:")
        assert urllib.request.urlopen(address).headers["Cache-Control"] == "no-store"
        page.goto(address)
        paper, key = (page.frame_locator(f'iframe[title="The {name}"]') for name in ("paper", "key"))
        written(tmp_path, PUMP.replace("The pump below", "Our compressor"))
        paper.get_by_text("Our compressor").wait_for()
        key.get_by_text("That is the unavailability").wait_for()
        page.get_by_text("Next").click()
        paper.get_by_text("Group: 2").wait_for()
        written(tmp_path, PUMP.replace("mttf + mttr", "mttf +"))
        page.get_by_text("it ends too soon").wait_for()
        assert paper.get_by_text("Our compressor").is_visible()
