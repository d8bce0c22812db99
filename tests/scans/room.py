"""An exam on paper, the students who fill it in, and a marker who reads what they wrote."""

import random
import re
import shutil
from urllib.parse import parse_qs

import lxml.html

import reliexam
from reliexam.answer_keys.prints import prints_of
from reliexam.answer_keys.store import Keys
from reliexam.auditing import students
from reliexam.auditing.paperwork import Pen, as_written, blank_pages, write_pdf
from reliexam.tables import write_csv
from tests.web.serving import Marker

HEAD = 'title = "Final"\nseed = "a seed for paper"\nsitting = "paper"\n'
BURN = '[[problem]]\nid = "burn"\ntype = "burn-in"\n'
TICKS = (
    '[[problem]]\nid = "tick"\ntext = "Which are odd?"\nchoices = ["1", "2", "3"]\nanswer = ["1", "3"]\npoints = 2\n'
)
MIXED = f"""tables = false
{BURN}
[[problem]]
id = "ci"
type = "censored-ci"
parts = ["test_type", "total_time", "mtbf_interval"]
[[problem]]
id = "repair"
type = "markov-repair"
parts = ["diagram", "matrix"]
[[problem]]
id = "hazard"
type = "hazard-function"
parts = ["reliability_function"]
{TICKS}"""


class Room:
    def __init__(self, folder, problems=BURN, size=2, **options):
        self.folder, self.out, self.rng = folder, folder / "out", random.Random(1)
        folder.mkdir(exist_ok=True)
        rows = ([f"Student {name}", f"{1000 + number}"] for number, name in zip(range(size), _names(), strict=False))
        write_csv(folder / "roster.csv", [["name", "id"], *rows])
        self.build(problems, **options)

    def build(self, problems, head=HEAD, **options):
        (self.folder / "exam.toml").write_text(head + problems, encoding="utf-8")
        options = options if "variants" in options else {"roster": self.folder / "roster.csv"} | options
        reliexam.build(self.folder / "exam.toml", self.out, formats=["pdf"], **options)
        self.keys = Keys.load(self.out)

    def copy(self, folder):
        twin = object.__new__(Room)
        twin.folder, twin.out, twin.rng = shutil.copytree(self.folder, folder), folder / "out", random.Random(1)
        twin.keys = Keys.load(twin.out)
        return twin

    def right(self, group):
        """By full name, as it goes in the boxes."""
        return as_written(self.keys.posed(group), students.exact(self.keys.posed(group), "point"))

    def layout(self, group, is_large=False):
        return next(each for each in prints_of(self.out, group) if each.is_large == is_large)

    def paper(self, group, answers=None, pen=None):
        pages = blank_pages(self.out / "handouts" / f"{self.keys.files[group]}.pdf")
        (pen or Pen(self.rng)).fill_in(pages, self.layout(group), self.right(group) if answers is None else answers)
        return pages

    def pile(self, pages, name="pile.pdf"):
        write_pdf(self.folder / name, pages)
        return self.folder / name

    def grade(self, files=(), **options):
        return reliexam.grade(self.out, files, **{"feedback": ()} | options)

    def holds(self):
        return sorted((hold.kind, *hold.groups) for hold in reliexam.status(self.out).holds)


def _names():
    return (
        first + last
        for last in ("", *"abcdef")
        for first in (
            "Ann",
            "Bea",
            "Cy",
            "Dov",
            "Eve",
            "Fay",
            "Gus",
            "Hal",
            "Ida",
            "Jo",
            "Kit",
            "Lev",
            "Mia",
            "Ned",
            "Oz",
            "Pia",
        )
    )


class Reader(Marker):
    """At the desk."""

    def __init__(self, app, room):
        super().__init__(app, room.out)
        self._groups = {app.extensions["reliexam"].blind(group): group for group in room.keys.variants}

    @property
    def place(self):
        """The group and the part of the box that is shown, if one is."""
        here = lxml.html.fromstring(self.page).get_element_by_id("desk").get("data-here")
        query = parse_qs(here.partition("?")[2])
        return (self._groups[query["script"][0]], query["part"][0]) if here.startswith("read") else None

    def read(self, text):
        form = lxml.html.fromstring(self.page).get_element_by_id("reading")
        hidden = {each.name: each.value for each in form.xpath(".//input[@type='hidden']")}
        is_split = len(form.xpath(".//input[@name='value']")) > 1
        values = re.split(r"; |\n", text.strip("[]")) if is_split and text else [text or "-"]
        return self.post("/desk/read", hidden | {"do": "read", "value": values})

    def place_it(self, group, page, cause):
        (key,) = lxml.html.fromstring(self.page).xpath(
            f"//section[contains(p, '{cause}')]/form[1]/*[@name='key']/@value"
        )
        return self.post("/desk/place", {"key": key, "group": group, "page": page})

    def read_all(self, written):
        """It types what each group really wrote, confirms the blanks, and returns how many boxes it was shown."""
        self.get("/desk/read")
        shown = 0
        while place := self.place:
            assert self.read(written[place[0]].get(place[1], "")).status_code == 200
            shown += 1
        while "Confirm the ticked" in self.get("/desk/boxes").text:
            for token in lxml.html.fromstring(self.page).xpath("//input[@name='box']/@value"):
                assert not written[self._groups[token.split()[0]]].get(token.split()[-1]), token
            self.press("Confirm the ticked")
        return shown
