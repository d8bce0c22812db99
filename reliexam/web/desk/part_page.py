"""Marking one part across the class, each script beside its own key."""

from collections import Counter
from collections.abc import Mapping, Set
from typing import Any

from flask import abort, flash, redirect, request
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError, listed
from reliexam.exam.plan import PartPlan
from reliexam.exam.texts import Texts
from reliexam.papers.compose import has_plotting_paper, solution
from reliexam.record.entries import Action, Scope
from reliexam.render.html import to_html
from reliexam.render.text import Text, without_figures
from reliexam.results.history import decision_in_words
from reliexam.results.review import REASONS, scopes_of
from reliexam.scripts.decisions import open_appeal
from reliexam.web.desk import rubric
from reliexam.web.desk.mark_form import MarkForm, edited, history_of, require_seen, seen
from reliexam.web.desk.pages import BlindOrder, desk_page, desk_pages, marker, suggested_marker, visitor
from reliexam.web.desk.state import DeskState
from reliexam.web.desk.undo import Overtaken, act
from reliexam.web.site import site

pages = desk_pages("part")


@pages.get("/mark")
def show() -> ResponseReturnValue:
    """Without a `script`, the first that waits."""
    if not marker():
        return desk_page("name", suggested=suggested_marker())
    with site().marking.current() as marking:
        scripts = BlindOrder(marking)
        part = scripts.part(request.args.get("part"))
        if "script" not in request.args:
            return _onwards(marking, scripts, part, None)
        return part_view(marking, scripts, part, scripts.group(request.args["script"]))


@pages.post("/mark")
def decide() -> ResponseReturnValue:
    form, action = request.form, request.form.get("do", "")
    with site().marking.current() as marking:
        scripts = BlindOrder(marking)
        part, group = scripts.part(form.get("part")), scripts.group(form.get("script"))
        scope, moves = Scope(part.full_name, group), {"next": 0, "forward": 1, "back": -1}
        try:
            if edited(form) or action not in moves:
                decide_on(marking, scope, part, form)
        except InputError as error:
            return part_view(
                marking, scripts, part, group, str(error), edited(form) | {"for": form.get("for", "")}
            ), 409
        marking.catch_up()
        if action == "next":
            return _onwards(marking, scripts, part, group)
        neighbour = scripts.order[(scripts.order.index(group) + moves.get(action, 0)) % len(scripts.order)]
        return redirect(scripts.address(Scope(part.full_name, neighbour)), 303)


def decide_on(marking: DeskState, scope: Scope, part: PartPlan, form: Mapping[str, str]) -> None:
    with marking.deciding():
        if scope.group not in marking.counted.choices:
            abort(409, "That script is no longer in the exam.")
        require_seen(marking.counted, scope, request.form.get("seen", ""))
        now = marking.grade(scope.group).parts[part.label]
        so_far = now.score / now.out_of if now.score is not None and now.out_of else None
        if made := MarkForm(marking.counted, scope, part.points, marker(), so_far).decisions(form):
            fields = " and ".join(dict.fromkeys(each.field for each in made))
            act(marking.record, Action(marker(), f"the {fields} for {part.label}", scope), made)
    if any(each.field == "score" and not each.scope.group and not isinstance(each.value, str) for each in made):
        scripts, marked = BlindOrder(marking), marking.counted.decisions.marked()
        own = (
            each
            for each in marked
            if each.part == scope.part and each.group and marking.counted.decisions.value(each, "score") != ""
        )
        if kept := list(dict.fromkeys(scripts.called(each.group) for each in own)):
            flash(f"These keep their own hand marks for {part.label} until you clear them: {listed(kept)}."[:500])


@pages.post("/rubric")
def change_rubric() -> ResponseReturnValue:
    form = request.form
    text, points = " ".join(form.get("text", "").split()), form.get("points", "")
    with site().marking.current() as marking:
        scripts = BlindOrder(marking)
        part, group = scripts.part(form.get("part")), scripts.group(form.get("script"))
        try:
            with marking.deciding():
                decisions, version = marking.counted.decisions, form.get("version", 0, int)
                if version:
                    worth = None if form.get("do") == "remove" else points
                    item = rubric.changed_item(decisions.rubrics, part, version, text, worth, marker())
                    scripts_with = len(decisions.with_item(item.number))
                    done = "removed, and the later keys have moved up" if item.is_removed else "changed"
                    flash(f"The item is {done}. Scripts that it changes: {scripts_with}. It can be undone.")
                else:
                    item = rubric.new_item(decisions.rubrics, part, text, points, marker())
                act(
                    marking.record,
                    Action(marker(), f"a change to the rubric of {part.label}", Scope(part.full_name, group)),
                    [item],
                )
        except InputError as error:
            typed = {} if version or isinstance(error, Overtaken) else {"text": text, "points": points}
            return part_view(marking, scripts, part, group, str(error), typed), 409
        return redirect(scripts.address(Scope(part.full_name, group)), 303)


def next_waiting(
    marking: DeskState, scripts: BlindOrder, part: PartPlan, after: str | None, reasons: Set[str] = REASONS.keys()
) -> tuple[Scope | None, list[Scope]]:
    """The next that no other marker has open, which is now this one's; and all that wait."""
    start, busy = 0 if after is None else scripts.order.index(after) + 1, marking.others(visitor())
    order = [*scripts.order[start:], *scripts.order[:start]]
    waiting = [
        Scope(part.full_name, group) for group in order if not reasons.isdisjoint(marking.reasons(group, part.label))
    ]
    if free := next((each for each in waiting if each not in busy and each.group != after), None):
        marking.look_at(visitor(), marker(), free)
    return free, waiting


