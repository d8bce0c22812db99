"""A `Text` as plain Unicode, for terminals, text fields and the alt text of formulas."""

import functools
import re
import textwrap
import unicodedata
from typing import TYPE_CHECKING

from reliexam.render import formula, markdown
from reliexam.render.formula import Accent, Fenced, Fraction, MatrixBox, Node, Root, Row, Scripted, kind
from reliexam.render.symbols import Atom
from reliexam.render.text import Text

if TYPE_CHECKING:
    from markdown_it.tree import SyntaxTreeNode

_RAISED = dict(zip("0123456789+−()ni′∗∘⊤", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ′*°ᵀ", strict=True))
_LOWERED = dict(zip("0123456789+−=()ijkn", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ᵢⱼₖₙ", strict=True))


def to_plain(text: Text) -> str:
    return plain_node(markdown.parse(text.markdown), text)


@functools.lru_cache(maxsize=4096)
def plain_formula(latex: str) -> str:
    return "\n".join(" ".join(line.split()) for line in _row(formula.parse(latex)).splitlines())


def plain_node(node: "SyntaxTreeNode", text: Text) -> str:
    match node.type:
        case "text" | "code_inline" | "fence":
            return node.content.rstrip("\n")
        case "softbreak":
            return " "
        case "hardbreak":
            return "\n"
        case "hr":
            return "―" * 20
        case "math":
            return plain_formula(node.content).replace("\n", "; ")
        case "display_math":
            return "\n" + textwrap.indent(plain_formula(node.content), "    ") + "\n"
        case "image":
            return f"\n[{markdown.printable(markdown.figure_at(node, text).alt)}]\n"
        case "table":
            return _table(node, text)
    children = [plain_node(child, text) for child in node.children]
    match node.type:
        case "root" | "blockquote":
            return "\n\n".join(children)
        case "list_item":
            return "\n".join(children)
        case "bullet_list":
            return "\n".join(_item("• ", item) for item in children)
        case "ordered_list":
            return "\n".join(_item(f"{n}. ", item) for n, item in enumerate(children, int(node.attrs.get("start", 1))))
    return re.sub(r" *\n(?: *\n)*(?: (?! ))?", "\n", "".join(children)).strip("\n")


def _item(marker: str, body: str) -> str:
    return marker + body.replace("\n", "\n" + " " * len(marker))


def _table(table: "SyntaxTreeNode", text: Text) -> str:
    cells = markdown.table_rows(table)
    rows = [[" ".join(plain_node(cell, text).split()) for cell in row] for row in cells]
    widths = [max(map(_columns, column)) for column in zip(*rows, strict=True)]
    rows = [rows[0], ["─" * width for width in widths], *rows[1:]] if any(rows[0]) else rows[1:]

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - _columns(cell))
        return gap + cell if markdown.alignment(cells[0][column]) == "right" else cell + gap

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows)


def _columns(text: str) -> int:
    """How wide a terminal shows it."""
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _row(row: Row, tight: bool = False) -> str:
    out = ""
    for i, node in enumerate(row):
        before = row[i - 1] if i else Atom("open", "")
        after = row[i + 1] if i + 1 < len(row) else Atom("close", "")
        text = _node(node)
        if isinstance(node, Fraction) and node.command != "binom":
            if not (_parts_terms(before, "open") and _parts_terms(after, "close")):
                text = f"({text})"
        elif kind(node) in ("binary", "relation") and not tight:
            text = f" {text} "
        elif kind(node) == "punctuation":
            text += " "
        elif kind(node) in ("function", "large"):
            if kind(before) not in ("open", "sign") and not tight:
                text = " " + text
            if kind(after) != "open" and not isinstance(after, Fenced):
                text += " "
        elif isinstance(node, Scripted | Root) and _runs_on(text, after):
            text += " "
        out += text
    return out.strip(" ")


def _parts_terms(neighbour: Node, bracket: str) -> bool:
    """Whether a/b can stand beside this without brackets."""
    if isinstance(neighbour, Atom) and neighbour.text in ("+", "−", ".", "\u2003", "\u2003\u2003"):
        return True
    return kind(neighbour) in ("relation", "punctuation", bracket)


def _runs_on(text: str, after: Node) -> bool:
    """Whether what follows would read as more of this script or root."""
    is_factor = isinstance(after, Root | Accent) or kind(after) in ("letter", "upright", "number")
    return is_factor and any(sign in text for sign in "^_√")


def _node(node: Node) -> str:
    match node:
        case Atom("letter" | "number", text):
            return unicodedata.normalize("NFKC", text)
        case Atom(_, text):
            return text.replace("⋅", "·")
        case Fraction(top, bottom, "binom"):
            return f"C({_row(top)}, {_row(bottom)})"
        case Fraction(top, bottom, _):
            is_product = all(kind(n) in ("letter", "number", "upright") for n in top)
            return f"{_row(top) if is_product else _unit(top)}/{_unit(bottom)}"
        case Root(body, index):
            return f"{_unit(body)}^(1/{_unit(index)})" if index else f"√{_unit(body)}"
        case Scripted(base, below, above, _):
            stem = _unit(base) if len(base) > 1 or (base and isinstance(base[0], Fraction | Root)) else _row(base)
            lower, upper = _script(below, "_", _LOWERED), _script(above, "^", _RAISED)
            return stem + (upper + lower if lower.startswith("_(") and "^" not in upper else lower + upper)
        case Accent(body, mark):
            text = _row(body)
            if mark.typst.endswith("line"):
                return "".join(character + mark.combining for character in text)
            return _unit(body) + mark.combining
        case Fenced(left, (MatrixBox(rows, layout),), right) if layout != "aligned":
            return left + "; ".join(", ".join(_row(c).rstrip(",") for c in row) for row in rows) + (right or "}")
        case Fenced(left, body, right):
            return left + _row(body) + right
        case MatrixBox(rows, _):
            return "\n".join(" ".join(map(_row, cells)) for cells in rows)


def _unit(row: Row, tight: bool = False) -> str:
    """The row, in brackets unless it reads as one thing."""
    text = _row(row, tight)
    return text if len(row) == 1 and not isinstance(row[0], Fraction) and " " not in text else f"({text})"


def _script(row: Row, sign: str, small: dict[str, str]) -> str:
    text = _row(row, tight=True)
    if all(character in small for character in text):
        return "".join(small[character] for character in text)
    if (sign == "_" and text.isalnum()) or (len(row) == 1 and isinstance(row[0], Atom) and " " not in text):
        return sign + text
    return f"{sign}({text})"
