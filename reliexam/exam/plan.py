"""An exam file, checked against its problem types, with every default filled in."""

import functools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reliexam.authoring.domains import Real
from reliexam.authoring.engine import applies, givens_of, mistakes_of, parts_of
from reliexam.authoring.problem import WORKING, Problem, Unsolvable
from reliexam.authoring.wording import home_of
from reliexam.errors import InputError, did_you_mean
from reliexam.exam.cover_stories import check_stories, unit_in_story
from reliexam.exam.faults import QUESTION_FIELDS
from reliexam.exam.file import ExamFile, ProblemEntry, read_exam_with_lines
from reliexam.exam.givens import Link, read_givens
from reliexam.exam.registry import find_type
from reliexam.exam.rules import FIRST, LATEST, Rules
from reliexam.exam.saved_problems import as_set
from reliexam.exam.toml_files import Lines
from reliexam.problems import QUESTION, WRITTEN
from reliexam.toml_problems.definition import See
from reliexam.toml_problems.problem import Written, written_type
from reliexam.toml_problems.recipe import Recipe

_PROBES = 12


@dataclass(frozen=True)
class PartPlan:
    name: str
    label: str
    """What the paper calls it, such as 1a."""
    full_name: str
    """Its first name after its problem's id, such as life.shape. Unlike the label, it survives a new order or name."""
    points: float


@dataclass(frozen=True)
class ProblemPlan:
    number: int
    type: type[Problem]
    entry: ProblemEntry
    """The entry with its id, parts, weights and points spelled out, so that a later release cannot change them."""
    place: str
    given: Mapping[str, Any]
    """Pinned values and narrowed `Spread`s."""
    links: Mapping[str, Link]
    parts: tuple[PartPlan, ...]
    see: See = field(default=Lines().see, compare=False)
    assumed: Mapping[str, Any] = field(default_factory=dict)
    """Values that a cover story takes for granted. Unlike pinned ones, they leave the other draws alone."""

    @property
    def recipe(self) -> Recipe | None:
        return self.type.recipe if issubclass(self.type, Written) else None

    @property
    def home(self) -> Path | None:
        """The folder of a type that is not ours."""
        if self.recipe:
            return self.recipe.home
        return None if self.is_ours else home_of(self.type)

    @property
    def is_ours(self) -> bool:
        return self.type.__module__.startswith("reliexam.problems.")

    @property
    def id(self) -> str:
        return self.entry.id

    @property
    def title(self) -> str:
        return self.entry.title or self.type.title

    @property
    def points(self) -> float:
        return round(sum(part.points for part in self.parts), 6)

    @functools.cached_property
    def not_drawn(self) -> frozenset[str]:
        """The givens that can change without a redraw: wording, and the answers that it is linked to."""
        return frozenset(name for name, member in givens_of(self.type).items() if member.is_editable).union(self.links)

    def part(self, name: str) -> PartPlan:
        return next(part for part in self.parts if part.name == name)


