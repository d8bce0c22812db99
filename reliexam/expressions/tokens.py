"""Plain text cut into tokens, with the brackets that people leave out put back."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from reliexam.expressions.notation import GREEK, MAX_NESTING
from reliexam.expressions.tree import Op
from reliexam.messages import BadFormula, Message

MAX_POWERS = 300
"""Powers, factorials and functions in one formula: they are what takes time to evaluate."""


class Token(NamedTuple):
    """`kind` is a terminal of the grammar."""

    kind: str
    text: str


FUNCTIONS: dict[str, Op] = {
    "exp": "exp", "ln": "ln", "log": "ln", "log10": "log10", "lg": "log10", "sqrt": "sqrt", "√": "sqrt",
    "gamma": "gamma", "γ": "gamma", "min": "min", "max": "max", "factorial": "factorial", "fact": "factorial",
    "binomial": "binomial", "binom": "binomial", "comb": "binomial", "combin": "binomial", "ncr": "binomial",
    "choose": "binomial", "pow": "pow", "power": "pow",
}  # fmt: skip

_OPEN, _CLOSE = Token("OPEN", "("), Token("CLOSE", ")")
SIGNS = {
    sign: kind
    for kind, signs in {
        "PLUS": "+", "MINUS": "-", "TIMES": "*∧∩&", "OVER": "/", "POWER": "^", "BANG": "!", "COMMA": ",;",
        "OPEN": "([{", "CLOSE": ")]}", "OR": "∨∪∐⊔⨿|",
    }.items()
    for sign in signs
}  # fmt: skip
NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_FREE_SYMBOL = re.compile(r"_\{(\w+)\}|_?([0-9]+)|_([^\W\d_])")
_LOOK_ALIKES = {"λ": ("lambda", "lamda", "lam", "l"), "ν": ("nu", "v"), "μ": ("mu", "u")}


def tokenize(text: str, symbols: tuple[str, ...] | None, generous: bool) -> list[Token]:
    """The tokens. If `generous`, 1/2λ is 1/(2λ) and e^-λ*t is e^(-λ*t)."""
    text = re.sub(r"(?i)log_?\{?10\}?(?= ?[({\w])", "log10", text)
    text = re.sub(r"(?<![\w.])([0-9]+) ?(?:C|choose) ?([0-9]+)", r" binomial(\1,\2)", text)
    tokens = list(_scan(text, symbols))
    check_brackets(tokens)
    if sum(token.kind in ("E", "FUNCTION", "POWER", "BANG") for token in tokens) > MAX_POWERS:
        raise ValueError(BadFormula.TOO_MANY_POWERS(most=MAX_POWERS))
    return bracketed(tokens, generous)


@lru_cache(maxsize=256)
def _vocabulary(symbols: tuple[str, ...] | None) -> tuple[re.Pattern[str], dict[str, Token]]:
    """A pattern for the longest known word, and each word's token. Later entries win."""
    words = {name: Token("FUNCTION", name) for name in FUNCTIONS}
    words |= {"e": Token("E", "e"), "or": Token("OR", "or"), "and": Token("TIMES", "and")}
    words |= dict.fromkeys(("pi", "π"), Token("PI", "π"))
    if symbols is None:
        words |= {name: Token("SYMBOL", sign) for name, sign in GREEK.items() if name.islower() and name != "pi"}
    else:
        words |= {"c": Token("FUNCTION", "binomial")}
        if not any(name[0] in "xX" for name in symbols):
            words["x"] = Token("TIMES", "x")
        spelled = {sign: (name,) for name, sign in GREEK.items()} | _LOOK_ALIKES
        for exact in (False, True):
            for name in symbols:
                head, tail = name[0], name[1:]
                tails = (tail, f"_{tail}", f"_{{{tail}}}", f"_({tail})", f"({tail})", f"[{tail}]") if tail else ("",)
                for start in (head,) if exact else spelled.get(head, ()):
                    words |= {(start + end).lower(): Token("SYMBOL", name) for end in tails}
                if tail and not exact:
                    words |= {f"{start} {tail}".lower(): Token("SYMBOL", name) for start in spelled.get(head, ())}
        words |= {name: Token("SYMBOL", name) for name in symbols}
    longest_first = sorted(words, key=len, reverse=True)
    pattern = "|".join(re.escape(word) + ("(?![0-9])" if word[-1].isdigit() else "") for word in longest_first)
    return re.compile(pattern, re.IGNORECASE), words


