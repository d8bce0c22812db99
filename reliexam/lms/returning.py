"""Feedback files, named so that an LMS's bulk upload gives each to its own student or group."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from reliexam.errors import InputError, listed, quoted
from reliexam.exam.roster import Student
from reliexam.intake.bundles import Bundle, as_bundle, files_in
from reliexam.intake.lms_uploads import upload_of
from reliexam.intake.owners import GroupFinder
from reliexam.lms.gradebooks import Gradebook
from reliexam.lms.output import Output, zipped
from reliexam.lms.worksheets import Participant, Worksheet
from reliexam.results.feedback import differs, feedback_pdfs, feedback_rows, own_feedback_pdf
from reliexam.results.grades import to_hundredths
from reliexam.results.outcome import Outcome
from reliexam.tables import csv_bytes
from reliexam.tables.writing import Sheet, xlsx_bytes

FEEDBACK, GRADES = "feedback.zip", "grades.csv"
_MOODLE = re.compile(r"([^_]+)_(\d+)_assignsubmission_")
_CANVAS = re.compile(r"\S+?_(?:late_)?\d+_\d+_.+", re.IGNORECASE)
_BRIGHTSPACE = re.compile(r"\d+-\d+ - .+")


@dataclass(frozen=True)
class Returning:
    outcome: Outcome
    submissions: Sequence[Path]
    """The LMS's downloads of the work, whose names hold its own numbers for the students."""
    solutions: bool

    def names(self) -> Iterator[tuple[str, ...]]:
        """For each submitted file, the names of its folders and then its own."""
        for path in (file for each in self.submissions for file in files_in(each, set())):
            if archive := as_bundle(path):
                with archive:
                    yield from [member.names for member in Bundle(archive, str(path)).members()]
            else:
                yield path.parts[-3:]

    def left_out(self, reached: Collection[str], why: str) -> list[str]:
        """A warning, if any group with a grade gets no file."""
        lacking = [group for group, grade in self.outcome.groups.items() if grade.submitted and group not in reached]
        warning = f"these get no feedback file, since {why}: {listed(lacking, 100)}. Send theirs by hand."
        return [warning] if lacking else []


def moodle(work: Returning, book: Gradebook, sheet: Worksheet) -> Output:
    scores = {each.student: each.score for each in book.grades if each.score is not None}
    people = sheet.matched([each.student for each in book.grades])
    if not scores.keys() & people.values():
        raise InputError(
            "nobody who has a grade is on that worksheet. Is it this course's? Does the roster have emails?"
        )
    scaled = {row: scores[each] * sheet.out_of / book.out_of for row, each in people.items() if each in scores}
    owners = (
        _teams(work, sheet, people) if sheet.is_for_groups else {(r.name, r.number): people[r].group for r in scaled}
    )
    owners = {key: group for key, group in owners.items() if work.outcome.groups[group].submitted}
    pdfs = feedback_pdfs(work.outcome, {*owners.values()}, work.solutions)
    files = {_moodle_name(*key): pdfs[group] for key, group in owners.items()}
    special = {e.student: e for e in work.outcome.students if differs(e, work.outcome.groups[e.student.group])}
    for row, student in people.items():
        if student in special and (row.name, row.number) in owners and not sheet.is_for_groups:
            files[_moodle_name(row.name, row.number)] = own_feedback_pdf(work.outcome, special[student], work.solutions)
    why = "no submission gives their Moodle group's number" if sheet.is_for_groups else "they are not on the worksheet"
    warnings = work.left_out(pdfs, why)
    if special and sheet.is_for_groups:
        names = listed([each.name for each in special], 100, "; ")
        warnings.append(f"these have marks or comments of their own, which their group's file does not show: {names}.")
    if absent := [each.name for each in scores if each not in people.values()]:
        warnings.append(f"these have a grade, but are not on the worksheet: {listed(absent, 100, '; ')}.")
    if sheet.out_of != book.out_of:
        warnings.append(f"the assignment is out of {sheet.out_of:g}, so the grades are scaled from {book.out_of:g}.")
    if above := [row.name for row, score in scaled.items() if score > sheet.out_of]:
        warnings.append(f"Moodle takes no grade above the maximum, so these are cut to it: {listed(above)}.")
    filled = sheet.filled({row: to_hundredths(min(score, sheet.out_of)) for row, score in scaled.items()})
    steps = [
        "In the assignment's settings, tick the feedback types 'Feedback files' and 'Offline grading worksheet'.",
        "Under 'View all submissions', choose 'Upload grading worksheet', and upload the CSV file. Tick 'Allow "
        "updating records that have been modified more recently in Moodle'.",
        "Choose 'Upload multiple feedback files in a zip', and upload the zip. Both files fit only this assignment.",
    ]
    return Output({FEEDBACK: zipped(files), GRADES: filled}, steps, (), warnings)


