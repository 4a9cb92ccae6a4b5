"""Which peaks are the same optimum, and whether an optimum is a point or a ridge."""

from typing import Literal

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.optimisation.objective import RETURN_ROUNDING, Objective
from qrlab.optimisation.search.bfgs import Peaks, climb, movable

Degeneracy = Literal["unique", "discrete", "continuum"]

# Returns within this share of each other tie. The certificate resolves no less.
RELATIVE_TIE = 1e-9
# A ridge lets a control move by this much, or by this share of its distance from 0 or 1. These are
# definitions, chosen so that the top of a smooth peak does not count.
RIDGE_LENGTH = 0.05
RIDGE_SHARE = 0.2

# Enough to show a landscape's structure. Each costs a test against all lower peaks.
_MAX_RIVALS = 16
# Whether two points share a ridge is tried along this many controls, each at the cost of climbs.
_MAX_PINNED = 6
# Both are far above what a finished climb leaves, for energies of order 1.
_CLEAR_SLOPE = 1e-6
_SAME_FINGERPRINT = 1e-6
# In the graded coordinate. Two climbs to one peak end far nearer to each other than this.
_SAME_POLICY = 1e-3
# A control below this share of 1/N counts as lying at 0, and likewise at 1.
_ON_BOUNDARY = 0.01
# Where a segment is sampled: densely near both ends, where a shallow valley beside a peak lies.
_ALONG = np.sin(np.linspace(0, np.pi / 2, 25)[1:-1, None]) ** 2


def tie_tolerance(largest_return: float, energies: Floats) -> float:
    """Returns this close count as equal."""
    return max(RELATIVE_TIE * largest_return, RETURN_ROUNDING * float(np.ptp(energies)))


def _segments(objective: Objective, starts: Floats, goal: Floats) -> Floats:
    """(n, samples, k): policies from each start to the goal, straight in the coordinate u."""
    first = objective.graded(starts)[:, None]
    return objective.ungraded(first + _ALONG * (objective.graded(goal) - first))


def distinct(
    objective: Objective, peaks: Peaks, energies: Floats, tie: float
) -> tuple[Floats, Floats]:
    """Points and values, best first, without those that reach a better one through no valley."""
    best = peaks.values.max()
    order = np.argsort(-peaks.values, kind="stable")
    # A climb that was cut short has found no rival.
    counts = peaks.converged | (peaks.values >= best - tie)
    order = order[counts[order]]
    kept: list[int] = []
    rivals = 0
    while order.size and rivals < _MAX_RIVALS:
        top, rest = order[0], order[1:]
        kept.append(top)
        rivals += peaks.values[top] < best - tie
        between = _segments(objective, peaks.points[rest], peaks.points[top])
        has_valley = objective(between, energies).min(axis=1) < peaks.values[rest] - tie
        order = rest[has_valley]
    return peaks.points[kept], peaks.values[kept]


def on_ridge(
    objective: Objective, points: Floats, energies: Floats, level: Floats, held: Bools | None = None
) -> Bools:
    """Whether some control can be moved a ridge's length while the others keep J at `level`.

    The controls that are `held` take no part.
    """
    free = np.ones(points.shape, dtype=bool) if held is None else ~held
    margin = np.minimum(points, 1 - points)
    on_boundary = margin < _ON_BOUNDARY * objective.finest
    lengths = np.where(on_boundary, RIDGE_LENGTH, np.minimum(RIDGE_LENGTH, RIDGE_SHARE * margin))
    # No other control can make up for one that a clear slope holds against the boundary.
    gradient = objective.with_gradient(points, energies)[1]
    clear = np.abs(gradient) * objective.dx_du(points) > _CLEAR_SLOPE * np.ptp(energies)
    # A trial is a point, one of its controls, and a shift of that up or down within [0, 1].
    shifts = lengths[..., None] * np.array([1, -1])
    possible = np.abs(points[..., None] + shifts - 0.5) <= 0.5
    possible &= ((movable(points, gradient) | ~clear) & free)[..., None]
    owners, controls, _ = np.nonzero(possible)
    moved = np.eye(objective.control_count, dtype=bool)[controls]
    halfway = points[owners] + 0.5 * moved * shifts[possible, None]
    whole = points[owners] + moved * shifts[possible, None]

    # A control that J ignores shows a ridge without any climb, and is the usual kind.
    ridged = np.zeros(len(points), dtype=bool)
    alone = objective(np.stack([halfway, whole], axis=1), energies).min(axis=1)
    ridged[owners[alone >= level[owners]]] = True
    # Otherwise the other controls climb, to make up for the shift.
    undecided = np.flatnonzero(~ridged[owners])
    for trials in (halfway, whole):
        others = free[owners[undecided]] & ~moved[undecided]
        values = climb(objective, trials[undecided], energies, others).values
        undecided = undecided[values >= level[owners[undecided]]]
    ridged[owners[undecided]] = True
    return ridged


