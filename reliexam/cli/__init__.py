"""The `reliexam` command. Each command is thin, and imports its job only when it runs."""

import importlib
import io
import sys

from reliexam.cli.listing import print_types
from reliexam.errors import InputError


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a pipe in a code page that lacks λ.
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        if sys.argv[1:] == ["list"]:
            print_types()  # Starting typer would take several times as long as the listing does.
        else:
            _run_command()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"error: {error.filename or 'a file'}: {error.strerror or error}.", file=sys.stderr)
        sys.exit(2)


def _run_command() -> None:
    from reliexam.cli.app import app
    from reliexam.workers import tune_process

    # Importing a module registers its commands, and help lists them in this order.
    for module in ("building", "grading", "problems", "students"):
        importlib.import_module(f"reliexam.cli.{module}")
    if sys.argv[1:] in ([], ["-h"], ["--help"]):  # It shows no command's options, and setting them up is slow.
        for each in app.registered_commands:
            assert each.callback
            each.name = each.name or each.callback.__name__.replace("_", "-")
            each.help, each.callback = each.help or each.callback.__doc__, lambda: None
    tune_process()
    app(prog_name="reliexam")
