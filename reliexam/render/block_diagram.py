"""Reliability block diagrams, and where their blocks and wires go."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reliexam.render.drawing import Label, Point, circle, document, polyline, rectangle, spoken, text_width
from reliexam.render.network_layout import END, LEAD, Branch, Column, core, plan
from reliexam.render.text import Figure
from reliexam.solvers.systems import IN, OUT, SERIES, Edge, System, Tree
from reliexam.solvers.systems.network import distances

BLOCK_HEIGHT = 18
VOTER_RADIUS = 14
TERMINAL_ROOM = 26
"""Room beside a terminal for its name."""
_CLEARANCE = 9
_ROW_GAP = 8
_FORK = 5
_LEAD_LENGTH = 16


class Block(NamedTuple):
    component: int
    x: float
    y: float


@dataclass
class Circuit:
    """A diagram as it is laid out. Wires run to the centres of blocks, which are painted over them."""

    block_width: float
    blocks: list[Block] = field(default_factory=list)
    wires: list[tuple[Point, Point]] = field(default_factory=list)
    dots: list[Point] = field(default_factory=list)
    source: Point = (0, 0)
    sink: Point = (0, 0)
    voter: Point | None = None

    def size(self, tree: Tree, upright: bool = False) -> Point:
        """The room that a tree needs, along the flow and across it."""
        if isinstance(tree, int):
            along, across = (BLOCK_HEIGHT, self.block_width) if upright else (self.block_width, BLOCK_HEIGHT)
            return along + 2 * _CLEARANCE, across + _ROW_GAP
        lengths, breadths = zip(*(self.size(part, upright) for part in tree.parts), strict=True)
        return (sum(lengths), max(breadths)) if tree.kind == SERIES else (max(lengths) + 2 * _FORK, sum(breadths))

    def add(self, tree: Tree, start: float, end: float, level: float, upright: bool = False) -> None:
        """Draws a tree in the middle of a wire from `start` to `end`."""

        def at(along: float, across: float) -> Point:
            return (across, along) if upright else (along, across)

        if isinstance(tree, int):
            self.wires.append((at(start, level), at(end, level)))
            self.blocks.append(Block(tree, *at((start + end) / 2, level)))
            return
        length, breadth = self.size(tree, upright)
        sizes = [self.size(part, upright) for part in tree.parts]
        if tree.kind == SERIES:
            for part, (along, _) in zip(tree.parts, sizes, strict=True):
                share = along + (end - start - length) * along / length
                self.add(part, start, start + share, level, upright)
                start, length = start + share, length - along
            return
        left, right = (start + end - length) / 2 + _FORK, (start + end + length) / 2 - _FORK
        edge, rows = level - breadth / 2, []
        for part, (_, across) in zip(tree.parts, sizes, strict=True):
            rows.append(edge + across / 2)
            self.add(part, left, right, rows[-1], upright)
            edge += across
        for outer, inner in ((start, left), (end, right)):
            self.wires += [(at(outer, level), at(inner, level)), (at(inner, rows[0]), at(inner, rows[-1]))]


@functools.lru_cache(maxsize=512)
def lay_out_tree(tree: Tree, block_width: float) -> Circuit:
    circuit = Circuit(block_width)
    length = circuit.size(tree)[0]
    circuit.add(tree, 0, length, 0)
    circuit.source, circuit.sink = (-_CLEARANCE, 0), (length + _CLEARANCE, 0)
    circuit.wires += [(circuit.source, (0, 0)), ((length, 0), circuit.sink)]
    return circuit


def lay_out_voter(n: int, block_width: float) -> Circuit:
    """Components side by side, each wired to the circle that counts them."""
    circuit = Circuit(block_width)
    length, pitch = circuit.size(1)
    rows = [(i - (n - 1) / 2) * pitch for i in range(n)]
    circuit.voter = (length + 25 + 6 * n, 0)
    circuit.source, circuit.sink = (-_LEAD_LENGTH, 0), (circuit.voter[0] + VOTER_RADIUS + _LEAD_LENGTH, 0)
    for component, y in enumerate(rows, 1):
        circuit.add(component, 0, length, y)
        circuit.wires.append(((length, y), circuit.voter))
    circuit.wires += [(circuit.source, (0, 0)), ((0, rows[0]), (0, rows[-1])), (circuit.voter, circuit.sink)]
    return circuit


@functools.lru_cache(maxsize=512)
def lay_out_network(edges: tuple[Edge, ...], block_width: float) -> Circuit:
    links = core(edges)
    if len(links) == 1:
        return lay_out_tree(links[0].leaving(IN), block_width)
    circuit = Circuit(block_width)
    if columns := plan(links):
        _draw_planar(circuit, links, columns)
    else:
        _draw_with_crossings(circuit, links)
    return circuit


class _Gap(NamedTuple):
    """The space between two wires of the sweep line: one face, unless dead ends that reach to `reach` divide it."""

    upper: int
    lower: int
    reach: float = 0


@dataclass
class _Run:
    """A level wire, in the band between two faces."""

    tree: Tree | None
    start: float
    length: float
    breadth: float
    above: int
    below: int
    end: float = 0
    y: float = 0


class _Stack(NamedTuple):
    """A column's bars as the wires that meet each, and the rungs between them with the face that each stands in."""

    x: float
    bars: list[list[_Run]]
    rungs: list[tuple[Tree, int]]


