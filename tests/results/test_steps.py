"""What must hold between the steps of grading, whoever takes them and however the class is seated."""

import functools
import json
from dataclasses import replace

import openpyxl
import pytest

import reliexam
from reliexam import InputError
from reliexam.answer_keys.store import Keys
from reliexam.scripts import collecting
from reliexam.scripts.holds import OK, HoldKind, Holds
from tests.results.course import SECOND, Course
from tests.results.test_weeks import EXAM, FULL, WRONG, assert_held, right, table
from tests.support import run
from tests.web.serving import words


@pytest.fixture
def week(tmp_path):
    return Course(tmp_path, EXAM)


def test_members_who_are_marked_apart_keep_their_groups_adjustment(week):
    rows = ["Ann", week.right("A") | WRONG], ["Abe", week.right("A")], ["Bea", week.right("B")], ["Cy", week.right("C")]
    week.grade(table(week, "form.csv", ["name"], *rows))
    week.type_in("A", "total", "-2", Comment="It came late.")
    week.settle("two-scripts", "each")
    assert week.upload() == FULL | {"007": 4, "008": 6}


def test_naming_a_folder_again_gives_the_same_grades_whatever_the_hash_seed(week):
    for name in "abcde":
        answers = week.right("B") | ({} if name == "c" else {"1a": f"0.0{ord(name)}"})
        folder = week.hand_in(f"answers/{name}.csv", {"B": answers}).parent
    week.grade(folder)
    week.settle("order", "3")
    other, found = week.hand_in("other.csv", right(week, "A")), []
    for seed in "123":
        week.grade(other)
        done = run("grade", week.out, folder, "--json", "--feedback", "none", env={"PYTHONHASHSEED": seed})
        found.append({each["group"]: each["score"] for each in json.loads(done.stdout)["groups"]}["B"])
    assert found == [8, 8, 8]


def test_an_earlier_answer_does_not_replace_a_later_one_that_is_gone(week):
    week.grade(week.hand_in("early.csv", {"A": week.right("A") | WRONG}))
    week.grade(week.hand_in("late.csv", right(week, "AB")), add=True)
    week.grade(week.hand_in("late.csv", right(week, "B")), add=True)
    assert week.holds() == [("left-out", "A")]


def test_a_file_that_is_named_like_the_web_app_is_checked_against_other_papers(week, monkeypatch):
    monkeypatch.chdir(week.folder)
    week.grade(week.hand_in("the web app answers.csv", {"A": week.right("A"), "B": week.right("C")}).name)
    assert ("other-paper", "B", "C") in week.holds()


def test_a_full_stop_in_a_choice_does_not_cut_the_reason_in_the_class_report(tmp_path):
    problem = """
[[problem]]
text = "A Weibull shape is 2."
[[problem.part]]
text = "Does it wear out?"
choices = ["Yes", "No. The hazard falls"]
answer = "Yes"
mistakes = [{ answer = "No. The hazard falls", feedback = "A shape above 1 means wear." }]
"""
    course = Course(tmp_path, problem)
    course.grade(course.hand_in("answers.csv", {"A": {"1a": "B"}}))
    report = words((course.results / "report.html").read_text(encoding="utf-8"))
    assert "part1 mistake 1 : A shape above 1 means wear." in report


def test_every_hold_that_stops_the_export_is_shown_at_the_desk(week, desk):
    week.grade(week.hand_in("answers.csv", right(week, "AC") | {"B": week.right("B") | {"1b": "see page"}}))
    week.type_in("A", "1a", "lots")
    holds, page = reliexam.status(week.out).holds, words(desk(week).get("/desk/").text)
    assert sorted((hold.kind, hold.key) for hold in holds) == [("bad-cell", ""), ("unreadable", "")]
    assert [hold.kind for hold in holds if hold.remedy not in page] == []


@pytest.mark.parametrize("name", ["out/class-answers.xlsx", "answers.csv"])
def test_an_export_never_replaces_a_file_of_answers(week, name):
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    openpyxl.Workbook().save(week.out / "class-answers.xlsx")
    before = (week.folder / name).read_bytes()
    with pytest.raises(InputError, match="Choose another"):
        reliexam.export(week.out, "keys", week.folder / name)
    assert (week.folder / name).read_bytes() == before


def test_a_new_kind_of_hold_needs_only_its_declaration_and_the_place_that_raises_it(week, desk, monkeypatch):
    kind = HoldKind("too-good", "{groups:groups} made no mistake.", "Type ok if that is so.", (OK,), {OK: "It is so"})
    monkeypatch.setattr(Holds, "TOO_GOOD", kind, raising=False)
    monkeypatch.setattr(collecting, "unread_holds", lambda *_: [Holds.TOO_GOOD(["B"], "evidence")])
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    assert_held(week, ("too-good", "B"))
    assert ["too-good", "B", "group B made no mistake."] in [row[:3] for row in week.page("Holds")]
    marker = desk(week)
    marker.get("/desk/")
    marker.press("It is so")
    assert week.upload() == FULL
    week.settle("settled", "clear")
    week.settle("too-good", "ok")
    assert week.upload() == FULL


def test_groups_need_not_have_the_same_parts(tmp_path, desk, monkeypatch):
    """Group B's paper lacks the first problem."""
    whole = Keys.papers.func

    def papers(keys):
        found = whole(keys)
        return found | {"B": replace(found["B"], problems=found["B"].problems[1:])}

    course = Course(tmp_path, EXAM + SECOND)
    monkeypatch.setattr(Keys, "papers", functools.cached_property(papers))
    Keys.papers.__set_name__(Keys, "papers")
    answers = right(course, "AC") | {"B": course.right("B")}
    graded = course.grade(course.hand_in("answers.csv", answers), feedback="html")
    assert {name: (each.score, each.out_of) for name, each in graded.groups.items()} == {
        "A": (13, 13),
        "B": (5, 5),
        "C": (13, 13),
    }
    assert [course.grades()["Bea"][label] for label in ("1a", "2a")] == ["", "5"]
    course.type_in("*", "1a", "void")
    assert course.upload() == dict.fromkeys(FULL, 11)
    marker = desk(course)
    assert [marker.open(name, "B").status_code for name in ("second.reliability", "burn.reliability")] == [200, 404]
    assert marker.get("/desk/").status_code == 200
    for to, name in (
        ("moodle", "quiz.xml"),
        ("canvas", "canvas.zip"),
        ("qti21", "qti.zip"),
        ("moodle-backup", "q.mbz"),
    ):
        assert reliexam.export(course.out, to, tmp_path / name).files
