"""Taking files of scanned pages into the record, page by page, so that a run which is stopped loses nothing."""

import functools
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from reliexam.answer_keys.prints import has_prints
from reliexam.files import digest, file_digest, found_at, real_path, relative_name
from reliexam.intake.bundles import files_in
from reliexam.papers.manifest import ALL_PAPERS, EXTRA_SHEET, HANDOUTS, LARGE_PRINT
from reliexam.record.entries import PageRead, ScanFile, ScanFileWithdrawn
from reliexam.record.store import Record
from reliexam.scripts.holds import Hold, Holds
from reliexam.scripts.replay import Entries
from reliexam.scripts.scanned_pages import ScanFiles
from reliexam.workers import Workers

_STARTS = re.compile(
    rb"(?s).{0,200}?%PDF-|\xff\xd8\xff|\x89PNG|II[*+]\0|MM\0[*+]|RIFF....WEBP|....ftyp(?:he|mi|ms)|BM.{4}\0{4}"
)
_SUFFIXES = (".pdf", ".jpg", ".jpeg", ".png", ".tif", ".tiff", ".heic", ".heif", ".webp", ".bmp")


def is_scan(name: str, start: bytes) -> bool:
    """The start of the file decides. A file that is only named like a scan is a damaged scan."""
    return bool(_STARTS.match(start)) or name.lower().endswith(_SUFFIXES)


def is_scan_file(path: Path) -> bool:
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            return is_scan(path.name, file.read(256))
    except OSError:
        return is_scan(path.name, b"")


def scans_among(folder: Path, paths: Iterable[Path]) -> list[Path]:
    """The scans in these files and folders, if the exam can be scanned. Its blank papers count only if named."""
    if not has_prints(folder):
        return []
    ours = {real_path(folder / name) for name in (HANDOUTS, LARGE_PRINT, ALL_PAPERS, EXTRA_SHEET)}
    return [file for path in paths for file in files_in(path, ours - {real_path(path)}) if is_scan_file(file)]


def withdraw_scans(record: Record, path: Path) -> str:
    """What was withdrawn, or nothing. Where a name has been used again, it means the file that has it now."""
    counted, real, now = ScanFiles(record).counted.values(), real_path(path), file_digest(path)
    named = [each for each in counted if real_path(record.folder / each.name).is_relative_to(real)]
    gone = [each for each in counted if each.digest == now] or named
    with record.transaction():
        for each in gone:
            record.add(ScanFileWithdrawn(each.id))
    return f"{path} is withdrawn, with its {sum(each.pages for each in gone)} scanned pages." if gone else ""


def take_scans(record: Record, paths: Sequence[Path], jobs: int | None, progress: bool) -> list[str]:
    """These files, and the rest of any whose reading was stopped. It returns notices."""
    files, notices = ScanFiles(record), []
    known = {each.digest: each for each in files.counted.values()}
    stopped = [(record.folder / each.name, each) for each in known.values() if files.unread(each)]
    to_read = {file.id: path for path, file in stopped if file_digest(path) == file.digest}
    for path in paths:
        content, name = file_digest(path) or digest(str(path)), relative_name(path, record.folder)
        if content not in known:
            known[content] = record.add(_scan_file(path, name, content))
        elif known[content].name != name:
            notices.append(f"{path} is an exact copy of {files.path(known[content])}, so its pages count once.")
        to_read[known[content].id] = path
    work = [(file.id, place) for file in known.values() if file.id in to_read for place in files.unread(file)]
    if work:
        from reliexam.scans.reading import read_page

        with Workers(jobs, progress, worthwhile=12) as workers:
            pages = [(to_read[file], place) for file, place in work]
            found = workers.map(functools.partial(read_page, record.folder), pages, "Reading pages")
            for (file, place), findings in zip(work, found, strict=True):
                record.add(PageRead(file, place, findings))
    return notices


def _scan_file(path: Path, name: str, content: str) -> ScanFile:
    from reliexam.scans.scan_files import BadScan, page_count

    size = path.stat().st_size if path.is_file() else 0
    try:
        return ScanFile(name, content, size, page_count(path))
    except BadScan as error:
        return ScanFile(name, content, size, 0, error.message)


def unread_scans(entries: Entries) -> Iterator[Hold]:
    """The scans that have appeared in a folder that was named, or have taken the place of a file that was."""
    files, folder = entries.scan_files, entries.keys.folder
    if not files.ever:
        return
    known, contents = {(each.name, each.size) for each in files.ever}, {each.digest for each in files.ever}
    named = [*entries.files.choice.folders, *(each.name for each in files.counted.values())]
    for path in dict.fromkeys(scans_among(folder, filter(Path.exists, (found_at(name, folder) for name in named)))):
        is_new = path.is_file() and (relative_name(path, folder), path.stat().st_size) not in known
        if is_new and (content := file_digest(path)) not in contents:
            yield Holds.NEW_SCAN((), digest("scan", content), path=path)
