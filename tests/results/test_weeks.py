"""Risky but ordinary marking weeks. Each is held, and gives the right grades once its hold is settled."""

import json
import os
import shutil
import subprocess
import sys

import openpyxl
import pytest

import reliexam
from reliexam import InputError
from reliexam.tables import write_csv
from tests.results.course import ROSTER, Course
from tests.support import run

EXAM = """
[[problem]]
id = "burn"
type = "burn-in"
parts = ["reliability", "burn_in_time", "fraction_lost"]
weights = { reliability = 2, burn_in_time = 4, fraction_lost = 2 }
points = 8
"""
FULL = {"007": 8, "008": 8, "9": 8, "10": 8}
WRONG = {"1a": "0.0123"}


@pytest.fixture
def week(tmp_path):
    return Course(tmp_path, EXAM)


def right(week, groups):
    return {group: week.right(group) for group in groups}


@pytest.fixture
def marked(week):
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    return week


def assert_held(week, *holds):
    assert week.holds() == list(holds)
    with pytest.raises(InputError, match="--allow-pending"):
        week.upload()
    assert week.upload(allow_pending=True)


def table(week, name, header, *rows):
    """A wide table. Each row is its first cells, and then the answers by label."""
    write_csv(week.folder / name, [[*header, "1a", "1b", "1c"], *([*row[:-1], *row[-1].values()] for row in rows)])
    return week.folder / name


def test_a_clean_week_raises_no_hold(week):
    week.grade(week.hand_in("answers/monday.csv", {"A": week.right("A") | WRONG, "B": week.right("B")}).parent)
    steps = [
        lambda: week.grade(week.hand_in("late.csv", right(week, "C")), add=True),
        lambda: week.grade(week.hand_in("corrected.csv", right(week, "A")), add=True),
        lambda: week.type_in("B", "1b", "1", Comment="Copied."),
        week.grade,
        lambda: week.type_in("B", "1b", "4", Comment="Appeal upheld."),
        lambda: week.build("# Only a remark is new.\n" + EXAM),
        lambda: shutil.rmtree(week.folder / "answers"),
        (week.folder / "exam.toml").unlink,
        (week.folder / "roster.csv").unlink,
        week.grade,
    ]
    for step in steps:
        step()
        assert week.holds() == []
    assert week.upload() == FULL


@pytest.mark.parametrize("name", ["late.csv", "answers.csv"], ids=["no --add", "an earlier file's name"])
@pytest.mark.parametrize(("word", "others"), [("keep", 8), ("drop", None)])
def test_a_late_file_that_would_cost_the_class_its_answers(week, name, word, others):
    week.grade(week.hand_in("answers.csv", right(week, "AB")))
    week.grade(week.hand_in(name, right(week, "C")))
    assert_held(week, ("left-out", "A", "B"))
    week.settle("left-out", word)
    assert week.upload() == {"007": others, "008": others, "9": others, "10": 8}


def test_one_corrected_answer_named_alone_does_not_cost_that_group_its_others(week):
    week.grade(week.hand_in("answers.csv", {"B": week.right("B") | WRONG}))
    week.grade(week.hand_in("fix.csv", {"B": {"1a": week.right("B")["1a"]}}))
    assert_held(week, ("left-out", "B"))
    week.settle("left-out", "keep")
    assert week.upload()["9"] == 8


def test_a_whole_new_version_under_another_name_is_no_hold(marked):
    marked.grade(marked.hand_in("version 2.csv", right(marked, "ABC") | {"B": marked.right("B") | WRONG}))
    assert marked.upload() == FULL | {"9": 6}


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize("name", ["late.csv", "answers.csv"])
@pytest.mark.parametrize(("typed", "others"), [("\n", 8), ("n\n", None)])
def test_a_terminal_is_asked_first_and_adding_is_the_default(week, name, typed, others):
    week.grade(week.hand_in("answers.csv", right(week, "AB")))
    command = [sys.executable, "-m", "reliexam", "grade", week.out, week.hand_in(name, right(week, "C"))]
    ours, theirs = os.openpty()
    os.write(ours, typed.encode())
    done = subprocess.run([*command, "--feedback", "none"], stdin=theirs, stdout=theirs, timeout=120, check=False)
    assert (done.returncode, b"groups A, B" in os.read(ours, 10_000)) == (0, True)
    os.close(ours)
    os.close(theirs)
    assert week.upload() == {"007": others, "008": others, "9": others, "10": 8}


