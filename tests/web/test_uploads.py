"""Photographs and PDFs: what is taken, who can have it back, and how it counts."""

import io
from datetime import UTC, datetime

import pikepdf
import pytest
from PIL import Image
from werkzeug.middleware.http_proxy import ProxyMiddleware
from werkzeug.test import Client

import reliexam
from reliexam.record import uploads
from reliexam.render.pdf import to_pdf
from tests.web.serving import (
    DIAGRAM,
    SKETCH,
    TIME,
    Marker,
    Visitor,
    built,
    code,
    collected,
    picture,
    running,
    upload,
    words,
)


def locked_pdf():
    (document := pikepdf.new()).add_blank_page()
    document.save(saved := io.BytesIO(), encryption=pikepdf.Encryption(user="a", owner="b"))
    return saved.getvalue()


def links(student):
    return [piece.partition('"')[0] for piece in student.get().text.split('<a href="upload/')[1:]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (lambda: b"<html><script>alert(1)</script>", "is not a whole JPEG"),
        (lambda: b'<svg xmlns="http://www.w3.org/2000/svg"/>', "is not a whole JPEG"),
        (lambda: b"", "is not a whole JPEG"),
        (lambda: picture(kind="JPEG", size=(600, 400))[:900], "is not a whole JPEG"),
        (lambda: b"\0\0\0\x18ftypheic" + bytes(99), "Save it as a JPEG"),
        (lambda: b"%PDF-1.7 and no more", "damaged PDF"),
        (locked_pdf, "locked with a password"),
        (lambda: to_pdf("a #pagebreak() " * 21), "Send 1 to 20"),
        (lambda: picture(size=(6000, 6000)), "too many pixels"),
        (lambda: picture() + bytes(uploads.MAX_BYTES), "is over 15 MB"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause_and_costs_no_answer(drawn, start, data, cause):
    student = Visitor(start(drawn, "exam"), code(drawn))
    page = words(upload(student, DIAGRAM, data(), "mine.jpg", do="submit", **{TIME: "5"}).text)
    assert "Not uploaded: 'mine.jpg'" in page and cause in page
    assert links(student) == [] and collected(drawn)[0].answers["1b"] == "5"


def test_an_upload_is_a_download_or_bare_pixels_and_only_for_its_group(drawn, start):
    app, data = start(drawn, "exam"), picture() + b"<script>alert(1)</script>"
    student, other = Visitor(app, code(drawn)), Visitor(app, code(drawn, "2"))
    for _ in range(2):
        upload(student, DIAGRAM, data, "<b>../x.html")
    (number,) = links(student)
    whole, shown = (student.client.get(f"/upload/{number}{query}") for query in ("", "?page=1"))
    assert (whole.data, whole.mimetype) == (data, "application/octet-stream")
    assert whole.headers["Content-Disposition"].startswith("attachment") and "sandbox" in str(whole.headers)
    assert shown.mimetype == "image/jpeg" and b"script" not in shown.data
    for visitor in (other, Visitor(app)):
        paths = (f"/upload/{number}", f"/upload/{number}?page=1", f"/desk/upload?file={number}")
        assert {visitor.client.get(path).status_code for path in paths} <= {403, 404}
    other.do(f"remove:{number}")
    assert links(student) == [number]
    student.do(f"remove:{number}")
    assert links(student) == []
    assert "takes no files" in upload(student, TIME, data).text


def test_a_phones_sideways_photograph_and_a_drawing_on_nothing_are_shown_as_they_look(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    file, _ = uploads.store(tmp_path, picture(kind="JPEG", size=(4000, 3000), exif=exif))
    with Image.open(uploads.picture(tmp_path, file, 1)) as shown:
        assert shown.size == (1350, 1800)
    Image.new("RGBA", (9, 9)).save(clear := io.BytesIO(), "PNG")
    with Image.open(uploads.picture(tmp_path, uploads.store(tmp_path, clear.getvalue())[0], 1)) as shown:
        assert shown.getpixel((4, 4)) == (255, 255, 255)


def test_every_page_of_a_pdf_is_shown_at_the_desk(drawn, start):
    student = Visitor(app := start(drawn, "exam"), code(drawn))
    upload(student, DIAGRAM, to_pdf("one #pagebreak() two"), "scan.pdf")
    marker = Marker(app, drawn)
    assert marker.open(DIAGRAM).text.count('<img src="upload?') == 2
    assert marker.client.get(f"/desk/upload?file={links(student)[0]}&page=2").data.startswith(b"\xff\xd8")


def test_a_group_with_only_uploads_is_not_exported_unseen(drawn, start):
    app = start(drawn, "exam")
    upload(Visitor(app, code(drawn)), DIAGRAM, picture())
    upload(Visitor(app, code(drawn, "2")), "burn.working", picture())
    now = reliexam.status(drawn)
    assert now.pending == ("1", "2") and [(hold.kind, hold.groups) for hold in now.holds] == [("unreadable", ("2",))]


def test_a_new_upload_reopens_a_mark_but_a_late_one_waits_for_the_instructor(drawn, start):
    student = Visitor(app := start(drawn, "exam"), code(drawn))
    upload(student, DIAGRAM, picture())
    marker = Marker(app, drawn)
    marker.open(DIAGRAM)
    marker.press("0")
    upload(student, DIAGRAM, picture("blue"))
    assert [hold.kind for hold in reliexam.status(drawn).holds] == ["changed-answer"]
    assert marker.press("1").status_code == 409 and "the work or the paper has changed" in marker.says
    marker.press("K Keep")
    late = Visitor(start(drawn, "exam", deadline=datetime(2020, 1, 1, tzinfo=UTC)), code(drawn))
    assert "kept as late work" in upload(late, DIAGRAM, picture("green")).text
    assert [hold.kind for hold in reliexam.status(drawn).holds] == ["late-work"]
    marker.get("/desk/")
    marker.press("Take it")
    assert [hold.kind for hold in reliexam.status(drawn).holds] == ["changed-answer"]


def test_an_acknowledged_upload_outlives_a_kill_and_a_rebuild(tmp_path, start):
    folder, data = built(tmp_path, SKETCH, groups=1), picture("teal")
    with running(folder, "--mode", "exam") as url:
        student = Visitor(Relay(url), code(folder))
        assert "is handed in" in upload(student, DIAGRAM, data).text
    built(tmp_path, SKETCH, groups=2)
    student = Visitor(start(folder, "exam"), code(folder))
    assert student.client.get(f"/upload/{links(student)[0]}").data == data


class Relay:
    """Stands in for the application, and passes each request to a real server."""

    def __init__(self, url):
        self._url = url

    def test_client(self):
        proxy = ProxyMiddleware(None, {"all": {"target": self._url, "remove_prefix": True}}, timeout=60)

        def relay(environ, start_response):
            return proxy(environ | {"PATH_INFO": "/all" + environ["PATH_INFO"]}, start_response)

        client = Client(relay)
        client.environ_base = {}
        return client
