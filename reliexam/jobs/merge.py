"""Take into a built folder all that was handed in or decided in a copy of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from reliexam.answer_keys.backups import MAX_BYTES
from reliexam.answer_keys.earlier_builds import facts_ever_built, marking_facts
from reliexam.answer_keys.quizzes import keep_questions, load_questions
from reliexam.answer_keys.sources import read_sources
from reliexam.answer_keys.store import FOLDER, Keys, key_backups, keys_path, require_built, was_built
from reliexam.errors import InputError, in_command
from reliexam.files import file_digest, locked, missing, read_bytes, real_path, relative_name, write_atomic
from reliexam.intake.review_sheet.reading import tables_in_results
from reliexam.intake.taking_in import Request, take_in
from reliexam.messages import Message, Noticed
from reliexam.record.copies import back_up
from reliexam.record.entries import Decision, FileRead, HandIn, LateWork, Members, Merged, PageRead, ScanFile, Upload
from reliexam.record.merging import merge_records
from reliexam.record.opening import COOKIE_KEY, open_record
from reliexam.record.store import Record
from reliexam.results.marks import mark_class
from reliexam.results.outcome import grade_class
from reliexam.scripts.holds import ShownHold, shown

_STORED_FILES = ("uploads", "scans", "prints")
"""Each of these is named after its content, and never changes."""


@dataclass(frozen=True)
class Joined:
    files: int
    """How many files of answers were taken in. The next fields count likewise."""
    hand_ins: int
    uploads: int
    pages: int
    decisions: int
    holds: tuple[ShownHold, ...]
    """All the holds that the folder has now."""


def merge(folder: str | PathLike[str], copy: str | PathLike[str]) -> Joined:
    """Take into the built `folder` the answers, uploads, scans, rubrics and marks of a `copy`, which stays as it is.

    `copy` is a copy of the folder, or of its record: a backup, or the conflicted copy that a sync service has made.
    """
    folder, copy = Path(folder), Path(copy)
    require_built(folder)
    other_folder = _folder_of(copy, folder)
    with locked(folder):
        keys = Keys.load(folder)
        other = Keys.load(other_folder) if other_folder else None
        if other and other.exam.file.seed != keys.exam.file.seed:
            raise InputError(f"{copy} is another exam than {folder}: it has another seed. Nothing was changed.")
        with open_record(keys) as record, _opened(copy, keys, other) as theirs:
            if not other and theirs.note(COOKIE_KEY) != record.note(COOKIE_KEY):
                raise InputError(
                    f"{copy} did not start as a copy of the record of {folder}, and may be of another exam. "
                    "Name the built folder that it belongs to. Nothing was changed."
                )
            sheets = tables_in_results(other.folder) if other and copy.is_dir() else []
            if other:
                _take_stored_files(keys, other)
            with record.transaction():
                take_in(record, keys, Request())

                found = Merged((), ())
                if other and copy.is_dir():
                    doubts = tuple(_holds_of_copy(record, keys, other))
                    found = Merged((), (), doubts, Members.of(other.roster).students)
                counts = Counter(map(type, merge_records(record, theirs, keys.roster, found)))
                merged_at = record.last_id
                taken = take_in(record, keys, Request(other_sheets=sheets))
                decisions = counts[Decision] + len(record.since(Decision, merged_at))
            back_up(record)
        holds = shown(grade_class(mark_class(taken.scripts), taken.holds).holds)
    return Joined(
        counts[FileRead], counts[HandIn] + counts[LateWork], counts[Upload], counts[PageRead], decisions, holds
    )


def _folder_of(copy: Path, folder: Path) -> Path | None:
    """The other built folder that `copy` is, holds or lies in. A record on its own, or in `folder`, has none."""
    if not copy.exists():
        raise missing(copy)
    if real_path(copy) == real_path(folder):
        raise InputError(f"{copy} is {folder} itself. Name the copy that came from the other computer.")
    if copy.is_file():
        places = [each.parent for each in copy.resolve().parents[:2] if each.name == FOLDER]
    else:
        places = [copy, copy / folder.resolve().name, *([copy.resolve().parent] if copy.name == FOLDER else [])]
    found = next(filter(was_built, places), None)
    if not found and copy.is_dir():
        raise InputError(f"{copy} is no built folder: it has no {FOLDER}/keys.json. Name the copy of {folder}.")
    return found if found and real_path(found) != real_path(folder) else None


def _opened(copy: Path, keys: Keys, other: Keys | None) -> Record:
    if other and copy.is_dir():
        return open_record(other, scratch=True)
    if not read_bytes(copy, MAX_BYTES).startswith(b"SQLite format 3"):
        raise InputError(
            f"{copy} is neither a built folder nor a record. To take in a review sheet or a file of answers, run: "
            f"reliexam grade {in_command(keys.folder)} {in_command(copy)} --add"
        )
    return Record(keys.folder, scratch=True, source=copy)


def _holds_of_copy(record: Record, keys: Keys, other: Keys) -> Iterator[Message]:
    """Its holds about files that only it has. All others follow from its record, and so come with that."""
    with open_record(other, scratch=True) as scratch:
        taken = take_in(scratch, other, Request(reads_sheets=False))
    read = {each.digest for each in record.entries(FileRead)} | {each.digest for each in record.entries(ScanFile)}
    sources = read_sources(keys.folder)
    read.update(file_digest(keys.folder / name) for name in (sources.exam, sources.roster))
    for hold in (each for each in taken.holds if not taken.scripts.seating.decisions.settled(each.key)):
        if isinstance(path := hold.facts.get("path"), Path):
            ours = keys.folder / relative_name(path, other.folder)
            if (content := file_digest(path)) not in (*read, file_digest(ours)):
                yield Noticed.HELD_IN_COPY(cause=hold.cause, content=content)


def _take_stored_files(keys: Keys, other: Keys) -> None:
    """They come first, so that no entry names a file that is not there."""
    for name in _STORED_FILES:
        for path in sorted((other.folder / FOLDER / name).glob("[!.]*.*")):
            if not (ours := keys.folder / FOLDER / name / path.name).exists():
                write_atomic(ours, read_bytes(path))
    keep_questions(keys.folder, load_questions(other.folder))
    known = facts_ever_built(keys.folder, keys.exam.file)
    is_redrawn = any(other.editions(group) != keys.editions(group) for group in keys.papers if group in other.papers)
    if is_redrawn or marking_facts(other.exam.file).items() - known:
        # Among the backups, its corrections are noticed and its papers can be found. Our own keys stay the newest.
        kept = {file_digest(path) for path in key_backups(keys.folder).newest_first()}
        if file_digest(keys_path(other.folder)) not in kept:
            for each in (other, keys):
                key_backups(keys.folder).keep(read_bytes(keys_path(each.folder), MAX_BYTES))
