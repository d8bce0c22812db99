"""Drawing a fair variant for each group: try, check, and try again. Those that were handed out are kept."""

import functools
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from reliexam.answers import Count, Probability
from reliexam.answers.kind import Kind
from reliexam.answers.scalars import AnyNumber
from reliexam.authoring.domains import Real
from reliexam.authoring.draw import Draw, rounded
from reliexam.authoring.engine import (
    applies,
    errors_of,
    given_values,
    givens_of,
    left_to_chance,
    needed_by,
    parts_of,
    set_by_instructor,
    value_of,
)
from reliexam.authoring.problem import Problem, Unsolvable
from reliexam.errors import InputError, listed
from reliexam.exam import fairness
from reliexam.exam.plan import Exam, ProblemPlan
from reliexam.exam.posed import (
    Posed,
    data_digest,
    data_givens,
    derive,
    frozen,
    link_sources,
    linked_value,
    pose,
    stored_problem,
)
from reliexam.exam.variant import Flaw, Variant
from reliexam.messages import Unfair
from reliexam.toml_problems import work
from reliexam.workers import Workers

MAX_ATTEMPTS = 300
MAX_DUPLICATES = 60
"""After this many draws that other groups already have, the data is taken to be used up."""
_HOPEFUL_ATTEMPTS = 10
"""With nothing set by the instructor a fair draw soon comes, so this many flawed ones are not solved as a reserve."""


@dataclass(frozen=True)
class _Attempt:
    number: int
    problem: Problem
    fallback: Mapping[str, Any]
    flaws: tuple[Flaw, ...]
    posed: Posed | None


def draw_variant(
    exam: Exam, plan: ProblemPlan, group: str, earlier: Mapping[str, Posed], taken: Collection[str] = ()
) -> tuple[Posed, Variant]:
    """The first fair draw for this group whose data is not `taken`, or else the least unfair one."""
    with _limited(plan):
        return _draw_variant(exam, plan, group, earlier, taken)


@contextmanager
def _limited(plan: ProblemPlan) -> Iterator[None]:
    try:
        with work.limited(work.FOR_A_VARIANT):
            yield
    except work.TooMuchWork as error:
        raise InputError(f"{plan.place}: {error}{plan.see()}") from None


