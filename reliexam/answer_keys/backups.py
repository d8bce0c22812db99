"""Numbered copies of the versions of a stored file."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from reliexam.files import read_bytes, write_atomic

MAX_BYTES = 2_000_000_000


@dataclass(frozen=True)
class Backups:
    """The files in `folder` that are named `before`, a number and `after`."""

    folder: Path
    before: str
    after: str
    is_dated: bool = False
    """Whether the number is the time, so that two computers never give one name to different copies."""

    def newest_first(self) -> list[Path]:
        return [self._path(number) for number in sorted(self._numbers(), reverse=True)]

    def newest(self) -> Path | None:
        return next(iter(self.newest_first()), None)

    def keep(self, data: bytes) -> Path:
        """Add a copy, unless the newest is the same, and return where it is."""
        if (newest := self.newest()) and read_bytes(newest, MAX_BYTES) == data:
            return newest
        now = int(f"{datetime.now(UTC):%Y%m%d%H%M%S%f}") if self.is_dated else 0
        write_atomic(path := self._path(max(now, max(self._numbers(), default=0) + 1)), data)
        return path

    def _numbers(self) -> set[int]:
        names = {path.name for path in self.folder.glob("*")}
        middles = (name.removeprefix(self.before).removesuffix(self.after) for name in names)
        return {int(n) for n in middles if n.isdecimal() and self._path(int(n)).name in names}

    def _path(self, number: int) -> Path:
        return self.folder / f"{self.before}{number}{self.after}"
