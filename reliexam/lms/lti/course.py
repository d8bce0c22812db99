"""The linked course as the record has it: who each learner is on the roster, and which grades its gradebook lacks."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from reliexam.errors import counted, listed
from reliexam.exam.roster import Roster, Student
from reliexam.lms.gradebooks import gradebook_of
from reliexam.record.entries import CourseLink, GradeSent, Learner, LearnerMatch
from reliexam.record.store import Record
from reliexam.results.outcome import Outcome
from reliexam.scripts.holds import Holds
from reliexam.scripts.sitting import released

TROUBLE = "lti trouble"
"""The note that says why the LMS could not be reached."""


@dataclass(frozen=True)
class Delivery:
    scores: dict[str, float]
    out_of: float
    due: list[str]
    """The users whose score the LMS lacks."""
    stale: list[str]
    """The users who have a grade there, and none here."""
    problems: list[str]


def linked(record: Record) -> CourseLink | None:
    return link if (link := record.latest(CourseLink)) and link.context else None


class Course:
    def __init__(self, record: Record, link: CourseLink, roster: Roster) -> None:
        self._record, self.link, self._roster, course = record, link, roster, link.course
        self.learners = {each.user: each for each in record.entries(Learner) if each.course == course}
        self.sent = {each.user: each for each in record.entries(GradeSent) if each.course == course}
        self._by_hand = {each.user: each for each in record.entries(LearnerMatch) if each.course == course}
        self.is_released, self._trouble = bool(released(record)), record.note(TROUBLE)

    def meet(self, learner: Learner) -> None:
        """What a launch or the list of members leaves out is kept from before."""
        if known := self.learners.get(learner.user):
            said = {name: getattr(learner, name) or getattr(known, name) for name in ("name", "number", "email")}
            learner = replace(learner, opened=tuple(dict.fromkeys([*known.opened, *learner.opened])), **said)
        if learner != known:
            self.learners[learner.user] = self._record.add(learner)

    def carry_over(self, record: Record, roster: Roster) -> None:
        """Give the next exam's record the matches that were made by hand, where its roster has those students."""
        for match in self._by_hand.values():
            if student := roster.find(match.student, match.group):
                record.add(replace(self.learners[match.user], opened=()))
                record.add(replace(match, group=student.group, had=()))

    def students(self) -> dict[str, Student]:
        """Each user's student. A match by hand comes first, then by ID, then by email, then the earlier learner."""
        ids, emails = defaultdict(set), defaultdict(set)
        for each in self._roster.students:
            ids[_plain_id(each.id)].add(each)
            emails[each.email.casefold()].add(each)
        ids[""] = emails[""] = set()
        by_hand = sorted(self._by_hand.values(), key=lambda each: -each.id)
        claims = [(0, each.user, self._roster.find(each.student, each.group)) for each in by_hand]
        for user, learner in self.learners.items():
            by_id, by_email = ids[_plain_id(learner.number)], emails[learner.email.casefold()]
            fitting = by_id & by_email if by_id and by_email else by_id | by_email
            if user not in self._by_hand and len(fitting) == 1:
                claims.append((1 if by_id else 2, user, next(iter(fitting))))
        users: dict[Student, str] = {}
        for _, user, student in sorted(claims, key=lambda claim: claim[0]):
            if student:
                users.setdefault(student, user)
        return {user: student for student, user in users.items()}

    def called(self, user: str) -> str:
        learner = self.learners[user]
        return learner.name or learner.email or learner.number or f"user {user}"

    def delivery(self, outcome: Outcome) -> Delivery:
        book, students = gradebook_of(outcome, None, lambda _: None), self.students()
        graded = {each.student: each.score for each in book.grades if each.score is not None}

        def is_closed(seat: str) -> bool:
            return outcome.seating.entries.schedule.is_closed(outcome.seating.seats[seat].group)

        def stands(user: str, score: float) -> bool:
            student = students.get(user)
            return student is not None and student in graded and (is_closed(student.group) or graded[student] == score)

        stale = [user for user, last in self.sent.items() if last.score is not None and not stands(user, last.score)]
        problems = []
        if strangers := [self.called(user) for user in self.learners if user not in students]:
            problems.append(
                f"These learners match nobody on the roster, and get no paper: {listed(strangers, 20, '; ')}."
            )
        if stale:
            names = listed(list(map(self.called, stale)), 20, "; ")
            problems.append(f"The grade that was sent for these no longer stands. Remove it in the LMS: {names}.")
        if not self.is_released:
            return Delivery({}, book.out_of, [], stale, problems)
        # The others' grades need not wait for an extension, since each grade is sent by itself.
        holds = [hold for hold in outcome.holds if hold.kind is not Holds.EXTENSION_RUNS]
        if holds or outcome.pending:
            pending = f"marks pending for {listed(outcome.pending)}"
            cause = counted(len(holds), "hold") if holds else pending
            problems.append(f"No grade is sent while any is in doubt: {cause}.")
            return Delivery({}, book.out_of, [], stale, problems)
        if extended := [each.name for each in graded if not is_closed(each.group)]:
            problems.append(f"These grades wait until their papers close: {listed(extended, 20, '; ')}.")
        if absent := sorted(each.name for each in graded.keys() - students.values()):
            problems.append(f"These have a grade, but no learner is matched to them: {listed(absent, 20, '; ')}.")
        scores = {user: graded[each] for user, each in students.items() if each in graded and is_closed(each.group)}
        due = [user for user, score in scores.items() if not self._has(user, score, book.out_of)]
        return Delivery(scores, book.out_of, due, stale, [*problems, *self._failures(due)])

    def _has(self, user: str, score: float, out_of: float) -> bool:
        last = self.sent.get(user)
        if not last or last.failure:
            return False
        return (last.score, last.out_of) == (score, out_of) and {*self.link.columns} <= {*last.columns}

    def _failures(self, due: list[str]) -> list[str]:
        names = defaultdict(list)
        for user in due:
            last = self.sent.get(user)
            names[self._trouble or (last.failure if last else "")].append(self.called(user))
        states = {cause: f"Sending failed ({cause}), and is tried again" for cause in names} | {"": "Not sent yet"}
        return [f"{states[cause]}: {listed(each, 20, '; ')}." for cause, each in names.items()]


def _plain_id(number: str) -> str:
    """A spreadsheet drops leading zeros."""
    return number.lstrip("0") if number.isdigit() else number.casefold()


_IN_COURSE = re.compile(r"(?:http://purl\.imsglobal\.org/vocab/lis/v2/membership[#/])?(\w+)(?:#\w+)?")


def is_learner(roles: Iterable[str]) -> bool:
    return "Learner" in _names(roles)


def is_staff(roles: Iterable[str]) -> bool:
    """An instructor or assistant who is not also a learner there."""
    names = _names(roles)
    return "Learner" not in names and bool(names & {"Instructor", "TeachingAssistant"})


def _names(roles: Iterable[str]) -> set[str]:
    return {found[1] for role in roles if (found := _IN_COURSE.fullmatch(str(role).strip()))}
