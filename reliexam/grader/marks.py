"""What marking takes, and what it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from reliexam.exam.posed import PosedPart
from reliexam.grader.stand_ins import StandIn
from reliexam.messages import NO_MESSAGE, Message, sentences


class Status(StrEnum):
    CORRECT = "correct"
    FOLLOW_THROUGH = "follow-through"
    SLIP = "slip"
    MISTAKE = "mistake"
    PARTIAL = "partial"
    WRONG = "wrong"
    BLANK = "blank"
    UNREADABLE = "unreadable"
    MANUAL = "manual"
    UNCONFIRMED = "unconfirmed"


@dataclass(frozen=True)
class Answer:
    """What a group gave for one part."""

    text: str = ""
    doubt: Message = NO_MESSAGE
    """Why the text may not be what they meant. With a doubt, only a person marks it."""
    stand_in: StandIn | None = None
    """What a quiz took in place of a whole answer."""
    is_machine_read: bool = False
    """Whether a program read it from handwriting. It then says nothing of which decimal mark the group uses."""


@dataclass(frozen=True)
class Mark:
    part: PosedPart
    status: Status
    credit: float | None
    """The share of the part's points; None while a person has yet to mark it."""
    reason: Message = NO_MESSAGE
    """What the student is told. It never gives the key away."""
    typed: str = ""
    read_as: Message = NO_MESSAGE
    value: Any = None
    figures: tuple[int | None, ...] = field(default=(), repr=False)
    """The significant figures typed for each cell."""
    scales: tuple[float, ...] = field(default=(), repr=False)
    """What took each cell from the unit that was typed to the key's."""
    mistake: str = ""
    feedback: str = ""
    """What the problem's author says of that mistake."""
    builds_on_error: bool = False
    """Whether its credit rests on an earlier wrong answer: follow-through, or a mistake or part marks on top of one."""
    withheld: str = ""
    """The group whose key these answers match, if follow-through credit was withheld for that."""
    at_stake: float = 0
    """The points that were withheld, or are proposed."""
    proposal: Message = NO_MESSAGE
    """A slip that would earn them, and that a person must weigh."""
    is_likely: bool = False
    """Whether that slip is likely enough to hold the grade until then."""
    before_slip: "Mark | None" = field(default=None, repr=False, compare=False)
    """What the mark was before a slip was found."""
    is_whole: bool = field(default=True, repr=False)
    """Whether all of the text was accounted for."""
    stand_in: StandIn | None = field(default=None, repr=False)
    """What a quiz took in place of the answer. `value` is then a whole answer that fits it, if there is one."""

    @property
    def message(self) -> str:
        return str(sentences(self.read_as, self.reason))

    @property
    def score(self) -> float | None:
        return None if self.credit is None else round(self.credit * self.part.points, 4)


Marks = Mapping[str, Mark]
"""One paper's marks, by full name."""
