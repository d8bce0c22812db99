import pytest

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.grader.marking import mark_typed
from reliexam.grader.similarity.index import AnswerIndex
from reliexam.grader.similarity.withholding import withhold_copied
from tests.support import exam_file, plugin

MEMBERS = """
a = given(Real(), between=(10, 1000), log=True)
b = given(Real(), between=(10, 1000), log=True)
@part(Number())
def first(self): return self.a * math.pi
@part(Number())
def second(self): return self.b * math.e
@part(Number())
def total(self): return self.first + self.second
"""


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    plugin(folder, MEMBERS)
    exam = exam_file(folder, '[[problem]]\ntype = "mine"', 'seed = "s"\nplugins = ["plugins"]')
    return Keys.load(reliexam.build(exam, folder / "out", variants=300, formats=()).folder)


def withheld(keys, group, problems, marks):
    """By label, as `marks` is."""
    by_name = {mark.part.full_name: mark for mark in marks.values()}
    return {m.part.label: m for m in withhold_copied(AnswerIndex(keys.papers), group, problems, by_name).values()}


def total_mark(keys, first, second):
    problems = keys.posed("1")
    answers = {"1a": f"{first:.4g}", "1b": f"{second:.4g}", "1c": f"{first + second:.4g}"}
    return withheld(keys, "1", problems, mark_typed(keys.exam, problems, answers))["1c"]


def answers_of(keys, group):
    return [part.key.value for part in keys.posed(group)[0].parts[:2]]


@pytest.mark.parametrize("other", ["2", "150", "300"])
def test_a_copied_key_earns_no_follow_through(keys, other):
    mark = total_mark(keys, *answers_of(keys, other))
    assert (mark.status, mark.credit, mark.withheld) == ("wrong", 0, other)


def test_one_match_is_not_enough(keys):
    for other in map(str, range(2, 60)):
        first, second = answers_of(keys, other)
        mark = total_mark(keys, first, own := answers_of(keys, "1")[1])
        if abs(own - second) > 0.02 * (first + second):  # Otherwise their total matches too.
            assert (mark.credit, mark.withheld) == (1, "")


@pytest.mark.parametrize("unit", ["days", "cycles"])
def test_a_key_copied_with_another_papers_unit_earns_no_follow_through(tmp_path, unit):
    """Days are converted to the copier's hours, and cycles cannot be read as hours at all."""
    exam = exam_file(tmp_path, '[[problem]]\ntype = "lognormal-percentiles"', 'seed = "s"')
    keys = Keys.load(reliexam.build(exam, tmp_path / "out", variants=40, formats=()).folder)
    by_unit = {keys.posed(group)[0].problem.unit: group for group in keys.variants}
    answers = {part.label: part.kind.text(part.key.value) for part in keys.posed(by_unit[unit])[0].parts}
    problems = keys.posed(by_unit["h"])
    marks = mark_typed(keys.exam, problems, answers)
    assert marks["1d"].status == "follow-through"
    marks = withheld(keys, by_unit["h"], problems, marks)
    assert marks["1d"].withheld == by_unit[unit]
    assert sum(mark.credit for mark in marks.values()) == 0


def test_a_known_mistake_on_top_of_copied_answers_earns_nothing_either(tmp_path):
    members = MEMBERS.replace("self.first + self.second", "self.factor * (self.first + self.second)") + (
        "factor = given(Whole(), one_of=[1, 2])\n"
        '@mistake(total, "The other factor.", credit=0.5)\n'
        "def other(self): return self.pin(factor=3 - self.factor)\n"
    )
    plugin(tmp_path, members)
    exam = exam_file(tmp_path, '[[problem]]\ntype = "mine"', 'seed = "s"\nplugins = ["plugins"]')
    keys = Keys.load(reliexam.build(exam, tmp_path / "out", variants=12, formats=()).folder)
    problems, factors = keys.posed("1"), {g: v["mine"].given["factor"] for g, v in keys.variants.items()}
    other = next(group for group, factor in factors.items() if factor != factors["1"])
    marks = mark_typed(keys.exam, problems, {p.label: p.kind.text(p.key.value) for p in keys.posed(other)[0].parts})
    held = withheld(keys, "1", problems, marks)["1c"]
    assert (marks["1c"].status, held.credit, held.withheld, held.at_stake) == ("mistake", 0, other, 0.5)
