"""Edge cases of the types about systems, events and fault trees."""

import importlib
import math
import tomllib

import pytest

import reliexam
from reliexam.authoring.engine import given_values
from reliexam.errors import InputError
from reliexam.exam.drawing import draw_group
from reliexam.exam.plan import Exam
from reliexam.exam.registry import find_type
from tests.problems.second_methods import _systems
from tests.support import DATA, EXAMPLES, exam_of, marks, posed

BRIDGE = [["in", "a"], ["in", "b"], ["a", "b"], ["a", "out"], ["b", "out"]]
BOARD = {"structure": "1 | (2 & (3 | 4))", "mttf": 100, "time": 70, "improvement": 0.5}


def answers(name, **given):
    solved = reliexam.solve(name, given)
    assert "Answer:" in solved.text
    return solved.answers


def statuses(name, given, **typed):
    marked = marks(Exam.of_type(name, "test", given), typed)
    return [marked[part].status for part in typed]


def example(name):
    return next(one["given"] for one in EXAMPLES if one["type"] == name)


def test_drawn_diagrams_vary_in_shape_but_not_in_work():
    givens = [given_values(find_type("block-diagram")({}, str(seed))) for seed in range(60)]
    systems = [_systems.of(given) for given in givens]
    blocks = {sum(map(str.isdigit, given["structure"] or "")) for given in givens}
    assert blocks == {0, 6, 7, 8}, "bridges, and structures with no, one and two repeats"
    for system in systems:
        assert system.n == 6
        assert 22 <= len(system.paths) <= 28
        assert len(system.minimal_paths[0]) < len(system.minimal_paths[1])
        assert set().union(*system.minimal_paths) == system.everything
    assert len({(len(s.paths), *map(len, s.minimal_paths), 0, *map(len, s.minimal_cuts)) for s in systems}) >= 8


def test_independent_paths_cost_once():
    p, a = math.exp(-0.7), math.exp(-0.7 / 1.5)
    numbers = {"reliability": f"{1 - (1 - p) * (1 - p * p) ** 2:.4f}"}
    numbers["improved_reliability"] = f"{1 - (1 - a) * (1 - p * p) ** 2:.4f}"
    assert statuses("block-diagram", BOARD, **numbers) == ["mistake", "follow-through"]
    formula = {"reliability_function": "1-(1-exp(-t/100))(1-exp(-t/50))^2"}
    assert statuses("block-diagram", BOARD, **formula, **numbers) == ["mistake", "follow-through", "follow-through"]


def test_swapping_paths_and_cuts_costs_once():
    typed = {"minimal_paths": "{1,2}, {1,3,4}", "minimal_cuts": "{1}, {2,3}, {2,4}"}
    assert statuses("block-diagram", BOARD, **typed) == ["mistake", "follow-through"]


def test_a_wrong_structure_function_follows_through_to_the_mttf():
    typed = {
        "structure_function": "1-(1-x1)(1-x2x3x4)",
        "reliability_function": "exp(-t/MTTF) + exp(-3λt) - exp(-4λt)",
        "system_mttf": "108.3",
    }
    assert statuses("block-diagram", BOARD, **typed) == ["wrong", "follow-through", "follow-through"]


def test_the_paper_settles_a_tie_for_the_most_reliable_path():
    given = BOARD | {"structure": "(3 & 4) | (1 & (2 | 5))"}
    solved = reliexam.solve("block-diagram", given)
    p, a = math.exp(-0.7), math.exp(-0.7 / 1.5)
    assert solved.answers["improved_reliability"] == pytest.approx(1 - (1 - p * p) * (1 - a * (a + p - a * p)))
    assert "Of equally reliable paths" in solved.text
    assert "Of equally reliable paths" not in reliexam.solve("block-diagram", BOARD).text


def test_a_diagram_linked_to_a_fitted_mean_can_be_drawn_fairly():
    exam = exam_of(
        {"type": "weibull-fit", "id": "life", "parts": ["shape", "scale", "mean"]},
        {"type": "block-diagram", "given": {"mttf": {"from": "life.mean"}}},
    )
    variants = [draw_group(exam, (), {}, (str(group), {}))["block-diagram"] for group in range(8)]
    assert [variant.flaws for variant in variants] == [()] * 8
    ratios = [variant.given["time"] / variant.given["mttf"] for variant in variants]
    assert max(ratios) > 1.5 * min(ratios)


