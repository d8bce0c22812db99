"""Reading a TOML file as people write it, and finding the line of a setting in it."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reliexam.decoding import decode
from reliexam.errors import InputError
from reliexam.files import read_bytes
from reliexam.render.plain_habits import FROM_SYMBOL_FONT

SettingPath = tuple[str | int, ...]

_BASIC = r'"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\\n])*"'
_TOKEN = re.compile(rf"({_BASIC})|'''.*?'{{3,5}}|'[^'\n]*'|#[^\n]*|[\[\]{{}}\n]", re.DOTALL)
_KEY = r"""(?:[\w .-]|"[^"\n]*"|'[^'\n]*')+"""
_STATEMENT = re.compile(rf"[ \t]*(?:(\[\[?)({_KEY})\]|({_KEY})=)")
_LATEX_LIKE_AN_ESCAPE = re.compile(
    r"\\\\|\\(?=(?:frac|times|text(?:bf|it|rm|tt)?|theta|tau|tilde|tfrac|beta|bar|binom|begin|bf|nu|neq|rho|right|rm)"
    r"(?![a-zA-Z])(?<!text(?= ))(?<!bar(?= )))"
)


@dataclass(frozen=True)
class Lines:
    """Where each table and setting starts. `file` is named with the line, if it is not the one in the message."""

    starts: dict[SettingPath, int] = field(default_factory=dict)
    file: str = ""

    def see(self, *keys: str | int) -> str:
        """A sentence with a space in front, for the setting or for what holds it; nothing if neither is known."""
        for length in range(len(keys), 0, -1):
            if line := self.starts.get(keys[:length]):
                return f" See line {line} of {self.file}." if self.file else f" See line {line}."
        return ""


def read_toml(path: Path) -> dict[str, Any]:
    return read_with_lines(path)[0]


def read_with_lines(path: Path) -> tuple[dict[str, Any], Lines]:
    decoded = decode(read_bytes(path), str(path))
    if decoded.guess not in ("", "cp1252"):
        raise InputError(f"{path} is not UTF-8, so its letters could be misread on the papers. Save it as UTF-8.")
    # Text that is copied from a web page has no-break spaces around its signs.
    text = re.sub(r"(?m)^[\w.\xa0 ]*=[\xa0 ]*|^\xa0+", lambda start: start[0].replace("\xa0", " "), decoded.text) + "\n"
    text = text.translate(FROM_SYMBOL_FONT)
    try:
        tomllib.loads(text)
        # In double quotes, \times would be a tab and "imes".
        text = _TOKEN.sub(lambda m: _LATEX_LIKE_AN_ESCAPE.sub(r"\\\\", m[1]) if m[1] else m[0], text)
        return tomllib.loads(text), Lines(dict(reversed(list(_starts(text)))))
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        shown = f"\n    {line:.200}" if line else ""
        raise InputError(f"{path}: this is not valid TOML: {error}.{_advice(line, str(error))}{shown}") from None
    except RecursionError:
        raise InputError(f"{path}: its lists or tables are nested too deeply.") from None
    except ValueError:
        raise InputError(f"{path}: a number in it has too many digits.") from None


def _advice(line: str, error: str) -> str:
    if re.search("[“”‘’]", line):
        return ' Use straight quotes ("), not curly ones.'
    if "\\" in line:
        return " Put text that holds backslashes, such as LaTeX, in single quotes."
    if re.match(r"[\w.]* *= *'(?!'')[^']*'[^']+'", line):
        return " Text that holds an apostrophe goes between three single quotes: '''…'''."
    if re.match(r"""[\w.]* *= *(?:"[^"]*|'[^']*)$""", line):
        return " Text of several lines goes between three single quotes: '''…'''."
    if "overwrite" in error or "twice" in error:
        return (
            " A setting can stand only once. Start each problem with [[problem]], and each part with [[problem.part]]."
        )
    if re.search(r"= *-?(?:\d+,\d+|\.\d+) *$|[\[ ]\.\d|\d,0\d", line):
        return " Write a number as 0.95 or 1000: with a point, a digit before it, and no thousands separator."
    if re.match(r"[\w.]*[^\x00-\x7f][\w.]* *=", line):
        return " Spell a Greek letter out in a name, as in given.lambda."
    if re.match(r"[\w.]* *= *[^\"'\[{]*[a-zA-Z(*/^]", line):
        return " Put text and formulas in quotes."
    return " A table in { } must stay on one line." if re.search(r"\{[^}]*$", line) else ""


def _starts(text: str) -> Iterator[tuple[SettingPath, int]]:
    table: SettingPath = ()
    counts = Counter[SettingPath]()
    for line, statement in _statements(text):
        keys, nested = SettingPath(), tomllib.loads(f"{statement[2] or statement[3]}=0")
        while isinstance(nested, dict):
            ((name, nested),) = nested.items()
            keys = (*keys, name)
            counts[keys] += statement[1] == "[[" and not nested
            keys = (*keys, counts[keys] - 1) if statement[1] and counts[keys] else keys
        table, keys = (keys, keys) if statement[1] else (table, table + keys)
        yield from ((keys[:length], line) for length in range(1, len(keys) + 1))


def _statements(text: str) -> Iterator[tuple[int, re.Match[str]]]:
    line, depth, at = 0, 0, 0
    for token in _TOKEN.finditer(text := f"\n{text}"):
        line, at = line + text.count("\n", at, token.end()), token.end()
        depth += (token[0] in "[{") - (token[0] in "]}")
        if token[0] == "\n" and not depth and (statement := _STATEMENT.match(text, at)):
            yield line, statement
