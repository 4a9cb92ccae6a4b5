"""The local maximum above many starts at once, by a quasi-Newton method (BFGS).

It works in the graded coordinate, with the exact gradient. A control that its slope holds against
0 or 1 sits out. No start's result depends on the others.
"""

from typing import NamedTuple

import numpy as np

from qrlab.arrays import Bools, Floats, Ints
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.rows import joined, select

# As a share of J.
_LEVEL_SLOPE = 2e-14
# The longest step that may be tried: at first, at most, and at least.
_FIRST_RADIUS, _WIDEST_RADIUS, _NARROWEST_RADIUS = 0.5, 2.0, 1e-10
# Steps in a row that may neither change J, nor halve its slope, nor be timid.
_PATIENCE = 6
# A step that gains less than this share of what the slope promised may have passed over a peak.
_KEPT_PROMISE = 0.1
# A timid step leaves this share of the slope along it.
_TIMID = 0.3
_BLOCK_ENTRIES = 1 << 19


class Summits(NamedTuple):
    points: Floats
    values: Floats
    converged: Bools


class _Climbers(NamedTuple):
    points: Floats
    values: Floats
    slopes: Floats
    energies: Floats
    free: Bools
    # (n, k, k): minus the inverse of the Hessian, as learnt from the steps so far.
    softness: Floats
    radius: Floats
    # Slopes and softness are in units of this, so that a tiny J neither overflows nor stalls.
    height: Floats
    # Since J last changed clearly.
    least_slope: Floats
    idle_steps: Ints


def movable(points: Floats, slopes: Floats) -> Bools:
    """Which controls their slopes do not hold against 0 or 1."""
    return ((points > 0) | (slopes > 0)) & ((points < 1) | (slopes < 0))


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = np.einsum("nk,nk->n", first, second)
    return products


def _learn(softness: Floats, step: Floats, slopes: Floats, fall: Floats) -> None:
    """Update the softness from a step and the fall in slope over it.

    Where J did not curve downwards, the next step that way becomes four times as long.
    """
    bend, promise = _dot(step, fall), _dot(step, slopes)
    concave = bend > 1e-8 * np.abs(promise) + 1e-100
    weight = concave / np.where(concave, bend, 1)
    answer = np.matvec(softness, fall) * weight[:, None]
    along = np.where(concave, (1 + _dot(fall, answer)) * weight, 3 / (np.abs(promise) + 1e-100))
    other = along[:, None] / 2 * step - answer
    softness += np.stack([step, other], axis=2) @ np.stack([other, step], axis=1)


def _step(objective: Objective, now: _Climbers) -> Bools:
    """Try one step for each climber, in place, and say which have settled."""
    moving = now.free & movable(now.points, now.slopes)
    slopes = now.slopes * moving
    wanted = np.matvec(now.softness, slopes) * moving
    length = np.abs(wanted).max(axis=1)
    allowed = np.minimum(length, now.radius)
    graded = objective.graded(now.points)
    trials = objective.ungraded(graded + wanted * (allowed / (length + 1e-290))[:, None])
    trials = np.where(wanted == 0, now.points, trials)
    values, new_slopes = objective.with_gradient(trials, now.energies)
    new_slopes *= objective.stretch(trials) / now.height[:, None]
    step, gain = objective.graded(trials) - graded, values - now.values
    # Slopes can still tell uphill from downhill where values no longer can.
    clear = np.abs(gain) > objective.rounding * np.abs(now.values)
    promise, left = _dot(slopes, step), _dot(new_slopes, step)
    enough = gain / now.height > _KEPT_PROMISE * promise.clip(0)
    taken = np.where(clear, enough, promise + left > 0)
    # Where J is very flat, steps start far too short, and must be given time to grow.
    timid = (length <= now.radius) & (left > _TIMID * np.abs(promise))
    now.softness[timid] *= 2
    _learn(now.softness, step, slopes, (slopes - new_slopes) * moving)
    # A step too short for J to notice says nothing against longer ones.
    shorter = np.where(clear, np.maximum(allowed / 3, now.radius / 100), now.radius / 2)
    now.radius[:] = np.where(taken, (2 * now.radius).clip(max=_WIDEST_RADIUS), shorter)
    np.copyto(now.points, trials, where=taken[:, None])
    np.copyto(now.slopes, new_slopes, where=taken[:, None])
    np.copyto(now.values, values, where=taken)

    steepest = np.abs(now.slopes * (now.free & movable(now.points, now.slopes))).max(axis=1)
    flatter = steepest < now.least_slope / 2
    np.copyto(now.least_slope, steepest, where=clear | flatter)
    now.idle_steps[:] = np.where(clear | flatter | timid, 0, now.idle_steps + 1)
    level = steepest * now.height <= _LEVEL_SLOPE * np.abs(now.values)
    settled: Bools = level | (now.idle_steps >= _PATIENCE) | (now.radius < _NARROWEST_RADIUS)
    return settled


def _onto_boundary(objective: Objective, summits: Summits, energies: Floats, free: Bools) -> None:
    """Set controls to exactly 0 or 1 where they are next to it and J does not suffer."""
    points, values, _ = summits
    margins = np.minimum(points, 1 - points)
    near = free & (margins > 0) & (margins < 1e-2)
    for control in np.flatnonzero(near.any(axis=0)):
        rows = np.flatnonzero(near[:, control])
        moved = points[rows]
        moved[:, control] = moved[:, control].round()
        moved_values = objective(moved, energies[rows])
        taken = moved_values >= values[rows] - objective.rounding * (np.abs(values[rows]) + 0.01)
        points[rows[taken]], values[rows[taken]] = moved[taken], moved_values[taken]


def _climb_block(objective: Objective, starts: Floats, energies: Floats, free: Bools) -> Summits:
    count, points = len(starts), np.array(starts, dtype=float)
    values, slopes = objective.with_gradient(points, energies)
    slopes *= objective.stretch(points)
    summits = Summits(points.copy(), values.copy(), np.ones(count, dtype=bool))
    if not objective.count:
        return summits
    # In the graded coordinate, J tends to curve by about its own size.
    height = np.maximum(np.abs(values), np.abs(slopes).max(axis=1)) + 1e-60
    now = _Climbers(
        points=points,
        values=values,
        slopes=slopes / height[:, None],
        energies=energies,
        free=free,
        softness=np.tile(2 * np.eye(objective.count), (count, 1, 1)),
        radius=np.full(count, _FIRST_RADIUS),
        height=height,
        least_slope=np.full(count, np.inf),
        idle_steps=np.zeros(count, dtype=int),
    )
    rows = np.arange(count)
    for _ in range(150 + 10 * min(objective.count, 60)):
        if not rows.size:
            break
        settled = _step(objective, now)
        summits.points[rows], summits.values[rows] = now.points, now.values
        if settled.any():
            rows, now = rows[~settled], select(now, ~settled)
    summits.converged[rows] = False
    return summits


def climb(
    objective: Objective, starts: Floats, energies: Floats, free: Bools | None = None
) -> Summits:
    """The local maximum above each start (n, k). Controls that are not `free` stay fixed."""
    energies = np.broadcast_to(energies, (len(starts), objective.wiring.size))
    free = np.ones(starts.shape, dtype=bool) if free is None else free
    size = _BLOCK_ENTRIES // (objective.count**2 + 1)
    blocks = (slice(first, first + size) for first in range(0, max(1, len(starts)), size))
    found = (_climb_block(objective, starts[rows], energies[rows], free[rows]) for rows in blocks)
    summits = joined(*found)
    _onto_boundary(objective, summits, energies, free)
    return summits
