"""What a page layout is given. A student's paper has no `Solution` anywhere in it, so it cannot show one."""

from dataclasses import dataclass, field
from typing import Literal

from reliexam.answers.fields import Fields
from reliexam.answers.kind import DecimalMark
from reliexam.render.text import Text


@dataclass(frozen=True)
class MistakeNote:
    answer: Text
    feedback: str
    credit: float


@dataclass(frozen=True)
class Solution:
    working: Text
    answer: Text
    """A hand-marked part has no answer, and its working is the model answer."""
    accepted: str
    """The accepted range in words, such as '6.704 to 6.772'; empty where the answer is exact."""
    rubric: Text
    mistakes: tuple[MistakeNote, ...]


@dataclass(frozen=True)
class Writing:
    """How a part is answered with a pen."""

    hint: str
    fields: Fields | None
    """The tick boxes or the several boxes, if one box will not do."""
    has_numbers: bool
    """Whether the boxes hold nothing but a number each."""
    is_by_hand: bool = False
    """Whether it is a drawing or an argument, which a person marks."""


@dataclass(frozen=True)
class PartView:
    label: str
    points: float
    prompt: Text
    hint: str
    options: tuple[tuple[str, Text], ...]
    box: Literal["line", "lines", "drawing", "none"]
    """The room to leave for the answer; none where the prompt has its own, such as plotting paper."""
    solution: Solution | None = None
    name: str = ""
    writing: Writing | None = None
    """Only a paper for an exam room has this."""


@dataclass(frozen=True)
class ProblemView:
    number: int
    title: str
    points: float
    statement: Text
    parts: tuple[PartView, ...]
    id: str = ""


@dataclass(frozen=True)
class PaperView:
    """One group's paper, or its key. Every `str` here is plain text, and may be a user's."""

    title: str
    group: str
    members: tuple[str, ...]
    problems: tuple[ProblemView, ...]
    is_key: bool = False
    course: str = ""
    date: str = ""
    duration: str = ""
    instructions: Text = field(default_factory=Text)
    """The instructor's own, printed before the standard ones on precision and typing."""
    access_code: str = ""
    size: Literal["a4", "letter"] = "a4"
    decimal: DecimalMark = "point"
    tables: tuple[str, ...] = ()
    """The statistical tables to append: any of 'normal', 'chi-square' and 'gamma'."""
    is_for_pen: bool = False
    """Whether it has boxes and codes for a scanner. With no problems, it is an extra sheet."""
    is_large: bool = False
    is_short: bool = False
    """Whether it is a key with no statements, and with prompts and working only for what is marked by hand."""
