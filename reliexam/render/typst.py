"""A `Text` as Typst markup, for a document that includes `templates/pages/preamble.typ.j2`."""

import functools
import re
from typing import TYPE_CHECKING

from reliexam.render import markdown
from reliexam.render.formula import parse
from reliexam.render.line_breaks import width
from reliexam.render.plain import plain_formula, plain_node
from reliexam.render.text import Figure, Text
from reliexam.render.typst_math import quote, typst_math

if TYPE_CHECKING:
    from markdown_it.tree import SyntaxTreeNode

__all__ = ["quote", "to_typst", "typst_image"]

SURELY_FITS = 32
"""A line has 36 em or more. Measuring doubles the cost of layout, so only what seems wider than this is measured."""
PROSE_CELL = 40
"""Characters. A table cell that is longer wraps, rather than shrinking the whole table."""
_WIDE = re.compile(r"[^\d .,()\[\]a-ln-vx-z]")
_ANSWER = re.compile(r"\$([-\w .,{}^\\\[\]]*[\w}\]])\$((?: [A-Za-z/]+)?)", re.ASCII)
_NUMBER = re.compile(r"[0-9]+(?:(?:\.|\{,\})[0-9]+)?")


@functools.lru_cache(maxsize=512)
def to_typst(text: Text) -> str:
    if answer := _ANSWER.fullmatch(text.markdown):  # Half of a key's texts, and not worth parsing.
        return _formula(answer[1], display=False) + (f"#{quote(answer[2])}" if answer[2] else "")
    return _node(markdown.parse(text.markdown), text)


def typst_image(figure: Figure) -> str:
    """The call that draws the figure at its own size, or narrower if the page is."""
    return f'image(bytes({quote(figure.svg())}), format: "svg", alt: {quote(figure.alt)})'


def _node(node: "SyntaxTreeNode", text: Text) -> str:
    match node.type:
        case "text":
            return "#" + quote(node.content) if node.content else ""
        case "softbreak":
            return " "
        case "hardbreak":
            return "#linebreak()"
        case "hr":
            return "#line(length: 100%, stroke: 0.4pt)"
        case "math" | "display_math":
            return _formula(node.content, node.type == "display_math")
        case "code_inline":
            return f"#raw({quote(node.content)})"
        case "fence":
            return f"#raw(block: true, {quote(node.content.rstrip())})"
        case "image":
            return f"#align(center, {typst_image(markdown.figure_at(node, text))})"
        case "table":
            return _table(node, text)
    children = [_node(child, text) for child in node.children]
    match node.type:
        case "root" | "list_item":
            return "\n\n".join(children)
        case "blockquote":
            return "#quote(block: true)[" + "\n\n".join(children) + "]"
        case "bullet_list":
            return f"#list({_arguments(children)})"
        case "ordered_list":
            return f"#enum(start: {node.attrs.get('start', 1)}, {_arguments(children)})"
        case "strong" | "em" | "heading":
            call = {"strong": "strong", "em": "emph", "heading": "heading(level: 3)"}[node.type]
            return f"#{call}[{''.join(children)}]"
    return "".join(children)


def _arguments(contents: list[str]) -> str:
    return ", ".join(f"[{content}]" for content in contents)


@functools.lru_cache(maxsize=4096)
def _formula(latex: str, display: bool) -> str:
    if not display and _NUMBER.fullmatch(latex):
        return f"#{quote(latex.replace('{,}', ','))}"
    alt = plain_formula(latex)
    if not alt.strip():
        return ""
    block = "block: true, " if display else ""
    call = f"math.equation({block}alt: {quote(alt)}, ${typst_math(latex, display)}$.body)"
    return f"#fit({call})" if display and width(parse(latex)) > SURELY_FITS else f"#{call}"


def _table(table: "SyntaxTreeNode", text: Text) -> str:
    rows = markdown.table_rows(table)
    plain = [[plain_node(cell, text) for cell in column] for column in zip(*rows, strict=True)]
    widths = [max(map(len, column)) for column in plain]
    ems = sum(1.2 + max(0.5 * (len(cell) + len(_WIDE.findall(cell))) for cell in column) for column in plain)
    header, *body = ([_node(cell, text) for cell in row] for row in rows)
    arguments = [f"align: ({''.join(markdown.alignment(cell) + ', ' for cell in rows[0])})"]
    if any(header):
        arguments.append(f"table.header({_arguments(header)}, table.hline(stroke: 0.4pt))")
    arguments.extend(map(_arguments, body))
    # A column of prose gets a fixed width, so that it wraps, and the rest can still be measured.
    prose = sum(width > PROSE_CELL for width in widths)
    columns = "".join(f"{max(10, 26 // prose)}em, " if width > PROSE_CELL else "auto, " for width in widths)
    call = f"data-table(rows: {len(rows)}, columns: ({columns}), {', '.join(arguments)})"
    return f"#fit({call})" if ems > SURELY_FITS else f"#{call}"
