"""Long horizons: the qutrit against SciPy's global optimisers, and every built-in model."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import arb, ctx
from scipy import optimize

import qrlab
from benchmarks.measuring import in_new_process, print_table, require_agreement, timed
from benchmarks.peers import by_squaring
from qrlab.paper.formulas.long_formulas import limit_formula

SEEDS = range(5)
CUBE = [(0, 1)] * 3
BUILT_IN: list[tuple[str, dict[str, float]]] = [
    ("qubit-closed", {}),
    ("qubit-antiperiodic", {}),
    ("qutrit-common", {}),
    *(("qutrit", {"eps": eps}) for eps in (0.75, 1.25, 3)),
    ("four-level", {"eps": 0.5, "eps_prime": 0.7}),
]
PEERS: dict[str, Callable[[Any, int], Any]] = {
    "differential_evolution": lambda loss, seed: optimize.differential_evolution(
        loss, CUBE, rng=seed
    ),
    "dual_annealing": lambda loss, seed: optimize.dual_annealing(loss, CUBE, rng=seed),
    "shgo": lambda loss, _: optimize.shgo(loss, CUBE),
}


def known_maximum(eps: float, horizon: int) -> float:
    """Found without qrlab, in 200-bit arithmetic, from the knowledge that x and z are near 1/N."""

    def loss(scaled: Any) -> float:
        x, z = (arb(float(root**2 / horizon)) for root in scaled)
        with ctx.workprec(200):
            return -float(by_squaring("qutrit", [x, arb(1), z], [0, eps, 1], horizon))

    options = {"xatol": 1e-7, "fatol": 1e-14}
    return -float(optimize.minimize(loss, [1, 1], method="Nelder-Mead", options=options).fun)


def first_call(name: str, energies: dict[str, float], horizon: int) -> tuple[float, float]:
    return timed(lambda: qrlab.optimise(qrlab.load_model(name, **energies), horizon).value)


def built_in(name: str, energies: dict[str, float]) -> tuple[object, ...]:
    """The seconds at each horizon, and the distance from the formula for the limit at the last."""
    calls = [in_new_process(first_call, name, energies, 10**power) for power in (4, 6, 9, 12)]
    value, truth = calls[-1][1], limit_formula(qrlab.load_model(name, **energies))[1]
    require_agreement(value, truth, 1e-8, f"{name} at N = 10¹²")
    label = ", ".join([name, *(f"{key} = {energy}" for key, energy in energies.items())])
    return label, *(seconds for seconds, _ in calls), abs(value - truth)


def measure(eps: float, horizon: int) -> Iterator[tuple[object, ...]]:
    model, truth = qrlab.load_model("qutrit", eps=eps), known_maximum(eps, horizon)

    def loss(policy: Any) -> float:
        return -float(qrlab.expected_return(model, horizon, np.clip(policy, 0, 1)))

    runs = {"qrlab": [in_new_process(first_call, "qutrit", {"eps": eps}, horizon) for _ in SEEDS]}
    for name, peer in PEERS.items():
        results = [timed(partial(peer, loss, seed)) for seed in SEEDS]
        runs[f"`{name}`"] = [(seconds, -result.fun) for seconds, result in results]
    for name, results in runs.items():
        seconds, values = np.array(results).T
        errors = np.abs(values - truth)
        if name == "qrlab" and errors.max() > 1e-8:
            raise SystemExit(f"qrlab misses the maximum by {errors.max()} at N = {horizon}")
        yield (
            horizon,
            eps,
            name,
            seconds.max(),
            f"{(errors > 1e-8).sum()} of {len(errors)}",
            errors.max(),
        )


if __name__ == "__main__":
    print_table(
        "Seconds for a first call of `optimise`, imports and compiling included.",
        ("model", "N = 10⁴", "10⁶", "10⁹", "10¹²", "distance from the limit at 10¹²"),
        (built_in(*case) for case in BUILT_IN),
    )
    print_table(
        "The qutrit's maximum. qrlab's time is a first call, imports and compiling included.",
        ("N", "ε", "optimiser", "slowest run (s)", "misses by over 10⁻⁸", "worst error"),
        (row for n in (1000, 10**6) for eps in (0.75, 3) for row in measure(eps, n)),
    )
