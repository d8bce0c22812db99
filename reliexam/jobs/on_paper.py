"""The side of grading that is only for exams on paper."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from reliexam.answer_keys.store import Keys
from reliexam.errors import InputError, listed
from reliexam.exam.roster_reading import read_roster
from reliexam.files import real_path
from reliexam.grader.marks import Status
from reliexam.intake.scans import take_scans, withdraw_scans
from reliexam.record.entries import Acceptance, ClassList
from reliexam.record.store import Record
from reliexam.results.outcome import Outcome
from reliexam.scripts.answer_files import FileHistory
from reliexam.scripts.seating import Seating


@dataclass(frozen=True)
class PageCounts:
    """Pages are given by group and number, from 1."""

    missing: tuple[tuple[str, int], ...] = ()
    doubled: tuple[tuple[str, int], ...] = ()
    unknown: int = 0
    """How many are foreign, outdated or unreadable, or are extra sheets that nobody has placed."""
    placed: int = 0
    blank: int = 0
    accepted: int = 0
    """The answers whose handwriting counts without a person."""
    unconfirmed: int = 0


def page_counts(outcome: Outcome) -> PageCounts:
    pages, grades = outcome.seating.pages, outcome.groups.values()
    return PageCounts(
        tuple(pages.missing),
        tuple(pages.doubled),
        len(pages.unknown),
        sum(len(each.pages) for each in pages.by_paper.values()),
        len(pages.blank),
        sum(len(each.accepted) for each in outcome.marks.by_seat.values()),
        sum(each.status == Status.UNCONFIRMED and each.score is None for g in grades for each in g.parts.values()),
    )


class OnPaper:
    """What `grade` was asked to do about scans. Making one checks it, and changes nothing."""

    def __init__(self, keys: Keys, scans: list[Path], roster: str | PathLike[str] | None, accept: bool | None) -> None:
        self.scans, self._accept, self._notices = scans, accept, list[str]()
        if roster is not None and (keys.exam.file.sitting != "paper" or not keys.roster.is_numbered):
            raise InputError(
                '--roster is for papers that were built with --variants and sitting = "paper". To change the roster '
                "of this exam, build it again."
            )
        self._roster = None if roster is None else read_roster(Path(roster), self._notices.append)

    def take_in(self, record: Record, withdraw: Sequence[Path], jobs: int | None, progress: bool) -> list[Path]:
        """It returns the paths that are still to be withdrawn, as having typed answers or nothing at all."""
        typed = [real_path(record.folder / name) for name in FileHistory(record).latest] if withdraw else []
        left = []
        for path in withdraw:
            if said := withdraw_scans(record, path):
                self._notices.append(said)
            if not said or any(each.is_relative_to(real_path(path)) for each in typed):
                left.append(path)
        if self._roster:
            record.add_if_new(ClassList(self._roster))
        if self._accept is not None:
            record.add_if_new(Acceptance(self._accept))
        self._notices += take_scans(record, self.scans, jobs, progress)
        return left

    def notices(self, seating: Seating) -> Iterator[str]:
        yield from self._notices
        files, flat = (
            seating.entries.scan_files,
            {each.scan_file for each in seating.pages.scans if each.findings.is_bilevel},
        )
        if flat and self.scans:
            names = listed([files.path(files.counted[each]) for each in sorted(flat)], 3)
            yield f"Scans in black and white lose pale pencil, and grey is safer: {names}. Check blanks on the paper."
        if seating.pages.by_paper and not seating.matching.everyone:
            yield "These papers have no names. Give the class list with --roster FILE, and match them at the desk."
        if self.scans:
            from reliexam.scans.handwriting import is_installed

            if not is_installed():
                yield "No handwriting was read, since the extra is not installed: pip install 'reliexam[handwriting]'"
