"""Grading a quiz that was sat in Moodle. The reports are a real Moodle's downloads, for the exam in `quizzes-1`."""

import csv
import io
import shutil

import pytest

import reliexam
from reliexam import InputError
from reliexam.tables import write_csv
from tests.support import DATA

GROUP, RANDOM = DATA / "moodle/group-quiz.csv", DATA / "moodle/random-quiz.csv"


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(DATA / "quizzes-1", tmp_path / "out")


def scores(out, *reports):
    graded = reliexam.grade(out, reports, feedback=())
    return {each.student.email[:2]: each.score for each in graded.students if each.submitted}, graded


def edited(report, folder, edit):
    rows = list(csv.DictReader(io.StringIO(report.read_text(encoding="utf-8-sig"))))
    edit(rows, {row["Email address"][:2]: row for row in rows})
    write_csv(folder / "report.csv", [list(rows[0]), *(list(row.values()) for row in rows)])
    return folder / "report.csv"


def test_a_groups_attempt_gets_the_follow_through_that_moodle_denied(out):
    assert ",25.00," in GROUP.read_text(encoding="utf-8")
    totals, graded = scores(out, GROUP)
    assert totals == {"s1": 26, "s2": 26}
    parts = graded.groups["A"].parts
    assert (parts["1a"].score, parts["1b"].status, parts["3a"].status) == (0, "follow-through", "manual")


def test_an_essay_reaches_the_marker_and_the_export_warns_of_counting_twice(out, tmp_path):
    report = edited(GROUP, tmp_path, lambda _, by: by["s1"].update({"Response 4": "My essay; part 2: x"}))
    assert scores(out, report)[1].groups["A"].parts["3a"].answer == "My essay; part 2: x"
    done = reliexam.export(out, "moodle-grades", tmp_path / "grades.csv", allow_pending=True)
    assert any("the exam counts twice" in warning for warning in done.warnings)


def test_a_title_above_and_another_order_of_columns_change_nothing(out, tmp_path):
    rows = list(csv.reader(io.StringIO(RANDOM.read_text(encoding="utf-8-sig"))))
    write_csv(tmp_path / "moved.csv", [["Midterm"], *(row[::-1] for row in rows)])
    assert scores(out, tmp_path / "moved.csv")[0] == {"s1": 27, "s2": 26, "s6": 27}


def test_with_random_variants_each_student_is_marked_on_those_that_they_drew(out):
    totals, graded = scores(out, RANDOM)
    assert totals == {"s1": 27, "s2": 26, "s6": 27} and graded.holds == ()


def test_a_report_without_the_question_text_says_which_box_to_tick(out):
    with pytest.raises(InputError, match=r"which variant .* tick 'question text'"):
        scores(out, DATA / "moodle/no-question-text.csv")


def test_a_report_of_another_folders_quiz_is_refused(out):
    (out / "answer_keys/quizzes.json").unlink()
    with pytest.raises(InputError, match="was not exported from this folder"):
        scores(out, GROUP)


def test_a_later_export_keeps_the_questions_that_were_sat(out, tmp_path):
    reliexam.export(out, "moodle", tmp_path / "again.xml")
    assert scores(out, GROUP)[0]["s1"] == 26


def test_an_empty_gap_and_an_unanswered_question_lose_only_their_own_marks(out, tmp_path):
    def edit(_, by):
        by["s6"] |= {"Response 1": by["s6"]["Response 1"].partition(";")[0] + "; part 2: ", "Response 2": "-"}

    assert scores(out, edited(RANDOM, tmp_path, edit))[0]["s6"] == 27 - 1 - 7


def test_text_that_looks_like_the_start_of_a_gap_goes_to_a_person(out, tmp_path):
    def edit(_, by):
        by["s1"]["Response 1"] = "part 1: 0.95; part 2: 1; part 2: 438"

    graded = scores(out, edited(GROUP, tmp_path, edit))[1]
    assert {(hold.kind, *hold.groups) for hold in graded.holds} == {("unreadable", "A")}


def test_an_attempt_that_was_never_submitted_is_a_hold(out, tmp_path):
    graded = scores(out, edited(GROUP, tmp_path, lambda _, by: by["s1"].update(State="In progress", Completed="-")))[1]
    assert [(hold.kind, hold.groups) for hold in graded.holds] == [("unread", ("A",)), ("unreadable", ("A",))]


def test_an_open_attempt_is_held_though_another_member_has_finished_until_a_later_report_has_it(out, tmp_path):
    def edit(rows, by):
        empty = {title: "-" for title in by["s1"] if title.startswith("Response")}
        by["s1"].update(empty, State="In progress", Completed="-")

    graded = scores(out, edited(GROUP, tmp_path, edit))[1]
    assert ("unread", ("A",)) in [(hold.kind, hold.groups) for hold in graded.holds]
    assert "unread" not in [hold.kind for hold in reliexam.grade(out, GROUP, add=True, feedback=()).holds]


@pytest.mark.parametrize(("time", "expected"), [("21 December 2026  9:00 AM", 26), ("1 May 2026  9:00 AM", 27)])
def test_of_two_attempts_on_different_variants_the_later_counts_whole(out, tmp_path, time, expected):
    def edit(rows, by):
        rows.append(by["s2"] | {name: by["s6"][name] for name in list(by["s6"])[:3]} | {"Completed": time})

    assert scores(out, edited(RANDOM, tmp_path, edit))[0]["s6"] == expected


def test_two_attempts_in_no_known_order_are_a_hold(out, tmp_path):
    def edit(rows, by):
        rows.append(by["s2"] | {name: by["s6"][name] for name in list(by["s6"])[:6]})

    assert [hold.kind for hold in scores(out, edited(RANDOM, tmp_path, edit))[1].holds] == ["order"]
