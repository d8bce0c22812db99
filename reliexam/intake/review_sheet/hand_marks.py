"""Taking in the marks and comments that were typed in review sheets.

Only what was typed since a row was written counts. A missing row or an empty cell never removes a mark.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from reliexam.errors import did_you_mean, listed, quoted, titled
from reliexam.exam.plan import Exam, points_text
from reliexam.intake.review_sheet.columns import (
    CLEAR,
    LONG_AGO,
    MarkLine,
    Reference,
    ReleasedRow,
    groups_named,
    has_nothing_new,
    is_number,
    is_same_name,
    print_of,
    read_adjustment,
    read_score,
)
from reliexam.intake.review_sheet.edits import Edit, Editing, Editor
from reliexam.intake.review_sheet.origin import Origin
from reliexam.intake.review_sheet.reading import SavedTable, SheetRow
from reliexam.intake.review_sheet.shown import Shown
from reliexam.record.entries import TOTAL, Field, Grounds, Scope
from reliexam.record.migration import TAKEN
from reliexam.record.store import Record
from reliexam.results.grounds import GroundsFinder, for_the_class
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.seating import Seating
from reliexam.scripts.sitting import WHOLE_CLASS
from reliexam.tables.headers import squeezed

_FIELDS: tuple[Field, ...] = ("score", "comment")
_UNKNOWN = "unknown"
_SUM = re.compile(r"(?i)(?:grand )?(?:total|sum|average|mean|count)")


def take_marks(record: Record, scripts: Scripts, sheets: Sequence[SavedTable]) -> list[str]:
    """It returns notices of cells that were emptied in vain."""
    editing = Editing(record, scripts)
    marks = _Marks(editing)
    # A mark for the class comes first, since the marks that were typed with it were given in view of it.
    editing.run(sheets, lambda sheet: sorted(sheet.marks, key=lambda row: row.line.group != WHOLE_CLASS), marks.take)
    return marks.notices


class _Marks:
    def __init__(self, editing: Editing) -> None:
        self._editing, self._seating = editing, editing.scripts.seating
        self._decisions = self._seating.decisions
        self._taken_by_release = set(editing.record.note(TAKEN) or ())
        self._shown, self._find_grounds = Shown(self._decisions), GroundsFinder(editing.scripts)
        self.notices: list[str] = []

    def take(self, editor: Editor, row: SheetRow[MarkLine]) -> None:
        line, reference = row.line, Reference.of(row.line)
        if not reference and (has_nothing_new(line, self._taken_by_release) or self._is_sum(editor.sheet, line)):
            return
        if reference:
            _check_points(row, reference)
            self.notices += _emptied(row, reference) if editor.is_main else ()
        elif line.out_of and not (line.score or line.now or line.reference or line.why):
            raise row.fault("out_of", "this column is not read. Type the mark under Score.")
        written = reference or Reference(line.whose, "", "", "", "", editor.sheet.as_of, 0, "")
        column, text = _score_cell(row, reference)
        address = (line.whose, written.seen, written.answer)
        foreign_score, foreign_comment = (self._foreign(row, reference, field) for field in _FIELDS)
        if foreign_score:
            score_cell = editor.new_from_a_copy(text, foreign_score)
        else:
            score_cell = editor.new_in(text, written.score, "score", *address)
        if foreign_comment:
            comment_cell = editor.new_from_a_copy(line.comment, foreign_comment)
        else:
            comment_cell = editor.new_in(line.comment, written.comment, "comment", *address)
        if not score_cell and not comment_cell:
            return

        released = ReleasedRow.of(line)
        known = reference or released
        exam, old_labels = self._seating.keys.exam, self._editing.written.labels
        part = known.part if known else _part_named(row, exam, old_labels, editor.origin)
        scope = self._decisions.today(Scope(part, *_owner_named(row, self._seating, is_ours=bool(known))))
        if not known and not self._editing.scripts.has(scope):
            raise row.fault("part", f"the paper of {titled('group', scope.group)} does not have that part.")
        points = known.points if known else self._seating.points(scope)
        if not known and re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text) and editor.origin.had_other_points(part, points):
            cause = f"this part is now worth {points_text(points)}, and had other points when this sheet was written."
            raise row.fault(column, f"{cause} Type the score as a percentage.")
        # A row that was added is taken to be for the answer as it now stands, unless its sheet knew another.
        answer = written.answer or self._editing.scripts.answer_digest(scope)
        script = self._editing.scripts.by_seat.get(scope.group)
        if not known and not editor.is_main and script and answer and editor.origin.had_other_answers(script):
            answer = _UNKNOWN
        seen = {field: self._seen(editor.sheet, reference, scope, field) for field in _FIELDS}
        if released:
            seen = dict.fromkeys(_FIELDS, released.seen(scope, answer, self._decisions, self._editing.start))
            score_cell = "" if released.has_score(text, scope, self._decisions) else score_cell
        if comment_cell and not score_cell:
            self._check_comment(row, scope)
        if score_cell and not reference and part == TOTAL:
            self._check_is_only_adjustment(editor.sheet, row, scope)
        if score_cell:
            is_as_written = print_of(text) == written.score
            if is_as_written and part == TOTAL and text[0].isdigit():
                text = f"+{text}"  # The spreadsheet has dropped the sign.
            value = self._score(row, column, text, scope, points)
            decision = replace(editor.decision(row, column, score_cell, scope, "score"), value=value, about=answer)
            decision = replace(decision, grounds=self._grounds(reference, scope, editor.origin))
            edit = Edit(decision, seen["score"], is_as_written and not foreign_score, is_foreign=bool(foreign_score))
            editor.add(row, column, edit)
        if comment_cell:
            comment = "" if line.comment.lower() == CLEAR else line.comment
            decision = replace(editor.decision(row, "comment", comment_cell, scope, "comment"), value=comment)
            is_as_written = print_of(line.comment) == written.comment and not foreign_comment
            editor.add(row, "comment", Edit(decision, seen["comment"], is_as_written, is_foreign=bool(foreign_comment)))

    def _scope(self, row: SheetRow[MarkLine], reference: Reference) -> Scope:
        return self._decisions.today(Scope(reference.part, *_owner_named(row, self._seating, is_ours=True)))

    def _foreign(self, row: SheetRow[MarkLine], reference: Reference | None, field: Field) -> str:
        return self._shown.foreign(reference, self._scope(row, reference), field) if reference else ""

    def _seen(self, sheet: SavedTable, reference: Reference | None, scope: Scope, field: Field) -> int:
        """A sheet has a row for every mark, so a row that was added has seen only what another row shows."""
        if reference:
            return self._shown.seen(reference, field)
        if not sheet.as_of or self._decisions.value(scope, field) == "":
            return sheet.as_of
        for row in sheet.marks:
            if (other := Reference.of(row.line)) and other.part == scope.part and self._scope(row, other) == scope:
                return self._shown.seen(other, field)
        return LONG_AGO

    def _grounds(self, reference: Reference | None, scope: Scope, origin: Origin) -> Grounds | None:
        """A row of ours says what its marker saw. For an added row, the sheet says whether the key was today's."""
        if not reference or not reference.grounds:
            now = self._find_grounds(scope)
            if now and now.key and scope.group and origin.had_other_key(self._editing.scripts, scope.part):
                return now._replace(key=_UNKNOWN, credit=_UNKNOWN)
            return now
        for_all = self._decisions.standing(Scope(scope.part), "score")
        if scope.group and for_all and for_all.id > self._editing.start:
            return reference.grounds._replace(for_all=for_the_class(self._decisions, scope.part))
        return reference.grounds

    def _is_sum(self, sheet: SavedTable, line: MarkLine) -> bool:
        """Whether the row is for nobody and for no part, and only adds up the others or is called a total."""
        groups, exam = [*self._seating.seats, *self._seating.split_groups], self._seating.keys.exam
        is_for_somebody = groups_named(line.group, groups) or self._seating.roster.find(line.student or line.group)
        is_for_a_part = squeezed(line.part).removeprefix("q") in exam.names or line.part in exam.labels
        if is_for_somebody or is_for_a_part or line.group == WHOLE_CLASS or line.score.startswith(("+", "-", "−")):
            return False
        if not line.score or line.score.startswith("=") or any(_SUM.match(text) for text in line):
            return True
        others = [each.line.score.replace(",", ".") for each in sheet.marks if each.line is not line]
        total = sum(float(text) for text in others if re.fullmatch(r"[+-]?\d+\.?\d*", text))
        return print_of(line.score) in (print_of(points_text(total)), print_of("0"))

    def _check_comment(self, row: SheetRow[MarkLine], scope: Scope) -> None:
        text = row.line.comment
        if is_number(text):
            raise row.fault("comment", f"{quoted(text)} looks like a mark. Type it under Score, or add words to it.")
        if scope.part == TOTAL and text.lower() != CLEAR and not self._decisions.value(scope, "score"):
            raise row.fault("score", "the comment is for an adjustment, but none is typed here. Type one, such as -2.")

    def _check_is_only_adjustment(self, sheet: SavedTable, row: SheetRow[MarkLine], scope: Scope) -> None:
        """A second one may be meant to add to the first, or to replace it."""
        for other in sheet.marks:
            reference = Reference.of(other.line)
            if not reference or reference.part != TOTAL or other.line.score.lower() in (CLEAR, ""):
                continue
            if self._scope(other, reference) == scope:
                advice = "Type the whole adjustment there, with all its reasons, and empty this row."
                raise row.fault("score", f"this total is already adjusted, in {other.place('score')}. {advice}")

    def _score(self, row: SheetRow[MarkLine], column: str, text: str, scope: Scope, points: float) -> float | str:
        try:
            value = read_adjustment(text, points) if scope.part == TOTAL else read_score(text, points)
        except ValueError as error:
            raise row.fault(column, str(error)) from None
        if scope.part == TOTAL and value and not (row.line.comment or self._decisions.value(scope, "comment")):
            raise row.fault("comment", "an adjustment needs its reason. Type it here; the student will see it.")
        return value


