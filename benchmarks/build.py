"""The default build and the command line, as a user waits for them."""

import os
import statistics
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

from benchmarks.measuring import print_table, timed

QRLAB = (sys.executable, "-m", "qrlab")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
POLICY = ("--at", "x=0.3", "--at", "y=0.8", "--at", "z=0.1")


def seconds_for(*command: str, repeats: int = 5) -> float:
    run = partial(subprocess.run, command, check=True, **QUIET)
    return statistics.median(timed(run)[0] for _ in range(repeats))


def cold_build(folder: str) -> float:
    """Peak megabytes, summing the resident memory of all processes, shared pages repeatedly."""
    peak, build = 0, psutil.Popen([*QRLAB, "run", "--directory", folder, "--cores", "2"], **QUIET)
    while build.poll() is None:
        with suppress(psutil.Error):
            family = [build, *build.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
        with suppress(psutil.TimeoutExpired):
            build.wait(0.5)
    if build.returncode:
        raise SystemExit("the build failed")
    return peak / 1e6


def redraw(folder: str, figure: str) -> float:
    next(Path(folder, "results/figures").glob(f"{figure}_*.png")).unlink()
    return seconds_for(*QRLAB, "run", "--directory", folder, figure, repeats=1)


if __name__ == "__main__":
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    baseline = seconds_for(sys.executable, "-m", "snakemake", "--version")
    with tempfile.TemporaryDirectory() as scratch:
        folders = [f"{scratch}/{number}" for number in range(3)]
        colds, peaks = zip(*(timed(partial(cold_build, each)) for each in folders), strict=True)
        idle = seconds_for(*QRLAB, "run", "--directory", folders[0])
        redraws = [
            statistics.median(redraw(each, f"fig{number:02}") for each in folders)
            for number in range(1, 11)
        ]
    measured = {
        f"cold build, median of three; peak {max(peaks):.0f} MB": statistics.median(colds),
        "cold build, slowest": max(colds),
        "run with nothing to do": idle,
        "one figure redrawn, median of the ten": statistics.median(redraws),
        "one figure redrawn, slowest": max(redraws),
        "`qrlab --help`": seconds_for(*QRLAB, "--help"),
        "`qrlab evaluate`": seconds_for(*QRLAB, "evaluate", "qutrit", "-N", "8", *POLICY),
    }
    print_table(
        f"On two cores. The baseline, `snakemake --version`, took {baseline:.2f} s.",
        ("work", "seconds", "over the baseline"),
        ((work, seconds, seconds / baseline) for work, seconds in measured.items()),
    )
