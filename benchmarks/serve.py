"""A class hands in the six-problem exam over loopback.

    python benchmarks/serve.py [--groups 300] [--clients 20] [--after 0] [--kill]

Every group signs in and opens its paper, `--after` seconds after the server has started. Then they all hand in,
`--clients` at a time, and each loads its receipt. With `--kill`, the server is killed once half have been
acknowledged. Either way, every acknowledged submission must then be in the database. Exits 1 if one is not, or on any
error that the kill does not explain.
"""

import argparse
import http.client
import math
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlencode

from reliexam.answer_keys.store import Keys
from reliexam.exam.access import access_code
from reliexam.jobs.build import build
from reliexam.jobs.init import init
from reliexam.record.opening import open_record
from reliexam.scripts.replay import read_entries
from reliexam.scripts.seating import seat_class

REQUEST_SECONDS = 20
PHASE_SECONDS = 120


@dataclass
class Group:
    """One browser."""

    port: int
    name: str
    code: str
    answers: dict[str, str]
    cookie: str = ""
    token: str = ""
    acknowledged: bool = False
    wait: float = math.nan
    """From sending the paper to its acknowledgement, which comes before the receipt is loaded."""

    def request(self, path: str, form: dict[str, str] | None = None) -> str:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=REQUEST_SECONDS)
        try:
            body = urlencode(form | {"csrf": self.token}) if form else None
            headers = {"Cookie": self.cookie, "Content-Type": "application/x-www-form-urlencoded"}
            connection.request("POST" if form else "GET", path, body, headers)
            response = connection.getresponse()
            page = response.read().decode()
        finally:
            connection.close()
        if response.status != (303 if form else 200):
            raise OSError(f"{path} gave status {response.status}")
        self.cookie = response.getheader("Set-Cookie", self.cookie).partition(";")[0]
        if token := re.search(r'name="csrf" value="([^"]+)"', page):
            self.token = token[1]
        return page

    def open_paper(self) -> None:
        self.request("/")
        self.request("/sign-in", {"code": self.code})
        self.request("/")

    def hand_in(self) -> None:
        start = time.perf_counter()
        self.request("/answers", self.answers | {"do": "submit"})
        self.acknowledged, self.wait = True, time.perf_counter() - start
        self.request("/receipt")


def _percentile_95(waits: Sequence[float]) -> str:
    return f"{1000 * sorted(waits)[math.ceil(0.95 * len(waits)) - 1]:.0f} ms" if waits else "unknown"


@dataclass
class Phase:
    seconds: float = 0
    waits: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    server_cpu: float = math.nan

    def __str__(self) -> str:
        return (
            f"{len(self.waits)} groups in {self.seconds:.2f} s, {len(self.errors)} errors, "
            f"95th percentile {_percentile_95(self.waits)}, "
            f"server CPU {1000 * self.server_cpu / max(1, len(self.waits)):.1f} ms a group"
        )


@dataclass(frozen=True)
class Outcome:
    opening: Phase
    handing_in: Phase
    acknowledged: int
    lost: list[str]
    waits: list[float]


def run(folder: Path, clients: int, kill: bool, after: float = 0) -> Outcome:
    keys = Keys.load(folder)
    command = [sys.executable, "-m", "reliexam", "serve", str(folder), "--mode", "exam", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        watchdog = threading.Timer(2 * PHASE_SECONDS, server.kill)
        watchdog.start()
        try:
            assert server.stdout
            port = int(server.stdout.readline().rstrip("/\n").rpartition(":")[2])
            groups = [
                Group(port, name, access_code(keys.exam.file.seed, name), _key(keys, name))
                for name in keys.roster.groups
            ]

            def hand_in(group: Group) -> None:
                group.hand_in()
                if kill and 2 * sum(each.acknowledged for each in groups) >= len(groups):
                    server.kill()

            time.sleep(after)
            opening = _phase(Group.open_paper, groups, clients, server.pid)
            handing_in = _phase(hand_in, groups, clients, server.pid)
        finally:
            watchdog.cancel()
            server.kill()
    with open_record(keys) as record:
        stored = {
            each.group: each.answers for each in seat_class(read_entries(record, keys)).submissions if not each.flagged
        }
    acknowledged = [group for group in groups if group.acknowledged]
    lost = [group.name for group in acknowledged if stored.get(group.name) != group.answers]
    return Outcome(opening, handing_in, len(acknowledged), lost, [group.wait for group in acknowledged])


def _key(keys: Keys, group: str) -> dict[str, str]:
    return {part.full_name: part.kind.text(part.key.value) for posed in keys.posed(group) for part in posed.parts}


def _phase(action: Callable[[Group], None], groups: Sequence[Group], clients: int, pid: int) -> Phase:
    phase, start, cpu = Phase(), time.perf_counter(), _cpu_seconds(pid)

    def timed(group: Group) -> None:
        try:
            if (begun := time.perf_counter()) - start > PHASE_SECONDS:
                raise TimeoutError("out of time")
            action(group)
            phase.waits.append(time.perf_counter() - begun)
        except (OSError, http.client.HTTPException) as error:
            phase.errors.append(f"group {group.name}: {error!r}")

    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(timed, groups))
    phase.seconds, phase.server_cpu = time.perf_counter() - start, _cpu_seconds(pid) - cpu
    return phase


def _cpu_seconds(pid: int) -> float:
    """Only Linux tells, in ticks of 10 ms."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_text(encoding="ascii").rpartition(")")[2].split()
    except OSError:
        return math.nan
    return (int(fields[11]) + int(fields[12])) / 100


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--groups", type=int, default=300)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--after", type=float, default=0)
    parser.add_argument("--kill", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        init(folder / "exam")
        build(folder / "exam" / "exam.toml", folder / "out", variants=options.groups, formats=())
        outcome = run(folder / "out", options.clients, options.kill, options.after)
    print(f"signing in and opening the paper: {outcome.opening}")
    print(f"handing in and loading the receipt{', killed halfway' * options.kill}: {outcome.handing_in}")
    print(f"handing in alone: 95th percentile {_percentile_95(outcome.waits)}")
    print(f"acknowledged: {outcome.acknowledged}; of those, missing from the database: {len(outcome.lost)}")
    errors = outcome.opening.errors + ([] if options.kill else outcome.handing_in.errors)
    print(*errors[:10], sep="\n", end="\n" * bool(errors), file=sys.stderr)
    return 1 if errors or outcome.lost else 0


if __name__ == "__main__":
    sys.exit(main())
