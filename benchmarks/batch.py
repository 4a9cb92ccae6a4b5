"""10⁵ policies: against numpy.linalg.matrix_power and JAX, and on two threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import jax
import numpy as np

import qrlab
from benchmarks.measuring import median_seconds, one_core, print_table, require_agreement
from benchmarks.peers import by_matrix_power, by_squaring, raised, step_pair

POLICIES = 10**5
_RUNS = 4


def by_jax(model: qrlab.Model, horizon: int, policies: Any) -> Callable[[], Any]:
    """Compiled for this horizon and these energies, with a ready array for each control."""
    columns = [jax.numpy.asarray(column) for column in policies.T]
    energies, bits = model.energies.tolist(), bin(horizon)[3:]
    if len(energies) < 4 or len(bits) < 8:
        whole = jax.jit(lambda *at: by_squaring(model.name, at, energies, horizon))
        return lambda: whole(*columns).block_until_ready()
    # As one function, four levels at N = 10⁴ do not finish in 20 minutes. So it is cut in stages.
    first = jax.jit(lambda *at: step_pair(model.name, at, energies))
    stages = [jax.jit(partial(raised, bits=bits[i : i + 2])) for i in range(0, len(bits), 2)]

    def staged() -> Any:
        power = step = first(*columns)
        for stage in stages:
            power = stage(power, step)
        return power[1][0][-1].block_until_ready()

    return staged


def on_two_cores(work: Callable[[], Any]) -> None:
    """Two independent copies, each pinned to a core: the most that a second thread can give."""

    def repeat_on(core: int) -> None:
        os.sched_setaffinity(0, {core})
        for _ in range(_RUNS):
            work()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(repeat_on, sorted(os.sched_getaffinity(0))[:2]))


def measure(name: str, horizon: int) -> tuple[object, ...]:
    model = qrlab.load_model(name)
    policies = np.random.default_rng(0).random((POLICIES, len(model.controls)))
    ours = partial(qrlab.expected_return, model, horizon, policies, threads=1)
    two_threads = partial(ours, threads=2)
    numpy = by_matrix_power(name, model.energies, horizon, policies)
    unrolled = by_jax(model, horizon, policies)
    for peer, tolerance in ((numpy, 1e-10), (unrolled, 1e-10), (two_threads, 0)):
        require_agreement(ours(), peer(), tolerance, f"{name} at N = {horizon}")
    with one_core():
        own, slow = median_seconds(ours, numpy, repeats=7)
        beside, fast = median_seconds(ours, unrolled, repeats=31)
    one, two, both = median_seconds(ours, two_threads, partial(on_two_cores, ours), repeats=61)
    ceiling = 2 * _RUNS * one / both
    return name, horizon, POLICIES / beside / 1e6, slow / own, fast / beside, one / two, ceiling


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    print_table(
        "`expected_return` on 10⁵ policies. Each ratio is the other's time over ours.",
        (
            "model",
            "N",
            "million policies/s",
            "`matrix_power`",
            "JAX",
            "one thread over two",
            "its ceiling",
        ),
        (
            measure(name, horizon)
            for name in ("qubit-closed", "qutrit", "four-level")
            for horizon in (8, 100, 10**4)
        ),
    )
