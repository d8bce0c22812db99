"""What an audit counts for each problem, and its report."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from reliexam.render.axes import Axis
from reliexam.render.html import to_html
from reliexam.render.plot import Bars, Plot
from reliexam.render.text import Text
from reliexam.templates import environment

FAULTS = {
    "errors": "could not be drawn, solved or printed",
    "honest_rejected": "honest answers lost marks",
    "mistakes_accepted": "known mistakes got full marks",
    "mistakes_missed": "known mistakes were not recognised",
    "duplicates": "variants share their data with another in their class",
    "flawed": "variants were kept although they are unfair",
}
SHARES = {
    "miscopies_missed": ("miscopies", 0.1, "miscopies were neither found nor proposed"),
    "guesses_awarded": ("guesses", 0.01, "guesses were taken for a slip"),
}
"""What may happen now and then: what it is a share of, the most that the share may be, and its words."""
_COUNTS = ("slips", "slips_held", "miscopies", "miscopies_found", "miscopies_proposed", "guesses", "guesses_held")
_ENOUGH_SCRIPTS = 1000
"""With fewer scripts than this, a share fails only if it is too high by more than sampling explains."""
MAX_COPY_SCORE = 0.2
_ENOUGH_COPIERS = 30
_EXAMPLES = 3


@dataclass
class Findings:
    type: str
    id: str
    variants: int = 0
    redraws: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    """Each of FAULTS, SHARES and _COUNTS. `slips_held` are honest slips that looked like copying."""
    examples: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    copied: list[float] = field(default_factory=list)
    """Each copier's share of the marks on numeric parts."""
    copied_other: list[float] = field(default_factory=list)
    copy_gains: list[float] = field(default_factory=list)
    """What each copier earns beyond what the first marking rules give, as a share of the problem."""
    values: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    """A number from each variant's answer, by part."""
    sizes: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    """The lengths seen, by the name of a list that students must work through or write out."""

    def fault(self, name: str, example: str) -> None:
        self.counts[name] += 1
        if len(self.examples[name]) < _EXAMPLES:
            self.examples[name].append(example)

    def add(self, other: "Findings") -> None:
        self.variants += other.variants
        self.redraws += other.redraws
        self.counts += other.counts
        self.copied += other.copied
        self.copied_other += other.copied_other
        self.copy_gains += other.copy_gains
        for name, examples in other.examples.items():
            self.examples[name] = (self.examples[name] + examples)[:_EXAMPLES]
        for name, values in other.values.items():
            self.values[name] += values
        for name, sizes in other.sizes.items():
            self.sizes[name] |= sizes

    @property
    def failures(self) -> list[str]:
        """Why the audit fails for this problem, if it does."""
        examples = {name: "".join(f"\n    {each}" for each in self.examples[name]) for name in (*FAULTS, *SHARES)}
        failures = [f"{self.counts[name]} {FAULTS[name]}{examples[name]}" for name in FAULTS if self.counts[name]]
        for name, (whole, most, words) in SHARES.items():
            expected = most * self.counts[whole]
            by_chance = 3 * math.sqrt(expected) + 1 if self.counts[whole] < _ENOUGH_SCRIPTS else 0
            if self.counts[name] > expected + by_chance:
                failures.append(f"{self.counts[name]} of {self.counts[whole]} {words}{examples[name]}")
        for name, sizes in self.sizes.items():
            if max(sizes) - min(sizes) > max(2, max(sizes) / 4):
                failures.append(f"the work is unequal: {name} has from {min(sizes)} to {max(sizes)} items")
        if len(self.copied) >= _ENOUGH_COPIERS and statistics.fmean(self.copied) > MAX_COPY_SCORE:
            failures.append(f"a copier earns {statistics.fmean(self.copied):.0%} of the marks on numeric parts")
        return failures

    def summary(self) -> dict[str, Any]:
        return {
            "type": self.type,
            "id": self.id,
            "variants": self.variants,
            **{name: self.counts[name] for name in (*FAULTS, *SHARES, *_COUNTS)},
            "redraw_rate": round(self.redraws / max(1, self.redraws + self.variants), 4),
            "copy_score": round(statistics.fmean(self.copied or [0]), 4),
            "copy_score_other": round(statistics.fmean(self.copied_other), 4) if self.copied_other else None,
            "copy_gain": round(statistics.fmean(self.copy_gains or [0]), 4),
            "failures": self.failures,
        }


_BINS = 24


def report_html(findings: Sequence[Findings]) -> str:
    problems = [
        (found.summary(), [to_html(Text("![](figure:0)", (_histogram(n, v),))) for n, v in found.values.items()])
        for found in findings
    ]
    return environment().get_template("audit/report.html.j2").render(problems=problems)


def _histogram(part: str, values: Sequence[float]) -> Plot:
    label = part.replace("_", " ")
    if min(values) > 0 and max(values) > 30 * min(values):
        label, values = f"log_{{10}} of {label}", [math.log10(value) for value in values]
    low = min(values)
    width = (max(values) - low) / _BINS or abs(low) / _BINS
    counts = Counter(min(_BINS - 1, int((value - low) / width)) for value in values)
    middles = [low + (index + 0.5) * width for index in range(_BINS)]
    bars = Bars(middles, [counts[index] for index in range(_BINS)], width=width)
    return Plot(f"The spread of {part}", Axis(label), Axis("Variants", low=0, whole=True), (bars,), size=(240, 150))
