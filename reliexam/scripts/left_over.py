"""The holds for what the balance leaves over, and for work that is still to come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from reliexam.errors import titled
from reliexam.exam.paper import problem_of
from reliexam.files import digest
from reliexam.record.entries import TOTAL, Scope
from reliexam.scripts.balance import LedgerItem, State, ledger
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.holds import Hold, HoldKind, Holds
from reliexam.scripts.web_work import saved_key


def balanced(scripts: Scripts) -> tuple[list[LedgerItem], list[Hold]]:
    """The ledger, and a hold for every item in it that waits and that no other hold is about.

    A word on such a hold sets its items aside. The kind of the hold only explains, and offers the remedy.
    """
    items, settled = ledger(scripts), scripts.seating.decisions.settled
    covered = {key for hold in scripts.holds if not settled(hold.key) for key in hold.covers}
    alike: dict[tuple[HoldKind, str], list[int]] = defaultdict(list)
    for place, item in enumerate(items):
        if item.state is State.WAITS and item.key not in covered:
            alike[_cause(scripts, item)].append(place)
    holds = []
    for (kind, _), places in alike.items():
        holds.append(hold := _hold(scripts, kind, [items[place] for place in places]))
        if settled(hold.key):
            for place in places:
                items[place] = replace(items[place], state=State.SET_ASIDE)
    return items, holds


def _cause(scripts: Scripts, item: LedgerItem) -> tuple[HoldKind, str]:
    """The kind of hold, and what the items of one such hold have in common."""
    keys, work = scripts.keys, scripts.seating.entries.web.get(item.group)
    has_seat = bool(scripts.seating.seats_named(item.group))
    if item.part not in ("", TOTAL, *keys.exam.labels) and not item.part.endswith(".working"):
        problem = problem_of(item.part)
        return Holds.PART_GONE if problem in keys.exam.problems else Holds.PROBLEM_GONE, problem
    if item.is_mark and item.source:
        return Holds.STUDENT_LEFT, item.key
    if item.group and not has_seat and item.group not in keys.roster.groups:
        return Holds.GROUP_LEFT, ""
    if has_seat and work and not scripts.seating.decisions.settled(item.key):
        if item.key == saved_key(item.group, work):
            return Holds.NOT_HANDED_IN, item.key
        if any(item.key == each.key for each in work.came_late):
            return Holds.LATE_WORK, item.key
    return Holds.LEFT_OVER, item.group


def _hold(scripts: Scripts, kind: HoldKind, items: Sequence[LedgerItem]) -> Hold:
    first, groups = items[0], list(dict.fromkeys(each.group for each in items))
    labels = list(dict.fromkeys(scripts.seating.label(Scope(each.part, each.group)) for each in items if each.part))
    if kind in (Holds.NOT_HANDED_IN, Holds.LATE_WORK):
        return kind(groups, first.key, labels=labels)
    if kind is Holds.STUDENT_LEFT:
        return kind(groups, digest("ownerless", int(first.key)), name=first.source, label=labels[0])
    if kind is Holds.GROUP_LEFT:
        return kind(groups, digest("left-roster", groups))
    key = digest("left over", sorted({(each.group, each.part, each.content) for each in items}))
    sources = dict.fromkeys(f"a hand mark of {titled('group', e.group)}" if e.is_mark else e.source for e in items)
    return kind(groups, key, labels=labels, sources=list(sources))


def unfinished_holds(scripts: Scripts) -> Iterator[Hold]:
    """A grade is not final while the group may still hand in, or if it has 0 for a part that it was never asked."""
    schedule, decisions = scripts.seating.entries.schedule, scripts.seating.decisions
    if extended := [group for group in scripts.keys.roster.groups if schedule.is_extended(group)]:
        yield Holds.EXTENSION_RUNS(extended, digest("extended", [str(schedule.closes(each)) for each in extended]))
    unasked = defaultdict(list)
    for seat in scripts.by_seat:
        for part in _added_since(scripts, seat):
            if all(decisions.value(scope, "score") == "" for scope in scripts.scopes(seat, part)):
                unasked[part].append(seat)
    for part, seats in unasked.items():
        label = scripts.seating.label(Scope(part, seats[0]))
        yield Holds.PART_ADDED(seats, digest("added", part, seats), label=label)


def _added_since(scripts: Scripts, seat: str) -> list[str]:
    """The parts that the exam gained after all of this seat's submissions. A scanned paper has a hold of its own."""
    script, files, asked = scripts.by_seat[seat], scripts.seating.entries.files, set[str]()
    for each in scripts.submissions[seat].ranked:
        asked.update(each.asked or files.parts_at(each.arrival) or script.seat.paper.parts)
    added = {part for part in script.seat.paper.parts if part not in asked and not script.text(part)}
    if not asked or not added or script.scanned:
        return []
    parts = (part for posed in script.seat.paper.posed() for part in posed.parts)
    return [part.full_name for part in parts if part.full_name in added and not part.kind.manual]
