"""Work and marks that could drop out. Each is carried over, or is held until a person has decided."""

import os
import re
import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

import reliexam
from reliexam import InputError
from reliexam.record.entries import Extension, LateWork, Sitting
from reliexam.record.opening import open_record
from reliexam.scripts import collecting
from reliexam.scripts.web_work import Inbox
from reliexam.tables import write_csv
from tests.results.course import ROSTER, SECOND, Course
from tests.results.test_weeks import EXAM, FULL, WRONG, assert_held, right
from tests.support import run
from tests.web.serving import Marker, words

DOUBLE = '[[problem.part]]\ntext = "Double it."\nanswer = "2 * x"\npoints = 4\n'
TRIPLE = '[[problem.part]]\ntext = "Triple it."\nanswer = "3 * x"\npoints = 6\n'
PICK = '[[problem.part]]\ntext = "Which is first?"\nchoices = ["one", "two"]\nanswer = "one"\npoints = 1\n'
MISTYPED = DOUBLE.replace("2 * x", "20 * x")


def own(*parts):
    given = "given.x = { between = [11, 99], step = 1 }"
    return '[[problem]]\nid = "p"\ntext = "Take {{ x }}."\n' + given + "\n" + "".join(parts)


def named(part, name):
    return f'{part}name = "{name}"\n'


def everyone(score):
    return dict.fromkeys(FULL, score)


@pytest.fixture
def week(tmp_path):
    return Course(tmp_path, EXAM)


@pytest.fixture
def answered(tmp_path):
    course = Course(tmp_path, own(DOUBLE, TRIPLE, PICK))
    course.grade(course.hand_in("answers.csv", right(course, "ABC")))
    return course


def test_the_balance_is_a_line_of_status_and_of_the_desk(week, desk):
    week.grade(week.hand_in("first.csv", {"A": week.right("A") | WRONG, "B": week.right("B"), "X": WRONG}))
    week.grade(week.hand_in("fix.csv", right(week, "A")), add=True)
    week.grade(week.hand_in("mistake.csv", right(week, "C")), add=True)
    week.grade(withdraw=week.folder / "mistake.csv")
    line = "6 answers count, 1 was replaced, 3 were set aside, and 1 waits"
    assert f"Balance:  {line}\n" in run("status", week.out).stdout
    assert line in words(desk(week).get("/desk/").text)


def test_an_answer_that_drops_out_for_a_cause_that_nobody_foresaw_is_held(week, monkeypatch):
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    whole = collecting.typed_script

    def lossy(seat, submission):
        script = whole(seat, submission)
        return replace(script, answers=dict(list(script.answers.items())[1:])) if seat.name == "B" else script

    monkeypatch.setattr(collecting, "typed_script", lossy)
    assert_held(week, ("left-over", "B"))
    week.settle("left-over", "ignore")
    assert reliexam.status(week.out).balance.set_aside == 1


@pytest.mark.parametrize(
    "parts",
    [
        (named(DOUBLE, "twice"), named(TRIPLE, "thrice"), named(PICK, "pick")),
        (PICK, TRIPLE, DOUBLE),
        (named(TRIPLE, "part1"), named(DOUBLE, "part2"), PICK),
        (named(DOUBLE.replace("Double it", "Find twice that"), "twice"), TRIPLE, PICK),
    ],
    ids=["named", "reordered", "names swapped", "named and reworded"],
)
def test_answers_and_marks_follow_their_part(answered, parts):
    answered.type_in("B", "1b", "1")
    for version in (parts, (DOUBLE, TRIPLE, PICK)):
        answered.build(own(*version))
        assert answered.holds() == []
        assert answered.upload() == everyone(11) | {"9": 6}


def test_a_late_file_may_use_the_new_name(answered):
    answered.build(own(named(DOUBLE, "twice"), TRIPLE, PICK))
    answered.grade(answered.hand_in("late.csv", {"B": {"p.twice": "1"}}), add=True)
    assert answered.upload() == everyone(11) | {"9": 7}


def test_a_build_stops_where_it_is_not_clear_that_a_part_is_the_same(answered):
    other = named(DOUBLE.replace("Double", "Square").replace("2 * x", "x^2"), "square")
    with pytest.raises(InputError, match=r"answers to p\.part1, which is gone, and 1a is new"):
        answered.build(own(other, TRIPLE, PICK))


def test_a_removed_part_is_held_and_its_answers_go_to_no_other(answered):
    answered.build(own(TRIPLE, PICK))
    assert_held(answered, ("left-over", "A", "B", "C"))
    answered.settle("left-over", "ignore")
    assert answered.upload() == everyone(7)
    answered.build(own(DOUBLE.replace("Double", "Square").replace("2 * x", "x^2"), TRIPLE, PICK))
    assert_held(answered, ("added-part", "A", "B", "C"))
    assert answered.grade().groups["A"].parts["1a"].answer == ""


