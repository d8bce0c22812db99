"""The desk's first page: all that needs a person."""

import threading
from collections import Counter

from flask import flash, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError, titled
from reliexam.jobs.export import FORMATS
from reliexam.jobs.on_paper import page_counts
from reliexam.lms.lti.course import linked
from reliexam.record import uploads
from reliexam.record.entries import Action, Decision
from reliexam.results.review import REASONS
from reliexam.scripts.holds import A_GROUP, IGNORE, TAKE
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
    with site().marking.current() as marking:
        marking.take_in_files()
        outcome, scripts = marking.outcome(), BlindOrder(marking)
        counted = outcome.counted
        marking.look_at(visitor(), marker(), None)
        waiting = {
            part: Counter(REASONS[each] for group in scripts.order for each in marking.reasons(group, part.label))
            for part in counted.keys.exam.parts
        }
        on_paper = {*(each.hold for each in counted.pages.doubts), *counted.matching.holds}
        _draw_ahead(marking)
        return desk_page(
            "overview",
            scripts=scripts,
            outcome=outcome,
            waiting=waiting,
            holds=[hold for hold in outcome.holds if (hold.key or hold.kind == "bad-cell") and hold not in on_paper],
            pages=page_counts(outcome),
            is_scanned=bool(counted.piles.counted),
            reasons=REASONS,
            late=counted.late_work(),
            settled=list(counted.decisions.settlements()),
            labels=counted.keys.exam.labels,
            release=released(marking.record),
            formats=sorted(
                (each for each in FORMATS if each not in ("moodle-feedback", "moodle-backup")),
                key=lambda name: not name.endswith("-grades"),
            ),
            has_students=site().has_students,
            lms=linked(marking.record),
            has_lti=bool(lti_tool()),
        )


def _draw_ahead(marking: DeskState) -> None:
    """The pages of PDFs, so that no marker waits for them."""
    files = [
        each.file for uploads in marking.counted.uploads.values() for each in uploads if each.file.endswith(".pdf")
    ]
    if files:
        folder = marking.record.folder
        threading.Thread(target=lambda: [uploads.picture(folder, each, 1) for each in files], daemon=True).start()


@pages.post("/settle")
def settle() -> ResponseReturnValue:
    """A hold, or late work. With no word, it is opened again."""
    keys, word = request.form.getlist("key"), request.form.get("word", "")
    word += request.form.get("group", "") if word == A_GROUP else ""
    with site().marking.current() as marking:
        holds = {each.key: (each.words, each.cause) for each in marking.outcome().holds if each.key}
        for group, work in marking.counted.web.items():
            cause = f"Late work from {titled('group', group)}."
            holds |= {each.key: ((TAKE, IGNORE), cause) for each in work.came_late}
        with marking.deciding():
            made = [_settlement(marking, key, word, *holds.get(key, ((), ""))) for key in keys]
            act(marking.record, Action(marker(), "a decision on a hold or on late work"), made)
    return _back()


def _settlement(marking: DeskState, key: str, word: str, words: tuple[str, ...], cause: str) -> Decision:
    decisions = marking.counted.decisions
    if bool(word) == bool(decisions.settled(key)) or (word and not words):
        raise Overtaken("Not saved: that has been settled, or has changed, since you opened the page.")
    is_group = A_GROUP in words and word[1:] in marking.counted.keys.roster.groups and word.startswith(A_GROUP)
    if word and not is_group and (word not in words or word == A_GROUP):
        raise InputError("Not saved: choose one of the decisions that are offered, and a group if it needs one.")
    return settlement(marking.counted, key, word, cause, marker())


@pages.post("/undo")
def undo_last() -> ResponseReturnValue:
    with site().marking.deciding() as marking:
        action = last_action(marking.record, marker())
        if not action or action.id != request.form.get("action", type=int):
            flash("Not undone: you have done something else since that page was shown.")
            return redirect("./", 303)
        try:
            undo(marking.record, marking.counted.decisions, action)
            where = f", on {BlindOrder(marking).called(action.scope.group)}" if action.scope else ""
            flash(f"Undone: {action.words}{where}."[:300])
        except Overtaken as error:
            act(marking.record, Action(marker(), action.words, undoes=action.id), [])  # The next undo goes past it.
            flash(str(error))
        page = "read" if request.form.get("back", "").startswith("read") else "mark"
        return redirect(BlindOrder(marking).address(action.scope, page), 303)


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
    return redirect(
        back
        if back.startswith(("mark?", "script?", "read", "pages", "boxes", "whose")) and back.isprintable()
        else "./",
        303,
    )
