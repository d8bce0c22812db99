"""Where an exam stands, and what to do next. Nothing here writes."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from reliexam.answer_keys.sources import unfound_sources
from reliexam.answer_keys.store import RESULTS, Keys
from reliexam.errors import in_command
from reliexam.files import found_at
from reliexam.intake.review_sheet.columns import SHEET
from reliexam.intake.review_sheet.reading import BadSheet
from reliexam.intake.taking_in import Request, take_in
from reliexam.jobs.on_paper import PageCounts, page_counts
from reliexam.lms.lti.course import Course, linked
from reliexam.lms.lti.registry import load_registry
from reliexam.record.entries import Reported
from reliexam.record.opening import open_record
from reliexam.results.grades import changed_totals, totals_in_words
from reliexam.results.marks import mark_class
from reliexam.results.outcome import Outcome, grade_class
from reliexam.scripts.balance import Balance
from reliexam.scripts.holds import ShownHold, hold_kinds, shown
from reliexam.scripts.web_work import WEB_APP
from reliexam.workers import collecting_garbage


@dataclass(frozen=True)
class Standing:
    outcome: Outcome
    was_graded: bool
    unreported: tuple[str, ...]
    """The changes of totals that results/ does not show yet."""
    course: Course | None
    """The linked course, if an LMS opens the exam."""


@collecting_garbage(False)
def standing(keys: Keys, bad_sheet: BadSheet | None = None) -> Standing:
    """The review sheets, as they are now saved, are taken into a copy of the record, unless there is a `bad_sheet`."""
    with open_record(keys, scratch=True) as record:
        taken, reported = take_in(record, keys, Request(reads_sheets=not bad_sheet)), record.latest(Reported)
        course = Course(record, link, taken.scripts.seating.roster) if (link := linked(record)) else None
    outcome = grade_class(mark_class(taken.scripts), [bad_sheet.hold, *taken.holds] if bad_sheet else taken.holds)
    totals = totals_in_words(outcome.groups, outcome.students)
    unreported = changed_totals(reported.totals if reported else {}, totals, outcome.students)
    return Standing(outcome, bool(reported), unreported, course)


@dataclass(frozen=True)
class ExamStatus:
    title: str
    handed_in: tuple[str, ...]
    missing: tuple[str, ...]
    """The groups with no answers and no hand mark."""
    sources: tuple[str, ...]
    """The files that count, and the web app if it was used."""
    pending: tuple[str, ...]
    """The groups with parts that wait to be marked by hand."""
    holds: tuple[ShownHold, ...]
    next_step: str
    appeals: tuple[str, ...] = ()
    """The groups whose appeals wait for a reply."""
    late: tuple[str, ...] = ()
    """The groups with late work that is neither taken nor refused."""
    pages: PageCounts = field(default_factory=PageCounts)
    lms: tuple[str, ...] = ()
    """What is amiss with the LMS that opens the exam: learners who match nobody, and grades that it lacks."""
    balance: Balance = field(default_factory=Balance)
    unchecked: tuple[str, ...] = ()
    """A line for the exam file and one for the roster, if it cannot be found and so may have changed unseen."""


def status(folder: str | PathLike[str]) -> ExamStatus:
    """It includes what is saved in the review sheet, and writes nothing."""
    keys = Keys.load(Path(folder))
    try:
        now = standing(keys)
    except BadSheet as error:
        now = standing(keys, error)
    outcome, entries = now.outcome, now.outcome.seating.entries
    sources = [str(found_at(each.name, keys.folder)) for each in entries.files.counted if each.submissions]
    sources += map(entries.scan_files.path, entries.scan_files.counted.values())
    if any(each.is_from_web for own in outcome.scripts.submissions.values() for each in own.ranked):
        sources.append(WEB_APP)
    lms = tuple(now.course.delivery(outcome).problems) if now.course else ()
    return ExamStatus(
        keys.exam.file.title,
        tuple(group for group, grade in outcome.groups.items() if grade.submitted),
        tuple(group for group, grade in outcome.groups.items() if not grade.submitted),
        tuple(sources),
        tuple(outcome.pending),
        shown(outcome.holds),
        _next_step(keys.folder, now, is_lms_amiss=bool(lms)),
        tuple(dict.fromkeys(each.group for each in outcome.scripts.open_appeals())),
        tuple(outcome.scripts.late_work()),
        page_counts(outcome),
        lms,
        outcome.balance,
        tuple(unfound_sources(keys)),
    )


def _next_step(folder: Path, now: Standing, *, is_lms_amiss: bool) -> str:
    outcome, seating, sheet = now.outcome, now.outcome.seating, folder / RESULTS / SHEET
    grade, desk = f"reliexam grade {in_command(folder)}", f"reliexam mark {in_command(folder)}"

    if not outcome.holds and not any(each.submitted for each in outcome.students):
        if outcome.keys.exam.file.sitting == "paper":
            return f"Scan the papers, and run: {grade} SCANS"
        return f"Collect the answers, and run: {grade} ANSWERS"
    for kind in hold_kinds():
        if kind.next_step and any(hold.kind is kind for hold in outcome.holds):
            return kind.next_step.format(grade=grade, desk=desk)
    if seating.pages.by_paper and not seating.matching.everyone:
        return f"Give the class list: {grade} --roster FILE"
    if seating.entries.scan_files.counted and (outcome.holds or outcome.pending):
        return f"Place pages, confirm answers and mark at the desk: {desk}"
    if outcome.holds:
        return (
            f"Run {grade}, follow each hold's remedy (its word goes in {sheet}, on the sheet Holds), and run it again."
            f" Or settle them at the desk: {desk}"
        )
    if now.course and not outcome.pending:
        registry = load_registry(folder)
        serving = f"while this runs: reliexam serve {in_command(folder)} --lti {registry.url if registry else 'URL'}"
        if not now.course.is_released:
            return f"Release the marks at the desk, which sends the grades to the LMS {serving}"
        if is_lms_amiss:
            return f"Grades are sent, and the desk's page 'The LMS' settles the rest, {serving}"
        if not outcome.scripts.open_appeals():
            return f"Nothing: the LMS has every grade. For the files of results, run: {grade}"
    if not now.was_graded or now.unreported:
        return f"Run: {grade}"
    if outcome.pending:
        return f"Type the pending marks in {sheet}, and run: {grade}. Or mark at the desk: {desk}"
    if outcome.scripts.open_appeals():
        return f"Reply to the appeals: {desk}"
    lms = seating.roster.source if seating.roster.source in ("canvas", "blackboard", "brightspace") else "moodle"
    return f"Upload the grades: reliexam export {in_command(folder)} --to {lms}-grades --out grades.csv"
