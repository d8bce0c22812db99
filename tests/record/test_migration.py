"""A folder from the middle of a marking week with release 1.0. `expected.json` has what that release made of it."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import openpyxl
import pytest

import reliexam
from reliexam import InputError
from reliexam.answer_keys.store import Keys
from reliexam.record.opening import COOKIE_KEY, open_record
from reliexam.scripts.web_work import Inbox
from reliexam.web.app import create_app, create_site
from reliexam.web.rules import SittingRules, rules_for
from tests.jobs.crashing import wrecks
from tests.support import DATA
from tests.web.serving import Visitor

WEEK = DATA / "marking-week-1"
EXPECTED = json.loads((WEEK / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(WEEK, tmp_path / "course") / "out"


def assert_as_released(out):
    graded = reliexam.grade(out, feedback=())
    for group in EXPECTED["groups"]:
        assert {label: vars(part) for label, part in graded.groups[group["group"]].parts.items()} == group["parts"]
    totals = [[each[field] for field in ("score", "out_of", "pending")] for each in EXPECTED["students"]]
    assert [[each.score, each.out_of, each.pending] for each in graded.students] == totals
    return graded


def test_answers_marks_comments_and_totals_are_the_same_and_its_doubts_are_holds(out):
    holds = [("redrawn", ("C",)), ("not-handed-in", ("D",)), ("unreadable", ("E", "F"))]
    assert [(each.kind, each.groups) for each in reliexam.status(out).holds] == holds
    assert not (out / "answer_keys/record.sqlite").exists()
    for _ in range(2):
        assert [(each.kind, each.groups) for each in assert_as_released(out).holds] == holds


def test_the_old_stores_are_kept_as_a_backup_and_the_record_is_one_file(out):
    assert_as_released(out)
    backup = out / "answer_keys/backups/release-1.0"
    for name in ("grading/submissions.json", "grading/hand-marks.json"):
        assert (backup / name).read_bytes() == (WEEK / "out/answer_keys" / name).read_bytes()
    with closing(sqlite3.connect(backup / "web.sqlite")) as db:
        assert db.execute("SELECT count(*) FROM submissions").fetchone() == (5,)
    assert [path.name for path in (*out.glob("*sqlite*"), *out.glob("answer_keys/*sqlite*"))] == ["record.sqlite"]


def test_drafts_codes_cookies_attempts_and_extensions_are_the_same(out):
    assert rules_for(out, None, None, None, False).mode == "exam"
    site = create_site(out, SittingRules("check"))
    with site.inbox.record as record:
        assert record.note(COOKIE_KEY) == EXPECTED["cookie key"]
        assert site.inbox.extensions() == {"D": datetime(2030, 1, 1, 12, tzinfo=UTC)}
        assert site.inbox.work("D", Keys.load(out).editions("D"), "practice").drafts == {"burn.reliability": "0.25"}
        student = Visitor(create_app(site), EXPECTED["codes"]["E"])
        assert student.type({})["boxes"]["burn.burn_in_time"]["text"] == "77"
        assert student.state("1a").startswith("Right.") and student.state("1a").endswith("Attempts left: 1")


def test_answers_to_an_earlier_draw_count_again_with_its_keys(out):
    assert_as_released(out)
    shutil.copy(out / "answer_keys/backups/keys-1.json", out / "answer_keys/keys.json")
    groups = reliexam.grade(out, feedback=()).groups
    assert [groups[group].parts["2a"].status for group in "CF"] == ["correct", "correct"]


def test_a_file_that_was_set_aside_can_still_be_added(out):
    assert any("set-aside.csv" in each for each in reliexam.grade(out, add=True, feedback=()).warnings)


def test_a_sheet_of_that_release_still_gives_its_news_and_undoes_nothing(out):
    assert_as_released(out)
    copy = (WEEK / "out/results/review-marker.csv").read_text(encoding="utf-8-sig")
    (out / "results/Copy of review.csv").write_text(copy, encoding="utf-8")
    assert len(assert_as_released(out).holds) == 3
    book = openpyxl.load_workbook(WEEK / "out/results/review.xlsx")
    rows = {(row[0].value, row[1].value or "", row[2].value): row for row in book.active.iter_rows(min_row=2)}
    rows["B", "", "1d"][7].value, rows["D", "", "1d"][7].value, rows["A", "", "1d"][8].value = "2", "1", "Neat."
    book.save(out / "results/late.xlsx")
    graded = reliexam.grade(out, feedback=())
    assert [graded.groups[group].parts["1d"].score for group in "ABD"] == [3, 2, 4]
    assert graded.groups["A"].parts["1d"].comment == "Neat."
    assert ("conflict", ("D",)) in [(each.kind, each.groups) for each in graded.holds]


def test_a_move_that_is_built_before_the_first_grading_is_noticed(out):
    roster = out.parent / "roster.csv"
    roster.write_bytes(roster.read_bytes().replace(b"Dee,11,D", b"Dee,11,B"))
    reliexam.build(out.parent / "exam.toml", out, roster=roster, formats=())
    assert ("moved", ("D", "B")) in [(each.kind, each.groups) for each in reliexam.status(out).holds]


def test_a_running_server_of_that_release_stops_it_and_what_a_killed_one_left_in_its_log_is_kept(out, tmp_path):
    with closing(sqlite3.connect(out / "web.sqlite", isolation_level=None)) as server:
        row = ("B", "exam", "2030-01-01T00:00:00+00:00", '{"second.reliability": "0.5"}', "{}")
        server.execute("INSERT INTO submissions VALUES (NULL, ?, ?, ?, ?, ?)", row)
        killed = shutil.copytree(out, tmp_path / "killed")
        with pytest.raises(InputError, match="Stop any server"):
            reliexam.grade(out, feedback=())
    for folder in (out, killed):
        with open_record(keys := Keys.load(folder)) as record:
            assert Inbox(record).work("B", keys.editions("B")).entries[0].answers == {"second.reliability": "0.5"}


def test_a_store_that_comes_back_changed_is_not_overlooked(out):
    assert_as_released(out)
    shutil.copy(DATA / "format-2/web.sqlite", out)
    with pytest.raises(InputError, match=r"web\.sqlite is from release 1\.0"):
        reliexam.grade(out, feedback=())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the crashes are staged with fork")
def test_it_survives_a_kill_at_any_point(out):
    copies = wrecks("kill", out.parent, "grade", "out", "--feedback", "none")
    assert len(copies) > 60
    for copy in copies[:: 1 if "RELIEXAM_WEEKS" in os.environ else 4]:  # `make check-weeks` looks at them all.
        assert len(assert_as_released(copy / "out").holds) == 3
        assert (copy / "out/answer_keys/backups/release-1.0/grading/hand-marks.json").exists()
