"""Which runs are going on in this folder, and what they have planned.

Snakemake's own lock does not say who holds it. So each run leaves an empty file named HOST.PID.
"""

import json
import os
import shutil
import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from qrlab.errors import InputError
from qrlab.pipeline.files import locked, write_whole
from qrlab.pipeline.layout import files_matching

_SNAKEMAKES_LOCK = Path(".snakemake/locks")
_TURN = Path(".snakemake/qrlab.lock")
_RUNS = Path(".snakemake/qrlab-runs")
_PLAN = Path(".snakemake/qrlab-plan.json")


def _this_run() -> Path:
    return _RUNS / f"{socket.gethostname()}.{os.getpid()}"


def _may_be_alive(run: Path) -> bool:
    """A run on another host cannot be asked."""
    host, _, pid = run.name.rpartition(".")
    if host != socket.gethostname():
        return True
    try:
        return run != _this_run() and psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def _is_locked() -> bool:
    return bool(files_matching(_SNAKEMAKES_LOCK))


def another_run_is_live() -> bool:
    """Whether Snakemake's lock is held by a run that is not known to be dead."""
    runs = files_matching(_RUNS)
    return _is_locked() and (not runs or any(map(_may_be_alive, runs)))


@contextmanager
def turn_to_run(may_unlock: bool) -> Iterator[None]:
    """Wait for other runs, and be on record meanwhile. `may_unlock` clears a dead run's lock."""
    with locked(_TURN, "another run in this folder"):
        if may_unlock and not another_run_is_live():
            shutil.rmtree(_SNAKEMAKES_LOCK, ignore_errors=True)
            shutil.rmtree(_RUNS, ignore_errors=True)
        # A run that is about to be stopped by another's lock must not look like its holder.
        if may_unlock and _is_locked():
            yield
            return
        write_whole(_this_run(), b"")
        try:
            yield
        finally:
            _this_run().unlink(missing_ok=True)


@contextmanager
def executing(plan: Mapping[str, str]) -> Iterator[None]:
    """From the first job to the last. Jobs on other nodes check their params against the plan."""
    with turn_to_run(may_unlock=False):
        write_whole(_PLAN, json.dumps(plan).encode())
        try:
            yield
        finally:
            _PLAN.unlink(missing_ok=True)


def refuse_other_params(name: str, params_hash: str) -> None:
    """A job on another node reads the settings anew, and may find others than were planned."""
    with suppress(FileNotFoundError):
        if json.loads(_PLAN.read_bytes()).get(name, params_hash) != params_hash:
            raise InputError(
                f"the settings of {name} differ on this node from those that were planned. Check "
                "that it sees the same config and model files, and edit none during a run"
            )
