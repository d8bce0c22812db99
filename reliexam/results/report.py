"""The class report, for the instructor: how the class did on each part, and where it went wrong."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliexam.errors import titled
from reliexam.exam.plan import PartPlan, points_text
from reliexam.grader.marks import Mark, Marks, Status
from reliexam.grader.similarity.copying import MAX_CHANCE_TO_NAME, Suspicion
from reliexam.render.axes import Axis
from reliexam.render.html import to_html
from reliexam.render.plot import Bars, Plot
from reliexam.render.text import Text
from reliexam.results.grades import Grade
from reliexam.results.outcome import Outcome
from reliexam.templates import environment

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
    """The part's correlation with the rest of the exam."""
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
    pairs = [(own, grade) for grade in grades for own in grade.parts.values() if own.name == part.full_name]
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


def common_mistakes(marks: Mapping[str, Marks]) -> list[CommonMistake]:
    """The commonest first. Each is counted where it cost the group, and not where it was carried on."""
    made = defaultdict(list)
    for mark in (mark for own in marks.values() for mark in own.values() if mark.status is Status.MISTAKE):
        made[mark.part.full_name, mark.mistake].append(mark)
    found = (
        CommonMistake(last.part.label, last.mistake, str(last.reason), len(rest) + 1) for *rest, last in made.values()
    )
    return sorted(found, key=lambda mistake: -mistake.groups)


def wrong_patterns(marks: Mapping[str, Marks]) -> list[Pattern]:
    """Each group has its own numbers, so a shared error shows as a shared ratio to the key, or as the same text."""
    wrong = defaultdict(list)
    for group, own in marks.items():
        for part, mark in own.items():
            if mark.status is Status.WRONG and mark.value is not None and not mark.withheld:
                wrong[part].append((group, mark))
    patterns = []
    for answers in wrong.values():
        label, alike, ratios = answers[0][1].part.label, defaultdict(list), []
        for group, mark in answers:
            alike[_in_words(mark)].append((group, mark))
        for words, same in alike.items():
            if len(same) >= FEWEST_ALIKE:
                patterns.append(Pattern(label, words, tuple(group for group, _ in same)))
            else:
                ratios += [(_ratio(mark), group) for group, mark in same]
        patterns += _clusters(label, sorted((ratio, group) for ratio, group in ratios if ratio))
    return sorted(patterns, key=lambda pattern: -len(pattern.groups))


def _in_words(mark: Mark) -> str:
    key = mark.part.key.value
    if isinstance(mark.value, float) and isinstance(key, float) and key:
        for words, value in (("1 − the key", 1 - key), ("1 / the key", 1 / key)):
            if math.isclose(mark.value, value, rel_tol=_SAME_RATIO / 2):
                return words
    return mark.part.kind.text(mark.value)


def _ratio(mark: Mark) -> float | None:
    """The one factor by which the answer is off, if there is one."""
    part = mark.part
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


_SIZE = (560, 170)


def report_html(outcome: Outcome, suspicions: Sequence[Suspicion], notices: Sequence[str] = ()) -> str:
    keys, grades = outcome.keys, outcome.groups
    handed_in = [grade for grade in grades.values() if grade.submitted]
    answered = {name: marked.marks for name, marked in outcome.marks.by_seat.items()}
    so_far = ((grade.score, round(grade.out_of - grade.pending, 4)) for grade in handed_in)
    shares = [100 * score / out_of for score, out_of in so_far if out_of]
    parts = {part.label: summarise(part, handed_in) for part in keys.exam.parts}
    template = environment().get_template("results/report.html.j2")
    return template.render(
        exam=keys.exam,
        grades=grades,
        members={name: outcome.seating.roster.member_names(name) for name in grades},
        handed_in=handed_in,
        shares=shares,
        statistics=statistics,
        distribution=_distribution(shares),
        parts=parts,
        part_plots=_part_plots(list(parts.values())),
        mistakes=common_mistakes(answered),
        patterns=wrong_patterns(answered),
        suspicions=suspicions,
        one_in=round(1 / MAX_CHANCE_TO_NAME),
        notices=notices,
        figure=points_text,
        titled=titled,
        picture=lambda plot: to_html(Text("![](figure:0)", (plot,))),
    )


def _distribution(shares: Sequence[float]) -> Plot:
    width = 10 if len(shares) < 100 else 5
    counts = Counter(min(int(round(share, 6) // width), 100 // width - 1) for share in shares)
    bins = sorted(counts)
    bars = Bars([width * (number + 0.5) for number in bins], [counts[number] for number in bins], width=width)
    return Plot(
        "The distribution of scores", Axis("Score", 0, 100, unit="%"), Axis("Groups", 0, whole=True), [bars], _SIZE
    )


def _part_plots(parts: Sequence[PartSummary]) -> list[Plot]:
    across = Axis("Part", categories=tuple(each.part.label for each in parts))
    earned = {i: 100 * each.difficulty for i, each in enumerate(parts) if each.difficulty is not None}
    related = {i: each.discrimination for i, each in enumerate(parts) if each.discrimination is not None}
    lowest = min(related.values(), default=0)
    plots = (
        ("The mean score on each part", Axis("Mean score", 0, 100, unit="%"), earned),
        ("Each part's discrimination", Axis("Discrimination", 0 if lowest >= 0 else None, 1), related),
    )
    return [
        Plot(title, across, up, [Bars(list(bars), list(bars.values()))], _SIZE) for title, up, bars in plots if bars
    ]
