import json
import math

import pytest

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.answers import Number, Probability
from reliexam.exam.plan import Exam
from reliexam.exam.ranges import target
from reliexam.exam.texts import Texts
from tests.support import exam_file, exam_of, marks, plugin, posed, run

A = '[[problem]]\nid = "a"\ntype = "burn-in"\n'
B = '[[problem]]\nid = "b"\ntype = "burn-in"\n'


def build(folder, problems, groups, name="out"):
    roster = folder / "roster.csv"
    roster.write_text("name,group\n" + "".join(f"Student {g},{g}\n" for g in groups), encoding="utf-8")
    built = reliexam.build(exam_file(folder, problems), folder / name, roster=roster, formats=())
    return Keys.load(built.folder).variants, built.warnings


def test_reordering_problems_or_adding_a_student_changes_nobodys_numbers(tmp_path):
    before, _ = build(tmp_path, A + B, "XY", "before")
    after, _ = build(tmp_path, B + A, "ZYX", "after")
    assert {group: after[group] for group in "XY"} == before
    assert before["X"]["a"].given != before["X"]["b"].given != before["Y"]["b"].given


def test_jobs_and_the_hash_seed_change_nothing(tmp_path):
    exam, _ = reliexam.init(tmp_path)
    for jobs in (1, 2):
        arguments = ("--variants", 3, "--out", tmp_path / str(jobs), "--jobs", jobs)
        assert run("build", exam, *arguments, env={"PYTHONHASHSEED": str(jobs)}).returncode == 0
    files = [path.relative_to(tmp_path / "1") for path in (tmp_path / "1").glob("*/*.*")]
    assert len(files) > 15
    assert [f for f in files if (tmp_path / "1" / f).read_bytes() != (tmp_path / "2" / f).read_bytes()] == []


def test_a_tolerance_or_a_credit_never_redraws(tmp_path):
    plain, _ = build(tmp_path, A, "XYZ", "plain")
    loose, warnings = build(tmp_path, A + "tolerance.fraction_lost = 0.9\ncredit.survivors = 0.1", "XYZ", "loose")
    assert [v["a"].given for v in loose.values()] == [v["a"].given for v in plain.values()]
    ((low, high),) = loose["X"]["a"].parts["fraction_lost"].answer.ranges
    assert high / low == pytest.approx(1.9 / 0.1)
    assert all("1c" in warning for warning in warnings)


def test_narrowed_givens_stay_in_their_range(tmp_path):
    narrowed = "given.shape = { between = [0.3, 0.4], step = 0.05 }\ngiven.mission = { one_of = [700, 900] }"
    variants, _ = build(tmp_path, A + narrowed, map(str, range(30)))
    assert {v["a"].given["shape"] for v in variants.values()} == {0.3, 0.35, 0.4}
    assert {v["a"].given["mission"] for v in variants.values()} == {700, 900}


def test_the_later_group_draws_again_until_the_data_is_used_up(tmp_path):
    few = A + "given = { shape = 0.3, scale = 3750000, mission = 1000, target = { one_of = [0.95, 0.955, 0.96] } }"
    variants, warnings = build(tmp_path, few, "WXYZ")
    assert {variants[group]["a"].given["target"] for group in "WXY"} == {0.95, 0.955, 0.96}
    assert len(warnings) == 1
    assert "same data (group Z)" in warnings[0]


def test_a_mistake_that_pinned_data_cannot_tell_apart_is_a_warning(tmp_path):
    half = 1000 / math.log(2.002) ** (1 / 0.3)  # R is 0.4995, so F is within 0.5% of it.
    _, warnings = build(tmp_path, A + f"given = {{ shape = 0.3, scale = {half}, mission = 1000, target = 0.6 }}", "X")
    assert any("1a (a.reliability)" in w and "'failure_for_reliability' lands in" in w for w in warnings)


def test_the_base_tolerance_has_no_floor_and_narrows_near_one():
    assert not Number().accepts(0, target(Number(), 5e-9))
    assert target(Number(), 200.0).ranges == ((199, 201),)
    assert target(Probability(), 0.9987).ranges[0] == pytest.approx((0.998635, 0.998765))
    assert Number().accepts(0.3015, target(Number(), 0.3))


def test_the_range_reaches_as_far_as_rounding_an_earlier_answer_does(tmp_path):
    members = """
    x = given(Real(), one_of=[1.0049])
    @part(Number())
    def first(self): return self.x
    @part(Number())
    def cube(self): return self.first**3
    """
    exam = exam_of({"type": "mine"}, plugins=[str(plugin(tmp_path, members))])
    assert marks(exam, {"cube": "1.00"})["cube"].status == "correct"  # 1.5% low, from 1.00³
    assert marks(exam, {"cube": "1.03"})["cube"].credit == 0  # 1.5% high, where no rounding leads


def test_the_range_holds_where_rounded_work_lands_exactly_on_a_half():
    """By hand: T = 1.00e6 and χ² = 26.30 give 1.315e-5, written 1.32e-5, so the MTBF's lower limit is 75800."""
    given = {"units": 20, "test_end": 50160, "stop": "time", "replacement": True, "confidence": 0.9}
    given |= {"failures": 7, "sides": 2}
    exam = exam_of({"type": "censored-ci", "given": given})
    assert posed(exam)[0].part("mtbf_interval").key.ranges[0].holds(75800)


def linked_exam():
    later = {"id": "b", "type": "burn-in", "given": {"scale": {"from": "a.burn_in_time"}}}
    return exam_of({"id": "a", "type": "burn-in"}, later)


@pytest.mark.parametrize("group", "ABCDE")
def test_a_linked_paper_names_the_part_and_a_distant_fallback(group):
    exam = linked_exam()
    first, second = posed(exam, group)
    answer = first.part("burn_in_time").key.value
    statement = Texts(exam, second).statement().markdown
    assert second.problem.scale == answer
    assert "your answer to 1b" in statement
    assert f"use {second.fallback['scale']:g}" in statement
    assert abs(math.log(second.fallback["scale"] / answer)) > 0.12
    assert f"{answer:.4g}" not in statement


def test_problems_that_use_the_same_answer_offer_the_same_fallback(tmp_path):
    exam = Exam.read(reliexam.init(tmp_path, example="final")[0])
    fixed = Exam(exam.file.model_copy(update={"seed": "fixed"}), exam.folder, exam.source)
    for group in "ABC":
        _, board, repair = posed(fixed, group)
        assert board.fallback == repair.fallback


def test_keys_are_strict_json(tmp_path):
    build(tmp_path, '[[problem]]\ntype = "censored-ci"\ngiven.sides = 1', "X")
    text = (tmp_path / "out/answer_keys/keys.json").read_text(encoding="utf-8")
    stored = json.loads(text, parse_constant=pytest.fail)
    assert stored["format"] == 3
