"""The best policy along one parameter at a time, and where it jumps."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.model.names import sweep_columns
from qrlab.optimisation.rows import joined
from qrlab.optimisation.sweeps.crossovers import Crossover, crossovers
from qrlab.optimisation.sweeps.scans import Scan, best_along, scan_of
from qrlab.studies.columns import Record, idle_cell

SIDES = ("below", "above")

# The two ends of each parameter's range.
Ranges = Mapping[str, Sequence[float]]


def scan_table(
    model: Model, horizon: int, parameter: str, scan: Scan, **more: object
) -> pd.DataFrame:
    """A row for each of the scan's values. The columns `more` come before the controls."""
    columns = sweep_columns(model.controls, model.parameters)
    values = {**model.parameters, parameter: scan.values}
    cells = {tuple(row): idle_cell(model, row) for row in np.unique(scan.idle, axis=0)}
    return pd.DataFrame(
        {
            "model": model.name,
            **{column: values[name] for name, column in columns.parameters.items()},
            "horizon": horizon,
            "varied": parameter,
            **more,
            **dict(zip(columns.controls.values(), scan.policies.T, strict=True)),
            "expected_return": scan.returns,
            "status": "search",
            "idle": pd.Series([cells[tuple(row)] for row in scan.idle], dtype=str),
        }
    )


def crossover_table(
    model: Model, horizon: int, parameter: str, found: Sequence[Crossover]
) -> pd.DataFrame:
    """Two rows for each crossover: the best policy just below it and just above."""
    count = len(model.controls)
    scans = [Scan(np.empty(0), np.empty((0, count)), np.empty(0), np.empty((0, count), bool))]
    for each in found:
        there = model.with_parameters(**{parameter: each.parameter})
        scans.append(scan_of(there, horizon, each.parameter, each.maximisers[:2]))
    both_sides = [each for each in found for _ in SIDES]
    scan = joined(*scans)._replace(returns=np.array([each.value for each in both_sides]))
    table = scan_table(
        model, horizon, parameter, scan, side=pd.Series(SIDES * len(found), dtype=str)
    )
    bounds = np.array([each.upper_bound for each in both_sides], dtype=float)
    table.insert(table.columns.get_loc("status"), "upper_bound", bounds)
    return table.assign(status=pd.Series([each.status for each in both_sides], dtype=str))


def track_table(
    model: Model,
    horizon: int,
    parameter: str,
    ends: Sequence[float],
    points: int,
    effort: float = 1,
    threads: int | None = None,
) -> pd.DataFrame:
    values = np.linspace(ends[0], ends[1], points)
    scan = best_along(model, horizon, parameter, values, effort, threads)
    return scan_table(model, horizon, parameter, scan)


def sweep_tables(
    model: Model, horizons: Sequence[int], ranges: Ranges, points: int, effort: float = 1
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A line for each horizon and parameter, and its crossovers, where those can be located."""
    tracks, jumps = [], []
    for horizon in horizons:
        for parameter, (low, high) in ranges.items():
            tracks.append(track_table(model, horizon, parameter, (low, high), points, effort))
            found = []
            if not model.sets_a_probability(parameter):
                found = crossovers(model, horizon, parameter, low, high, effort=effort)
            jumps.append(crossover_table(model, horizon, parameter, found))
    return pd.concat(tracks, ignore_index=True), pd.concat(jumps, ignore_index=True)


def migration(
    model: Record, horizons: Sequence[int], parameter: str, between: Sequence[float], points: int
) -> dict[str, pd.DataFrame]:
    """One parameter at several horizons."""
    track, jumps = sweep_tables(from_record(model), horizons, {parameter: between}, points)
    return {"track": track, "crossovers": jumps}


def sweeps(
    model: Record, horizon: int, sweeps: Ranges, sweep_points: int, effort: float
) -> dict[str, pd.DataFrame]:
    """Several parameters at one horizon."""
    track, jumps = sweep_tables(from_record(model), [horizon], sweeps, sweep_points, effort)
    return {"sweep": track, "crossovers": jumps}
