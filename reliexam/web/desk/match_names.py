"""Matching papers to the students who sat them."""

import difflib
import re
from collections.abc import Sequence
from urllib.parse import urlencode

from flask import abort, flash, redirect, request
from flask.typing import ResponseReturnValue

from reliexam.answer_keys.prints import ID, NAME
from reliexam.errors import InputError, did_you_mean, quoted, titled
from reliexam.exam.roster import Roster, Student
from reliexam.record.entries import Action
from reliexam.scripts.holds import IGNORE
from reliexam.scripts.script import Counted
from reliexam.scripts.seating import paper_key, sat_by
from reliexam.web.desk.mark_form import settlement
from reliexam.web.desk.pages import desk_page, desk_pages, marker, suggested_marker
from reliexam.web.desk.undo import Overtaken, act
from reliexam.web.site import site

pages = desk_pages("naming")
_LIKENESS = 0.75


@pages.get("/whose")
def show() -> ResponseReturnValue:
    if not marker():
        return desk_page("name", suggested=suggested_marker())
    with site().marking.current() as marking:
        counted = marking.counted
        return _view(counted, request.args.get("paper") or next(iter(counted.matching.nameless), ""))


@pages.post("/whose")
def match() -> ResponseReturnValue:
    paper, action = request.form.get("paper", ""), request.form.get("do", "")
    with site().marking.current() as marking:
        try:
            if action != "skip":
                with marking.deciding():
                    word = _word(marking.counted, paper, action)
                    made = settlement(
                        marking.counted, paper_key(paper), word, f"Who sat {titled('paper', paper)}.", marker()
                    )
                    act(marking.record, Action(marker(), f"who sat {titled('paper', paper)}"), [made])
        except InputError as error:
            return _view(marking.counted, paper, str(error)), 409
        marking.catch_up()
        order, left = list(marking.counted.keys.variants), marking.counted.matching.nameless
        later = [each for each in left if paper in order and order.index(each) > order.index(paper)]
        if not left:
            flash("Every paper has its student.")
        return _redirect((later or left or [""])[0])


def _redirect(paper: str) -> ResponseReturnValue:
    return redirect("whose?" + urlencode({"paper": paper}) if paper else "./", 303)


def _word(counted: Counted, paper: str, action: str) -> str:
    matching, typed = counted.matching, " ".join(request.form.get("who", "").split())
    if not matching.everyone or paper not in counted.keys.variants:
        abort(404, "There is no such paper, or no class list.")
    if counted.decisions.settled(paper_key(paper)) != request.form.get("was"):
        raise Overtaken("Not saved: somebody has just decided that. It is shown as it now is.")
    if action in (IGNORE, "clear"):
        return IGNORE * (action == IGNORE)
    offered = _offered(matching.everyone)
    known = [
        each
        for name, students in matching.everyone.known_as.items()
        if name.casefold() == typed.casefold()
        for each in students
    ]
    if not (students := offered.get(typed) or known * (len(known) == 1)):
        raise InputError(
            f"Not saved: {quoted(typed)} is not one student on the roster. {did_you_mean(typed, offered)[:200]}"
        )
    for other, owners in matching.owners.items():
        if other != paper and (both := [each for each in students if each in owners]):
            raise InputError(
                f"Not saved: {both[0].name} is matched to {titled('paper', other)}. If that is wrong, clear it first."
            )
    return sat_by(students)


def _called(student: Student) -> str:
    return student.name + f" ({student.names[0]})" * (student.names[0] != student.name)


def _offered(roster: Roster) -> dict[str, Sequence[Student]]:
    teams = {f"All of {titled('group', group)}": team for group, team in roster.groups.items() if len(team) > 1}
    return {**{_called(each): [each] for each in roster.students}, **teams}


def _view(counted: Counted, paper: str, error: str = "") -> str:
    matching, scanned = counted.matching, counted.pages.scripts.get(paper)
    boxes = [scanned.cuttings[each] for each in (NAME, ID) if each in scanned.cuttings] if scanned else []
    taken = {each for owners in matching.owners.values() for each in owners}
    free = [each for each in (matching.everyone.students if matching.everyone else ()) if each not in taken]
    guess = _guess(free, {each.place.part: each.crop.text for each in boxes})
    return desk_page(
        "whose",
        paper=paper,
        matching=matching,
        boxes=boxes,
        inked=sum(not each.crop.is_blank for part, each in scanned.cuttings.items() if "." in part) if scanned else 0,
        sides=scanned.sides[:1] if scanned else [],
        offered=list(_offered(matching.everyone)) if matching.everyone else [],
        owners={each: ", ".join(map(_called, owners)) for each, owners in matching.owners.items()},
        suggested=_called(guess) if guess and paper not in matching.owners else "",
        was=counted.decisions.settled(paper_key(paper)),
        here="whose?" + urlencode({"paper": paper}),
        error=error,
    )


def _guess(students: Sequence[Student], read: dict[str, str]) -> Student | None:
    """IDs differ by one digit, so only the very same one counts. If the name points to another, nobody is offered."""
    by_id = [each for each in students if each.id and _plain(each.id) == _plain(read.get(ID, ""))]
    name = _plain(read.get(NAME, ""))
    by_name = [
        each for each in students if name and difflib.SequenceMatcher(None, _plain(each.name), name).ratio() > _LIKENESS
    ]
    found = [each for each in by_id if each in by_name or not by_name] if by_id else by_name
    return found[0] if len(found) == 1 else None


def _plain(text: str) -> str:
    """As the recogniser would give it."""
    return re.sub(r"\W", "", text.lower()).translate(str.maketrans("oli", "011"))
