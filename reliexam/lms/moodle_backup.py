"""A Moodle course backup with ready quizzes. An activity's backup would lose the restriction to a group."""

import hashlib
import itertools
import json
import mimetypes
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from reliexam.answer_keys.store import Keys
from reliexam.errors import InputError, listed, titled
from reliexam.exam.roster import Student
from reliexam.exam.texts import instructions
from reliexam.lms.flat import FlatExam
from reliexam.lms.moodle_questions import (
    Field,
    MoodleQuestion,
    essay_question,
    flattened,
    random_categories,
    variant_question,
)
from reliexam.lms.output import Output, render, zipped

_COURSE_CONTEXT = 2
_FIRST_ID = 900_000_000
"""Moodle passes over a question whose id and category match one of its own, so ours are far from any."""
_EMPTY = {
    "roles.xml": "roles_definition",
    "scales.xml": "scales_definition",
    "outcomes.xml": "outcomes_definition",
    "course/roles.xml": "roles",
}
_DURATION = re.compile(r"(?:(\d+(?:[.,]\d+)?) ?h(?:ours?|rs?)?)?[ ,]*(?:and )?(?:(\d+) ?min(?:ute)?s?)?")


@dataclass(frozen=True)
class Settings:
    opens: datetime | None = None
    closes: datetime | None = None
    attempts: int = 1
    is_random: bool = False


@dataclass(frozen=True)
class _Entry:
    """A question in the bank. Its gaps have the ids that follow its own."""

    id: int
    question: MoodleQuestion


@dataclass(frozen=True)
class _Category:
    id: int
    name: str
    entries: list[_Entry]


@dataclass(frozen=True)
class _Slot:
    page: int
    points: float
    entry: int = 0
    category: int = 0


@dataclass(frozen=True)
class _Quiz:
    id: int
    name: str
    slots: Sequence[_Slot]
    restriction: Mapping[str, object] | None = None


def write(keys: Keys, settings: Settings) -> Output:
    if settings.opens and settings.closes and settings.closes <= settings.opens:
        raise InputError("--closes is not after --opens. Correct one of them.")
    if not 1 <= settings.attempts <= 10:
        raise InputError(f"--attempts must be from 1 to 10, not {settings.attempts}.")
    flat, backup = flattened(keys), _Backup(keys)
    is_random = settings.is_random or keys.roster.is_numbered
    quizzes = [backup.random_quiz(flat)] if is_random else list(backup.group_quizzes(flat))
    limit = _seconds(keys.exam.file.duration)
    notes = [*flat.notes, *flat.chain_notes]
    if is_random:
        notes.append("There is one quiz, which draws a variant of each problem for each attempt.")
    if limit:
        notes.append(f"Each attempt is limited to {limit // 60} minutes, the exam's duration.")
    for word, moment in (("opens", settings.opens), ("closes", settings.closes)):
        if moment:
            notes.append(f"It {word} at {moment:%Y-%m-%d %H:%M %z}. Moodle shows that in each user's own time zone.")
    if len(quizzes) > len(backup.groups) and not is_random:
        notes.append("The quiz of a student who works alone is restricted by their email, or else their ID number.")
    steps = [
        "In the course, choose More, Course reuse, Restore, and upload the file.",
        "Choose 'Merge the backup course into this course', never the option that deletes, and go on to the end.",
    ]
    if backup.groups:
        steps.append(f"The course must have these groups, by these names: {listed(list(backup.groups))}.")
    if len(quizzes) > 1:
        steps.append(
            "The gradebook gets a category that takes each student's one grade from all the quizzes. "
            "If it had categories already, Moodle adds none: keep 'Exclude empty grades' ticked, as it is by default."
        )
    warnings = [*flat.warnings]
    if not settings.opens:
        warnings.append("with no --opens, students can start as soon as you restore it.")
    if not settings.closes:
        warnings.append("with no --closes, students never see their marks or the solutions.")
    elif settings.closes < datetime.now(UTC):
        warnings.append("--closes has passed, so nobody can start.")
    forms = {entry.question.form.code: entry.question.form for each in backup.categories for entry in each.entries}
    return Output(zipped(backup.files(quizzes, settings, limit)), steps, notes, warnings, forms)


def _as_name(text: str) -> str:
    """Moodle drops whatever looks like a tag."""
    return " ".join(text.split()).replace("<", "‹").replace(">", "›")


def _seconds(duration: str) -> int:
    """The duration in seconds, or 0 unless it is plainly hours or minutes."""
    hours, minutes = found.groups("0") if (found := _DURATION.fullmatch(duration.strip().lower())) else ("0", "0")
    return round(3600 * float(hours.replace(",", ".")) + 60 * int(minutes))


