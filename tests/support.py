"""Shared by the tests: the test data, and short ways to pose and mark a problem."""

import os
import re
import shlex
import subprocess
import sys
import textwrap
import tomllib
from dataclasses import replace
from pathlib import Path

from reliexam.exam.drawing import draw_group
from reliexam.exam.file import ExamFile
from reliexam.exam.paper import Paper
from reliexam.exam.plan import Exam
from reliexam.grader.marking import mark_typed
from reliexam.record.opening import open_record
from reliexam.record.submissions import Submission
from reliexam.results.marks import mark_class
from reliexam.scripts.collecting import collect_scripts
from reliexam.scripts.replay import read_entries
from reliexam.scripts.seating import seat_class
from tests.warm import CAN_FORK, run_forked

ROOT = Path(__file__).parent.parent
FENCE = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
DATA = Path(__file__).parent / "data"
EXAMPLES = tomllib.loads((DATA / "worked-examples.toml").read_text(encoding="utf-8"))["example"]
WIDER = tomllib.loads((DATA / "wider-examples.toml").read_text(encoding="utf-8"))["example"]
VARIANTS = int(os.environ.get("RELIEXAM_VARIANTS", "12"))
"""How many variants of each type the shared checks draw. `make check-types` sets 1,000."""


def exam_of(*problems, folder=Path(), **settings):
    """An exam from [[problem]] tables, given as dicts."""
    file = ExamFile.model_validate({"title": "Test", "seed": "test", "problem": list(problems)} | settings)
    return Exam(file, folder, "exam.toml")


def paper_of(exam, group="1"):
    return Paper.whole(group, exam, draw_group(exam, (), {}, (group, {})))


def posed(exam, group="1"):
    """The group's problems, by way of their stored form."""
    return list(paper_of(exam, group).posed())


def marks(exam, answers, group="1"):
    """Marks by part name, for answers that are typed by part name."""
    labels = {part.name: part.label for part in exam.parts} | {part.full_name: part.label for part in exam.parts}
    marked = mark_typed(exam, posed(exam, group), {labels[name]: text for name, text in answers.items()})
    return {name: marked[label] for name, label in labels.items()}


def run(*arguments, cwd=None, env=None, stdin=None):
    """Run the command line in a process of its own. With `env` or `stdin`, Python is started afresh for it."""
    if CAN_FORK and env is None and stdin is None:
        return run_forked(list(map(str, arguments)), cwd)
    return subprocess.run(
        [sys.executable, "-m", "reliexam", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        env=os.environ | (env or {}),
        input=stdin,
        check=False,
    )


def follow(page, folder):
    """Write each block that names a file, run each reliexam command, and return what the commands printed."""
    printed = []
    for language, file, body in FENCE.findall((ROOT / page).read_text(encoding="utf-8")):
        if file:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_text(body, encoding="utf-8")
        for line in body.splitlines() if language == "sh" else ():
            if line.startswith("reliexam "):
                result = run(*shlex.split(line, comments=True)[1:], cwd=folder)
                assert result.returncode == 0, (line, result.stderr)
                printed.append(result.stdout)
    return printed


def plugin(folder, members, template=None):
    """Write the type `mine`, whose class holds these members, into a plugin folder, and return that folder."""
    folder = folder / "plugins"
    folder.mkdir(exist_ok=True)
    head = 'import math\nfrom reliexam.authoring import *\n\n\nclass Mine(Problem):\n    """Mine."""\n'
    body = textwrap.indent(textwrap.dedent(members), "    ")
    (folder / "mine.py").write_text(head + body, encoding="utf-8")
    if template is None:
        parts = re.findall(r"@part\(.*\n\s*def (\w+)", members)
        blocks = ["statement", *parts, *(f"{name}_solution" for name in parts)]
        template = "".join(f"{{% block {name} %}}Text.{{% endblock %}}\n" for name in blocks)
    (folder / "mine.md.j2").write_text(template, encoding="utf-8")
    return folder


def exam_file(folder, problems='[[problem]]\ntype = "burn-in"\n', top='seed = "a secret seed"'):
    """Write exam.toml, and return its path."""
    path = folder / "exam.toml"
    path.write_text(f'title = "Test"\n{top}\n{textwrap.dedent(problems)}', encoding="utf-8")
    return path


def by_label(submission, labels):
    """With its parts called 1a and so on, which makes a test shorter. `labels` is by full name."""
    answers = {labels[part]: text for part, text in submission.answers.items() if part in labels}
    return replace(submission, answers=answers, flagged={labels[p]: doubt for p, doubt in submission.flagged.items()})


def marked_class(keys, answers):
    """`answers` has each group's texts, by label."""
    with open_record(keys, scratch=True) as record:
        seating = seat_class(read_entries(record, keys))
    names = keys.exam.names
    typed = [
        Submission(group, {names[label]: each[label] for label in each}, "test") for group, each in answers.items()
    ]
    return mark_class(collect_scripts(replace(seating, submissions=typed)))
