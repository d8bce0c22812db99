"""Export a built exam's keys, or its grades, for a learning management system."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from reliexam.answer_keys import store
from reliexam.answer_keys.quizzes import keep_questions
from reliexam.answer_keys.solver_check import Trust, reconciled
from reliexam.answer_keys.sources import read_sources, unfound_sources
from reliexam.answer_keys.store import RESULTS, Keys
from reliexam.errors import InputError, did_you_mean, in_command, listed
from reliexam.files import found_at, is_writable, locked, write_atomic
from reliexam.intake.review_sheet.columns import SHEET
from reliexam.intake.review_sheet.reading import tables_in_results
from reliexam.intake.times import read_time
from reliexam.jobs.status import standing
from reliexam.lms import (
    blackboard,
    canvas,
    gradebooks,
    key_table,
    moodle_backup,
    moodle_questions,
    qti21,
    returning,
    selfcheck,
)
from reliexam.lms.output import Output, zipped
from reliexam.lms.worksheets import Worksheet
from reliexam.papers.manifest import ALL_PAPERS, CLASS_SHEET, EXTRA_SHEET, HANDOUTS, LARGE_PRINT
from reliexam.record.entries import ScanFile
from reliexam.record.opening import open_record
from reliexam.results.outcome import Outcome
from reliexam.scripts.answer_files import FileHistory
from reliexam.scripts.holds import hold_lines, shown

_QUESTIONS: Mapping[str, Callable[[Keys], Output]] = {
    "moodle": moodle_questions.write,
    "canvas": canvas.write,
    "qti21": qti21.write,
    "blackboard": blackboard.write,
    "selfcheck": selfcheck.write,
}
_GRADES: Mapping[str, Callable[[gradebooks.Gradebook], Output]] = {
    "canvas-grades": gradebooks.canvas,
    "moodle-grades": gradebooks.moodle,
    "blackboard-grades": gradebooks.blackboard,
    "brightspace-grades": gradebooks.brightspace,
}
_BACKUP, _MOODLE_FEEDBACK = "moodle-backup", "moodle-feedback"
_FEEDBACK = {"canvas-feedback": returning.canvas, "brightspace-feedback": returning.brightspace}
FORMATS = (*_QUESTIONS, _BACKUP, "keys", *_GRADES, _MOODLE_FEEDBACK, *_FEEDBACK)
_FOLDERS = ("blackboard", "selfcheck", _MOODLE_FEEDBACK)
_ENDINGS = {"moodle": (".xml",), _BACKUP: (".mbz",), "keys": (".csv", ".xlsx")} | dict.fromkeys(
    ("canvas", "qti21", *_FEEDBACK), (".zip",)
)
_OPTIONS = {
    ("--column",): ("grades", tuple(_GRADES)),
    ("--allow-pending",): ("grades and feedback", (*_GRADES, _MOODLE_FEEDBACK, *_FEEDBACK)),
    ("--opens", "--closes", "--attempts", "--random"): (_BACKUP, (_BACKUP,)),
    ("--worksheet",): (_MOODLE_FEEDBACK, (_MOODLE_FEEDBACK,)),
    ("--submissions", "--solutions"): ("feedback", (_MOODLE_FEEDBACK, *_FEEDBACK)),
}
"""What each option is for, in words and as formats."""


class GradesInDoubt(InputError):
    """The `reasons` are kept apart from the advice, which is for the command line."""

    def __init__(self, stops: Sequence[str], advice: str) -> None:
        self.reasons = "no grade is exported while any is in doubt:" + "".join(f"\n  - {stop}" for stop in stops)
        super().__init__(f"{self.reasons}\n{advice}")


@dataclass(frozen=True)
class Exported:
    files: tuple[Path, ...]
    notes: tuple[str, ...]
    """What was changed, or could not be carried over."""
    steps: tuple[str, ...]
    """How to import the files."""
    warnings: tuple[str, ...]


def export(
    folder: str | PathLike[str],
    to: str,
    out: str | PathLike[str],
    *,
    column: str | None = None,
    allow_pending: bool = False,
    trust: Trust | None = None,
    opens: str | None = None,
    closes: str | None = None,
    attempts: int | None = None,
    random: bool = False,
    worksheet: str | PathLike[str] | None = None,
    submissions: str | PathLike[str] | None = None,
    solutions: bool = False,
) -> Exported:
    """Write the keys or grades of the exam that was built into `folder`, in the format `to`.

    `out` is a file; for blackboard and selfcheck it is a folder, or a .zip. For grades, `column` names the gradebook's
    item, by default the exam's title, and `allow_pending` overrides holds, and counts unmarked parts as 0.
    `trust` is as for `build`.

    For moodle-backup, `opens` and `closes` are times such as 2030-06-14T17:00, and `random` makes one quiz for the
    class. Feedback takes the assignment's `worksheet` in Moodle, the LMS's zip of `submissions` if it was not graded,
    and worked `solutions` if asked. For moodle-feedback, `out` is a folder, or a .zip with the worksheet beside it.
    """
    folder, out = Path(folder), Path(out)
    given = {
        "--column": column,
        "--allow-pending": allow_pending,
        "--opens": opens,
        "--closes": closes,
        "--attempts": attempts,
        "--random": random,
        "--worksheet": worksheet,
        "--submissions": submissions,
        "--solutions": solutions,
    }
    _check_format(to, out, {name: value for name, value in given.items() if value is not None and value is not False})
    start, end = (read_time(text, name) if text else None for name, text in (("--opens", opens), ("--closes", closes)))
    settings = moodle_backup.Settings(start, end, 1 if attempts is None else attempts, random)
    store.require_built(folder)
    is_folder = to in _FOLDERS and out.suffix.lower() != ".zip"
    check_destination(folder, out, is_folder)
    with locked(folder) if is_writable(folder) else nullcontext():  # Nothing can change an archive meanwhile.
        stored = Keys.load(folder)
        keys, warnings = reconciled(stored, trust)
        if to in _GRADES:
            outcome = _settled(keys, allow_pending, warnings.append)
            output = _GRADES[to](gradebooks.gradebook_of(outcome, column, warnings.append))
            if to == "moodle-grades" and any(each.drawn for each in outcome.seating.submissions):
                warnings.append(
                    "the quizzes have grades of their own. In Gradebook setup, give them or their category a weight "
                    "of 0, or the exam counts twice."
                )
        elif to.endswith("-feedback"):
            sheet = Worksheet(Path(worksheet)) if worksheet else None
            outcome = _settled(keys, allow_pending, warnings.append)
            read = (found_at(each.name, folder) for each in outcome.seating.entries.files.counted)
            downloads = [Path(submissions)] if submissions else list(filter(Path.exists, read))
            work = returning.Returning(outcome, downloads, solutions)
            if sheet:
                output = returning.moodle(work, gradebooks.gradebook_of(outcome, None, warnings.append), sheet)
            else:
                output = _FEEDBACK[to](work)
        elif to == _BACKUP:
            output = moodle_backup.write(keys, settings)
        elif to == "keys":
            output = key_table.write(keys, workbook=out.suffix.lower() == ".xlsx")
        else:
            output = _QUESTIONS[to](keys)
        if keys is not stored:
            keys.save()
        keep_questions(folder, output.questions)
    if keys.exam.file.decimal == "comma" and to in (*_QUESTIONS, _BACKUP) and to != "selfcheck":
        says_so = to.startswith(("moodle", "qti"))
        told = "Its questions tell students to type a point" if says_so else "Tell students which to type"
        warnings.append(f"the text has decimal commas, but an LMS reads one only in some languages. {told}.")
    if isinstance(output.content, bytes):
        files = {out: output.content}
    elif is_folder:
        files = {out / name: content for name, content in output.content.items()}
    elif to == _MOODLE_FEEDBACK:
        files = {out: output.content[returning.FEEDBACK], out.with_suffix(".csv"): output.content[returning.GRADES]}
    else:
        files = {out: zipped(output.content)}
    replaced = {_folded(path): path for path in files if path.exists()}
    if replaced and (clashes := replaced.keys() & _inputs(keys)):
        raise InputError(f"{replaced[min(clashes)]} is a file that the grades are made from. Choose another name.")
    for path, content in files.items():
        write_atomic(path, content, durable=False)
    if to not in _FOLDERS and out.suffix.lower() not in (endings := _ENDINGS.get(to, (".csv",))):
        warnings.append(f"{out} holds {endings[0]} data. Give it that ending, or it may be refused.")
    return Exported(tuple(files), tuple(output.notes), tuple(output.steps), (*warnings, *output.warnings))


def file_name(to: str) -> str:
    stem = to if to in FORMATS else "export"
    return stem + (".zip" if to in _FOLDERS else _ENDINGS.get(to, (".csv",))[0])


def _check_format(to: str, out: Path, given: Mapping[str, object]) -> None:
    if to == "brightspace":
        raise InputError(
            "Brightspace's question import has no numeric type. Grade with `reliexam grade`, and export "
            "--to brightspace-grades."
        )
    if to not in FORMATS:
        raise InputError(f"there is no format '{to}'. {did_you_mean(to, FORMATS)}")
    for names, (use, formats) in _OPTIONS.items():
        if to not in formats and (misplaced := [name for name in names if name in given]):
            raise InputError(f"{misplaced[0]} is for {use}, and not for '{to}'. Leave it out.")
    if to == _MOODLE_FEEDBACK and "--worksheet" not in given:
        raise InputError(
            "name the assignment's grading worksheet with --worksheet: its numbers say whose each file is."
        )
    if not str(given.get("--column", "any")).strip():
        raise InputError("--column is empty. Give the name of the item in your gradebook.")
    if f"{to}-grades" in _GRADES and out.suffix.lower() == ".csv":
        raise InputError(f"--to {to} writes questions and keys, and not as CSV. Did you mean --to {to}-grades?")


def _settled(keys: Keys, allow_pending: bool, warn: Callable[[str], None]) -> Outcome:
    now, grade = standing(keys), f"reliexam grade {in_command(keys.folder)}"
    if not now.was_graded and not any(each.submitted for each in now.outcome.students):
        raise InputError(f"{keys.folder} has not been graded. Run `{grade} ANSWERS` first.")
    holds, pending = list(hold_lines(shown(now.outcome.holds))), now.outcome.pending
    if (holds or pending) and not allow_pending:
        raise GradesInDoubt(
            [*holds, f"Marks are still pending for these groups: {listed(pending)}."] if pending else holds,
            f"Run `reliexam mark {in_command(keys.folder)}` to settle these at the desk. Or run `{grade}`, and "
            f"type in {keys.folder / RESULTS / SHEET}; or pass --allow-pending to export the totals so far.",
        )
    for notice in (*now.outcome.notices, *unfound_sources(keys)):
        warn(str(notice))
    if now.unreported:
        warn(f"Grade again: the feedback and results/grades.csv lack these changes: {listed(now.unreported)}.")
    if pending:
        warn(f"pending marks count as 0 for these groups: {listed(pending)}. Export again when they are in.")
    for hold in holds:
        warn(f"Exported in spite of a hold: {hold}")
    return now.outcome


def check_destination(folder: Path, out: Path, is_folder: bool) -> None:
    target = out.resolve()
    if _folded(out).is_relative_to(_folded(folder / HANDOUTS)) or any(
        place.name.casefold() == HANDOUTS and (place.parent / store.FOLDER).is_dir()
        for place in (target, *target.parents)
    ):
        raise InputError(
            f"{out} is in {HANDOUTS}/, which goes to students, and an export is secret. Write it elsewhere."
        )
    if _is_stored(_folded(out), _folded(folder)):
        raise InputError(f"{out} would replace what reliexam keeps in {folder}. Choose another name.")
    if out.exists() and out.is_dir() != is_folder:
        wanted, found = ("folder", "file") if is_folder else ("file", "folder")
        raise InputError(f"{out} is a {found}, and this format is written as a {wanted}. Give --out a {wanted}'s name.")


def _folded(path: Path) -> Path:
    """Windows and macOS take Review.xlsx for review.xlsx, and so does a drive that was formatted for them."""
    return Path(unicodedata.normalize("NFC", str(path.resolve())).casefold())


def _is_stored(target: Path, folder: Path) -> bool:
    """Whether a build or a marker writes there. Only the top of answer_keys/ and results/ have room for other files."""
    secret, kept = folder / store.FOLDER, ("keys", "record", "sources", "quizzes", "lti")
    if target.parent == secret:
        return target.stem in kept or target.suffix in (".html", ".pdf")
    ours = ("backups", "grading", "uploads", "scans", "prints", "worked", "plugins", "templates", "pictures")
    places = [*(secret / name for name in ours), folder / LARGE_PRINT, folder / RESULTS / SHEET]
    places += (folder / name for name in ("web.sqlite", "instructor-secret.txt", ALL_PAPERS, EXTRA_SHEET))
    is_class_sheet = target.parent == folder and target.match(CLASS_SHEET.replace(".", "*."))
    return target == secret or is_class_sheet or any(map(target.is_relative_to, places))


def _inputs(keys: Keys) -> set[Path]:
    """The exam file, the roster, the copies of the review sheet, and every file that answers were read from."""
    sources = read_sources(keys.folder)
    with open_record(keys, scratch=True) as record:
        names = [sources.exam, sources.roster, *FileHistory(record).latest, *(e.name for e in record.entries(ScanFile))]
    sheets = (each.path for each in tables_in_results(keys.folder) if each.has_header)
    return {_folded(path) for path in (*(keys.folder / name for name in names if name), *sheets)}
