"""Taking piles of scanned pages into the record, page by page, so that a run which is stopped loses nothing."""

import functools
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from reliexam.answer_keys.prints import has_prints
from reliexam.errors import InputError
from reliexam.files import digest, file_digest, real_path, relative_name
from reliexam.intake.bundles import files_in
from reliexam.papers.manifest import ALL_PAPERS, EXTRA_SHEET, HANDOUTS, LARGE_PRINT
from reliexam.record.entries import PageRead, ScanFile, ScanFileWithdrawn
from reliexam.record.store import Record
from reliexam.scripts.holds import IGNORE, Hold
from reliexam.scripts.scanned_pages import ScanFiles
from reliexam.workers import Workers

_STARTS = re.compile(
    rb"(?s).{0,200}?%PDF-|\xff\xd8\xff|\x89PNG|II[*+]\0|MM\0[*+]|RIFF....WEBP|....ftyp(?:he|mi|ms)|BM.{4}\0{4}"
)
_SUFFIXES = (".pdf", ".jpg", ".jpeg", ".png", ".tif", ".tiff", ".heic", ".heif", ".webp", ".bmp")


def is_scan(name: str, start: bytes) -> bool:
    """By how the file starts. One that is only named like a scan is a damaged one."""
    return bool(_STARTS.match(start)) or name.lower().endswith(_SUFFIXES)


def is_scan_file(path: Path) -> bool:
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            return is_scan(path.name, file.read(256))
    except OSError:
        return is_scan(path.name, b"")


def scans_among(folder: Path, paths: Iterable[Path]) -> list[Path]:
    """In these files and folders, if the exam in `folder` can be scanned. Its blank papers count only if named."""
    if not has_prints(folder):
        return []
    ours = {real_path(folder / name) for name in (HANDOUTS, LARGE_PRINT, ALL_PAPERS, EXTRA_SHEET)}
    return [file for path in paths for file in files_in(path, ours - {real_path(path)}) if is_scan_file(file)]


def withdraw_scans(record: Record, path: Path) -> str:
    """What was withdrawn, or nothing. Where a name has been used again, it means the file that has it now."""
    piles, real, now = ScanFiles(record), real_path(path), file_digest(path)
    named = [each for each in piles.counted.values() if real_path(record.folder / each.name).is_relative_to(real)]
    with record.transaction():
        gone = [
            record.add(ScanFileWithdrawn(each.id))
            for each in [e for e in piles.counted.values() if e.digest == now] or named
        ]
    pages = sum(piles.counted[each.pile].pages for each in gone)
    return f"{path} is withdrawn, with its {pages} scanned pages." if gone else ""


def take_scans(record: Record, paths: Sequence[Path], jobs: int | None, progress: bool) -> list[str]:
    """These files, and the rest of any whose reading was stopped. It returns notices."""
    piles, notices = ScanFiles(record), []
    known = {each.digest: each for each in piles.counted.values()}
    stopped = [(record.folder / each.name, each) for each in known.values() if piles.unread(each)]
    files = {pile.id: path for path, pile in stopped if file_digest(path) == pile.digest}
    for path in paths:
        content, name = file_digest(path) or digest(str(path)), relative_name(path, record.folder)
        if content not in known:
            known[content] = record.add(_pile(path, name, content))
        elif known[content].name != name:
            notices.append(f"{path} is an exact copy of {piles.path(known[content])}, so its pages count once.")
        files[known[content].id] = path
    work = [(pile.id, place) for pile in known.values() if pile.id in files for place in piles.unread(pile)]
    if work:
        from reliexam.scans.reading import read_page

        with Workers(jobs, progress, worthwhile=12) as workers:
            pages = [(files[pile], place) for pile, place in work]
            found = workers.map(functools.partial(read_page, record.folder), pages, "Reading pages")
            for (pile, place), findings in zip(work, found, strict=True):
                record.add(PageRead(pile, place, findings))
    return notices


def _pile(path: Path, name: str, content: str) -> ScanFile:
    from reliexam.scans.scan_files import page_count

    size = path.stat().st_size if path.is_file() else 0
    try:
        return ScanFile(name, content, size, page_count(path))
    except InputError as error:
        return ScanFile(name, content, size, 0, str(error))


def unread_scans(piles: ScanFiles, folder: Path, watched: Iterable[Path]) -> Iterator[Hold]:
    """Those that have appeared in a folder that was named, or have taken the place of a file that was."""
    if not piles.ever:
        return
    known, contents = {(each.name, each.size) for each in piles.ever}, {each.digest for each in piles.ever}
    named = [Path(piles.path(each)) for each in piles.counted.values()]
    for path in dict.fromkeys(scans_among(folder, (each for each in (*watched, *named) if each.exists()))):
        is_new = path.is_file() and (relative_name(path, folder), path.stat().st_size) not in known
        if is_new and (content := file_digest(path)) not in contents:
            remedy = f"Name it, or type {IGNORE}."
            yield Hold("new-file", (), f"{path} has not been read.", remedy, digest("scan", content), (IGNORE,))