class Exam:
    """`folder` is what the file's plugins and templates are relative to; `source` names the file in messages.

    `built_with` is the version of the marking rules when its folder was first built.
    """

    def __init__(
        self, file: ExamFile, folder: Path, source: str, built_with: int = LATEST, lines: Lines | None = None
    ) -> None:
        self.folder, self.source, self.built_with, self.lines = folder, source, built_with, lines or Lines()
        self.rules = Rules.of(file, built_with)
        self.plugins = tuple(folder / name for name in file.plugins)
        self.templates = folder / file.templates if file.templates else None
        if self.templates and not self.templates.is_dir():
            raise InputError(f"{source}: templates: there is no folder {self.templates}.")
        self.problems: dict[str, ProblemPlan] = {}
        for number, entry in enumerate(file.problem, 1):
            plan = self._plan(number, entry, file)
            self.problems[plan.id] = plan
        self.file = file.model_copy(update={"problem": [plan.entry for plan in self.problems.values()]})

    @classmethod
    def read(cls, path: Path) -> "Exam":
        file, lines = read_exam_with_lines(path)
        return cls(file, path.parent, str(path), lines=lines)

    @classmethod
    def of_type(
        cls,
        name: str,
        seed: str,
        given: Mapping[str, Any] | None = None,
        plugins: Sequence[Path] = (),
        source: str = "",
    ) -> "Exam":
        """An exam of one problem that asks every part that applies."""
        problem_type = find_type(name, plugins)
        is_written = issubclass(problem_type, Written)
        set_givens = {} if is_written else read_givens(problem_type, given or {}, source or name)
        parts = _applicable(problem_type, set_givens, parts_of(problem_type))
        entry = ProblemEntry(type=name, given=dict(given or {}), parts=parts)
        file = ExamFile(
            title=problem_type.title, seed=seed, plugins=[str(p.resolve()) for p in plugins], problem=[entry]
        )
        return cls(file, Path(), source or name)

    def __reduce__(self) -> tuple[Any, ...]:
        # A spawned worker must load the plugins for itself.
        return Exam, (self.file, self.folder, self.source, self.built_with, self.lines)

    @functools.cached_property
    def by_first_rules(self) -> "Exam":
        """The same exam, as release 1.0 marks it."""
        return Exam(self.file.model_copy(update={"slip_credit": None}), self.folder, self.source, FIRST)

    @property
    def parts(self) -> tuple[PartPlan, ...]:
        """Every part that any paper may ask. For the parts of one group, ask its `Paper`."""
        return tuple(part for plan in self.problems.values() for part in plan.parts)

    @functools.cached_property
    def parts_by_name(self) -> dict[str, PartPlan]:
        return {part.full_name: part for part in self.parts}

    @functools.cached_property
    def names(self) -> dict[str, str]:
        return {part.label: part.full_name for part in self.parts}

    @functools.cached_property
    def labels(self) -> dict[str, str]:
        return {part.full_name: part.label for part in self.parts}

    @property
    def points(self) -> float:
        return round(sum(plan.points for plan in self.problems.values()), 6)

    def _plan(self, number: int, entry: ProblemEntry, file: ExamFile) -> ProblemPlan:
        name = entry.id or entry.type
        place = f"{self.source}: problem {number} ({name})"
        see = functools.partial(self.lines.see, "problem", number - 1)
        if name in self.problems:
            earlier = self.problems[name].number
            raise InputError(
                f'{place}: problem {earlier} has the same id. Give each its own, with id = "…".{see("id")}'
            )
        try:
            problem_type = type_of(entry, self.plugins, see, comma=file.decimal == "comma")
            unit = unit_in_story(problem_type, entry, see)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        recipe = problem_type.recipe if issubclass(problem_type, Written) else None
        written = {given: entry.given[given] for given in sorted(recipe.links)} if recipe else entry.given
        fields = {given: field for field, given in QUESTION_FIELDS.items()} if entry.type == QUESTION else None
        givens = read_givens(problem_type, written, place, see, fields)
        links = {given: link for given, link in givens.items() if isinstance(link, Link)}
        for given, link in links.items():
            try:
                self._check_link(link, problem_type, given, file.problem[number - 1 :], f"{place}: given.{given}")
            except InputError as error:
                raise InputError(f"{error}{see('given', given)}") from None

        defaults = [part for part, member in parts_of(problem_type).items() if member.default]
        parts = entry.parts or _applicable(problem_type, givens, defaults, by_default=True)
        for setting, names in (("parts", parts), ("tolerance", entry.tolerance), ("weights", entry.weights)):
            check_names(names, parts_of(problem_type), f"{place}: {setting}: {entry.type} has no part", see(setting))
        if twice := [part for part in parts if parts.count(part) > 1]:
            raise InputError(f"{place}: parts: '{twice[0]}' is listed twice.{see('parts')}")
        no_mistake = f"{place}: credit: {entry.type} has no known mistake"
        check_names(entry.credit, mistakes_of(problem_type), no_mistake, see("credit"))
        tolerances = {name: part.tolerance for name, part in recipe.parts.items() if part.tolerance} if recipe else {}

        weights = {part: entry.weights.get(part, parts_of(problem_type)[part].points) for part in parts}
        points = entry.points or sum(weights.values()) + entry.working
        if entry.working >= points:
            raise InputError(f"{place}: working = {entry.working:g} must be less than its {points:g} points.")
        shares = _share(points - entry.working, weights) | ({WORKING: entry.working} if entry.working else {})
        plans = tuple(
            PartPlan(part, f"{number}{_letters(index)}", file.full_name(name, part), share)
            for index, (part, share) in enumerate(shares.items())
        )
        spelled_out = {"id": name, "parts": parts, "weights": weights, "points": points}
        entry = entry.model_copy(update=spelled_out | {"tolerance": tolerances | entry.tolerance})
        unlinked = {given: value for given, value in givens.items() if given not in links}
        assumed = {"unit": unit} if unit else {}
        return ProblemPlan(number, problem_type, entry, place, unlinked, links, plans, see, assumed)

    def _check_link(
        self, link: Link, problem_type: type[Problem], given: str, later: Sequence[ProblemEntry], place: str
    ) -> None:
        if any(link.problem == (entry.id or entry.type) for entry in later):
            raise InputError(
                f"{place} links to '{link.problem}', but a link must go to an earlier problem, "
                f"not a later one or itself. Move '{link.problem}' up."
            )
        check_names([link.problem], self.problems, f"{place}: there is no earlier problem")
        source = self.problems[link.problem]
        check_names([link.part], parts_of(source.type), f"{place}: {source.type.name} has no part")
        if all(part.name != link.part for part in source.parts):
            raise InputError(
                f"{place} links to '{link.part}', which problem {source.number} does not ask. Add it to its parts."
            )
        member = givens_of(problem_type)[given]
        if member.role != "data" or not (member.link or isinstance(member.domain, Real)):
            raise InputError(f"{place} cannot be linked to an earlier answer. Pin it, or let it be drawn.")


