import base64
import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from reliexam.answer_keys.store import Keys
from reliexam.answers import Formula, Formulas, Matrix, Number
from reliexam.authoring.engine import value_of
from reliexam.errors import InputError
from reliexam.jobs.grade import grade
from reliexam.record.store import record_path
from reliexam.web.builds import fresh_problems
from reliexam.web.student.read_back import preview
from tests.web.serving import (
    BURN,
    LOST,
    RELIABILITY,
    REPAIR,
    TIME,
    Visitor,
    built,
    code,
    collected,
    from_the_web,
    key,
    part,
    words,
)

PAST = datetime(2020, 1, 1, 12, tzinfo=UTC)


def test_check_mode_says_right_or_wrong_and_names_the_mistake(folder, start):
    student = Visitor(start(folder), code(folder))
    student.check(LOST, f"{1 - part(folder, LOST).key.value:.6f}")
    assert "Not right. That is the fraction that survives" in student.state("1c")
    student.check(LOST, key(folder, LOST))
    assert student.state("1c").startswith("Right.")
    assert "Attempts left: 1" in student.state("1c")


def test_check_mode_does_not_say_how_near_an_answer_was(folder, start):
    student = Visitor(start(folder), code(folder))
    told = set()
    for name, label, text in ((TIME, "1b", f"{part(folder, TIME).key.value * 1.3:.2g}"), (RELIABILITY, "1a", "0.1")):
        student.check(name, text)
        told.add(student.state(label).partition(" Not checked")[0])
    assert told == {"Not right."}
    assert key(folder, TIME).split()[0] not in words(student.get(f"/?solution={TIME}").text)
    assert student.do(f"solution:{TIME}").status_code == student.do("fresh").status_code == 409
    assert student.get("/?sheet=practice").status_code == 409


def test_unreadable_empty_and_repeated_answers_cost_no_attempt(folder, start):
    student = Visitor(start(folder), code(folder))
    for text in ("banana", "", "5", "5", "5 or 6"):
        student.check(TIME, text)
    assert "Attempts left: 2" in student.state("1b")


def test_attempts_hold_in_parallel_and_across_a_restart(folder, start):
    apps = [start(folder, attempts=2), start(folder, attempts=2)]
    members = [Visitor(apps[number % 2], code(folder)) for number in range(8)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: [members[n].check(TIME, f"{n}.{k}") for k in range(3)], range(8)))
    with closing(sqlite3.connect(record_path(folder))) as db:
        assert db.execute("SELECT COUNT(*) FROM entries WHERE kind = 'HandIn'").fetchone() == (2,)
    student = Visitor(start(folder, attempts=2), code(folder))
    assert "no attempts left" in student.check(TIME, key(folder, TIME)).text
    assert student.state("1b").startswith("Not right.")


def test_no_attempt_is_spent_on_a_text_that_another_member_has_replaced(folder, start):
    app = start(folder)
    one, other = Visitor(app, code(folder)), Visitor(app, code(folder))
    other.do("save", {TIME: "7"})
    assert "another member has just changed 1b" in one.do(f"check:{TIME}", {TIME: "5", f"was:{TIME}": "5"}).text
    assert "Attempts left: 3" in one.state("1b")


def test_only_checked_answers_are_followed_through_and_a_verdict_never_changes_for_free(folder, start):
    student = Visitor(start(folder), code(folder))
    posed = Keys.load(folder).posed("1")[0]
    own = round(posed.part("burn_in_time").key.value * 3, 3)
    follows = f"{value_of(posed.problem.pin(burn_in_time=own), 'fraction_lost'):.6f}"
    student.do(f"check:{LOST}", {TIME: str(own), LOST: follows})
    assert student.state("1c").startswith("Not right.")
    student.check(TIME, str(own))
    assert student.state("1c").startswith("Not right.")
    student.check(LOST, follows + "0")
    assert student.state("1c").startswith("It follows from an earlier answer")


def test_a_choice_cannot_be_won_by_trying_each_option(tmp_path, start):
    folder = built(tmp_path, '[[problem]]\ntype = "censored-ci"\nparts = ["test_type"]\n', groups=1)
    student = Visitor(start(folder, attempts=9), code(folder))
    assert 1 <= int(student.state("1a")[-1]) <= len(part(folder, "censored-ci.test_type").kind.options()) / 2


def test_the_last_checked_answer_counts_and_drafts_are_not_lost_silently(folder, start):
    student = Visitor(start(folder), code(folder))
    student.check(TIME, "5")
    student.check(TIME, key(folder, TIME))
    student.type({TIME: "77", LOST: "0.25"})
    (submission,) = collected(folder)
    assert submission.answers == {"1a": "", "1b": key(folder, TIME), "1c": "0.25"}
    assert list(submission.flagged) == ["1c"]
    (notice,) = from_the_web(folder)[1]
    assert "never handed in: '77'" in str(notice)


