"""Computed optima at long horizons, beside the formulas of `long_formulas`."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.optimisation.optimum import optimise
from qrlab.optimisation.sweeps.scans import best_along
from qrlab.paper.formulas import long_formulas
from qrlab.paper.proofs.qutrit import is_complete
from qrlab.studies.columns import Record, Row, at_both_parities, case_columns, cases, policy_columns

# Grids of energies are rounded, so that one which is meant to hold ε = 1 does.
_GRID_DECIMALS = 12


def _control_rows(model: Model, horizon: int) -> list[Row]:
    """A row for each control of the optimum, with its rate beside the formula's."""
    best = optimise(model, horizon, certify=False, effort=0)
    policy = best.maximisers[0]
    formula = long_formulas.predicted(model, horizon)
    return [
        {
            **case_columns(model, horizon),
            "status": best.status,
            "expected_return": best.value,
            "formula_return": formula.value,
            "control": control,
            "value": policy[index],
            "end": formula.ends[index],
            "rate": horizon * abs(policy[index] - formula.ends[index]),
            "formula_rate": formula.rates[index],
        }
        for index, control in enumerate(model.controls)
    ]


def _limit_row(model: Model, qutrit_proof: pd.DataFrame) -> Row:
    formula = long_formulas.limit_formula(model)
    if model.name == "qutrit" and formula.basis == "proved" and not is_complete(qutrit_proof):
        formula = formula._replace(basis="derived")
    return {
        "model": model.name,
        **model.parameters,
        "formula": formula.text,
        "formula_return": formula.value,
        "basis": formula.basis,
    }


def optima_with_formulas(
    tables: Mapping[str, pd.DataFrame], models: Sequence[Record], horizons: Sequence[int]
) -> dict[str, pd.DataFrame]:
    """The optimum of built-in models at each horizon and the next, and a table of their limits."""
    rows = []
    for model, horizon in cases(models, at_both_parities(horizons)):
        rows += _control_rows(model, horizon)
    limits = [_limit_row(from_record(record), tables["qutrit_proof"]) for record in models]
    return {"optima": pd.DataFrame(rows), "limits": pd.DataFrame(limits)}


def _along_eps(model: Model, horizon: int, energies: Sequence[float]) -> pd.DataFrame:
    _, policies, returns, _ = best_along(model, horizon, "eps", np.array(energies), effort=0)
    return pd.DataFrame(
        {
            **case_columns(model, horizon),
            "eps": energies,
            "status": "search",
            **policy_columns(model, policies),
            "expected_return": returns,
        }
    )


def _thresholds(qutrit: Model, horizon: int, energies: Sequence[float]) -> pd.DataFrame:
    table = _along_eps(qutrit, horizon, energies)
    formulas = [long_formulas.qutrit(eps, horizon) for eps in energies]
    ends = np.array([formula.ends for formula in formulas])
    rates = np.array([formula.rates for formula in formulas])
    # N·x is the rate for a control near 0. Below ε = ½, x is near 1, and it is N less the rate.
    n_times_controls = np.abs(ends * horizon - rates)
    return table.assign(
        n_times_x=horizon * table["x"],
        n_times_z=horizon * table["z"],
        formula_return=[formula.value for formula in formulas],
        formula_n_times_x=n_times_controls[:, 0],
        formula_n_times_z=n_times_controls[:, 2],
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
    energies = np.linspace(between[0], between[1], points).round(_GRID_DECIMALS).tolist()
    scans = [_thresholds(model, horizon, energies) for model, horizon in cases([qutrit], horizons)]
    square = np.linspace(0, 1, plane_points).round(_GRID_DECIMALS).tolist()
    return {
        "thresholds": pd.concat(scans, ignore_index=True),
        "plane": _plane(from_record(four_level), plane_horizon, square),
    }
