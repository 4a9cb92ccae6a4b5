"""What Snakemake takes for granted of a machine and a folder, and what we do where it fails."""

import getpass
import hashlib
import logging
import os
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil
from snakemake.logging import logger

from qrlab.display import say
from qrlab.errors import InputError
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.layout import PROJECT
from qrlab.pipeline.refusals import on_command_line, refusals

# What a shell does not take literally between double quotes. set_up.py has the same pattern.
_EXPANDED = re.compile(r"""["`\\]|\$[^\s/)\]&']""")
_NO_MEMORY_FIGURES = "Benchmark: unable to collect"


def prepare_snakemake() -> None:
    _name_the_user()
    logger.addFilter(_is_worth_logging)
    with refusals():
        if re.search("[{}]", str(PROJECT)):
            raise InputError(
                f"Snakemake would take the braces in {PROJECT} for wildcards. Rename that folder"
            )
        # A user's own program must get its `sys.executable` back, so there the hooks see to this.
        if on_command_line():
            sys.executable = _plain_path_to_python()


@contextmanager
def python_by_a_plain_path() -> Iterator[None]:
    real = sys.executable
    sys.executable = _plain_path_to_python()
    try:
        yield
    finally:
        sys.executable = real


def _plain_path_to_python() -> str:
    """Snakemake puts `sys.executable` into its shell commands without quotes.

    Where that would fail, it gets a script that starts this Python. The script's path is relative
    to the work folder, which is the one place that a job on any node is sure to see.
    """
    quoted = shlex.quote(sys.executable)
    if quoted == sys.executable:
        return sys.executable
    script = os.fsencode(f'#!/bin/sh\nexec {quoted} "$@"\n')
    path = f".snakemake/python-{hashlib.sha256(script).hexdigest()[:8]}"
    if not os.access(path, os.X_OK):
        write_whole(path, script, mode=0o755)
    return path


def _name_the_user() -> None:
    """Snakemake logs the user's name, which a user id in a container may lack."""
    try:
        getpass.getuser()
    except (KeyError, OSError):
        os.environ["USER"] = str(os.getuid())


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """macOS counts no process's reads, so there Snakemake would warn of every job's benchmark."""
    return hasattr(psutil.Process, "io_counters") or not str(record.msg).startswith(
        _NO_MEMORY_FIGURES
    )


def check_executor(workflow: Any) -> None:
    """Call this once the executor is known. Local jobs need no check."""
    if not workflow.non_local_exec:
        return
    for folder in (Path.cwd(), PROJECT):
        if found := _EXPANDED.search(str(folder)):
            raise InputError(
                f"Snakemake's executors cannot pass the {found[0][0]} in {folder} to a job. "
                "Rename that folder, or build without an executor"
            )
    asked = workflow.resource_settings
    for rule, threads in asked.overwrite_threads.items():
        wanted = getattr(threads, "value", threads)
        if isinstance(wanted, int) and wanted > (asked.cores or wanted):
            say(f"{rule} gets only {asked.cores} of its {wanted} threads. Add --cores {wanted}.")
