"""What a sitting remembers, what counts at its deadline, and what needs confirming."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

import reliexam
from reliexam.answers import Choice, Choices, Interval, Matrix, Numbers, Unreadable
from reliexam.answers.fields import fields_for
from reliexam.answers.prose.meaning import understood
from reliexam.web.rules import rules_for
from reliexam.web.server import Server
from tests.web.serving import (
    LOST,
    MATRIX,
    RELIABILITY,
    TIME,
    Marker,
    Visitor,
    code,
    collected,
    key,
    part,
    running,
    words,
)

PAST, FUTURE = datetime(2020, 1, 1, 12, tzinfo=UTC), datetime(2999, 1, 1, 12, tzinfo=UTC)


def restarted(folder, mode=None, attempts=None, deadline=None):
    server = Server(folder, rules_for(folder, mode, attempts, deadline, False), "127.0.0.1", 0)
    facts = list(server.facts())
    server._waitress.close()
    server._site.inbox.record.close()
    return facts


def score(folder, group="1"):
    return reliexam.grade(folder, feedback=()).groups[group].score


def test_the_mode_and_deadline_stay_until_an_option_changes_them_and_practice_never_does(folder):
    closed = ["Mode: exam", "Deadline: 2020-01-01 12:00:00 UTC"]
    assert restarted(folder, "exam", deadline="2020-01-01T12:00Z") == restarted(folder) == closed
    assert restarted(folder, "practice") == ["Mode: practice"]
    assert restarted(folder) == closed
    assert restarted(folder, "check", 5) == [
        "Mode: check; attempts at each part: 5",
        closed[1],
        "Changed: mode, from exam to check",
        "Changed: attempts, from 3 to 5",
    ]
    assert restarted(folder, deadline="none") == [
        "Mode: check; attempts at each part: 5",
        "Deadline: none",
        "Changed: deadline, from 2020-01-01 12:00:00 UTC to none",
    ]


@pytest.mark.parametrize("mode", ["exam", "check"])
def test_what_is_saved_at_the_deadline_counts_for_a_group_that_never_handed_in(folder, start, mode):
    Visitor(start(folder, mode, deadline=FUTURE), code(folder)).type({TIME: key(folder, TIME)})
    assert (score(folder), [hold.kind for hold in reliexam.status(folder).holds]) == (0, ["unreadable"])
    assert "what you had saved by then counts" in words(Visitor(start(folder, mode, deadline=PAST), code(folder)).page)
    assert (score(folder), reliexam.status(folder).holds) == (part(folder, TIME).points, ())


def test_a_draft_does_not_silently_displace_what_a_group_handed_in_some_other_way(folder, start, tmp_path):
    Visitor(start(folder, "exam"), code(folder)).type({TIME: "1"})
    start(folder, "exam", deadline=PAST)
    (answers := tmp_path / "a.csv").write_text(f"group,timestamp,1b\n1,2019-05-05 10:00,{key(folder, TIME)}\n", "utf-8")
    assert [hold.kind for hold in reliexam.grade(folder, answers, feedback=()).holds] == ["unreadable"]


def test_late_work_is_kept_and_shown_as_late_and_counts_only_once_it_is_taken(folder, start):
    Visitor(start(folder, "exam"), code(folder)).do("submit", {RELIABILITY: key(folder, RELIABILITY), TIME: "5"})
    student = Visitor(app := start(folder, "exam", deadline=PAST), code(folder))
    for _ in range(2):
        refusal = student.do("submit", {TIME: key(folder, TIME)})
        assert refusal.status_code == 409 and "kept as late work" in refusal.text
    student.get()
    assert f"Late: {key(folder, TIME)}" in student.state("1b")
    on_time, late = part(folder, RELIABILITY).points, part(folder, TIME).points
    assert score(folder) == on_time and "late work" in reliexam.status(folder).next_step
    marker = Marker(app, folder)
    assert marker.says.count("Late by") == 1 and "Late work" in words(marker.get("/instructor").text)
    marker.get("/desk/")
    marker.press("Take it")
    graded = reliexam.grade(folder, feedback=())
    assert graded.groups["1"].score == on_time + late and any("Group 1 is late by" in w for w in graded.warnings)
    marker.press("Z Undo")
    assert score(folder) == on_time


def test_the_whole_class_can_be_extended_and_a_restart_keeps_that(folder, start):
    marker = Marker(start(folder, "exam", deadline=PAST), folder)
    assert code(folder, "2") in marker.get("/instructor").text
    marker.post("/extension", {"group": "1", "whole": "1", "until": f"{datetime.now(UTC) + timedelta(hours=1):%FT%R}"})
    app = start(folder, "exam", deadline=PAST)
    assert [Visitor(app, code(folder, group)).do("submit", {TIME: "1"}).status_code for group in "123"] == [200] * 3
    assert not any("late by" in each for each in reliexam.grade(folder, feedback=()).warnings)


def test_replacing_a_right_answer_needs_confirming(folder, start):
    app = start(folder)
    one, other = Visitor(app, code(folder)), Visitor(app, code(folder))
    one.check(TIME, key(folder, TIME))
    assert "Replace a right answer?" in other.check(TIME, "5").text
    assert collected(folder)[0].answers["1b"] == key(folder, TIME)
    other.do(f"check:{TIME}", {TIME: "5", "replace": TIME})
    assert collected(folder)[0].answers["1b"] == "5"


def test_replacing_another_members_text_needs_confirming_and_the_rest_is_saved(folder, start):
    app = start(folder, "exam")
    one, other = Visitor(app, code(folder)), Visitor(app, code(folder))
    one.type({TIME: "6"})
    asked = other.do("submit", {TIME: "7", f"was:{TIME}": "", LOST: "0.1", f"was:{LOST}": ""})
    assert asked.status_code == 409 and "Keep theirs: 6" in words(asked.text)
    assert [one.type({})["boxes"][name]["text"] for name in (TIME, LOST)] == ["6", "0.1"]
    assert "These parts are blank: 1a" in words(other.do("review", {TIME: "7", f"was:{TIME}": "6"}).text)
    assert collected(folder)[0].flagged
    other.do("review", {RELIABILITY: "0.5"})
    assert (collected(folder)[0].answers["1b"], collected(folder)[0].flagged) == ("7", {})


@pytest.mark.parametrize(
    ("kind", "values", "decimal", "expected"),
    [
        (Choice((("b", "First"), ("a", "Second"))), ["A"], None, "b"),
        (Choices((("x", "X"), ("y", "Y"), ("z", "Z"))), ["A", "C"], None, ("x", "z")),
        (Choices((("x", "X"), ("y", "Y"))), ["none"], None, ()),
        (Matrix(2, 2, (("λ", 0.5),)), ["-2 λ", "", "1 + λ", "3"], None, ((-1, 0), (1.5, 3))),
        (Matrix(2, 2), ["0,5", "1,5", "2", "-3,25"], "comma", ((0.5, 1.5), (2, -3.25))),
        (Numbers(length=3), ["1,5", "1/4", "2 e-3"], "comma", (1.5, 0.25, 0.002)),
        (Interval(), ["1.5", "7"], None, (1.5, 7)),
        (Numbers(length=3), ["1,5", "", "2"], None, None),
        (Numbers(length=3), ["1", "2 3", ""], None, None),
        (Interval(), ["", "7"], None, None),
    ],
)
def test_buttons_and_boxes_come_to_the_answer_that_they_show_or_to_none(kind, values, decimal, expected):
    fields = fields_for(kind, decimal or "point")
    text = fields.joined(values)
    assert fields.joined(fields.split(text)) == text
    try:
        readings = [each.value for each in understood(kind, text, decimal) if each.whole]
    except Unreadable:
        readings = []
    assert readings == [expected] * (expected is not None)


def test_a_grid_and_the_plain_field_both_answer_a_matrix(drawn, start):
    student, matrix = Visitor(start(drawn, "exam"), code(drawn)), part(drawn, MATRIX)
    assert student.page.count(f'name="in:{MATRIX}"') == 16
    cells = [f"{cell:.6g}" if cell else "" for cell in matrix.kind.cells(matrix.key.value)]
    student.do("submit", {f"shape:{MATRIX}": "grid 4", f"in:{MATRIX}": cells})
    assert score(drawn) == matrix.points
    student.do("submit", {MATRIX: key(drawn, MATRIX)})
    assert f'name="{MATRIX}"' in student.get().text and score(drawn) == matrix.points


def test_a_request_that_stalls_is_still_served(folder):
    with running(folder) as url, socket.create_connection(("127.0.0.1", urlsplit(url).port), timeout=60) as link:
        link.sendall(b"POST /sign-in HTTP/1.1\r\nHost: x\r\nContent-Length: 6\r\n\r\nabc")
        time.sleep(8)
        link.sendall(b"def")
        assert link.recv(100).startswith(b"HTTP/1.1 403")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_300_clients_are_served_within_256_open_files(folder):
    limited = "import resource as r; r.setrlimit(r.RLIMIT_NOFILE, (256, 256)); from reliexam.cli import main; main()"
    command = [sys.executable, "-c", limited, "serve", str(folder), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            port = urlsplit(server.stdout.readline().split()[-1]).port
            clients = [HTTPConnection("127.0.0.1", port, timeout=100) for _ in range(300)]

            def visit(client):
                client.request("GET", "/static/page.js")
                with client.getresponse() as reply:
                    return reply.status, bool(reply.read())

            with ThreadPoolExecutor(len(clients)) as pool:
                assert set(pool.map(visit, clients)) == set(pool.map(visit, clients)) == {(200, True)}
        finally:
            server.kill()
        assert "Too many open files" not in server.stderr.read()