def test_a_part_that_is_added_after_a_hand_in_is_held_until_it_is_void(week):
    week.on_the_web("A", week.right("A"))
    week.build(EXAM + SECOND)
    assert_held(week, ("added-part", "A"))
    week.grade()
    week.type_in("*", "2a", "void")
    assert week.upload()["007"] == 8


def test_removing_a_problem_advises_void(tmp_path):
    week = Course(tmp_path, EXAM + SECOND)
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    with pytest.raises(InputError, match="void") as error:
        week.build(EXAM)
    assert "--redraw" not in str(error.value)


@pytest.mark.parametrize(("word", "score"), [("take", 8), ("ignore", 0)])
def test_what_was_saved_after_a_trial_hand_in_is_held(week, word, score):
    week.on_the_web("B", dict.fromkeys(week.right("B"), "0.0123"))
    with open_record(week.keys) as record:
        saved = {week.keys.exam.names[label]: text for label, text in week.right("B").items()}
        Inbox(record).save("B", saved, week.keys.editions("B"))
    assert_held(week, ("not-handed-in", "B"))
    week.settle("not-handed-in", word)
    assert week.upload()["9"] == score


@pytest.mark.parametrize(("word", "score"), [("take", 8), ("ignore", 6)])
def test_late_work_is_held(week, word, score):
    week.on_the_web("B", week.right("B") | WRONG)
    with open_record(week.keys) as record:
        record.add(LateWork("B", {"burn.reliability": week.right("B")["1a"]}, week.keys.editions("B")))
    assert_held(week, ("late-work", "B"))
    week.settle("late-work", word)
    assert week.upload()["9"] == score


def test_a_grade_is_held_while_its_extension_runs(week):
    now = datetime.now(UTC)
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    with open_record(week.keys) as record:
        record.add(Sitting("exam", deadline=now - timedelta(days=2)))
        record.add(Extension("B", now + timedelta(days=1)))
        assert_held(week, ("still-open", "B"))
        record.add(Extension("B", now - timedelta(days=1)))
    assert week.upload() == FULL


def test_a_group_that_leaves_the_roster_is_held_though_nobody_is_missing(week):
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    write_csv(week.folder / "roster.csv", ROSTER[:-1])
    week.build(EXAM)
    assert_held(week, ("left-roster", "C"))


@pytest.mark.parametrize("change", ["the folder is moved", "the file is renamed", "both"])
def test_a_correction_that_was_not_built_is_found(answered, tmp_path_factory, change):
    exam, out = answered.folder / "exam.toml", answered.out
    exam.write_text(exam.read_text(encoding="utf-8").replace("2 * x", "4 * x"), encoding="utf-8")
    if change != "the folder is moved":
        exam = exam.rename(exam.with_name("final version.toml"))
    if change != "the file is renamed":
        out = shutil.move(out, tmp_path_factory.mktemp("archive") / "out")
    assert [hold.kind for hold in reliexam.status(out).holds] == ["exam-file"]
    exam.unlink()
    assert "The exam file cannot be found" in run("status", out).stdout
    assert "The exam file cannot be found" in reliexam.export(out, "moodle-grades", out / "up.csv").warnings[0]


@pytest.fixture
def mistyped(tmp_path):
    """The key of 1a is wrong. A and B have answered rightly, and C as the key has it."""
    answers = right(Course(tmp_path, own(DOUBLE, TRIPLE)), "AB")
    shutil.rmtree(tmp_path / "out")
    course = Course(tmp_path, own(MISTYPED, TRIPLE))
    course.grade(course.hand_in("answers.csv", answers | right(course, "C")))
    return course


def test_a_key_that_is_corrected_on_purpose_raises_no_hold(mistyped):
    mistyped.type_in("A", "1b", "5")
    mistyped.build(own(DOUBLE, TRIPLE))
    assert mistyped.upload() == {"007": 9, "008": 9, "9": 10, "10": 6}


def test_a_corrected_key_of_a_fixed_question_is_no_earlier_paper(tmp_path):
    week = Course(tmp_path, '[[problem]]\ntext = "How many?"\nanswer = 12\n')
    week.grade(week.hand_in("answers.csv", {"A": {"1a": "12"}, "B": {"1a": "21"}}))
    week.build('[[problem]]\ntext = "How many?"\nanswer = 21\n')
    assert week.holds() == []


