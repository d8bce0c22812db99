"""Unicode and LaTeX, rewritten as what could be typed on a plain keyboard."""

import re
import unicodedata

from reliexam.messages import BadFormula

MAX_LENGTH = 20_000
"""Characters. The multiplied-out structure function of a large network takes a few thousand."""
MAX_NESTING = 30

GREEK = {
    "alpha": "α", "beta": "β", "delta": "δ", "eta": "η", "theta": "θ", "lambda": "λ", "Lambda": "Λ", "mu": "μ",
    "nu": "ν", "pi": "π", "rho": "ρ", "sigma": "σ", "tau": "τ", "phi": "φ", "chi": "χ", "Gamma": "Γ", "Phi": "Φ",
}  # fmt: skip

_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒―", "-")
    | dict.fromkeys("×·⋅∙•∗✕✖⨯", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\u2061\u2062\ufeff\u00ad\u0302\u0304$`", "")
    | {"⩽": "≤", "⩾": "≥", "≦": "≤", "≧": "≥", "’": "'", "٫": ",", "、": ",", "。": ".", "\r": "\n", "ƛ": "λ"}
    | {"⟨": "(", "⟩": ")", "≃": "≈", "≅": "≈", "≐": "≈", "∼": "~"}
)
_ASCII_SIGNS = re.compile(f"[{re.escape(bytes(code for code in _SIGNS if code < 128).decode())}]")
_COMMANDS = GREEK | {
    "times": "*", "cdot": "*", "ast": "*", "div": "/", "approx": "≈", "simeq": "≈", "sim": "~", "pm": "±",
    "le": "≤", "leq": "≤", "leqslant": "≤", "ge": "≥", "geq": "≥", "geqslant": "≥", "lt": "<", "gt": ">",
    "infty": "∞", "in": "∈", "to": "→", "rightarrow": "→", "Rightarrow": "⇒", "implies": "⇒", "varphi": "φ",
    "vee": "∨", "lor": "∨", "cup": "∪", "sqcup": "∐", "amalg": "∐", "coprod": "∐", "wedge": "∧", "land": "∧",
    "cap": "∩", "emptyset": "∅", "varnothing": "∅", "lbrace": "{", "rbrace": "}", "quad": " ", "qquad": " ",
}  # fmt: skip
_LAYOUT = re.compile(r"\\(?:left\.?|right\.?|[bB]igg?[lr]?|displaystyle)(?![a-zA-Z])|\\[()\[\]!]")
_WRAPPER = r"text(?:rm|bf|it)?|math(?:rm|bf|it)|operatorname|boxed|hat|widehat|bar|mbox"
_WITH_ARGUMENTS = re.compile(rf"\\(?:[dt]?(frac|binom)|(sqrt)(?:\[(\d+)\])?|{_WRAPPER})(?![a-zA-Z])")
_ARGUMENT = re.compile(r"\s*(\\[a-zA-Z]+|\S)")
_SPACES = re.compile(r"[^\S\n]+")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿᵗᵝ"
_SUPERSCRIPT = re.compile(f"\\^?([{_RAISED}](?:[·˙⋅.]?[{_RAISED}]|(?<=⁻)λ|λ(?=ᵗ))*)")


def plain(text: str) -> str:
    """The text without LaTeX, superscripts or look-alike signs. Raises ValueError past the limits."""
    if len(text) > MAX_LENGTH:
        raise ValueError(BadFormula.TOO_LONG(most=MAX_LENGTH))
    if not text.isascii():
        text = _SUPERSCRIPT.sub(lambda m: f"^({re.sub('[·˙⋅]', '.', m[1])})", text)
        text = re.sub(r"(\d{0,9})([¼-¾⅐-⅞])", lambda m: f"({m[1]}+{m[2]})", text)
        text = unicodedata.normalize("NFKC", text.replace("ˆ", "^"))
        text = re.sub(r"(?![0-9])\d", lambda m: str(int(m[0])), text)
    if not text.isascii() or _ASCII_SIGNS.search(text):  # Translating is slow, and most answers need none.
        text = text.translate(_SIGNS)
    text = text.replace("{,}", ",")
    if "\\" in text:
        text = _without_latex(text)
    text = _SPACES.sub(" ", text.replace("**", "^"))
    return (re.sub(r" ?\n[ \n]*", "\n", text) if "\n" in text else text).strip()


def _without_latex(text: str) -> str:
    if "\\begin" in text:
        text = re.sub(r"\\begin\{\w*\}(\{[lcr|]+\})?", "[", text).replace("&", ", ")
        text = re.sub(r"\\end\{\w*\}", "]", text)
    text = _expand(_LAYOUT.sub("", text.replace("\\\\", ";")), MAX_NESTING)
    text = re.sub(r"\\([a-zA-Z]+)", lambda m: _COMMANDS.get(m[1], f" {m[1]}"), text)
    return re.sub(r"\\([{}%_&])", r"\1", re.sub(r"\\[,;: ]|~", " ", text))


def _expand(text: str, depth: int) -> str:
    """The text with commands that take arguments, such as \\frac, written out."""
    if depth < 0:
        raise ValueError(BadFormula.TOO_DEEP(most=MAX_NESTING))
    done, at = [], 0
    while command := _WITH_ARGUMENTS.search(text, at):
        done.append(text[at : command.start()])
        first, at = _argument(text, command.end(), depth)
        if command[1]:
            second, at = _argument(text, at, depth)
            done.append(f"(({first})/({second}))" if command[1] == "frac" else f" binomial({first}, {second})")
        elif command[2]:
            done.append(f"(({first})^(1/{command[3]}))" if command[3] else f" sqrt({first})")
        else:
            done.append(first)
    return "".join(done) + text[at:]


def _argument(text: str, at: int, depth: int) -> tuple[str, int]:
    if start := _ARGUMENT.match(text, at):
        if start[1] != "{":
            return start[1], start.end()
        level = 0
        for end in range(start.start(1), len(text)):
            level += (text[end] == "{") - (text[end] == "}")
            if level == 0:
                return _expand(text[start.end() : end], depth - 1), end + 1
    raise ValueError(BadFormula.UNFINISHED_LATEX())
