"""A folder with `record.sqlite` 1 and `sources.json` 1. Its record has every kind of entry."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.record.entries import Entry, Upload
from reliexam.record.opening import open_record
from reliexam.record.store import Record
from reliexam.record.uploads import picture
from reliexam.scripts.sitting import released
from tests.support import DATA

EXPECTED = json.loads((DATA / "record-1" / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(DATA / "record-1", tmp_path / "course") / "out"


def test_it_gives_the_same_answers_marks_and_totals(out):
    graded = reliexam.grade(out, feedback=())
    found = {
        each.student.name: {name: getattr(each, name) for name in ("score", "out_of", "adjustment", "reason")}
        | {"parts": {label: [part.answer, part.score, part.comment] for label, part in each.parts.items()}}
        for each in graded.students
    }
    assert (found, graded.holds, graded.changes) == (EXPECTED, (), ())


def test_every_kind_of_entry_opens(out):
    with open_record(Keys.load(out)) as record:
        assert len([kind for kind in Entry.__subclasses__() if record.entries(kind)]) == 13


def test_the_roster_is_found_again(out):
    (out.parent / "roster.csv").write_text("name,id,group\nAnn,007,B\n", encoding="utf-8")
    assert [hold.kind for hold in reliexam.status(out).holds] == ["roster"]


def test_a_newer_record_is_refused_and_left_as_it_is(out):
    path = out / "answer_keys" / "record.sqlite"
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(reliexam.InputError, match="has format 99"):
        reliexam.grade(out, feedback=())
    assert path.read_bytes() == before


def test_what_the_desk_and_a_sitting_stored_opens_whole(tmp_path):
    out = shutil.copytree(DATA / "record-1-desk", tmp_path / "course") / "out"
    graded = reliexam.grade(out, feedback=())
    scores = [[part.score for part in each.parts.values()] for each in graded.groups.values()]
    assert scores == [[2, 6, 0, 2.5, 0], [0, 6, 0, 1, 0], [0, 6, 0, 0, 0]]
    assert (graded.groups["1"].parts["2a"].comment, graded.holds) == ("Untidy\nNearly", ())
    assert reliexam.status(out).appeals == ("2",)
    with Record(out) as record:
        assert released(record) and all(picture(out, each.file, 1) for each in record.entries(Upload))
