"""The commands in docs/students.md run as written, apart from the port."""

import subprocess
from urllib.request import ProxyHandler, build_opener

from tests import support
from tests.web.serving import running


def test_each_command_runs_and_each_server_answers(tmp_path, monkeypatch):
    run = support.run

    def run_or_serve(command, *arguments, cwd):
        if command != "serve":
            return run(command, *arguments, cwd=cwd, stdin="q\n")
        with running(*arguments, cwd=cwd) as url, build_opener(ProxyHandler({})).open(url, timeout=60) as reply:
            return subprocess.CompletedProcess(command, 0, reply.read().decode())

    monkeypatch.setattr(support, "run", run_or_serve)
    printed = support.follow("docs/students.md", tmp_path)
    assert sum('<label for="code"><b>Access code' in each for each in printed) == 3
    assert "Problem 1" in printed[-1]
    assert (tmp_path / "course/out/results/grades.csv").exists()
