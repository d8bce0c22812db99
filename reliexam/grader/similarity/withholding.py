"""Follow-through and slips must not pay for copying.

A copied key is consistent with itself, so its later answers follow through from its first. That credit is withheld
where several of a problem's answers are one other group's, and chance cannot explain it.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from reliexam.answers.kind import Unreadable
from reliexam.authoring.engine import givens_of, kind_of, value_of
from reliexam.authoring.problem import Unsolvable
from reliexam.exam.posed import Posed, PosedPart, frozen
from reliexam.grader.marks import Mark, Status
from reliexam.grader.similarity.index import ClassKeys
from reliexam.grader.slips.credit import proposed

MAX_CHANCE = 0.02
"""Credit stands if an honest slip would match somebody's key this well more often than this."""
_SAMPLE = 30
_OFF = (Status.FOLLOW_THROUGH, Status.WRONG, Status.PARTIAL, Status.MISTAKE)


def withhold_copied(
    class_keys: ClassKeys, group: str, problems: Sequence[Posed], marks: Mapping[str, Mark]
) -> dict[str, Mark]:
    result = dict(marks)
    if not any(mark.builds_on_error for mark in marks.values()):
        return result
    plain = {label: mark.plain or mark for label, mark in marks.items()}
    for reading in (plain, *in_other_units(class_keys, problems, plain)):
        for label, other in _copied(class_keys, group, problems, reading):
            result[label] = _withheld(plain[label], other)
    for posed in problems:
        slipped = [marks[part.label] for part in posed.parts if marks[part.label].plain]
        is_withheld = any(result[part.label].withheld for part in posed.parts)
        if slipped and (is_withheld or _is_anothers_key(class_keys, group, posed, plain)):
            result |= {mark.part.label: plain[mark.part.label] for mark in slipped} | proposed(plain, slipped)
    return result


def _is_anothers_key(class_keys: ClassKeys, group: str, posed: Posed, marks: Mapping[str, Mark]) -> bool:
    """Whether all of the problem's numbers are one other group's, and are too many or too close for chance."""
    typed = [part for part in posed.parts if part.kind.numeric and marks[part.label].value is not None]
    off = [part for part in typed if marks[part.label].status in _OFF]
    for other in class_keys.candidates(posed.plan.id, off[0].kind, marks[off[0].label]) if off else ():
        chances = {p.label: class_keys.chance(posed.plan.id, p.kind, marks[p.label], other) for p in typed}
        if other != group and None not in chances.values():
            evidence = [chances[part.label] or 1 for part in off if not marks[part.label].builds_on_error]
            if len(evidence) > 1 or (len(class_keys.variants) - 1) * math.prod(evidence) < MAX_CHANCE:
                return True
    return False


def in_other_units(
    class_keys: ClassKeys, problems: Sequence[Posed], marks: Mapping[str, Mark]
) -> Iterator[dict[str, Mark]]:
    """The answers as they read on papers in another time unit. Marking converts or refuses a copied unit."""
    for unit in class_keys.units:
        reread = {}
        for posed in problems:
            if "unit" not in givens_of(posed.problem) or value_of(posed.problem, "unit") == unit:
                continue
            for part in posed.parts:
                mark = marks[part.label]
                if not part.kind.numeric or unit not in mark.typed or mark.status is Status.CORRECT:
                    continue
                try:
                    read = kind_of(posed.problem.pin(unit=unit), part.name).read(mark.typed)[0]
                except Unreadable:
                    continue
                status = Status.WRONG if mark.status is Status.UNREADABLE else mark.status
                reread[part.label] = replace(
                    mark, status=status, value=read.value, figures=read.figures, scales=read.scales
                )
        if reread:
            yield {**marks, **reread}


def _copied(
    class_keys: ClassKeys, group: str, problems: Sequence[Posed], marks: Mapping[str, Mark]
) -> Iterator[tuple[str, str]]:
    """The label of each answer whose follow-through comes from copying, with the group that it was copied from."""
    for posed in problems:
        off = _off(posed, marks)
        followed = [part for part in off if marks[part.label].builds_on_error]
        if len(off) < 2 or not followed:
            continue
        telling = [part for part in followed if part.kind.numeric][:1] or off
        others = (g for part in telling for g in class_keys.candidates(posed.plan.id, part.kind, marks[part.label]))
        for other in dict.fromkeys(g for g in others if g != group):
            # An answer that follows through without matching shows that they did work on their own paper.
            if any(class_keys.chance(posed.plan.id, p.kind, marks[p.label], other) is None for p in reversed(followed)):
                continue
            if len(matched := _matched(class_keys, posed, marks, other)) < 2:
                continue
            # Answers that follow from others, or that a known mistake explains, are no evidence of their own.
            evidence = [
                chance
                for each in problems
                for label, chance in _matched(class_keys, each, marks, other).items()
                if marks[label].status in (Status.WRONG, Status.PARTIAL) and not marks[label].builds_on_error
            ]
            chance = (len(class_keys.variants) - 1) * math.prod(evidence)
            slipped = [part for part in off if part.label in matched and part not in followed]
            if chance < MAX_CHANCE or chance * _share_alike(class_keys, posed, slipped, followed) < MAX_CHANCE:
                yield from ((part.label, other) for part in followed)
                break


def _off(posed: Posed, marks: Mapping[str, Mark]) -> list[PosedPart]:
    return [part for part in posed.parts if marks[part.label].status in _OFF and marks[part.label].value is not None]


def _matched(class_keys: ClassKeys, posed: Posed, marks: Mapping[str, Mark], other: str) -> dict[str, float]:
    """The labels that are wrong for their own variant and right for the other group's, with the chance of each."""
    off = _off(posed, marks)
    chances = {part.label: class_keys.chance(posed.plan.id, part.kind, marks[part.label], other) for part in off}
    return {label: chance for label, chance in chances.items() if chance is not None}


def _share_alike(class_keys: ClassKeys, posed: Posed, slipped: list[PosedPart], followed: list[PosedPart]) -> float:
    """For what share of the groups a slip onto their key would make this paper's later answers theirs too."""
    sample = list(itertools.islice(class_keys.variants.values(), _SAMPLE))
    alike = 0
    for variants in sample:
        theirs = variants[posed.plan.id]
        try:
            keys = {p.name: theirs.parts[p.name].answer.target(p.kind) for p in (*slipped, *followed)}
            pins = {p.name: keys[p.name].value for p in slipped} | {n: frozen(theirs.given[n]) for n in posed.sources}
            problem = posed.problem.pin(**pins)
            alike += all(p.kind.accepts(value_of(problem, p.name), keys[p.name]) for p in followed)
        except (ValueError, Unsolvable):
            continue  # Their answers have another shape.
    return max(1, alike) / len(sample)


def _withheld(mark: Mark, other: str) -> Mark:
    message = mark.message_with("That is not right for your paper, and follow-through credit is held for review.")
    held = replace(mark, status=Status.WRONG, credit=0, message=message, mistake="")
    return replace(held, withheld=other, at_stake=mark.score or 0)
