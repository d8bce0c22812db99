import pytest
from scipy.stats import chi2, gamma, lomax

import reliexam
from reliexam.solvers.probability import chi_square_quantile


@pytest.mark.parametrize("degrees", [0.02, 0.6, 1.0, 2.5, 7.0, 33.3, 4000.5])
@pytest.mark.parametrize("area", [0.01, 0.5, 0.9, 0.9999])
def test_degrees_of_freedom_need_not_be_whole(degrees, area):
    assert chi_square_quantile(area, degrees) == pytest.approx(chi2.ppf(area, degrees), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("shape", "prior_time", "failures"), [(0.5, 0, 0), (0.001, 1, 0), (1.37, 800, 0), (2.2, 900, 4), (3, 700, 5000)]
)
def test_vague_priors_no_failures_and_many_agree_with_scipy(shape, prior_time, failures):
    given = {"prior_shape": shape, "prior_time": prior_time, "failures": failures, "total_time": 5000}
    solved = reliexam.solve("bayes-rate", given | {"confidence": 0.95, "time": 10})
    a, b = shape + failures, prior_time + 5000
    wanted = [a, b, gamma.mean(a, scale=1 / b), gamma.ppf(0.95, a, scale=1 / b), lomax.sf(10, a, scale=b)]
    assert list(solved.answers.values()) == pytest.approx(wanted, rel=1e-8, abs=0)
    assert "Answer:" in solved.text


@pytest.mark.parametrize("pins", [{"time": 3}, {"prior_time": 0}, {"prior_time": 12}, {"total_time": 4e9}])
def test_one_pin_draws_the_rest_to_suit(pins):
    assert 0.01 < reliexam.solve("bayes-rate", pins).answers["reliability"] < 0.9
