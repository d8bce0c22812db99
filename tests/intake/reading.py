"""Reading files of answers, and choosing among them, without a built exam."""

from reliexam.intake.bundles import files_in
from reliexam.intake.found import FileContents
from reliexam.intake.reading import FileReader
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.resubmissions import Resubmissions


def read_submissions(paths, roster, parts):
    reader, seen = FileReader(roster, parts), set()
    return FileContents.joined(
        reader.read(file, file.relative_to(path).parts[:-1]) for path in paths for file in files_in(path, seen)
    )


def choose(submissions, roster, keep="latest"):
    notices, chosen = [], {}
    for group in roster.groups:
        theirs = [each for each in submissions if each.group == group]
        if counted := Resubmissions(group, theirs, roster, keep, Decisions([], roster)).combined(notices):
            chosen[group] = counted
    return chosen, notices