def test_the_preview_shows_both_readings_whatever_the_key(folder, start):
    app = start(folder)
    first, second = (Visitor(app, code(folder, group)).type({TIME: "6,195"})["boxes"][TIME] for group in "12")
    assert first == second
    assert "6195" in first["preview"] and "6.195" in first["preview"]
    assert collected(folder)[0].flagged


@pytest.mark.parametrize(
    "text",
    ["exp(-λ t)", "λ t = 0.07 t", "sqrt(λ - 0.5) t", "sqrt(t - 100)", "[-λ, λ; 2, -2]", "[λ = 0.07, 1; 1, 1]", "λ"],
)
def test_the_preview_does_not_depend_on_what_symbols_stand_for(text):
    def kinds(rate):
        formula = Formula("t", (0, 30 / rate), (("λ", rate),))
        return formula, Formulas(formula), Matrix(2, 2, (("λ", rate),)), Number()

    assert [preview(kind, text, None) for kind in kinds(0.07)] == [preview(kind, text, None) for kind in kinds(0.9)]


def test_checking_a_matrix_in_symbols_shows_none_of_their_values(tmp_path, start):
    folder = built(tmp_path, REPAIR + 'parts = ["matrix"]\n', groups=1)
    kind = part(folder, "repair.matrix").kind
    text = "; ".join([", ".join([kind.constants[0][0]] * kind.columns)] * kind.rows)
    value = f"{kind.constants[0][1]:.6g}"
    student = Visitor(start(folder), code(folder))
    page = words(student.check("repair.matrix", text).text)
    assert f"Read as [{text}]" in page.replace("_", "") and "Not right." in page
    assert value not in page


def test_a_rebuild_is_used_at_once_and_answers_follow_their_parts(tmp_path, start):
    folder = built(tmp_path)
    student = Visitor(start(folder), code(folder))
    near = f"{part(folder, TIME).key.value * 1.1:.5g}"
    student.check(TIME, near)
    assert student.state("1b").startswith("Not right.")
    built(tmp_path, BURN + 'parts = ["burn_in_time", "reliability"]\ntolerance.burn_in_time = 0.15\n')
    student.get()
    assert student.state("1a").startswith("Right.")
    assert collected(folder)[0].answers == {"1a": near, "1b": ""}


def test_damaged_keys_stop_the_marking_until_they_are_restored(folder, start):
    student, path = Visitor(start(folder), code(folder)), folder / "answer_keys" / "keys.json"
    sound = path.read_bytes()
    path.write_bytes(sound[:200])
    assert student.get().status_code == 503
    path.write_bytes(sound)
    assert student.get().status_code == 200


def test_exam_mode_merges_members_parts_tells_nothing_and_is_graded(folder, start):
    app = start(folder, "exam")
    one, other = Visitor(app, code(folder)), Visitor(app, code(folder))
    one.type({RELIABILITY: key(folder, RELIABILITY)})
    stale = {RELIABILITY: "", f"was:{RELIABILITY}": "", TIME: key(folder, TIME), f"was:{TIME}": ""}
    assert "Left blank: 1c." in words(other.do("submit", stale).text)
    assert 'class="verdict' not in one.get().text
    assert one.check(TIME, key(folder, TIME)).status_code == 409
    (submission,) = collected(folder)
    assert submission.answers == {"1a": key(folder, RELIABILITY), "1b": key(folder, TIME), "1c": ""}
    assert grade(folder, feedback=()).groups["1"].score == part(folder, RELIABILITY).points + part(folder, TIME).points


def test_every_submission_is_kept_with_its_time(folder, start):
    student = Visitor(start(folder, "exam"), code(folder))
    for text in ("1", "2", "2"):
        student.do("submit", {TIME: text})
    first, second = collected(folder)
    assert (first.answers["1b"], second.answers["1b"]) == ("1", "2")
    assert first.time < second.time


def test_a_check_from_a_stale_page_spares_the_other_members_answer(folder, start):
    app = start(folder)
    one, other = Visitor(app, code(folder)), Visitor(app, code(folder))
    other.type({TIME: "6"})
    assert "another member" in one.do(f"check:{TIME}", {TIME: "5", f"was:{TIME}": "5"}).text
    assert one.type({})["boxes"][TIME]["text"] == "6"
    assert "Attempts left: 3" in one.state("1b")


