"""Markov chains in the form Ṗ = MP, where M[i][j] is the rate from state j to state i.

States are numbered from 1, and the chain starts in state 1. Any state may be absorbing, or out of reach.
"""

import functools
import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

Rows = tuple[tuple[float, ...], ...]
States = tuple[int, ...]
Arrow = tuple[int, int, float]

_NOISE = 1e-12
_CANCELLED = 1e-6
"""Where elimination leaves less than this of the diagonal, floats have too few figures left."""
_SERIES_TERMS = 10
"""The terms besides one for each state. Over an eighth of the shortest mean stay, the rest are below rounding."""


def rate_matrix(states: int, arrows: Iterable[Arrow]) -> Rows:
    """M. Arrows between the same two states add up."""
    cells = [[0.0] * states for _ in range(states)]
    for source, target, rate in arrows:
        cells[target - 1][source - 1] += rate
        cells[source - 1][source - 1] -= rate
    return tuple(map(tuple, cells))


def arrows_of(matrix: Rows) -> list[Arrow]:
    """The rates off the diagonal, column by column."""
    columns = enumerate(transposed(matrix), 1)
    return [(j, i, rate) for j, column in columns for i, rate in enumerate(column, 1) if rate and i != j]


def rebalanced(matrix: Rows) -> Rows:
    """The matrix with its diagonal worked out again from the other rates, so that rounding it makes no leak."""
    arrows = arrows_of(matrix)
    if any(rate < 0 for _, _, rate in arrows):
        raise ValueError("a rate between two states is negative")
    return rate_matrix(len(matrix), arrows)


def transposed(matrix: Rows) -> Rows:
    return tuple(zip(*matrix, strict=True))


def by_columns(matrix: Rows) -> Rows:
    """The matrix, transposed if it is its rows that add up to 0, as in books that write Ṗ = PQ."""
    other = transposed(matrix)
    return other if 10 * _imbalance(matrix) < _imbalance(other) and not _is_balanced(matrix) else matrix


def stopped(matrix: Rows, states: Collection[int]) -> Rows:
    """The chain with every other state made absorbing."""
    return tuple(tuple(rate + 0.0 if j in states else 0.0 for j, rate in enumerate(row, 1)) for row in matrix)


def visited(matrix: Rows, within: Collection[int] | None = None, start: int = 1) -> States:
    """The states that can be reached, `start` first; or those that can be without leaving the states `within`."""
    return _reach(_links(matrix), start, None if within is None else tuple(within))


def closed_classes(matrix: Rows) -> tuple[States, ...]:
    """The sets of states that the chain can end up in, never to leave. An absorbing state is one by itself."""
    return _closed_classes(_links(matrix))


def has_loop(matrix: Rows, states: Collection[int]) -> bool:
    """Whether the chain can come back to a state before it first leaves these."""
    links, inside = _links(matrix), visited(matrix, states)
    return any(i in _reach(links, j, inside) for i in inside for j in links[i - 1] if j in inside)


def ratios(matrix: Rows, states: Sequence[int]) -> tuple[float, ...]:
    """The time spent in each of these states over that in the first, from the balance equations of the others."""
    first, *others = (state - 1 for state in states)

    def solved(cells: Sequence[Sequence[Any]]) -> tuple[list[Any], float]:
        return _solve([[*[cells[i][j] for j in others], -cells[i][first]] for i in others])

    weights, left = solved(matrix)
    if left < _CANCELLED and _is_balanced(matrix):
        exact = [[Fraction(rate) for rate in row] for row in matrix]
        for j, row in enumerate(exact):
            row[j] -= sum(each[j] for each in exact)
        weights, left = solved(exact)
    if len(weights) < len(others):
        raise ValueError("the balance equations have no single solution")
    return (1.0, *map(float, weights))


def steady_state(matrix: Rows) -> tuple[float, ...]:
    """The probabilities after a long time. Each closed class has its own P with MP = 0, and its chance of being hit."""
    classes, found = closed_classes(matrix), [0.0] * len(matrix)
    chances = [1.0]
    if len(classes) > 1:
        passing = [state for state in visited(matrix) if not any(state in each for each in classes)]
        stays = ratios(matrix, passing)
        chances = [_flow(matrix, passing, stays, each) for each in classes]
    for states, chance in zip(classes, chances, strict=True):
        weights = ratios(matrix, states)
        for state, weight in zip(states, weights, strict=True):
            found[state - 1] = chance / sum(chances) * weight / sum(weights)
    return tuple(found)


def mean_time_in(matrix: Rows, states: Collection[int], start: int = 1) -> float:
    """The mean time until the chain first leaves these states, which is infinite if it may never do so."""
    if start not in states:
        return 0.0
    links = _links(matrix)
    inside = _reach(links, start, tuple(states))
    if any(set(_reach(links, state, None)) <= set(inside) for state in inside):
        return math.inf
    # The time spent inside, over the flow out. Unlike the equations for each state's mean, nothing here cancels.
    weights = ratios(matrix, inside)
    return sum(weights) / _flow(matrix, inside, weights, [i for i in range(1, len(matrix) + 1) if i not in states])


