import random

import lxml.html
import pytest
from pypdf import PdfReader

import reliexam
from reliexam.exam.plan import PartPlan
from reliexam.jobs import demo
from reliexam.results import report
from reliexam.results.grades import Grade, PartGrade
from tests.results.course import Course
from tests.support import marked_class

HOSTILE = ["=cmd()", "<script>alert(1)</script>", '#read("x")', "$x", "]#panic()[", "{{ 7 * 7 }}"]


def text_of(path):
    if path.suffix == ".pdf":
        return " ".join(page.extract_text() for page in PdfReader(path).pages)
    return lxml.html.fromstring(path.read_text(encoding="utf-8")).body.text_content()


@pytest.mark.parametrize("suffix", ["pdf", "html"])
def test_feedback_has_answer_mark_and_comment_and_the_key_only_on_request(course, suffix):
    key = course.right("A")["1b"].split()[0]
    course.grade(course.hand_in("answers.csv", {"A": {"1a": course.right("A")["1a"], "1b": "77777"}}))
    group = {"Group": "A", "Part": "1d", "Score": "3", "Comment": "Tidy."}
    course.save(course.edited(group, group | {"Student": "Ann", "Score": "1", "Comment": "Private."}))
    course.grade(feedback=suffix)
    page = course.results / "feedback" / f"A.{suffix}"
    assert all(words in text_of(page) for words in ("5 / 12", "77777", "That is not right", "Tidy."))
    assert not any(words in text_of(page) for words in (key, "Private."))
    assert list(page.parent.iterdir()) == [page]
    course.grade(feedback=suffix, solutions=True)
    assert key in text_of(page)
    course.grade()
    assert not page.exists()


def test_hostile_text_stays_text_everywhere(tmp_path):
    course = Course(tmp_path, roster=[["name", "group"], *([f"{text} Jr", text] for text in HOSTILE)])
    course.grade(course.hand_in("answers.csv", {text: {"1a": text + "?", "1d": text} for text in HOSTILE}))
    course.save(course.edited(*({"Group": text, "Part": "1d", "Score": "1", "Comment": text} for text in HOSTILE)))
    result = course.grade(feedback=("pdf", "html"))
    assert [grade.score for grade in result.groups.values()] == [1] * len(HOSTILE)
    for text in HOSTILE:
        assert course.row(text, "1d")["Their answer"] == text
        assert text in text_of(course.results / "report.html")
        for suffix in ("pdf", "html"):
            assert text_of(course.results / "feedback" / f"{course.keys.files[text]}.{suffix}").count(text) >= 5
    assert not any("<script" in path.read_text(encoding="utf-8") for path in course.results.rglob("*.html"))
    assert course.grades()["'=cmd() Jr"]["group"] == "'=cmd()"


def test_difficulty_and_discrimination_agree_with_a_hand_calculation():
    """The part's scores 0, 0, 1, 1, 1 against the rest's 1, 3, 2, 4, 5 give r = 2 / √(1.2 · 10)."""
    grades = [
        Grade(own + rest, 6, 0, True, {"1a": PartGrade("p.a", "wrong", own, 1, "", "", "", False)})
        for own, rest in zip((0, 0, 1, 1, 1), (1, 3, 2, 4, 5), strict=True)
    ]
    summary = report.summarise(PartPlan("a", "1a", "p.a", 1), grades)
    assert (summary.difficulty, summary.discrimination) == pytest.approx((0.6, 2 / 12**0.5))


def test_the_report_finds_shared_errors_among_stray_slips(tmp_path):
    course, rng = Course(tmp_path, roster=[["name"], *([f"g{n}"] for n in range(16))]), random.Random(1)
    submissions = {}
    for number, group in enumerate(course.keys.roster.groups):
        _, time, lost, _ = course.keys.posed(group)[0].parts
        factor = 24 if number < 4 else rng.uniform(2, 20)
        typed = {"1b": f"{time.key.value * factor:.3g}"} if number < 13 else {"1c": f"{1 - lost.key.value:.6g}"}
        submissions[group] = typed
    scripts = {name: each.marks for name, each in marked_class(course.keys, submissions).by_seat.items()}
    patterns = report.wrong_patterns(scripts)
    assert [(each.label, sorted(each.groups)) for each in patterns] == [("1b", ["g0", "g1", "g2", "g3"])]
    assert [(each.label, each.groups) for each in report.common_mistakes(scripts)] == [("1c", 3)]
    course.grade()
    assert "Nothing has been marked" in text_of(course.results / "report.html")
    course.grade(course.hand_in("answers.csv", submissions))
    assert "24 × the key" in text_of(course.results / "report.html")


def test_the_demo_grades_its_class_and_keeps_edits_when_run_again(tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "CLASS_SIZE", 4)
    (tmp_path / "notes.txt").write_text("mine", encoding="utf-8")
    with pytest.raises(reliexam.InputError, match="already holds other files"):
        reliexam.demo(tmp_path)
    result = reliexam.demo(tmp_path / "demo")
    assert [each.submitted for each in result.students] == [True, True, True, False]
    assert "unreadable" in {part.status for part in result.students[0].parts.values()}
    (tmp_path / "demo" / "answers.csv").write_text("group,1b\ns1004,1\n", encoding="utf-8")
    students = reliexam.demo(tmp_path / "demo").students
    assert [any(part.answer for part in each.parts.values()) for each in students] == [False, False, False, True]
    assert all(each.submitted and each.pending for each in students), "the others still have drawings to mark"