def test_the_final_exams_data_cannot_show_independent_paths_in_the_reliability():
    problems = tomllib.loads((DATA / "final-exam" / "exam.toml").read_text(encoding="utf-8"))["problem"]
    variant = draw_group(exam_of(*problems[:2]), (), {}, ("A", {}))["board"]
    assert any(flaw.name == "reliability" and "paths_independent" in str(flaw.reason) for flaw in variant.flaws)


@pytest.mark.parametrize("name", ["block-diagram", "network-bounds", "series-parallel", "system-lifetime"])
@pytest.mark.parametrize(
    "system", [{"edges": BRIDGE}, {"structure": "1"}, {"structure": "1 | (1 & 2)"}, {"structure": "1 & 2 & 3"}], ids=str
)
def test_any_system_can_be_pinned(name, system):
    solved = reliexam.solve(name, system)
    given = {"structure": None, "edges": None} | solved.given
    method = importlib.import_module(f"tests.problems.second_methods.{name.replace('-', '_')}")
    assert solved.answers["reliability"] == pytest.approx(method.expected(given)["reliability"])
    assert "Answer:" in solved.text


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("block-diagram", {"structure": "1 | 2", "edges": BRIDGE}, "Take one out"),
        ("block-diagram", {"edges": [["in", "a"], ["b", "out"]]}, "do not join"),
        ("block-diagram", {"components": 9}, "must be 4 to 6"),
        ("block-diagram", {"components": 4, "edges": BRIDGE}, "the system has 5"),
        ("block-diagram", {"mttf": 1, "time": 5000}, "units agree"),
        ("network-bounds", {"edges": BRIDGE, "component": 6}, "only 5 components"),
        ("network-bounds", {"structure": "1 | (1 & 2)", "component": 2}, "never matters"),
        ("series-parallel", {"structure": "1 & 2", "reliabilities": [0.9]}, "needs 2"),
        ("k-out-of-n", {"k": 5, "n": 4}, "only n = 4"),
        ("event-probability", {"probabilities": [0.1, 0.2], "first": "1 | 3"}, "uses event 3"),
        ("fault-tree", {"tree": "1 & 2", "probabilities": [0.1]}, "2 basic events"),
        ("system-lifetime", {"survival": "t^-3", "start": 2}, "must be 1 at t = 2"),
    ],
)
def test_contradictions_are_refused_with_their_cause(name, given, message):
    with pytest.raises(InputError, match=message):
        reliexam.solve(name, given)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        *(("block-diagram", {"components": n}) for n in (4, 5)),
        *(("network-bounds", {"components": n}) for n in (5, 7, 8)),
        *(("system-lifetime", {"components": n}) for n in (4, 7)),
        *(("series-parallel", {"layout": layout}) for layout in ("series", "parallel-series", "series-parallel")),
        ("network-bounds", {"component": 7, "time": 12}),
        ("series-parallel", {"reliabilities": [0.9, 0.8, 0.7, 0.6]}),
        ("k-out-of-n", {"k": 7}),
        ("k-out-of-n", {"failure_rate": 0.02, "unit": "days"}),
        ("event-probability", {"second": "2 & (3 | 5)"}),
        ("fault-tree", {"probabilities": [0.1, 0.2, 0.15, 0.3, 0.25, 0.12]}),
        ("system-lifetime", {"time": 4000}),
        ("system-lifetime", {"start": 3}),
        ("system-lifetime", {"survival": "exp(-(t/900)^2)"}),
    ],
    ids=str,
)
def test_the_rest_is_drawn_fairly_around_what_is_set(name, given):
    (variant,) = draw_group(exam_of({"type": name, "given": given}), (), {}, ("1", {})).values()
    assert variant.flaws == ()


