"""What the record holds. Entries are added and never changed, and their tags and their fields' names are stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import ClassVar, Literal, NamedTuple

from reliexam.authoring.problem import WORKING
from reliexam.exam.roster import Roster
from reliexam.files import digest
from reliexam.messages import NO_MESSAGE, Message
from reliexam.record.submissions import Notice, Submission
from reliexam.scans.findings import PageFindings, ScanFault

Keep = Literal["latest", "first"]
Field = Literal["score", "comment", "hold", "answer", "reply"]
TOTAL = "total"
"""Stands for the part in an adjustment. A part's full name has a dot."""
VOID = "void"
BLANK = "(blank)"
"""The transcription of a box that a marker has found empty."""
DESK = "the desk"
OUTDATED = "outdated"
"""The edition of data that is known only to be gone."""
KINDS_BY_TAG: dict[str, type["Entry"]] = {}


@dataclass(frozen=True, kw_only=True)
class Entry:
    id: int = field(default=0, compare=False)
    """Entries are numbered from 1, in the order in which they were added."""
    time: datetime = field(default_factory=lambda: datetime.now(UTC), compare=False)
    tag: ClassVar[str]
    """What the record calls this kind of entry. It stays the same when the class is renamed."""

    def __init_subclass__(cls, tag: str) -> None:
        cls.tag = tag
        KINDS_BY_TAG[tag] = cls


@dataclass(frozen=True)
class FileRead(Entry, tag="Reading"):
    """A file of answers, or a bundle of them, as it was read. It takes the place of the file's earlier reading."""

    name: str
    """The path from the built folder."""
    digest: str
    labels: Mapping[str, str]
    """Each part's full name by the label that it had then."""
    submissions: tuple[Submission, ...]
    notices: tuple[Notice, ...]
    is_merged: bool = field(default=False, compare=False)
    """Whether it was read in a copy of the folder, so that the file on this computer may be an older version."""


def left_out_key(reading: int, displaced_by: int) -> str:
    return digest("left-out", reading, displaced_by)


@dataclass(frozen=True)
class FileChoice(Entry, tag="Counting"):
    files: tuple[str, ...] = ()
    """The files are in the order that settles which is later, where there are no times."""
    folders: tuple[str, ...] = ()
    """The folders that were named, and in which more files may appear."""
    keep: Keep = "latest"


@dataclass(frozen=True)
class Withdrawal(Entry, tag="Withdrawal"):
    """Nothing that was read from these files counts."""

    files: tuple[str, ...]


@dataclass(frozen=True)
class Renaming(Entry, tag="Renaming"):
    """A file that was read has turned up unchanged under another name."""

    old: str
    new: str


@dataclass(frozen=True)
class HandIn(Entry, tag="HandIn"):
    """What was handed in through the web app: a whole paper in exam mode, or one part in check mode."""

    group: str
    mode: str
    answers: Mapping[str, str]
    editions: Mapping[str, str]


@dataclass(frozen=True)
class LateWork(Entry, tag="LateWork"):
    """What reached the web app after the group's paper had closed. It counts only if the instructor takes it."""

    group: str
    answers: Mapping[str, str]
    editions: Mapping[str, str]

    @property
    def key(self) -> str:
        return f"late {self.id}"


@dataclass(frozen=True)
class Upload(Entry, tag="Upload"):
    """A photograph or PDF. It is handed in from the moment that it is stored."""

    group: str
    problem: str
    part: str
    """The name of a hand-marked part of that problem, or `WORKING`."""
    edition: str
    file: str
    """The file's name among the attachments."""
    pages: int
    name: str
    """What the group called it."""
    size: int
    is_late: bool = False

    @property
    def key(self) -> str:
        return f"late {self.id}"

    @property
    def is_working(self) -> bool:
        return self.part == WORKING

    def bears_on(self, full_name: str) -> bool:
        """Working bears on every part of its problem."""
        problem, _, part = full_name.rpartition(".")
        return problem == self.problem and (self.is_working or part == self.part)


