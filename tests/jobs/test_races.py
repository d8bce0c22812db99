"""Several commands started at once on one folder: each either runs whole or is turned away, and nothing is lost."""

from concurrent.futures import ThreadPoolExecutor

from reliexam.answer_keys.store import Keys
from tests.results.course import Course
from tests.support import run


def test_builds_and_gradings_that_race_lose_no_key_submission_or_hand_mark(tmp_path):
    course = Course(tmp_path)
    course.grade(course.hand_in("A.csv", {"A": course.right("A")}))
    course.type_in("A", "1d", 3)
    late = [course.hand_in(f"{group}.csv", {group: course.right(group)}) for group in "BC"]
    build = ("build", "exam.toml", "--roster", "roster.csv", "--out", "out", "--format", "html")
    commands = [build, *(("grade", "out", path, "--add", "--feedback", "html") for path in late)]
    with ThreadPoolExecutor(len(commands)) as pool:
        results = list(pool.map(lambda command: run(*command, cwd=tmp_path), commands))
    assert any(result.returncode == 0 for result in results)
    for command, result in zip(commands, results, strict=True):
        if result.returncode:
            assert (result.returncode, "Another reliexam command" in result.stderr) == (2, True)
            assert run(*command, cwd=tmp_path).returncode == 0
    assert Keys.load(course.out).variants == course.keys.variants
    assert {group: grade.score for group, grade in course.grade().groups.items()} == {"A": 8 + 3, "B": 8, "C": 8}
