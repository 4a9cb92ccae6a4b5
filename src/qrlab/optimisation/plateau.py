"""Plateaus as numbers: how far each control may move, and how J curves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.errors import InputError
from qrlab.evaluate.adjoint import value_and_gradient
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.model.wiring import Wiring
from qrlab.optimisation.input_checks import refuse_too_many_controls
from qrlab.optimisation.objective import Objective
from qrlab.progress import advance
from qrlab.reading.numbers import real_number

# The first scan must not step over a narrow bump. The later ones only close in on its edge.
_FIRST_SCAN = np.linspace(0, 1, 400)
_LATER_SCAN = np.linspace(0, 1, 32)
# Together they narrow the edge by 400 · 31⁹, which is 10¹⁶.
_SCANS = 10
# The band is never narrower than the rounding of J, as a share of the energies' spread.
_NARROWEST_BAND = 5e-15
# The gradient is a polynomial, so its value at x + ih has the imaginary part h·H, with no
# difference taken and an error of order h³. Any h this small gives the same digits.
_IMAGINARY_STEP = 2.0**-200
# This bounds the memory for large models.
_COLUMNS_AT_ONCE = 16
# Eigenvalues below this share of the largest are worked out again without it.
_RESOLVED = 1e-4


def hessian(wiring: Wiring, energies: Floats, horizon: int, point: Floats) -> Floats:
    """∂²J/∂x∂x at one policy, by the complex step (Squire and Trapp, SIAM Review 40, 1998)."""
    count = len(point)
    shifted = point + 1j * _IMAGINARY_STEP * np.eye(count)
    columns = []
    for first in range(0, count, _COLUMNS_AT_ONCE):
        advance("measuring the curvature", first / count)
        policies = shifted[first : first + _COLUMNS_AT_ONCE]
        columns.append(value_and_gradient(wiring, energies, horizon, policies)[1].imag)
    matrix = np.vstack(columns) / _IMAGINARY_STEP
    return (matrix + matrix.T) / 2


def graded_eigenvalues(matrix: Floats) -> Floats:
    """The eigenvalues of a symmetric matrix whose rows differ widely in size, ascending.

    A control near 1/N curves J about N² times as much as one near ½. A plain solver errs by a
    rounding of the largest eigenvalue, so the small ones are taken from the Schur complement.
    """
    values, axes = np.linalg.eigh(matrix)
    large = np.abs(values) >= _RESOLVED * np.abs(values).max()
    if large.all():
        return values
    small_axes = axes[:, ~large]
    coupling = small_axes.T @ matrix @ axes[:, large]
    rest = small_axes.T @ matrix @ small_axes - (coupling / values[large]) @ coupling.T
    return np.sort(np.concatenate([values[large], graded_eigenvalues(rest)]))


@dataclass(frozen=True, eq=False)
class Plateau:
    """How flat J is around one policy, as `plateau` measures it.

    Attributes
    ----------
    intervals : ndarray, shape (k, 2)
        The stretch of each control, the others held fixed, over which J stays near its value.
    widths : ndarray, shape (k,)
        The length of each interval.
    eigenvalues : ndarray, shape (k,)
        Those of the Hessian of J in the controls, ascending. On the boundary they may be positive.

    Examples
    --------
    >>> import qrlab
    >>> qrlab.plateau(qrlab.load_model("qutrit-common"), 2, [2 / 3]).eigenvalues.round(6)
    array([-2.])
    """

    intervals: Floats
    widths: Floats
    eigenvalues: Floats


def _edge(
    objective: Objective, energies: Floats, point: Floats, control: int, side: int, band: Floats
) -> float:
    """Where J first leaves the band (lowest, highest) on the way from the point to 0 or to 1."""
    inner = objective.graded(point[control])
    outer = objective.graded_limit if side else -objective.graded_limit
    fractions = _FIRST_SCAN
    for _ in range(_SCANS):
        stops = inner + fractions * (outer - inner)
        trials = np.tile(point, (len(stops), 1))
        trials[:, control] = objective.ungraded(stops)
        values = objective(trials, energies)[1:]
        outside = np.flatnonzero((values < band[0]) | (values > band[1]))
        if not outside.size:
            return float(trials[-1, control])
        inner, outer = stops[outside[0]], stops[outside[0] + 1]
        fractions = _LATER_SCAN
    return float(trials[outside[0], control])


def plateau(model: Model, horizon: int, controls: Controls, *, within: float = 0.01) -> Plateau:
    """How far each control can move from a policy before J changes, and how J curves there.

    Parameters
    ----------
    model : Model
        From `load_model`, with at most 240 controls.
    horizon : int
        The number of steps N.
    controls : array_like or mapping
        One policy, such as a row of ``Optimum.maximisers``, or its controls by name.
    within : float, default 0.01
        J may neither fall nor rise by more than this fraction of its value at the policy.

    Returns
    -------
    Plateau
        An interval for each control, and the eigenvalues of the Hessian.

    Raises
    ------
    InputError
        If an argument is unusable, such as `within` outside (0, 1).

    Examples
    --------
    >>> import qrlab
    >>> qrlab.plateau(qrlab.load_model("qutrit-common"), 2, [2 / 3]).intervals.round(3)
    array([[0.627, 0.704]])
    """
    steps = checked_problem(model, horizon)
    refuse_too_many_controls(model)
    point = one_policy(model, controls)
    drop = float(real_number(within, "`within`"))
    if not 0 < drop < 1:
        raise InputError(f"`within` is {within}. Use a fraction between 0 and 1, such as 0.01")
    return plateau_at(model, steps, point, drop, idle=np.zeros(len(point), dtype=bool))


def plateau_at(model: Model, steps: int, point: Floats, drop: float, idle: Bools) -> Plateau:
    """`plateau` for arguments that have been checked. The Hessian leaves out the idle controls."""
    if not model.controls:
        return Plateau(np.empty((0, 2)), np.empty(0), np.empty(0))
    objective = Objective(model.wiring, steps)
    energies, unit = model.scaled_energies
    value = float(objective(point[None], energies)[0])
    reach = max(drop * abs(value), _NARROWEST_BAND * float(np.ptp(energies)))
    band = np.array([value - reach, value + reach])
    intervals = np.empty((len(point), 2))
    for control in range(len(point)):
        advance("measuring the plateau", control / len(point))
        for side in (0, 1):
            intervals[control, side] = _edge(objective, energies, point, control, side, band)
    matrix = hessian(model.wiring, energies, steps, point)[np.ix_(~idle, ~idle)]
    eigenvalues = graded_eigenvalues(matrix) * unit if matrix.size else np.empty(0)
    return Plateau(intervals, intervals[:, 1] - intervals[:, 0], eigenvalues)
