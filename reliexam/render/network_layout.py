"""The plan of a network's diagram: which junctions stand in each column, and in what order wires leave them.

A line sweeps from in to out, and holds the wires that it crosses from top to bottom. A junction can be drawn once all
its wires lie side by side there, so nothing crosses. Neighbouring junctions may share a column, with the link between
them upright like the middle of a bridge. The plan with the most such rungs looks the most like a textbook's.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reliexam.solvers.systems import IN, OUT, PARALLEL, SERIES, Edge, Gate, Tree
from reliexam.solvers.systems.tree import join, leaves

END = ""
"""The far end of the lead that leaves `out`. Inner junctions are renamed, so no name can clash."""
LEAD = -1
"""A plain wire has this in place of a link's index."""

_RAIL_COST = 0.3
_DEAD_END_COST = 10


class Branch(NamedTuple):
    """A series-parallel part of a network, read from `start` to `end`."""

    start: str
    end: str
    tree: Tree

    def leaving(self, junction: str) -> Tree:
        return self.tree if junction == self.start else _backwards(self.tree)

    def other(self, junction: str) -> str:
        return self.end if junction == self.start else self.start


class Wire(NamedTuple):
    link: int
    target: str


class Bar(NamedTuple):
    """A junction in a column: it takes in `taken` wires, and the link `rung` hangs from it down to the next bar."""

    junction: str
    taken: int
    leaving: tuple[Wire, ...]
    rung: int | None


class Column(NamedTuple):
    first: int
    """The place in the sweep line of the first wire that it takes in."""
    bars: tuple[Bar, ...]


@functools.lru_cache(maxsize=512)
def core(edges: tuple[Edge, ...]) -> tuple[Branch, ...]:
    """The network with its series and parallel edges merged, so that only the hard part is left to lay out."""
    links = [Branch(start, end, i) for i, (start, end) in enumerate(edges, 1)]
    while merge := next(_merges(links), None):
        first, second, merged = merge
        links = [merged if link == first else link for link in links if link != second]
    names = {IN: IN, OUT: OUT}
    for junction in (end for link in links for end in link[:2]):
        names.setdefault(junction, str(len(names)))
    return tuple(Branch(names[start], names[end], tree) for start, end, tree in links)


def _merges(links: Sequence[Branch]) -> Iterator[tuple[Branch, Branch, Branch]]:
    for a, b in itertools.combinations(links, 2):
        shared = {a.start, a.end} & {b.start, b.end}
        if len(shared) == 2:
            yield a, b, Branch(a.start, a.end, join(PARALLEL, [a.tree, b.leaving(a.start)]))
        elif shared and (middle := min(shared)) not in (IN, OUT) and sum(middle in link[:2] for link in links) == 2:
            start = a.other(middle)
            yield a, b, Branch(start, b.other(middle), join(SERIES, [a.leaving(start), b.leaving(middle)]))


def _backwards(tree: Tree) -> Tree:
    if isinstance(tree, int):
        return tree
    return Gate(tree.kind, tuple(map(_backwards, tree.parts[:: -1 if tree.kind == SERIES else 1])))


def plan(links: Sequence[Branch]) -> tuple[Column, ...] | None:
    """The columns in the order of the sweep, or None if the network is not planar."""
    return _plan(tuple(link[:2] for link in links), tuple(len(leaves(link.tree)) for link in links))


@functools.lru_cache(maxsize=512)
def _plan(ends: tuple[Edge, ...], sizes: tuple[int, ...]) -> tuple[Column, ...] | None:
    for out_last in (True, False):
        sweep = _Sweep(ends, sizes, out_last)
        start = _Front((Wire(LEAD, IN),), frozenset(range(len(ends))))
        if sweep.can_finish(start):
            return sweep.best(start)[1]
    return None


class _Front(NamedTuple):
    """The wires on the sweep line, and the links not yet begun."""

    line: tuple[Wire, ...]
    todo: frozenset[int]

    def after(self, column: Column) -> "_Front":
        leaving = tuple(wire for bar in column.bars for wire in bar.leaving)
        stop = column.first + sum(bar.taken for bar in column.bars)
        begun = [wire.link for wire in leaving] + [bar.rung for bar in column.bars]
        return _Front(self.line[: column.first] + leaving + self.line[stop:], self.todo.difference(begun))


