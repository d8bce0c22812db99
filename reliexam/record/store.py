"""record.sqlite. It has a rollback journal, so that between commands it is one whole file that can be synchronised."""

import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import ValidationError

from reliexam.answer_keys.backups import Backups
from reliexam.answer_keys.store import FOLDER
from reliexam.errors import InputError
from reliexam.files import adapter, refuse_newer
from reliexam.record.entries import KINDS_BY_TAG, Entry

E = TypeVar("E", bound=Entry)
FORMAT = 2
"""Format 2 stores messages as kinds. The entries of format 1 have sentences, and are read as they are."""

_SCHEMA = (
    "CREATE TABLE entries (id INTEGER PRIMARY KEY, time TEXT NOT NULL, kind TEXT NOT NULL, group_name TEXT,"
    " content TEXT NOT NULL)",
    "CREATE INDEX entries_by_kind ON entries (kind, group_name)",
    *(
        f"CREATE TRIGGER no_{change} BEFORE {change} ON entries BEGIN SELECT RAISE(ABORT, 'entries stay'); END"
        for change in ("update", "delete")
    ),
    # Drafts and notes are neither handed in nor decided, so each takes the place of its earlier self.
    "CREATE TABLE drafts (group_name TEXT, sheet TEXT, part TEXT, text TEXT NOT NULL, time TEXT NOT NULL,"
    " edition TEXT NOT NULL, PRIMARY KEY (group_name, sheet, part, edition))",
    "CREATE TABLE notes (name TEXT PRIMARY KEY, content TEXT NOT NULL)",
)


def record_path(folder: Path) -> Path:
    return folder / FOLDER / "record.sqlite"


def record_backups(folder: Path) -> Backups:
    return Backups(folder / FOLDER / "backups", "record-", ".sqlite", is_dated=True)


