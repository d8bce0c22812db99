"""Each LMS's "download all submissions", as a zip and unpacked."""

import io
import zipfile
from datetime import datetime

import pytest

from reliexam import InputError
from reliexam.intake import bundles
from reliexam.intake.lms_uploads import as_text
from reliexam.intake.reading import FileReader
from tests.results.course import Course
from tests.support import DATA

EXAM = '[[problem]]\ntype = "question"\npoints = 1\ngiven.text = "How many?"\ngiven.key = 500\n'
ROSTER = [
    ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "group"],
    ["Ng, Ada", "4101", "4102", "ang1", "S", "1"],
    ["O'Núñez, Bo", "4102", "4101", "bo_n", "S", "2"],
    ["Roy, Cy", "4103", "S3", "croy", "S", "2"],
]
EARLY, LATE = (2026, 12, 5, 9, 15, 0), (2026, 12, 5, 14, 15, 0)
RECEIPT = (DATA / "files/Final_ang1_attempt_2026-12-07-14-15-03.txt").read_text(encoding="utf-8")
NO_TEXT = RECEIPT.replace("group: 1\n1a: 500", "There is no student submission text data for this assignment.")
# Ada's later upload is right and comes first in the alphabet. Bo's has no group in it.
DOWNLOADS = {
    "moodle": {
        "Ada Ng_4_assignsubmission_file/a.txt": ("1a: 500", LATE),
        "Ada Ng_4_assignsubmission_file/b.txt": ("1a: 1", EARLY),
        "Bo ONúñez_5_assignsubmission_onlinetext_/onlinetext.html": "<html><p>1a:&nbsp;5 × 10<sup>2</sup></p></html>",
    },
    "moodle flat, in groups": {
        "1_1_assignsubmission_file_a.txt": ("1a: 500", LATE),
        "1_1_assignsubmission_file_b.txt": ("1a: 1", EARLY),
        "2-Bo ONúñez_5_assignsubmission_file_x.csv": "part,answer\n1a,500\n",
    },
    "canvas": {
        "ngada_4101_880011_answers.txt": "1a: 1",
        "ngada_LATE_4101_880012_answers-1.txt": "1a: 500",
        "onezbo_4102_text.html": "<html><body><h1>Final: Bo</h1><div><p>1a: 500</p></div></body></html>",
    },
    "brightspace": {
        "5501-77001 - Ada Ng - Dec 5, 2026 215 PM - answers.txt": "1a: 500",
        "5501-77001 - Ada Ng - Dec 5, 2026 915 AM - answers.txt": "1a: 1",
        "5502-77001 - Bo O'Núñez - Dec 5, 2026 1005 AM/answers.txt": "1a: 500",
        "index.html": "<html>The files</html>",
    },
    "blackboard": {
        "Final_ang1_attempt_2026-12-07-14-15-03.txt": RECEIPT,
        "Final_ang1_attempt_2026-12-07-09-00-00_z.txt": "1a: 1",
        "Final_exam_bo_n_attempt_2026-12-07-10-00-00_answers.txt": "1a: 500",
        "Final_exam_bo_n_attempt_2026-12-07-10-00-00.txt": NO_TEXT,
    },
}


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path, EXAM, ROSTER)


