"""Marking on two computers."""

import copy
import shutil

import openpyxl
import pytest

import reliexam
from reliexam import InputError
from reliexam.record.entries import DESK, Decision, LateWork, RubricItem, Scope
from reliexam.record.opening import open_record
from reliexam.record.store import record_backups, record_path
from reliexam.scripts.collecting import scripts_in
from reliexam.tables import write_csv
from tests.results.course import ROSTER, Course
from tests.results.test_weeks import EXAM, FULL, WRONG, assert_held, right
from tests.support import DATA, run


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine").mkdir()
    course = Course(tmp_path / "mine", EXAM)
    course.grade(course.hand_in("answers.csv", right(course, "AB")))
    return course


def copied(course, name="hers"):
    other = copy.copy(course)
    other.move_to(shutil.copytree(course.folder, course.folder.with_name(name)))
    return other


def mark(course, group, part, score, **more):
    course.type_in(group, part, score, **more)
    course.grade()


def in_either_direction(one, other):
    """Both folders, after each has taken in the other, twice. They must then agree."""
    before = copied(one, "before")
    results = []
    for course, source in ((one, other), (other, before), (one, other), (other, one)):
        reliexam.merge(course.out, source.out)
        results.append(([each.score for each in course.grade().students], sorted(course.holds())))
    assert results[1:] == results[:1] * 3
    with open_record(one.keys) as record:
        last = record.last_id
        reliexam.merge(one.out, other.out)
        assert record.last_id == last


def test_marks_and_answers_of_both_count(mine):
    hers = copied(mine)
    mark(mine, "A", "1a", "1")
    mark(hers, "B", "1b", "3", Comment="Show your working.")
    hers.grade(hers.hand_in("late.csv", right(hers, "C")), add=True)
    in_either_direction(mine, hers)
    assert mine.upload() == hers.upload() == {"007": 7, "008": 7, "9": 7, "10": 8}
    assert mine.grade().groups["B"].parts["1b"].comment == "Show your working."


def test_two_marks_for_one_part_are_a_conflict_and_its_end_is_merged_too(mine):
    hers = copied(mine)
    mark(hers, "B", "1b", "3")
    mark(mine, "B", "1b", "1")
    for each in (mine, hers):
        mark(each, "A", "1a", "1")
    in_either_direction(mine, hers)
    assert_held(mine, ("conflict", "B"))
    mark(mine, "B", "1b", "2")
    reliexam.merge(mine.out, hers.out)
    reliexam.merge(hers.out, mine.out)
    assert mine.upload() == hers.upload() == {"007": 7, "008": 7, "9": 6, "10": None}


def test_a_mark_that_only_one_has_changed_is_no_conflict(mine):
    mark(mine, "B", "1b", "1")
    hers = copied(mine)
    mark(hers, "B", "1b", "3")
    in_either_direction(mine, hers)
    assert mine.upload()["9"] == 7


def test_marks_that_she_only_typed_are_taken_in(mine):
    hers = copied(mine)
    hers.type_in("B", "1b", "3")
    assert "Took in 1 decision." in run("merge", mine.out, hers.folder).stdout
    assert mine.upload()["9"] == 7


def test_two_files_of_one_name_both_count(mine):
    hers = copied(mine)
    mine.grade(mine.hand_in("late.csv", {"A": mine.right("A") | WRONG}), add=True)
    hers.grade(hers.hand_in("late.csv", right(hers, "C")), add=True)
    in_either_direction(mine, hers)
    assert mine.upload() == FULL | {"007": 6, "008": 6}


def test_different_answers_that_each_has_read_have_no_order(mine):
    hers = copied(mine)
    mine.grade(mine.hand_in("from Cy.csv", {"C": mine.right("C") | WRONG}), add=True)
    hers.grade(hers.hand_in("late.csv", right(hers, "C")), add=True)
    in_either_direction(mine, hers)
    assert_held(mine, ("order", "C"))


def test_my_old_file_does_not_undo_her_correction_of_it(mine):
    hers = copied(mine)
    hers.grade(hers.hand_in("answers.csv", right(hers, "A") | {"B": hers.right("B") | WRONG}))
    reliexam.merge(mine.out, hers.out)
    mine.grade(mine.folder / "answers.csv")
    assert mine.upload()["9"] == 6


def test_her_word_on_late_work_is_for_hers_and_not_for_mine_of_the_same_number(mine):
    hers = copied(mine)
    for course, group in ((mine, "A"), (hers, "B")):
        with open_record(course.keys) as record:
            record.add(LateWork(group, {"burn.reliability": "0.0123"}, course.keys.editions(group)))
    hers.settle("late-work", "take")
    in_either_direction(mine, hers)
    assert sorted(mine.holds()) == [("late-work", "A"), ("order", "B")]


