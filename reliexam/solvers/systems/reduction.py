"""The stepwise reduction of a system to one block, as a student would work it."""

import functools
import itertools
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from reliexam.solvers.systems.chances import Chances, both, either, for_each
from reliexam.solvers.systems.formulas import tree_formula
from reliexam.solvers.systems.network import IN, OUT, Edge, distances
from reliexam.solvers.systems.system import System
from reliexam.solvers.systems.tree import PARALLEL, SERIES, Gate, Tree, join, renumber


class Stage(NamedTuple):
    """A partly reduced system and the names of its blocks. `BlockDiagram(*stage)` draws it."""

    system: System
    names: tuple[str, ...]


@dataclass(frozen=True)
class ReductionStep:
    """One line of the working. Components are named "1", "2", … and new blocks "A", "B", ….

    | `kind`           | `blocks`                       | meaning                                                   |
    |------------------|--------------------------------|-----------------------------------------------------------|
    | simplify         | those repeated or irrelevant   | Boolean algebra removes the repeats or the idle blocks    |
    | series, parallel | those merged                   | they become the block `name`                              |
    | working, failed  | the pivot                      | a case opens: the steps that follow assume this state     |
    | pivot            | the pivot, and each case's end | the two cases are weighed together into the block `name`  |
    """

    kind: Literal["simplify", "series", "parallel", "working", "failed", "pivot"]
    blocks: tuple[str, ...]
    name: str
    """The new block, or "" if the step makes none."""
    after: Stage
    depth: int
    """How many cases are open."""
    idle: tuple[str, ...] = ()
    """The blocks that a simplification drops, since their state never matters."""

    def latex(self, symbol: str = "R") -> str:
        """The new block's reliability in terms of `blocks`: `1-(1-R_{3})(1-R_{4})`. Empty if there is none."""
        return self.formula([f"{symbol}_{{{block}}}" for block in self.blocks])

    def formula(self, terms: Sequence[str]) -> str:
        """The same with any text for each block, such as its value in brackets."""
        if self.kind == "pivot":
            return "{0}{1}+(1-{0}){2}".format(*terms)
        gate = Gate(SERIES if self.kind == "series" else PARALLEL, tuple(range(len(terms))))
        return tree_formula(gate, terms.__getitem__) if self.name else ""


@dataclass(frozen=True)
class Reduction:
    """The steps in order. `result` names the block that stands for the whole system."""

    n: int
    steps: tuple[ReductionStep, ...]
    result: str

    def values(self, p: Chances) -> dict[str, float]:
        """The reliability of every component and named block."""
        values = {str(i): value for i, value in enumerate(for_each(p, self.n), 1)}
        for step in self.steps:
            parts = [values[block] for block in step.blocks]
            if step.kind == "series":
                values[step.name] = both(parts)
            elif step.kind == "parallel":
                values[step.name] = either(parts)
            elif step.kind == "pivot":
                values[step.name] = parts[0] * parts[1] + (1 - parts[0]) * parts[2]
        return values


@functools.lru_cache(maxsize=512)
def reduce_stepwise(system: System) -> Reduction:
    """Merges series and parallel blocks. Repeats are simplified away if they can be; otherwise it pivots."""
    steps: list[ReductionStep] = []
    letters = ("".join(name) for size in (1, 2, 3) for name in itertools.product(string.ascii_uppercase, repeat=size))
    stage = Stage(system if system.edges else System.from_tree(system.arrangement, system.n), _numbers(system))
    result = _reduce(stage, steps, letters, 0)
    return Reduction(system.n, tuple(steps), result)


def _numbers(system: System) -> tuple[str, ...]:
    return tuple(map(str, system.components))


def _reduce(stage: Stage, steps: list[ReductionStep], letters: Iterator[str], depth: int) -> str:
    tidy, system = _tidy(stage), stage.system
    awkward = sorted({*system.irrelevant, *(() if system.edges else system.repeated)})
    if tidy != stage and awkward:
        named, idle = (tuple(stage.names[i - 1] for i in each) for each in (awkward, system.irrelevant))
        steps.append(ReductionStep("simplify", named, "", tidy, depth, idle))
    stage = tidy
    while merge := _mergeable(stage.system):
        in_series, group = merge
        blocks, name = tuple(stage.names[i - 1] for i in group), next(letters)
        # The first block stands for the group, and the others become plain wire (series) or are cut out (parallel).
        names = tuple(name if old == blocks[0] else old for old in stage.names)
        stage = _assume(Stage(stage.system, names), group[1:], in_series)
        steps.append(ReductionStep("series" if in_series else "parallel", blocks, name, stage, depth))
    if stage.system.n == 1:
        return stage.names[0]
    pivot = _best_pivot(stage)
    blocks = (stage.names[pivot - 1],)
    for works in (True, False):
        case = _assume(stage, [pivot], works)
        case = _tidy(case) if case.system.edges or not case.system.repeated else case
        steps.append(ReductionStep("working" if works else "failed", blocks[:1], "", case, depth + 1))
        blocks += (_reduce(case, steps, letters, depth + 1),)
    name = next(letters)
    steps.append(ReductionStep("pivot", blocks, name, Stage(System.from_tree(1), (name,)), depth))
    return name