def probabilities_at(matrix: Rows, time: float) -> tuple[float, ...]:
    """P(t), each to nearly full precision however small it is, and however far apart the rates are.

    The series for a short step is shifted so that no term is negative, and the step is then doubled. Making the
    columns add up to 1 each time undoes the shift, and keeps rounding from doubling too. scipy.linalg.expm is
    accurate only relative to the largest entry.
    """
    size, fastest = len(matrix), max(-row[i] for i, row in enumerate(matrix))
    doublings = max(0, math.frexp(fastest)[1] + math.frexp(time)[1] + 3)
    step = math.ldexp(time, -doublings)
    shifted = [[(rate + fastest * (i == j)) * step for j, rate in enumerate(row)] for i, row in enumerate(matrix)]
    columns = [[float(i == j) for i in range(size)] for j in range(size)]
    for k in range(size + _SERIES_TERMS, 0, -1):
        columns = [
            [(i == j) + sum(map(mul, row, column)) / k for i, row in enumerate(shifted)]
            for j, column in enumerate(columns)
        ]
    columns = [_shares(column) for column in columns]
    for _ in range(doublings):
        rows = list(zip(*columns, strict=True))
        columns = [_shares([sum(map(mul, row, column)) for row in rows]) for column in columns]
    return tuple(columns[0])


def survival(matrix: Rows, states: Collection[int], time: float) -> float:
    """The probability that the chain has not left these states by this time."""
    inside = visited(matrix, states)
    if len(inside) == 2 and (pair := Pair.of(matrix, inside[1])).is_well_conditioned:
        return pair.survival(time)
    chances = probabilities_at(stopped(matrix, states), time)
    return min(1.0, sum(chances[state - 1] for state in inside))


class Pair(NamedTuple):
    """State 1 and one other, whose survival has a closed form: the rates between them, and from each to elsewhere."""

    forth: float
    back: float
    first_exit: float
    second_exit: float

    @classmethod
    def of(cls, matrix: Rows, second: int) -> "Pair":
        j, outside = second - 1, [row for i, row in enumerate(matrix, 1) if i not in (1, second)]
        return cls(matrix[j][0], matrix[0][j], sum(row[0] for row in outside), sum(row[j] for row in outside))

    @property
    def determinant(self) -> float:
        return self.forth * self.second_exit + self.first_exit * (self.back + self.second_exit)

    @property
    def decay_rates(self) -> tuple[float, float]:
        """The r of the two terms exp(−rt), the slower first."""
        one, other = self.forth + self.first_exit, self.back + self.second_exit
        fast = (one + other + math.hypot(one - other, 2 * math.sqrt(self.forth * self.back))) / 2
        return self.determinant / fast, fast

    @property
    def is_well_conditioned(self) -> bool:
        return self.forth > _CANCELLED * self.first_exit

    def survival(self, time: float) -> float:
        slow, fast = self.decay_rates
        spread = -math.expm1((slow - fast) * time) / (fast - slow) if fast > slow else time
        return min(1.0, math.exp(-slow * time) * (1 + (slow - self.first_exit) * spread))


def _shares(weights: list[float]) -> list[float]:
    total = sum(weights)
    return [weight / total for weight in weights]


def _flow(matrix: Rows, sources: Sequence[int], weights: Sequence[float], targets: Iterable[int]) -> float:
    return sum(matrix[i - 1][j - 1] * weight for i in targets for j, weight in zip(sources, weights, strict=True))


def _imbalance(rows: Rows) -> float:
    return sum(abs(sum(row)) for row in rows)


def _is_balanced(matrix: Rows) -> bool:
    return all(abs(sum(column)) <= -_NOISE * column[j] for j, column in enumerate(zip(*matrix, strict=True)))


def _links(matrix: Rows) -> tuple[States, ...]:
    """Where each state leads. A student's matrix may leak: all its equations are then taken as they stand."""
    leaks, columns = not _is_balanced(matrix), enumerate(zip(*matrix, strict=True), 1)
    return tuple([tuple([i for i, rate in enumerate(to, 1) if i != j and (rate or leaks)]) for j, to in columns])


@functools.lru_cache(maxsize=4096)
def _reach(links: tuple[States, ...], start: int, within: States | None) -> States:
    found = [start]
    for state in found:
        found += [each for each in links[state - 1] if each not in found and (within is None or each in within)]
    return (start, *sorted(found[1:]))


@functools.lru_cache(maxsize=1024)
def _closed_classes(links: tuple[States, ...]) -> tuple[States, ...]:
    onward = {state: tuple(sorted(_reach(links, state, None))) for state in _reach(links, 1, None)}
    return tuple(sorted({ahead for state, ahead in onward.items() if all(state in onward[each] for each in ahead)}))


def _solve(rows: list[list[Any]]) -> tuple[list[Any], float]:
    """Gauss-Jordan elimination on an augmented matrix. At this size it is quicker than a call to numpy.

    It gives the solution, or none, and the share of the diagonal's product that did not cancel.
    """
    diagonal, left = [row[i] for i, row in enumerate(rows)], 1.0
    for column in range(len(rows)):
        best = max(range(column, len(rows)), key=lambda index: abs(rows[index][column]))
        rows[column], rows[best] = rows[best], rows[column]
        if not (pivot := rows[column][column]):
            return [], 0.0
        left *= abs(pivot / (diagonal[column] or pivot))
        lead = [cell / pivot for cell in rows[column]]
        rows = [[cell - row[column] * unit for cell, unit in zip(row, lead, strict=True)] for row in rows]
        rows[column] = lead
    return [row[-1] for row in rows], left
