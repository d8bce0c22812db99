"""The instructor's routes, and the secret that guards them."""

import hashlib
import hmac
import secrets
from pathlib import Path

from flask import Blueprint, abort, flash, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError, quoted
from reliexam.exam.access import access_code
from reliexam.files import read_text
from reliexam.record.entries import Extension
from reliexam.results.marks import mark_class
from reliexam.results.outcome import grade_class
from reliexam.results.report import report_html
from reliexam.scripts.collecting import scripts_in
from reliexam.scripts.sitting import WHOLE_CLASS, Schedule
from reliexam.web.builds import plain_code
from reliexam.web.site import lti_tool, refuse_unknown, render, site

SECRET_FILE = "instructor-secret.txt"
_SHORTEST_SECRET = 16
LONGEST_NAME = 60

pages = Blueprint("instructor", __name__)


def instructor_secret(folder: Path) -> str:
    """Random, so that it does not follow from the seed or any access code. Deleting the file makes a new one."""
    path = folder / SECRET_FILE
    if not path.exists():
        path.touch(mode=0o600)
        path.write_text("-".join(secrets.token_hex(4) for _ in range(4)) + "\n", encoding="utf-8")
    secret = read_text(path).strip()
    if len(plain_code(secret)) < _SHORTEST_SECRET:
        raise InputError(f"{path} holds under {_SHORTEST_SECRET} letters and digits. Delete it to get a new secret.")
    return secret


@pages.get("/instructor")
def overview() -> ResponseReturnValue:
    if not is_signed_in():
        return render("instructor-sign-in", error="")
    if not site().has_students:
        return redirect("desk/", 303)
    build, inbox = site().builds.current(), site().inbox
    schedule = Schedule.of(inbox.record)
    work = inbox.class_work(build.keys)
    handed_in = {group: theirs.handed_in[-1] for group, theirs in work.items() if theirs.entries}
    return render(
        "instructor",
        build=build,
        work=work,
        handed_in=handed_in,
        extensions=schedule.extensions,
        schedule=schedule,
        tool=lti_tool(),
        has_secret=has_secret(),
        codes={group: access_code(build.keys.exam.file.seed, group) for group in build.keys.roster.groups},
    )


@pages.post("/instructor")
def sign_in() -> ResponseReturnValue:
    return admit(request.form.get("code", "")) or redirect("instructor" if site().has_students else "desk/", 303)


def admit(secret: str, root: str = "") -> tuple[str, int] | None:
    """The sign-in form again, unless the secret is right."""
    if refusal := refuse_unknown(plain_code(secret), {site().secret}, "instructor-sign-in", root=root):
        return refusal
    session.update(instructor=_proof(), from_lms=False)
    return None


def sign_in_from_lms(name: str) -> None:
    if not is_signed_in() or session.get("marker") != name[:LONGEST_NAME]:
        session.clear()
        session.update(instructor=_proof(), from_lms=True, marker=name[:LONGEST_NAME])


def has_secret() -> bool:
    """Whether they signed in with the secret. An assistant who came from the LMS did not."""
    return is_signed_in() and not session.get("from_lms")


@pages.get("/report")
def report() -> ResponseReturnValue:
    """It poses problems of its own, so students need not wait while the class is marked."""
    require_instructor()
    marks = mark_class(scripts_in(site().inbox.record, site().builds.current().keys))
    return report_html(grade_class(marks), marks.possible_copying())


@pages.post("/extension")
def extension() -> ResponseReturnValue:
    require_instructor()
    group = WHOLE_CLASS if "whole" in request.form else request.form.get("group", "")
    try:
        moment = site().read_extension(group, request.form.get("until", ""), "Not changed", site().in_force().deadline)
        site().inbox.record.add(Extension(group, moment))
        whose = "The whole class" if group == WHOLE_CLASS else f"Group {quoted(group)}"
        flash(f"{whose} has {'its' if moment else 'no'} extension now.")
    except InputError as error:
        flash(str(error)[:300])  # It travels in the cookie.
    return redirect("instructor", 303)


def _proof() -> str:
    """The cookie can be read, so it does not hold the secret itself; but a new secret ends every session."""
    return hashlib.sha256(site().secret.encode()).hexdigest()


def is_signed_in() -> bool:
    return hmac.compare_digest(session.get("instructor", ""), _proof())


def require_instructor() -> None:
    if not is_signed_in():
        abort(403, "This is for the instructor, who signs in at /instructor.")
