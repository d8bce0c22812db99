"""Networks: undirected edges between named junctions, edge i being component i."""

from collections.abc import Iterable, Sequence

from reliexam.solvers.systems import states
from reliexam.solvers.systems.tree import MAX_COMPONENTS

IN = "in"
OUT = "out"

Edge = tuple[str, str]


def checked(edges: Iterable[Sequence[str]]) -> tuple[Edge, ...]:
    """The edges as pairs of names. Raises ValueError unless they make one network that joins in to out."""
    pairs: list[Edge] = []
    for number, edge in enumerate(edges, 1):
        if number > MAX_COMPONENTS:
            raise ValueError(f"A network can have at most {MAX_COMPONENTS} edges.")
        if not isinstance(edge, list | tuple) or len(edge) != 2 or not all(isinstance(e, str | int) for e in edge):
            raise ValueError(f'Edge {number} must name the two junctions that it joins, as in ["in", "a"].')
        start, end = map(str, edge)
        if start == end:
            raise ValueError(f"Edge {number} joins '{start}' to itself. Give it two different ends.")
        pairs.append((start, end))
    for terminal in (IN, OUT):
        if not any(terminal in pair for pair in pairs):
            raise ValueError(f"No edge ends at '{terminal}'. A network runs from '{IN}' to '{OUT}'.")
    reached = distances(pairs, IN)
    if OUT not in reached:
        raise ValueError(f"The edges do not join '{IN}' to '{OUT}'. Check the spelling of the junctions.")
    for number, (start, end) in enumerate(pairs, 1):
        if start not in reached:
            raise ValueError(f"Edge {number}, from '{start}' to '{end}', is not joined to the rest of the network.")
    return tuple(pairs)


def both_ways(edges: Iterable[Edge]) -> list[Edge]:
    return [way for start, end in edges for way in ((start, end), (end, start))]


def distances(edges: Iterable[Edge], origin: str) -> dict[str, int]:
    """The fewest edges from `origin` to each junction that it can reach, nearest first."""
    ways, found, queue = both_ways(edges), {origin: 0}, [origin]
    for here in queue:
        for start, end in ways:
            if start == here and end not in found:
                found[end] = found[here] + 1
                queue.append(end)
    return found


def joining_states(edges: Sequence[Edge], one_way: tuple[int, bool] | None = None) -> int:
    """The truth table of the states in which out can be reached.

    `one_way` is a component whose edge carries flow in one direction only, and whether that is backwards.
    """
    tables = states.working_states(len(edges))
    links = [(way, tables[i // 2]) for i, way in enumerate(both_ways(edges))]
    if one_way:
        component, backwards = one_way
        del links[2 * (component - 1) + (not backwards)]
    reach, changed = {IN: states.every(len(edges))}, True
    while changed:
        changed = False
        for (start, end), working in links:
            if new := reach.get(start, 0) & working & ~reach.get(end, 0):
                reach[end], changed = reach.get(end, 0) | new, True
    return reach.get(OUT, 0)
