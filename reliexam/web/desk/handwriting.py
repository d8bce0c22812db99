"""Confirming what scanned boxes say: one part at a time, or blanks by the sheetful."""

from flask import flash, redirect, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

from reliexam.answers.fields import Fields, fields_for
from reliexam.errors import InputError, counted
from reliexam.exam.plan import PartPlan
from reliexam.exam.posed import PosedPart
from reliexam.exam.texts import Texts
from reliexam.grader.marking import mark_group
from reliexam.record.entries import BLANK, Acceptance, Action, Scope
from reliexam.render.html import to_html
from reliexam.web.desk.mark_form import MarkForm, require_seen, seen
from reliexam.web.desk.pages import BlindOrder, desk_page, desk_pages, marker, suggested_marker, visitor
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
        return desk_page("name", suggested=suggested_marker())
    with site().marking.current() as marking:
        scripts = BlindOrder(marking)
        part = scripts.part(request.args.get("part", marking.counted.keys.exam.parts[0].full_name))
        if "script" not in request.args:
            return _onwards(marking, scripts, part, None)
        return _view(marking, scripts, part, scripts.group(request.args["script"]))


@pages.post("/read")
def confirm() -> ResponseReturnValue:
    with site().marking.current() as marking:
        scripts, action = BlindOrder(marking), request.form.get("do", "")
        part, group = scripts.part(request.form.get("part")), scripts.group(request.form.get("script"))
        try:
            if action in _VERDICTS:
                decide_on(marking, Scope(part.full_name, group), part, {"do": _VERDICTS[action]})
            elif action != "skip":
                text = BLANK if action == "blank" else _typed(_fields(marking, _posed(marking, group, part)))
                decide_on(marking, Scope(part.full_name, group), part, {"do": "read", "answer": text})
        except InputError as error:
            return _view(marking, scripts, part, group, str(error)), 409
        marking.catch_up()
        return _onwards(marking, scripts, part, group, is_passing=action == "skip")


def _typed(fields: Fields | None) -> str:
    values = [tidy(each) for each in request.form.getlist("value")]
    if not any(values):
        raise InputError("Not saved: type what it says, or a hyphen if there is no answer.")
    if {*values} <= {"-", ""}:
        return BLANK
    return fields.joined(values) if fields and len(values) == len(fields.names) else " ".join(values)


def _onwards(
    marking: DeskState, scripts: BlindOrder, part: PartPlan, after: str | None, is_passing: bool = False
) -> ResponseReturnValue:
    """To the next box of this part, or else of a later one."""
    parts, order, taken = list(marking.counted.keys.exam.parts), scripts.order, list[Scope]()
    at = parts.index(part)
    for each in [*parts[at:], *parts[: at * (not is_passing)]]:
        free, waiting = next_waiting(marking, scripts, each, after if each is part else None, {"handwriting"})
        taken += waiting
        if free and not (is_passing and each is part and order.index(free.group) < order.index(after or "")):
            return redirect(scripts.address(free, "read"), 303)
    if taken and after is None:
        return redirect(scripts.address(taken[0], "read"), 303)
    flash("The rest were passed over, or another marker has them open." if taken else "No more handwriting waits.")
    return redirect("./", 303)


def _posed(marking: DeskState, group: str, part: PartPlan) -> PosedPart:
    return next(each for _, each in marking.script(group).parts if each.label == part.label)


def _fields(marking: DeskState, part: PosedPart) -> Fields | None:
    """Ticks are quicker to type as letters."""
    fields = fields_for(part.kind, marking.counted.keys.exam.file.decimal or "point")
    return fields if fields and not fields.is_choice else None


def _view(marking: DeskState, scripts: BlindOrder, plan: PartPlan, group: str, error: str = "") -> str | Response:
    scope, script, exam = Scope(plan.full_name, group), marking.script(group), marking.counted.keys.exam
    posed, part = next(pair for pair in script.parts if pair[1].label == plan.label)
    if not (scanned := marking.counted.pages.scripts.get(group)) or part.kind.manual:
        return redirect(scripts.address(scope), 303)
    marking.look_at(visitor(), marker(), scope)
    cutting, fields, texts = scanned.cuttings.get(part.full_name), _fields(marking, part), Texts(exam, posed)
    given = script.submission.answers.get(part.label, "") if script.submission else ""
    text = given or (cutting.crop.text if cutting else "")
    alone = mark_group(exam, script.problems, {part.label: text})[part.label]
    values = fields.split(text) if fields else None
    has_many = fields or not (part.kind.numeric or part.kind.options())
    return desk_page(
        "read",
        scripts=scripts,
        group=group,
        part=part,
        prompt=texts.prompt(part),
        cutting=cutting,
        sides=scanned.about(part.full_name),
        fields=None if values is None else fields,
        values=[text] if values is None else values,
        is_machines=bool(text) and not given,
        is_typed_too=bool(given and script.submission and part.label in script.submission.handwritten),
        would_lose=bool(text) and alone.credit != 1,
        later=[label for label, earlier in script.handwriting.costly.items() if part.label in earlier],
        working=texts.solution(part) if has_many else None,
        key=texts.answer(part, part.key.value) if has_many else None,
        waiting=sum("handwriting" in marking.reasons(each, part.label) for each in scripts.order),
        here=scripts.address(scope, "read"),
        seen=seen(marking.counted, scope),
        html=to_html,
        error=error,
    )


@pages.get("/boxes")
def sheet() -> ResponseReturnValue:
    """Those that look blank, or those that were accepted."""
    which, start = "accepted" if "accepted" in request.args else "blank", max(0, request.args.get("from", 0, int))
    with site().marking.current() as marking:
        scripts, now = BlindOrder(marking), marking.counted
        found = [
            (part, group) for part in now.keys.exam.parts for group in scripts.order if _is(marking, which, group, part)
        ]
        boxes = [
            {
                "label": part.label,
                "group": group,
                "cutting": now.pages.scripts[group].cuttings[part.full_name],
                "address": scripts.address(scope := Scope(part.full_name, group), "read"),
                "token": f"{scripts.ids[group]} {seen(now, scope)} {part.full_name}",
            }
            for part, group in found[start : start + _SHEETFUL[which]]
        ]
        return desk_page(
            "boxes", scripts=scripts, which=which, boxes=boxes, total=len(found), start=start, accepts=now.accepts
        )


def _is(marking: DeskState, which: str, group: str, part: PartPlan) -> bool:
    if which == "blank":
        return "blank" in marking.reasons(group, part.label)
    return part.label in marking.script(group).handwriting.accepted


@pages.post("/blanks")
def confirm_blanks() -> ResponseReturnValue:
    with site().marking.deciding() as marking:
        scripts, made = BlindOrder(marking), []
        for token in request.form.getlist("box"):
            script, last, evidence, name = [*token.split(" ", 3), "", "", ""][:4]
            part = scripts.part(name)
            require_seen(marking.counted, scope := Scope(name, scripts.group(script)), f"{last} {evidence}")
            made += MarkForm(marking.counted, scope, part.points, marker()).decisions({"do": "read", "answer": BLANK})
        if made:
            act(marking.record, Action(marker(), counted(len(made), "blank")), made)
    passed = request.form.get("from", 0, int) + request.form.get("shown", 0, int) - len(made)
    return redirect(f"boxes?from={passed}", 303)


@pages.post("/accept")
def switch_acceptance() -> ResponseReturnValue:
    site().inbox.record.add_if_new(Acceptance(request.form.get("accept") == "on"))
    return redirect("boxes?accepted", 303)
