"""What a folder's earlier builds said of marking, and whether a later one has undone a correction."""

import itertools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from reliexam.answer_keys.store import exam_in, key_backups
from reliexam.exam.file import ExamFile, ProblemEntry
from reliexam.exam.paper import problem_of
from reliexam.files import digest

MARKING_SETTINGS = ("decimal", "follow_through", "slip_credit")
_OF_A_KEY = {"answer", "kind", "unit", "tolerance", "let", "mistakes", "figures"}


def earlier_files(folder: Path, seed: str) -> list[ExamFile]:
    """The exam of each build with this seed, oldest first."""
    files = map(exam_in, reversed(key_backups(folder).newest_first()))
    return [each for each in files if each and each.seed == seed]


def _builds_up_to(folder: Path, last: ExamFile) -> list[ExamFile]:
    return [*earlier_files(folder, last.seed), last]


def parts_ever_asked(folder: Path, last: ExamFile) -> set[str]:
    """The full names. A part that comes back is known, and so cannot be another one under a new name."""
    files = _builds_up_to(folder, last)
    return {file.full_name(entry.id, part) for file in files for entry in file.problem for part in entry.parts or ()}


def marking_facts(file: ExamFile) -> dict[str, str]:
    """A digest of each thing that can change a mark, under what a person would call it."""
    facts: dict[str, object] = {name: getattr(file, name) for name in MARKING_SETTINGS}
    facts["the code of the plugins"] = file.plugins
    for entry in file.problem:
        facts |= _problem_facts(file, entry)
    # A default of 0 comes back from the stored keys as 0.0.
    plain = json.loads(json.dumps(facts, sort_keys=True, default=str), parse_int=float)
    return {name: digest(plain[name]) for name in facts}


def facts_ever_built(folder: Path, last: ExamFile) -> set[tuple[str, str]]:
    return {fact for each in _builds_up_to(folder, last) for fact in marking_facts(each).items()}


def key_facts(facts: Mapping[str, str], part: str) -> dict[str, str]:
    """Those of the `marking_facts` that make up the key of the part with this full name."""
    names = (_key_of(part), _key_of(f"problem '{problem_of(part)}'"))
    return {name: facts[name] for name in names if name in facts}


def _key_of(what: str) -> str:
    return f"the key of {what}"


def _problem_facts(file: ExamFile, entry: ProblemEntry) -> Iterator[tuple[str, object]]:
    weights = {file.full_name(entry.id, part): weight for part, weight in entry.weights.items()}
    yield f"the choice of parts and points in problem '{entry.id}'", (entry.points, entry.working, weights)
    of_question = [entry.given.get(name) for name in ("key", "answer_unit")]
    yield _key_of(f"problem '{entry.id}'"), (entry.let, entry.credit, of_question)
    for name in entry.parts or ():
        written = entry.parts_by_name.get(name)
        key = written.model_dump(include=_OF_A_KEY) if written else None
        yield _key_of(file.full_name(entry.id, name)), (key, entry.tolerance.get(name))


@dataclass(frozen=True)
class Undone:
    what: str
    versions: Sequence[str]
    """The digests that it has had, one after another."""

    @property
    def key(self) -> str:
        return digest("undone", self.what, self.versions)


def undone_corrections(folder: Path, file: ExamFile, is_meant: Callable[[str], object]) -> Iterator[Undone]:
    """All that has gone back to an earlier version, as it does when an old copy of the exam file comes back.

    `is_meant` says, given its key, whether a person has accepted that. Undoing one that nobody accepted is no doubt.
    """
    history = [marking_facts(each) for each in _builds_up_to(folder, file)]
    for what, now in history[-1].items():
        versions = [version for version, _ in itertools.groupby(each[what] for each in history if what in each)]
        meant = versions[0]
        for place, version in enumerate(versions):
            if version not in versions[:place] or is_meant(Undone(what, versions[: place + 1]).key):
                meant = version
        if now != meant:
            yield Undone(what, versions)
