"""Marking one part across the class, each script beside its own key."""

from collections import Counter
from collections.abc import Mapping

from flask import flash, redirect, request
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError, listed
from reliexam.exam.paper import problem_of
from reliexam.exam.plan import PartPlan
from reliexam.exam.texts import Texts
from reliexam.papers.compose import has_plotting_paper, solution
from reliexam.record.entries import Action, Field, Scope
from reliexam.render.html import to_html
from reliexam.render.text import Text, without_figures
from reliexam.results.history import decision_in_words
from reliexam.results.review import Reason
from reliexam.scripts.decisions import Decisions
from reliexam.web.desk import rubric
from reliexam.web.desk.mark_form import MarkForm, edited, history_of, require_seen, seen
from reliexam.web.desk.pages import BlindOrder, ask_for_name, desk_page, desk_pages, marker, visitor
from reliexam.web.desk.state import DeskState
from reliexam.web.desk.undo import Overtaken, act
from reliexam.web.site import site

pages = desk_pages("part")
_COMMENTS_OFFERED = 12
_MOVES = {"next": 0, "forward": 1, "back": -1}


@pages.get("/mark")
def show() -> ResponseReturnValue:
    if not marker():
        return ask_for_name()
    with site().desk.current() as desk:
        order = BlindOrder(desk)
        if "script" not in request.args:
            return _onwards(desk, order, request.args.get("part", ""), None)
        return _view(desk, order, order.scope(request.args))


@pages.post("/mark")
def decide() -> ResponseReturnValue:
    form, action = request.form, request.form.get("do", "")
    with site().desk.current() as desk:
        order = BlindOrder(desk)
        scope = order.scope(form)
        try:
            if edited(form) or action not in _MOVES:
                decide_on(desk, scope, form)
        except InputError as error:
            return _view(desk, order, scope, str(error), edited(form) | {"for": form.get("for", "")}), 409
        desk.catch_up()
        if action == "next":
            return _onwards(desk, order, scope.part, scope.group)
        seats = order.having(scope.part)
        neighbour = seats[(seats.index(scope.group) + _MOVES.get(action, 0)) % len(seats)]
        return redirect(order.address(Scope(scope.part, neighbour)), 303)


def decide_on(desk: DeskState, scope: Scope, form: Mapping[str, str]) -> None:
    label = desk.seating.label(scope)
    with desk.deciding():
        require_seen(desk.scripts, scope, request.form.get("seen", ""))
        now = desk.grade(scope.group).parts[label]
        so_far = now.score / now.out_of if now.score is not None and now.out_of else None
        if made := MarkForm(desk.scripts, scope, marker(), so_far, desk.marked(scope.group)).decisions(form):
            fields = " and ".join(dict.fromkeys(each.field for each in made))
            act(desk.record, Action(marker(), f"the {fields} for {label}", scope), made)
    if any(each.field == "score" and not each.scope.group and not isinstance(each.value, str) for each in made):
        order, own = (
            BlindOrder(desk),
            (each for each in desk.decisions.marked() if each.part == scope.part and each.group),
        )
        if kept := dict.fromkeys(order.called(each.group) for each in own if desk.decisions.value(each, "score") != ""):
            flash(f"These have their own hand marks for {label}, to keep or clear: {listed(list(kept))}."[:500])


@pages.post("/rubric")
def change_rubric() -> ResponseReturnValue:
    form = request.form
    text, points, version = " ".join(form.get("text", "").split()), form.get("points", ""), form.get("version", 0, int)
    with site().desk.current() as desk:
        order = BlindOrder(desk)
        scope = order.scope(form)
        part = desk.seating.seats[scope.group].paper.parts[scope.part]
        try:
            with desk.deciding():
                if version:
                    worth = None if form.get("do") == "remove" else points
                    item = rubric.changed_item(desk.decisions.rubrics, part, version, text, worth, marker())
                    scripts_with = len(desk.decisions.with_item(item.number))
                    done = "removed, and the later keys have moved up" if item.is_removed else "changed"
                    flash(f"The item is {done}. Scripts that it changes: {scripts_with}. It can be undone.")
                else:
                    item = rubric.new_item(desk.decisions.rubrics, part, text, points, marker())
                act(desk.record, Action(marker(), f"a change to the rubric of {part.label}", scope), [item])
        except InputError as error:
            typed = {} if version or isinstance(error, Overtaken) else {"text": text, "points": points}
            return _view(desk, order, scope, str(error), typed), 409
        return redirect(order.address(scope), 303)


def next_waiting(
    desk: DeskState, order: BlindOrder, part: str, after: str | None, only: Reason | None = None
) -> tuple[Scope | None, list[Scope]]:
    """The next that no other marker has open, which is now this one's; and all that wait, for `only` or any reason."""
    start, busy = 0 if after is None else order.seats.index(after) + 1, desk.others(visitor())
    reasons = {seat: desk.reasons(seat, part) for seat in (*order.seats[start:], *order.seats[:start])}
    waiting = [Scope(part, seat) for seat, found in reasons.items() if found and only in (None, *found)]
    if free := next((each for each in waiting if each not in busy and each.group != after), None):
        desk.look_at(visitor(), marker(), free)
    return free, waiting


