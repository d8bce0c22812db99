"""The desk's first page: all that needs a person."""

import threading
from collections import Counter
from dataclasses import replace

from flask import flash, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError, titled
from reliexam.jobs.export import FORMATS
from reliexam.jobs.on_paper import page_counts
from reliexam.lms.lti.course import linked
from reliexam.record import uploads
from reliexam.record.entries import Action, Decision
from reliexam.scripts.holds import A_GROUP, IGNORE, TAKE, Hold
from reliexam.scripts.sitting import released
from reliexam.web.desk.mark_form import settlement
from reliexam.web.desk.pages import BlindOrder, desk_page, desk_pages, marker, suggested_marker, visitor
from reliexam.web.desk.state import DeskState
from reliexam.web.desk.undo import Overtaken, act, last_action, undo
from reliexam.web.instructor import LONGEST_NAME
from reliexam.web.site import lti_tool, site

pages = desk_pages("overview")


@pages.get("/")
def overview() -> ResponseReturnValue:
    with site().desk.current() as desk:
        desk.take_in_files()
        outcome, order = desk.outcome(), BlindOrder(desk)
        desk.look_at(visitor(), marker(), None)
        waiting = {
            part: Counter(reason.tag for seat in order.seats for reason in desk.reasons(seat, part.full_name))
            for part in desk.keys.exam.parts
        }
        formats = (each for each in FORMATS if each not in ("moodle-feedback", "moodle-backup"))
        _draw_ahead(desk)
        return desk_page(
            "overview",
            order=order,
            outcome=outcome,
            holds=[_blinded(hold, desk, order) for hold in outcome.holds],
            entries=outcome.seating.entries,
            waiting=waiting,
            pages=page_counts(outcome),
            late=outcome.scripts.late_work(),
            settled=list(desk.decisions.settlements()),
            labels=desk.keys.exam.labels,
            release=released(desk.record),
            formats=sorted(formats, key=lambda name: not name.endswith("-grades")),
            has_students=site().has_students,
            lms=linked(desk.record),
            has_lti=bool(lti_tool()),
        )


def _blinded(hold: Hold, desk: DeskState, order: BlindOrder) -> Hold:
    """A hold on single marks must not tell the marker whose they are."""
    scopes = hold.facts.get("scopes", ())
    parts = [f"{desk.seating.label(scope)} of {order.called(scope.group)}" for scope in scopes if scope.group]
    parts += [f"{desk.seating.label(scope)} of the class" for scope in scopes if not scope.group]
    return replace(hold, facts={**hold.facts, "parts": parts}) if parts else hold


def _draw_ahead(desk: DeskState) -> None:
    """The pages of PDFs, so that no marker waits for them."""
    folder, scripts = desk.record.folder, desk.scripts.by_seat.values()
    if files := [each.file for script in scripts for each in script.uploads if each.file.endswith(".pdf")]:
        threading.Thread(target=lambda: [uploads.picture(folder, each, 1) for each in files], daemon=True).start()


@pages.post("/settle")
def settle() -> ResponseReturnValue:
    """A hold, or late work. With no word, it is opened again."""
    keys, word = request.form.getlist("key"), request.form.get("word", "")
    word += request.form.get("group", "") if word == A_GROUP else ""
    with site().desk.current() as desk:
        holds = {each.key: (each.words, each.cause) for each in desk.outcome().holds if each.key}
        for group, work in desk.seating.entries.web.items():
            cause = f"Late work from {titled('group', group)}."
            holds |= {each.key: ((TAKE, IGNORE), cause) for each in work.came_late}
        with desk.deciding():
            made = [_settlement(desk, key, word, *holds.get(key, ((), ""))) for key in keys]
            act(desk.record, Action(marker(), "a decision on a hold or on late work"), made)
    return _back()


def _settlement(desk: DeskState, key: str, word: str, words: tuple[str, ...], cause: str) -> Decision:
    if bool(word) == bool(desk.decisions.settled(key)) or (word and not words):
        raise Overtaken("Not saved: that has been settled, or has changed, since you opened the page.")
    is_group = A_GROUP in words and word.startswith(A_GROUP) and word.removeprefix(A_GROUP) in desk.seating.seats
    if word and not is_group and (word not in words or word == A_GROUP):
        raise InputError("Not saved: choose one of the decisions that are offered, and a group if it needs one.")
    return settlement(desk.decisions, key, word, cause, marker())


@pages.post("/undo")
def undo_last() -> ResponseReturnValue:
    with site().desk.deciding() as desk:
        action = last_action(desk.record, marker())
        if not action or action.id != request.form.get("action", type=int):
            flash("Not undone: you have done something else since that page was shown.")
            return redirect("./", 303)
        try:
            undo(desk.record, desk.decisions, action)
            where = f", on {BlindOrder(desk).called(action.scope.group)}" if action.scope else ""
            flash(f"Undone: {action.words}{where}."[:300])
        except Overtaken as error:
            act(desk.record, Action(marker(), action.words, undoes=action.id), [])  # The next undo goes past it.
            flash(str(error))
        page = "read" if request.form.get("back", "").startswith("read") else "mark"
        return redirect(BlindOrder(desk).address(action.scope, page), 303)


@pages.route("/name", methods=["GET", "POST"])
def name() -> ResponseReturnValue:
    if not (typed := " ".join(request.form.get("marker", "").split())[:LONGEST_NAME]):
        return desk_page("name", suggested=suggested_marker(), here="./")
    session["marker"] = typed
    return _back()


@pages.post("/names")
def names() -> ResponseReturnValue:
    session["names"] = not session.get("names")
    return _back()


def _back() -> ResponseReturnValue:
    back = request.form.get("back", "")
    is_ours = back.startswith(("mark?", "script?", "read", "pages", "boxes", "whose")) and back.isprintable()
    return redirect(back if is_ours else "./", 303)
