"""Exams and exercises for reliability engineering: drawn, solved, printed and marked.

These names, and those in `reliexam.authoring`, are the whole public API. Every other module is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from reliexam.errors import InputError

if TYPE_CHECKING:
    from reliexam.jobs.audit import audit
    from reliexam.jobs.build import build
    from reliexam.jobs.demo import demo
    from reliexam.jobs.describe import describe
    from reliexam.jobs.export import export
    from reliexam.jobs.grade import grade
    from reliexam.jobs.init import init
    from reliexam.jobs.list_types import list_types
    from reliexam.jobs.merge import merge
    from reliexam.jobs.resit import resit
    from reliexam.jobs.solve import solve
    from reliexam.jobs.status import status
    from reliexam.jobs.worked_key import worked_key

__all__ = [
    "InputError",
    "audit",
    "build",
    "demo",
    "describe",
    "export",
    "grade",
    "init",
    "list_types",
    "merge",
    "resit",
    "solve",
    "status",
    "worked_key",
]


def __getattr__(name: str) -> Any:
    """Each job is imported when it is first used, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'reliexam' has no attribute '{name}'")
    return getattr(importlib.import_module(f"reliexam.jobs.{name}"), name)


def __dir__() -> list[str]:
    return __all__
