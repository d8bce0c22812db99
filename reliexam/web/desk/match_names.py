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
from reliexam.scripts.name_matching import paper_key, sat_by
from reliexam.scripts.seating import Seating
from reliexam.web.desk.mark_form import settlement
from reliexam.web.desk.pages import ask_for_name, desk_page, desk_pages, marker
from reliexam.web.desk.undo import Overtaken, act
from reliexam.web.site import site

pages = desk_pages("naming")
_LIKENESS = 0.75


@pages.get("/whose")
def show() -> ResponseReturnValue:
    if not marker():
        return ask_for_name()
    with site().desk.current() as desk:
        return _view(desk.seating, request.args.get("paper") or next(iter(desk.seating.matching.nameless), ""))


@pages.post("/whose")
def match() -> ResponseReturnValue:
    paper, action = request.form.get("paper", ""), request.form.get("do", "")
    with site().desk.current() as desk:
        try:
            if action != "skip":
                with desk.deciding():
                    word, called = _word(desk.seating, paper, action), titled("paper", paper)
                    made = settlement(desk.decisions, paper_key(paper), word, f"Who sat {called}.", marker())
                    act(desk.record, Action(marker(), f"who sat {called}"), [made])
        except InputError as error:
            return _view(desk.seating, paper, str(error)), 409
        desk.catch_up()
        papers, left = list(desk.keys.papers), desk.seating.matching.nameless
        if not left:
            flash("Every paper has its student.")
            return redirect("./", 303)
        later = (each for each in left if paper in papers and each in papers[papers.index(paper) + 1 :])
        return redirect("whose?" + urlencode({"paper": next(later, left[0])}), 303)


def _word(seating: Seating, paper: str, action: str) -> str:
    matching, typed = seating.matching, " ".join(request.form.get("who", "").split())
    if not matching.everyone or paper not in seating.keys.papers:
        abort(404, "There is no such paper, or no class list.")
    if seating.decisions.settled(paper_key(paper)) != request.form.get("was"):
        raise Overtaken("Not saved: somebody has just decided that. It is shown as it now is.")
    if action in (IGNORE, "clear"):
        return IGNORE if action == IGNORE else ""
    offered = _offered(matching.everyone)
    known = [each for each in matching.everyone.students if typed.casefold() in map(str.casefold, each.names)]
    if typed not in offered and len(known) != 1:
        offer = did_you_mean(typed, offered)[:200]
        raise InputError(f"Not saved: {quoted(typed)} is not one student on the roster. {offer}")
    students = offered.get(typed, known)
    for other, owners in matching.owners.items():
        if other != paper and (both := [each for each in students if each in owners]):
            raise InputError(
                f"Not saved: {both[0].name} is matched to {titled('paper', other)}. If that is wrong, clear it first."
            )
    return sat_by(students)


def _called(student: Student) -> str:
    return student.name if student.names[0] == student.name else f"{student.name} ({student.names[0]})"


def _offered(roster: Roster) -> dict[str, Sequence[Student]]:
    teams = {f"All of {titled('group', group)}": team for group, team in roster.groups.items() if len(team) > 1}
    return {**{_called(each): [each] for each in roster.students}, **teams}


def _view(seating: Seating, paper: str, error: str = "") -> str:
    matching, scanned = seating.matching, seating.pages.by_paper.get(paper)
    boxes = [scanned.boxes[each] for each in (NAME, ID) if each in scanned.boxes] if scanned else []
    taken = {each for owners in matching.owners.values() for each in owners}
    free = [each for each in matching.everyone.students if each not in taken] if matching.everyone else []
    guess = _guess(free, {each.place.part: each.crop.text for each in boxes})
    return desk_page(
        "whose",
        paper=paper,
        matching=matching,
        boxes=boxes,
        inked=sum(not each.crop.is_blank for part, each in scanned.boxes.items() if "." in part) if scanned else 0,
        pages=scanned.pages[:1] if scanned else [],
        offered=list(_offered(matching.everyone)) if matching.everyone else [],
        owners={each: ", ".join(map(_called, owners)) for each, owners in matching.owners.items()},
        suggested=_called(guess) if guess and paper not in matching.owners else "",
        was=seating.decisions.settled(paper_key(paper)),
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
    return re.sub(r"\W", "", text.lower()).translate(str.maketrans("oli", "011"))
