"""Reading files of answers, and choosing among them, without a built exam."""

from dataclasses import replace
from types import SimpleNamespace

from reliexam.intake.bundles import files_in
from reliexam.intake.owners import FileContents
from reliexam.intake.reading import FileReader
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.resubmissions import Resubmissions
from reliexam.scripts.seating import Seat
from tests.support import by_label


def read_submissions(paths, roster, parts):
    """The answers come by label."""
    reader, seen, labels = FileReader(roster, parts), set(), {name: label for label, name in parts.items()}
    found = FileContents.joined(
        reader.read(file, file.relative_to(path).parts[:-1]) for path in paths for file in files_in(path, seen)
    )
    return replace(found, submissions=tuple(by_label(each, labels) for each in found.submissions))


def choose(submissions, roster, keep="latest"):
    entries = SimpleNamespace(files=SimpleNamespace(choice=SimpleNamespace(keep=keep)))
    seating = SimpleNamespace(roster=roster, entries=entries, decisions=Decisions([], roster))
    paper = SimpleNamespace(labels={label: label for each in submissions for label in each.answers})
    notices, chosen = [], {}
    for group in roster.groups:
        theirs = [each for each in submissions if each.group == group]
        counted, remarks = Resubmissions(seating, Seat(group, group, paper, group), theirs, []).combined()
        notices += remarks
        if counted:
            chosen[group] = counted
    return chosen, notices
