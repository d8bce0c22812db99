"""Taking over the three stores of release 1.0: submissions.json, hand-marks.json and web.sqlite.

Their two fingerprints of a paper become editions here, and are known nowhere else.
"""

import functools
import hashlib
import json
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import to_json

from reliexam.answer_keys.backups import MAX_BYTES, Backups
from reliexam.answer_keys.store import FOLDER, Keys
from reliexam.errors import InputError
from reliexam.exam.paper import problem_of
from reliexam.files import adapter, digest, file_digest, read_bytes, refuse_newer
from reliexam.record.entries import (
    OUTDATED,
    VOID,
    Decision,
    Extension,
    FileChoice,
    FileRead,
    HandIn,
    Keep,
    Members,
    Reported,
    Scope,
    SheetWritten,
    Sitting,
)
from reliexam.record.store import Record
from reliexam.record.submissions import Notice, Submission

T = TypeVar("T")
TAKEN = "rows taken in by release 1.0"
"""The note that has, for each edited row of a review sheet, the digests that the release knew it by."""
_MIGRATED = "migrated"
_GRADING, _WEB = f"{FOLDER}/grading", "web.sqlite"
_SUBMISSIONS, _MARKS = f"{_GRADING}/submissions.json", f"{_GRADING}/hand-marks.json"
_BACKUP = f"{FOLDER}/backups/release-1.0"


def has_old_stores(folder: Path) -> bool:
    return any((folder / name).exists() for name in (_GRADING, _WEB))


def take_over(record: Record, keys: Keys) -> None:
    """Add all that they hold to a new record. They are left as they are."""
    if not has_old_stores(keys.folder):
        return
    papers = _Papers(keys)
    received, review = _load(keys.folder, _SUBMISSIONS, _Received), _load(keys.folder, _MARKS, _Review)
    marks = review.marks if review else ()
    if own := dict.fromkeys((each.scope.group, each.scope.student) for each in marks if each.scope.student):
        record.add(Members(tuple(own)))  # It shows who has moved since their own mark was given.
    if (keys.folder / _WEB).exists():
        _take_web(record, papers)
    if received:
        _take_files(record, received, papers)
    if review:
        _take_marks(record, review, papers)
    if received:
        record.add(Reported(review.totals if review else {}))
    record.add(Members.of(keys.roster))
    record.set_note(_MIGRATED, _digests(keys.folder))


def put_away(record: Record) -> None:
    """Move them among the backups. After a kill, the next command goes on with it."""
    folder = record.folder
    if not has_old_stores(folder):
        return
    if others := _digests(folder).items() - (record.note(_MIGRATED) or {}).items():
        raise InputError(
            f"{folder / min(others)[0]} is from release 1.0, and has been written since {record.path} took its place. "
            f"Look whether it holds work that the record lacks, and then move it out of {folder}."
        )
    if record.is_scratch:
        return
    for name in (_GRADING, _WEB):
        copy = folder / _BACKUP / Path(name).name
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy = copy.with_name(f"{copy.name} {datetime.now(UTC):%Y%m%d%H%M%S%f}") if copy.exists() else copy
        with suppress(FileNotFoundError):
            (folder / name).rename(copy)


def _digests(folder: Path) -> dict[str, str]:
    digests = {name: file_digest(folder / name) for name in (_SUBMISSIONS, _MARKS, _WEB)}
    return {name: found for name, found in digests.items() if found}


class _Papers:
    """Finds the edition that an old fingerprint stands for, among today's keys and their backups."""

    def __init__(self, keys: Keys) -> None:
        self.keys = keys
        self.by_stamp = functools.cache(self._by_stamp)

    @functools.cached_property
    def _earlier(self) -> list[Keys]:
        return list(self.keys.earlier_papers())

    def builds(self, group: str, problem: str) -> Iterator[Keys]:
        """The builds in which the group had this problem, today's first."""
        if problem in self.keys.editions(group):
            yield self.keys
        yield from (each for each in self._earlier if problem in each.editions(group))

    def _find(self, group: str, problem: str, fits: Callable[[Keys], bool]) -> str:
        return next((each.editions(group)[problem] for each in self.builds(group, problem) if fits(each)), OUTDATED)

    def _by_stamp(self, group: str, problem: str, stamp: str) -> str:
        """An empty stamp, as format 1 has, fits today's paper."""
        return self._find(group, problem, lambda keys: set(stamp.split()) <= _stamp(keys, group, problem))

    def by_digest(self, group: str, problem: str, old: str) -> str:
        return self._find(group, problem, lambda keys: old in _paper_digests(keys, group, problem))


