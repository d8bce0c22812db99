"""Grades: the rules' marks, with the instructor's decisions laid over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from reliexam.errors import titled
from reliexam.exam.plan import points_text
from reliexam.exam.roster import Student
from reliexam.grader.marks import Mark
from reliexam.messages import Marked, ReadAs, sentences
from reliexam.record.entries import TOTAL, VOID, Scope
from reliexam.results.marks import MarkedClass, MarkedScript
from reliexam.results.review import reasons_of_rules
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.script import Script


class _Decided(NamedTuple):
    score: float | str
    comment: str


@dataclass(frozen=True)
class PartGrade:
    name: str
    """Its full name, such as life.shape."""
    status: str
    """What the rules found. A hand mark changes the score, and not this."""
    score: float | None
    """There is no score while the part waits for a person."""
    out_of: float
    """A void part is out of 0."""
    message: str
    answer: str
    comment: str
    by_hand: bool


@dataclass(frozen=True)
class Grade:
    score: float
    """The sum so far."""
    out_of: float
    pending: float
    submitted: bool
    """Whether there are typed answers, or a hand mark for work on paper."""
    parts: Mapping[str, PartGrade]
    """The parts' grades, by label."""
    adjustment: float = field(default=0, kw_only=True)
    """The points that were added to the sum of the parts, as a bonus or for lateness. `score` has them."""
    reason: str = field(default="", kw_only=True)
    unreviewed: tuple[str, ...] = field(default=(), kw_only=True)
    """The labels of unreadable answers, withheld credit and proposed slips, which wait for a person."""


def marked_wrong(parts: Mapping[str, PartGrade]) -> set[str]:
    """The full names of those to which a marker gave less than full marks."""
    return {part.name for part in parts.values() if part.by_hand and part.score != part.out_of}


@dataclass(frozen=True)
class StudentGrade(Grade):
    student: Student


def to_hundredths(points: float) -> float:
    """Points as students and gradebooks are told them. A half goes up, whatever floating point makes of it."""
    return float(Decimal(points_text(points)).quantize(Decimal("0.01"), ROUND_HALF_UP))


def in_words(grade: Grade) -> str:
    if not grade.submitted:
        return "no submission"
    total = f"{points_text(grade.score)} of {points_text(grade.out_of)}"
    return f"{total} ({points_text(grade.pending)} pending)" if grade.pending else total


def seat_grade(scripts: Scripts, marked: MarkedScript, member: Student | None = None) -> Grade:
    """The grade that the seat's members share, or that of one `member`, who may have marks of their own."""
    seat, decisions = marked.script.seat, scripts.seating.decisions
    is_alone = len(seat.students) == 1
    member = seat.students[0] if is_alone else member

    def own_scopes(part: str) -> list[Scope]:
        if part not in decisions.parts:
            return []
        scopes = [Scope(part, seat.name, member.names[0])] if member else []
        scopes.append(Scope(part, seat.name))
        if is_alone and part != TOTAL:  # The student's mark and their seat's are one thing, so the later counts.
            scopes.sort(key=lambda scope: -getattr(decisions.standing(scope, "score"), "id", 0))
        return [*scopes, *scripts.inherited(seat.name, part)]

    own = {part: [_decided(decisions, scope) for scope in own_scopes(part)] for part in marked.marks}
    has_hand_mark = any(not isinstance(each.score, str) for decided in own.values() for each in decided)
    submitted, parts = marked.script.has_come_in or has_hand_mark, {}
    for part, mark in marked.marks.items():
        if part in decisions.parts:
            for_all = _decided(decisions, Scope(part))
            if submitted or for_all.score == VOID:  # Marks for the whole class are for those who sat the exam.
                own[part].append(for_all)
        parts[mark.part.label] = _part_grade(mark, own[part], marked.script)
    earned, out_of = sum(part.score or 0 for part in parts.values()), sum(part.out_of for part in parts.values())
    on_total = (_decided(decisions, scope) for scope in (Scope(TOTAL), *reversed(own_scopes(TOTAL))))
    adjustments = [each for each in on_total if each.score and submitted]
    adjustment = max(-earned, sum(_points_of(str(each.score), out_of) for each in adjustments))
    wrong, by_rules = marked_wrong(parts), {label: part.name for label, part in parts.items() if not part.by_hand}
    waiting = (label for label, part in by_rules.items() if any(r.hold for r in reasons_of_rules(marked, part, wrong)))
    return Grade(
        score=round(earned + adjustment, 4),
        out_of=round(out_of, 4),
        pending=round(sum(part.out_of for part in parts.values() if part.score is None), 4),
        submitted=submitted,
        parts=parts,
        adjustment=round(adjustment, 4) + 0,  # Adding 0 makes 0.0 of -0.0.
        reason="\n".join(each.comment for each in adjustments if each.comment),
        unreviewed=tuple(waiting),
    )


def class_grades(marks: MarkedClass) -> tuple[dict[str, Grade], tuple[StudentGrade, ...]]:
    """Each seat's grade, and each student's in the order of the class list."""
    scripts, seating = marks.scripts, marks.scripts.seating
    seats = {name: seat_grade(scripts, marked) for name, marked in marks.by_seat.items()}
    singled_out = {scope.group for scope, _ in seating.decisions.history if scope.student}
    students = []
    for student in seating.roster.students:
        grade = seats[student.group]
        if student.group in singled_out:
            grade = seat_grade(scripts, marks.by_seat[student.group], student)
        students.append(StudentGrade(**vars(grade), student=student))
    return seats, tuple(students)


def _points_of(adjustment: str, out_of: float) -> float:
    return float(adjustment.removesuffix("%")) * (out_of / 100 if adjustment.endswith("%") else 1)


def _decided(decisions: Decisions, scope: Scope) -> _Decided:
    """The comment comes after the words of the rubric items that are ticked, where a marker wrote them."""
    lines = [*(each.text for each in decisions.ticked(scope)), str(decisions.value(scope, "comment"))]
    return _Decided(decisions.value(scope, "score"), "\n".join(filter(None, lines)))


def _part_grade(mark: Mark, decided: Sequence[_Decided], script: Script) -> PartGrade:
    """`decided` goes from the most particular to the most general. The first score counts, but any void wins."""
    name, score, out_of = mark.part.full_name, mark.score, mark.part.points
    message = sentences(mark.read_as, mark.reason)
    scores = [each.score for each in decided if each.score != ""]
    if VOID in scores:
        score, out_of, message = 0, 0, Marked.VOID()
    elif scores:
        score = round(float(scores[0]) * out_of, 4)
        message = sentences(message, Marked.CONFIRMED()) if score == mark.score else Marked.BY_HAND()
    elif not script.has_come_in and score is not None:
        message = Marked.NO_SUBMISSION()
    elif name in script.transcribed and script.as_handed_in.text(name).strip() != mark.typed:
        message = sentences(ReadAs.BY_MARKER(), message)
    comment = "\n".join(each.comment for each in reversed(decided) if each.comment)
    return PartGrade(name, mark.status.value, score, out_of, str(message), mark.typed, comment, bool(scores))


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
