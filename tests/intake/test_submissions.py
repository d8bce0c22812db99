from datetime import UTC, date, datetime

import pytest
import xlsxwriter

from reliexam.exam.roster import Roster, Student
from reliexam.intake.times import read_times
from reliexam.messages import NO_MESSAGE, Whose
from reliexam.record.submissions import Submission
from tests.intake.reading import choose, read_submissions

ROSTER = Roster(
    (Student("Ada Ng", "A", "007", "ada@x.edu"), Student("Bo Li", "B", "1", "bo@x.edu"), Student("Cy Ott", "3", "20"))
)
PARTS = {"1a": "life.shape", "1b": "life.scale", "2a": "chain.matrix", "2b": "chain.up_time"}


@pytest.fixture
def read(tmp_path):
    def read(text, name="answers.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        intake = read_submissions([tmp_path / name], ROSTER, PARTS)
        return intake.submissions, "\n".join(map(str, intake.notices))

    return read


def answers(submissions):
    return [(each.group, dict(each.answers)) for each in submissions]


@pytest.mark.parametrize(
    "header", ["1a", "1A", "1(a)", "1 a", "1.a", "Q1a - shape", "Question 1 (a): slope?", "life.shape", "Shape", "1a)"]
)
def test_a_part_is_found_by_any_spelling(read, header):
    submissions, notices = read(f"Group,{header}\nA,6.7\n")
    assert (answers(submissions), notices) == ([("A", {"1a": "6.7"})], "")


@pytest.mark.parametrize("header", ["1c", "11a", "2. A system has three pumps", "Q1a - scale", "life.shap", ""])
def test_a_doubtful_column_is_reported_and_not_used(read, header):
    submissions, notices = read(f"group,{header},1b\nA,6.7,2\n")
    assert answers(submissions) == [("A", {"1b": "2"})]
    assert "column B: Not used" in notices


@pytest.mark.parametrize(
    ("header", "value"),
    [("group", "group a"), ("Student ID", "7"), ("Email", "ADA@x.edu"), ("name", "Ng, Ada"), ("Your group?", "A")],
)
def test_answers_find_their_group(read, header, value):
    assert answers(read(f'{header},1a\n"{value}",1\n')[0]) == [("A", {"1a": "1"})]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("group,1a\nZ,1\n", "'Z' is not on the roster"),
        ("group,1a\n7,1\n", "'7' is not on the roster"),
        ("group,email,1a\nB,ada@x.edu,1\n", "points to group 'A'"),
        ("group,1a\n,1\n", "No group is named"),
    ],
)
def test_a_row_with_no_sure_home_is_nobodys_and_says_why(read, text, cause):
    (submission,), _ = read(text)
    assert (submission.group, submission.answers) == ("", {"1a": "1"})
    assert submission.source.endswith("row 2")
    assert cause in str(submission.doubt)


def test_a_row_for_no_part_is_reported(read):
    submissions, notices = read("group,part,answer\nA,9z,1\n")
    assert submissions == ()
    assert "row 2: Not used: '9z' is no part" in notices


@pytest.mark.parametrize(
    "text",
    [
        "group,part,answer\nA,1a,6.7\nA,life.scale,14\n",
        "Final exam\n\nAnswer;Problem;Part;Team\n6.7;1;a;A\n14;1;b;A\n",
        "Group: A\n1a,1b\n6.7,14\n",
        "group,A\n1a,6.7\n1b,14\n",
        "Timestamp,Username,Total score,1a,1a [Score],1a [Feedback],1b\n2026/12/18 1:02 PM GMT+1,ada@x.edu,,6.7,0,,14",
        "ID,Start time,Completion time,Email,Name,Group,1a,Points - 1a,1b\n1,,12/18/26 9:05:00,anonymous,,A,6.7,0,14\n",
        "Final exam\ngroup: A\n1a: 6.7\n1b: 14\n",
        "Name: Ada Ng\n1(a) 6.7\n\nQ1b - scale: 14\n",
        "- **1a:** 6.7\n- 1b = 14\nGroup A\n",
        "ID: 7\nProblem 1\n(a) 6.7\nb) 14\n",
        "group: A\n1a - 6.7\n1b life.scale: 14\n",
        "group = A\n1a 6.7\nlife.scale: 14\n",
    ],
)
def test_every_layout_gives_the_same_answers(read, text):
    submissions, notices = read(text)
    assert (answers(submissions), notices) == ([("A", {"1a": "6.7", "1b": "14"})], "")


