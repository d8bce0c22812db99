"""Commands that set an exam."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from reliexam.cli.app import BuiltFolder, Jobs, TrustOption, app, format_names, print_warnings
from reliexam.errors import InputError, counted, in_command


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write.")],
    example: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="final, midterm, first-weeks, systems-test, maintenance, safety, homework, fundamentals or own.",
        ),
    ] = "default",
) -> None:
    """Write an exam file and a roster to start from."""
    from reliexam.jobs.init import init

    exam, roster = init(folder, example=example)
    print(f"Edit {exam}, and put your class in {roster}. Then:")
    print(f"  reliexam build {in_command(exam)} --roster {in_command(roster)} --out {in_command(folder / 'out')}")


@app.command()
def preview(
    exam: Annotated[Path, typer.Argument(metavar="EXAM", help="The exam file.")],
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Show a paper beside its key in a browser, and redraw them on each save."""
    from reliexam.web.preview import ProofServer

    server = ProofServer(exam, port)
    print(f"Preview: {server.url}")
    print("It shows the keys, so keep the address to yourself. Press Ctrl-C to stop.", flush=True)
    server.run(open_browser=browser and sys.stdout.isatty())


@app.command()
def resit(
    exam: Annotated[Path, typer.Argument(metavar="EXAM", help="The exam file of the first sitting.")],
    new: Annotated[
        Path | None, typer.Argument(metavar="[NEW]", help="The copy. Default: resit.toml beside it.")
    ] = None,
) -> None:
    """Copy an exam file with a fresh seed, so that every paper gets new data."""
    from reliexam.jobs.resit import resit

    path, warnings = resit(exam, new)
    print_warnings(warnings)
    print(f"Wrote {path}. Edit its title and date, list who sits it in a roster, and build it into a new folder:")
    print(f"  reliexam build {in_command(path)} --roster ROSTER --out {in_command(path.with_name(f'{path.stem}-out'))}")


@app.command()
def build(
    exam: Annotated[Path, typer.Argument(metavar="EXAM", help="The exam file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for papers and keys.")],
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The class: CSV, xlsx or an LMS's export.")
    ] = None,
    variants: Annotated[int | None, typer.Option(metavar="N", help="No roster: build groups 1 to N.")] = None,
    grouping: Annotated[
        str, typer.Option(metavar="TEXT", help="If students are in several groups: how those that count begin.")
    ] = "",
    roster_column: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND=HEADER", help="The column for name, first, last, id, email or group. Repeatable."),
    ] = None,
    formats: Annotated[str, typer.Option("--format", help="pdf, html, both, or none for only the keys.")] = "pdf,html",
    jobs: Jobs = None,
    redraw: Annotated[bool, typer.Option("--redraw", help="Replace variants that were built before.")] = False,
    trust: TrustOption = None,
    spares: Annotated[int, typer.Option(metavar="N", help="For an exam on paper: N more, with boxes for a name.")] = 0,
    large_print: Annotated[
        list[str] | None, typer.Option(metavar="WHO", help="A student or group that needs large print. Repeatable.")
    ] = None,
) -> None:
    """Build a paper and a key for each group."""
    from reliexam.jobs.build import build
    from reliexam.papers.answer_sheets import is_filled_in

    names = format_names(formats)
    if odd := [each for each in roster_column or () if not each.partition("=")[2].strip()]:
        raise InputError(f"--roster-column: '{odd[0]}' should be KIND=HEADER, such as id=Candidate.")
    columns = {kind.strip().lower(): header for kind, _, header in (e.partition("=") for e in roster_column or ())}
    built = build(
        exam,
        out,
        roster=roster,
        variants=variants,
        grouping=grouping,
        roster_columns=columns,
        formats=names,
        redraw=redraw,
        trust=trust,
        jobs=jobs,
        progress=True,
        spares=spares,
        large_print=large_print or (),
    )
    print_warnings(built.warnings)
    print(f"Built {counted(len(built.groups), 'group')}: {len(built.drawn)} drawn, {len(built.rendered)} rendered.")
    if "pdf" in names and (out / "extra-sheet.pdf").exists():
        print(f"  To print:        {out / 'all-papers.pdf'}, and some copies of {out / 'extra-sheet.pdf'}")
        print(f"  Afterwards:      scan the papers in grey, and run: reliexam grade {in_command(out)} SCANS")
    elif names:
        merged = f" (or print {out / 'all-papers.pdf'})" if "pdf" in names else ""
        print(f"  To hand out:     {out / 'handouts'}{merged}")
        sheet = min(out.glob("class-answers*.xlsx"), key=is_filled_in)
        print(f"  For answers:     {sheet}, or each group's own sheet in handouts")
    if any(out.glob("large-print/*.pdf")):
        print(f"  In large print:  {out / 'large-print'}, for A3 or tabloid paper")
    print(f"  To keep secret:  {out / 'answer_keys'}")


@app.command()
def key(
    folder: BuiltFolder,
    who: Annotated[list[str], typer.Argument(metavar="WHO...", help="Groups, or students by name, ID or email.")],
    format: Annotated[str, typer.Option(help="pdf or html.")] = "pdf",
    trust: TrustOption = None,
) -> None:
    """Write a group's worked key."""
    from reliexam.jobs.worked_key import worked_key

    for each in who:
        print(f"Wrote {worked_key(folder, each, format=format.lower(), trust=trust)}.")
