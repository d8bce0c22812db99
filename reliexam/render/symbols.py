"""The vocabulary of LaTeX math: what each command stands for."""

import functools
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal, NamedTuple

Kind = Literal[
    "letter", "upright", "number", "text", "function", "large", "symbol", "space",
    "binary", "sign", "relation", "punctuation", "open", "close", "held",
]  # fmt: skip
Layout = Literal["aligned", "centred", "left"]


@dataclass(frozen=True)
class Atom:
    kind: Kind
    text: str


class AccentMark(NamedTuple):
    typst: str
    mathml: str
    combining: str
    wide: bool = False
    under: bool = False


MARKS = {
    "hat": AccentMark("hat", "ˆ", "\u0302"),
    "widehat": AccentMark("hat", "ˆ", "\u0302", wide=True),
    "tilde": AccentMark("tilde", "˜", "\u0303"),
    "widetilde": AccentMark("tilde", "˜", "\u0303", wide=True),
    "bar": AccentMark("macron", "¯", "\u0304"),
    "overline": AccentMark("overline", "‾", "\u0305", wide=True),
    "underline": AccentMark("underline", "_", "\u0332", wide=True, under=True),
    "dot": AccentMark("dot", "˙", "\u0307"),
    "ddot": AccentMark("dot.double", "¨", "\u0308"),
    "vec": AccentMark("arrow", "→", "\u20d7"),
    "overbrace": AccentMark("overbrace", "⏞", "", wide=True),
    "underbrace": AccentMark("underbrace", "⏟", "", wide=True, under=True),
}
FRACTIONS = {"frac": "frac", "dfrac": "dfrac", "cfrac": "dfrac", "tfrac": "tfrac"} | dict.fromkeys(
    ("binom", "dbinom", "tbinom"), "binom"
)
FONTS = {
    "mathrm": "upright", "mathsf": "upright", "mathtt": "upright", "mathit": "", "mathbf": "BOLD",
    "boldsymbol": "BOLD ITALIC", "bm": "BOLD ITALIC", "mathbb": "DOUBLE-STRUCK", "mathcal": "SCRIPT",
    "mathscr": "SCRIPT",
}  # fmt: skip
FONT_SWITCHES = {r"\rm": "upright", r"\sf": "upright", r"\tt": "upright", r"\it": "", r"\bf": "BOLD", r"\cal": "SCRIPT"}
INFIX_FRACTIONS = {r"\over": "frac", r"\choose": "binom"}
ENVIRONMENTS: dict[str, tuple[str, Layout, str]] = {
    "aligned": ("", "aligned", ""),
    "align": ("", "aligned", ""),
    "split": ("", "aligned", ""),
    "gathered": ("", "centred", ""),
    "array": ("", "centred", ""),
    "matrix": ("", "centred", ""),
    "pmatrix": ("(", "centred", ")"),
    "bmatrix": ("[", "centred", "]"),
    "Bmatrix": ("{", "centred", "}"),
    "vmatrix": ("|", "centred", "|"),
    "cases": ("{", "left", ""),
}
TEXT_COMMANDS = frozenset({"text", "textrm", "textit", "textbf", "textsf", "texttt", "textnormal", "mbox"})
IGNORED = frozenset(
    {size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")}
    | {"displaystyle", "textstyle", "scriptstyle", "middle", "hline", "nonumber", "notag", "allowbreak", "boxed"}
    | {"mathop", "mathbin", "mathrel", "mathord", "ensuremath"}
)
"""Hints on size and decoration, which never change what a formula says."""
WITH_LIMITS = frozenset({"lim", "max", "min", "sup", "inf", "∑", "∏", "∐", "⋃", "⋂", "⋁", "⋀"})
BRACKETS = frozenset("()[]{}|‖⟨⟩⌊⌋⌈⌉/")
SPACES = {"!": "", ",": "\u2009", ":": "\u205f", ";": "\u2004", " ": " ", "\n": " ", "quad": "\u2003"}
SPACES["qquad"] = 2 * SPACES["quad"]
_EMS = {"\u2009": 0.167, "\u205f": 0.222, "\u2004": 0.278, " ": 0.333, "\u2003": 1.0}
_FUNCTIONS = re.compile(r"ln|lg|log|exp|(arc)?(sin|cos|tan|cot)h?|sec|csc|lim|max|min|sup|inf|det|arg|dim|gcd|Pr")
_CHARACTERS = {
    "-": "−", "*": "∗", "'": "′", r"\|": "‖", r"\cdot": "⋅", r"\implies": "⟹", r"\iff": "⟺", r"\setminus": "∖",
    r"\colon": ":", r"\rvert": "|", r"\circ": "∘", r"\top": "⊤", r"\prime": "′", r"\sim": "∼",
}  # fmt: skip
_KINDS: dict[Kind, str] = {
    "binary": "+−±∓×⋅·÷∗∘∪∩∧∨∖⊕⊗",
    "relation": "=<>:≤≥⩽⩾≠≈≃≅≡∼∝≪≫∈∉∋⊂⊃⊆⊇∣∥→←↔⇒⇐⇔⟹⟸⟺⟶⟵↦≔≲≳",
    "punctuation": ",;",
    "open": "([{⟨⌊⌈",
    "close": ")]}⟩⌋⌉",
    "large": "∑∏∐∫∬∮⋃⋂⋁⋀",
}
_TEXT_SYMBOLS = {"textbackslash": "\\", "textasciitilde": "~", "textasciicircum": "^", "textdegree": "°"}


@functools.lru_cache(maxsize=4096)
def atom(token: str, font: str = "") -> Atom | None:
    """What a token stands for by itself; None for a command that takes arguments or is unknown."""
    if token[0] in "0123456789":
        return Atom("number", "".join(_styled(digit, font) for digit in token.replace("{,}", ",")))
    if token == "~":
        return Atom("space", " ")
    name = token[1:]
    if name in SPACES:
        return Atom("space", SPACES[name])
    if _FUNCTIONS.fullmatch(name):
        return Atom("function", name)
    if name in ("bmod", "mod"):
        return Atom("function", "mod")
    character = _CHARACTERS.get(token) or (_named(name) if name else token)
    if not character:
        return None
    if character.isalpha():
        if font == "upright" or (not font and "Α" <= character <= "Ω"):
            return Atom("upright", character)
        return Atom("letter", _styled(character, font))
    return Atom(next((kind for kind, members in _KINDS.items() if character in members), "symbol"), character)


def _named(name: str) -> str:
    from latex2mathml.symbols_parser import convert_symbol

    if not name.isalpha():
        return name
    if name in MARKS or name in IGNORED or name in ("sqrt", "not"):
        return ""
    code = convert_symbol("\\" + name)
    character = chr(int(code, 16)) if code else ""
    return "" if character and unicodedata.combining(character) else character


def _styled(character: str, font: str) -> str:
    """Unicode's own bold, script or double-struck form: browsers ignore MathML's `mathvariant`."""
    if font in ("", "upright"):
        return character
    name = re.sub(r"LATIN |GREEK |LETTER ", "", unicodedata.name(character, ""))
    for styled in (f"MATHEMATICAL {font} {name}", f"{font} {name}"):
        try:
            return unicodedata.lookup(styled)
        except KeyError:
            continue
    return character


def negated(token: str) -> str:
    """The relation with a stroke through it."""
    relation = atom(token) if token else None
    return unicodedata.normalize("NFC", (relation.text if relation else " ") + "\u0338")


def literal(source: str) -> str:
    """The characters that the argument of \\text stands for."""

    def character(match: re.Match[str]) -> str:
        name = match[1] or match[2] or ""
        if name in _TEXT_SYMBOLS:
            return _TEXT_SYMBOLS[name]
        if name in SPACES and name != "!":
            return " "
        return match[0] if match[1] else name or ("\u00a0" if match[0] == "~" else "")

    return re.sub(r"\\([A-Za-z]+)(?:\{\})?|\\(.)|[{}~]", character, re.sub(r"\s+", " ", source))


def width(space: str) -> float:
    """The width of a space atom, in em."""
    return sum(_EMS[character] for character in space)
