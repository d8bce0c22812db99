"""The history of every mark: each decision, and each answer that took the place of another."""

import itertools
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from reliexam.errors import quoted
from reliexam.exam.plan import points_text
from reliexam.record.entries import DESK, Decision, Scope
from reliexam.scripts.holds import A_GROUP
from reliexam.scripts.seating import Seating
from reliexam.scripts.sitting import WHOLE_CLASS

HISTORY_HEADER = ("When", "Who", "For group", "For student", "About", "What", "From", "To", "Where")


class Event(NamedTuple):
    time: datetime
    who: str
    group: str
    student: str
    about: str
    what: str
    was: str
    now: str
    where: str
    is_handed_in: bool = False
    """Whether it is a change that the group made, and not a marker."""

    @property
    def cells(self) -> tuple[str, ...]:
        return (f"{self.time.astimezone():%Y-%m-%d %H:%M:%S}", *self[1:-1])


def history(seating: Seating) -> list[Event]:
    return sorted([*_decisions(seating), *_rubrics(seating), *_answers(seating)], key=lambda event: event.time)


def as_typed(value: float | str, points: float) -> str:
    """What a marker would type for a decision's value."""
    return value if isinstance(value, str) else points_text(value * points)


def decision_in_words(decision: Decision, points: float) -> str:
    if decision.field in ("comment", "answer", "reply") and decision.value:
        return quoted(str(decision.value), 2000)
    return as_typed(decision.value, points).removeprefix(A_GROUP) or "cleared"


def _decisions(seating: Seating) -> Iterator[Event]:
    for (scope, field), decisions in seating.decisions.history.items():
        points, by_id = seating.points(scope), {each.id: each for each in decisions}
        for each in decisions:
            group, about = (
                ("", each.about) if field == "hold" else (each.scope.group or WHOLE_CLASS, seating.label(scope))
            )
            was = decision_in_words(by_id[each.replaces], points) if each.replaces in by_id else ""
            what = f"{field}, in conflict" if each.disputes else field
            where = ", ".join(filter(None, (each.file, each.place)))
            yield Event(
                each.time, each.who, group, scope.student, about, what, was, decision_in_words(each, points), where
            )


def _rubrics(seating: Seating) -> Iterator[Event]:
    """Changes of an item's points, since they change marks."""
    for versions in seating.decisions.rubrics.history.values():
        if not (part := seating.part(Scope(versions[0].part))):
            continue
        for old, new in itertools.pairwise(versions):
            was, now = ("removed" if each.is_removed else as_typed(each.share, part.points) for each in (old, new))
            if was != now:
                what = f"rubric item {quoted(new.text) if new.text else new.line or 'for full marks'}"
                yield Event(new.time, new.who, WHOLE_CLASS, "", part.label, what, was, now, DESK)


def _answers(seating: Seating) -> Iterator[Event]:
    files, last = seating.entries.files, dict[Scope, str]()
    readings = {each.id: each for each in (*files.latest.values(), *(gone.reading for gone in files.displaced))}
    for _, reading in sorted(readings.items()):
        now = {Scope(part, each.group): each for each in reading.submissions if each.group for part in each.answered}
        for scope, each in now.items():
            text = each.answers[scope.part]
            if (was := last.get(scope, text)) != text:
                label = seating.label(scope)
                yield Event(reading.time, each.person, scope.group, "", label, "answer", was, text, each.source, True)
            last[scope] = text
