"""The students' routes. Addresses are relative, so that a proxy can serve them under any path."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, abort, flash, jsonify, redirect, request, session
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import FileStorage

from reliexam.answers.fields import Fields
from reliexam.papers.compose import solution
from reliexam.papers.layout import render_page
from reliexam.record.uploads import MAX_BYTES
from reliexam.templates import environment
from reliexam.web.builds import COMPUTING, plain_code
from reliexam.web.site import page_context, refuse_unknown, render, site, wants_json
from reliexam.web.student.signed_in import MAX_ANSWER_LENGTH, NeedsConfirming, Pressed, Refused, SignedInGroup
from reliexam.web.student.uploads import remove_upload, take_upload, upload_response


@dataclass(frozen=True)
class Posted:
    typed: dict[str, str]
    shown: dict[str, str]
    """What the page had loaded, where it says."""
    files: list[tuple[str, FileStorage]]
    pressed: Pressed

    @property
    def changes(self) -> dict[str, str]:
        return {name: text for name, text in self.typed.items() if text != self.shown.get(name)}


def posted(labels: Collection[str]) -> Posted:
    form = request.form
    typed = {name: tidy(form[name]) for name in labels if name in form}
    for name in (each for each in labels if f"shape:{each}" in form and each not in typed):
        try:
            fields = Fields.described(form[f"shape:{name}"])
        except ValueError:
            abort(400, "This page is damaged. Open your paper again.")
        typed[name] = fields.joined([tidy(each) for each in form.getlist(f"in:{name}")])
    shown = {name: tidy(form[f"was:{name}"]) for name in typed if f"was:{name}" in form}
    files = [(key.removeprefix("file:"), file) for key, file in request.files.items(multi=True) if file.filename]
    saw = {
        name: tidy(form[f"saw:{name}"])[:MAX_ANSWER_LENGTH]
        for name in labels
        if f"saw:{name}" in form and name not in typed
    }
    return Posted(typed, shown, files, Pressed(saw, form.get("after", 0, int)))


def tidy(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\0", "").strip()


pages = Blueprint("students", __name__)


@pages.get("/")
def paper() -> ResponseReturnValue:
    if not (signed_in := signed_in_group()):
        return render("sign-in", error="")
    work = signed_in.work()
    with COMPUTING:
        sheet, asked = signed_in.sheet, request.args.get("solution", "")
        is_allowed = signed_in.rules.mode == "practice" and asked in sheet.parts
        return render_page(
            "web/paper.html.j2",
            replace(sheet.view, access_code=""),
            signed_in.build.keys.exam.templates,
            html=sheet.html,
            image_uri=signed_in.build.logo_uri,
            signed_in=signed_in,
            desk=signed_in,  # An instructor's copy of the template from release 2.0 has this name for it.
            work=work,
            boxes=signed_in.boxes(marked=True, work=work),
            solutions={asked: solution(sheet.texts[asked], sheet.parts[asked])} if is_allowed else {},
            longest=MAX_ANSWER_LENGTH,
            largest=MAX_BYTES,
            store=site().blind(f"store {signed_in.group} {signed_in.sheet_name}"),
            **page_context(),
        )


@pages.post("/sign-in")
def sign_in() -> ResponseReturnValue:
    code = plain_code(request.form.get("code", ""))
    if refusal := refuse_unknown(code, site().builds.current().groups, "sign-in"):
        return refusal
    if session.get("code") != code:
        session.clear()  # With a new token, a page that another group left open cannot write to this one's paper.
    session["code"] = code
    session.pop("learner", None)
    session.pop("member", None)
    return redirect("./", 303)


@pages.post("/answers")
def answers() -> ResponseReturnValue:
    signed_in = require_group()
    labels, mode, form = signed_in.paper.labels, signed_in.rules.mode, posted(signed_in.paper.labels)
    action, _, name = request.form.get("do", "save").partition(":")
    signed_in.refuse_old_page(request.form.get("seals", "").split(), form.changes)
    _take_files(signed_in, form)
    if (mode, action) == ("exam", "submit") or (action == "review" and not signed_in.is_open):
        conflicts = signed_in.submit(form.changes, form.shown, form.pressed)
    else:
        conflicts = signed_in.save(form.changes, form.shown)
    if wants_json() and (conflicts or action == "save"):
        return jsonify(_state(signed_in, form, conflicts)), 409 if conflicts else 200
    if conflicts:
        return render(
            "confirm", signed_in=signed_in, typed=form.typed, conflicts=conflicts, do=request.form.get("do")
        ), 409

    query = {"sheet": signed_in.sheet_name} if signed_in.fresh else {}
    match mode, action:
        case "exam", "review" if blank := signed_in.left_blank(signed_in.work()):
            return render("confirm", signed_in=signed_in, blank=blank)
        case "exam", "submit" | "review":
            if action == "review":
                signed_in.submit({})
            is_ours = wants_json() and "version" in request.form
            return jsonify(handed_in=True) if is_ours else redirect("receipt", 303)
        case "check", "check" if name in form.typed:
            try:
                is_sure = request.form.get("replace") == name
                signed_in.check(name, form.typed[name], is_just_typed=name in form.changes, may_replace=is_sure)
            except NeedsConfirming as doubt:
                return render("confirm", signed_in=signed_in, typed=form.typed, name=name, right=doubt.right), 409
            except Refused as refusal:
                flash(str(refusal))
        case "check" | "exam", "remove":
            remove_upload(signed_in, name)
        case "practice", "fresh":
            query = {"sheet": signed_in.next_fresh}
        case "practice", "solution" if name in labels:
            query["solution"] = name
        case (_, "save") | ("practice", "check"):
            pass  # In practice mode, the page marks whatever is saved.
        case _:
            raise Refused(f"Your answers are saved, but that cannot be done in {mode} mode. Open your paper again.")
    if wants_json() and action == "remove":
        return jsonify(_state(signed_in, form, {}))
    anchor = f"#answer-{labels[name]}" if name in labels else ""
    return redirect("./" + (f"?{urlencode(query)}" if query else "") + anchor, 303)


@pages.get("/receipt")
def receipt() -> ResponseReturnValue:
    signed_in = signed_in_group()
    work = signed_in.work() if signed_in and signed_in.rules.mode == "exam" else None
    if not work or not work.entries_in("exam"):
        return redirect("./", 303)
    return render("receipt", signed_in=signed_in, entries=work.entries_in("exam"), to_redo=work.to_redo, work=work)


@pages.get("/upload/<int:number>")
def upload(number: int) -> ResponseReturnValue:
    signed_in = require_group()
    own = (each for each in signed_in.inbox.uploads(signed_in.group) if each.id == number)
    return upload_response(signed_in.inbox.record.folder, next(own, None))


def signed_in_group() -> SignedInGroup | None:
    build = site().builds.current()
    if (group := build.groups.get(session.get("code", ""))) is None:
        return None
    return SignedInGroup(build, site().inbox, site().in_force(), group, request.values.get("sheet", ""))


def require_group() -> SignedInGroup:
    return signed_in_group() or abort(403, "You are not signed in. Open your paper again.")


def _take_files(signed_in: SignedInGroup, form: Posted) -> None:
    """A file that is refused must not cost the answers that came with it."""
    for name, file in form.files:
        try:
            take_upload(signed_in, name, file)
        except Refused as refusal:
            if wants_json() and not form.changes:
                raise
            flash(str(refusal))


def _state(signed_in: SignedInGroup, form: Posted, conflicts: dict[str, str]) -> dict[str, Any]:
    """A page that sends its `version` also gets all that it needs to follow what happens elsewhere."""
    work, context = signed_in.work(), page_context(with_notes=False)
    state: dict[str, Any] = {"conflicts": conflicts} if conflicts else {}
    if (known := request.form.get("version")) is not None:
        state |= {
            "version": signed_in.version(work),
            "saved": {name: text for name, text in form.changes.items() if name not in conflicts},
            "open": signed_in.is_open,
            "handed": work.entries[-1].id if work.entries else 0,
            "left": signed_in.seconds_left,
            "closes": context["when"](signed_in.closes) if signed_in.closes else "",
        }
        if known == state["version"] and not form.changes:
            return state
    with COMPUTING:
        boxes = signed_in.boxes(marked=known is not None and signed_in.rules.mode == "check", work=work).values()
        state["boxes"] = {box.name: {"text": box.text, "preview": box.preview.message} for box in boxes}
        if known is not None:
            parts: Any = environment().get_template("web/entries.html.j2").module
            state["standing"] = parts.standing(signed_in, work, context["when"])
            state["uploads"] = {name: parts.uploads(signed_in, work, name) for name in signed_in.places()}
            for box in boxes:
                state["boxes"][box.name] |= {
                    "values": box.values,
                    "shut": box.attempts_left == 0,
                    "typeset": signed_in.sheet.html(box.preview.typeset, inline=True) if box.preview.typeset else "",
                    "state": None if signed_in.rules.mode == "practice" else parts.state(signed_in, work, box),
                }
    return state
