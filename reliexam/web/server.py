"""Starting the server, and what the instructor is told when it starts."""

import errno
import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from datetime import datetime
from importlib.util import find_spec
from ipaddress import ip_address
from pathlib import Path
from typing import TYPE_CHECKING

from reliexam.answer_keys.solver_check import Trust, reconciled
from reliexam.answer_keys.store import Keys
from reliexam.errors import InputError, quoted
from reliexam.files import locked
from reliexam.lms.lti.course import linked
from reliexam.record.copies import back_up
from reliexam.record.entries import Extension, Sitting
from reliexam.record.store import Record
from reliexam.scripts.sitting import WHOLE_CLASS, Schedule, graded_sitting, released
from reliexam.web.app import MAX_UPLOAD_REQUEST_BYTES, begin_sitting, create_app, open_site
from reliexam.web.connections import create_server
from reliexam.web.rules import SittingRules, show_time

if TYPE_CHECKING:
    from reliexam.web.lti.tool import Tool


_BACKUP_SECONDS = 120


@contextmanager
def _backing_up(record: Record) -> Iterator[None]:
    """It backs up meanwhile too, since a server may be killed and its record then be overwritten by a copy."""
    stopped = threading.Event()

    def now_and_then() -> None:
        while not stopped.wait(_BACKUP_SECONDS):
            with suppress(InputError):  # The backup at the end will say what is wrong.
                back_up(record)

    back_up(record)
    (thread := threading.Thread(target=now_and_then, daemon=True)).start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()
    back_up(record)


class _Listening:
    """It is listening once it is made."""

    def __init__(self, folder: Path, rules: SittingRules | None, host: str, port: int, trust: Trust | None) -> None:
        self._lti: Tool | None = None
        self._site = open_site(folder, rules, trust)
        with ExitStack() as on_failure:
            on_failure.callback(self._site.inbox.record.close)
            self._check()
            listener = on_failure.enter_context(listen(host, port))
            self._disagreements = _check_solvers(self._site.builds.current().keys, trust)
            on_failure.pop_all()
        address, port = listener.getsockname()[:2]
        self._is_local = ip_address(address).is_loopback
        name = socket.gethostname() if ip_address(address).is_unspecified else host
        self.url = f"http://[{name}]:{port}/" if ":" in name else f"http://{name}:{port}/"
        largest = 2 * MAX_UPLOAD_REQUEST_BYTES  # The application explains a smaller excess.
        self._waitress = create_server(
            create_app(self._site, self._lti), listener, largest, self._site.rules.behind_proxy
        )

    def _check(self) -> None:
        """Whatever may refuse the start."""

    def _prepare(self) -> None:
        """Work that is done ahead, while requests are already served."""

    def run(self) -> None:
        threading.Thread(target=self._prepare, daemon=True).start()
        sending = self._lti.sender.running() if self._lti else nullcontext()
        with self._site.inbox.record as record, _backing_up(record), sending:
            self._waitress.run()

    def warnings(self) -> Iterator[str]:
        yield from self._disagreements


class DeskServer(_Listening):
    """The marking desk alone, for this computer. It leaves the sitting as it is."""

    def __init__(self, folder: Path, port: int = 0, trust: Trust | None = None) -> None:
        super().__init__(folder, None, "127.0.0.1", port, trust)
        self.url += f"desk/?secret={self._site.secret}"


