"""The class's marks, kept ready between requests and in step with the record."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from reliexam.grader.similarity.index import ClassKeys
from reliexam.intake.review_sheet.reading import BadSheet
from reliexam.intake.taking_in import Request, take_in
from reliexam.record.entries import (
    Action,
    CourseLink,
    Decision,
    GradeSent,
    Learner,
    Release,
    Reported,
    RubricItem,
    Scope,
    SheetRead,
    SheetWritten,
)
from reliexam.record.store import Record
from reliexam.record.submissions import Submission
from reliexam.results.grades import Grade, group_grade
from reliexam.results.marks import MarkedScript, mark_script
from reliexam.results.outcome import Outcome, outcome_from
from reliexam.results.review import reasons
from reliexam.scripts.holds import Hold
from reliexam.scripts.script import Counted
from reliexam.scripts.sitting import Schedule
from reliexam.web.builds import Build, Builds

_PRESENT_SECONDS = 300
_FILES_SECONDS = 60
_LEAVE_ANSWERS_ALONE = {
    each.tag
    for each in (
        Action,
        Decision,
        Release,
        Reported,
        RubricItem,
        SheetRead,
        SheetWritten,
        CourseLink,
        Learner,
        GradeSent,
    )
}


def _marked_from(submission: Submission) -> object:
    return submission.answers, submission.flagged, submission.handwritten


class DeskState:
    """Use it only within `current`: problems compute lazily, so one thread at a time may have them."""

    counted: Counted

    def __init__(self, builds: Builds, record: Record) -> None:
        self._builds, self.record, self._lock = builds, record, threading.RLock()
        self._build: Build | None = None
        self._stamp: object = None
        self._last_entry = -1
        self._scripts: dict[str, MarkedScript] = {}
        self._grades: dict[str, Grade] = {}
        self._outcome: Outcome | None = None
        self._file_holds: list[Hold] = []
        self._files_read = -math.inf
        self._present: dict[str, tuple[Scope, str, float]] = {}

    @contextmanager
    def current(self) -> Iterator["DeskState"]:
        with self._lock:
            if (build := self._builds.current()) is not self._build:
                self._build, self._class_keys, self._scripts = build, ClassKeys(build.keys.variants), {}
                self._last_entry, self._files_read = -1, -math.inf
            if self._last_entry < 0 or self._stamp != self._read_stamp(self.counted.schedule):
                self._count()
            self.catch_up()
            yield self

    @contextmanager
    def deciding(self) -> Iterator["DeskState"]:
        """Nobody else can write to the record between what is checked and what is added."""
        with self.current(), self.record.transaction():
            self.catch_up()
            yield self

    def take_in_files(self) -> None:
        """Whatever has been saved in the review sheets, as `grade` does."""
        assert self._build
        keys = self._build.keys
        try:
            self._file_holds = list(take_in(self.record, keys, Request()).holds)
        except BadSheet as error:
            self._file_holds = [error.hold(), *take_in(self.record, keys, Request(reads_sheets=False)).holds]
        self._outcome, self._files_read = None, time.monotonic()
        self.catch_up()

    def script(self, group: str) -> MarkedScript:
        now, known = self.counted.submissions.get(group), self._scripts.get(group)
        if known and known.submission is not now:
            was = known.submission
            is_same = now and was and _marked_from(now) == _marked_from(was)
            known = replace(known, submission=now) if is_same else None
        self._scripts[group] = known or mark_script(self.counted.keys, self._class_keys, group, now)
        return self._scripts[group]

    def grade(self, group: str) -> Grade:
        if group not in self._grades:
            self._grades[group] = group_grade(self.counted.keys.roster, self.script(group), self.counted.decisions)
        return self._grades[group]

    def reasons(self, group: str, label: str) -> list[str]:
        return reasons(self.counted, self.script(group), self.grade(group), label)

    def outcome(self) -> Outcome:
        if time.monotonic() - self._files_read > _FILES_SECONDS:
            self.take_in_files()
        if not self._outcome:
            scripts = {group: self.script(group) for group in self.counted.keys.roster.groups}
            self._outcome = outcome_from(self.counted, scripts, self._class_keys, self._file_holds)
        return self._outcome

    def look_at(self, visitor: str, who: str, scope: Scope | None) -> None:
        self._present[visitor] = (scope or Scope(""), who, time.monotonic())

    def others(self, visitor: str) -> dict[Scope, str]:
        """What the other markers have open."""
        since = time.monotonic() - _PRESENT_SECONDS
        return {scope: who for each, (scope, who, when) in self._present.items() if each != visitor and when > since}

    def _is_far_reaching(self, decision: Decision) -> bool:
        """A transcription for a group that has handed in changes only that group's answers."""
        return decision.field == "hold" or (
            decision.field == "answer" and not self.counted.untranscribed.get(decision.scope.group)
        )

    def _read_stamp(self, schedule: Schedule) -> object:
        """What can change the answers without an entry: a draft, or the passing of a deadline."""
        closed = [schedule.is_closed(), *map(schedule.is_closed, schedule.extensions)]
        return self.record.run("SELECT max(time) FROM drafts"), closed

    def _count(self) -> None:
        assert self._build
        self._last_entry, self._grades, self._outcome = -1, {}, None
        with self.record.transaction():
            self._stamp = self._read_stamp(Schedule.of(self.record))
            self.counted, self._last_entry = Counted(self.record, self._build.keys), self.record.last_id

    def catch_up(self) -> None:
        """Marks and comments are laid on top; anything else means counting the answers again."""
        if self.record.last_id == self._last_entry:
            return None
        with self.record.transaction():
            decisions = self.record.since(Decision, self._last_entry)
            kinds = self.record.kinds_since(self._last_entry)
            if kinds - _LEAVE_ANSWERS_ALONE or any(map(self._is_far_reaching, decisions)):
                return self._count()
            items, self._last_entry = self.record.since(RubricItem, self._last_entry), self.record.last_id
        self._outcome = None
        for item in items:
            self.counted.decisions.rubrics.add(item)
        for each in decisions:
            self.counted.decisions.add(each)
            self._grades.pop(each.scope.group, None)
        for group in {each.scope.group for each in decisions if each.field == "answer"}:
            self.counted.transcribe(group)
        if any(each.item for each in items) or any(each.scope.student or not each.scope.group for each in decisions):
            self._grades = {}
        return None
