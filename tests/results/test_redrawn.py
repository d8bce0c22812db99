import shutil

import openpyxl
import pytest

import reliexam
from tests.results.course import BURN_IN, SECOND, Course

DIAGRAM = '[[problem]]\ntype = "block-diagram"\nparts = ["minimal_paths", "path_diagram"]\n'


def said(result):
    return "\n".join(result.warnings)


def marked_by_hand(course, label):
    course.grade(course.hand_in("answers.csv", {"A": course.right("A")}))
    course.type_in("A", label, "1")
    return course.grade()


def test_a_redraw_holds_the_grades_and_the_old_keys_bring_every_mark_back(graded):
    graded.type_in("A", "1d", "3")
    before = graded.grade()
    graded.build(BURN_IN, seed="another", redraw=True)
    after = graded.grade()
    assert {("redrawn", "A", "B"), ("changed-answer", "A")} <= set(graded.holds())
    assert (after.groups["A"].parts["1d"].score, after.to_review) == (3, before.to_review + 1)

    shutil.copy(graded.out / "answer_keys/backups/keys-1.json", graded.out / "answer_keys/keys.json")
    graded.build(BURN_IN)
    restored = graded.grade()
    assert (restored.groups, restored.warnings) == (before.groups, before.warnings)


def test_a_bare_table_that_arrives_after_a_redraw_is_known_by_the_keys_that_it_fits(course):
    old = {group: course.right(group) for group in "AC"}
    for seed in ("second", "third"):
        course.build(BURN_IN, seed=seed, redraw=True)
        course.build(BURN_IN.replace("12", "20"), seed=seed)
    result = course.grade(course.hand_in("answers.csv", old | {"B": course.right("B")}))
    assert course.holds() == [("redrawn", "A", "C")]
    assert "fit an earlier build" in said(result)


def test_a_bare_table_for_papers_whose_problems_were_since_reordered_is_read_by_their_labels(tmp_path):
    course = Course(tmp_path, BURN_IN + SECOND)
    old = course.right("A")
    course.build(SECOND + BURN_IN)
    graded = course.grade(course.hand_in("answers.csv", {"A": old}))
    assert (graded.holds, graded.groups["A"].score) == ((), 13)
    assert "read by the labels of that build" in said(graded)


@pytest.mark.parametrize(("name", "cell"), [("handouts/A.xlsx", "C5"), ("class-answers.xlsx", "B4")])
def test_an_answer_sheet_says_which_papers_it_is_for_even_if_all_its_answers_are_wrong(course, name, cell):
    reliexam.build(course.folder / "exam.toml", course.out, roster=course.folder / "roster.csv", formats=["html"])
    book = openpyxl.load_workbook(course.out / name)
    book.active[cell] = "0.123"
    book.save(course.folder / "filled.xlsx")
    course.build(BURN_IN, seed="another", redraw=True)
    course.grade(course.folder / "filled.xlsx")
    assert course.holds() == [("redrawn", "A")]
    assert course.settle("redrawn", "ok").holds == ()


def test_only_the_rows_that_were_edited_are_taken_to_answer_the_new_papers(course):
    course.grade(course.hand_in("answers.csv", {"A": {"1a": "0.123"}, "B": {"1a": "0.321"}}))
    course.build(BURN_IN, seed="another", redraw=True)
    course.grade(course.hand_in("answers.csv", {"A": {"1a": "0.123"}, "B": course.right("B")}))
    assert course.holds() == [("redrawn", "A")]


def test_answers_to_a_problem_that_another_has_replaced_are_held(graded):
    graded.build(BURN_IN.replace('id = "burn"', 'id = "other"'), redraw=True)
    assert ("redrawn", "A", "B") in graded.holds()


def test_a_redraw_is_noticed_in_a_problem_with_no_numbers(tmp_path):
    course = Course(tmp_path, DIAGRAM)
    marked_by_hand(course, "1b")
    course.build(DIAGRAM, seed="another", redraw=True)
    assert {("redrawn", "A"), ("changed-answer", "A")} <= set(course.holds())


def test_asking_another_part_is_no_redraw(tmp_path):
    course = Course(tmp_path, DIAGRAM)
    before = marked_by_hand(course, "1b")
    course.build(DIAGRAM.replace('"]', '", "reliability"]'))
    assert (before.holds, course.holds()) == ((), [("added-part", "A")])


def test_a_damaged_backup_of_the_keys_does_not_stop_grading(graded):
    (graded.out / "answer_keys" / "backups" / "keys-9.json").write_bytes(b"{")
    assert graded.grade().groups["A"].score == 8
