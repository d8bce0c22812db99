"""A long formula cut into lines, so that a page need not shrink it past reading."""

from dataclasses import replace
from typing import TypeGuard

from reliexam.render import symbols
from reliexam.render.formula import Accent, Fenced, Fraction, MatrixBox, Node, Root, Row, Scripted, kind
from reliexam.render.symbols import Atom

_TOO_WIDE, _LINE = 46, 35
"""These widths are in em. A page's text is about 40 wide, so what is left whole is shrunk by a sixth at most."""
_INDENT = Atom("space", symbols.SPACES["quad"])
_AROUND = {"binary": Atom("space", symbols.SPACES[":"]), "relation": Atom("space", symbols.SPACES[";"])}
_SPACING = {"binary": 0.7, "relation": 0.85, "punctuation": -0.05, "open": -0.1, "close": -0.1, "large": 0.8}


def broken(row: Row) -> Row:
    """The same row if it fits; otherwise one aligned grid."""
    match row:
        case (MatrixBox(rows, "aligned" | "centred" as layout),) if all(len(cells) <= 2 for cells in rows):
            lines = [cells if len(cells) == 2 else ((), *cells) for cells in rows]
            if layout == "centred" and any(len(cells) > 1 for cells in rows):
                return row
        case _:
            lines = [((), row)]
    if width(row) <= _TOO_WIDE:
        return row
    left = max(width(start) for start, _ in lines)
    if left > _LINE / 2:
        lines, left = [((), start + rest) for start, rest in lines], 0
    cut = [(() if at else start, piece) for start, rest in lines for at, piece in enumerate(_lines(rest, _LINE - left))]
    return (MatrixBox(tuple(cut), "aligned"),)


def unbroken_brackets(row: Row) -> Row:
    """Within a sentence, a line may end after any sign. Those in a short bracket become ordinary, with their spaces."""
    nodes, opened = [[replace(n, body=_held(n.body)) if _is_short_bracket(n) else n] for n in row], []
    for at, node in enumerate(row):
        if kind(node) == "open":
            opened.append(at)
        elif kind(node) == "close" and opened and width(row[(start := opened.pop()) : at]) < _LINE / 2:
            nodes[start:at] = [list(_held(tuple(each))) for each in nodes[start:at]]
    return tuple(node for each in nodes for node in each)


def _is_short_bracket(node: Node) -> TypeGuard[Fenced]:
    return isinstance(node, Fenced) and _width(node) < _LINE / 2


def _held(row: Row) -> Row:
    held: list[Node] = []
    for node in row:
        if isinstance(node, Atom) and (space := _AROUND.get(node.kind)):
            held += [space, Atom("held", node.text), space]
        else:
            held.append(replace(node, body=_held(node.body)) if isinstance(node, Fenced) else node)
    return tuple(held)


def width(row: Row) -> float:
    """An estimate, in em."""
    return sum(map(_width, row))


def _width(node: Node) -> float:
    match node:
        case Atom("space", text):
            return symbols.width(text)
        case Atom(atom_kind, text):
            return 0.5 * len(text) + _SPACING.get(atom_kind, 0)
        case Fraction(top, bottom, _):
            return max(width(top), width(bottom)) + 0.3
        case Scripted(base, below, above, _):
            return width(base) + 0.65 * max(width(below), width(above))
        case Root(body, _) | Fenced(_, body, _):
            return width(body) + 1
        case Accent(body, _):
            return width(body)
        case MatrixBox(rows, _):
            columns = range(max(map(len, rows)))
            return sum(max(width(cells[at]) for cells in rows if at < len(cells)) + 0.5 for at in columns)


def _lines(row: Row, room: float) -> list[Row]:
    """Cut before a relation if one is near, or else before the sign that is in the fewest brackets."""
    nodes = [piece for node in row for piece in _opened(node, room)]
    lines: list[Row] = []
    start, depth, used = 0, 0, 0.0
    places: list[tuple[float, int]] = []
    for at, node in enumerate(nodes):
        cost = _cost_of_cut(kind(nodes[at - 1]) if at else "", kind(node))
        if cost is not None and used > room / 5:
            places.append((cost + 15 * depth - used, at))
        depth += {"open": 1, "close": -1}.get(kind(node), 0)
        used += _width(node)
        if used > room and places:
            end = min(places)[1]
            lines.append(tuple(nodes[start:end]))
            start, used, places = end, width(tuple(nodes[end : at + 1])), []
    lines.append(tuple(nodes[start:]))
    return [line if not at or kind(line[0]) == "relation" else (_INDENT, *line) for at, line in enumerate(lines)]


def _cost_of_cut(before: str, after: str) -> int | None:
    """How ugly a cut between these kinds of node is. None where there may be no cut."""
    if after in ("relation", "binary"):
        return 0 if after == "relation" else 12
    if before == "punctuation":
        return 20
    return 24 if (before, after) == ("close", "open") else None


def _opened(node: Node, room: float) -> list[Node]:
    """A bracket that is too long to stay whole no longer grows, and a fraction is cut above and below its bar."""
    if _width(node) <= room:
        return [node]
    if isinstance(node, Fenced):
        inside = [piece for each in node.body for piece in _opened(each, room)]
        left = [Atom("open", node.left)] if node.left else []
        right = [Atom("close", node.right)] if node.right else []
        return [*left, *inside, *right]
    if isinstance(node, Scripted):
        *start, last = (piece for each in node.base or (_INDENT,) for piece in _opened(each, room))
        return [*start, replace(node, base=(last,))]
    if isinstance(node, Fraction):
        return [replace(node, top=_stacked(node.top, room), bottom=_stacked(node.bottom, room))]
    return [replace(node, body=_stacked(node.body, room))] if isinstance(node, Root) else [node]


def _stacked(row: Row, room: float) -> Row:
    lines = _lines(row, room - 4)
    return (MatrixBox(tuple(((), line) for line in lines), "aligned"),) if lines[1:] else lines[0]
