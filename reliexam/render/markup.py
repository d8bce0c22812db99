"""Text as lecturers write it, turned into the Markdown that `Text` holds.

They mix Markdown, LaTeX, HTML, prices and typed sums. Formulas, code and pictures are set aside first, so that
rewriting the words around them cannot touch them.
"""

import functools
import re

from reliexam.render import latex_text, plain_habits
from reliexam.render.latex_text import with_units
from reliexam.render.pictures import PICTURE
from reliexam.render.text import MarkupError

_DISPLAYS = r"equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|[pbBv]?matrix|cases|array|aligned"
_SPECIAL = re.compile(
    rf"(?P<kept>(?<!`)(?P<ticks>`+)(?!`)(?:(?!'').)*?(?<!`)(?P=ticks)(?!`)|{PICTURE.pattern})"
    r"|\$\$(?P<dollars>(?:\\.|[^$\\])+)\$\$|\\\[(?P<display>.+?)\\\]|\\\((?P<inline>.+?)\\\)"
    rf"|\\begin\{{(?P<name>(?:{_DISPLAYS})\*?)\}}(?P<body>.*?)\\end\{{(?P=name)\}}|\\.|\$",
    re.DOTALL,
)
_BETWEEN_DOLLARS = re.compile(r"\$((?:\\.|[^$\\])+)\$", re.DOTALL)
_WORD = re.compile(r"(?<=\s)(?!exp|ln|log|min|max|d[a-z]\b)[a-z]{2,}\b")
_ASIDE = re.compile("\ue010([0-9]+)\ue011")
_RULE = re.compile(r"\|?:?-+:?(?:\|:?-+:?)*\|?")
_TAGS = {"b": "textbf", "strong": "textbf", "i": "emph", "em": "emph", "sub": "textsubscript", "sup": "textsuperscript"}
_FIRST_STAND_IN = 0x1090
"""Shan digits: they count as digits, as the values that they stand for do, and no text here will have them."""
_STAND_IN = re.compile("[\u1090-\u1099]{5}")


def around(values: re.Pattern[str], text: str) -> str:
    """`as_markdown`, with whatever matches `values` taken for a number and left as it is."""
    found: list[str] = []

    def stand_in(value: re.Match[str]) -> str:
        found.append(value[0])
        return "".join(chr(_FIRST_STAND_IN + int(digit)) for digit in f"{len(found) - 1:05d}")

    markdown = as_markdown(values.sub(stand_in, text))
    return _STAND_IN.sub(lambda each: found[int(each[0])] if int(each[0]) < len(found) else each[0], markdown)


@functools.lru_cache(maxsize=1024)
def as_markdown(text: str) -> str:
    """Every dollar sign in the result is either escaped, or one of a formula's."""
    aside: list[str] = []

    def keep(markdown: str) -> str:
        aside.append(markdown)
        return f"\ue010{len(aside) - 1}\ue011"

    text = re.sub("[\ue010\ue011]", "", _without_comments(text.replace("\r\n", "\n")))
    text = re.sub(r"(?s)(?:\$\$|\\\[)\s*(\\begin\{tabular\}.{0,5000}?\\end\{tabular\})\s*(?:\$\$|\\\])", r"\1", text)
    pieces, at = [], 0
    while special := _SPECIAL.search(text, at):
        markdown, end = _special(special, text)
        pieces += [text[at : special.start()], special[0] if markdown is None else keep(markdown)]
        at = end
    words = _from_html("".join([*pieces, text[at:]]))
    words = with_units(words, lambda latex: keep(f"${latex}$"))
    words = plain_habits.as_markdown(latex_text.as_markdown(words, keep))

    def restored(line: str) -> str:
        return _ASIDE.sub(lambda each: restored(aside[int(each[1])]), line)

    lines = []
    for block in re.split(r"(\n\s*\n)", words):
        is_table = any(map(is_table_rule, block.split("\n")))
        lines.append(_ASIDE.sub(lambda each: _in_cell(restored(each[0])), block) if is_table else restored(block))
    return "".join(lines)