def test_an_old_exam_file_that_undoes_a_correction_is_held_until_the_new_one_is_built(mistyped):
    mistyped.build(own(DOUBLE, TRIPLE))
    write_csv(mistyped.folder / "roster.csv", [*ROSTER, ["Di", "11", "D"]])
    mistyped.build(own(MISTYPED, TRIPLE))
    assert_held(mistyped, ("reverted", "A", "B", "C", "D"))
    mistyped.build(own(DOUBLE, TRIPLE))
    assert mistyped.upload()["9"] == 10


def test_going_back_while_the_exam_is_drafted_is_no_hold(tmp_path):
    week = Course(tmp_path, own(DOUBLE))
    week.build(own(MISTYPED))
    week.build(own(DOUBLE))
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    assert week.upload() == everyone(4)


@pytest.mark.parametrize("is_graded_first", [True, False])
@pytest.mark.parametrize(("typed", "score"), [("clear", 10), ("2", 8)])
def test_a_hand_mark_is_held_when_a_corrected_key_makes_its_answer_right(mistyped, is_graded_first, typed, score):
    mistyped.type_in("B", "1a", "2")
    if is_graded_first:
        mistyped.grade()
    mistyped.build(own(DOUBLE, TRIPLE))
    assert_held(mistyped, ("changed-answer", "B"))
    mistyped.grade()
    mistyped.type_in("B", "1a", typed)
    assert mistyped.upload()["9"] == score


