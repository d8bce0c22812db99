"""The one error that bad input raises, and help with wording it."""

import difflib
from collections.abc import Iterable, Sequence


class InputError(Exception):
    """Something that the user wrote is wrong. The message names the place, the cause and the fix."""


def listed(names: Sequence[str], most: int = 10, separator: str = ", ") -> str:
    return separator.join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def titled(word: str, name: str) -> str:
    """Such as "Group A". An LMS's groups often have the word in their names already."""
    has_word = name.casefold().startswith(word.casefold()) and not name[len(word) :][:1].isalpha()
    return name if has_word else f"{word} {name}"


def nearest(word: str, known: Iterable[str]) -> str:
    """The known word that this one may be a misspelling of. Empty if none is near."""
    spelled = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), spelled, n=1)
    return spelled[close[0]] if close else ""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    known = list(known)
    if meant := nearest(word, known):
        return f"Did you mean '{meant}'?"
    return f"Choose from: {', '.join(known)}." if known else "There are none to choose from."


def quoted(text: str, most: int = 60) -> str:
    """A user's text, short and on one line, for a message."""
    line = "".join(char if char.isprintable() else " " for char in text[:most])
    return f"'{line}…'" if len(text) > most else f"'{line}'"


def ended(sentence: object) -> str:
    """The sentence with a full stop, unless it has one or is a question."""
    return str(sentence) if str(sentence).endswith((".", "?")) else f"{sentence}."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def in_command(path: object) -> str:
    """A path for a command that the user may paste."""
    return f'"{path}"' if " " in str(path) else str(path)
