"""The calls that learners and other optimisers make, against numpy.linalg.matrix_power."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import qrlab
from benchmarks.measuring import (
    in_new_process,
    median_seconds,
    one_core,
    print_table,
    require_agreement,
    timed,
)
from benchmarks.peers import by_matrix_power

HORIZON = 100


def problem(count: int) -> tuple[Callable[[], Any], Callable[[], Any]]:
    """Our call and the peer's. One policy is a plain vector, and its matrix a plain matrix."""
    model = qrlab.load_model("qutrit")
    policies = np.random.default_rng(0).random((count, 3)).squeeze()
    ours = partial(qrlab.expected_return, model, HORIZON, policies, threads=1)
    return ours, by_matrix_power(model.name, model.energies, HORIZON, policies)


def from_cold(count: int) -> tuple[float, int]:
    """The first call's seconds, and which call loads the compiler."""
    ours, calls = problem(count)[0], 1
    first = timed(ours)[0]
    while "llvmlite" not in sys.modules:
        ours()
        calls += 1
    return first, calls


def repeated(work: Callable[[], Any], times: int) -> None:
    for _ in range(times):
        work()


def measure(count: int) -> tuple[object, ...]:
    (ours, peer), times = problem(count), max(1, 200 // count)
    first, calls = in_new_process(from_cold, count)
    repeated(ours, calls)
    require_agreement(ours(), peer(), 1e-10, f"{count} policies")
    with one_core():
        own, other = median_seconds(
            *(partial(repeated, w, times) for w in (ours, peer)), repeats=31
        )
    return count, first * 1e3, calls, own / times * 1e6, other / own


if __name__ == "__main__":
    print_table(
        f"The qutrit at N = {HORIZON}, one thread. The ratio is `matrix_power`'s time over ours.",
        ("policies", "first call (ms)", "the call that compiles", "once warm (µs)", "ratio"),
        map(measure, (1, 10, 100, 1000, 9_999, 10_000)),
    )