def _draw_planar(circuit: Circuit, links: Sequence[Branch], columns: Sequence[Column]) -> None:
    lead = _Run(None, 0, _LEAD_LENGTH, BLOCK_HEIGHT, 0, 1)
    runs, line, gaps, stacks = [lead], [lead], [_Gap(0, 0), _Gap(1, 1)], []
    depths = [0.0, 0.0]  # how much height each face needs for its rungs
    exit_run = lead
    for first, bars in columns:
        stop = first + sum(bar.taken for bar in bars)
        upright = [links[bar.rung].leaving(bar.junction) for bar in bars if bar.rung is not None]
        overhang = max((circuit.size(tree, True)[1] / 2 - _FORK for tree in upright), default=0)
        clear = [run.start + run.length for run in line[first:stop]] + [gap.reach for gap in gaps[first + 1 : stop]]
        stack, place = _Stack(max(clear) + overhang, [], []), first
        for bar in bars:
            arriving, top, bottom = line[place : place + bar.taken], gaps[place], gaps[place + bar.taken]
            inner = range(len(depths), len(depths) + len(bar.leaving) - 1)
            depths += [0.0] * len(inner)
            faces, leaving = [top.lower, *inner, bottom.upper], []
            for i, wire in enumerate(bar.leaving):
                tree = None if wire.link == LEAD else links[wire.link].leaving(bar.junction)
                length, breadth = circuit.size(tree) if tree else (_LEAD_LENGTH, BLOCK_HEIGHT + _ROW_GAP)
                leaving.append(_Run(tree, stack.x, length + overhang, breadth, faces[i], faces[i + 1]))
            for run in arriving:
                run.end = stack.x
            if bar.junction == END:
                exit_run = arriving[0]
            reach = max(stack.x + _CLEARANCE + TERMINAL_ROOM * (bar.junction == END), top.reach, bottom.reach)
            between = [top, *(_Gap(f, f) for f in inner), bottom] if leaving else [_Gap(top.upper, bottom.lower, reach)]
            line[place : place + bar.taken], gaps[place : place + bar.taken + 1] = leaving, between
            place += len(leaving)
            runs += leaving
            stack.bars.append(arriving + leaving)
            if bar.rung is not None:
                rung = upright[len(stack.rungs)]
                depths[bottom.upper] = max(depths[bottom.upper], circuit.size(rung, True)[0] - _ROW_GAP)
                stack.rungs.append((rung, bottom.upper))
        stacks.append(stack)

    tops = _face_tops(runs, depths)
    for run in runs:
        run.y = (tops[run.above] + depths[run.above] + tops[run.below]) / 2
        if run.tree:
            circuit.add(run.tree, run.start, run.end, run.y)
        else:
            circuit.wires.append(((run.start, run.y), (run.end, run.y)))
    for x, meeting, rungs in stacks:
        levels = [sorted(run.y for run in bar) for bar in meeting]
        for i, (rung, face) in enumerate(rungs):
            start, end = tops[face] - _ROW_GAP / 2, tops[face] + depths[face] + _ROW_GAP / 2
            circuit.add(rung, start, end, x, upright=True)
            circuit.wires += [((x, levels[i][-1]), (x, start)), ((x, end), (x, levels[i + 1][0]))]
            circuit.dots += [(x, levels[i][-1]), (x, levels[i + 1][0])]
        circuit.wires += [((x, ys[0]), (x, ys[-1])) for ys in levels if ys[0] < ys[-1]]
        # A wire that runs straight on through a bar would look like a crossing.
        circuit.dots += [(x, y) for ys in levels for y in {*ys} if ys.count(y) > 1 and ys[0] < y < ys[-1]]
    circuit.source, circuit.sink = (0, lead.y), (exit_run.end, exit_run.y)


def _face_tops(runs: Sequence[_Run], depths: Sequence[float]) -> list[float]:
    """Each face's height on the page: midway between the highest and the lowest that it could be."""
    down, up = [0.0] * len(depths), [0.0] * len(depths)
    for _ in depths:
        for run in runs:
            step = depths[run.above] + run.breadth
            down[run.below] = max(down[run.below], down[run.above] + step)
            up[run.above] = max(up[run.above], up[run.below] + step)
    return [(a - b) / 2 for a, b in zip(down, up, strict=True)]


