"""A slip costs once, chance and copying earn nothing, and an old folder keeps its rules."""

import math
import shutil

import openpyxl
import pytest

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.auditing import students
from reliexam.authoring.engine import value_of
from reliexam.grader.slips.places import Rarity, miscopies
from tests.results.course import Course
from tests.support import DATA, exam_of, marks, plugin, posed

BURN = {"type": "burn-in", "given": {"shape": 0.49, "scale": 133000, "mission": 4600, "target": 0.87}}
DROPPED_ZERO = {"reliability": "0.5519", "burn_in_time": "17310", "fraction_lost": "0.6795"}
LOOKED_UP = {"type": "expected-failures", "given": {"units": 105, "sigma": 1.03, "median": 240000, "test_end": 46000}}


def credits(exam, answers):
    marked = marks(exam, answers)
    return [marked[name].credit for name in answers]


def as_if(exam, figures=4, **pins):
    """The answers of one who had these values."""
    (problem,) = posed(exam)
    world = problem.problem.pin(**pins)
    parts = students.marked_parts([problem])
    return {part.name: students.written(part.kind, value_of(world, part.name), "point", figures) for part in parts}


def test_the_first_part_keeps_the_slip_credit_and_the_feedback_names_the_slip():
    marked = marks(exam_of(BURN), DROPPED_ZERO)
    assert marked["reliability"].message == "Read as 0.5519. Your answers fit η = 13300; the paper says 133000."
    assert [marked[name].status for name in DROPPED_ZERO] == ["slip", "follow-through", "follow-through"]
    assert credits(exam_of(BURN), DROPPED_ZERO) == [0.7, 1, 1]
    assert credits(exam_of(BURN, slip_credit=0.4, follow_through=0.9), DROPPED_ZERO) == [0.4, 0.9, 0.9]
    assert credits(exam_of(BURN, slip_credit=0), DROPPED_ZERO) == [0, 0, 0]


@pytest.mark.parametrize(
    "pins", [{"scale": 313000}, {"scale": 183000}, {"mission": 46000}, {"shape": 0.39}, {"mission": 4060}]
)
def test_each_sort_of_miscopy_is_found(pins):
    exam = exam_of(BURN | {"given": BURN["given"] | {"target": 0.95}})
    assert credits(exam, as_if(exam, **pins)) == [0.7, 1, 1]


def test_a_slip_is_found_where_the_answer_moves_in_steps():
    exam = exam_of({"type": "product-limit"})
    (problem,) = posed(exam)
    marked = marks(exam, as_if(exam, time=problem.problem.time * 10))["reliability"]
    assert "Your answers fit time = " in f"{marked.message} {marked.proposal}"


def test_decimal_hours_taken_for_hours_and_minutes_are_a_slip():
    exam = exam_of({"type": "poisson-arrivals", "given": {"hours": 1.25, "rate_per_minute": 0.079, "count": 4}})
    assert credits(exam, as_if(exam, hours=85 / 60)) == [0.7, 1]


def test_the_miscopies_of_a_number():
    found = miscopies(79.8)
    assert [found[each] for each in (97.8, 78.9, 7.8, 779.8, 798, 7.98)] == [Rarity.COMMON] * 6
    assert (found[29.8], found[749.8]) == (Rarity.WRONG_DIGIT, Rarity.EXTRA_DIGIT)
    assert 79.8 not in found and 12.3 not in found


def test_one_wrong_value_that_has_no_name_lets_the_later_answers_follow_through():
    exam = exam_of({"type": "standby", "given": {"failure_rates": [7.9e-05, 0.00026], "switch": 0.88, "time": 1400}})
    assert credits(exam, as_if(exam, failure_rates=(7.9e-05, 0.000437))) == [0, 1, 1]


def test_a_slip_is_found_beside_a_known_mistake():
    answers = DROPPED_ZERO | {"fraction_lost": "0.3205"}
    assert credits(exam_of(BURN), answers) == [0.7, 1, 0.5]


