"""What grading must remember between runs. It lives beside the keys, so that results/ may be deleted."""

import functools
import hashlib
import json
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from reliexam.answer_keys.backups import MAX_BYTES, Backups
from reliexam.answer_keys.store import FOLDER
from reliexam.errors import InputError
from reliexam.files import read_bytes, write_atomic

T = TypeVar("T")
FORMAT = 1


def digest(*texts: object) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:10]


def backups(folder: Path, name: str) -> Backups:
    return Backups(folder / FOLDER / "grading" / "backups", "", f"-{name}")


class Ledger(Generic[T]):
    """A dataclass in a JSON file with a format number. Every version of it is kept."""

    def __init__(self, name: str, content: type[T]) -> None:
        self._name, self._content = name, content

    def path(self, folder: Path) -> Path:
        return folder / FOLDER / "grading" / self._name

    def exists(self, folder: Path) -> bool:
        return self.path(folder).exists() or bool(backups(folder, self._name).newest())

    def load(self, folder: Path) -> T:
        """The content, which is empty before the first save."""
        if not self.exists(folder):
            return self._content()
        path = self.path(folder)
        if not path.exists():
            raise self._damaged(folder, "is missing")
        data = read_bytes(path, MAX_BYTES)
        try:
            fields = json.loads(data)
            if (version := fields["format"]) > FORMAT:
                raise InputError(f"{path} has format {version}, and this reliexam reads up to {FORMAT}. Upgrade it.")
            return self._adapter.validate_python(fields["content"])
        except InputError:
            raise
        except (ValidationError, ValueError, KeyError, TypeError, RecursionError):
            raise self._damaged(folder, "is damaged") from None

    def save(self, folder: Path, content: T) -> None:
        fields = {"format": FORMAT, "content": self._adapter.dump_python(content, mode="json")}
        path, data = self.path(folder), json.dumps(fields).encode()
        if not path.exists() or read_bytes(path, MAX_BYTES) != data:
            write_atomic(path, data)
        backups(folder, self._name).keep(data)

    @functools.cached_property
    def _adapter(self) -> TypeAdapter[T]:
        return TypeAdapter(self._content)

    def _damaged(self, folder: Path, cause: str) -> InputError:
        newest = backups(folder, self._name).newest()
        remedy = f"Copy {newest} over it" if newest else "Restore it from your own backup"
        return InputError(f"{self.path(folder)} {cause}. Nothing was changed. {remedy}, and run the command again.")