def test_each_link_used_one_way_is_a_known_mistake():
    given = example("network-bounds")
    paths = ["{6,7}", "{1,2,3}", "{1,4,7}", "{3,5,6}", "{1,2,5,7}", "{1,3,4,5}", "{2,3,4,6}"]
    for missing in ({"{2,3,4,6}"}, {"{1,2,5,7}"}):
        typed = ", ".join(path for path in paths if path not in missing)
        assert statuses("network-bounds", given, minimal_paths=typed) == ["mistake"]


def test_tiny_probabilities_keep_their_figures():
    tiny = pytest.approx(2e-90, rel=1e-9, abs=0)
    assert answers("series-parallel", structure="(1 | 2) & 3", reliabilities=[1e-45] * 3)["reliability"] == tiny
    assert answers("fault-tree", tree="(1 & 2) | (1 & 3)", probabilities=[1e-45] * 3)["top_probability"] == tiny
    assert answers("event-probability", first="1 | 2", probabilities=[1e-90] * 2)["first_probability"] == tiny
    assert answers("network-bounds", edges=BRIDGE, p=1e-45)["product_bounds"][1] == tiny
    assert answers("network-bounds", edges=BRIDGE, p=1e-45)["minmax_bounds"][1] == pytest.approx(2e-45, rel=1e-9, abs=0)
    assert answers("block-diagram", edges=BRIDGE, mttf=1, time=45 * math.log(10))["reliability"] == tiny
    assert answers("system-lifetime", edges=BRIDGE, survival="t^-3", time=1e15)["reliability"] == tiny
    assert answers("k-out-of-n", k=1, n=2, failure_rate=1, time=90 * math.log(10))["reliability"] == tiny


def test_a_reliability_near_one_leaves_the_failure_probability_exact():
    found = answers("k-out-of-n", k=2, n=3, failure_rate=1e-15, time=100)
    assert found["failure_probability"] == pytest.approx(3e-26, rel=1e-9, abs=0)
    given = {"structure": "1 | 2 | 3", "reliabilities": [0.99] * 3}
    assert statuses("series-parallel", given, reliability="0.999999") == ["correct"]
    assert statuses("series-parallel", given, reliability="1") == ["wrong"]


def test_a_large_k_out_of_n_system_is_not_asked_for_its_paths():
    found = answers("k-out-of-n", k=99, n=100, failure_rate=1e-4, time=100)
    assert "minimal_paths" not in found
    assert found["reliability"] == pytest.approx(100 * math.exp(-0.99) - 99 * math.exp(-1))


def test_a_mission_in_years_must_be_converted():
    given = example("k-out-of-n")
    assert "2 years" in reliexam.solve("k-out-of-n", given).text.replace("\u00a0", " ")
    assert statuses("k-out-of-n", given, component_reliability="0.9998") == ["mistake"]


def test_a_repeated_event_in_an_expression_is_not_independent_of_itself():
    found = answers("event-probability", probabilities=[0.5, 0.4, 0.2], first="(1 | 2) & (1 | 3)", second="3")
    assert found == pytest.approx({"first_probability": 0.5 + 0.5 * 0.08, "second_probability": 0.2})


def test_a_repeated_basic_event_taken_as_independent_costs_once():
    given = {"tree": "(1 | 2) & (1 | 3)", "probabilities": [0.1, 0.2, 0.3]}
    typed = {"top_probability": "0.1036", "birnbaum": "0.94, 0.333, 0.252"}
    assert statuses("fault-tree", given, **typed) == ["mistake", "follow-through"]


def test_a_fault_trees_cuts_are_sets_of_basic_events_not_of_components():
    exam = Exam.of_type("fault-tree", "test", {"tree": "(1 | 2) & (1 | 3)"})
    assert posed(exam)[0].part("minimal_cuts").kind.hint().startswith("Sets of basic event numbers")
    assert "no basic event 4" in marks(exam, {"minimal_cuts": "{1}, {2, 4}"})["minimal_cuts"].message
    assert "not a basic event" in marks(exam, {"minimal_cuts": "{1}, {pump}"})["minimal_cuts"].message


