"""J over the controls, with its maxima."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.model.definition import Model
from qrlab.optimisation.objective import Objective
from qrlab.studies.columns import Record, case_columns, cases, policy_columns
from qrlab.studies.optima import best_policy, optimum_rows


def _planes(count: int) -> list[tuple[int, ...]]:
    """Which controls each slice varies: all pairs of up to four, else each control once."""
    if count <= 4:
        return list(combinations(range(count), min(count, 2)))
    return [(min(first, count - 2), min(first, count - 2) + 1) for first in range(0, count, 2)]


def _slices(model: Model, horizon: int, through: Floats, points: int) -> Iterable[pd.DataFrame]:
    # Even steps in the angle crowd the points towards 0 and 1, where the peaks are narrow.
    axis = np.sin(np.linspace(0, np.pi / 2, points)) ** 2
    objective, (energies, unit) = Objective(model.wiring, horizon), model.scaled_energies
    for plane in _planes(len(model.controls)):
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
    slices = [
        table
        for model, horizon in chosen
        for table in _slices(model, horizon, best_policy(maxima, model, horizon)[0], points)
    ]
    return {"landscape": pd.concat(slices, ignore_index=True), "maxima": maxima}


def landscapes(
    models: Sequence[Record], horizons: Sequence[int], points: int
) -> dict[str, pd.DataFrame]:
    return landscape_tables(list(cases(models, horizons)), points)