def _onwards(marking: DeskState, scripts: BlindOrder, part: PartPlan, after: str | None) -> ResponseReturnValue:
    free, waiting = next_waiting(marking, scripts, part, after)
    if free or after is None:
        scope = free or next(iter(waiting), Scope(part.full_name, scripts.order[0]))
        is_unread = not {"handwriting", "blank"}.isdisjoint(marking.reasons(scope.group, part.label))
        return redirect(scripts.address(scope, "read" if is_unread else "mark"), 303)
    left = f"{len(waiting)} left, which you passed over or another marker has open" if waiting else "all marked"
    flash(f"{part.label}: {left}.")
    return redirect("./", 303)


_COMMENTS_OFFERED = 12


def part_view(
    marking: DeskState,
    scripts: BlindOrder,
    part: PartPlan,
    group: str,
    error: str = "",
    typed: Mapping[str, str] | None = None,
) -> str:
    scope, script = Scope(part.full_name, group), marking.script(group)
    posed, posed_part = next(pair for pair in script.parts if pair[1].label == part.label)
    texts = Texts(marking.counted.keys.exam, posed)
    key, prompt = solution(texts, posed_part), texts.prompt(posed_part)
    _begin_rubric(marking, part, key.rubric)
    counted, decisions = marking.counted, marking.counted.decisions
    marking.look_at(visitor(), marker(), scope)
    scopes, appeals = scopes_of(counted, part.full_name, group), counted.appeals.get(scope, [])
    submission, lines = script.submission, rubric.lines_of(key.rubric)
    scanned = counted.pages.scripts.get(group)
    values: dict[str, Any] = {
        "part": posed_part,
        "title_of_problem": texts.title(),
        "statement": texts.statement(),
        "prompt": without_figures(prompt) if posed_part.kind.manual and has_plotting_paper(prompt) else prompt,
        "options": texts.options(posed_part),
        "key": key,
        "mark": script.marks[part.label],
        "earlier": [
            script.marks[each.label] for each in posed.parts if each.label != part.label and not each.kind.manual
        ],
        "grade": marking.grade(group).parts[part.label],
        "grades": marking.grade(group).parts,
        "untyped": {
            label: scripts.address(Scope(script.marks[label].part.full_name, group))
            for label in script.handwriting.costly.get(part.label, ())
            if marking.grade(group).parts[label].by_hand
        },
        "is_in": submission is not None,
        "original": submission.transcribed.get(part.label) if submission else None,
        "lateness": counted.schedule.lateness(group, submission.time if submission else None),
        "uploads": sorted(
            (e for e in counted.uploads[group] if e.bears_on(part.full_name)), key=lambda e: e.is_working
        ),
        "cutting": scanned.cuttings.get(part.full_name) if scanned else None,
        "sides": scanned.about(part.full_name) if scanned else [],
        "edition": counted.keys.editions(group)[posed.plan.id],
        "reasons": {each: REASONS[each] for each in marking.reasons(group, part.label)},
        "waiting": sum(bool(marking.reasons(each, part.label)) for each in scripts.order),
        "items": [
            (each, lines[each.line - 1] if 0 < each.line <= len(lines) else None)
            for each in decisions.rubrics.of(part.full_name)
        ],
        "ticked": {each.number for each in decisions.ticked(scope)},
        "comment": decisions.value(scope, "comment"),
        "comments": _comments_used(marking, part),
        "scopes": scopes if len(scopes) > 3 else scopes[:2],
        "special": [
            found
            for each in scopes[1:]
            for field in ("score", "comment")
            if (found := decisions.standing(each, field)) and found.value != ""
        ],
        "disputes": [
            each for one in scopes for field in ("score", "comment") for each in decisions.disputes(one, field)
        ],
        "appeals": appeals,
        "has_open_appeal": open_appeal(appeals, decisions) is not None,
        "history": history_of(counted, scope)[::-1],
        "also_here": marking.others(visitor()).get(scope),
    }
    return desk_page(
        "mark",
        **values,
        scripts=scripts,
        group=group,
        here=scripts.address(scope),
        seen=seen(counted, scope),
        html=to_html,
        in_words=decision_in_words,
        error=error,
        typed=typed or {},
    )


def _begin_rubric(marking: DeskState, part: PartPlan, text: Text) -> None:
    if not marking.counted.decisions.rubrics.is_begun(part.full_name):
        with marking.deciding():
            is_begun = marking.counted.decisions.rubrics.is_begun(part.full_name)
            for item in () if is_begun else rubric.first_items(part, text):
                marking.record.add(item)
    marking.catch_up()


def _comments_used(marking: DeskState, part: PartPlan) -> list[str]:
    """This part's first, and the most used of them first."""
    decisions, used = marking.counted.decisions, Counter[tuple[bool, str]]()
    for scope, field in decisions.history:
        if field == "comment" and not scope.student:
            used.update(
                (scope.part != part.full_name, line) for line in str(decisions.value(scope, field)).splitlines()
            )
    ranked = sorted(used, key=lambda each: (each[0], -used[each]))
    return list(dict.fromkeys(line for _, line in ranked if line.strip()))[:_COMMENTS_OFFERED]
