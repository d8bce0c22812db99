"""The Flask application: its sessions, limits, headers and error pages."""

import hashlib
import mimetypes
from pathlib import Path
from typing import TYPE_CHECKING

from flask import Flask, Response, jsonify, redirect, request, session
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from reliexam.answer_keys.solver_check import Trust
from reliexam.errors import InputError
from reliexam.record.entries import Members, Sitting
from reliexam.record.opening import COOKIE_KEY, open_record
from reliexam.scripts.web_work import Inbox
from reliexam.templates import BUILT_IN, environment
from reliexam.web import instructor
from reliexam.web.builds import Builds, plain_code
from reliexam.web.desk import handwriting, match_names, outputs, overview, part_page, place_pages, script_page
from reliexam.web.rules import SittingRules
from reliexam.web.site import Site, Throttle, policy, require_token, wants_json
from reliexam.web.student import feedback, routes
from reliexam.web.student.signed_in import Closed, Refused

if TYPE_CHECKING:
    from reliexam.web.lti.tool import Tool

MAX_REQUEST_BYTES = 1_000_000
MAX_UPLOAD_REQUEST_BYTES = 40_000_000
_MOST_FIELDS = 20_000
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",  # The next person at a shared computer must not find the paper.
}


def create_site(folder: Path, rules: SittingRules) -> Site:
    site = open_site(folder, rules)
    begin_sitting(site)
    return site


def open_site(folder: Path, rules: SittingRules | None, trust: Trust | None = None) -> Site:
    """Without `rules`, it has no pages for students."""
    builds = Builds(folder)  # First, so that nothing is written to a folder that holds no exam.
    secret = plain_code(instructor.instructor_secret(folder))
    keys = builds.current().keys
    inbox = Inbox(open_record(keys))
    inbox.record.add_if_new(Members.of(keys.roster))
    return Site(builds, inbox, rules or SittingRules("exam"), secret, Throttle(), rules is not None, trust)


def begin_sitting(site: Site) -> None:
    site.inbox.record.add_if_new(Sitting(site.rules.mode, site.rules.attempts, site.rules.deadline))


def create_app(site: Site, lti: "Tool | None" = None) -> Flask:
    mimetypes.add_type("text/javascript", ".js")  # The Windows registry can say text/plain, which browsers refuse.
    app = Flask(__name__, static_folder=BUILT_IN / "web" / "static")
    key = site.inbox.record.note(COOKIE_KEY)
    app.config.update(
        SECRET_KEY=key,
        # Browsers share cookies between ports, so each exam's has a name of its own.
        SESSION_COOKIE_NAME=f"reliexam-{hashlib.sha256(key.encode()).hexdigest()[:8]}",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=site.rules.behind_proxy,
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        MAX_FORM_MEMORY_SIZE=MAX_REQUEST_BYTES,
        MAX_FORM_PARTS=_MOST_FIELDS,
    )
    app.extensions["reliexam"] = site
    app.before_request(_make_room_for_files)
    app.before_request(require_token)
    for each in (instructor, overview, part_page, script_page, outputs, handwriting, place_pages, match_names):
        app.register_blueprint(each.pages)
    if lti:
        from reliexam.web.lti.launching import install

        install(app, lti)
    if site.has_students:
        app.register_blueprint(routes.pages)
        app.register_blueprint(feedback.pages)
    else:
        app.add_url_rule("/", "desk_alone", lambda: redirect("desk/", 303))

    @app.post("/sign-out")
    def sign_out() -> ResponseReturnValue:
        session.clear()
        return redirect("./", 303)

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", policy(lti.origins if lti else ()))
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(HTTPException)
    def http_error(error: HTTPException) -> ResponseReturnValue:
        too_large = "That is too much to send at once. Go back, and send smaller files, one at a time."
        return _error_page(too_large if error.code == 413 else error.description or error.name, error.code or 500)

    @app.errorhandler(Refused)
    def refused(error: Refused) -> ResponseReturnValue:
        if wants_json() and "version" in request.form:
            return jsonify(error=str(error), is_final=isinstance(error, Closed)), 409
        return _error_page(str(error), 409)

    @app.errorhandler(InputError)
    def unavailable(error: InputError) -> ResponseReturnValue:
        app.logger.error("%s", error)  # It may quote a key, so only the instructor sees it.
        return _error_page("The server could not do that. Try again, and tell your instructor.", 503)

    return app


def _make_room_for_files() -> None:
    if request.endpoint == "students.answers" and request.mimetype == "multipart/form-data" and "code" in session:
        request.max_content_length = MAX_UPLOAD_REQUEST_BYTES


def _error_page(message: str, status: int) -> ResponseReturnValue:
    if wants_json():
        return jsonify(error=message), status
    back = {"desk": "Back to the desk", "lti": ""}.get(request.path.split("/")[1], "Open your paper")
    return environment().get_template("web/error.html.j2").render(message=message, title="", back=back), status