def test_a_wrong_row_of_the_chi_square_table_is_a_slip():
    given = {"failures": 8, "stop": "failure", "confidence": 0.9}
    exam = exam_of({"type": "censored-ci", "given": given, "parts": ["total_time", "rate_interval", "mtbf_interval"]})
    answers = as_if(exam, chi_squares=(7.962, 24.996))
    assert credits(exam, answers) == [1, 0.7, 1]
    assert "25, a wrong entry of the table" in marks(exam, answers)["rate_interval"].message


def test_a_sign_that_is_wrong_in_just_one_part_is_a_slip():
    exam = exam_of({"type": "lognormal-percentiles", "given": {"probabilities": [0.05, 0.8], "values": [182, 817]}})
    assert credits(exam, {"sigma": "0.6039", "median": f"{182 * math.exp(-1.645 * 0.6039):.4g}"}) == [1, 0.7]


def test_a_wrong_number_in_the_working_is_evidence():
    assert credits(exam_of(BURN), {"reliability": "0.8483"}) == [0]
    assert credits(exam_of(BURN), {"reliability": "exp(-(4600/183000)^0.49) = 0.8483"}) == [0.7]


def test_a_lone_answer_that_is_off_by_a_round_factor_is_only_proposed():
    exam = exam_of({"type": "accelerated-life", "given": {"stress_mttf": 1930}})
    key = posed(exam)[0].part("use_mttf").key.value
    mark = marks(exam, {"use_mttf": f"{key / 10:.5g}"})["use_mttf"]
    assert (mark.credit, mark.is_likely) == (0, True) and "193" in str(mark.proposal)


def test_a_new_type_needs_to_do_nothing(tmp_path):
    members = """
    load = given(Real(above=0), one_of=[372.0])
    @part(Number())
    def root(self): return math.sqrt(self.load)
    @part(Number())
    def log(self): return math.log(self.load)
    """
    exam = exam_of({"type": "mine"}, plugins=[str(plugin(tmp_path, members))])
    assert credits(exam, {"root": f"{math.sqrt(327):.4g}", "log": f"{math.log(327):.4g}"}) == [0.7, 1]


def test_z_at_two_decimals_is_right_with_the_tables_and_a_slip_without():
    answers = {"fraction": "0.0548", "expected": "5.754"}
    assert credits(exam_of(LOOKED_UP, tables=True), answers) == [1, 1]
    assert credits(exam_of(LOOKED_UP), answers) == [0.7, 1]


def test_no_variant_loses_by_looking_z_up_in_the_printed_table():
    exam = exam_of({"type": "expected-failures"}, tables=True)
    for group in map(str, range(60)):
        problem = posed(exam, group)[0].problem
        answers = {"fraction": f"{problem.pin(z=round(problem.z, 2)).fraction:.4g}"}
        assert marks(exam, answers, group)["fraction"].credit == 1


PINNED = """
[[problem]]
id = "burn"
type = "burn-in"
given = { shape = 0.49, scale = 133000, mission = 4600, target = 0.87 }
points = 10
"""


def test_a_match_that_could_be_chance_is_proposed_and_holds_the_grades(tmp_path):
    course = Course(tmp_path, PINNED)
    graded = course.grade(course.hand_in("a.csv", {"A": {"1a": "0.8483"}}))
    assert (graded.groups["A"].score, course.holds()) == (0, [("slip", "A")])
    assert "183000" not in graded.groups["A"].parts["1a"].message
    assert "Type 1.4 to give the credit, or 0" in course.row("A", "1a")["Why"]
    course.type_in("A", "1a", "1.4")
    assert course.upload()["007"] == 1.4


