"""sources.json: where the exam file and the roster were at the last build, and whether they have changed since."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from reliexam.answer_keys.store import FOLDER, Keys
from reliexam.errors import InputError, listed
from reliexam.exam.plan import Exam
from reliexam.exam.roster import Roster, RosterOptions
from reliexam.exam.roster_reading import read_roster
from reliexam.files import found_at, read_bytes, read_versioned, write_atomic

FORMAT = 1
_MARKING = ("seed", "decimal", "follow_through", "slip_credit", "tables")


@dataclass(frozen=True)
class Sources:
    exam: str = ""
    """The path from the built folder. Empty if it is not known, as after a build by release 1.0."""
    roster: str = ""
    options: RosterOptions = field(default_factory=RosterOptions)
    format: int = FORMAT


def write_sources(folder: Path, sources: Sources) -> None:
    write_atomic(_path(folder), json.dumps(asdict(sources)))


def read_sources(folder: Path) -> Sources:
    if not (path := _path(folder)).exists():
        return Sources()
    return read_versioned(path, Sources, FORMAT, "Delete it, and build again.")


def _path(folder: Path) -> Path:
    return folder / FOLDER / "sources.json"


@dataclass(frozen=True)
class UnbuiltChange:
    is_roster: bool
    path: Path
    what: str
    groups: Sequence[str] = ()


def unbuilt_changes(keys: Keys) -> Iterator[UnbuiltChange]:
    """The changes that could alter a grade. A file that is gone has not changed."""
    sources = read_sources(keys.folder)
    for is_roster, name in ((False, sources.exam), (True, sources.roster)):
        if not name or not (path := found_at(name, keys.folder)).is_file():
            continue
        try:
            if is_roster:
                what, groups = _other_students(read_roster(path, lambda _: None, sources.options, keys.roster), keys)
            else:
                what, groups = list(_other_marking(Exam.read(path), keys.exam)), list(keys.roster.groups)
        except InputError as error:
            what, groups = [f"it cannot be read: {str(error).splitlines()[0].rstrip('.')}"], []
        if what:
            yield UnbuiltChange(is_roster, path, listed(what), groups)


def _other_students(roster: Roster, keys: Keys) -> tuple[list[str], list[str]]:
    now, then = ({(each.name, each.group, each.id, each.email) for each in r.students} for r in (roster, keys.roster))
    differing = sorted(now ^ then)
    return list(dict.fromkeys(each[0] for each in differing)), list(dict.fromkeys(each[1] for each in differing))


def _other_marking(now: Exam, then: Exam) -> Iterator[str]:
    yield from (name for name in _MARKING if getattr(now.file, name) != getattr(then.file, name))
    new, old = (
        {e.id: json.loads(e.model_dump_json(exclude={"title"})) for e in exam.file.problem} for exam in (now, then)
    )
    yield from (f"problem '{name}'" for name in {**new, **old} if new.get(name) != old.get(name))
    if list(new) != list(old) and new.keys() == old.keys():
        yield "the order of the problems"
    if _code(now) != _code(then):
        yield "the plugins"


def _code(exam: Exam) -> list[object]:
    saved = (plan.recipe.definition for plan in exam.problems.values() if plan.recipe and plan.home)
    return [*saved, *(read_bytes(path) for folder in exam.plugins for path in sorted(folder.glob("[!.]*.py")))]