def _moodle_name(name: str, number: str) -> str:
    return f"{_clean(name)}_{number}_assignsubmission_file_feedback.pdf"


def _teams(work: Returning, sheet: Worksheet, people: Mapping[Participant, Student]) -> dict[tuple[str, str], str]:
    """Our group for each Moodle group's name and id. Every member of that sees its file."""
    members, numbers = defaultdict(list), defaultdict(set)
    for row in sheet.participants:
        members[row.group].append(row)
    for found in filter(None, (_MOODLE.match(name) for names in work.names() for name in names)):
        numbers[_clean(found[1])].add(found[2])
    alike = [_clean(name) for name in members]
    owners = {}
    for name, rows in members.items():
        groups = {people[row].group if row in people else "" for row in rows}
        if len(found_ids := numbers[_clean(name)]) != 1 or alike.count(_clean(name)) > 1 or groups == {""}:
            continue
        if len(groups) > 1:
            raise InputError(
                f"Moodle shows a file to all of its group {quoted(name)}, but they are not one group on the roster: "
                f"{listed([row.name for row in rows], separator='; ')}. Make the groups agree."
            )
        owners[name, min(found_ids)] = groups.pop()
    if not owners:
        raise InputError(
            "in a group assignment, feedback goes by each group's number in Moodle, which the worksheet lacks. "
            "No file that was named or graded has this assignment's groups. Choose 'Download all submissions' there, "
            "and name that zip with --submissions."
        )
    return owners


def _clean(name: str) -> str:
    """What Moodle's file names keep of a name. An underscore would be taken for the end of the name."""
    kept = re.sub(r"""[\x00-\x1f&<>"`|':\\/*?]""", "", name.replace("_", " "))
    return " ".join(kept.split()).lstrip(".~") or "Student"


def canvas(work: Returning) -> Output:
    """It shows each file under the name of the student's own, so the feedback must be of that kind."""
    found = _by_group(work, "Canvas", lambda names: next((each for each in names if _CANVAS.fullmatch(each)), ""))
    pdfs = feedback_pdfs(work.outcome, {group for group, _ in found}, work.solutions)
    files, odd = {}, []
    for group, names in found:
        name = max(names, key=lambda name: name.lower().endswith(".pdf"))
        rows, kind = feedback_rows(work.outcome.groups[group]), PurePosixPath(name).suffix.lower()
        if kind == ".xlsx":
            files[name] = xlsx_bytes([Sheet("Feedback", rows)])
        elif kind in (".csv", ".txt"):
            files[name] = csv_bytes(rows)
        else:
            files[name] = pdfs[group]
            if kind != ".pdf":
                odd.append(group)
    notes = [
        "Canvas gives each file the name of the student's own, so one who sent a spreadsheet or text gets a table."
    ]
    if odd:
        notes.append(f"These get a PDF under another ending, and must rename it: {listed(odd)}.")
    steps = [
        "On the assignment's page, choose 'Re-Upload Submissions', and upload the zip.",
        "Export --to canvas-grades.",
    ]
    return Output(zipped(files), steps, notes, work.left_out(pdfs, "they uploaded no file to Canvas"))


def brightspace(work: Returning) -> Output:
    def place(names: Sequence[str]) -> str:
        at = next((at for at, each in enumerate(names) if _BRIGHTSPACE.fullmatch(each)), None)
        if at is None:
            return ""
        if names[at + 1 :]:
            return f"{names[at]}/feedback.pdf"
        return " - ".join([*names[at].split(" - ")[:3], "feedback.pdf"])

    found = _by_group(work, "Brightspace", place)
    pdfs = feedback_pdfs(work.outcome, {group for group, _ in found}, work.solutions)
    steps = [
        "On the assignment's submissions page, choose 'Add Feedback Files', upload the zip, and publish the feedback.",
        "Export --to brightspace-grades.",
    ]
    warnings = work.left_out(pdfs, "they uploaded nothing to Brightspace")
    return Output(zipped({names[-1]: pdfs[group] for group, names in found}), steps, (), warnings)


def _by_group(work: Returning, lms: str, place: Callable[[Sequence[str]], str]) -> list[tuple[str, list[str]]]:
    """For each uploader who has a grade: their group, and where the LMS would take their feedback."""
    finder, places = GroupFinder(work.outcome.seating.roster), defaultdict(list)
    for names in work.names():
        if (name := place(names)) and (upload := upload_of([name.partition("/")[0]])):
            group = finder.uploader(upload).group
            if group and work.outcome.groups[group].submitted:
                places[group, upload.canvas_id or name.partition(" - ")[0]].append(name)
    if not places:
        raise InputError(f"no file is named as {lms} names a graded student's work. Name its zip with --submissions.")
    return [(group, names) for (group, _), names in places.items()]
