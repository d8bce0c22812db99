"""The LaTeX that people write outside formulas, and siunitx's commands, as Markdown. The rest is left as it is."""

import re
import textwrap
from collections.abc import Callable

from reliexam.render import symbols
from reliexam.render.text import MarkupError

SetAside = Callable[[str], str]
"""Sets finished Markdown aside, and gives what stands for it."""

_DEEPEST = 6
_ARGUMENT = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_STYLES = dict.fromkeys(("textbf", "bf", "bfseries", "paragraph"), "**") | dict.fromkeys(
    ("textit", "emph", "textsl", "underline", "it", "em", "itshape"), "*"
)
_PLAIN = "text|textrm|textsf|textsc|textnormal|textup|mbox|url|centerline"
_SIGNS = {
    "ldots": "…", "dots": "…", "textdegree": "°", "degree": "°", "euro": "€", "pounds": "£", "S": "§", "LaTeX": "LaTeX",
    "textendash": "–", "textemdash": "—", "textpercent": "%", "quad": "\u2003", "qquad": "\u2003\u2003", "hfill": " ",
    "par": "\n\n", "medskip": "\n\n", "bigskip": "\n\n", "smallskip": "\n\n", "newline": "\\\n", "linebreak": "\\\n",
} | dict.fromkeys(("noindent", "centering", "small", "footnotesize", "normalsize", "large", "Large"), "")  # fmt: skip
_STYLED = re.compile(r"\{\\(bf|bfseries|it|em|itshape)\b ?([^{}]*)\}|\\([a-z]+)\{([^{}]*)\}")
_ACCENTS = {"'": "\u0301", '"': "\u0308", "^": "\u0302"}
_RULES = re.compile(r"\\(?:hline|toprule|midrule|bottomrule|(?:cline|cmidrule(?:\(\w*\))?)\{[^{}]*\})")
_LIST = re.compile(r"\\begin\{(itemize|enumerate|description)\}(\[[^\]]*\])?((?:(?!\\begin\{).)*?)\\end\{\1\}", re.S)


def as_markdown(text: str, keep: SetAside) -> str:
    if "\\" not in text:
        return text
    text = re.sub(rf"\\includegraphics(?:\[([^\]]*)\])?{_ARGUMENT}", lambda found: keep(_picture(found)), text)
    text = re.sub(r"\\(?:begin|end)\{(?:center|table|figure|flushleft|quote)\*?\}(?:\[\w*!?\w*\])?", "\n\n", text)
    text = re.sub(rf"\\(?:label|[vh]space\*?){_ARGUMENT}", " ", text)
    text = re.sub(rf"\\(?:caption|(?:sub)*section\*?){_ARGUMENT}", r"\n\n\\emph{\1}\n\n", text)
    for _ in range(_DEEPEST):
        text = _STYLED.sub(lambda found: _styled(found, keep), text)
    text = re.sub(rf"(?s)\\begin\{{tabular\}}(?:\[\w\])?{_ARGUMENT}(.*?)\\end\{{tabular\}}", _table, text)
    for _ in range(_DEEPEST):
        text = _LIST.sub(_list, text)
    text = re.sub(r"\\([\"'^])(?:\{([a-zA-Z])\}|([aeiouAEIOU]))", lambda m: (m[2] or m[3]) + _ACCENTS[m[1]], text)
    text = re.sub(r"(?<=[\w.\ue011])~(?=[^\W\d]|\ue010)|(?<=[^\W\d]|\.)~(?=\d)", "\u00a0", text)
    text = re.sub(r"``([^`']*)''", r"“\1”", text)
    signs = r"\\\\(?:\[\d\w*\])?[ ]*(\n)|\\([a-zA-Z]+)(?:\{\})?|\\(.)"
    return re.sub(r"(?<!\\)\\\n\s*(?=\n|\Z)", "\n", re.sub(signs, lambda found: _sign(found, keep), text))


