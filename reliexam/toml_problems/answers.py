"""What a written part asks for: its kind of answer, and how a formula's value becomes one."""

import functools
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

from reliexam.answers import Choice, Choices, Count, Interval, Manual, Numbers, Probability
from reliexam.answers.kind import DecimalMark, Kind, Reading, Unreadable
from reliexam.answers.scalars import AnyNumber
from reliexam.answers.wording import split, tidy
from reliexam.authoring import Problem
from reliexam.authoring.engine import value_of
from reliexam.authoring.printing import Printer
from reliexam.errors import did_you_mean, ended, quoted
from reliexam.expressions.tree import Call, Node, Sym
from reliexam.messages import Unread
from reliexam.render.plain_habits import as_one_line
from reliexam.toml_problems.definition import PartEntry
from reliexam.toml_problems.formula import AuthorFormula, as_items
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
    """The part's unit. That of a rate is 1/h, however it was written."""
    unit = PLACEHOLDER.sub(lambda found: str(read(found[1])), part.unit)
    rate = re.fullmatch(r"(?:failures? ?)?(?:per |/) ?(\w+)|(\w+)(?:\^\{?-1\}?|⁻¹)", unit.strip())
    return f"1/{rate[1] or rate[2]}" if rate else unit.strip()


def answer_formula(part: PartEntry, source: Any, names: Collection[str]) -> AuthorFormula:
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
            raise ValueError(f"{ended(error)} Put each choice in quotes") from None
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
        branches = node.args[1:] if node.op == "if" else node.args
        yield from (text for arg in branches for text in _outcomes(arg))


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
        if isinstance(value, tuple):
            raise ValueError('it gives a list. Add kind = "numbers", "counts" or "interval"')
        raise ValueError("it gives one number, not a list")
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
    if part.choices:
        return ""
    if part.kind == "probability" and not 0 <= value <= 1:
        return f"it gives {value:.6g}, and a probability lies between 0 and 1"
    if part.kind != "interval":
        return ""
    if value[0] >= value[1]:
        return f"its first end, {value[0]:.6g}, is not below its second, {value[1]:.6g}"
    least_width = 4 * AnyNumber(part.unit, extra=part.figures - 3).tolerance(value[0])
    if not part.tolerance and value[1] - value[0] < least_width:
        return f"its ends are too close for {part.figures} figures to tell apart. Add figures = {part.figures + 2}"
    return ""


Options = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class StrictChoice(Choice):
    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[str], ...]:
        return super().read(_as_letters(text, self.choices, self), decimal)


@dataclass(frozen=True)
class StrictChoices(Choices):
    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[tuple[str, ...]], ...]:
        return super().read(_as_letters(text, self.choices, self), decimal)


def kind_with(options: Options, *, several: bool) -> Kind[Any]:
    letters = {letter for letter, _ in options}
    has_clash = any(letters & set(re.findall(r"\b[A-Z]\b(?! [a-z])", label)) - {letter} for letter, label in options)
    one, many = (StrictChoice, StrictChoices) if has_clash else (Choice, Choices)
    return many(tuple(options)) if several else one(tuple(options))


def _as_letters(text: str, options: Options, kind: Choice | Choices) -> str:
    """Bare letters, whole options, or the key's own form. Anything else goes to a person."""
    by_text = {_squeezed(label): letter for letter, label in options if len(label) > 1}
    entries = {letter: Choice(kind.choices).text(letter) for letter, _ in options}
    text = tidy(text)
    for letter, entry in sorted(entries.items(), key=lambda pair: -len(pair[1])):
        text = text.replace(entry, letter)
    pieces = [text] if _squeezed(text) in by_text else split(re.compile(r"[,;\n]| and "), text)
    if all(_squeezed(piece) in by_text for piece in pieces):
        return ", ".join(by_text[_squeezed(piece)] for piece in pieces)
    if all(re.fullmatch(r"(?i)(?:\(?[a-z]\)?(?: |$))+|none", piece) for piece in pieces):
        return text
    raise Unreadable(Unread.LETTERS_IN_OPTIONS())


def _squeezed(text: str) -> str:
    return re.sub(r"[\s\\$]", "", text).lower()
