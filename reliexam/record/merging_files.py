"""The files of answers in a merge. A name is a path on one computer, and may mean another file on the other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from reliexam.messages import Message, Noticed
from reliexam.record.entries import Entry, FileChoice, FileRead, Renaming, Withdrawal, left_out_key
from reliexam.record.matching import without_rereadings

_OTHER = " (in a copy)"


class FileMerger:
    """`numbers` has our number for each of their entries that we have too."""

    def __init__(self, ours: Sequence[Entry], theirs: Sequence[Entry], numbers: Mapping[int, int]) -> None:
        self._ours, self._theirs, self._shared = _Files(ours), _Files(theirs), dict(numbers)
        known_there = set(numbers.values())
        self._our_news = {name for name, each in self._ours.latest.items() if each.id not in known_there}
        self._has_chosen = bool(self._ours.choices) and self._ours.choices[-1].id not in known_there
        self._names: dict[str, str] = {}
        """Our name for each of their files."""
        for name, readings in self._theirs.readings.items():
            both_have = [numbers[each.id] for each in readings if each.id in numbers]
            ours_name = self._ours.name_of[both_have[-1]] if both_have else name
            mine = self._ours.latest.get(ours_name)
            is_new = readings[-1].id not in numbers
            if (
                is_new
                and mine
                and mine.digest != readings[-1].digest
                and (ours_name in self._our_news or not both_have)
            ):
                ours_name = self._unused(ours_name)  # Both have read a file of this name, so both files count.
            self._names[name] = ours_name

    def _unused(self, name: str) -> str:
        while name in self._ours.readings or name in self._names.values():
            name += _OTHER
        return name

    def _our_name(self, name: str, at: int) -> str:
        name = self._theirs.name_now(name, at)
        return self._names.get(name, name)

    def named_our_way(self, entry: Entry) -> Entry:
        match entry:
            case FileRead():
                name, rows = self._our_name(entry.name, entry.id), entry.submissions
                if name.endswith(_OTHER):
                    rows = tuple(replace(each, source=each.source.removesuffix(_OTHER) + _OTHER) for each in rows)
                return replace(entry, name=name, submissions=rows, is_merged=True)
            case FileChoice():
                return replace(entry, files=tuple(self._our_name(name, entry.id) for name in entry.files))
            case Withdrawal():  # They did not withdraw what they never saw.
                names = (self._our_name(name, entry.id) for name in entry.files)
                return replace(entry, files=tuple(name for name in names if name not in self._our_news))
        return entry

    def doubts(self) -> Iterator[Message]:
        """The files that one has withdrawn, and that the other has read without knowing of that."""
        sides = (self._ours, set(self._shared.values())), (self._theirs, set(self._shared))
        for (one, _), (other, shared) in (sides, sides[::-1]):
            gone = {each.digest for name, each in one.latest.items() if one.is_withdrawn(name)}
            for name, reading in other.latest.items():
                if reading.id not in shared and reading.digest in gone and not other.is_withdrawn(name):
                    yield Noticed.WITHDRAWN_AND_READ(name=PurePosixPath(name).name)

    def joint_choice(self) -> FileChoice | None:
        """Which files count, if both have said so since they parted: all but those that one of them has set aside."""
        if not self._has_chosen or not self._theirs.choices or self._theirs.choices[-1].id in self._shared:
            return None
        mine, other = self._ours.choices[-1], self._theirs.choices[-1]
        start = next((each for each in reversed(self._theirs.choices) if each.id in self._shared), FileChoice())
        here = [self._ours.name_now(name, mine.id) for name in mine.files]
        there, before = ([self._our_name(name, each.id) for name in each.files] for each in (other, start))
        times = {name: each.time for name, each in self._ours.latest.items()}
        their_news = {
            self._names[n]: each.time for n, each in self._theirs.latest.items() if each.id not in self._shared
        }
        times |= their_news
        unchanged = [name for name in before if name not in self._our_news and name not in their_news]
        kept = [name for name in unchanged if name in here and name in there]
        added = {name for name in (*here, *there) if name not in unchanged and name in times}
        keep = mine.keep if other.keep == start.keep else other.keep
        files = (*kept, *sorted(added, key=lambda name: (times[name], name)))
        return FileChoice(files, tuple(dict.fromkeys([*mine.folders, *other.folders])), keep)


class _Files:
    """One copy's readings, under the names that their files have now."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._renamings = [each for each in entries if isinstance(each, Renaming)]
        self._withdrawals = [each for each in entries if isinstance(each, Withdrawal)]
        self.choices = [each for each in entries if isinstance(each, FileChoice)]
        self.readings: dict[str, list[FileRead]] = {}
        self.name_of: dict[int, str] = {}
        for each in (entry for entry in without_rereadings(entries) if isinstance(entry, FileRead)):
            self.name_of[each.id] = self.name_now(each.name, each.id)
            self.readings.setdefault(self.name_of[each.id], []).append(each)
        self.latest = {name: readings[-1] for name, readings in self.readings.items()}

    def is_withdrawn(self, name: str) -> bool:
        since = (each for each in self._withdrawals if each.id > self.latest[name].id)
        return any(self.name_now(file, each.id) == name for each in since for file in each.files)

    def name_now(self, name: str, at: int) -> str:
        for each in self._renamings:
            if each.id > at and each.old == name:
                name = each.new
        return name


def left_out_keys(theirs: Sequence[Entry]) -> dict[str, tuple[int, int]]:
    """Each key that a hold for a displaced file may have, with the two entries that it is made from."""
    files = _Files(theirs)
    pairs = (
        (reading.id, by.id)
        for readings in files.readings.values()
        for reading in readings
        for by in (*readings, *files.choices)
        if by.id > reading.id
    )
    return {left_out_key(*pair): pair for pair in pairs}
