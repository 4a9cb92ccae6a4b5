"""10⁵ policies: against numpy.linalg.matrix_power and JAX, and on two threads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import numpy as np

import qrlab
from benchmarks.measuring import median_seconds, one_core, print_table, require_agreement
from benchmarks.peers import by_squaring, end_level, step_pair

POLICIES = 10**5


def by_matrix_power(model: qrlab.Model, horizon: int, policies: Any) -> Callable[[], Any]:
    """The stacked block matrix is built beforehand, which favours the peer."""
    size = len(model.levels)
    chances, weighted = step_pair(model.name, list(policies.T), list(model.energies))
    block = np.zeros((len(policies), 2 * size, 2 * size))
    for i, j in np.ndindex(size, size):
        if chances[i][j] is not None:
            block[:, i, j] = block[:, size + i, size + j] = chances[i][j]
            block[:, i, size + j] = weighted[i][j]
    return lambda: np.linalg.matrix_power(block, horizon)[:, 0, size:][:, end_level(model.name)]


def by_jax(model: qrlab.Model, horizon: int, policies: Any) -> Callable[[], Any]:
    """Compiled for this horizon and these energies, with a ready array for each control."""
    columns = [jax.numpy.asarray(column) for column in policies.T]
    compiled = jax.jit(lambda *at: by_squaring(model.name, at, model.energies.tolist(), horizon))
    return lambda: compiled(*columns).block_until_ready()


def measure(name: str, horizon: int) -> tuple[object, ...]:
    model = qrlab.load_model(name)
    policies = np.random.default_rng(0).random((POLICIES, len(model.controls)))
    ours = partial(qrlab.expected_return, model, horizon, policies, threads=1)
    two_threads = partial(ours, threads=2)
    numpy, unrolled = (peer(model, horizon, policies) for peer in (by_matrix_power, by_jax))
    for peer, tolerance in ((numpy, 1e-10), (unrolled, 1e-10), (two_threads, 0)):
        require_agreement(ours(), peer(), tolerance, f"{name} at N = {horizon}")
    with one_core():
        own, slow = median_seconds(ours, numpy, repeats=7)
        beside, fast = median_seconds(ours, unrolled, repeats=31)
    one, two = median_seconds(ours, two_threads, repeats=101)
    return name, horizon, POLICIES / one / 1e6, slow / own, fast / beside, one / two


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    print_table(
        "`expected_return` on 10⁵ policies. Each ratio is the other's time over ours.",
        ("model", "N", "million policies/s", "`matrix_power`", "JAX", "one thread against two"),
        (
            measure(name, horizon)
            for name in ("qubit-closed", "qutrit", "four-level")
            for horizon in (8, 100, 10**4)
        ),
    )
