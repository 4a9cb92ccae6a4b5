"""What a build shows, in a log and in a terminal."""

import fcntl
import os
import pty
import re
import struct
import subprocess
import sys
import termios
from contextlib import suppress
from types import SimpleNamespace

from snakemake_interface_logger_plugins.common import LogEvent

from qrlab.cli.build_log import LogHandler

SCRIPT = "workflow/scripts/four_level_classes.py"


def test_a_whole_build_takes_a_short_line_a_job(built):
    *lines, last = (built.folder / "build.log").read_text("utf-8").splitlines()
    assert all(re.fullmatch(r"\[\d+/\d+\] .{1,70}", line) for line in lines)
    assert len(lines) == len(list(built.folder.glob("results/logs/*"))) + 1
    assert sum(map(len, lines)) < 4000
    tables = len(list(built.folder.glob("results/tables/*")))
    figures = len(list(built.folder.glob("results/figures/*.png")))
    assert re.fullmatch(
        rf"Built {tables} tables, {figures} figures .* s. Open results/report.html", last
    )


def test_nothing_to_do_is_one_line_and_paper_is_the_papers_alone(project):
    project.run()
    assert project.log == "Nothing to do: all is up to date. Open results/report.html\n"
    drawings = {
        job for job in project.would_run("paper", "--forceall") if job.startswith(("r", "w"))
    }
    assert drawings == {"write_table1", *(f"render_fig{number:02}" for number in range(1, 11))}
    assert "Job stats" in project.log


def test_a_failure_is_not_hidden_by_the_jobs_after_it(empty):
    empty.edit(SCRIPT, "import job_setup", "import job_setup\nraise ValueError('no such luck')")
    empty.append("Snakefile", 'rule own_rule:\n    output: "own.txt"\n    shell: "exit 3"')
    targets = ("table1", "own_rule", "evaluate_fig03")
    assert empty.run(*targets, "--keep-going", status=1) == {"evaluate_fig03"}
    assert re.search(
        r"evaluate_table1 failed:\nTraceback.*ValueError: no such luck", empty.log, re.S
    )
    assert "exit status 3" in empty.log
    assert "evaluate_table1 failed. Its log is results/logs/evaluate_table1.log" in empty.log[-200:]
    assert "Built" not in empty.log


def in_a_terminal(project, *words, interrupt_at=None):
    """The exit status, and all that was written to a terminal of 80 columns."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
    process = subprocess.Popen(
        [sys.executable, "-m", "qrlab", "run", *words],
        cwd=project.folder,
        env={**os.environ, "PYTHONPATH": str(project.folder / "src"), "TERM": "xterm"},
        stdout=theirs,
        stderr=theirs,
        start_new_session=True,
    )
    os.close(theirs)
    written = b""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            written += chunk
            if interrupt_at and (project.folder / interrupt_at).exists():
                os.killpg(process.pid, 2)
                interrupt_at = None
    os.close(ours)
    return process.wait(), written.decode()


def test_a_terminal_has_one_bar_and_ctrl_c_one_message(empty):
    waiting = "import job_setup, time\nopen('started', 'w').close()\ntime.sleep(60)"
    empty.edit("workflow/scripts/table1.py", "import job_setup", waiting)
    status, written = in_a_terminal(empty, "table1", interrupt_at="started")
    assert status != 0
    assert re.search(r"1/3 \d\d:\d\d write_table1", written)
    assert max(map(len, re.split("[\r\n]", written))) <= 80
    assert written.count("\n") == 1
    assert "Interrupted after 1 of 3 jobs" in written


def test_a_reader_that_leaves_brings_no_traceback(empty):
    process = empty.start("-n", stderr=subprocess.PIPE)
    process.stdout.close()
    assert "Traceback" not in process.stderr.read()
    process.wait()


def test_a_job_that_never_began_on_a_cluster_shows_the_executors_log(tmp_path, capsys):
    own, executors = str(tmp_path / "rule.log"), tmp_path / "slurm.log"
    executors.write_text("ModuleNotFoundError: numpy")
    handler = LogHandler(common_settings=None, settings=None)
    job = {"jobid": 1, "rule_name": "rule", "wildcards": {}, "input": [], "output": []}
    handler.emit(SimpleNamespace(event=LogEvent.JOB_INFO, log=[own], **job))
    handler.emit(
        SimpleNamespace(event=LogEvent.JOB_ERROR, log=[own, executors], rule_msg="", **job)
    )
    handler.close()
    said = capsys.readouterr().err
    assert "rule failed:\nModuleNotFoundError: numpy" in said
    assert f"Its log is {executors}" in said
