"""The feedback of a group whose members are marked on their own answers."""

import reliexam
from tests.results.course import Course
from tests.results.test_weeks import EXAM, WRONG, table
from tests.web.serving import Marker, Visitor, code, words


def test_each_member_sees_their_own_marks_and_can_appeal(tmp_path, start):
    course = Course(tmp_path, EXAM)
    course.grade(table(course, "form.csv", ["name"], ["Ann", course.right("A") | WRONG], ["Abe", course.right("A")]))
    course.settle("two-scripts", "each")
    app = start(course.out, "exam")
    marker = Marker(app, course.out)
    marker.get("/desk/")
    marker.press("Release the marks")

    ann, abe = (Visitor(app, code(course.out, "A")) for _ in range(2))
    assert "Whose feedback?" in ann.get("/feedback").text
    assert ann.post("/feedback", {"member": "9"}).status_code == 403
    assert "0.0123" in words(ann.post("/feedback", {"member": "007"}).text)
    assert "0.0123" not in words(abe.post("/feedback", {"member": "008"}).text)
    assert course.right("A")["1a"] in words(abe.page)
    ann.post("/appeal", {"part": "burn.reliability", "text": "I typed it in the wrong box."})
    assert reliexam.status(course.out).appeals == ("A (007)",)
