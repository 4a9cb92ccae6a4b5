"""A model's batches through the kernels. A large one is shared among threads, a block at a time."""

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
from qrlab.evaluate.choice import LARGE_BATCH
from qrlab.evaluate.inputs import refuse_outside_range
from qrlab.evaluate.kernel import Outcome, run_fastest
from qrlab.model.definition import Model

# Bounds the memory of converting a block to doubles, and the wait for an interrupt.
_BLOCK_WORK = 1 << 23
_SMALLEST_BLOCK = 8
# Less than this is over before a helper wakes.
_SHARED_WORK = 32 * LARGE_BATCH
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


def _in_blocks(
    run: Callable[[Floats], Outcome], policies: Floats, size: int, threads: int | None
) -> Outcome:
    count, work_each = len(policies), max(size**3, 32)
    threads = 1 if count * work_each < _SHARED_WORK else threads or default_threads()
    block = max(_SMALLEST_BLOCK, min(_BLOCK_WORK // work_each, -(-count // threads)))
    if block >= count:
        return run(policies)
    # This compiles the kernel before any thread needs it, and shows the shape of its results.
    width = run(policies[:0]).gradient.shape[1]
    values, gradient = np.empty(count), np.empty((count, width))
    starts = iter(range(0, count, block))

    def work() -> bool:
        good = True
        for first in starts:
            span = slice(first, first + block)
            values[span], gradient[span], in_range = run(policies[span])
            good &= in_range
        return good

    if threads > 1:
        _keep_helpers_off_this_core()
    others = [_helpers(os.getpid(), threads - 1).submit(work) for _ in range(threads - 1)]
    try:
        good = work()
    finally:
        for _ in starts:  # After an interrupt, leave the helpers nothing more to take.
            pass
    return Outcome(values, gradient, all([good, *(other.result() for other in others)]))


def run_batch(
    model: Model,
    horizon: int,
    policies: Floats,
    threads: int | None,
    want_return: bool = True,
    want_gradient: bool = False,
) -> Outcome:
    """J, or else the end-point probability, for policies of shape (n, k), which are checked."""
    wiring, (energies, unit) = model.wiring, model.scaled_energies
    scale, fused = unit if want_return else None, len(policies) >= LARGE_BATCH

    def run(block: Floats) -> Outcome:
        return run_fastest(wiring, energies, horizon, block, scale, fused, want_gradient)

    few = len(policies) <= _SMALLEST_BLOCK
    outcome = run(policies) if few else _in_blocks(run, policies, wiring.size, threads)
    # Rounding long doubles could have brought a control into range.
    if not outcome.in_range or policies.itemsize > 8:
        refuse_outside_range(model, policies)
    return outcome
