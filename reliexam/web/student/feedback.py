"""A group's released marks, and its appeals."""

from flask import Blueprint, flash, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.record.entries import Appeal, Scope
from reliexam.render.html import to_html
from reliexam.results.feedback import class_feedback, feedback_page
from reliexam.scripts.decisions import MAX_APPEALS, open_appeal
from reliexam.scripts.seating import Seat, Seating
from reliexam.scripts.sitting import released
from reliexam.web.site import refuse_unknown, render, site
from reliexam.web.student.routes import require_group, signed_in_group, tidy
from reliexam.web.student.signed_in import MAX_ANSWER_LENGTH, Refused

pages = Blueprint("feedback", __name__)
_NOT_RELEASED = "Your marks have not been released."


@pages.get("/feedback")
def feedback() -> ResponseReturnValue:
    if not (signed_in := signed_in_group()):
        return redirect("./", 303)
    if not signed_in.has_feedback:
        raise Refused(_NOT_RELEASED)
    with site().desk.current() as desk:
        outcome, release = desk.outcome(), released(desk.record)
        if not (seat := _own_seat(outcome.seating, signed_in.group)):
            return render("member", error="")
        if not outcome.groups[seat.name].submitted:
            raise Refused("There are no marks for you here. Ask your instructor.")
        if seat.name in outcome.pending or seat.name in outcome.held or not all(hold.groups for hold in outcome.holds):
            raise Refused("Your marks are not ready yet. Look again later.")
        decisions, own = outcome.seating.decisions, class_feedback(outcome)[seat.name]
        appeals = {part: outcome.scripts.appeals_on(seat.name, part) for part in seat.paper.parts}
        return render(
            "feedback",
            **feedback_page(outcome.keys.folder, own, solutions=bool(release and release.solutions)),
            html=to_html,
            appeals=appeals,
            waiting={part for part, made in appeals.items() if open_appeal(made, decisions)},
            replies={
                part: decisions.value(Scope(part, made[-1].group), "reply") for part, made in appeals.items() if made
            },
            most_appeals=MAX_APPEALS,
            longest=MAX_ANSWER_LENGTH,
        )


@pages.post("/feedback")
def say_which_member() -> ResponseReturnValue:
    """Members who are marked apart share an access code, so each says who they are."""
    signed_in, typed = require_group(), request.form.get("member", "").strip()
    members = {each.names[0].casefold(): each for each in signed_in.build.keys.roster.groups[signed_in.group]}
    if refusal := refuse_unknown(typed.casefold(), members, "member"):
        return refusal
    if "learner" not in session:  # The LMS has said who a learner is.
        session["member"] = members[typed.casefold()].names[0]
    return redirect("feedback", 303)


@pages.post("/appeal")
def appeal() -> ResponseReturnValue:
    signed_in = require_group()
    part, text = request.form.get("part", ""), tidy(request.form.get("text", ""))
    if part not in signed_in.paper.parts or not 0 < len(text) <= MAX_ANSWER_LENGTH:
        raise Refused(f"Not sent: name a part, and give your reason in up to {MAX_ANSWER_LENGTH} characters.")
    if not signed_in.has_feedback:
        raise Refused(_NOT_RELEASED)
    label = signed_in.paper.labels[part]
    with site().desk.deciding() as desk:
        if not (seat := _own_seat(desk.seating, signed_in.group)):
            raise Refused("Not sent: open your feedback first, and say who you are.")
        earlier = desk.scripts.appeals_on(seat.name, part)
        if text not in [each.text for each in earlier]:
            if len(earlier) >= MAX_APPEALS:
                raise Refused(f"Not sent: {label} has been appealed {MAX_APPEALS} times. Speak to your instructor.")
            desk.record.add(Appeal(seat.name, part, text))
    flash(f"Your appeal against the mark for {label} has been sent.")
    return redirect("feedback", 303)


def _own_seat(seating: Seating, group: str) -> Seat | None:
    """There is no seat while it is not known which member of a split group this is."""
    seats = [seat for seat in seating.seats.values() if seat.group == group]
    if not seats:
        raise Refused("There are no marks for you here. Ask your instructor.")
    if len(seats) == 1:
        return seats[0]
    return next((seat for seat in seats if any(each.names[0] == session.get("member") for each in seat.students)), None)
