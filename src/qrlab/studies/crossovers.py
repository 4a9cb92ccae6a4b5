"""Crossovers of the global maximum in one parameter, and the branches that meet there."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.model.definition import Model, from_record
from qrlab.optimisation.sweeps.crossovers import Crossover, crossovers
from qrlab.optimisation.sweeps.line import Line
from qrlab.optimisation.sweeps.sweep import Starts, Sweep
from qrlab.studies.columns import (
    Record,
    Row,
    case_columns,
    control_columns,
    search_columns,
)
from qrlab.studies.landscapes import landscape_tables
from qrlab.studies.sweeps import SIDES, crossover_table

# A branch has ended when one step carries its peak this far in the graded coordinate.
# The value is a matter of judgement.
_LONGEST_MOVE = 0.3

# The parameter's value, the policy and J.
_Step = tuple[float, Floats, float]


def _crossover_table(
    model: Model, parameter: str, found: dict[int, list[Crossover]]
) -> pd.DataFrame:
    tables = (crossover_table(model, n, parameter, listed) for n, listed in found.items())
    return pd.concat(tables, ignore_index=True)


def _searched_table(
    model: Model, parameter: str, between: Sequence[float], found: dict[int, list[Crossover]]
) -> pd.DataFrame:
    """What was searched, so that finding no crossover is on record too."""
    low, high = between
    rows = [
        {**case_columns(model, horizon), "low": low, "high": high, "crossovers": len(listed)}
        for horizon, listed in found.items()
    ]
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
    shown = dict.fromkeys([*values, *(crossover.parameter for crossover in found[horizon])])
    chosen = [(loaded.with_parameters(**{parameter: value}), horizon) for value in shown]
    return {
        **landscape_tables(chosen, points),
        "crossovers": _crossover_table(loaded, parameter, found),
        "searched": _searched_table(loaded, parameter, between, found),
    }


def _branches_from(line: Line, horizon: int, starts: Floats, paths: Floats) -> list[list[_Step]]:
    """Each start's peak along its row of parameter values, for as long as it lasts."""
    steps: list[list[_Step]] = [[] for _ in starts]
    sweep = Sweep([line], horizon)
    alive = np.arange(len(starts))
    points = starts
    for values in paths.T:
        on_the_line = Starts(np.zeros_like(alive), line.positions(values[alive]), points)
        track = sweep.local_maxima(on_the_line)
        kept = sweep.objective.distance(track.points, points) <= _LONGEST_MOVE
        alive = alive[kept]
        points = track.points[kept]
        for index, point, scaled_return in zip(alive, points, track.values[kept], strict=True):
            steps[index].append((values[index], point, scaled_return * line.unit))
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
    for crossover in found[horizon]:
        # Four walks: from each of the two maximisers, down in the parameter and up.
        starts = crossover.maximisers[:2].repeat(2, axis=0)
        paths = crossover.parameter + np.array([-offsets, offsets, -offsets, offsets])
        steps = _branches_from(line, horizon, starts, paths)
        for side, down, up in zip(SIDES, steps[::2], steps[1::2], strict=True):
            # Both walks begin at the crossover, which is listed once.
            for value, policy, expected_return in [*reversed(down), *up[1:]]:
                rows.append(
                    {
                        **case_columns(loaded, horizon),
                        parameter: value,
                        "crossover": crossover.parameter,
                        "side": side,
                        **search_columns(loaded, policy, expected_return),
                    }
                )
    results = ["crossover", "side", *control_columns(loaded), "expected_return", "status"]
    return {
        "branches": pd.DataFrame(rows, columns=[*case_columns(loaded, 0), *results]),
        "critical": _crossover_table(loaded, parameter, found),
        "searched": _searched_table(loaded, parameter, between, found),
    }