class Server(_Listening):
    """`extensions` are GROUP=TIME, or GROUP= to end one."""

    def __init__(
        self,
        folder: Path,
        rules: SittingRules,
        host: str,
        port: int,
        extensions: Sequence[str] = (),
        trust: Trust | None = None,
        lti: str | None = None,
        lti_from: Path | None = None,
    ) -> None:
        if lti_from and not lti:
            raise InputError("--lti-from needs the address at which the LMS knows this tool. Add --lti PUBLIC_URL.")
        if lti and lti.strip().startswith("https:"):
            rules = replace(rules, behind_proxy=True)
        if rules.mode == "practice" and rules.deadline:
            raise InputError("--deadline has no use in practice mode, where nothing is graded. Take it out.")
        if extensions and not rules.deadline:
            raise InputError("--extend needs a deadline to extend. Add --deadline.")
        self._extensions, self._lti_url, self._lti_from = extensions, lti, lti_from
        super().__init__(folder, rules, host, port, trust)
        record = self._site.inbox.record
        with record.transaction():
            self._last_mode = last.mode if (last := record.latest(Sitting)) else ""
            self._before = graded_sitting(record)
            begin_sitting(self._site)
            for group, until in self._changes.items():
                record.add(Extension(group, until))

    def _check(self) -> None:
        self._changes = dict(map(self._read_extension, self._extensions))
        if self._lti_url is not None:
            if not find_spec("pylti1p3"):
                raise InputError("--lti needs an extra. Install it with: pip install 'reliexam[lti]'")
            from reliexam.web.lti.tool import Tool

            self._lti = Tool(self._site, self._lti_url, self._lti_from)

    def _prepare(self) -> None:
        self._site.builds.current().prepare()

    def facts(self) -> Iterator[str]:
        rules = self._site.rules
        yield f"Mode: {rules.mode}" + (f"; attempts at each part: {rules.attempts}" if rules.mode == "check" else "")
        if rules.mode != "practice":
            yield f"Deadline: {_shown(rules.deadline)}"
        extensions = self._site.inbox.extensions() if rules.deadline else {}
        for group, until in extensions.items():
            whose = "the whole class" if group == WHOLE_CLASS else f"group {quoted(group)}"
            yield f"Extension for {whose}: {show_time(until)}"
        if self._lti:
            link = linked(self._site.inbox.record)
            is_registered = bool(self._lti.registry.platforms)
            step = "add the tool to your course" if is_registered else "register it at /instructor, or give --lti-from"
            yield f"LMS: {self._lti.url}, " + (f"linked to {quoted(link.title)}" if link else f"not linked yet: {step}")
        if (before := self._before) and rules.mode != "practice":
            for name in ("mode", "attempts", "deadline"):
                if (old := getattr(before, name)) != (new := getattr(rules, name)):
                    yield f"Changed: {name}, from {_shown(old)} to {_shown(new)}"

    def warnings(self) -> Iterator[str]:
        rules, record = self._site.rules, self._site.inbox.record
        yield from super().warnings()
        everyone = self._site.inbox.class_work(self._site.builds.current().keys)
        if redrawn := [group for group, work in everyone.items() if work.to_redo]:
            yield f"these groups must answer again, since their problems were drawn again: {', '.join(redrawn)}."
        if rules.mode == "practice":
            yield "practice mode shows each group its own answers and worked solutions. Nothing typed in it is graded."
        elif self._last_mode == "practice":
            yield "this folder was last served in practice mode, so groups may have seen their own answers."
        if self._before and self._before.mode == "exam" and rules.mode != "exam":
            yield f"this folder was last served in exam mode, and {rules.mode} mode tells groups what is right."
        if rules.deadline and Schedule.of(record).is_closed():
            yield "the deadline has passed, so only groups with an extension can hand in."
        elif rules.mode != "practice" and released(record):
            yield "the marks were released, so groups may have seen their feedback, and can now answer again."
        if self._lti:
            yield from self._lti.warnings
        elif linked(record):
            yield "the exam is linked to an LMS. Without --lti, its link does not open and no grade is sent."
        if not self._is_local and not rules.behind_proxy:
            yield "codes and answers cross the network unencrypted. Put an HTTPS proxy in front; see --behind-proxy."

    def _read_extension(self, text: str) -> tuple[str, datetime | None]:
        group, equals, until = text.rpartition("=")
        if not equals:
            raise InputError(f"--extend: {quoted(text)} should be GROUP=TIME, such as A=2030-06-14T17:30.")
        return group, self._site.read_extension(group, until, "--extend", self._site.rules.deadline)


def _shown(value: object) -> str:
    if value is None:
        return "none"
    return show_time(value) if isinstance(value, datetime) else str(value)


def _check_solvers(keys: Keys, trust: Trust | None) -> list[str]:
    """Only replacing the keys takes the folder's lock, so that the server can start while `grade` runs."""
    checked, warnings = reconciled(keys, trust)
    if checked is not keys:
        with locked(keys.folder):
            reconciled(Keys.load(keys.folder), trust)[0].save()  # A build may have come in between.
    return warnings


def listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address, family=family, backlog=1024)
    except (OSError, UnicodeError) as error:
        cause = "the port is in use" if getattr(error, "errno", 0) == errno.EADDRINUSE else error
        raise InputError(
            f"cannot listen on {quoted(host)}, port {port}: {cause}. Change --host or --port (0 picks a free one)."
        ) from None
