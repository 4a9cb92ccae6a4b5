"""What a run refuses before any job starts, and how it says so."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qrlab.display import say
from qrlab.errors import InputError
from qrlab.pipeline.files import refuse_dead_end
from qrlab.pipeline.receipts import Task, file_hash, is_on_a_receipt, paths_in, vacancy_note


def on_command_line() -> bool:
    """False when a program of the user's own runs Snakemake."""
    return Path(sys.argv[0].removesuffix("/__main__.py")).name == "snakemake"


def _typed_flags() -> list[str]:
    return [word.partition("=")[0] for word in sys.argv[1:]] if on_command_line() else []


@contextmanager
def refusals() -> Iterator[None]:
    """On a command line, bad input gives one message and status 2. In a program it raises."""
    try:
        yield
    except InputError as error:
        if not on_command_line():
            raise
        say(f"qrlab: {error}")
        sys.exit(2)


def refuse_touch(workflow: Any) -> None:
    if workflow.touch:
        raise InputError("--touch has no effect, as results are judged by content. Leave it out")


def refuse_stale_report(name: str) -> None:
    flags = {*_typed_flags()}
    if flags & {"--report", "--reporter"} and "--report-after-run" not in flags:
        raise InputError(f"{name} is out of date. Build first, or add --report-after-run")


def refuse_flags(workflow: Any) -> None:
    if workflow.workflow_settings.cache is not None:
        raise InputError("--cache would miss edits to imported code. Leave it out")
    if workflow.config_settings.replace_workflow_config:
        raise InputError("--replace-workflow-config is not supported. Work in a new --directory")
    for spellings in (("--config", "-C"), ("--configfile", "--configfiles")):
        if sum(flag in spellings for flag in _typed_flags()) > 1:
            raise InputError(f"Snakemake keeps only the last {spellings[0]}. Give all after one")


def refuse_folders(files: Iterable[str]) -> None:
    for path in filter(os.path.isdir, files):
        raise InputError(f"{path} is in the way: it is a folder, not a file. Move it elsewhere")


def refuse_to_overwrite(task: Task, results: Path, bookkeeping: list[str]) -> None:
    """Snakemake deletes a job's outputs before it starts, whoever made them."""
    has_run = task.receipt_path(results).exists() or any(map(os.path.exists, bookkeeping))
    for path in (*paths_in(task.outputs), *bookkeeping):
        refuse_dead_end(Path(path).parent)
    for path in filter(os.path.exists, paths_in(task.outputs)):
        if vacancy_note(results, path).exists():
            is_ours = is_on_a_receipt(file_hash(path), results)
        else:
            is_ours = has_run or is_on_a_receipt(path, results)
        if not is_ours:
            raise InputError(
                f"{path} is in the way, and qrlab has no record of making it. Move it elsewhere, "
                "or work in another --directory"
            )
