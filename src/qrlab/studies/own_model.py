"""Everything that the paper's models get, for a model from a user's file."""

from collections.abc import Sequence

import pandas as pd

from qrlab.studies.class_growth import class_growth
from qrlab.studies.columns import Record
from qrlab.studies.concentration import concentration
from qrlab.studies.graphs import graph
from qrlab.studies.landscapes import landscapes
from qrlab.studies.optima import maxima_table
from qrlab.studies.plateaus import plateau_tables


def study(
    model: Record,
    horizon: int,
    horizons: Sequence[int],
    class_horizons: Sequence[int],
    points: int,
    within: float,
    levels: Sequence[float],
    generic_policy: Sequence[float],
) -> dict[str, pd.DataFrame]:
    models = [model]
    optima = maxima_table(models, sorted({horizon, *horizons, *class_horizons}))
    return {
        **graph(model),
        **landscapes(models, [horizon], points),
        "optima": optima[optima["horizon"].isin(horizons)],
        **plateau_tables(optima, models, horizons, within),
        **class_growth(models, class_horizons),
        **concentration(
            {"optima": optima}, models, horizon, class_horizons, levels, generic_policy
        ),
    }
