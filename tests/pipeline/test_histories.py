"""After any history, a build gives a clean build's bytes and recomputes nothing unaffected.

For a longer trial:  ./check --full -k random_history --histories 10 --steps 30
"""

import pytest
from histories import CleanBuilds, History


@pytest.fixture(scope="module")
def clean(built, tmp_path_factory):
    return CleanBuilds(built, tmp_path_factory.mktemp("clean") / "project")


def test_a_random_history(built, clean, tmp_path, history_seed, pytestconfig):
    history = History(built, clean, tmp_path, history_seed)
    steps = pytestconfig.getoption("steps") if pytestconfig.getoption("full") else 2
    try:
        for _ in range(steps - 1):
            history.step()
        history.steps.append("build")
        history.build()
    finally:
        print(*history.steps, sep="\n")
