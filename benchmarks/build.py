"""The default build and the command line, as a user waits for them, beside another qrlab's.

Usage: python -m benchmarks.build [ROUNDS]

The other is the Python that QRLAB_BASELINE names, such as the .venv/bin/python of a checkout of an
earlier release. Without it, the baseline is `snakemake --version`.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

from benchmarks.measuring import print_table, timed

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
POLICY = ("--at", "x=0.3", "--at", "y=0.8", "--at", "z=0.1")
ROUNDS = int(sys.argv[1]) if sys.argv[1:] else 1


def seconds_for(*command: str) -> float:
    return timed(partial(subprocess.run, command, check=True, **QUIET))[0]


def peak_megabytes(command: list[str]) -> float:
    """The resident memory of all processes is summed, shared pages repeatedly."""
    peak, build = 0, psutil.Popen(command, **QUIET)
    while build.poll() is None:
        with suppress(psutil.Error):
            family = [build, *build.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
        with suppress(psutil.TimeoutExpired):
            build.wait(0.5)
    if build.returncode:
        raise SystemExit("the build failed")
    return peak / 1e6


def measurements(python: str, folder: str) -> Iterator[tuple[str, float]]:
    """A cold build and what follows it, one measurement at a time."""
    qrlab = [python, "-P", "-m", "qrlab"]
    run = [*qrlab, "run", "--directory", folder, "--cores", "2"]
    seconds, peak = timed(partial(peak_megabytes, run))
    yield "cold build (s)", seconds
    yield "its peak memory (MB)", peak
    for number in range(1, 11):
        yield "nothing to do (s)", seconds_for(*run)
        next(Path(folder, "results/figures").glob(f"fig{number:02}_*.png")).unlink()
        yield "one of the ten figures redrawn (s)", seconds_for(*run, f"fig{number:02}")
        yield "`qrlab --help` (s)", seconds_for(*qrlab, "--help")
        yield "`qrlab evaluate` (s)", seconds_for(*qrlab, "evaluate", "qutrit", "-N", "8", *POLICY)


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    pythons = [sys.executable, *filter(None, [os.environ.get("QRLAB_BASELINE")])]
    measured: dict[str, list[list[float]]] = defaultdict(list)
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as scratch:
            series = [measurements(python, f"{scratch}/{n}") for n, python in enumerate(pythons)]
            # The two take turns, so that a busy moment hits both alike.
            for turn in zip(*series, strict=True):
                measured[turn[0][0]].append([value for _, value in turn])
    start = statistics.median(
        seconds_for(sys.executable, "-m", "snakemake", "--version") for _ in range(5)
    )
    rows = []
    for work, turns in measured.items():
        ours, *other = map(statistics.median, zip(*turns, strict=True))
        baseline = other[0] if other else start
        if other or work.endswith("(s)"):
            rows.append((work, ours, baseline, ours / baseline))
    with tempfile.TemporaryDirectory() as scratch:
        run = ["-P", "-m", "qrlab", "run", "--directory", scratch, "--cores", "2"]
        paper = seconds_for(sys.executable, *run, "paper")
    cold = rows[0][1]
    rows.append(("`paper`, beside our own cold build (s)", paper, cold, paper / cold))
    print_table("Medians, on two cores.", ("work", "qrlab", "baseline", "ratio"), rows)