@pytest.mark.parametrize("typed", ["{event 1}, {event 2, event 3}", "basic event 1; basic events 2 and 3"])
def test_basic_events_may_be_named_in_words(typed):
    assert statuses("fault-tree", {"tree": "(1 | 2) & (1 | 3)"}, minimal_cuts=typed) == ["correct"]


def test_a_system_cannot_fail_before_its_components_can():
    assert answers("system-lifetime", **example("system-lifetime") | {"time": 0.5})["reliability"] == 1


def test_a_time_that_is_not_rescaled_is_a_known_mistake():
    given = example("system-lifetime")
    assert statuses("system-lifetime", given, reliability=f"{8760**-3:.4g}") == ["mistake"]
    assert posed(Exam.of_type("system-lifetime", "test", given))[0].problem.time_scale == 1000


def test_a_missed_minimal_path_costs_only_once():
    typed = {
        "minimal_paths": "{1}, {2,3}",
        "minimal_cuts": "{1,2}, {1,3}",
        "path_sets": "1, 12, 13, 14, 23, 123, 124, 134, 234, 1234",
        "cut_sets": "12, 13, 123, 124, 134, 1234",
        "path_reliabilities": "exp(-t/100); exp(-2t/100)",
        "path_mttfs": "100, 50",
    }
    marked = marks(exam_of({"type": "block-diagram", "given": BOARD, "parts": list(typed)}), typed)
    assert [marked[part].status for part in typed] == ["partial"] + 5 * ["follow-through"]


def test_bounds_follow_through_from_wrong_paths_and_right_cuts():
    low, high = 0.96**2 * 0.992**2, 1 - 0.36**2 * 0.488
    assert statuses(
        "network-bounds",
        {"edges": BRIDGE, "p": 0.8},
        minimal_paths="14, 25, 135",
        minimal_cuts="12, 45, 135, 234",
        product_bounds=f"[{low:.5f}, {high:.5f}]",
    ) == ["mistake", "correct", "follow-through"]


def test_repeated_blocks_taken_as_independent_cost_only_once():
    p, a = math.exp(-0.7), math.exp(-0.7 / 1.5)
    assert statuses(
        "block-diagram",
        BOARD | {"structure": "1 | (2 & (1 | 3 | 4))"},
        reliability_function="1 - (1 - exp(-λt))(1 - exp(-λt)(1 - (1 - exp(-λt))^3))",
        improved_reliability=f"{1 - (1 - a) * (1 - p * (1 - (1 - a) * (1 - p) ** 2)):.4f}",
    ) == ["mistake", "follow-through"]


@pytest.mark.parametrize("polynomial", ["1 - (1 - p)(1 - p^2)^2", "1 - (1 - p)(1 - p(1 - (1 - p)^3))"])
def test_a_polynomial_that_ignores_shared_components_is_a_known_mistake(polynomial):
    given = {"structure": "1 | (2 & (1 | 3 | 4))", "survival": "t^-3", "time": 1.3}
    assert statuses("system-lifetime", given, polynomial=polynomial) == ["mistake"]


def test_one_term_without_its_coefficient_is_a_known_mistake():
    p, given = math.exp(-0.5), {"k": 2, "n": 4, "failure_rate": 0.001, "time": 500}
    assert statuses("k-out-of-n", given, reliability=f"{p**2 * (1 - p) ** 2:.4g}") == ["mistake"]


@pytest.mark.parametrize("own_state", "01")
def test_a_components_own_state_does_not_matter_in_the_vector_that_shows_it_relevant(own_state):
    bridge = [["in", "a"], ["in", "b"], ["a", "b"], ["a", "out"], ["b", "out"]]
    exam = exam_of({"type": "network-bounds", "parts": ["relevance"], "given": {"edges": bridge, "component": 3}})
    assert marks(exam, {"relevance": f"1,0,{own_state},0,1"})["relevance"].status == "correct"
    assert marks(exam, {"relevance": f"1,0,{own_state},1,1"})["relevance"].status == "wrong"


def test_too_many_sets_to_list_are_refused():
    given = {"structure": " | ".join(map(str, range(1, 11)))}
    with pytest.raises(InputError, match="at most 9 components"):
        marks(exam_of({"type": "block-diagram", "parts": ["path_sets"], "given": given}), {})
