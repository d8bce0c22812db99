"""The files of answers that have been read: which count, and which answers went with those that no longer do."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from reliexam.answer_keys.store import Keys
from reliexam.exam.roster import Roster
from reliexam.files import digest, found_at
from reliexam.messages import NO_MESSAGE, Noticed, Whose, fill
from reliexam.record.entries import Entry, FileChoice, FileRead, Merged, Renaming, Withdrawal, left_out_key
from reliexam.record.store import Record
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import A_GROUP, IGNORE, Hold, Holds
from reliexam.scripts.replacing import is_same_text, replaces, was_regrouped


@dataclass(frozen=True)
class Displaced:
    """A reading that no longer counts, though nobody withdrew it."""

    reading: FileRead
    by: int
    """The entry that displaced it."""
    is_overwritten: bool
    """Whether the file was read again. If not, other files were named in its place."""

    @property
    def key(self) -> str:
        return left_out_key(self.reading.id, self.by)


class FileHistory:
    def __init__(self, record: Record) -> None:
        self.choice = FileChoice()
        self.latest: dict[str, FileRead] = {}
        """Each file's last reading, unless it is withdrawn, in the order in which they were first read."""
        self.withdrawn: dict[str, str] = {}
        """The digest that each such file had."""
        self.withdrawn_submissions: list[Submission] = []
        merges = record.entries(Merged)
        self._ever = [_with_unseen(each, merges) for each in record.entries(FileRead)]
        self._overwritten: list[Displaced] = []
        self._set_aside: dict[str, int] = {}
        entries: list[Entry] = [*self._ever]
        entries += (each for kind in (FileChoice, Withdrawal, Renaming) for each in record.entries(kind))
        for entry in sorted(entries, key=lambda each: each.id):
            self._follow(entry)

    def _follow(self, entry: Entry) -> None:
        match entry:
            case FileRead():
                if entry.name in self.latest:
                    self._overwritten.append(Displaced(self.latest[entry.name], entry.id, is_overwritten=True))
                self.latest[entry.name] = entry
            case FileChoice():
                self.choice, named = entry, set(entry.files)
                aside = (name for name in self.latest if name not in named)
                self._set_aside = {name: self._set_aside.get(name, entry.id) for name in aside}
            case Withdrawal():
                gone = (each for each in self.readings if each.name in entry.files)
                self.withdrawn_submissions += (each for reading in gone for each in reading.submissions)
                self.withdrawn |= {name: self.latest.pop(name).digest for name in entry.files if name in self.latest}
                self._overwritten = [each for each in self._overwritten if each.reading.name in self.latest]
            case Renaming():
                self._rename(entry.old, entry.new)

    def _rename(self, old: str, new: str) -> None:
        def now(name: str) -> str:
            return new if name == old else name

        self.latest = {now(name): replace(each, name=now(name)) for name, each in self.latest.items()}
        self.choice = replace(self.choice, files=tuple(map(now, self.choice.files)))
        self._set_aside = {now(name): by for name, by in self._set_aside.items()}
        self._overwritten = [
            replace(each, reading=replace(each.reading, name=now(each.reading.name))) for each in self._overwritten
        ]

    @property
    def readings(self) -> list[FileRead]:
        """Every reading that was not withdrawn, under the name that its file has now. The oldest comes first."""
        return sorted([*self.latest.values(), *(each.reading for each in self._overwritten)], key=lambda each: each.id)

    def is_behind_a_copy(self, name: str, content: str) -> bool:
        """Whether a file with this digest was read before, and has since been corrected on another computer."""
        if name not in self.latest or not self.latest[name].is_merged:
            return False
        earlier = (each.reading for each in self._overwritten if each.reading.name == name)
        return content != self.latest[name].digest and any(each.digest == content for each in earlier)

    def arrival_at(self, time: datetime) -> int:
        """The arrival of something that came at this time: later than the files that had been read, and no others."""
        return 1 + max((each.id for each in self._ever if each.time < time), default=0)

    def parts_at(self, arrival: int) -> Collection[str]:
        """The exam's parts when a file's row arrived."""
        return next((each.labels.values() for each in self._ever if each.id >= arrival), ())

    @property
    def displaced(self) -> list[Displaced]:
        """The newest comes first."""
        aside = (Displaced(self.latest[name], by, False) for name, by in self._set_aside.items() if name in self.latest)
        return sorted([*self._overwritten, *aside], key=lambda each: -each.reading.id)

    @property
    def counted(self) -> list[FileRead]:
        return [self.latest[name] for name in self.choice.files if name in self.latest]


