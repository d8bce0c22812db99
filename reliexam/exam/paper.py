"""A paper: what one group was asked."""

import functools
import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reliexam.authoring.engine import givens_of
from reliexam.errors import InputError
from reliexam.exam.file import ExamFile
from reliexam.exam.plan import Exam, PartPlan, ProblemPlan
from reliexam.exam.posed import Posed, pose
from reliexam.exam.variant import Variant
from reliexam.toml_problems.definition import Definition

_EDITION_CODE = re.compile(r"ed((?:-[0-9a-f]{8})+)")


class DamagedPaper(InputError):
    """Its stored variants do not fit its problems."""


@dataclass(frozen=True)
class Paper:
    """Ask this, and not the exam, which parts a group has, what they are called and what they are worth."""

    name: str
    """The group or the spare that it was drawn for."""
    exam: Exam
    problems: tuple[ProblemPlan, ...]
    variants: Mapping[str, Variant]

    @classmethod
    def whole(cls, name: str, exam: Exam, variants: Mapping[str, Variant]) -> "Paper":
        """A paper with every problem of the exam."""
        return cls(name, exam, tuple(exam.problems.values()), variants)

    def __reduce__(self) -> tuple[Any, ...]:
        """A problem's type may have been made at run time, so a worker takes it from its own copy of the exam."""
        return _unpickled, (self.name, self.exam, [plan.id for plan in self.problems], self.variants)

    @functools.cached_property
    def parts(self) -> dict[str, PartPlan]:
        """Its parts by full name, in the paper's order."""
        return {part.full_name: part for plan in self.problems for part in plan.parts}

    @functools.cached_property
    def labels(self) -> dict[str, str]:
        return {name: part.label for name, part in self.parts.items()}

    @property
    def points(self) -> float:
        return round(sum(plan.points for plan in self.problems), 6)

    @functools.cached_property
    def editions(self) -> dict[str, str]:
        """For each problem, by id, a short name for its data, which tells what an answer was given for.

        Only `build --redraw` changes an edition. It is made of what the paper may show, and so gives nothing away.
        Editions are stored and printed, so the way to work them out must never change.
        """
        editions: dict[str, str] = {}
        for plan in self.problems:
            variant = self.variants[plan.id]
            drawn = {name for name, given in givens_of(plan.type).items() if given.role != "hidden"} - plan.not_drawn
            shown = {name: value for name, value in variant.given.items() if name in drawn and value is not None}
            links = {name: (editions[link.problem], link.part) for name, link in plan.links.items()}
            choices = [choices_by_first_name(self.exam.file, plan.id, plan.recipe.definition)] if plan.recipe else []
            facts = json.dumps([plan.id, plan.entry.type, shown, links, variant.fallback, *choices], sort_keys=True)
            editions[plan.id] = hashlib.sha256(facts.encode()).hexdigest()[:8]
        return editions

    def posed(self) -> tuple[Posed, ...]:
        posed: dict[str, Posed] = {}
        try:
            for plan in self.problems:
                posed[plan.id] = pose(plan, self.variants[plan.id], posed)
        except (KeyError, ValueError, TypeError) as error:
            raise DamagedPaper(
                f"{self.exam.source}: the variants of group {self.name} make no sense ({error!r}). "
                "Nothing was changed. Restore keys.json from answer_keys/backups."
            ) from error
        return tuple(posed.values())


def choices_by_first_name(file: ExamFile, problem: str, definition: Definition) -> dict[str, list[str]]:
    return {file.full_name(problem, name).rpartition(".")[2]: each for name, each in definition.choices.items()}


def _unpickled(name: str, exam: Exam, problems: Sequence[str], variants: Mapping[str, Variant]) -> Paper:
    return Paper(name, exam, tuple(exam.problems[each] for each in problems), variants)


def edition_code(editions: Iterable[str]) -> str:
    """A paper's editions as an answer sheet prints them. No spreadsheet takes it for a number."""
    return "-".join(["ed", *editions])


def read_edition_code(text: str) -> tuple[str, ...]:
    code = _EDITION_CODE.fullmatch(text.lower())
    return tuple(code[1].split("-")[1:]) if code else ()


@functools.lru_cache(maxsize=4096)
def problem_of(full_name: str) -> str:
    return full_name.rpartition(".")[0]
