"""Expected values are textbook closed forms."""

import math
import random

import pytest

from reliexam.expressions import Expr
from reliexam.solvers.lifetimes import FAMILIES, ageing, algebra, life_of, natural_start, parse_formula
from reliexam.solvers.lifetimes.formulas import cumulative_hazard

IHR, DHR = "IHR IHRA", "DHR DHRA"


@pytest.mark.parametrize(
    ("text", "start", "mean", "classes"),
    [
        ("exp(-(t/50)^2)", 0, 25 * math.sqrt(math.pi), IHR),
        ("exp(-(t/3e6)^0.3)", 0, 3e6 * math.gamma(1 + 1 / 0.3), DHR),
        ("exp(-(t/0.002)^40)", 0, 0.002 * math.gamma(1.025), IHR),
        ("exp(-t/30)", 0, 30, "IHR DHR IHRA DHRA"),
        ("exp(-(t - 5)/30)", 5, 35, IHR),
        ("1 - t/10", 0, 5, IHR),
        ("(1 - t/10)^2", 0, 10 / 3, IHR),
        ("(1 - t/8)^2", 0, 8 / 3, IHR),
        ("(1 - t/7)^30", 0, 7 / 31, IHR),
        ("(1 - t/7)^0.2", 0, 7 / 1.2, IHR),
        ("1 - sqrt(t)", 0, 1 / 3, ""),
        ("(20 - t)/15", 5, 12.5, IHR),
        ("(1 + t)exp(-t)", 0, 2, IHR),
        ("0.3exp(-t) + 0.7exp(-t/1000)", 0, 700.3, DHR),
        ("1 - (1 - exp(-t))(1 - exp(-2t))", 0, 7 / 6, "IHRA"),
        ("1 - (1 - exp(-t))^3", 0, 11 / 6, IHR),
        ("1/(1 + t^2)", 0, math.pi / 2, ""),
        ("t^-1.01", 1, 101, ""),
        ("1 - (1 - t^-3)^2", 1, 1.8, ""),
        ("min(1, t^-2)", 0, 2, ""),
        ("1/(1 + t)", 0, math.inf, DHR),
        ("1 - t/(1 + t)", 0, math.inf, DHR),
        ("(1 + t)^-0.5", 0, math.inf, DHR),
        ("1/((1 + t)(1 + ln(1 + t)))", 0, math.inf, DHR),
    ],
)
def test_a_formula_has_its_known_start_mean_and_classes(text, start, mean, classes):
    assert natural_start(text) == start
    life = life_of(text, start)
    assert life.mean == pytest.approx(mean, rel=1e-7)
    assert ageing.classes_of(*ageing.trends(life)) == tuple(classes.split())


@pytest.mark.parametrize(
    ("text", "start", "cause"),
    [
        ("t^-3", 0, "must be 1 at t = 0"),
        ("exp(-t)", 2, "must be 1 at t = 2"),
        ("exp(t)", 0, "must fall steadily"),
        ("1 - t + t^2", 0, "must fall steadily"),
        ("0.5 + 0.5sqrt(1 - t)", 0, "must fall steadily"),
        ("0.5 + 0.5exp(-t)", 0, "must fall to 0"),
        ("exp(-x)", 0, "cannot be read"),
        ("exp(-t)" + "*1" * 200, 0, "more than 100"),
    ],
)
def test_what_is_no_survival_function_is_refused(text, start, cause):
    with pytest.raises(ValueError, match=cause):
        life_of(text, start)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_a_family_is_in_the_class_that_it_claims(family):
    rng = random.Random(1)
    for scale in (5, 70, 4000):
        text = family.draw(rng, scale)
        life = life_of(text, natural_start(text))
        assert (*ageing.classes_of(*ageing.trends(life)), "none")[0] == family.ageing
        assert algebra.antiderivative(life)


@pytest.mark.parametrize(
    ("text", "start", "hazard"),
    [("t^-3", 1, "3/t"), ("(1+t)exp(-t)", 0, "t/(1 + t)"), ("(1-t/10)^2", 0, "2/(10 - t)"), ("exp(-t/30)", 0, "1/30")],
)
def test_the_hazard_is_written_as_in_a_textbook(text, start, hazard):
    assert algebra.hazard(life_of(text, start)).text == hazard


@pytest.mark.parametrize(
    ("hazard", "survival"),
    [
        ("0.22*t", "exp(-0.11t^2)"),
        ("0.3 + 0.1*t^2", "exp(-0.3t - 0.1t^3/3)"),
        ("2/(1 + t)", "(1 + t)^-2"),
        ("0.3/sqrt(t)", "exp(-0.6t^0.5)"),
        ("t/(1 + t)", "(1 + t)*exp(-t)"),
        ("1/(5 - t)", "1 - t/5"),
    ],
)
def test_a_hazard_is_integrated_as_in_a_textbook(hazard, survival):
    rate = parse_formula(hazard)
    assert algebra.integrated_hazard(rate, 2.0)[1].text == survival
    assert math.exp(-cumulative_hazard(rate, 0, 2)) == pytest.approx(Expr.parse(survival)(t=2), rel=1e-8)


@pytest.mark.parametrize(
    "hazard", ["exp(-t^2)", "t^t", "ln(1 + t)^3 sqrt(1 + t^5)/(2 + exp(t))", "((((1 + t)^4 + t)^4 + t)^4 + t)^0.01"]
)
def test_sympy_gives_up_where_no_rule_fits(hazard):
    assert algebra.integrated_hazard(parse_formula(hazard), 2.0) is None
