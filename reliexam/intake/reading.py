"""From one file, or one bundle of them, to every submission in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path, PurePosixPath

from reliexam.decoding import decode
from reliexam.errors import InputError, quoted
from reliexam.exam.paper import read_edition_code
from reliexam.exam.roster import Roster
from reliexam.files import read_bytes
from reliexam.intake.bundles import Bundle, BundledFile, as_bundle
from reliexam.intake.from_quiz import QuizReader, is_report
from reliexam.intake.from_table import TableReader, find_layout, sections, why_no_layout
from reliexam.intake.from_text import has_answer_lines, read_lines
from reliexam.intake.labels import PartFinder
from reliexam.intake.lms_uploads import LmsUpload, as_text, from_receipt, upload_of
from reliexam.intake.owners import FileContents, GroupFinder, Owner
from reliexam.intake.review_sheet.columns import header_columns
from reliexam.intake.scans import is_scan
from reliexam.messages import Noticed, Whose
from reliexam.papers.answer_sheets import EDITIONS_HEADER
from reliexam.record.submissions import Notice, Submission, fewer
from reliexam.tables import Table
from reliexam.tables.grid import MAX_TABLE_BYTES
from reliexam.tables.reading import SUFFIXES, parse_tables, plain_text


class FileReader:
    """`parts` has each part's name, such as life.shape, by its label."""

    def __init__(
        self,
        roster: Roster,
        parts: Mapping[str, str],
        takes_scans: bool = False,
        quiz: QuizReader | None = None,
        first_names: Mapping[str, str] | None = None,
    ) -> None:
        self._quiz = quiz or QuizReader(dict, {}, False)
        self._parts, self._groups, self.takes_scans = PartFinder(parts, first_names), GroupFinder(roster), takes_scans

    def read(self, path: Path, folders: Sequence[str] = ()) -> FileContents:
        """`folders` are those between the file and the path that was named."""

        def content() -> bytes:
            if not path.is_file():
                raise InputError(f"{path} is a broken link, a folder that cannot be read, or not an ordinary file.")
            return read_bytes(path, MAX_TABLE_BYTES)

        if not (archive := as_bundle(path) if path.is_file() else None):
            intake = self._member(BundledFile((*folders, path.name), None, content), str(path))
            return replace(intake, notices=tuple(fewer(intake.notices)))
        with archive:
            try:
                found = []
                for each in Bundle(archive, str(path)).members():
                    source = "/".join([str(path), *each.names])
                    found.append(self._member(replace(each, names=(*folders, path.name, *each.names)), source))
            except InputError as error:
                return _failed(error, str(path), "")
        intake = FileContents.joined(found)
        failures = [each.failure for each in found if each.failure][:10] or [f"{path} has no files of answers."]
        failure = "" if intake.submissions else "\n".join(failures)
        return FileContents(intake.submissions, tuple(fewer(intake.notices)), failure)

    def _member(self, member: BundledFile, source: str) -> FileContents:
        *folders, name = member.names
        upload = upload_of(member.names, member.packed_at)
        if name.lower() == "index.html" and not upload:
            return FileContents()  # Brightspace's list of the files
        owner = self._owner(upload, member)
        if self.takes_scans and is_scan(name, b""):
            return FileContents((), (Notice(source, "", Noticed.ZIPPED_SCAN(), "answers"),))
        try:
            data = member.read()
            if upload and name.lower().endswith((".html", ".htm")):
                data = as_text(decode(data, source).text).encode()
                if not data:
                    return FileContents()
            elif data[:100].find(b"Name: ") >= 0 and (receipt := from_receipt(decode(data, source).text)):
                upload, data = upload or receipt[0], receipt[1].encode()
                owner = self._owner(upload, member)
                if not data:
                    return FileContents()
            intake = self._content(data, name, source, owner)
        except InputError as error:
            return _failed(error, source, owner.group or "")
        uploader = self._groups.uploader(upload) if upload else Owner(None)
        if upload and (uploader.group or upload.is_certain):
            found = tuple(_uploaded(each, upload, uploader) for each in intake.submissions)
            intake = replace(intake, submissions=found)
        # What says nothing of whose it is can be told apart only by where it is.
        keyed = (
            each if each.key else replace(each, key="/".join([each.group, *folders[-1:], name]))
            for each in intake.submissions
        )
        return replace(intake, submissions=tuple(keyed))

    def _owner(self, upload: LmsUpload | None, member: BundledFile) -> Owner:
        if upload and (uploader := self._groups.uploader(upload)).group:
            return uploader
        *folders, name = member.names
        return self._groups.from_path(
            [*(re.sub(r"(?i)\.zip$", "", each) for each in folders), PurePosixPath(name).stem]
        )

    def _content(self, data: bytes, name: str, source: str, owner: Owner) -> FileContents:
        decoded = plain_text(data, source)
        if decoded and has_answer_lines(decoded.text, self._parts) and not self._is_table(data, name):
            intake = read_lines(decoded.text, source, self._parts, self._groups, owner)
            if not intake.submissions and not intake.notices:
                raise InputError(f"{source} has no answers. Write them as lines such as '1a: 6.74'.")
        else:
            intake = self._tables(parse_tables(data, source), source, owner)
        odd = (text for each in intake.submissions for text in each.answers.values() if not text.isascii())
        if decoded and decoded.guess and (example := next(odd, None)):
            said = Noticed.GUESSED_ENCODING(encoding=decoded.guess, example=example)
            return replace(intake, notices=(Notice(source, "", said), *intake.notices))
        return intake

    def _is_table(self, data: bytes, name: str) -> bool:
        suffix = PurePosixPath(name).suffix.lower()
        try:
            tables = parse_tables(data, name)
            layouts = [find_layout(table, self._parts) for table in tables]
        except InputError:
            return suffix in (".csv", ".tsv")
        return any(map(is_report, tables)) or any(
            layout.is_certain or (layout.wide and suffix not in (".txt", ".html")) for layout in layouts if layout
        )

    def _tables(self, tables: Sequence[Table], source: str, owner: Owner) -> FileContents:
        if any("reference" in header_columns(row) for table in tables for row in table.rows[:20]):
            return FileContents(is_review_sheet=True)
        if tables and is_report(tables[0]):
            return self._quiz.read(tables[0], source, self._groups)
        listed = [table for table in tables if table.rows[0].texts == EDITIONS_HEADER]
        editions = {row[0].text: read_edition_code(row[1].text) for table in listed for row in table.rows}
        tables = [table for table in tables if table not in listed]
        found = [section for table in tables for section in sections(table, self._parts)]
        if not any(layout for _, layout in found):
            raise InputError(f"{source} {why_no_layout(tables[0]) if tables else 'is empty.'}")
        contents: list[FileContents] = []
        for table, layout in found:
            where = f"{source}, sheet {quoted(table.sheet)}" if len(tables) > 1 else source
            place = f"from row {table.rows[0].number}" if len(found) > len(tables) else ""
            if not layout:
                notice = Notice(where, place, Noticed.NO_HEADER(), "maybe answers", _sole_group(contents))
                contents.append(FileContents((), (notice,)))
                continue
            intake = TableReader(table, layout, where, self._parts, self._groups).read(owner)
            if table.hidden:
                message = Noticed.HIDDEN_SHEET()
                is_filled = any(each.answered for each in intake.submissions)
                intake = FileContents((), (Notice(where, place, message, "answers" if is_filled else ""),))
            elif not intake.submissions and not intake.notices:
                intake = FileContents((), (Notice(where, "", Noticed.EMPTY_SHEET()),))
            contents.append(intake)
        joined = FileContents.joined(contents)
        dated = (replace(each, editions=each.editions or editions.get(each.group, ())) for each in joined.submissions)
        return replace(joined, submissions=tuple(dated))


