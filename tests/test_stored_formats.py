"""Data that a release wrote must open, whole, in every later one. Never regenerate these files."""

import json
import shutil

import pytest

import reliexam
from tests.support import DATA


@pytest.fixture
def course(tmp_path):
    """An exam of every type, with answers from a file and from the web app, hand marks, and an unread review sheet."""
    return shutil.copytree(DATA / "format-1", tmp_path / "course")


def assert_graded_the_same(course):
    graded = reliexam.grade(course / "out", feedback=())
    expected = json.loads((course / "expected.json").read_text(encoding="utf-8"))
    assert {s.student.name: [s.score, s.out_of, s.pending] for s in graded.students} == expected["students"]
    for group, grade in graded.groups.items():
        assert {part.name: f"{part.status} {part.score}" for part in grade.parts.values()} == expected["parts"][group]
    assert graded.groups["A"].parts["1a"].comment == "Neat plot"


def test_format_1_grades_the_same(course):
    assert_graded_the_same(course)


def test_format_1_builds_again_with_the_same_variants(course):
    built = reliexam.build(course / "exam.toml", course / "out", roster=course / "roster.csv", formats=["html"])
    assert (built.drawn, built.rendered) == ((), ("A", "B"))
    assert_graded_the_same(course)


@pytest.mark.parametrize("name", ["keys.json", "grading/submissions.json", "grading/hand-marks.json"])
def test_a_newer_format_is_refused(course, name):
    path = course / "out/answer_keys" / name
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format": 99}), encoding="utf-8")
    with pytest.raises(reliexam.InputError, match=r"has format 99, and this reliexam reads up to \d\. Upgrade"):
        reliexam.grade(course / "out")


def test_scans_and_prints_of_format_1_grade_the_same(tmp_path):
    out = shutil.copytree(DATA / "prints-1", tmp_path / "out")
    graded = reliexam.grade(out, feedback=["html"])
    assert graded.holds == () and [(each.student.id, each.score) for each in graded.students] == [
        ("1000", 0),
        ("1001", 10),
    ]
    assert [part.answer for part in graded.groups["1"].parts.values()] == ["0.7482", "228.7", "0.5", "A, C"]
    assert (out / "results/feedback/1001.html").read_text(encoding="utf-8").count('class="scan"') == 3


def test_keys_of_format_3_and_a_record_of_format_2_keep_their_messages(tmp_path):
    course = shutil.copytree(DATA / "format-3", tmp_path / "course")
    (course / "answers.csv").unlink()
    expected = json.loads((course / "expected.json").read_text(encoding="utf-8"))
    graded = reliexam.grade(course / "out", feedback=())
    assert [hold.kind for hold in graded.holds] == [hold["kind"] for hold in expected["holds"]]
    for group in expected["groups"]:
        parts = graded.groups[group["group"]].parts
        assert {label: [part.status, part.score] for label, part in parts.items()} == {
            label: [part["status"], part["score"]] for label, part in group["parts"].items()
        }
    assert graded.groups["A"].parts["1a"].message.count("'2-Jan'") == 1
    built = reliexam.build(course / "exam.toml", course / "out", roster=course / "roster.csv", formats=[])
    assert built.drawn == () and "another group has the same data (group B)" in " ".join(built.warnings)


def test_a_merged_record_with_renamed_parts_and_its_review_sheet_open(tmp_path):
    course = shutil.copytree(DATA / "merged-1", tmp_path / "course")
    expected = json.loads((course / "expected.json").read_text(encoding="utf-8"))
    reliexam.build(course / "exam.toml", course / "out", roster=course / "roster.csv", formats=[])
    graded = reliexam.grade(course / "out", feedback=())
    scores = {group: {part.name: part.score for part in grade.parts.values()} for group, grade in graded.groups.items()}
    assert {"scores": scores, "holds": [[hold.kind, hold.key] for hold in graded.holds]} == expected
