"""Why a part of a script waits for a person."""

from reliexam.grader.marks import Status
from reliexam.record.entries import Scope
from reliexam.results.grades import Grade, may_follow
from reliexam.results.marks import MarkedScript
from reliexam.results.outcome import has_outdated_score
from reliexam.scripts.decisions import open_appeal
from reliexam.scripts.script import Counted

REASONS = {
    "handwriting": "handwriting to read",
    "blank": "looks blank",
    "follows": "may follow from an answer that is not typed",
    "manual": "to mark by hand",
    "unreadable": "unreadable or in doubt",
    "slip": "proposed slip",
    "withheld": "withheld credit",
    "changed": "changed since it was marked",
    "conflict": "markers disagree",
    "appeal": "appeal",
}


def scopes_of(counted: Counted, part: str, group: str) -> list[Scope]:
    """All for which a decision bears on this group's part: the group, the class, and each member."""
    members = counted.keys.roster.groups[group]
    return [Scope(part, group), Scope(part), *(Scope(part, group, each.names[0]) for each in members)]


def _unconfirmed(counted: Counted, group: str, part: str) -> str:
    """Empty while its page is awaited, since there is nothing to look at."""
    if not (scanned := counted.pages.scripts.get(group)) or part in scanned.awaited:
        return ""
    return "blank" if scanned.looks_blank(part) else "handwriting"


def reasons(counted: Counted, script: MarkedScript, grade: Grade, label: str) -> list[str]:
    """Among `REASONS`."""
    mark, decisions = script.marks[label], counted.decisions
    part, found = mark.part.full_name, []
    # A group with nothing in is left alone, unless the whole exam is on paper.
    if not grade.parts[label].by_hand and (grade.submitted or not counted.submissions):
        is_so = {
            _unconfirmed(counted, script.group, part): mark.status is Status.UNCONFIRMED,
            "follows": may_follow(script, grade.parts, label),
            "manual": mark.status is Status.MANUAL,
            "unreadable": mark.status is Status.UNREADABLE,
            "slip": mark.proposal and not mark.withheld,
            "withheld": mark.withheld,
        }
        found += [reason for reason, holds in is_so.items() if holds and reason]
    if part in decisions.parts:
        scopes = scopes_of(counted, part, script.group)
        found += ["changed"] * any(has_outdated_score(each, counted) for each in scopes)
        found += ["conflict"] * any(decisions.disputes(e, "score") or decisions.disputes(e, "comment") for e in scopes)
    return found + ["appeal"] * bool(open_appeal(counted.appeals.get(Scope(part, script.group), ()), decisions))
