"""How the class did on each part, and where it went wrong."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliexam.exam.plan import PartPlan
from reliexam.exam.posed import PosedPart
from reliexam.grader.marks import Mark, Status
from reliexam.results.grades import Grade
from reliexam.results.marks import MarkedScript

FEWEST_TO_CORRELATE = 5
FEWEST_ALIKE = 3
"""So many groups must go wrong in one way for it to be a pattern."""
_SAME_RATIO = 0.01
"""The width of a cluster of ratios, relatively: room for two roundings to three figures."""
_CHANCE_OF_CLUSTER = 0.05


@dataclass(frozen=True)
class PartSummary:
    part: PartPlan
    difficulty: float | None
    """The mean share of its points that was earned, so that a low value is hard."""
    discrimination: float | None
    """Its correlation with the rest of the exam."""
    statuses: Mapping[str, int]
    is_void: bool


class CommonMistake(NamedTuple):
    label: str
    name: str
    feedback: str
    groups: int


class Pattern(NamedTuple):
    """Wrong answers that are alike, and that no known mistake explains."""

    label: str
    description: str
    groups: tuple[str, ...]


def summarise(part: PartPlan, grades: Sequence[Grade]) -> PartSummary:
    """`grades` are those of the groups that handed in."""
    pairs = [(grade.parts[part.label], grade) for grade in grades]
    shares, rests = [], []
    for own, grade in pairs:
        if own.score is not None and own.out_of:
            shares.append(own.score / own.out_of)
            rest = round(grade.out_of - grade.pending - own.out_of, 4)
            rests.append(round((grade.score - own.score) / rest, 9) if rest else 0)
    can_correlate = len(shares) >= FEWEST_TO_CORRELATE and len(set(shares)) > 1 and len(set(rests)) > 1
    return PartSummary(
        part,
        statistics.fmean(shares) if shares else None,
        statistics.correlation(shares, rests) if can_correlate else None,
        Counter(own.status for own, _ in pairs),
        is_void=bool(pairs) and all(own.by_hand and not own.out_of for own, _ in pairs),
    )


def common_mistakes(scripts: Sequence[MarkedScript]) -> list[CommonMistake]:
    """The commonest first. Each is counted where it cost the group, and not where it was carried on."""
    counts, feedback = Counter[tuple[str, str]](), {}
    for script in scripts:
        for label, mark in script.marks.items():
            if mark.status is Status.MISTAKE:
                counts[label, mark.mistake] += 1
                feedback[label, mark.mistake] = mark.reason
    return [CommonMistake(label, name, feedback[label, name], count) for (label, name), count in counts.most_common()]


def wrong_patterns(scripts: Sequence[MarkedScript]) -> list[Pattern]:
    """Each group has its own numbers, so a shared error shows as a shared ratio to the key, or as the same text."""
    wrong = defaultdict(list)
    for script in scripts:
        for _, part in script.parts:
            if (
                (mark := script.marks[part.label]).status is Status.WRONG
                and mark.value is not None
                and not mark.withheld
            ):
                wrong[part.label].append((script.group, part, mark))
    patterns = []
    for label, answers in wrong.items():
        alike, ratios = defaultdict(list), []
        for group, part, mark in answers:
            alike[_in_words(part, mark)].append(group)
        common = {words: groups for words, groups in alike.items() if len(groups) >= FEWEST_ALIKE}
        patterns += [Pattern(label, words, tuple(groups)) for words, groups in common.items()]
        for group, part, mark in answers:
            if _in_words(part, mark) not in common and (ratio := _ratio(part, mark)):
                ratios.append((ratio, group))
        patterns += _clusters(label, sorted(ratios))
    return sorted(patterns, key=lambda pattern: -len(pattern.groups))


def _in_words(part: PosedPart, mark: Mark) -> str:
    if isinstance(mark.value, float) and isinstance(key := part.key.value, float) and key:
        for words, value in (("1 − the key", 1 - key), ("1 / the key", 1 / key)):
            if math.isclose(mark.value, value, rel_tol=_SAME_RATIO / 2):
                return words
    return part.kind.text(mark.value)


def _ratio(part: PosedPart, mark: Mark) -> float | None:
    """The one factor by which the answer is off, if there is one."""
    cells = zip(part.kind.cells(mark.value), part.kind.cells(part.key.value), strict=False)
    ratios = [typed / key for typed, key in cells if key and math.isfinite(key)]
    is_one = ratios and all(math.isfinite(r) and math.isclose(r, ratios[0], rel_tol=_SAME_RATIO) for r in ratios)
    return ratios[0] if is_one else None


def _clusters(label: str, ratios: list[tuple[float, str]]) -> Iterator[Pattern]:
    """The runs of sorted ratios that are too crowded to be stray slips."""
    start = 0
    while start < len(ratios):
        first, end = ratios[start][0], start
        while end < len(ratios) and math.isclose(ratios[end][0], first, rel_tol=_SAME_RATIO):
            end += 1
        if (count := end - start) >= FEWEST_ALIKE:
            around = sum(math.isclose(ratio, first, rel_tol=5 * _SAME_RATIO) for ratio, _ in ratios) - count
            expected = (around + 1) / 9
            poisson = math.exp((count - 1) * math.log(expected) - expected - math.lgamma(count))
            if count > expected and poisson * len(ratios) < _CHANCE_OF_CLUSTER:
                middle = statistics.median(ratio for ratio, _ in ratios[start:end])
                yield Pattern(label, f"{middle:.3g} × the key", tuple(group for _, group in ratios[start:end]))
                start = end
                continue
        start += 1
