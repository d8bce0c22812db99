"""LaTeX math, read into a small tree that the MathML, Typst and plain-text writers share.

The writers quote every leaf, so no formula can become markup or code, and all formats accept the same formulas. A
converter such as latex2mathml writes only one of the three, and passes unknown commands through.
"""

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from reliexam.errors import InputError
from reliexam.render import symbols
from reliexam.render.symbols import Atom

MAX_NESTING = 40


@dataclass(frozen=True)
class Fraction:
    top: "Row"
    bottom: "Row"
    command: str
    """frac, dfrac, tfrac or binom."""


@dataclass(frozen=True)
class Root:
    body: "Row"
    index: "Row"


@dataclass(frozen=True)
class Scripted:
    base: "Row"
    below: "Row" = ()
    above: "Row" = ()
    stacked: bool = False
    """Whether they go right under and over the base, rather than at its side."""


@dataclass(frozen=True)
class Accent:
    body: "Row"
    mark: symbols.AccentMark


@dataclass(frozen=True)
class Fenced:
    """Brackets that grow with what they hold. Either may be empty."""

    left: str
    body: "Row"
    right: str


@dataclass(frozen=True)
class MatrixBox:
    rows: tuple[tuple["Row", ...], ...]
    layout: symbols.Layout


Node = Atom | Fraction | Root | Scripted | Accent | Fenced | MatrixBox
Row = tuple[Node, ...]

_TOKEN = re.compile(r"\s*(\\[A-Za-z]+|\\.|[0-9]+(?:(?:\.|\{,\})[0-9]+)*|\S|$)", re.DOTALL)
_ENDS_A_ROW = frozenset({"", "}", "&", r"\\", r"\end", r"\right"})


@functools.lru_cache(maxsize=4096)
def parse(latex: str) -> Row:
    """The tree of one formula. Raises InputError, quoting it, if it is not LaTeX that we know."""
    reader = _Reader(latex)
    rows = reader.rows()
    reader.expect("")
    if len(rows) == 1 and len(rows[0]) == 1:
        return rows[0][0]
    return (MatrixBox(rows, "aligned" if "&" in latex else "centred"),)


def kind(node: Node) -> str:
    """The kind of atom that decides the spacing around this node; empty for anything built up."""
    if isinstance(node, Scripted) and len(node.base) == 1:
        return kind(node.base[0])
    return node.kind if isinstance(node, Atom) else ""


