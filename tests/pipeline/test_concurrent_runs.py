"""Killed runs, two runs in one folder, and jobs on other nodes."""

import os
import signal
import time

import pytest
from projects import on_a_cluster


def remove_results(project, pattern):
    for path in list(project.folder.glob(f"results/*/{pattern}")):
        path.unlink()


def wait_for(project, name, process):
    while process.poll() is None and not (project.folder / "results" / name).exists():
        time.sleep(0.001)


@pytest.mark.parametrize(
    ("kill", "moment"),
    [
        pytest.param(os.kill, ".recipes/table1.tex.lock", marks=pytest.mark.full),
        (os.killpg, "paper/table1.tex"),
    ],
    ids=["snakemake alone, as a job starts", "everything, as a job writes"],
)
def test_the_same_command_finishes_after_kill_9(project, built, kill, moment):
    remove_results(project, "table1.*")
    process = project.start("table1")
    wait_for(project, moment, process)
    kill(process.pid, signal.SIGKILL)
    process.stdout.close()
    assert process.wait() == -signal.SIGKILL
    assert project.run("table1") == {"write_table1"}
    assert not project.differences(built)


@pytest.fixture
def paused(empty):
    """Starts a run of `evaluate_table1`, whose job waits until there is a file `go`."""
    waiting = (
        "import job_setup, os, time\nopen('results/started', 'w').close()\n"
        "while not os.path.exists('go'):\n    time.sleep(0.01)"
    )
    empty.edit("workflow/scripts/four_level_classes.py", "import job_setup", waiting)

    def start(project):
        process = project.start("evaluate_table1")
        wait_for(empty, "started", process)
        return process

    yield start
    (empty.folder / "go").touch()


@pytest.mark.parametrize("is_bare", [False, pytest.param(True, marks=pytest.mark.full)])
def test_a_second_run_waits_and_the_work_is_done_once(empty, paused, is_bare):
    starter = empty.bare() if is_bare else empty
    first = paused(starter)
    second = empty.start("evaluate_table1")
    assert second.stdout.readline().startswith("Waiting for another run")
    (empty.folder / "go").touch()
    assert (starter.finish(first), empty.finish(second)) == ({"evaluate_table1"}, set())


@pytest.mark.full
def test_neither_a_dry_run_nor_a_second_node_disturbs_a_live_run(empty, paused, tmp_path):
    process = paused(empty)
    marker = empty.folder / "results/.recipes/out-of-date"
    date = marker.stat().st_mtime_ns
    empty.run("-np", "table1", "--config", "table1={horizon: 3}")
    assert "Waiting" not in empty.log
    assert marker.stat().st_mtime_ns == date
    # On another node `flock` succeeds, and the first node's processes cannot be seen.
    (tmp_path / "sitecustomize.py").write_text(
        "import fcntl, psutil, socket\nfcntl.flock = lambda *_: None\n"
        "socket.gethostname = lambda: 'other'\n"
        "def none(pid):\n    raise psutil.NoSuchProcess(pid)\npsutil.Process = none"
    )
    path = f"{empty.folder / 'src'}{os.pathsep}{tmp_path}"
    assert empty.run("table1", status=1, PYTHONPATH=path) == set()
    assert "--unlock" in empty.log
    (empty.folder / "go").touch()
    assert empty.finish(process) == {"evaluate_table1"}
    assert len(empty.table("table1_classes")) == 23
    assert empty.would_run("evaluate_table1") == set()


def test_settings_reach_a_job_that_gets_no_environment(empty):
    (empty.folder / "Zoë's, 100%.yaml").write_text("fig04: {horizons: [3]}", encoding="utf-16")
    settings = ("--configfile", "Zoë's, 100%.yaml", "--config", "fig04={points: 5}")
    empty.run("evaluate_fig04", *settings, *on_a_cluster(empty))
    assert empty.table("fig04_landscape")["horizon"].tolist() == [3] * 5


@pytest.mark.full
def test_a_job_that_finds_other_settings_than_were_planned_fails(empty):
    editing = "echo 'table1: {horizon: 2}' > config.yaml"
    empty.run("evaluate_table1", *on_a_cluster(empty, editing), status=1)
    assert "from those that were planned" in empty.log
    assert not (empty.folder / "results/tables/table1_classes.parquet").exists()


def test_the_cores_of_the_users_profile_are_obeyed(empty):
    (empty.folder / "mine").mkdir()
    (empty.folder / "mine/config.yaml").write_text("cores: 77\nconfig: ['user={own: 1}']")
    (empty.folder / "more.yaml").write_text("user: {more: 2}")
    empty.append("Snakefile", "print('Using', workflow.cores, config['user'])")
    empty.run("-n", "table1", "--configfile", "more.yaml", SNAKEMAKE_PROFILE="mine")
    assert "Using 77 {'more': 2, 'own': 1}" in empty.log


@pytest.mark.full
def test_a_study_can_be_given_threads(empty):
    probe = "from qrlab.evaluate.batch import default_threads\nprint('threads:', default_threads())"
    empty.append("workflow/scripts/study_limit.py", probe)
    empty.run("studies", "--until", "limit_study", "--cores", "3", "--set-threads", "limit_study=3")
    assert "threads: 3" in empty.log
