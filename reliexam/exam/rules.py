"""Which marking rules a built folder has. An upgrade must not change grades that were given."""

from dataclasses import dataclass
from typing import Any

from reliexam.answers import Interval, Numbers, Probability
from reliexam.answers.kind import Kind, Reading, Target
from reliexam.exam.file import ExamFile

FIRST, LATEST = 1, 2
SLIP_CREDIT = 0.7
_LATER_MISTAKES = {
    ("stress-strength", "variances_subtracted"),
    ("censored-ci", "r_degrees"),
    ("censored-ci", "stopped_at_last_failure"),
    ("standby", "switch_in_series"),
    ("poisson-arrivals", "exposure_left_out"),
    ("life-table", "withdrawn_at_end"),
    ("life-table", "withdrawn_at_start"),
    ("life-table", "withdrawn_as_failed"),
    ("life-table", "survivors_left_out"),
    ("hazard-function", "conditional_window"),
}


@dataclass(frozen=True)
class Rules:
    are_first: bool
    """Under the rules of release 1.0, text is read literally, no slip is looked for, and there are fewer part marks."""
    slip_credit: float

    @classmethod
    def of(cls, file: ExamFile, built_with: int) -> "Rules":
        if file.slip_credit is not None:
            return cls(False, file.slip_credit)
        return cls(True, 0) if built_with == FIRST else cls(False, SLIP_CREDIT)

    def know(self, problem_type: str, mistake: str) -> bool:
        return not self.are_first or (problem_type, mistake) not in _LATER_MISTAKES


def marked_credit(kind: Kind[Any], key: Target[Any], mistaken: Any, credit: float) -> float:
    """What a known mistake earns: never less than the same answer would without a name."""
    if is_over_one(kind, mistaken):
        return 0
    partial = kind.partial(Reading(mistaken, ""), key) or kind.nearly(mistaken, key)
    return max(credit, partial.credit if partial else 0)


def is_over_one(kind: Kind[Any], value: Any) -> bool:
    """Whether it is, or has in it, a probability over 1."""
    each = kind.of if isinstance(kind, Numbers | Interval) else kind
    return isinstance(each, Probability) and any(cell > 1 + 1e-9 for cell in kind.cells(value))
