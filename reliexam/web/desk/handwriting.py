"""Confirming what scanned boxes say: one part at a time, or blanks by the sheetful."""

import itertools

from flask import abort, flash, redirect, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

from reliexam.answers.fields import Fields, fields_for
from reliexam.errors import InputError, counted
from reliexam.exam.texts import Texts
from reliexam.grader.marking import mark_paper
from reliexam.grader.marks import Answer
from reliexam.record.entries import BLANK, Acceptance, Action, Scope
from reliexam.render.html import to_html
from reliexam.results.review import Reasons
from reliexam.web.desk.mark_form import MarkForm, require_seen, seen
from reliexam.web.desk.pages import BlindOrder, ask_for_name, desk_page, desk_pages, marker, visitor
from reliexam.web.desk.part_page import decide_on, next_waiting
from reliexam.web.desk.state import DeskState
from reliexam.web.desk.undo import act
from reliexam.web.site import site
from reliexam.web.student.routes import tidy

pages = desk_pages("confirming")
_SHEETFUL = {"blank": 60, "accepted": 300}
_VERDICTS = {"right": "score:100%", "wrong": "score:0"}


@pages.get("/read")
def show() -> ResponseReturnValue:
    if not marker():
        return ask_for_name()
    with site().desk.current() as desk:
        order = BlindOrder(desk)
        if "script" not in request.args:
            return _onwards(desk, order, request.args.get("part", desk.keys.exam.parts[0].full_name), None)
        return _view(desk, order, order.scope(request.args))


@pages.post("/read")
def confirm() -> ResponseReturnValue:
    with site().desk.current() as desk:
        order, action = BlindOrder(desk), request.form.get("do", "")
        scope = order.scope(request.form)
        try:
            if action in _VERDICTS:
                decide_on(desk, scope, {"do": _VERDICTS[action]})
            elif action != "skip":
                decide_on(
                    desk, scope, {"do": "read", "answer": BLANK if action == "blank" else _typed(_fields(desk, scope))}
                )
        except InputError as error:
            return _view(desk, order, scope, str(error)), 409
        desk.catch_up()
        return _onwards(desk, order, scope.part, scope.group, is_passing=action == "skip")


def _typed(fields: Fields | None) -> str:
    values = [tidy(each) for each in request.form.getlist("value")]
    if not any(values):
        raise InputError("Not saved: type what it says, or a hyphen if there is no answer.")
    if {*values} <= {"-", ""}:
        return BLANK
    return fields.joined(values) if fields and len(values) == len(fields.names) else " ".join(values)


def _onwards(
    desk: DeskState, order: BlindOrder, part: str, after: str | None, is_passing: bool = False
) -> ResponseReturnValue:
    """Go on to the next box of this part, or else of a later one. Passing a box over never leads back."""
    parts, taken = list(desk.keys.exam.labels), list[Scope]()
    at = parts.index(part) if part in parts else abort(404, "The exam has no such part.")
    for each in parts[at:] if is_passing else [*parts[at:], *parts[:at]]:
        free, waiting = next_waiting(desk, order, each, after if each == part else None, Reasons.HANDWRITING)
        taken += waiting
        if free and not (
            is_passing and each == part and order.seats.index(free.group) < order.seats.index(after or "")
        ):
            return redirect(order.address(free, "read"), 303)
    if taken and after is None:
        return redirect(order.address(taken[0], "read"), 303)
    flash("The rest were passed over, or another marker has them open." if taken else "No more handwriting waits.")
    return redirect("./", 303)


def _fields(desk: DeskState, scope: Scope) -> Fields | None:
    """Ticks are quicker to type as letters."""
    fields = fields_for(desk.marked(scope.group).marks[scope.part].part.kind, desk.keys.exam.file.decimal or "point")
    return fields if fields and not fields.is_choice else None


def _view(desk: DeskState, order: BlindOrder, scope: Scope, error: str = "") -> str | Response:
    name, marked, exam = scope.part, desk.marked(scope.group), desk.keys.exam
    part, scanned, given = marked.marks[name].part, marked.script.scanned, marked.script.text(name)
    if not scanned or part.kind.manual:
        return redirect(order.address(scope), 303)
    desk.look_at(visitor(), marker(), scope)
    box, fields, texts = scanned.boxes.get(name), _fields(desk, scope), Texts(exam, marked.problem_with(name))
    text = given or (box.crop.text if box else "")
    values = fields.split(text) if fields else None
    has_many = fields or not (part.kind.numeric or part.kind.options())
    later = (each for each, earlier in marked.worked_from.items() if any(one.full_name == name for one in earlier))
    return desk_page(
        "read",
        order=order,
        group=scope.group,
        part=part,
        prompt=texts.prompt(part),
        box=box,
        pages=scanned.about(name),
        fields=None if values is None else fields,
        values=[text] if values is None else values,
        is_machines=bool(text) and not given,
        is_typed_too=bool(given) and name in marked.script.handwriting,
        would_lose=bool(text) and mark_paper(exam, marked.problems, {name: Answer(text)})[name].credit != 1,
        later=[marked.marks[each].part.label for each in later],
        working=texts.solution(part) if has_many else None,
        key=texts.answer(part, part.key.value) if has_many else None,
        waiting=sum(Reasons.HANDWRITING in desk.reasons(each, name) for each in order.seats),
        here=order.address(scope, "read"),
        seen=seen(desk.scripts, scope),
        html=to_html,
        error=error,
    )


@pages.get("/boxes")
def sheet() -> ResponseReturnValue:
    """A page of the boxes that look blank, or of those that were accepted."""
    which, start = "accepted" if "accepted" in request.args else "blank", max(0, request.args.get("from", 0, int))
    with site().desk.current() as desk:
        order, found = BlindOrder(desk), []
        for part, seat in itertools.product(desk.keys.exam.labels, order.seats):
            marked = desk.marked(seat)
            is_wanted = Reasons.LOOKS_BLANK in desk.reasons(seat, part) if which == "blank" else part in marked.accepted
            if is_wanted and marked.script.scanned:
                found.append((Scope(part, seat), marked.script.scanned.boxes[part]))
        boxes = [
            {
                "label": desk.seating.label(scope),
                "group": scope.group,
                "scanned": box,
                "address": order.address(scope, "read"),
                "token": f"{order.ids[scope.group]} {seen(desk.scripts, scope)} {scope.part}",
            }
            for scope, box in found[start : start + _SHEETFUL[which]]
        ]
        accepts = desk.seating.entries.accepts_handwriting
        return desk_page("boxes", order=order, which=which, boxes=boxes, total=len(found), start=start, accepts=accepts)


@pages.post("/blanks")
def confirm_blanks() -> ResponseReturnValue:
    with site().desk.deciding() as desk:
        order, made = BlindOrder(desk), []
        for token in request.form.getlist("box"):
            script, last, evidence, part = [*token.split(" ", 3), "", "", ""][:4]
            scope = order.scope({"part": part, "script": script})
            require_seen(desk.scripts, scope, f"{last} {evidence}")
            made += MarkForm(desk.scripts, scope, marker()).decisions({"do": "read", "answer": BLANK})
        if made:
            act(desk.record, Action(marker(), counted(len(made), "blank")), made)
    passed = request.form.get("from", 0, int) + request.form.get("shown", 0, int) - len(made)
    return redirect(f"boxes?from={passed}", 303)


@pages.post("/accept")
def switch_acceptance() -> ResponseReturnValue:
    site().inbox.record.add_if_new(Acceptance(request.form.get("accept") == "on"))
    return redirect("boxes?accepted", 303)
