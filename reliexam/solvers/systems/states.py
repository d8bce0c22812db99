"""Truth tables.

A state is a number whose bit i-1 is set if component i works. A set of states is one big integer with a bit for each
state, so that one & or | handles all 2^n of them.
"""

import functools
import operator
from collections.abc import Iterable, Sequence

Sets = tuple[tuple[int, ...], ...]


def intersection(tables: Iterable[int]) -> int:
    return functools.reduce(operator.and_, tables)


def union(tables: Iterable[int]) -> int:
    return functools.reduce(operator.or_, tables, 0)


def every(n: int) -> int:
    return (1 << (1 << n)) - 1


@functools.cache
def working_states(n: int) -> tuple[int, ...]:
    return tuple(sum(1 << state for state in range(1 << n) if state >> i & 1) for i in range(n))


@functools.cache
def by_size(n: int) -> tuple[int, ...]:
    return tuple(sum(1 << state for state in range(1 << n) if state.bit_count() == size) for size in range(n + 1))


def dual(table: int, n: int) -> int:
    """The complements of the states that are not in the table: from path sets, the cut sets."""
    # Reversing the bits turns each state into its complement.
    return int(f"{every(n) ^ table:0{1 << n}b}"[::-1], 2)


def critical(table: int, n: int, component: int) -> int:
    """The states of the table in which the component works, and which leave the table if it fails."""
    return table & working_states(n)[component - 1] & ~(table << (1 << component - 1))


def minimal(table: int, n: int) -> int:
    """The states of the table that leave it if any one working component fails."""
    return table & ~union(table << (1 << i) & working for i, working in enumerate(working_states(n)))


def listed(table: int) -> Sets:
    """The components that work in each state of the table, in order."""
    sets = []
    while table:
        state = table.bit_length() - 1
        sets.append(_members(state))
        table ^= 1 << state
    return in_order(sets)


def in_order(sets: Iterable[tuple[int, ...]]) -> Sets:
    return tuple(sorted(sets, key=lambda members: (len(members), members)))


def chance(table: int, up: Sequence[float], down: Sequence[float]) -> float:
    """The table's probability, by pivoting on each component in turn. Nothing is subtracted, so nothing cancels."""
    pivots, top = _decision_diagram(table, len(up))
    values = [0.0, 1.0]
    for i, working, failed in pivots:
        values.append(up[i] * values[working] + down[i] * values[failed])
    return values[top]


@functools.cache
def _members(state: int) -> tuple[int, ...]:
    return tuple(i + 1 for i in range(state.bit_length()) if state >> i & 1)


@functools.lru_cache(maxsize=8192)
def _decision_diagram(table: int, n: int) -> tuple[tuple[tuple[int, int, int], ...], int]:
    """A binary decision diagram and its top node. Nodes 0 and 1 are never and always; the rest follow in order."""
    nodes: list[tuple[int, int, int]] = []

    @functools.cache
    def node(table: int, n: int) -> int:
        if table in (0, every(n)):
            return int(table != 0)
        working, failed = node(table >> (1 << n - 1), n - 1), node(table & every(n - 1), n - 1)
        if working == failed:
            return working
        nodes.append((n - 1, working, failed))
        return len(nodes) + 1

    top = node(table, n)
    return tuple(nodes), top