def packed(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            content, time = content if isinstance(content, tuple) else (content, EARLY)
            archive.writestr(zipfile.ZipInfo(name, time), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def download(course, files, name="download.zip"):
    (course.folder / name).write_bytes(packed(files))
    return course.folder / name


def scores(result):
    return [grade.score if grade.submitted else None for grade in result.groups.values()]


@pytest.mark.parametrize("lms", DOWNLOADS)
def test_a_download_is_read_as_it_is_and_the_later_upload_counts(course, lms):
    result = course.grade(download(course, DOWNLOADS[lms]))
    assert (scores(result), result.holds) == ([1, 1], ())


@pytest.mark.parametrize("lms", DOWNLOADS)
def test_an_unpacked_download_gives_the_same_or_is_held_where_its_times_are_lost(course, lms):
    zipfile.ZipFile(download(course, DOWNLOADS[lms])).extractall(course.folder / "unpacked")
    result = course.grade(course.folder / "unpacked")
    if lms.startswith("moodle"):
        assert course.holds() == [("order", "1")]
    else:
        assert (scores(result), result.holds) == ([1, 1], ())


def test_blackboards_text_submission_has_its_user_and_time_and_not_its_footer(course):

    path = DATA / "files/Final_ang1_attempt_2026-12-07-14-15-03.txt"
    (found,) = FileReader(course.keys.roster, course.keys.exam.names).read(path).submissions
    assert (found.answers, found.person) == ({"question.answer": "500"}, "4102")
    assert found.time == datetime(2026, 12, 7, 14, 15, 3).astimezone()


@pytest.mark.parametrize(
    "name",
    [
        "Ada Ng_4_assignsubmission_file/x.csv",
        "ngada_4101_880011_x.csv",
        "5501-77001 - Ada Ng - Dec 5, 2026 215 PM - x.csv",
        "Final_ang1_attempt_2026-12-07-14-15-03_x.csv",
    ],
)
def test_an_uploader_from_another_group_than_the_file_names_is_a_hold(course, name):
    course.grade(download(course, {name: "group,1a\n2,500\n"}))
    assert course.holds() == [("whose", "2")]
    assert scores(course.settle("whose", "1")) == [1, None]


def test_two_members_who_upload_different_answers_are_a_hold(course):
    files = {"onezbo_4102_1_a.txt": "1a: 500", "roycy_4103_2_a.txt": "1a: 1"}
    course.grade(download(course, files))
    assert course.holds() == [("two-scripts", "2")]


def test_a_second_download_repeats_nothing_and_a_students_own_zip_is_opened(course):
    first = DOWNLOADS["canvas"]
    course.grade(download(course, first))
    again = first | {"ngada_4101_880099_all.zip": packed({"work/answers.txt": "1a: 2", "__MACOSX/._answers.txt": "x"})}
    result = course.grade(download(course, again, "download (1).zip"), add=True)
    assert (scores(result), result.holds) == ([0, 1], ())


def test_an_upload_that_cannot_be_read_holds_only_a_group_with_no_other_answers(course):
    files = {"ngada_4101_1_a.txt": "1a: 500", "ngada_4101_2_working.pdf": "%PDF", "roycy_4103_3_answers.pdf": "%PDF"}
    course.grade(download(course, files))
    assert course.holds() == [("unread", "2")]


def test_no_name_in_a_zip_makes_a_file(course):
    path = download(course, {"../../1.txt": "1a: 500", f"{course.folder}/x/2.txt": "1a: 500", "..\\..\\y.pdf": "%PDF"})
    before = set(course.folder.parent.rglob("*.txt"))
    assert scores(course.grade(path)) == [1, 1]
    assert set(course.folder.parent.rglob("*.txt")) - before == {course.results / "notices.txt"}


@pytest.mark.parametrize(
    ("limit", "most", "words"), [("MAX_FILES", 3, "3 files"), ("MAX_UNPACKED_BYTES", 9000, "bytes")]
)
def test_a_zip_past_a_limit_is_refused_unread_and_the_limits_cover_zips_inside(course, monkeypatch, limit, most, words):
    monkeypatch.setattr(bundles, limit, most)
    files = {f"{number}.txt": "1a: 500".ljust(3000) for number in (1, 2, 3)}
    assert scores(course.grade(download(course, files))) == [1, 1]
    for too_many in (files | {"4.txt": "x"}, {"inner.zip": packed(files)}):
        with pytest.raises(InputError, match=rf"download\.zip is over the limit of .*{words}"):
            course.grade(download(course, too_many))


def test_a_huge_or_damaged_member_is_named_and_the_rest_are_read(course):
    path = download(course, {"1.txt": "1a: 500", "2.csv": b" " * 50_000_001, "2 (2).csv": "part,answer\n1a,500\n" * 9})
    data = bytearray(path.read_bytes())
    data[data.index(b"2 (2).csv") + 14] ^= 255
    path.write_bytes(data)
    result = course.grade(path)
    assert scores(result) == [1, None]
    assert all(words in result.holds[0].message for words in ("over the limit of 50 MB", "is damaged"))


def test_typed_text_keeps_its_lines_and_powers_and_loses_its_markup():
    page = "<style>p {}</style><p>1a: 2&times;10<sup>-</sup><sup>3</sup><br>1b:\n a &lt; b</p><script>x</script>"
    assert as_text(page) == "1a: 2×10^(-3)\n1b: a < b"
