"""A system and its exact properties, all read from its truth table."""

import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from reliexam.solvers.systems import chances, network, states
from reliexam.solvers.systems.chances import Chances, Polynomial, both, either, for_each
from reliexam.solvers.systems.network import Edge
from reliexam.solvers.systems.states import Sets, in_order
from reliexam.solvers.systems.tree import (
    MAX_COMPONENTS,
    PARALLEL,
    SERIES,
    Tree,
    factor,
    fold,
    join,
    leaves,
    multiply_out,
    parse,
    swap_gates,
    write,
)


@dataclass(frozen=True, repr=False)
class System:
    """Independent components 1 to `n`. Make one with a `from_…` method or `k_out_of_n`; bad input raises ValueError.

    Sets of components are sorted tuples, listed by size and then by number.
    """

    n: int
    table: int
    """The states in which it works. Two systems of one size have the same structure function if these are equal."""
    tree: Tree | None = None
    """The arrangement as written, unless it is a network or k-out-of-n."""
    edges: tuple[Edge, ...] = ()
    k: int | None = None

    @staticmethod
    @functools.lru_cache(maxsize=4096)
    def from_structure(structure: str) -> "System":
        """From text such as `1 | (2 & 3)`: & is series, | is parallel, and a component may appear more than once."""
        return System.from_tree(parse(structure))

    @staticmethod
    @functools.lru_cache(maxsize=4096)
    def from_tree(tree: Tree, n: int | None = None) -> "System":
        n = n or max(leaves(tree))
        working = states.working_states(n)
        return System(n, fold(tree, lambda i: working[i - 1], states.intersection, states.union), tree)

    @staticmethod
    def from_edges(edges: Iterable[Sequence[str]]) -> "System":
        """From two-way links between junctions, such as `[["in", "a"], ["a", "out"]]`."""
        return _network(network.checked(edges))

    @staticmethod
    @functools.cache
    def k_out_of_n(k: int, n: int) -> "System":
        """Works if at least k of its n components do."""
        if not 1 <= k <= n <= MAX_COMPONENTS:
            raise ValueError(f"A k-out-of-n system needs 1 ≤ k ≤ n ≤ {MAX_COMPONENTS}, not k = {k} and n = {n}.")
        return System(n, states.union(states.by_size(n)[k:]), k=k)

    @staticmethod
    def from_paths(paths: Iterable[Iterable[int]], n: int | None = None) -> "System":
        """The parallel of these sets, just as listed. Give `n` if they may leave out the last component."""
        return _from_sets(paths, n, SERIES, PARALLEL)

    @staticmethod
    def from_cuts(cuts: Iterable[Iterable[int]], n: int | None = None) -> "System":
        """The series of these sets, just as listed. Give `n` if they may leave out the last component."""
        return _from_sets(cuts, n, PARALLEL, SERIES)

    def __repr__(self) -> str:
        return f"System({self.edges or (f'{self.k} out of {self.n}' if self.k else self.structure)!r})"

    def as_paths(self) -> "System":
        """Redrawn as the parallel of its minimal paths."""
        return System.from_paths(self.minimal_paths, self.n)

    def as_cuts(self) -> "System":
        """Redrawn as the series of its minimal cuts."""
        return System.from_cuts(self.minimal_cuts, self.n)

    @cached_property
    def dual(self) -> "System":
        """Series and parallel swapped: its paths are this system's cuts."""
        if self.k:
            return System.k_out_of_n(self.n - self.k + 1, self.n)
        if self.tree is None:
            return System.from_paths(self.minimal_cuts, self.n)
        return System.from_tree(swap_gates(self.tree), self.n)

    @cached_property
    def simplified(self) -> "System | None":
        """The same system in series-parallel form with no repeated component, or None if it has no such form."""
        tree = factor(self.minimal_paths)
        return None if tree is None else System.from_tree(tree, self.n)

    def one_way(self, component: int, backwards: bool = False) -> "System":
        """This network, if that edge carried flow only as it is written (or only `backwards`)."""
        return System(self.n, network.joining_states(self.edges, one_way=(component, backwards))).as_paths()

    @cached_property
    def two_way_links(self) -> tuple[int, ...]:
        """The edges of a network that some minimal paths cross one way, and some the other."""
        return tuple(i for i in range(1, len(self.edges) + 1) if self._two_way(i))

    def _two_way(self, component: int) -> bool:
        tables = (network.joining_states(self.edges, one_way=(component, backwards)) for backwards in (False, True))
        return self.table not in tables

    @property
    def components(self) -> range:
        return range(1, self.n + 1)

    @cached_property
    def arrangement(self) -> Tree:
        """The tree as written; for a network or k-out-of-n, the parallel of its minimal paths."""
        return self.tree or join(PARALLEL, (join(SERIES, path) for path in self.minimal_paths))

    @property
    def structure(self) -> str:
        """The arrangement as text that `from_structure` reads."""
        return write(self.arrangement)

    @cached_property
    def repeated(self) -> tuple[int, ...]:
        """The components that appear more than once in the arrangement."""
        written = leaves(self.arrangement)
        return tuple(i for i in self.components if written.count(i) > 1)

    def works(self, state: Sequence[int]) -> bool:
        """The structure function, for a vector of 0s and 1s."""
        if len(state) != self.n:
            raise ValueError(f"A state vector needs {self.n} entries, not {len(state)}.")
        return bool(self.table >> sum(1 << i for i, up in enumerate(state) if up) & 1)

    @cached_property
    def path_sets(self) -> Sets:
        return states.listed(self.table)

    @cached_property
    def cut_sets(self) -> Sets:
        return states.listed(self._cut_table)

    @cached_property
    def minimal_paths(self) -> Sets:
        return states.listed(states.minimal(self.table, self.n))

    @cached_property
    def minimal_cuts(self) -> Sets:
        return states.listed(states.minimal(self._cut_table, self.n))

    @cached_property
    def routes(self) -> Sets:
        """The path sets that come of multiplying out the arrangement. Repeats can leave some that are not minimal."""
        return in_order(tuple(sorted(route)) for route in multiply_out(self.arrangement))

    @cached_property
    def terms(self) -> tuple[tuple[int, tuple[int, ...]], ...]:
        """The structure function multiplied out with x² = x: the coefficient and the components of each term."""
        terms: Counter[tuple[int, ...]] = Counter()
        for path in self.minimal_paths:
            for members, coefficient in [((), -1), *terms.items()]:
                terms[tuple(sorted({*members, *path}))] -= coefficient
        return tuple((terms[members], members) for members in in_order(terms) if terms[members])

    @cached_property
    def irrelevant(self) -> tuple[int, ...]:
        return tuple(i for i in self.components if not states.critical(self.table, self.n, i))

    def critical_states(self, component: int) -> Sets:
        """The state vectors in which the component works, and the system would fail without it. Fewest 1s first."""
        critical = states.listed(states.critical(self.table, self.n, component))
        return tuple(tuple(int(i in up) for i in self.components) for up in critical)

    def reliability(self, p: Chances, q: Chances | None = None) -> float:
        """The exact probability that it works. Give the unreliabilities `q` too if 1 - p would lose figures."""
        return self._chance(self.table, p, q)

    def unreliability(self, p: Chances, q: Chances | None = None) -> float:
        """1 - reliability, to full precision however small."""
        return self._chance(states.every(self.n) ^ self.table, p, q)

    def birnbaum(self, p: Chances, q: Chances | None = None) -> tuple[float, ...]:
        """Each component's importance: the probability that the others leave it critical."""
        critical = ((i, states.critical(self.table, self.n, i)) for i in self.components)
        return tuple(self._chance(table | table >> (1 << i - 1), p, q) for i, table in critical)

    @cached_property
    def polynomial(self) -> Polynomial:
        """The coefficients of r(p) for identical components, from p^0 to p^n."""
        return chances.of_counts([(self.table & sized).bit_count() for sized in states.by_size(self.n)])

    def independent_reliability(self, p: Chances) -> float:
        """What comes of taking every block of the arrangement as independent, repeated or not.

        For `as_paths()` this is the upper product bound, and for `as_cuts()` the lower.
        """
        each = for_each(p, self.n)
        return fold(self.arrangement, lambda i: each[i - 1], both, either)

    @cached_property
    def independent_polynomial(self) -> Polynomial:
        """The coefficients of `independent_reliability` for identical components, from p^0 up."""
        return fold(self.arrangement, lambda _: chances.P, chances.in_series, chances.in_parallel)

    @cached_property
    def _cut_table(self) -> int:
        return states.dual(self.table, self.n)

    def _chance(self, table: int, p: Chances, q: Chances | None) -> float:
        up = for_each(p, self.n)
        return states.chance(table, up, [1 - value for value in up] if q is None else for_each(q, self.n))


@functools.lru_cache(maxsize=4096)
def _network(edges: tuple[Edge, ...]) -> System:
    return System(len(edges), network.joining_states(edges), edges=edges)


def _from_sets(sets: Iterable[Iterable[int]], n: int | None, within: str, between: str) -> System:
    listed = [sorted(set(members)) for members in sets]
    if not listed or not all(listed):
        raise ValueError("A system needs at least one set, and each set at least one component.")
    n = n or max(map(max, listed))
    if n > MAX_COMPONENTS:
        raise ValueError(f"A system can have at most {MAX_COMPONENTS} components, not {n}.")
    if strays := [i for members in listed for i in members if not 1 <= i <= n]:
        raise ValueError(f"There is no component {strays[0]}: they are numbered 1 to {n}.")
    return System.from_tree(join(between, (join(within, members) for members in listed)), n)