@dataclass(frozen=True)
class UploadRemoved(Entry, tag="UploadRemoved"):
    group: str
    upload: int


@dataclass(frozen=True)
class Appeal(Entry, tag="Appeal"):
    group: str
    part: str
    text: str


@dataclass(frozen=True)
class ScanFile(Entry, tag="Pile"):
    """A file of scanned pages. It counts until it is withdrawn, whatever other files are named."""

    name: str
    digest: str
    size: int
    pages: int
    cause: ScanFault = NO_MESSAGE
    """Why it cannot be read."""


@dataclass(frozen=True)
class ScanFileWithdrawn(Entry, tag="PileWithdrawn"):
    pile: int
    """The entry of the `ScanFile`."""


@dataclass(frozen=True)
class PageRead(Entry, tag="Scan"):
    pile: int
    """The entry of the `ScanFile`."""
    place: int
    """The pages of a file are counted from 1."""
    findings: PageFindings


@dataclass(frozen=True)
class ClassList(Entry, tag="ClassList"):
    """The students who sat papers that were built without names."""

    roster: Roster


@dataclass(frozen=True)
class Acceptance(Entry, tag="Acceptance"):
    """Whether handwriting that reads as right may count without a person, from now on."""

    is_on: bool


class Scope(NamedTuple):
    """What a decision is about, and for whom."""

    part: str
    """A part's full name, `TOTAL`, or the key of a hold."""
    group: str = ""
    """A seat's name, or a group whose members have seats of their own. Empty for the whole class."""
    student: str = ""
    """An ID, email or name; empty for the whole group."""


class Grounds(NamedTuple):
    """What a hand mark was given in view of, besides the answer. A share is text, and empty if there was none."""

    key: str
    """A digest of the part's key."""
    credit: str
    """The share that the rules gave."""
    for_all: str
    """The share that the whole class had been given."""


@dataclass(frozen=True)
class Decision(Entry, tag="Decision"):
    """A hand mark, void, adjustment, comment, settled hold, transcribed answer, or reply to an appeal."""

    scope: Scope
    field: Field
    value: float | str
    """A share of the part's points, `VOID`, an adjustment such as -2 or -10%, a hold's word, or text; or empty."""
    who: str
    file: str
    place: str = ""
    cell: str = ""
    """Tells that cell from all others, in whichever sheet."""
    about: str = ""
    """A digest of the answer that was before the marker. For a hold, its cause; for a reply, the appeal's entry."""
    replaces: int = 0
    disputes: bool = False
    """It was made without seeing the decision that it would replace, and does not count."""
    items: tuple[int, ...] = ()
    """The rubric items that were ticked. The score follows them, and `value` is what they were worth at the time."""
    base: float = 1
    """The share that their deductions come off, if no credit is among them."""
    grounds: Grounds | None = None


@dataclass(frozen=True)
class GroundsNoted(Entry, tag="GroundsNoted"):
    """The grounds of hand marks from an earlier release, as a build found them before it changed any key."""

    by_decision: Mapping[int, Grounds]


@dataclass(frozen=True)
class RubricItem(Entry, tag="RubricItem"):
    """A new item, or a later version of one."""

    part: str
    text: str
    """The marker's own words, which the group sees. Without any, it stands for a `line` of each group's own rubric."""
    share: float
    """A share of the part's points, which is negative for a deduction."""
    who: str
    line: int = 0
    item: int = 0
    """The entry of its first version, if this is a later one."""
    is_removed: bool = False

    @property
    def number(self) -> int:
        return self.item or self.id


@dataclass(frozen=True)
class Action(Entry, tag="Action"):
    """The entries that one key or button made at the desk, which are undone together."""

    who: str
    words: str
    scope: Scope | None = None
    entries: tuple[int, ...] = ()
    undoes: int = 0


