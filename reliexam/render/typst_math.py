"""A formula as Typst math. Every sign is escaped and all text is a string, so none of it can run as code."""

from collections.abc import Iterable

from reliexam.render import symbols
from reliexam.render.formula import Accent, Fenced, Fraction, MatrixBox, Node, Root, Row, Scripted, parse
from reliexam.render.line_breaks import broken, unbroken_brackets
from reliexam.render.markdown import printable
from reliexam.render.symbols import Atom

_ESCAPES = (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("\t", " "))


def quote(text: str) -> str:
    """A Typst string literal that holds exactly this text. In markup, put `#` before it."""
    text = printable(text)
    for character, escaped in _ESCAPES:  # On a figure's long source, str.translate is far slower.
        text = text.replace(character, escaped)
    return f'"{text}"'


def typst_math(latex: str, display: bool) -> str:
    """What goes between Typst's dollar signs."""
    match broken(parse(latex)) if display else unbroken_brackets(parse(latex)):
        case (MatrixBox(rows, "aligned"),) if display:
            return " \\ ".join("&".join(_joined(map(_node, cell)) for cell in cells) for cells in rows)
        case row:
            return _row(row)


def _joined(pieces: Iterable[str]) -> str:
    """Typst prints a space that stands beside text, so there is one only where two names would merge."""
    out = ""
    for piece in pieces:
        out += " " + piece if out[-1:].isalnum() and piece[:1].isalnum() else piece
    return out


def _row(row: Row) -> str:
    return _joined(map(_node, row)) or '""'


def _node(node: Node) -> str:
    match node:
        case Atom():
            return _atom(node)
        case Fraction(top, bottom, command):
            call = f"{'binom' if command == 'binom' else 'frac'}({_row(top)},{_row(bottom)})"
            return {"dfrac": f"display({call})", "tfrac": f"inline({call})"}.get(command, call)
        case Root(body, index):
            return f"root({_row(index)},{_row(body)})" if index else f"sqrt({_row(body)})"
        case Scripted(base, below, above, stacked):
            scripts = "".join(f",{side}:{_row(row)}" for side, row in (("b", below), ("t", above)) if row)
            return f"attach(limits({_row(base)}){scripts})" if stacked else f"attach({_row(base)}{scripts})"
        case Accent(body, mark):
            return f"{mark.typst}({_row(body)})"
        case Fenced(left, (MatrixBox() as grid,), right):
            return _matrix(grid, left, right)
        case Fenced(left, body, right):
            left, right = ("\\" + bracket if bracket else "" for bracket in (left, right))
            return f"lr({left}{_row(body)}{right})"
        case MatrixBox():
            return _matrix(node, "", "")


def _atom(atom: Atom) -> str:
    text = atom.text
    match atom.kind:
        case "space":
            return f"#h({symbols.width(text)}em);"
        case "function":
            return f"op({quote(text)},limits:#true)" if text in symbols.WITH_LIMITS else f"op({quote(text)})"
        case "text" | "upright":
            return f"upright({quote(text)})"
        case "number":
            return text if text.isascii() and "," not in text and text.count(".") < 2 else quote(text)
        case "held":
            return f'class("normal",{_atom(Atom("binary", text))})'
        case "symbol" if text in ",;:=<>":
            return f'class("normal",\\{text})'
    if len(text) > 1:
        return quote(text)
    return text if text.isalpha() else "\\" + text


def _matrix(grid: MatrixBox, left: str, right: str) -> str:
    brackets = ",".join(quote(b) if b not in ("", "/") else "none" for b in (left, right))
    if grid.layout == "aligned":
        rows = [f"display({'&'.join(map(_row, cells))})" for cells in grid.rows]
    else:
        rows = [",".join(map(_row, cells)) for cells in grid.rows]
    align = "left" if grid.layout != "centred" else "center"
    return f"mat(delim:#({brackets}),align:#{align},column-gap:#1em,row-gap:#0.4em,{';'.join(rows)})"
