"""A group's whole script, with its uploads and its history."""

from collections.abc import Iterator
from dataclasses import replace

from flask import flash, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError
from reliexam.exam.texts import Texts
from reliexam.papers.compose import compose
from reliexam.papers.layout import paper_html
from reliexam.record.entries import TOTAL, Action, Scope, Upload
from reliexam.results.history import Event, history
from reliexam.scripts.seating import Seat, Seating
from reliexam.scripts.sitting import WHOLE_CLASS
from reliexam.web.desk.mark_form import MarkForm, require_seen, seen
from reliexam.web.desk.pages import BlindOrder, desk_page, desk_pages, marker
from reliexam.web.desk.undo import act
from reliexam.web.site import site
from reliexam.web.student.uploads import upload_response

pages = desk_pages("script")


@pages.get("/script")
def show() -> ResponseReturnValue:
    with site().desk.current() as desk:
        order = BlindOrder(desk)
        seat = order.seat(request.args.get("script"))
        marked, total, decimal = desk.marked(seat), Scope(TOTAL, seat), desk.keys.exam.file.decimal or "point"
        parts = [mark.part for mark in marked.marks.values()]
        return desk_page(
            "script",
            order=order,
            group=seat,
            grade=desk.grade(seat),
            script=marked.script,
            parts=parts,
            addresses={name: order.address(Scope(name, seat)) for name in marked.marks},
            reasons={name: desk.reasons(seat, name) for name in marked.marks},
            decimal=decimal,
            lateness=desk.scripts.lateness(seat),
            work=desk.seating.entries.web.get(marked.script.seat.paper.name),
            history=list(_history(desk.seating, marked.script.seat)),
            adjustment={field: desk.decisions.value(total, field) for field in ("score", "comment")},
            seen=seen(desk.scripts, total),
        )


@pages.get("/key")
def worked_key() -> ResponseReturnValue:
    """It names nobody, since marking may be blind."""
    with site().desk.current() as desk:
        order, exam = BlindOrder(desk), desk.keys.exam
        seat = order.seat(request.args.get("script"))
        key = compose(exam, seat, (), [Texts(exam, posed) for posed in desk.marked(seat).problems], is_key=True)
        called = seat if session.get("names") else order.called(seat)
        return paper_html(replace(key, group=called, access_code=""), exam.templates)


def _history(seating: Seating, seat: Seat) -> Iterator[Event]:
    owners = [seat.name, WHOLE_CLASS, seat.group if seat.group in seating.split_groups else seat.name]
    for event in (each for each in history(seating) if each.group in owners):
        if session.get("names"):
            yield event
        else:  # A file may be named after a student, who is also the "who" of its answers.
            yield event._replace(
                who="" if event.is_handed_in else event.who, student=event.student and "a member", where=""
            )


@pages.post("/script")
def adjust() -> ResponseReturnValue:
    with site().desk.deciding() as desk:
        order = BlindOrder(desk)
        total = Scope(TOTAL, order.seat(request.form.get("script")))
        try:
            require_seen(desk.scripts, total, request.form.get("seen", ""))
            made = MarkForm(desk.scripts, total, marker()).adjustment(request.form)
        except InputError as error:
            flash(str(error)[:300])
        else:
            act(desk.record, Action(marker(), "an adjustment", total), made)
        return redirect(order.address(total), 303)


@pages.get("/upload")
def upload() -> ResponseReturnValue:
    record = site().inbox.record
    return upload_response(record.folder, record.entry(Upload, request.args.get("file", 0, int)))
