"""pylti1p3next, set up for our registry. It makes and checks every token."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, cast
from urllib.parse import urlsplit

import requests
from pylti1p3.assignments_grades import AssignmentsGradesService
from pylti1p3.deployment import Deployment
from pylti1p3.dynamic_registration import DynamicRegistration, generate_key_pair
from pylti1p3.exception import LtiException, LtiServiceException
from pylti1p3.grade import Grade
from pylti1p3.names_roles import NamesRolesProvisioningService
from pylti1p3.registration import Registration
from pylti1p3.service_connector import ServiceConnector
from pylti1p3.tool_config.abstract import ToolConfAbstract

from reliexam.errors import InputError
from reliexam.lms.lti.course import is_learner
from reliexam.lms.lti.registry import FORMAT, Platform, Registry
from reliexam.record.entries import CourseLink, Learner

_SECONDS = 15
_SPEC = "https://purl.imsglobal.org/spec/"
_TOOL = f"{_SPEC}lti-tool-configuration"
_SCOPES = ("lti-ags/scope/score", "lti-ags/scope/lineitem", "lti-nrps/scope/contextmembership.readonly")


class Unreachable(Exception):
    """The platform did not do what was asked. The message says why, and holds no token."""


class Rejected(Unreachable):
    """It answered, so the next request may fare better."""


class Session(requests.Session):
    def request(self, *arguments: Any, **options: Any) -> requests.Response:
        return super().request(*arguments, **{**options, "timeout": _SECONDS})


@contextmanager
def _asking() -> Iterator[None]:
    try:
        yield
    except LtiServiceException as error:
        raise Rejected(
            f"the LMS answered {error.response.status_code} at {urlsplit(error.response.url).path}"
        ) from None
    except (requests.ConnectionError, requests.Timeout) as error:
        cause = "its certificate was refused" if isinstance(error, requests.exceptions.SSLError) else "no answer"
        raise Unreachable(f"the LMS could not be reached: {cause}") from None
    except (LtiException, requests.RequestException, AssertionError, LookupError, TypeError, AttributeError):
        raise Unreachable("the LMS's answer was not what LTI 1.3 lays down") from None


def new_registry(url: str) -> Registry:
    return Registry(FORMAT, url, *generate_key_pair(2048))


def key_set(registry: Registry) -> dict[str, Any]:
    return {"keys": [Registration.get_jwk(registry.public_key)]}


def registration_of(registry: Registry, platform: Platform) -> Registration:
    """It is made for each use, so that the platform's keys are fetched anew and may be rotated at any time."""
    return (
        Registration()
        .set_issuer(platform.issuer)
        .set_client_id(platform.client)
        .set_auth_login_url(platform.login_url)
        .set_auth_token_url(platform.token_url)
        .set_auth_audience(platform.audience)
        .set_key_set_url(platform.keys_url)
        .set_tool_private_key(registry.private_key)
        .set_tool_public_key(registry.public_key)
    )


class Configuration(ToolConfAbstract[Any]):
    def __init__(self, registry: Registry) -> None:
        self._registry = registry

    def check_iss_has_one_client(self, iss: str) -> bool:
        return False

    def find_registration_by_issuer(self, iss: str, *_: Any, **__: Any) -> Any:
        return None  # The library asks this, and the next, only about an issuer with one client.

    def find_deployment(self, iss: str, deployment_id: str) -> None:
        return None

    def find_registration_by_params(self, iss: str, client_id: str, *_: Any, **__: Any) -> Any:
        platform = self._registry.find(iss, client_id or None)
        return platform and registration_of(self._registry, platform)

    def find_deployment_by_params(self, iss: str, deployment_id: str, client_id: str, *_: Any, **__: Any) -> Any:
        platform = self._registry.find(iss, client_id)
        is_known = platform and (not platform.deployments or str(deployment_id) in platform.deployments)
        return Deployment().set_deployment_id(deployment_id) if is_known else None