@pytest.mark.parametrize(("word", "score"), [("take", 6), ("ignore", 8)])
def test_a_file_that_is_corrected_in_place(marked, word, score):
    marked.hand_in("answers.csv", right(marked, "ABC") | {"B": marked.right("B") | WRONG})
    assert_held(marked, ("changed-file", "B"))
    marked.settle("changed-file", word)
    assert marked.upload()["9"] == score


def test_a_file_that_is_only_saved_again_or_renamed_is_no_hold(week):
    folder = week.hand_in("answers/monday.csv", right(week, "ABC")).parent
    week.grade(folder)
    (folder / "monday.csv").rename(folder / "first day.csv")
    assert week.upload() == FULL
    week.hand_in("answers/monday.csv", right(week, "CBA"))
    assert week.upload() == FULL


def test_a_new_file_in_a_folder_that_was_named(week):
    week.grade(week.hand_in("answers/monday.csv", right(week, "AB")).parent)
    week.hand_in("answers/late/C.csv", right(week, "C"))
    assert_held(week, ("new-file", "C"))
    week.grade(week.folder / "answers")
    assert week.upload() == FULL


def test_a_class_sheet_that_was_filled_in_and_never_named(week):
    reliexam.build(week.folder / "exam.toml", week.out, roster=week.folder / "roster.csv", formats=["html"])
    week.grade(week.hand_in("answers.csv", right(week, "BC")))
    book = openpyxl.load_workbook(week.out / "class-answers.xlsx")
    book.active["B4"], book.active["C4"], book.active["D4"] = week.right("A").values()
    book.save(week.out / "class-answers.xlsx")
    assert_held(week, ("new-file", "A"))
    week.settle("new-file", "take")
    assert week.upload() == FULL


def test_the_alphabet_does_not_choose_between_two_files(week):
    week.hand_in("answers/monday.csv", right(week, "AC") | {"B": week.right("B") | WRONG})
    week.grade(week.hand_in("answers/corrected.csv", {"B": {"1a": week.right("B")["1a"]}}).parent)
    assert_held(week, ("order", "B"))
    assert f"(1) {week.folder / 'answers/corrected.csv'}" in week.grade().holds[0].message
    week.settle("order", 1)
    assert week.upload() == FULL


def test_a_file_that_joins_a_folder_later_is_the_later_whatever_its_name(week):
    week.grade(week.hand_in("answers/monday.csv", right(week, "AC") | {"B": week.right("B") | WRONG}).parent)
    week.grade(week.hand_in("answers/corrected.csv", right(week, "B")).parent)
    assert week.upload() == FULL


@pytest.fixture
def appealed(marked):
    """B's 1b was given 1, and then 3 on appeal. `old` has the sheet's rows from before each was taken in."""
    typed = marked.edited({"Group": "B", "Part": "1b", "Score": "1"})
    marked.save(typed)
    marked.grade()
    marked.old = {"as typed": typed, "as written": marked.rows()}
    marked.type_in("B", "1b", "3")
    marked.grade()
    return marked


@pytest.mark.parametrize("name", ["review (1).xlsx", "Copy of review.xlsx", "from Sam.csv"])
def test_an_old_copy_with_a_new_comment_gives_the_comment_and_leaves_the_appeal(appealed, name):
    appealed.save([row | {"Comment": "See me."} for row in appealed.old["as written"]], name)
    assert appealed.grade().groups["B"].parts["1b"].comment == "See me."
    assert appealed.upload()["9"] == 7


@pytest.mark.parametrize("name", ["review.xlsx", "review (1).xlsx"])
@pytest.mark.parametrize("old", ["as typed", "as written"])
def test_no_old_copy_undoes_an_appeal(appealed, old, name):
    appealed.save(appealed.old[old], name)
    assert appealed.grade().groups["B"].score == 7


def test_a_changed_score_in_an_old_copy_is_held_until_one_is_typed_again(appealed):
    appealed.save([row | {"Score": "2"} for row in appealed.old["as written"]], "review (1).xlsx")
    assert appealed.grade().groups["B"].score == 7
    assert_held(appealed, ("conflict", "B"))
    assert "3 in results/review.xlsx" in appealed.row("B", "1b")["Why"]
    appealed.type_in("B", "1b", "3")
    appealed.grade()
    assert appealed.upload()["9"] == 7


