"""From a click in the LMS to a paper or the desk."""

import secrets
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Flask, abort, current_app, jsonify, make_response, redirect, request, session
from flask.typing import ResponseReturnValue
from pylti1p3.contrib.flask.cookie import FlaskCookieService
from pylti1p3.contrib.flask.message_launch import FlaskMessageLaunch
from pylti1p3.contrib.flask.oidc_login import FlaskOIDCLogin
from pylti1p3.contrib.flask.request import FlaskRequest
from pylti1p3.deep_link_resource import DeepLinkResource
from pylti1p3.exception import LtiException, LtiKeyException, OIDCException
from pylti1p3.lineitem import LineItem

from reliexam.exam.access import access_code
from reliexam.lms.lti.course import Course, is_learner, is_staff, linked
from reliexam.lms.lti.registry import origin_of
from reliexam.lms.lti.services import Configuration, Session, key_set, learner_of
from reliexam.record.entries import CourseLink
from reliexam.web.builds import plain_code
from reliexam.web.instructor import sign_in_from_lms
from reliexam.web.lti import managing, registering
from reliexam.web.lti.tool import Nonces, Tool, tool
from reliexam.web.site import LTI, from_elsewhere, policy, refuse_unknown, render, site

_SPEC = "https://purl.imsglobal.org/spec/"
_EXAM = "reliexam_exam"
_PROBE = "probe"
_AGAIN = "Go back to the course, and open the link again."
_CHECKS: Any = {"verify_aud": False, "verify_iat": False, "require": ["exp", "iat", "sub"]}
"""The library itself compares the audience with the client. The platform's clock may be a little ahead."""

pages = Blueprint("lti", __name__, url_prefix="/lti")


@pages.get("/jwks")
def keys() -> ResponseReturnValue:
    return jsonify(key_set(tool().registry))


@pages.route("/login", methods=["GET", "POST"])
@from_elsewhere
def login() -> ResponseReturnValue:
    asked, given = _request(), request.values.to_dict()
    if not tool().registry.find(given.get("iss", ""), given.get("client_id") or None):
        abort(403, "That LMS is not registered with this exam. Tell your instructor.")
    cookies: Any = FlaskCookieService(asked)
    # A platform answers each login only once, so a frame's cookies are tried before it is asked.
    if request.headers.get("Sec-Fetch-Dest") == "iframe" and not cookies.get_cookie(_PROBE):
        if given.pop(_PROBE, None):
            return render("lti/new-window", address=f"login?{urlencode(given)}")
        cookies.set_cookie(_PROBE, "1", 60)
        response = redirect(f"login?{urlencode(given | {_PROBE: 1})}", 303)
        cookies.update_response(response)
        return response
    started: Any = FlaskOIDCLogin(asked, Configuration(tool().registry), launch_data_storage=Nonces(tool().passing))
    try:
        return make_response(started.redirect(f"{tool().url}/lti/launch"))
    except OIDCException as error:
        abort(400, f"The LMS's request is incomplete: {error}.")


@pages.post("/launch")
@from_elsewhere
def launch() -> ResponseReturnValue:
    opened, link = _Launch(), linked(site().inbox.record)
    if link and opened.link.course != link.course:
        abort(403, "This exam belongs to another course.")
    if opened.exam not in (None, tool().exam) and not opened.is_choosing:
        abort(403, "This link is for another exam, which is not being served now.")
    is_linked = link and (opened.is_choosing or opened.exam or opened.resource in link.links)
    if is_staff(opened.roles):
        if is_linked:
            return _for_staff(opened)
        offer = secrets.token_urlsafe(24)
        tool().passing.put(offer, opened)
        return render("lti/link", **_offered(offer, opened), error="")
    if not is_learner(opened.roles) or opened.is_choosing:
        abort(403, "This is only for the course's students and teaching staff.")
    if not is_linked:
        abort(403, "Your instructor has not yet linked this to an exam.")
    return _for_learner(opened)


@pages.post("/link")
def confirm_link() -> ResponseReturnValue:
    """Anyone who teaches any course can launch the tool. Only the secret shows that this exam is theirs."""
    offer = request.form.get("offer", "")
    opened = tool().passing.get(offer)
    if not isinstance(opened, _Launch):
        abort(403, f"This page has expired. {_AGAIN}")
    code = plain_code(request.form.get("code", ""))
    if refusal := refuse_unknown(code, {site().secret}, "lti/link", **_offered(offer, opened)):
        return refusal
    tool().passing.get(offer, once=True)
    return _for_staff(opened, may_bind=True)


@pages.before_app_request
def end_outdated_sign_in() -> None:
    """A learner's lasts only while they are matched to that group."""
    group = site().builds.current().groups.get(session["code"]) if "learner" in session else None
    if "learner" in session and tool().group_of(session["learner"]) != group:
        session.clear()


