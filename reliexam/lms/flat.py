"""An exam in the only terms that an LMS can mark: boxes for a number, options to choose, and essays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from reliexam.answer_keys.quizzes import Asked, QuizGap
from reliexam.answers.kind import Range
from reliexam.exam.plan import Exam, ProblemPlan
from reliexam.render.text import Text


@dataclass(frozen=True)
class BoxAnswer:
    value: float
    range: Range
    credit: float = 1
    feedback: str = ""
    name: str = ""
    origin: int = 0
    """Which of the part's known mistakes gives it. Until the points are shared out, `credit` is that of the whole."""


@dataclass(frozen=True)
class NumberBox:
    form: ClassVar[str] = "number"
    label: str
    """Plain text; empty for a part's only box."""
    points: float
    accepted: tuple[BoxAnswer, ...]
    """The key, then what follows from any printed fallback."""
    mistakes: tuple[BoxAnswer, ...]
    """The first that fits counts."""
    unit: str
    is_probability: bool
    scaling: str = ""
    """What to do to the answer before typing it, in plain text."""
    gap: QuizGap = QuizGap(0)  # noqa: RUF009


@dataclass(frozen=True)
class Option:
    text: Text
    credit: float
    """What choosing it adds to the share of the box's points. A wrong tick takes some away."""
    is_right: bool
    feedback: str = ""


@dataclass(frozen=True)
class ChoiceBox:
    form: ClassVar[str] = "choice"
    label: ClassVar[str] = ""
    points: float
    options: tuple[Option, ...]
    many: bool


@dataclass(frozen=True)
class EssayBox:
    form: ClassVar[str] = "essay"
    label: ClassVar[str] = ""
    points: float


Box = NumberBox | ChoiceBox | EssayBox


@dataclass(frozen=True)
class Flattened:
    """What became of one part's answer."""

    boxes: tuple[Box, ...]
    asked: Asked
    instruction: str = ""
    """What the student is told to do, in Markdown."""
    change: str = ""
    """How it now differs from the paper, for the instructor."""
    untold: tuple[str, ...] = ()
    """The known mistakes that these boxes cannot tell from the right answer."""


@dataclass(frozen=True)
class FlatPart:
    label: str
    points: float
    prompt: Text
    boxes: tuple[Box, ...]
    solution: Text
    asked: Asked

    @property
    def is_essay(self) -> bool:
        return isinstance(self.boxes[0], EssayBox)


@dataclass(frozen=True)
class FlatProblem:
    number: int
    title: str
    statement: Text
    parts: tuple[FlatPart, ...]

    @property
    def has_numbers(self) -> bool:
        return any(isinstance(part.boxes[0], NumberBox) for part in self.parts)


@dataclass(frozen=True)
class FlatGroup:
    name: str
    number: int
    """Stands for the group wherever other students may see its variant: its name may be a person's."""
    stem: str
    problems: tuple[FlatProblem, ...]
    editions: Mapping[str, str]
    points: float


@dataclass(frozen=True)
class Chain:
    """Problems that are linked to each other, and so must be drawn together. Most hold one problem."""

    plans: tuple[ProblemPlan, ...]

    @property
    def name(self) -> str:
        numbers = ", ".join(str(plan.number) for plan in self.plans)
        return f"Problems {numbers}" if len(self.plans) > 1 else f"Problem {numbers}"

    @property
    def points(self) -> float:
        return round(sum(plan.points for plan in self.plans), 2)

    def problems(self, group: FlatGroup) -> tuple[FlatProblem, ...]:
        """The chain's problems that are on the group's paper."""
        numbers = [plan.number for plan in self.plans]
        return tuple(problem for problem in group.problems if problem.number in numbers)


@dataclass(frozen=True)
class FlatExam:
    exam: Exam
    groups: tuple[FlatGroup, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    steps: int
    """Every box is worth a whole number of these parts of a point."""

    @property
    def chains(self) -> list[Chain]:
        chains: list[list[ProblemPlan]] = []
        for plan in self.exam.problems.values():
            sources = {link.problem for link in plan.links.values()}
            joined = [chain for chain in chains if any(earlier.id in sources for earlier in chain)]
            chains = [chain for chain in chains if chain not in joined]
            chains.append(sorted([*(earlier for chain in joined for earlier in chain), plan], key=lambda p: p.number))
        return [Chain(tuple(chain)) for chain in sorted(chains, key=lambda chain: chain[0].number)]

    @property
    def chain_notes(self) -> list[str]:
        return [f"{c.name} are linked, so they are one question." for c in self.chains if len(c.plans) > 1]
