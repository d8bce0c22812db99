"""Putting new files in place of outdated ones, without losing what somebody has typed into a sheet."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from reliexam.errors import InputError
from reliexam.papers.answer_sheets import is_filled_in


def beside_filled_in(path: Path, warn: Callable[[str], None]) -> Path:
    """Where a new sheet can go. One that is filled in keeps its name, which grading knows it by."""
    if not is_filled_in(path):
        return path
    names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    free = next(name for name in names if not is_filled_in(name))
    warn(f"{path} has been filled in, and is left as it is. The blank sheet for this build is {free.name}.")
    return free


def retire(path: Path, warn: Callable[[str], None]) -> None:
    """Remove an outdated file. An answer sheet that somebody has typed into is set aside instead."""
    if is_filled_in(path):
        names = (path.with_stem(f"{path.stem} (filled in {number})") for number in itertools.count(1))
        kept = next(name for name in names if not name.exists())
        move(path, kept)
        warn(f"{path} had been edited, so it is kept as {kept.name}.")
    with _in_use(path):
        path.unlink(missing_ok=True)


def move(source: Path, path: Path) -> None:
    with _in_use(path):
        path.parent.mkdir(exist_ok=True)
        source.replace(path)


@contextmanager
def _in_use(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} could not be replaced: {error.strerror}. If it is open, close it, and build again."
        ) from error
