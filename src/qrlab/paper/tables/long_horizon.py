"""Computed optima at long horizons, beside the formulas of `long_formulas`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.optimisation.optimum import optimise
from qrlab.optimisation.sweeps.sweep import best_along
from qrlab.paper.formulas import long_formulas
from qrlab.studies.columns import Record, case_columns, cases, policy_columns


def optima_with_formulas(
    models: Sequence[Record], horizons: Sequence[int]
) -> dict[str, pd.DataFrame]:
    """The optimum of built-in models at each horizon and the next, and a table of their limits."""
    rows = []
    for model, horizon in cases(models, sorted({n + step for n in horizons for step in (0, 1)})):
        best = optimise(model, horizon, certify=False, effort=0)
        formula = long_formulas.predicted(model, horizon)
        about = {
            **case_columns(model, horizon),
            "status": best.status,
            "expected_return": best.value,
            "formula_return": formula.value,
        }
        policy = best.maximisers[0]
        each = zip(model.controls, policy, formula.ends, formula.rates, strict=True)
        for control, value, end, rate in each:
            rates = {"end": end, "rate": horizon * abs(value - end), "formula_rate": rate}
            rows.append({**about, "control": control, "value": value, **rates})
    limits = []
    for model in map(from_record, models):
        text, value, basis = long_formulas.limit_formula(model)
        found = {"formula": text, "formula_return": value, "basis": basis}
        limits.append({"model": model.name, **model.parameters, **found})
    return {"optima": pd.DataFrame(rows), "limits": pd.DataFrame(limits)}


def _along_eps(model: Model, horizon: int, energies: Sequence[float]) -> pd.DataFrame:
    policies, returns = best_along(model, horizon, "eps", np.array(energies), effort=0)
    where = {**case_columns(model, horizon), "eps": energies, "status": "search"}
    result = {**policy_columns(model, policies), "expected_return": returns}
    return pd.DataFrame({**where, **result})


def _thresholds(qutrit: Model, horizon: int, energies: Sequence[float]) -> pd.DataFrame:
    table = _along_eps(qutrit, horizon, energies)
    formulas = [long_formulas.qutrit(eps, horizon) for eps in energies]
    # Below ε = ½ the formula has x near 1.
    controls = np.array([np.abs(np.multiply(f.ends, horizon) - f.rates) for f in formulas])
    return table.assign(
        n_times_x=horizon * table["x"],
        n_times_z=horizon * table["z"],
        formula_return=[formula.value for formula in formulas],
        formula_n_times_x=controls[:, 0],
        formula_n_times_z=controls[:, 2],
    )


def _plane(four_level: Model, horizon: int, energies: Sequence[float]) -> pd.DataFrame:
    lines = [four_level.with_parameters(eps_prime=energy) for energy in energies]
    table = pd.concat([_along_eps(line, horizon, energies) for line in lines], ignore_index=True)
    stationary = map(long_formulas.four_level_stationary, table["eps"], table["eps_prime"])
    values, ratios = np.array(list(stationary)).T
    return table.assign(
        ratio=table["x"] / table["x_prime"],
        formula_return=values,
        formula_ratio=ratios,
        excess_return=table["expected_return"] - values,
    )


def energy_scans(
    qutrit: Record,
    four_level: Record,
    between: Sequence[float],
    points: int,
    horizons: Sequence[int],
    plane_points: int,
    plane_horizon: int,
) -> dict[str, pd.DataFrame]:
    """The qutrit's optimum against ε, and the four-level optimum over 0 ≤ ε, ε′ ≤ 1."""
    # Rounded, so that a grid which is meant to hold ε = 1 does.
    energies = np.linspace(between[0], between[1], points).round(12).tolist()
    scans = [_thresholds(*case, energies) for case in cases([qutrit], horizons)]
    square = np.linspace(0, 1, plane_points).round(12).tolist()
    return {
        "thresholds": pd.concat(scans, ignore_index=True),
        "plane": _plane(from_record(four_level), plane_horizon, square),
    }