def _share_ridge(
    objective: Objective, starts: Floats, goal: Floats, energies: Floats, level: float
) -> Bools:
    """Whether J can stay at `level` while one control at a time passes from start to goal.

    The controls tried are those whose difference matters most.
    """
    count = objective.control_count
    single = np.eye(count, dtype=bool)
    # J at the goal with one control taken from the start.
    swapped = objective(np.where(single, starts[:, None], goal), energies)
    pinned = single[np.argsort(swapped, axis=1, kind="stable")[:, :_MAX_PINNED]]
    # Every fourth sample is enough, since each needs a climb.
    between = _segments(objective, starts, goal)[:, None, 3::4]
    between, free = np.broadcast_arrays(between, ~pinned[:, :, None])
    values = climb(objective, between.reshape(-1, count), energies, free.reshape(-1, count)).values
    return np.asarray(values.reshape(between.shape[:-1]).min(axis=(1, 2)) >= level)


def one_for_each_ridge(
    objective: Objective, points: Floats, energies: Floats, level: float
) -> tuple[Floats, bool]:
    """The tied points with each ridge listed once, and whether there is any ridge."""
    ridged = on_ridge(objective, points, energies, np.full(len(points), level))
    keep = ~ridged
    pending = np.flatnonzero(ridged)
    while pending.size:
        top, rest = pending[0], pending[1:]
        keep[top] = True
        pending = rest[~_share_ridge(objective, points[rest], points[top], energies, level)]
    return points[keep], bool(ridged.any())


def genuine_optima(
    objective: Objective, points: Floats, idle: Bools, energies: Floats, level: float
) -> tuple[Bools, bool]:
    """Of maximisers whose idle controls are fixed: which differ, and whether one is on a ridge."""
    alike = objective.distance(points[:, None], points) < _SAME_POLICY
    differs = np.asarray(~np.tril(alike, -1).any(axis=1))
    levels = np.full(differs.sum(), level)
    ridged = on_ridge(objective, points[differs], energies, levels, held=idle[differs])
    return differs, bool(ridged.any())


def degeneracy_of(count: int, has_ridge: bool) -> Degeneracy:
    return "continuum" if has_ridge else "discrete" if count > 1 else "unique"


def true_rivals(
    objective: Objective, points: Floats, values: Floats, energies: Floats, tie: float
) -> Bools:
    """Which lower peaks are worth listing.

    A flat stretch where J = 0 is none, nor is a second point that acts just like an earlier one.
    """
    zero = np.abs(values) <= tie
    peak = ~zero
    peak[zero] = ~on_ridge(objective, points[zero], energies, values[zero] - tie)
    marks = np.stack([values, objective.fingerprints(points)], axis=1)
    alike = (np.abs(marks[:, None] - marks) <= [tie, _SAME_FINGERPRINT]).all(axis=2)
    listed: Bools = peak & ~np.tril(alike & peak, -1).any(axis=1)
    return listed
