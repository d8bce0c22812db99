"""The files of answers that have been read: which count, and which answers went with those that no longer do."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from reliexam.answer_keys.store import Keys
from reliexam.exam.editions import problem_of
from reliexam.files import digest, found_at
from reliexam.record.entries import Entry, FileChoice, FileRead, Renaming, Withdrawal
from reliexam.record.store import Record
from reliexam.record.submissions import Submission
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import DROP, KEEP, Hold, groups_in_words
from reliexam.scripts.seating import placed


@dataclass(frozen=True)
class Displaced:
    """A reading that no longer counts, though nobody withdrew it."""

    reading: FileRead
    by: int
    """The entry that displaced it."""
    is_overwritten: bool
    """Or else other files were named in its place."""


class FileHistory:
    def __init__(self, record: Record) -> None:
        self.counting = FileChoice()
        self.latest: dict[str, FileRead] = {}
        """Each file's last reading, unless it is withdrawn."""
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
                self.counting, aside = entry, self.latest.keys() - set(entry.files)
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
        self.counting = replace(self.counting, files=tuple(map(now, self.counting.files)))
        self._set_aside = {now(name): by for name, by in self._set_aside.items()}
        self._overwritten = [
            replace(each, reading=replace(each.reading, name=now(each.reading.name))) for each in self._overwritten
        ]

    @property
    def displaced(self) -> list[Displaced]:
        """Newest first."""
        aside = (Displaced(self.latest[name], by, False) for name, by in self._set_aside.items() if name in self.latest)
        return sorted([*self._overwritten, *aside], key=lambda each: -each.reading.id)

    @property
    def counted(self) -> list[FileRead]:
        return [self.latest[name] for name in self.counting.files if name in self.latest]


KIND = "left-out"


def left_out(
    displaced: Sequence[Displaced], counting: Sequence[Submission], keys: Keys, decisions: Decisions
) -> Iterator[tuple[Hold, list[Submission]]]:
    """A hold for each displaced reading that had answers which nothing replaces, with those answers by full name."""
    have = defaultdict(list)
    for each in counting if displaced else ():
        have[each.group].append(each)
    for gone in displaced:
        earlier = [found for each in gone.reading.submissions if (found := placed(each, keys.roster, decisions))]
        was_regrouped = _regrouped(earlier, counting, keys)
        lost = [
            each.renamed(dict(zip(parts, parts, strict=True)))
            for each in earlier
            if (each.group in keys.roster.groups or not (each.group or gone.is_overwritten))
            and (parts := _lost_parts(each, have[each.group], keys))
            and not was_regrouped(each)
        ]
        for each in lost:  # Still earlier readings need not raise these again.
            have[each.group].append(each)
        if lost:
            yield _hold(gone, lost, keys), lost


def _lost_parts(old: Submission, now: Sequence[Submission], keys: Keys) -> list[str]:
    answered = [part for part in old.answered if part in keys.exam.labels]
    same_hand = [each for each in now if old.person in ("", each.person) or not each.person]
    if not old.group:
        same_hand = [each for each in now if each.key == old.key]

    def is_replaced(part: str, by: Submission) -> bool:
        """By an answer; or by a blank, in a corrected copy that still has some of the other answers."""
        is_copy = (by.answers.get(other) == old.answers[other] for other in answered)
        return part in by.answers and bool(by.answers[part].strip() or part in by.flagged or any(is_copy))

    return [
        part
        for part in answered
        if not any(is_replaced(part, each) for each in same_hand)
        and not any(old.group and each.answers.get(part) == old.answers[part] for each in now)
    ]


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


def _hold(gone: Displaced, lost: Sequence[Submission], keys: Keys) -> Hold:
    groups = tuple(dict.fromkeys(each.group for each in lost if each.group))
    path, whose = found_at(gone.reading.name, keys.folder), groups_in_words(groups) if groups else "an unknown group"
    if gone.is_overwritten:
        cause = f"{path} was replaced, and no longer has answers that it had from {whose}."
        remedy = f"Type {KEEP} to go on counting them, or {DROP}."
    else:
        cause = f"{path} does not count, since other files were named later, and it has answers from {whose}."
        remedy = f"Grade with --add to count it, or with --withdraw to forget it; or type {KEEP} or {DROP}."
    return Hold(KIND, groups, cause, remedy, digest(KIND, gone.reading.id, gone.by), (KEEP, DROP))
