"""Grades: the rules' marks, with the instructor's decisions laid over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal

from reliexam.errors import titled
from reliexam.exam.plan import figure
from reliexam.exam.roster import Roster, Student
from reliexam.grader.marks import Mark
from reliexam.record.entries import TOTAL, VOID, Scope
from reliexam.record.submissions import Submission
from reliexam.results.marks import MarkedScript
from reliexam.scripts.decisions import Decisions

_Decided = tuple[float | str, str]
"""A score's value and a comment; each empty if there is none."""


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
    adjustment: float = field(default=0, kw_only=True)
    """The points that were added to the sum of the parts, as a bonus or for lateness. `score` has them."""
    reason: str = field(default="", kw_only=True)
    """For the adjustment."""
    unreviewed: tuple[str, ...] = field(default=(), kw_only=True)
    """The labels of unreadable answers, withheld credit and proposed slips, which wait for a person."""


@dataclass(frozen=True)
class StudentGrade(Grade):
    student: Student


def to_hundredths(points: float) -> float:
    """As students and gradebooks are told them. A half goes up, whatever floating point makes of it."""
    return float(Decimal(figure(points)).quantize(Decimal("0.01"), ROUND_HALF_UP))


def in_words(grade: Grade) -> str:
    total = f"{figure(grade.score)} of {figure(grade.out_of)}" if grade.submitted else "no submission"
    return total + (f" ({figure(grade.pending)} pending)" if grade.pending and grade.submitted else "")


def grade_of(
    script: MarkedScript, decisions: Decisions, student: Student | None = None, *, alone: bool = False
) -> Grade:
    """The group's grade, or one member's."""
    owners = [(script.group, name) for name in (*(student.names[:1] if student else ()), "")]

    def decided(part: str, whose: Sequence[tuple[str, str]]) -> list[_Decided]:
        if part not in decisions.parts:
            return []
        scopes = [Scope(part, *each) for each in whose]
        if alone and part != TOTAL:  # The student's mark and their group's are one thing, so the later counts.
            scopes.sort(key=lambda scope: -(found.id if (found := decisions.standing(scope, "score")) else 0))
        return [(decisions.value(each, "score"), _comment(decisions, each)) for each in scopes]

    own = {label: decided(mark.part.full_name, owners) for label, mark in script.marks.items()}
    submitted = script.submission is not None or any(_is_share(v) for each in own.values() for v, _ in each)
    parts = {}
    for label, mark in script.marks.items():
        # Marks that are given to the whole class are for those who sat the exam.
        for_all = [each for each in decided(mark.part.full_name, [("", "")]) if submitted or each[0] == VOID]
        parts[label] = _part_grade(mark, [*own[label], *for_all], script.submission)
    earned, out_of = (sum(part.score or 0 for part in parts.values()), sum(part.out_of for part in parts.values()))
    adjustments = [each for each in decided(TOTAL, [("", ""), *reversed(owners)]) if each[0] and submitted]
    adjustment = max(-earned, sum(points_of(str(value), out_of) for value, _ in adjustments))
    return Grade(
        score=round(earned + adjustment, 4),
        out_of=round(out_of, 4),
        pending=round(sum(part.out_of for part in parts.values() if part.score is None), 4),
        submitted=submitted,
        parts=parts,
        adjustment=round(adjustment, 4) + 0,
        reason="\n".join(reason for _, reason in adjustments if reason),
        unreviewed=tuple(
            label
            for label, mark in script.marks.items()
            if (mark.needs_review or may_follow(script, parts, label)) and not parts[label].by_hand
        ),
    )


def may_follow(script: MarkedScript, parts: Mapping[str, PartGrade], label: str) -> bool:
    """Whether it is worked from handwriting that a marker found wrong, and did not type for the rules to follow."""
    earlier = (parts[each] for each in script.handwriting.costly.get(label, ()))
    return any(each.by_hand and each.score != each.out_of for each in earlier)


def points_of(adjustment: str, out_of: float) -> float:
    return float(adjustment.removesuffix("%")) * (out_of / 100 if adjustment.endswith("%") else 1)


def group_grade(roster: Roster, script: MarkedScript, decisions: Decisions) -> Grade:
    first, *others = roster.groups[script.group]
    return grade_of(script, decisions, None if others else first, alone=not others)


def class_grades(
    roster: Roster, scripts: Mapping[str, MarkedScript], decisions: Decisions
) -> tuple[dict[str, Grade], tuple[StudentGrade, ...]]:
    """Each group's grade and each student's, in roster order."""
    teams = {group for group, members in roster.groups.items() if len(members) > 1}
    singled_out = teams & {scope.group for scope, _ in decisions.history if scope.student}
    groups = {group: group_grade(roster, scripts[group], decisions) for group in roster.groups}
    grades = (
        (each, grade_of(scripts[each.group], decisions, each) if each.group in singled_out else groups[each.group])
        for each in roster.students
    )
    return groups, tuple(StudentGrade(**vars(grade), student=student) for student, grade in grades)


def _comment(decisions: Decisions, scope: Scope) -> str:
    """After the words of the rubric items that are ticked, where a marker wrote them."""
    lines = [*(each.text for each in decisions.ticked(scope)), str(decisions.value(scope, "comment"))]
    return "\n".join(filter(None, lines))


def _is_share(value: float | str) -> bool:
    return not isinstance(value, str)


def _part_grade(mark: Mark, decided: Sequence[_Decided], submission: Submission | None) -> PartGrade:
    """`decided` goes from the most particular to the most general. The first score counts, but any void wins."""
    score, out_of, message = mark.score, mark.part.points, mark.message
    values = [value for value, _ in decided if value != ""]
    if VOID in values:
        score, out_of, message = 0, 0, "This part does not count."
    elif values:
        score = round(float(values[0]) * out_of, 4)
        message = f"{message} Confirmed by hand." if score == mark.score else "Marked by hand."
    elif not submission and score is not None:
        message = "No submission."
    elif submission and submission.transcribed.get(mark.part.label, mark.typed).strip() != mark.typed.strip():
        message = f"A marker read this from your work. {message}"
    comment = "\n".join(comment for _, comment in reversed(decided) if comment)
    return PartGrade(mark.part.full_name, mark.status.value, score, out_of, message, mark.typed, comment, bool(values))


def totals_in_words(groups: Mapping[str, Grade], students: Sequence[StudentGrade]) -> dict[str, str]:
    """Each group's total in words, and that of any student whose own differs."""
    totals = {titled("group", group): in_words(grade) for group, grade in groups.items()}
    return totals | {_who(each): in_words(each) for each in students if in_words(each) != totals[_group(each)]}


def changed_totals(old: Mapping[str, str], new: Mapping[str, str], students: Sequence[StudentGrade]) -> tuple[str, ...]:
    pairs = {who: (old.get(who), total) for who, total in new.items()}
    for each in students:
        if (who := _who(each)) in old or who in new:
            pairs[who] = (old.get(who, old.get(_group(each))), in_words(each))
    return tuple(f"{who}: {before} → {after}" for who, (before, after) in pairs.items() if before not in (None, after))


def _group(grade: StudentGrade) -> str:
    return titled("group", grade.student.group)


def _who(grade: StudentGrade) -> str:
    return f"{grade.student.name} ({', '.join([*grade.student.names[:-1][:1], _group(grade)])})"
