"""A lecturer's formulas. Expected values are from printed tables, or from closed forms."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliexam.answers import Number
from reliexam.answers.kind import Unreadable
from reliexam.solvers.quadrature import integral
from reliexam.toml_problems.formula import AuthorFormula

VALUES = {"mttf": 1e6, "t": 3.0, "n": 5.0, "lambda": 0.5, "lives": (1.0, 4.0, 2.0), "mean": 2.0, "method": "mle"}


def value(source):
    return AuthorFormula.read(source, VALUES)(VALUES.__getitem__)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("2λt + n(n-1)", 23),
        ("-t^2 + 2**3", -1),
        (r"\frac{t}{\lambda}", 6),
        ("mean(lives) + mean", 7 / 3 + 2),
        ("sd(lives)", math.sqrt(7 / 3)),
        ("sum(lives^2) / product(lives) + count(lives)", 21 / 8 + 3),
        ("count(lives > 1) + median(lives) + min(lives) + item(sort(lives), 3)", 9),
        ("argmax(lives) + sum(filter(lives, lives < 4))", 5),
        ("max(lives, 2)", (2, 4, 2)),
        ("cumsum(lives) - cumproduct(range(1, 3))", (0, 3, 1)),
        ("[1, 2] * t", (3, 6)),
        (["t", 2], (3, 2)),
        ("ceil(0.1 * 30) + floor(0.3 / 0.1)", 6),
        ("round(2.675, 2) + round(-2.5) + abs(-1)", 0.68),
        ("if(t > 3, ln(-1), 7)", 7),
        ("if(1 < t <= 3 and not t == 2 or n != 5, 1, 0)", 1),
        ("if(method == 'mle', 1, 0)", 1),
        ("if(lives > 1, lives, 0)", (0, 4, 2)),
        ("binomial(n, 2) + n! + gamma(0.5)^2", 130 + math.pi),
        ("1 / (1 + exp(1000))", 0),
        ("sum(lambda^k / k!, k, 0, 30)", math.exp(0.5)),
        ("root(exp(-x/mttf) = 0.9, x, 0, 1e9)", -1e6 * math.log(0.9)),
        ("root(t^2 - 2, t, 0, 10)", math.sqrt(2)),
        ("root(integral(exp(-u/mttf), u, 0, x) - 1000, x, 0, 1e7)", -1e6 * math.log1p(-1e-3)),
        ("integral(exp(-x/mttf), x, 0, inf)", 1e6),
        ("integral(0.1 * x^-0.9, x, 0, 2)", 2**0.1),
        ("integral(exp(-(x - 5000)^2 / 200), x, -inf, inf)", math.sqrt(200 * math.pi)),
        ("integral(1 + if(100 < x < 101, 1, 0), x, 0, 1000)", 1001),
        ("count(poisson_cdf(range(0, 100), 2) < 0.95)", 5),
    ],
)
def test_a_formula_has_its_value(source, expected):
    assert value(source) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("source", "in_the_table"),
    [
        ("normal_cdf(1.96)", 0.9750),
        ("normal_quantile(0.05)", -1.645),
        ("chi2_quantile(0.05, 10)", 3.940),
        ("t_quantile(0.975, 9)", 2.262),
        ("f_quantile(0.95, 3, 7)", 4.347),
        ("poisson_cdf(2, 1.5)", 0.8088),
        ("binomial_cdf(2, 10, 0.1)", 0.9298),
    ],
)
def test_the_statistical_functions_agree_with_printed_tables(source, in_the_table):
    assert value(source) == pytest.approx(in_the_table, rel=2e-4)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("1/2t", "two ways"),
        ("e^-lambda*t", "two ways"),
        ("lives[1]", r"item\(lives, 1\)"),
        ("mttf(t)", "not a function"),
        ("max(1,000, t)", "thousands separator"),
        ("mtff / 2", "Did you mean 'mttf'"),
        ("normcdf(1)", "Did you mean 'normal_cdf'"),
        ("5% * t", "as a fraction"),
        ("{{ t }} + 1", "without"),
        ("chi2_quantile(0.9)", r"chi2_quantile\(p, df\)"),
        ("normal_quantile(95)", "between 0 and 1"),
        ("ln(t - 3)", r"ln\(0\) has no value"),
        ("1 / (t - 3)", "divides by zero"),
        ("9^9^9^9", "not a finite number"),
        ("lives + [1, 2]", "lists of 2 and 3"),
        ("argmin([2, 1, 1])", "tied"),
        ("method + method", "text"),
        ("(n + 0.5)!", "whole number"),
        ("root(x^2 + 1, x, 0, 3)", "no root"),
        ("root((x - 1) * (x - 2), x, 0, 3)", "more than one root"),
        ("root(1 / (x - 1.1), x, 0, 3)", "going to infinity"),
        ("integral(mttf, x, 0, 3)", "variable x itself"),
        ("integral(1/x, x, 1, inf)", "does not converge"),
        ("integral(1/(x - 2.2), x, 0, 5)", "does not converge|divides by zero"),
        ("integral(integral(integral(x*y*z, x, 0, 1), y, 0, 1), z, 0, 1)", "too much work"),
    ],
)
def test_what_could_give_a_wrong_key_is_refused(source, cause):
    with pytest.raises(ValueError, match=cause):
        value(source)


@given(st.floats(-3, 7), st.floats(0.3, 12))
def test_the_integral_of_a_weibull_survival_is_its_mean_at_any_scale(power, shape):
    scale = 10**power
    found = integral(lambda t: math.exp(-(min(t / scale, 1e20) ** shape)), 0, math.inf)
    assert found == pytest.approx(scale * math.gamma(1 + 1 / shape), rel=1e-6)


@pytest.mark.parametrize("text", ["root(x - 2, x, 0, 5)", "normal_cdf(1)", "if(1 < 2, 3, 4)", "floor(2.5)"])
def test_a_student_gains_none_of_the_functions(text):
    with pytest.raises(Unreadable):
        Number().read(text)
