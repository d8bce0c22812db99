"""Grade a built exam."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from reliexam.answer_keys import solver_check
from reliexam.answer_keys.backups import Backups
from reliexam.answer_keys.solver_check import Trust
from reliexam.answer_keys.sources import unfound_sources
from reliexam.answer_keys.store import RESULTS, Keys, key_backups, require_built
from reliexam.errors import InputError, did_you_mean, titled
from reliexam.files import locked, read_bytes, write_atomic
from reliexam.intake.answer_files import Mode, read_named
from reliexam.intake.review_sheet import stray_marks
from reliexam.intake.review_sheet.columns import SHEET
from reliexam.intake.review_sheet.edits import this_user
from reliexam.intake.review_sheet.origin import origin_cell
from reliexam.intake.review_sheet.reading import SavedTable
from reliexam.intake.review_sheet.writing import ReviewSheet
from reliexam.intake.scans import scans_among
from reliexam.intake.taking_in import Request, TakenIn, take_answers, take_in
from reliexam.jobs.on_paper import OnPaper, PageCounts, page_counts
from reliexam.papers.manifest import CLASS_SHEET, FORMATS
from reliexam.record.copies import back_up
from reliexam.record.entries import Decision, Keep, Reported, Scope, SheetWritten, StrayMarks
from reliexam.record.opening import open_record
from reliexam.record.store import Record
from reliexam.results.feedback import write_feedback
from reliexam.results.gradebook import gradebook
from reliexam.results.grades import Grade, StudentGrade, changed_totals, totals_in_words
from reliexam.results.marks import mark_class
from reliexam.results.outcome import Outcome, grade_class
from reliexam.results.report import report_html
from reliexam.scripts.collecting import scripts_in
from reliexam.scripts.holds import DROP, KEEP, Hold, Holds, ShownHold, hold_lines, shown
from reliexam.scripts.replay import read_entries
from reliexam.scripts.seating import seat_class
from reliexam.tables import csv_bytes
from reliexam.tables.writing import Sheet, xlsx_bytes
from reliexam.workers import Workers, collecting_garbage

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]


@dataclass(frozen=True)
class Graded:
    folder: Path
    groups: Mapping[str, Grade]
    """Every group on the roster, in its order."""
    students: tuple[StudentGrade, ...]
    to_review: int
    """How many rows of the review sheet wait for a person."""
    changes: tuple[str, ...]
    """A line for each total that differs from the last run's."""
    warnings: tuple[str, ...]
    """The holds' messages come last."""
    holds: tuple[ShownHold, ...] = ()
    pages: PageCounts = field(default_factory=PageCounts)


@collecting_garbage(False)  # The class's keys and marks stay in memory to the end, and searching them is slow.
def grade(
    folder: str | PathLike[str],
    answers: Paths = (),
    *,
    add: bool = False,
    withdraw: Paths = (),
    keep: Keep | None = None,
    feedback: Collection[str] = FORMATS,
    solutions: bool = False,
    trust: Trust | None = None,
    jobs: int | None = 1,
    progress: bool = False,
    ask: Callable[[str], bool] | None = None,
    roster: str | PathLike[str] | None = None,
    accept: bool | None = None,
) -> Graded:
    """Mark the exam that was built into `folder`, and write its results/.

    `answers` are files or folders. With none, the last run's count again. With `add`, so does every file that was
    read before, until it is named in `withdraw`. `keep` says which of a group's submissions counts, and is remembered.
    `feedback` has the formats to write, with worked `solutions` if asked.
    `trust` and `jobs` are as for `build`. If the files would cost a group its answers, `ask` is told so, and returns
    whether to keep those too; without it, that is a hold.

    Scanned pages always count, until they are withdrawn. `roster` is the class that sat papers without names. `accept`
    says whether handwriting that reads as right may count without a person. Both are remembered.
    """
    folder, feedback = Path(folder), [feedback] if isinstance(feedback, str) else feedback
    if unknown := [name for name in feedback if name not in FORMATS]:
        raise InputError(f"there is no feedback format '{unknown[0]}'. {did_you_mean(unknown[0], [*FORMATS, 'none'])}")
    if keep not in (None, "latest", "first"):
        raise InputError(f"keep must be 'latest' or 'first', not {keep!r}.")
    require_built(folder)
    paths, results = _paths(answers), folder / RESULTS
    with Workers(jobs, progress) as workers, locked(folder):
        keys = Keys.load(folder)
        folders = [each for each in paths if each.is_dir()]
        paper = OnPaper(keys, scans_among(folder, paths), roster, accept)
        files = read_named(keys, paths, bool(paper.scans))
        has_only_scans = paper.scans and all(each.contents.failure for each in files)
        mode: Mode = "beside" if has_only_scans else "alone"
        request = Request(files, folders, "all" if add else mode, keep=keep)
        with open_record(keys) as record:
            typed = paper.take_in(record, _paths(withdraw), jobs, progress)
            taken = _taken_in(record, keys, replace(request, withdraw=typed), ask)
            outcome, warnings = _checked(record, keys, taken, trust, progress)
            warnings += paper.notices(outcome.seating)
            back_up(record)  # What cannot be made again is safe before anything is overwritten.
            groups, students, holds = outcome.groups, outcome.students, shown(outcome.holds)
            review = ReviewSheet(outcome)
            warnings += _write_tables(record, outcome, review, taken.sheets)
            suspicions = outcome.marks.possible_copying()
            for each in suspicions:
                copier, source = titled("Group", each.group), titled("group", each.source)
                warnings.append(f"{copier} may have copied from {source}. The report has the evidence.")
            with collecting_garbage(bool(feedback)):  # Rendering leaves much of it.
                write_feedback(outcome, feedback, solutions, workers, warnings.append)
            entries = outcome.seating.entries
            if not (entries.files.latest or entries.scan_files.counted or outcome.scripts.any_in):
                warnings.append(
                    f"No answers have been read. Name their files or folder, such as {folder / CLASS_SHEET}."
                )
            warnings += (f"Hold: {line}" for line in hold_lines(holds))
            report = report_html(outcome, suspicions, warnings)
            write_atomic(results / "report.html", report.encode(errors="replace"))  # A file's name may not be Unicode.
            totals, before = totals_in_words(groups, students), record.latest(Reported)
            changes = changed_totals(before.totals if before else {}, totals, students)
            notices = "".join(f"{line}\n" for line in [*warnings, *(f"Changed: {change}" for change in changes)])
            write_atomic(results / "notices.txt", notices.encode(errors="replace"))
            record.add_if_new(Reported(totals))
            back_up(record)
    to_review = sum(item.is_open for item in review.items)
    return Graded(results, groups, students, to_review, changes, tuple(warnings), holds, page_counts(outcome))


