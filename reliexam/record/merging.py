"""Joining two copies of a record. Entries are only ever added, so one copy can take in those that it lacks.

Doing it again adds nothing, and either copy may take in the other. Where both have decided the same thing in different
ways, the earlier decision stands and the later one disputes it.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from reliexam.exam.roster import Roster
from reliexam.messages import Message, Noticed
from reliexam.record.entries import (
    TOTAL,
    Acceptance,
    ClassList,
    CourseLink,
    Decision,
    Entry,
    Extension,
    Field,
    FileRead,
    GradeSent,
    HandIn,
    LateWork,
    Learner,
    LearnerMatch,
    Members,
    Merged,
    Release,
    RubricItem,
    Scope,
    Sitting,
    left_out_key,
)
from reliexam.record.matching import identified, renumbered
from reliexam.record.merging_files import FileMerger, left_out_keys
from reliexam.record.store import Record

MERGE = "the merge"
_NOTHING_FOUND = Merged((), ())
_Decided = dict[tuple[Scope, Field], list[Decision]]


def merge_records(record: Record, copy: Record, roster: Roster, found: Merged = _NOTHING_FOUND) -> list[Entry]:
    """Take in what `record` lacks, and return that. `found` has the doubts and the roster of the copy's folder."""
    with record.transaction():
        students = _new_students(record, found.students or (copy.latest(Members) or Members(())).students)
        all_ours, all_theirs = record.all_entries(), copy.all_entries()
        ours, theirs = identified(all_ours), identified(all_theirs)
        only_ours = [entry for name, entry in ours.items() if name not in theirs]
        # Their entries' numbers in our record. 0 stands for none in both.
        numbers = {0: 0} | {entry.id: ours[name].id for name, entry in theirs.items() if name in ours}
        shared, files = set(numbers.values()), FileMerger(all_ours, all_theirs, numbers)
        in_our_numbers = list(_appended(record, list(theirs.values()), numbers, files))
        taken = [each for each in in_our_numbers if each.id not in shared]

        if choice := files.joint_choice():
            record.add(choice)
        for entry in (
            *_newest_settings(only_ours, in_our_numbers, taken),
            *_restated(all_ours, in_our_numbers, taken, shared, roster),
        ):
            record.add(entry)
        record.take_drafts(copy)
        said = {doubt for each in record.entries(Merged) for doubt in each.doubts}
        doubts = [*found.doubts, *files.doubts(), *_rubric_doubts(only_ours, taken)]
        doubts += _adjustment_doubts(only_ours, taken)
        new_doubts = tuple(each for each in dict.fromkeys(doubts) if each not in said)
        merged = Merged(_arrivals(only_ours), _arrivals(taken), new_doubts, students)
        if new_doubts or students or (merged.ours and merged.theirs):
            record.add(merged)
        return taken


def _appended(record: Record, theirs: Sequence[Entry], numbers: dict[int, int], files: FileMerger) -> Iterator[Entry]:
    """Each of their entries as our record has it, after adding it if it was lacking."""
    pairs = left_out_keys(theirs)
    for entry in theirs:
        own_number = numbers.get(entry.id) or record.last_id + 1
        number, keys = functools.partial(_number, numbers, own_number), {}
        if isinstance(entry, Decision) and entry.scope.part in pairs:
            keys[entry.scope.part] = left_out_key(*map(number, pairs[entry.scope.part]))
        new = replace(renumbered(entry, number, keys), id=own_number)
        if entry.id not in numbers:
            numbers[entry.id] = record.add(files.named_our_way(new)).id
        yield new


def _number(numbers: Mapping[int, int], otherwise: int, theirs: int) -> int:
    """An entry refers only to earlier ones, or to itself."""
    return numbers.get(theirs, otherwise)


def _new_students(record: Record, theirs: Sequence[tuple[str, ...]]) -> tuple[tuple[str, ...], ...]:
    earlier: list[Members | Merged] = [*record.entries(Members), *record.entries(Merged)]
    known = {student for each in earlier for student in each.students}
    return tuple(each for each in theirs if each not in known)


def _arrivals(entries: Iterable[Entry]) -> tuple[int, ...]:
    return tuple(each.id for each in entries if isinstance(each, FileRead | HandIn | LateWork))


def _setting(entry: Entry) -> Hashable:
    """What the entry sets, if it is of a kind whose newest entry is all that matters."""
    match entry:
        case Release() | Acceptance() | ClassList() | CourseLink():
            return entry.tag
        case Sitting():
            return entry.tag, entry.mode == "practice"
        case Extension():
            return entry.tag, entry.group
        case Learner() | LearnerMatch() | GradeSent():
            return entry.tag, entry.course, entry.user
        case RubricItem() if entry.item:
            return entry.tag, entry.item
    return None


def _by_setting(entries: Iterable[Entry]) -> dict[Hashable, Entry]:
    return {_setting(each): each for each in entries if _setting(each)}


