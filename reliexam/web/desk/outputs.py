"""What leaves the desk: the results, the exports, and the release of marks to the groups."""

import io
import tempfile
from pathlib import Path

from flask import flash, redirect, request, send_file
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError
from reliexam.jobs.export import export, file_name
from reliexam.jobs.grade import grade
from reliexam.record.entries import Release
from reliexam.scripts.sitting import Schedule, close_now
from reliexam.web.desk.pages import desk_page, desk_pages, marker
from reliexam.web.site import site

pages = desk_pages("outputs")


@pages.post("/results")
def results() -> ResponseReturnValue:
    graded = grade(site().inbox.record.folder, solutions="solutions" in request.form, trust=site().trust)
    heading, notes = "The results are written", [f"They are in {graded.folder}.", *graded.changes]
    return desk_page("done", heading=heading, warnings=graded.warnings, steps=notes, to="")


@pages.post("/export")
def export_file() -> ResponseReturnValue:
    """First what the instructor must know about the file, and then with `download`, the file."""
    record, to = site().inbox.record, request.form.get("to", "")

    with tempfile.TemporaryDirectory() as scratch:
        done = export(record.folder, to, path := Path(scratch) / file_name(to), trust=site().trust)
        if "download" in request.form:
            return send_file(io.BytesIO(path.read_bytes()), as_attachment=True, download_name=path.name)
    return desk_page("done", heading=f"Export: {to}", warnings=[*done.warnings, *done.notes], steps=done.steps, to=to)


@pages.post("/release")
def release() -> ResponseReturnValue:
    record, is_released = site().inbox.record, request.form.get("do") == "release"
    with record.transaction():
        if is_released:
            if (schedule := Schedule.of(record)).deadline and not schedule.is_closed():
                raise InputError("Not released: the deadline has not passed, and feedback would tell what is right.")
            close_now(record)
        record.add(Release(is_released, "solutions" in request.form, marker()))
    flash("The marks are released." if is_released else "The marks are hidden again.")
    return redirect("./", 303)
