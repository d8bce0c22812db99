"""Part marks, and feedback that says where the fault is."""

import pytest

from reliexam.exam.plan import Exam
from reliexam.exam.posed import as_marked
from tests.support import exam_of, marks, posed

DIAGRAM = exam_of({"type": "block-diagram", "given": {"structure": "(1 & 2) | 4 | (1 & 3)", "mttf": 2417}})


def mark(exam, name, text):
    return marks(exam, {name: text})[name]


@pytest.mark.parametrize(
    ("name", "text", "credit"),
    [
        ("reliability_function", "e^-λt + 2e^-2λt + 3e^-3λt + e^-4λt", 0.5),
        ("reliability_function", "e^-λt + e^-2λt - 3e^-3λt + e^-4λt", 0.5),
        ("reliability_function", "p + 2p^2 - 2p^3 + p^4, p = exp(-0.000414t)", 0.5),
        ("reliability_function", "e^-λt + e^-2λt - 2e^-3λt + e^-4λt", 0),
        ("reliability_function", "e^-λt", 0),
        ("structure_function", "1-(1-x4)(1+x1(1-(1-x2)(1-x3)))", 0.5),
        ("structure_function", "x4 + x1x2 + x1x3", 0),
    ],
)
def test_one_wrong_sign_or_coefficient_earns_half(name, text, credit):
    assert mark(DIAGRAM, name, text).credit == credit


@pytest.mark.parametrize("name", ["markov-repair", "network-bounds", "life-table"])
def test_a_named_mistake_never_earns_less_than_nonsense_in_the_same_cells(name):
    exam, lifted = Exam.of_type(name, "test"), 0
    for part in (part for part in posed(exam)[0].parts if not part.kind.manual):
        for declared, listed in zip(part.mistakes, as_marked(exam, part).mistakes, strict=True):
            text = part.kind.text(declared.target.value)
            partial = part.kind.partial(part.kind.read(text)[0], part.key)
            marked = mark(exam, part.name, text)
            assert marked.status == "mistake" and marked.credit >= max(listed.credit, partial.credit if partial else 0)
            lifted += listed.credit > declared.credit
    assert lifted or name == "life-table"


def test_a_probability_over_one_earns_nothing_though_its_mistake_is_named():
    exam = Exam.of_type("event-probability", "audit")
    part = posed(exam)[0].part("first_probability")
    (over,) = (each for each in part.mistakes if each.target.value > 1)
    marked = mark(exam, part.name, f"{over.target.value:.4g}")
    assert over.credit > 0
    assert (marked.credit, marked.mistake) == (0, over.name) and "cannot be over 1" in marked.message


@pytest.mark.parametrize(
    ("question", "right", "wrong"),
    [
        ({"answer": 0.99681}, ["0.99681", "0.9968", "0.997", "99.68%"], ["1", "0.999", "0.993"]),
        ({"answer": 0.99999}, ["0.99999"], ["1", "1.00"]),
        ({"answer": 99.681, "unit": "%"}, ["99.7", "99.68 %"], ["100"]),
        ({"answer": 0.99681, "tolerance": 0.01}, ["0.995"], ["1"]),
        ({"answer": 0.998, "unit": "h"}, ["1"], ["1.1"]),
    ],
)
def test_a_fixed_answer_just_below_one_is_not_one(question, right, wrong):
    exam = exam_of({"text": "How much?"} | question)
    assert [text for text in right + wrong if mark(exam, "answer", text).credit == 1] == right


def test_feedback_says_which_sets_and_cells_are_wrong_and_echoes_symbols():
    sets = mark(DIAGRAM, "minimal_paths", "{4}, {1,2}, {2,3}").message
    assert sets.endswith("Wrong: {2, 3}. One set is missing.") and "{1, 3}" not in sets
    exam = exam_of({"type": "markov-repair", "parts": ["matrix"]})
    part = posed(exam)[0].parts[0]
    rows = [[f"{cell:.6g}" for cell in row] for row in part.key.value]
    rows[1][2] = f"7{part.kind.constants[0][0]}"
    message = mark(exam, "matrix", "; ".join(map(", ".join, rows))).message
    assert rows[1][2] in message.replace("_", "") and message.endswith("Not right: row 2, column 3.")


def test_subtracted_variances_and_r_degrees_of_freedom_are_named():
    given = {"strength_mean": 500, "stress_mean": 400, "strength_sd": 50, "stress_sd": 30}
    marked = marks(exam_of({"type": "stress-strength", "given": given}), {"margin_sd": "40", "safety_index": "2.5"})
    assert (marked["margin_sd"].mistake, marked["safety_index"].credit) == ("variances_subtracted", 1)
    given = {"failures": 7, "units": 10, "replacement": True, "test_end": 100, "confidence": 0.9, "stop": "failure"}
    exam = exam_of({"type": "censored-ci", "given": given, "parts": ["rate_interval"]})
    assert mark(exam, "rate_interval", "[2.167/2000, 14.067/2000]").mistake == "r_degrees"