def _picture(found: re.Match[str]) -> str:
    if edit := re.search(r"\b(?:trim|viewport|angle|page)\b", found[1] or ""):
        raise MarkupError(
            f"\\includegraphics cannot take '{edit[0]}'. Crop or turn the file itself, and take that out."
        )
    width = re.search(r"width *= *([\d.]*) *(cm|mm|in|pt|\\[a-z]+)", found[1] or "")
    if not width or not re.fullmatch(r"\d*\.?\d+", size := width[1] or "1"):
        return f"![]({found[2]})"
    wanted = f"{100 * float(size):g}%" if width[2].startswith("\\") else size + width[2]
    return f"![]({found[2]}){{width={wanted}}}"


def _styled(found: re.Match[str], keep: SetAside) -> str:
    name, inside = found[1] or found[3], found[2] or found[4] or ""
    if name in _STYLES and inside.strip():
        # Markdown's stars work only beside a letter, or outside punctuation. A word joiner, spelled out, is that.
        before, after = found.string[: found.start()][-1:], found.string[found.end() :][:1]
        stars, words = keep(_STYLES[name]), inside.strip()
        left = "&#8288;" if before.isalnum() and not words[0].isalnum() else ""
        right = "&#8288;" if after.isalnum() and not words[-1].isalnum() else ""
        start, end = (" " if edge.isspace() else "" for edge in (inside[0], inside[-1]))
        return f"{start}{left}{stars}{words}{stars}{right}{end}"
    if name == "texttt":
        return keep("`" + re.sub(r"\\([_%&#])", r"\1", inside) + "`")
    if name in ("textsubscript", "textsuperscript"):
        return keep(f"${{}}{'_' if 'sub' in name else '^'}{{\\text{{{inside}}}}}$")
    return inside if name in _STYLES or re.fullmatch(_PLAIN, name) else found[0]


def _sign(found: re.Match[str], keep: SetAside) -> str:
    if found[1] is not None:
        return "\\\n"
    if found[3]:
        return {",": "\u202f", " ": " ", ";": " ", "-": found[0]}.get(found[3], found[0])
    if found[2] in _SIGNS:
        return _SIGNS[found[2]]
    is_alone = found.string[found.end() :][:1] not in ("{", "_", "^", "\\") and len(found[2]) > 1
    is_in_path = re.search(r"[:\\]\w*$", found.string[: found.start()][-30:])
    return keep(f"$\\{found[2]}$") if is_alone and not is_in_path and symbols.atom(f"\\{found[2]}") else found[0]


def _table(found: re.Match[str]) -> str:
    def spread(cell: re.Match[str]) -> str:
        return cell[3] + "&" * (min(int(cell[1]), 50) - 1)

    body = re.sub(rf"\\multicolumn\{{(\d{{1,3}})\}}{_ARGUMENT}{_ARGUMENT}", spread, _RULES.sub("", found[2]))
    lines = (line for line in re.split(r"\\\\(?:\[\d\w*\])?", body) if line.strip())
    rows = [[" ".join(cell.split()).replace("|", r"\|") for cell in re.split(r"(?<!\\)&(?!#)", line)] for line in lines]
    if not rows:
        return ""
    width, sides = max(map(len, rows)), re.sub(r"\{[^{}]*\}|[^a-zA-Z]", "", found[1])
    rule = [{"c": ":-:", "r": "--:"}.get(sides[at : at + 1] or "c", ":--") for at in range(width)]
    rows = [rows[0] + [""] * (width - len(rows[0])), rule, *rows[1:]]
    return "\n\n" + "\n".join(f"| {' | '.join(row)} |" for row in rows) + "\n\n"


