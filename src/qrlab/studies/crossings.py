"""Crossovers of the global maximum in one parameter, and the branches that meet there."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.model.definition import Model, from_record
from qrlab.optimisation.sweeps.crossovers import Crossover, crossovers
from qrlab.optimisation.sweeps.lines import Line
from qrlab.optimisation.sweeps.sweep import Starts, Sweep, best_along
from qrlab.studies.columns import Record, Row, case_columns, cases, control_columns, policy_columns
from qrlab.studies.landscapes import landscape_tables

_SIDES = ("below", "above")
# A branch has ended when one step carries its peak this far in the graded coordinate.
_LOST = 0.3

# The parameter's value, the policy and J.
_Step = tuple[float, Floats, float]


def _found_table(model: Model, parameter: str, found: dict[int, list[Crossover]]) -> pd.DataFrame:
    """Two rows for each crossover: the best policy just below it and just above."""
    rows = [
        {
            **case_columns(model, horizon),
            parameter: each.parameter,
            "side": side,
            **policy_columns(model, policy),
            "expected_return": each.value,
            "upper_bound": np.nan if each.upper_bound is None else each.upper_bound,
            "status": each.status,
        }
        for horizon, listed in found.items()
        for each in listed
        for side, policy in zip(_SIDES, each.maximisers, strict=False)
    ]
    results = ["side", *control_columns(model), "expected_return", "upper_bound", "status"]
    return pd.DataFrame(rows, columns=[*case_columns(model, 0), *results])


def _range_table(
    model: Model, parameter: str, between: Sequence[float], found: dict[int, list[Crossover]]
) -> pd.DataFrame:
    """What was searched, so that finding no crossover is on record too."""
    searched = {"low": between[0], "high": between[1]}
    rows = [{**case_columns(model, n), **searched, "crossovers": len(found[n])} for n in found]
    return pd.DataFrame(rows).drop(columns=parameter)


def degenerate_landscapes(
    model: Record,
    horizon: int,
    parameter: str,
    values: Sequence[float],
    between: Sequence[float],
    points: int,
) -> dict[str, pd.DataFrame]:
    """Landscapes at the given values of a parameter, then at each crossover in a range."""
    loaded = from_record(model)
    found = {horizon: crossovers(loaded, horizon, parameter, *between)}
    shown = dict.fromkeys([*values, *(each.parameter for each in found[horizon])])
    chosen = [(loaded.with_parameters(**{parameter: value}), horizon) for value in shown]
    return {
        **landscape_tables(chosen, points),
        "crossovers": _found_table(loaded, parameter, found),
        "searched": _range_table(loaded, parameter, between, found),
    }


def _branches_from(line: Line, horizon: int, starts: Floats, paths: Floats) -> list[list[_Step]]:
    """Each start's peak along its row of parameter values, for as long as it lasts."""
    steps: list[list[_Step]] = [[] for _ in starts]
    sweep, alive, points = Sweep([line], horizon), np.arange(len(starts)), starts
    for values in paths.T:
        track = sweep.local_maxima(
            Starts(np.zeros_like(alive), line.positions(values[alive]), points)
        )
        kept = sweep.objective.distance(track.points, points) <= _LOST
        alive, points = alive[kept], track.points[kept]
        for index, point, earned in zip(alive, points, track.values[kept], strict=True):
            steps[index].append((values[index], point, earned * line.unit))
    return steps


def branches(
    model: Record,
    horizon: int,
    parameter: str,
    between: Sequence[float],
    half_width: float,
    points: int,
    horizons: Sequence[int],
) -> dict[str, pd.DataFrame]:
    """Both local maxima through each crossover at one horizon, and the crossovers at many."""
    loaded = from_record(model)
    found = {n: crossovers(loaded, n, parameter, *between) for n in sorted({horizon, *horizons})}
    line = Line(loaded, parameter, between)
    offsets = np.linspace(0, half_width, points // 2 + 1)
    rows: list[Row] = []
    for each in found[horizon]:
        paths = each.parameter + np.array([-offsets, offsets] * 2)
        steps = _branches_from(line, horizon, each.maximisers[:2].repeat(2, axis=0), paths)
        for side, back, onward in zip(_SIDES, steps[::2], steps[1::2], strict=True):
            for value, policy, earned in [*reversed(back), *onward[1:]]:
                where = {parameter: value, "crossover": each.parameter, "side": side}
                result = {**policy_columns(loaded, policy), "expected_return": earned}
                rows.append(
                    {**case_columns(loaded, horizon), **where, **result, "status": "search"}
                )
    results = ["crossover", "side", *control_columns(loaded), "expected_return", "status"]
    return {
        "branches": pd.DataFrame(rows, columns=[*case_columns(loaded, 0), *results]),
        "critical": _found_table(loaded, parameter, found),
        "searched": _range_table(loaded, parameter, between, found),
    }


def migration(
    model: Record, horizons: Sequence[int], parameter: str, between: Sequence[float], points: int
) -> dict[str, pd.DataFrame]:
    """The best policy along a range of one parameter, and where it jumps."""
    tracks, found = [], {}
    for loaded, horizon in cases([model], horizons):
        values = np.linspace(between[0], between[1], points)
        policies, returns = best_along(loaded, horizon, parameter, values)
        result = {**policy_columns(loaded, policies), "expected_return": returns}
        where = {**case_columns(loaded, horizon), parameter: values}
        tracks.append(pd.DataFrame({**where, **result, "status": "search"}))
        found[horizon] = crossovers(loaded, horizon, parameter, *between)
    return {
        "track": pd.concat(tracks, ignore_index=True),
        "crossovers": _found_table(from_record(model), parameter, found),
    }
