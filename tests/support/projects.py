"""Copies of the project, on the small config, that tests build with real Snakemake."""

import compileall
import io
import os
import py_compile
import re
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import pytest
from samples import DATA, ROOT
from terminals import heed_ctrl_c

from qrlab.pipeline.layout import project_files
from qrlab.pipeline.receipts import source_hashes
from qrlab.pipeline.tables import read_table

# Measured times, and what shows them.
TIMED = re.compile(r"fig10|report")
ODD_NAME = "../<b>$x_1 50% 'q' \"r\" $(touch hit)"
ODD_MODEL = r"""
levels: {"<b>": 0, "$x_1": ε, "=1+2": 1}
parameters: {ε: 1/2, _leak: 1}
rotations:
  "<b>": [{to: "$x_1", control: "$\\frac{$"}]
  "$x_1": [{to: "=1+2", control: horizon}]
  "=1+2": [{to: "<b>", probability: _leak*horizon}]
start: "<b>"
end: "=1+2"
"""
# It names the signal of Ctrl-C, but is an ordinary failure.
FAULT = "no luck, and no SIGINT"
UPSET = f"""
import os, signal, sys

how, output = os.environ["UPSET"].split(":")
# Planning reads a job's receipt, and the job itself first takes a lock.
moment = output + (".json" if "planning" in how else ".lock")

def upset(event, details):
    if event == "open" and str(details[0]).endswith(moment):
        if how == "fail":
            raise RuntimeError("{FAULT}")
        os.killpg(0, signal.SIGINT)

sys.addaudithook(upset)
"""


def write_settings(folder):
    """The small config, with one study whose every name is awkward."""
    quoted = ODD_NAME.replace("'", "''")
    varied = "sweeps: {ε: [0, 2]}, plane: {ε: [0, 2], _leak: [0, 1]}"
    studies = f"studies: [{{file: odd.yaml, {varied}, name: '{quoted}'}}]\n"
    (folder / "config.yaml").write_text((DATA / "small.yaml").read_text() + studies)
    (folder / "odd.yaml").write_text(ODD_MODEL, encoding="utf-8")


def copy_sources(folder):
    for name, path in {**project_files(), "config.yaml": ROOT / "config.yaml"}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder / name)
    # As ./reproduce does. Otherwise every job may compile the sources again.
    checked = py_compile.PycInvalidationMode.CHECKED_HASH
    compileall.compile_dir(folder / "src", quiet=1, invalidation_mode=checked)


def blocks(page, heading):
    """The fenced blocks under one heading of a page of the docs."""
    text = (ROOT / "docs" / page).read_text("utf-8")
    section = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"```\w*\n(.*?)```", section, re.DOTALL)


def on_a_cluster(project, first=":"):
    """Flags for an executor whose jobs get no environment. `first` runs before each job."""
    submit = project.folder / "submit"
    submit.write_text(f'#!/bin/sh\n{first}\nenv -i /bin/sh "$1" >&2\necho 1\n')
    submit.chmod(0o755)
    executor = ("--executor", "cluster-generic", "--cluster-generic-submit-cmd", "./submit")
    return (*executor, "--jobs", "1", "--seconds-between-status-checks", "1", "--latency-wait", "1")


@dataclass
class Project:
    folder: Path
    # Where qrlab is imported from, if not the folder's own src.
    library: Path | None = None
    command: tuple = ("qrlab", "run")
    python: str = sys.executable
    log: str = ""

    def copy_to(self, folder, without=(".snakemake",)):
        """Every file gets a new mtime. Snakemake's records are usually left behind."""
        skipped = shutil.ignore_patterns(*without)
        shutil.copytree(self.folder, folder, ignore=skipped, copy_function=shutil.copy)
        return Project(folder)

    def start(self, *words, stderr=subprocess.STDOUT, **environment):
        return subprocess.Popen(
            [self.python, "-P", "-m", *self.command, *words],
            cwd=self.folder,
            env={
                **os.environ,
                "PYTHONUTF8": "1",
                "PYTHONPATH": str(self.library or self.folder / "src"),
                **environment,
            },
            stdout=subprocess.PIPE,
            stderr=stderr,
            encoding="utf-8",
            start_new_session=True,
            preexec_fn=heed_ctrl_c,
        )

    def upsetting(self, how, output):
        """An environment in which the job with this first output goes wrong, with no edit to it.

        `how` is "fail", "interrupt" or "interrupt planning".
        """
        return {**self.starting_with(UPSET), "UPSET": f"{how}:{output}"}

    def starting_with(self, code):
        """An environment in which every Python first runs this code."""
        (self.folder / "upset").mkdir(exist_ok=True)
        (self.folder / "upset/sitecustomize.py").write_text(code)
        return {"PYTHONPATH": os.pathsep.join(str(self.folder / name) for name in ("src", "upset"))}

    def finish(self, process, status=0):
        """The jobs that ran."""
        self.log = process.communicate(timeout=1800)[0]
        assert process.returncode == status, self.log[-4000:]
        return set(self.finished())

    def finished(self):
        """Each job's rule, from our lines or from Snakemake's."""
        return re.findall(
            r"^(?:\[\d+/\d+\] |Finished jobid: \d+ \(Rule: )(\w+_\w+)", self.log, re.M
        )

    def run(self, *words, status=0, **environment):
        return self.finish(self.start(*words, **environment), status)

    def would_run(self, *words):
        self.run("--dry-run", *words)
        return self._listed()

    def planned(self, *words, edited=(), status=0):
        """As `would_run` under bare Snakemake, but in this process, which is far quicker.

        The code is the checkout's own, not the folder's. The files `edited` count as changed.
        """
        from snakemake.cli import main

        words = ["--snakefile", str(ROOT / "Snakefile"), "--dry-run", *words]
        sources = source_hashes()
        assert sources.keys() >= set(edited)
        printed = io.StringIO()
        with (
            chdir(self.folder),
            patch("sys.argv", ["snakemake", *words]),
            # On a command line, the Snakefile may replace this for good.
            patch("sys.executable", sys.executable),
            patch(
                "qrlab.pipeline.freshness.source_hashes", lambda: sources | dict.fromkeys(edited)
            ),
            redirect_stdout(printed),
            redirect_stderr(printed),
            pytest.raises(SystemExit) as stop,
        ):
            main(words)
        self.log = printed.getvalue()
        assert stop.value.code == status, self.log[-4000:]
        return self._listed()

    def _listed(self):
        return set(re.findall(r"^(\w+_\w+) +\d+$", self.log, re.MULTILINE))

    def bare(self):
        """The same folder, run by Snakemake's own command."""
        return Project(self.folder, self.library, command=("snakemake",), python=self.python)

    def edit(self, name, old, new):
        """The old mtime is kept, as `rsync -t` or an unpacked archive would."""
        path = self.folder / name
        text, before = path.read_text("utf-8"), path.stat()
        assert old in text
        path.write_text(text.replace(old, new, 1), "utf-8")
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def append(self, name, text):
        with (self.folder / name).open("a", encoding="utf-8") as file:
            file.write(f"\n\n{text}")

    def table(self, name):
        return read_table(self.folder / f"results/tables/{name}.parquet")

    def outputs(self):
        folders = (self.folder / "results" / name for name in ("tables", "figures", "paper"))
        paths = [path for folder in folders for path in folder.glob("*")]
        return {path.name: path.read_bytes() for path in paths if not TIMED.search(path.name)}

    def differences(self, other):
        own, theirs = self.outputs(), other.outputs()
        return {name for name in {*own, *theirs} if own.get(name) != theirs.get(name)}