def test_an_unquoted_comma_holds_the_answers_for_review(read):
    for text in ("group,1a,1b\nA,6,7,14\nB,1,2\n", "group,1a,1b\nA,6,7,\nB,1,2\n"):
        (slipped, sound), notices = read(text)
        assert (set(slipped.flagged), sound.flagged) == ({"1a", "1b"}, {})
        assert "row 2: There are more cells" in notices
    (submission,), _ = read("group,part,answer\nA,2a,{1},{2,3}\nA,1a,5\n")
    assert (submission.answers["2a"], set(submission.flagged)) == ("{1},{2,3}", {"2a"})


def test_two_columns_for_a_part_are_held_only_where_they_differ(read):
    (differing, single), notices = read("group,1a,life.shape\nA,1,2\nB,,3\n")
    assert "'1' and '2'" in str(differing.flagged["1a"])
    assert (single.answers, single.flagged) == ({"1a": "3"}, {})
    assert "column B too" in notices


def test_dates_and_failed_formulas_are_flagged(read, tmp_path):
    assert set(read("group,1a,1b,2a\nA,2-Jan,#NAME?,1/2\n")[0][0].flagged) == {"1a", "1b"}
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "h:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["group", "1a", "1b"])
        sheet.write_row(1, 0, [3, date(2026, 1, 2), 6.738])
    (submission,) = read_submissions([tmp_path / "a.xlsx"], ROSTER, PARTS).submissions
    assert (submission.group, set(submission.flagged)) == ("3", {"1a"})
    assert submission.answers["1b"] == "6.7380"  # which no decimal-comma reader takes for 6738


def test_an_answer_in_text_runs_over_lines_that_look_like_labels(read):
    submissions, notices = read("2a: [-2a 2a\n2b -2b]\n2b: 1\n- 2b\n9z: 4\n1a: 5\n\nThanks, Ada", "A answers (2).txt")
    assert answers(submissions) == [("A", {"2a": "[-2a 2a\n2b -2b]", "2b": "1\n- 2b", "1a": "5"})]
    assert "line 5: Not used: '9z'" in notices
    assert "line 8: Not used: 'Thanks, Ada'" in notices


def test_one_text_file_may_hold_several_groups(read):
    assert answers(read("group: A\n1a: 1\ngroup: B\n1a: 2\n")[0]) == [("A", {"1a": "1"}), ("B", {"1a": "2"})]


@pytest.mark.parametrize(
    "text",
    [
        "group,1a,1b\nA,1,2\nGroup,1b,1a\nB,4,3\n",
        "group,part,answer\nA,1a,1\nA,1b,2\n\n1b,group,1a\n4,B,3\n",
        "Exam\nGroup,A\nPart,Answer\n1a,1\n1b,2\nExam\nGroup,B\nPart,Answer\n1a,3\n1b,4\n",
        "Group: A\n1a,1b\n1,2\nGroup: B\n1a,1b\n3,4\n",
        "group,A\n1a,1\n1b,2\ngroup,B\n1a,3\n1b,4\n",
    ],
)
def test_tables_pasted_one_below_another_keep_their_own_groups_and_columns(read, text):
    submissions, notices = read(text)
    assert (answers(submissions), notices) == ([("A", {"1a": "1", "1b": "2"}), ("B", {"1a": "3", "1b": "4"})], "")


def test_a_file_and_folder_named_after_different_groups_go_to_neither(tmp_path):
    (tmp_path / "A").mkdir()
    for name, text in {"3.txt": "1a: 1", "3.csv": "1a,1b\n1,2", "answers 3.txt": "1a: 2"}.items():
        (tmp_path / "A" / name).write_text(text, encoding="utf-8")
    intake = read_submissions([tmp_path], ROSTER, PARTS)
    assert [each.group for each in intake.submissions] == ["", "", "A"]
    assert {each.doubt for each in intake.submissions} == {Whose.PATH_NAMES_SEVERAL(groups=["3", "A"]), NO_MESSAGE}


