"""What a build says is true, in a log and in a terminal. The random histories check it too."""

import logging
import os
import re
import signal
import subprocess
import sys

import pytest
from projects import FAULT, on_a_cluster
from snakemake_interface_logger_plugins.common import LogEvent
from terminals import in_a_terminal

from qrlab.cli.build_log import LogHandler
from qrlab.cli.build_summary import Build
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.receipts import MARKER

OWN_RULES = """
rule says_sigint:
    output: "never.txt"
    shell: "echo SIGINT; exit 3"

rule forgetful:
    output: "forgotten.txt"
    log: "forgetful.log"
    shell: "echo oops > {log}"

rule pipe_in:
    output: pipe("piped")
    shell: "echo > {output}"

rule pipe_out:
    input: "piped"
    output: "unpiped.txt"
    log: "pipe_out.log"
    shell: "cat {input}; echo blocked > {log}; exit 4"

checkpoint fan_out:
    output: directory("fan")
    shell: "mkdir {output}"

rule blade:
    output: temp("blade_{n}.md")
    shell: "touch {output}"

rule fan_in:
    input: lambda _: checkpoints.fan_out.get() and expand("blade_{n}.md", n=range(4))
    output: "whole.txt"
    shell: "touch {output}"
"""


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


def test_nothing_to_do_is_said_only_if_nothing_is_left(project):
    project.run()
    assert project.log == "Nothing to do: all is up to date. Open results/report.html\n"
    project.append("results/paper/table1.csv", "junk")
    project.run("--omit-from", "write_table1")
    assert "results/paper/table1.csv is damaged" in project.log
    assert project.log.endswith("No job was run. table1.tex and 1 more are still out of date.\n")


@pytest.mark.full
def test_a_build_that_a_flag_cut_short_says_so(project):
    project.run("table1", "--config", "table1={horizon: 3}", "--until", "evaluate_table1")
    assert re.search("Built 1 table .* may be out of date", project.log.splitlines()[-1])


def test_paper_is_the_papers_alone(empty):
    drawings = {job for job in empty.planned("paper") if job.startswith(("r", "w"))}
    assert drawings == {"write_table1", *(f"render_fig{number:02}" for number in range(1, 11))}


def test_every_kind_of_failure_is_in_the_closing_list(empty):
    empty.append("Snakefile", OWN_RULES)
    targets = ("table1", "says_sigint", "forgetful", "pipe_out", "evaluate_fig03")
    flags = ("--keep-going", "--latency-wait", "0", "--cores", "2")
    upset = empty.upsetting("fail", "table1_classes.parquet")
    assert empty.run(*targets, *flags, status=1, **upset) == {"evaluate_fig03"}
    assert re.search(rf"evaluate_table1 failed:\nTraceback.*{FAULT}", empty.log, re.DOTALL)
    assert re.search("exit status 3", empty.log) and "failed:\nblocked" in empty.log
    *closing, last = empty.log.splitlines()[-6:]
    assert set(closing) == {
        "evaluate_table1 failed. Its log is results/logs/evaluate_table1.log",
        "says_sigint failed.",
        "forgetful failed to finish. Its log is forgetful.log",
        "pipe_in failed.",
        "pipe_out failed. Its log is pipe_out.log",
    }
    assert re.fullmatch("Stopped after .*, with 1 job done.", last)


@pytest.mark.full
def test_a_checkpoint_and_temporary_files_are_counted_truly(empty):
    empty.append("Snakefile", OWN_RULES)
    empty.run("fan_in")
    counts = re.findall(r"^\[(\d+)/(\d+)\]", empty.log, re.MULTILINE)
    assert counts == [("1", "2"), *((str(done), "6") for done in range(2, 7))]
    assert re.search("Built 2 files in .*. Open whole.txt\n$", empty.log)


@pytest.mark.full
def test_jobs_that_were_only_submitted_are_not_called_built(empty):
    flags = (*on_a_cluster(empty, first="echo 1; exit"), "--immediate-submit", "--notemp")
    empty.run("write_table1", *flags)
    assert empty.log.endswith("\nSubmitted 2 jobs, without waiting for the results.\n")