@pytest.mark.parametrize("names", [("review Ann.xlsx", "review Sam.xlsx"), ("review.xlsx", "review.xlsx")])
def test_two_markers_who_disagree_in_separate_runs(week, names):
    week.grade(week.hand_in("answers.csv", right(week, "AC") | {"B": week.right("B") | {"1b": "see page"}}))
    copies = [week.edited({"Group": "B", "Part": "1b", "Score": score}) for score in "13"]
    for rows, name in zip(copies, names, strict=True):
        week.save(rows, name)
        week.grade()
    assert_held(week, ("conflict", "B"))
    week.type_in("B", "1b", "2")
    assert week.upload()["9"] == 6


def test_a_marker_may_correct_their_own_copy(marked):
    for score in "13":
        marked.save([{"Group": "B", "Part": "1b", "Score": score}], "review Sam.csv")
        marked.grade()
    assert marked.upload()["9"] == 7


def test_marks_in_a_copy_count_whatever_it_is_called_and_wherever_it_is_named(marked):
    marked.save([{"Group": "B", "Part": "1b", "Score": "1"}], "Copy of review.xlsx")
    marked.save([{"Group": "C", "Part": "1b", "Score": "2"}], "sam.xlsx")
    marked.grade((marked.results / "sam.xlsx").rename(marked.folder / "sam.xlsx"))
    assert marked.upload() == FULL | {"9": 5, "10": 6}


def test_a_mark_in_the_now_column_counts(week):
    week.grade(week.hand_in("answers.csv", right(week, "AC") | {"B": week.right("B") | {"1b": "see page"}}))
    week.type_in("B", "1b", Now="3")
    assert week.upload()["9"] == 7
    week.type_in("B", "1b", "2")
    with pytest.raises(InputError, match="cell F2: '3' is typed here, and '2' under Score"):
        week.grade()
    assert ("bad-cell",) in week.holds()


def type_in_grades(week, name, **cells):
    book = openpyxl.load_workbook(week.results / "grades.xlsx")
    for cell, value in cells.items():
        book.active[cell] = value
    book.save(week.results / name)


@pytest.mark.parametrize("name", ["grades.xlsx", "Copy of grades.xlsx"])
@pytest.mark.parametrize(("word", "grades"), [("take", {"007": 6, "9": 5}), ("ignore", {})])
def test_marks_in_the_table_of_grades(marked, name, word, grades):
    type_in_grades(marked, name, I2=0, J4=1, E4=5)
    assert_held(marked, ("stray-marks", "A", "B"))
    marked.grade()
    assert_held(marked, ("stray-marks", "A", "B"))
    marked.settle("stray-marks", word)
    assert marked.upload() == FULL | grades


def test_a_total_typed_in_the_grades_is_held_and_a_table_that_was_only_saved_is_not(marked):
    type_in_grades(marked, "grades.xlsx")
    assert marked.upload() == FULL
    path = marked.results / "grades.csv"
    path.write_bytes(path.read_bytes().replace(b"Bea,9,,B,8,", b"Bea,9,,B,7,"))
    assert_held(marked, ("stray-marks", "B"))


def test_a_review_sheet_that_was_damaged_may_have_had_marks(marked):
    marked.sheet.write_bytes(marked.sheet.read_bytes()[:2000])
    marked.grade()
    assert_held(marked, ("stray-marks",))
    marked.settle("stray-marks", "ok")
    assert marked.upload() == FULL


def test_an_exam_file_that_was_corrected_and_not_built(marked):
    exam = marked.folder / "exam.toml"
    exam.write_text(exam.read_text(encoding="utf-8").replace("points = 8", "points = 16"), encoding="utf-8")
    assert_held(marked, ("exam-file", "A", "B", "C"))
    marked.build(EXAM.replace("points = 8", "points = 16"))
    assert marked.upload()["9"] == 16
    exam.write_text("seed = ", encoding="utf-8")
    assert_held(marked, ("exam-file",))


