"""Evidence for the statements of arXiv:2604.13096 that hold in a limit or over a region.

Each is taken where the paper puts it: at odd horizons, near the origin, or at fixed ξ, ζ and κ.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.evaluate.by_count import return_by_count
from qrlab.model.definition import Model, from_record, to_record
from qrlab.optimisation.optimum import optimise
from qrlab.paper.tables.estimates import soft_region_tail
from qrlab.studies.columns import Record, case_columns, policy_columns
from qrlab.studies.optima import maxima_table

_ORIGIN_SCALES = (1, 0.1, 0.01, 0.001)
_PATH_SAMPLES = 11
_HALVINGS = 16


def _long_optima(
    chain: Model, qutrit: Model, horizons: Sequence[int], energies: Sequence[float]
) -> pd.DataFrame:
    """The anti-periodic chain at both parities, and the qutrit at several energies."""
    both_parities = sorted({horizon + step for horizon in horizons for step in (0, 1)})
    qutrits = [to_record(qutrit.with_parameters(eps=eps)) for eps in energies]
    tables = maxima_table([to_record(chain)], both_parities), maxima_table(qutrits, horizons)
    return pd.concat(tables, ignore_index=True).drop(columns="endpoint_probability")


def _near_origin(closed: Model, horizons: Sequence[int]) -> pd.DataFrame:
    """The share of J from the path that never leaves |+⟩, at x₊ = x₋ = scale/(N + 1)."""
    rows = []
    for horizon in horizons:
        for scale in _ORIGIN_SCALES:
            policy = np.full(2, scale / (horizon + 1))
            staying, others = return_by_count(closed, horizon, policy, [(0, 1)], 1)
            share = staying / (staying + others)
            rows.append({**case_columns(closed, horizon), "scale": scale, "signed_share": share})
    return pd.DataFrame(rows)


def _at_ansatz(
    qutrit: Model, horizons: Sequence[int], xi: float, zeta: float, cap: int
) -> pd.DataFrame:
    """J by the feedback count at the policy (ξ/N, 1, ζ/N), where that is a policy."""
    rows = []
    for horizon in horizons:
        if max(xi, zeta) <= horizon:
            policy = np.array([xi / horizon, 1, zeta / horizon])
            about = (*case_columns(qutrit, horizon).values(), xi, zeta)
            parts = return_by_count(qutrit, horizon, policy, [(2, 0)], cap)
            rows += [(*about, count, count == cap, part) for count, part in enumerate(parts)]
    results = ["xi", "zeta", "count", "or_more", "contribution"]
    return pd.DataFrame(rows, columns=[*case_columns(qutrit, 0), *results])


def _steepest_step(four_level: Model, horizon: int) -> pd.DataFrame:
    """The two sides of the optimum's sharpest change along ε′ = 1 − ε, the line of Figure 7.

    The interval is halved until it is a few 10⁻⁶ wide, so sides that still differ show a jump.
    """

    def on_line(eps: float) -> Model:
        return four_level.with_parameters(eps=eps, eps_prime=1 - eps)

    def best(eps: float) -> Floats:
        policy: Floats = optimise(on_line(eps), horizon, certify=False).maximisers[0]
        return policy

    found = [(eps, best(eps)) for eps in np.linspace(0, 1, _PATH_SAMPLES).tolist()]
    for halving in range(_HALVINGS + 1):
        if halving:
            middle = (found[0][0] + found[1][0]) / 2
            found.insert(1, (middle, best(middle)))
        changes = np.abs(np.diff([policy for _, policy in found], axis=0)).max(axis=1)
        found = found[changes.argmax() :][:2]
    rows = [
        {
            **case_columns(on_line(eps), horizon),
            "side": side,
            **policy_columns(four_level, policy),
            "status": "search",
        }
        for side, (eps, policy) in zip(("below", "above"), found, strict=True)
    ]
    return pd.DataFrame(rows)


def regimes(
    models: Sequence[Record],
    horizons: Sequence[int],
    qutrit_eps: Sequence[float],
    xi: float,
    zeta: float,
    cap: int,
    kappa: float,
    gamma: float,
    bound_horizons: Sequence[int],
    jump_horizon: int,
) -> dict[str, pd.DataFrame]:
    """`models` are the built-in ones. The qutrit's own ε is that of the ansatz and the bound."""
    loaded = {record["name"]: from_record(record) for record in models}
    qutrit = loaded["qutrit"]
    return {
        "optima": _long_optima(loaded["qubit-antiperiodic"], qutrit, horizons, qutrit_eps),
        "origin": _near_origin(loaded["qubit-closed"], horizons),
        "ansatz": _at_ansatz(qutrit, horizons, xi, zeta, cap),
        "bound": pd.DataFrame([soft_region_tail(qutrit, n, kappa, gamma) for n in bound_horizons]),
        "jump": _steepest_step(loaded["four-level"], jump_horizon),
    }
