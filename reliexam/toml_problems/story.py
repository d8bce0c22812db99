"""A lecturer's text with `{{ name }}` in it. That is plain substitution: the text is never a template."""

import functools
import re
from collections.abc import Callable, Collection
from typing import Any

from reliexam.authoring.printing import Linked, Printer, Raw, in_math, unchanged
from reliexam.errors import did_you_mean, quoted
from reliexam.render import markup
from reliexam.render.pictures import PICTURE
from reliexam.render.text import Figure

PLACEHOLDER = re.compile(r"\{\{\s*([^\W\d]\w*)\s*\}\}")
_ATTEMPT = re.compile(r"\{\{(?:\s[^{}]*|[^{}]*[|*/(.][^{}]*)\}\}|\{%\s*(?:if|for|set|block)\b")
_OUTSIDE_FORMULAS = re.compile(rf"`[^`]+`|{PICTURE.pattern}")


def names_in(text: str, known: Collection[str]) -> list[str]:
    """Raises ValueError for one that is not known, and for anything else that was meant to be filled in."""
    for attempt in _ATTEMPT.findall(PLACEHOLDER.sub("0", text)):
        if attempt.startswith("{%") or any(word in known for word in re.findall(r"[^\W\d]\w*", attempt)):
            raise ValueError(
                f"{quoted(attempt)} cannot be filled in: only a name can stand between {{{{ and }}}}. "
                'To print a computed number, declare it, as in given.total = { formula = "2*n" }'
            )
    names = PLACEHOLDER.findall(text)
    if unknown := [name for name in names if name not in known]:
        advice = did_you_mean(unknown[0], known).removesuffix(".")
        raise ValueError(f"there is no '{unknown[0][:40]}' to put in its {{{{ }}}}. {advice}")
    return names


def filled(text: str, printer: Printer, read: Callable[[str], Any]) -> str:
    """What `printer.resolve` turns into Markdown."""
    markdown = _OUTSIDE_FORMULAS.sub(lambda m: m[0].replace("$", unchanged("$")), markup.around(PLACEHOLDER, text))
    markdown = re.sub(r"(?<=\d)\.(?=\d)", unchanged("."), markdown)

    column = functools.cache(lambda name: _column(read(name), printer))

    def fill(line: str, row: int | None = None) -> str:
        def shown(found: re.Match[str]) -> str:
            value = read(found[1])
            if isinstance(value, tuple) and row is not None:
                return column(found[1])[row] if row < len(value) else ""
            return _shown(value, printer, is_raised=line[found.end() :].lstrip().startswith("^"))

        return PLACEHOLDER.sub(shown, line)

    lines, in_table = [], False
    for line in markdown.split("\n"):
        in_table = in_table and "|" in line
        lists = [value for name in PLACEHOLDER.findall(line) if in_table and isinstance(value := read(name), tuple)]
        lines += [fill(line, row) for row in range(max(map(len, lists)))] if lists else [fill(line)]
        in_table = in_table or markup.is_table_rule(line)
    return "\n".join(lines)


def _column(values: tuple[Any, ...], printer: Printer) -> list[Raw]:
    """Measurements of one size get the same decimals: 25.00 beside 24.99."""
    if all(type(each) is float and each and not printer.has_exponent(each) for each in values):
        decimals = max(len(f"{each:.12g}".partition(".")[2]) for each in values)
        if decimals <= 4 and max(map(abs, values)) < 10 * min(map(abs, values)):
            return [printer.fixed(each, decimals) for each in values]
    return printer.alike(map(_in_words, values))


def _shown(value: Any, printer: Printer, *, is_raised: bool) -> str:
    if isinstance(value, Figure):
        return printer.show(value)
    if isinstance(value, Linked):
        value = f"(your answer to {value.label})"
    value = tuple(map(_in_words, value)) if isinstance(value, tuple) else _in_words(value)
    is_compound = isinstance(value, float) and (value < 0 or printer.has_exponent(value))
    left, right = ("{(", ")}") if is_raised and is_compound else "{}"
    return in_math(left) + printer.show(value) + in_math(right)  # The braces make it one argument in \frac{{ a }}2.


def _in_words(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value