def _onwards(desk: DeskState, order: BlindOrder, part: str, after: str | None) -> ResponseReturnValue:
    first = Scope(part, order.having(part)[0])
    free, waiting = next_waiting(desk, order, part, after)
    if free or after is None:
        scope = free or next(iter(waiting), first)
        reasons = desk.reasons(scope.group, part)
        return redirect(order.address(scope, reasons[0].page if reasons else "mark"), 303)
    left = f"{len(waiting)} left, which you passed over or another marker has open" if waiting else "all marked"
    flash(f"{desk.seating.label(first)}: {left}.")
    return redirect("./", 303)


def _view(
    desk: DeskState, order: BlindOrder, scope: Scope, error: str = "", typed: Mapping[str, str] | None = None
) -> str:
    name, seat = scope.part, scope.group
    part, texts = desk.marked(seat).marks[name].part, Texts(desk.keys.exam, desk.marked(seat).problem_with(name))
    key, prompt = solution(texts, part), texts.prompt(part)
    _begin_rubric(desk, part, key.rubric)
    desk.look_at(visitor(), marker(), scope)
    marked, grades, decisions = desk.marked(seat), desk.grade(seat).parts, desk.decisions
    script, scopes, appeals = marked.script, desk.scripts.scopes(seat, name), desk.scripts.appeals_on(seat, name)
    fields: list[tuple[Scope, Field]] = [(each, field) for each in scopes for field in ("score", "comment")]
    standing = (decisions.standing(each, field) for each, field in fields if each != scope)
    lines = dict(enumerate(rubric.lines_of(key.rubric), 1))
    return desk_page(
        "mark",
        order=order,
        group=seat,
        here=order.address(scope),
        seen=seen(desk.scripts, scope),
        error=error,
        typed=typed or {},
        html=to_html,
        in_words=decision_in_words,
        # The problem and its key.
        part=part,
        title_of_problem=texts.title(),
        statement=texts.statement(),
        prompt=without_figures(prompt) if part.kind.manual and has_plotting_paper(prompt) else prompt,
        options=texts.options(part),
        key=key,
        edition=script.seat.paper.editions[problem_of(name)],
        # Their work.
        mark=marked.marks[name],
        earlier=[marked.marks[e.full_name] for e in texts.posed.parts if e.full_name != name and not e.kind.manual],
        is_in=script.has_come_in,
        original=script.as_handed_in.text(name) if name in script.transcribed else None,
        lateness=desk.scripts.lateness(seat),
        uploads=sorted((each for each in script.uploads if each.bears_on(name)), key=lambda each: each.is_working),
        box=script.scanned.boxes.get(name) if script.scanned else None,
        pages=script.scanned.about(name) if script.scanned else [],
        untyped={
            each.label: order.address(Scope(each.full_name, seat))
            for each in marked.worked_from.get(name, ())
            if grades[each.label].by_hand
        },
        # What has been decided.
        grade=grades[part.label],
        grades=grades,
        reasons=desk.reasons(seat, name),
        waiting=sum(bool(desk.reasons(each, name)) for each in order.seats),
        items=[(each, lines.get(each.line)) for each in decisions.rubrics.of(name)],
        ticked={each.number for each in decisions.ticked(scope)},
        comment=decisions.value(scope, "comment"),
        comments=_comments_used(decisions, name),
        scopes=scopes if len(script.seat.students) > 1 else scopes[:-1],
        special=[each for each in standing if each and each.value != ""],
        disputes=[each for field in fields for each in decisions.disputes(*field)],
        appeals=appeals,
        history=history_of(desk.scripts, scope)[::-1],
        also_here=desk.others(visitor()).get(scope),
    )


def _begin_rubric(desk: DeskState, part: PartPlan, text: Text) -> None:
    if not desk.decisions.rubrics.is_begun(part.full_name):
        with desk.deciding():
            if not desk.decisions.rubrics.is_begun(part.full_name):  # Another marker may have been quicker.
                for item in rubric.first_items(part, text):
                    desk.record.add(item)
    desk.catch_up()


def _comments_used(decisions: Decisions, part: str) -> list[str]:
    """This part's first, and the most used of them first."""
    used = Counter[tuple[bool, str]]()
    for scope, field in decisions.history:
        if field == "comment" and not scope.student:
            used.update((scope.part != part, line) for line in str(decisions.value(scope, field)).splitlines())
    ranked = sorted(used, key=lambda each: (each[0], -used[each]))
    return list(dict.fromkeys(line for _, line in ranked if line.strip()))[:_COMMENTS_OFFERED]