def _mergeable(system: System) -> tuple[bool, list[int]] | None:
    """Blocks are in series if they are on just the same minimal paths, and in parallel if in the same cuts.

    Where blocks repeat, that can hold for two that are drawn apart. Those are left, since a reader could not see it.
    """
    found, gates = [], list(_gates(system.arrangement)) if not system.edges else []
    for in_series, sets in ((True, system.minimal_paths), (False, system.minimal_cuts)):
        groups: dict[tuple[bool, ...], list[int]] = {}
        for i in system.components:
            if all(gate.kind == (SERIES if in_series else PARALLEL) for gate in gates if i in gate.parts):
                places = (*(i in members for members in sets), *(i in gate.parts for gate in gates))
                groups.setdefault(places, []).append(i)
        found += [(in_series, group) for group in groups.values() if len(group) > 1]
    return min(found, key=lambda merge: merge[1], default=None)


def _gates(tree: Tree) -> Iterator[Gate]:
    if isinstance(tree, Gate):
        yield tree
        yield from (gate for part in tree.parts for gate in _gates(part))


def _best_pivot(stage: Stage) -> int:
    """The best pivot leaves two series-parallel cases; or else it is repeated; or else it is the most central."""
    system = stage.system
    sets = system.minimal_paths + system.minimal_cuts

    def awkwardness(i: int) -> tuple[int, bool, int]:
        unfinished = sum(_assume(stage, [i], works).system.simplified is None for works in (True, False))
        return unfinished, not system.edges and i not in system.repeated, -sum(len(s) for s in sets if i in s)

    return min((i for i in system.components if (i,) not in sets), key=awkwardness)


def _tidy(stage: Stage) -> Stage:
    """The stage without irrelevant blocks, and in plain series-parallel form if there is one."""
    if stage.system.irrelevant:
        stage = _assume(stage, stage.system.irrelevant, False)
    if stage.system.edges or stage.system.repeated:
        return Stage(stage.system.simplified or stage.system, stage.names)
    return stage


def _assume(stage: Stage, fixed: Sequence[int], works: bool) -> Stage:
    """What is left when these components' state is known. That must not settle the state of the system."""
    system = stage.system
    if system.edges:
        edges = _network_given(system.edges, fixed, works)
        return Stage(System.from_edges(edges.values()), tuple(stage.names[i - 1] for i in edges))
    tree = _tree_given(system.arrangement, fixed, works)
    assert tree is not None
    kept = [i for i in system.components if i not in fixed]
    rest = System.from_tree(renumber(tree, lambda i: kept.index(i) + 1), len(kept))
    return Stage(rest, tuple(stage.names[i - 1] for i in kept))


def _tree_given(tree: Tree, fixed: Sequence[int], works: bool) -> Tree | None:
    """It gives None if the whole tree takes the state of the fixed components."""
    if isinstance(tree, int):
        return None if tree in fixed else tree
    parts = [rest for part in tree.parts if (rest := _tree_given(part, fixed, works)) is not None]
    settled = len(parts) < len(tree.parts) and works == (tree.kind == PARALLEL)
    return None if settled or not parts else join(tree.kind, parts)


def _network_given(edges: Sequence[Edge], fixed: Sequence[int], works: bool) -> dict[int, Edge]:
    """A working edge makes its two junctions one. A failed edge is removed, with whatever only it reached."""
    rest = dict(enumerate(edges, 1))
    for component in fixed:
        keep, lose = sorted(rest.pop(component), key=lambda junction: junction not in (IN, OUT))
        if works:
            rest = {i: (keep if a == lose else a, keep if b == lose else b) for i, (a, b) in rest.items()}
    reached = distances(rest.values(), IN)
    return {i: (a, b) for i, (a, b) in rest.items() if a != b and a in reached}
