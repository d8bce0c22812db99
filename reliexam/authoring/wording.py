"""A variant in words: the blocks of its type's template, rendered to Markdown."""

import functools
import inspect
import re
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import jinja2
from jinja2.runtime import Context
from jinja2.utils import missing

from reliexam import templates
from reliexam.authoring import printing
from reliexam.authoring.problem import Problem
from reliexam.errors import InputError, did_you_mean
from reliexam.render.text import MarkupError, Text
from reliexam.templates.compiled import cache_for

COMMON = "problems/common.md.j2"
"""Holds the blocks that every type shares. A type's own template can override them."""
OwnBlock = Callable[[printing.Printer, Callable[[str], Any]], str]
_NONE: Mapping[str, OwnBlock] = {}


class Wording:
    """Renders blocks for one variant. It can show only what `problem` can compute: see `Problem._for_paper`."""

    def __init__(
        self,
        problem: Problem,
        names: Mapping[str, Any],
        *,
        stand_ins: Mapping[str, printing.Linked],
        in_full: bool,
        comma: bool,
        overrides: Path | None,
        own: Mapping[str, OwnBlock] = _NONE,
        has_template: bool = True,
        as_written: bool = False,
    ) -> None:
        """`own` are the blocks that an instructor wrote in TOML. They take the place of the template's."""
        self._problem, self._stand_ins, self._own = problem, stand_ins, own
        self._comma = comma
        exact = problem._givens.keys() - names["linked"].keys()
        givens = (value for name, value in problem._values.items() if name in exact)
        self._printer = printing.Printer(givens, in_full=in_full, comma=comma, as_written=as_written)
        self._name = f"{problem.name}.md.j2" if has_template else COMMON
        environment = _environment(home_of(type(problem)), overrides)
        variables = {
            **(stand_ins if has_template else {}),
            **names,
            "_problem": problem,
            "_printer": self._printer,
            "table": self._printer.table,
        }
        try:
            template = environment.get_template(_found_as(environment, self._name))
            self._file = template.filename
            self._context = _without_blocks(template, variables)
            common = environment.get_template(COMMON)
            extended = _without_blocks(common, variables).blocks if environment.auto_reload else None
            for name, blocks in (extended or {name: [block] for name, block in common.blocks.items()}).items():
                self._context.blocks.setdefault(name, []).extend(blocks)
        except jinja2.TemplatesNotFound:
            raise InputError(
                f"{inspect.getfile(type(problem))}: there is no template {self._name} beside it."
            ) from None
        except Exception as error:
            raise self._error(environment, error) from error

    def has(self, block: str) -> bool:
        return block in self._own or block in self._context.blocks

    def block(self, name: str, **variables: Any) -> Text:
        if not self.has(name):
            raise InputError(f"{self._file}: there is no block '{name}'. Add {{% block {name} %}} … {{% endblock %}}.")
        self._printer.figures = []
        rendered = self._own[name](self._printer, self._read) if name in self._own else self._rendered(name, variables)
        return Text(self._printer.resolve(rendered), tuple(self._printer.figures), self._comma)

    def _read(self, name: str) -> Any:
        if name in self._stand_ins:
            return self._stand_ins[name]
        return self._problem._get(name) if name in self._problem._members else getattr(self._problem, name)

    def _rendered(self, name: str, variables: Mapping[str, Any]) -> str:
        self._context.vars.update(variables)
        block = self._context.blocks[name][0]
        try:
            rendered = "".join(block(self._context))
        except MarkupError:
            raise
        except Exception as error:
            raise self._error(self._context.environment, error, name) from error
        is_ours = block.__code__.co_filename.startswith(str(templates.BUILT_IN))
        return rendered if is_ours else self._printer.rewritten(rendered)

    def _error(self, environment: jinja2.Environment, error: Exception, block: str = "") -> InputError:
        if isinstance(error, jinja2.TemplateSyntaxError):
            return InputError(f"{error.filename}, line {error.lineno}: {_syntax_fault(error)}")
        place = self._name
        try:
            environment.handle_exception()  # Rewrites the traceback in the template's own line numbers.
        except Exception as located:
            for frame in traceback.extract_tb(located.__traceback__):
                if frame.filename.endswith(".j2"):
                    place = f"{frame.filename}, line {frame.lineno}"
        cause = str(error)
        if "Linked" in cause:
            cause = "it computes with a given that is linked to an earlier answer, which the paper cannot show."
        return InputError(f"{place}{f', block {block}' if block else ''}: {cause}")