def _with_unseen(reading: FileRead, merges: Sequence[Merged]) -> FileRead:
    def unseen(arrival: int) -> tuple[int, ...]:
        sides = [pair for each in merges for pair in ((each.ours, each.theirs), (each.theirs, each.ours))]
        return tuple(number for own, other in sides if arrival in own for number in other)

    if not merges:
        return reading
    return replace(reading, submissions=tuple(replace(e, unseen=unseen(e.arrival)) for e in reading.submissions))


def with_owners(submissions: Iterable[Submission], roster: Roster, decisions: Decisions) -> list[Submission]:
    """The submissions with the instructor's word on whose each one is. Those that are to be ignored are left out."""
    found = []
    for each in submissions:
        word, student = decisions.settled(each.key), roster.find(each.person, each.group)
        if word.startswith(A_GROUP):
            each = replace(each, group=word.removeprefix(A_GROUP), doubt=NO_MESSAGE, editions=())
        elif word:
            each = replace(each, doubt=NO_MESSAGE)
        elif student and each.group not in ("", student.group) and not each.doubt:
            each = replace(each, doubt=Whose.STUDENT_MOVED(name=student.name, group=student.group))
        if word != IGNORE:
            found.append(each)
    return found


def without_repeats(readings: Iterable[FileRead], roster: Roster, decisions: Decisions) -> Iterator[Submission]:
    """A form's later export repeats all the earlier responses, and those are not second submissions."""
    first_in: dict[tuple[object, ...], str] = {}
    for reading in readings:
        for each in with_owners(reading.submissions, roster, decisions):
            response = (each.group, each.person, each.time, *each.answers.items())
            if each.time is None or first_in.setdefault(response, reading.name) == reading.name:
                yield each


def unread_holds(readings: Sequence[FileRead], missing: Collection[str], folder: Path) -> Iterator[Hold]:
    """The holds for files in which answers may have gone unread. `missing` are the groups that have no answers."""

    def matters(notice: Notice, reading: FileRead) -> bool:
        if notice.message.kind is Noticed.OPEN_ATTEMPT:
            return not _has_ended_since(notice, reading, readings)
        is_missing = notice.group in missing if notice.group else bool(missing)
        return notice.risk == "answers" or (notice.risk == "maybe answers" and is_missing)

    for reading in readings:
        if risky := [each for each in reading.notices if matters(each, reading)]:
            key = digest("unread", reading.name, [(each.place, each.group) for each in risky], reading.digest)
            *first, last = (replace(each, more=0) for each in risky[:3])
            notices = [*first, replace(last, more=len(risky[3:]))]
            yield Holds.UNREAD(
                (each.group for each in risky), key, notices=notices, path=found_at(reading.name, folder)
            )


def _has_ended_since(notice: Notice, reading: FileRead, readings: Sequence[FileRead]) -> bool:
    """Whether a later report has more finished attempts from the student whose attempt was open."""
    whose = {each.who for each in reading.submissions if each.source == f"{notice.source}, {notice.place}"}

    def finished(report: FileRead) -> int:
        return sum(each.who in whose and each.time is not None for each in report.submissions)

    return any(each.id > reading.id and finished(each) > finished(reading) for each in readings)


def left_out(
    files: FileHistory, counting: Sequence[Submission], keys: Keys, decisions: Decisions
) -> Iterator[tuple[Hold, list[Submission]]]:
    """A hold for each displaced reading that had answers which nothing replaces, with those answers."""
    have, placed = defaultdict(list), {each.key for each in counting}
    for each in counting:
        have[each.group].append(each)
    for gone in files.displaced:
        lost = []
        for each in with_owners(gone.reading.submissions, keys.roster, decisions):
            could_count = not each.group or each.group in keys.roster.groups
            is_placed = not each.group and each.key in placed
            parts = _lost_parts(each, have[each.group], keys) if could_count and not is_placed else []
            if parts and not was_regrouped(each, files.readings, keys):
                lost.append(each.only(parts))
        for each in lost:  # Still earlier readings need not raise these again.
            have[each.group].append(each)
        if lost:
            groups = list(dict.fromkeys(each.group for each in lost if each.group))
            whose = fill("{groups:groups}", {"groups": groups}) if groups else "an unknown group"
            kind = Holds.FILE_OVERWRITTEN if gone.is_overwritten else Holds.FILE_NOT_NAMED
            hold = kind(groups, gone.key, path=found_at(gone.reading.name, keys.folder), whose=whose)
            yield hold.about(each.key for each in lost), lost


def _lost_parts(old: Submission, now: Sequence[Submission], keys: Keys) -> list[str]:
    asked = keys.papers[old.group].labels if old.group else keys.exam.labels
    if not old.group:
        now = [each for each in now if each.key == old.key]

    def is_lost(part: str) -> bool:
        is_there = any(is_same_text(each.answers.get(part, ""), old.answers[part]) for each in now)
        return part in asked and not is_there and not any(replaces(each, old, part) for each in now)

    return list(filter(is_lost, old.answered))
