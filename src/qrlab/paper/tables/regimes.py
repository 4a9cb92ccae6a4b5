"""Evidence for the statements of arXiv:2604.13096 that hold in a limit or over a region.

Each is taken where the paper puts it: at odd horizons, near the origin, or at fixed ξ, ζ and κ.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.evaluate.by_count import return_by_count
from qrlab.model.definition import Model, from_record, to_record
from qrlab.optimisation.optimum import optimise
from qrlab.paper.tables.estimates import soft_region_tail
from qrlab.studies.columns import Record, at_both_parities, case_columns, policy_columns, share_of
from qrlab.studies.optima import maxima_table

# The values of (N + 1)·x. The boundary term of eq. (4.19) peaks at 1, and these go on towards 0.
_ORIGIN_SCALES = (1, 0.1, 0.01, 0.001)
# The line of Figure 7 is sampled in steps of 0.1, and its steepest step is halved to 1.5·10⁻⁶.
_LINE_SAMPLES = 11
_HALVINGS = 16

# Transitions, by the positions of their levels in the model.
_PLUS_TO_MINUS = (0, 1)
_MINUS_TO_PLUS = (1, 0)
_FEEDBACK = (2, 0)
_STAY_IN_MIDDLE = (1, 1)

# A value of ε, and the best policy there.
_Sample = tuple[float, Floats]


def _long_optima(
    chain: Model, qutrit: Model, horizons: Sequence[int], energies: Sequence[float]
) -> pd.DataFrame:
    """The anti-periodic chain at both parities, and the qutrit at several energies."""
    qutrits = [to_record(qutrit.with_parameters(eps=eps)) for eps in energies]
    tables = [
        maxima_table([to_record(chain)], at_both_parities(horizons)),
        maxima_table(qutrits, horizons),
    ]
    return pd.concat(tables, ignore_index=True).drop(columns="endpoint_probability")


def _shares_at_optima(optima: pd.DataFrame, models: Mapping[str, Model]) -> pd.DataFrame:
    """The share of J* from two kinds of path that the paper singles out."""
    rows = []
    for _, best in optima.drop_duplicates(["model", "horizon", "eps"]).iterrows():
        model = models[best["model"]]
        policy = best[list(model.controls)].to_numpy(float)
        if model.name == "qutrit":
            model = model.with_parameters(eps=best["eps"])
            parts = return_by_count(model, best["horizon"], policy, [_STAY_IN_MIDDLE], 1)
            paths, part = "no stay in level 1", parts[0]
        else:
            flips = [_PLUS_TO_MINUS, _MINUS_TO_PLUS]
            parts = return_by_count(model, best["horizon"], policy, flips, 2)
            paths, part = "several flips", parts[2]
        result = {"paths": paths, "signed_share": share_of(part, float(parts.sum()))}
        rows.append({**case_columns(model, best["horizon"]), "status": best["status"], **result})
    return pd.DataFrame(rows)


def _near_origin(closed: Model, horizons: Sequence[int]) -> pd.DataFrame:
    """The share of J from the path that never leaves |+⟩, at x₊ = x₋ = scale/(N + 1)."""
    rows = []
    for horizon in horizons:
        for scale in _ORIGIN_SCALES:
            policy = np.full(2, scale / (horizon + 1))
            staying, others = return_by_count(closed, horizon, policy, [_PLUS_TO_MINUS], 1)
            share = staying / (staying + others)
            rows.append({**case_columns(closed, horizon), "scale": scale, "signed_share": share})
    return pd.DataFrame(rows)


def _at_ansatz(
    qutrit: Model, horizons: Sequence[int], xi: float, zeta: float, cap: int
) -> pd.DataFrame:
    """J by the feedback count at the policy (ξ/N, 1, ζ/N) of eq. (8.7), where that is a policy."""
    rows = []
    for horizon in horizons:
        if max(xi, zeta) > horizon:
            continue
        policy = np.array([xi / horizon, 1, zeta / horizon])
        parts = return_by_count(qutrit, horizon, policy, [_FEEDBACK], cap)
        for count, contribution in enumerate(parts):
            case = case_columns(qutrit, horizon).values()
            rows.append((*case, xi, zeta, count, count == cap, contribution))
    results = ["xi", "zeta", "count", "or_more", "contribution"]
    return pd.DataFrame(rows, columns=[*case_columns(qutrit, 0), *results])


def _steepest_pair(samples: list[_Sample]) -> list[_Sample]:
    """The two neighbouring samples between which a control changes most."""
    policies = [policy for _, policy in samples]
    changes = np.abs(np.diff(policies, axis=0)).max(axis=1)
    first = changes.argmax()
    return [samples[first], samples[first + 1]]


def _steepest_step(four_level: Model, horizon: int) -> pd.DataFrame:
    """The two sides of the optimum's sharpest change along ε′ = 1 − ε, the line of Figure 7.

    The interval is halved until it is a few 10⁻⁶ wide, so sides that still differ show a jump.
    """

    def on_line(eps: float) -> Model:
        return four_level.with_parameters(eps=eps, eps_prime=1 - eps)

    def sample(eps: float) -> _Sample:
        policy: Floats = optimise(on_line(eps), horizon, certify=False).maximisers[0]
        return eps, policy

    below, above = _steepest_pair(
        [sample(eps) for eps in np.linspace(0, 1, _LINE_SAMPLES).tolist()]
    )
    for _ in range(_HALVINGS):
        middle = sample((below[0] + above[0]) / 2)
        below, above = _steepest_pair([below, middle, above])
    rows = [
        {
            **case_columns(on_line(eps), horizon),
            "side": side,
            **policy_columns(four_level, policy),
            "status": "search",
        }
        for side, (eps, policy) in [("below", below), ("above", above)]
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
    optima = _long_optima(loaded["qubit-antiperiodic"], qutrit, horizons, qutrit_eps)
    return {
        "optima": optima,
        "shares": _shares_at_optima(optima, loaded),
        "origin": _near_origin(loaded["qubit-closed"], horizons),
        "ansatz": _at_ansatz(qutrit, horizons, xi, zeta, cap),
        "bound": pd.DataFrame([soft_region_tail(qutrit, n, kappa, gamma) for n in bound_horizons]),
        "jump": _steepest_step(loaded["four-level"], jump_horizon),
    }