def test_a_roster_that_was_corrected_and_not_built_even_after_the_course_has_moved(marked, tmp_path_factory):
    write_csv(marked.folder / "roster.csv", [*ROSTER[:-1], ["Cy", "11", "C"]])
    moved = shutil.move(marked.folder, tmp_path_factory.mktemp("elsewhere") / "course")
    assert [(hold.kind, hold.groups) for hold in reliexam.status(moved / "out").holds] == [("roster", ("C",))]


def test_a_student_who_moves_is_held_and_keeps_their_own_marks(week):
    week.grade(week.hand_in("answers.csv", right(week, "AC") | {"B": week.right("B") | WRONG}))
    week.save(week.edited({"Student": "Abe", "Part": "total", "Score": "-1", "Comment": "Late."}))
    week.grade()
    write_csv(week.folder / "roster.csv", [*ROSTER[:2], ["Abe", "008", "B"], *ROSTER[3:]])
    week.build(EXAM)
    assert_held(week, ("moved", "A", "B"))
    week.settle("moved", "ok")
    assert week.upload() == {"007": 8, "008": 5, "9": 6, "10": 8}


def test_a_moved_students_row_stays_with_the_paper_that_it_answers_and_moving_back_ends_the_hold(week):
    answers = table(week, "answers.csv", ["id"], ["008", week.right("A")], ["9", week.right("B")])
    week.grade(answers)
    write_csv(week.folder / "roster.csv", [*ROSTER[:2], ["Abe", "008", "C"], *ROSTER[3:]])
    week.build(EXAM)
    assert week.grade(answers).groups["A"].score == 8
    assert_held(week, ("moved", "A", "C"), ("whose", "A"))
    write_csv(week.folder / "roster.csv", ROSTER)
    week.build(EXAM)
    assert week.upload() == FULL | {"10": None}


def test_a_move_before_any_work_is_no_hold(week):
    week.grade()
    write_csv(week.folder / "roster.csv", [*ROSTER[:2], ["Abe", "008", "B"], *ROSTER[3:]])
    week.build(EXAM)
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    assert week.upload() == FULL


def test_a_renamed_student_does_not_lose_their_answers_without_a_word(tmp_path):
    week = Course(tmp_path, EXAM, [["name"], ["Jon"]])
    week.grade(week.hand_in("answers.csv", right(week, ["Jon"])))
    write_csv(week.folder / "roster.csv", [["name"], ["John"]])
    week.build(EXAM)
    assert week.holds() == [("left-roster", "Jon")]


@pytest.mark.parametrize(
    ("typed", "others", "hold"),
    [("X", "AB", ("unplaced",)), ("B", "A", ("other-paper", "B", "C")), ("B", "AB", ("other-paper", "B", "C"))],
    ids=["no such group", "an absent group", "a group with a row of its own"],
)
def test_a_mistyped_group(week, typed, others, hold):
    rows = [[group, week.right(group)] for group in others]
    week.grade(table(week, "answers.csv", ["group"], [typed, week.right("C")], *rows))
    assert hold in week.holds()
    week.settle(hold[0], "c")
    assert week.upload() == FULL | ({} if "B" in others else {"9": None})


def test_a_mistyped_group_that_is_corrected_in_the_file_leaves_no_hold(week):
    for typed in "XBC":
        week.grade(table(week, "answers.csv", ["group"], [typed, week.right("C")]))
    assert week.upload() == {"007": None, "008": None, "9": None, "10": 8}


def test_a_late_script_of_wrong_answers_does_not_replace_the_group_that_it_misnames(week):
    week.grade(week.hand_in("answers.csv", right(week, "AB")))
    week.grade(week.hand_in("late.csv", {"B": {"1a": "0.0123", "1b": "3", "1c": "0.9"}}), add=True)
    assert_held(week, ("whose", "B"))


def test_a_row_is_placed_once_the_roster_has_its_student(week):
    week.grade(week.hand_in("answers.csv", right(week, "ABC") | {"D": WRONG}))
    write_csv(week.folder / "roster.csv", [*ROSTER, ["Di", "11", "D"]])
    week.build(EXAM)
    assert week.upload() == FULL | {"11": 0}


