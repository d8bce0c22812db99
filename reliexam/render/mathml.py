"""A formula as MathML Core, which is all that Chromium draws."""

import functools
from html import escape

from reliexam.render import symbols
from reliexam.render.formula import Accent, Fenced, Fraction, MatrixBox, Node, Root, Row, Scripted, kind, parse
from reliexam.render.line_breaks import broken
from reliexam.render.symbols import Atom

_THIN = '<mspace width="0.167em"></mspace>'
_TIGHT = ' lspace="0" rspace="0" stretchy="false"'
_OPERATOR_ATTRIBUTES = {
    "sign": _TIGHT, "open": _TIGHT, "close": _TIGHT, "symbol": _TIGHT,
    "binary": ' form="infix"', "relation": ' form="infix" stretchy="false"',
}  # fmt: skip


@functools.lru_cache(maxsize=4096)
def to_mathml(latex: str, display: bool) -> str:
    row = parse(latex)
    if display:
        return _math(broken(row), ' display="block"')
    # Browsers never break a line inside <math>, so a long formula is set as several, cut after its outer signs.
    pieces, start, depth = [], 0, 0
    for end, node in enumerate(row, 1):
        depth += {"open": 1, "close": -1}.get(kind(node), 0)
        if end == len(row) or (not depth and end - start > 5 and kind(node) in ("relation", "binary", "punctuation")):
            pieces.append(_math(row[start:end]))
            start = end
    return "<wbr/>".join(pieces)


def _math(row: Row, attributes: str = "") -> str:
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML"{attributes}>{_row(row)}</math>'


def _row(row: Row) -> str:
    out = []
    for i, node in enumerate(row):
        markup = _node(node)
        if kind(node) == "function":
            if i and kind(row[i - 1]) in ("", "letter", "upright", "number", "close"):
                markup = _THIN + markup
            if i + 1 < len(row) and kind(row[i + 1]) != "open" and not isinstance(row[i + 1], Fenced):
                markup += _THIN
        out.append(markup)
    return out[0] if len(out) == 1 else f"<mrow>{''.join(out)}</mrow>"


def _node(node: Node) -> str:
    match node:
        case Atom():
            return _atom(node)
        case Fraction(top, bottom, "binom"):
            return _fenced("(", f'<mfrac linethickness="0">{_row(top)}{_row(bottom)}</mfrac>', ")")
        case Fraction(top, bottom, command):
            style = {"dfrac": ' displaystyle="true"', "tfrac": ' displaystyle="false"'}.get(command, "")
            return f"<mfrac{style}>{_row(top)}{_row(bottom)}</mfrac>"
        case Root(body, index):
            return f"<mroot>{_row(body)}{_row(index)}</mroot>" if index else f"<msqrt>{_row(body)}</msqrt>"
        case Scripted(base, (), (Atom(_, "′") as prime,), False):  # the glyph is small and raised already
            return _row((*base, prime))
        case Scripted(base, below, above, stacked):
            limits = len(base) == 1 and isinstance(base[0], Atom) and base[0].text in symbols.WITH_LIMITS
            lower, upper = ("under", "over") if stacked or limits else ("sub", "sup")
            tag = "m" + (lower if below else "") + (upper if above else "")
            return f"<{tag}>{_row(base)}{''.join(_row(script) for script in (below, above) if script)}</{tag}>"
        case Accent(body, mark):
            tag, accent = ("munder", "accentunder") if mark.under else ("mover", "accent")
            sign = f'<mo stretchy="{str(mark.wide).lower()}">{mark.mathml}</mo>'
            bar = ' class="barred"' if mark.typst in ("macron", "overline") else ""
            return f'<{tag} {accent}="true"{bar}>{_row(body)}{sign}</{tag}>'
        case Fenced(left, body, right):
            return _fenced(left, _row(body), right)
        case MatrixBox():
            return _grid(node)


def _atom(atom: Atom) -> str:
    text = escape(atom.text, quote=False)
    match atom.kind:
        case "letter" | "function":
            return f"<mi>{text}</mi>" if len(text) > 1 or atom.kind == "letter" else _atom(Atom("upright", text))
        case "upright":
            return f'<mi mathvariant="normal">{text}</mi>'
        case "number":
            return f"<mn>{text}</mn>"
        case "text":
            return "<mtext>" + text.replace(" ", "\u00a0") + "</mtext>"
        case "space":
            return f'<mspace width="{symbols.width(text)}em"></mspace>'
    return f"<mo{_OPERATOR_ATTRIBUTES.get(atom.kind, '')}>{text}</mo>"


def _fenced(left: str, body: str, right: str) -> str:
    left, right = (f'<mo stretchy="true">{bracket}</mo>' if bracket else "" for bracket in (left, right))
    return f"<mrow>{left}{body}{right}</mrow>"


def _grid(grid: MatrixBox) -> str:
    sides = {"aligned": ("right", "left"), "left": ("left", "left"), "centred": ("center", "center")}[grid.layout]
    rows = ""
    for row in grid.rows:
        cells = "".join(f'<mtd columnalign="{sides[i % 2]}">{_row(cell)}</mtd>' for i, cell in enumerate(row))
        rows += f"<mtr>{cells}</mtr>"
    attributes = ' class="aligned" displaystyle="true"' if grid.layout == "aligned" else ""
    return f"<mtable{attributes}>{rows}</mtable>"
