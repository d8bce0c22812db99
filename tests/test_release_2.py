"""Folders that release 2.0 wrote, each with what that release said of it. Never regenerate them."""

import json
import shutil
import sqlite3
from contextlib import closing

import openpyxl
import pytest

import reliexam
from reliexam.web.app import create_app, create_site
from reliexam.web.lti.tool import Tool
from reliexam.web.rules import SittingRules
from tests.support import DATA, run
from tests.surface import public_surface
from tests.web.serving import built

RELEASE = DATA / "release-2.0"
LATE = "late-work"
"""That release only gave a notice of late work that was neither taken nor refused."""
SITTINGS = ["typed", "browser", "paper", "quiz", "lti"]


@pytest.fixture(params=SITTINGS)
def course(request, tmp_path):
    return shutil.copytree(RELEASE / request.param, tmp_path / "course")


def expected(course):
    return json.loads((course / "expected.json").read_text(encoding="utf-8"))


def without_wording(found):
    """Sentences for the instructor may be reworded. Holds may come in another order."""
    holds = sorted([hold["kind"], hold["groups"], sorted(hold)] for hold in found["holds"] if hold["kind"] != LATE)
    return found | {"holds": holds} | {name: type(found[name]) for name in ("warnings", "next_step") if name in found}


def test_they_have_every_kind_of_entry():
    kinds = set()
    for name in SITTINGS:
        with closing(
            sqlite3.connect(f"file:{RELEASE / name}/out/answer_keys/record.sqlite?immutable=1", uri=True)
        ) as db:
            kinds |= {kind for (kind,) in db.execute("SELECT kind FROM entries")}
    assert len(kinds) == 29


def test_it_has_the_same_status_marks_and_holds(course):
    for command, *options in (["status"], ["grade", "--feedback", "none"]):
        found = json.loads(run(command, "out", "--json", *options, cwd=course).stdout)
        released = without_wording(expected(course)[command])
        assert {name: without_wording(found)[name] for name in released} == released


def test_the_words_in_its_review_sheet_still_settle_its_holds(course):
    holds = reliexam.status(course / "out").holds
    # A hold without a key has no row in the sheet, and so no word ever settled it.
    released = sorted([kind, key, words if key else []] for kind, key, words in expected(course)["holds"])
    now = sorted([hold.kind, hold.key, list(hold.words)] for hold in holds if hold.kind != LATE)
    assert [each[:2] for each in now] == [each[:2] for each in released]
    assert all(set(then[2]) <= set(each[2]) for then, each in zip(released, now, strict=True))


def test_it_has_the_same_history(course):
    reliexam.grade(course / "out", feedback=())
    book = openpyxl.load_workbook(course / "out/results/review.xlsx")
    rows = book["History"].iter_rows(values_only=True) if "History" in book else []
    # The first column is the time, in the zone of the computer.
    assert [[cell or "" for cell in row[1:]] for row in rows] == [row[1:] for row in expected(course)["history"]]


def test_its_public_names_flags_routes_and_blocks_are_all_still_there(tmp_path):
    site = create_site(built(tmp_path, groups=1), SittingRules("exam"))
    now = public_surface(create_app(site, Tool(site, "https://localhost")))
    site.inbox.record.close()
    assert set((RELEASE / "surface.txt").read_text(encoding="utf-8").splitlines()) - set(now) == set()
