"""sources.json: where the exam file and the roster were at the last build, and whether they have changed since."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from reliexam.answer_keys.earlier_builds import MARKING_SETTINGS, facts_ever_built, marking_facts
from reliexam.answer_keys.store import FOLDER, Keys
from reliexam.errors import InputError, listed
from reliexam.exam.file import read_exam_file
from reliexam.exam.plan import Exam
from reliexam.exam.roster import Roster, RosterOptions
from reliexam.exam.roster_reading import read_roster
from reliexam.files import found_at, read_bytes, read_versioned, write_atomic
from reliexam.messages import Noticed

FORMAT = 1
_MARKING = ("seed", *MARKING_SETTINGS, "tables")


@dataclass(frozen=True)
class Sources:
    exam: str = ""
    """The path from the built folder. Empty if it is not known, as after a build by release 1.0."""
    roster: str = ""
    options: RosterOptions = field(default_factory=RosterOptions)
    format: int = FORMAT
    full_paths: Mapping[str, str] = field(default_factory=dict)
    """The full path for each of the two, by which it is found after the folder has been moved."""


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
    """The changes that could alter a grade."""
    sources = read_sources(keys.folder)
    rosters = _existing(_places(sources, sources.roster, keys.folder))
    for is_roster, paths in ((False, _exam_files(sources, keys)), (True, rosters)):
        for path in paths:
            try:
                if is_roster:
                    roster = read_roster(path, lambda _: None, sources.options, keys.roster)
                    what, groups = _other_students(roster, keys)
                else:
                    what, groups = list(_other_marking(Exam.read(path), keys.exam)), list(keys.roster.groups)
            except InputError as error:
                what, groups = [f"it cannot be read: {str(error).splitlines()[0].rstrip('.')}"], []
            if what:
                yield UnbuiltChange(is_roster, path, listed(what), groups)


def unfound_sources(keys: Keys) -> Iterator[str]:
    sources = read_sources(keys.folder)
    exams, rosters = (_places(sources, name, keys.folder) for name in (sources.exam, sources.roster))
    if exams and not _exam_files(sources, keys):
        yield str(Noticed.EXAM_FILE_NOT_FOUND(path=str(exams[-1])))
    if rosters and not _existing(rosters):
        yield str(Noticed.ROSTER_NOT_FOUND(path=str(rosters[-1])))


def _places(sources: Sources, name: str, folder: Path) -> list[Path]:
    """Where a file is if it was moved together with the folder, and where it is if it was not."""
    if not name:
        return []
    near = found_at(name, folder)
    return [near, Path(sources.full_paths.get(name, near))]


def _existing(places: Sequence[Path]) -> list[Path]:
    return [path for path in places if os.path.isfile(path)][:1]  # noqa: PTH113 - it also takes a forbidden folder


def _exam_files(sources: Sources, keys: Keys) -> list[Path]:
    """The exam file, and any that may have taken its place: no other exam has its seed."""
    places, seed = _places(sources, sources.exam, keys.folder), keys.exam.file.seed
    if len(set(places)) > 1:  # The folder has moved, perhaps next to another exam's file of the same name.
        places.sort(key=lambda path: _seed_in(path) != seed)
    found = _existing(places)
    beside = {path.resolve(): path for place in found or places for path in sorted(place.parent.glob("*.toml"))}
    saved = max(map(_saved_at, found), default=0)
    later = (path for path in beside.values() if _saved_at(path) > saved and _seed_in(path) == seed)
    return [*found, *(path for path in later if not found or _was_never_built(path, keys))]


def _saved_at(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0


def _was_never_built(path: Path, keys: Keys) -> bool:
    """An old version that is kept beside the exam file is no correction."""
    try:
        file = Exam.read(path).file.model_copy(update={"plugins": keys.exam.file.plugins})
    except InputError:
        return False
    return bool(marking_facts(file).items() - facts_ever_built(keys.folder, keys.exam.file))


def _seed_in(path: Path) -> str:
    try:
        return read_exam_file(path).seed
    except InputError:
        return ""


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
