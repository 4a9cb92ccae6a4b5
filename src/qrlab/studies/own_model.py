"""What the paper computes for its models, for a user's. Each function is one job of a study.

With too many controls to optimise, the tables that rest on the optimum keep their columns and have
no rows.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.optimisation.input_checks import MAX_OPTIMISED_CONTROLS
from qrlab.studies.class_growth import class_growth
from qrlab.studies.columns import Record, case_columns, control_columns
from qrlab.studies.concentration import COVERAGE_COLUMNS, SPECTRUM_COLUMNS, concentration
from qrlab.studies.graphs import graph
from qrlab.studies.landscapes import slices_through_best
from qrlab.studies.optima import peaks_against_horizon, without_rivals
from qrlab.studies.plateaus import plateau_tables

Tables = Mapping[str, pd.DataFrame]


def _empty(model: Model, *columns: str) -> pd.DataFrame:
    return pd.DataFrame(columns=[*case_columns(model, 0), *columns])


def counts(model: Record, class_horizons: Sequence[int]) -> Tables:
    """The graph, and the number of its classes. These alone need no optimum."""
    return {**graph(model), **class_growth([model], class_horizons)}


def optimum(
    model: Record,
    horizon: int,
    horizons: Sequence[int],
    class_horizons: Sequence[int],
    effort: float,
) -> Tables:
    """The peaks at `horizon`, and the maximisers at each of the two lists of horizons."""
    loaded = from_record(model)
    if len(loaded.controls) > MAX_OPTIMISED_CONTROLS:
        results = ["expected_return", "endpoint_probability", "upper_bound", "status"]
        judgements = ["degeneracy", "idle", "genuine_degeneracy"]
        peaks = _empty(loaded, "role", *control_columns(loaded), *results, *judgements)
    else:
        every = sorted({horizon, *horizons, *class_horizons})
        peaks = peaks_against_horizon(loaded, every, effort=effort)
    optima = without_rivals(peaks)

    def at(table: pd.DataFrame, *chosen: int) -> pd.DataFrame:
        return table[table["horizon"].isin(chosen)].reset_index(drop=True)

    return {
        "maxima": at(peaks, horizon),
        "optima": at(optima, *horizons),
        "for_classes": at(optima, horizon, *class_horizons),
    }


def landscape(tables: Tables, model: Record, horizon: int, points: int) -> Tables:
    loaded = from_record(model)
    if tables["maxima"].empty:
        columns = ["across", "up", *control_columns(loaded), "expected_return"]
        return {"landscape": _empty(loaded, *columns)}
    return {"landscape": slices_through_best(tables["maxima"], loaded, horizon, points)}


def plateau(tables: Tables, model: Record, horizons: Sequence[int], within: float) -> Tables:
    if tables["optima"].empty:
        loaded = from_record(model)
        return {
            "widths": _empty(
                loaded, "status", "control", "value", "low", "high", "width", "within"
            ),
            "hessian": _empty(loaded, "status", "rank", "eigenvalue"),
        }
    return plateau_tables(tables["optima"], [model], horizons, within)


def classes(
    tables: Tables,
    model: Record,
    horizon: int,
    class_horizons: Sequence[int],
    levels: Sequence[float],
    generic_policy: Sequence[float],
) -> Tables:
    if tables["optima"].empty:
        loaded = from_record(model)
        return {
            "spectrum": _empty(loaded, "status", *SPECTRUM_COLUMNS),
            "coverage": _empty(loaded, "status", "policy", "classes", "level", *COVERAGE_COLUMNS),
        }
    return concentration(tables, [model], horizon, class_horizons, levels, generic_policy)
