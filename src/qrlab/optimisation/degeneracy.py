"""Which summits are the same optimum, and whether an optimum is a point or a ridge."""

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.search.bfgs import Summits, climb, movable

RELATIVE_TIE = 1e-9
ROUNDING_TIE = 1e-13
# A ridge lets a control move by this much, or by this share of its distance from 0 or 1.
RIDGE_LENGTH = 0.05
RIDGE_SHARE = 0.2

_MAX_RIVALS = 16
_MAX_PINNED = 6
_CLEAR_SLOPE = _SAME_FINGERPRINT = 1e-6
# Dense near both ends, where a shallow valley beside a peak would lie.
_ALONG = np.sin(np.linspace(0, np.pi / 2, 25)[1:-1, None]) ** 2


def tie_tolerance(largest_return: float, energies: Floats) -> float:
    """Returns this close count as equal."""
    return max(RELATIVE_TIE * largest_return, ROUNDING_TIE * float(np.ptp(energies)))


def _segments(objective: Objective, starts: Floats, goal: Floats) -> Floats:
    first = objective.graded(starts)[:, None]
    return objective.ungraded(first + _ALONG * (objective.graded(goal) - first))


def distinct(
    objective: Objective, summits: Summits, energies: Floats, tie: float
) -> tuple[Floats, Floats]:
    """Points and values, best first, without those that reach a better one through no valley."""
    best = summits.values.max()
    order = np.argsort(-summits.values, kind="stable")
    order = order[(summits.converged | (summits.values >= best - tie))[order]]
    kept: list[int] = []
    rivals = 0
    while order.size and rivals < _MAX_RIVALS:
        top, rest = order[0], order[1:]
        kept.append(top)
        rivals += summits.values[top] < best - tie
        between = _segments(objective, summits.points[rest], summits.points[top])
        order = rest[objective(between, energies).min(axis=1) < summits.values[rest] - tie]
    return summits.points[kept], summits.values[kept]


def on_ridge(objective: Objective, points: Floats, energies: Floats, level: Floats) -> Bools:
    """Whether some control can be moved a ridge's length while the others keep J at `level`."""
    margin = np.minimum(points, 1 - points)
    on_boundary = margin < 0.01 * objective.finest
    lengths = np.where(on_boundary, RIDGE_LENGTH, np.minimum(RIDGE_LENGTH, RIDGE_SHARE * margin))
    # No other control can make up for one that a clear slope holds against the boundary.
    slopes = objective.with_gradient(points, energies)[1]
    clear = np.abs(slopes) * objective.stretch(points) > _CLEAR_SLOPE * np.ptp(energies)
    shifts = lengths[..., None] * np.array([1, -1])
    possible = np.abs(points[..., None] + shifts - 0.5) <= 0.5
    possible &= (movable(points, slopes) | ~clear)[..., None]
    owners, controls, _ = np.nonzero(possible)
    moved = np.eye(objective.count, dtype=bool)[controls]
    halfway, whole = (points[owners] + part * moved * shifts[possible, None] for part in (0.5, 1))

    # A control that J ignores shows a ridge without any climb, and is the usual kind.
    ridged = np.zeros(len(points), dtype=bool)
    alone = objective(np.stack([halfway, whole], axis=1), energies).min(axis=1)
    ridged[owners[alone >= level[owners]]] = True
    hopeful = np.flatnonzero(~ridged[owners])
    for trials in (halfway, whole):
        values = climb(objective, trials[hopeful], energies, ~moved[hopeful]).values
        hopeful = hopeful[values >= level[owners[hopeful]]]
    ridged[owners[hopeful]] = True
    return ridged


def _share_ridge(
    objective: Objective, starts: Floats, goal: Floats, energies: Floats, level: float
) -> Bools:
    """Whether J can stay at `level` while one control at a time passes from start to goal.

    The controls tried are those whose difference matters most.
    """
    count, single = objective.count, np.eye(objective.count, dtype=bool)
    swapped = objective(np.where(single, starts[:, None], goal), energies)
    pinned = single[np.argsort(swapped, axis=1, kind="stable")[:, :_MAX_PINNED]]
    between = _segments(objective, starts, goal)[:, None, 3::4]
    between, free = np.broadcast_arrays(between, ~pinned[:, :, None])
    values = climb(objective, between.reshape(-1, count), energies, free.reshape(-1, count)).values
    return np.asarray(values.reshape(between.shape[:-1]).min(axis=(1, 2)) >= level)


def one_for_each_ridge(
    objective: Objective, points: Floats, energies: Floats, level: float
) -> tuple[Floats, bool]:
    """The tied points with each ridge listed once, and whether there is any ridge."""
    ridged = on_ridge(objective, points, energies, np.full(len(points), level))
    keep, pending = ~ridged, np.flatnonzero(ridged)
    while pending.size:
        top, rest = pending[0], pending[1:]
        keep[top] = True
        pending = rest[~_share_ridge(objective, points[rest], points[top], energies, level)]
    return points[keep], bool(ridged.any())


def true_rivals(
    objective: Objective, points: Floats, values: Floats, energies: Floats, tie: float
) -> Bools:
    """Which lower summits are worth listing.

    A flat stretch where J = 0 is none, nor is a second point that acts just like an earlier one.
    """
    zero = np.abs(values) <= tie
    peak = ~zero
    peak[zero] = ~on_ridge(objective, points[zero], energies, values[zero] - tie)
    marks = np.stack([values, objective.fingerprints(points)], axis=1)
    alike = (np.abs(marks[:, None] - marks) <= [tie, _SAME_FINGERPRINT]).all(axis=2)
    listed: Bools = peak & ~np.tril(alike & peak, -1).any(axis=1)
    return listed
