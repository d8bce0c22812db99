"""`text` and `ask` on a built-in type, and a resit."""

import pytest

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.authoring.engine import given_values, value_of
from reliexam.exam.registry import all_types
from reliexam.render.plain import to_plain
from tests.support import posed
from tests.toml_problems.writing import PUMP, built, read, texts, written

BURN = '[[problem]]\ntype = "burn-in"\n'
STORY = 'text = "Lasers: {{ shape }}, {{ scale }} days; {{ target }} over {{ mission }} days. {% no %}"\n'


def test_the_story_replaces_the_statement_of_that_problem_alone_and_leaves_its_numbers(tmp_path):
    plain = read(tmp_path, BURN + BURN + 'id = "other"')
    exam = read(tmp_path, BURN + STORY + 'ask.reliability = "R({{ mission }})?"\n' + BURN + 'id = "other"')
    data, each = given_values(posed(plain)[0].problem), texts(exam)
    assert given_values(each.posed.problem) == data | {"unit": "days"}
    assert to_plain(each.statement()).startswith(f"Lasers: {data['shape']}, ")
    assert to_plain(each.prompt(each.posed.parts[0])) == f"R({data['mission']:g})?"
    assert "in days" in each.hint(each.posed.parts[1])
    assert texts(exam, 2).statement() == texts(plain, 2).statement()


def test_a_given_that_the_story_leaves_out_is_a_warning_unless_it_is_pinned_and_written_out(tmp_path):
    assert built(tmp_path, BURN + STORY).warnings == ()
    (warning,) = built(tmp_path, BURN + STORY.replace("{{ target }}", "95%")).warnings
    assert "need given.target" in warning
    for pinned, count in ((0.95, 0), (0.9, 1)):
        story = BURN + STORY.replace("{{ target }}", "95%") + f"given.target = {pinned}"
        assert len(built(tmp_path, story, redraw=True).warnings) == count


def test_a_figure_shows_the_givens_that_it_is_drawn_from(tmp_path):
    diagram = '[[problem]]\ntype = "block-diagram"\nparts = ["minimal_paths"]\ntext = "Gates. %s"'
    assert built(tmp_path, diagram % "{{ diagram }}").warnings == ()
    assert "or its figure {{ diagram }}" in built(tmp_path, diagram % "").warnings[0]


@pytest.mark.parametrize("name", sorted(all_types().keys() - {"concepts"}))
def test_no_type_loses_its_data_to_a_story_without_a_warning(tmp_path, name):
    warnings = built(tmp_path, f'[[problem]]\ntype = "{name}"\ntext = "A story."', variants=1).warnings
    assert any("which the paper does not show" in warning for warning in warnings)


def test_a_resit_has_other_data_and_the_same_seed_has_the_same(tmp_path):
    exam = written(tmp_path, PUMP + '[[problem]]\ntext = "seed = 4?"\nanswer = 4', 'seed = """s""" # secret')
    copy, (warning,) = reliexam.resit(exam)
    assert "problem 2 (question) draws no data" in warning
    pairs = zip(*(path.read_text(encoding="utf-8").splitlines() for path in (exam, copy)), strict=True)
    assert [new[:8] + new[40:] for old, new in pairs if old != new] == ['seed = "" # secret']

    def data(path, out):
        keys = Keys.load(reliexam.build(path, tmp_path / out, variants=5, formats=()).folder)
        return [value_of(keys.posed(group)[0].problem, "mttf") for group in "12345"]

    assert data(exam, "first") == data(exam, "again") != data(copy, "resit")
    with pytest.raises(reliexam.InputError, match="already exists"):
        reliexam.resit(exam)


@pytest.mark.parametrize(
    ("kind", "story", "unit"),
    [
        ("burn-in", "{{ scale }} cycles, {{ mission }} cycle", "cycles"),
        ("burn-in", "{{ scale }} km and {{ shape }} at {{ mission }} in all", "km"),
        ("burn-in", "{{ scale }} hours, {{ mission }} h", "h"),
        ("burn-in", "{{ scale }}", "h"),
        ("stress-strength", "{{ strength_mean }} kN", "kN"),
    ],
)
def test_the_answers_are_in_the_unit_that_the_story_has(tmp_path, kind, story, unit):
    exam = read(tmp_path, f'[[problem]]\ntype = "{kind}"\ntext = "{story}"')
    assert {part.kind.unit for group in "123456" for part in posed(exam, group)[0].parts} - {""} == {unit}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ('text = "{{ scale }} days, {{ mission }} hours"', "both days and h"),
        ('text = "{{ scale }} days"\ngiven.unit = "h"', "both days and h"),
        ('ask.burn_in_time = "Find T in years."\ngiven.unit = "h"', "asks for years"),
    ],
)
def test_a_story_whose_units_would_make_the_key_wrong_is_refused(tmp_path, words, cause):
    with pytest.raises(reliexam.InputError, match=cause):
        built(tmp_path, BURN + words)


def test_a_share_before_a_per_cent_sign_is_a_percentage(tmp_path):
    exam = read(tmp_path, BURN + 'given.target = 0.955\ntext = "{{ target }}%, or {{ target }}"')
    assert to_plain(texts(exam).statement()) == "95.5%, or 0.955"


def test_data_that_only_some_groups_have_is_missed_too(tmp_path):
    story = '[[problem]]\ntype = "weibull-fit"\ngiven.method = "mle"\ngiven.suspensions = [900]\ntext = "{{ times }}"'
    assert any("given.suspensions" in warning for warning in built(tmp_path, story).warnings)
