"""Following students from roster to roster: to another group, or to a corrected ID or name."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from reliexam.exam.roster import Roster, Student
from reliexam.files import digest
from reliexam.record.entries import Decision, Members
from reliexam.scripts.holds import Hold, Holds


def move_holds(earlier: Sequence[Members], roster: Roster, first_work: Mapping[str, int]) -> Iterator[Hold]:
    """`first_work` has the first entry with an answer or a mark for each group."""
    versions = (*earlier, Members.of(roster))
    if len(set(versions)) == 1:
        return
    was_in: dict[Student, str] = {}
    worked_in: dict[Student, str] = {}
    for members in versions:
        for student, group in _groups(members, roster).items():
            before, when = was_in.get(student, group), members.id or math.inf
            if before != group and any(first_work.get(each, math.inf) < when for each in (before, group)):
                worked_in.setdefault(student, before)
            was_in[student] = group
    for student, old in worked_in.items():
        if old != student.group:
            key = digest("moved", student.names[0], old, student.group)
            yield Holds.STUDENT_MOVED([old, student.group], key, name=student.name, old=old, new=student.group)


def _groups(members: Members, roster: Roster) -> dict[Student, str]:
    """The group that each of today's students was in."""
    then = _People(members)
    places = ((each, then.find(each.names)) for each in roster.students)
    return {each: members.students[at][0] for each, at in places if at is not None}


def for_todays_students(entries: list[Decision], earlier: Sequence[Members], roster: Roster) -> list[Decision]:
    """The decisions, with each student named as they now are. One who cannot be found gets a name that fits nobody."""
    if not any(each.scope.student for each in entries):
        return entries
    rosters = [_People(each) for each in (*earlier, Members.of(roster))]

    def followed(entry: Decision) -> Decision:
        _, group, name = entry.scope
        start = max((at for at, each in enumerate(rosters[:-1]) if each.members.id < entry.id), default=0)
        alike = [names for was_in, *names in rosters[start].named(name) if was_in == group]
        if len(alike) != 1:
            return entry
        names = alike[0]
        for later in rosters[start + 1 :]:
            if (at := later.find(names)) is not None:
                group, *names = later.members.students[at]
        name = names[0] if rosters[-1].find(names) is not None else f"{names[-1]} ({names[0]})"
        return replace(entry, scope=entry.scope._replace(group=group, student=name))

    return [followed(each) if each.scope.student else each for each in entries]


class _People:
    def __init__(self, members: Members) -> None:
        self.members = members
        self._places: dict[str, list[int]] = defaultdict(list)
        for at, (_, *names) in enumerate(members.students):
            for name in set(names):
                self._places[name].append(at)

    def named(self, name: str) -> list[tuple[str, ...]]:
        return [self.members.students[at] for at in self._places.get(name, ())]

    def find(self, names: Sequence[str]) -> int | None:
        """The place of the one who has the most of this ID, email and name."""
        best = Counter(at for name in set(names) for at in self._places.get(name, ())).most_common(2)
        return best[0][0] if best and (len(best) == 1 or best[0][1] > best[1][1]) else None
