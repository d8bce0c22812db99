import pytest
from scipy import stats

import reliexam
from reliexam.errors import InputError
from reliexam.problems._life import FAMILIES
from reliexam.solvers.probability import critical_distance
from tests.problems.second_methods.goodness_of_fit import expected
from tests.support import exam_of, marks

GIVEN = {"times": [95, 210, 260, 410, 470, 640, 905, 1130], "life": "exponential(0.00125)"}


@pytest.mark.parametrize(
    "given",
    [
        *({"family": family} for family in FAMILIES),
        {"units": 30, "significance": 0.01, "in_order": False},
        {"times": [0.4, 0.1, 0.25]},
        GIVEN | {"times": [300, 300, 300, 300, 300, 90]},
        GIVEN | {"life": "weibull(0.8, 400, 230)"},
        GIVEN | {"life": "normal(100, 5)"},
    ],
)
def test_it_agrees_with_scipy(given):
    solved = reliexam.solve("goodness-of-fit", given)
    for part, value in expected(solved.given).items():
        assert solved.answers[part] == (value if part == "verdict" else pytest.approx(value, rel=1e-9, abs=0))
    assert "Answer:" in solved.text


@pytest.mark.parametrize("n", [2, 8, 35, 200])
@pytest.mark.parametrize("significance", [0.2, 0.05, 0.001])
def test_the_critical_value_is_the_exact_one(n, significance):
    assert critical_distance(n, significance) == pytest.approx(stats.kstwo.isf(significance, n), abs=6e-4)


def test_a_pinned_critical_value_decides_and_names_no_level():
    solved = reliexam.solve("goodness-of-fit", GIVEN | {"critical": 0.2})
    assert solved.answers["verdict"] == "yes" and "level" not in solved.text
    assert len(reliexam.solve("goodness-of-fit", {"critical": 0.294}).given["times"]) == 20


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"units": 5}, "8 times are listed"),
        ({"critical": 0.2, "significance": 0.05}, "far from"),
        ({"times": [2, 1], "in_order": True}, "not in order"),
    ],
)
def test_contradictions_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        reliexam.solve("goodness-of-fit", GIVEN | given)


@pytest.mark.parametrize("text", ["no", "B", "do not reject", "not rejected", "No, D < 0.454"])
def test_the_verdict_in_words(text):
    exam = exam_of({"type": "goodness-of-fit", "given": GIVEN})
    assert marks(exam, {"verdict": text})["verdict"].status == "correct"


@pytest.mark.parametrize("times", [GIVEN["times"], GIVEN["times"][::-1]])
def test_a_wrong_verdict_on_right_numbers_earns_nothing(times):
    exam = exam_of({"type": "goodness-of-fit", "given": GIVEN | {"times": times}})
    fitted = ", ".join(f"{share:.4f}" for share in stats.expon(scale=800).cdf(GIVEN["times"]))
    marked = marks(exam, {"fitted": fitted, "distance": "0.2435", "verdict": "yes"})
    assert [marked[part].credit for part in ("fitted", "distance", "verdict")] == [1, 1, 0]
    assert marks(exam, {"verdict": "yes"})["verdict"].credit == 0
    assert marks(exam, {"distance": "0.6", "verdict": "yes"})["verdict"].status == "follow-through"