def test_a_key_that_only_she_has_corrected_is_held_until_it_is_built_here(mine):
    hers = copied(mine)
    hers.build(doubled := EXAM.replace("points = 8", "points = 16"))
    reliexam.merge(hers.out, mine.out)
    reliexam.merge(mine.out, hers.out)
    assert (hers.holds(), mine.holds()) == ([], [("reverted", "A", "B", "C")])
    mine.build(doubled)
    assert mine.upload() == hers.upload()


def test_a_student_who_is_only_on_her_roster_is_held(mine):
    hers = copied(mine)
    write_csv(hers.folder / "roster.csv", [*ROSTER, ["Di", "11", "D"]])
    hers.build(EXAM)
    hers.grade(hers.hand_in("late.csv", right(hers, "D")), add=True)
    reliexam.merge(mine.out, hers.out)
    assert mine.holds() == [("conflict",), ("left-roster", "D")]
    shutil.copy(hers.folder / "roster.csv", mine.folder)
    mine.build(EXAM)
    assert mine.upload()["11"] == 8


def test_what_is_no_copy_is_refused(mine, tmp_path):
    other = Course(tmp_path, EXAM)
    other.build(EXAM, seed="another", redraw=True)
    other.grade()
    loose = shutil.copy(record_path(other.out), tmp_path)
    for path, cause in [
        (other.out, "another exam"),
        (loose, "may be of another exam"),
        (mine.out, "itself"),
        (mine.sheet, "neither a built folder nor a record"),
        (mine.results, "no built folder"),
    ]:
        with pytest.raises(InputError, match=cause):
            reliexam.merge(mine.out, path)


def test_scans_that_she_has_read_give_the_same_grades_here(tmp_path):
    hers = shutil.copytree(DATA / "release-2.0/paper", tmp_path / "hers") / "out"
    mine = shutil.copytree(hers.parent, tmp_path / "mine") / "out"
    for name in ("answer_keys/scans", "answer_keys/backups", "results"):
        shutil.rmtree(mine / name, ignore_errors=True)
    record_path(mine).unlink()
    for _ in range(2):
        reliexam.merge(mine, hers)
    here, there = (reliexam.grade(each, feedback=["html"]) for each in (mine, hers))
    assert (here.students, here.pages) == (there.students, there.pages)


@pytest.mark.parametrize("name", ["review.xlsx", "review from Sam.xlsx"])
def test_the_marks_in_a_sheet_from_her_copy_count_or_conflict(mine, name):
    hers = copied(mine)
    mark(mine, "A", "1a", "1")
    mark(mine, "A", "1c", "1")
    for group, part, score in (("B", "1b", "3"), ("A", "1a", "0"), ("B", "1a", "1")):
        mark(hers, group, part, score)
    book = openpyxl.load_workbook(hers.sheet)
    book["Review"]["A20"], book["Review"]["C20"], book["Review"]["H20"] = "A", "1c", 0
    book.save(mine.results / name)
    assert mine.grade().groups["B"].score == 6
    assert "1a of group A; 1c of group A" in mine.grade().holds[0].cause
    mark(mine, "A", "1a", "2")
    mark(mine, "A", "1c", "2")
    shutil.copy(hers.sheet, mine.results / "again.xlsx")
    assert mine.upload() == {"007": 8, "008": 8, "9": 6, "10": None}


def test_my_marks_are_offered_after_she_has_copied_her_folder_over_mine(mine):
    hers = copied(mine)
    mark(mine, "A", "1a", "1")
    mark(hers, "B", "1b", "3")
    shutil.copytree(hers.out, mine.out, dirs_exist_ok=True)
    for score in "012343":  # Later backups must not push out the one that has them.
        mark(mine, "B", "1b", score)
    assert_held(mine, ("second-record",))
    mine.settle("second-record", "take")
    assert mine.upload() == {"007": 7, "008": 7, "9": 7, "10": None}


def test_a_conflicted_copy_is_held_until_it_is_merged(mine):
    hers = copied(mine)
    conflicted = record_path(mine.out).with_name("record (Sam's conflicted copy).sqlite")
    shutil.copy(record_path(hers.out), conflicted)
    assert mine.holds() == []
    mark(hers, "B", "1b", "3")
    shutil.copy(record_path(hers.out), conflicted)
    assert_held(mine, ("second-record",))
    assert "reliexam merge" in mine.grade().holds[0].remedy
    reliexam.merge(mine.out, conflicted)
    assert mine.upload()["9"] == 7


def test_a_restored_backup_is_offered_what_it_lacks_and_no_marks_are_said_to_be_typed(mine):
    old = record_backups(mine.out).newest().read_bytes()
    mine.grade(mine.hand_in("late.csv", right(mine, "C")), add=True)
    mark(mine, "B", "1b", "3")
    record_path(mine.out).write_bytes(old)
    assert_held(mine, ("second-record",))
    mine.settle("second-record", "take")
    assert mine.upload() == FULL | {"9": 7}


