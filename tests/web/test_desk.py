"""The desk's forms, against what `grade` then finds."""

import re
from datetime import UTC, datetime

import openpyxl
import pytest

import reliexam
from reliexam.exam.plan import PartPlan
from reliexam.render.text import Text
from reliexam.web.desk.rubric import first_items
from tests.web.serving import (
    BURN,
    DIAGRAM,
    HEAD,
    LOST,
    RELIABILITY,
    SKETCH,
    TIME,
    Marker,
    Visitor,
    code,
    key,
    part,
    picture,
    upload,
    words,
)

PAST, FUTURE = datetime(2020, 1, 1, tzinfo=UTC), datetime(2999, 1, 1, tzinfo=UTC)


@pytest.fixture
def app(drawn, start):
    """Each of three groups has handed in a right 1a and a drawing."""
    app = start(drawn, "exam")
    for group in "123":
        student = Visitor(app, code(drawn, group))
        upload(student, DIAGRAM, picture(), do="submit", **{RELIABILITY: key(drawn, RELIABILITY, group)})
    return app


def scores(folder, label="2a"):
    return [grade.parts[label].score for grade in reliexam.grade(folder, feedback=()).groups.values()]


def holds(folder):
    return [hold.kind for hold in reliexam.status(folder).holds]


def type_in_sheet(folder, group, label, score):
    book = openpyxl.load_workbook(path := folder / "results" / "review.xlsx")
    rows = list(book["Review"].iter_rows())
    names = next([cell.value for cell in row] for row in rows if row[0].value == "Group")
    row = next(row for row in rows if (row[0].value, row[names.index("Part")].value) == (group, label))
    row[names.index("Score")].value = score
    book.save(path)


def test_changing_an_item_changes_everyone_who_has_it_and_can_be_undone(app, drawn):
    marker = Marker(app, drawn)
    assert "to mark by hand: 3" in marker.says
    marker.open(DIAGRAM)
    marker.press("Add", points="-0,5", text="No <b>labels</b>")
    for group, keys in (("1", "5"), ("2", "235"), ("3", "234")):
        marker.open(DIAGRAM, group)
        for number in keys:
            marker.press(number)
    assert scores(drawn) == [2.5, 1.5, 3]
    marker.press("Change item 5", points="-25%")
    assert "Scripts that it changes: 2" in marker.says and scores(drawn) == [2.25, 1.25, 3]
    comments = [grade.parts["2a"].comment for grade in reliexam.grade(drawn, feedback=()).groups.values()]
    assert comments == ["No <b>labels</b>", "No <b>labels</b>", ""]
    marker.press("Remove item 5")
    assert scores(drawn) == [None, 2, 3]
    for expected in ([2.25, 1.25, 3], [2.5, 1.5, 3], [2.5, 1.5, 2], [2.5, 1.5, 1], [2.5, 1.5, None]):
        marker.press("Z Undo")
        assert scores(drawn) == expected


@pytest.mark.parametrize(
    ("rubric", "shares"),
    [
        ("- Half: a\n- A quarter: b\n- A quarter: c", [0.5, 0.25, 0.25]),
        ("1. The axes (1 mark)\n2. The curve, 3 marks", [0.25, 0.75]),
        ("* 40% for a\n* 60% for b", [0.4, 0.6]),
        ("- A third for each component: a\n- A third: b", []),
        ("- 3 points: a\n- 3 points: b", []),
        ("Use your judgement.", []),
    ],
)
def test_a_rubric_starts_from_the_keys_only_if_its_shares_are_plain(rubric, shares):
    assert [each.share for each in first_items(PartPlan("a", "1a", "p.a", 4), Text(rubric))] == [1, *shares]


def test_each_script_is_shown_with_its_own_key_and_without_names(tmp_path, start):
    (tmp_path / "exam.toml").write_text(HEAD + BURN + SKETCH, encoding="utf-8")
    (tmp_path / "roster.csv").write_text("name,id\nZelda Quist,z1\nYorick Plum,y2\n", encoding="utf-8")
    folder = reliexam.build(tmp_path / "exam.toml", tmp_path / "out", roster=tmp_path / "roster.csv", formats=()).folder
    app = start(folder, "exam")
    groups = list(app.extensions["reliexam"].builds.current().keys.roster.groups)
    marker = Marker(app, folder)
    for group in groups:
        upload(Visitor(app, code(folder, group)), DIAGRAM, picture(), "Zelda.png", do="submit", **{TIME: "soon"})
        pages = [marker.open(DIAGRAM, group).text, marker.get("/desk/").text, marker.open(TIME, group).text]
        low, high = map(float, re.search(r"Accepted: ([\d.]+) to ([\d.]+)", marker.says).groups())
        assert low < part(folder, TIME, group).key.value < high
        pages.append(marker.get("/desk/" + re.search(r'href="(script\?[^"]+)', marker.page)[1]).text)
        shown = re.sub(r'(?s)<details id="notices">.*?</details>', "", "".join(pages))
        assert not re.search("Zelda|Yorick|z1|y2", words(shown))
    assert "Yorick Plum" in words(marker.press("Show names").text)


