"""Newton's method from many starts at once.

It works in the angles θ, where x = sin²θ. There the controls have no bounds, and a maximum on
the boundary is an ordinary stationary point. No start's result depends on the others.
"""

from typing import NamedTuple

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.optimisation.derivatives import derivatives, stencil
from qrlab.optimisation.objective import Objective

_STEP = 2e-3
_TRUST_RADII = np.array([1.0, 0.4, 0.15, 0.05, 1e-2, 2e-3, 2e-4, 1e-5])[:, None]
_MAX_ITERATIONS = 120
_ROUNDING = 4e-15


class Summits(NamedTuple):
    points: Floats
    values: Floats
    converged: Bools


def _iterate(
    objective: Objective, angles: Floats, energies: Floats, free: Bools
) -> tuple[Floats, Bools]:
    """The next angles, and which of them have stopped improving."""
    scale = np.sqrt(np.sin(2 * angles) ** 2 / 4 + objective.finest / 2) * free
    nearby = angles[:, None] + _STEP * scale[:, None] * stencil(objective.count)
    values = objective(np.sin(nearby) ** 2, energies)
    gradient, hessian = derivatives(values, objective.count)
    curvature, axes = np.linalg.eigh(hessian / _STEP**2)
    size = np.abs(values).max(axis=1) + 1e-290
    slope, flat = np.einsum("nij,ni->nj", axes, gradient) / _STEP, 1e-9 * size[:, None]
    newton = slope / np.maximum(np.abs(curvature), flat)
    # Where J curves upwards, as at a saddle, go as far as each radius allows.
    newton = np.where(curvature > 10 * flat, np.copysign(1, slope), newton)
    moves = newton[:, None].clip(-_TRUST_RADII, _TRUST_RADII)
    trials = angles[:, None] + scale[:, None] * np.einsum("nij,nrj->nri", axes, moves)
    gains = objective(np.sin(trials) ** 2, energies) - values[:, :1]
    rows, best = np.arange(len(angles)), gains.argmax(axis=1)
    settled = gains[rows, best] <= _ROUNDING * size
    # A last short step sharpens the position beyond what comparing values can.
    best[settled] = -1
    worse = gains[rows, best] < -_ROUNDING * size
    return np.where(worse[:, None], angles, trials[rows, best]), settled


def _onto_boundary(objective: Objective, points: Floats, energies: Floats, free: Bools) -> Summits:
    """Set controls to exactly 0 or 1 where they are next to it and J does not suffer."""
    values = objective(points, energies)
    near = free & (np.minimum(points, 1 - points) < 1e-3)
    for control in np.flatnonzero(near.any(axis=0)):
        moved = points.copy()
        moved[:, control] = moved[:, control].round()
        moved_values = objective(moved, energies)
        taken = near[:, control] & (moved_values >= values - _ROUNDING * (np.abs(values) + 0.01))
        points[taken], values[taken] = moved[taken], moved_values[taken]
    return Summits(points, values, np.ones(len(points), dtype=bool))


def climb(
    objective: Objective, starts: Floats, energies: Floats, free: Bools | None = None
) -> Summits:
    """The local maximum above each start (n, k). Controls that are not `free` stay fixed."""
    free = np.ones(starts.shape, dtype=bool) if free is None else free
    angles, moving = np.arcsin(np.sqrt(starts)), np.arange(len(starts) if objective.count else 0)
    for _ in range(_MAX_ITERATIONS):
        if not moving.size:
            break
        own = energies[moving] if energies.ndim == 2 else energies
        angles[moving], settled = _iterate(objective, angles[moving], own, free[moving])
        moving = moving[~settled]
    summits = _onto_boundary(objective, np.where(free, np.sin(angles) ** 2, starts), energies, free)
    summits.converged[moving] = False
    return summits
