"""Variants for a whole class: kept where they were handed out, drawn where they are new, and never shared."""

import functools
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from reliexam.errors import listed
from reliexam.exam import fairness
from reliexam.exam.drawing import draw_variant, settle_again
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, pose
from reliexam.exam.variant import Flaw, Variant
from reliexam.workers import Workers

Variants = dict[str, Variant]
"""One group's, by problem id."""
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
