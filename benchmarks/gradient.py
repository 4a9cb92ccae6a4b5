"""J and its gradient, against jax.value_and_grad, and the cost of more controls."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import yaml

import qrlab
from benchmarks.measuring import median_seconds, one_core, print_table, require_agreement
from benchmarks.peers import by_squaring, end_level, step_pair
from qrlab.methods import gradient, return_and_gradient

_WARMING_CALLS = 200


def by_entries(model: qrlab.Model, horizon: int, controls: Any) -> Any:
    return by_squaring(model.name, controls, model.energies.tolist(), horizon)


def by_matrices(model: qrlab.Model, horizon: int, controls: Any) -> Any:
    chances, weighted = (
        jnp.array([[0.0 if entry is None else entry for entry in row] for row in matrix])
        for matrix in step_pair(model.name, controls, model.energies.tolist())
    )
    block = jnp.block([[chances, weighted], [jnp.zeros_like(chances), chances]])
    return jnp.linalg.matrix_power(block, horizon)[0, len(chances) :][end_level(model.name)]


def by_jax(form: Callable[..., Any], model: qrlab.Model, horizon: int, policies: Any) -> Any:
    """Compiled for this horizon and these energies, with a ready array for each control."""
    columns = [jnp.asarray(column) for column in policies.T]
    both = jax.jit(jax.vmap(jax.value_and_grad(partial(form, model, horizon))))
    return lambda: jax.block_until_ready(both(columns))


def against_jax(name: str, horizon: int, count: int) -> tuple[object, ...]:
    model = qrlab.load_model(name)
    policies = np.random.default_rng(0).random((count, len(model.controls)))

    ours = partial(return_and_gradient, model, horizon, policies, threads=1)
    for _ in range(max(1, _WARMING_CALLS // count)):
        ours()
    peers = [by_jax(form, model, horizon, policies) for form in (by_entries, by_matrices)]
    for peer in peers:
        (value, slopes), found = peer(), ours()
        require_agreement(found[0], value, 1e-10, f"{name} at N = {horizon}")
        require_agreement(found[1].T, slopes, 1e-8, f"the gradient of {name} at N = {horizon}")
    with one_core():
        own, *others = median_seconds(ours, *peers, repeats=7 if count > 1000 else 101)
    return name, horizon, count, own / count * 1e6, *(other / own for other in others)


def against_controls(size: int, tied: bool) -> tuple[object, ...]:
    """Every level rotates to every other, by one control or each by its own."""
    levels = range(size)
    rotations = {
        i: [{"to": j, "control": "x" if tied else f"x_{i}_{j}"} for j in levels if j != i]
        for i in levels
    }
    description = {"levels": {i: i / size for i in levels}, "rotations": rotations}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "dense.yaml")
        path.write_text(yaml.safe_dump({**description, "start": 0, "end": 1}))
        model = qrlab.load_model(path)
    policies = np.random.default_rng(0).random((10**4, len(model.controls)))
    calls = (
        partial(f, model, 1000, policies, threads=1) for f in (qrlab.expected_return, gradient)
    )
    value, slopes = median_seconds(*calls, repeats=3)
    return size, len(model.controls), slopes / len(policies) * 1e6, slopes / value


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    print_table(
        "`return_and_gradient`, one thread. Each ratio is JAX's time over ours.",
        ("model", "N", "policies", "µs a policy", "JAX, entry by entry", "JAX, `matrix_power`"),
        (
            against_jax(name, horizon, count)
            for name in ("qubit-closed", "qutrit", "four-level")
            for horizon, count in ((100, 1), (100, 100), (8, 10**5), (100, 10**5))
            # Entry by entry, JAX takes many minutes over a batch of these.
            if name != "four-level" or horizon == 8 or count == 1
        ),
    )
    print_table(
        "`gradient` of a dense model: N = 1000, 10⁴ policies, one thread.",
        ("levels", "controls", "µs a policy", "over the time of J"),
        (against_controls(size, tied) for size in (8, 16) for tied in (True, False)),
    )
