"""Commands about problem types, and the audit of them."""

import dataclasses
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from reliexam.cli.app import Jobs, Json, Plugins, TypeName, app, print_json, print_warnings
from reliexam.cli.listing import print_types
from reliexam.errors import in_command
from reliexam.jobs.list_types import list_types
from reliexam.problems import OTHER_TOPIC, TOPIC_OF


@app.command("list")
def list_(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORDS]", help="Such as availability, or Kaplan.")
    ] = None,
    json: Json = False,
    plugins: Plugins = None,
) -> None:
    """List the problem types by topic, or those that mention some words."""
    search = " ".join(words or ())
    if json:
        types = list_types(plugins=plugins or (), search=search).items()
        print_json(
            {"types": [{"type": n, "summary": line, "topic": TOPIC_OF.get(n, OTHER_TOPIC)} for n, line in types]}
        )
    else:
        print_types(plugins or (), search)


@app.command()
def show(problem_type: TypeName, json: Json = False, plugins: Plugins = None) -> None:
    """Show a type's givens, parts, conventions and known mistakes."""
    from reliexam.jobs.describe import describe
    from reliexam.templates import environment

    info = describe(problem_type, plugins=plugins or ())
    if json:
        print_json(dataclasses.asdict(info))
        return
    width = max(40, min(100, shutil.get_terminal_size().columns))
    print(environment().get_template("cli/show.txt.j2").render(info=info, width=width), end="")


@app.command()
def solve(
    problem_type: TypeName,
    givens: Annotated[Path | None, typer.Argument(metavar="[GIVENS.toml]", help="Givens to pin.")] = None,
    seed: Annotated[
        str, typer.Option(help="Another seed draws other values for the givens that are not pinned.")
    ] = "solve",
    json: Json = False,
    plugins: Plugins = None,
) -> None:
    """Print a problem with its worked solution."""
    from reliexam.jobs.solve import solve

    solved = solve(problem_type, givens, seed=seed, plugins=plugins or ())
    if json:
        print_json({"given": solved.given, "answers": solved.answers})
    else:
        print(solved.text)
        print_warnings(solved.warnings)


@app.command("new-problem")
def new_problem(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The new type's name, such as spare-parts.")],
    folder: Annotated[Path, typer.Option("--dir", metavar="DIR", help="Your plugin folder.")] = Path("my_problems"),
    toml: Annotated[bool, typer.Option("--toml", help="One TOML file, with no Python.")] = False,
) -> None:
    """Write a small working problem type to edit."""
    from reliexam.jobs.new_problem import new_problem, new_toml_problem

    paths = [new_toml_problem(name, folder)] if toml else new_problem(name, folder)
    print(f"Wrote {' and '.join(map(str, paths))}. Try it:")
    print(f"  reliexam solve {name} --plugins {in_command(folder)}")
    print(f"  reliexam audit {name} --plugins {in_command(folder)}")
    print(f'To use it, put plugins = ["{folder.as_posix()}"] at the top of an exam file, relative to that file.')


_COLUMNS = (
    "variants",
    "errors",
    "honest_rejected",
    "mistakes_accepted",
    "duplicates",
    "redraw_rate",
    "copy_score",
    "miscopies_missed",
    "guesses_awarded",
)


@app.command()
def audit(
    subject: Annotated[str | None, typer.Argument(metavar="[TYPE | EXAM]", help="Default: every type.")] = None,
    variants: Annotated[int, typer.Option(metavar="N", help="How many to draw of each.")] = 100,
    seed: Annotated[str, typer.Option(help="For types; an exam has its own.")] = "audit",
    report: Annotated[Path, typer.Option(metavar="FILE", help="The HTML report to write.")] = Path("audit.html"),
    json: Json = False,
    jobs: Jobs = None,
    plugins: Plugins = None,
) -> None:
    """Put simulated students through the grader, to show that variants are fair."""
    from reliexam.jobs.audit import audit

    audited = audit(
        subject, variants=variants, seed=seed, plugins=plugins or (), report=report, jobs=jobs, progress=True
    )
    if json:
        print_json({"types": audited.types})
    else:
        width = max(len(figures["id"]) for figures in audited.types)
        print(" " * width, *(name.replace("_", " ") for name in _COLUMNS), sep="  ")
        for figures in audited.types:
            cells = (f"{figures[n]:{len(n)}{'.1%' if isinstance(figures[n], float) else 'd'}}" for n in _COLUMNS)
            print(f"{figures['id']:{width}}", *cells, sep="  ")
    for figures in audited.types:
        for failure in figures["failures"]:
            print(f"failed: {figures['id']}: {failure}", file=sys.stderr)
    print(f"The audit {'passed' if audited.passed else 'failed'}. The report is {report}.", file=sys.stderr)
    raise typer.Exit(0 if audited.passed else 1)