class _Launch:
    """It is made only from a launch that passes every check."""

    def __init__(self) -> None:
        try:
            self.message: Any = FlaskMessageLaunch(
                _request(),
                Configuration(tool().registry),
                launch_data_storage=Nonces(tool().passing),
                requests_session=Session(),
            )
            self.claims = self.message.set_jwt_verify_options(_CHECKS).validate().get_launch_data()
            self._read()
        except LtiKeyException as error:
            current_app.logger.warning("The key of a launch could not be had: %.300s", error)
            abort(403, f"The LMS's signature could not be checked. {_AGAIN}")
        except (LtiException, LookupError, TypeError, AttributeError, ValueError) as error:
            cause = str(error).rstrip(".")[:200] if isinstance(error, LtiException) else "it is malformed"
            abort(403, f"The LMS's sign-in was refused ({cause}). {_AGAIN} It needs cookies.")

    def _read(self) -> None:
        message, context, grades = self.message, self.claim("context"), self.claim("endpoint", "lti-ags")
        self.is_choosing = message.is_deep_link_launch()
        if not (self.is_choosing or message.is_resource_launch()) or not context.get("id") or not self.claims["sub"]:
            raise LtiException("it is not for a link in a course")
        if self.claims.get("azp", message.get_client_id()) != message.get_client_id():
            raise LtiException("it is for another client")
        self.roles, self.exam = list(self.claim("roles")), self.claim("custom").get(_EXAM)
        self.resource = str(self.claim("resource_link").get("id", ""))
        self.link = CourseLink(
            message.get_iss(),
            message.get_client_id(),
            str(self.claim("deployment_id")),
            str(context["id"]),
            str(context.get("title") or context.get("label") or "")[:200],
            str(self.claim("namesroleservice", "lti-nrps").get("context_memberships_url") or ""),
            str(grades.get("lineitems") or ""),
            tuple(map(str, grades.get("scope") or ())),
            (self.resource,) if not self.is_choosing and not self.exam else (),
            (str(grades["lineitem"]),) if grades.get("lineitem") and not self.is_choosing else (),
        )
        self.person = learner_of(self.link, self.claims["sub"], self.claims, self.claim("lis").get("person_sourcedid"))

    def claim(self, name: str, spec: str = "lti") -> Any:
        return self.claims.get(f"{_SPEC}{spec}/claim/{name}") or {}

    def keep(self, *, may_bind: bool = False) -> CourseLink:
        """Add what it tells of the course to what is known."""
        record, new = site().inbox.record, self.link
        with record.transaction():
            if not (old := linked(record) or (new if may_bind else None)) or old.course != new.course:
                abort(403, "This exam belongs to another course.")
            said = {name: getattr(new, name) or getattr(old, name) for name in ("title", "members_url", "columns_url")}
            lists: dict[str, Any] = {
                n: tuple(sorted({*getattr(old, n), *getattr(new, n)})) for n in ("links", "columns")
            }
            link = replace(new, scopes=new.scopes or old.scopes, **said, **lists)
            record.add_if_new(link)
        return link


def _request() -> Any:
    return FlaskRequest(request_is_secure=tool().is_secure)


def _offered(offer: str, opened: _Launch) -> dict[str, Any]:
    return {"offer": offer, "course": opened.link.title, "points": site().builds.current().keys.exam.points}


def _for_staff(opened: _Launch, *, may_bind: bool = False) -> ResponseReturnValue:
    opened.keep(may_bind=may_bind)
    tool().sender.hurry()
    if not opened.is_choosing:
        sign_in_from_lms(opened.person.name)
        return redirect("../desk/", 303)
    exam, back = site().builds.current().keys.exam, opened.claim("deep_linking_settings", "lti-dl")
    column = LineItem().set_score_maximum(exam.points).set_label(exam.file.title).set_resource_id(tool().exam)
    item = DeepLinkResource().set_title(exam.file.title).set_url(f"{tool().url}/lti/launch").set_lineitem(column)
    token = opened.message.get_deep_link().get_response_jwt([item.set_custom_params({_EXAM: tool().exam})])
    address = str(back.get("deep_link_return_url"))
    if not (origin := origin_of(address)):
        abort(400, "The LMS gave no address to go back to.")
    page = render("lti/add", address=address, token=token, points=exam.points)
    return page, 200, {"Content-Security-Policy": policy(tool().origins, forms=[origin, *tool().origins])}


def _for_learner(opened: _Launch) -> ResponseReturnValue:
    record, keys = site().inbox.record, site().builds.current().keys
    with record.transaction():
        course = Course(record, opened.keep(), keys.roster)
        course.meet(opened.person)
        if student := course.students().get(opened.person.user):
            course.meet(replace(opened.person, opened=(student.group,)))
    code = plain_code(access_code(keys.exam.file.seed, student.group)) if student else ""
    if session.get("code") != code or "instructor" in session:
        session.clear()  # Somebody else may have used this browser.
    if not student:
        abort(403, "You are not on this exam's list of students. Ask your instructor to match you, and try again.")
    session.update(code=code, learner=opened.person.user, member=student.names[0])
    return redirect("../", 303)


def install(app: Flask, tool: Tool) -> None:
    app.extensions[LTI] = tool
    if tool.is_secure:  # Within another site's frame, a browser keeps only such a cookie.
        app.config.update(SESSION_COOKIE_SECURE=True, SESSION_COOKIE_SAMESITE="None", SESSION_COOKIE_PARTITIONED=True)
    for each in (pages, managing.pages, registering.pages):
        app.register_blueprint(each)
