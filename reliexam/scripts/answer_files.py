"""The files of answers that have been read: which count, and which answers went with those that no longer do."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reliexam.answer_keys.store import Keys
from reliexam.exam.paper import problem_of
from reliexam.exam.roster import Roster
from reliexam.files import digest, found_at
from reliexam.messages import NO_MESSAGE, Whose, fill
from reliexam.record.entries import Entry, FileChoice, FileRead, Renaming, Withdrawal
from reliexam.record.store import Record
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import A_GROUP, IGNORE, Hold, Holds


@dataclass(frozen=True)
class Displaced:
    """A reading that no longer counts, though nobody withdrew it."""

    reading: FileRead
    by: int
    """The entry that displaced it."""
    is_overwritten: bool
    """Whether the file was read again. If not, other files were named in its place."""


class FileHistory:
    def __init__(self, record: Record) -> None:
        self.choice = FileChoice()
        self.latest: dict[str, FileRead] = {}
        """Each file's last reading, unless it is withdrawn, in the order in which they were first read."""
        self.withdrawn: dict[str, str] = {}
        """The digest that each such file had."""
        self._overwritten: list[Displaced] = []
        self._set_aside: dict[str, int] = {}
        entries: list[Entry] = [
            e for kind in (FileRead, FileChoice, Withdrawal, Renaming) for e in record.entries(kind)
        ]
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
                self.withdrawn |= {name: self.latest.pop(name).digest for name in entry.files}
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
    def displaced(self) -> list[Displaced]:
        """The newest comes first."""
        aside = (Displaced(self.latest[name], by, False) for name, by in self._set_aside.items() if name in self.latest)
        return sorted([*self._overwritten, *aside], key=lambda each: -each.reading.id)

    @property
    def counted(self) -> list[FileRead]:
        return [self.latest[name] for name in self.choice.files if name in self.latest]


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


def unread_holds(readings: Iterable[FileRead], missing: Collection[str], folder: Path) -> Iterator[Hold]:
    """The holds for files in which answers may have gone unread. `missing` are the groups that have no answers."""

    def matters(notice: Notice) -> bool:
        is_missing = notice.group in missing if notice.group else bool(missing)
        return notice.risk == "answers" or (notice.risk == "maybe answers" and is_missing)

    for reading in readings:
        if risky := list(filter(matters, reading.notices)):
            key = digest("unread", reading.name, [(each.place, each.group) for each in risky], reading.digest)
            *first, last = (replace(each, more=0) for each in risky[:3])
            notices = [*first, replace(last, more=len(risky[3:]))]
            yield Holds.UNREAD(
                (each.group for each in risky), key, notices=notices, path=found_at(reading.name, folder)
            )


def left_out(
    displaced: Sequence[Displaced], counting: Sequence[Submission], keys: Keys, decisions: Decisions
) -> Iterator[tuple[Hold, list[Submission]]]:
    """A hold for each displaced reading that had answers which nothing replaces, with those answers."""
    have = defaultdict(list)
    for each in counting:
        have[each.group].append(each)
    for gone in displaced:
        earlier = with_owners(gone.reading.submissions, keys.roster, decisions)
        was_regrouped, lost = _regrouped(earlier, counting, keys), []
        for each in earlier:
            could_count = each.group in keys.roster.groups or not (each.group or gone.is_overwritten)
            if could_count and (parts := _lost_parts(each, have[each.group], keys)) and not was_regrouped(each):
                lost.append(each.only(parts))
        for each in lost:  # Still earlier readings need not raise these again.
            have[each.group].append(each)
        if lost:
            groups = list(dict.fromkeys(each.group for each in lost if each.group))
            whose = fill("{groups:groups}", {"groups": groups}) if groups else "an unknown group"
            kind = Holds.FILE_OVERWRITTEN if gone.is_overwritten else Holds.FILE_NOT_NAMED
            key = digest("left-out", gone.reading.id, gone.by)
            yield kind(groups, key, path=found_at(gone.reading.name, keys.folder), whose=whose), lost


def _lost_parts(old: Submission, now: Sequence[Submission], keys: Keys) -> list[str]:
    asked = keys.papers[old.group].labels if old.group else keys.exam.labels
    answered = [part for part in old.answered if part in asked]
    same_hand = [each for each in now if old.person in ("", each.person) or not each.person]
    if not old.group:
        same_hand = [each for each in now if each.key == old.key]
    later = [each for each in same_hand if not _is_earlier(each, old)]

    def is_replaced(part: str, by: Submission) -> bool:
        """An answer replaces it. So does a blank, in a corrected copy that still has some of the other answers."""
        is_copy = (by.answers.get(other) == old.answers[other] for other in answered)
        return part in by.answers and bool(by.answers[part].strip() or part in by.flagged or any(is_copy))

    return [
        part
        for part in answered
        if not any(is_replaced(part, each) for each in later)
        and not any(old.group and each.answers.get(part) == old.answers[part] for each in now)
    ]


def _is_earlier(one: Submission, other: Submission) -> bool:
    if one.time and other.time:
        return one.time < other.time
    return one.arrival < other.arrival


def _regrouped(earlier: Sequence[Submission], now: Sequence[Submission], keys: Keys) -> Callable[[Submission], bool]:
    """Whether a row is still there under another group, as when a mistyped one is corrected."""

    def script(submission: Submission) -> tuple[tuple[str, str], ...]:
        return tuple((part, submission.answers[part]) for part in submission.answered)

    before = {each.group for each in earlier if each.answered}
    new = {script(each): each.group for each in now if each.group and each.group not in before}

    def was_regrouped(old: Submission) -> bool:
        # On the same paper, or with a single answer, two groups may well have typed the same.
        if (group := new.get(script(old))) is None or not old.group:
            return group is not None
        papers = (keys.editions(each) for each in (old.group, group))
        differing = {problem for problem, _ in set.difference(*(set(paper.items()) for paper in papers))}
        return sum(problem_of(part) in differing for part in old.answered) > 1

    return was_regrouped
