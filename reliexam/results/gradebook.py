"""grades.csv and grades.xlsx: one row for each student."""

from collections.abc import Iterable, Sequence

from reliexam.intake.review_sheet.stray_marks import GRADES_HEADER
from reliexam.results.grades import PartGrade, StudentGrade
from reliexam.scripts.holds import Hold
from reliexam.tables import Value


def gradebook(labels: Sequence[str], grades: Sequence[StudentGrade], holds: Iterable[Hold]) -> list[list[Value]]:
    """The adjustments have a last column, if there are any."""
    held, is_adjusted = {group for hold in holds for group in hold.groups}, any(each.adjustment for each in grades)
    rows = ([*_row(each, each.student.group in held), *[each.adjustment or None] * is_adjusted] for each in grades)
    return [[*GRADES_HEADER, *labels, *["adjustment"] * is_adjusted], *rows]


def _row(grade: StudentGrade, is_held: bool) -> list[Value]:
    student = grade.student
    status = "no submission" if not grade.submitted else "pending" if grade.pending else "marked"
    return [
        student.name,
        student.id,
        student.email,
        student.group,
        grade.score if grade.submitted else None,
        grade.out_of,
        round(grade.pending + sum(grade.parts[label].out_of for label in grade.unreviewed), 4),
        "held" if is_held else status,
        *(
            "pending" if label in grade.unreviewed else _cell(part, grade.submitted)
            for label, part in grade.parts.items()
        ),
    ]


def _cell(part: PartGrade, submitted: bool) -> Value:
    if part.score is None:
        return "pending"
    if part.by_hand and not part.out_of:
        return "void"
    return part.score if submitted else None