class _Registering(DynamicRegistration):
    def __init__(self, url: str, address: str, token: Any) -> None:
        self._url, self._address, self._token = url, address, token

    def get_request_session(self) -> Session:
        return Session()

    def get_openid_configuration_endpoint(self) -> str:
        return self._address

    def get_registration_token(self) -> Any:
        return self._token

    def lti_registration_data(self) -> dict[str, Any]:
        launch = f"{self._url}/lti/launch"
        placements = ["ContentArea", "assignment_selection", "link_selection"]
        return {
            "application_type": "web",
            "client_name": "reliexam",
            "response_types": self.response_types,
            "grant_types": self.grant_types,
            "token_endpoint_auth_method": "private_key_jwt",
            "initiate_login_uri": f"{self._url}/lti/login",
            "redirect_uris": [launch],
            "jwks_uri": f"{self._url}/lti/jwks",
            "scope": " ".join(_SPEC + each for each in _SCOPES),
            _TOOL: {
                "domain": urlsplit(self._url).netloc,
                "target_link_uri": launch,
                "description": "Exams in reliability engineering",
                "claims": ["iss", "sub", "name", "given_name", "family_name", "email"],
                "messages": [{"type": "LtiDeepLinkingRequest", "target_link_uri": launch, "placements": placements}],
                "https://canvas.instructure.com/lti/privacy_level": "public",
            },
        }

    def complete_registration(self, configuration: dict[str, Any], answer: dict[str, Any]) -> Platform:
        deployment = answer[_TOOL].get("deployment_id") or answer.get("deployment_id")
        return Platform(
            str(configuration["issuer"]),
            str(answer["client_id"]),
            str(configuration["authorization_endpoint"]),
            str(configuration["token_endpoint"]),
            str(configuration["jwks_uri"]),
            deployments=(str(deployment),) if deployment else (),
            audience=str(configuration.get("authorization_server") or ""),
        )


def register(url: str, address: str, token: str | None) -> Platform:
    """`address` is that of the platform's OpenID configuration."""
    try:
        with _asking():
            platform = cast(Platform, _Registering(url, address, token).register())
    except Unreachable as error:
        raise InputError(f"Not registered: {error}.") from None
    return replace(platform, site=address.partition("?")[0])


class _Connector(ServiceConnector):
    def __init__(self, registration: Registration) -> None:
        super().__init__(registration, Session())
        self._tokens: dict[str, tuple[str, float]] = {}

    def _get_cached_access_token(self, scope_key: str) -> str | None:
        token, until = self._tokens.get(scope_key, (None, 0))
        return token if time.monotonic() < until else None

    def _cache_access_token(self, scope_key: str, access_token: str, expires_in: float) -> None:
        self._tokens[scope_key] = access_token, time.monotonic() + float(expires_in) / 2

    def get_access_token(self, scopes: Any) -> str:
        try:
            return super().get_access_token(scopes)
        except LtiServiceException as error:
            raise Unreachable(f"the LMS answered {error.response.status_code} when asked for a token") from None


class Services:
    """One course's members and gradebook. Each method may raise `Unreachable`."""

    def __init__(self, registry: Registry, link: CourseLink) -> None:
        if not (platform := registry.find(link.issuer, link.client)):
            raise Unreachable("the course's LMS is no longer registered")
        self._link, self._connector = link, _Connector(registration_of(registry, platform))

    def learners(self) -> list[Learner]:
        if not self._link.members_url:
            return []
        with _asking():
            service = NamesRolesProvisioningService(
                self._connector, {"context_memberships_url": self._link.members_url}
            )
            return [
                learner_of(self._link, each["user_id"], each, each.get("lis_person_sourcedid"))
                for each in service.get_members()
                if is_learner(each.get("roles", [])) and each.get("status", "Active") == "Active"
            ]

    def columns(self, exam: str) -> list[str]:
        """The gradebook's columns for the exam's links, without any whose link was deleted."""
        found, service = [], self._grades("")
        with _asking():
            if not service.can_put_grade():
                raise Unreachable("the LMS does not let this tool set grades")
            if self._link.columns_url and service.can_read_lineitem():
                listed = service.get_lineitems()
                found = [
                    each["id"] for each in listed if each.get("resourceId") == exam or each["id"] in self._link.columns
                ]
        if not found and not self._link.columns:
            raise Unreachable("no gradebook column is known: let the link accept grades, and open it once")
        return found or list(self._link.columns)

    def send(self, column: str, user: str, score: float, out_of: float) -> None:
        """Only a final score is ever sent, because Moodle erases the grade for one that is pending or empty."""
        grade = Grade().set_user_id(user).set_score_given(score).set_score_maximum(out_of)
        grade.set_activity_progress("Completed").set_grading_progress("FullyGraded")
        with _asking():
            self._grades(column).put_grade(grade.set_timestamp(datetime.now(UTC).isoformat(timespec="milliseconds")))

    def _grades(self, column: str) -> AssignmentsGradesService:
        endpoint: Any = {"scope": list(self._link.scopes), "lineitems": self._link.columns_url, "lineitem": column}
        return AssignmentsGradesService(self._connector, endpoint)


def learner_of(link: CourseLink, user: object, claims: Mapping[str, Any], number: object) -> Learner:
    name = claims.get("name") or " ".join(str(claims.get(each) or "") for each in ("given_name", "family_name"))
    name, number, email = (" ".join(str(each or "").split())[:200] for each in (name, number, claims.get("email")))
    return Learner(link.course, str(user), name, number, email)
