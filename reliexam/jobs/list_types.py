"""Name the problem types."""

import re
import unicodedata
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from reliexam.problems import ALSO_CALLED, ENTRY_POINT, TOPIC_OF, built_in_summaries


def list_types(*, plugins: Iterable[str | PathLike[str]] = (), search: str = "") -> dict[str, str]:
    """The name of each problem type, with a line on what it asks. With `search`, those that have all its words."""
    from importlib.metadata import entry_points

    summaries, folders = built_in_summaries(), [Path(folder) for folder in plugins]
    if folders or entry_points(group=ENTRY_POINT):
        from reliexam.exam.registry import all_types, summary

        summaries = {name: summary(found) for name, found in all_types(folders).items()}
    return {name: line for name, line in sorted(summaries.items()) if not search or _mentions(name, folders, search)}


def _mentions(name: str, plugins: list[Path], search: str) -> bool:
    """Whether the type's name, parts or givens have the words. "avail" finds "availability"."""
    from reliexam.jobs.describe import describe

    info = describe(name, plugins=plugins)
    own = [each for each in info.givens if each.name not in ("setting", "company", "unit")]
    texts = (TOPIC_OF.get(name, ""), ALSO_CALLED.get(name, ""), name, info.title, info.summary, *info.conventions)
    known = _words(" ".join([*texts, *(f"{each.name} {each.meaning}" for each in (*own, *info.parts))]))  # type: ignore[attr-defined]
    return all(any(each.startswith(word) for each in known) for word in _words(search))


def _words(text: str) -> set[str]:
    """The text's words, without case, accents or a plural's s."""
    plain = unicodedata.normalize("NFKD", text.casefold().replace("χ²", "chi square"))
    return {word.removesuffix("s") or word for word in re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", plain))}
