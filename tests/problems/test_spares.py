import pytest
from scipy.stats import poisson

import reliexam
from reliexam.errors import InputError
from reliexam.solvers.probability import stock_for
from tests.problems.second_methods.spares import expected
from tests.support import exam_of, posed


@pytest.mark.parametrize("mean", [1e-6, 0.3, 7, 800, 5000])
@pytest.mark.parametrize("confidence", [0.01, 0.5, 0.95, 0.999999])
def test_the_stock_is_the_poisson_quantile(mean, confidence):
    assert stock_for(mean, confidence) == poisson.ppf(confidence, mean)


@pytest.mark.parametrize(("units", "stock"), [(1, 0), (100, 0), (90_000, 930)])
def test_no_stock_no_need_and_a_large_fleet(units, stock):
    given = {"units": units, "failure_rate": 1e-5, "time": 1000, "stock": stock, "confidence": 0.95}
    solved = reliexam.solve("spares", given)
    assert solved.answers == pytest.approx(expected(given))
    assert len(solved.text.splitlines()) < 100


def test_a_demand_that_is_too_large_is_refused():
    with pytest.raises(InputError, match="at most 5000"):
        reliexam.solve("spares", {"units": 40, "failure_rate": 1, "time": 8760})


def test_the_stock_on_the_paper_is_never_the_one_that_is_needed():
    exam = exam_of({"type": "spares"})
    problems = (posed(exam, str(group))[0].problem for group in range(60))
    assert all(problem.stock < problem.needed for problem in problems)
