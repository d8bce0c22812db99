"""Shared by the web tests: a small built exam, and a browser's worth of client."""

import html
import io
import re
from contextlib import contextmanager
from urllib.parse import urldefrag, urljoin

import lxml.html
from PIL import Image
from werkzeug.datastructures import MultiDict

from reliexam.answer_keys.store import Keys
from reliexam.exam.access import access_code
from reliexam.jobs.build import build
from reliexam.record.opening import open_record
from reliexam.scripts.replay import read_entries
from reliexam.scripts.seating import seat_class
from tests.support import by_label
from tests.warm import serving

HEAD = 'title = "Quiz <b>one</b>"\nseed = "a seed for the web tests"\n'
BURN = '[[problem]]\nid = "burn"\ntype = "burn-in"\n'
SKETCH = '[[problem]]\nid = "sketch"\ntype = "markov-repair"\nparts = ["diagram", "matrix"]\nweights.diagram = 3\n'
DIAGRAM, MATRIX = "sketch.diagram", "sketch.matrix"
REPAIR = '[[problem]]\nid = "repair"\ntype = "markov-repair"\n'
RELIABILITY, TIME, LOST = "burn.reliability", "burn.burn_in_time", "burn.fraction_lost"


def built(folder, problems=BURN, groups=3, **options):
    (folder / "exam.toml").write_text(HEAD + problems, encoding="utf-8")
    return build(folder / "exam.toml", folder / "out", variants=groups, formats=(), **options).folder


def code(folder, group="1"):
    return access_code(Keys.load(folder).exam.file.seed, group)


def part(folder, name, group="1"):
    return next(each for posed in Keys.load(folder).posed(group) for each in posed.parts if each.full_name == name)


def key(folder, name, group="1"):
    found = part(folder, name, group)
    return found.kind.text(found.key.value)


def from_the_web(folder):
    """The submissions, by label, and the notices."""
    keys = Keys.load(folder)
    with open_record(keys, scratch=True) as record:
        seating = seat_class(read_entries(record, keys))
    return [by_label(each, keys.exam.labels) for each in seating.submissions if each.is_from_web], list(seating.notices)


def collected(folder):
    return from_the_web(folder)[0]


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<style>.*?</style>", "", markup))).split())


class Visitor:
    """Posts forms as a browser with no JavaScript does."""

    def __init__(self, app, access=None, address="127.0.0.1"):
        self.client = app.test_client()
        self.client.environ_base["REMOTE_ADDR"] = address
        self.seals = ""
        self.get()
        if access:
            assert self.post("/sign-in", {"code": access}).status_code == 200

    def get(self, path="/"):
        return self._read(self.client.get(path))

    def post(self, path, form):
        return self._read(self.client.post(path, data={"csrf": self.token, "seals": self.seals} | form))

    def do(self, action, answers=None):
        return self.post("/answers", {"do": action} | (answers or {}))

    def check(self, name, text):
        return self.do(f"check:{name}", {name: text})

    def type(self, answers):
        """What the page's script sends and gets back."""
        data = {"csrf": self.token, "seals": self.seals} | answers
        return self.client.post("/answers", data=data, headers={"Accept": "application/json"}).json

    def state(self, label):
        """What the page last said under this part's box."""
        return words(re.search(rf'(?s)id="state-{label}">(.*?)</div>', self.page)[1])

    def _read(self, response):
        if response.status_code == 303:  # The test client cannot follow a relative address.
            return self.get(urljoin(response.request.path, urldefrag(response.location).url))
        self.page = response.text
        if found := re.search(r'name="csrf" value="([^"]+)"', self.page):
            self.token = found[1]
        if found := re.search(r'name="seals" value="([^"]+)"', self.page):
            self.seals = found[1]
        return response


@contextmanager
def running(folder, *options, cwd=None):
    """The real command on a free port; gives its address."""
    with serving("serve", folder, "--port", 0, *options, cwd=cwd) as (address, _):
        yield address


def marking(folder):
    """The real `mark` command; gives the address that it would open, and its process."""
    return serving("mark", folder, "--no-browser")


def secret(folder):
    return (folder / "instructor-secret.txt").read_text(encoding="utf-8").strip()


def picture(colour="red", kind="PNG", size=(60, 40), **options):
    Image.new("RGB", size, colour).save(saved := io.BytesIO(), kind, **options)
    return saved.getvalue()


def upload(student, name, data, called="drawing.png", **more):
    return student.post("/answers", {f"file:{name}": (io.BytesIO(data), called)} | more)


class Marker(Visitor):
    """At the desk, with no JavaScript. It presses the buttons of the page that it last loaded."""

    def __init__(self, app, folder, name="Ann"):
        super().__init__(app)
        self._app = app
        self.get("/instructor")
        self.post("/instructor", {"code": secret(folder)})
        self.post("/desk/name", {"marker": name})

    def open(self, name, group="1"):
        return self.get(f"/desk/mark?part={name}&script={self._app.extensions['reliexam'].blind(group)}")

    def press(self, button, **typed):
        """The first whose words start so, with all that its form holds."""
        root = lxml.html.fromstring(self.page)
        found = next(each for each in root.iter("button") if " ".join(each.text_content().split()).startswith(button))
        form = next(found.iterancestors("form"))
        fields = MultiDict(form.form_values())
        for name, value in (typed | {found.get("name", ""): found.get("value", "")}).items():
            fields[name] = value
        return self._read(self.client.post(f"/desk/{form.action}", data=fields))

    @property
    def says(self):
        return words(self.page)
