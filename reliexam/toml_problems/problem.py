"""A recipe as a `Problem`, so that drawing, marking, exports and the audit treat it like any other."""

import functools
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar

from reliexam.authoring import Problem, rounded
from reliexam.authoring.engine import computed, kind_of, needed_by, new_type, set_by_instructor, value_of
from reliexam.authoring.members import Member, Mistake, Part, Rounding, Step
from reliexam.authoring.printing import Printer
from reliexam.authoring.problem import Unsolvable
from reliexam.expressions.tree import Call
from reliexam.render import markup
from reliexam.render.plain import to_plain
from reliexam.render.text import Figure, Text
from reliexam.toml_problems import answers
from reliexam.toml_problems.definition import PartEntry, at
from reliexam.toml_problems.figures import Drawing
from reliexam.toml_problems.formula import COMPARISONS, as_items, closest_call, nodes
from reliexam.toml_problems.recipe import Computed, Recipe, Where
from reliexam.toml_problems.story import filled
from reliexam.toml_problems.working import Working

_TABLES = {"normal_cdf": "normal", "normal_quantile": "normal", "chi2_quantile": "chi-square", "gamma": "gamma"}
_TOSS_UP = 0.002
"""Work to four figures can be off by about this share."""
_MOST_SHOWN = 4


class Written(Problem):
    recipe: ClassVar[Recipe]

    def errors(self) -> Iterator[tuple[str, str]]:
        recipe = self.recipe
        for each in recipe.conditions:
            tests = as_items(_value(self, each))
            if not all(isinstance(test, bool) for test in tests):
                yield "", f"{each.where.setting}: it must be a comparison, such as a < b.{each.where.line}"
            elif not all(tests):
                yield "", f"{each.where.setting}: no draw meets it. Widen the givens, or loosen it.{each.where.line}"
        for name, each in recipe.answers.items():
            part = recipe.parts[name]
            if cause := answers.impossible(part, value_of(self, name)):
                yield "", f"{each.where.setting}: {cause}{_values(self, each)}.{each.where.line}"
            if len({label for _, label in kind_of(self, name).options()}) < len(part.choices):
                yield "", f"{recipe.where[name].setting}: two of its choices read the same.{recipe.where[name].line}"

    def flaws(self) -> Iterator[tuple[str, str]]:
        """A choice or a count has no range to widen, so honest rounding must not be able to change it."""
        recipe, read = self.recipe, functools.partial(value_of, self)
        for name in recipe.answers:
            needed = needed_by(self, name)
            worked = [recipe.steps.get(each) or recipe.answers.get(each) for each in (*needed, name)]
            is_close = any(closest_call(each.formula, read) < _TOSS_UP for each in worked if each)
            is_exact = recipe.parts[name].choices or recipe.parts[name].kind.startswith("count")
            if is_close or (is_exact and any(self._is_turned(name, pins) for pins in self._roundings(needed))):
                yield name, "it is so close a call that honest rounding could change it"

    def _roundings(self, needed: frozenset[str]) -> Iterator[dict[str, float]]:
        for name, value in list(computed(self).items()):
            is_answer = name in self.recipe.answers or (name in self.recipe.links and name in set_by_instructor(self))
            if name in needed and type(value) is float and (is_answer or name in self.recipe.steps):
                size = min(value, 1 - value) if 0.9 < value < 1 else value
                if rounded(size, 3 if is_answer else 4) != rounded(size, 10):
                    yield from ({name: value + side * size * (0.005 if is_answer else 0.0005)} for side in (-1, 1))

    def _is_turned(self, name: str, pins: Mapping[str, float]) -> bool:
        try:
            return bool(value_of(self.pin(**pins), name) != value_of(self, name))
        except Unsolvable:
            return False

    @classmethod
    def blocks(cls, asked: list[str]) -> dict[str, Callable[[Printer, Callable[[str], Any]], str]]:
        """Its wording, by the names that a template's blocks would have."""
        recipe = cls.recipe
        found = {"statement": functools.partial(filled, recipe.definition.text)}
        for name, part in recipe.parts.items():
            earlier = asked[: asked.index(name)] if name in asked else []
            worked = functools.partial(_worked, recipe, name, earlier)
            written = functools.partial(filled, part.solution)
            found[name] = functools.partial(filled, part.text)
            found[f"{name}_rubric"] = functools.partial(filled, part.rubric)
            found[f"{name}_solution"] = written if part.solution or part.rubric else worked
        return found  # type: ignore[return-value]


