"""Reads a `Text` into the tree that every format is written from."""

import functools
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from reliexam.errors import InputError
from reliexam.render.text import Figure, Text

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.rules_inline import StateInline
    from markdown_it.tree import SyntaxTreeNode

_MATH = re.compile(r"\$\$((?:\\.|[^$\\])+)\$\$|\$((?:\\.|[^$\\])+)\$", re.DOTALL)
_CODE_OR_DISPLAY = re.compile(r"\\.|(`+).+?\1|(\$\$(?:\\.|[^$\\])+\$\$)", re.DOTALL)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text without the control characters that XML forbids, fonts lack and terminals obey."""
    return _UNPRINTABLE.sub("", text)


@functools.lru_cache(maxsize=1024)
def parse(markdown: str) -> "SyntaxTreeNode":
    """The syntax tree. Formulas are inline nodes of type `math` and `display_math`."""
    from markdown_it.tree import SyntaxTreeNode

    markdown = printable(markdown)
    if "$$" in markdown:  # on one line, a formula's "- x" or "| x" cannot start a list or a table
        markdown = _CODE_OR_DISPLAY.sub(lambda m: m[0].replace("\n", " ") if m[2] else m[0], markdown)
    return SyntaxTreeNode(_parser().parse(markdown))


def figure_at(image: "SyntaxTreeNode", text: Text) -> Figure:
    """The figure that an image node places, with the text's decimal mark."""
    index = int(str(image.attrs["src"]).removeprefix("figure:"))
    if index >= len(text.figures):
        raise InputError(f"There is no figure:{index} for the text '{text.markdown[:80]}'. Remove the reference.")
    figure = text.figures[index]
    return _WithCommas(figure) if text.decimal_comma and figure.is_ours else figure


def table_rows(table: "SyntaxTreeNode") -> list[list["SyntaxTreeNode"]]:
    """The cells of each row, the header first."""
    return [row.children for section in table.children for row in section.children]


def alignment(cell: "SyntaxTreeNode") -> str:
    """'left', 'right' or, unless the table says otherwise, 'center'."""
    return str(cell.attrs.get("style", "center")).removeprefix("text-align:")


@dataclass(frozen=True)
class _WithCommas(Figure):
    figure: Figure

    @property
    def alt(self) -> str:
        return _commas(self.figure.alt)

    def svg(self) -> str:
        def in_text_nodes(element: re.Match[str]) -> str:
            return re.sub(r">[^<]+", lambda node: _commas(node[0]), element[0])

        return re.sub(r"<(text|title|desc)\b[^>]*(?<!/)>.*?</\1>", in_text_nodes, self.figure.svg(), flags=re.DOTALL)


def _commas(text: str) -> str:
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def _math(state: "StateInline", silent: bool) -> bool:
    match = _MATH.match(state.src, state.pos, state.posMax)
    if not match or (match[2] and _is_price(match[2], state.src[match.end() : match.end() + 1])):
        return False
    if not silent:
        state.push("display_math" if match[1] else "math", "math", 0).content = match[1] or match[2]
    state.pos = match.end()
    return True


def _is_price(between: str, following: str) -> bool:
    """Whether the first dollar sign starts a price, as in '$5 to $10' or '$5 at rate $x$'."""
    opens_another = following.isdigit() or (between[-1] in " \n(" and (following.isalpha() or following == "\\"))
    return between[0].isdigit() and opens_another


@functools.cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    class Parser(MarkdownIt):
        def validateLink(self, url: str) -> bool:
            return re.fullmatch(r"figure:[0-9]{1,4}", url) is not None

    # Indented code is off, because text in templates and exam files is often indented by accident.
    parser = Parser("commonmark", {"html": False}).enable("table")
    parser.disable(["link", "autolink", "reference", "code", "lheading", "html_block", "html_inline"])
    parser.inline.ruler.before("escape", "math", _math)
    return parser
