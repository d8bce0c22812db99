"""Answers that were given before `build --redraw`."""

import shutil

import pytest

from reliexam.jobs.build import build
from reliexam.jobs.grade import grade
from reliexam.web.instructor import SECRET_FILE
from tests.support import DATA
from tests.web.serving import BURN, LOST, TIME, Visitor, built, code, collected, key, part, words

QUESTION = '[[problem]]\nid = "own"\ntype = "question"\ngiven.text = "How many?"\ngiven.key = 7\n'
OWN = "own.answer"


def drawn(tmp_path, mission, more=QUESTION):
    return built(tmp_path, f"{BURN}given.mission = {mission}\n{more}", redraw=True)


def test_an_old_check_is_shown_as_old_with_no_verdict_and_uses_no_attempt(tmp_path, start):
    folder = drawn(tmp_path, 500)
    student, old = Visitor(start(folder, attempts=1), code(folder)), key(folder, TIME)
    student.check(TIME, old)
    student.check(OWN, "7")
    drawn(tmp_path, 2000)
    assert "Your earlier answers to 1b are kept" in words(student.get().text)
    assert student.state("1b") == f"Not checked yet. For the earlier data, you answered {old} . Attempts left: 1"
    assert student.type({})["boxes"][TIME]["text"] == ""
    assert student.state("2a").startswith("Right.") and student.state("2a").endswith("Attempts left: 0")
    student.check(TIME, key(folder, TIME))
    assert student.state("1b").startswith("Right.") and "drawn again" not in student.page
    assert collected(folder)[0].flagged == {}


def test_old_answers_are_held_for_review_and_count_again_with_the_old_keys(tmp_path, start):
    folder = drawn(tmp_path, 500)
    student, old = Visitor(start(folder, "exam"), code(folder)), key(folder, TIME)
    student.do("submit", {TIME: old, OWN: "7"})
    student.type({LOST: "0.25"})
    drawn(tmp_path, 2000)
    assert "Your earlier answers to 1b, 1c are kept" in words(student.get("/receipt").text)
    student.post("/instructor", {"code": (folder / SECRET_FILE).read_text(encoding="utf-8")})
    assert "not redone them all: 1" in words(student.page)
    graded = grade(folder, feedback=())
    assert any("drawn again: 1." in warning for warning in graded.warnings)
    assert (graded.groups["1"].score, graded.to_review) == (part(folder, OWN).points, 2)
    assert collected(folder)[0].answers == {"1a": "", "1b": old, "1c": "0.25", "2a": "7"}

    student.get()
    student.type({LOST: "0.5"})
    shutil.copy(folder / "answer_keys/backups/keys-1.json", folder / "answer_keys/keys.json")
    student.get()
    assert student.type({})["boxes"][LOST]["text"] == "0.25"
    assert grade(folder, feedback=()).groups["1"].score == part(folder, OWN).points + part(folder, TIME).points


@pytest.mark.parametrize(("mode", "action"), [("check", f"check:{TIME}"), ("exam", "submit")])
def test_a_page_from_before_the_redraw_hands_nothing_in_and_loses_nothing(tmp_path, start, mode, action):
    folder = drawn(tmp_path, 500)
    student = Visitor(start(folder, mode), code(folder))
    drawn(tmp_path, 2000)
    assert "drawn again" in student.type({})["error"]
    assert student.do(action, {TIME: "41", OWN: "7"}).status_code == 409
    student.get()
    assert "For the earlier data, you answered 41" in student.state("1b")
    assert [student.type({})["boxes"][name]["text"] for name in (TIME, OWN)] == ["", "7"]
    assert list(collected(folder)[0].flagged) == ["1b", "2a"]


def test_answers_to_a_problem_that_was_dropped_are_held(tmp_path, start):
    folder = drawn(tmp_path, 500)
    Visitor(start(folder), code(folder)).check(OWN, "7")
    drawn(tmp_path, 500, more="")
    assert any("The exam no longer asks own.answer" in each for each in grade(folder, feedback=()).warnings)


@pytest.mark.parametrize("stored", ["format-1/out/web.sqlite", "format-2/web.sqlite"])
def test_each_format_keeps_its_answers_until_their_problem_is_drawn_again(tmp_path, start, stored):
    course = shutil.copytree(DATA / "format-1", tmp_path / "course")
    folder, exam = course / "out", course / "exam.toml"
    shutil.copy(DATA / stored, folder)
    student = Visitor(start(folder, "exam"), code(folder, "B"))
    assert student.type({})["boxes"]["life.shape"]["text"] == "2.81"
    assert [(each.answers["1b"], each.flagged) for each in collected(folder)] == [("2.81", {})]
    exam.write_text('title = "T"\nseed = "new"\n[[problem]]\nid = "life"\ntype = "weibull-fit"\n', encoding="utf-8")
    build(exam, folder, roster=course / "roster.csv", formats=(), redraw=True)
    assert "2.81" in {collected(folder)[0].answers[label] for label in collected(folder)[0].flagged}
