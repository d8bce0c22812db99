"""The history of every mark: each decision, and each answer that took the place of another."""

import itertools
from collections.abc import Iterator
from datetime import datetime

from reliexam.errors import quoted
from reliexam.intake.review_sheet.columns import as_typed
from reliexam.record.entries import Decision
from reliexam.scripts.holds import A_GROUP
from reliexam.scripts.script import Counted
from reliexam.scripts.sitting import WHOLE_CLASS
from reliexam.tables import Rows
from reliexam.web.desk.undo import DESK

_HEADER = ("When", "Who", "For group", "For student", "About", "What", "From", "To", "Where")
_Event = tuple[datetime, tuple[str, ...]]


def history_rows(counted: Counted) -> Rows:
    """Oldest first, under a header."""
    events = sorted([*_decisions(counted), *_rubrics(counted), *_answers(counted)], key=lambda event: event[0])
    return [_HEADER, *((f"{time.astimezone():%Y-%m-%d %H:%M:%S}", *cells) for time, cells in events)]


def decision_in_words(decision: Decision, points: float) -> str:
    if decision.field in ("comment", "answer", "reply") and decision.value:
        return quoted(str(decision.value), 2000)
    return as_typed(decision.value, points).removeprefix(A_GROUP) or "cleared"


def _decisions(counted: Counted) -> Iterator[_Event]:
    parts = {part.full_name: part for part in counted.keys.exam.parts}
    for (scope, field), history in counted.decisions.history.items():
        part, by_id = parts.get(scope.part), {each.id: each for each in history}
        points = part.points if part else 1
        for each in history:
            about = each.about if field == "hold" else part.label if part else scope.part
            group = "" if field == "hold" else each.scope.group or WHOLE_CLASS
            was = decision_in_words(by_id[each.replaces], points) if each.replaces in by_id else ""
            what = f"{field}, in conflict" if each.disputes else field
            where = ", ".join(filter(None, (each.file, each.place)))
            yield each.time, (each.who, group, scope.student, about, what, was, decision_in_words(each, points), where)


def _rubrics(counted: Counted) -> Iterator[_Event]:
    """Changes of an item's points, since they change marks."""
    parts = {part.full_name: part for part in counted.keys.exam.parts}
    for versions in counted.decisions.rubrics.history.values():
        for old, new in itertools.pairwise(versions if (part := parts.get(versions[0].part)) else ()):
            assert part
            was, now = ("removed" if each.is_removed else as_typed(each.share, part.points) for each in (old, new))
            if was != now:
                what = f"rubric item {quoted(new.text) if new.text else new.line or 'for full marks'}"
                yield new.time, (new.who, WHOLE_CLASS, "", part.label, what, was, now, DESK)


def _answers(counted: Counted) -> Iterator[_Event]:
    """From files. The web app's pages list each hand-in."""
    labels, last = counted.keys.exam.labels, dict[tuple[str, str], str]()
    readings = {
        each.id: each for each in (*counted.files.latest.values(), *(d.reading for d in counted.files.displaced))
    }
    for _, reading in sorted(readings.items()):
        now = {(e.group, part): (e.answers[part], e) for e in reading.submissions if e.group for part in e.answered}
        for (group, part), (text, each) in now.items():
            if (was := last.get((group, part), text)) != text:
                yield reading.time, (each.person, group, "", labels.get(part, part), "answer", was, text, each.source)
            last[group, part] = text
