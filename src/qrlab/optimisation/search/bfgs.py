"""The local maximum above many starts at once, by the BFGS method with a limit on each step.

The textbook minimises, so its f is −J here. In its letters, with g the gradient of J:

    s = the last step,  y = g_before − g_after,  ρ = 1 / (yᵀs),
    H ← (I − ρ s yᵀ) H (I − ρ y sᵀ) + ρ s sᵀ,

and the next step is H g (Nocedal and Wright, Numerical Optimization, 2nd ed., eq. 6.17). In place
of a line search, a step is cut to a trust radius, which grows after a success and shrinks after a
failure. So every start takes one gradient a step, and all can advance together.

Steps are taken in the graded coordinate of objective.py. A control that the gradient presses
against 0 or 1 is held there. No start's result depends on the others. The constants that name no
other reason were found by trial on the witnesses in tests/data.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Bools, Floats, Ints
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.rows import select

# A gradient below this share of J is rounding.
_GRADIENT_TOLERANCE = 2e-14
# Peaks have a width of order 1 in the graded coordinate, so a longer step could pass over one.
_FIRST_RADIUS = 0.5
_LARGEST_RADIUS = 2.0
_SMALLEST_RADIUS = 1e-10
# A climb ends after this many steps in a row that neither change J nor halve its gradient.
_PATIENCE = 6
# Armijo's condition: a step must gain this share of what the gradient predicts.
_SUFFICIENT_INCREASE = 0.1
# Wolfe's condition: a step is too short if this share of the slope along it is still left.
_CURVATURE_CONDITION = 0.3
# yᵀs below this share of the predicted gain is too small to tell a curvature from.
_LEAST_CURVATURE = 1e-8
# Starts are taken in blocks whose matrices H have this many entries in all, which is 4 MB.
_BLOCK_ENTRIES = 1 << 19
# A control this near to 0 or 1 is tried exactly there.
_NEAR_BOUNDARY = 1e-2


class Peaks(NamedTuple):
    """Local maxima: the policies (n, k), J at each, and whether its climb ended in time."""

    points: Floats
    values: Floats
    converged: Bools


class _State(NamedTuple):
    """A row for each climb that is still going on. Steps change the arrays in place."""

    points: Floats
    values: Floats
    energies: Floats
    free: Bools
    # The gradient and H are in units of `scale`, so that a tiny J neither overflows nor stalls.
    scale: Floats
    gradient: Floats
    inverse_hessian: Floats
    radius: Floats
    # The smallest gradient since J last changed by more than rounding, and the steps since either.
    least_gradient: Floats
    stalled_steps: Ints


def movable(points: Floats, gradient: Floats) -> Bools:
    """Which controls the gradient does not press against 0 or 1."""
    return ((points > 0) | (gradient > 0)) & ((points < 1) | (gradient < 0))


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = np.einsum("nk,nk->n", first, second)
    return products


def _update_inverse_hessian(h: Floats, s: Floats, y: Floats, gradient: Floats) -> None:
    """Eq. 6.17 multiplied out, in place: H += c s sᵀ − ρ (s (Hy)ᵀ + Hy sᵀ), c = ρ (1 + ρ yᵀHy).

    It needs yᵀs > 0. Where J did not curve downwards, we instead add 3 s sᵀ / |gᵀs|, which makes
    the next step that way four times as long. The terms 1e-100 only keep out a division by zero.
    """
    curvature = _dot(s, y)
    predicted_gain = np.abs(_dot(s, gradient))
    is_concave = curvature > _LEAST_CURVATURE * predicted_gain + 1e-100
    rho = is_concave / np.where(is_concave, curvature, 1)
    rho_h_y = np.matvec(h, y) * rho[:, None]
    c = np.where(is_concave, (1 + _dot(y, rho_h_y)) * rho, 3 / (predicted_gain + 1e-100))
    # The whole update is s vᵀ + v sᵀ, which is one matrix product.
    v = c[:, None] / 2 * s - rho_h_y
    h += np.stack([s, v], axis=2) @ np.stack([v, s], axis=1)


def _step(objective: Objective, state: _State) -> Bools:
    """Try one step of each climb, and say which climbs have ended."""
    # The quasi-Newton step, cut to the radius.
    moving = state.free & movable(state.points, state.gradient)
    gradient = state.gradient * moving
    full_step = np.matvec(state.inverse_hessian, gradient) * moving
    full_length = np.abs(full_step).max(axis=1)
    length = np.minimum(full_length, state.radius)
    graded = objective.graded(state.points)
    trials = objective.ungraded(graded + full_step * (length / (full_length + 1e-290))[:, None])
    # A control that does not move keeps its last bit.
    trials = np.where(full_step == 0, state.points, trials)
    values, new_gradient = objective.with_gradient(trials, state.energies)
    new_gradient *= objective.dx_du(trials) / state.scale[:, None]
    step = objective.graded(trials) - graded

    # Is it accepted? Where the gain is lost in rounding, the mean slope still tells its sign.
    gain = values - state.values
    is_resolved = np.abs(gain) > objective.rounding * np.abs(state.values)
    slope_before = _dot(gradient, step)
    slope_after = _dot(new_gradient, step)
    is_sufficient = gain / state.scale > _SUFFICIENT_INCREASE * slope_before.clip(0)
    is_accepted = np.where(is_resolved, is_sufficient, slope_before + slope_after > 0)

    # Learn from it. Where J is very flat, steps start far too short, and doubling H mends that.
    is_still_steep = slope_after > _CURVATURE_CONDITION * np.abs(slope_before)
    is_too_short = (full_length <= state.radius) & is_still_steep
    state.inverse_hessian[is_too_short] *= 2
    y = (gradient - new_gradient) * moving
    _update_inverse_hessian(state.inverse_hessian, step, y, gradient)

    # A failure cuts the radius to a third of the step, and at most a hundredfold. A step too short
    # for J to notice says nothing against longer ones, so then the radius only halves.
    shrunk = np.where(is_resolved, np.maximum(length / 3, state.radius / 100), state.radius / 2)
    grown = (2 * state.radius).clip(max=_LARGEST_RADIUS)
    state.radius[:] = np.where(is_accepted, grown, shrunk)
    np.copyto(state.points, trials, where=is_accepted[:, None])
    np.copyto(state.gradient, new_gradient, where=is_accepted[:, None])
    np.copyto(state.values, values, where=is_accepted)
    return _has_ended(state, is_resolved, is_too_short)


def _has_ended(state: _State, is_resolved: Bools, is_too_short: Bools) -> Bools:
    """Count the steps without progress. A climb ends if it is level, stalled or hemmed in."""
    moving = state.free & movable(state.points, state.gradient)
    steepest = np.abs(state.gradient * moving).max(axis=1)
    has_progressed = is_resolved | (steepest < state.least_gradient / 2)
    np.copyto(state.least_gradient, steepest, where=has_progressed)
    state.stalled_steps[:] = np.where(has_progressed | is_too_short, 0, state.stalled_steps + 1)
    is_level = steepest * state.scale <= _GRADIENT_TOLERANCE * np.abs(state.values)
    ended: Bools = is_level | (state.stalled_steps >= _PATIENCE) | (state.radius < _SMALLEST_RADIUS)
    return ended


def _snap_to_boundary(objective: Objective, peaks: Peaks, energies: Floats, free: Bools) -> None:
    """Set controls to exactly 0 or 1, in place, where they are next to it and J does not suffer."""
    margins = np.minimum(peaks.points, 1 - peaks.points)
    is_near = free & (margins > 0) & (margins < _NEAR_BOUNDARY)
    for control in np.flatnonzero(is_near.any(axis=0)):
        rows = np.flatnonzero(is_near[:, control])
        moved = peaks.points[rows]
        moved[:, control] = moved[:, control].round()
        moved_values = objective(moved, energies[rows])
        # The 0.01 allows for some rounding even where J is zero.
        rounding = objective.rounding * (np.abs(peaks.values[rows]) + 0.01)
        is_as_good = moved_values >= peaks.values[rows] - rounding
        peaks.points[rows[is_as_good]] = moved[is_as_good]
        peaks.values[rows[is_as_good]] = moved_values[is_as_good]


def _climb_block(objective: Objective, starts: Floats, energies: Floats, free: Bools) -> Peaks:
    count = len(starts)
    points = np.array(starts, dtype=float)
    values, gradient = objective.with_gradient(points, energies)
    gradient *= objective.dx_du(points)
    peaks = Peaks(points.copy(), values.copy(), converged=np.ones(count, dtype=bool))
    if not objective.control_count:
        return peaks
    # In the graded coordinate J tends to curve by about its own size, so H starts near I / scale.
    scale = np.maximum(np.abs(values), np.abs(gradient).max(axis=1)) + 1e-60
    state = _State(
        points=points,
        values=values,
        energies=energies,
        free=free,
        scale=scale,
        gradient=gradient / scale[:, None],
        inverse_hessian=np.tile(2 * np.eye(objective.control_count), (count, 1, 1)),
        radius=np.full(count, _FIRST_RADIUS),
        least_gradient=np.full(count, np.inf),
        stalled_steps=np.zeros(count, dtype=int),
    )
    # H learns about one direction a step, so more controls get more steps, up to a cap on the time.
    most_steps = 150 + 10 * min(objective.control_count, 60)
    going_on = np.arange(count)
    for _ in range(most_steps):
        if not going_on.size:
            break
        has_ended = _step(objective, state)
        peaks.points[going_on] = state.points
        peaks.values[going_on] = state.values
        if has_ended.any():
            going_on = going_on[~has_ended]
            state = select(state, ~has_ended)
    peaks.converged[going_on] = False
    return peaks


def climb(
    objective: Objective, starts: Floats, energies: Floats, free: Bools | None = None
) -> Peaks:
    """The local maximum above each start (n, k). Controls that are not `free` stay fixed."""
    energies = np.broadcast_to(energies, (len(starts), objective.wiring.size))
    free = np.ones(starts.shape, dtype=bool) if free is None else free
    most = _BLOCK_ENTRIES // (objective.control_count**2 + 1)
    climbs = partial(_climb_block, objective)
    peaks = Peaks(*objective.in_blocks(climbs, starts, energies, free, most=most))
    _snap_to_boundary(objective, peaks, energies, free)
    return peaks