@pytest.mark.parametrize(("word", "grades"), [("each", {"007": 6}), ("1", {"007": 6, "008": 6}), ("2", {})])
def test_two_members_with_different_scripts(week, word, grades):
    rows = [("007", week.right("A") | WRONG), ("008", week.right("A")), ("9", week.right("B")), ("10", week.right("C"))]
    timed = ([f"2026-06-01 10:0{number}", *row] for number, row in enumerate(rows))
    week.grade(table(week, "form.csv", ["Timestamp", "id"], *timed))
    assert_held(week, ("two-scripts", "A"))
    week.settle("two-scripts", word)
    assert week.upload() == FULL | grades


def test_members_who_are_marked_apart_have_their_own_hand_marks_and_feedback(week):
    week.grade(table(week, "form.csv", ["name"], ["Ann", week.right("A") | WRONG], ["Abe", week.right("A")]))
    week.settle("two-scripts", "each")
    week.save(week.edited({"Student": "Ann", "Part": "1a", "Score": "1"}))
    week.grade(feedback="html")
    assert [week.upload()[each] for each in ("007", "008")] == [7, 8]
    assert "0.0123" not in (week.results / "feedback/A (008).html").read_text(encoding="utf-8")
    week.settle("settled", "clear")
    assert ("two-scripts", "A") in week.holds()
    assert not (week.results / "feedback").exists()


def test_an_unreadable_answer_is_pending_until_it_is_reviewed(week):
    week.grade(week.hand_in("answers.csv", right(week, "AC") | {"B": week.right("B") | {"1b": "see page"}}))
    assert [week.grades()["Bea"][column] for column in ("pending", "status", "1b")] == ["4", "held", "pending"]
    assert_held(week, ("unreadable", "B"))
    week.type_in("B", "1b", "0")
    week.grade()
    assert (week.upload()["9"], week.grades()["Bea"]["status"]) == (4, "marked")

    week.grade(week.hand_in("typed up.csv", right(week, "B")), add=True)
    assert_held(week, ("changed-answer", "B"))
    week.type_in("B", "1b", "clear")
    assert week.upload() == FULL


def test_withheld_credit_is_held(tmp_path):
    week = Course(tmp_path, '[[problem]]\ntype = "lognormal-percentiles"\n')
    week.grade(week.hand_in("answers.csv", {"A": week.right("B"), "B": week.right("B")}))
    assert ("withheld", "A") in week.holds()


@pytest.mark.parametrize(
    ("name", "content", "holds"),
    [
        ("C.pdf", b"%PDF", [("unread", "C")]),
        ("B.pdf", b"%PDF", []),
        ("B.xlsx", b"PK\x03\x04", [("unread", "B")]),
        ("C.csv", b"group,1a,1z\nC,0.5,7\n", [("unread",)]),
        ("C.csv", b"group,1a,Any remarks?\nC,0.5,No\n", []),
    ],
)
def test_what_could_not_be_read_is_held_if_it_may_have_answers(week, name, content, holds):
    folder = week.hand_in("answers/monday.csv", right(week, "AB")).parent
    (folder / name).write_bytes(content)
    week.grade(folder)
    assert week.holds() == holds


def test_an_excused_students_grade_is_scaled_to_the_column(week):
    week.grade(week.hand_in("answers.csv", right(week, "BC") | {"A": week.right("A") | WRONG}))
    week.save(week.edited({"Student": "Ann", "Part": "1b", "Score": "void"}))
    assert week.upload() == FULL | {"007": 2 / 4 * 8, "008": 6}
    week.save(week.edited({"Group": "*", "Part": "1c", "Score": "void"}))
    assert week.upload() == {"007": 0, "008": 4, "9": 6, "10": 6}


def test_adjustments_add_up_need_a_reason_and_reach_the_feedback(marked):
    marked.type_in("A", "total", "-25%")
    with pytest.raises(InputError, match="needs its reason"):
        marked.grade()
    marked.type_in("A", "total", "2", Comment="A day late.")
    with pytest.raises(InputError, match="with its sign"):
        marked.grade()
    marked.type_in("A", "total", "-25%")
    marked.save(marked.edited({"Student": "Ann", "Part": "Total", "Score": "+0,5", "Comment": "Found a typo."}))
    marked.type_in("B", "total", "-100%", Comment="Too late.")
    marked.type_in("*", "total", "-1", Comment="For all.")
    marked.grade(feedback=("html", "pdf"))
    assert marked.upload() == {"007": 5.5, "008": 5, "9": 0, "10": 7}
    page = (marked.results / "feedback/A.html").read_text(encoding="utf-8")
    assert "−3:" in page and "A day late." in page and "typo" not in page
    marked.type_in("A", "total", "clear")
    assert marked.upload()["008"] == 7


