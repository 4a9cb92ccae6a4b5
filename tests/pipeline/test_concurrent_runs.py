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
        (os.kill, ".recipes/fig09_landscape.parquet.lock"),
        (os.killpg, "tables/fig09_landscape.parquet"),
    ],
    ids=["snakemake alone, as a job starts", "everything, as a job writes"],
)
def test_the_same_command_finishes_after_kill_9(project, built, kill, moment):
    remove_results(project, "*fig09*")
    process = project.start("fig09")
    wait_for(project, moment, process)
    kill(process.pid, signal.SIGKILL)
    process.stdout.close()
    assert process.wait() == -signal.SIGKILL
    assert "render_fig09" in project.run("fig09")
    assert not project.differences(built)


def test_two_runs_at_once_do_the_work_once(project, built):
    remove_results(project, "*fig07*")
    first, second = map(project.finish, [project.start("fig07"), project.start("fig07")])
    assert sorted([*first, *second]) == ["evaluate_fig07", "render_fig07"]
    assert not project.differences(built)


def test_a_run_of_bare_snakemake_keeps_reproduce_waiting(project, built):
    remove_results(project, "*fig07*")
    bare = project.bare()
    process = bare.start("fig07")
    wait_for(project, ".recipes/fig07_landscape.parquet.lock", process)
    assert project.run("fig07") == set()
    assert bare.finish(process) == {"evaluate_fig07", "render_fig07"}


@pytest.fixture
def paused(empty):
    """A run of `table1`, whose first job waits until the block ends."""
    waiting = (
        "import job_setup, os, time\nopen('results/started', 'w').close()\n"
        "while not os.path.exists('go'):\n    time.sleep(0.01)"
    )
    empty.edit("workflow/scripts/four_level_classes.py", "import job_setup", waiting)
    process = empty.start("table1")
    wait_for(empty, "started", process)
    yield process
    (empty.folder / "go").touch()
    process.wait()


def test_a_dry_run_neither_waits_for_a_live_run_nor_disturbs_it(empty, paused):
    marker = empty.folder / "results/.recipes/out-of-date"
    date = marker.stat().st_mtime_ns
    empty.run("-np", "table1", "--config", "table1={horizon: 3}")
    assert "Waiting" not in empty.log
    assert marker.stat().st_mtime_ns == date
    (empty.folder / "go").touch()
    assert empty.finish(paused) == {"evaluate_table1", "write_table1"}
    assert len(empty.table("table1_classes")) == 23
    assert empty.would_run("table1") == set()


def test_a_second_node_does_not_clear_a_live_runs_lock(empty, paused, tmp_path):
    """There `flock` succeeds, and the first node's processes cannot be seen."""
    (tmp_path / "sitecustomize.py").write_text(
        "import fcntl, psutil, socket\nfcntl.flock = lambda *_: None\n"
        "socket.gethostname = lambda: 'other'\n"
        "def none(pid):\n    raise psutil.NoSuchProcess(pid)\npsutil.Process = none"
    )
    path = f"{empty.folder / 'src'}{os.pathsep}{tmp_path}"
    assert empty.run("table1", status=1, PYTHONPATH=path) == set()
    assert "--unlock" in empty.log
    (empty.folder / "go").touch()
    assert empty.finish(paused) == {"evaluate_table1", "write_table1"}


def test_settings_reach_a_job_that_gets_no_environment(empty):
    (empty.folder / "Zoë's, 100%.yaml").write_text("fig04: {horizons: [3]}", encoding="utf-16")
    settings = ("--configfile", "Zoë's, 100%.yaml", "--config", "fig04={points: 5}")
    empty.run("evaluate_fig04", *settings, *on_a_cluster(empty))
    assert empty.table("fig04_landscape")["horizon"].tolist() == [3] * 5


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