def _drawn(keys: Keys, group: str, problem: str) -> dict[str, Any]:
    not_drawn = keys.exam.problems[problem].not_drawn
    return {name: value for name, value in keys.variants[group][problem].given.items() if name not in not_drawn}


def _stamp(keys: Keys, group: str, problem: str) -> set[str]:
    """The web app's fingerprint: a word for each given."""
    plan = keys.exam.problems[problem]
    facts = _drawn(keys, group, problem) | {name: [link.problem, link.part] for name, link in plan.links.items()}
    texts = (json.dumps((problem, plan.entry.type, *fact), sort_keys=True) for fact in [(), *facts.items()])
    words = {hashlib.sha256(text.encode()).hexdigest()[:10] for text in texts}
    return words.union(*(_stamp(keys, group, link.problem) for link in plan.links.values()))


def _paper_digests(keys: Keys, group: str, problem: str) -> tuple[str, str]:
    """The fingerprint of files and hand marks, in its later and its earlier form."""
    values = [value for _, value in sorted(_drawn(keys, group, problem).items())]
    return hashlib.sha256(to_json(values)).hexdigest()[:16], keys.variants[group][problem].data


def _take_web(record: Record, papers: _Papers) -> None:
    path = record.folder / _WEB
    try:
        with closing(sqlite3.connect(path, timeout=2, isolation_level=None)) as db:
            version = db.execute("PRAGMA user_version").fetchone()[0]
            refuse_newer(path, version, 2)
            if not record.is_scratch:
                db.execute("PRAGMA journal_mode = DELETE")  # It makes one file of it, and fails while a server runs.
            tables = ("settings", "extensions", "drafts", "submissions")
            rows = [db.execute(f"SELECT * FROM {name} ORDER BY rowid").fetchall() if version else [] for name in tables]
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"{path} cannot be used: {error}. Stop any server that has it open; if it is damaged, restore it from "
            "your backup."
        ) from error
    settings, extensions, drafts, submissions = rows
    for name, value in settings:
        if name == "mode":
            record.add(Sitting(value))
        else:
            record.set_note(name, value)
    for group, until in extensions:
        record.add(Extension(group, datetime.fromisoformat(until)))
    for group, sheet, part, text, time, *stamp in drafts:
        record.put_draft(group, sheet, part, text, time, papers.by_stamp(group, problem_of(part), "".join(stamp)))
    for _, group, mode, time, stored, *stamped in submissions:
        answers, stamps = json.loads(stored), json.loads("".join(stamped) or "{}")
        editions = {each: papers.by_stamp(group, each, stamps.get(each, "")) for each in map(problem_of, answers)}
        record.add(HandIn(group, mode, answers, editions, time=datetime.fromisoformat(time)))


