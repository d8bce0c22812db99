"""Following a lecturer's own parts through a change of their names or their order.

All that is stored names a part by its full name. So in a built folder, a part keeps the full name that it first had.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from reliexam.answer_keys.earlier_builds import earlier_files
from reliexam.answer_keys.rebuilding import old_definitions
from reliexam.exam.file import ExamFile
from reliexam.exam.plan import Exam
from reliexam.toml_problems.definition import PartEntry

_LIKENESSES: Sequence[Callable[[PartEntry], object]] = (
    lambda part: (part.text, part.answer, part.rubric),
    lambda part: part.name,
    lambda part: (part.text,),
    lambda part: (part.answer, part.rubric),
)
"""What shows that two parts are the same question, with the surest first."""


def first_names(exam: Exam, old: ExamFile, folder: Path) -> dict[str, str]:
    """The full name that each part keeps, under the one that it would have had. Most have no need of it."""
    if not any(plan.recipe for plan in exam.problems.values()):
        return {}
    builds = [(each, old_definitions(each, folder)) for each in (old, *reversed(earlier_files(folder, old.seed)))]
    names: dict[str, str] = {}
    for plan in exam.problems.values():
        if not plan.recipe:
            continue
        parts = {f"{plan.id}.{name}": part for name, part in plan.recipe.definition.parts_by_name.items()}
        found: dict[str, str] = {}
        used: set[str] = set()
        # A part that was taken out and put back is found in an earlier build.
        for file, definitions in (each for each in builds if plan.id in each[1]):
            written = definitions[plan.id].parts_by_name.items()
            then = {file.full_name(plan.id, name): part.model_copy(update={"name": name}) for name, part in written}
            used.update(then)
            for likeness in _LIKENESSES:
                new = {name: part for name, part in parts.items() if name not in found}
                found |= _pairs(
                    new, {name: part for name, part in then.items() if name not in found.values()}, likeness
                )
        for name in parts:
            found.setdefault(name, _unused(name, {*used, *found.values()}))
        names |= {name: first for name, first in found.items() if first != name}
    return names


def _pairs(
    new: Mapping[str, PartEntry], old: Mapping[str, PartEntry], likeness: Callable[[PartEntry], object]
) -> Iterator[tuple[str, str]]:
    """Several parts may be alike. They are paired only if there are as many as before, and then in their order."""
    for value in filter(None, map(likeness, new.values())):
        now, then = ([name for name, part in each.items() if likeness(part) == value] for each in (new, old))
        if len(now) == len(then):
            yield from zip(now, then, strict=True)


def _unused(name: str, used: set[str]) -> str:
    """A new question must not get the answers to one that is gone."""
    while name in used:
        name += "_new"
    return name