def _newest_settings(only_ours: Sequence[Entry], theirs: Sequence[Entry], taken: Sequence[Entry]) -> Iterator[Entry]:
    """The settings to add again, since an older one has just been put after them."""
    ours, their_last = _by_setting(only_ours), _by_setting(theirs)
    for setting, last in _by_setting(taken).items():
        newest = max(their_last[setting], ours.get(setting, their_last[setting]), key=lambda each: each.time)
        if newest != last:
            yield newest


def _rubric_doubts(only_ours: Sequence[Entry], taken: Sequence[Entry]) -> Iterator[Message]:
    ours = _by_setting(only_ours)
    for setting, one in _by_setting(taken).items():
        if isinstance(one, RubricItem) and isinstance(other := ours.get(setting), RubricItem):
            earlier, later = sorted((one, other), key=lambda each: each.time)
            was, now = (f"{0 if each.is_removed else each.share:.0%}" for each in (earlier, later))
            if was != now:
                yield Noticed.RUBRIC_CHANGED_TWICE(part=later.part, text=later.text, was=was, now=now)


def _adjustment_doubts(only_ours: Sequence[Entry], taken: Sequence[Entry]) -> Iterator[Message]:
    """A group's adjustment and a member's add up, and may be two markers' penalties for the same thing."""

    def adjusted(entries: Sequence[Entry]) -> list[Scope]:
        last = {each.scope: each.value for each in entries if isinstance(each, Decision) and each.field == "score"}
        return [scope for scope, value in last.items() if scope.part == TOTAL and value]

    for one, other in itertools.product(adjusted(only_ours), adjusted(taken)):
        if one.group == other.group and bool(one.student) != bool(other.student):
            yield Noticed.ADJUSTED_TWICE(group=one.group)


def _restated(
    ours: Sequence[Entry], theirs: Sequence[Entry], taken: Sequence[Entry], shared: set[int], roster: Roster
) -> Iterator[Decision]:
    """The decisions to add, so that what stands does not depend on which copy's entries came last."""
    our_side, their_side, joined = (_by_scope(each, roster) for each in (ours, theirs, [*ours, *taken]))
    for key in _by_scope(taken, roster):
        open_here, open_there = _open(our_side.get(key, [])), _open(their_side[key])
        in_both = {each.id for each in open_here} & {each.id for each in open_there}
        # A decision that one copy has moved on from is settled.
        left = {each.id: each for each in (*open_here, *open_there) if each.id not in shared or each.id in in_both}
        past = [each for each in (*our_side.get(key, ()), *their_side[key]) if each.id not in left]
        news = [each for each in left.values() if not any(_is_same_cell(each, old) for old in past)]
        news = [each for each in news if not any(_was_retyped(each, other) for other in news)]
        sides = _distinct(sorted(news or left.values(), key=lambda each: (each.disputes, each.time)))
        if key[1] == "reply":  # A reply changes no grade, so the later one stands.
            sides = sides[-1:]
        if sides and [each.id for each in sides] != [each.id for each in _open(joined[key])]:
            for place, each in enumerate(sides):
                yield replace(each, scope=key[0], disputes=place > 0, replaces=0, place=MERGE, cell="")


def _is_same_cell(one: Decision, other: Decision) -> bool:
    """A mark that was only typed in a copy's sheet is taken in twice: by a merge, and by that copy."""
    is_same = (one.value, one.who, one.place) == (other.value, other.who, other.place)
    return is_same and bool(one.cell and other.cell) and one.file != other.file


def _was_retyped(taken: Decision, later: Decision) -> bool:
    """Whether a merge took it from a copy's sheet, and that copy has since read something else in the same cell."""
    is_same_cell = (taken.who, taken.place) == (later.who, later.place) and taken.file.endswith(f"/{later.file}")
    return is_same_cell and taken.time < later.time


def _by_scope(entries: Iterable[Entry], roster: Roster) -> _Decided:
    """The mark of a student who works alone is their group's."""
    found: _Decided = defaultdict(list)
    for each in (entry for entry in entries if isinstance(entry, Decision)):
        is_alone = len(roster.groups.get(each.scope.group, ())) == 1 and each.scope.part != TOTAL
        found[each.scope._replace(student="") if is_alone else each.scope, each.field].append(each)
    return found


def _open(history: Sequence[Decision]) -> Sequence[Decision]:
    """The decision that stands, and those that dispute it."""
    return history[max((place for place, each in enumerate(history) if not each.disputes), default=0) :]


def _distinct(decisions: Iterable[Decision]) -> list[Decision]:
    def agree(one: float | str, other: float | str) -> bool:
        if isinstance(one, str) or isinstance(other, str):
            return one == other
        return math.isclose(one, other, abs_tol=1e-4)  # A review sheet shows a score to four decimals.

    found: list[Decision] = []
    for each in decisions:
        if not any(agree(each.value, other.value) for other in found):
            found.append(each)
    return found
