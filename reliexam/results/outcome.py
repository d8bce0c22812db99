"""The class's grades and holds, as they follow from the keys and the record."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from reliexam.errors import listed, titled
from reliexam.files import digest
from reliexam.grader.marks import Status
from reliexam.grader.similarity.index import ClassKeys
from reliexam.record.entries import TOTAL, Scope
from reliexam.record.submissions import Notice, fewer
from reliexam.results.grades import Grade, StudentGrade, class_grades
from reliexam.results.marks import MarkedScript, mark_class
from reliexam.results.misfits import misfit_holds
from reliexam.scripts.decisions import is_outdated
from reliexam.scripts.holds import OK, Hold
from reliexam.scripts.script import Counted
from reliexam.scripts.web_work import UNSENT


@dataclass(frozen=True)
class Outcome:
    counted: Counted
    scripts: Mapping[str, MarkedScript]
    groups: Mapping[str, Grade]
    students: tuple[StudentGrade, ...]
    marked: tuple[Scope, ...]
    """The hand marks and comments whose part, group and student are still in the exam."""
    outdated: frozenset[Scope]
    """The scores that were given for another answer, or on another paper, than the group now has."""
    holds: tuple[Hold, ...]
    """Those that are not settled."""
    notices: tuple[str, ...]

    @property
    def pending(self) -> list[str]:
        """The groups that handed in, and have parts that wait to be marked by hand."""
        return list(dict.fromkeys(each.student.group for each in self.students if each.submitted and each.pending))


def outcome_of(counted: Counted, more_holds: Iterable[Hold] = (), *, progress: bool = False) -> Outcome:
    """`more_holds` are those that only the files on disk can show."""
    class_keys = ClassKeys(counted.keys.variants)
    scripts = mark_class(counted.keys, counted.submissions, class_keys, progress=progress)
    return outcome_from(counted, scripts, class_keys, more_holds)


def outcome_from(
    counted: Counted, scripts: Mapping[str, MarkedScript], class_keys: ClassKeys, more_holds: Iterable[Hold]
) -> Outcome:
    keys, decisions = counted.keys, counted.decisions
    groups, students = class_grades(keys.roster, scripts, decisions)
    marked = tuple(scope for scope in decisions.marked() if _is_in_exam(scope, counted))
    unused = [scope for scope in decisions.marked() if not _is_in_exam(scope, counted)]
    notices = [*counted.notices, *map(_unused, unused)]
    if appeals := [f"{keys.exam.labels[each.part]} of {whose(each)}" for each in counted.open_appeals()]:
        notices.append(Notice("", "", f"Appeals wait for a reply at the desk: {listed(appeals, separator='; ')}."))
    outdated = frozenset(scope for scope in marked if has_outdated_score(scope, counted))
    holds: dict[str, Hold] = {}
    misfits = misfit_holds(counted, scripts, class_keys)
    for hold in (*more_holds, *counted.holds, *_ownerless(unused, counted), *misfits):
        if not decisions.settled(hold.key):
            holds.setdefault(hold.key or hold.cause, hold)
    of_marks = _mark_holds(counted, scripts, students, marked, outdated)
    told = tuple(map(str, fewer(notices)))
    return Outcome(counted, scripts, groups, students, marked, outdated, (*holds.values(), *of_marks), told)


def _is_in_exam(scope: Scope, counted: Counted) -> bool:
    part, group, student = scope
    members = counted.keys.roster.groups.get(group, ())
    is_member = not student or any(student in each.names for each in members)
    return (part in counted.keys.exam.labels or part == TOTAL) and bool(members or not group) and is_member


def _unused(scope: Scope) -> Notice:
    message = "The hand mark is kept but not used: that part or person is no longer there."
    return Notice(whose(scope), scope.part, message)


def _ownerless(unused: Iterable[Scope], counted: Counted) -> Iterator[Hold]:
    """The student may still be there, with another name and ID."""
    for scope in unused:
        label = counted.keys.exam.labels.get(scope.part, TOTAL * (scope.part == TOTAL))
        if scope.student and label and (score := counted.decisions.standing(scope, "score")) and score.value != "":
            yield Hold(
                "left-roster",
                (scope.group,),
                f"{scope.student} has a mark of their own for {label}, and is no longer on the roster by that name.",
                f"If they are there by another, type the mark again for them. Then type {OK}.",
                digest("ownerless", score.id),
            )


def whose(scope: Scope) -> str:
    return ", ".join(filter(None, (titled("group", scope.group) if scope.group else "the class", scope.student)))


def has_outdated_score(scope: Scope, counted: Counted) -> bool:
    standing = counted.decisions.standing(scope, "score")
    if not standing or not standing.about:
        return False
    return is_outdated(standing, counted.answer_digest(scope))


def _mark_holds(
    counted: Counted,
    scripts: Mapping[str, MarkedScript],
    students: Iterable[StudentGrade],
    marked: Iterable[Scope],
    outdated: frozenset[Scope],
) -> Iterator[Hold]:
    """One for each kind, since each of their rows in the review sheet is settled by itself."""
    labels, decisions = counted.keys.exam.labels, counted.decisions
    waiting = {
        Scope(each.parts[label].name, each.student.group): scripts[each.student.group].marks[label]
        for each in students
        for label in each.unreviewed
    }
    unsent = listed(list(dict.fromkeys(scope.group for scope, mark in waiting.items() if mark.message == UNSENT)))
    kinds = {
        "unreadable": (
            [scope for scope, mark in waiting.items() if mark.status is Status.UNREADABLE],
            "Answers could not be read, or are in doubt",
            "Give each a score at the desk or in the review sheet, even if it is 0."
            + f" What these saved but did not hand in counts by itself once the deadline passes: {unsent}."
            * bool(unsent),
        ),
        "withheld": (
            [scope for scope, mark in waiting.items() if mark.withheld],
            "Follow-through credit is withheld, since the answers are another group's key",
            "Give or refuse it at the desk, or with a score in the review sheet.",
        ),
        "slip": (
            [scope for scope, mark in waiting.items() if mark.is_likely],
            "Wrong answers fit a slip, but could do so by chance",
            "Look at their working, and give or refuse the credit at the desk or in the review sheet.",
        ),
        "follows": (
            [scope for scope, mark in waiting.items() if not mark.needs_review],
            "Wrong answers may follow from earlier ones that were marked without being typed",
            "At the desk, type the earlier answer, or give the later one a score.",
        ),
        "changed-answer": (
            list(outdated),
            "The answer or the paper has changed since it was marked by hand",
            "Give the score again at the desk or in the review sheet, or clear it.",
        ),
        "conflict": (
            [scope for scope in marked if decisions.disputes(scope, "score") or decisions.disputes(scope, "comment")],
            "A copy of the review sheet disagrees with a decision that it did not show",
            "Say what stands, at the desk or in the review sheet.",
        ),
    }
    order = {group: number for number, group in enumerate(counted.keys.roster.groups)}
    for kind, (scopes, cause, remedy) in kinds.items():
        if scopes := sorted(scopes, key=lambda each: (order.get(each.group, -1), labels.get(each.part, ""), each)):
            groups = order if any(not each.group for each in scopes) else dict.fromkeys(each.group for each in scopes)
            parts = listed([f"{labels.get(each.part, each.part)} of {whose(each)}" for each in scopes], separator="; ")
            yield Hold(kind, tuple(groups), f"{cause}: {parts}.", remedy)
