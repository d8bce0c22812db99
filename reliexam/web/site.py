"""What every page shares: the server's state, the session, the limit on guessing codes, and the templates."""

import functools
import hmac
import secrets
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, TypeVar

from flask import abort, current_app, get_flashed_messages, request, session

from reliexam.answer_keys.solver_check import Trust
from reliexam.errors import InputError, did_you_mean, quoted
from reliexam.intake.times import read_time
from reliexam.record.opening import COOKIE_KEY
from reliexam.scripts.sitting import WHOLE_CLASS, graded_sitting
from reliexam.scripts.web_work import Inbox
from reliexam.templates import environment
from reliexam.web.builds import Builds
from reliexam.web.desk.state import DeskState
from reliexam.web.rules import SittingRules, show_time

MAX_FAILURES = 10
PERIOD = 60
"""The period is in seconds."""
_NAME_LENGTH = 4


class TooManyGuesses(Exception):
    pass


class Throttle:
    """A code's first characters serve as a user name: failures under that name shut only the codes that start so.

    An address that has failed too often gets the same refusal for every wrong code as for a shut one, so the
    refusal does not tell which names exist.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._since, self._lock = clock, clock(), threading.Lock()
        self._failures: Counter[tuple[str, str]] = Counter()

    def admits(self, address: str, code: str, known: Collection[str]) -> bool:
        name = code[:_NAME_LENGTH]
        with self._lock:
            if self._clock() - self._since >= PERIOD:
                self._since, self._failures = self._clock(), Counter()
            if code in known and self._failures[address, name] < MAX_FAILURES:
                return True
            self._failures.update({(address, ""), (address, name)})
            if self._failures[address, ""] > MAX_FAILURES:
                raise TooManyGuesses
            return False


View = TypeVar("View", bound=Callable[..., Any])
LTI = "reliexam-lti"
_FROM_ELSEWHERE: set[object] = set()
_SELF, _NONE = "'self'", "'none'"


@dataclass(frozen=True)
class Site:
    builds: Builds
    inbox: Inbox
    rules: SittingRules
    secret: str
    """The instructor's secret, without its dashes."""
    throttle: Throttle
    has_students: bool = True
    trust: Trust | None = None

    @functools.cached_property
    def desk(self) -> DeskState:
        return DeskState(self.builds, self.inbox.record)

    def in_force(self) -> SittingRules:
        """The rules with the record's deadline, which the desk may have set since the start."""
        sitting = graded_sitting(self.inbox.record) if self.rules.mode != "practice" else None
        return replace(self.rules, deadline=sitting.deadline) if sitting else self.rules

    def blind(self, name: str) -> str:
        """A lasting stand-in for the name, from which nobody can tell it."""
        return hmac.new(self._cookie_key, name.encode(), "sha256").hexdigest()[:12]

    @functools.cached_property
    def _cookie_key(self) -> bytes:
        return f"blind {self.inbox.record.note(COOKIE_KEY)}".encode()

    def read_extension(self, group: str, until: str, place: str, deadline: datetime | None) -> datetime | None:
        """When the group's extension ends, in the deadline's zone unless it has its own; None to remove it."""
        groups = self.builds.current().keys.roster.groups
        if group not in groups and group != WHOLE_CLASS:
            raise InputError(f"{place}: there is no group {quoted(group)}. {did_you_mean(group, groups)}")
        moment = read_time(until, place, deadline.tzinfo if deadline else None) if until.strip() else None
        if moment and deadline and moment <= deadline:
            raise InputError(f"{place}: {show_time(moment)} is not after the deadline. Give a later time.")
        return moment


def site() -> Site:
    state: Site = current_app.extensions["reliexam"]
    return state


def lti_tool() -> Any:
    return current_app.extensions.get(LTI)


def from_elsewhere(view: View) -> View:
    """Marks a route to which another site posts, and which checks its request itself."""
    _FROM_ELSEWHERE.add(view)
    return view


def policy(frames: Sequence[str] = (), forms: Sequence[str] = ()) -> str:
    """These other origins may frame a page, and take its forms."""
    return (
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; font-src data:; "
        f"img-src 'self' data:; form-action {' '.join((_SELF, *forms))}; base-uri 'none'; "
        f"frame-ancestors {' '.join(frames) or _NONE}"
    )


def require_token() -> None:
    """Every form carries the session's token, which another site cannot read."""
    if request.method != "POST" or current_app.view_functions.get(request.endpoint or "") in _FROM_ELSEWHERE:
        return
    if "csrf" not in session or not hmac.compare_digest(
        session["csrf"].encode(), request.form.get("csrf", "").encode()
    ):
        abort(403, "This page has expired, or cookies are turned off. Open it again.")


def refuse_unknown(code: str, known: Collection[str], template: str, **values: Any) -> tuple[str, int] | None:
    """The sign-in form again, unless the code is one of those known."""
    try:
        if site().throttle.admits(request.remote_addr or "", code, known):
            return None
    except TooManyGuesses:
        return render(template, error="Too many wrong tries. Check each character, and wait a minute.", **values), 429
    return render(template, error="That is not right. Check each character.", **values), 403


def wants_json() -> bool:
    return request.accept_mimetypes.best == "application/json"


def page_context(*, with_notes: bool = True) -> dict[str, Any]:
    rules = site().in_force()

    def when(moment: datetime) -> str:
        """Every time is shown in the deadline's zone, or else in this computer's."""
        return show_time(moment.astimezone(rules.deadline.tzinfo if rules.deadline else None))

    token = session.setdefault("csrf", secrets.token_urlsafe(24))
    return {"csrf": token, "rules": rules, "when": when, "notes": get_flashed_messages() if with_notes else []}


def render(name: str, /, **values: Any) -> str:
    title = site().builds.current().keys.exam.file.title
    return environment().get_template(f"web/{name}.html.j2").render(page_context() | {"title": title} | values)