def test_a_transcription_is_marked_by_the_rules_with_follow_through(drawn, start):
    student = Visitor(app := start(drawn, "exam"), code(drawn))
    problem = app.extensions["reliexam"].builds.current().keys.posed("1")[0].problem
    own = round(problem.burn_in_time * 2.37, 1)
    student.do("submit", {TIME: "see my page", LOST: f"{problem.pin(burn_in_time=own).fraction_lost:.5f}"})
    marker = Marker(app, drawn)
    marker.open(TIME)
    marker.press("0")
    marker.press("Mark that", answer=str(own))
    parts = reliexam.grade(drawn, feedback=()).groups["1"].parts
    assert (parts["1b"].answer, parts["1b"].by_hand, parts["1c"].status) == (str(own), False, "follow-through")
    assert holds(drawn) == []
    student.do("submit", {TIME: key(drawn, TIME)})
    assert holds(drawn) == ["unreadable"] and "since a marker read it as" in words(marker.open(TIME).text)
    marker.press("Mark that")
    assert scores(drawn, "1b")[0] == part(drawn, TIME).points


def test_markers_do_not_overwrite_each_other_unawares_and_lose_no_typing(app, drawn, start):
    ann, bob = Marker(app, drawn), Marker(start(drawn, "exam"), drawn, "Bob")
    for marker in (ann, bob):
        marker.open(DIAGRAM)
    ann.press("1")
    assert bob.press("0", comment="Where are the arrows?").status_code == 409
    assert "Ann changed this while you had it open" in bob.says and scores(drawn)[0] == 3
    bob.press("0")
    assert reliexam.grade(drawn, feedback=()).groups["1"].parts["2a"].comment == "Where are the arrows?"
    ann.press("Z Undo")
    assert "Bob has changed that since" in ann.says and scores(drawn)[0] == 0
    ann.open(DIAGRAM, "2")
    ann.press("Where are the arrows?")
    assert reliexam.grade(drawn, feedback=()).groups["2"].parts["2a"].comment == "Where are the arrows?"


def test_two_markers_are_given_different_scripts(app, drawn):
    markers = [Marker(app, drawn, name) for name in ("Ann", "Bob", "Cy")]
    assert len({each.get(f"/desk/mark?part={DIAGRAM}").request.args["script"] for each in markers}) == 3


def test_the_review_sheet_works_beside_the_desk(app, drawn):
    scores(drawn)
    marker = Marker(app, drawn)
    marker.open(DIAGRAM, "2")
    marker.press("1")
    type_in_sheet(drawn, "1", "2a", 2)
    type_in_sheet(drawn, "2", "2a", 1)
    assert "markers disagree: 1" in words(marker.get("/desk/").text) and "to mark by hand: 1" in marker.says
    marker.open(DIAGRAM, "2")
    marker.press("Take that score")
    assert holds(drawn) == []
    marker.press("Z Undo")
    assert holds(drawn) == ["conflict"]
    marker.press("K Keep")
    marker.open(DIAGRAM, "1")
    marker.press("Save", score="50%")
    assert (scores(drawn), holds(drawn)) == ([1.5, 3, None], [])
    type_in_sheet(drawn, "3", "2a", "lots")
    assert "'lots' is not a score" in words(marker.get("/desk/").text)


def test_a_hold_is_settled_at_the_desk_and_only_then_can_grades_be_exported(folder, start, tmp_path):
    (answers := tmp_path / "a.csv").write_text(f"group,1b\nseven,{key(folder, TIME, '2')}\n", encoding="utf-8")
    reliexam.grade(folder, answers, feedback=())
    marker = Marker(start(folder, "exam"), folder)
    assert "no grade is exported" in marker.press("Export", to="moodle-grades").text
    marker.get("/desk/")
    assert "choose one of the decisions" in marker.press("Give it to that group").text
    marker.get("/desk/")
    marker.press("Give it to that group", group="2")
    assert "Nothing waits" in marker.says and scores(folder, "1b")[1] == part(folder, TIME).points
    marker.press("Export", to="keys")
    assert "burn_in_time" in marker.press("Download").text
    marker.get("/desk/")
    marker.press("Open it again")
    assert holds(folder) == ["unplaced"]


