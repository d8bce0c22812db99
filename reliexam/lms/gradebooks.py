"""Gradebook imports: each student's identity as the LMS exported it, and one column of grades."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from reliexam.errors import InputError, listed
from reliexam.exam.roster import Student
from reliexam.lms.output import Output
from reliexam.record.entries import VOID, Scope
from reliexam.results.grades import to_hundredths
from reliexam.results.outcome import Outcome
from reliexam.tables import Value, csv_bytes
from reliexam.tables.headers import in_english, squeezed

_DROPPED_BY_CANVAS = re.compile(r"(?i)\b(final|current)\s+(?=score|grade|points)")


@dataclass(frozen=True)
class GradebookRow:
    student: Student
    score: float | None


@dataclass(frozen=True)
class Gradebook:
    column: str
    out_of: float
    source: str
    """The LMS that exported the roster, if one did."""
    grades: Sequence[GradebookRow]


def gradebook_of(outcome: Outcome, column: str | None, warn: Callable[[str], None]) -> Gradebook:
    keys, grades = outcome.keys, outcome.students
    if missing := [each.student.name for each in grades if not each.submitted]:
        warn(f"no submission, so the grade is blank: {listed(missing, 100, '; ')}.")
    decisions = outcome.seating.decisions
    void = {name for name in keys.exam.parts_by_name if decisions.value(Scope(name), "score") == VOID}
    papers = (seat.paper for seat in outcome.seating.seats.values())
    out_of = round(max(sum(p.points for name, p in paper.parts.items() if name not in void) for paper in papers), 4)
    scores = [to_hundredths(e.score / e.out_of * out_of) if e.submitted and e.out_of else None for e in grades]
    rows = [GradebookRow(each.student, score) for each, score in zip(grades, scores, strict=True)]
    if excused := [each.student.name for each in grades if each.submitted and each.out_of != out_of]:
        warn(f"these students are excused from parts, so their grades are scaled to {out_of:g}: {listed(excused)}.")
    if above := [each.student.name for each in rows if (each.score or 0) > out_of]:
        warn(f"a bonus puts these grades above {out_of:g}, which your gradebook must allow: {listed(above)}.")
    return Gradebook(" ".join((column or keys.exam.file.title).split()), out_of, outcome.seating.roster.source, rows)


@dataclass(frozen=True)
class _Table:
    header: list[str]
    rows: list[list[Value]]
    notes: list[str]
    warnings: list[str]


def canvas(book: Gradebook) -> Output:
    def identity(student: Student) -> Mapping[str, str]:
        # Groups that were only numbered have no names to match.
        name = "" if student.name.isdecimal() and not student.id else student.name
        return {"Student": name, "ID": "", "SIS User ID": student.id, "SIS Login ID": student.email, "Section": ""}

    table = _table(book, "canvas", identity, keep=_up_to_section)
    column = _DROPPED_BY_CANVAS.sub(r"\1-", book.column)
    if column != book.column:
        table.notes.append(f"The column is headed '{column}', since Canvas would drop '{book.column}'.")
    if any(grade.score is None for grade in book.grades):
        table.notes.append("In Canvas, a blank clears any grade that the student already has for this assignment.")
    points: list[Value] = ["    Points Possible", *[""] * (len(table.header) - 1), book.out_of]
    steps = [
        "In Grades, choose Import, and upload the file.",
        f"Canvas looks for a published assignment named '{column}', and otherwise offers to make one.",
        "Check the changes that it lists, and save them.",
    ]
    # Canvas compares the first cell with "LastName" without removing a byte-order mark.
    content = csv_bytes([[*table.header, column], points, *table.rows]).removeprefix(codecs.BOM_UTF8)
    return Output(content, steps, table.notes, table.warnings)


def moodle(book: Gradebook) -> Output:
    known = {
        "ID number": any(grade.student.id for grade in book.grades),
        "Email address": any(grade.student.email for grade in book.grades),
    }

    def identity(student: Student) -> Mapping[str, str]:
        return {name: value for name, value in zip(known, (student.id, student.email), strict=True) if known[name]}

    table = _table(book, "moodle", identity)
    columns = zip(table.header, zip(*table.rows, strict=True), strict=False)
    whole = [
        name for name, cells in columns if all(cells) and in_english(name) in ("idnumber", "emailaddress", "username")
    ]
    if not whole:
        table.warnings.append("neither the ID number nor the email is known for every student. Import in two parts.")
    steps = [
        f"In Gradebook setup, first add a grade item with a maximum of {book.out_of:g}: a new one would be out of 100.",
        "In Grades, choose Import, then 'CSV file', and upload the file.",
        f"Under 'Identify user by', set 'Map from' to '{(whole or table.header)[0]}', and 'Map to', which starts at "
        f"'User ID', to the same. Then map '{book.column}' to that item.",
        "One student whom Moodle does not know stops the whole import: delete that row, and try again.",
    ]
    return Output(csv_bytes([[*table.header, book.column], *table.rows]), steps, table.notes, table.warnings)


def blackboard(book: Gradebook) -> Output:
    table = _table(book, "blackboard", lambda student: {"Username": student.id or student.email.partition("@")[0]})
    if not re.search(r"\|\s*\d+$", book.column):
        table.warnings.append(
            f"'{book.column}' has no column id, so the Original view will make a text column worth 0 points. Make the "
            'column first, download it, and pass its whole header: --column "Exam [Total Pts: 20 Score] |12345".'
        )
    # Blackboard wants every field quoted. Reading our own CSV back keeps its guard against formulas.
    rows = csv.reader(io.StringIO(csv_bytes([[*table.header, book.column], *table.rows]).decode("utf-8-sig")))
    quoted = io.StringIO()
    csv.writer(quoted, quoting=csv.QUOTE_ALL).writerows(rows)
    steps = ["In the gradebook, choose Upload (in the Original view, under Work Offline), and upload the file."]
    return Output(quoted.getvalue().encode("utf-8-sig"), steps, table.notes, table.warnings)


def brightspace(book: Gradebook) -> Output:
    def identity(student: Student) -> Mapping[str, str]:
        if any(grade.student.id for grade in book.grades):
            return {"OrgDefinedId": student.id}
        return {"Username": student.email.partition("@")[0]}

    def keep(header: Sequence[str]) -> list[str]:
        return [name for name in header if squeezed(name) in ("orgdefinedid", "username")]

    table = _table(book, "brightspace", identity, keep)
    item = re.sub(r" Points Grade(?: <.*>)?$", "", book.column)
    header = [*table.header, f"{item} Points Grade", "End-of-Line Indicator"]
    steps = [
        f"In Grades, first make a numeric item named '{item}', out of {book.out_of:g}: higher scores would be capped.",
        "Under Enter Grades, choose Import, and upload the file.",
    ]
    return Output(csv_bytes([header, *([*row, "#"] for row in table.rows)]), steps, table.notes, table.warnings)


def _up_to_section(header: Sequence[str]) -> list[str]:
    """Canvas takes whatever follows Section for an assignment."""
    return [*(header[: header.index("Section")] if "Section" in header else header), "Section"]


def _table(
    book: Gradebook,
    lms: str,
    identity: Callable[[Student], Mapping[str, str]],
    keep: Callable[[Sequence[str]], list[str]] = list,
) -> _Table:
    """`identity` stands in for the export's own columns where the roster did not come from this LMS."""
    is_own = book.source == lms
    people = [dict(grade.student.columns) if is_own else identity(grade.student) for grade in book.grades]
    header = keep(list(people[0]))
    rows: list[list[Value]] = []
    unknown = []
    for person, grade in zip(people, book.grades, strict=True):
        if any(cells := [person.get(name, "") for name in header]):
            rows.append([*cells, grade.score])
        else:
            unknown.append(grade.student.name)
    remedy = (
        f"Build again with {lms.title()}'s gradebook export as the roster, or with an 'id' or 'email' column. Give it "
        "a 'group' column that holds the present groups, so that everyone keeps their variant."
    )
    if not rows:
        raise InputError(f"the roster holds nothing by which {lms.title()} could know a student. {remedy}")
    warnings = [f"left out, with no id or email: {listed(unknown)}. Enter their grades by hand."] if unknown else []
    used = [name for place, name in enumerate(header) if any(row[place] for row in rows)]
    guess = (
        f"The roster is not an export from {lms.title()}, so {' and '.join(used)} came from its own columns. "
        f"Check that {lms.title()} knows the students by these."
    )
    return _Table(header, rows, [] if is_own else [guess], warnings)
