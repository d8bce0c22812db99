import itertools
import math
import random
import re
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

from reliexam.expressions import Expr
from reliexam.solvers import systems
from reliexam.solvers.systems import System, draw_network, draw_structure, leaves, reduce_stepwise

EXAMPLES = tomllib.loads((Path(__file__).parents[1] / "data/worked-examples.toml").read_text("utf-8"))["example"]
BRIDGE = System.from_edges([["in", "a"], ["in", "b"], ["a", "b"], ["a", "out"], ["b", "out"]])


def examples(kind):
    return [(example["given"], example["answers"]) for example in EXAMPLES if example["type"] == kind]


def lists(sets):
    return [list(members) for members in sets]


def sample():
    rng = random.Random(1)
    trees = [draw_structure(rng, n, repeats) for n in (4, 5, 6, 7) for repeats in (0, 1, 2) for _ in range(3)]
    networks = [draw_network(rng, n, shuffle=True) for n in (5, 6, 7, 8) for _ in range(5)]
    idle = [System.from_structure("1 | (1 & 2) | 3"), System.from_edges([["in", "out"], ["out", "a"]])]
    return [*trees, *networks, *idle, System.k_out_of_n(2, 4), System.from_structure("1")]


def works(system, up):
    if system.k:
        return len(up) >= system.k
    if not system.edges:
        return eval(re.sub(r"\d+", lambda number: str(int(number[0]) in up), system.structure))
    reached = {"in"}
    for _ in up:
        reached |= {end for i in up if reached & set(system.edges[i - 1]) for end in system.edges[i - 1]}
    return "out" in reached


def subsets(n):
    return [members for size in range(n + 1) for members in itertools.combinations(range(1, n + 1), size)]


def exact(system, p):
    paths = [up for up in subsets(system.n) if works(system, up)]
    return sum(math.prod(value if i in up else 1 - value for i, value in enumerate(p, 1)) for up in paths)


def evaluate(formula, x):
    products = re.sub(r"(?<=[\d)])(?=[x(])", "*", formula)
    return eval(products, {f"x{i}": value for i, value in enumerate(x, 1)})


@pytest.mark.parametrize("system", sample(), ids=repr)
def test_agrees_with_brute_force(system):
    every, n = subsets(system.n), system.n
    paths = [up for up in every if works(system, up)]
    cuts = [down for down in every if not works(system, set(system.components) - set(down))]
    assert (list(system.path_sets), list(system.cut_sets)) == (paths, cuts)
    for found, sets in ((system.minimal_paths, paths), (system.minimal_cuts, cuts)):
        assert list(found) == [a for a in sets if not any(set(b) < set(a) for b in sets)]
    assert system.dual.minimal_paths == system.minimal_cuts
    assert system.as_paths().table == system.as_cuts().table == system.table

    p = [0.9 - 0.09 * i for i in range(n)]
    reliability, reduction = exact(system, p), reduce_stepwise(system)
    assert system.reliability(p) == pytest.approx(reliability)
    assert system.unreliability(p) == pytest.approx(1 - reliability)
    assert reduction.values(p)[reduction.result] == pytest.approx(reliability)
    assert evaluate(systems.expanded_formula(system), p) == pytest.approx(reliability)
    assert sum(c * 0.3**k for k, c in enumerate(system.polynomial)) == pytest.approx(exact(system, [0.3] * n))
    slope = exact(system, [*p[:-1], 1]) - exact(system, [*p[:-1], 0])
    assert system.birnbaum(p)[-1] == pytest.approx(slope)
    critical = [up for up in paths if n in up and up[:-1] not in paths]
    assert system.critical_states(n) == tuple(tuple(int(i in up) for i in system.components) for up in critical)
    formulas = systems.path_formula(system), *map(systems.structure_formula, (system.as_cuts(), system))
    for up in every[:: max(1, n - 3)]:
        x = [int(i in up) for i in system.components]
        assert {system.works(x), *(evaluate(formula, x) for formula in formulas)} == {up in paths}


def test_matches_the_worked_examples():
    for given, answers in examples("block-diagram"):
        system = System.from_structure(given["structure"])
        for name in ("path_sets", "cut_sets", "minimal_paths", "minimal_cuts"):
            assert lists(getattr(system, name)) == answers[name]
        assert system.reliability(math.exp(-given["time"] / given["mttf"])) == pytest.approx(answers["reliability"])
    for given, answers in examples("network-bounds"):
        system = System.from_edges(given["edges"])
        assert lists(system.minimal_paths) == answers["minimal_paths"]
        assert lists(system.minimal_cuts) == answers["minimal_cuts"]
        bounds = [redrawn.independent_reliability(given["p"]) for redrawn in (system.as_cuts(), system.as_paths())]
        assert bounds == pytest.approx(answers["product_bounds"], rel=1e-9)
    for given, answers in examples("fault-tree"):
        system = System.from_structure(given["tree"])
        assert lists(system.minimal_paths) == answers["minimal_cuts"]
        assert system.birnbaum(given["probabilities"]) == pytest.approx(answers["birnbaum"])
    for given, answers in examples("series-parallel"):
        system = System.from_structure(given["structure"])
        assert system.reliability(given["reliabilities"]) == pytest.approx(answers["reliability"])


