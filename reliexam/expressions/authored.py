"""A lecturer's formula: the same arithmetic, with names of any length, comparisons, lists, text and more functions.

It is read more strictly than a student's answer is, since a misreading would be a wrong key.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import cache
from typing import TYPE_CHECKING

from reliexam.errors import did_you_mean
from reliexam.expressions.grammar import ARITHMETIC, Builder, tree_of
from reliexam.expressions.notation import GREEK, MAX_LENGTH, plain
from reliexam.expressions.tokens import FUNCTIONS, NUMBER, SIGNS, Token, bracketed, check_brackets
from reliexam.expressions.tree import Call, Node, Sym, call
from reliexam.messages import BadFormula

if TYPE_CHECKING:
    from lark import Lark

_LOGIC = """
?start: all | start _ELSE all -> either_holds
?all: negation | all _ALSO negation -> both_hold
?negation: comparison | _NOT negation -> denied
?comparison: either | either (COMPARE either)+ -> compared
%extend atom: TEXT -> text | _INF -> infinity | _OPEN start (_COMMA start)+ _CLOSE -> listed
%declare TEXT COMPARE _INF _ELSE _ALSO _NOT
"""
_COMPARISONS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "<>": "≠"} | {sign: sign for sign in "<>≤≥=≠"}
_WORDS = {"e": "E", "pi": "PI", "π": "PI", "or": "ELSE", "and": "ALSO", "not": "NOT", "inf": "INF", "infinity": "INF"}
_SPELLINGS = GREEK | {sign: name for name, sign in GREEK.items()}
_QUOTED = re.compile(r"""("[^"]*"|'[^']*')""")
_WORD = re.compile(r"[^\W\d]\w*|[√∞]")
_BOUND = re.compile(r"[,;] ?([^\W\d]\w*) ?(?=[,;])")
_REMEDIES = {
    "%": "write a percentage as a fraction, such as 0.05",
    ".": "write a name alone, as in exp(x) for math.exp(x)",
    "?": "write if(test, a, b)",
}


class _Builder(Builder):
    def function(self, args: list[Node]) -> Node:
        return Call(str(args[0]), tuple(args[1:]))

    def either_holds(self, args: list[Node]) -> Node:
        return Call("or", tuple(args))

    def both_hold(self, args: list[Node]) -> Node:
        return Call("and", tuple(args))

    def denied(self, args: list[Node]) -> Node:
        return call("not", *args)

    def compared(self, args: list[Node]) -> Node:
        links = [call(str(args[at]), args[at - 1], args[at + 1]) for at in range(1, len(args), 2)]
        return Call("and", tuple(links)) if links[1:] else links[0]

    def listed(self, args: list[Node]) -> Node:
        return Call("list", tuple(args))

    def text(self, args: list[str]) -> Node:
        return Call("text", (Sym(str(args[0])),))

    def infinity(self, args: list[Node]) -> Node:
        return Call("inf", ())


@cache
def _parser() -> "Lark":
    from lark import Lark

    return Lark(ARITHMETIC + _LOGIC, parser="lalr", lexer="basic", transformer=_Builder())


def parse(text: str, names: Collection[str], functions: Collection[str]) -> Node:
    """The tree, or a ValueError that gives the cause. A word that is none of `names` is still a symbol in it."""
    if len(text) > MAX_LENGTH:
        raise ValueError(BadFormula.TOO_LONG(most=MAX_LENGTH))
    if re.search(r"\{\{ *[^\W\d]\w* *\}\}", text):
        raise ValueError("in a formula, write a name without {{ }}")
    if re.match(r"\s*\{[\w, ]*\}\s*,", text):
        raise ValueError(
            "an answer cannot be a list of sets here. Offer them as choices, or use block-diagram or fault-tree"
        )
    pieces = _QUOTED.split(re.sub("[“”]", '"', text).removeprefix("="))
    pieces[::2] = map(plain, pieces[::2])
    known = {unicodedata.normalize("NFKC", name): name for name in (*_BOUND.findall(" ".join(pieces[::2])), *names)}
    known = {_SPELLINGS[word]: name for word, name in known.items() if word in _SPELLINGS} | known
    known = {word: name for word, name in known.items() if name in names or word not in _WORDS}
    tokens: list[Token] = []
    for at, piece in enumerate(pieces):
        tokens += [Token("TEXT", piece[1:-1])] if at % 2 else _scan(piece, known, functions)
    check_brackets(tokens)
    _refuse_calls(tokens)
    strict, generous = bracketed(tokens, False), bracketed(tokens, True)
    tree = tree_of(strict, _parser())
    if strict != generous and tree != tree_of(generous, _parser()):
        raise ValueError("it can be read in two ways. Use brackets, as in 1/(2*a) or exp(-a*t)")
    return tree


def _scan(text: str, known: dict[str, str], functions: Collection[str]) -> Iterator[Token]:
    at = 0
    while at < len(text):
        sign, end = text[at], at + 1
        if compare := next((each for each in (text[at : at + 2], sign) if each in _COMPARISONS), None):
            yield Token("COMPARE", _COMPARISONS[compare])
            end = at + len(compare)
        elif sign in SIGNS:
            yield Token(SIGNS[sign], sign)
        elif number := NUMBER.match(text, at):
            if re.match(r",0\d", text[(end := number.end()) : end + 3]):
                raise ValueError("write numbers with a decimal point and no thousands separator")
            yield Token("NUMBER", number[0])
        elif word := _WORD.match(text, at):
            end = word.end()
            yield from _word(word[0], text[end : end + 2].lstrip()[:1] in ("(", "[", "{"), known, functions)
        elif sign in _REMEDIES:
            raise ValueError(f"{BadFormula.UNKNOWN_SIGN(sign=sign)}; {_REMEDIES[sign]}")
        elif not sign.isspace():
            raise ValueError(BadFormula.UNKNOWN_SIGN(sign=sign))
        at = end


def _word(word: str, is_called: bool, known: dict[str, str], functions: Collection[str]) -> list[Token]:
    """A name may be a function's too, as `mean` or `gamma` often is: a bracket after it decides."""
    function = FUNCTIONS.get(word.lower(), word.lower())
    if function in functions and (is_called or word not in known):
        if is_called or word.lower() in ("ln", "log", "√"):
            return [Token("FUNCTION", word if word == "√" else function)]
        return [Token("SYMBOL", word)]
    if word in known:
        return [Token("SYMBOL", known[word])]
    if word != "E" and (kind := _WORDS.get(word.lower().replace("∞", "inf"))):
        return [Token(kind, word)]
    if all(letter in known for letter in word) and len(set(word)) == len(word) < 4:
        return [Token("SYMBOL", known[letter]) for letter in word]  # As in λt.
    if is_called:
        raise ValueError(f"there is no function '{word[:30]}'. {did_you_mean(word[:30], functions).rstrip('.')}")
    return [Token("SYMBOL", word)]


def _refuse_calls(tokens: list[Token]) -> None:
    """R(t) and times[1] would otherwise be products."""
    for name, opening, inside, closing in zip(tokens, tokens[1:], tokens[2:], tokens[3:], strict=False):
        if name.kind == "SYMBOL" and opening.kind == "OPEN" and (opening.text == "[" or closing.kind == "CLOSE"):
            raise ValueError(
                f"'{name.text}' is not a function. To multiply, write {name.text}*{opening.text}…; "
                f"for an item of a list, item({name.text}, {inside.text if inside.kind == 'NUMBER' else 1})"
            )
