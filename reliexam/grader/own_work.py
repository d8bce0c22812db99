"""The problem as one group saw it: with their own earlier answers, fallbacks and mistakes pinned."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from reliexam.answers.kind import BASE_TOLERANCE, Kind, Target
from reliexam.authoring.engine import computed, kind_of, members_of, mistakes_of, needed_by, parts_of, value_of
from reliexam.authoring.members import Mistake, Step
from reliexam.authoring.problem import Problem, Unsolvable
from reliexam.exam import mistakes, ranges
from reliexam.exam.posed import Posed, PosedPart, linked_value
from reliexam.grader.marks import Mark, Marks, Status
from reliexam.messages import Marked, Message

MAX_ROUTES = 64
"""A student may have worked from any mix of their own answers. This many mixes are tried."""


@dataclass(frozen=True)
class Basis:
    """Something that a group may have worked from."""

    name: str
    value: Any
    """The value of the part or given; or the `Mistake` that they carry on making."""
    is_right: bool
    called: Message


@dataclass(frozen=True)
class Route:
    """The problem, recomputed from some of the group's own work."""

    problem: Problem
    bases: tuple[Basis, ...] = ()

    @property
    def is_right(self) -> bool:
        return all(basis.is_right for basis in self.bases)

    @property
    def sources(self) -> list[Message]:
        """What the student is told that it follows from: the wrong bases, if there are any."""
        return [basis.called for basis in self.bases if self.is_right or not basis.is_right]


class OwnWork:
    """Collects one group's answers to one problem as they are marked."""

    def __init__(self, posed: Posed, earlier: Marks) -> None:
        self._posed = posed
        self._bases: dict[str, list[Basis]] = {}
        self._wrong: set[str] = set()
        """The names that have a wrong basis."""
        self._recorded: list[Mark] = []
        """The marks that are not yet among the bases. Right answers, which are most, never need them."""
        self.has_slipped = False
        """Whether a z with two decimals has already cost them."""
        self.charged: dict[str, PosedPart] = {}
        """The part at which each known mistake has already cost them."""
        for name, (source, part) in posed.sources.items():
            self._bases[name] = [Basis(name, posed.fallback[name], True, Marked.FALLBACK(label=part.label))]
            mark = earlier[part.full_name]
            if _is_usable(source, part, mark):
                try:
                    self._add(name, linked_value(posed.plan, name, mark.value), mark)
                except (ValueError, TypeError):
                    continue  # Their answer is impossible as this given.

    def record(self, mark: Mark) -> None:
        if mark.status is Status.MISTAKE:
            self.charged[mark.mistake] = mark.part
        elif mark.status is Status.SLIP:
            self.has_slipped = True
        self._recorded.append(mark)

    def _add(self, name: str, value: Any, mark: Mark) -> None:
        problem = self._posed.problem
        # The key's own value counts after a wrong answer, from which it would otherwise be worked out again.
        if value != value_of(problem, name) or (self._wrong and not self._wrong.isdisjoint(needed_by(problem, name))):
            basis = Basis(name, value, mark.status is Status.CORRECT, Marked.OWN_ANSWER(label=mark.part.label))
            self._bases.setdefault(name, []).append(basis)
            if not basis.is_right:
                self._wrong.add(name)

    def _catch_up(self) -> None:
        for mark in self._recorded:
            if _is_usable(self._posed, mark.part, mark):
                self._add(mark.part.name, mark.value, mark)
        self._recorded.clear()

    def starts(self, *, with_mistakes: bool) -> list[Problem]:
        """The problem for each value that they may have taken from an earlier one."""
        self._catch_up()
        problem, found = self._posed.problem, []
        charged = self.charged if with_mistakes else {}
        links = [[*reversed(self._bases[name]), None][:2] for name in self._posed.sources]
        for mix in itertools.islice(itertools.product(*links), MAX_ROUTES):
            world = problem.pin(**{basis.name: basis.value for basis in mix if basis})
            for name, part in charged.items():
                if name in mistakes_of(problem) and isinstance(mistaken := _attempt(world, name), Problem):
                    world = mistaken
                elif bases := self._bases.get(part.name):
                    world = world.pin(**{part.name: bases[-1].value})
            found.append(world)
        return found

    def routes(self, part: PosedPart) -> list[Route]:
        """Each way to reach this part from their own work, those with the least wrong in them first."""
        self._catch_up()
        problem = self._posed.problem
        choices = [
            [*reversed(bases), None] for name, bases in self._bases.items() if name in needed_by(problem, part.name)
        ]
        for name, earlier in self.charged.items():
            if (mistake := mistakes_of(problem).get(name)) and isinstance(_attempt(problem, name), Problem):
                choices.append([Basis(name, mistake, False, Marked.OWN_MISTAKE(label=earlier.label)), None])
        mixes = [tuple(filter(None, mix)) for mix in itertools.islice(itertools.product(*choices), MAX_ROUTES)]
        mixes.sort(key=lambda mix: (sum(not basis.is_right for basis in mix), -len(mix)))
        return list(filter(None, (self._route(part, mix) for mix in mixes if mix)))

    def _route(self, part: PosedPart, bases: tuple[Basis, ...]) -> Route | None:
        problem = self._posed.problem.pin(**{b.name: b.value for b in bases if not isinstance(b.value, Mistake)})
        for basis in bases:
            if isinstance(basis.value, Mistake):
                problem = _attempt(problem, basis.name)
                if not isinstance(problem, Problem):
                    return None
        value = _attempt(problem, part.name)
        route = Route(problem, bases)
        return None if value is None or (not route.is_right and self._is_trivial(part, problem, value)) else route

    def _is_trivial(self, part: PosedPart, problem: Problem, value: Any) -> bool:
        """Whether their values leave nothing to work out: the answer is impossible, or repeats an earlier one."""
        kind, key = part.kind, part.key.value
        if not mistakes.is_same(kind, value, key) and (kind.degenerate(value) or not kind.usable(value, key)):
            return True
        for name in needed_by(problem, part.name) & parts_of(problem).keys():
            earlier = computed(problem)[name]
            repeats = isinstance(value, float) and isinstance(earlier, float) and math.isclose(earlier, value)
            if repeats and not math.isclose(value_of(self._posed.problem, name), key):
                return True
        return False

    def target(self, part: PosedPart, route: Route, near: Any) -> tuple[Kind[Any], Target[Any]]:
        """What the route leads to. Honest rounding is allowed for only if `near` is close enough to need it."""
        kind, value = kind_of(route.problem, part.name), value_of(route.problem, part.name)
        relative = self._posed.plan.entry.tolerance.get(part.name, BASE_TOLERANCE)
        target = ranges.target(kind, value, (), relative)
        if not kind.numeric or kind.accepts(near, target):
            return kind, target
        if kind.accepts(near, ranges.target(kind, value, (), 2 * ranges.WIDEST * BASE_TOLERANCE)):
            typed = [basis.name for basis in route.bases]
            drift = ranges.honest_drift(route.problem, [part.name], {}, typed)[part.name]
            target = ranges.target(kind, value, ranges.limited(kind, value, drift), relative)
        return kind, target


