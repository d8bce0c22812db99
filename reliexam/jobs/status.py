"""Say where an exam stands, and what to do next."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from reliexam.answer_keys.store import Keys
from reliexam.errors import in_command
from reliexam.files import found_at
from reliexam.intake.review_sheet.columns import SHEET
from reliexam.intake.review_sheet.reading import RESULTS, BadSheet
from reliexam.jobs.on_paper import PageCounts, page_counts
from reliexam.jobs.standing import Standing, standing
from reliexam.lms.lti.registry import load_registry
from reliexam.scripts.holds import Hold
from reliexam.scripts.web_work import SOURCE as WEB


@dataclass(frozen=True)
class ExamStatus:
    """What `status` found."""

    title: str
    handed_in: tuple[str, ...]
    missing: tuple[str, ...]
    """The groups with no answers and no hand mark."""
    sources: tuple[str, ...]
    """The files that count, and the web app if it was used."""
    pending: tuple[str, ...]
    """The groups with parts that wait to be marked by hand."""
    holds: tuple[Hold, ...]
    next_step: str
    appeals: tuple[str, ...] = ()
    """The groups whose appeals wait for a reply."""
    late: tuple[str, ...] = ()
    """The groups with late work that is neither taken nor refused."""
    pages: PageCounts = field(default_factory=PageCounts)
    lms: tuple[str, ...] = ()
    """What is amiss with the LMS that opens the exam: learners who match nobody, and grades that it lacks."""


def status(folder: str | PathLike[str]) -> ExamStatus:
    """It includes what is saved in the review sheet, and writes nothing."""
    keys = Keys.load(Path(folder))
    try:
        now = standing(keys)
    except BadSheet as error:
        now = standing(keys, error.hold())
    outcome = now.outcome
    files = [str(found_at(each.name, keys.folder)) for each in outcome.counted.files.counted if each.submissions]
    files += map(outcome.counted.piles.path, outcome.counted.piles.counted.values())
    is_served = any(each.source.startswith(WEB) for c in outcome.counted.choices.values() for each in c.ranked)
    lms = tuple(now.course.delivery(outcome).problems) if now.course else ()
    return ExamStatus(
        keys.exam.file.title,
        tuple(group for group, grade in outcome.groups.items() if grade.submitted),
        tuple(group for group, grade in outcome.groups.items() if not grade.submitted),
        (*files, *[WEB] * is_served),
        tuple(outcome.pending),
        outcome.holds,
        _next_step(keys.folder, now, is_lms_amiss=bool(lms)),
        tuple(dict.fromkeys(each.group for each in outcome.counted.open_appeals())),
        tuple(outcome.counted.late_work()),
        page_counts(outcome),
        lms,
    )


def _next_step(folder: Path, now: Standing, *, is_lms_amiss: bool) -> str:
    outcome, grade, sheet = now.outcome, f"reliexam grade {in_command(folder)}", folder / RESULTS / SHEET
    desk = f"reliexam mark {in_command(folder)}"
    if outcome.counted.late_work():
        return f"Take or refuse the late work: {desk}"
    if not outcome.holds and not any(each.submitted for each in outcome.students):
        is_on_paper = outcome.counted.keys.exam.file.sitting == "paper"
        return (
            f"Scan the papers, and run: {grade} SCANS"
            if is_on_paper
            else f"Collect the answers, and run: {grade} ANSWERS"
        )
    if any(hold.kind == "bad-cell" for hold in outcome.holds):
        return f"Correct the review sheet, and run: {grade}"
    if any(hold.kind in ("exam-file", "roster") for hold in outcome.holds):
        return f"Run reliexam build again as before, and then: {grade}"
    if any(hold.kind == "unread-scan" and "stopped" in hold.cause for hold in outcome.holds):
        return f"Read the rest of the pages: {grade}"
    if outcome.counted.pages.scripts and not outcome.counted.matching.everyone:
        return f"Give the class list: {grade} --roster FILE"
    if outcome.counted.piles.counted and (outcome.holds or outcome.pending):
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
        if not outcome.counted.open_appeals():
            return f"Nothing: the LMS has every grade. For the files of results, run: {grade}"
    if not now.was_graded or now.unreported:
        return f"Run: {grade}"
    if outcome.pending:
        return f"Type the pending marks in {sheet}, and run: {grade}. Or mark at the desk: {desk}"
    if outcome.counted.open_appeals():
        return f"Reply to the appeals: {desk}"
    lms = outcome.counted.keys.roster.source
    lms = lms if lms in ("canvas", "blackboard", "brightspace") else "moodle"
    return f"Upload the grades: reliexam export {in_command(folder)} --to {lms}-grades --out grades.csv"
