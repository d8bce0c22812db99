"""grades.csv and grades.xlsx: one row for each student."""

from reliexam.results.grades import Grade
from reliexam.results.outcome import Outcome
from reliexam.tables import Value

GRADES_HEADER = ("name", "id", "email", "group", "score", "out_of", "pending", "status")


def gradebook(outcome: Outcome) -> list[list[Value]]:
    """Every part of the exam has a column, and so do the adjustments if there are any."""
    parts, is_adjusted = outcome.keys.exam.labels, any(each.adjustment for each in outcome.students)
    rows: list[list[Value]] = [[*GRADES_HEADER, *parts.values(), "adjustment"]]
    for grade in outcome.students:
        student, cells = grade.student, {part.name: _cell(grade, label) for label, part in grade.parts.items()}
        score = grade.score if grade.submitted else None
        pending = round(grade.pending + sum(grade.parts[label].out_of for label in grade.unreviewed), 4)
        status = "held" if student.group in outcome.held else _status(grade)
        totals = (student.name, student.id, student.email, student.group, score, grade.out_of, pending, status)
        rows.append([*totals, *map(cells.get, parts), grade.adjustment or None])
    return rows if is_adjusted else [row[:-1] for row in rows]


def _status(grade: Grade) -> str:
    if not grade.submitted:
        return "no submission"
    return "pending" if grade.pending else "marked"


def _cell(grade: Grade, label: str) -> Value:
    part = grade.parts[label]
    if part.score is None or label in grade.unreviewed:
        return "pending"
    if part.by_hand and not part.out_of:
        return "void"
    return part.score if grade.submitted else None
