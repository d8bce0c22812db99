import pytest

import reliexam
from reliexam.errors import InputError
from tests.problems.second_methods.poisson_arrivals import expected
from tests.support import exam_of, marks


@pytest.mark.parametrize(
    ("rate", "hours", "count"), [(0.05, 1, 0), (3.5, 1, 0), (3, 2, 52), (0.01, 1, 60), (50, 1, 3000)]
)
def test_zero_counts_far_tails_and_large_counts_are_right(rate, hours, count):
    given = {"rate_per_minute": rate, "hours": hours, "count": count}
    assert reliexam.solve("poisson-arrivals", given).answers == pytest.approx(expected(given), rel=1e-9, abs=0)


def test_a_probability_too_small_to_compute_is_refused():
    with pytest.raises(InputError, match="has a probability under"):
        reliexam.solve("poisson-arrivals", {"rate_per_minute": 30, "hours": 2, "count": 0})


def test_a_bare_one_earns_nothing_where_at_most_is_certain():
    exam = exam_of({"type": "poisson-arrivals", "given": {"rate_per_minute": 0.01, "hours": 1, "count": 60}})
    assert marks(exam, {"probability": "1"})["probability"].credit == 0


def test_a_mean_beyond_every_allowed_count_is_blamed_on_the_period_and_the_rate():
    with pytest.raises(InputError, match="hours and the rate give a mean of 6e"):
        reliexam.solve("poisson-arrivals", {"rate_per_minute": 1000, "hours": 100})