def _syntax_fault(error: jinja2.TemplateSyntaxError) -> str:
    line = "".join((error.source or "").splitlines()[error.lineno - 1 : error.lineno])
    if "{{{" in line or re.search(r"[\w^_}]\{\{[^ ]", line):
        return r"LaTeX's braces touch Jinja's. Put a space between them, as in \frac{1}{ {{ x }} }."
    return str(error.message)


@functools.cache
def _found_as(environment: jinja2.Environment, name: str) -> str:
    """Jinja remembers the templates that it found, but would search every folder again for one that it did not."""
    return environment.select_template([name, f"problems/{name}"]).name or name


class _ProblemContext(Context):
    """Looks names up in the problem."""

    def resolve_or_missing(self, key: str) -> Any:
        value = super().resolve_or_missing(key)
        problem = self.parent.get("_problem")
        if value is not missing or problem is None:
            return value
        if key.startswith("_") or not hasattr(type(problem), key):
            return _Unknown(key, problem)
        try:
            return getattr(problem, key)
        except Exception as error:
            # Jinja looks up every name in a block at once, even in branches that it will not take.
            return jinja2.StrictUndefined(hint=str(error))


class _Unknown(jinja2.StrictUndefined):
    def __init__(self, name: str, problem: Problem) -> None:
        super().__init__(name=name, obj=problem)

    @property
    def _undefined_message(self) -> str:
        name = str(self._undefined_name)
        return f"the problem has no '{name}'. {did_you_mean(name, self._undefined_obj._members)}"


class _Skipped(dict[str, Any]):
    def __getitem__(self, name: str) -> Any:
        return [lambda context: ()]


def _without_blocks(template: jinja2.Template, variables: dict[str, Any]) -> Context:
    """Run a template's top level (extends, macros, sets) but none of its blocks, as a paper must not run solutions."""
    context = template.new_context(variables)
    context.blocks = _Skipped(context.blocks)
    for _ in template.root_render_func(context):
        pass
    context.blocks = dict(context.blocks.items())
    return context


def _through_printer(method: str) -> Callable[..., str]:
    @jinja2.pass_context
    def call(context: Context, /, *args: Any, **kwargs: Any) -> str:
        return getattr(context.parent["_printer"], method)(*args, **kwargs)  # type: ignore[no-any-return]

    return call


home_of: Callable[[type], Path] = functools.cache(lambda problem_type: Path(inspect.getfile(problem_type)).parent)


@functools.cache
def _environment(home: Path, overrides: Path | None) -> jinja2.Environment:
    """`home` is the folder of the type's module, where a plugin keeps its template."""
    folders = [overrides, overrides / "problems", home] if overrides else [home]
    plugin = jinja2.PrefixLoader({"problems": jinja2.FileSystemLoader(home, encoding="utf-8-sig")})
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([templates.loader(*folders), jinja2.PrefixLoader({"builtin": plugin})]),
        undefined=jinja2.StrictUndefined,
        bytecode_cache=cache_for(__file__),
        finalize=_through_printer("show"),
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=bool(overrides) or not home.is_relative_to(templates.BUILT_IN.parent),
    )
    environment.context_class = _ProblemContext
    # What a macro or a `set` block returns is the template's own markup, and must not be escaped as text is.
    environment.concat = lambda pieces: printing.Raw("".join(pieces))  # type: ignore[method-assign]
    environment.filters |= printing.FILTERS | {name: _through_printer(name) for name in printing.PRINTER_FILTERS}
    environment.globals |= {"zip": zip}
    return environment
