"""How flat J is around the optimum, against the horizon."""

from collections.abc import Sequence

import pandas as pd

from qrlab.optimisation.plateau import plateau
from qrlab.studies.columns import Record, case_columns, cases
from qrlab.studies.optima import best_policy, maxima_table


def plateau_tables(
    optima: pd.DataFrame, models: Sequence[Record], horizons: Sequence[int], within: float
) -> dict[str, pd.DataFrame]:
    """Each control's range with J `within` that fraction of J*, and the Hessian's eigenvalues."""
    widths = []
    curvatures = []
    for model, horizon in cases(models, horizons):
        policy, status = best_policy(optima, model, horizon)
        flat = plateau(model, horizon, policy, within=within)
        case = {**case_columns(model, horizon), "status": status}
        for control, value, (low, high) in zip(model.controls, policy, flat.intervals, strict=True):
            widths.append(
                {
                    **case,
                    "control": control,
                    "value": value,
                    "low": low,
                    "high": high,
                    "width": high - low,
                    "within": within,
                }
            )
        for rank, eigenvalue in enumerate(flat.eigenvalues, 1):
            curvatures.append({**case, "rank": rank, "eigenvalue": eigenvalue})
    return {"widths": pd.DataFrame(widths), "hessian": pd.DataFrame(curvatures)}


def plateaus(
    models: Sequence[Record], horizons: Sequence[int], within: float
) -> dict[str, pd.DataFrame]:
    return plateau_tables(maxima_table(models, horizons), models, horizons, within)
