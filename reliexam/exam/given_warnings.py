"""Warnings about givens: those that the answers need and the paper leaves out, and those pinned to no effect."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reliexam.answers import units
from reliexam.authoring.engine import applies, given_values, givens_of, kind_of, needed_by, parts_of, value_of
from reliexam.authoring.scenario import Scenario
from reliexam.errors import InputError
from reliexam.exam.cover_stories import stories
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed
from reliexam.exam.texts import Texts
from reliexam.render.plain import to_plain
from reliexam.toml_problems.formula import as_items
from reliexam.toml_problems.recipe import Recipe
from reliexam.toml_problems.story import PLACEHOLDER


def unshown_warnings(texts: Texts) -> Iterator[str]:
    problem, plan = texts.posed.problem, texts.posed.plan
    if plan.recipe:
        missing, settings = _in_own_problem(texts, plan.recipe), plan.recipe.definition.given
    elif stories(plan.entry):
        missing, settings = _in_cover_story(texts), plan.entry.given
    else:
        return
    if not plan.recipe:
        yield from _clashes(texts)
    paper = _printed(texts, texts.blocks)
    for name in (name for name in givens_of(plan.type) if name in missing):
        value, is_pinned = value_of(problem, name), not isinstance(settings.get(name, {}), dict)
        if value in (None, ()) or (is_pinned and _has_numbers(paper, value)):
            continue  # One in words, such as a method, cannot be looked for.
        remedy = f"Put {{{{ {name} }}}} in its text"
        if not plan.recipe and (figures := texts.figure_names()):
            remedy += f", or its figure {{{{ {figures[0]} }}}}"
        if isinstance(value, str | bool):
            remedy += ", or pin it and say it in words"
        cause = f"the answers need given.{name}, which the paper does not show"
        yield f"{plan.place}: {cause}. {remedy}.{plan.see('text')}"


def _clashes(texts: Texts) -> Iterator[str]:
    """Between a story and what the type still says. One that would make the key wrong is an error."""
    posed, plan, entry = texts.posed, texts.posed.plan, texts.posed.plan.entry
    for part in posed.parts:
        own, asked = getattr(part.kind, "unit", ""), re.search(r"\bin (\w+)[.?)]?\s*$", entry.ask.get(part.name, ""))
        if asked and units.is_time(asked[1]) and units.is_time(own) and units.converted(1, asked[1], own) != 1:
            raise InputError(
                f"{plan.place}: ask.{part.name} asks for {asked[1]}, but its data and its key are in "
                f'{units.plural(own)}. Take that out, or add given.unit = "{asked[1]}".{plan.see("ask", part.name)}'
            )
    if not isinstance(problem := posed.problem, Scenario):
        return
    unit = value_of(problem, "unit")
    if plan.assumed.get("unit", unit) != unit:
        raise InputError(
            f"{plan.place}: its unit is {unit}, from an earlier build or a link, and your text has "
            f"{plan.assumed['unit']} or none. Write {{{{ unit }}}} after its data.{plan.see('text')}"
        )
    is_settled = plan.assumed or "unit" in (*entry.given, *PLACEHOLDER.findall(entry.text))
    if entry.text and not is_settled and any(getattr(part.kind, "unit", "") == unit for part in posed.parts):
        yield f"{plan.place}: its unit is drawn. Write {{{{ unit }}}} after its data, or pin it.{plan.see('text')}"
    item, prompts = problem.scene.item, _printed(texts, [block for block in texts.blocks[1:] if block not in entry.ask])
    if item in prompts and item not in to_plain(texts.statement()) and entry.text and "setting" not in entry.given:
        remedy = 'Add given.setting = "…" with your own, in the singular.'
        yield f"{plan.place}: its prompts name a drawn item, which is not your story's. {remedy}{plan.see('text')}"


def _in_own_problem(texts: Texts, recipe: Recipe) -> frozenset[str]:
    asked = [recipe.parts[part.name] for part in texts.posed.parts if part.name in recipe.parts]
    written = "\n".join([recipe.definition.text, *(text for part in asked for text in (part.text, *part.choices))])
    shown = texts.read_by(texts.blocks) | set(PLACEHOLDER.findall(written))
    return texts.posed.data - shown.union(*(recipe.givens[name].reveals for name in shown & recipe.givens.keys()))


def _in_cover_story(texts: Texts) -> frozenset[str]:
    """A prompt may read data without showing it, as plotting paper does to choose its axes."""
    posed, own = texts.posed, stories(texts.posed.plan.entry)
    replaced, kept = ([block for block in texts.blocks if (block in own) == each] for each in (True, False))
    plain = replace(posed.plan, entry=posed.plan.entry.model_copy(update={"text": "", "ask": {}}))
    lost = Texts(texts.exam, replace(posed, plan=plain)).read_by(replaced)
    lost |= posed.sources.keys() if "statement" in own else set()
    shown = texts.read_by([*replaced, "statement"]) | set(PLACEHOLDER.findall("\n".join(own.values())))
    values, prompts = {name: value_of(posed.problem, name) for name in texts.read_by(kept)}, _printed(texts, kept)
    shown |= {name for name, value in values.items() if _numbers_in(value) and _has_numbers(prompts, value)}
    return posed.data & lost - shown


def _printed(texts: Texts, blocks: list[str]) -> str:
    return "\n".join(to_plain(texts.paper_block(block)) for block in blocks)


def _numbers_in(value: Any) -> list[float]:
    return [abs(item) for item in as_items(value) if type(item) in (int, float)]


def _has_numbers(text: str, value: Any) -> bool:
    """Whether the text shows these numbers: plainly or as percentages, with any decimal mark or separators."""
    text = re.sub(
        r" ?× ?10([⁻⁰¹²³⁴-⁹]+)", lambda m: "e" + m[1].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")), text
    )
    spellings = (text, re.sub(r"(?<=\d)[,\s](?=\d{3}\b)", "", text), re.sub(r"(?<=\d),(?=\d)", ".", text))
    found = {float(each) for spelling in spellings for each in re.findall(r"\d*\.?\d+(?:[eE]-?\d+)?", spelling)}
    return all(
        any(math.isclose(item * scale, each) for each in found for scale in (1, 100)) for item in _numbers_in(value)
    )


_SEEDS = 3


def unused_warnings(exam: Exam, problems: Iterable[Posed]) -> Iterator[str]:
    """`problems` are one group's."""
    for posed in problems:
        for name in posed.plan.given:
            with suppress(Exception):  # Where a type fails in any way on another value, this one matters.
                if _is_unused(exam, posed, name):
                    yield f"{posed.plan.place}: given.{name} changes nothing on this paper. Take it out."