class _Backup:
    def __init__(self, keys: Keys) -> None:
        self._keys, self._ids = keys, itertools.count(_FIRST_ID)
        self._title = _as_name(keys.exam.file.title[:100])
        self._top, self._parent = next(self._ids), next(self._ids)
        self.categories: list[_Category] = []
        self.groups: dict[str, int] = {}

    def random_quiz(self, flat: FlatExam) -> _Quiz:
        slots, page, chains = [], 0, [chain.name for chain in flat.chains]
        for name, questions in random_categories(flat).items():
            page += name in chains  # A chain's hand-marked parts share its page.
            for question in questions:
                self._add(name, question)
            slots.append(_Slot(page, questions[0].points, category=self.categories[-1].id))
        return _Quiz(next(self._ids), self._title, slots)

    def group_quizzes(self, flat: FlatExam) -> Iterator[_Quiz]:
        for group in flat.groups:
            slots = []
            for page, chain in enumerate((each for each in flat.chains if each.problems(group)), 1):
                both = {
                    chain.name: variant_question(flat, chain, group),
                    f"{chain.name} by hand": essay_question(chain, [group]),
                }
                slots += [_Slot(page, each.points, self._add(name, each)) for name, each in both.items() if each]
            members = self._keys.roster.groups[group.name]
            whose = members[0].name if _works_alone(members) else titled("Group", group.name)
            yield _Quiz(next(self._ids), f"{self._title}: {_as_name(whose[:80])}", slots, self._restriction(members))

    def _restriction(self, members: Sequence[Student]) -> dict[str, object]:
        first = members[0]
        if _works_alone(members) and (first.email or first.id):
            field, value = ("email", first.email) if first.email else ("idnumber", first.id)
            condition: dict[str, object] = {"type": "profile", "sf": field, "op": "isequalto", "v": value}
        else:
            condition = {"type": "group", "id": self.groups.setdefault(first.group, next(self._ids))}
        return {"op": "&", "c": [condition], "showc": [False]}

    def _add(self, name: str, question: MoodleQuestion) -> int:
        if not (category := next((each for each in self.categories if each.name == name), None)):
            self.categories.append(category := _Category(next(self._ids), name, []))
        first, *_ = itertools.islice(self._ids, 1 + len(question.gaps))
        category.entries.append(_Entry(first, question))
        return first

    def files(self, quizzes: Sequence[_Quiz], settings: Settings, limit: int) -> dict[str, bytes]:
        intro = Field().of("moodle-solution.html.j2", solutions={"": instructions(self._keys.exam)})
        uses = [(_COURSE_CONTEXT, *each) for each in self._question_fields()]
        uses += [(quiz.id, "mod_quiz", "intro", 0, intro) for quiz in quizzes]
        pictures: list[tuple[Any, ...]] = [
            (next(self._ids), *where, name, hashlib.sha1(data, usedforsecurity=False).hexdigest(), data)
            for *where, field in uses
            for name, data in field.files.items()
        ]
        questions = (entry.question for each in self.categories for entry in each.entries)
        contents = repr([(each.source, each.feedback.html) for each in questions])
        shared: dict[str, Any] = {
            "title": self._title,
            "points": self._keys.exam.points,
            "context": _COURSE_CONTEXT,
            "quizzes": quizzes,
            "groups": self.groups,
            "top": self._top,
            "parent": self._parent,
            "categories": self.categories,
            "pictures": pictures,
            # Moodle takes a category or question whose stamp it knows for the same one.
            "stamp": hashlib.sha256(contents.encode()).hexdigest()[:16],
            "intro": intro,
            "opens": int(settings.opens.timestamp()) if settings.opens else 0,
            "closes": int(settings.closes.timestamp()) if settings.closes else 0,
            "attempts": settings.attempts,
            "limit": limit,
            "number": lambda: next(self._ids),
            "json": lambda value: json.dumps(value, separators=(",", ":")),
            "media_type": lambda name: mimetypes.types_map.get("." + name.rpartition(".")[2], "image/svg+xml"),
        }
        names = ["moodle_backup", "questions", "files", "groups"]
        if len(quizzes) > 1:
            names.append("gradebook")
        texts = {f"{name}.xml": render(f"backup/{name}.xml.j2", **shared) for name in names}
        texts |= {name: f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}></{root}>' for name, root in _EMPTY.items()}
        texts["sections/section_1/section.xml"] = render("backup/section.xml.j2", **shared)
        for quiz in quizzes:
            for name in ("module", "quiz", "grades", "inforef"):
                texts[f"activities/quiz_{quiz.id}/{name}.xml"] = render(f"backup/{name}.xml.j2", quiz=quiz, **shared)
            texts[f"activities/quiz_{quiz.id}/roles.xml"] = texts["course/roles.xml"]
        stored = {f"files/{content[:2]}/{content}": data for *_, content, data in pictures}
        return {name: text.encode() for name, text in texts.items()} | stored

    def _question_fields(self) -> Iterator[tuple[str, str, int, Field]]:
        for entry in (entry for each in self.categories for entry in each.entries):
            yield "question", "questiontext", entry.id, entry.question.text
            yield "question", "generalfeedback", entry.id, entry.question.feedback
            yield "qtype_essay", "graderinfo", entry.id, entry.question.for_graders


def _works_alone(members: Sequence[Student]) -> bool:
    """A student who works alone has no group in Moodle."""
    return len(members) == 1 and members[0].group in members[0].names
