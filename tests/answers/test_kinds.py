"""Tolerances, printing, follow-through and conventions."""

import dataclasses
import math
import random
import subprocess
import sys

import pytest

from benchmarks.fuzz_answers import KEYS
from reliexam import answers as a
from tests.answers.marking import credit


def test_importing_loads_nothing_heavy():
    code = "import sys, reliexam.answers; sys.exit(bool({'lark', 'numpy', 'pint', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_probability_near_one_is_judged_by_its_distance_from_one():
    assert a.Probability().tolerance(0.5) == pytest.approx(0.0025)
    assert a.Probability().tolerance(0.9987) == pytest.approx(0.05 * 0.0013)
    assert a.Probability().rounded(0.9987192, 3) == pytest.approx(0.99872, abs=1e-12)


@pytest.mark.parametrize(
    ("kind", "value", "text"),
    [
        (a.Number("h"), 6.738059, "6.738 h"),
        (a.Number("1/h"), 1.5e-5, "1.5e-5 /h"),
        (a.Number(), 66666.67, "66667"),
        (a.Number(), 2.0001, "2.000"),
        (a.Probability(), 0.9987192261, "0.998719"),
        (a.Interval(unit="h"), (3709.146, math.inf), "[3709, ∞) h"),
    ],
)
def test_keys_print_four_figures(kind, value, text):
    assert kind.text(value) == text


@pytest.mark.parametrize(
    ("text", "decimal", "values"),
    [
        ("6,195", None, [6195, 6.195]),
        ("6,195", "point", [6195]),
        ("6,195", "comma", [6.195]),
        ("6.195", None, [6.195]),
        ("6.195", "comma", [6195, 6.195]),
        ("0,195", "point", [0.195]),
        ("1,234,567", "comma", [1234567]),
        ("1,614e-4", None, [1.614e-4]),
    ],
)
def test_only_plausible_readings_are_offered(text, decimal, values):
    readings = a.Number().read(text, decimal)
    assert [reading.value for reading in readings] == values
    assert len(values) == 1 or all("taking the" in str(reading.shown) for reading in readings)


@pytest.mark.parametrize(
    ("texts", "mark"),
    [
        (["6,195", "0,627"], "comma"),
        (["13,59 s"], "comma"),
        (["[65,15; 182,3]"], "comma"),
        (["6,195", "0.627"], "point"),
        (["0,627", "0.627"], None),
        (["{2,3}", "(1,0,1)", "{10,11},{1,12}", "[40,113]", "1; 2,3", "6,195", "6.195", "x1,x2"], None),
    ],
)
def test_a_groups_clear_answers_show_its_decimal_mark(texts, mark):
    assert a.decimal_mark(texts) == mark


def test_a_bare_percentage_counts_only_if_right():
    literal, charitable = a.Probability().read("62.7")
    assert (literal.value, literal.only_if_right) == (62.7, False)
    assert (charitable.value, charitable.only_if_right) == (0.627, True)


def test_a_conversion_is_said():
    assert str(a.Number("h").read("2 days")[0].shown) == "48 h (converted from days)"


def test_stored_ranges_override_the_base_tolerance():
    target = a.Target(10.0, (a.Range(9, 10.01),))
    assert a.Number().accepts(9, target) and not a.Number().accepts(10.02, target)


def test_a_unit_placeholder_can_be_filled_at_either_level():
    kind = a.Interval(of=a.Number("{unit}"))
    assert dataclasses.replace(kind, unit="h") == dataclasses.replace(kind, of=a.Number("h")) == a.Interval(unit="h")


@pytest.mark.parametrize(
    ("kind", "key", "fair", "unfair"),
    [
        (a.Number(), 5, "7", "-7"),
        (a.Probability(), 0.5, "0.9", "1"),
        (a.Interval(), (1, 2), "[3, 4]", "[0, inf)"),
        (a.Numbers(of=a.Probability()), (0.5, 1), "0.4, 1", "1.4, 1"),
        (a.Matrix(2, 2), ((-1, 2), (1, -2)), "-2 1; 2 -1", "0 0; 0 0"),
        (a.Sets(components=4), ((1,), (2, 3), (2, 4)), "{1},{2,3}", "{1}"),
        (a.StructureFunction(components=3), "x1 ∐ x2x3", "x1x2x3", "x1"),
        (a.StructureFunction(components=3), "x1 ∐ x2x3", "x1(x2 ∐ x3)", "x1 + x2x3"),
        (a.Formula(), "exp(-t)", "exp(-2t)", "0.5 + t - t"),
    ],
)
def test_follow_through_needs_a_possible_and_not_trivial_value(kind, key, fair, unfair):
    assert kind.usable(kind.read(fair)[0].value, kind.coerce(key))
    assert not kind.usable(kind.read(unfair)[0].value, kind.coerce(key))


@pytest.mark.parametrize(("kind", "key"), KEYS)
@pytest.mark.parametrize("bad", [math.nan, None, [[math.nan]], "?"])
def test_a_solvers_nonsense_is_refused(kind, key, bad):
    with pytest.raises(ValueError):
        kind.coerce(bad)


def test_hints_name_symbols_but_not_their_values():
    for kind in (a.Formula(constants=(("λ", 0.0736),)), a.Matrix(2, 2, constants=(("λ", 0.0736),))):
        assert "λ" in kind.hint() and "736" not in kind.hint()


def test_any_text_goes_to_a_person_for_a_manual_part():
    assert a.Manual.manual and a.Manual().read("9^9^9 or {")[0].value is None


def test_rates_rounded_to_three_figures_pass_and_rates_two_percent_out_do_not():
    rng = random.Random(1)
    for _ in range(40):
        rate = 10 ** rng.uniform(-5, 0)
        kind = a.Formula(domain=(0, 5 / rate), constants=(("λ", rate),))
        form = "2exp(-{}t) + 2exp(-{}t) - 5exp(-{}t) + 2exp(-{}t)"
        key = form.format(*(f"{k}λ" for k in (2, 3, 4, 5)))
        assert credit(kind, key, form.format(*(f"{k * rate:.2e}" for k in (2, 3, 4, 5)))) == 1
        assert credit(kind, key, form.format(*(f"{k * rate:.2e}" for k in (2.04, 3, 4, 5)))) == 0