def _draw_with_crossings(circuit: Circuit, links: Sequence[Branch]) -> None:
    """Every junction is an upright bar and every link has its own row. Dots tell joints from crossings."""
    order = sorted(distances([link[:2] for link in links], IN), key=lambda junction: junction == OUT)
    pitch = max(circuit.size(link.tree)[0] for link in links)
    joints, y = defaultdict(list), 0.0
    for link in sorted(links, key=lambda link: sorted(map(order.index, link[:2]))):
        left, right = sorted(map(order.index, link[:2]))
        half = circuit.size(link.tree)[1] / 2
        y += half
        circuit.add(link.leaving(order[left]), left * pitch, (left + 1) * pitch, y)
        circuit.wires.append((((left + 1) * pitch, y), (right * pitch, y)))
        for column in (left, right):
            joints[column].append((column * pitch, y))
        y += half
    for points in joints.values():
        circuit.wires.append((points[0], points[-1]))
        circuit.dots += points
    first, last = joints[0][0], joints[len(order) - 1][-1]
    circuit.source, circuit.sink = (first[0] - _LEAD_LENGTH, first[1]), (last[0] + _LEAD_LENGTH, last[1])
    circuit.wires += [(circuit.source, first), (last, circuit.sink)]


_BLOCK_WIDTH = 28
_MARGIN = 4


@dataclass(frozen=True)
class BlockDiagram(Figure):
    """A system as it is written: a series-parallel structure, a network, or k-out-of-n with a voter.

        BlockDiagram(system)
        BlockDiagram(system.as_paths()), BlockDiagram(system.as_cuts())    # redrawn from its minimal sets
        BlockDiagram(*step.after)                                          # a stage of `reduce_stepwise(system)`

    `labels` has one short text for each component, in place of its number, and may hold `_a` and `^{2}`.
    """

    system: System
    labels: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if self.labels is not None:
            object.__setattr__(self, "labels", tuple(self.labels))
            if len(self.labels) != self.system.n:
                raise ValueError(f"{self.system.n} components need {self.system.n} labels, not {len(self.labels)}.")

    @property
    def alt(self) -> str:
        system = self.system
        names = [spoken(self._name(i)) for i in system.components]
        if system.k:
            voter = f"a {system.k}-out-of-{system.n} voter"
            return f"Block diagram: blocks {', '.join(names)} side by side, feeding {voter}."
        if system.edges:
            # The picture does not name its junctions, so neither do the names in the exam file appear here.
            junctions = {IN: IN, OUT: OUT}
            for end in (end for edge in system.edges for end in edge):
                junctions.setdefault(end, f"junction {chr(ord('a') + len(junctions) - 2)}")
            pairs = zip(names, system.edges, strict=True)
            links = "; ".join(f"block {name} joins {junctions[a]} and {junctions[b]}" for name, (a, b) in pairs)
            return f"Block diagram of a network from in to out, with two-way links: {links}."
        return f"Block diagram: {self._words(system.arrangement)}."

    def svg(self) -> str:
        circuit = self._circuit()
        xs, ys = zip(*(point for wire in circuit.wires for point in wire), strict=True)
        half_width, half_height = circuit.block_width / 2, BLOCK_HEIGHT / 2
        rim = (VOTER_RADIUS if self.system.n == 1 and circuit.voter else half_height) + _MARGIN
        left, top = min(xs) - TERMINAL_ROOM, min(ys) - rim
        right = max(circuit.sink[0] + TERMINAL_ROOM, max(xs) + _MARGIN)
        labels = [Label(x - left, y - top, self._name(i), 10.5, scripts=True) for i, x, y in circuit.blocks]
        (x0, y0), (x1, y1) = ((x - left, y - top) for x, y in (circuit.source, circuit.sink))
        labels += [Label(x0 - 6, y0, IN, anchor="end"), Label(x1 + 6, y1, OUT, anchor="start")]
        outlines = [circle(x0, y0, 2.2), circle(x1, y1, 2.2)]
        for _, x, y in circuit.blocks:
            outlines.append(rectangle(x - left - half_width, y - top - half_height, circuit.block_width, BLOCK_HEIGHT))
        if circuit.voter:
            x, y = circuit.voter[0] - left, circuit.voter[1] - top
            outlines.append(circle(x, y, VOTER_RADIUS))
            labels.append(Label(x, y, f"{self.system.k}/{self.system.n}"))
        return document(
            "diagram",
            right - left,
            max(ys) + rim - top,
            labels,
            wires="".join(polyline((x - left, y - top) for x, y in wire) for wire in circuit.wires),
            outlines="".join(outlines),
            solid="".join(circle(x - left, y - top, 1.7) for x, y in circuit.dots),
        )

    def _circuit(self) -> Circuit:
        system = self.system
        width = max(_BLOCK_WIDTH, *(round(text_width(self._name(i), 10.5)) + 8 for i in system.components))
        if system.k:
            return lay_out_voter(system.n, width)
        return lay_out_network(system.edges, width) if system.edges else lay_out_tree(system.arrangement, width)

    def _name(self, component: int) -> str:
        return str(component) if self.labels is None else self.labels[component - 1]

    def _words(self, tree: Tree) -> str:
        if isinstance(tree, int):
            return f"block {spoken(self._name(tree))}"
        return f"{'series' if tree.kind == SERIES else 'parallel'} of ({', '.join(map(self._words, tree.parts))})"
