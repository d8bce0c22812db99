"""Keeping the LMS's gradebook in step with the released marks, in the background."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from reliexam.errors import InputError
from reliexam.lms.lti.course import TROUBLE, Course, Delivery, linked
from reliexam.lms.lti.registry import Registry
from reliexam.lms.lti.services import Rejected, Services, Unreachable
from reliexam.record.entries import CourseLink, GradeSent, Learner
from reliexam.scripts.sitting import released
from reliexam.web.site import Site

_PAUSE = 2
"""Moodle refuses two scores for one student within a second."""
_LONGEST_WAIT = 300
_MEMBERS_RETRY = 20
_QUIET_WAIT = 10
"""A saved review sheet, a new build or the end of an extension can change a grade with no entry in the record."""


class Sender:
    def __init__(self, site: Site, registry: Callable[[], Registry], exam: str) -> None:
        self._site, self._record, self._registry, self._exam = site, site.inbox.record, registry, exam
        self._is_asked, self._members_read = threading.Event(), -math.inf
        self.members_trouble = ""

    def hurry(self) -> None:
        """Read the members again, and send what is due."""
        self._members_read = -math.inf
        self._is_asked.set()

    @contextmanager
    def running(self) -> Iterator[None]:
        stop = threading.Event()
        thread = threading.Thread(target=self._run, args=[stop], daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join(_PAUSE)

    def _run(self, stop: threading.Event) -> None:
        seen, failures, next_round = -1, 0, 0.0
        while not stop.wait(_PAUSE):
            if self._is_asked.is_set() or self._record.last_id != seen or time.monotonic() > next_round:
                self._is_asked.clear()
                try:
                    seen = self._record.last_id
                    failures = 0 if self.send() else failures + 1
                except Exception:  # Whatever it was, the grades must be tried again.
                    logging.getLogger(__name__).exception("Grades could not be sent to the LMS.")
                    failures += 1
                wait = min(_PAUSE * 2 ** min(failures, 10), _LONGEST_WAIT) if failures else _QUIET_WAIT
                next_round = time.monotonic() + wait

    def send(self) -> bool:
        """Send what is due. It gives False if anything must be tried again."""
        if not (link := linked(self._record)):
            return True
        try:
            services = Services(self._registry(), link)
            if time.monotonic() - self._members_read > _LONGEST_WAIT:
                self._read_members(services, link)
            is_done = not released(self._record) or self._send_due(services, link)
        except (Unreachable, InputError) as error:
            self._record.set_note(TROUBLE, str(error))
            return False
        self._record.set_note(TROUBLE, None)
        return is_done

    def _read_members(self, services: Services, link: CourseLink) -> None:
        """If the members cannot be read, those who have opened the link can still have their grades."""
        try:
            learners = services.learners()
        except Unreachable as error:
            self._members_read, self.members_trouble = time.monotonic() - _LONGEST_WAIT + _MEMBERS_RETRY, str(error)
            return
        with self._record.transaction():
            course = Course(self._record, link, self._site.builds.current().keys.roster)
            for each in learners:
                course.meet(each)
        self._members_read, self.members_trouble = time.monotonic(), ""

    def standing(self, link: CourseLink) -> tuple[Course, Delivery]:
        with self._site.desk.current() as desk:
            outcome = desk.outcome()
            course = Course(self._record, link, outcome.seating.roster)
            return course, course.delivery(outcome)

    def _send_due(self, services: Services, link: CourseLink) -> bool:
        course, delivery = self.standing(link)
        seen, is_done = self._record.last_id, True
        columns = services.columns(self._exam) if delivery.due else []
        for user in delivery.due:
            if self._record.kinds_since(seen) - {GradeSent.tag, Learner.tag}:
                return False  # A mark may have changed, or the marks been hidden again.
            score, failure, everywhere = delivery.scores[user], "no answer", tuple(sorted({*columns, *link.columns}))
            try:
                for column in columns:
                    services.send(column, user, score, delivery.out_of)
                failure = ""
            except Unreachable as error:
                failure, is_done = str(error), False
                if not isinstance(error, Rejected):
                    raise
            finally:  # Even a score that got no answer may have been stored.
                sent = GradeSent(link.course, user, score, delivery.out_of, everywhere, failure)
                if sent != course.sent.get(user):
                    self._record.add(sent)
        return is_done