def written_type(name: str, recipe: Recipe, *, comma: bool = False) -> type[Written]:
    definition = recipe.definition
    members: dict[str, Member[Any]] = {}
    for given, found in recipe.givens.items():
        if draw := found.member.compute:
            found.member.compute = _placed(draw, recipe.where[given])
        members[given] = found.member
    for step, each in recipe.steps.items():
        members[step] = Step(functools.partial(_step, each), _rounding(each, step in recipe.zs))
    for figure, drawing in recipe.figures.items():
        members[figure] = Member(_placed(functools.partial(_figure, drawing), recipe.where[figure]))
    share = (definition.points or 0) / sum(part.points for part in definition.part) if recipe.home else 0
    parts = {}
    for part, entry in recipe.parts.items():
        solve = functools.partial(_answer, entry, recipe.answers.get(part))
        kind = answers.kind_of_answer(entry, comma)
        parts[part] = Part[Any](solve, kind, entry.points * (share or 1), default=True, when=None, usable=None)
    members |= parts
    for mistake, (part, known, each) in recipe.mistakes.items():
        solve = functools.partial(_answer, recipe.parts[part], each)
        members[mistake] = Mistake(solve, [parts[part]], _plain(known.feedback), known.credit)
    for each_name, member in members.items():
        member.doc = " ".join(recipe.parts[each_name].text.split()) if each_name in parts else ""
    trees = (each.formula.tree for each in (*recipe.steps.values(), *recipe.answers.values()))
    functions = (node.op for tree in trees for node in nodes(tree) if isinstance(node, Call))
    tables = dict.fromkeys(_TABLES[name] for name in functions if name in _TABLES)
    title = definition.title or (name.replace("-", " ").capitalize() if recipe.home else "Question")
    return new_type(Written, members, name=name, title=title, __doc__=title, tables=tuple(tables), recipe=recipe)


def _plain(feedback: str) -> str:
    return " ".join(to_plain(Text(markup.as_markdown(feedback))).split())


def _placed(compute: Callable[..., Any], where: Where) -> Callable[..., Any]:
    def placed(*args: Any) -> Any:
        with at(*where, Unsolvable):
            try:
                return compute(*args)
            except ArithmeticError:
                raise ValueError("a number in it is too large or too small") from None

    return placed


def _value(problem: Problem, each: Computed, convert: Callable[[Any], Any] = lambda value: value) -> Any:
    try:
        return convert(each.formula(functools.partial(value_of, problem)))
    except ValueError as error:
        raise Unsolvable(f"{each.where.setting}: {error}{_values(problem, each)}.{each.where.line}") from None


def _values(problem: Problem, each: Computed) -> str:
    values = {name: computed(problem).get(name) for name in sorted(each.formula.names)}
    known = [f"{name} = {value:.6g}" for name, value in values.items() if type(value) in (int, float)]
    return f" (with {', '.join(known[:_MOST_SHOWN])})" if known else ""


def _figure(drawing: Drawing, problem: Problem) -> Figure:
    return drawing.draw(functools.partial(value_of, problem))


def _step(each: Computed, problem: Problem) -> Any:
    def checked(value: Any) -> Any:
        if any(isinstance(item, str) for item in as_items(value)):
            raise ValueError("a step cannot be text. Write it in the answer that needs it")
        return value

    return _value(problem, each, checked)


def _answer(part: PartEntry, each: Computed | None, problem: Problem) -> Any:
    return _value(problem, each, functools.partial(answers.as_answer, part)) if each else None


def _rounding(step: Computed, is_z: bool) -> Rounding:
    """A number keeps four figures, or four of its distance from 1 if it may be a probability."""
    tree = step.formula.tree
    if isinstance(tree, Call) and re.fullmatch("|".join((*COMPARISONS, "and|or|not|count|floor|ceil|range")), tree.op):
        return "exact"
    return "z" if is_z else "probability"


def _worked(recipe: Recipe, name: str, earlier: list[str], printer: Printer, read: Callable[[str], Any]) -> str:
    """The part's working, with the steps that no earlier part's working has shown."""
    working, part, lines = Working(printer, read), recipe.parts[name], list[str]()
    shown = {
        step for each in earlier if each in recipe.answers for step in recipe.sources([each], {each, *recipe.steps})
    }
    for step in recipe.sources([name], {name, *recipe.steps}):
        if step in recipe.steps and step not in shown:
            try:
                read(step)
            except Unsolvable:
                continue  # It is in a branch that was not taken.
            lines += working.lines(step, recipe.steps[step].formula)
    formula = recipe.answers[name].formula
    if part.choices:
        lines += working.tests(formula.tree)
    elif formula.names or isinstance(formula.tree, Call):
        lines += working.lines(part.name, formula, answers.unit_of(part, read), part.figures + 1)
    return "\n\n".join(lines)