def points_text(points: float) -> str:
    """Points as they are shown."""
    return f"{round(points, 4):.10g}"


def _applicable(
    problem_type: type[Problem], givens: Mapping[str, Any], parts: Iterable[str], *, by_default: bool = False
) -> list[str]:
    """The parts that apply to each of a few trial variants, since every group must get the same parts."""
    unlinked = {name: value for name, value in givens.items() if not isinstance(value, Link)}
    probes = [problem_type(unlinked, f"probe {number}") for number in range(_PROBES)]

    def is_asked(probe: Problem, part: str) -> bool:
        try:
            default = parts_of(probe)[part].default
            return applies(probe, part) and (default(probe) if by_default and callable(default) else True)
        except Unsolvable:
            return True  # Drawing will report it, with its place.

    return [part for part in parts if all(is_asked(probe, part) for probe in probes)]


def _share(points: float, weights: Mapping[str, float]) -> dict[str, float]:
    """Points in proportion to the weights, in hundredths that add up exactly."""
    exact = {name: 100 * points * weight / sum(weights.values()) for name, weight in weights.items()}
    cents = {name: math.floor(share + 1e-6) for name, share in exact.items()}
    spare = round(100 * points) - sum(cents.values())
    for name in sorted(exact, key=lambda name: round(cents[name] - exact[name], 6))[:spare]:
        cents[name] += 1
    return {name: share / 100 for name, share in cents.items()}


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("a") + index % 26)


def type_of(entry: ProblemEntry, plugins: Sequence[Path], see: See, *, comma: bool) -> type[Problem]:
    """The type that a `[[problem]]` asks for, or that it writes out in TOML."""
    if entry.type == WRITTEN and entry.part:
        if entry.ask:
            raise InputError(f"'ask' rewords a type's prompts. Edit the text of your own part instead.{see('ask')}")
        return written_type(WRITTEN, Recipe(entry, see), comma=comma)
    if own := [name for name in ("part", "let", "require", "figure") if getattr(entry, name)]:
        raise InputError(f"a problem with a type cannot have '{own[0]}'. Take one of the two out.{see(own[0])}")
    found = find_type(entry.type, plugins, see("type"))
    prompts = [*parts_of(found), WORKING] if entry.working else list(parts_of(found))
    check_names(entry.ask, prompts, f"ask: {entry.type} has no part", see("ask"))
    if not issubclass(found, Written):
        check_stories(found, entry, see)
        return found
    check_names(entry.given, givens_of(found), f"{entry.type} has no given", see("given"))
    return written_type(entry.type, as_set(found.recipe, entry, see), comma=comma)


def check_names(names: Iterable[str], known: Collection[str], message: str, line: str = "") -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{message} '{unknown[0]}'. {did_you_mean(unknown[0], known)}{line}")
