"""Commands that mark an exam, and export its keys and grades."""

import shutil
import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from reliexam.cli.app import BuiltFolder, Jobs, Json, TrustOption, app, format_names, print_json, print_warnings
from reliexam.errors import counted, in_command, listed

if TYPE_CHECKING:
    from reliexam.jobs.grade import Graded
    from reliexam.jobs.on_paper import PageCounts
    from reliexam.results.grades import Grade
    from reliexam.scripts.holds import ShownHold


@app.command()
def grade(
    folder: BuiltFolder,
    answers: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[ANSWERS]...", help="Files or folders of answers or scans. Default: as last time."),
    ] = None,
    add: Annotated[bool, typer.Option("--add", help="Also count the files that were read before.")] = False,
    as_json: Json = False,
    feedback: Annotated[str, typer.Option(metavar="FORMATS", help="pdf, html, both, or none.")] = "pdf,html",
    solutions: Annotated[bool, typer.Option("--solutions", help="Put the worked solutions in the feedback.")] = False,
    keep: Annotated[
        Literal["latest", "first"] | None,
        typer.Option(help="Which of a group's submissions counts. Default: as last time, or else the latest."),
    ] = None,
    withdraw: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="Forget the answers read from this file or folder.")
    ] = None,
    jobs: Jobs = None,
    trust: TrustOption = None,
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The class that sat papers which were built with --variants.")
    ] = None,
    accept: Annotated[
        bool | None,
        typer.Option(
            help="Count handwriting that reads as right without a person. Default: as last time, or else yes."
        ),
    ] = None,
) -> None:
    """Mark the answers, and write grades, feedback and a report."""
    from reliexam.jobs.grade import grade

    graded = grade(
        folder,
        answers or (),
        add=add,
        withdraw=withdraw or (),
        keep=keep,
        feedback=format_names(feedback),
        solutions=solutions,
        trust=trust,
        jobs=jobs,
        roster=roster,
        accept=accept,
        progress=True,
        ask=_ask_to_keep if sys.stdin and sys.stdin.isatty() and sys.stdout.isatty() and not as_json else None,
    )
    print_warnings(graded.warnings)
    if as_json:
        print_json(_as_json(graded))
    else:
        _summarise(graded)


def _ask_to_keep(costs: str) -> bool:
    print(costs)
    return typer.confirm("Keep those answers, and add the new ones to them?", default=True)