def _score_cell(row: SheetRow[MarkLine], reference: Reference | None) -> tuple[str, str]:
    """The column and its text. A mark that was typed over the one under Now was meant for Score."""
    line = row.line
    if not line.now or (print_of(line.now) == reference.now if reference else line.why or line.reference):
        return "score", line.score
    if line.score and print_of(line.score) not in (reference and reference.score, print_of(line.now)):
        raise row.fault("now", f"{quoted(line.now)} is typed here, and {quoted(line.score)} under Score. Keep one.")
    return "now", line.now


def _check_points(row: SheetRow[MarkLine], reference: Reference) -> None:
    if row.line.out_of and print_of(row.line.out_of) != print_of(points := points_text(reference.points)):
        raise row.fault("out_of", f"it showed {points}. Type marks under Score, and change points in the exam file.")


def _emptied(row: SheetRow[MarkLine], reference: Reference) -> Iterator[str]:
    for field, text, was in (
        ("score", row.line.score, reference.score),
        ("comment", row.line.comment, reference.comment),
    ):
        if was and not text and field in row.cells:
            yield str(row.fault(field, f"it is empty, so its {field} is kept. To remove it, type {CLEAR}."))


def _part_named(row: SheetRow[MarkLine], exam: Exam, old_labels: Mapping[str, str], origin: Origin) -> str:
    """The part's full name. `old_labels` are those of the last sheet that was written."""
    typed, label = row.line.part, squeezed(row.line.part).removeprefix("q")
    if squeezed(typed) == TOTAL:
        return TOTAL
    if name := typed if typed in exam.labels else exam.file.first_names.get(typed):
        return name
    if not typed:
        raise row.fault("part", "no part is named. Type one, such as 1a, or empty this row.")
    if not (name := exam.names.get(label)):
        offer = did_you_mean(typed, [*(each for pair in exam.names.items() for each in pair), TOTAL])
        raise row.fault("part", f"there is no part {quoted(typed)}. {offer}")
    if old_labels.get(label, name) != name:
        raise row.fault("part", f"{label} was {old_labels[label]} and is now {name}. Type the name that you mean.")
    if origin.had_other_part(label, name):
        cause = f"{label} was another part when this sheet was written."
        today = listed([f"{name} (now {label})" for name, label in exam.labels.items()])
        raise row.fault("part", f"{cause} Type the name that you mean: {today}.")
    return name