def test_the_deadline_shuts_out_all_but_the_extended_group_even_after_a_restart(folder, start):
    instructor = Visitor(start(folder, "exam", deadline=PAST))
    instructor.post("/instructor", {"code": (folder / "instructor-secret.txt").read_text(encoding="utf-8")})
    assert "not after the deadline" in instructor.post("/extension", {"group": "2", "until": "2019-01-01T10:00"}).text
    instructor.post("/extension", {"group": "2", "until": f"{datetime.now(UTC) + timedelta(hours=1):%Y-%m-%dT%H:%M}"})
    app = start(folder, "exam", deadline=PAST)
    late, extended = Visitor(app, code(folder, "1")), Visitor(app, code(folder, "2"))
    assert "deadline passed at 2020-01-01 12:00:00 UTC" in late.do("submit", {TIME: "1"}).text
    assert "deadline" in late.type({TIME: "1"})["error"]
    assert extended.do("submit", {TIME: "2"}).status_code == 200
    assert [submission.group for submission in collected(folder)] == ["2"]
    assert "Handed in: 1 of 3 groups" in words(instructor.get("/instructor").text)


def test_practice_marks_and_solves_but_never_touches_graded_work(folder, start):
    Visitor(start(folder, "exam"), code(folder)).do("submit", {TIME: "5"})
    before = collected(folder)
    student = Visitor(start(folder, "practice"), code(folder))
    assert 'class="solution"' not in student.page
    student.check(TIME, key(folder, TIME))
    assert student.state("1b").startswith("Right.")
    assert 'class="working"' in student.do(f"solution:{LOST}").text
    assert "This is fresh variant 1." in student.do("fresh").text
    student.do(f"check:{TIME}", {"sheet": "practice-1", TIME: key(folder, TIME)})
    assert "That is not right. Points: 0 of" in student.state("1b")
    assert student.do("submit", {TIME: "9"}).status_code == 409
    assert student.do("save", {"sheet": "graded", TIME: "9"}).status_code == 409
    assert Visitor(start(folder, "exam"), code(folder)).do("save", {"sheet": "practice", TIME: "9"}).status_code == 409
    assert collected(folder) == before


@pytest.mark.parametrize("spare", [0, 1])
def test_a_fresh_variant_has_unused_data_or_else_the_groups_own(tmp_path, spare):
    pinned = "given.shape = 0.4\ngiven.scale = 500000\ngiven.mission = { one_of = [500, 1000, 2000] }\n"
    keys = Keys.load(built(tmp_path, BURN + 'parts = ["reliability"]\n' + pinned, groups=3 - spare))
    missions = {group: variants["burn"].given["mission"] for group, variants in keys.variants.items()}
    expected = {500, 1000, 2000} - set(missions.values()) or {missions["1"]}
    assert {value_of(fresh_problems(keys, "1", number)[0].problem, "mission") for number in (1, 2, 3)} == expected


def test_the_paper_shows_the_logo_that_the_handout_does(tmp_path, start):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "logo.svg").write_bytes(logo := b'<svg xmlns="http://www.w3.org/2000/svg"/>')
    folder = built(tmp_path, 'templates = "mine"\n' + BURN)
    assert (
        f'src="data:image/svg+xml;base64,{base64.b64encode(logo).decode()}"'
        in Visitor(start(folder), code(folder)).page
    )


def test_a_prepared_paper_is_the_same_and_opens_without_being_composed_again(folder, start, monkeypatch):
    expected, app = words(Visitor(start(folder), code(folder)).page), start(folder)
    app.extensions["reliexam"].builds.current().prepare()
    monkeypatch.delattr("reliexam.web.builds.compose")
    assert words(Visitor(app, code(folder)).page) == expected


def test_typed_markup_stays_text(folder, start):
    student = Visitor(start(folder, "exam"), code(folder))
    attack = '"></textarea><img src=x>{{ 7 * 7 }}'
    for page in (student.do("submit", {TIME: attack}).text, student.get().text):
        assert not re.search("<img src=x>|<b>one", page)
        assert "{{ 7 * 7 }}" in page


def test_reading_a_folder_that_was_never_served_creates_nothing(folder):
    assert collected(folder) == []
    assert not record_path(folder).exists()


def test_a_newer_or_damaged_database_is_refused_clearly(folder):
    with closing(sqlite3.connect(record_path(folder))) as db:
        db.execute("PRAGMA user_version = 3")
    with pytest.raises(InputError, match=r"has format 3.*Upgrade"):
        collected(folder)
    record_path(folder).write_bytes(b"not a database" * 100)
    with pytest.raises(InputError, match=r"record\.sqlite cannot be used"):
        collected(folder)
