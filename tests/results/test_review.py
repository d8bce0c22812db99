import pytest
from python_calamine import CalamineWorkbook

from reliexam import InputError
from reliexam.jobs import grade as job
from tests.results.course import BURN_IN, SECOND, Course


def part(course, group="A", label="1d"):
    return course.grade().groups[group].parts[label]


def test_the_sheet_lists_what_needs_a_person(graded):
    assert [(row["Group"], row["Part"]) for row in graded.rows()] == [("B", "1b"), *((g, "1d") for g in "ABC")]
    assert graded.row("B", "1b")["Their answer"] == "see page"
    assert graded.right("B")["1b"] in graded.row("B", "1b")["Key or rubric"]
    assert graded.row("A", "1d")["Key or rubric"]


def test_each_group_has_its_own_model_answer_in_plain_text(tmp_path):
    course = Course(tmp_path, '[[problem]]\ntype = "markov-repair"\nparts = ["diagram"]\n')
    course.grade()
    _, *models = CalamineWorkbook.from_path(course.sheet).get_sheet_by_name("Model answers").to_python()
    assert [row[:2] for row in models] == [[group, "1a"] for group in "ABC"]
    assert all("Transitions: 1 to 2" in row[2] and "\\" not in row[2] for row in models)


@pytest.mark.parametrize(
    ("typed", "score"),
    [
        ("2.5", 2.5),
        ("2,5", 2.5),
        (3, 3),
        ("75%", 3),
        ("0", 0),
        ("2.5E+00", 2.5),
        ("３", 3),
        ("2,5 / 4", 2.5),
        ("3 of 4", 3),
    ],
)
def test_a_typed_score_counts_and_the_change_is_told(graded, typed, score):
    graded.type_in("A", "1d", typed, Comment="Show units.")
    result = graded.grade()
    assert result.changes == (f"group A: 8 of 12 (4 pending) → {8 + score} of 12",)
    assert result.groups["A"].parts["1d"].comment == "Show units."
    assert (result.to_review, graded.grade().changes) == (3, ())


def test_one_student_can_be_overridden_and_cleared(graded):
    graded.save(graded.edited({"Student": "7", "Part": "1a", "Score": "1"}))
    assert graded.grade().changes == ("Ann (007, group A): 8 of 12 (4 pending) → 7 of 12 (4 pending)",)
    assert [graded.grades()[name]["score"] for name in ("Ann", "Abe")] == ["7", "8"]
    graded.type_in("A", "1a", "clear", Student="007")
    assert graded.grade().changes == ("Ann (007, group A): 7 of 12 (4 pending) → 8 of 12 (4 pending)",)


def test_a_void_part_leaves_every_total_and_comes_back_with_its_hand_marks(graded):
    graded.save(graded.edited({"Group": "A", "Part": "1d", "Score": 3}, {"Group": "*", "Part": "1d", "Score": "Void"}))
    assert [(g.score, g.out_of, g.pending) for g in graded.grade().groups.values()] == [(8, 8, 0), (4, 8, 0), (0, 8, 0)]
    assert graded.grades()["Ann"]["1d"] == "void"
    graded.type_in("*", "1d", "clear")
    assert part(graded).score == 3


def test_marks_for_everyone_skip_the_absent_but_a_hand_mark_shows_presence(graded):
    graded.type_in("all", "burn.burn_in_time", "100%")
    assert [(g.score, g.submitted) for g in graded.grade().groups.values()] == [(8, True), (8, True), (0, False)]
    graded.type_in("C", "1d", "1")
    assert graded.grade().groups["C"].score == 5


@pytest.mark.parametrize(
    "accident",
    [
        lambda course: course.sheet.unlink(),
        lambda course: course.sheet.write_bytes(b""),
        lambda course: course.sheet.write_bytes(course.sheet.read_bytes()[:2000]),
        lambda course: course.save(course.rows()[::-1]),
        lambda course: course.save([]),
        lambda course: course.type_in("A", "1d", "", Comment=""),
        lambda course: course.save([row | {"Reference": ""} for row in course.rows()]),
    ],
    ids=["deleted", "emptied", "half saved", "sorted", "rows deleted", "cells emptied", "references lost"],
)
def test_no_accident_to_the_sheet_loses_a_mark(graded, accident):
    graded.type_in("A", "1d", "3", Comment="Good.")
    graded.grade()
    accident(graded)
    assert (part(graded).score, part(graded).comment, graded.row("A", "1d")["Score"]) == (3, "Good.", "3")


def test_a_csv_copy_is_read_but_never_undoes_a_later_decision(graded):
    copy = graded.edited({"Group": "A", "Part": "1d", "Score": "1"})
    graded.save(copy, "review.csv")
    assert part(graded).score == 1
    graded.type_in("A", "1d", "2")
    assert part(graded).score == 2
    copy[0]["Score"] = "4"
    graded.save(copy, "review.csv")
    assert (part(graded).score, part(graded, "B", "1b").score) == (2, 4)


