"""Random systems in which every component matters."""

import functools
import random
import string
from collections.abc import Callable

from reliexam.solvers.systems.network import IN, OUT, distances
from reliexam.solvers.systems.system import System
from reliexam.solvers.systems.tree import MAX_COMPONENTS, PARALLEL, SERIES, Gate, Tree, join, leaves, renumber

MAX_TRIES = 5000
SHAPES = 100
SMALLEST_NETWORK = 5
"""The bridge. Every smaller network is series-parallel."""

Where = Callable[[System], bool]


def draw_structure(
    rng: random.Random, components: int, repeats: int = 0, *, shuffle: bool = False, where: Where | None = None
) -> System:
    """A series-parallel system, which from three components up has both kinds of gate. Store its `.structure`.

    `repeats` different components appear twice. Numbers follow the reading order unless you `shuffle` them.
    `where` narrows the choice, as in `lambda system: 3 <= len(system.minimal_paths) <= 4`; if no system that it
    accepts turns up, this raises ValueError.
    """
    if not 1 <= components <= MAX_COMPONENTS or not 0 <= repeats <= components:
        raise ValueError(f"A structure needs 1 to {MAX_COMPONENTS} components, and no more repeats than components.")

    def attempt() -> System | None:
        blocks = [*range(components), *rng.sample(range(components), repeats)]
        rng.shuffle(blocks)
        tree = _random_tree(rng, blocks)
        flat = isinstance(tree, Gate) and len(tree.parts) == len(blocks) > 2
        if flat or (repeats and _has_twins(tree)):
            return None
        order = list(dict.fromkeys(leaves(tree)))
        if shuffle:
            rng.shuffle(order)
        system = System.from_tree(renumber(tree, lambda block: order.index(block) + 1), components)
        return None if system.irrelevant else system

    return _first(attempt, where, f"structure of {components} components with {repeats} repeated")


def draw_network(rng: random.Random, components: int, *, shuffle: bool = False, where: Where | None = None) -> System:
    """A network that is not series-parallel and can be drawn without crossings. Store its `.edges`.

    Numbers run from in to out unless you `shuffle` them. `where` is as for `draw_structure`.
    """
    if not SMALLEST_NETWORK <= components <= MAX_COMPONENTS:
        raise ValueError(f"A network that is not series-parallel needs {SMALLEST_NETWORK} to {MAX_COMPONENTS} edges.")

    def attempt() -> System:
        links = [(str(a), str(b)) for a, b in _planar_graph(rng, components + 1)]
        rng.shuffle(links)
        # Cutting any one edge open gives the terminals. They share a face, and every other edge is on a path.
        source, sink = rng.sample(links.pop(), 2)
        near, far = distances(links, source), distances(links, sink)
        inner = sorted((j for j in near if j not in (source, sink)), key=lambda j: near[j] / (near[j] + far[j]))
        order = [source, *inner, sink]
        names = [IN, *string.ascii_lowercase[: len(inner)], OUT]
        pairs = sorted((sorted(map(order.index, link)) for link in links), key=lambda pair: pair[::-1])
        if shuffle:
            rng.shuffle(pairs)
        return System.from_edges((names[a], names[b]) for a, b in pairs)

    return _first(attempt, where, f"network of {components} components")


def draw_alike(rng: random.Random, components: int, repeats: int | None, where: Where) -> System:
    """A structure, or a network if `repeats` is None, with shuffled numbers. It suits a `where` that is rarely met.

    The search is made once for each of SHAPES fixed seeds, so `where` must be the same function every time, and must
    not depend on the numbering.
    """
    system = _shape(rng.randrange(SHAPES), components, repeats, where)
    if system.edges:
        return System.from_edges(rng.sample(system.edges, components))
    numbers = rng.sample(system.components, components)
    return System.from_tree(renumber(system.arrangement, lambda i: numbers[i - 1]))


@functools.lru_cache(maxsize=4096)
def _shape(seed: int, components: int, repeats: int | None, where: Where) -> System:
    rng = random.Random(seed)
    if repeats is None:
        return draw_network(rng, components, where=where)
    return draw_structure(rng, components, repeats, where=where)


def _first(attempt: Callable[[], System | None], where: Where | None, wanted: str) -> System:
    for _ in range(MAX_TRIES):
        if (system := attempt()) and (where is None or where(system)):
            return system
    raise ValueError(f"No {wanted} met the conditions in {MAX_TRIES} tries.")


def _random_tree(rng: random.Random, blocks: list[int]) -> Tree:
    if len(blocks) == 1:
        return blocks[0]
    split = rng.randrange(1, len(blocks))
    parts = [_random_tree(rng, blocks[:split]), _random_tree(rng, blocks[split:])]
    # Leaning towards the gate that the parts do not use keeps long plain rows from crowding out the other shapes.
    kinds = [SERIES, PARALLEL] + [SERIES if p.kind == PARALLEL else PARALLEL for p in parts if isinstance(p, Gate)]
    return join(rng.choice(kinds), parts)


def _has_twins(tree: Tree) -> bool:
    """Whether a gate holds the same thing twice, as in `1 & 1`, which no one would draw."""
    if isinstance(tree, int):
        return False
    return len({frozenset(leaves(part)) for part in tree.parts}) < len(tree.parts) or any(map(_has_twins, tree.parts))


def _planar_graph(rng: random.Random, size: int) -> list[tuple[int, int]]:
    """Grows a tetrahedron by dividing edges and faces, which keeps it planar, 2-connected and not series-parallel."""
    edges = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]
    # A face lists its corners in order, each with the edge that leads on to the next.
    faces = [[(0, 0), (1, 3), (2, 1)], [(0, 1), (2, 5), (3, 2)], [(0, 2), (3, 4), (1, 0)], [(1, 4), (3, 5), (2, 3)]]
    while (new := len(edges)) < size:
        if rng.random() < 0.5:
            old, middle = rng.randrange(new), new + 2 - len(faces)
            start, end = edges[old]
            edges[old] = (start, middle)
            edges.append((middle, end))
            halves = {(start, old): [(start, old), (middle, new)], (end, old): [(end, new), (middle, old)]}
            faces = [[half for side in face for half in halves.get(side, [side])] for face in faces]
        else:
            # Large faces are favoured, since only they can take an edge that is not parallel to another.
            face = faces.pop(rng.choices(range(len(faces)), [len(face) ** 4 for face in faces])[0])
            i, j = sorted(rng.sample(range(len(face)), 2))
            edges.append((face[i][0], face[j][0]))
            faces += [[*face[i:j], (face[j][0], new)], [*face[j:], *face[:i], (face[i][0], new)]]
    return edges