@app.command()
def mark(
    folder: BuiltFolder,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the desk in a browser.")] = True,
    trust: TrustOption = None,
) -> None:
    """Mark by hand in a browser: drawings, unreadable answers, slips, holds and appeals."""
    import signal
    import threading
    import webbrowser

    from reliexam.web.server import DeskServer

    server = DeskServer(folder, port, trust)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print_warnings(server.warnings())
    print(f"Desk: {server.url}", "That address holds your secret. Press Ctrl-C to stop.", sep="\n", flush=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
    server.run()


@app.command()
def status(folder: BuiltFolder, as_json: Json = False) -> None:
    """Show what is in, what is missing, the holds, and the next step."""
    from reliexam.jobs.status import status
    from reliexam.scripts.holds import hold_lines

    now = status(folder)
    if as_json:
        pages = {"missing": now.pages.missing, "doubled": now.pages.doubled, "unknown": now.pages.unknown}
        print_json(asdict(now) | {"holds": _holds_as_json(now.holds), "pages": pages})
        return
    print(now.title)
    sources = f", from {listed(now.sources, 5)}" if now.sources else ""
    print(f"  In:       {len(now.handed_in)} of {counted(len(now.handed_in + now.missing), 'group')}{sources}")
    print(f"  Missing:  {listed(now.missing, 50) or 'none'}")
    _print_pages(now.pages, 10)
    print(f"  Balance:  {now.balance}")
    for line in now.unchecked:
        print(f"  Warning:  {line}")
    print(f"  To mark:  {listed(now.pending) or 'none'}")
    for title, groups in (("Late:", now.late), ("Appeals:", now.appeals)):
        if groups:
            print(f"  {title:<10}{listed(groups)}")
    print(f"  Holds:    {len(now.holds) or 'none'}", *(f"    - {each}" for each in hold_lines(now.holds)), sep="\n")
    if now.lms:
        print("  LMS:", *(f"    - {each}" for each in now.lms), sep="\n")
    print(f"Next: {now.next_step}")


@app.command()
def merge(
    folder: BuiltFolder,
    copy: Annotated[Path, typer.Argument(metavar="COPY", help="A copy of that folder, or of its record.")],
) -> None:
    """Take in the answers and marks of a copy from another computer."""
    from reliexam.jobs.merge import merge
    from reliexam.scripts.holds import hold_lines

    joined = merge(folder, copy)
    print_warnings([f"Hold: {line}" for line in hold_lines(joined.holds)])
    counts = {
        "answer file": joined.files,
        "hand-in": joined.hand_ins,
        "upload": joined.uploads,
        "scanned page": joined.pages,
        "decision": joined.decisions,
    }
    taken = [counted(number, what) for what, number in counts.items() if number]
    print(f"Took in {', '.join(taken)}." if taken else f"{copy} has no new answers or marks.")
    print(f"Next: reliexam grade {in_command(folder)}")


@app.command()
def demo(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A new or empty folder. Default: reliexam-demo(-paper).")
    ] = None,
    jobs: Jobs = None,
    paper: Annotated[bool, typer.Option("--paper", help="Print, fill in, scan and grade, all simulated.")] = False,
) -> None:
    """Build and grade a sample exam for a made-up class."""
    from reliexam.jobs.demo import demo

    folder = folder or Path("reliexam-demo-paper" if paper else "reliexam-demo")
    graded = demo(folder, jobs=jobs, progress=True, paper=paper)
    print_warnings(graded.warnings)
    sample = min((graded.folder / "feedback").glob("*.pdf"), default=Path()).name
    print(f"Built and graded an exam for a made-up class of {len(graded.students)}. Open these:")
    for title, path in (
        ("The exam file", folder / "exam.toml"),
        ("One student's paper", folder / "handouts" / sample),
        ("Its key", folder / "answer_keys" / sample),
        ("Its worked key", min(folder.glob("answer_keys/worked/*.pdf"), default=folder / "answer_keys" / sample)),
        ("What the scanner gave", folder / "pile.pdf") if paper else ("What the class typed", folder / "answers.csv"),
        ("That student's feedback", graded.folder / "feedback" / sample),
        ("The class report", graded.folder / "report.html"),
        ("The grades", graded.folder / "grades.csv"),
        ("What needs a person", graded.folder / "review.xlsx"),
    ):
        print(f"  {title + ':':<26}{path}")
    is_off_path = Path(sys.argv[0]).stem == "reliexam" and not shutil.which("reliexam")  # As after `make demo`.
    command = in_command(Path(sys.argv[0])) if is_off_path else "reliexam"
    _print_pages(graded.pages, 26)
    on_paper = "Half the class is confirmed. The rest is left to you, with a torn page and a doubled one."
    print(on_paper if paper else "Some drawings are left to mark.", end=" ")
    print(f"To open the marking desk, run: {command} mark {in_command(folder)}")


def _summarise(graded: "Graded") -> None:
    submitted = sum(grade.submitted for grade in graded.groups.values())
    print(f"Graded {submitted} of {counted(len(graded.groups), 'group')}.")
    for change in graded.changes:
        print(f"  Changed: {change}")
    _print_pages(graded.pages, 11)
    waiting = (
        f"{graded.to_review} to mark or check; fill it in and grade again" if graded.to_review else "no marks wait"
    )
    print(f"  Grades:    {graded.folder / 'grades.csv'} (and .xlsx)")
    print(f"  Review:    {graded.folder / 'review.xlsx'} ({waiting})")
    if graded.to_review or graded.holds:
        print(f"  Desk:      reliexam mark {in_command(graded.folder.parent)}")
    if graded.holds:
        print(f"  Holds:     {len(graded.holds)}, which stop an export; see above, or that file's sheet Holds")
    print(f"  Report:    {graded.folder / 'report.html'}")
    if (graded.folder / "feedback").is_dir():
        print(f"  Feedback:  {graded.folder / 'feedback'}")


