"""The workflow answers Snakemake's own flags as its users expect."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from projects import Project

from qrlab.cli import launcher
from qrlab.errors import InputError


def test_every_rule_is_described(empty):
    empty.planned("--list-rules")
    listed = re.findall(r"^(\w+)(?: \((.+)\))?$", empty.log, re.MULTILINE)
    assert {"render_fig07", "optimise_fig05", "archive_full", "all"} <= dict(listed).keys()
    assert all(description for _, description in listed)


def test_every_job_leaves_a_log_and_a_benchmark_named_after_its_rule(built):
    logs = {path.stem: path.read_text("utf-8") for path in built.folder.glob("results/logs/*")}
    assert logs.keys() == {path.stem for path in built.folder.glob("results/benchmarks/*")}
    assert all(name.partition(".")[0] == text.split()[1] for name, text in logs.items())
    assert "results/figures/fig07_four_level_landscapes.png" in logs["render_fig07"]


@pytest.mark.full
def test_a_module_that_cannot_be_imported_leaves_its_traceback_in_the_log(empty):
    empty.append("src/qrlab/paper/tables/class_table.py", "import absent")
    empty.run("table1", status=1)
    log = (empty.folder / "results/logs/evaluate_table1.log").read_text()
    assert all(re.search("Traceback.*class_table.py", text, re.DOTALL) for text in (log, empty.log))


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--cache"], "--cache"),
        (["--replace-workflow-config"], "--replace-workflow-config"),
        (["--config", "chunk_size=3", "-C", "chunk_size=4"], "only the last --config"),
    ],
)
def test_a_flag_that_cannot_be_honoured_is_refused_by_name(empty, flags, named):
    empty.planned("table1", *flags, status=2)
    assert re.search(f"^qrlab: .*{named}.*\n\\Z", empty.log, re.MULTILINE)


def test_the_launcher_keeps_every_config_flag(empty):
    flags = ("--config", "fig07={horizon: 13}", "--config=fig07={points: 7}", "-C", "chunk_size=9")
    assert empty.run("--forcerun", "evaluate_fig07", *flags, "evaluate_fig07") == {"evaluate_fig07"}
    settings = empty.table("fig07_maxima").attrs["settings"]
    assert (settings["horizons"], settings["points"]) == ([13], 7)


@pytest.mark.full
def test_the_config_beside_the_snakefile_is_never_ignored_in_silence(empty, tmp_path):
    (empty.folder / "config.yaml").write_text("table1: {horizon: 2}")
    (tmp_path / "elsewhere").mkdir()
    elsewhere = Project(tmp_path / "elsewhere", empty.folder / "src").bare()
    elsewhere.run("-s", str(empty.folder / "Snakefile"), "evaluate_table1")
    assert len(elsewhere.table("table1_classes")) == 2
    (elsewhere.folder / "config.yaml").write_text("table1: {horizon: 3}")
    bare = empty.bare()
    assert bare.would_run("-d", str(elsewhere.folder), "evaluate_table1") == {"evaluate_table1"}
    assert f"applies, not {empty.folder}/config.yaml" in bare.log


@pytest.mark.full
def test_snakemakes_own_report(project):
    (project.folder / "results/paper/table1.csv").unlink()
    project.planned("--report", "snakemake.html", status=2)
    assert "out of date. Build first" in project.log
    assert "write_table1" in project.run("--report", "snakemake.html", "--report-after-run")
    page = (project.folder / "snakemake.html").read_text("utf-8")
    shown = (
        "Figures of the paper",
        "Further figures",
        "Your models",
        "fig09_degenerate",
        "job_setup",
    )
    assert all(text in page for text in shown)


@pytest.mark.full
def test_a_generated_unit_test_of_a_figure_passes(project):
    project.bare().run("fig03", "--generate-unit-tests")
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-c",
        os.devnull,
        ".tests/unit/test_render_fig03.py",
    ]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command,
        cwd=project.folder,
        env={**os.environ, "PATH": path, "PYTEST_ADDOPTS": ""},
        capture_output=True,
        text=True,
    )
    assert "1 passed" in done.stdout, done.stdout[-3000:]


@pytest.mark.full
def test_the_launcher_leaves_a_live_lock_of_snakemakes_alone(empty):
    lock = empty.folder / ".snakemake/locks/0.output.lock"
    lock.parent.mkdir(parents=True)
    lock.write_text("results/tables/table1_classes.parquet\n")
    assert empty.run("table1", status=1) == set()
    assert "--unlock" in empty.log


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--cores abc", "number of cores"),
        ("--cores 0", "no job could start"),
        ("--no-such-flag", "--no-such-flag"),
        ("--profile absent", "absent"),
        ("--config 1=2", "valid identifier"),
        ("--report-after-run", "requires the --report"),
    ],
)
def test_a_bad_flag_gets_one_message(flags, named, capsys, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with pytest.raises(InputError, match=rf"\A.*{named}.*\Z"):
        launcher._snakemake(*launcher._options(flags.split(), []))  # noqa: SLF001
    assert capsys.readouterr() == ("", "")


def test_the_logger_of_a_workflow_profile_is_obeyed(empty, tmp_path):
    (tmp_path / "snakemake_logger_plugin_mine").mkdir()
    (tmp_path / "snakemake_logger_plugin_mine/__init__.py").write_text(
        "from snakemake_interface_logger_plugins.base import LogHandlerBase\n"
        "class LogHandler(LogHandlerBase):\n"
        "    writes_to_stream = has_filter = has_formatter = True\n"
        "    writes_to_file = needs_rulegraph = False\n"
        "    def emit(self, record):\n        print('mine:', record.msg)"
    )
    empty.append("profiles/default/config.yaml", "logger: mine")
    empty.run("--unlock", PYTHONPATH=f"{empty.folder / 'src'}{os.pathsep}{tmp_path}")
    assert empty.log.startswith("mine: Unlocked")
