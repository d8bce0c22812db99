"""Papers without names, and papers that somebody else used."""

import pytest
from PIL import Image

import reliexam
from reliexam.answer_keys.prints import Rect
from reliexam.auditing.paperwork import Pen
from reliexam.errors import InputError
from tests.scans.room import TICKS, Room

RIGHT, WRONG = {"tick.answer": "A, C"}, {"tick.answer": "B"}


def uploaded(room):
    room.grade()
    reliexam.export(room.out, "moodle-grades", room.folder / "up.csv")
    rows = (row.split(",") for row in (room.folder / "up.csv").read_text(encoding="utf-8").splitlines()[1:])
    return {row[0]: float(row[-1]) if row[-1] else None for row in rows}


def test_numbered_papers_are_matched_to_a_roster_each_student_to_one(tmp_path, desk):
    room = Room(tmp_path, TICKS, 3, variants=4)
    pile = room.pile([*room.paper("2", RIGHT | {"id": "1002"}), *room.paper("4", WRONG), *room.paper("3", {})])
    assert "--roster" in " ".join(room.grade(pile).warnings)
    room.grade(roster=tmp_path / "roster.csv")
    assert room.holds() == [("whose-paper", paper) for paper in "234"]
    marker = desk(room)
    assert 'value="Student Cy (1002)" data-enter' in marker.get("/desk/whose").text
    marker.press("Enter Match")
    marker.press("It was not used")
    assert marker.press("Enter Match", who="1002").status_code == 409 and "matched to paper 2" in marker.says
    assert marker.press("Enter Match", who="Student Anne").status_code == 409 and "Did you mean" in marker.says
    marker.press("Enter Match", who="student ann")
    assert uploaded(room) == {"1000": 0, "1001": None, "1002": 2}

    (tmp_path / "roster.csv").write_text("name,id\nStudent Ann,1000\nStudent Cy,2002\n", encoding="utf-8")
    room.grade(roster=tmp_path / "roster.csv")
    assert room.holds() == [("whose-paper", "2")]


def test_a_spare_goes_to_whoever_used_it_unless_they_have_two_papers(tmp_path, desk):
    room = Room(tmp_path, TICKS, spares=2)
    with pytest.raises(InputError, match="--roster is for"):
        room.grade(roster=tmp_path / "roster.csv")
    room.grade(room.pile([*room.paper("Spare 2", RIGHT), *room.paper("1000", WRONG)]))
    assert room.holds() == [("whose-paper", "Spare 2")]
    (marker := desk(room)).get("/desk/whose")
    marker.press("Enter Match", who="1000")
    assert room.holds() == [("whose-paper", "1000")] and "Who sat paper 1000" in marker.says
    marker.press("Enter Match", who="1001")
    assert uploaded(room) == {"1000": 2, "1001": 0}
    room.grade(feedback=["html"])
    pages = {path.stem: path.read_text(encoding="utf-8") for path in room.out.glob("results/feedback/*")}
    assert {stem: "Student Ann" in page for stem, page in pages.items()} == {"1000": True, "1001": False}


def test_an_extra_sheet_is_asked_about_again_when_its_student_turns_out_to_have_sat_a_spare(room, desk):
    back = Image.new("L", (1654, 2339), 255)
    Pen(room.rng).write(back, Rect(300, 300, 1200, 400), "1000 - 12.5")
    room.grade(room.pile([*room.paper("Spare 1"), back]))
    (marker := desk(room)).get("/desk/pages")
    marker.place_it("1000", "", "no code")
    marker.get("/desk/whose")
    marker.press("Enter Match", who="1000")
    assert room.holds() == [("extra-sheet",)]
    marker.get("/desk/pages")
    marker.place_it("Spare 1", "", "changed hands")
    assert room.holds() == []
