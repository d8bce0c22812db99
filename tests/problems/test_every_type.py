"""The checks that every problem type gets for free."""

import importlib
import math
import random
import re

import pytest

import reliexam
from reliexam.auditing import students
from reliexam.authoring.engine import given_values, givens_of, value_of
from reliexam.exam.plan import Exam
from reliexam.exam.registry import all_types
from reliexam.exam.texts import Texts
from reliexam.grader.marking import mark_typed
from reliexam.papers.compose import compose
from reliexam.papers.layout import paper_html, paper_pdf
from reliexam.render.plain import to_plain
from reliexam.render.text import joined
from tests.support import VARIANTS, exam_of, paper_of, posed

pytestmark = pytest.mark.parametrize("name", sorted(all_types()))


def variants(name, count=VARIANTS):
    exam = Exam.of_type(name, "every type")
    return [(exam, posed(exam, str(group))[0]) for group in range(count)]


def numbers_in(value):
    if isinstance(value, tuple | list):
        return [number for item in value for number in numbers_in(item)]
    return [value] if isinstance(value, int | float) else []


def test_it_passes_the_audit(name):
    """Nothing fails, keys and honest work score full marks, and known mistakes do not."""
    (figures,) = reliexam.audit(name, variants=VARIANTS).types
    assert figures["failures"] == []


def test_its_default_parts_can_be_drawn_fairly(name):
    exam = exam_of({"type": name})
    assert exam.parts
    for group in range(5):
        (variant,) = paper_of(exam, str(group)).variants.values()
        assert variant.flaws == ()


def test_it_agrees_with_a_second_method(name):
    """second_methods/NAME.py has `expected(given)`: for each part, its value, or a test of the value."""
    method = importlib.import_module(f"tests.problems.second_methods.{name.replace('-', '_')}")
    for _, variant in variants(name):
        expected = method.expected(given_values(variant.problem))
        for part in (part for part in variant.parts if not part.kind.manual):
            want, got = expected[part.name], part.key.value
            if callable(want):
                assert want(got), (part.name, given_values(variant.problem))
            elif part.kind.numeric:
                relative = getattr(method, "RELATIVE", 1e-6)
                assert numbers_in(got) == pytest.approx(numbers_in(want), rel=relative, abs=0), part.name
            else:
                assert got == part.kind.coerce(want), (part.name, given_values(variant.problem))


def test_only_an_intervals_open_end_is_infinite(name):
    for _, variant in variants(name):
        for part in variant.parts:
            cells = part.kind.cells(part.key.value)
            assert all(map(math.isfinite, cells[:1] if type(part.kind).__name__ == "Interval" else cells))


def test_its_paper_holds_no_answer(name):
    """A number on a paper can match an answer by chance, but a leak does so in variant after variant."""
    seen, count = [], min(VARIANTS, 100)
    for exam, variant in variants(name, count):
        texts, problem = Texts(exam, variant), variant.problem
        paper = joined([texts.statement(), *map(texts.prompt, variant.parts)])
        shown = " ".join([to_plain(paper), *map(texts.hint, variant.parts), *(f.svg() for f in paper.figures)])
        shown = re.sub(r"<[^>]*>", " ", shown)
        printed = {float(number) for number in re.findall(r"\d+(?:\.\d+)?(?:e-?\d+)?", shown)}
        secrets = {part.name: part.kind.cells(part.key.value) for part in variant.parts}
        secrets |= {
            n: numbers_in(value_of(problem, n)) for n, given in givens_of(problem).items() if given.role == "hidden"
        }
        for secret, cells in secrets.items():
            telling = [abs(cell) for cell in cells if math.isfinite(cell) and cell != float(f"{cell:.1e}")]
            if telling and all(any(math.isclose(c, number, rel_tol=6e-4) for number in printed) for c in telling):
                seen.append(secret)
        for part in variant.parts:
            if not part.kind.numeric and not part.kind.manual and not part.kind.options():
                seen += [part.name] * (part.kind.text(part.key.value) in shown)
    assert [secret for secret in set(seen) if seen.count(secret) > count / 4] == []


def test_its_givens_give_the_same_answers_when_pinned(name):
    drawn = reliexam.solve(name, seed="one")
    assert reliexam.solve(name, drawn.given, seed="another").answers == drawn.answers


@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_its_paper_and_key_print(name, decimal):
    exam = exam_of({"type": name, "parts": [part.name for part in Exam.of_type(name, "any").parts]}, decimal=decimal)
    texts = [Texts(exam, variant) for variant in posed(exam, decimal)]
    for is_key in (False, True):
        paper = compose(exam, "1", (), texts, is_key=is_key)
        assert paper_pdf(paper).startswith(b"%PDF")
        assert not re.search("[\ue000-\ue002]|figure:\\d", paper_html(paper))


def test_it_describes_itself(name):
    info = reliexam.describe(name)
    assert reliexam.list_types()[name] == info.summary != ""
    assert all(item.meaning for item in (*info.givens, *info.parts))
    assert info.mistakes


WILD = (0, -1, 1, 1e-300, 1e300, 1e-9, 0.5, 0.999999999, 7, 1e7, -0.3)


def test_wild_answers_are_marked_without_a_crash(name):
    rng = random.Random(name)
    for exam, variant in variants(name, max(2, VARIANTS // 12)):
        for _ in range(6):
            answers = students.exact([variant], "point")
            for part in (part for part in variant.parts if part.kind.numeric and rng.random() < 0.6):
                cells = [rng.choice((cell, -cell, cell * 1e3, *WILD)) for cell in part.kind.cells(part.key.value)]
                answers[part.label] = "; ".join(f"{cell:.4g}" for cell in cells)
            marked = mark_typed(exam, [variant], answers)
            assert all(0 <= marked[label].credit <= 1 for label in answers)