def _without_comments(text: str) -> str:
    """An old exam's comments may hold its answers."""
    if solution := re.search(r"\\begin\{(?:solution|answer)\w*\}", text):
        raise MarkupError(f"{solution[0]} would be printed for students. Take it out, and use solution = '…'.")
    text = re.sub(r"(?s)<!--.*?-->|\\begin\{comment\}.*?\\end\{comment\}|\\iffalse\b.*?\\fi\b", "", text)
    if "%" not in text:
        return text
    is_latex = bool(re.search(r"\\[a-zA-Z]{2}|\\%", text))
    # A heading such as '% of units' is meant to be read, and so is a text of one line.
    text = re.sub(r"(?m)^[ \t]*%(?! ?of\b|[^\n]*[|\t])[^\n]*\n?", "", text) if "\n" in text.strip() else text
    after_a_line = r"(?:(?<=\\\\)|(?<=[a-z][.?:])|(?<=[.?:]\})|(?<=\\hline))[ \t]*%(?! ?of\b)[^\n]*"
    return re.sub(after_a_line, "", text) if is_latex else text


def is_table_rule(line: str) -> bool:
    return "|" in line and bool(_RULE.fullmatch(line.replace(" ", "")))


def _special(found: re.Match[str], text: str) -> tuple[str | None, int]:
    """What to set aside, if anything, and where it ends."""
    if found["kept"]:
        return found[0], found.end()
    if found["name"]:
        return f"$${_formula(_environment(found['name'].rstrip('*'), found['body']))}$$", found.end()
    if latex := found["dollars"] or found["display"]:
        return f"$${_formula(latex)}$$", found.end()
    if found["inline"]:
        return f"${_formula(found['inline'])}$", found.end()
    if found[0] != "$":
        return None, found.end()
    pair = _BETWEEN_DOLLARS.match(text, found.start())
    if pair and not _is_money(text[: found.start()][-3:], pair[1], text[pair.end() : pair.end() + 1]):
        return f"${_formula(pair[1])}$", pair.end()
    return r"\$", found.end()


def _is_money(before: str, inside: str, after: str) -> bool:
    """Whether a dollar sign is one, rather than the start of a formula that runs to the next."""
    if re.search(r"\n\s*\n|\| *\n *\|", inside) or re.match(r"(?:[/),;:!?]|\.(?!\d)).", inside, re.DOTALL):
        return True
    words = [] if re.search(r"[\\^_=]", inside) else _WORD.findall(inside)
    is_prose = (
        len(words) > 1
        or bool(re.fullmatch(r"[\d.,k ]+ \| .*\d|[^\\]*\. [A-Z][a-z]+ .*", inside))
        or any(word in ("and", "or", "to", "per", "each") for word in words)
    )
    if inside[0].isspace() and (re.search(r"(?:\d ?[kM]?|US)$", before) or is_prose or not inside.strip(" |\n")):
        return True
    opens_another = after.isdigit() or (inside[-1] in " \n(" and inside[0] != " " and after not in " \n.,;:")
    return inside.lstrip()[:1].isdigit() and (opens_another or is_prose)


def _environment(name: str, body: str) -> str:
    if name in ("equation", "displaymath", "gather", "multline"):
        return body
    if name == "eqnarray":
        body = re.sub(r"&([^&]{0,12})&", r"&\1", body)
    if name.startswith(("align", "flalign", "eqnarray")):
        name, body = "aligned", re.sub(r"^\{\d\}", "", body)
    return rf"\begin{{{name}}}{body}\end{{{name}}}"


def _formula(latex: str) -> str:
    """The formula on one line, and with nothing in it that an LMS's MathJax lacks."""
    latex = re.sub(r"\\label\{[^{}]*\}", "", with_units(latex, lambda unit: unit))
    return re.sub(r"(?<!\\)\\$", r"\\ {}", " ".join(latex.split())) or "{}"


def _in_cell(markdown: str) -> str:
    return re.sub(r"(?<!\\)\|", r"\\|", markdown)


def _from_html(text: str) -> str:
    if "<" not in text:
        return text
    text = re.sub(r"(?i)<br ?/?>", r"\\newline ", text)
    text = re.sub(r"(?i)<(b|strong|i|em|sub|sup)>([^<{}]*)</\1>", lambda m: f"\\{_TAGS[m[1].lower()]}{{{m[2]}}}", text)
    return re.sub(r"(?i)</?p>", "\n\n", text)