def _draw_variant(
    exam: Exam, plan: ProblemPlan, group: str, earlier: Mapping[str, Posed], taken: Collection[str]
) -> tuple[Posed, Variant]:
    given = {**plan.given, **_linked_givens(plan, earlier)}
    best: _Attempt | None = None
    refusals: list[InputError] = []
    duplicates = 0
    for number in range(MAX_ATTEMPTS):
        problem = plan.type(given, repr((exam.file.seed, group, plan.id, number)))
        problem = problem.pin(**plan.assumed) if plan.assumed.keys() - given.keys() else problem
        # Problems that are linked to the same answer offer the same fallback, unless it keeps failing one of them.
        seeds = {n: repr((exam.file.seed, group, *vars(link).values(), number // 30)) for n, link in plan.links.items()}
        try:
            attempt = _try(plan, problem, number, seeds, earlier, taken, best)
        except InputError as error:
            if isinstance(error, work.TooMuchWork):
                if best is None and not refusals:
                    raise
                break
            if isinstance(error, Unsolvable) and not given and not plan.recipe:
                raise  # With nothing set by the instructor, the fault is the type's.
            refusals.append(error)
            if not left_to_chance(problem) and not plan.links:
                break
            continue
        duplicates += fairness.DUPLICATE in attempt.flaws
        if attempt.posed and (best is None or len(attempt.flaws) < len(best.flaws)):
            best = attempt
        if best and (duplicates >= MAX_DUPLICATES or all(_is_settled(plan, best, flaw) for flaw in best.flaws)):
            break
    if best is None:
        line = "" if plan.recipe or isinstance(refusals[0], Unsolvable) else plan.see()  # Those name their own line.
        raise InputError(f"{plan.place}: {refusals[0]}{line}") from refusals[0]
    if plan.entry.tolerance or plan.entry.credit:
        return _settle(plan, best.problem, best.fallback, earlier, best.number, fairness.DUPLICATE in best.flaws)
    assert best.posed
    return best.posed, best.posed.stored(best.number, best.flaws)


def settle_again(plan: ProblemPlan, variant: Variant, earlier: Mapping[str, Posed]) -> tuple[Posed, Variant]:
    """New keys for data that was handed out, after a change to the exam file or to a solver."""
    wording = {name: member for name, member in givens_of(plan.type).items() if member.is_editable}
    given = {name: value for name, value in variant.given.items() if name not in wording}
    given |= {name: value for name, value in plan.given.items() if name in wording} | _linked_givens(plan, earlier)
    problem = stored_problem(plan, replace(variant, given=given))
    try:
        is_duplicate = fairness.DUPLICATE in variant.flaws
        with work.limited(work.FOR_A_VARIANT):
            posed, new = _settle(plan, problem, frozen(variant.fallback), earlier, variant.attempt, is_duplicate)
    except InputError as error:
        raise InputError(f"{plan.place}: {error}") from error
    # A given that the type has gained since would make it another edition.
    kept = {name: value for name, value in new.given.items() if name in variant.given or name in plan.not_drawn}
    return posed, replace(new, given=kept)


def _settle(
    plan: ProblemPlan,
    problem: Problem,
    fallback: Mapping[str, Any],
    earlier: Mapping[str, Posed],
    attempt: int,
    is_duplicate: bool,
) -> tuple[Posed, Variant]:
    """The keys for data that is already chosen, with the instructor's tolerances and credits."""
    _check_givens(plan, problem)
    posed = derive(plan, problem, fallback, earlier, overrides=True)
    flaws = fairness.declared_flaws(plan.parts, problem) + fairness.part_flaws(posed, overrides=True)
    return posed, posed.stored(attempt, (*flaws, fairness.DUPLICATE) if is_duplicate else flaws)


def _check_givens(plan: ProblemPlan, problem: Problem) -> None:
    for name, cause in errors_of(problem):
        raise InputError(f"given.{name} {cause}" if name else cause)
    for part in plan.parts:
        if not applies(problem, part.name):
            meaning = parts_of(plan.type)[part.name].doc
            raise InputError(
                f"the part '{part.name}' does not apply with these givens. Take it out of parts. ({meaning})"
            )


def _try(
    plan: ProblemPlan,
    problem: Problem,
    number: int,
    fallback_seeds: Mapping[str, str],
    earlier: Mapping[str, Posed],
    taken: Collection[str],
    best: _Attempt | None,
) -> _Attempt:
    """Check one draw. If the cheap checks show that it is no better than the best, it is left unsolved."""
    _check_givens(plan, problem)
    given_values(problem)
    kinds = {name: part.kind for name, (_, part) in link_sources(plan, earlier).items()} if plan.recipe else {}
    fallback = {name: _fallback(problem, name, seed, kinds.get(name)) for name, seed in fallback_seeds.items()}
    if fallback:
        _check_givens(plan, problem.pin(**fallback))
    data = data_digest(plan, problem) if taken else ""
    duplicate = (fairness.DUPLICATE,) if data and data in taken else ()
    declared = fairness.declared_flaws(plan.parts, problem)
    known = declared + duplicate
    unsolved = _Attempt(number, problem, fallback, known, None)
    if best and len(known) >= len(best.flaws):
        return unsolved
    is_hopeful = number < _HOPEFUL_ATTEMPTS and not set_by_instructor(problem) and not duplicate
    if is_hopeful and not all(_is_settled(plan, unsolved, flaw) for flaw in known):
        return unsolved
    posed = derive(plan, problem, fallback, earlier, overrides=False)
    return _Attempt(
        number, problem, fallback, declared + fairness.part_flaws(posed, overrides=False) + duplicate, posed
    )


def _is_settled(plan: ProblemPlan, attempt: _Attempt, flaw: Flaw) -> bool:
    """Whether no other draw could mend the flaw, because all that it depends on is pinned."""
    problem = attempt.problem
    if flaw.reason.kind is Unfair.MISTAKE_LIKE_FALLBACK:
        return False  # The fallback is drawn, whatever is pinned.
    causes = (
        needed_by(problem, flaw.name) if flaw.name in parts_of(problem) else data_givens(plan, problem) | {flaw.name}
    )
    return causes.isdisjoint(left_to_chance(problem))


def _linked_givens(plan: ProblemPlan, earlier: Mapping[str, Posed]) -> dict[str, Any]:
    given = {}
    for name, (source, part) in link_sources(plan, earlier).items():
        try:
            given[name] = linked_value(plan, name, part.key.value)
        except (ValueError, TypeError) as error:
            raise InputError(f"{plan.place}: given.{name} cannot be the answer to {part.label}: it {error}") from None
        own, theirs = givens_of(plan.type), givens_of(source.plan.type)
        if own[name].domain.timed and "unit" in own and "unit" in theirs:
            unit = value_of(source.problem, "unit")
            if plan.given.get("unit", unit) != unit:
                raise InputError(
                    f"{plan.place}: given.{name} is the answer to {part.label}, which is in '{unit}'. "
                    f"Take given.unit out of this problem, or set it in problem {source.plan.number} too."
                )
            given["unit"] = unit
    return given


def _fallback(problem: Problem, name: str, seed: str, kind: Kind[Any] | None) -> Any:
    """A round value for the paper to offer, well away from the linked answer, whose `kind` may say what is possible."""
    value, member = value_of(problem, name), givens_of(problem)[name]
    draw = Draw(f"{seed}/fallback")
    if isinstance(member.domain, Real):
        factor = draw.between(1.2, 1.7) ** draw.one_of((-1, 1))
        is_share = isinstance(kind, Probability | AnyNumber) and not kind.unit
        is_near_one = 0.5 < value < 1 and (is_share or 1 in (member.domain.below, member.domain.at_most))
        other = rounded(1 - rounded((1 - value) * factor, 2), 12) if is_near_one else rounded(value * factor, 2)
        if isinstance(kind, Count):
            other = math.ceil(other) if factor > 1 else max(1, math.floor(other))
    else:
        other = value_of(type(problem)({}, f"{seed}/fallback"), name)
    try:
        if other is None or other == value:
            raise ValueError("must differ from the answer")
        return member.domain.check(other)
    except ValueError as error:
        raise InputError(f"given.{name}: its fallback {error}") from None


Variants = dict[str, Variant]
_NAMED = 6


def draw_class(
    exam: Exam,
    groups: Sequence[str],
    stored: Mapping[str, Mapping[str, Variant]],
    changed: Collection[str],
    workers: Workers,
) -> dict[str, Variants]:
    """Variants for these groups and for all that have `stored` ones. Problems in `changed` get their keys anew."""
    taken: dict[str, set[str]] = defaultdict(set)
    for variants in stored.values():
        for problem, variant in variants.items():
            taken[problem].add(variant.data)
    work = [(group, stored.get(group, {})) for group in dict.fromkeys([*stored, *groups])]
    drawn = workers.map(functools.partial(draw_group, exam, changed, {}), work, "Drawing variants")
    result = {}
    # Duplicates are settled here, in roster order, so that the outcome does not depend on the workers.
    for (group, kept), variants in zip(work, drawn, strict=True):
        if any(v.data and v.data in taken[problem] for problem, v in variants.items() if problem not in kept):
            variants = draw_group(exam, changed, taken, (group, kept))
        for problem, variant in variants.items():
            taken[problem].add(variant.data)
        result[group] = variants
    return result


def draw_group(
    exam: Exam, changed: Collection[str], taken: Mapping[str, Collection[str]], work: tuple[str, Mapping[str, Variant]]
) -> Variants:
    group, kept = work
    if not changed and kept.keys() >= exam.problems.keys():
        return {problem: kept[problem] for problem in exam.problems}
    posed: dict[str, Posed] = {}
    variants = {}
    for plan in exam.problems.values():
        if plan.id not in kept:
            posed[plan.id], variants[plan.id] = draw_variant(exam, plan, group, posed, taken.get(plan.id, ()))
        elif plan.id in changed:
            posed[plan.id], variants[plan.id] = settle_again(plan, kept[plan.id], posed)
        else:
            posed[plan.id], variants[plan.id] = pose(plan, kept[plan.id], posed), kept[plan.id]
    return variants


def fairness_warnings(exam: Exam, variants: Mapping[str, Mapping[str, Variant]]) -> Iterator[str]:
    """One warning for each thing that could not be made fair, with the groups that it touches."""
    for plan in exam.problems.values():
        touched: dict[Flaw, list[str]] = defaultdict(list)
        for group, problems in variants.items():
            for flaw in problems[plan.id].flaws:
                touched[flaw].append(group)
        labels = {part.name: f"{part.label} ({part.full_name})" for part in plan.parts}
        for flaw, groups in touched.items():
            where = labels.get(flaw.name) or f"problem {plan.number} ({'.'.join(filter(None, [plan.id, flaw.name]))})"
            named = f"groups {listed(groups, _NAMED)}" if len(groups) > 1 else f"group {groups[0]}"
            advice = "Pin less, or widen what is narrowed." if flaw == fairness.DUPLICATE else ""
            yield f"{where}: {flaw.reason} ({named}). {advice}".strip()
