"""A variant brought to life: its problem, and each part with its kind, key and known mistakes."""

import functools
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from reliexam.answers.kind import BASE_TOLERANCE, Kind, Target
from reliexam.authoring.engine import given_values, givens_of, kind_of, mistakes_of, needed_by, value_of
from reliexam.authoring.members import Mistake
from reliexam.authoring.problem import Problem
from reliexam.errors import InputError
from reliexam.exam import mistakes, ranges
from reliexam.exam.plan import Exam, PartPlan, ProblemPlan
from reliexam.exam.rules import marked_credit
from reliexam.exam.variant import Accepted, Flaw, StoredMistake, StoredPart, Variant

_SEQUENCES = (list, tuple)


@dataclass(frozen=True)
class KnownMistake:
    name: str
    feedback: str
    credit: float
    target: Target[Any]


class _StoredMistakes(Sequence[KnownMistake]):
    """Read only when asked for: they are most of the stored keys, and a right answer needs none of them."""

    def __init__(self, stored: tuple[StoredMistake, ...], kind: Kind[Any], place: str) -> None:
        self._stored, self._kind, self._place = stored, kind, place

    def __len__(self) -> int:
        return len(self._stored)

    def __getitem__(self, index: Any) -> Any:
        return self._read[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._read == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self._read))

    @functools.cached_property
    def _read(self) -> list[KnownMistake]:
        try:
            return [KnownMistake(m.name, m.feedback, m.credit, m.answer.target(self._kind)) for m in self._stored]
        except (ValueError, TypeError) as error:
            raise InputError(
                f"{self._place}: a stored mistake is damaged ({error}). Restore keys.json from answer_keys/backups."
            ) from error


@dataclass(frozen=True)
class PosedPart(PartPlan):
    kind: Kind[Any]
    key: Target[Any]
    mistakes: Sequence[KnownMistake]
    fallback: Target[Any] | None
    """The answer that follows from the printed fallbacks, where it differs. It earns full credit."""


@dataclass(frozen=True)
class Posed:
    """One problem as it is posed to one group. Its `problem` computes lazily, so keep it to one thread."""

    plan: ProblemPlan
    problem: Problem
    parts: tuple[PosedPart, ...]
    fallback: Mapping[str, Any] = field(default_factory=dict)
    sources: Mapping[str, tuple["Posed", PosedPart]] = field(default_factory=dict)
    """The earlier problem and part that each linked given comes from."""

    def part(self, name: str) -> PosedPart:
        return next(part for part in self.parts if part.name == name)

    def needs_full_precision(self, part: PosedPart) -> bool:
        """Whether it is a lecturer's own part, and honest rounding would take it past the widest range."""
        if not self.plan.recipe or not part.kind.numeric:
            return False
        relative = self.plan.entry.tolerance.get(part.name, BASE_TOLERANCE)
        return any(ranges.is_too_wide(part.kind, each, relative) for each in (part.key, part.fallback) if each)

    @functools.cached_property
    def data(self) -> frozenset[str]:
        return data_givens(self.plan, self.problem)

    @functools.cached_property
    def earliest_first(self) -> tuple[PosedPart, ...]:
        """The parts in the paper's order, except that each comes after those that it is computed from."""
        order: dict[str, PosedPart] = {}
        for part in self.parts:
            self._put_in_order(part, order)
        return tuple(order.values())

    def _put_in_order(self, part: PosedPart, order: dict[str, PosedPart]) -> None:
        needed = needed_by(self.problem, part.name)
        for earlier in self.parts:
            if earlier.name in needed and earlier.name not in order and earlier is not part:
                self._put_in_order(earlier, order)
        order.setdefault(part.name, part)

    def stored(self, attempt: int, flaws: tuple[Flaw, ...]) -> Variant:
        parts = {}
        for part in self.parts:
            accepted = functools.partial(Accepted.of, part.kind)
            known = tuple(StoredMistake(m.name, m.feedback, m.credit, accepted(m.target)) for m in part.mistakes)
            parts[part.name] = StoredPart(accepted(part.key), known, accepted(part.fallback) if part.fallback else None)
        digest = data_digest(self.plan, self.problem)
        return Variant(given_values(self.problem), parts, digest, dict(self.fallback), attempt, flaws)


def as_marked(exam: Exam, part: PosedPart) -> PosedPart:
    """The part with the credit that marking gives each known mistake, for keys and exports to show."""
    if exam.rules.are_first:
        return part
    known = (replace(m, credit=marked_credit(part.kind, part.key, m.target.value, m.credit)) for m in part.mistakes)
    return replace(part, mistakes=tuple(known))


def pose(plan: ProblemPlan, variant: Variant, earlier: Mapping[str, Posed]) -> Posed:
    problem = stored_problem(plan, variant)
    parts = []
    for part in plan.parts:
        kind, stored = kind_of(problem, part.name), variant.parts[part.name]
        known = _StoredMistakes(stored.mistakes, kind, plan.place)
        fallback = stored.fallback.target(kind) if stored.fallback else None
        parts.append(
            PosedPart(**vars(part), kind=kind, key=stored.answer.target(kind), mistakes=known, fallback=fallback)
        )
    return Posed(plan, problem, tuple(parts), frozen(variant.fallback), link_sources(plan, earlier))


