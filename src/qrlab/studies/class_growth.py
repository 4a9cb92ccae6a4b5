"""The number of classes against the horizon, beside the number of paths."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from flint import fmpz

from qrlab.classes.growth import class_exponent, count_classes, count_paths
from qrlab.classes.logarithms import log10_of_integer
from qrlab.model.definition import from_record
from qrlab.studies.columns import Record, case_columns

_FITTED_POINTS = 3


def digits(number: int) -> str:
    """An integer as decimal text, however long, since no Parquet type holds it."""
    return str(fmpz(number))


def class_growth(models: Sequence[Record], horizons: Sequence[int]) -> dict[str, pd.DataFrame]:
    """Horizons at which the classes are too many to count have no value for them."""
    rows, fits = [], []
    for model in map(from_record, models):
        wiring, counted, countable = model.wiring, [], True
        for horizon in sorted(horizons):
            classes = count_classes(wiring, horizon) if countable else None
            countable = classes is not None
            if classes:
                counted.append((math.log(horizon), math.log(classes)))
            allowed = count_paths(wiring, horizon)
            every = len(wiring.start) * len(wiring.end) * wiring.size ** (horizon - 1)
            rows.append(
                {
                    **case_columns(model, horizon),
                    "classes": "" if classes is None else digits(classes),
                    "allowed_paths": digits(allowed),
                    "log10_classes": np.nan if classes is None else log10_of_integer(classes),
                    "log10_allowed_paths": log10_of_integer(allowed),
                    "log10_paths": log10_of_integer(every),
                }
            )
        last = np.array(counted[-_FITTED_POINTS:]).reshape(-1, 2)
        slope = np.polyfit(last[:, 0], last[:, 1], 1)[0] if len(last) > 1 else np.nan
        fits.append(
            {
                "model": model.name,
                "levels": wiring.size,
                "exponent": class_exponent(model),
                "fitted_exponent": slope,
                "fitted_up_to": round(math.exp(last[-1, 0])) if len(last) else 0,
            }
        )
    return {"counts": pd.DataFrame(rows), "fits": pd.DataFrame(fits)}
