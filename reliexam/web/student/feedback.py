"""A group's released marks, and its appeals."""

from flask import Blueprint, flash, redirect, request
from flask.typing import ResponseReturnValue

from reliexam.exam.texts import Texts
from reliexam.record.entries import Appeal, Scope
from reliexam.render.html import to_html
from reliexam.results.feedback import differs, feedback_page, scan_pictures
from reliexam.scripts.decisions import MAX_APPEALS, appeals_by_part, open_appeal
from reliexam.scripts.sitting import released
from reliexam.web.site import render, site
from reliexam.web.student.routes import own_desk, signed_in_desk, tidy
from reliexam.web.student.signed_in import MAX_ANSWER_LENGTH, Refused, SignedInGroup

pages = Blueprint("feedback", __name__)


@pages.get("/feedback")
def feedback() -> ResponseReturnValue:
    if not (desk := own_desk()):
        return redirect("./", 303)
    group, record = desk.group, desk.inbox.record
    with site().marking.current() as marking:
        _require_ready(desk)
        outcome, release = marking.outcome(), released(record)
        keys, grade = outcome.counted.keys, outcome.groups[group]
        page = feedback_page(
            keys.exam,
            group,
            [each.name for each in keys.roster.groups[group]],
            [Texts(keys.exam, posed) for posed in outcome.scripts[group].problems],
            grade,
            members_differ=any(differs(each, grade) for each in outcome.students if each.student.group == group),
            solutions=bool(release and release.solutions),
            pictures=scan_pictures(keys.folder, outcome.counted.pages.scripts.get(group)),
        )
        appeals = appeals_by_part(record.entries(Appeal, group))
        decisions = outcome.counted.decisions
        return render(
            "feedback",
            **page,
            html=to_html,
            appeals={scope.part: each for scope, each in appeals.items()},
            waiting={scope.part for scope, each in appeals.items() if open_appeal(each, decisions)},
            replies={scope.part: decisions.value(scope, "reply") for scope in appeals},
            most_appeals=MAX_APPEALS,
            longest=MAX_ANSWER_LENGTH,
        )


@pages.post("/appeal")
def appeal() -> ResponseReturnValue:
    desk = signed_in_desk()
    part, text, record = request.form.get("part", ""), tidy(request.form.get("text", "")), desk.inbox.record
    if part not in desk.build.labels or not 0 < len(text) <= MAX_ANSWER_LENGTH:
        raise Refused(f"Not sent: name a part, and give your reason in up to {MAX_ANSWER_LENGTH} characters.")
    if not desk.has_feedback:
        raise Refused("Your marks have not been released.")
    label = desk.build.labels[part]
    with record.transaction():
        earlier = appeals_by_part(record.entries(Appeal, desk.group)).get(Scope(part, desk.group), [])
        if text not in [each.text for each in earlier]:
            if len(earlier) >= MAX_APPEALS:
                raise Refused(f"Not sent: {label} has been appealed {MAX_APPEALS} times. Speak to your instructor.")
            record.add(Appeal(desk.group, part, text))
    flash(f"Your appeal against the mark for {label} has been sent.")
    return redirect("feedback", 303)


def _require_ready(desk: SignedInGroup) -> None:
    if not desk.has_feedback:
        raise Refused("Your marks have not been released.")
    outcome = site().marking.outcome()
    if not (grade := outcome.groups.get(desk.group)) or not grade.submitted:
        raise Refused("There are no marks for your group here. Ask your instructor.")
    if desk.group in outcome.pending or any(desk.group in hold.groups or not hold.groups for hold in outcome.holds):
        raise Refused("Your marks are not ready yet. Look again later.")