def test_the_history_has_who_when_and_from_what(appealed):
    book = openpyxl.load_workbook(appealed.sheet)
    book["Review"]["H8"], book.properties.lastModifiedBy = "clear", "Sam Marker"
    book.save(appealed.sheet)
    appealed.grade(appealed.hand_in("answers.csv", right(appealed, "ABC") | {"C": appealed.right("C") | WRONG}))
    header, *rows = appealed.page("History")
    events = [dict(zip(header, row, strict=True)) for row in rows]
    assert [(each["About"], each["From"], each["To"]) for each in events] == [
        ("1b", "", "1"),
        ("1b", "1", "3"),
        ("1a", appealed.right("C")["1a"], "0.0123"),
        ("1b", "3", "cleared"),
    ]
    assert (events[-1]["Who"], events[-1]["Where"]) == ("Sam Marker", "results/review.xlsx, sheet 'Review', cell H8")
    assert all(each["When"].startswith("20") for each in events)


def test_status_says_what_is_in_what_is_missing_and_what_to_do(week):
    assert "Next: Collect the answers" in run("status", week.out).stdout
    assert not (week.out / "answer_keys/record.sqlite").exists()
    week.grade(week.hand_in("answers.csv", {"A": week.right("A"), "X": WRONG}))
    said = run("status", week.out).stdout
    assert all(words in said for words in ("1 of 3 groups", "Missing:  B, C", "'X' is not on the roster"))
    found = json.loads(run("status", week.out, "--json").stdout)
    assert [list(hold) for hold in found["holds"]] == [["kind", "groups", "message"]]
    assert found["pages"] == {"missing": [], "doubled": [], "unknown": 0}
    week.settle("unplaced", "ignore")
    assert "--to moodle-grades" in reliexam.status(week.out).next_step


@pytest.mark.parametrize("row", ["G{n},1a,1", "A,9z{n},1", "A,1a,{n}"], ids=["groups", "parts", "submissions"])
def test_a_fault_on_every_row_is_summarised(week, row):
    (path := week.folder / "big.csv").write_text(
        "group,part,answer\nB,1a,1\n" + "\n".join(row.format(n=n) for n in range(3000)), encoding="utf-8"
    )
    warnings = week.grade(path).warnings
    assert len(warnings) < 40 and max(map(len, warnings)) < 2500
    assert week.holds()


def with_roster(course, *rows):
    write_csv(course.folder / "roster.csv", [ROSTER[0], *rows])
    course.build(EXAM)


def everyone(course, name="monday.csv", **changed):
    return course.hand_in(name, {group: course.right(group) | changed.get(group, {}) for group in "ABC"})


@pytest.mark.parametrize(
    ("rows", "abe"),
    [
        ([["Ann", "007", "A"], ["Abe", "118", "A"]], "118"),
        ([["Ann", "007", "A"], ["Abraham", "008", "A"]], "008"),
    ],
)
def test_own_marks_follow_a_corrected_id_or_name(tmp_path, rows, abe):
    course = Course(tmp_path, EXAM)
    course.grade(everyone(course))
    course.type_in("", "total", "-4", Student="Abe", Comment="Late")
    course.grade()
    with_roster(course, *rows, *ROSTER[3:])
    assert course.upload() == {"007": 8, abe: 4, "9": 8, "10": 8}


@pytest.mark.parametrize(
    "rows", [[["Ann", "007", "A"], ["Abraham", "118", "A"]], [["Ann", "008", "A"], ["Abe", "007", "A"]]]
)
def test_own_marks_of_a_student_who_cannot_be_found_again_are_held(tmp_path, rows):
    course = Course(tmp_path, EXAM)
    course.grade(everyone(course))
    course.type_in("", "1a", "0", Student="Abe")
    course.grade()
    with_roster(course, *rows, *ROSTER[3:])
    assert course.holds() == [("left-roster", "A")]
    assert {each.score for each in course.settle("left-roster", "ok").students} == {8}