def _paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]


def _taken_in(record: Record, keys: Keys, request: Request, ask: Callable[[str], bool] | None) -> TakenIn:
    """The question is worked out on a copy, since the web app must not wait for its answer."""
    if not ask or not request.files:
        return take_in(record, keys, request)
    with open_record(keys, scratch=True) as trial:
        before = {hold.key for hold in _left_out(trial, keys)}
        take_answers(trial, keys, request)
        costs = [hold.cause for hold in _left_out(trial, keys) if hold.key not in before]
    if not costs:
        return take_in(record, keys, request)
    keeps = ask("\n".join(costs[:10]))
    if keeps and request.mode == "alone":
        request = replace(request, mode="beside")
    with record.transaction():
        take_answers(record, keys, request)
        for hold in _left_out(record, keys):
            if hold.key not in before:
                word = KEEP if keeps else DROP
                record.add(Decision(Scope(hold.key), "hold", word, this_user(), "the terminal", about=hold.cause))
        return take_in(record, keys, replace(request, withdraw=()))


def _left_out(record: Record, keys: Keys) -> list[Hold]:
    seating = seat_class(read_entries(record, keys))
    holds = (hold for hold in seating.holds if hold.kind in (Holds.FILE_OVERWRITTEN, Holds.FILE_NOT_NAMED))
    return [hold for hold in holds if not seating.decisions.settled(hold.key)]


def _checked(
    record: Record, keys: Keys, taken: TakenIn, trust: Trust | None, progress: bool
) -> tuple[Outcome, list[str]]:
    """The solvers are checked on the problems that marking has posed, since posing is much of the work."""
    marks = mark_class(taken.scripts, progress=progress)
    disagreements = [
        line for seat, each in marks.by_seat.items() for line in solver_check.describe(seat, each.problems)
    ]
    warnings = solver_check.require_choice(keys, disagreements, trust)
    if disagreements and trust == "solver":
        keys, _ = solver_check.reconciled(keys, trust)
        keys.save()
        marks = mark_class(scripts_in(record, keys), progress=progress)
    outcome = grade_class(marks, taken.holds)
    return outcome, [*taken.notices, *map(str, outcome.notices), *unfound_sources(keys), *warnings]


def _write_tables(record: Record, outcome: Outcome, review: ReviewSheet, sheets: Sequence[SavedTable]) -> Iterator[str]:
    """Whatever somebody typed in is copied to the backups first. It yields warnings."""
    folder, names = record.folder, outcome.keys.exam.names
    rows = gradebook(outcome)
    tables = {
        "grades.csv": csv_bytes(rows),
        "grades.xlsx": xlsx_bytes([Sheet("Grades", rows)]),
    }
    tables[SHEET] = review.xlsx(origin_cell(record, outcome.scripts))
    typed_in = {each.digest for each in record.entries(StrayMarks)}
    for sheet in sheets:
        if sheet.data != tables[SHEET] and (sheet.has_header or stray_marks.digest_of(sheet.data) in typed_in):
            Backups(key_backups(folder).folder, "", f"-{sheet.path.name}").keep(sheet.data)
    stray_marks.before_writing_grades(folder, [tables["grades.csv"], tables["grades.xlsx"]])
    for name in ("grades.csv", "grades.xlsx"):
        _replace(folder / RESULTS / name, tables[name], sheets)
        stray_marks.after_writing_grades(folder, Path(name).suffix, rows)
    try:
        _replace(folder / RESULTS / SHEET, tables[SHEET], sheets)
    except InputError as error:
        yield str(error)
    else:
        written = record.latest(SheetWritten)
        if not written or written.labels != names or written.id < review.as_of:
            record.add(SheetWritten(names))


def _replace(path: Path, data: bytes, sheets: Sequence[SavedTable]) -> None:
    """`sheets` are the tables as they were when their marks were taken in."""
    was_read = [each.data for each in sheets if each.path.name.casefold() == path.name]
    if (old := read_bytes(path) if path.exists() else None) is not None and old not in was_read:
        raise InputError(f"{path} was saved during grading, and is left as it is. Grade again to take in those edits.")
    if data != old:
        write_atomic(path, data)