def _scan(text: str, symbols: tuple[str, ...] | None) -> Iterator[Token]:
    pattern, words = _vocabulary(symbols)
    at, strangers = 0, 0
    while at < len(text):
        char, end, token = text[at], at + 1, None
        if char in SIGNS:
            token = Token(SIGNS[char], char)
        elif literal := NUMBER.match(text, at):
            token, end = Token("NUMBER", literal[0]), literal.end()
        elif (word := pattern.match(text, at)) and (token := words.get(word[0]) or words.get(word[0].lower())):
            end = word.end()
        elif symbols is None and char.isalpha() and (char > "z" or strangers < 2):
            token = Token("SYMBOL", char)
        elif not char.isspace():
            raise ValueError(_unknown(text, at, symbols))
        if token and token.kind == "SYMBOL" and symbols is None and (index := _FREE_SYMBOL.match(text, end)):
            token, end = Token("SYMBOL", token.text + "".join(index.groups(""))), index.end()
        # Three unknown letters in a row are a mistyped name, not a product.
        strangers = strangers + 1 if char.isascii() and char.isalpha() and end == at + 1 else 0
        if token:
            yield token
        at = end


def _unknown(text: str, at: int, symbols: tuple[str, ...] | None) -> Message:
    if not text[at].isalpha():
        return BadFormula.UNKNOWN_SIGN(sign=text[at])
    word = next(m[0] for m in re.finditer(r"[^\W\d]+[0-9]*", text) if m.end() > at)[:30]
    return BadFormula.OTHER_SYMBOL(word=word, symbols=symbols) if symbols else BadFormula.UNKNOWN_WORD(word=word)


def check_brackets(tokens: list[Token]) -> None:
    depth = 0
    for token in tokens:
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
        if depth < 0:
            raise ValueError(BadFormula.NEVER_OPENED())
        if depth > MAX_NESTING:
            raise ValueError(BadFormula.TOO_DEEP(most=MAX_NESTING))
    if depth:
        raise ValueError(BadFormula.NEVER_CLOSED())


def bracketed(tokens: list[Token], generous: bool) -> list[Token]:
    """Brackets round the run that follows e^ or a bare function: e^-2λt, ln t."""
    kinds = ["", *(token.kind for token in tokens), "", "", ""]
    done: list[Token] = []
    close_after = 0
    for at, token in enumerate(tokens, start=1):
        if token.kind == "NUMBER" and kinds[at - 1] in ("NUMBER", "SYMBOL") and kinds[at + 1] != "POWER":
            raise ValueError(BadFormula.MISSING_OPERATOR(text=token.text[:30]))
        done.append(token)
        exponent = token.kind == "POWER" and kinds[at - 1] == "E"
        if at == close_after:
            done.append(_CLOSE)
        elif at > close_after and (exponent or token.kind == "FUNCTION" or (generous and token.kind == "OVER")):
            close_after = _end_of_run(kinds, at, through_products=generous and exponent)
            if token.text == "√":
                close_after = min(close_after, at + 1)
            if close_after > at:
                done.append(_OPEN)
    return done


def _end_of_run(kinds: list[str], start: int, through_products: bool) -> int:
    """The last place of the signed numbers, symbols and simple powers that stand side by side after `start`."""
    atoms = ("NUMBER", "SYMBOL", "PI")
    joins = ("POWER", "TIMES", "OVER") if through_products else ("POWER",)
    end, at = start, start + 1 + (kinds[start + 1] == "MINUS")
    while kinds[at] in atoms:
        end, at = at, at + 1
        if kinds[at] == "POWER" and kinds[at + 1] == "OPEN" and kinds[at + 2] in atoms and kinds[at + 3] == "CLOSE":
            end, at = at + 3, at + 4
        elif kinds[at] in joins:
            at += 1 + (kinds[at + 1] == "MINUS")
    return end
