"""Our own templates, kept compiled between runs. Compiling them is a third of a short command's start."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket

_PACKAGE = Path(__file__).parent.parent


class _Cache(jinja2.FileSystemBytecodeCache):
    """It is in a temporary folder that only this user can open. An instructor's templates are never put there."""

    def get_bucket(self, environment: jinja2.Environment, name: str, filename: str | None, source: str) -> Bucket:
        if filename and Path(filename).is_relative_to(_PACKAGE):
            with suppress(OSError, EOFError):
                return super().get_bucket(environment, name, filename, source)
        return Bucket(environment, "", "")

    def dump_bytecode(self, bucket: Bucket) -> None:
        if bucket.key:
            with suppress(OSError):
                super().dump_bytecode(bucket)


def cache_for(module: str) -> Any:
    """The cache for the environment that this `module` sets up. What it compiles depends on that file, too."""
    with suppress(OSError, RuntimeError):
        stamp = Path(module).stat().st_mtime_ns
        return _Cache(pattern=f"reliexam-{jinja2.__version__}-{Path(module).stem}-{stamp}-%s.cache")
    return None
