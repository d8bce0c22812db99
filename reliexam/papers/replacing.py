"""Putting new files in place of outdated ones, without losing what somebody has typed into a sheet."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reliexam.errors import InputError
from reliexam.files import file_digest, replace_file
from reliexam.papers.answer_sheets import is_filled_in


def beside_filled_in(path: Path, warn: Callable[[str], None]) -> Path:
    """Where a new sheet can go. One that is filled in keeps its name, which grading knows it by."""
    if not is_filled_in(path):
        return path
    names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    free = next(name for name in names if not is_filled_in(name))
    warn(f"{path} has been filled in, and is left as it is. The blank sheet for this build is {free.name}.")
    return free


@contextmanager
def retiring(paths: Iterable[Path], scrap: Path, keys: Path, warn: Callable[[str], None]) -> Iterator[None]:
    """Move outdated files into `scrap`; and back if one is in use, or if the block fails with `keys` unchanged.

    An answer sheet that somebody has typed into stays in its folder, under another name.
    """
    moved, before = dict[Path, Path](), file_digest(keys)
    try:
        for path in filter(Path.is_file, paths):
            names = (path.with_stem(f"{path.stem} (filled in {number})") for number in itertools.count(1))
            kept = next(name for name in names if not name.exists()) if is_filled_in(path) else scrap / str(len(moved))
            move(path, kept, path)
            moved[path] = kept
        yield
    except BaseException:
        if file_digest(keys) == before:
            for path, kept in moved.items():
                with suppress(InputError):  # The next build makes it again.
                    move(kept, path)
        raise
    for path, kept in moved.items():
        if kept.parent != scrap:
            warn(f"{path} had been edited, so it is kept as {kept.name}.")


def move(source: Path, path: Path, named: Path | None = None) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(source, path)
    except OSError as error:
        raise InputError(
            f"{named or path} could not be replaced: {error.strerror}. If it is open, close it, and build again."
        ) from error
