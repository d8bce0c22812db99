from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import reliexam
from reliexam.errors import InputError
from reliexam.exam.posed import pose
from reliexam.problems.concepts import BANK, Concepts
from tests.problems.second_methods.concepts import ANSWERS
from tests.support import exam_of, marks, posed

QUESTIONS = [(topic, name) for topic, questions in BANK.items() for name in questions]


def test_no_question_is_renamed_removed_or_given_another_answer():
    assert {topic: {name: q.right for name, q in questions.items()} for topic, questions in BANK.items()} == ANSWERS


def length_ranks(questions):
    """How often it is right to pick the shortest option, the next, and so on, guessing among those of one length."""
    wins = [Fraction(0)] * 4
    for question in questions:
        lengths = sorted(map(len, question.labels.values()))
        ranks = [rank for rank, length in enumerate(lengths) if length == len(question.labels[question.right])]
        for rank in ranks:
            wins[rank] += Fraction(1, len(ranks) * len(questions))
    return wins


def test_picking_an_option_by_its_length_is_no_better_or_worse_than_guessing():
    assert length_ranks([BANK[topic][name] for topic, name in QUESTIONS]) == pytest.approx([0.25] * 4, abs=0.04)


@pytest.mark.parametrize("topic", BANK)
def test_length_neither_picks_nor_rules_out_an_option_within_a_topic(topic):
    """A topic of six questions cannot be even: each rank is right in one or two of them."""
    assert all(Fraction(1, 6) <= share <= Fraction(1, 3) for share in length_ranks(BANK[topic].values()))


def test_the_right_option_is_in_each_place_about_as_often():
    problems = [Concepts({}, str(seed)) for seed in range(100)]
    places = Counter(p.options(topic).index(p.question(topic).right) for p in problems for topic in BANK)
    assert sorted(places) == [0, 1, 2, 3]
    assert min(places.values()) > 140


@pytest.mark.parametrize(("topic", "name"), QUESTIONS)
def test_each_option_is_marked_by_letter_or_in_words_with_its_own_reason(topic, name):
    question = BANK[topic][name]
    exam = exam_of({"type": "concepts", "parts": [topic], "given": {f"{topic}_question": name}})
    for letter, key in zip("ABCD", posed(exam)[0].problem.options(topic), strict=True):
        for typed in (letter, question.labels[key]):
            mark = marks(exam, {topic: typed})[topic]
            assert (mark.status, mark.credit) == (("correct", 1) if key == question.right else ("mistake", 0))
            assert question.reasons.get(key, "") in mark.message


def test_a_stored_variant_is_unchanged_when_its_question_gains_an_option(monkeypatch):
    before = posed(exam_of({"type": "concepts"}))[0]
    question = before.problem.question("mtbf")
    grown = replace(question, labels={"new": "New", **question.labels}, reasons={"new": "No.", **question.reasons})
    monkeypatch.setitem(BANK["mtbf"], before.problem.mtbf_question, grown)
    assert pose(before.plan, before.stored(0, ()), {}).parts == before.parts


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"mtbf_question": "flet"}, "Did you mean"),
        ({"mtbf_options": ["150", "1500"]}, "pin mtbf_question too"),
        ({"mtbf_question": "fleet", "mtbf_options": ["150", "600"]}, "the right one among them"),
    ],
)
def test_bad_pins_are_explained(given, cause):
    with pytest.raises(InputError, match=cause):
        reliexam.solve("concepts", given)
