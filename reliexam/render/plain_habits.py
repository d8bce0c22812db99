"""What is pasted from a word processor, or typed with no markup in mind, kept from being taken for Markdown."""

import re

_TABBED = re.compile(r"(?m)(?:^[ ]*\S[^\t\n]*(?:\t+[^\t\n]+)+(?:\n|\Z)){2,}")
_SYMBOL_FONT = dict(zip("abcdefghlmnpqrstwDFGLPSW", "αβχδεφγηλμνπθρστωΔΦΓΛΠΣΩ", strict=True)) | {
    "\xa3": "≤", "\xb3": "≥", "\xb4": "×", "\xb1": "±", "\xb7": "•", "\xa5": "∞", "\xb0": "°", "-": "−", "\xbb": "≈",
}  # fmt: skip
FROM_SYMBOL_FONT = {0xF000 + ord(key): sign for key, sign in _SYMBOL_FONT.items()}
"""Word keeps that font's letters as private characters."""


def as_markdown(text: str) -> str:
    text = _TABBED.sub(_table, re.sub(r"(?m)^( *)[•·▪◦][ \t]+", r"\1- ", _lettered(text)))
    text = re.sub(r"(?m)^( *)(>(?==| ?[-−\d\ue010])|#(?= of\b| ?\d))", r"\1\\\2", text)
    text = re.sub(r"(?<=\w)( ?)---( ?)(?=\w)", r"\1—\2", text)
    return _with_literal_stars(re.sub(r"(?<=\w)--(?=\w)|(?<=\w )--(?= \w)", "–", text))


def as_one_line(markdown: str) -> str:
    """A choice is never a list, a heading or a quotation, so '> 500 h' and '- 0.5' keep their signs."""
    if "\n" in markdown.strip():
        return markdown
    return re.sub(r"^\s*(\d+(?=[.)] )|(?=[>#]|[-+*](?: |$)))", r"\1\\", markdown)


def _lettered(text: str) -> str:
    """Each of (a), (b), … at the start of a line keeps its line."""
    text = re.sub(r"(?m)^(\(?\w{1,3}[.)])\t", r"\1 ", text)
    return re.sub(r"(?m)(?<=\S)[ \t]*\n[ \t]*(?=(?:\(?[a-h]\)|\((?:i{1,3}|iv|v)\))[ \t])", "\n\n", text)


def _table(found: re.Match[str]) -> str:
    rows = [re.split(r"\t+", line.strip().replace("|", r"\|")) for line in found[0].splitlines()]
    if len(set(map(len, rows))) > 1 or re.search(r"&|\\\\|^ *\|", found[0]):
        return found[0]
    lines = (f"| {' | '.join(row)} |\n" for row in (rows[0], [":-:"] * len(rows[0]), *rows[1:]))
    return f"\n{''.join(lines)}\n"


def _with_literal_stars(text: str) -> str:
    """A star between two factors multiplies, unless it closes an emphasis that is open."""
    is_open = {"*": False, "**": False}

    def star(found: re.Match[str]) -> str:
        if found[0] not in is_open:
            is_open.update(dict.fromkeys(is_open, False) if found[0].isspace() else {})
            return found[0]
        before, after = text[max(0, found.start() - 1) : found.start()], text[found.end() : found.end() + 2]
        follows_factor = bool(re.match(r"[\w)\]!%\ue011]", before))
        is_sum = after[:1].isdigit() and re.search(r"[\d)] $", text[max(0, found.start() - 2) : found.start()])
        if is_sum and found[0] == "*" and not is_open["*"]:
            return r"\*"
        is_inside_number = before.isdigit() and after[:1].isdigit()
        is_product = follows_factor and re.match(r"[\w(\[\ue010]|[-.\\]\w", after)
        if is_product and (is_inside_number or not is_open[found[0]]):
            return found[0] if found[0] == "**" and after[:1].isalpha() else r"\*" * len(found[0])
        is_open[found[0]] = not is_open[found[0]] and not follows_factor and bool(after[:1].strip())
        return found[0]

    return re.sub(r"\\.|\*+|\n\s*\n", star, text)