def _list(found: re.Match[str]) -> str:
    first, *items = re.split(r"\\item\b", found[3])
    if re.search(r"\\alph|\ba[.)]", found[2] or ""):
        lettered = (f"({chr(ord('a') + at % 26)}) {item.strip()}" for at, item in enumerate(items))
        return "\n\n".join([first.strip(), *lettered, ""])
    lines = []
    for number, item in enumerate(items, 1):
        marker = f"{number}. " if found[1] == "enumerate" else "- "
        start, _, rest = re.sub(r"^\[([^\]]*)\]", r"\1", item.strip()).partition("\n")
        lines.append(f"{marker}{start}\n{textwrap.indent(textwrap.dedent(rest), ' ' * len(marker))}".rstrip())
    return f"{first.strip()}\n\n" + "\n".join(lines) + "\n\n"


_COMMAND = re.compile(
    rf"\\(?:(?:SI|qty)range(?:\[[^\]]*\])?{_ARGUMENT}{_ARGUMENT}{_ARGUMENT}|(?:SI|qty)(?:\[[^\]]*\])?{_ARGUMENT}{_ARGUMENT}"
    rf"|(?:si|unit)(?:\[[^\]]*\])?{_ARGUMENT}|num(?:\[[^\]]*\])?{_ARGUMENT})"
)
_PREFIXES = {"nano": "n", "micro": "μ", "milli": "m", "centi": "c", "kilo": "k", "mega": "M", "giga": "G"}
_UNITS = {
    "second": "s", "minute": "min", "hour": "h", "day": "d", "week": "week", "month": "month", "year": "yr",
    "meter": "m", "metre": "m", "gram": "g", "kilogram": "kg", "tonne": "t", "litre": "L", "liter": "L", "kelvin": "K",
    "celsius": "°C", "degreeCelsius": "°C", "degree": "°", "percent": r"\%", "volt": "V", "ampere": "A", "watt": "W",
    "ohm": "Ω", "farad": "F", "hertz": "Hz", "newton": "N", "pascal": "Pa", "bar": "bar", "joule": "J", "mole": "mol",
    "electronvolt": "eV", "decibel": "dB", "cycle": "cycle", "cycles": "cycles",
} | {short: short for short in ("s", "ms", "h", "m", "mm", "cm", "km", "kg", "K", "V", "kV", "A", "mA", "W", "kW", "Hz",
                                "N", "kN", "Pa", "kPa", "MPa", "GPa", "eV")}  # fmt: skip
_UNIT = re.compile(
    rf"(\\per\b ?)?(?:\\(square|cubic)\b ?)?(?:\\({'|'.join(_PREFIXES)})\b ?)?\\([a-zA-Z]+)\b(?: ?\\(squared|cubed)\b)?"
)


def with_units(text: str, place: Callable[[str], str]) -> str:
    """`place` is given each command's LaTeX, and says what stands in the text."""

    def quantity(found: re.Match[str]) -> str:
        numbers = [_number(each) for each in (found[1], found[2], found[4], found[7]) if each is not None]
        unit = _UNIT.sub(_unit, found[3] or found[5] or found[6] or "").strip().removesuffix(r"\,")
        unit = re.sub(r"(?<!\\)%", r"\\%", re.sub(r"[.~ ]+(?=[^\W\d])", r"\\,", unit))
        return place(r"\,".join(filter(None, [r"\text{ to }".join(numbers), unit and rf"\mathrm{{{unit}}}"])))

    return _COMMAND.sub(quantity, text) if "\\" in text else text


def _number(text: str) -> str:
    text = re.sub(r"(?<=\d),(?=\d)", "{,}", text.replace("+-", r"\pm "))
    text = re.sub(r"(\d)[eE]\+?(-?\d+)", r"\1\\times10^{\2}", text)
    return re.sub(r"[eE]\+?(-?\d+)", r"10^{\1}", text)


def _unit(found: re.Match[str]) -> str:
    if found[4] not in _UNITS:
        return found[0]
    power = {"s": 2, "c": 3}.get((found[2] or found[5] or " ")[0], 1) * (-1 if found[1] else 1)
    return _PREFIXES.get(found[3], "") + _UNITS[found[4]] + ("" if power == 1 else f"^{{{power}}}") + r"\,"
