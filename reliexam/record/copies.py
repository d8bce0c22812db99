"""The copies of the record that lie in its own folder: backups, and those that a sync service has left."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from reliexam.errors import InputError
from reliexam.files import digest, file_digest
from reliexam.record.entries import (
    Appeal,
    ClassList,
    Decision,
    Extension,
    FileRead,
    HandIn,
    LateWork,
    Members,
    RubricItem,
    ScanFile,
    ScanFileWithdrawn,
    Upload,
    UploadRemoved,
    Withdrawal,
)
from reliexam.record.matching import identified
from reliexam.record.store import Record, record_backups

BACKUPS_KEPT = 5
_HANDED_IN = (FileRead, HandIn, LateWork, Upload, UploadRemoved, ScanFile, Appeal)
_DECIDED = (Decision, Withdrawal, ScanFileWithdrawn, Extension, ClassList)


def back_up(record: Record) -> None:
    """An older backup is removed only if the record has all its work."""
    backups = record_backups(record.folder)
    backups.keep(record.as_bytes())
    for old in backups.newest_first()[BACKUPS_KEPT:]:
        with suppress(OSError, InputError):
            if not lacking(record, old):
                old.unlink()


def lacking(record: Record, path: Path) -> set[str]:
    """A name for each piece of work, and each decision, that the copy at `path` has and the record lacks."""
    if record.has_grown_from(path):
        return set()
    with Record(record.folder, scratch=True, source=path) as copy:
        ours, found = identified(record.all_entries()), set[str]()
        if (roster := copy.latest(Members)) and roster not in record.entries(Members):
            found.add(digest(roster.students))
        for name, entry in identified(copy.all_entries()).items():
            is_by_a_marker = isinstance(entry, RubricItem) and entry.who
            if name not in ours and (is_by_a_marker or isinstance(entry, (*_HANDED_IN, *_DECIDED))):
                found.add(name)
        return found | {digest(draft) for draft in record.drafts_lacking(copy)}


def unmerged_copies(record: Record) -> Iterator[tuple[Path, str]]:
    """Each copy that has something of its own, with a key for its hold. One that cannot be read may have."""
    offered: set[str] = set()
    for path in sorted(record.path.parent.glob(f"*{record.path.stem}*{record.path.suffix}")):
        try:
            is_wanted = path != record.path and bool(lacking(record, path))
        except InputError:
            is_wanted = True
        if is_wanted:
            yield path, digest("copy", file_digest(path))
    for path in record_backups(record.folder).newest_first():
        with suppress(InputError):
            if (found := lacking(record, path)) - offered:
                offered |= found
                yield path, digest("backup", sorted(found))
