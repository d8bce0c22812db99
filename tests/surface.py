"""All that programs may rely on, as a set of lines. A release's lines must be among those of every later one."""

import dataclasses
import importlib
import inspect
import re
import typing
from pathlib import Path

import typer

import reliexam
import reliexam.authoring
from reliexam.cli.app import app


def public_surface(web_app):
    return sorted({*_python_names(), *_flags(), *_routes(web_app), *_blocks()})


def _python_names():
    for module in (reliexam, reliexam.authoring):
        for name in module.__all__:
            found, full_name = getattr(module, name), f"{module.__name__}.{name}"
            yield full_name
            if inspect.isfunction(found) or dataclasses.is_dataclass(found):
                yield from _parameters(full_name, found)
            if inspect.isclass(found):
                yield from (f"{full_name}.{each}" for each in _attributes(found))
            elif module is reliexam:
                yield from _results(f"{full_name}()", typing.get_type_hints(found)["return"])


def _parameters(name, function):
    if callable(function):
        for place, each in enumerate(inspect.signature(function).parameters.values()):
            yield f"{name}({each.name}=)"
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                yield f"{name}({each.name} at {place})"


def _attributes(cls):
    fields = [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    ours = [base for base in cls.__mro__ if base.__module__.startswith("reliexam")]
    return {name for name in (*fields, *(name for base in ours for name in vars(base))) if not name.startswith("_")}


def _results(name, hint):
    """The attributes of what a function returns, and of all that it holds."""
    for inner in typing.get_args(hint):
        yield from _results(name, inner)
    if dataclasses.is_dataclass(hint):
        yield from (f"{name}.{each}" for each in _attributes(hint))
        for field, inner in typing.get_type_hints(hint).items():
            yield from _results(f"{name}.{field}", inner)


def _flags():
    for path in Path(reliexam.__file__).parent.glob("cli/*.py"):
        importlib.import_module(f"reliexam.cli.{path.stem}".removesuffix(".__init__"))
    for name, command in typer.main.get_command(app).commands.items():
        yield f"reliexam {name}"
        for each in command.params:
            yield from (f"reliexam {name} {flag}" for flag in (*each.opts, *each.secondary_opts))


def _routes(web_app):
    return (f"{method} {rule.rule}" for rule in web_app.url_map.iter_rules() for method in rule.methods)


def _blocks():
    for path in Path(reliexam.__file__).parent.glob("templates/pages/*.j2"):
        for kind, name in re.findall(r"\{%-? (block|macro) (\w+)", path.read_text(encoding="utf-8")):
            yield f"{path.name}: {kind} {name}"
