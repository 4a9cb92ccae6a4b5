"""Idle controls: those that J ignores at a policy, like those of a level that is never visited.

Section 9 of arXiv:2604.13096 defines degeneracy up to such trivial redundancies. Controls are idle
if J stays within a tolerance while they take any values, all at once. That is judged from probes.
"""

import math

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.optimisation.objective import Objective

# The value that an idle control is given: that of no rotation.
IDLE_VALUE = 0.0

# In the graded coordinate, a slope of this many tolerances rules a control out without a probe.
_CLEAR_SLOPE = 1000
# A value that is not round, and so is no zero of J's change by symmetry.
_MIDDLE = 0.382
# How many mixtures of the probes a set of controls is tried at, beside each probe for them all.
_MIXTURES = 16


def _probes(objective: Objective) -> Floats:
    """The ends of [0, 1], its middle, and the scales 1/N and 1/√N from each end."""
    near_ends = np.array([0, objective.finest / 2, math.sqrt(objective.finest) / 3])
    return np.array([*near_ends, _MIDDLE, *(1 - near_ends)])


def _idle_at(
    objective: Objective, point: Floats, energies: Floats, tolerance: float, candidates: Bools
) -> Bools:
    value = objective(point[None], energies)[0]
    probes = _probes(objective)
    single = np.eye(len(point), dtype=bool)

    def is_ignored(trials: Floats) -> Bools:
        """For trials (..., n, k), whether J is the same at all n."""
        return np.asarray((np.abs(objective(trials, energies) - value) <= tolerance).all(axis=-1))

    alone = candidates.copy()
    alone[candidates] = is_ignored(np.where(single[candidates, None], probes[:, None], point))
    if alone.sum() < 2:
        return alone
    mixtures = np.random.default_rng(0).choice(probes, (_MIXTURES, len(point)))
    settings = np.vstack([probes[:, None].repeat(len(point), axis=1), mixtures])
    if is_ignored(np.where(alone, settings, point)):
        return alone
    # J may depend on two controls through their product. At 0, only one of them is then idle.
    together = np.zeros_like(alone)
    for one_more in single[alone][::-1]:
        if is_ignored(np.where(together | one_more, settings, point)):
            together |= one_more
    return together


def idle_controls(
    objective: Objective, points: Floats, energies: Floats, tolerances: float | Floats
) -> Bools:
    """(n, k), for policies (n, k). Energies and tolerances are for all policies, or for each."""
    if not points.size:
        return np.zeros(points.shape, dtype=bool)
    energies = np.broadcast_to(energies, (len(points), objective.wiring.size))
    tolerances = np.broadcast_to(tolerances, len(points))
    slopes = objective.with_gradient(points, energies)[1] * objective.dx_du(points)
    candidates = np.abs(slopes) <= _CLEAR_SLOPE * tolerances[:, None]
    # At a maximum most slopes vanish, so one probe for all the policies comes first.
    rows, controls = np.nonzero(candidates)
    moved = points[rows]
    moved[np.arange(len(rows)), controls] = _MIDDLE
    change = objective(moved, energies[rows]) - objective(points, energies)[rows]
    candidates[rows, controls] = np.abs(change) <= tolerances[rows]
    idle = np.zeros_like(candidates)
    for row in np.flatnonzero(candidates.any(axis=1)):
        idle[row] = _idle_at(
            objective, points[row], energies[row], tolerances[row], candidates[row]
        )
    return idle


def with_idle_fixed(
    objective: Objective, points: Floats, energies: Floats, tolerances: float | Floats
) -> tuple[Floats, Bools]:
    """The policies with each idle control at IDLE_VALUE, and which those are."""
    idle = idle_controls(objective, points, energies, tolerances)
    fixed = np.where(idle, IDLE_VALUE, points)
    # Through a product, a control that has been fixed can make another idle in its place.
    for _ in range(points.shape[1]):
        if (fixed == points).all():
            break
        points = fixed
        idle = idle_controls(objective, points, energies, tolerances)
        fixed = np.where(idle, IDLE_VALUE, points)
    return fixed, idle