class Record:
    """Safe to share between threads. A change is on disk when its method, or the `transaction` around it, ends.

    A `scratch` record is a copy in memory, for finding out what would follow from a change without making it.
    It may be made from another `source` than the folder's own record.
    """

    def __init__(self, folder: Path, *, scratch: bool = False, source: Path | None = None) -> None:
        self.folder, self.path, self.is_scratch = folder, source or record_path(folder), scratch
        self._lock = threading.RLock()
        if not self.path.exists() and record_backups(folder).newest():
            raise self._unusable("it is missing")
        with self._naming_the_file():
            self._db = _connect(":memory:" if scratch else self.path)
        try:
            if scratch and self.path.exists():
                with self._naming_the_file(), closing(_connect(self.path)) as stored:
                    stored.backup(self._db)
            self.run("PRAGMA synchronous = EXTRA")  # A commit is the journal's removal, which must reach the disk too.
            self.run("PRAGMA fullfsync = ON")  # Without it, macOS leaves the data in the drive's cache.
            if not self.format and record_backups(folder).newest():
                raise self._unusable("it is empty")
        except InputError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._db.close()

    @property
    def format(self) -> int:
        """It is 0 for a record that has yet to be created."""
        version: int = self.run("PRAGMA user_version")[0][0]
        refuse_newer(self.path, version, FORMAT)
        return version

    def create(self) -> None:
        for statement in _SCHEMA:
            self.run(statement)

    def upgrade(self) -> None:
        """From now on, an earlier release refuses the record, and does not take its new entries for damage."""
        self.run(f"PRAGMA user_version = {FORMAT}")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Everything in it is stored, or nothing is. No other thread or process writes in between."""
        with self._lock:
            if self._db.in_transaction:
                yield
                return
            self.run("BEGIN IMMEDIATE")
            try:
                yield
                self.run("COMMIT")
            finally:
                self._db.rollback()

    def add(self, entry: E) -> E:
        content = adapter(type(entry)).dump_python(entry, mode="json", exclude={"id", "time"})
        row = (entry.time.isoformat(), entry.tag, getattr(entry, "group", None), json.dumps(content))
        with self.transaction():
            self.run("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?)", *row)
            return replace(entry, id=self.last_id)

    def add_if_new(self, entry: Entry) -> None:
        if entry != self.latest(type(entry)):
            self.add(entry)

    @property
    def last_id(self) -> int:
        return int(self.run("SELECT coalesce(max(id), 0) FROM entries")[0][0])

    def entries(self, kind: type[E], group: str | None = None) -> list[E]:
        """The oldest entry comes first."""
        if group is None:
            return self._select(kind, "ORDER BY id")
        return self._select(kind, "AND group_name = ? ORDER BY id", group)

    def all_entries(self) -> list[Entry]:
        return sorted((each for kind in KINDS_BY_TAG.values() for each in self.entries(kind)), key=lambda e: e.id)

    def entry(self, kind: type[E], number: int) -> E | None:
        return next(iter(self._select(kind, "AND id = ?", min(abs(number), 2**62))), None)

    def since(self, kind: type[E], number: int) -> list[E]:
        return self._select(kind, "AND id > ? ORDER BY id", number)

    def kinds_since(self, number: int) -> set[str]:
        return {kind for (kind,) in self.run("SELECT kind FROM entries WHERE id > ?", number)}

    def latest(self, kind: type[E]) -> E | None:
        return next(iter(self._select(kind, "ORDER BY id DESC LIMIT 1")), None)

    def put_draft(self, group: str, sheet: str, part: str, text: str, time: str, edition: str) -> None:
        self.run("INSERT OR REPLACE INTO drafts VALUES (?, ?, ?, ?, ?, ?)", group, sheet, part, text, time, edition)

    def drafts_lacking(self, copy: "Record") -> list[tuple[str, ...]]:
        """The copy's drafts that say something else than ours, and were typed later."""
        query = "SELECT group_name, sheet, part, edition, text, time FROM drafts ORDER BY time"
        ours = {row[:4]: row[4:] for row in self.run(query)}
        found: list[tuple[str, ...]] = []
        for group, sheet, part, edition, text, time in copy.run(query):
            our_text, our_time = ours.get((group, sheet, part, edition), ("", ""))
            if text != our_text and time > our_time:
                found.append((group, sheet, part, text, time, edition))
        return found

    def take_drafts(self, copy: "Record") -> None:
        for draft in self.drafts_lacking(copy):
            self.put_draft(*draft)

    def has_grown_from(self, path: Path) -> bool:
        """Whether the file is an earlier state of this very record. It looks only at the last things in it."""
        with suppress(sqlite3.DatabaseError), closing(_connect(path)) as other:
            last = other.execute("SELECT id, time FROM entries ORDER BY id DESC LIMIT 1").fetchall()
            same_entry = "SELECT 1 FROM entries WHERE id = ? AND time = ?"
            draft = other.execute("SELECT group_name, part, time FROM drafts ORDER BY time DESC LIMIT 1").fetchall()
            same_draft = "SELECT 1 FROM drafts WHERE group_name = ? AND part = ? AND time >= ?"
            return all(self.run(same_entry, *row) for row in last) and all(self.run(same_draft, *row) for row in draft)
        return False

    def note(self, name: str) -> Any:
        return next((json.loads(text) for (text,) in self.run("SELECT content FROM notes WHERE name = ?", name)), None)

    def set_note(self, name: str, content: object) -> None:
        if content != self.note(name):
            self.run("INSERT OR REPLACE INTO notes VALUES (?, ?)", name, json.dumps(content))

    def as_bytes(self) -> bytes:
        """A damaged record raises, since it must not push out the sound backups."""
        with self._lock, self._naming_the_file():
            if (verdict := self.run("PRAGMA quick_check(1)")[0][0]) != "ok":
                raise self._unusable(verdict)
            self.run("BEGIN")
            try:
                self.last_id  # noqa: B018 - reading takes the lock that keeps writers out
                return self._db.serialize()
            finally:
                self._db.rollback()

    def run(self, statement: str, *values: object) -> list[Any]:
        with self._lock, self._naming_the_file():
            return self._db.execute(statement, values).fetchall()

    def _select(self, kind: type[E], rest: str, *values: object) -> list[E]:
        rows = self.run(f"SELECT id, time, content FROM entries WHERE kind = ? {rest}", kind.tag, *values)
        try:
            return [
                adapter(kind).validate_python(json.loads(text) | {"id": number, "time": datetime.fromisoformat(time)})
                for number, time, text in rows
            ]
        except (ValidationError, ValueError, TypeError):
            raise self._unusable("an entry is damaged") from None

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            name = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
            if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
                raise self._unusable(str(error)) from error
            raise InputError(
                f"{self.path} cannot be used: {error}. Check that its disk has free space, that you may write there, "
                "and that no other program has it open."
            ) from error

    def _unusable(self, cause: str) -> InputError:
        if self.path != record_path(self.folder):
            return InputError(f"{self.path} cannot be used: {cause}. Fetch that copy again.")
        newest = record_backups(self.folder).newest()
        remedy = f"Copy {newest} over it" if newest else "Restore it from your own backup"
        return InputError(f"{self.path} cannot be used: {cause}. {remedy}, and run the command again.")


def _connect(path: Path | str) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=20, isolation_level=None, check_same_thread=False)
