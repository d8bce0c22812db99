import shutil

import pytest

from reliexam.web.app import create_app, create_site
from reliexam.web.rules import SittingRules
from tests.web.serving import BURN, SKETCH, built


@pytest.fixture(scope="session")
def _built_once(tmp_path_factory):
    return built(tmp_path_factory.mktemp("web"))


@pytest.fixture
def folder(_built_once, tmp_path):
    return shutil.copytree(_built_once, tmp_path / "out")


@pytest.fixture(scope="session")
def _drawn_once(tmp_path_factory):
    return built(tmp_path_factory.mktemp("drawn"), BURN + SKETCH)


@pytest.fixture
def drawn(_drawn_once, tmp_path):
    """An exam that also has a drawing, 2a, and a matrix, 2b."""
    return shutil.copytree(_drawn_once, tmp_path / "out")


@pytest.fixture
def start():
    """Starts the application; starting it again on the same folder is a restart."""
    sites = []

    def start(folder, mode="check", **rules):
        sites.append(create_site(folder, SittingRules(mode, **rules)))
        return create_app(sites[-1])

    yield start
    for site in sites:
        site.inbox.record.close()
