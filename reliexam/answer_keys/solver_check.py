"""Whether today's solvers still give the stored answers, and what to do where they do not."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal

from reliexam.answer_keys.store import Keys
from reliexam.authoring.engine import value_of
from reliexam.errors import InputError, listed
from reliexam.exam.drawing import settle_again
from reliexam.exam.posed import Posed, PosedPart
from reliexam.exam.ranges import target

Trust = Literal["stored", "solver"]
_SHOWN = 5


def disagreeing(posed: Posed) -> list[PosedPart]:
    """The parts whose stored answer is not what the solver now gives, to one part in a million."""

    def agrees(part: PosedPart) -> bool:
        kind, stored, now = part.kind, part.key.value, value_of(posed.problem, part.name)
        pairs = ((now, stored), (stored, now))
        return now == stored or all(kind.accepts(one, target(kind, other, (), 1e-6)) for one, other in pairs)

    return [part for part in posed.parts if not part.kind.manual and not agrees(part)]


def describe(group: str, problems: Iterable[Posed]) -> Iterator[str]:
    for posed in problems:
        for part in disagreeing(posed):
            stored, now = (part.kind.to_json(v) for v in (part.key.value, value_of(posed.problem, part.name)))
            yield f"group {group}, {part.label} ({part.full_name}): stored {stored}, solver {now}"


def require_choice(keys: Keys, disagreements: list[str], trust: Trust | None) -> list[str]:
    """Stop until the instructor has said whom to trust; then return the warning to give."""
    if not disagreements:
        return []
    lines = listed(disagreements, _SHOWN, "\n  ")
    found = f"{keys.exam.source}: the solvers disagree with {len(disagreements)} of the stored answers:\n  {lines}\n"
    if trust is None:
        raise InputError(
            f"{found}No key or grade was changed. Run again with --trust stored to keep the keys as they were "
            "handed out, or with --trust solver to replace them (the old keys are kept as a backup)."
        )
    return [found + ("The stored answers are used." if trust == "stored" else "The solvers' answers are used.")]


def reconciled(keys: Keys, trust: Trust | None) -> tuple[Keys, list[str]]:
    """The keys to go on with, and any warning. The caller saves them if they are not the same object."""
    groups = [*keys.roster.groups, *keys.spares]
    described = {group: list(describe(group, keys.posed(group))) for group in groups}
    found = {group: lines for group, lines in described.items() if lines}
    warnings = require_choice(keys, [line for lines in found.values() for line in lines], trust)
    if not found or trust == "stored":
        return keys, warnings
    variants = dict(keys.variants)
    for group in found:
        earlier: dict[str, Posed] = {}
        variants[group] = {}
        for plan in keys.papers[group].problems:
            earlier[plan.id], variant = settle_again(plan, keys.variants[group][plan.id], earlier)
            variants[group] = {**variants[group], plan.id: variant}
    return replace(keys, variants=variants), warnings