def test_a_score_that_is_changed_back_in_a_sheet_that_stayed_open_is_held(graded):
    """It cannot be told from an old copy that was saved over the sheet."""
    graded.type_in("A", "1d", "3")
    graded.grade()
    window = graded.rows()
    for score in (4, 3):
        window[1]["Score"] = str(score)
        graded.save(window)
        assert part(graded).score == 4
    assert ("conflict", "A") in graded.holds()
    graded.type_in("A", "1d", "3")
    assert part(graded).score == 3
    assert ("conflict", "A") not in graded.holds()


def test_a_copied_row_marks_the_part_that_it_now_names(graded):
    graded.save([*graded.rows(), graded.row("A", "1d") | {"Part": "1a", "Score": "1"}])
    assert (part(graded, "A", "1a").score, part(graded).score) == (1, None)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"Score": "5"}, "cell H3: 5 is more than the 4"),
        ({"Score": "-1"}, "cell H3: '-1' is not a score"),
        ({"Score": "nan"}, "cell H3: 'nan' is not a score"),
        ({"Group": "Z"}, "cell A6: there is no group 'Z'"),
        ({"Group": ""}, "cell A6: there is no group ''"),
        ({"Part": "9z"}, "cell C6: there is no part '9z'"),
        ({"Student": "Bea"}, "cell B6: that group has no 'Bea'"),
    ],
)
def test_a_bad_cell_is_named_and_the_sheet_is_left_alone(graded, edit, message):
    graded.save(graded.edited({"Group": "A", "Part": "1d", "Score": "1"} | edit))
    before = graded.sheet.read_bytes()
    with pytest.raises(InputError, match=message):
        graded.grade()
    assert graded.sheet.read_bytes() == before


def test_an_unquoted_decimal_comma_does_not_cut_a_score_short(graded):
    (graded.results / "review.csv").write_text("Group,Part,Score\nA,1d,2,5\n", encoding="utf-8")
    with pytest.raises(InputError, match="row 2 has more cells"):
        graded.grade()


def test_a_damaged_copy_is_explained_and_once_repaired_undoes_no_later_decision(graded):
    copy, text = graded.results / "review.csv", "Group,Part,Score\nA,1d,1\n"
    copy.write_text(text, encoding="utf-8")
    graded.grade()
    copy.write_text(text + 'B,1d,"2\n', encoding="utf-8")
    graded.type_in("A", "1d", "3")
    assert any("review.csv, line 3: a quotation mark" in each for each in graded.grade().warnings)
    copy.write_text(text + "B,1d,2\n", encoding="utf-8")
    assert (part(graded).score, part(graded, "B").score) == (3, 2)


def test_a_name_matches_however_its_accents_are_encoded(tmp_path):
    course = Course(tmp_path, roster=[["name", "group"], ["Zo\u00eb", "A"]])
    course.save([{"Student": "Zoe\u0308", "Part": "1d", "Score": "3"}])
    assert course.grade().students[0].score == 3


def test_two_scores_for_one_part_are_refused(graded):
    graded.save(graded.edited({"Group": "A", "Part": "1d", "Score": "1"}), "review.csv")
    graded.type_in("A", "1d", "2")
    with pytest.raises(InputError, match=r"review\.csv, cell H3 gives another score"):
        graded.grade()


def test_a_label_that_has_changed_its_meaning_is_refused_unless_it_was_typed_before_the_build(graded):
    graded.type_in("A", "1a", "1")
    graded.build(SECOND + BURN_IN)

    graded.type_in("B", "1a", "1")
    with pytest.raises(InputError, match=r"1a was burn\.reliability and is now second\.reliability"):
        graded.grade()
    graded.sheet.unlink()
    assert graded.grade().groups["A"].parts["2a"].score == 1


def test_a_hand_mark_keeps_its_share_when_points_change(graded):
    graded.type_in("A", "1d", "3")
    graded.build(BURN_IN.replace("working = 4", "working = 2"))
    assert part(graded).score == 1.5


def test_a_mark_whose_answer_has_changed_is_pointed_out_until_it_is_confirmed(graded):
    graded.type_in("B", "1b", "1")
    late = graded.hand_in("late.csv", {"B": graded.right("B")})
    for result in (graded.grade(late), graded.grade()):
        assert result.groups["B"].parts["1b"].score == 1
        assert any("has changed since it was marked by hand: 1b of group B" in each for each in result.warnings)
    graded.type_in("B", "1b", "1")
    assert not any("has changed" in each for each in graded.grade().warnings)


def test_a_sheet_that_is_saved_during_grading_is_not_overwritten(graded, monkeypatch):
    gradebook = job.gradebook
    with monkeypatch.context() as patch:
        patch.setattr(job, "gradebook", lambda *rest: graded.type_in("A", "1d", "3") or gradebook(*rest))
        assert any("saved during grading" in each for each in graded.grade().warnings)
    assert part(graded).score == 3


def test_withheld_follow_through_is_listed_with_the_credit_at_stake(tmp_path):
    course = Course(tmp_path, '[[problem]]\ntype = "lognormal-percentiles"\n')
    course.grade(course.hand_in("answers.csv", {"A": course.right("B")}))
    rows = course.rows()
    assert rows
    assert all(f"key of group B. Type {row['Out of']} to give" in row["Why"] for row in rows)
