"""The optimum against the horizon."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.evaluate.transfer import transfer
from qrlab.model.definition import Model
from qrlab.optimisation.optimum import optimise
from qrlab.studies.columns import Record, Row, case_columns, cases, control_columns, policy_columns


def optimum_rows(model: Model, horizon: int, effort: float = 1) -> list[Row]:
    """A row for each global maximiser, then one for each rival peak."""
    best = optimise(model, horizon, effort=effort)
    points = np.vstack([best.maximisers, best.rivals])
    values = [*[best.value] * len(best.maximisers), *best.rival_values]
    arrivals = transfer(model.wiring, model.scaled_energies[0], horizon, points)[0]
    rows = []
    for index, point in enumerate(points):
        is_global = index < len(best.maximisers)
        rows.append(
            {
                **case_columns(model, horizon),
                "role": "maximum" if is_global else "rival",
                **policy_columns(model, point),
                "expected_return": values[index],
                "endpoint_probability": arrivals[index],
                "upper_bound": best.upper_bound if is_global and best.boxes is not None else np.nan,
                "status": best.status if is_global else "search",
                "degeneracy": best.degeneracy,
            }
        )
    return rows


def _best_row(optima: pd.DataFrame, model: Model, horizon: int) -> pd.Series:
    chosen = optima["role"] == "maximum"
    for column, value in case_columns(model, horizon).items():
        chosen &= optima[column] == value
    return optima[chosen].iloc[0]


def best_policy(optima: pd.DataFrame, model: Model, horizon: int) -> tuple[Floats, str]:
    """The first maximiser that a table of optima holds for this case, and its status."""
    row = _best_row(optima, model, horizon)
    return row[control_columns(model)].to_numpy(dtype=float), str(row["status"])


def maxima_table(models: Sequence[Record], horizons: Sequence[int]) -> pd.DataFrame:
    rows = [row for case in cases(models, horizons) for row in optimum_rows(*case)]
    return pd.DataFrame([row for row in rows if row["role"] == "maximum"])


def optima(models: Sequence[Record], horizons: Sequence[int]) -> dict[str, pd.DataFrame]:
    return {"optima": maxima_table(models, horizons)}


def asymptotics(
    models: Sequence[Record], horizons: Sequence[int], limit_horizon: int
) -> dict[str, pd.DataFrame]:
    """The optimum, each control times N, and J* at a horizon that stands in for the limit."""
    table = maxima_table(models, horizons)
    scaling = []
    for model, horizon in cases(models, horizons):
        row = _best_row(table, model, horizon)
        about = {**case_columns(model, horizon), **row[["status", "degeneracy"]]}
        for control, value in zip(model.controls, row[control_columns(model)], strict=True):
            scaled = {"n_times_value": horizon * value, "n_times_complement": horizon * (1 - value)}
            scaling.append({**about, "control": control, "value": value, **scaled})
    limits = []
    for model, horizon in cases(models, [limit_horizon]):
        best, earlier = optimise(model, horizon), optimise(model, max(1, horizon // 10))
        found = {"expected_return": best.value, "last_decade_change": best.value - earlier.value}
        limits.append({**case_columns(model, horizon), **found, "status": best.status})
    return {"optima": table, "scaling": pd.DataFrame(scaling), "limits": pd.DataFrame(limits)}
