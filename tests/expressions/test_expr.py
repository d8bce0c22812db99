"""Parsing, evaluating and printing formulas."""

import math
import pickle
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from reliexam.expressions import Call, Expr, Num, Sym, grammar

T, RATE = 1.7, 0.3


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(1+t/200)^-3", (1 + T / 200) ** -3),
        ("-t^2", -(T**2)),
        ("2^3^2", 512),
        ("2λt", 2 * RATE * T),
        ("t^-3(1-t)", T**-3 * (1 - T)),
        ("e^-2λt(1+λt)", math.exp(-2 * RATE * T) * (1 + RATE * T)),
        ("e^-0.11t²", math.exp(-0.11 * T * T)),
        ("3 ln t/t", 3 * math.log(T) / T),
        ("ln(t)^2", math.log(T) ** 2),
        ("log_{10}(t)", math.log10(T)),
        ("√2t", math.sqrt(2) * T),
        ("Γ(1+1/2)", math.sqrt(math.pi) / 2),
        (r"$\frac{\lambda}{2}\left[1-e^{-t}\right]\times\sqrt[3]{8}$", RATE * (1 - math.exp(-T))),
        (r"\binom{5}{2} + 5C2 + 3!", 26),
        ("min(t, lambda, 1)", RATE),
        ("1/exp(1000t)", 0),
    ],
)
def test_notation_has_its_usual_meaning(text, value):
    assert Expr.parse(text)(t=T, λ=RATE, unused=0) == pytest.approx(value)


def test_working_may_outgrow_a_float():
    assert Expr.parse("360^200/200!")() == pytest.approx(float(Fraction(360**200, math.factorial(200))), rel=1e-10)
    assert Expr.parse("e^-1000*e^1001")() == pytest.approx(math.e)


@pytest.mark.parametrize("text", ["9^9^9^9", "1/0", "ln(0)", "(-8)^0.5", "(10^9)!", "(-1)!", "t"])
def test_there_is_no_value_outside_the_domain(text):
    with pytest.raises((ArithmeticError, ValueError)):
        Expr.parse(text)()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("(1-t", "never closed"),
        ("1+", "ends too soon"),
        ("2 3", "operator is missing"),
        ("sinh(t)", "'sinh' is not a known"),
        ("__import__('os')", "no meaning"),
        ("(" * 99 + "1" + ")" * 99, "nested"),
        ("-" * 5000 + "1", "nested"),
        ("e" * 400, "powers and functions"),
        ("1+" * 20_000, "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        Expr.parse(text)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("exp(-2*λ*t) - 3*exp(-t/5)", r"e^{-2 \lambda t} - 3 e^{-t/5}"),
        ("(1+t/200)^-3", r"\left(1 + \frac{t}{200}\right)^{-3}"),
        ("1-(1-x1)*λ_a", r"1 - (1 - x_{1}) \lambda_{a}"),
        ("2*3e-7", r"2 \cdot 3 \times 10^{-7}"),
    ],
)
def test_latex_keeps_the_order_and_drops_needless_signs(text, latex):
    assert Expr.parse(text).latex == latex


def test_substitution_keeps_precedence_and_survives_pickling():
    formula = Expr.parse("1 - p^2*λ").substitute(p=Expr.parse("1-t"), λ=-2)
    assert formula(t=4) == 19
    assert formula.symbols == {"t"}
    assert {pickle.loads(pickle.dumps(formula))} == {formula}


VALUES = {"t": T, "λ": RATE, "λa": 0.4, "x1": 0.6, "p": 0.9}
trees = st.recursive(
    st.sampled_from([*map(Sym, VALUES), *map(Num, (2.0, 0.25, 3e-7, math.pi))]),
    lambda inner: (
        st.builds(Call, st.sampled_from(["neg", "exp", "ln", "sqrt", "factorial"]), st.tuples(inner))
        | st.builds(Call, st.sampled_from(["add", "mul", "div", "pow", "max"]), st.tuples(inner, inner))
        | st.builds(Call, st.just("mul"), st.tuples(inner, inner, inner))
    ),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(trees)
def test_text_parses_back_to_the_same_value(tree):
    try:
        value = Expr(tree)(**VALUES)
    except (ArithmeticError, ValueError):
        assume(False)
    assert Expr.parse(Expr(tree).text)(**VALUES) == pytest.approx(value, rel=1e-6)


def test_a_faulty_formula_is_parsed_once_however_often_it_is_tried(monkeypatch):
    calls, parse = [], grammar.parse
    monkeypatch.setattr(grammar, "parse", lambda *arguments: calls.append(arguments) or parse(*arguments))
    for _ in range(3):
        with pytest.raises(ValueError, match="nested more than"):
            Expr.parse("t/6" * 201, ["t"])
    assert len(calls) == 1