@pytest.mark.full
def test_a_failed_submission_is_not_blamed_on_an_old_log(empty):
    write_whole(empty.folder / "results/logs/evaluate_table1.log", b"last week's error")
    empty.run("evaluate_table1", *on_a_cluster(empty, first="echo queue is full; exit 1"), status=1)
    assert "queue is full" in empty.log
    assert not re.search("last week|Its log", empty.log)


def test_a_refusal_stands_alone(empty):
    empty.run("table1", "--touch", status=2)
    assert re.fullmatch("qrlab: --touch has no effect.*\n", empty.log)


def test_ctrl_c_during_planning(empty):
    empty.run("table1", status=130, **empty.upsetting("interrupt planning", "table1.tex"))
    assert empty.log == "Interrupted.\n"


def test_a_terminal_has_one_bar_and_ctrl_c_one_message(empty):
    command = [sys.executable, "-m", "qrlab", "run", "table1"]
    # This setting of another library's once stopped the display, and the build with it.
    environment = {"TQDM_ASCII": "1", **empty.upsetting("interrupt", "table1.tex")}
    status, written = in_a_terminal(command, 60, empty.folder, **environment)
    assert status == 1
    assert re.search(r"\r1/3 \[#+-+\] [\d.]+ s write_table1", written)
    assert written.count("\n") == 1
    assert re.search("Interrupted after .*, with 1 job done", written)


def test_a_dry_run_ends_in_silence_when_its_reader_leaves(empty):
    process = empty.start("-n", stderr=subprocess.PIPE)
    process.stdout.close()
    assert process.stderr.read() == ""
    assert process.wait() == -signal.SIGPIPE


@pytest.mark.full
def test_a_build_goes_on_when_its_reader_leaves(empty):
    process = empty.start("evaluate_table1")
    process.stdout.close()
    assert process.wait() == 0
    assert len(empty.table("table1_classes")) == 23


@pytest.fixture
def handler(tmp_path, monkeypatch):
    """The logger in this process. `handler.hear` gives it an event."""
    monkeypatch.chdir(tmp_path)
    write_whole(MARKER, b"")
    monkeypatch.setattr(LogHandler, "build", Build(os.curdir, asked_for_all=True), raising=False)
    made = LogHandler(common_settings=None, settings=None)
    usual = {"levelno": logging.INFO, "msg": "Snakemake's words"}
    made.hear = lambda **fields: made.emit(logging.makeLogRecord(usual | fields))
    yield made
    made.close()


JOB = {"jobid": 1, "rule_name": "rule", "wildcards": {}, "input": [], "output": []}


def test_a_job_that_never_began_on_a_cluster_shows_the_executors_log(handler, capsys):
    write_whole("slurm.log", b"ModuleNotFoundError: numpy")
    handler.hear(event=LogEvent.JOB_INFO, log=["rule.log"], **JOB)
    handler.hear(event=LogEvent.JOB_ERROR, log=["rule.log", "slurm.log"], rule_msg="", **JOB)
    assert capsys.readouterr().err == "rule failed:\nModuleNotFoundError: numpy\n"
    assert [*handler.build.closing_lines(False)] == ["rule failed. Its log is slurm.log"]


@pytest.mark.parametrize("succeeded", [True, False])
def test_silence_is_not_success(handler, succeeded):
    handler.hear(event=LogEvent.WORKFLOW_STARTED)
    handler.hear(msg="There is no work, in new words.")
    said = [*handler.build.closing_lines(succeeded)]
    assert said == ["There is no work, in new words."] * succeeded


def test_a_result_that_a_flag_left_out_is_not_called_up_to_date(handler):
    handler.build.leaves_jobs_out = True
    handler.hear(msg="Nothing to be done.")
    assert [*handler.build.closing_lines(True)] == ["No job was run."]


@pytest.mark.parametrize("event", sorted(set(LogEvent) - {LogEvent.ERROR}))
def test_an_event_of_a_new_shape_hides_no_later_error(handler, capsys, event):
    handler.hear(event=event)
    handler.hear(event=LogEvent.ERROR, levelno=logging.ERROR, msg="the true cause")
    assert capsys.readouterr().err.endswith("the true cause\n")
    assert not [*handler.build.closing_lines(True)]
