"""An instructor's own statement and prompts for a type that is written in Python."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from reliexam.answers import units
from reliexam.authoring.domains import Domain, ListOf, OneOf, Words
from reliexam.authoring.draw import rounded
from reliexam.authoring.engine import givens_of, members_of
from reliexam.authoring.members import Member
from reliexam.authoring.printing import Linked
from reliexam.authoring.problem import Problem
from reliexam.authoring.scenario import Scenario
from reliexam.errors import InputError
from reliexam.exam.file import ProblemEntry
from reliexam.expressions import Expr
from reliexam.render.text import Figure
from reliexam.toml_problems.definition import See, at
from reliexam.toml_problems.formula import as_items
from reliexam.toml_problems.story import PLACEHOLDER, names_in

Read = Callable[[str], Any]

_UNIT_AFTER = re.compile(rf"{PLACEHOLDER.pattern}[$\s~]*(?:per |/)?([^\W\d]+)")
_OTHER_UNITS = re.compile(
    r"(?:cycle|mile|demand|operation|revolution|start|landing|flight|shot)s?|km|mm|[kMG]?(?:Pa|N|V|W)|[kp]si|bar|kg|lbf?"
)
_TIMES = ("h", "s", "min", "days", "weeks", "months", "years")
_PERCENT = "__in_percent"


def stories(entry: ProblemEntry) -> dict[str, str]:
    """The instructor's texts, by the name of the block that each replaces."""
    return ({"statement": entry.text} if entry.text else {}) | entry.ask


def check_stories(problem_type: type[Problem], entry: ProblemEntry, see: See) -> None:
    members = members_of(problem_type)
    shown = [name for name, given in givens_of(problem_type).items() if given.role not in ("hidden", "solution")]
    for block, text in stories(entry).items():
        keys = ("text",) if block == "statement" and entry.text else ("ask", block)
        with at(".".join(keys), see(*keys)):
            names = PLACEHOLDER.findall(text)
            figures = [name for name in names if _may_be_figure(problem_type, name)]
            if secret := [name for name in names if name in members and name not in (*shown, *figures)]:
                raise ValueError(f"'{secret[0]}' is an answer, a step or hidden, so the paper may not show it")
            names_in(text, [*shown, *figures])


def _may_be_figure(problem_type: type[Problem], name: str) -> bool:
    return not name.startswith("_") and type(getattr(problem_type, name, None)) in (property, Member)


def figure_names(problem: Problem, figures: tuple[Figure, ...]) -> list[str]:
    found = []
    for name in (name for name in dir(type(problem)) if figures and _may_be_figure(type(problem), name)):
        try:
            value = getattr(problem, name)
        except Exception:  # It is no figure of this variant.
            continue
        if isinstance(value, Figure) and value in figures:
            found.append(name)
    return found


def only_what_was_shown(
    problem_type: type[Problem], read: Callable[[str], Any], shown: Callable[[], list[str]]
) -> Callable[[str], Any]:
    """A type's other properties may be on the way to an answer."""

    def checked(name: str) -> Any:
        if name not in givens_of(problem_type) and name not in (figures := shown()):
            others = "".join(f" Its figure is {{{{ {each} }}}}." for each in figures[:1])
            raise InputError(f"'{name}' is not a given, nor a figure that this type's own paper shows.{others}")
        if (value := read(name)) is None:
            raise InputError(f"'{name}' has no value for some groups. Pin it with given.{name}, or leave it out.")
        domain = givens_of(problem_type)[name].domain if name in givens_of(problem_type) else None
        with suppress(ValueError):
            return Expr.parse(value) if isinstance(domain, Words) and domain.holds_times else value
        return value

    return checked


def unit_in_story(problem_type: type[Problem], entry: ProblemEntry, see: See) -> str:
    """The unit that a statement writes after its data, which replaces the drawn setting's; "h" if it has none."""
    givens = givens_of(problem_type)
    if givens.get("unit") is not Scenario.unit:
        return ""
    has_times = any(given.domain.timed for given in givens.values())
    found = []
    for name, word in _UNIT_AFTER.findall("\n.".join(stories(entry).values())):
        is_unit = (units.is_time(word) and word != "a") or _OTHER_UNITS.fullmatch(word)
        if is_unit and name in givens and (givens[name].domain.timed or not (has_times or units.is_time(word))):
            found.append(_spelled(word))
    pinned = entry.given.get("unit")
    if len(found := list(dict.fromkeys([*found, *([_spelled(pinned)] if isinstance(pinned, str) else [])]))) > 1:
        raise InputError(
            f"its data would be in both {found[0]} and {found[1]}, and the key takes it all in one unit. "
            f"Write the same one after each value.{see('text')}"
        )
    if pinned or "unit" in PLACEHOLDER.findall(entry.text):
        return ""
    if found:
        return found[0]
    return "h" if has_times and entry.text else ""


def _spelled(unit: str) -> str:
    if units.is_time(unit):
        return next((each for each in _TIMES if units.converted(1, unit, each) == 1), unit)
    return f"{unit}s" if _OTHER_UNITS.fullmatch(f"{unit}s") else unit


def with_percentages(problem_type: type[Problem], text: str, read: Read) -> tuple[str, Read]:
    """A share that a per cent sign follows is printed as a percentage."""

    def marked(found: re.Match[str]) -> str:
        is_share = found[1] in givens_of(problem_type) and _is_share(givens_of(problem_type)[found[1]].domain)
        return f"{{{{ {found[1]}{_PERCENT} }}}}" if is_share else found[0]

    def value(name: str) -> Any:
        found = read(name.removesuffix(_PERCENT))
        if not name.endswith(_PERCENT) or isinstance(found, Linked):
            return found
        return tuple(rounded(100 * item, 12) for item in as_items(found))

    return re.sub(rf"{PLACEHOLDER.pattern}(?=\s*(?:\\?%|per ?cent))", marked, text), value


def _is_share(domain: Domain[Any]) -> bool:
    if isinstance(domain, ListOf):
        return _is_share(domain.item)
    highest = getattr(domain, "below", None) or getattr(domain, "at_most", None)
    ends = domain.values if isinstance(domain, OneOf) else [highest]
    return all(isinstance(end, int | float) and end <= 1 for end in ends)
