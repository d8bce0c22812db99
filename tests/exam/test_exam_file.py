import pytest

import reliexam
from reliexam.exam.plan import Exam
from tests.support import exam_file, exam_of, marks, run

BURN_IN = '[[problem]]\ntype = "burn-in"\n'
PINNED = BURN_IN + "given = { shape = 0.3, scale = 3750000, mission = 1000, "


@pytest.mark.parametrize(
    ("problems", "expected"),
    [
        ('[[problem]]\ntype = "burnin"', ["problem 1", "Did you mean 'burn-in'?"]),
        (BURN_IN + 'parts = ["reliabilty"]', ["problem 1 (burn-in)", "Did you mean 'reliability'?"]),
        (BURN_IN + 'parts = ["reliability", "reliability"]', ["twice"]),
        (BURN_IN + "given.shpe = 0.3", ["no given 'shpe'", "Did you mean 'shape'?"]),
        (BURN_IN + "given.shape = 1.5", ["given.shape must be a number above 0 and below 1, not 1.5"]),
        (BURN_IN + "given.shape = nan", ["given.shape must be"]),
        (BURN_IN + 'given.shape = "0.3"', ["given.shape must be"]),
        (BURN_IN + "given.shape = { between = [0.5, 0.2] }", ["smaller number first"]),
        (BURN_IN + "given.shape = { between = [0.2, 0.5], step = 0 }", ["step"]),
        (BURN_IN + "given.shape = { betwen = [0.2, 0.5] }", ["Did you mean 'between'?"]),
        (BURN_IN + "given.shape = { one_of = [0.2, 3] }", ["not 3"]),
        (PINNED + "target = 0.5 }", ["given.target is already met"]),
        (PINNED + "target = 0.999999999 }", ["given.target cannot be met"]),
        (BURN_IN + "tolerance.scael = 0.1", ["tolerance", "no part 'scael'"]),
        (BURN_IN + "credit.survivor = 0.1", ["Did you mean 'survivors'?"]),
        (BURN_IN + "credit.survivors = 2", ["credit.survivors"]),
        (BURN_IN + "pionts = 3", ["Did you mean 'points'?"]),
        (BURN_IN + "points = -3", ["points", "greater than 0"]),
        (BURN_IN + "points = 3\nworking = 3", ["working"]),
        (BURN_IN + "tables = true", ["belongs at the top"]),
        (BURN_IN * 2, ["problem 2", "same id"]),
        (BURN_IN + 'given.mission = { from = "b.burn_in_time" }\n' + BURN_IN + 'id = "b"', ["earlier problem"]),
        (BURN_IN + BURN_IN + 'id = "b"\ngiven.mission = { from = "burnin.x" }', ["Did you mean 'burn-in'?"]),
        (
            f'{BURN_IN}parts = ["reliability"]\n{BURN_IN}id = "b"\ngiven.mission.from = "burn-in.burn_in_time"',
            ["does not ask"],
        ),
        (BURN_IN + "points = ", ["not valid TOML", "points ="]),
        (BURN_IN + "id = “a”\n", ["line 5", "straight quotes"]),
        ("", ["no problems"]),
        ('[[problem]]\ntext = "Why?"', ["either an answer, or a rubric"]),
        ('[[problem]]\ntext = "Which?"\nchoices = ["early", "late"]\nanswer = "erly"', ["Did you mean 'early'?"]),
    ],
)
def test_bad_input_names_the_file_the_place_and_the_cause(tmp_path, problems, expected):
    with pytest.raises(reliexam.InputError) as raised:
        reliexam.build(exam_file(tmp_path, problems), tmp_path / "out", variants=1, formats=())
    for words in ["exam.toml", *expected]:
        assert words in str(raised.value)
    assert not (tmp_path / "out" / "answer_keys").exists()


def test_bad_input_exits_2_without_a_traceback(tmp_path):
    exam_file(tmp_path)
    result = run("build", "exma.toml", "--variants", 1, "--out", "out", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == "error: exma.toml does not exist. Did you mean 'exam.toml'?\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_reads_as_a_clean_one(tmp_path, encoding):
    clean = exam_file(tmp_path, top='seed = "s"\ncourse = "Fiabilité générale"\ndate = 2027-05-14')
    saved = tmp_path / "saved.toml"
    saved.write_bytes(clean.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert Exam.read(saved).file == Exam.read(clean).file
    assert Exam.read(saved).file.date == "2027-05-14"


def test_no_break_spaces_around_a_sign_are_spaces(tmp_path):
    assert Exam.read(exam_file(tmp_path, top='\xa0seed\xa0=\xa0"a\xa0b"')).file.seed == "a\xa0b"


def test_a_code_page_that_would_be_a_guess_is_refused(tmp_path):
    path = exam_file(tmp_path, top='seed = "s"\ncourse = "可靠性工程期末考试"')
    path.write_bytes(path.read_text(encoding="utf-8").encode("gbk"))
    with pytest.raises(reliexam.InputError, match="Save it as UTF-8"):
        Exam.read(path)


def test_points_are_shared_by_weight_and_add_up():
    weights = {"reliability": 1, "burn_in_time": 1, "fraction_lost": 1}
    exam = exam_of({"type": "burn-in", "points": 12, "working": 2, "weights": weights})
    assert [(part.label, part.points) for part in exam.parts] == [("1a", 3.34), ("1b", 3.33), ("1c", 3.33), ("1d", 2)]


@pytest.mark.parametrize(
    ("question", "right", "wrong"),
    [
        ({"answer": 8760, "unit": "h"}, "365 days", "8000"),
        ({"answer": -1.5, "tolerance": 0.1}, "-1.6", "1.5"),
        ({"choices": ["Early", "Late"], "answer": "Late"}, "b", "Early"),
        ({"choices": ["One", "Two", "Three"], "answer": ["One", "Three"]}, "A, C", "B"),
    ],
)
def test_a_question_written_in_the_file_is_marked(question, right, wrong):
    exam = exam_of({"text": "What is it?"} | question)
    assert marks(exam, {"answer": right})["answer"].status == "correct"
    assert marks(exam, {"answer": wrong})["answer"].credit == 0


def test_a_question_with_a_rubric_waits_for_a_person():
    mark = marks(exam_of({"text": "Discuss.", "rubric": "- Sense."}), {})["answer"]
    assert (mark.status, mark.score) == ("manual", None)


def test_a_settings_word_may_have_capitals(tmp_path):
    file = Exam.read(exam_file(tmp_path, top='seed = "s"\npaper = "Letter"\ndecimal = "Comma"')).file
    assert (file.paper, file.decimal) == ("letter", "comma")
