"""Reading and writing files so that nothing is lost, on any system."""

import errno
import functools
import hashlib
import importlib
import json
import os
import re
import secrets
import time
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from reliexam.decoding import decode
from reliexam.errors import InputError, nearest

if TYPE_CHECKING:
    from pydantic import TypeAdapter

T = TypeVar("T")

MAX_FILE_BYTES = 200_000_000
MAX_STEM_BYTES = 100
LOCK_NAME = ".reliexam.lock"

_DRAFT = re.compile(r"\.[0-9a-f]{16}\.tmp")
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_DEVICES = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)

_ADAPTERS: dict[type, "TypeAdapter[Any]"] = {}


class NewerFormat(InputError):
    """A later release wrote the file. Even --redraw must not replace such keys."""


def write_atomic(
    path: Path, data: bytes | str | Iterator[bytes], *, durable: bool = True, private: bool = False
) -> None:
    """Replace the file whole or not at all. Text is written as UTF-8. `durable` also survives a power cut."""
    content = data.encode("utf-8") if isinstance(data, str) else data
    draft = path.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if private else 0o666)) as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            if durable:
                file.flush()
                _flush_fully(file.fileno())
        replace_file(draft, path)
    except OSError as error:
        raise InputError(f"{path} could not be written, and is as it was: {_remedy(error)}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
    if durable:
        with suppress(OSError):  # Windows and some network drives cannot sync a folder
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                _flush_fully(folder)
            finally:
                os.close(folder)


def _flush_fully(descriptor: int) -> None:
    os.fsync(descriptor)
    with suppress(ImportError, AttributeError, OSError):  # Only macOS has this, and needs it. Not all its drives can.
        fcntl = importlib.import_module("fcntl")
        fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def replace_file(source: Path, path: Path) -> None:
    """On Windows, a virus scanner or an indexer holds a new file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(path)
            return
        time.sleep(pause)
    source.replace(path)


def _clear_drafts(folder: Path) -> None:
    """Remove the drafts that a killed process left. A server takes no lock, so a new draft may be in use."""
    for place, _, names in os.walk(folder):
        for draft in (Path(place, name) for name in names if _DRAFT.fullmatch(name)):
            with suppress(OSError):
                if not {"uploads", "backups"} & {*draft.parts[-3:]} or time.time() - draft.stat().st_mtime > 600:
                    draft.unlink()


def real_path(path: Path) -> Path:
    """The one name of a file, spelt as it is stored. Where case does not count, `resolve` may leave it as typed."""
    real = path.resolve()
    with suppress(OSError):
        if real.exists() and real.samefile(str(real).swapcase()):
            return functools.reduce(_as_stored, real.parts[1:], Path(real.anchor))
    return real


def _as_stored(folder: Path, name: str) -> Path:
    def plain(text: str) -> str:
        return unicodedata.normalize("NFC", text).casefold()

    names = [each for each in os.listdir(folder) if plain(each) == plain(name)]  # noqa: PTH208
    return folder / (names[0] if len(names) == 1 else name)


def _remedy(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full. Free some space and run the command again."
    if isinstance(error, PermissionError):
        return (
            "it is open in another program, such as Excel, or you may not use it. Close it, or check its permissions."
        )
    if isinstance(error, IsADirectoryError):
        return "it is a folder. Give the name of a file."
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a file stands where a folder is needed. Choose another folder."
    return f"{error.strerror or error}. Check the path and try again."


def missing(path: Path) -> InputError:
    """The error for a path that does not exist, offering the nearest name beside it."""
    try:
        meant = nearest(path.name, sorted(each.name for each in path.parent.iterdir()))
    except OSError:
        return InputError(f"{path} does not exist: there is no folder {path.parent}. Check the path.")
    advice = f"Did you mean '{meant}'?" if meant else "Check the path."
    return InputError(f"{path} does not exist. {advice}")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"" if (size := os.fstat(file.fileno()).st_size) > limit else file.read(size or limit + 1)
    except FileNotFoundError:
        raise missing(path) from None
    except OSError as error:
        raise InputError(f"{path} could not be read: {_remedy(error)}") from error
    if max(size, len(data)) > limit:
        raise InputError(f"{path} is over the limit of {limit // 1_000_000} MB. Check that it is the right file.")
    return data


def read_versioned(path: Path, content: type[T], newest: int, remedy: str = "Restore it from your own backup.") -> T:
    """A stored JSON file that says which format it has. A newer one is refused."""
    try:
        fields = json.loads(read_bytes(path))
        refuse_newer(path, fields["format"], newest)
        return adapter(content).validate_python(fields)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged. {remedy}") from None


def refuse_newer(path: Path, version: object, newest: int) -> None:
    if isinstance(version, int) and version > newest:
        raise NewerFormat(f"{path} has format {version}, and this reliexam reads up to {newest}. Upgrade reliexam.")


def adapter(content: type[T]) -> "TypeAdapter[T]":
    """It checks, reads and writes a stored dataclass. Making one is slow, so each is made once, when first needed."""
    from pydantic import TypeAdapter

    if content not in _ADAPTERS:
        _ADAPTERS[content] = TypeAdapter(content)
    return _ADAPTERS[content]


def read_text(path: Path) -> str:
    """The file's text in whichever encoding it was saved, with every line ending as a plain newline."""
    return decode(read_bytes(path), str(path)).text


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder. The system frees the lock if this process dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / LOCK_NAME)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another reliexam command is working in {folder}. Let it finish, then try again.") from None
    except OSError as error:
        raise InputError(f"{folder} cannot be written to: {_remedy(error)}") from error
    try:
        _clear_drafts(folder)
        yield
    finally:
        lock.release()


def is_writable(folder: Path) -> bool:
    lock = folder / LOCK_NAME
    return os.access(folder, os.W_OK) and (not lock.exists() or os.access(lock, os.W_OK))


def relative_name(path: Path, folder: Path) -> str:
    """The way from the folder to the path, which still holds when the course's folder is moved."""
    try:
        return Path(os.path.relpath(real_path(path), real_path(folder))).as_posix()
    except ValueError:  # another drive
        return real_path(path).as_posix()


def found_at(name: str, folder: Path) -> Path:
    """The path that `relative_name` gave this name, as short as it can be for a message."""
    short, real = Path(os.path.normpath(folder / name)), (folder.resolve() / name).resolve()
    return short if short.resolve() == real else real


def file_digest(path: Path) -> str:
    """The digest is empty if the file is gone or cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def digest(*values: object) -> str:
    """A short name for JSON data. The record stores these, so it must not change."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:10]


def safe_name(name: str, taken: Collection[str] = ()) -> str:
    """A file stem for the name that works on every system and differs, even ignoring case, from those taken."""
    plain = unicodedata.normalize("NFC", name)
    stem = "".join(
        "_" if char in '<>:"/\\|?*' or unicodedata.category(char) in ("Cc", "Cf", "Cs", "Cn", "Zl", "Zp") else char
        for char in plain
    )
    stem = stem.encode()[:MAX_STEM_BYTES].decode(errors="ignore").lstrip(". ~-").rstrip(". ")
    if not stem or _DEVICES.match(stem):
        stem = f"_{stem}"
    # An altered name is marked by its own digest, so "a/b" and "a:b" get the same files whichever comes first.
    if stem != plain:
        stem += "-" + hashlib.sha256(plain.encode(errors="replace")).hexdigest()[:6]
    used = {unicodedata.normalize("NFC", each).casefold() for each in taken}
    candidate, number = stem, 1
    while candidate.casefold() in used:
        number += 1
        candidate = f"{stem}-{number}"
    return candidate
