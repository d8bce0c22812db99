"""Finding problem types: ours, those of installed packages, and those in plugin folders."""

import functools
import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from reliexam.authoring.engine import parts_of
from reliexam.authoring.problem import Problem
from reliexam.errors import InputError, did_you_mean
from reliexam.problems import ENTRY_POINT, QUESTION, built_in_modules


def all_types(plugins: Sequence[Path] = ()) -> dict[str, type[Problem]]:
    ours = {name: _built_in(name) for name in built_in_modules() if name != QUESTION}
    return ours | _installed() | _saved(plugins) | _from_folders(plugins)


def find_type(name: str, plugins: Sequence[Path] = (), line: str = "") -> type[Problem]:
    """The type of this name. A plugin's wins over ours, so that a later release cannot take its name away."""
    if found := _from_folders(plugins).get(name) or _saved(plugins, name).get(name) or _installed().get(name):
        return found
    if name in built_in_modules():
        return _built_in(name)
    raise InputError(f"there is no problem type '{name}'. {did_you_mean(name, all_types(plugins))}{line}")


def summary(problem_type: type[Problem]) -> str:
    return inspect.cleandoc(problem_type.__doc__ or "").partition("\n")[0]


def _built_in(name: str) -> type[Problem]:
    return _types_in(importlib.import_module(f"reliexam.problems.{name.replace('-', '_')}"))[name]


def _saved(plugins: Sequence[Path], name: str | None = None) -> dict[str, type[Problem]]:
    if not plugins:
        return {}  # Listing our own types must not wait for pydantic.
    from reliexam.exam.saved_problems import saved_recipes
    from reliexam.toml_problems.problem import written_type

    return {each: written_type(each, recipe) for each, recipe in saved_recipes(plugins, name).items()}


def _types_in(module: ModuleType) -> dict[str, type[Problem]]:
    classes = [c for c in vars(module).values() if inspect.isclass(c) and c.__module__ == module.__name__]
    return {c.name: c for c in classes if issubclass(c, Problem) and parts_of(c) and not c.__name__.startswith("_")}


@functools.cache
def _installed() -> dict[str, type[Problem]]:
    from importlib.metadata import entry_points

    types: dict[str, type[Problem]] = {}
    for entry in entry_points(group=ENTRY_POINT):
        try:
            found = entry.load()
            types |= _types_in(found) if isinstance(found, ModuleType) else {found.name: found}
        except Exception as error:
            raise InputError(f"the installed plugin '{entry.value}' does not load: {error!r}") from error
    return types


def _from_folders(folders: Sequence[Path]) -> dict[str, type[Problem]]:
    types: dict[str, type[Problem]] = {}
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such plugin folder.")
        files = sorted(f for f in folder.resolve().glob("*.py") if not f.name.startswith("."))
        # The package is named after its contents, so that an edited plugin is loaded afresh.
        digest = hashlib.sha256(b"".join(bytes(f) + f.read_bytes() for f in files)).hexdigest()[:16]
        package = sys.modules.setdefault(f"reliexam_plugins_{digest}", ModuleType(f"reliexam_plugins_{digest}"))
        package.__path__ = [str(folder.resolve())]
        for file in (f for f in files if not f.name.startswith("_")):
            for name, found in _types_in(_load(package.__name__, file)).items():
                if types.setdefault(name, found) is not found:
                    raise InputError(f"{file}: the type '{name}' is also in {inspect.getfile(types[name])}.")
    return types


def _load(package: str, file: Path) -> ModuleType:
    # Cached bytecode misses an edit of the same length within one second, which would be a stale solver.
    writes, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        return importlib.import_module(f"{package}.{file.stem}")
    except InputError:
        raise
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}") from error
    except Exception as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(file)]
        place = f"{file}, line {lines[-1]}" if lines else file
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error
    finally:
        sys.dont_write_bytecode = writes
