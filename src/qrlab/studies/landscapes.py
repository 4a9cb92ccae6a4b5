"""J over the controls, with its maxima."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from qrlab.arrays import Bools, Floats
from qrlab.model.definition import Model
from qrlab.optimisation.objective import Objective
from qrlab.studies.columns import Record, case_columns, cases, policy_columns
from qrlab.studies.optima import best_policy, idle_at_best, peaks_table

# Limits on the table's size, set by judgement. Slices vary at most so many controls. A model with
# more gets a coarser grid, so that rows times controls stays within so many cells.
MAX_SLICED_CONTROLS = 12
_MAX_CELLS = 20_000_000
# Four controls make six pairs, which is as many slices as twelve controls get.
_MAX_CONTROLS_FOR_ALL_PAIRS = 4
# Effects on J that agree to so many decimals tie, so that rounding does not choose the controls.
_EFFECT_DECIMALS = 6


def _influential_controls(model: Model, horizon: int, through: Floats, idle: Bools) -> list[int]:
    """The controls that change J most when moved alone, those inside (0, 1) first."""
    count = len(through)
    # If J ignores them all, there is still a landscape to show.
    active = np.flatnonzero(~idle | idle.all()).tolist()
    if len(active) <= MAX_SLICED_CONTROLS:
        return active
    objective = Objective(model.wiring, horizon)
    # trials[i, j] is `through` with control i moved to the j-th of 0, ½ and 1.
    moved = np.eye(count, dtype=bool)[:, None]
    trials = np.where(moved, np.array([0, 0.5, 1])[:, None], through)
    effect = np.ptp(objective(trials, model.scaled_energies[0]), axis=1).round(_EFFECT_DECIMALS)
    inside = (through > 0) & (through < 1) & (effect > 0)
    ranked = np.lexsort((-effect, ~inside, idle))
    return sorted(ranked[:MAX_SLICED_CONTROLS].tolist())


def _planes(controls: list[int]) -> list[tuple[int, ...]]:
    """Which controls each slice varies: all pairs of up to four, else each control once."""
    count = len(controls)
    if count <= _MAX_CONTROLS_FOR_ALL_PAIRS:
        return list(combinations(controls, min(count, 2)))
    planes: list[tuple[int, ...]] = [(controls[i], controls[i + 1]) for i in range(0, count - 1, 2)]
    if count % 2:
        planes.append((controls[-2], controls[-1]))
    return planes


def affordable_points(model: Model, points: int) -> int:
    """The points along each side of a slice. Every row of the table holds every control."""
    count = len(model.controls)
    if count <= MAX_SLICED_CONTROLS:
        return points
    slice_count = MAX_SLICED_CONTROLS // 2
    return min(points, math.isqrt(_MAX_CELLS // (count * slice_count)))


def slices(
    model: Model, horizon: int, through: Floats, idle: Bools, points: int
) -> Iterable[pd.DataFrame]:
    """J on planes of two controls that are not idle, with the others as in the policy `through`."""
    points = affordable_points(model, points)
    # Even steps in the angle crowd the points towards 0 and 1, where the peaks are narrow.
    axis = np.sin(np.linspace(0, np.pi / 2, points)) ** 2
    objective = Objective(model.wiring, horizon)
    energies, unit = model.scaled_energies
    for plane in _planes(_influential_controls(model, horizon, through, idle)):
        policies = np.tile(through, (points ** len(plane), 1))
        for control, grid in zip(plane, np.meshgrid(*[axis] * len(plane)), strict=True):
            policies[:, control] = grid.ravel()
        names = [model.controls[control] for control in plane]
        yield pd.DataFrame(
            {
                **case_columns(model, horizon),
                "across": names[0] if names else "",
                "up": names[1] if len(names) > 1 else "",
                **policy_columns(model, policies),
                "expected_return": objective(policies, energies) * unit,
            }
        )


def slices_through_best(
    maxima: pd.DataFrame, model: Model, horizon: int, points: int
) -> pd.DataFrame:
    through, _ = best_policy(maxima, model, horizon)
    idle = idle_at_best(maxima, model, horizon)
    return pd.concat(slices(model, horizon, through, idle, points), ignore_index=True)


def landscape_tables(chosen: Sequence[tuple[Model, int]], points: int) -> dict[str, pd.DataFrame]:
    """J over all the controls, since the paper's panels share their axes."""
    maxima = peaks_table(chosen)
    tables: list[pd.DataFrame] = []
    for model, horizon in chosen:
        optimum, _ = best_policy(maxima, model, horizon)
        tables += slices(model, horizon, optimum, np.zeros(len(optimum), dtype=bool), points)
    return {"landscape": pd.concat(tables, ignore_index=True), "maxima": maxima}


def landscapes(
    models: Sequence[Record], horizons: Sequence[int], points: int
) -> dict[str, pd.DataFrame]:
    return landscape_tables(list(cases(models, horizons)), points)
