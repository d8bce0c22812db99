"""A definition with its formulas read, and checked against each other."""

import graphlib
import itertools
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from reliexam.authoring.problem import WORKING
from reliexam.errors import InputError, quoted
from reliexam.expressions.tree import Call, Node, Sym
from reliexam.toml_problems import answers
from reliexam.toml_problems.definition import MAX_NAMES, Definition, MistakeEntry, PartEntry, See, at
from reliexam.toml_problems.figures import Drawing, drawing
from reliexam.toml_problems.formula import AuthorFormula, free_names, nodes, variable_of
from reliexam.toml_problems.givens import Declared, declared
from reliexam.toml_problems.story import names_in

_TAKEN = re.compile(rf"{WORKING}|statement|title|note_on_\w+|(?:\w+_)?fallback|\w+_(?:solution|rubric|hint)")
"""A part's name is also that of its block of wording."""


class Where(NamedTuple):
    setting: str
    line: str


@dataclass(frozen=True)
class Computed:
    formula: AuthorFormula
    where: Where


class Recipe:
    """`home` is the folder of a problem that is saved as a type."""

    def __init__(self, definition: Definition, see: See, home: Path | None = None) -> None:
        self.definition, self.see, self.home = definition, see, home
        self.parts = definition.parts_by_name
        self.where: dict[str, Where] = {}
        lets = dict(self._declare_names())
        numeric_parts = [name for name, part in self.parts.items() if not (part.rubric or part.choices)]
        self._names = [*definition.given, *lets, *numeric_parts]
        self.links = {name for name, each in definition.given.items() if isinstance(each, dict) and "from" in each}
        self.givens = {name: self._given(name, written) for name, written in definition.given.items()}
        self.steps = {name: self._computed(source, self.where[name]) for name, source in lets.items()}
        self.answers: dict[str, Computed] = {}
        self.mistakes: dict[str, tuple[str, MistakeEntry, Computed]] = {}
        for index, (name, part) in enumerate(self.parts.items()):
            self._read_part(index, name, part)
        self.conditions = [self._computed(each, Where("require", see("require"))) for each in definition.require]
        self.figures = {name: self._figure(name) for name in definition.figure}
        self._refuse_circles()
        self.zs = self._set_zs_apart()
        self._check_texts()

    def _declare_names(self) -> Iterator[tuple[str, Any]]:
        """Yields the steps, which may be written in any part."""
        definition = self.definition
        if len(definition.given) > MAX_NAMES:
            raise InputError(f"it has more than {MAX_NAMES} givens. Put numbers that belong together in a list.")
        for table in ("given", "let", "figure"):
            for name in getattr(definition, table):
                self._declare(name, Where(f"{table}.{name}", self.see(table, name)))
        yield from definition.let.items()
        for index, part in enumerate(definition.part):
            name = part.name or f"part{index + 1}"
            self._declare(name, where := Where(f"part {index + 1} ({name})", self.see("part", index, "name")))
            if _TAKEN.fullmatch(name):
                raise InputError(f"{where.setting}: a part cannot have that name. Choose another.{where.line}")
            for step in part.let:
                self._declare(step, Where(f"let.{step}", self.see("part", index, "let", step)))
            yield from part.let.items()

    def _declare(self, name: str, where: Where) -> None:
        with at(*where):
            if not re.fullmatch(r"[^\W\d_]\w{0,59}", name) or name in (WORKING, "and", "or", "not", "if"):
                raise ValueError(f"{quoted(name)} cannot be a name. Use letters, digits and _, as in repair_time")
            if name in self.where:
                raise ValueError(f"{self.where[name].setting} has the same name. Give each its own")
        self.where[name] = where

    def _given(self, name: str, written: Any) -> Declared:
        with at(*self.where[name]):
            found = declared(written, self._names)
            if later := sorted(found.uses - self.definition.given.keys()):
                raise ValueError(f"it uses '{later[0]}', and a given can follow only from other givens")
            if found.is_computed and (linked := sorted(found.uses & self.links)):
                raise ValueError(f"printing it would give away '{linked[0]}', which is an earlier answer. Use let")
        return found

    def _computed(self, source: Any, where: Where, part: PartEntry | None = None) -> Computed:
        where = where._replace(setting=f"{where.setting} = {quoted(str(source))}")
        with at(*where):
            if part:
                return Computed(answers.answer_formula(part, source, self._names), where)
            return Computed(AuthorFormula.read(source, self._names), where)

    def _read_part(self, index: int, name: str, part: PartEntry) -> None:
        setting = self.where[name].setting
        with at(setting, self.see("part", index)):
            answers.check_settings(part)
        if not part.rubric:
            where = Where(f"{setting}: answer", self.see("part", index, "answer"))
            self.answers[name] = self._computed(part.answer, where, part)
        for number, mistake in enumerate(part.mistakes, 1):
            own = mistake.name or f"{name}_mistake_{number}"
            place, line = f"{setting}: mistake {number}", self.see("part", index, "mistakes", number - 1)
            self._declare(own, Where(place, line))
            if "{{" in mistake.feedback or "![" in mistake.feedback:
                raise InputError(f"{place}: feedback is plain text, with no {{{{ }}}} or picture.{line}")
            self.mistakes[own] = name, mistake, self._computed(mistake.answer, Where(f"{place}: answer", line), part)

    def _figure(self, name: str) -> Drawing:
        with at(*self.where[name]):
            return drawing(self.definition.figure[name], self._names)

    def uses(self, name: str) -> frozenset[str]:
        if name in self.givens or name in self.figures:
            return (self.givens.get(name) or self.figures[name]).uses
        return (self.steps.get(name) or self.answers[name]).formula.names

    def sources(self, names: Iterable[str], through: Collection[str]) -> list[str]:
        """These names and all that they follow from by way of those in `through`, each after its own sources."""
        found: dict[str, None] = {}

        def visit(name: str) -> None:
            if name in through and name not in found:
                for earlier in sorted(self.uses(name), key=list(self.where).index):
                    visit(earlier)
            found[name] = None

        for name in names:
            visit(name)
        return list(found)

    def _refuse_circles(self) -> None:
        try:
            graphlib.TopologicalSorter({name: self.uses(name) for name in self._names}).prepare()
        except graphlib.CycleError as error:
            setting, line = self.where[error.args[1][0]]
            circle = " → ".join(error.args[1])
            raise InputError(f"{setting}: these are computed from each other: {circle}.{line}") from None
        worked = {*self.steps, *self.answers}
        mistakes = (computed for _, _, computed in self.mistakes.values())
        for each in (*self.steps.values(), *self.answers.values(), *self.conditions, *mistakes):
            for node in (node for node in nodes(each.formula.tree) if variable_of(node) in self._names):
                assert isinstance(node, Call)
                named = set(free_names(node.args[0])) & worked - {variable_of(node)}
                if stale := [name for name in sorted(named) if variable_of(node) in self.sources([name], worked)]:
                    raise InputError(
                        f"{each.where.setting}: '{stale[0]}' has one value, and does not change with "
                        f"{variable_of(node)}. Write its formula out in full.{each.where.line}"
                    )

    def _set_zs_apart(self) -> set[str]:
        """Each z becomes a step, so that the ranges allow for rounding it, and for looking it up in a table."""
        zs: set[str] = set()
        found: dict[Node, str] = {}
        names = itertools.chain(["z"], (f"z{number}" for number in itertools.count(2)))
        free = (name for name in names if name not in self.where)

        def as_step(node: Node, where: Where) -> Node:
            if isinstance(node, Sym) or (isinstance(node, Call) and node.op == "neg" and isinstance(node.args[0], Sym)):
                zs.update(set(free_names(node)) & self.steps.keys())
                return node
            if node not in found:
                found[node] = name = next(free)
                self.steps[name], self.where[name] = Computed(AuthorFormula(node), where), where
                zs.add(name)
            return Sym(found[node])

        def rewritten(node: Node, where: Where, is_whole: bool = False) -> Node:
            if not isinstance(node, Call) or node.op == "text" or variable_of(node):
                return node
            args = tuple(rewritten(arg, where) for arg in node.args)
            if node.op == "normal_cdf":
                return Call(node.op, (as_step(args[0], where),))
            if node.op == "normal_quantile" and not is_whole:
                return as_step(Call(node.op, args), where)
            return Call(node.op, args)

        for group in (self.steps, self.answers):
            for name, each in list(group.items()):
                tree = rewritten(each.formula.tree, each.where, is_whole=True)
                group[name] = Computed(AuthorFormula(tree), each.where)
                if name in self.steps and isinstance(tree, Call) and tree.op == "normal_quantile":
                    zs.add(name)
        return zs

    def _check_texts(self) -> None:
        known = [*self._names, *self.figures]
        with at("text", self.see("text")):
            self._check_for_paper(names_in(self.definition.text, known))
        for index, (name, part) in enumerate(self.parts.items()):
            for field in ("text", "unit", "choices", "solution", "rubric"):
                with at(f"{self.where[name].setting}: {field}", self.see("part", index, field)):
                    names = names_in("\n".join(part.choices) if field == "choices" else getattr(part, field), known)
                    self._check_for_paper(names if field not in ("solution", "rubric") else ())
                    if field in ("unit", "choices") and (odd := set(names) & {*self.links, *self.figures}):
                        raise ValueError(f"it cannot hold '{min(odd)}', which is a figure or an earlier answer")

    def _check_for_paper(self, names: Iterable[str]) -> None:
        for name in names:
            for shown in sorted(self.figures[name].uses) if name in self.figures else [name]:
                if shown not in self.givens:
                    raise ValueError(
                        f"'{shown}' is an answer or a step towards one, so the paper may not show it. "
                        f'If students are meant to see it, declare it as given.{shown} = {{ formula = "…" }}'
                    )
                if name in self.figures and shown in self.links:
                    raise ValueError(f"the figure '{name}' would give away '{shown}', which is an earlier answer")