def test_a_copy_number_is_not_a_group(read):
    (submission,), _ = read("1a: 1\n", "answers (3).txt")
    assert (submission.group, submission.doubt) == ("", Whose.NO_GROUP_NAMED())


def test_a_folder_is_read_in_natural_order_past_bad_files_and_keys(tmp_path):
    files = {"A (10).txt": "1a: 3", "A.txt": "1a: 1", "A (2).txt": "1a: 2", "B/work.txt": "1a: 4", "scan.pdf": "%PDF"}
    files |= {"~$A.xlsx": "x", ".hidden/B.txt": "1a: 9", "answer_keys/keys.json": "", "answer_keys/B.txt": "1a: 9"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    intake = read_submissions([tmp_path, tmp_path / "A.txt"], ROSTER, PARTS)
    assert [each.group + each.answers["1a"] for each in intake.submissions] == ["A1", "A2", "A3", "B4"]
    assert [notice.source for notice in intake.notices] == [str(tmp_path / "scan.pdf")]


def test_moodles_responses_report_is_explained(read):
    submissions, notices = read("Last name,First name,Email address,Response 1\nNg,Ada,ada@x.edu,part 1: 2\n")
    assert submissions == ()
    assert "Moodle responses report" in notices


@pytest.mark.parametrize(
    "text",
    ["2026-12-18T13:05:00Z", "2026/12/18 2:05:00 PM GMT+1", "18.12.2026 14:05 +01:00", "Dec 18, 2026 8:05 a.m. EST"],
)
def test_a_time_is_read_with_its_zone(text):
    assert read_times({2: text}).by_row == {2: datetime(2026, 12, 18, 13, 5, tzinfo=UTC)}


def test_a_time_that_lost_its_format_is_still_a_time():
    assert read_times({2: "45292.5"}).by_row == {2: datetime(2024, 1, 1, 12).astimezone()}


def test_the_whole_column_settles_the_order_of_day_and_month_or_says_that_it_cannot():
    settled = read_times({2: "01/02/2026 9:00", 3: "13/02/2026 9:00"})
    assert (settled.by_row[2].month, settled.remarks) == (2, ())
    open_question = read_times({2: "01/02/2026 9:00", 3: "02/01/2026 9:00"})
    assert open_question.by_row == {}
    assert "day or the month first" in str(open_question.remarks[0])


def test_the_latest_or_the_first_counts_and_the_rest_are_named(read):
    submissions, _ = read("Timestamp,group,1a\n2026-12-18 10:00,A,new\n2026-12-18 9:00,A,old\n2026-12-18 11:00,A,\n")
    chosen, notices = choose(submissions, ROSTER)
    assert answers(chosen.values()) == [("A", {"1a": "new"})]
    assert answers(choose(submissions, ROSTER, "first")[0].values()) == [("A", {"1a": "old"})]
    said = "\n".join(map(str, notices))
    assert "row 3: Another submission from group 'A' (Ada Ng)" in said
    assert "row 4: Not used: it is blank" in said
    assert "No answers from group 'B' (Bo Li)" in said


def test_a_repeated_part_in_a_long_table_is_a_second_submission(read):
    submissions, _ = read("group,part,answer\nA,1a,1\nA,1b,2\nA,1a,3\n")
    assert answers(choose(submissions, ROSTER)[0].values()) == [("A", {"1a": "3", "1b": "2"})]


@pytest.mark.parametrize("keep", ["latest", "first"])
def test_answers_split_between_members_are_joined(keep):
    halves = [Submission("A", {"1a": "1", "1b": ""}, "x"), Submission("A", {"1a": "", "1b": "2"}, "y")]
    joined = choose(halves, ROSTER, keep)[0]["A"]
    assert (joined.answers, joined.flagged) == ({"1a": "1", "1b": "2"}, {})


def test_an_answer_left_out_of_a_resubmission_is_held_for_review():
    both = [Submission("A", {"1a": "1", "1b": "2"}, "x"), Submission("A", {"1a": "3", "1b": ""}, "y")]
    latest = choose(both, ROSTER)[0]["A"]
    assert (latest.answers, set(latest.flagged)) == ({"1a": "3", "1b": "2"}, {"1b"})
