"""How the server holds connections, so that a whole class fits into few files and a slow one is not dropped."""

import logging
import select
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import waitress
from waitress.channel import HTTPChannel
from waitress.task import WSGITask

_THREADS = 4
_MOST_CONNECTIONS = 480
"""Windows cannot watch more than 512 at once. Further ones wait their turn."""
_OTHER_FILES = 64
_STALL_SECONDS = 120
_SILENT_SECONDS = 3
"""How long a connection may send nothing at all, while others are waiting for its place."""


class _Task(WSGITask):  # type: ignore[misc]
    def build_response_header(self) -> Any:
        """Each connection serves one request, so that none is held idle, or closed just as it is used again."""
        self.request.headers["CONNECTION"] = "close"
        return super().build_response_header()


class _Channel(HTTPChannel):  # type: ignore[misc]
    task_class = _Task

    def readable(self) -> Any:
        is_silent = self.last_activity == self.creation_time
        now = self.server.next_channel_cleanup - self.adj.cleanup_interval
        if is_silent and self.server.in_connection_overflow and now - self.creation_time > _SILENT_SECONDS:
            self.will_close = True
        return super().readable()


def create_server(app: Callable[..., Any], listener: socket.socket, largest_body: int, behind_proxy: bool) -> Any:
    proxy: dict[str, Any] = {"trusted_proxy": "*", "trusted_proxy_headers": {"x-forwarded-for"}}
    for name in ("waitress", "waitress.queue"):  # A queue is normal when a class hands in.
        logging.getLogger(name).setLevel(logging.ERROR)
    server = waitress.create_server(
        app,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=_connection_limit(),
        channel_timeout=_STALL_SECONDS,
        cleanup_interval=1,
        asyncore_use_poll=hasattr(select, "poll"),
        max_request_body_size=largest_body,
        **(proxy if behind_proxy else {}),
    )
    server.channel_class = _Channel
    return server


def _connection_limit() -> int:
    """Each may need a second file, for a large body. macOS allows a process 256 until it asks for more."""
    try:
        import resource
    except ImportError:
        return _MOST_CONNECTIONS
    wanted, (allowed, most) = 2 * _MOST_CONNECTIONS + _OTHER_FILES, resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= allowed < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if most < 0 else min(wanted, most), most))
    allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return _MOST_CONNECTIONS if allowed < 0 else max(8, min(_MOST_CONNECTIONS, (allowed - _OTHER_FILES) // 2))
