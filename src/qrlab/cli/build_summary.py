"""What is known of a build, and its closing lines. They claim nothing from silence."""

import os
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from qrlab.notation import counted
from qrlab.pipeline.receipts import MARKER

_REPORT = "results/report.html"
_MANUSCRIPT = Path("results/manuscript")
# What a reader most likely wants to see, first.
_OPENED_FIRST = (".gz", ".html", ".png", ".md", ".tex", ".txt", "")
# As pipeline/job.py begins a log, and as display.py reports progress in it.
_HEADING = re.compile(r"\ARule \S+ makes\n(?:  .*\n)*")
_PROGRESS = re.compile(r"^.* \(\d+ s\)\n", re.MULTILINE)
# Of a failed job's log. This holds any traceback, or a line from `verify` for every table.
_MOST_LINES = 100


def duration(seconds: float) -> str:
    """
    >>> duration(0.34), duration(12.3), duration(131)
    ('0.3 s', '12 s', '2 min 11 s')
    """
    minutes, rest = divmod(round(seconds), 60)
    if minutes:
        return f"{minutes} min {rest} s"
    return f"{seconds:.1f} s" if seconds < 9.5 else f"{rest} s"


def _written_now(logs: Iterable[str]) -> Iterator[str]:
    """Those of this run, which renewed the marker. A copy or a clock may have set either date."""
    for path in logs:
        with suppress(OSError):
            dates = Path(path).stat()
            if min(dates.st_mtime_ns, dates.st_ctime_ns) >= Path(MARKER).stat().st_ctime_ns:
                yield path


def job_messages(logs: Iterable[str], failed: bool) -> str:
    """What a job wrote. The log of a user's own rule may be long, and is shown only on failure."""
    lines = []
    for path in _written_now(logs):
        with suppress(OSError):
            text = Path(path).read_text("utf-8", "replace")
            if failed or _HEADING.match(text):
                lines += _PROGRESS.sub("", _HEADING.sub("", text)).splitlines()
    cut = [f"… {len(lines) - _MOST_LINES} earlier lines"] if len(lines) > _MOST_LINES else []
    return "\n".join([*cut, *lines[-_MOST_LINES:]])


def _what_was_built(paths: Sequence[str]) -> str:
    """
    >>> _what_was_built(["results/tables/a.parquet", "a.pdf", "a.png", "b.png", "report.html"])
    '1 table, 2 figures and 1 other file'
    """
    files = [Path(path) for path in paths if ".chunks/" not in path] or list(map(Path, paths))
    # Its rule names only a few of its files.
    folder = ["the manuscript's folder"] * any(path.parent == _MANUSCRIPT for path in files)
    files = [path for path in files if path.parent != _MANUSCRIPT]
    figures = {path.with_suffix("") for path in files if path.suffix == ".png"}
    tables = [path for path in files if path.suffix == ".parquet"]
    others = [path for path in files if path not in tables and path.with_suffix("") not in figures]
    other = "other file" if tables or figures else "file"
    counts = {"table": len(tables), "figure": len(figures), other: len(others)}
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    *first, last = parts + folder or ["no file"]
    return f"{', '.join(first)} and {last}" if first else last


def _are(paths: Sequence[str]) -> str:
    first = Path(paths[0]).name
    return f"{first} and {len(paths) - 1} more are" if paths[1:] else f"{first} is"


@dataclass
class Job:
    name: str
    outputs: list[str]
    logs: list[str]
    state: Literal["running", "finished", "failed"] = "running"
    started: float = field(default_factory=time.monotonic)


@dataclass
class Build:
    # From the command line. A flag such as --until leaves out jobs that the targets need.
    typed_in: str
    asked_for_all: bool = False
    leaves_jobs_out: bool = False
    only_submits: bool = False
    is_interrupted: bool = False
    # From the log. If it could not be followed, Snakemake's own output has taken over.
    is_followed: bool = True
    had_nothing_to_do: bool = False
    remarks: list[str] = field(default_factory=list)
    total: int = 0
    jobs: dict[int, Job] = field(default_factory=dict)
    # Why each of our jobs is out of date, by its first output.
    stale: dict[str, str] = field(default_factory=dict)
    started: float = field(default_factory=time.monotonic)

    def interrupt(self, *_: object) -> None:
        self.is_interrupted = True
        raise KeyboardInterrupt

    def elapsed(self) -> str:
        return duration(time.monotonic() - self.started)

    def reasons(self) -> Iterator[str]:
        for reason in dict.fromkeys(self.stale.values()):
            paths = [path for path, why in self.stale.items() if why == reason]
            yield f"{_are(paths)} out of date: {reason}."

    def closing_lines(self, succeeded: bool) -> Iterator[str]:
        finished = [job for job in self.jobs.values() if job.state == "finished"]
        if not self.is_followed:
            return
        if not succeeded:
            yield from self._after_failure(len(finished))
        elif not self.total and not self.had_nothing_to_do:
            # No build was asked for, as with --unlock.
            yield from [*self.reasons(), *self.remarks]
        elif self.only_submits and finished:
            yield f"Submitted {counted(len(finished), 'job')}, without waiting for the results."
        else:
            yield from [] if self.total else self.reasons()
            yield self._after_success([path for job in finished for path in job.outputs])

    def _after_failure(self, finished: int) -> Iterator[str]:
        for job in self.jobs.values():
            if job.state == "failed" or (job.state == "running" and not self.is_interrupted):
                # Snakemake has no event for some failures, such as a missing output.
                how = "failed" if job.state == "failed" else "failed to finish"
                logs = ", ".join(map(self._shown, _written_now(job.logs)))
                yield f"{job.name} {how}." + (f" Its log is {logs}" if logs else "")
        verb = "submitted" if self.only_submits else "done"
        so_far = f"after {self.elapsed()}, with {counted(finished, 'job')} {verb}"
        if self.is_interrupted:
            yield f"Interrupted {so_far}. Run the same command to go on."
        elif self.total:
            yield f"Stopped {so_far}."

    def _after_success(self, outputs: list[str]) -> str:
        made = sorted(path for path in outputs if Path(path).exists())
        left = [path for path in self.stale if path not in outputs]
        is_complete = not left and not self.leaves_jobs_out
        if self.total:
            line = f"Built {_what_was_built(made)} in {self.elapsed()}."
        elif is_complete:
            scope = "all" if self.asked_for_all else "all that was asked for"
            line = f"Nothing to do: {scope} is up to date."
        else:
            line = "No job was run."
        if left:
            line += f" {_are(left)} still out of date."
        if self.leaves_jobs_out and self.total:
            line += " Later results were left out, and may be out of date."
        # The report may have been current already.
        offers = [_REPORT] if is_complete and self.asked_for_all and Path(_REPORT).exists() else []
        if any(Path(path).parent == _MANUSCRIPT for path in made):
            offers.insert(0, str(_MANUSCRIPT))
        results = [path for path in made if ".chunks/" not in path]
        offers += [path for suffix in _OPENED_FIRST for path in results if path.endswith(suffix)]
        return f"{line} Open {self._shown(offers[0])}" if offers else line

    def _shown(self, path: str) -> str:
        """The path from where the command was typed, unless that would have to climb."""
        relative = os.path.relpath(path, self.typed_in)
        return os.path.abspath(path) if relative.startswith("..") else relative  # noqa: PTH100
