"""What the desk's pages share: who may see them, the marker's name, and scripts that hide whose they are."""

from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, abort, redirect, request, session
from flask.typing import ResponseReturnValue

from reliexam.errors import InputError, titled
from reliexam.exam.plan import PartPlan, figure
from reliexam.intake.review_sheet.edits import this_user
from reliexam.record.entries import TOTAL, Scope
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
    return desk_page("problem", message=str(error).partition("\nRun `")[0]), 409


def marker() -> str:
    return str(session.get("marker", ""))


def suggested_marker() -> str:
    return marker() or ("" if site().has_students else this_user())


def visitor() -> str:
    """Tells apart two markers of one name."""
    return str(session.get("csrf", ""))


def desk_page(name: str, /, **values: Any) -> str:
    undoable = last_action(site().inbox.record, marker())
    shared = {"marker": marker(), "has_names": session.get("names", False), "undoable": undoable, "figure": figure}
    here = request.full_path.rpartition("/desk/")[2].rstrip("?") if request.method == "GET" else ""
    return render(f"desk/{name}", **shared | {"root": ROOT, "here": here or "./"} | values)


class BlindOrder:
    """In an order that has nothing to do with the roster's."""

    def __init__(self, marking: DeskState) -> None:
        self._keys = marking.counted.keys
        blind = site().blind
        self.ids = dict(sorted(((group, blind(group)) for group in self._keys.roster.groups), key=lambda pair: pair[1]))
        """By group."""
        self.order = list(self.ids)
        self._numbers = {group: number for number, group in enumerate(self.ids, 1)}

    def group(self, script: str | None) -> str:
        found = next((group for group, each in self.ids.items() if each == script), None)
        return abort(404, "There is no such script.") if found is None else found

    def part(self, name: str | None) -> PartPlan:
        found = (each for each in self._keys.exam.parts if each.full_name == name)
        return next(found, None) or abort(404, "The exam has no such part.")

    def called(self, group: str) -> str:
        if session.get("names") or group not in self._numbers:
            names = [each.name for each in self._keys.roster.groups.get(group, ()) if each.name != group]
            return titled("Group", group) + f" ({', '.join(names)})" * bool(names)
        return f"Script {self._numbers[group]}"

    def whose(self, scope: Scope) -> str:
        if not scope.student:
            return "this group" if scope.group else "the whole class"
        members = self._keys.roster.groups.get(scope.group, ())
        at = next((at for at, each in enumerate(members) if scope.student in each.names), 0)
        return members[at].name if session.get("names") else f"member {at + 1}"

    def address(self, scope: Scope | None, page: str = "mark") -> str:
        if not scope or scope.group not in self.ids:
            return "./"
        if scope.part == TOTAL or scope.part not in self._keys.exam.labels:
            return f"script?script={self.ids[scope.group]}"
        return f"{page}?" + urlencode({"part": scope.part, "script": self.ids[scope.group]})
