"""Bringing the record up to date with the files that are named, and with all that has been typed in results/."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from reliexam.answer_keys.earlier_builds import undone_corrections
from reliexam.answer_keys.sources import unbuilt_changes
from reliexam.answer_keys.store import Keys
from reliexam.errors import in_command
from reliexam.files import digest, file_digest, real_path
from reliexam.intake.answer_files import (
    AnswerFile,
    Mode,
    follow_renamings,
    is_still_withdrawn,
    take_files,
    unread_files,
    withdraw,
)
from reliexam.intake.review_sheet.edits import take_settlements
from reliexam.intake.review_sheet.hand_marks import take_marks
from reliexam.intake.review_sheet.origin import origin_holds
from reliexam.intake.review_sheet.reading import SavedTable, review_sheets, tables_in_results
from reliexam.intake.review_sheet.stray_marks import stray_holds, take_stray_marks
from reliexam.intake.scans import unread_scans
from reliexam.record.copies import unmerged_copies
from reliexam.record.entries import Keep, Members
from reliexam.record.merging import merge_records
from reliexam.record.store import Record
from reliexam.scripts.answer_files import FileHistory
from reliexam.scripts.collecting import Scripts, scripts_in
from reliexam.scripts.holds import TAKE, Hold, Holds


@dataclass(frozen=True)
class Request:
    """What `grade` was asked to do. With nothing in it, only the review sheets are taken in."""

    files: Sequence[AnswerFile] = ()
    folders: Sequence[Path] = ()
    mode: Mode = "beside"
    withdraw: Sequence[Path] = ()
    keep: Keep | None = None
    reads_sheets: bool = True
    other_sheets: Sequence[SavedTable] = ()
    """The tables in the results of a copy that is merged."""


@dataclass(frozen=True)
class TakenIn:
    scripts: Scripts
    sheets: Sequence[SavedTable]
    """The tables that were looked at for marks."""
    holds: Sequence[Hold]
    """The holds that the files on disk raise, settled or not."""
    notices: Sequence[str]


def take_answers(record: Record, keys: Keys, request: Request) -> list[str]:
    """The first step of `take_in`. It returns what was withdrawn."""
    record.add_if_new(Members.of(keys.roster))
    follow_renamings(record, keys, [*(each.path for each in request.files), *request.withdraw])
    notices = list(withdraw(record, request.withdraw))
    afresh = {each.path for each in request.files} | set(request.folders)
    notices = [notice for notice, path in zip(notices, request.withdraw, strict=True) if path not in afresh]
    state, files = FileHistory(record), []
    for file in request.files:
        if file.path not in request.withdraw and is_still_withdrawn(state, file, request.folders):
            notices.append(f"{file.path} stays withdrawn. To count it again, name only it, with --add.")
        else:
            files.append(file)
    if files or not request.files:
        take_files(record, keys, files, request.folders, mode=request.mode, keep=request.keep)
    return notices


def take_in(record: Record, keys: Keys, request: Request) -> TakenIn:
    """It takes in everything or nothing: one bad cell leaves the record as it was."""
    sheets = tables_in_results(keys.folder) if request.reads_sheets else []
    unbuilt = list(_unbuilt_holds(keys))
    with record.transaction():
        notices = take_answers(record, keys, request)
        scripts, collected_at = scripts_in(record, keys), record.last_id
        sheets += [*_elsewhere(request.files, sheets), *request.other_sheets]
        # A settled hold can change whose answers count, and so which answer a mark is for.
        take_settlements(record, scripts, review_sheets(sheets))
        unread, settled = list(unread_files(scripts)), scripts.seating.decisions.settled
        if wanted := [file for file, hold in unread if not hold or settled(hold.key) == TAKE]:
            take_files(record, keys, wanted, mode="beside")
            sheets += _elsewhere(wanted, sheets)
        copies = list(unmerged_copies(record))
        if chosen := [path for path, key in copies if settled(key) == TAKE]:
            for path in chosen:
                with Record(keys.folder, scratch=True, source=path) as copy:
                    merge_records(record, copy, keys.roster)
            record.add_if_new(Members.of(keys.roster))
            copies = list(unmerged_copies(record))
        if chosen or record.last_id != collected_at:
            scripts = scripts_in(record, keys)
        notices += take_marks(record, scripts, review_sheets(sheets))
        take_stray_marks(record, scripts, sheets)
        holds = [*unbuilt, *(hold for _, hold in unread if hold), *stray_holds(record, sheets)]
        holds += _other_versions(record, scripts, copies, review_sheets(sheets))
        return TakenIn(scripts, sheets, [*holds, *unread_scans(scripts.seating.entries)], notices)


def _other_versions(
    record: Record, scripts: Scripts, copies: Sequence[tuple[Path, str]], sheets: Sequence[SavedTable]
) -> Iterator[Hold]:
    """The holds for what another build, another copy of the record, or the folder of a review sheet had."""
    keys, settled = scripts.keys, scripts.seating.decisions.settled
    for undone in undone_corrections(keys.folder, keys.exam.file, settled):
        yield Holds.CORRECTION_REVERTED(keys.roster.groups, undone.key, what=undone.what)
    for path, key in copies:
        command = f"reliexam merge {in_command(keys.folder)} {in_command(path)}"
        yield Holds.SECOND_RECORD((), key, path=path, command=command)
    of_sheets = list(origin_holds(record, keys, sheets))
    if all(settled(key) for _, key in copies):  # Merging a copy that is at hand may bring what they lack.
        yield from of_sheets


def _elsewhere(files: Sequence[AnswerFile], sheets: Sequence[SavedTable]) -> list[SavedTable]:
    """Copies of the review sheet that were named as if they were answers."""
    known = {real_path(each.path) for each in sheets}
    paths = (each.path for each in files if each.contents.is_review_sheet)
    return [SavedTable.read(path) for path in paths if real_path(path) not in known]


def _unbuilt_holds(keys: Keys) -> Iterator[Hold]:
    for change in unbuilt_changes(keys):
        kind = Holds.ROSTER_CHANGED if change.is_roster else Holds.EXAM_FILE_CHANGED
        yield kind(change.groups, digest(kind.name, file_digest(change.path)), path=change.path, changes=change.what)
