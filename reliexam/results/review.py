"""Why a part of a script waits for a person. The desk, the review sheet and the holds all take it from here."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from reliexam.exam.plan import points_text
from reliexam.grader.marks import Answer, Status
from reliexam.messages import Doubt, fill
from reliexam.record.entries import Scope
from reliexam.results.grounds import is_outlived, is_outlived_for_class
from reliexam.results.marks import MarkedScript
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.holds import HoldKind, Holds


@dataclass(frozen=True, eq=False)
class Reason:
    tag: str
    """What the desk calls it. Empty while there is nothing to look at there."""
    advice: str
    """What the review sheet says, with {placeholders} for the facts in `advice_on`."""
    hold: HoldKind | None = None
    """What it raises until the part is marked by hand."""
    page: Literal["mark", "read"] = "mark"
    """The page of the desk on which it is settled."""
    note: str = ""
    """What it adds to the remedy of its hold."""


class Reasons:
    # What the rules could not settle. Any hand mark ends these.
    HANDWRITING = Reason(
        "handwriting to read",
        "Handwriting. Confirm it at the desk; a score typed here gives later parts no follow-through.",
        page="read",
    )
    LOOKS_BLANK = replace(HANDWRITING, tag="looks blank")
    PAGE_AWAITED = replace(HANDWRITING, tag="")
    MANUAL = Reason("to mark by hand", "Mark by hand. {doubt}")
    NOTHING_TYPED = replace(MANUAL, advice="Mark by hand. No typed answers came from this group.")
    UNREADABLE = Reason("unreadable or in doubt", "Unreadable. {reason}", Holds.UNREADABLE)
    DOUBTFUL = replace(UNREADABLE, advice="Check the answer. {doubt}")
    NOT_HANDED_IN = replace(
        DOUBTFUL, note="If a group handed in nothing in the web app, what it saved counts once the deadline passes."
    )
    FOLLOWS = Reason(
        "may follow from an answer that is not typed",
        "It may follow from their {earlier:list}, which nobody has typed.",
        Holds.FOLLOWS,
    )
    WITHHELD = Reason(
        "withheld credit",
        "Follow-through withheld: this problem's answers match the key of {other:group}. "
        "Type {at_stake} to give the credit, or 0 to refuse it.",
        Holds.WITHHELD,
    )
    SLIP = Reason(
        "proposed slip",
        "A slip, or chance? {proposal} Type {at_stake} to give the credit, or {score} to refuse it.",
        Holds.SLIP,
    )
    UNLIKELY_SLIP = Reason(
        "proposed slip",
        "Probably chance, so it holds no grade. {proposal} "
        "Type {at_stake} to give the credit, or {score} to refuse it.",
    )
    # What has happened to a decision.
    CHANGED = Reason(
        "changed since it was marked",
        "The answer or the paper has changed since you gave it {score}. Type a score, or clear.",
        Holds.CHANGED_ANSWER,
    )
    OUTLIVED = Reason(
        "changed since it was marked",
        "The key, the rules' mark or the mark for the class has changed since you gave it {score}. "
        "Type a score, or clear.",
        Holds.CHANGED_GROUNDS,
    )
    CONFLICT = Reason(
        "markers disagree",
        "Conflict: {sides:semicolons}. The first counts so far. Type the {field} that stands.",
        Holds.CONFLICT,
    )
    APPEAL = Reason("appeal", "")


def reasons_of_rules(marked: MarkedScript, part: str, marked_wrong: Container[str]) -> list[Reason]:
    """`marked_wrong` are the parts to which a marker gave less than full marks."""
    mark, script, found = marked.marks[part], marked.script, []
    if mark.status is Status.MANUAL:
        return [Reasons.MANUAL if script.has_come_in else Reasons.NOTHING_TYPED]
    if mark.status is Status.UNCONFIRMED:
        if not script.scanned or part in script.scanned.awaited:
            return [Reasons.PAGE_AWAITED]
        return [Reasons.LOOKS_BLANK if script.scanned.looks_blank(part) else Reasons.HANDWRITING]
    if mark.status is Status.UNREADABLE:
        if mark.reason.kind is Doubt.NOT_HANDED_IN:
            return [Reasons.NOT_HANDED_IN]
        return [Reasons.DOUBTFUL if script.answers[part].doubt else Reasons.UNREADABLE]
    if any(each.full_name in marked_wrong for each in marked.worked_from.get(part, ())):
        found.append(Reasons.FOLLOWS)
    if mark.withheld:
        found.append(Reasons.WITHHELD)
    elif mark.proposal:
        found.append(Reasons.SLIP if mark.is_likely else Reasons.UNLIKELY_SLIP)
    return found


def reasons_of_decision(scripts: Scripts, scope: Scope, marked: MarkedScript | None) -> Iterator[Reason]:
    """`marked` is the script of the scope's seat, if it is for one."""
    if scripts.is_outdated(scope):
        yield Reasons.CHANGED
    elif marked and is_outlived(marked, scripts.seating.decisions, scope):
        yield Reasons.OUTLIVED
    if not scope.group and is_outlived_for_class(scripts, scope.part):
        yield Reasons.OUTLIVED
    if scripts.seating.decisions.is_disputed(scope):
        yield Reasons.CONFLICT


def advice_on(reason: Reason, marked: MarkedScript, part: str) -> str:
    mark = marked.marks[part]
    facts = {
        "reason": mark.reason,
        "doubt": marked.script.answers.get(part, Answer()).doubt,
        "earlier": [each.label for each in marked.worked_from.get(part, ())],
        "other": mark.withheld,
        "proposal": mark.proposal,
        "at_stake": points_text(mark.at_stake),
        "score": points_text(mark.score or 0),
    }
    return fill(reason.advice, facts)
