"""Where climbs start when the controls are few: the peaks of a grid, graded towards 0 and 1.

At a long horizon, J has its detail where a control is near 1/N, ½ or 1 − 1/N, and plateaus between.
A plateau has many grid peaks, which must not crowd out a true peak that is only slightly higher.
"""

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.optimisation.objective import Objective

# With more controls, an affordable grid has under eight points along each.
MAX_GRID_CONTROLS = 4

# A grid may cost about 30 ms, in the nanoseconds of `Objective.cost`, within these sizes.
_WORK = 3e7
_FEWEST_POINTS = 4000
_MOST_POINTS = 30_000
# In the graded coordinate, the detail reaches this far from the middle and from each end.
_DETAIL = 4.0
# The grid is so many times denser there. Both were found by trial.
_DENSER = 4
# A control lies near 0, on a plateau, near ½, on the other plateau, or near 1.
_ZONES = 5


def _axis(limit: float, count: int) -> Floats:
    """Points from −limit to limit, evenly spaced in the integral of their density."""
    fine = np.linspace(-limit, limit, 1001)
    from_middle = np.abs(fine[1:] + fine[:-1]) / 2
    density = np.where(np.minimum(from_middle, limit - from_middle) < _DETAIL, _DENSER, 1)
    integral = np.r_[0, density.cumsum()]
    return np.interp(np.linspace(0, integral[-1], count), integral, fine)


def _neighbourhood_maximum(values: Floats) -> Floats:
    """The largest of each entry and its neighbours, diagonal ones included."""
    for axis in range(values.ndim):
        lines = values.swapaxes(axis, 0)
        widened = lines.copy(order="K")
        np.maximum(widened[1:], lines[:-1], out=widened[1:])
        np.maximum(widened[:-1], lines[1:], out=widened[:-1])
        values = widened.swapaxes(0, axis)
    return values


class Grid:
    def __init__(self, objective: Objective, per_unit: float) -> None:
        """`per_unit` is the density wanted along one control. With more controls it is less."""
        count = objective.control_count
        limit = objective.graded_limit
        budget = np.clip(_WORK / objective.cost, _FEWEST_POINTS, _MOST_POINTS)
        affordable_side = int(budget ** (1 / count))
        wanted_side = int(2 * limit * per_unit / count**1.5) + 16
        side = min(affordable_side, wanted_side)
        axis = _axis(limit, side)
        self.shape = (side,) * count
        indices = np.indices(self.shape).reshape(count, -1).T
        self.points = objective.ungraded(axis)[indices]
        # A region is a choice of zone for each control.
        outer = max(limit - _DETAIL, _DETAIL)
        zones = np.digitize(axis, [-outer, -_DETAIL, _DETAIL, outer])
        self._regions = zones[indices] @ _ZONES ** np.arange(count)

    def peaks(self, values: Floats, most: int) -> Floats:
        """Points that no neighbour passes: each region's highest, then a spread of the others."""
        is_peak = values >= _neighbourhood_maximum(values.reshape(self.shape)).ravel()
        candidates = np.flatnonzero(is_peak)
        ranked = candidates[np.argsort(-values[candidates], kind="stable")]
        if len(ranked) <= most:
            return self.points[ranked]
        first_in_region = np.unique(self._regions[ranked], return_index=True)[1]
        leaders = np.sort(first_in_region)[: most // 2]
        others = np.delete(ranked, leaders)
        places = most - len(leaders)
        # Cubic spacing takes the best few in full, and ever fewer of the rest.
        spread = np.linspace(0, 1, places) ** 3 * (len(others) - places) + np.arange(places)
        chosen: Ints = np.concatenate([ranked[leaders], others[spread.astype(int)]])
        return self.points[chosen]