def _is_unused(exam: Exam, posed: Posed, name: str) -> bool:
    """Whether the value that would be drawn in its place gives the same data, the same paper and the same answers."""
    problem, plan, members = posed.problem, posed.plan, givens_of(posed.problem)
    parts = (part for part in parts_of(problem) if applies(problem, part))
    if members[name].is_editable or (
        members[name].role == "data" and any(name in needed_by(problem, p) for p in parts)
    ):
        return False
    rest = {other: value_of(problem, other) for other in plan.links} | dict(plan.given)
    del rest[name]
    others = (value_of(plan.type(rest, str(seed)), name) for seed in range(_SEEDS))
    if (other := next((each for each in others if each not in (None, value_of(problem, name))), None)) is None:
        return False
    draws = (given_values(plan.type(rest | {name: value})) | {name: None} for value in (value_of(problem, name), other))
    return next(draws) == next(draws) and _shown(exam, posed) == _shown(
        exam, replace(posed, problem=problem.pin(**{name: other}))
    )


def _shown(exam: Exam, posed: Posed) -> list[Any]:
    texts, problem = Texts(exam, posed), posed.problem
    parts = ((texts.prompt(p), kind_of(problem, p.name), value_of(problem, p.name)) for p in posed.parts)
    return [texts.statement(), *parts]