def test_a_near_miss_is_listed_and_holds_nothing(tmp_path):
    course = Course(tmp_path, PINNED)
    course.grade(course.hand_in("a.csv", {"A": course.right("A") | {"1c": "0.061537"}}))
    assert [row[:3] for row in course.page("Near misses")[2:]] == [["A", "", "1c"]]
    assert (course.rows(), course.upload()["007"]) == ([], 8)
    book = openpyxl.load_workbook(course.sheet)
    book["Near misses"]["H3"] = "1"
    book.save(course.sheet)
    assert course.upload()["007"] == 9


def test_another_groups_key_is_no_slip_though_it_differs_by_a_digit(tmp_path):
    course = Course(tmp_path, PINNED.replace("133000", "{ one_of = [133000, 183000, 113000] }"))
    graded = course.grade(course.hand_in("a.csv", {"A": course.right("B"), "B": course.right("B")}))
    assert graded.groups["A"].parts["1a"].score == 0
    assert any("A" in hold.groups for hold in graded.holds)


@pytest.fixture
def released(tmp_path):
    """A folder that release 1.0 built, and a script for it with a dropped zero and a remark."""
    folder = shutil.copytree(DATA / "marking-week-1", tmp_path / "course")
    shutil.rmtree(folder / "out/answer_keys/grading")
    shutil.rmtree(folder / "out/results")
    (folder / "out/web.sqlite").unlink()
    burn, second = Keys.load(folder / "out").posed("A")
    slipped = burn.problem.pin(scale=burn.problem.scale / 10)
    remark = f"{second.problem.reliability:.4g} (at most 1 in 4 fails)"
    text = f"group,1a,1b,2a\nA,{slipped.reliability:.4g},{slipped.burn_in_time:.4g},{remark}\n"
    (folder / "a.csv").write_text(text, encoding="utf-8")
    return folder


def statuses(folder, **options):
    reliexam.build(folder / "exam.toml", folder / "out", roster=folder / "roster.csv", formats=(), **options)
    parts = reliexam.grade(folder / "out", folder / "a.csv", feedback=()).groups["A"].parts
    return [parts[label].status for label in ("1a", "1b", "2a")]


def test_a_released_folder_keeps_its_rules_unless_the_exam_file_sets_slip_credit(released):
    exam, first = released / "exam.toml", ["wrong", "wrong", "unreadable"]
    written = exam.read_text(encoding="utf-8")
    assert statuses(released) == first
    exam.write_text(f"slip_credit = 0.7\n{written}", encoding="utf-8")
    assert [hold.kind for hold in reliexam.status(released / "out").holds][:1] == ["exam-file"]
    assert statuses(released) == ["slip", "follow-through", "correct"]
    exam.write_text(written, encoding="utf-8")
    assert statuses(released) == first


def test_keys_of_format_2_open_with_their_rules(tmp_path):
    folder = shutil.copytree(DATA / "keys-2", tmp_path / "course")
    parts = reliexam.grade(folder / "out", folder / "answers.csv", feedback=()).groups["1"].parts
    assert [part.score for part in parts.values()] == [1.4, 6, 2]


def test_a_small_rate_is_miscopied_as_it_is_keyed_in_too():
    assert miscopies(3.5e-6)[5e-6] is miscopies(3.5e-6)[5.3e-6] is Rarity.COMMON


def test_a_mistake_that_leaves_a_part_without_a_solution_does_not_stop_the_marking(tmp_path):
    members = """
    x = given(Real(), one_of=[7.3])
    y = part(Number())(lambda self: 2 * self.x)
    p = part(Number())(lambda self: self.y + 9.1)
    q = part(Number())(lambda self: math.sqrt(self.y - 9.1))
    r = part(Number())(lambda self: self.y**2)
    halved = mistake(y, "Halved.", credit=0.5)(lambda self: self.x / 2)
    """
    exam = exam_of({"type": "mine"}, folder=tmp_path, plugins=[plugin(tmp_path, members).name])
    marked = marks(exam, {"y": "3.65", "p": "812", "r": "55.5"})
    assert [marked[name].credit for name in "ypr"] == [0.5, 0, 0]
