"""What a marker does in one go, and undoing it. An undo adds entries that say what stood before."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from reliexam.errors import InputError
from reliexam.record.entries import DESK, Action, Decision, RubricItem
from reliexam.record.store import Record
from reliexam.scripts.decisions import Decisions

Change = Decision | RubricItem


class Overtaken(InputError):
    """Something has changed that the marker did not see. Nothing was stored."""


def act(record: Record, action: Action, changes: Sequence[Change]) -> None:
    with record.transaction():
        record.add(replace(action, entries=tuple(record.add(each).id for each in changes)))


def last_action(record: Record, who: str) -> Action | None:
    """This marker's latest that is neither an undo nor undone."""
    query = (
        "SELECT id, json_extract(content, '$.undoes') FROM entries"
        " WHERE kind = ? AND json_extract(content, '$.who') = ? ORDER BY id DESC"
    )
    rows = record.run(query, Action.tag, who)
    undone = {undoes for _, undoes in rows}
    return record.entry(Action, next((number for number, undoes in rows if not undoes and number not in undone), 0))


def undo(record: Record, decisions: Decisions, action: Action) -> None:
    """`decisions` must be up to date, within the caller's transaction."""
    now = datetime.now(UTC)
    earlier = [replace(each, time=now, who=action.who) for each in _earlier(decisions, action)]
    act(record, replace(action, undoes=action.id, time=now), earlier)


def _earlier(decisions: Decisions, action: Action) -> Iterator[Change]:
    for versions in decisions.rubrics.history.values():
        for at, made in enumerate(versions):
            if made.id in action.entries:
                _require_standing(made, versions[-1], ("text", "share", "is_removed"))
                if not at and (users := decisions.with_item(made.number)):
                    raise Overtaken(f"Not undone: that item is ticked on {len(users)} scripts. Remove it instead.")
                yield replace(versions[at - 1] if at else replace(made, is_removed=True), item=made.number)
    for history in decisions.history.values():
        for at, decided in enumerate(history):
            if decided.id in action.entries:
                _require_standing(
                    decided, history[-1], ("items", "disputes") if decided.items else ("items", "disputes", "value")
                )
                # The one that stood, and any that disputed it, so that their hold comes back too.
                start = max((place for place in range(at) if not history[place].disputes), default=0)
                for each in history[start:at] or [replace(decided, value="", items=())]:
                    yield replace(each, replaces=history[-1].id, file=DESK, place="undo", cell="")


def _require_standing(made: Change, latest: Change, fields: Sequence[str]) -> None:
    if any(getattr(made, field) != getattr(latest, field) for field in fields):
        raise Overtaken(f"Not undone: {latest.who or 'somebody'} has changed that since.")
