"""Evidence for the audit: the paper's identities and counts, each against an independent route."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import pandas as pd

from qrlab.evaluate.brute_force import path_sum
from qrlab.evaluate.exact import exact_sums
from qrlab.model.definition import Model, from_record
from qrlab.model.graph import transitions
from qrlab.model.matrices import policy_unitaries
from qrlab.paper.formulas.closed_forms import EpsFreeQutrit
from qrlab.paper.formulas.closed_sums import sum_closed_form
from qrlab.paper.tables.identity_checks import identity_deviations
from qrlab.studies.columns import Record, Row
from qrlab.studies.graphs import incidence_matrix

# The singular values are of order 1 or are rounding errors. Any value well between would do.
_RANK_TOLERANCE = 1e-9


def _effective_parameters(size: int, generator: np.random.Generator) -> int:
    """The rank of the map from d unitaries to the step probabilities, at a random policy."""
    rank = 0
    for _ in range(size):
        # One level's state after its unitary, and d² random Hermitian directions to vary it in.
        state = generator.normal(size=size) + 1j * generator.normal(size=size)
        real, imaginary = generator.normal(size=(2, size**2, size, size))
        matrices = real + 1j * imaginary
        hermitian = matrices + matrices.conj().transpose(0, 2, 1)
        state_changes = 1j * hermitian @ state
        probability_changes = (state.conj() * state_changes).real
        rank += int(np.linalg.matrix_rank(probability_changes, tol=_RANK_TOLERANCE))
    return rank


def constraint_ranks(model: Model, generator: np.random.Generator) -> Row:
    """The rank of each set of linear conditions on the d² transition counts, and of all.

    For the qutrit they are eqs. (6.10), (6.13) and (6.16), and for four levels eqs. (7.17), (7.19)
    with (7.20), and (7.23).
    """
    size = len(model.levels)
    allowed = transitions(model.wiring)
    pairs = [(source, target) for source in range(size) for target in range(size)]
    systems = {
        "outgoing": np.kron(np.eye(size), np.ones(size)),
        "flow": incidence_matrix(size, pairs),
        "forbidden": np.eye(size**2)[[pair not in allowed for pair in pairs]],
    }
    ranks = {
        name: np.linalg.matrix_rank(rows) if len(rows) else 0 for name, rows in systems.items()
    }
    total = np.linalg.matrix_rank(np.vstack(list(systems.values())))
    return {
        "model": model.name,
        "levels": size,
        **{f"{name}_rank": rank for name, rank in ranks.items()},
        "total_rank": total,
        "free_counts": size**2 - total,
        "effective_parameters": _effective_parameters(size, generator),
    }


def _rounding_noise(model: Model, horizon: int, x: float, energies: Sequence[float]) -> list[Row]:
    """At each ε, how far brute force, eq. (8.1), and the ε-free sum, eq. (6.38), are from exact."""
    policy = np.array([x])
    wiring = model.wiring
    rows = []
    for eps in energies:
        shifted = model.with_parameters(eps=eps)
        exact = exact_sums(shifted, horizon, [Fraction(x)])[1]
        unitaries = policy_unitaries(wiring, policy)
        brute_force = path_sum(unitaries, shifted.energies, horizon, wiring.start, wiring.end)
        eps_free = sum_closed_form(EpsFreeQutrit(), horizon, policy[None], {})[1][0]
        rows.append(
            {
                "horizon": horizon,
                "x": x,
                "eps": eps,
                "exact": float(exact),
                "brute_force_error": float(Fraction(brute_force) - exact),
                "eps_free_error": float(Fraction(eps_free) - exact),
            }
        )
    return rows


def checks(
    models: Sequence[Record],
    horizons: Sequence[int],
    policies: int,
    seed: int,
    noise_horizon: int,
    noise_x: float,
    noise_eps: Sequence[float],
) -> dict[str, pd.DataFrame]:
    """Each identity's worst deviation at `policies` random policies, the ranks, and the noise."""
    loaded = {record["name"]: from_record(record) for record in models}
    generator = np.random.default_rng(seed)
    rows = []
    for model in loaded.values():
        for horizon in horizons:
            drawn = generator.random((policies, len(model.controls)))
            for check, left, right in identity_deviations(model, horizon, drawn):
                deviation = np.max(np.abs(np.subtract(left, right)), initial=0)
                rows.append((check, model.name, horizon, float(deviation), np.ptp(model.energies)))
    table = pd.DataFrame(rows, columns=["check", "model", "horizon", "deviation", "energy_range"])
    noise = _rounding_noise(loaded["qutrit-common"], noise_horizon, noise_x, noise_eps)
    return {
        "identities": table.groupby(["check", "model", "horizon"], as_index=False).max(),
        "constraints": pd.DataFrame(
            [constraint_ranks(model, generator) for model in loaded.values()]
        ),
        "noise": pd.DataFrame(noise),
    }