class _Reader:
    def __init__(self, latex: str) -> None:
        self.latex = latex
        self.depth = 0
        self.font = ""
        self.move(0)

    def move(self, position: int) -> None:
        match = _TOKEN.match(self.latex, position)
        assert match
        self.token, (self.start, self.end) = match[1], match.span(1)

    def take(self) -> str:
        token = self.token
        self.move(self.end)
        return token

    def error(self, cause: str) -> InputError:
        return InputError(f"In the formula ${self.latex.strip()[:300]}$: {cause} (For a dollar sign, write \\$.)")

    def expect(self, wanted: str) -> None:
        if (found := self.take()) != wanted:
            raise self.error(f"'{wanted}' is missing." if wanted else f"'{found}' closes nothing; remove it.")

    def rows(self) -> tuple[tuple[Row, ...], ...]:
        rows = [[self.row()]]
        while self.token in ("&", r"\\"):
            if self.take() == r"\\":
                rows.append([])
                if gap := re.match(r"\[-?[0-9.]+ *[a-z]{2}\]", self.latex[self.start :]):
                    self.move(self.start + gap.end())
            rows[-1].append(self.row())
        if len(rows) > 1 and rows[-1] == [()]:
            rows.pop()
        return tuple(map(tuple, rows))

    def row(self, until: str = "") -> Row:
        nodes: list[Node] = []
        font = self.font
        while self.token not in _ENDS_A_ROW and self.token != until:
            if self.token in symbols.FONT_SWITCHES:
                self.font = symbols.FONT_SWITCHES[self.take()]
                continue
            if self.token in symbols.INFIX_FRACTIONS:
                command, self.font = symbols.INFIX_FRACTIONS[self.take()], font
                return (Fraction(tuple(nodes), self.nested(lambda: self.row(until)), command),)
            for node in self.scripted():
                if kind(node) == "binary" and isinstance(node, Atom) and _wants_operand(nodes):
                    node = Atom("sign", node.text)
                last = nodes[-1] if nodes else None
                if isinstance(node, Atom) and isinstance(last, Atom) and node.kind == last.kind == "upright":
                    nodes[-1] = Atom("upright", last.text + node.text)
                else:
                    nodes.append(node)
        self.font = font
        return tuple(nodes)

    def scripted(self) -> Row:
        base = () if self.token in ("_", "^") else self.item()
        below: Row = ()
        above: Row = ()
        while self.token in ("_", "^", "'", r"\limits", r"\nolimits"):
            match self.take():
                case "_":
                    below += self.argument()
                case "^":
                    above += self.argument()
                case "'":
                    above += (Atom("symbol", "′"),)
        if not (below or above):
            return base
        braced = len(base) == 1 and isinstance(base[0], Accent) and base[0].mark.typst.endswith("brace")
        return (Scripted(base, below, above, stacked=braced),)

    def argument(self) -> Row:
        if self.token in _ENDS_A_ROW:
            raise self.error("a command, '^' or '_' lacks its argument.")
        if self.token[0].isdigit():  # as in \frac12, an argument without braces is a single digit
            self.token, self.end = self.token[0], self.start + 1
        return self.item()

    def verbatim(self) -> str:
        """The source between a pair of braces."""
        if self.token != "{":
            return self.take()
        start, depth = self.end, 0
        for brace in re.finditer(r"\\.|[{}]", self.latex[self.start :]):
            depth += {"{": 1, "}": -1}.get(brace[0], 0)
            if not depth:
                end = self.start + brace.start()
                self.move(end + 1)
                return self.latex[start:end]
        raise self.error("'}' is missing.")

    def delimiter(self) -> str:
        token = {"<": "⟨", ">": "⟩"}.get(self.token, self.token)
        self.take()
        if token == ".":
            return ""
        if not token or not (atom := symbols.atom(token)) or atom.text not in symbols.BRACKETS:
            raise self.error(r"\left and \right must each be followed by a bracket or a full stop.")
        return atom.text

    def nested(self, read: Callable[[], Row]) -> Row:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"it is nested more than {MAX_NESTING} deep; split it up.")
        nodes = read()
        self.depth -= 1
        return nodes

    def item(self) -> Row:
        return self.nested(self._item)

    def _item(self) -> Row:
        token = self.take()
        if token == "{":
            nodes = self.row()
            self.expect("}")
            if len(nodes) == 1 and isinstance(nodes[0], Atom) and nodes[0].kind in ("punctuation", "relation"):
                nodes = (Atom("symbol", nodes[0].text),)
        elif atom := symbols.atom(token, self.font):
            nodes = (atom,)
        else:
            nodes = tuple(self.command(token[1:]))
        return nodes

    def command(self, name: str) -> Iterator[Node]:
        if name in symbols.FRACTIONS:
            yield Fraction(self.argument(), self.argument(), symbols.FRACTIONS[name])
        elif name in symbols.MARKS:
            yield Accent(self.argument(), symbols.MARKS[name])
        elif name in symbols.FONTS:
            outer, self.font = self.font, symbols.FONTS[name]
            yield from self.argument()
            self.font = outer
        elif name in symbols.TEXT_COMMANDS:
            yield Atom("text", symbols.literal(self.verbatim()))
        elif name == "operatorname":
            if self.token == "*":
                self.take()
            yield Atom("function", symbols.literal(self.verbatim()))
        elif name == "sqrt":
            index: Row = ()
            if self.token == "[":
                self.take()
                index = self.row(until="]")
                self.expect("]")
            yield Root(self.argument(), index)
        elif name == "left":
            left, body = self.delimiter(), self.row()
            self.expect(r"\right")
            yield Fenced(left, body, self.delimiter())
        elif name == "begin":
            yield self.environment()
        elif name in ("overset", "stackrel", "underset"):
            script = self.argument()
            stack = Scripted(self.argument(), stacked=True)
            yield replace(stack, below=script) if name == "underset" else replace(stack, above=script)
        elif name in ("xrightarrow", "xleftarrow"):
            arrow = Atom("relation", "⟶" if name == "xrightarrow" else "⟵")
            yield Scripted((arrow,), above=self.argument(), stacked=True)
        elif name == "substack":
            yield from self.substack()
        elif name == "not":
            yield Atom("relation", symbols.negated(self.take()))
        elif name in ("phantom", "hspace", "label", "color", "textcolor"):
            self.verbatim()
            yield Atom("space", symbols.SPACES["quad"] if name in ("phantom", "hspace") else "")
        elif name == "tag":
            yield from (Atom("space", symbols.SPACES["qquad"]), Atom("text", f"({symbols.literal(self.verbatim())})"))
        elif name not in symbols.IGNORED:
            raise self.error(f"\\{name} is not a known command. Check its spelling, or type the symbol itself.")

    def substack(self) -> Row:
        self.expect("{")
        rows = self.rows()
        self.expect("}")
        return (MatrixBox(rows, "centred"),)

    def environment(self) -> Node:
        name = self.verbatim().rstrip("*")
        if name not in symbols.ENVIRONMENTS:
            raise self.error(f"'{name}' is not a known environment. Choose from: {', '.join(symbols.ENVIRONMENTS)}.")
        left, layout, right = symbols.ENVIRONMENTS[name]
        if name == "array" and set(self.verbatim()) == {"l"}:
            layout = "left"
        grid = MatrixBox(self.rows(), layout)
        self.expect(r"\end")
        if self.verbatim().rstrip("*") != name:
            raise self.error(f"\\end{{{name}}} is missing.")
        return Fenced(left, (grid,), right) if left else grid


def _wants_operand(before: list[Node]) -> bool:
    """Whether a + or − here is the sign of what follows."""
    last = next((kind(node) for node in reversed(before) if kind(node) != "space"), "open")
    return last in ("open", "binary", "sign", "relation", "punctuation", "function", "large")
