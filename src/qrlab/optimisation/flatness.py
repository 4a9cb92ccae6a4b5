"""Plateaus as numbers: how far each control may move, and how J curves."""

from dataclasses import dataclass

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.optimisation.derivatives import derivatives, stencil
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.optimum import refuse_too_many_controls
from qrlab.reading.numbers import real_number

_SCAN_POINTS = 200
_SCANS = 7


@dataclass(frozen=True, eq=False)
class Plateau:
    # (k, 2): the stretch of each control, the others held fixed, over which J stays near its value.
    intervals: Floats
    widths: Floats
    # Of the Hessian in the controls, ascending. On the boundary they need not be negative.
    eigenvalues: Floats


def _edge(
    objective: Objective, energies: Floats, point: Floats, control: int, side: int, level: float
) -> float:
    """Where J first falls below `level` on the way from the point to 0 or to 1."""
    inner, outer = objective.graded(point[control]), (2 * side - 1) * objective.graded_limit
    trials = np.tile(point, (_SCAN_POINTS, 1))
    for _ in range(_SCANS):
        stops = np.linspace(inner, outer, _SCAN_POINTS)
        trials[:, control] = objective.ungraded(stops)
        below = np.flatnonzero(objective(trials, energies)[1:] < level)
        if not below.size:
            return float(trials[-1, control])
        inner, outer = stops[below[0]], stops[below[0] + 1]
    return float(trials[below[0], control])


def plateau(model: Model, horizon: int, controls: Controls, *, within: float = 0.01) -> Plateau:
    """The region around a policy where J is within a fraction `within` of its value there."""
    steps = checked_problem(model, horizon)
    refuse_too_many_controls(model)
    point, drop = one_policy(model, controls), float(real_number(within, "`within`"))
    if not 0 < drop < 1:
        raise InputError(f"`within` is {within}. Use a fraction between 0 and 1, such as 0.01")
    if not model.controls:
        return Plateau(np.empty((0, 2)), np.empty(0), np.empty(0))
    objective, (energies, unit) = Objective(model.wiring, steps), model.scaled_energies
    value = float(objective(point[None], energies)[0])
    level = value - max(drop * abs(value), 1e-14)
    intervals = np.array(
        [
            [_edge(objective, energies, point, control, side, level) for side in (0, 1)]
            for control in range(len(point))
        ]
    )
    # J is a polynomial, so the stencil may reach just outside [0, 1].
    step = 5e-3 * (np.minimum(point, 1 - point) + objective.finest)
    values = objective((point + step * stencil(len(point)))[None], energies)
    hessian = derivatives(values, len(point))[1][0] / np.outer(step, step) * unit
    return Plateau(intervals, intervals[:, 1] - intervals[:, 0], np.linalg.eigvalsh(hessian))
