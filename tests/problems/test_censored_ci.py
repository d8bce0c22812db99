import itertools
import math

import pytest
from scipy.stats import chi2

import reliexam
from reliexam.errors import InputError
from reliexam.exam.texts import Texts
from reliexam.solvers.probability import chi_square_quantile
from tests.problems.second_methods.censored_ci import expected
from tests.support import exam_of, marks, posed

DATA = [{"times": [90, 15, 90, 40]}, {"failures": 4}, {"failures": 4, "test_end": 90}, {"failures": 6}]
NO_FAILURES = [{"failures": 0}, {"times": [], "test_end": 500}]


@pytest.mark.parametrize(
    ("stop", "replacement", "sides", "data"),
    [
        *itertools.product(("failure", "time"), (False, True), (1, 2), DATA),
        *itertools.product(("time",), (False, True), (1, 2), NO_FAILURES),
    ],
)
def test_every_test_plan_agrees_with_scipy(stop, replacement, sides, data):
    solved = reliexam.solve(
        "censored-ci", {"units": 6, "stop": stop, "replacement": replacement, "sides": sides} | data
    )
    wanted = expected(solved.given)
    assert ("rate" in solved.answers) == ("mtbf" in solved.answers) == (data not in NO_FAILURES)
    for part in solved.answers.keys() - {"test_type", "model"}:
        got = solved.answers[part]
        got = [math.inf if end is None else end for end in got] if isinstance(got, list) else got
        assert got == pytest.approx(wanted[part], rel=1e-9)


@pytest.mark.parametrize("degrees", [2, 4, 18, 100, 5000])
@pytest.mark.parametrize("probability", [1e-6, 0.025, 0.5, 0.995, 1 - 1e-6])
def test_chi_square_quantiles_agree_with_scipy(probability, degrees):
    assert chi_square_quantile(probability, degrees) == pytest.approx(chi2.ppf(probability, degrees), rel=1e-7)


def test_a_test_run_until_all_have_failed_is_not_censored():
    assert reliexam.solve("censored-ci", {"times": [3, 9, 20], "units": 3}).answers["test_type"] == "complete"


def test_with_replacement_there_may_be_more_failures_than_units():
    assert reliexam.solve("censored-ci", {"failures": 30, "units": 4, "test_end": 100}).answers["total_time"] == 400


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"times": [1, 2], "failures": 3}, "2 times are listed"),
        ({"failures": 5, "units": 4, "replacement": False}, "too few"),
        ({"failures": 0, "stop": "failure"}, "no failures"),
        ({"times": [1, 20], "test_end": 10}, "before the failure"),
        ({"times": [1, 20], "test_end": 30, "stop": "failure"}, "not the last failure"),
        ({"failures": 5000}, "too many to list"),
    ],
)
def test_contradictions_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        reliexam.solve("censored-ci", given)


@pytest.mark.parametrize(("parts", "is_named"), [(["test_type", "model", "mtbf"], False), (["mtbf"], True)])
def test_the_statement_names_the_model_only_if_it_is_not_asked(parts, is_named):
    exam = exam_of({"type": "censored-ci", "parts": parts})
    statement = Texts(exam, posed(exam)[0]).statement().markdown
    assert ("exponential" in statement) == is_named
    assert "Type I" not in statement


@pytest.mark.parametrize("typed", ["B", "Type II", "type 2", "failure-terminated"])
def test_the_test_type_can_be_typed_in_words(typed):
    exam = exam_of({"type": "censored-ci", "given": {"stop": "failure"}})
    assert marks(exam, {"test_type": typed})["test_type"].status == "correct"


def test_the_wrong_degrees_of_freedom_cost_once():
    given = {"failures": 9, "units": 12, "test_end": 50000, "replacement": True, "confidence": 0.9}
    low, high = chi2.ppf([0.05, 0.95], 18) / (2 * 600_000)
    typed = {"rate_interval": f"[{low:.4g}, {high:.4g}]", "mtbf_interval": f"[{1 / high:.4g}, {1 / low:.4g}]"}
    marked = marks(exam_of({"type": "censored-ci", "given": given}), typed)
    assert (marked["rate_interval"].mistake, marked["mtbf_interval"].status) == ("degrees_swapped", "follow-through")


def test_degrees_of_freedom_at_the_wrong_ends_are_a_known_mistake():
    given = {"failures": 4, "units": 10, "stop": "time", "test_end": 100, "replacement": True, "confidence": 0.9}
    typed = f"[{chi2.ppf(0.05, 10) / 2000:.4g}, {chi2.ppf(0.95, 8) / 2000:.4g}]"
    marked = marks(exam_of({"type": "censored-ci", "given": given}), {"rate_interval": typed})
    assert marked["rate_interval"].mistake == "degrees_at_wrong_ends"
