"""A build's files: what each was made from, so that the next build renders only what changed; and replacing them."""

import itertools
import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from pydantic_core import to_json

from reliexam import templates
from reliexam.answer_keys.store import FOLDER, Keys
from reliexam.errors import InputError
from reliexam.files import digest, file_digest, replace_file, write_atomic
from reliexam.papers.answer_sheets import is_filled_in

FORMATS = ("pdf", "html")
HANDOUTS = "handouts"
ALL_PAPERS = "all-papers.pdf"
CLASS_SHEET = "class-answers.xlsx"
EXTRA_SHEET = "extra-sheet.pdf"
LARGE_PRINT = "large-print"
WORKED = f"{FOLDER}/worked"
_MANIFEST = f"{FOLDER}/.rendered.json"


def members_of(keys: Keys) -> dict[str, tuple[str, ...]]:
    """The names to print; none where a group is only a number, or is a spare."""
    names = {group: tuple(student.name for student in students) for group, students in keys.roster.groups.items()}
    named = {group: () if members == (group,) and group.isdecimal() else members for group, members in names.items()}
    return named | dict.fromkeys(keys.spares, ())


def files_of(keys: Keys, group: str, formats: Collection[str]) -> list[str]:
    stem = keys.files[group]
    papers = [f"{folder}/{stem}.{suffix}" for suffix in FORMATS if suffix in formats for folder in (HANDOUTS, FOLDER)]
    return [*papers, f"{HANDOUTS}/{stem}.xlsx"] if papers and keys.exam.file.sitting != "paper" else papers


def large_print_of(keys: Keys, group: str) -> str:
    return f"{LARGE_PRINT}/{keys.files[group]}.pdf"


def worked_key_of(keys: Keys, group: str, suffix: str) -> str:
    return f"{WORKED}/{keys.files[group]}.{suffix}"


def sources(keys: Keys) -> dict[str, str]:
    """For each file that a build can have, a digest of all that goes into it."""
    common = digest(version("reliexam"), keys.exam.file.model_dump_json(), templates.built_in_digest())
    digests = {
        group: digest(common, group, members, to_json(keys.variants[group]).decode())
        for group, members in members_of(keys).items()
    }
    found = {EXTRA_SHEET: common} | dict.fromkeys((ALL_PAPERS, CLASS_SHEET), digest(*digests.values()))
    for group, made_from in digests.items():
        worked = (worked_key_of(keys, group, suffix) for suffix in FORMATS)
        found |= dict.fromkeys((*files_of(keys, group, FORMATS), large_print_of(keys, group), *worked), made_from)
    return found


def read_manifest(out: Path) -> dict[str, str]:
    try:
        manifest = json.loads((out / _MANIFEST).read_text(encoding="utf-8"))
        ours = ("", HANDOUTS, FOLDER, LARGE_PRINT, WORKED)
        return {n: d for n, d in manifest.items() if n.rpartition("/")[0] in ours and n.endswith((*FORMATS, "xlsx"))}
    except (OSError, ValueError, AttributeError):
        return {}  # Everything is rendered again.


def write_manifest(out: Path, files: Mapping[str, str]) -> None:
    write_atomic(out / _MANIFEST, json.dumps(files, indent=0))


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