def test_tiny_probabilities_keep_their_figures():
    tiny = float(exact(BRIDGE, [Fraction(1, 10**20)] * 5))
    assert BRIDGE.reliability(1e-20) == pytest.approx(tiny, rel=1e-12, abs=0)
    assert BRIDGE.unreliability(1.0, q=1e-20) == pytest.approx(tiny, rel=1e-12, abs=0)  # the bridge is self-dual


def test_shared_components_taken_as_independent_give_the_wrong_polynomial():
    system = System.from_structure("1 & (2 | 3)")
    assert systems.polynomial_formula(system.polynomial) == "2p^2 - p^3"
    assert systems.polynomial_formula(system.as_paths().independent_polynomial) == "2p^2 - p^4"


def test_a_bridge_used_one_way_loses_one_path():
    assert BRIDGE.two_way_links == (3,)
    ways = {BRIDGE.one_way(3, backwards).minimal_paths for backwards in (False, True)}
    assert ways == {((1, 4), (2, 5), (1, 3, 5)), ((1, 4), (2, 5), (2, 3, 4))}


def test_a_bridge_is_reduced_by_pivoting_on_its_middle():
    last = reduce_stepwise(BRIDGE).steps[-1]
    assert (last.kind, last.latex()) == ("pivot", "R_{3}R_{C}+(1-R_{3})R_{F}")


def test_needless_repeats_are_simplified_before_merging():
    steps = reduce_stepwise(System.from_structure("1 | (2 & (1 | (2 & (3 | 4))))")).steps
    assert [step.kind for step in steps] == ["simplify", "parallel", "series", "parallel"]
    assert [step.blocks for step in steps[1:]] == [("3", "4"), ("2", "A"), ("1", "B")]


def test_series_binds_tighter():
    assert systems.event_latex(System.from_structure("1|2&3"), "ABC") == r"A \cup (B \cap C)"


def test_listed_sets_may_leave_components_out():
    assert System.from_paths([[1], [3, 1]], n=4).irrelevant == (2, 3, 4)


@pytest.mark.parametrize(
    ("make", "bad", "message"),
    [
        (System.from_structure, "", "ends where it needs a component"),
        (System.from_structure, "1 + 2", "at character 3"),
        (System.from_structure, "(1 | 2", "closing bracket"),
        (System.from_structure, "1 2", "needs & or"),
        (System.from_structure, "1 | 3", "but not 2"),
        (System.from_structure, "1 | 13", "from 1 to 12"),
        (System.from_structure, "(" * 5000, "at most 20 deep"),
        (System.from_structure, "1|" * 300 + "1", "at most 200"),
        (System.from_edges, [["in", "a"], ["b", "out"]], "do not join"),
        (System.from_edges, [["in", "a"]], "No edge ends at 'out'"),
        (System.from_edges, [["in", "out"], ["a", "a"]], "to itself"),
        (System.from_edges, [["in", "out"], ["a", "b"]], "not joined to the rest"),
        (System.from_edges, ["ab"], "two junctions"),
        (System.from_edges, [["in", "out"]] * 13, "at most 12"),
        (System.from_cuts, [[0, 1]], "no component 0"),
        (System.from_paths, [[]], "at least one"),
    ],
)
def test_bad_input_is_explained(make, bad, message):
    with pytest.raises(ValueError, match=message):
        make(bad)


def test_drawn_systems_vary_in_shape_and_waste_no_component():
    rng = random.Random(2)
    trees = [draw_structure(rng, 6, 1) for _ in range(200)]
    networks = [draw_network(rng, 7) for _ in range(200)]
    assert not any(system.irrelevant for system in trees + networks)
    assert all(list(dict.fromkeys(leaves(s.tree))) == [1, 2, 3, 4, 5, 6] and len(s.repeated) == 1 for s in trees)
    assert not any(system.simplified for system in networks)
    assert min(len({system.polynomial for system in drawn}) for drawn in (trees, networks)) > 20


def test_where_narrows_a_draw_or_says_that_it_cannot():
    rng = random.Random(3)
    assert len(draw_network(rng, 7, where=lambda system: len(system.minimal_paths) == 7).minimal_paths) == 7
    with pytest.raises(ValueError, match="met the conditions"):
        draw_structure(rng, 2, where=lambda system: False)


@pytest.mark.parametrize("structure", ["1", "1 & 2", "1 | 2 | 3", "(1 | 2 & 3) & 4 & (5 | 1 & (2 | 6))"])
def test_a_built_structure_function_is_the_parsed_one(structure):
    system = System.from_structure(structure)
    assert systems.structure_expr(system) == Expr.parse(systems.structure_formula(system))
