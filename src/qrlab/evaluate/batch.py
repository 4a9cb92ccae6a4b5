"""A model's batches through the kernels. A large one is shared among threads, a block at a time."""

import math
from collections.abc import Callable

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.choice import LARGE_BATCH
from qrlab.evaluate.inputs import refuse_outside_range
from qrlab.evaluate.kernel import Outcome, run_kernel
from qrlab.evaluate.threads import default_threads, in_threads
from qrlab.model.definition import Model

# The sizes below are round numbers that affect the speed alone. A policy counts as d³ units of
# work, as a product of matrices does, and no less than this.
_LEAST_WORK_PER_POLICY = 32
# Bounds the memory of converting a block to doubles, and the wait for an interrupt.
_BLOCK_WORK = 1 << 23
# The most lanes that a kernel has. A smaller block would be padded.
_SMALLEST_BLOCK = 8
# Less than this is over before a worker thread wakes.
_LEAST_WORK_FOR_THREADS = _LEAST_WORK_PER_POLICY * LARGE_BATCH


def _in_blocks(
    run: Callable[[Floats], Outcome], policies: Floats, size: int, threads: int | None
) -> Outcome:
    count = len(policies)
    work_each = max(size**3, _LEAST_WORK_PER_POLICY)
    if count * work_each < _LEAST_WORK_FOR_THREADS:
        threads = 1
    elif threads is None:
        threads = default_threads()
    per_thread = math.ceil(count / threads)
    block = max(_SMALLEST_BLOCK, min(_BLOCK_WORK // work_each, per_thread))
    if block >= count:
        return run(policies)
    # This compiles the kernel before any thread needs it, and shows the shape of its results.
    width = run(policies[:0]).gradient.shape[1]
    values = np.empty(count)
    gradient = np.empty((count, width))

    def fill(span: slice) -> bool:
        values[span], gradient[span], in_range = run(policies[span])
        return in_range

    return Outcome(values, gradient, all(in_threads(fill, count, block, threads)))


def run_batch(
    model: Model,
    horizon: int,
    policies: Floats,
    threads: int | None,
    want_return: bool = True,
    want_gradient: bool = False,
) -> Outcome:
    """J, or else the end-point probability, for policies of shape (n, k), which are checked."""
    wiring = model.wiring
    energies, unit = model.scaled_energies
    scale = unit if want_return else None
    fused = len(policies) >= LARGE_BATCH

    def run(rows: Floats) -> Outcome:
        return run_kernel(wiring, energies, horizon, rows, scale, want_gradient, fused, unroll=True)

    if len(policies) <= _SMALLEST_BLOCK:
        outcome = run(policies)
    else:
        outcome = _in_blocks(run, policies, wiring.size, threads)
    # Rounding long doubles could have brought a control into range.
    if not outcome.in_range or policies.itemsize > 8:
        refuse_outside_range(model, policies)
    return outcome
