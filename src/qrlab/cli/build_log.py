"""What a build shows: a progress bar in a terminal, a line for each job in a log, and a summary.

This is a Snakemake logger plugin. Snakemake's whole log is still written to .snakemake/log/.
"""

import logging
import os
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry
from tqdm import tqdm

from qrlab.cli.build_summary import duration, file_to_open, job_messages, what_was_built
from qrlab.pipeline.layout import QUIET_JOBS_VARIABLE
from qrlab.pipeline.receipts import MARKER

NAME = "qrlab"
_BAR = "{bar:20} {n}/{total} {elapsed} {desc}"
_ERASE_LINE = "\r\x1b[K"
# Snakemake's words for events that have no kind of their own.
_INTERRUPTED = "Terminating processes on user request"
_SOME_JOB_FAILED = ("Exiting because a job", "At least one job did not complete")


@dataclass(frozen=True)
class _Job:
    name: str
    outputs: list[str]
    logs: list[str]
    started: float


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False
    # Snakemake makes the handler, so `install` leaves these here for it.
    typed_in = os.curdir
    asked_for_all = False

    def __post_init__(self) -> None:
        self._started = time.monotonic()
        self._is_building = self._is_interrupted = self._has_error = self._is_closed = False
        # What Snakemake says before a build. It is shown only if none follows, as for --unlock.
        self._preamble: list[str] = []
        # The names of the results that are out of date, by their reason.
        self._stale: dict[str, list[str]] = {}
        # A job's exception comes before the event that names the job.
        self._exception = ""
        self._running: dict[int, _Job] = {}
        self._failed: dict[int, _Job] = {}
        self._finished: list[_Job] = []
        self._total = 0
        self._bar: Any = None

    def emit(self, record: Any) -> None:
        # If the reader has gone, as `head` does, the build goes on unwatched.
        with suppress(OSError):
            match getattr(record, "event", None):
                case LogEvent.WORKFLOW_STARTED:
                    self._is_building = True
                case LogEvent.RUN_INFO:
                    self._begin(record.stats["total"])
                case LogEvent.JOB_INFO:
                    self._start_job(record)
                case LogEvent.JOB_FINISHED:
                    self._finish_job(record.job_id)
                case LogEvent.JOB_ERROR:
                    self._fail_job(record)
                case _:
                    self._other(record)

    def _say(self, text: str) -> None:
        tqdm.write(text, file=sys.stderr)

    def _begin(self, total: int) -> None:
        for reason, names in self._stale.items():
            subject = f"{names[0]} and {len(names) - 1} more are" if names[1:] else f"{names[0]} is"
            self._say(f"{subject} out of date: {reason}.")
        self._stale.clear()
        self._total = total
        if self._bar is None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            self._bar = tqdm(total=total, bar_format=_BAR, leave=False, dynamic_ncols=True)
            threading.Thread(target=self._keep_time, args=[self._bar], daemon=True).start()

    def _keep_time(self, bar: Any) -> None:
        """A closed bar ignores this."""
        with suppress(OSError):
            while not self._is_closed:
                time.sleep(1)
                bar.refresh()

    def _redraw(self) -> None:
        if self._bar is not None:
            self._bar.n = len(self._finished)
            self._bar.set_description_str(", ".join(job.name for job in self._running.values()))

    def _start_job(self, record: Any) -> None:
        name = " ".join([record.rule_name, *map(str, record.wildcards.values())])
        # Snakemake adds remarks such as " (update)" to some paths.
        outputs = [path.removesuffix(" (update)") for path in record.output]
        self._running[record.jobid] = _Job(name, outputs, list(record.log), time.monotonic())
        self._failed.pop(record.jobid, None)
        # Our own rules have given their reasons already. A user's rule has only Snakemake's.
        if outputs and not any(MARKER in path for path in record.input):
            self._say(f"{name} runs: {record.reason.partition(':')[0].lower()}.")
        self._redraw()

    def _finish_job(self, number: int) -> None:
        job = self._running.pop(number)
        self._finished.append(job)
        if self._bar is None:
            took = duration(time.monotonic() - job.started)
            self._say(f"[{len(self._finished)}/{self._total}] {job.name} ({took})")
        if messages := job_messages(job.logs, failed=False):
            self._say(messages)
        self._redraw()

    def _fail_job(self, record: Any) -> None:
        job = self._running.pop(record.jobid, None)
        exception, self._exception = self._exception, ""
        self._is_interrupted |= "SIGINT" in exception
        # Snakemake reports each failure again at the end.
        if job is None or self._is_interrupted:
            return
        # An executor adds a log of its own, which alone has the cause if the job never began.
        job = replace(job, logs=[path for path in map(str, record.log) if Path(path).is_file()])
        self._failed[record.jobid] = job
        own = next(filter(None, (job_messages([log], failed=True) for log in job.logs)), "")
        # An ordinary failure adds only the command's name to the job's own message.
        is_explained = own and "exit status 1." in exception
        parts = [own, "" if is_explained else exception, record.rule_msg]
        self._say("\n".join([f"{job.name} failed:", *(part.rstrip() for part in parts if part)]))
        self._redraw()

    def _other(self, record: Any) -> None:
        text = record.getMessage()
        if hasattr(record, "stale"):
            name, reason = record.stale
            self._stale.setdefault(reason, []).append(name)
        elif text.startswith(_INTERRUPTED):
            self._is_interrupted = True
        elif record.levelno < logging.WARNING:
            self._preamble += [] if self._is_building else [text]
        elif "CalledProcessError" in text and self._running:
            self._exception = text
        else:
            self._has_error |= record.levelno >= logging.ERROR
            is_repeat = self._failed and any(words in text for words in _SOME_JOB_FAILED)
            if not (is_repeat or self._is_interrupted):
                self._say(text.rstrip())

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            with suppress(OSError):
                if self._bar is not None:
                    self._bar.close()
                    # The terminal's ^C stands past the end of the bar.
                    sys.stderr.write(_ERASE_LINE)
                for line in self._last_lines():
                    self._say(line)
        super().close()

    def _shown(self, path: str) -> str:
        """The path from where the command was typed, unless that would have to climb."""
        relative = os.path.relpath(path, self.typed_in)
        return os.path.abspath(path) if relative.startswith("..") else relative  # noqa: PTH100

    def _last_lines(self) -> list[str]:
        took = duration(time.monotonic() - self._started)
        so_far = f"{len(self._finished)} of {self._total} jobs in {took}"
        lines = [self._exception] if self._exception and not self._is_interrupted else []
        for job in self._failed.values():
            logs = ", ".join(map(self._shown, job.logs))
            lines.append(f"{job.name} failed." + (f" Its log is {logs}" if logs else ""))
        if self._is_interrupted:
            return [*lines, f"Interrupted after {so_far}. Run the same command to go on."]
        if self._failed or len(self._finished) < self._total:
            return [*lines, f"Stopped after {so_far}."]
        if self._has_error:
            return lines
        if not self._is_building:
            return self._preamble
        made = [path for job in self._finished for path in job.outputs]
        # The report may have been current already.
        best = file_to_open(made, or_report=self.asked_for_all)
        advice = f" Open {self._shown(best)}" if best else ""
        if not self._finished:
            return [f"Nothing to do: all is up to date.{advice}"]
        return [f"Built {what_was_built(made)} in {took}.{advice}"]


def install(typed_in: str, asked_for_all: bool) -> None:
    """Make `--logger qrlab` available to the Snakemake of this process."""
    LogHandler.typed_in = typed_in
    LogHandler.asked_for_all = asked_for_all
    LoggerPluginRegistry().register_plugin(f"snakemake_logger_plugin_{NAME}", sys.modules[__name__])
    # Jobs would print across the bar. We show what they wrote to their logs instead.
    os.environ[QUIET_JOBS_VARIABLE] = "1"
