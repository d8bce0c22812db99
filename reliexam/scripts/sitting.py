"""The sitting as the record has it: its mode, when each group's paper closes, and whether the marks are released."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from reliexam.messages import NO_MESSAGE, Message, Noticed
from reliexam.record.entries import Extension, Release, Sitting
from reliexam.record.store import Record

WHOLE_CLASS = "*"
"""This stands in place of a group, in an extension or on the review sheet."""


def graded_sitting(record: Record) -> Sitting | None:
    """The last in check or exam mode. Practice leaves it as it is."""
    return next((each for each in reversed(record.entries(Sitting)) if each.mode != "practice"), None)


def extensions_in(record: Record, group: str | None = None) -> dict[str, datetime]:
    owners = (None,) if group is None else (WHOLE_CLASS, group)
    latest = {each.group: each.until for owner in owners for each in record.entries(Extension, owner)}
    return {owner: until for owner, until in latest.items() if until}


@dataclass(frozen=True)
class Schedule:
    deadline: datetime | None
    extensions: Mapping[str, datetime]

    @classmethod
    def of(cls, record: Record, group: str | None = None) -> "Schedule":
        deadline = sitting.deadline if (sitting := graded_sitting(record)) else None
        return cls(deadline, extensions_in(record, group) if deadline else {})

    def closes(self, group: str = WHOLE_CLASS) -> datetime | None:
        """An extension never shortens the time, so that moving the deadline later helps every group."""
        if not self.deadline:
            return None
        return max(self.deadline, *(self.extensions.get(owner, self.deadline) for owner in (WHOLE_CLASS, group)))

    def is_closed(self, group: str = WHOLE_CLASS) -> bool:
        return (closes := self.closes(group)) is not None and closes < datetime.now(UTC)

    def is_extended(self, group: str) -> bool:
        """Whether the group's paper is open, and stays open past the deadline."""
        return not self.is_closed(group) and self.closes(group) != self.deadline

    def lateness(self, group: str, time: datetime | None) -> Message:
        """There is no message for work that came by the class's deadline."""
        if not time or not (due := self.closes()) or time <= due:
            return NO_MESSAGE
        minutes = math.ceil((time - due).total_seconds() / 60)
        late = Noticed.LATE_WITHIN_EXTENSION if time <= (self.closes(group) or due) else Noticed.LATE_BY
        return late(duration=f"{minutes} min" if minutes < 120 else f"{minutes // 60} h")


def released(record: Record) -> Release | None:
    return latest if (latest := record.latest(Release)) and latest.is_released else None


def close_now(record: Record) -> None:
    """Set a deadline if there is none. Feedback tells what is right, so nobody who can see it may go on answering."""
    sitting = graded_sitting(record) or Sitting("exam")
    if not sitting.deadline:
        now = datetime.now(UTC)
        record.add(replace(sitting, deadline=now.astimezone(), time=now))
