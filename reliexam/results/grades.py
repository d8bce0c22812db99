"""Grades: the rules' marks, with the instructor's decisions laid over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from reliexam.exam.roster import Roster, Student
from reliexam.grader.marks import Mark
from reliexam.results.hand_marks import HandMark, Scope, names_of
from reliexam.results.scripts import Script


@dataclass(frozen=True)
class PartGrade:
    name: str
    """Its full name, such as life.shape."""
    status: str
    """What the rules found. A hand mark changes the score, and not this."""
    score: float | None
    """None while it is pending."""
    out_of: float
    """0 for a void part."""
    message: str
    answer: str
    """As it was typed."""
    comment: str
    by_hand: bool


@dataclass(frozen=True)
class Grade:
    score: float
    """The sum so far."""
    out_of: float
    pending: float
    """The points that a person has yet to mark."""
    submitted: bool
    """Whether there are typed answers, or a hand mark for work on paper."""
    parts: Mapping[str, PartGrade]
    """By label."""


@dataclass(frozen=True)
class StudentGrade(Grade):
    student: Student


def figure(points: float) -> str:
    """Points as they are shown."""
    return f"{round(points, 4):.10g}"


def to_hundredths(points: float) -> float:
    """As students and gradebooks are told them. A half goes up, whatever floating point makes of it."""
    return float(Decimal(figure(points)).quantize(Decimal("0.01"), ROUND_HALF_UP))


def in_words(grade: Grade) -> str:
    total = f"{figure(grade.score)} of {figure(grade.out_of)}" if grade.submitted else "no submission"
    return total + (f" ({figure(grade.pending)} pending)" if grade.pending and grade.submitted else "")


def grade_of(script: Script, hand: Mapping[Scope, HandMark], student: Student | None = None) -> Grade:
    """The group's grade, or one member's."""
    members = [*(names_of(student) if student else ()), ""] if hand else []
    own = {
        label: [found for name in members if (found := hand.get(Scope(mark.part.full_name, script.group, name)))]
        for label, mark in script.marks.items()
    }
    submitted = script.submission is not None or any(m.credit is not None for marks in own.values() for m in marks)
    parts = {}
    for label, mark in script.marks.items():
        # Marks that are given to the whole class are for those who sat the exam.
        for_all = hand.get(Scope(mark.part.full_name))
        decisions = [*own[label], *([for_all] if for_all and (submitted or for_all.void) else [])]
        parts[label] = _part_grade(mark, decisions, script.submission is not None)
    return Grade(
        score=round(sum(part.score or 0 for part in parts.values()), 4),
        out_of=round(sum(part.out_of for part in parts.values()), 4),
        pending=round(sum(part.out_of for part in parts.values() if part.score is None), 4),
        submitted=submitted,
        parts=parts,
    )


def class_grades(
    roster: Roster, scripts: Mapping[str, Script], hand: Mapping[Scope, HandMark]
) -> tuple[dict[str, Grade], tuple[StudentGrade, ...]]:
    """Each group's grade and each student's, in roster order."""
    singled_out = {scope.group for scope in hand if scope.student}
    groups = {
        group: grade_of(scripts[group], hand, members[0] if len(members) == 1 else None)
        for group, members in roster.groups.items()
    }
    grades = (
        (each, grade_of(scripts[each.group], hand, each) if each.group in singled_out else groups[each.group])
        for each in roster.students
    )
    return groups, tuple(StudentGrade(**vars(grade), student=student) for student, grade in grades)


def _part_grade(mark: Mark, decisions: Sequence[HandMark], has_answers: bool) -> PartGrade:
    """`decisions` go from the most particular to the most general. The first score counts, but any void wins."""
    score, out_of, message = mark.score, mark.part.points, mark.message
    credit = next((each.credit for each in decisions if each.credit is not None), None)
    if any(each.void for each in decisions):
        score, out_of, message = 0, 0, "This part does not count."
    elif credit is not None:
        score = round(credit * out_of, 4)
        if mark.score is None:
            message = "Marked by hand."
        else:
            message = f"{message} Confirmed by hand." if score == mark.score else "Marked by hand."
    elif not has_answers and score is not None:
        message = "No submission."
    comment = "\n".join(each.comment for each in reversed(decisions) if each.comment)
    by_hand = any(each.decides for each in decisions)
    return PartGrade(mark.part.full_name, mark.status.value, score, out_of, message, mark.typed, comment, by_hand)
