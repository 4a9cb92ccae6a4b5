"""J over the controls, with its maxima."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.model.definition import Model
from qrlab.optimisation.objective import Objective
from qrlab.studies.columns import Record, case_columns, cases, policy_columns
from qrlab.studies.optima import best_policy, optimum_rows

# Slices vary at most so many controls. With more controls than that, the table's size is bounded.
MAX_SLICED_CONTROLS = 12
_MAX_CELLS = 20_000_000


def _telling_controls(model: Model, horizon: int, through: Floats) -> list[int]:
    """The controls that change J most when moved alone, those inside (0, 1) first."""
    count, objective = len(through), Objective(model.wiring, horizon)
    if count <= MAX_SLICED_CONTROLS:
        return list(range(count))
    moved = np.eye(count, dtype=bool)[:, None]
    trials = np.where(moved, np.array([0, 0.5, 1])[:, None], through)
    effect = np.ptp(objective(trials, model.scaled_energies[0]), axis=1).round(6)
    inside = (through > 0) & (through < 1) & (effect > 0)
    return sorted(np.lexsort((-effect, ~inside))[:MAX_SLICED_CONTROLS].tolist())


def _planes(controls: list[int]) -> list[tuple[int, ...]]:
    """Which controls each slice varies: all pairs of up to four, else each control once."""
    count = len(controls)
    if count <= 4:
        return list(combinations(controls, min(count, 2)))
    return [tuple(controls[min(first, count - 2) :][:2]) for first in range(0, count, 2)]


def affordable_points(model: Model, points: int) -> int:
    """The points along each side of a slice. Every row of the table holds every control."""
    count = len(model.controls)
    if count <= MAX_SLICED_CONTROLS:
        return points
    return min(points, math.isqrt(_MAX_CELLS // (count * MAX_SLICED_CONTROLS // 2)))


def slices(model: Model, horizon: int, through: Floats, points: int) -> Iterable[pd.DataFrame]:
    points = affordable_points(model, points)
    # Even steps in the angle crowd the points towards 0 and 1, where the peaks are narrow.
    axis = np.sin(np.linspace(0, np.pi / 2, points)) ** 2
    objective, (energies, unit) = Objective(model.wiring, horizon), model.scaled_energies
    for plane in _planes(_telling_controls(model, horizon, through)):
        policies = np.tile(through, (points ** len(plane), 1))
        for control, grid in zip(plane, np.meshgrid(*[axis] * len(plane)), strict=True):
            policies[:, control] = grid.ravel()
        across, up, *_ = [*(model.controls[control] for control in plane), "", ""]
        yield pd.DataFrame(
            {
                **case_columns(model, horizon),
                "across": across,
                "up": up,
                **policy_columns(model, policies),
                "expected_return": objective(policies, energies) * unit,
            }
        )


def landscape_tables(chosen: Sequence[tuple[Model, int]], points: int) -> dict[str, pd.DataFrame]:
    """Past two controls, the landscape is a set of slices through the optimum."""
    maxima = pd.DataFrame([row for case in chosen for row in optimum_rows(*case)])
    tables = [
        table
        for model, horizon in chosen
        for table in slices(model, horizon, best_policy(maxima, model, horizon)[0], points)
    ]
    return {"landscape": pd.concat(tables, ignore_index=True), "maxima": maxima}


def landscapes(
    models: Sequence[Record], horizons: Sequence[int], points: int
) -> dict[str, pd.DataFrame]:
    return landscape_tables(list(cases(models, horizons)), points)
