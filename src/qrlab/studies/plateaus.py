"""How flat J is around the optimum, against the horizon."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qrlab.optimisation.plateau import plateau_at
from qrlab.studies.columns import Record, case_columns, cases
from qrlab.studies.optima import best_policy, idle_at_best, maxima_table


def plateau_tables(
    optima: pd.DataFrame, models: Sequence[Record], horizons: Sequence[int], within: float
) -> dict[str, pd.DataFrame]:
    """Each control's range with J `within` that fraction of J*, and the Hessian's eigenvalues.

    The Hessian is in the controls that are not idle.
    """
    widths = []
    curvatures = []
    for model, horizon in cases(models, horizons):
        policy, status = best_policy(optima, model, horizon)
        flat = plateau_at(model, horizon, policy, within, idle_at_best(optima, model, horizon))
        case = {**case_columns(model, horizon), "status": status}
        low, high = flat.intervals.T
        stretch = {"control": model.controls, "value": policy, "low": low, "high": high}
        widths.append(pd.DataFrame({**case, **stretch, "width": flat.widths, "within": within}))
        ranks = np.arange(1, len(flat.eigenvalues) + 1)
        curvatures.append(pd.DataFrame({**case, "rank": ranks, "eigenvalue": flat.eigenvalues}))
    return {
        "widths": pd.concat(widths, ignore_index=True),
        "hessian": pd.concat(curvatures, ignore_index=True),
    }


def plateaus(
    models: Sequence[Record], horizons: Sequence[int], within: float
) -> dict[str, pd.DataFrame]:
    return plateau_tables(maxima_table(models, horizons), models, horizons, within)
