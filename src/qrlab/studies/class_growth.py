"""The number of classes against the horizon, beside the number of paths."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from flint import fmpz

from qrlab.classes.growth import class_exponent, count_classes, count_paths
from qrlab.classes.logarithms import log10_of_integer
from qrlab.model.definition import Model, from_record
from qrlab.studies.columns import Record, Row, case_columns

# The exponent is a limit, so only the longest few horizons are fitted.
_FITTED_POINTS = 3


def digits(number: int) -> str:
    """An integer as decimal text, however long, since no Parquet type holds it."""
    return str(fmpz(number))


def _count_row(model: Model, horizon: int, classes: int | None) -> Row:
    wiring = model.wiring
    allowed_paths = count_paths(wiring, horizon)
    all_paths = len(wiring.start) * len(wiring.end) * wiring.size ** (horizon - 1)
    return {
        **case_columns(model, horizon),
        "classes": "" if classes is None else digits(classes),
        "allowed_paths": digits(allowed_paths),
        "log10_classes": np.nan if classes is None else log10_of_integer(classes),
        "log10_allowed_paths": log10_of_integer(allowed_paths),
        "log10_paths": log10_of_integer(all_paths),
    }


def _fit_row(model: Model, counted: list[tuple[int, int]]) -> Row:
    """The graph's exponent, beside the log-log slope of the (horizon, classes) in `counted`."""
    fitted = counted[-_FITTED_POINTS:]
    log_horizons = [math.log(horizon) for horizon, _ in fitted]
    log_classes = [math.log(classes) for _, classes in fitted]
    slope = np.polyfit(log_horizons, log_classes, 1)[0] if len(fitted) > 1 else np.nan
    return {
        "model": model.name,
        "levels": model.wiring.size,
        "exponent": class_exponent(model),
        "fitted_exponent": slope,
        "fitted_up_to": fitted[-1][0] if fitted else 0,
    }


def class_growth(models: Sequence[Record], horizons: Sequence[int]) -> dict[str, pd.DataFrame]:
    """Horizons at which the classes are too many to count have no value for them."""
    rows = []
    fits = []
    for model in map(from_record, models):
        counted = []
        countable = True
        for horizon in sorted(horizons):
            # Once a horizon has too many to count, longer ones are not tried.
            classes = count_classes(model.wiring, horizon) if countable else None
            countable = classes is not None
            if classes:
                counted.append((horizon, classes))
            rows.append(_count_row(model, horizon, classes))
        fits.append(_fit_row(model, counted))
    return {"counts": pd.DataFrame(rows), "fits": pd.DataFrame(fits)}
