"""A group's whole script, with its uploads and its history."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flask import flash, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError
from reliexam.exam.texts import Texts
from reliexam.papers.compose import compose
from reliexam.papers.layout import paper_html
from reliexam.record.entries import TOTAL, Action, Scope, Upload
from reliexam.results.history import history_rows
from reliexam.results.review import REASONS
from reliexam.scripts.script import Counted
from reliexam.scripts.sitting import WHOLE_CLASS
from reliexam.tables import Value
from reliexam.web.desk.mark_form import MarkForm, require_seen, seen
from reliexam.web.desk.pages import BlindOrder, desk_page, desk_pages, marker
from reliexam.web.desk.undo import DESK, act
from reliexam.web.site import site
from reliexam.web.student.uploads import upload_response

pages = desk_pages("script")


@pages.get("/script")
def show() -> ResponseReturnValue:
    with site().marking.current() as marking:
        scripts, counted = BlindOrder(marking), marking.counted
        group = scripts.group(request.args.get("script"))
        script, total = marking.script(group), Scope(TOTAL, group)
        decimal = counted.keys.exam.file.decimal or "point"
        return desk_page(
            "script",
            scripts=scripts,
            group=group,
            grade=marking.grade(group),
            parts=[
                (
                    part,
                    "" if part.kind.manual else part.kind.text(part.key.value, decimal),
                    scripts.address(Scope(part.full_name, group)),
                )
                for _, part in script.parts
            ],
            reasons={label: [REASONS[each] for each in marking.reasons(group, label)] for label in script.marks},
            submission=script.submission,
            lateness=counted.schedule.lateness(group, script.submission.time if script.submission else None),
            uploads=counted.uploads[group],
            sides=counted.pages.scripts[group].sides if group in counted.pages.scripts else [],
            work=counted.web.get(group),
            labels=counted.keys.exam.labels,
            history=list(_history(counted, group)),
            adjustment={field: counted.decisions.value(total, field) for field in ("score", "comment")},
            seen=seen(counted, total),
        )


@pages.get("/key")
def worked_key() -> ResponseReturnValue:
    """It names nobody, since marking may be blind."""
    with site().marking.current() as marking:
        scripts, exam = BlindOrder(marking), marking.counted.keys.exam
        group = scripts.group(request.args.get("script"))
        texts = [Texts(exam, posed) for posed in marking.script(group).problems]
        key = compose(exam, group, (), texts, is_key=True)
        called = group if session.get("names") else scripts.called(group)
        return paper_html(replace(key, group=called, access_code=""), exam.templates)


def _history(counted: Counted, group: str) -> Iterator[Sequence[Value]]:
    for when, who, whose, student, about, what, was, now, where in history_rows(counted)[1:]:
        if not session.get("names"):  # A file may be named after a student, who is also the "who" of its answers.
            who, student, where = who if what != "answer" or where == DESK else "", student and "a member", ""
        if whose in (group, WHOLE_CLASS):
            yield when, who, whose, student, about, what, was, now, where


@pages.post("/script")
def adjust() -> ResponseReturnValue:
    with site().marking.deciding() as marking:
        scripts, counted = BlindOrder(marking), marking.counted
        total = Scope(TOTAL, scripts.group(request.form.get("script")))
        try:
            require_seen(counted, total, request.form.get("seen", ""))
            made = MarkForm(counted, total, counted.keys.exam.points, marker()).adjustment(request.form)
        except InputError as error:
            flash(str(error)[:300])
        else:
            act(marking.record, Action(marker(), "an adjustment", total), made)
        return redirect(scripts.address(total), 303)


@pages.get("/upload")
def upload() -> ResponseReturnValue:
    record = site().inbox.record
    return upload_response(record.folder, record.entry(Upload, request.args.get("file", 0, int)))
