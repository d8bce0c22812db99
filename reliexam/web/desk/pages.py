"""What the desk's pages share: who may see them, the marker's name, and scripts that hide whose they are."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, abort, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError, titled
from reliexam.exam.plan import points_text
from reliexam.intake.review_sheet.edits import this_user
from reliexam.jobs.export import GradesInDoubt
from reliexam.record.entries import Scope
from reliexam.results.review import Reasons
from reliexam.web.desk.state import DeskState
from reliexam.web.desk.undo import last_action
from reliexam.web.instructor import admit, is_signed_in
from reliexam.web.site import render, site

ROOT = "../"


def desk_pages(name: str) -> Blueprint:
    """Every route of it is for the instructor alone."""
    pages = Blueprint(name, __name__, url_prefix="/desk")
    pages.before_request(_guard)
    pages.register_error_handler(InputError, _explain)
    return pages


def _guard() -> ResponseReturnValue | None:
    if "secret" in request.args and not site().has_students:
        return admit(request.args["secret"], ROOT) or redirect("./", 303)  # The secret leaves the address bar.
    if not is_signed_in():
        return render("instructor-sign-in", error="", root=ROOT), 403
    if request.method == "POST" and not marker() and not (request.endpoint or "").startswith("overview.name"):
        return redirect("name", 303)
    return None


def _explain(error: InputError) -> ResponseReturnValue:
    if not is_signed_in():
        return "The server could not do that.", 503
    return desk_page("problem", message=error.reasons if isinstance(error, GradesInDoubt) else str(error)), 409


def marker() -> str:
    return str(session.get("marker", ""))


def suggested_marker() -> str:
    return marker() or ("" if site().has_students else this_user())


def visitor() -> str:
    """Tells apart two markers of one name."""
    return str(session.get("csrf", ""))


def desk_page(name: str, /, **values: Any) -> str:
    undoable = last_action(site().inbox.record, marker())
    shared = {"marker": marker(), "has_names": session.get("names", False), "undoable": undoable, "figure": points_text}
    shared["Reasons"] = Reasons
    here = request.full_path.rpartition("/desk/")[2].rstrip("?") if request.method == "GET" else ""
    return render(f"desk/{name}", **shared | {"root": ROOT, "here": here or "./"} | values)


class BlindOrder:
    """The scripts, numbered in an order that has nothing to do with the roster's."""

    def __init__(self, desk: DeskState) -> None:
        self._seating, blind = desk.seating, site().blind
        self.ids = dict(sorted(((seat, blind(seat)) for seat in self._seating.seats), key=lambda pair: pair[1]))
        """What stands for each seat in an address."""
        self.seats = list(self.ids)
        self._numbers = {seat: number for number, seat in enumerate(self.ids, 1)}

    def seat(self, script: str | None) -> str:
        found = next((seat for seat, each in self.ids.items() if each == script), None)
        return abort(404, "There is no such script.") if found is None else found

    def having(self, part: str | None) -> list[str]:
        seats = [seat for seat in self.seats if part in self._seating.seats[seat].paper.parts]
        return seats or abort(404, "The exam has no such part.")

    def scope(self, values: Mapping[str, str]) -> Scope:
        """The part and the script that an address or a form names."""
        part, seat = values.get("part", ""), self.seat(values.get("script"))
        return (
            Scope(part, seat) if part in self._seating.seats[seat].paper.parts else abort(404, "It has no such part.")
        )

    def called(self, seat: str) -> str:
        if not session.get("names") and seat in self._numbers:
            return f"Script {self._numbers[seat]}"
        names = self._seating.roster.member_names(seat)
        return f"{titled('Group', seat)} ({', '.join(names)})" if names else titled("Group", seat)

    def whose(self, scope: Scope) -> str:
        if not scope.group:
            return "the whole class"
        if not scope.student:
            return "this group" if scope.group in self.ids else "all members of the group"
        members = self._seating.roster.groups.get(scope.group, ())
        at = next((at for at, each in enumerate(members) if scope.student in each.names), 0)
        return members[at].name if session.get("names") else f"member {at + 1}"

    def address(self, scope: Scope | None, page: str = "mark") -> str:
        if not scope or scope.group not in self.ids:
            return "./"
        if not self._seating.part(scope):
            return f"script?script={self.ids[scope.group]}"
        return f"{page}?" + urlencode({"part": scope.part, "script": self.ids[scope.group]})


def ask_for_name() -> str:
    return desk_page("name", suggested=suggested_marker())