@dataclass(frozen=True)
class SheetRead(Entry, tag="SheetRead"):
    """A digest of what was typed in each cell of a review sheet, so that it is taken in once."""

    cells: Mapping[str, str]


@dataclass(frozen=True)
class StrayMarks(Entry, tag="Stray"):
    """Marks, or what may have been marks, in a file of results that is written anew."""

    digest: str
    cause: Message = NO_MESSAGE
    """There is no cause if the file turned out to hold no marks."""
    groups: tuple[str, ...] = ()
    marks: tuple[Decision, ...] = ()
    """What they come to, if the instructor takes them."""


@dataclass(frozen=True)
class Members(Entry, tag="Members"):
    """Who was in which group from now on: each student's group, and then what they are known by."""

    students: tuple[tuple[str, ...], ...]

    @classmethod
    def of(cls, roster: Roster) -> "Members":
        return cls(tuple((each.group, *each.names) for each in roster.students))


@dataclass(frozen=True)
class Merged(Entry, tag="Merged"):
    """A copy of the record was taken in."""

    ours: tuple[int, ...]
    theirs: tuple[int, ...]
    """The entries with answers that each side had and the other lacked. Nothing says which of them are the later."""
    doubts: tuple[Message, ...] = ()
    students: tuple[tuple[str, ...], ...] = ()
    """Those on the copy's roster whom no roster here has had in the same way. They are written as in `Members`."""


@dataclass(frozen=True)
class Reported(Entry, tag="Reported"):
    totals: Mapping[str, str]


@dataclass(frozen=True)
class SheetWritten(Entry, tag="SheetWritten"):
    """The review sheet was replaced."""

    labels: Mapping[str, str]
    """Each part's full name by its label on that sheet."""


@dataclass(frozen=True)
class SheetFromElsewhere(Entry, tag="SheetFromElsewhere"):
    """A review sheet came from a copy of the folder that had work or keys which this one lacked."""

    path: str
    lacking: tuple[str, ...]
    """A stamp for each of those."""


@dataclass(frozen=True)
class Sitting(Entry, tag="Sitting"):
    """What `serve` was given, or kept from the time before."""

    mode: str
    attempts: int = 3
    deadline: datetime | None = None


@dataclass(frozen=True)
class Extension(Entry, tag="Extension"):
    group: str
    until: datetime | None


@dataclass(frozen=True)
class Release(Entry, tag="Release"):
    """Whether groups may see their feedback from now on."""

    is_released: bool
    solutions: bool
    who: str


@dataclass(frozen=True)
class CourseLink(Entry, tag="CourseLink"):
    """The one course of an LMS from which the exam is opened. Without a `context`, there is none from now on."""

    issuer: str = ""
    client: str = ""
    deployment: str = ""
    context: str = ""
    title: str = ""
    members_url: str = ""
    columns_url: str = ""
    scopes: tuple[str, ...] = ()
    links: tuple[str, ...] = ()
    """The links that do not name the exam, and that an instructor has said are for it."""
    columns: tuple[str, ...] = ()
    """The gradebook's columns for the links that were opened."""

    @property
    def course(self) -> str:
        return digest(self.issuer, self.client, self.deployment, self.context)


@dataclass(frozen=True)
class Learner(Entry, tag="Learner"):
    course: str
    user: str
    name: str = ""
    number: str = ""
    email: str = ""
    opened: tuple[str, ...] = ()
    """The groups whose papers they have been let into."""


@dataclass(frozen=True)
class LearnerMatch(Entry, tag="LearnerMatch"):
    course: str
    user: str
    student: str
    """An ID, email or name on the roster; empty for nobody."""
    group: str
    who: str
    had: tuple[str, ...] = ()
    """The other groups whose papers this learner had been let into."""


@dataclass(frozen=True)
class GradeSent(Entry, tag="GradeSent"):
    course: str
    user: str
    score: float | None
    """There is no score once the instructor has removed the grade in the LMS."""
    out_of: float = 0
    columns: tuple[str, ...] = ()
    failure: str = ""
