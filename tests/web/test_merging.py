"""What is uploaded, and marked at the desk, on two computers."""

import shutil

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.record.entries import RubricItem
from reliexam.record.opening import open_record
from tests.web.serving import DIAGRAM, SKETCH, Marker, Visitor, built, code, picture, upload


def test_uploads_and_marks_by_a_rubric_that_both_have_begun_are_merged(tmp_path, start):
    (tmp_path / "mine").mkdir()
    mine = built(tmp_path / "mine", SKETCH, groups=2)
    hers = shutil.copytree(mine.parent, tmp_path / "hers") / "out"
    for folder, group, colours in ((hers, "2", ["blue"]), (mine, "1", ["red", "green"])):
        app = start(folder, "exam")
        for colour in colours:
            upload(Visitor(app, code(folder, group)), DIAGRAM, picture(colour))
        marker = Marker(app, folder)
        marker.open(DIAGRAM, group)
        marker.press("1")
    assert reliexam.merge(mine, hers).uploads == 1
    assert len(list(mine.glob("answer_keys/uploads/*.*"))) == 3
    with open_record(Keys.load(mine)) as record:
        lines = [each.line for each in record.entries(RubricItem)]
    assert len(lines) == len(set(lines))
    graded = reliexam.grade(mine, feedback=())
    drawings = [each.parts["1a"] for each in graded.groups.values()]
    assert graded.holds == () and all(each.by_hand and each.score == each.out_of for each in drawings)
