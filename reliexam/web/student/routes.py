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
    """By full name."""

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
    if not (desk := own_desk()):
        return render("sign-in", error="")
    work = desk.work()
    with COMPUTING:
        sheet, asked = desk.sheet, request.args.get("solution", "")
        is_allowed = desk.rules.mode == "practice" and asked in sheet.parts
        return render_page(
            "web/paper.html.j2",
            replace(sheet.paper, access_code=""),
            desk.build.keys.exam.templates,
            html=sheet.html,
            image_uri=desk.build.logo_uri,
            desk=desk,
            work=work,
            boxes=desk.boxes(marked=True, work=work),
            solutions={asked: solution(sheet.texts[asked], sheet.parts[asked])} if is_allowed else {},
            longest=MAX_ANSWER_LENGTH,
            largest=MAX_BYTES,
            store=site().blind(f"store {desk.group} {desk.sheet_name}"),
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
    return redirect("./", 303)


@pages.post("/answers")
def answers() -> ResponseReturnValue:
    desk = signed_in_desk()
    labels, mode, form = desk.build.labels, desk.rules.mode, posted(desk.build.labels)
    action, _, name = request.form.get("do", "save").partition(":")
    desk.refuse_old_page(request.form.get("seals", "").split(), form.changes)
    _take_files(desk, form)
    if (mode, action) == ("exam", "submit") or (action == "review" and not desk.is_open):
        conflicts = desk.submit(form.changes, form.shown, form.pressed)
    else:
        conflicts = desk.save(form.changes, form.shown)
    if wants_json() and (conflicts or action == "save"):
        return jsonify(_state(desk, form, conflicts)), 409 if conflicts else 200
    if conflicts:
        return render("confirm", desk=desk, typed=form.typed, conflicts=conflicts, do=request.form.get("do")), 409

    query = {"sheet": desk.sheet_name} if desk.fresh else {}
    match mode, action:
        case "exam", "review" if blank := desk.left_blank(desk.work()):
            return render("confirm", desk=desk, blank=blank)
        case "exam", "submit" | "review":
            if action == "review":
                desk.submit({})
            is_ours = wants_json() and "version" in request.form
            return jsonify(handed_in=True) if is_ours else redirect("receipt", 303)
        case "check", "check" if name in form.typed:
            try:
                is_sure = request.form.get("replace") == name
                desk.check(name, form.typed[name], is_just_typed=name in form.changes, may_replace=is_sure)
            except NeedsConfirming as doubt:
                return render("confirm", desk=desk, typed=form.typed, name=name, right=doubt.right), 409
            except Refused as refusal:
                flash(str(refusal))
        case "check" | "exam", "remove":
            remove_upload(desk, name)
        case "practice", "fresh":
            query = {"sheet": desk.next_fresh}
        case "practice", "solution" if name in labels:
            query["solution"] = name
        case (_, "save") | ("practice", "check"):
            pass  # In practice mode, the page marks whatever is saved.
        case _:
            raise Refused(f"Your answers are saved, but that cannot be done in {mode} mode. Open your paper again.")
    if wants_json() and action == "remove":
        return jsonify(_state(desk, form, {}))
    anchor = f"#answer-{labels[name]}" if name in labels else ""
    return redirect("./" + (f"?{urlencode(query)}" if query else "") + anchor, 303)


@pages.get("/receipt")
def receipt() -> ResponseReturnValue:
    desk = own_desk()
    if not desk or desk.rules.mode != "exam" or not (entries := (work := desk.work()).entries_in("exam")):
        return redirect("./", 303)
    return render("receipt", desk=desk, entries=entries, to_redo=work.to_redo, work=work)


@pages.get("/upload/<int:number>")
def upload(number: int) -> ResponseReturnValue:
    desk = signed_in_desk()
    own = (each for each in desk.inbox.uploads(desk.group) if each.id == number)
    return upload_response(desk.inbox.record.folder, next(own, None))


def own_desk() -> SignedInGroup | None:
    build = site().builds.current()
    if (group := build.groups.get(session.get("code", ""))) is None:
        return None
    return SignedInGroup(build, site().inbox, site().in_force(), group, request.values.get("sheet", ""))


def signed_in_desk() -> SignedInGroup:
    return own_desk() or abort(403, "You are not signed in. Open your paper again.")


def _take_files(desk: SignedInGroup, form: Posted) -> None:
    """One that is refused must not cost the answers that came with it."""
    for name, file in form.files:
        try:
            take_upload(desk, name, file)
        except Refused as refusal:
            if wants_json() and not form.changes:
                raise
            flash(str(refusal))


def _state(desk: SignedInGroup, form: Posted, conflicts: dict[str, str]) -> dict[str, Any]:
    """For a page that sends its `version`, also all that it needs to follow what happens elsewhere."""
    work, context = desk.work(), page_context(with_notes=False)
    state: dict[str, Any] = {"conflicts": conflicts} if conflicts else {}
    if (known := request.form.get("version")) is not None:
        state |= {
            "version": desk.version(work),
            "saved": {name: text for name, text in form.changes.items() if name not in conflicts},
            "open": desk.is_open,
            "handed": work.entries[-1].id if work.entries else 0,
            "left": desk.seconds_left,
            "closes": context["when"](desk.closes) if desk.closes else "",
        }
        if known == state["version"] and not form.changes:
            return state
    with COMPUTING:
        boxes = desk.boxes(marked=known is not None and desk.rules.mode == "check", work=work).values()
        state["boxes"] = {box.name: {"text": box.text, "preview": box.preview.message} for box in boxes}
        if known is not None:
            parts: Any = environment().get_template("web/entries.html.j2").module
            state["standing"] = parts.standing(desk, work, context["when"])
            state["uploads"] = {name: parts.uploads(desk, work, name) for name in desk.places()}
            for box in boxes:
                state["boxes"][box.name] |= {
                    "values": box.values,
                    "shut": box.attempts_left == 0,
                    "typeset": desk.sheet.html(box.preview.typeset, inline=True) if box.preview.typeset else "",
                    "state": None if desk.rules.mode == "practice" else parts.state(desk, work, box),
                }
    return state
