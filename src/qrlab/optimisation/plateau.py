"""Plateaus as numbers: how far each control may move, and how J curves."""

from dataclasses import dataclass

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.optimisation.hessian import graded_eigenvalues, hessian
from qrlab.optimisation.input_checks import refuse_too_many_controls
from qrlab.optimisation.objective import Objective
from qrlab.progress import advance
from qrlab.reading.numbers import real_number

# The first scan must not step over a narrow bump. The later ones only close in on its edge.
_FIRST_SCAN, _LATER_SCAN = np.linspace(0, 1, 400), np.linspace(0, 1, 32)
_SCANS = 10
_ROUNDING = 5e-15


@dataclass(frozen=True, eq=False)
class Plateau:
    # (k, 2): the stretch of each control, the others held fixed, over which J stays near its value.
    intervals: Floats
    widths: Floats
    # Of the Hessian in the controls, ascending. On the boundary they need not be negative.
    eigenvalues: Floats


def _edge(
    objective: Objective, energies: Floats, point: Floats, control: int, side: int, band: Floats
) -> float:
    """Where J first leaves the band (lowest, highest) on the way from the point to 0 or to 1."""
    inner, outer = objective.graded(point[control]), (2 * side - 1) * objective.graded_limit
    fractions = _FIRST_SCAN
    for _ in range(_SCANS):
        stops = inner + fractions * (outer - inner)
        trials = np.tile(point, (len(stops), 1))
        trials[:, control] = objective.ungraded(stops)
        values = objective(trials, energies)[1:]
        outside = np.flatnonzero((values < band[0]) | (values > band[1]))
        if not outside.size:
            return float(trials[-1, control])
        inner, outer, fractions = stops[outside[0]], stops[outside[0] + 1], _LATER_SCAN
    return float(trials[outside[0], control])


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
    reach = max(drop * abs(value), _ROUNDING * float(np.ptp(energies)))
    band, intervals = np.array([value - reach, value + reach]), np.empty((len(point), 2))
    for control in range(len(point)):
        advance("measuring the plateau", control / len(point))
        for side in (0, 1):
            intervals[control, side] = _edge(objective, energies, point, control, side, band)
    eigenvalues = graded_eigenvalues(hessian(model.wiring, energies, steps, point)) * unit
    return Plateau(intervals, intervals[:, 1] - intervals[:, 0], eigenvalues)
