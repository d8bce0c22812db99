"""Following a lecturer's own parts through a change of their names or their order.

All that is stored names a part by its full name. So in a built folder, a part keeps the full name that it first had.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from reliexam.answer_keys.earlier_builds import earlier_files
from reliexam.answer_keys.rebuilding import old_definitions
from reliexam.exam.file import ExamFile
from reliexam.exam.plan import Exam
from reliexam.toml_problems.definition import PartEntry


class _Placed(NamedTuple):
    place: int
    part: PartEntry


_LIKENESSES: Sequence[Callable[[int, PartEntry], object]] = (
    lambda _, part: (part.text, part.answer, part.rubric),
    lambda _, part: part.name,
    lambda _, part: (part.text,),
    lambda place, part: (place, part.answer, part.rubric),
)
"""What shows that two parts are the same question, with the surest first.

An answer that turns up in another place shows nothing, since two keys may have been swapped by mistake.
"""


def first_names(exam: Exam, old: ExamFile, folder: Path) -> dict[str, str]:
    """The full name that each part keeps, under the one that it would have had. Most have no need of it."""
    if not any(plan.recipe for plan in exam.problems.values()):
        return {}
    builds = [(each, old_definitions(each, folder)) for each in (old, *reversed(earlier_files(folder, old.seed)))]
    names: dict[str, str] = {}
    for plan in exam.problems.values():
        if not plan.recipe:
            continue
        asked = enumerate(plan.recipe.definition.parts_by_name.items())
        parts = {f"{plan.id}.{name}": _Placed(place, part) for place, (name, part) in asked}
        found: dict[str, str] = {}
        used: set[str] = set()
        # A part that was taken out and put back is found in an earlier build.
        for file, definitions in (each for each in builds if plan.id in each[1]):
            then = {
                file.full_name(plan.id, name): _Placed(place, part.model_copy(update={"name": name}))
                for place, (name, part) in enumerate(definitions[plan.id].parts_by_name.items())
            }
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
    new: Mapping[str, _Placed], old: Mapping[str, _Placed], likeness: Callable[[int, PartEntry], object]
) -> Iterator[tuple[str, str]]:
    """Several parts may be alike. They are paired only if there are as many as before, and then in their order."""
    for value in filter(None, (likeness(*each) for each in new.values())):
        now, then = ([name for name, each in side.items() if likeness(*each) == value] for side in (new, old))
        if len(now) == len(then):
            yield from zip(now, then, strict=True)


def _unused(name: str, used: set[str]) -> str:
    """A new question must not get the answers to one that is gone."""
    while name in used:
        name += "_new"
    return name
