import pytest

from reliexam.web.app import create_app, open_site
from tests.results.course import Course
from tests.web.serving import Marker


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path)


@pytest.fixture
def graded(course):
    """A is right, B has 1b unreadable, and C handed in nothing. 1d is marked by hand."""
    course.grade(course.hand_in("answers.csv", {"A": course.right("A"), "B": course.right("B") | {"1b": "see page"}}))
    return course


@pytest.fixture
def desk():
    sites = []

    def opened(course):
        sites.append(open_site(course.out, None))
        return Marker(create_app(sites[-1]), course.out)

    yield opened
    for site in sites:
        site.inbox.record.close()