def stored_problem(plan: ProblemPlan, variant: Variant) -> Problem:
    givens = givens_of(plan.type)
    return plan.type({name: frozen(value) for name, value in variant.given.items() if name in givens})


def derive(
    plan: ProblemPlan, problem: Problem, fallback: Mapping[str, Any], earlier: Mapping[str, Posed], *, overrides: bool
) -> Posed:
    """Solve a variant and derive its ranges, with or without the instructor's own tolerances and credits."""
    sources = link_sources(plan, earlier)
    names = [part.name for part in plan.parts]
    drifts = ranges.honest_drift(problem, names, _linked_drift(sources))
    from_fallback = problem.pin(**fallback) if fallback else problem
    fallback_drifts = ranges.honest_drift(from_fallback, names, {}) if fallback else {}
    credits = plan.entry.credit if overrides else {}
    parts = []
    for part in plan.parts:
        kind, value, drift = kind_of(problem, part.name), value_of(problem, part.name), drifts.get(part.name, ())
        other_drift = fallback_drifts.get(part.name, ())
        if plan.recipe:  # Its author may not know that values cancel. Its prompt then asks for full precision.
            drift = ranges.limited(kind, value, drift)
            other_drift = ranges.limited(kind, value_of(from_fallback, part.name), other_drift)
        relative = plan.entry.tolerance.get(part.name, BASE_TOLERANCE) if overrides else BASE_TOLERANCE
        other, key = value_of(from_fallback, part.name), ranges.target(kind, value, drift, relative)
        known = list(_known_mistakes(problem, mistakes.owned_by(plan.type, part.name), part.name, drift, credits))  # type: ignore[arg-type]
        shown_too = [m for m in mistakes_of(problem).values() if any(each.name == part.name for each in m.also)]
        if not fallback:
            for each in _known_mistakes(problem, shown_too, part.name, drift, credits):
                rivals = [key, *(m.target for m in known if m.credit != each.credit)]
                if not any(ranges.overlap(kind, each.target, rival) for rival in rivals):
                    known.append(each)
        by_fallback = None if other == value else ranges.target(kind, other, other_drift, relative)
        parts.append(PosedPart(**vars(part), kind=kind, key=key, mistakes=tuple(known), fallback=by_fallback))
    return Posed(plan, problem, tuple(parts), fallback, sources)


def _known_mistakes(
    problem: Problem, made: Sequence[Mistake], part: str, drift: Sequence[ranges.Drift], credits: Mapping[str, float]
) -> Iterator[KnownMistake]:
    kind, key = kind_of(problem, part), value_of(problem, part)
    for mistake in made:
        for way in mistakes.make(problem, mistake):
            value = value_of(way.problem, part)
            if not mistakes.is_same(kind, value, key):
                target = ranges.target(kind, value, ranges.carried(kind, key, drift, value))
                yield KnownMistake(mistake.name, way.feedback, credits.get(mistake.name, mistake.credit), target)


def link_sources(plan: ProblemPlan, earlier: Mapping[str, Posed]) -> dict[str, tuple[Posed, PosedPart]]:
    return {name: (earlier[link.problem], earlier[link.problem].part(link.part)) for name, link in plan.links.items()}


def linked_value(plan: ProblemPlan, given: str, answer: Any) -> Any:
    """An earlier answer as the given that is linked to it, or a ValueError."""
    member = givens_of(plan.type)[given]
    return member.domain.check(member.link(answer) if member.link else answer)


def _linked_drift(sources: Mapping[str, tuple[Posed, PosedPart]]) -> ranges.Drifts:
    return {
        given: ranges.honest_drift(source.problem, [part.name], _linked_drift(source.sources))[part.name]
        for given, (source, part) in sources.items()
        if isinstance(part.key.value, float)
    }


def data_givens(plan: ProblemPlan, problem: Problem) -> frozenset[str]:
    """The givens that the answers follow from."""
    needed = frozenset[str]().union(*(needed_by(problem, part.name) for part in plan.parts))
    return frozenset(name for name, member in givens_of(problem).items() if name in needed and member.role == "data")


def data_digest(plan: ProblemPlan, problem: Problem) -> str:
    data = sorted((name, value_of(problem, name)) for name in data_givens(plan, problem))
    if not data or not any(kind_of(problem, part.name).numeric for part in plan.parts):
        return ""
    return hashlib.sha256(repr(data).encode()).hexdigest()[:16]


def frozen(value: Any) -> Any:
    """JSON data with tuples for its lists, as givens have."""
    if type(value) is float:
        return value
    if isinstance(value, dict):
        return {name: frozen(item) for name, item in value.items()}
    return tuple(map(frozen, value)) if isinstance(value, _SEQUENCES) else value