def test_a_second_adjustment_does_not_replace_the_first_unseen(tmp_path):
    course = Course(tmp_path, EXAM)
    course.grade(everyone(course))
    course.type_in("B", "total", "-2", Comment="Late")
    course.grade()
    rows = course.rows()
    course.save([*rows, {"Group": "B", "Part": "total", "Score": "-1", "Comment": "No name"}])
    with pytest.raises(InputError, match="cell H3: this total is already adjusted, in cell H2"):
        course.grade()
    course.save([rows[0] | {"Score": "-3", "Comment": "Late, and no name"}])
    assert course.upload() == FULL | {"9": 5}


@pytest.mark.parametrize("name", ["monday.csv", "monday-again.csv"])
def test_a_saved_class_file_does_not_undo_a_correction(tmp_path, name):
    course = Course(tmp_path, EXAM)
    course.grade(everyone(course, A={"1a": "0.01230", "1c": "0.5"}))
    course.grade(course.hand_in("fix.csv", {"A": course.right("A")}), add=True)
    course.grade(everyone(course, name, A=WRONG), add=True)
    assert course.holds() == [("order", "A")]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"Part": "total", "Comment": "-2"}, "cell I2: '-2' looks like a mark"),
        ({"Part": "1a", "Comment": "1.5"}, "cell I2: '1.5' looks like a mark"),
        ({"Part": "total", "Out of": "-2"}, "cell G2: this column is not read"),
        ({"Part": "total", "Comment": "Two off for lateness"}, "cell H2: the comment is for an adjustment"),
    ],
)
def test_a_mark_in_another_column_is_refused(tmp_path, row, message):
    course = Course(tmp_path, EXAM)
    course.grade(everyone(course))
    course.save([{"Group": "B"} | row])
    with pytest.raises(InputError, match=message):
        course.upload()


@pytest.mark.parametrize("page", ["Review", "Late"])
def test_numbers_in_an_added_column_or_page_are_held(tmp_path, page):
    course = Course(tmp_path, EXAM)
    course.grade(everyone(course))
    book = openpyxl.load_workbook(course.sheet)
    (book[page] if page in book else book.create_sheet(page))["M9"] = 3
    book.save(course.sheet)
    course.grade()
    assert "3 in M9" in course.grade().holds[0].cause
    course.settle("stray-marks", "ok")
    assert course.upload() == FULL


@pytest.mark.parametrize(("score", "holds"), [("0", [("changed-answer", "C")]), ("3", [])])
def test_a_zero_for_an_absent_group_is_asked_again_when_they_hand_in(tmp_path, score, holds):
    course = Course(tmp_path)
    course.grade(course.hand_in("monday.csv", {"A": course.right("A")}))
    course.type_in("C", "1d", score)
    course.grade()
    course.grade(course.hand_in("late.csv", {"C": course.right("C")}), add=True)
    assert course.holds() == holds


def test_a_later_mark_for_a_group_of_one_replaces_the_students_own(tmp_path):
    course = Course(tmp_path, EXAM)
    course.grade(everyone(course))
    course.type_in("B", "1a", "0", Student="Bea")
    course.grade()
    course.type_in("B", "1a", "1")
    assert course.upload() == FULL | {"9": 7}


def test_a_handout_that_was_filled_in_where_it_lay_is_noticed(tmp_path):
    course = Course(tmp_path, EXAM)
    reliexam.build(tmp_path / "exam.toml", course.out, roster=tmp_path / "roster.csv", formats=["html"])
    course.grade(course.hand_in("monday.csv", {group: course.right(group) for group in "AB"}))
    book = openpyxl.load_workbook(course.out / "handouts" / "C.xlsx")
    for row, text in enumerate(course.right("C").values(), 5):
        book.active.cell(row, 3, text)
    book.save(course.out / "handouts" / "C.xlsx")
    assert course.holds() == [("new-file", "C")]
    course.settle("new-file", "take")
    assert course.upload() == FULL


def test_a_column_of_penalties_among_the_answers_is_held(tmp_path):
    course = Course(tmp_path, EXAM)
    write_csv(tmp_path / "all.csv", [["group", "1a", "Late penalty"], *([group, "0.5", "2"] for group in "ABC")])
    assert "Adjust totals in the review sheet" in course.grade(tmp_path / "all.csv").holds[0].cause