def test_a_hand_mark_of_release_2_is_held_likewise(mistyped, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("reliexam.intake.review_sheet.hand_marks._Marks._grounds", lambda *_: None)
        mistyped.type_in("B", "1a", "2")
        mistyped.grade()
    mistyped.build(own(DOUBLE, TRIPLE))
    assert_held(mistyped, ("changed-answer", "B"))


def test_a_hand_mark_is_held_when_the_class_is_given_the_part_and_can_be_kept_at_the_desk(mistyped, desk):
    marker: Marker = desk(mistyped)
    mistyped.type_in("B", "1a", "2")
    mistyped.grade()
    mistyped.type_in("*", "1a", "100%")
    assert_held(mistyped, ("changed-answer", "B"))
    marker.get("/desk/")
    marker.open("p.part1", "B")
    marker.press("K Keep")
    assert mistyped.upload() == everyone(10) | {"9": 8}


def test_a_hand_mark_that_is_typed_with_the_mark_for_the_class_is_no_hold(mistyped):
    edits = {"Group": "B", "Part": "1a", "Score": "0"}, {"Group": "*", "Part": "1a", "Score": "100%"}
    mistyped.save(mistyped.edited(*edits))
    assert mistyped.upload() == everyone(10) | {"9": 6}


@pytest.mark.parametrize("is_read_first", [True, False])
def test_answers_can_be_marked_on_the_papers_from_before_a_redraw(week, is_read_first):
    answers = week.hand_in("answers.csv", right(week, "AB"))
    if is_read_first:
        week.grade(answers)
    week.build(EXAM, seed="another", redraw=True)
    week.grade([answers, week.hand_in("late.csv", right(week, "C"))])
    assert_held(week, ("redrawn", "A", "B"))
    week.settle("redrawn", "earlier")
    assert week.upload() == FULL


def test_answers_can_be_read_by_the_labels_from_before_a_reordering(tmp_path):
    week = Course(tmp_path, own(DOUBLE, TRIPLE))
    answers = week.hand_in("answers.csv", right(week, "ABC"))
    week.build(own(TRIPLE, DOUBLE))
    week.grade(answers)
    week.settle("redrawn", "earlier")
    assert week.upload() == everyone(10)


def test_earlier_does_not_settle_a_hold_if_no_earlier_paper_is_left(week):
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    week.build(EXAM, seed="another", redraw=True)
    (week.out / "answer_keys/backups/keys-1.json").unlink()
    assert "cannot be marked on an earlier paper" in week.settle("redrawn", "earlier").holds[0].cause


def test_no_remedy_has_anybody_copy_keys_or_withdraw_and_add_one_file():
    from reliexam.scripts.holds import hold_kinds

    assert [each.name for each in hold_kinds() if re.search(r"keys\b.*json|--add --withdraw", each.remedy)] == []


def test_work_that_was_only_handed_in_on_the_web_can_be_exported(week):
    week.on_the_web("B", week.right("B"))
    assert week.upload()["9"] == 8


def test_an_export_writes_nothing_to_a_folder_that_is_read_only(week, monkeypatch):
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    (week.out / ".reliexam.lock").unlink(missing_ok=True)
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # An administrator may write anywhere.
    before = {path: path.stat().st_mtime_ns for path in (week.out, *week.out.rglob("*"))}
    assert week.upload() == FULL
    assert {path: path.stat().st_mtime_ns for path in (week.out, *week.out.rglob("*"))} == before


@pytest.mark.parametrize("cells", [{"A": "Total", "H": "=SUM(H8:H9)"}, {"G": 8, "H": 3}, {"C": "Total", "H": 3}])
def test_a_row_of_totals_in_the_review_sheet_is_passed_over(week, cells):
    week.grade(week.hand_in("answers.csv", right(week, "ABC")))
    book = openpyxl.load_workbook(week.sheet)
    page = book["Review"]
    page["A8"], page["C8"], page["H8"] = "B", "1b", 3
    for column, value in cells.items():
        page[f"{column}12"] = value
    book.save(week.sheet)
    assert week.upload() == FULL | {"9": 7}


def test_a_correction_that_was_saved_beside_the_exam_file_is_held_and_an_old_version_is_not(mistyped):
    exam, later = mistyped.folder / "exam.toml", datetime.now(UTC).timestamp() + 60
    old, other = exam.read_text(encoding="utf-8"), mistyped.folder / "exam 2.toml"
    other.write_text(old.replace("20 * x", "2 * x"), encoding="utf-8")
    os.utime(other, (later, later))
    assert_held(mistyped, ("exam-file", "A", "B", "C"))
    mistyped.build(own(DOUBLE, TRIPLE))
    other.write_text(old, encoding="utf-8")
    os.utime(other, (later, later))
    assert mistyped.holds() == []


def test_two_keys_that_change_places_do_not_take_the_answers_with_them(answered):
    reworded = (DOUBLE.replace("it.", "x.").replace("2 *", "3 *"), TRIPLE.replace("it.", "x.").replace("3 *", "2 *"))
    with pytest.raises(InputError, match="part 1 is another question"):
        answered.build(own(*reworded, PICK))


def test_a_file_with_a_label_that_is_gone_is_read_by_the_labels_of_its_paper(tmp_path):
    week = Course(tmp_path, own(DOUBLE, TRIPLE, PICK))
    late = week.hand_in("late.csv", right(week, "C"))
    week.grade(week.hand_in("answers.csv", right(week, "AB")))
    week.type_in("*", "1a", "void")
    week.build(own(TRIPLE, PICK))
    for _ in range(2):
        week.grade(late, add=True)
        assert week.upload() == everyone(7)


def test_a_file_that_was_saved_before_a_hand_in_does_not_replace_it(week):
    mail, yesterday = week.hand_in("mail.csv", {"B": week.right("B") | WRONG}), datetime.now(UTC) - timedelta(days=1)
    os.utime(mail, (yesterday.timestamp(),) * 2)
    week.on_the_web("B", week.right("B"))
    week.grade(mail)
    assert_held(week, ("order", "B"))


def test_a_withdrawn_file_stays_so_when_its_folder_is_named_again(week):
    week.grade(folder := week.hand_in("in/all.csv", right(week, "AC") | {"B": week.right("B") | WRONG}).parent)
    week.grade((fix := week.hand_in("in/fix.csv", right(week, "B"))).parent)
    week.grade(withdraw=fix)
    fix = fix.rename(fix.with_name("refused.csv"))
    assert "stays withdrawn" in week.grade(folder).warnings[0]
    assert week.upload()["9"] == 6
    week.grade(fix, add=True)
    assert week.upload() == FULL


@pytest.mark.parametrize(("typed", "score"), [("clear", 6), ("100%", 10)])
def test_a_mark_for_the_class_is_held_when_its_key_is_corrected(mistyped, typed, score):
    mistyped.type_in("*", "1a", "100%")
    mistyped.build(own(DOUBLE, TRIPLE))
    assert_held(mistyped, ("changed-answer", "A", "B", "C"))
    mistyped.grade()
    mistyped.type_in("*", "1a", typed)
    assert mistyped.upload()["10"] == score


def test_a_file_for_the_labels_from_before_two_parts_changed_places_is_held_though_most_is_right(tmp_path):
    more = [DOUBLE.replace("Double", f"{n} times").replace("2 *", f"{n} *") for n in (5, 7, 11)]
    week = Course(tmp_path, own(DOUBLE, TRIPLE, *more))
    answers = week.hand_in("answers.csv", right(week, "ABC"))
    week.build(own(TRIPLE, DOUBLE, *more))
    week.grade(answers)
    week.settle("redrawn", "earlier")
    assert week.upload() == everyone(22)


def test_an_answer_that_was_read_twice_does_not_replace_itself(week):
    answers = week.hand_in("answers.csv", right(week, "ABC"))
    week.grade([answers, shutil.copy(answers, week.folder / "again.csv")])
    write_csv(week.folder / "roster.csv", ROSTER[:-1])
    week.build(EXAM)
    assert_held(week, ("left-roster", "C"))