def ways(problem: Problem, mistake: Mistake, part: PosedPart) -> Iterator[mistakes.Way]:
    """The ways to make a mistake that change this part's answer."""
    try:
        for way in mistakes.make(problem, mistake):
            if not mistakes.is_same(part.kind, value_of(way.problem, part.name), value_of(problem, part.name)):
                yield way
    except Unsolvable:
        return


def has_z(problem: Problem) -> bool:
    return bool(_zs(problem))


def _zs(problem: Problem) -> list[str]:
    return [name for name, each in members_of(problem).items() if isinstance(each, Step) and each.rounding == "z"]


def looked_up(problem: Problem, parts: Iterable[PosedPart]) -> Iterator[Problem]:
    """The problem with each z on the way to these parts at two decimals. 1.645 may become 1.64 or 1.65."""
    try:
        zs = [name for name in _zs(problem) if any(name in needed_by(problem, part.name) for part in parts)]
    except Unsolvable:
        return

    def roundings(z: Any) -> list[Any]:
        if isinstance(z, tuple):
            return list(itertools.product(*map(roundings, z)))
        return list(dict.fromkeys(round(each, 2) for each in (z, round(z, 3) - 1e-9, round(z, 3) + 1e-9)))

    if zs:
        mixes = itertools.product(*(roundings(value_of(problem, z)) for z in zs))
        yield from (problem.pin(**dict(zip(zs, mix, strict=True))) for mix in itertools.islice(mixes, MAX_ROUTES))


def is_solvable(problem: Problem, part: PosedPart) -> bool:
    return _attempt(problem, part.name) is not None


def _attempt(problem: Problem, name: str) -> Any:
    """A value, or None if a student's own values are too wild to compute it."""
    try:
        return value_of(problem, name)
    except Unsolvable:
        return None


def _is_usable(posed: Posed, part: PosedPart, mark: Mark) -> bool:
    if mark.value is None or mark.status is Status.CORRECT:
        return mark.value is not None
    usable = parts_of(posed.problem)[part.name].usable
    return part.kind.usable(mark.value, part.key.value) and (usable is None or usable(posed.problem, mark.value))
