"""What `serve --lti` keeps: the registry, the one-time secret, and launches that are under way."""

import hmac
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pylti1p3.launch_data_storage.base import LaunchDataStorage

from reliexam.answer_keys.store import Keys
from reliexam.errors import InputError
from reliexam.jobs.status import standing
from reliexam.lms.lti.course import Course, linked
from reliexam.lms.lti.registry import Platform, Registry, check_address, load_registry, registry_path
from reliexam.lms.lti.services import new_registry
from reliexam.record.entries import Learner, LearnerMatch
from reliexam.web.lti.sender import Sender
from reliexam.web.site import Site, lti_tool

_SECRET = "lti secret"
_SECRET_DAYS = 14
_KEPT_SECONDS = 900
_MOST_KEPT = 20_000


class Passing:
    """Values that are kept for some minutes, in memory. Anyone can start a login, so there is a limit."""

    def __init__(self) -> None:
        self._values: dict[str, tuple[float, Any]] = {}
        self._lock = threading.Lock()

    def put(self, key: str, value: Any) -> None:
        with self._lock:
            self._values[key] = time.monotonic() + _KEPT_SECONDS, value
            if len(self._values) > _MOST_KEPT:
                del self._values[next(iter(self._values))]

    def get(self, key: str, *, once: bool = False) -> Any:
        with self._lock:
            until, value = (self._values.pop if once else self._values.get)(key, (0, None))
        return value if time.monotonic() < until else None


class Nonces(LaunchDataStorage[Any]):
    """The library ties each to its browser, but would take it any number of times."""

    def __init__(self, passing: Passing) -> None:
        self._passing = passing

    def can_set_keys_expiration(self) -> bool:
        return False

    def get_value(self, key: str) -> None:
        return None

    def set_value(self, key: str, value: Any, exp: int | None = None) -> None:
        if value is True:  # It also offers whole launches, which we never ask for again.
            self._passing.put(self._prepare_key(key), value)

    def check_value(self, key: str) -> bool:
        return bool(self._passing.get(self._prepare_key(key), once=True))


class Tool:
    def __init__(self, site: Site, url: str, earlier: Path | None = None) -> None:
        """`earlier` is the folder of an exam whose registration this one takes over."""
        self._site, self._record, self.url = site, site.inbox.record, url.strip().rstrip("/")
        check_address(self.url, "--lti")
        self.registry = _opened(self._record.folder, self.url, earlier)
        self.exam = site.blind("lti exam")
        """It is in each link, since the next exam will be served at the same address."""
        self.passing, self._lock = Passing(), threading.Lock()
        self.sender = Sender(site, lambda: self.registry, self.exam)
        self._groups: tuple[object, dict[str, str]] = None, {}
        self.warnings: list[str] = []
        if earlier:
            self._follow(earlier)

    @property
    def is_secure(self) -> bool:
        return self.url.startswith("https:")

    @property
    def origins(self) -> list[str]:
        return list(dict.fromkeys(origin for each in self.registry.platforms for origin in each.origins))

    def group_of(self, user: str) -> str:
        """A learner who matches nobody has no group. Each of a learner's requests asks this."""
        build, link = self._site.builds.current(), linked(self._record)
        latest = (self._record.latest(kind) for kind in (Learner, LearnerMatch))
        stamp, (known, groups) = (build, link, [each and each.id for each in latest]), self._groups
        if stamp != known:
            students = Course(self._record, link, build.keys.roster).students() if link else {}
            groups = {each: student.group for each, student in students.items()}
            self._groups = stamp, groups
        return groups.get(user, "")

    def _follow(self, earlier: Path) -> None:
        was = standing(Keys.load(earlier))
        if not (course := was.course):
            return
        if (delivery := course.delivery(was.outcome)).problems or not course.is_released:
            said = " ".join(delivery.problems) or "Its marks have not been released."
            self.warnings.append(f"{earlier} sends no grades unless you serve it again. {said}")
        with self._record.transaction():
            if not self._record.latest(Learner):
                course.carry_over(self._record, self._site.builds.current().keys.roster)

    def registration_url(self) -> str:
        with self._lock:
            if not self._secret():
                self._record.set_note(_SECRET, [secrets.token_urlsafe(24), time.time() + _SECRET_DAYS * 86400])
            return f"{self.url}/lti/register?secret={self._secret()}"

    def admits(self, secret: str) -> bool:
        return bool(secret) and hmac.compare_digest(secret.encode(), self._secret().encode())

    def register(self, secret: str, make: Callable[[], Platform]) -> bool:
        """False for a wrong secret. A right one is spent unless `make` fails."""
        if not self.admits(secret):
            return False
        with self._lock:
            if not self.admits(secret):
                return False
            platform = make()
            platform.check()
            self._keep(*self._others(platform.issuer, platform.client), platform)
            self._record.set_note(_SECRET, None)
        return True

    def forget(self, issuer: str, client: str) -> None:
        with self._lock:
            self._keep(*self._others(issuer, client))

    def _others(self, issuer: str, client: str) -> list[Platform]:
        return [each for each in self.registry.platforms if (each.issuer, each.client) != (issuer, client)]

    def _keep(self, *platforms: Platform) -> None:
        changed = replace(self.registry, platforms=platforms)
        changed.save(self._record.folder)
        self.registry = changed

    def _secret(self) -> str:
        secret, until = self._record.note(_SECRET) or ("", 0)
        return str(secret) if time.time() < until else ""


def tool() -> Tool:
    found: Tool = lti_tool()
    return found


def _opened(folder: Path, url: str, earlier: Path | None) -> Registry:
    registry = own = load_registry(folder)
    if earlier:
        if not (registry := load_registry(earlier)) or not registry.platforms:
            raise InputError(
                f"--lti-from: no LMS is registered in {earlier}. Name the built folder of an earlier exam."
            )
        if own and own.platforms and own.public_key != registry.public_key:
            raise InputError(
                f"--lti-from: this exam has its own registration. To replace it, delete {registry_path(folder)}."
            )
        registry = own if own and own.platforms else registry
    if registry and registry.platforms and registry.url != url:
        raise InputError(
            f"--lti: the LMS knows this tool as {registry.url}, and not as {url}. Give that address; or delete "
            f"{registry_path(earlier or folder)} and register again."
        )
    registry = replace(registry, url=url) if registry else new_registry(url)
    if registry != own:
        registry.save(folder)
    return registry