@dataclass(frozen=True)
class _ReadFile:
    digest: str
    labels: dict[str, str]
    submissions: tuple[Submission, ...]
    notices: tuple[Notice, ...]
    papers: dict[str, dict[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Received:
    files: dict[str, _ReadFile] = field(default_factory=dict)
    keep: Keep = "latest"
    aside: tuple[str, ...] = ()


def _take_files(record: Record, received: _Received, papers: _Papers) -> None:
    start, runs = record.last_id + 1, _runs(record.folder, received)

    def converted(file: _ReadFile, each: Submission, arrival: int) -> Submission:
        then = file.papers.get(each.group)
        editions = [papers.by_digest(each.group, *paper) for paper in then.items()] if then else []
        editions = editions or list(papers.keys.editions(each.group).values())
        return replace(each, editions=tuple(editions), arrival=arrival, key=digest(each.source, each.answers))

    for name, file in received.files.items():
        submissions = tuple(converted(file, each, start + runs[name]) for each in file.submissions)
        # The release kept no row whose group it could not find, and only its notice tells of it.
        notices = (replace(n, risk="maybe answers") if _tells_of_lost_work(n) else n for n in file.notices)
        record.add(FileRead(name, file.digest, file.labels, submissions, tuple(notices)))
    record.add(FileChoice(tuple(name for name in received.files if name not in received.aside), (), received.keep))


def _tells_of_lost_work(notice: Notice) -> bool:
    """Release 1.0 stored only the sentence. Its wording can no longer change."""
    starts = ("Not used: the file", "Not used: the group", "Not used: the ID", "Not used: no")
    return str(notice.message).startswith(starts)


def _runs(folder: Path, received: _Received) -> dict[str, int]:
    """For each file, how many runs brought others before it. The backups have every version of the store."""
    first: dict[tuple[str, str], int] = {}
    for number, path in enumerate(reversed(_backups(folder, _SUBMISSIONS).newest_first())):
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            for name, file in json.loads(read_bytes(path, MAX_BYTES))["content"]["files"].items():
                first.setdefault((name, file["digest"]), number)
    found = {
        name: first.get((name, file.digest), len(first) + n) for n, (name, file) in enumerate(received.files.items())
    }
    ranks = {number: rank for rank, number in enumerate(sorted(set(found.values())))}
    return {name: ranks[number] for name, number in found.items()}


@dataclass(frozen=True)
class _HandMark:
    scope: Scope
    credit: float | None = None
    void: bool = False
    comment: str = ""
    answer: str = ""


@dataclass(frozen=True)
class _Review:
    marks: tuple[_HandMark, ...] = ()
    labels: dict[str, str] = field(default_factory=dict)
    taken: dict[str, dict[str, str]] = field(default_factory=dict)
    totals: dict[str, str] = field(default_factory=dict)


def _take_marks(record: Record, review: _Review, papers: _Papers) -> None:
    texts = _all_texts(record) if review.marks else {}
    time = datetime.fromtimestamp((record.folder / _MARKS).stat().st_mtime, UTC)
    for mark in review.marks:
        decision = Decision(mark.scope, "comment", mark.comment, "", "hand-marks.json", time=time)
        if mark.void or mark.credit is not None:
            about = _answer_digest(mark, texts.get(mark.scope[:2], ()), papers) if mark.answer else ""
            record.add(
                replace(decision, field="score", value=VOID if mark.credit is None else mark.credit, about=about)
            )
        if mark.comment:
            record.add(decision)
    record.add(SheetWritten(review.labels))
    record.set_note(TAKEN, sorted({" ".join(row) for rows in review.taken.values() for row in rows.items()}))


def _all_texts(record: Record) -> Mapping[tuple[str, ...], Sequence[str]]:
    texts: dict[tuple[str, ...], list[str]] = defaultdict(list)
    submissions = (each for reading in record.entries(FileRead) for each in reading.submissions)
    handed_in: list[Submission | HandIn] = [*submissions, *record.entries(HandIn)]
    for each in handed_in:
        for part, text in each.answers.items():
            texts[part, each.group].append(text.strip())
    for part, group, text in record.run("SELECT part, group_name, text FROM drafts"):
        texts[part, group].append(text.strip())
    return dict(texts)


def _answer_digest(mark: _HandMark, texts: Sequence[str], papers: _Papers) -> str:
    """The old digest stays if its answer is gone. It then fits no answer, and the mark is looked at again."""
    group, problem = mark.scope.group, problem_of(mark.scope.part)

    for keys in papers.builds(group, problem):
        for text in {"", *texts}:
            if any(digest(text, paper) == mark.answer for paper in _paper_digests(keys, group, problem)):
                return digest(text, keys.editions(group)[problem])
    return mark.answer


def _load(folder: Path, name: str, content: type[T]) -> T | None:
    path, newest = folder / name, _backups(folder, name).newest()
    if not path.exists() and not newest:
        return None
    try:
        fields = json.loads(read_bytes(path, MAX_BYTES) if path.exists() else b"")
        refuse_newer(path, fields["format"], 1)
        return adapter(content).validate_python(fields["content"])
    except (ValidationError, ValueError, KeyError, TypeError, RecursionError):
        remedy = f"Copy {newest} over it" if newest else "Restore it from your own backup"
        cause = "is damaged" if path.exists() else "is missing"
        raise InputError(f"{path} {cause}. Nothing was changed. {remedy}, and run the command again.") from None


def _backups(folder: Path, name: str) -> Backups:
    return Backups(folder / _GRADING / "backups", "", f"-{Path(name).name}")