def test_two_readings_of_one_answer_are_a_conflict_until_it_has_a_score(mine):
    hers = copied(mine)
    for course, text in ((mine, "0.0123"), (hers, mine.right("B")["1a"])):
        with open_record(course.keys) as record:
            about = scripts_in(record, course.keys).answer_digest(scope := Scope("burn.reliability", "B"))
            record.add(Decision(scope, "answer", text, course.folder.name, DESK, about=about))
    in_either_direction(mine, hers)
    assert_held(mine, ("conflict", "B"))
    mark(mine, "B", "1a", "2")
    assert mine.upload()["9"] == 8


def test_a_rubric_item_that_both_have_changed_is_held(mine):
    with open_record(mine.keys) as record:
        item = record.add(RubricItem("burn.reliability", "No unit", -0.5, "Ada"))
        record.add(Decision(Scope("burn.reliability", "B"), "score", 0.5, "Ada", DESK, items=(item.id,)))
    hers = copied(mine)
    for course, share in ((mine, -0.25), (hers, -1.0)):
        with open_record(course.keys) as record:
            record.add(RubricItem("burn.reliability", "No unit", share, course.folder.name, item=item.id))
    in_either_direction(mine, hers)
    assert_held(mine, ("conflict",))
    mine.settle("conflict", "ok")
    assert mine.upload()["9"] == 6


@pytest.mark.parametrize("news", ["answers", "key"])
def test_a_sheet_from_a_copy_that_has_more_than_marks_is_held_until_the_copy_is_merged(mine, news):
    hers = copied(mine)
    if news == "key":
        hers.build(EXAM + "tolerance.reliability = 0.02\n")
    hers.grade([hers.hand_in("late.csv", right(hers, "C"))] if news == "answers" else [], add=True)
    shutil.copy(hers.sheet, mine.sheet)
    mine.grade()
    assert_held(mine, ("second-record",))
    reliexam.merge(mine.out, hers.out)
    assert [kind for kind, *_ in mine.holds()] == (["reverted"] if news == "key" else [])


def add_row(path, group, part, score):
    book = openpyxl.load_workbook(path)
    book["Review"]["A20"], book["Review"]["C20"], book["Review"]["H20"] = group, part, score
    book.save(path)


def test_a_row_that_she_adds_is_not_read_by_labels_that_her_sheet_never_had(mine):
    hers = copied(mine)
    mine.build(EXAM.replace('"reliability", "burn_in_time"', '"burn_in_time", "reliability"'))
    mine.grade()
    add_row(hers.sheet, "B", "1a", 1)
    with pytest.raises(InputError, match="was another part when this sheet was written"):
        reliexam.merge(mine.out, hers.out)
    add_row(hers.sheet, "B", "burn.reliability", 1)
    reliexam.merge(mine.out, hers.out)
    assert mine.upload()["9"] == 7


@pytest.mark.parametrize("news", ["answers", "key"])
def test_a_row_that_she_adds_is_held_if_i_have_other_answers_or_another_key(mine, news):
    hers = copied(mine)
    if news == "key":
        mine.build(EXAM + "tolerance.reliability = 0.02\n")
    else:
        mine.grade(mine.hand_in("fix.csv", {"B": WRONG}), add=True)
    add_row(hers.sheet, "B", "1a", 1)
    reliexam.merge(mine.out, hers.out)
    assert_held(mine, ("changed-answer", "B"))


def test_a_file_that_she_has_not_read_is_held(mine):
    mine.grade(mine.hand_in("inbox/A.csv", right(mine, "A")).parent, add=True)
    hers = copied(mine)
    hers.hand_in("inbox/C.csv", right(hers, "C"))
    assert "C.csv has not been read" in reliexam.merge(mine.out, hers.out).holds[0].cause
    hers.grade(hers.folder / "inbox", add=True)
    reliexam.merge(mine.out, hers.out)
    assert mine.upload() == FULL


def test_a_penalty_that_both_have_given_in_different_ways_is_held(mine):
    hers = copied(mine)
    mark(mine, "B", "total", "-2", Comment="Late.")
    mark(hers, "", "total", "-2", Student="Bea", Comment="Late.")
    in_either_direction(mine, hers)
    assert_held(mine, ("conflict",))


def test_a_mark_of_hers_that_i_have_changed_does_not_come_back(mine):
    hers = copied(mine)
    hers.type_in("B", "1b", "3")
    reliexam.merge(mine.out, hers.out)
    mine.grade()
    mark(mine, "B", "1b", "1")
    hers.grade()
    in_either_direction(mine, hers)
    assert mine.upload()["9"] == 5


