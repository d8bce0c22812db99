"""What a group handed in, and what was noticed in reading it."""

import functools
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from reliexam.grader.marks import Answer
from reliexam.grader.stand_ins import StandIn
from reliexam.messages import NO_MESSAGE, Message, Noticed, Plain, sentences

MAX_ALIKE = 10


@dataclass(frozen=True)
class Submission:
    """One handing-in: a row of a table, a file, an attempt at a quiz, or a paper from the web app."""

    group: str
    answers: Mapping[str, str]
    """The texts by full name. A part is empty if it was left blank, and absent if it had no place."""
    source: str
    time: datetime | None = None
    """The time always has a zone."""
    flagged: Mapping[str, Message] = field(default_factory=dict)
    """For some parts, why the text may not be what the group meant, so that a person must look."""
    person: str = ""
    """The ID, email or name of whoever handed it in, if it says."""
    doubt: Message = NO_MESSAGE
    """Why it may be another group's, or why it is nobody's."""
    editions: tuple[str, ...] = ()
    """The editions of the problems that it answers. With none, it is taken to answer today's paper."""
    serial: int = 0
    """An LMS's running number for the upload, which orders those that have no time."""
    key: str = ""
    """A digest of what it says, by which it is known when it is read again."""
    arrival: int = 0
    """How far the record had got when it first came in."""
    drawn: Mapping[str, str] = field(default_factory=dict)
    """For an attempt at a quiz, the group whose variant it had of each problem."""
    stand_ins: Mapping[str, StandIn] = field(default_factory=dict)
    who: tuple[str, str, str] = ("", "", "")
    """For an attempt at a quiz, the student's name, ID and email."""
    is_from_web: bool = False
    saved: datetime | None = field(default=None, compare=False)
    """When its file had last been saved. The answers in it are no later than that."""
    unseen: tuple[int, ...] = field(default=(), compare=False)
    """The arrivals that came meanwhile in another copy of the record, and are neither earlier nor later."""
    is_relabelled: bool = False
    """Whether its answers have been put under the parts that their labels meant in an earlier build."""
    asked: tuple[str, ...] = ()
    """For a paper from the web app, the parts that it had."""

    @functools.cached_property
    def answered(self) -> list[str]:
        return [part for part, text in self.answers.items() if text.strip() or part in self.flagged]

    def answer(self, part: str) -> Answer:
        return Answer(self.answers[part], self.flagged.get(part, NO_MESSAGE), self.stand_ins.get(part))

    def only(self, parts: Container[str]) -> "Submission":
        answers = {part: text for part, text in self.answers.items() if part in parts}
        return replace(self, answers=answers, flagged={p: doubt for p, doubt in self.flagged.items() if p in parts})


@dataclass(frozen=True)
class Notice:
    """Something that was not used, or was used on an assumption, and why."""

    source: str
    place: str
    message: Message
    risk: Literal["", "answers", "maybe answers"] = ""
    """What is lost with it. A file that only may hold answers matters only if its owner has no others."""
    group: str = ""
    more: int = 0

    def __str__(self) -> str:
        where = ", ".join(filter(None, (self.source, self.place)))
        said = sentences(self.message, Noticed.MORE_LIKE_THIS(count=self.more) if self.more else NO_MESSAGE)
        return f"{where}: {said}" if where else str(said)


def fewer(notices: Iterable[Notice]) -> list[Notice]:
    """The first few notices of each kind. The last of those says how many were left out."""
    alike: dict[object, list[int]] = defaultdict(list)
    kept: list[Notice] = []
    more = Counter[int]()
    for notice in notices:
        message = notice.message
        # The text that an earlier release stored has no kind to go by.
        places = alike[notice.risk, message if message.kind is Plain.VERBATIM else message.kind]
        if len(places) < MAX_ALIKE or notice.group:  # A hold may depend on any that names a group.
            places.append(len(kept))
            kept.append(notice)
        else:
            more[places[-1]] += 1 + notice.more
    return [replace(each, more=each.more + more[place]) if place in more else each for place, each in enumerate(kept)]