def _owner_named(row: SheetRow[MarkLine], seating: Seating, is_ours: bool) -> tuple[str, str]:
    """The group and the student. A row of ours may be for one who has since left, or moved."""
    groups, typed, person = [*seating.seats, *seating.split_groups], row.line.group, row.line.student
    alike = groups_named(typed, groups)
    if not alike and not person:
        if typed.lower() in (WHOLE_CLASS, "all"):
            return "", ""
        if not is_ours:  # A student who works alone is often named where their group should be.
            alone = (seat.students[0] for seat in seating.seats.values() if len(seat.students) == 1)
            alike = [each.group for each in alone if any(is_same_name(name, typed) for name in each.names)]
    if len(alike) != 1 and (typed or not person):
        if is_ours:
            return typed, person
        offer = did_you_mean(typed, groups) if typed else f"Type a group, or {WHOLE_CLASS} for the whole class."
        raise row.fault("group", f"there is no group {quoted(typed)}. {offer}")
    if not person:
        return alike[0], ""
    seats = seating.seats_named(alike[0]) if alike else seating.seats.values()
    among = [student for seat in seats for student in seat.students]
    found = [each for each in among if any(is_same_name(name, person) for name in each.names)]
    if len(found) == 1:
        return found[0].group, found[0].names[0]
    if found:
        raise row.fault("student", f"{quoted(person)} fits {len(found)} students. Type an ID or an email.")
    if is_ours:
        return typed, person
    offer = did_you_mean(person, [each.name for each in among])
    raise row.fault("student", f"{'that group' if alike else 'the roster'} has no {quoted(person)}. {offer}")