def _print_pages(pages: "PageCounts", width: int) -> None:
    counts = (pages.placed, pages.blank, len(pages.missing), len(pages.doubled), pages.unknown)
    if any(counts):
        print("  {:<{}}{} placed, {} blank, {} missing, {} doubled, {} unknown".format("Pages:", width, *counts))
        print(f"  {'Answers:':<{width}}{pages.accepted} accepted as read, {pages.unconfirmed} to confirm at the desk")


def _as_json(graded: "Graded") -> dict[str, Any]:
    groups = [
        {"group": group, **_totals(grade), "parts": {label: asdict(part) for label, part in grade.parts.items()}}
        for group, grade in graded.groups.items()
    ]
    students = [
        {field: getattr(each.student, field) for field in ("name", "id", "email", "group")} | _totals(each)
        for each in graded.students
    ]
    return {
        "groups": groups,
        "students": students,
        "to_review": graded.to_review,
        "changes": graded.changes,
        "warnings": graded.warnings,
        "holds": _holds_as_json(graded.holds),
    }


def _holds_as_json(holds: Iterable["ShownHold"]) -> list[dict[str, Any]]:
    return [{"kind": hold.kind, "groups": hold.groups, "message": hold.message} for hold in holds]


def _totals(grade: "Grade") -> dict[str, Any]:
    return {field: getattr(grade, field) for field in ("score", "out_of", "pending", "submitted", "adjustment")}


_FORMATS = (
    "Ready quizzes: moodle-backup. Questions: moodle, canvas, qti21, blackboard. "
    "A table: keys. Practice pages: selfcheck. "
    "Grades: canvas-grades, moodle-grades, blackboard-grades, brightspace-grades. "
    "Feedback for an assignment: moodle-feedback, canvas-feedback, brightspace-feedback."
)


@app.command()
def export(
    folder: BuiltFolder,
    to: Annotated[str, typer.Option(metavar="FORMAT", help=_FORMATS)],
    out: Annotated[Path, typer.Option(metavar="PATH", help="The file; for blackboard and selfcheck, a folder.")],
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Grades: the gradebook's item. Default: the exam's title.")
    ] = None,
    allow_pending: Annotated[
        bool, typer.Option("--allow-pending", help="Grades: export in spite of holds, with unmarked parts as 0.")
    ] = False,
    trust: TrustOption = None,
    opens: Annotated[
        str | None, typer.Option(metavar="TIME", help="Quizzes: when they open, as 2030-06-14T09:00.")
    ] = None,
    closes: Annotated[
        str | None, typer.Option(metavar="TIME", help="Quizzes: when they close and show solutions.")
    ] = None,
    attempts: Annotated[
        int | None, typer.Option(metavar="N", help="Quizzes: attempts for each student. Default: 1.")
    ] = None,
    random: Annotated[bool, typer.Option("--random", help="Quizzes: one for the class, with random variants.")] = False,
    worksheet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Feedback: Moodle's grading worksheet.")
    ] = None,
    submissions: Annotated[
        Path | None, typer.Option(metavar="ZIP", help="Feedback: the LMS's zip of submissions. Default: those graded.")
    ] = None,
    solutions: Annotated[bool, typer.Option("--solutions", help="Feedback: with the worked solutions.")] = False,
) -> None:
    """Write keys or grades for an LMS, or pages for practice."""
    from reliexam.jobs.export import export

    exported = export(
        folder,
        to.lower(),
        out,
        column=column,
        allow_pending=allow_pending,
        trust=trust,
        opens=opens,
        closes=closes,
        attempts=attempts,
        random=random,
        worksheet=worksheet,
        submissions=submissions,
        solutions=solutions,
    )
    count = len(exported.files)
    print(f"Wrote {' and '.join(map(str, exported.files))}." if count < 3 else f"Wrote {count} files in {out}.")
    if exported.notes:
        print("\nChanged, or not carried over:", *(f"  - {note}" for note in exported.notes), sep="\n")
    print("\nNext:", *(f"  {number}. {step}" for number, step in enumerate(exported.steps, 1)), sep="\n")
    print_warnings(exported.warnings)
