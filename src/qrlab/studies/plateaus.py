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
        low, high = flat.intervals.T
        stretch = {"control": model.controls, "value": policy, "low": low, "high": high}
        widths.append(pd.DataFrame({**case, **stretch, "width": flat.widths, "within": within}))
        ranks = range(1, len(policy) + 1)
        curvatures.append(pd.DataFrame({**case, "rank": ranks, "eigenvalue": flat.eigenvalues}))
    return {
        "widths": pd.concat(widths, ignore_index=True),
        "hessian": pd.concat(curvatures, ignore_index=True),
    }


def plateaus(
    models: Sequence[Record], horizons: Sequence[int], within: float
) -> dict[str, pd.DataFrame]:
    return plateau_tables(maxima_table(models, horizons), models, horizons, within)
