"""The instructor's page about the LMS: its registration, the course, the learners and their grades."""

from flask import Blueprint, abort, flash, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.errors import listed
from reliexam.lms.lti.course import Course, linked
from reliexam.record.entries import CourseLink, GradeSent, LearnerMatch
from reliexam.web.instructor import has_secret, require_instructor
from reliexam.web.lti.tool import tool
from reliexam.web.site import render, site

pages = Blueprint("lti_managing", __name__)
pages.before_request(require_instructor)


@pages.get("/lms")
def overview() -> ResponseReturnValue:
    record, roster = site().inbox.record, site().builds.current().keys.roster
    link = linked(record)
    course, delivery = tool().sender.standing(link) if link else (None, None)
    return render(
        "lti/overview",
        tool=tool(),
        has_secret=has_secret(),
        course=course,
        delivery=delivery,
        matched=Course(record, link, roster).students() if link else {},
        students=roster.students,
    )


@pages.post("/lms")
def change() -> ResponseReturnValue:
    record, action, user = site().inbox.record, request.form.get("do"), request.form.get("user", "")
    link = linked(record)
    if action in ("unlink", "forget") and not has_secret():
        abort(403, "That needs the instructor's secret. Sign out, and sign in with it.")
    if action == "unlink":
        record.add(CourseLink())
    elif action == "forget":
        tool().forget(request.form.get("issuer", ""), request.form.get("client", ""))
    elif action == "match" and link:
        _match(link, user)
    elif action == "removed" and link and user in tool().sender.standing(link)[1].stale:
        record.add(GradeSent(link.course, user, None))
    tool().sender.hurry()
    return redirect("lms", 303)


def _match(link: CourseLink, user: str) -> None:
    course, chosen = tool().sender.standing(link)[0], request.form.get("student", "")
    roster = site().builds.current().keys.roster
    student = next((each for each in roster.students if f"{each.group}/{each.names[0]}" == chosen), None)
    if user not in course.learners or (chosen and not student):
        abort(409, "The roster or the course has changed. Open the page again.")
    name, group = (student.names[0], student.group) if student else ("", "")
    with site().inbox.record.transaction():  # They may have opened a paper since the page was shown.
        learner = Course(site().inbox.record, link, roster).learners[user]
        had = tuple(each for each in learner.opened if each != group)
        site().inbox.record.add(LearnerMatch(link.course, user, name, group, session.get("marker", ""), had))
    if had:
        flash(f"They had opened the paper of {listed(had)}, and are signed out of it. It is held at the desk.")
    flash(f"{course.called(user)} is now matched to {student.name if student else 'nobody'}.")