def test_her_sheet_may_change_a_mark_that_she_has_seen(mine):
    mark(mine, "B", "1b", "1")
    hers = copied(mine)
    mark(hers, "B", "1b", "3")
    shutil.copy(hers.sheet, mine.sheet)
    assert mine.upload()["9"] == 7


def test_a_file_that_she_only_read_again_does_not_rival_my_correction(mine):
    hers = copied(mine)
    mine.grade(mine.hand_in("answers.csv", right(mine, "A") | {"B": mine.right("B") | WRONG}))
    hers.grade(hers.folder / "answers.csv")
    in_either_direction(mine, hers)
    assert mine.upload()["9"] == 6


def test_a_change_of_my_roster_is_held_after_her_whole_course_is_copied_over_mine(mine):
    hers = copied(mine)
    write_csv(mine.folder / "roster.csv", [*ROSTER, ["Ed", "12", "A"]])
    mine.build(EXAM)
    shutil.copytree(hers.folder, mine.folder, dirs_exist_ok=True)
    assert "another roster than is built here, for Ed" in mine.settle("second-record", "take").holds[0].cause
    write_csv(mine.folder / "roster.csv", [*ROSTER, ["Ed", "12", "A"]])
    mine.build(EXAM)
    assert mine.upload()["12"] == 8


def test_a_sheet_from_a_copy_in_which_a_mark_was_cleared_is_held(mine):
    mark(mine, "B", "1b", "1")
    hers = copied(mine)
    mark(hers, "B", "1b", "clear")
    shutil.copy(hers.sheet, mine.results / "from Sam.xlsx")
    assert_held(mine, ("second-record",))
    reliexam.merge(mine.out, hers.out)
    assert mine.upload()["9"] == 8


def test_a_score_that_she_adds_is_not_read_on_a_scale_that_her_sheet_never_had(mine):
    hers = copied(mine)
    mine.build(EXAM.replace("points = 8", "points = 16"))
    add_row(hers.sheet, "B", "1b", 2)
    with pytest.raises(InputError, match="now worth 8, and had other points"):
        reliexam.merge(mine.out, hers.out)
    add_row(hers.sheet, "B", "1b", "50%")
    reliexam.merge(mine.out, hers.out)
    assert mine.upload()["9"] == 12


def test_she_may_correct_her_own_mark_and_send_the_sheet_again(mine):
    hers = copied(mine)
    for score in "13":
        mark(hers, "B", "1b", score)
        shutil.copy(hers.sheet, mine.results / "from Sam.xlsx")
        mine.grade()
    assert mine.upload()["9"] == 7


@pytest.mark.parametrize(("typed", "score"), [("clear", 8), ("1", 5)])
def test_she_may_retype_a_cell_that_a_merge_has_taken_from_her_sheet(mine, typed, score):
    hers = copied(mine)
    hers.type_in("B", "1b", "3")
    reliexam.merge(mine.out, hers.out)
    mark(hers, "B", "1b", typed)
    reliexam.merge(mine.out, hers.out)
    assert mine.upload()["9"] == score


def test_we_may_each_correct_another_row_of_one_file(mine):
    hers = copied(mine)
    for course, group in ((mine, "A"), (hers, "B")):
        course.grade(course.hand_in("answers.csv", right(course, "AB") | {group: course.right(group) | WRONG}))
    in_either_direction(mine, hers)
    assert mine.upload() == {"007": 6, "008": 6, "9": 6, "10": None}


def test_a_file_that_i_have_withdrawn_and_she_has_read_is_held(mine):
    hers = copied(mine)
    for course in (mine, hers):
        course.grade(course.hand_in("wrong.csv", right(course, "C")), add=True)
    mine.grade(withdraw=mine.folder / "wrong.csv")
    in_either_direction(mine, hers)
    assert_held(mine, ("conflict",))
    mine.grade(withdraw=mine.folder / "wrong.csv")
    mine.settle("conflict", "ok")
    assert mine.upload()["10"] is None


def test_my_old_file_is_held_after_her_folder_with_its_correction_is_copied_over_mine(mine):
    hers = copied(mine)
    hers.grade(hers.hand_in("answers.csv", right(hers, "A") | {"B": hers.right("B") | WRONG}))
    shutil.copytree(hers.out, mine.out, dirs_exist_ok=True)
    mine.grade(mine.folder / "answers.csv")
    assert_held(mine, ("left-out", "B"))


def test_a_file_that_only_she_has_goes_on_counting_when_i_name_mine(mine):
    hers = copied(mine)
    hers.grade(hers.hand_in("late.csv", right(hers, "C")), add=True)
    reliexam.merge(mine.out, hers.out)
    mine.grade(mine.folder / "answers.csv")
    assert mine.upload() == FULL
