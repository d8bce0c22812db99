"""A Moodle assignment's grading worksheet: who each row is, and filling in their grades."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from reliexam.errors import InputError, quoted
from reliexam.exam.roster import Student
from reliexam.tables import Value, csv_bytes, read_tables
from reliexam.tables.headers import identity_columns, in_english, words

_GRADE = ("grade", "note", "bewertung", "calificacion", "nota", "valutazione", "voto")
_GET_IT = (
    "In the assignment, tick the feedback type 'Offline grading worksheet', and choose 'Download grading worksheet'."
)


@dataclass(frozen=True)
class Participant:
    number: str
    name: str
    id: str
    email: str
    group: str


class Worksheet:
    def __init__(self, path: Path) -> None:
        tables, self._path = read_tables(path), path
        self._header, self._rows = (list(tables[0].rows[0].texts), tables[0].rows[1:]) if tables else ([], ())
        titles = [in_english(each) for each in self._header]
        numbers = [re.fullmatch(r"\D+?(\d+)", row[0].text) for row in self._rows]
        if not numbers or not all(numbers) or not (grade := [at for at, each in enumerate(titles) if each in _GRADE]):
            raise InputError(f"{path} is not a Moodle grading worksheet, with an Identifier and a Grade. {_GET_IT}")
        self._grade, columns = grade[0], identity_columns(["", *self._header[1:]])
        self.is_for_groups = "group" in columns
        if not columns.keys() & {"name", "email", "id"}:
            raise InputError(f"{path} names nobody. Reveal the students' identities, and download it again.")
        self.participants = []
        for number, row in zip(filter(None, numbers), self._rows, strict=True):
            who = (row[columns[role][0]].text if role in columns else "" for role in ("name", "id", "email", "group"))
            self.participants.append(Participant(number[1], *who))
        most = self._rows[0][titles.index("maximumgrade")].text if "maximumgrade" in titles else ""
        if not re.fullmatch(r"\d+([.,]\d+)?", most) or not float(most.replace(",", ".")):
            raise InputError(
                f"{path} has no maximum grade. Set the assignment's grade type to Point, and download it again."
            )
        self.out_of = float(most.replace(",", "."))

    def matched(self, students: Sequence[Student]) -> dict[Participant, Student]:
        """Rows are matched by email or ID. A name is used only if there is neither, and nobody else has that name."""
        names = Counter(_plain(each.name) for each in self.participants)
        names.update(_plain(each.name) for each in students)
        found: dict[Participant, Student] = {}
        for row in self.participants:
            fitting = [each for each in students if _is_same(row, each, names[_plain(row.name)] == 2)]
            if len(fitting) > 1 or (fitting and fitting[0] in found.values()):
                raise InputError(
                    f"{self._path}: {quoted(row.name)} cannot be told from another student. Correct the roster."
                )
            found.update((row, each) for each in fitting)
        return found

    def filled(self, grades: Mapping[Participant, float]) -> bytes:
        """Every other cell is as it was."""
        rows: list[list[Value]] = [[row[at].text for at in range(len(self._header))] for row in self._rows]
        for cells, participant in zip(rows, self.participants, strict=True):
            cells[self._grade] = grades.get(participant, "")
        return csv_bytes([self._header, *rows])


def _is_same(row: Participant, student: Student, is_name_unique: bool) -> bool:
    pairs = [(a.casefold(), b.casefold()) for a, b in ((row.email, student.email), (row.id, student.id)) if a and b]
    return pairs[0][0] == pairs[0][1] if pairs else is_name_unique and _plain(row.name) == _plain(student.name)


def _plain(name: str) -> str:
    return " ".join(sorted(words(name)))
