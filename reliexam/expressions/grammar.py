"""Tokens built into a tree."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from reliexam.expressions.notation import MAX_NESTING, plain
from reliexam.expressions.tokens import FUNCTIONS, tokenize
from reliexam.expressions.tree import Call, Node, Num, Sym, call, count_figures
from reliexam.messages import BadFormula

if TYPE_CHECKING:
    from lark import Lark, Token

ARITHMETIC = """
?either: sum | sum (_OR sum)+ -> coproduct
?sum: product | sum _PLUS product -> add | sum _MINUS product -> subtract
?product: signed | product _TIMES signed -> multiply | product power -> multiply | product _OVER signed -> divide
?signed: power | _PLUS signed | _MINUS signed -> negate
?power: postfix | postfix _POWER signed -> raised
?postfix: atom | atom _BANG -> factorial
?atom: NUMBER -> number | SYMBOL -> symbol | _E -> euler | _PI -> pi | _OPEN start _CLOSE
     | FUNCTION _OPEN start (_COMMA start)* _CLOSE -> function
%declare NUMBER SYMBOL FUNCTION _E _PI _OR _PLUS _MINUS _TIMES _OVER _POWER _BANG _OPEN _CLOSE _COMMA
"""
"""What a student's formula and a lecturer's share. Each adds its `start`."""
_KEPT = ("NUMBER", "SYMBOL", "FUNCTION", "TEXT", "COMPARE")
_MAX_DEPTH = 3 * MAX_NESTING
_ONE = Num(1.0, 1)
_E = call("exp", _ONE)


class Builder:
    def coproduct(self, args: list[Node]) -> Node:
        return self.subtract([_ONE, Call("mul", tuple(self.subtract([_ONE, arg]) for arg in args))])

    def add(self, args: list[Node]) -> Node:
        return call("add", *args)

    def subtract(self, args: list[Node]) -> Node:
        return call("add", args[0], call("neg", args[1]))

    def multiply(self, args: list[Node]) -> Node:
        return call("mul", *args)

    def divide(self, args: list[Node]) -> Node:
        return call("div", *args)

    def negate(self, args: list[Node]) -> Node:
        return call("neg", *args)

    def raised(self, args: list[Node]) -> Node:
        return call("exp", args[1]) if args[0] is _E else call("pow", *args)

    def factorial(self, args: list[Node]) -> Node:
        return call("factorial", *args)

    def number(self, args: list[str]) -> Node:
        if math.isinf(value := float(args[0])):
            raise ValueError(BadFormula.NUMBER_TOO_LARGE())
        return Num(value, count_figures(args[0]))

    def symbol(self, args: list[str]) -> Node:
        return Sym(str(args[0]))

    def euler(self, args: list[Node]) -> Node:
        return _E

    def pi(self, args: list[Node]) -> Node:
        return Num(math.pi)

    def function(self, args: list[Node]) -> Node:
        op, rest = FUNCTIONS[str(args[0])], args[1:]
        if op in ("min", "max"):
            return call(op, *rest) if len(rest) > 1 else rest[0]
        count = 2 if op in ("binomial", "pow") else 1
        if len(rest) != count:
            raise ValueError(BadFormula.ARGUMENTS(function=str(args[0]), count=count))
        return call(op, *rest)


@cache
def _parser() -> "Lark":
    from lark import Lark

    return Lark(f"?start: either{ARITHMETIC}", parser="lalr", lexer="basic", transformer=Builder())


@lru_cache(maxsize=1024)
def _token(kind: str, word: str) -> "Token":
    from lark import Token

    return Token(kind, word)


def parse(text: str, symbols: tuple[str, ...] | None, generous: bool) -> Node:
    """The tree of a formula. Raises ValueError with the cause."""
    return tree_of(tokenize(plain(text), symbols, generous), _parser())


def tree_of(tokens: Sequence[tuple[str, str]], parser: "Lark") -> Node:
    from lark import UnexpectedToken

    if not tokens:
        raise ValueError(BadFormula.EMPTY())
    feed = parser.parse_interactive("").feed_token
    try:
        for kind, word in tokens:
            feed(_token(kind if kind in _KEPT else f"_{kind}", word))
        tree: Node = feed(_token("$END", ""))
    except UnexpectedToken as error:
        fault = BadFormula.OUT_OF_PLACE(text=error.token[:30]) if error.token else BadFormula.ENDS_TOO_SOON()
        raise ValueError(fault) from None
    level = [tree]
    for _ in range(_MAX_DEPTH):
        if not (level := [arg for node in level if isinstance(node, Call) for arg in node.args]):
            return tree
    raise ValueError(BadFormula.TOO_DEEP(most=MAX_NESTING))