def _sole_group(contents: Sequence[FileContents]) -> str:
    """Whose workbook this is, if the sheets so far have one group's answers. Its other sheets are their working."""
    groups = {each.group for intake in contents for each in intake.submissions}
    return groups.pop() if len(groups) == 1 else ""


def _uploaded(submission: Submission, upload: LmsUpload, uploader: Owner) -> Submission:
    """The LMS knows better than the file who handed it in, and when."""
    doubt = submission.doubt
    if uploader.group and submission.group not in ("", uploader.group):
        doubt = Whose.UPLOADED_BY(name=upload.names[0], group=uploader.group)
    time: datetime | None = upload.time or submission.time
    person, key = uploader.person or submission.person, f"{submission.key} {upload.names[0]}"
    return replace(submission, doubt=doubt, person=person, time=time, serial=upload.serial, key=key)


def _failed(error: InputError, source: str, group: str) -> FileContents:
    """A spreadsheet was surely meant to hold answers. Anything else may be their working, or nobody's."""
    is_meant = source.lower().endswith((*SUFFIXES, ".zip"))
    message = Noticed.FILE_NOT_USED(cause=str(error).replace(source, "the file", 1))
    return FileContents(
        (), (Notice(source, "", message, "answers" if is_meant else "maybe answers", group),), str(error)
    )
