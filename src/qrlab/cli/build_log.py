"""What a build shows: a progress bar in a terminal, a line for each job in a log, and a summary.

This is a Snakemake logger plugin. Snakemake's whole log is still written to .snakemake/log/.
"""

import logging
import os
import re
import sys
import time
from contextlib import ExitStack
from typing import Any, ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from qrlab.cli.build_summary import Build, Job, duration, job_messages
from qrlab.display import say, status_line, terminal_width
from qrlab.pipeline.layout import QUIET_JOBS_VARIABLE
from qrlab.pipeline.receipts import MARKER

NAME = "qrlab"
_BAR_WIDTH = 20
# The only words of Snakemake's that we rely on. If they change, they are shown as they are.
_NOTHING_TO_DO = "Nothing to be done"
_SAID_BY_US_TOO = re.compile(
    r"Exiting because a job execution failed.*"
    r"|WorkflowError:\nAt least one job did not complete successfully\."
    r"|RuleException:\nCalledProcessError.*\n.*/\.snakemake/scripts/\S+ returned .* status 1\."
)


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    writes_to_stream = True
    writes_to_file = needs_rulegraph = has_filter = has_formatter = False
    # Snakemake makes the handler, so `install` leaves this here for it.
    build: ClassVar[Build]

    def __post_init__(self) -> None:
        self._bar = ExitStack()
        # Jobs that have finished, and wait for Snakemake's next count.
        self._uncounted: list[Job] = []

    def emit(self, record: Any) -> None:
        if self.build.is_followed:
            try:
                self._follow(record)
                return
            except Exception:
                self.build.is_followed = False
                self._bar.close()
        say(self._snakemakes_words(record))

    def _snakemakes_words(self, record: Any) -> str:
        try:
            return str(self.format(record))
        except Exception:
            return str(record.msg)

    def _follow(self, record: Any) -> None:
        build = self.build
        text = record.getMessage().rstrip()
        match getattr(record, "event", None):
            case LogEvent.RUN_INFO:
                build.total = record.stats["total"]
                for line in build.reasons():
                    say(line)
                if terminal_width():
                    self._bar.enter_context(status_line(self._status))
            case LogEvent.JOB_INFO:
                self._start(record)
            case LogEvent.JOB_FINISHED:
                build.jobs[record.job_id].state = "finished"
                self._uncounted.append(build.jobs[record.job_id])
            case LogEvent.PROGRESS:
                build.total = record.total
                self._count(record.done)
            # Ctrl-C ends every running job, which is no fault of theirs.
            case LogEvent.JOB_ERROR | LogEvent.GROUP_ERROR | LogEvent.ERROR if build.is_interrupted:
                pass
            case LogEvent.JOB_ERROR:
                self._fail([record.jobid], record.log, record.rule_msg)
            case LogEvent.GROUP_ERROR:
                self._fail([job["jobid"] for job in record.job_error_info], record.aux_logs, "")
            case _ if hasattr(record, "stale"):
                build.stale.update(record.stale)
            case _ if record.levelno >= logging.WARNING:
                if not _SAID_BY_US_TOO.fullmatch(text):
                    say(text)
            case None:
                build.had_nothing_to_do |= text.startswith(_NOTHING_TO_DO)
                build.remarks.append(text)

    def _status(self) -> str:
        jobs = list(self.build.jobs.values())
        done = sum(job.state == "finished" for job in jobs)
        # After a checkpoint, jobs start before Snakemake gives the new total.
        total = max(self.build.total, len(jobs))
        bar = "#" * (_BAR_WIDTH * done // total)
        running = ", ".join(job.name for job in jobs if job.state == "running")
        return f"{done}/{total} [{bar:-<{_BAR_WIDTH}}] {self.build.elapsed()} {running}"

    def _start(self, record: Any) -> None:
        name = " ".join([record.rule_name, *map(str, record.wildcards.values())])
        outputs = [path.removesuffix(" (update)") for path in record.output]
        self.build.jobs[record.jobid] = Job(name, outputs, list(record.log))
        # Our own rules have given their reasons already. A user's rule has only Snakemake's.
        if outputs and not any(MARKER in path for path in record.input):
            say(f"{name} runs: {record.reason.partition(':')[0].lower()}.")

    def _count(self, done: int) -> None:
        only_submits = self.build.only_submits
        for number, job in enumerate(self._uncounted, done - len(self._uncounted) + 1):
            if not terminal_width():
                took = "submitted" if only_submits else duration(time.monotonic() - job.started)
                say(f"[{number}/{self.build.total}] {job.name} ({took})")
            if not only_submits and (messages := job_messages(job.logs, failed=False)):
                say(messages)
        self._uncounted.clear()

    def _fail(self, numbers: list[int], logs: list[Any], remark: str | None) -> None:
        """One job, or a group. An executor's log alone has the cause if a job never began."""
        jobs = [self.build.jobs[number] for number in numbers]
        # Snakemake reports a failure more than once.
        if all(job.state == "failed" for job in jobs):
            return
        own = [log for job in jobs for log in job.logs]
        for job in jobs:
            job.state = "failed"
            job.logs += [log for log in map(str, logs) if log not in own]
        cause = job_messages(own, failed=True) or job_messages(jobs[0].logs, failed=True)
        if details := [part.rstrip() for part in (cause, remark) if part]:
            say("\n".join([f"{' with '.join(job.name for job in jobs)} failed:", *details]))

    def close(self) -> None:
        self._bar.close()
        super().close()


def install(build: Build) -> None:
    """Make the logger NAME available to the Snakemake of this process."""
    LogHandler.build = build
    LoggerPluginRegistry().register_plugin(f"snakemake_logger_plugin_{NAME}", sys.modules[__name__])
    # Jobs would print across the bar. We show what they wrote to their logs instead.
    os.environ[QUIET_JOBS_VARIABLE] = "1"
