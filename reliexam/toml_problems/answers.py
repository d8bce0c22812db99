"""What a written part asks for: its kind of answer, and how a formula's value becomes one."""

import functools
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from string import ascii_uppercase
from typing import Any

from reliexam.answers import Count, Interval, Manual, Numbers, Probability
from reliexam.answers.kind import Kind
from reliexam.answers.scalars import AnyNumber
from reliexam.authoring import Problem
from reliexam.authoring.engine import value_of
from reliexam.authoring.printing import Printer
from reliexam.errors import did_you_mean, quoted
from reliexam.expressions.tree import Call, Node, Sym
from reliexam.render.plain_habits import as_one_line
from reliexam.toml_problems.definition import PartEntry
from reliexam.toml_problems.formula import AuthorFormula, as_items
from reliexam.toml_problems.options import kind_with
from reliexam.toml_problems.story import PLACEHOLDER, filled

_TRUTHS = {True: ("yes", "true"), False: ("no", "false")}


def check_settings(part: PartEntry) -> None:
    """Raises ValueError with the cause."""
    if (part.answer is None) == (not part.rubric):
        raise ValueError("it needs either an answer, or a rubric to mark it by hand, and not both")
    if len(set(part.choices)) != len(part.choices) or len(part.choices) == 1:
        raise ValueError("there must be at least two choices, all different")
    if odd := [text for at, text in enumerate(part.choices) if text in set(ascii_uppercase) - {ascii_uppercase[at]}]:
        raise ValueError(
            f'students answer with a letter, so the choice "{odd[0]}" would mislead. Write "Item {odd[0]}"'
        )
    if part.rubric and (part.choices or part.mistakes):
        raise ValueError("it has a rubric, so it is marked by hand, and can have no choices or mistakes")
    if part.figures > 3 and (part.tolerance or part.choices or part.kind in ("probability", "count", "counts")):
        raise ValueError("figures is for a number, an interval or a list, and takes the place of a tolerance")
    if part.names and part.kind not in ("numbers", "counts"):
        raise ValueError('names are for the values of a list. Take them out, or ask for kind = "numbers"')
    if part.kind == "probability" and part.unit:
        raise ValueError('a probability has no unit. Take it out, or ask for kind = "number" in "%"')


def kind_of_answer(part: PartEntry, comma: bool) -> Kind[Any] | Callable[[Problem], Kind[Any]]:
    """A function of the problem where the choices or the unit hold a given."""

    def kind(problem: Problem | None) -> Kind[Any]:
        read = functools.partial(value_of, problem)  # type: ignore[arg-type]
        if part.choices:
            printer = Printer((), in_full=True, comma=comma)
            labels = [as_one_line(printer.resolve(filled(choice, printer, read))) for choice in part.choices]
            return kind_with(list(zip(ascii_uppercase, labels, strict=False)), several=isinstance(part.answer, list))
        number = AnyNumber(unit := unit_of(part, read), extra=part.figures - 3)
        match part.kind:
            case "interval":
                return Interval(of=number)
            case "numbers":
                return Numbers(of=number, names=tuple(part.names))
            case "counts":
                return Numbers(of=Count(unit), names=tuple(part.names))
        return Probability() if part.kind == "probability" else Count(unit) if part.kind == "count" else number

    if part.rubric:
        return Manual()
    return kind if any(map(PLACEHOLDER.search, (part.unit, *part.choices))) else kind(None)


def unit_of(part: PartEntry, read: Callable[[str], Any]) -> str:
    """A rate's is 1/h, however it was written."""
    unit = PLACEHOLDER.sub(lambda found: str(read(found[1])), part.unit)
    return re.sub(
        r"^(?:(?:failures? ?)?(?:per |/) ?(\w+)|(\w+)(?:\^\{?-1\}?|⁻¹))$", lambda m: f"1/{m[1] or m[2]}", unit.strip()
    )


def answer_formula(part: PartEntry, source: Any, names: Collection[str]) -> AuthorFormula:
    """For the part's answer, or a mistake's."""
    if not part.choices:
        return AuthorFormula.read(source, names)
    items = [_choice(part.choices, each, names) for each in (source if isinstance(source, list) else [source])]
    return AuthorFormula(Call("list", tuple(items)) if isinstance(source, list) else items[0])


