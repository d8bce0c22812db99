"""The steps of grading, kept ready between requests and in step with the record."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from reliexam.grader.similarity.index import AnswerIndex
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
from reliexam.results.grades import Grade, marked_wrong, seat_grade
from reliexam.results.marks import MarkedClass, MarkedScript, mark_script
from reliexam.results.outcome import Outcome, grade_class
from reliexam.results.review import Reason, Reasons, reasons_of_decision, reasons_of_rules
from reliexam.scripts.collecting import Scripts, scripts_in
from reliexam.scripts.decisions import Decisions, open_appeal
from reliexam.scripts.holds import Hold
from reliexam.scripts.script import Script
from reliexam.scripts.seating import Seating
from reliexam.scripts.sitting import Schedule
from reliexam.web.builds import Build, Builds

_PRESENT_SECONDS = 300
_FILES_SECONDS = 60
_LEAVE_SCRIPTS_ALONE = {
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


def _marked_from(script: Script) -> object:
    return script.seat.paper, script.answers, script.handwriting


class DeskState:
    """Use it only within `current`: problems compute lazily, so one thread at a time may have them."""

    scripts: Scripts

    def __init__(self, builds: Builds, record: Record) -> None:
        self._builds, self.record, self._lock = builds, record, threading.RLock()
        self._build: Build | None = None
        self._stamp: object = None
        self._last_entry = -1
        self._marked: dict[str, MarkedScript] = {}
        self._grades: dict[str, Grade] = {}
        self._outcome: Outcome | None = None
        self._file_holds: list[Hold] = []
        self._files_read = -math.inf
        self._present: dict[str, tuple[Scope, str, float]] = {}

    @property
    def seating(self) -> Seating:
        return self.scripts.seating

    @property
    def decisions(self) -> Decisions:
        return self.seating.decisions

    @contextmanager
    def current(self) -> Iterator["DeskState"]:
        with self._lock:
            if (build := self._builds.current()) is not self._build:
                self._build, self.keys = build, build.keys
                self._index, self._marked = AnswerIndex(build.keys.papers), {}
                self._last_entry, self._files_read = -1, -math.inf
            if self._last_entry < 0 or self._stamp != self._read_stamp(self.seating.entries.schedule):
                self._collect()
            self.catch_up()
            yield self

    @contextmanager
    def deciding(self) -> Iterator["DeskState"]:
        """Nobody else can write to the record between what is checked and what is added."""
        with self.current(), self.record.transaction():
            self.catch_up()
            yield self

    def take_in_files(self) -> None:
        """Take in whatever has been saved in the review sheets, as `grade` does."""
        try:
            self._file_holds = list(take_in(self.record, self.keys, Request()).holds)
        except BadSheet as error:
            self._file_holds = [error.hold, *take_in(self.record, self.keys, Request(reads_sheets=False)).holds]
        self._outcome, self._files_read = None, time.monotonic()
        self.catch_up()

    def marked(self, seat: str) -> MarkedScript:
        script, known = self.scripts.by_seat[seat], self._marked.get(seat)
        if not known or (known.script is not script and _marked_from(known.script) != _marked_from(script)):
            self._marked[seat] = mark_script(self._index, script)
        elif known.script is not script:
            self._marked[seat] = replace(known, script=script)
        return self._marked[seat]

    def grade(self, seat: str) -> Grade:
        if seat not in self._grades:
            self._grades[seat] = seat_grade(self.scripts, self.marked(seat))
        return self._grades[seat]

    def reasons(self, seat: str, part: str) -> list[Reason]:
        """Why this part of this script waits for a person, if there is anything to look at."""
        marked, grade, found = self.marked(seat), self.grade(seat), []
        if part not in marked.marks:
            return []
        # A group with nothing in is left alone, unless nothing at all is typed or scanned.
        if not grade.parts[marked.marks[part].part.label].by_hand and (grade.submitted or not self.scripts.any_in):
            found += reasons_of_rules(marked, part, marked_wrong(grade.parts) if marked.worked_from else ())
        if part in self.decisions.parts:
            for scope in self.scripts.scopes(seat, part):
                found += reasons_of_decision(self.scripts, scope, marked if scope.group == seat else None)
        if open_appeal(self.scripts.appeals_on(seat, part), self.decisions):
            found.append(Reasons.APPEAL)
        return [reason for reason in dict.fromkeys(found) if reason.tag]

    def outcome(self) -> Outcome:
        if time.monotonic() - self._files_read > _FILES_SECONDS:
            self.take_in_files()
        if not self._outcome:
            marks = MarkedClass(self.scripts, {seat: self.marked(seat) for seat in self.scripts.by_seat}, self._index)
            self._outcome = grade_class(marks, self._file_holds)
        return self._outcome

    def look_at(self, visitor: str, who: str, scope: Scope | None) -> None:
        self._present[visitor] = (scope or Scope(""), who, time.monotonic())

    def others(self, visitor: str) -> dict[Scope, str]:
        since = time.monotonic() - _PRESENT_SECONDS
        return {scope: who for each, (scope, who, when) in self._present.items() if each != visitor and when > since}

    def catch_up(self) -> None:
        """Marks, comments and transcriptions are laid on top; anything else means collecting the scripts again."""
        if self.record.last_id == self._last_entry:
            return
        with self.record.transaction():
            decisions = self.record.since(Decision, self._last_entry)
            kinds = self.record.kinds_since(self._last_entry)
            if kinds - _LEAVE_SCRIPTS_ALONE or any(map(self._is_far_reaching, decisions)):
                self._collect()
                return
            items, self._last_entry = self.record.since(RubricItem, self._last_entry), self.record.last_id
        self._outcome = None
        for item in items:
            self.decisions.rubrics.add(item)
        for each in decisions:
            self.decisions.add(each)
            self._grades.pop(each.scope.group, None)
            if each.field == "answer":
                self.scripts = self.scripts.transcribed_again(each.scope.group)
        is_wider = (each.scope.student or each.scope.group not in self.scripts.by_seat for each in decisions)
        if any(each.item for each in items) or any(is_wider):
            self._grades = {}

    def _is_far_reaching(self, decision: Decision) -> bool:
        """A transcription changes only its own script, if that had come in and is the only one of its group."""
        if decision.field != "answer":
            return decision.field == "hold"
        script = self.scripts.by_seat.get(decision.scope.group)
        return not script or not script.as_handed_in.has_come_in or script.seat.group != script.seat.name

    def _read_stamp(self, schedule: Schedule) -> object:
        """What can change the answers without an entry: a draft, or the passing of a deadline."""
        closed = [schedule.is_closed(), *map(schedule.is_closed, schedule.extensions)]
        return self.record.run("SELECT max(time) FROM drafts"), closed

    def _collect(self) -> None:
        self._last_entry, self._grades, self._outcome = -1, {}, None
        with self.record.transaction():
            self._stamp = self._read_stamp(Schedule.of(self.record))
            self.scripts, self._last_entry = scripts_in(self.record, self.keys), self.record.last_id
