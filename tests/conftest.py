import fcntl
import os

import pytest
from projects import Project, copy_sources, write_settings

from qrlab import progress

# A test that asks for one of these, directly or not, starts a pipeline.
PIPELINE_FIXTURES = {"built", "empty", "installed"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="start no pipeline and no browser")
    parser.addoption("--full", action="store_true", help="run the exhaustive variants too")
    parser.addoption("--histories", type=int, default=2, help="how many random histories to try")
    parser.addoption("--first-history", type=int, default=0, help="the first history's seed")
    parser.addoption("--steps", type=int, default=8, help="how long each history is, under --full")


def pytest_generate_tests(metafunc):
    if "history_seed" in metafunc.fixturenames:
        first, count = map(metafunc.config.getoption, ("first_history", "histories"))
        count = count if metafunc.config.getoption("full") else 1
        metafunc.parametrize("history_seed", range(first, first + count))


def starts_a_pipeline(test):
    fixtures = getattr(test, "fixturenames", ())
    return bool(PIPELINE_FIXTURES.intersection(fixtures) or test.get_closest_marker("pipeline"))


def pytest_collection_modifyitems(config, items):
    def is_wanted(test):
        if test.get_closest_marker("full") and not config.getoption("full"):
            return False
        return not (config.getoption("quick") and starts_a_pipeline(test))

    config.hook.pytest_deselected(items=[test for test in items if not is_wanted(test)])
    items[:] = filter(is_wanted, items)


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """One small build, shared by all workers. Tests only read it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    project = Project(shared / "built")
    with (shared / "built.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (project.folder / "results/report.html").exists():
            copy_sources(project.folder)
            write_settings(project.folder)
            project.run("--cores", "2", TZ="UTC", PYTHONHASHSEED="1")
            (project.folder / "build.log").write_text(project.log, "utf-8")
    return project


@pytest.fixture(scope="session")
def sources(tmp_path_factory):
    """Made once, since compiling the sources takes a second."""
    folder = tmp_path_factory.mktemp("sources")
    copy_sources(folder)
    write_settings(folder)
    return Project(folder)


@pytest.fixture
def empty(sources, tmp_path):
    """A checkout with the small config and no results."""
    return sources.copy_to(tmp_path / "checkout")


@pytest.fixture
def project(built, tmp_path):
    """A copy of the small build, to change."""
    return built.copy_to(tmp_path / "Ana's paper (v2)")


@pytest.fixture
def stages():
    """The names of the stages of progress that are reported during the test."""
    heard = []

    class Listener(progress.Stage):
        def __setattr__(self, field, value):
            heard.extend([value] * (field == "name"))

    token = progress.stage.set(Listener())
    yield heard
    progress.stage.reset(token)
