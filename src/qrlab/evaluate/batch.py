"""Large batches: the compiled kernel, shared among threads a block at a time."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.kernel import kernel_for
from qrlab.model.definition import Wiring

# Bounds the memory of converting a block to doubles, and the wait for an interrupt.
_BLOCK_WORK = 1 << 23
_HELPER_NAME = "qrlab-batch"


def default_threads() -> int:
    """OMP_NUM_THREADS, which Snakemake sets for each job, or else the cores that we may use."""
    given = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if given.isdecimal() and int(given) > 0:
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _helpers(process: int, count: int) -> ThreadPoolExecutor:
    """Threads do not survive a fork, so each process has its own."""
    return ThreadPoolExecutor(count, thread_name_prefix=_HELPER_NAME)


@cache
def _current_core() -> Callable[[], int] | None:
    return getattr(ctypes.CDLL(None), "sched_getcpu", None) if sys.platform == "linux" else None


def _keep_helpers_off_this_core() -> None:
    """Linux tends to wake a helper on its caller's core, and a short batch ends before it moves."""
    if current_core := _current_core():
        others = os.sched_getaffinity(0) - {current_core()}
        for thread in threading.enumerate():
            if others and thread.native_id and thread.name.startswith(_HELPER_NAME):
                with suppress(OSError):
                    os.sched_setaffinity(thread.native_id, others)


def run_batch(
    wiring: Wiring,
    energies: Floats,
    horizon: int,
    policies: Floats,
    unit: float | None,
    threads: int | None,
) -> tuple[Floats, bool]:
    """What `Kernel.fill` gives for each policy, and whether all controls were in range."""
    kernel, count = kernel_for(wiring), len(policies)
    threads = threads or default_threads()
    out = np.empty(count)
    block = max(8, min(_BLOCK_WORK // max(wiring.size**3, 32), -(-count // threads)))
    starts = iter(range(0, count, block))

    def work() -> bool:
        good = True
        for first in starts:
            span = slice(first, first + block)
            good &= kernel.fill(out[span], policies[span], energies, horizon, unit)
        return good

    if threads > 1:
        _keep_helpers_off_this_core()
    others = [_helpers(os.getpid(), threads - 1).submit(work) for _ in range(threads - 1)]
    try:
        good = work()
    finally:
        for _ in starts:  # After an interrupt, leave the helpers nothing more to take.
            pass
    return out, all([good, *(other.result() for other in others)])