def _choice(choices: list[str], source: Any, names: Collection[str]) -> Node:
    if str(source) in choices:
        return _text(str(source))
    words = [choice for choice in choices if choice.isidentifier() and choice not in names]
    try:
        tree = _with_texts(AuthorFormula.read(source, [*names, *words]).tree, words)
    except ValueError as error:
        if isinstance(source, str) and re.search(r"\w\(|[<>=]", source):
            raise ValueError(f"{error}{'.' * (not str(error).endswith('?'))} Put each choice in quotes") from None
        raise ValueError(f"it is not one of the choices. {did_you_mean(str(source), choices)}") from None
    for text in _outcomes(tree):
        if text and text not in choices:
            raise ValueError(f"{quoted(text)} is not one of the choices. {did_you_mean(text, choices)}")
    return tree


def _text(text: str) -> Node:
    return Call("text", (Sym(text),))


def _with_texts(node: Node, words: Collection[str]) -> Node:
    if isinstance(node, Sym) and node.name in words:
        return _text(node.name)
    if isinstance(node, Call) and node.op != "text":
        return Call(node.op, tuple(_with_texts(arg, words) for arg in node.args))
    return node


def _outcomes(node: Node) -> Iterator[str]:
    if isinstance(node, Call) and node.op == "text":
        yield node.args[0].name  # type: ignore[union-attr]
    elif isinstance(node, Call) and node.op in ("if", "list"):
        yield from (text for arg in node.args[node.op == "if" :] for text in _outcomes(arg))


def as_answer(part: PartEntry, value: Any) -> Any:
    """Raises ValueError where a formula's value is not of the part's kind."""
    if part.choices:
        letters = sorted({_letter(part.choices, each) for each in as_items(value) if each != ""})
        if isinstance(part.answer, list):
            return tuple(letters)
        if len(letters) != 1:
            raise ValueError("it must give one of the choices. For 'all that apply', make the answer a list")
        return letters[0]
    if any(isinstance(item, str | bool) for item in as_items(value)):
        raise ValueError('it gives text or a test, not a number. Add choices, as in choices = ["Yes", "No"]')
    if isinstance(value, tuple) != (part.kind in ("interval", "numbers", "counts")):
        remedy = (
            'a list. Add kind = "numbers", "counts" or "interval"'
            if isinstance(value, tuple)
            else "one number, not a list"
        )
        raise ValueError(f"it gives {remedy}")
    if part.kind == "interval" and len(value) != 2:
        raise ValueError(f'it gives {len(value)} numbers, and an interval has two, as in answer = ["low", "high"]')
    if part.kind.startswith("count") and (odd := [x for x in as_items(value) if abs(x - round(x)) > 1e-12 * abs(x)]):
        raise ValueError(f"it gives {odd[0]:.6g}, and a count must be whole. Use ceil, floor or round")
    return value


def _letter(choices: list[str], value: Any) -> str:
    """A choice is named by its text, by a test if it is yes or no, or by its value or else its place from 1."""
    if isinstance(value, bool):
        found = [at for at, choice in enumerate(choices) if choice.lower().rstrip(".") in _TRUTHS[value]]
        if not found:
            raise ValueError(f"it is a test, and the choices are not yes and no. Write if(test, '{choices[0]}', …)")
    elif isinstance(value, str):
        found = [at for at, choice in enumerate(choices) if choice == value]
    elif any(re.search(r"\d", choice) for choice in choices):
        found = []
        with suppress(ValueError):
            found = [at for at, choice in enumerate(choices) if float(choice) == value]
    else:
        found = [at for at in range(len(choices)) if at + 1 == value]
    if not found:
        raise ValueError(
            f"it gives {value!r:.60}, which is not one of the choices. Name a choice by its text, in quotes"
        )
    return ascii_uppercase[found[0]]


def impossible(part: PartEntry, value: Any) -> str:
    """Why this cannot be the key, if it cannot."""
    if part.kind == "probability" and not part.choices and not 0 <= value <= 1:
        return f"it gives {value:.6g}, and a probability lies between 0 and 1"
    if part.kind == "interval" and not part.choices and value[0] >= value[1]:
        return f"its first end, {value[0]:.6g}, is not below its second, {value[1]:.6g}"
    if (
        part.kind == "interval"
        and not part.choices
        and not part.tolerance
        and value[1] - value[0] < 4 * AnyNumber(part.unit, extra=part.figures - 3).tolerance(value[0])
    ):
        return f"its ends are too close for {part.figures} figures to tell apart. Add figures = {part.figures + 2}"
    return ""
