"""`preview`: a paper beside its key, on this computer alone."""

import secrets
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import waitress
from flask import Flask, Response, abort, request

from reliexam.files import missing
from reliexam.jobs.proof import Proofer
from reliexam.templates import BUILT_IN, environment
from reliexam.web.server import listen

MAX_VARIANT = 300
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; "
    "font-src data:; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def create_app(exam: Path, secret: str) -> Flask:
    """Every address starts with the secret: other people and other sites' pages can reach this computer's ports."""
    app, proofer, drawing = Flask(__name__, static_folder=None), Proofer(exam), threading.Lock()

    @app.before_request
    def _check_secret() -> None:
        if not secrets.compare_digest((request.view_args or {}).pop("key", "").encode(), secret.encode()):
            abort(404, "Open the address that `reliexam preview` printed.")

    @app.after_request
    def _secure(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.get("/<key>/")
    def _page() -> str:
        variant = min(max(request.args.get("variant", 1, type=int), 1), MAX_VARIANT)
        with drawing:
            version, proof = proofer.version(), proofer.proof(variant)
        page = environment().get_template("web/proof.html.j2")
        return page.render(proof=proof, file=exam.name, variant=variant, last=MAX_VARIANT, version=version)

    @app.get("/<key>/version")
    def _version() -> Response:
        return Response(str(proofer.version()), mimetype="text/plain")

    @app.get("/<key>/proof.js")
    def _script() -> Response:
        return Response((BUILT_IN / "web" / "proof.js").read_bytes(), mimetype="text/javascript")

    return app


class ProofServer:
    """It is listening once it is made."""

    def __init__(self, exam: Path, port: int) -> None:
        if not exam.is_file():
            raise missing(exam)
        secret, self._listener = secrets.token_urlsafe(12), listen("127.0.0.1", port)
        self._app = create_app(exam, secret)
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/{secret}/"

    def run(self, *, open_browser: bool) -> None:
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[self.url], daemon=True).start()
        with suppress(KeyboardInterrupt):
            waitress.create_server(self._app, sockets=[self._listener]).run()
