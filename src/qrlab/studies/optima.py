"""The optimum against the horizon."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from qrlab.arrays import Bools, Floats
from qrlab.evaluate.transfer import transfer
from qrlab.model.definition import Model
from qrlab.model.names import names_of
from qrlab.optimisation.carrying import with_neighbours_help
from qrlab.optimisation.optimum import Optimum, optimise
from qrlab.progress import part_of
from qrlab.reading.numbers import checked_threads
from qrlab.studies.columns import (
    Record,
    Row,
    case_columns,
    cases,
    control_columns,
    idle_cell,
    policy_columns,
)


def _optimum_rows(model: Model, horizon: int, best: Optimum) -> list[Row]:
    """A row for each global maximiser, then one for each rival peak."""
    points = np.vstack([best.maximisers, best.rivals])
    idle = np.vstack([best.idle, best.rival_idle])
    values = [best.value] * len(best.maximisers) + list(best.rival_values)
    endpoint_probabilities = transfer(model.wiring, model.scaled_energies[0], horizon, points)[0]
    rows = []
    for index, point in enumerate(points):
        is_global = index < len(best.maximisers)
        rows.append(
            {
                **case_columns(model, horizon),
                "role": "maximum" if is_global else "rival",
                **policy_columns(model, point),
                "expected_return": values[index],
                "endpoint_probability": endpoint_probabilities[index],
                "upper_bound": best.upper_bound if is_global and best.boxes is not None else np.nan,
                "status": best.status if is_global else "search",
                "degeneracy": best.degeneracy,
                "idle": idle_cell(model, idle[index]),
                "genuine_degeneracy": best.genuine_degeneracy,
            }
        )
    return rows


def _optimised(listed: Sequence[tuple[Model, int]], **options: Any) -> Iterator[Optimum]:
    for done, (model, horizon) in enumerate(listed):
        with part_of(f"N = {horizon}", done, len(listed)):
            best = optimise(model, horizon, **options)
        yield best


def peaks_table(chosen: Iterable[tuple[Model, int]]) -> pd.DataFrame:
    """The maximisers and rival peaks of each model at its horizon."""
    listed = list(chosen)
    found = zip(listed, _optimised(listed), strict=True)
    return pd.DataFrame([row for case, best in found for row in _optimum_rows(*case, best)])


def peaks_against_horizon(model: Model, horizons: Sequence[int], **options: Any) -> pd.DataFrame:
    """The same for one model, whose horizons help each other. `optimise` takes `options`."""
    alone = _optimised([(model, horizon) for horizon in horizons], **options)
    threads = checked_threads(options.get("threads"))
    helped = with_neighbours_help(model, dict(zip(horizons, alone, strict=True)), threads)
    return pd.DataFrame(
        [row for n, best in helped.items() for row in _optimum_rows(model, n, best)]
    )


def without_rivals(peaks: pd.DataFrame) -> pd.DataFrame:
    return peaks[peaks["role"] == "maximum"].reset_index(drop=True) if len(peaks) else peaks


def _best_row(optima: pd.DataFrame, model: Model, horizon: int) -> pd.Series:
    chosen = optima["role"] == "maximum"
    for column, value in case_columns(model, horizon).items():
        chosen &= optima[column] == value
    return optima[chosen].iloc[0]


def best_policy(optima: pd.DataFrame, model: Model, horizon: int) -> tuple[Floats, str]:
    """The first maximiser that a table of optima holds for this case, and its status."""
    row = _best_row(optima, model, horizon)
    return row[control_columns(model)].to_numpy(dtype=float), str(row["status"])


def idle_at_best(optima: pd.DataFrame, model: Model, horizon: int) -> Bools:
    """Which controls J ignores at `best_policy`."""
    names = names_of(_best_row(optima, model, horizon)["idle"])
    return np.array([name in names for name in model.controls], dtype=bool)


def maxima_table(models: Sequence[Record], horizons: Sequence[int]) -> pd.DataFrame:
    """The global maximisers of every model at every horizon."""
    return without_rivals(peaks_table(cases(models, horizons)))


def optima(models: Sequence[Record], horizons: Sequence[int]) -> dict[str, pd.DataFrame]:
    return {"optima": maxima_table(models, horizons)}


def _scaling_rows(optima: pd.DataFrame, model: Model, horizon: int) -> list[Row]:
    """A row for each optimal control, with N times its distance from 0 and from 1."""
    best = _best_row(optima, model, horizon)
    return [
        {
            **case_columns(model, horizon),
            "status": best["status"],
            "degeneracy": best["degeneracy"],
            "control": control,
            "value": value,
            "n_times_value": horizon * value,
            "n_times_complement": horizon * (1 - value),
            "idle": best["idle"],
            "genuine_degeneracy": best["genuine_degeneracy"],
        }
        for control, value in zip(model.controls, best[control_columns(model)], strict=True)
    ]


def _limit_row(model: Model, horizon: int) -> Row:
    best = optimise(model, horizon)
    decade_earlier = optimise(model, max(1, horizon // 10))
    return {
        **case_columns(model, horizon),
        "expected_return": best.value,
        "last_decade_change": best.value - decade_earlier.value,
        "status": best.status,
    }


def asymptotics(
    models: Sequence[Record], horizons: Sequence[int], limit_horizon: int
) -> dict[str, pd.DataFrame]:
    """The optimum, each control times N, and J* at a horizon that stands in for the limit."""
    table = maxima_table(models, horizons)
    scaling = [row for case in cases(models, horizons) for row in _scaling_rows(table, *case)]
    limits = [_limit_row(model, horizon) for model, horizon in cases(models, [limit_horizon])]
    return {"optima": table, "scaling": pd.DataFrame(scaling), "limits": pd.DataFrame(limits)}
