"""keys.json: all that was handed out."""

import functools
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import to_json

from reliexam.answer_keys.backups import MAX_BYTES, Backups
from reliexam.errors import InputError
from reliexam.exam.file import ExamFile
from reliexam.exam.paper import DamagedPaper, Paper
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed
from reliexam.exam.roster import Roster
from reliexam.exam.rules import FIRST
from reliexam.exam.variant import Variant
from reliexam.files import adapter, read_bytes, refuse_newer, write_atomic

FORMAT = 3
FOLDER, RESULTS = "answer_keys", "results"


@dataclass(frozen=True)
class StoredKeys:
    format: int
    exam: ExamFile
    roster: Roster
    files: dict[str, str]
    """The stem of each group's file names."""
    variants: dict[str, dict[str, Variant]]
    """Variants by group, and then by problem id. A group that left the roster keeps its variants."""
    rules: int = FIRST
    """The version of the marking rules when the folder was first built. Format 1 does not say."""


@dataclass(frozen=True)
class Keys:
    folder: Path
    """The folder that it was built into."""
    exam: Exam
    roster: Roster
    files: Mapping[str, str]
    variants: Mapping[str, Mapping[str, Variant]]

    @classmethod
    def load(cls, folder: Path) -> "Keys":
        return cls._of(folder, read_stored(folder), keys_path(folder))

    @classmethod
    def _of(cls, folder: Path, stored: StoredKeys, path: Path) -> "Keys":
        file = stored.exam.model_copy(update={"kept_pictures": stored.exam.kept_pictures or None})
        exam = Exam(file, folder / FOLDER, str(path), stored.rules)
        return cls(folder, exam, stored.roster, stored.files, stored.variants)

    @functools.cached_property
    def spares(self) -> list[str]:
        """The papers that were built for nobody in particular."""
        return spares_in(self.variants, self.roster)

    @functools.cached_property
    def papers(self) -> dict[str, Paper]:
        """Every paper that was built, by its group. This is the one place that says which problems each has."""
        return {group: Paper.whole(group, self.exam, variants) for group, variants in self.variants.items()}

    def editions(self, group: str) -> dict[str, str]:
        return self.papers[group].editions if group in self.papers else {}

    def earlier_papers(self) -> Iterator["Keys"]:
        """The last backup of each build that had other data or other labels than the next, newest first."""
        later = self
        for path in key_backups(self.folder).newest_first():
            data = read_bytes(path, MAX_BYTES)
            # Most backups differ only in wording or points, and searching one is much quicker than parsing it.
            first = next(iter(later.variants.values())).values()
            if all(to_json(each.given) in data for each in first) and _asked(path) == _parts(later.exam.file):
                continue
            try:
                earlier = self._of(self.folder, adapter(StoredKeys).validate_json(data), path)
            except (ValidationError, InputError):
                continue  # Damaged keys are one reason to redraw.
            group = next(iter(later.variants))
            if (earlier.exam.names, earlier.editions(group)) != (later.exam.names, later.editions(group)):
                yield (later := earlier)

    def posed(self, group: str) -> tuple[Posed, ...]:
        try:
            return self.papers[group].posed()
        except DamagedPaper as error:
            raise _damaged(self.folder, f"the variants of group {group} make no sense ({error.__cause__!r})") from error

    def save(self) -> None:
        """Write the keys atomically. Every version of them is kept under backups/."""
        variants = {group: dict(problems) for group, problems in self.variants.items()}
        record = StoredKeys(FORMAT, self.exam.file, self.roster, dict(self.files), variants, self.exam.built_with)
        path, data = keys_path(self.folder), adapter(StoredKeys).dump_json(record)
        old = read_bytes(path, MAX_BYTES) if path.exists() else None
        if old is not None:
            key_backups(self.folder).keep(old)
        if data != old:
            write_atomic(path, data)
            key_backups(self.folder).keep(data)


def spare_names(count: int) -> list[str]:
    return [f"Spare {number}" for number in range(1, count + 1)]


def spares_in(variants: Mapping[str, object], roster: Roster) -> list[str]:
    return [name for name in variants if re.fullmatch(r"Spare \d+", name) and name not in roster.groups]


def _parts(exam: ExamFile) -> list[tuple[str, list[str], bool]]:
    return [(e.id, [exam.full_name(e.id, part) for part in e.parts or ()], bool(e.working)) for e in exam.problem]


def _asked(path: Path) -> object:
    return _parts(exam) if (exam := exam_in(path)) else None


def exam_in(keys: Path) -> ExamFile | None:
    """The exam that a file of keys starts with, read without the rest of it."""
    start, end = b"", b',"roster":{'
    try:
        with keys.open("rb") as file:
            while end not in start and (more := file.read(65_536)):
                start += more
        return ExamFile.model_validate(json.loads(start[: start.index(end)] + b"}")["exam"])
    except (OSError, ValueError, KeyError):
        return None


def keys_path(folder: Path) -> Path:
    return folder / FOLDER / "keys.json"


def was_built(folder: Path) -> bool:
    return keys_path(folder).exists() or bool(key_backups(folder).newest())


def require_built(folder: Path) -> None:
    """Call it before taking the folder's lock, which would make a folder of a mistyped name."""
    if not was_built(folder):
        raise InputError(f"{keys_path(folder)} does not exist. Name the folder that `reliexam build --out` wrote.")


def read_stored(folder: Path) -> StoredKeys:
    path = keys_path(folder)
    require_built(folder)
    if not path.exists():
        raise _damaged(folder, "it is missing")
    data = read_bytes(path, MAX_BYTES).removeprefix(b"\xef\xbb\xbf")
    try:
        record = adapter(StoredKeys).validate_json(data)
    except ValidationError as error:
        refuse_newer(path, _format_of(data), FORMAT)
        fault = error.errors()[0]
        detail = f"{'.'.join(map(str, fault['loc']))} {fault['msg']}".strip()
        raise _damaged(folder, f"it is damaged ({detail})") from None
    refuse_newer(path, record.format, FORMAT)
    problems = {entry.id for entry in record.exam.problem}
    whole = {group for group, variants in record.variants.items() if problems <= variants.keys()}
    if lost := [group for group in record.roster.groups if group not in whole or group not in record.files]:
        raise _damaged(folder, f"it has no variants for group {lost[0]}")
    return record


def _format_of(data: bytes) -> object:
    try:
        return json.loads(data)["format"]
    except (ValueError, KeyError, TypeError, RecursionError):
        return None


def _damaged(folder: Path, cause: str) -> InputError:
    remedy = "Restore it from your own backup, or build the same exam file and roster into a new folder."
    if newest := key_backups(folder).newest():
        remedy = f"Copy {newest} over it, and run the command again."
    return InputError(f"{keys_path(folder)}: {cause}. Nothing was changed. {remedy}")


def key_backups(folder: Path) -> Backups:
    return Backups(folder / FOLDER / "backups", "keys-", ".json")