def test_a_total_is_adjusted_with_its_reason_and_a_part_voided_for_the_class(app, drawn):
    marker = Marker(app, drawn)
    marker.open(DIAGRAM)
    marker.press("Save", score="void", **{"for": "1"})
    marker.get("/desk/" + re.search(r'href="(script\?[^"]+)', marker.page)[1])
    assert "needs its reason" in marker.press("Save", score="-1").text
    marker.press("Save", score="-1", comment="Late")
    graded = reliexam.grade(drawn, feedback=()).groups
    assert [(each.adjustment, each.pending) for each in graded.values()] == [(-1, 0), (0, 0), (0, 0)]


def test_marks_are_seen_only_once_released_and_ready_and_an_appeal_reaches_the_desk(app, drawn):
    student, unmarked, marker = Visitor(app, code(drawn)), Visitor(app, code(drawn, "2")), Marker(app, drawn)
    marker.open(DIAGRAM)
    marker.press("2", comment="One arrow is missing")
    assert (
        student.get("/feedback").status_code
        == student.post("/appeal", {"part": DIAGRAM, "text": "x"}).status_code
        == 409
    )
    marker.get("/desk/")
    marker.press("Release the marks")
    assert "not ready yet" in unmarked.get("/feedback").text
    assert student.do("submit", {TIME: "1"}).status_code == 409
    page = words(student.get("/feedback").text)
    assert "One arrow is missing" in page and "1 / 3" in page and key(drawn, TIME).split()[0] not in page
    assert "A third" not in page and "Ann" not in page
    student.post("/appeal", {"part": DIAGRAM, "text": "It is on <i>page 2</i>"})
    assert any("Appeals wait" in each for each in reliexam.grade(drawn, feedback=()).warnings)
    assert "appeal: 1" in words(marker.get("/desk/").text) and "It is on <i>page 2</i>" in words(
        marker.open(DIAGRAM).text
    )
    marker.press("3")
    marker.press("Reply", reply="So it is.")
    page = words(student.get("/feedback").text)
    assert "2 / 3" in page and "Reply: So it is." in page and "appeal: 1" not in words(marker.get("/desk/").text)
    marker.press("Hide the marks")
    assert student.get("/feedback").status_code == 409


def test_marks_are_not_released_to_a_group_that_can_still_answer(folder, start):
    marker = Marker(start(folder, "exam", deadline=FUTURE), folder)
    assert "the deadline has not passed" in marker.press("Release the marks").text
    marker = Marker(app := start(folder, "exam", deadline=PAST), folder)
    marker.post("/extension", {"group": "1", "until": "2999-01-01T10:00"})
    (student := Visitor(app, code(folder))).do("submit", {TIME: "1"})
    marker.get("/desk/")
    assert "The marks are released" in marker.press("Release the marks").text
    assert student.get("/feedback").status_code == 409


def test_no_route_of_the_desk_is_open_to_a_student(app, drawn):
    student, script = Visitor(app, code(drawn)), app.extensions["reliexam"].blind("1")
    rules = [each for each in app.url_map.iter_rules() if each.rule.startswith("/desk/")]
    fields = {"csrf": student.token, "part": DIAGRAM, "script": script, "marker": "Me", "do": "release", "secret": "x"}
    assert len(rules) > 10
    for rule in rules:
        for method in rule.methods & {"GET", "POST"}:
            reply = student.client.open(rule.rule, method=method, query_string=fields, data=fields)
            assert reply.status_code == 403, rule


def test_a_deduction_comes_off_the_mark_so_far_and_unticking_it_brings_that_back(app, drawn):
    marker = Marker(app, drawn)
    marker.open(DIAGRAM)
    marker.press("Add", points="-1", text="Untidy")
    marker.press("Save", score="1.5")
    for expected in (0.5, 1.5):
        marker.press("5")
        assert scores(drawn)[0] == expected
    marker.open(TIME)
    marker.press("Add", points="-1", text="No unit")
    marker.press("2")
    assert scores(drawn, "1b")[0] == 0


def test_a_button_and_a_comment_go_to_whoever_is_chosen_and_those_passed_over_are_named(tmp_path, start):
    (tmp_path / "exam.toml").write_text(HEAD + SKETCH, encoding="utf-8")
    (tmp_path / "roster.csv").write_text("name,group\nZelda,A\nYorick,A\n", encoding="utf-8")
    folder = reliexam.build(tmp_path / "exam.toml", tmp_path / "out", roster=tmp_path / "roster.csv", formats=()).folder
    marker = Marker(start(folder, "exam"), folder)
    marker.open(DIAGRAM, "A")
    marker.press("1", comment="Neat")
    marker.press("0", comment="Neat\nAbsent", **{"for": "3"})
    marker.press("Save", score="50%", **{"for": "1"})
    assert "These have their own hand marks for 1a, to keep or clear: Script 1." in marker.says
    assert "reuse:Absent" not in marker.page
    parts = [each.parts["1a"] for each in reliexam.grade(folder, feedback=()).students]
    assert [(each.score, each.comment) for each in parts] == [(3, "Neat"), (0, "Neat\nAbsent")]