class _Sweep:
    """The search for a plan. Without `out_last`, out may end up inside the diagram, and there are no rungs."""

    def __init__(self, ends: Sequence[Edge], sizes: Sequence[int], out_last: bool) -> None:
        self.ends, self.sizes, self.out_last = ends, sizes, out_last
        self.between = {frozenset(pair): i for i, pair in enumerate(ends)}
        self.finishable: dict[tuple[tuple[str, ...], frozenset[int]], bool] = {}
        self.solved: dict[_Front, tuple[float, tuple[Column, ...]]] = {}

    def can_finish(self, front: _Front) -> bool:
        """Much quicker to tell than the best way, since rungs make no difference to it."""
        targets = tuple(target for target, _ in itertools.groupby(wire.target for wire in front.line))
        if not targets:
            return not front.todo
        if (key := (targets, front.todo)) not in self.finishable:
            # Two junctions whose wires alternate could only be joined up by crossing.
            crossed = any(a == c and b == d for a, b, c, d in itertools.combinations(targets, 4))
            onward = (front.after(column) for column in self._columns(front, rungs=False))
            self.finishable[key] = not crossed and any(map(self.can_finish, onward))
        return self.finishable[key]

    def best(self, front: _Front) -> tuple[float, tuple[Column, ...]]:
        """The least cost of finishing, and the columns that do it."""
        if front not in self.solved:
            found: tuple[float, tuple[Column, ...]] = (math.inf if front.line else 0, ())
            for column in self._columns(front, rungs=self.out_last):
                if self.can_finish(after := front.after(column)):
                    cost, rest = self.best(after)
                    cost += sum(map(self._cost, column.bars))
                    if cost < found[0] - 1e-9:
                        found = cost, (column, *rest)
                    if not self.out_last:
                        break
            self.solved[front] = found
        return self.solved[front]

    def _cost(self, bar: Bar) -> float:
        rail = bar.leaving == (Wire(LEAD, bar.junction),)
        gain = 0 if bar.rung is None else 1 / self.sizes[bar.rung]
        return rail * _RAIL_COST + (not bar.leaving) * _DEAD_END_COST - gain

    def _columns(self, front: _Front, rungs: bool) -> Iterator[Column]:
        runs = [(target, len(list(run))) for target, run in itertools.groupby(wire.target for wire in front.line)]
        targets = [target for target, _ in runs]
        for start, stop in itertools.combinations(range(len(runs) + 1), 2):
            chain = targets[start:stop]
            if len(chain) > 1 and (not rungs or OUT in chain or len(set(chain)) < len(chain)):
                continue
            if self.out_last and chain == [OUT] and (len(runs) > 1 or front.todo):
                continue
            upright = [self.between.get(frozenset(pair)) for pair in itertools.pairwise(chain)]
            left = front.todo.difference(upright)
            if not front.todo.issuperset(upright) or any({*self.ends[i]} <= {*chain} for i in left):
                continue
            choices = []
            for (junction, taken), rung in zip(runs[start:stop], [*upright, None], strict=True):
                wires, whole = self._onward(junction, left), targets.count(junction) == 1
                ways = list(itertools.permutations(wires)) if whole and (wires or not upright) else []
                if upright and (len(wires) > 1 or not whole):
                    # The junction runs on as a rail, so that its other links can be rungs further along.
                    ways.append((Wire(LEAD, junction),))
                choices.append([Bar(junction, taken, way, rung) for way in ways])
            first = sum(count for _, count in runs[:start])
            yield from (Column(first, bars) for bars in itertools.product(*choices))

    def _onward(self, junction: str, links: frozenset[int]) -> list[Wire]:
        wires = [Wire(i, self.ends[i][self.ends[i][0] == junction]) for i in sorted(links) if junction in self.ends[i]]
        return [*wires, Wire(LEAD, END)] if junction == OUT else wires
