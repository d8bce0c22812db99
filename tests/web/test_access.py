import json
import socket
from datetime import UTC, datetime

import pytest

from benchmarks.serve import run as run_class
from reliexam.errors import InputError
from reliexam.intake.times import read_time
from reliexam.web.instructor import SECRET_FILE
from reliexam.web.rules import SittingRules
from reliexam.web.server import Server
from reliexam.web.site import MAX_FAILURES, PERIOD, Throttle, TooManyGuesses
from tests.web.serving import TIME, Visitor, built, code, collected, part, running, words

DEADLINE = datetime(2030, 6, 14, 15, tzinfo=UTC)


def test_a_code_opens_only_its_own_paper_however_it_is_typed(folder, start):
    app = start(folder)
    Visitor(app, code(folder, "1")).type({TIME: "4711.5"})
    other = Visitor(app, f" {code(folder, '2').lower().replace('-', ' ')} ")
    page = words(other.get("/?group=1").text)
    assert "Group: 2" in page and "4711.5" not in other.page
    assert "Access code" in other.post("/sign-out", {}).text
    assert other.do("save", {TIME: "1"}).status_code == 403


def test_a_page_left_open_by_one_group_cannot_write_to_the_next_groups_paper(folder, start):
    visitor = Visitor(start(folder), code(folder, "1"))
    old = visitor.token
    visitor.post("/sign-in", {"code": code(folder, "2")})
    assert visitor.do("save", {"csrf": old, TIME: "1"}).status_code == 403


@pytest.mark.parametrize("path", ["/sign-in", "/sign-out", "/answers", "/instructor", "/extension"])
def test_every_form_needs_the_sessions_token(folder, start, path):
    app = start(folder)
    student = Visitor(app, code(folder))
    for token in ("", "é", Visitor(app).token):
        assert "expired" in student.post(path, {"csrf": token, "code": code(folder), TIME: "1"}).text
    assert collected(folder) == []


def test_sizes_are_limited(folder, start):
    student = Visitor(start(folder), code(folder))
    assert "over 5000 characters" in student.type({TIME: "1" * 5001})["error"]
    assert student.do("save", {TIME: "1" * 1_100_000}).status_code == 413
    assert collected(folder) == []


def test_guessing_is_refused_but_the_class_at_that_address_still_signs_in(folder, start):
    app = start(folder)
    guesser = Visitor(app)
    statuses = [guesser.post("/sign-in", {"code": f"{code(folder)[:9]}-{n:04}"}).status_code for n in range(15)]
    assert statuses == [403] * MAX_FAILURES + [429] * 5
    assert guesser.post("/sign-in", {"code": code(folder)}).status_code == 429
    assert "Group: 2" in words(Visitor(app, code(folder, "2")).page)
    assert "Group: 1" in words(Visitor(app, code(folder), address="192.0.2.7").page)


def test_a_shut_code_opens_again_after_a_minute():
    now = [0.0]
    throttle = Throttle(lambda: now[0])
    assert not any(throttle.admits("here", "ABCDX", {"ABCDE"}) for _ in range(MAX_FAILURES))
    with pytest.raises(TooManyGuesses):
        throttle.admits("here", "ABCDE", {"ABCDE"})
    now[0] = PERIOD
    assert throttle.admits("here", "ABCDE", {"ABCDE"})


def test_only_the_secret_opens_the_instructors_pages_and_a_new_one_ends_the_session(folder, start):
    visitor = Visitor(start(folder, "exam"), code(folder))
    visitor.do("submit", {TIME: "5"})
    assert visitor.post("/instructor", {"code": code(folder)}).status_code == 403
    assert visitor.get("/report").status_code == visitor.post("/extension", {"group": "1"}).status_code == 403
    secret = (folder / SECRET_FILE).read_text(encoding="utf-8")
    assert "Handed in: 1 of 3" in words(visitor.post("/instructor", {"code": secret}).text)
    assert visitor.get("/report").status_code == 200
    assert not (folder / "results").exists()
    (folder / SECRET_FILE).unlink()
    visitor.client.application = start(folder, "exam")
    assert visitor.get("/report").status_code == 403
    assert visitor.get("/receipt").status_code == 200 and "Handed in" in visitor.page


def test_cookies_are_secure_behind_a_proxy_and_pages_are_not_cached(folder, start):
    headers = start(folder, behind_proxy=True).test_client().get("/").headers
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(headers["Set-Cookie"].split("; "))
    assert headers["Cache-Control"] == "no-store"
    assert "default-src 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize("text", ["2030-06-14T17:00+02:00", "2030-06-14 15:00Z", "2030-06-14 10:00:00 -05:00"])
def test_times_are_read_in_their_zone(text):
    assert read_time(text, "--deadline") == DEADLINE


@pytest.mark.parametrize("text", ["2030-06-14", "17:00", "2030-02-30T10:00", "14/06/2030 17:00", ""])
def test_a_time_that_could_be_mistaken_is_refused(text):
    with pytest.raises(InputError, match=r"--deadline: .* is not a date with a time"):
        read_time(text, "--deadline")


@pytest.mark.parametrize(
    ("rules", "extensions", "message"),
    [
        (SittingRules("practice", deadline=DEADLINE), [], "no use in practice mode"),
        (SittingRules("exam"), ["1=2030-06-15T10:00"], "Add --deadline"),
        (SittingRules("exam", deadline=DEADLINE), ["1"], "GROUP=TIME"),
        (SittingRules("exam", deadline=DEADLINE), ["9=2030-06-15T10:00"], "no group '9'"),
        (SittingRules("exam"), [], "the port is in use"),
    ],
)
def test_bad_options_are_refused(folder, rules, extensions, message):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match=message):
        Server(folder, rules, "127.0.0.1", taken.getsockname()[1], extensions)


def test_keys_that_the_solver_disputes_are_served_only_with_trust(folder):
    path, right = folder / "answer_keys" / "keys.json", part(folder, TIME, "3").key.value
    record = json.loads(path.read_bytes())
    record["variants"]["3"]["burn"]["parts"]["burn_in_time"]["answer"] = {"value": 3, "ranges": [[2.9, 3.1]]}
    path.write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match=r"(?s)group 3, 1b.*--trust stored"):
        Server(folder, SittingRules(), "127.0.0.1", 0)
    for trust, expected in (("stored", 3), ("solver", right)):
        with running(folder, "--trust", trust) as url:
            assert url.startswith("http://127.0.0.1:")
            assert part(folder, TIME, "3").key.value == expected


def test_every_acknowledged_submission_survives_a_kill(tmp_path):
    outcome = run_class(built(tmp_path, groups=24), clients=4, kill=True)
    assert outcome.opening.errors == []
    assert 12 <= outcome.acknowledged < 24
    assert outcome.lost == []
