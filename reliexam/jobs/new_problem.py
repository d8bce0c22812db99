"""Start a problem type of one's own."""

import keyword
import re
from pathlib import Path

from reliexam.errors import InputError
from reliexam.files import write_atomic
from reliexam.problems import built_in_modules
from reliexam.templates import BUILT_IN, environment

_IMPORTED = ("Number", "Probability", "Problem", "Real")
"""The names that the new module imports, which its class must not shadow."""
_LATER_TYPES = (
    "life-distribution mixed-system availability maintainability parts-count allocation spares replacement fmeca "
    "survival-curve markov-chain safety-function event-tree bayes-rate goodness-of-fit sequential-test"
)
"""These names were free in the first release, and stay so. A plugin wins over our type of the same name."""


def new_problem(name: str, folder: Path) -> tuple[Path, Path]:
    """Write a working module and its template, and return their paths. Nothing is overwritten."""
    module, template = _new_files(name, folder / f"{name.replace('-', '_')}.py", folder / f"{name}.md.j2")
    class_name = re.sub("[-_]", "", name.title())
    if keyword.iskeyword(class_name) or class_name in _IMPORTED:
        class_name += "Problem"
    source = environment().get_template("new_problem/module.py.j2").render(name=name, cls=class_name)
    write_atomic(module, f"{source}\n")
    write_atomic(template, (BUILT_IN / "new_problem" / "wording.md.j2").read_bytes())
    return module, template


def new_toml_problem(name: str, folder: Path) -> Path:
    """Write a working problem that needs no Python, and return its path. Nothing is overwritten."""
    (path,) = _new_files(name, folder / f"{name}.toml")
    write_atomic(path, (BUILT_IN / "new_problem" / "problem.toml").read_bytes())
    return path


def _new_files(name: str, *paths: Path) -> tuple[Path, ...]:
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or len(name) > 60:
        raise InputError(f"'{name}' cannot be a type's name. Use small letters, digits and hyphens, as in spare-parts.")
    if name in built_in_modules() and name not in _LATER_TYPES.split():
        raise InputError(f"there is already a type '{name}'. Choose another name, such as my-{name}.")
    for path in (*paths, paths[0].with_name(f"{name}.toml"), paths[0].with_name(f"{name}.md.j2")):
        if path.exists():
            raise InputError(f"{path} already exists. Choose another name or folder.")
    return paths
