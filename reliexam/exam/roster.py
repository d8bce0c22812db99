"""The class: who is in it, and in which group."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from reliexam.errors import InputError, did_you_mean

MAX_STUDENTS = 20_000


@dataclass(frozen=True)
class Student:
    name: str
    group: str
    id: str = ""
    email: str = ""
    columns: tuple[tuple[str, str], ...] = ()
    """The identity columns of an LMS's export, as (header, value), for writing back with the grades."""

    @property
    def names(self) -> list[str]:
        """What the student can be known by, the surest first."""
        return [name for name in (self.id, self.email, self.name) if name]


@dataclass(frozen=True)
class Roster:
    students: tuple[Student, ...]
    source: str = ""
    """The LMS that exported it: canvas, moodle, blackboard, brightspace or gradescope. Otherwise empty."""

    def find(self, name: str, group: str = "") -> Student | None:
        """The student of this ID, email or name in the group, or else the only one on the roster."""
        everyone = self.known_as.get(name, [])
        found = [each for each in everyone if each.group == group] or everyone
        return found[0] if len(found) == 1 else None

    def member_names(self, group: str) -> list[str]:
        """The members' names, without a name that only repeats the group's."""
        return [each.name for each in self.groups.get(group, ()) if each.name != group]

    def paper_of(self, name: str, papers: Sequence[str], place: str = "") -> str:
        """The one of these groups that has this name, or this student in it."""
        found = {name} if name in papers else {student.group for student in self.known_as.get(name, ())}
        if len(found) > 1:
            raise InputError(f"{place}more than one student is called '{name}'. Give the ID or the group.")
        if not found:
            offer = did_you_mean(name, [*papers, *self.known_as])
            raise InputError(f"{place}there is no student or group '{name}'. {offer[:300]}")
        return found.pop()

    @classmethod
    def numbered(cls, count: int) -> "Roster":
        """Groups "1" to `count`, for a class with no list."""
        if not 1 <= count <= MAX_STUDENTS:
            raise InputError(f"The number of variants must be from 1 to {MAX_STUDENTS:,}, not {count}.")
        return cls(tuple(Student(str(number), str(number)) for number in range(1, count + 1)))

    @cached_property
    def groups(self) -> dict[str, tuple[Student, ...]]:
        members: dict[str, list[Student]] = {}
        for student in self.students:
            members.setdefault(student.group, []).append(student)
        return {group: tuple(students) for group, students in members.items()}

    @cached_property
    def is_numbered(self) -> bool:
        return all(each.names == [each.group] and each.group.isdecimal() for each in self.students)

    @cached_property
    def known_as(self) -> dict[str, list[Student]]:
        found: dict[str, list[Student]] = {}
        for student in self.students:
            for name in dict.fromkeys(student.names):
                found.setdefault(name, []).append(student)
        return found


@dataclass(frozen=True)
class RosterOptions:
    grouping: str = ""
    """If students are in several groups, the groups whose names start with this text are used."""
    columns: dict[str, str] = field(default_factory=dict)
    """The header of the column for any of name, first, last, id, email and group."""
