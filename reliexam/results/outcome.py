"""The last step of grading: the class's grades, and the holds that stop them."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from reliexam.answer_keys.store import Keys
from reliexam.errors import titled
from reliexam.files import digest
from reliexam.messages import Noticed
from reliexam.record.entries import Scope
from reliexam.record.submissions import Notice, fewer
from reliexam.results.grades import Grade, StudentGrade, class_grades, marked_wrong
from reliexam.results.marks import MarkedClass
from reliexam.results.misfit_holds import misfit_holds
from reliexam.results.review import reasons_of_decision, reasons_of_rules
from reliexam.scripts.balance import Balance, LedgerItem
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.holds import EARLIER, Hold, Holds, hold_kinds
from reliexam.scripts.left_over import balanced, unfinished_holds
from reliexam.scripts.seating import Seating


@dataclass(frozen=True)
class Outcome:
    marks: MarkedClass
    groups: Mapping[str, Grade]
    students: tuple[StudentGrade, ...]
    hand_marked: tuple[Scope, ...]
    """The scopes with a score or a comment, whose part, group and student are still in the exam."""
    holds: tuple[Hold, ...]
    notices: tuple[Notice, ...]
    ledger: Sequence[LedgerItem]

    @property
    def balance(self) -> Balance:
        return Balance.of(self.ledger)

    @property
    def scripts(self) -> Scripts:
        return self.marks.scripts

    @property
    def seating(self) -> Seating:
        return self.scripts.seating

    @property
    def keys(self) -> Keys:
        return self.seating.keys

    @property
    def pending(self) -> list[str]:
        """The seats that handed in, and have parts that wait to be marked by hand."""
        return list(dict.fromkeys(each.student.group for each in self.students if each.submitted and each.pending))

    @functools.cached_property
    def held(self) -> set[str]:
        """The seats that a hold names, by their own name or by their group's."""
        named = {group for hold in self.holds for group in hold.groups}
        return {seat.name for seat in self.seating.seats.values() if seat.name in named or seat.group in named}


def grade_class(marks: MarkedClass, file_holds: Iterable[Hold] = ()) -> Outcome:
    """`file_holds` are those that only the files on disk can show."""
    scripts, decisions = marks.scripts, marks.scripts.seating.decisions
    groups, students = class_grades(marks)
    hand_marked = tuple(scope for scope in decisions.marked() if scripts.has(scope))
    items, left_over = balanced(scripts)
    notices = list(scripts.notices)
    if appeals := scripts.open_appeals():
        notices.append(Notice("", "", Noticed.OPEN_APPEALS(parts=[_called(scripts, scope) for scope in appeals])))
    holds: dict[object, Hold] = {}
    for hold in (*file_holds, *scripts.holds, *left_over, *unfinished_holds(scripts), *misfit_holds(marks)):
        if decisions.settled(hold.key) == EARLIER:  # Had that been possible, the hold would be gone.
            hold = Holds.NO_EARLIER_PAPER(hold.groups, digest(hold.key, EARLIER))
        if not decisions.settled(hold.key):
            holds.setdefault(hold.key or hold, hold)
    of_marks = _review_holds(marks, students, hand_marked)
    return Outcome(marks, groups, students, hand_marked, (*holds.values(), *of_marks), tuple(fewer(notices)), items)


def _review_holds(marks: MarkedClass, students: Iterable[StudentGrade], hand_marked: Iterable[Scope]) -> Iterator[Hold]:
    """There is one hold for each kind, since each of its parts is settled by itself."""
    scripts, waiting, notes = marks.scripts, defaultdict(set), defaultdict(set)
    for each in students:
        for part in (each.parts[label].name for label in each.unreviewed):
            for reason in reasons_of_rules(marks.by_seat[each.student.group], part, marked_wrong(each.parts)):
                waiting[reason.hold].add(Scope(part, each.student.group))
                notes[reason.hold].add(reason.note)
    for scope in hand_marked:
        for reason in reasons_of_decision(scripts, scope, marks.by_seat.get(scope.group)):
            waiting[reason.hold].add(scope)
    order = {name: number for number, name in enumerate(scripts.by_seat)}
    for kind in hold_kinds():
        if scopes := sorted(waiting[kind], key=lambda scope: (order.get(scope.group, -1), _called(scripts, scope))):
            groups, parts = [scope.group for scope in scopes], [_called(scripts, scope) for scope in scopes]
            yield kind(groups if all(groups) else order, scopes=scopes, parts=parts, notes=sorted(notes[kind]))


def _whose(scope: Scope) -> str:
    whose = titled("group", scope.group) if scope.group else "the class"
    return f"{whose}, {scope.student}" if scope.student else whose


def _called(scripts: Scripts, scope: Scope) -> str:
    return f"{scripts.seating.label(scope)} of {_whose(scope)}"
