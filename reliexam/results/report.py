"""The class report, for the instructor."""

import statistics
from collections import Counter
from collections.abc import Sequence

from reliexam.errors import titled
from reliexam.exam.plan import figure
from reliexam.grader.similarity.copying import MAX_CHANCE_TO_NAME, Suspicion
from reliexam.render.html import to_html
from reliexam.render.plot import Axis, Bars, Plot
from reliexam.render.text import Text
from reliexam.results import item_analysis
from reliexam.results.item_analysis import PartSummary
from reliexam.results.outcome import Outcome
from reliexam.templates import environment

_SIZE = (560, 170)


def report_html(outcome: Outcome, suspicions: Sequence[Suspicion], notices: Sequence[str] = ()) -> str:
    keys, grades = outcome.keys, outcome.groups
    handed_in = [grade for grade in grades.values() if grade.submitted]
    answered = {name: marked.marks for name, marked in outcome.marks.by_seat.items()}
    so_far = ((grade.score, round(grade.out_of - grade.pending, 4)) for grade in handed_in)
    shares = [100 * score / out_of for score, out_of in so_far if out_of]
    parts = {part.label: item_analysis.summarise(part, handed_in) for part in keys.exam.parts}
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
        mistakes=item_analysis.common_mistakes(answered),
        patterns=item_analysis.wrong_patterns(answered),
        suspicions=suspicions,
        one_in=round(1 / MAX_CHANCE_TO_NAME),
        notices=notices,
        figure=figure,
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
