"""The files in a folder or a zip. A zip is read in memory, so no name inside one can lead a file anywhere."""

import functools
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from reliexam.errors import InputError
from reliexam.files import missing, real_path
from reliexam.tables.grid import MAX_TABLE_BYTES, refuse_past

MAX_FILES = 50_000
CLUTTER = re.compile(r"\.|~\$|__macosx$|thumbs\.db$|desktop\.ini$", re.IGNORECASE)


def files_in(path: Path, seen: set[Path]) -> list[Path]:
    if not path.exists():
        raise missing(path)
    files = []
    for file in _walk(path, seen):
        files.append(file)
        if len(files) > MAX_FILES:
            raise InputError(f"{path} is over the limit of {MAX_FILES:,} files. Name the folder of answers.")
    return files


def _walk(path: Path, seen: set[Path]) -> Iterator[Path]:
    """What cannot be entered is passed on as a file, for its reader to refuse."""
    if (real := real_path(path)) in seen:
        return
    seen.add(real)
    try:
        children = [each for each in path.iterdir() if not CLUTTER.match(each.name)]
        ours = ("answer_keys", "results") if (path / "answer_keys" / "keys.json").exists() else ()
    except OSError:
        yield path
        return
    for child in sorted(children, key=lambda each: natural_order(each.name)):
        if child.name not in ours:
            yield from _walk(child, seen)


def natural_order(name: str) -> tuple[list[str], str]:
    """A sort key that puts "A.txt", "A (2).txt" and "A (10).txt" in that order."""
    pieces = re.split(r"([0-9]+)", (name.rpartition(".")[0] or name).casefold())
    return [piece.zfill(20) if piece.isdigit() else piece for piece in pieces], name


MAX_UNPACKED_BYTES = 2_000_000_000
_DOCUMENT_PARTS = ("[content_types].xml", "_rels/.rels", "mimetype", "xl/workbook.xml", "index/document.iwa")
_UTF8_NAME = 0x800


@dataclass(frozen=True)
class BundledFile:
    names: tuple[str, ...]
    """The names of its folders, and then its own."""
    packed_at: datetime | None
    read: Callable[[], bytes]


def as_bundle(file: Path | io.BytesIO) -> ZipFile | None:
    """It gives None for a file that is no zip, or is one only as a workbook or a document is."""
    try:
        archive = ZipFile(file)
    except Exception:  # Damage is answered with errors of every kind. The reader of tables will name it.
        return None
    if any(name.lower().replace("\\", "/").lstrip("/") in _DOCUMENT_PARTS for name in archive.namelist()):
        archive.close()
        return None
    return archive


class Bundle:
    """The limits cover the zips that students uploaded inside it too."""

    def __init__(self, archive: ZipFile, source: str) -> None:
        self._archive, self._source = archive, source
        self._files = self._bytes = 0

    def members(self) -> Iterator[BundledFile]:
        for member in self._list(self._archive, (), None):
            inner = None
            if member.names[-1].lower().endswith(".zip"):
                with suppress(InputError):
                    inner = as_bundle(io.BytesIO(member.read()))
            yield from self._list(inner, member.names, member.packed_at) if inner else [member]

    def _list(self, archive: ZipFile, outer: tuple[str, ...], packed_at: datetime | None) -> list[BundledFile]:
        self._files += len(archive.infolist())
        self._bytes += sum(each.file_size for each in archive.infolist())
        refuse_past(MAX_FILES, self._files, "files", self._source)
        refuse_past(MAX_UNPACKED_BYTES, self._bytes, "bytes when unpacked", self._source)
        members = []
        for each in archive.infolist():
            *folders, name = re.split(r"[/\\]", _name(each))
            names = (*(folder for folder in folders if folder.strip(".")), name)
            if name and not any(map(CLUTTER.match, names)):
                read = functools.partial(_read, archive, each, "/".join([self._source, *outer, *names]))
                members.append(BundledFile((*outer, *names), packed_at or _time(each), read))
        return sorted(members, key=lambda member: [natural_order(name) for name in member.names])


def _name(member: ZipInfo) -> str:
    """Many programs write UTF-8 without saying so."""
    with suppress(UnicodeError):
        return member.filename if member.flag_bits & _UTF8_NAME else member.filename.encode("cp437").decode()
    return member.filename


def _time(member: ZipInfo) -> datetime | None:
    with suppress(ValueError):
        return datetime(*member.date_time).astimezone() if member.date_time[0] > 1980 else None
    return None


def _read(archive: ZipFile, member: ZipInfo, source: str) -> bytes:
    if member.file_size > MAX_TABLE_BYTES:
        raise InputError(f"{source} is over the limit of {MAX_TABLE_BYTES // 1_000_000} MB.")
    try:
        if member.compress_type not in (0, 8):  # The others would be unpacked whole, whatever size they declare.
            raise NotImplementedError
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except Exception as error:
        raise InputError(f"{source} is damaged, or has a password or an unusual packing. Unpack it by hand.") from error
