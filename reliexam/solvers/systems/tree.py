"""Series-parallel structures as trees, and the text that they are written in."""

import functools
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

MAX_COMPONENTS = 12
MAX_NESTING = 20
MAX_APPEARANCES = 200

SERIES = "&"
PARALLEL = "|"

T = TypeVar("T")


class Gate(NamedTuple):
    """Parts in SERIES (AND) or in PARALLEL (OR)."""

    kind: str
    parts: "tuple[Tree, ...]"


Tree: TypeAlias = int | Gate


def join(kind: str, parts: Iterable[Tree]) -> Tree:
    """A gate, without needless nesting."""
    flat: list[Tree] = []
    for part in parts:
        flat += part.parts if isinstance(part, Gate) and part.kind == kind else [part]
    return flat[0] if len(flat) == 1 else Gate(kind, tuple(flat))


def fold(tree: Tree, leaf: Callable[[int], T], series: Callable[[list[T]], T], parallel: Callable[[list[T]], T]) -> T:
    if isinstance(tree, int):
        return leaf(tree)
    parts = [fold(part, leaf, series, parallel) for part in tree.parts]
    return series(parts) if tree.kind == SERIES else parallel(parts)


def leaves(tree: Tree) -> list[int]:
    """The components in reading order, once for each appearance."""
    if isinstance(tree, int):
        return [tree]
    found: list[int] = []
    for part in tree.parts:
        found += [part] if isinstance(part, int) else leaves(part)
    return found


def renumber(tree: Tree, number: Callable[[int], int]) -> Tree:
    if isinstance(tree, int):
        return number(tree)
    return Gate(tree.kind, tuple([renumber(part, number) for part in tree.parts]))


def swap_gates(tree: Tree) -> Tree:
    if isinstance(tree, int):
        return tree
    return Gate(PARALLEL if tree.kind == SERIES else SERIES, tuple(map(swap_gates, tree.parts)))


def multiply_out(tree: Tree) -> set[frozenset[int]]:
    """The tree as a parallel of series, before any set is dropped for holding a smaller one."""

    def series(parts: list[set[frozenset[int]]]) -> set[frozenset[int]]:
        return functools.reduce(lambda left, right: {a | b for a in left for b in right}, parts)

    return fold(tree, lambda i: {frozenset([i])}, series, lambda parts: parts[0].union(*parts))


def write(tree: Tree, name: Callable[[int], str] = str, series: str = " & ", parallel: str = " | ") -> str:
    """The tree as text, with every inner gate in brackets."""
    if isinstance(tree, int):
        return name(tree)
    texts = [(part, write(part, name, series, parallel)) for part in tree.parts]
    sign = series if tree.kind == SERIES else parallel
    return sign.join(text if isinstance(part, int) else f"({text})" for part, text in texts)


def parse(text: str, *, gaps: bool = False) -> Tree:
    """Reads text such as `1 | 2 & (3 | 4)`, in which & binds tighter. Raises ValueError if it is not a structure.

    It must use every number up to its highest, unless `gaps` are allowed.
    """
    if stray := re.search(r"[^0-9&|()\s]", text):
        raise ValueError(
            f"'{stray[0]}' at character {stray.start() + 1} cannot be part of a structure. "
            "Use component numbers, & for series, | for parallel and round brackets, as in '1 | (2 & 3)'."
        )
    tokens = [(match[0], match.start() + 1) for match in re.finditer(r"[0-9]+|\S", text)]
    if sum(token.isdigit() for token, _ in tokens) > MAX_APPEARANCES:
        raise ValueError(f"A structure can have at most {MAX_APPEARANCES} blocks.")
    tokens = [("", 0), *reversed(tokens)]

    def unexpected(wanted: str) -> ValueError:
        token, place = tokens[-1]
        found = f"has '{token[:20]}' at character {place}" if token else "ends"
        return ValueError(f"The structure {found} where it needs {wanted}.")

    def take(sign: str) -> bool:
        return tokens[-1][0] == sign and bool(tokens.pop())

    def gate(kind: str, depth: int) -> Tree:
        parts: list[Tree] = []
        while not parts or take(kind):
            parts.append(gate(SERIES, depth) if kind == PARALLEL else block(depth))
        return join(kind, parts)

    def block(depth: int) -> Tree:
        if take("("):
            if depth == MAX_NESTING:
                raise ValueError(f"A structure's brackets can be nested at most {MAX_NESTING} deep.")
            inner = gate(PARALLEL, depth + 1)
            if not take(")"):
                raise unexpected("&, | or a closing bracket")
            return inner
        token = tokens[-1][0]
        if not token.isdigit():
            raise unexpected("a component number or an opening bracket")
        if len(token) > 3 or not 1 <= int(token) <= MAX_COMPONENTS:
            raise unexpected(f"a component from 1 to {MAX_COMPONENTS}, the most that a system can have")
        return int(tokens.pop()[0])

    tree = gate(PARALLEL, 0)
    if tokens[-1][0]:
        raise unexpected("& or |")
    used = set(leaves(tree))
    if not gaps and (missing := set(range(1, max(used))) - used):
        raise ValueError(f"The structure has component {max(used)} but not {min(missing)}. Number from 1 without gaps.")
    return tree


def factor(paths: Sequence[Sequence[int]]) -> Tree | None:
    """The tree with these minimal paths in which no component appears twice, if there is one."""
    sets = {frozenset(path) for path in paths}
    components = sorted(frozenset().union(*sets))
    if len(components) < 2:
        return components[0] if components else None
    together = {a: frozenset().union(*(path for path in sets if a in path)) for a in components}
    # Parallel parts never share a path. Parts in series always do, in every combination.
    kind, groups = PARALLEL, _groups(components, lambda a, b: b in together[a])
    if len(groups) == 1:
        kind, groups = SERIES, _groups(components, lambda a, b: b not in together[a])
    if len(groups) == 1:
        return None
    parts, combinations = [], 1
    for group in groups:
        own = {path & group for path in sets if kind == SERIES or path & group}
        if not all(own) or any(a < b for a in own for b in own) or (part := factor([sorted(p) for p in own])) is None:
            return None
        parts.append(part)
        combinations *= len(own)
    return join(kind, parts) if kind == PARALLEL or combinations == len(sets) else None


def _groups(items: list[int], linked: Callable[[int, int], bool]) -> list[frozenset[int]]:
    groups: list[frozenset[int]] = []
    for item in items:
        touched = [group for group in groups if any(linked(item, other) for other in group)]
        groups = [group for group in groups if group not in touched] + [frozenset([item]).union(*touched)]
    return sorted(groups, key=min)
