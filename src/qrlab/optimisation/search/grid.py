"""Where climbs start when the controls are few: the peaks of a grid, graded towards 0 and 1.

At a long horizon, J has its detail where a control is near 1/N, ½ or 1 − 1/N, and plateaus between.
A plateau has many grid peaks, which must not crowd out a true peak that is only slightly higher.
"""

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.optimisation.objective import Objective

MAX_GRID_CONTROLS = 4

_FEWEST_POINTS, _MOST_POINTS = 4000, 30_000
_WORK = 3e7
# In the graded coordinate: how far the detail reaches. The grid is so many times denser there.
_DETAIL, _DENSER = 4.0, 4


def _axis(limit: float, count: int) -> Floats:
    fine = np.linspace(-limit, limit, 1001)
    middles = np.abs(fine[1:] + fine[:-1]) / 2
    density = np.where(np.minimum(middles, limit - middles) < _DETAIL, _DENSER, 1)
    passed = np.r_[0, density.cumsum()]
    return np.interp(np.linspace(0, passed[-1], count), passed, fine)


class Grid:
    def __init__(self, objective: Objective, per_unit: float) -> None:
        count, limit = objective.count, objective.graded_limit
        budget = np.clip(_WORK / objective.cost, _FEWEST_POINTS, _MOST_POINTS)
        side = min(int(budget ** (1 / count)), int(2 * limit * per_unit / count**1.5) + 16)
        axis, self.shape = _axis(limit, side), (side,) * count
        indices = np.indices(self.shape).reshape(count, -1).T
        self.points = objective.ungraded(axis)[indices]
        # Each control lies near 0, on a plateau, near ½, on the other plateau or near 1.
        outer = max(limit - _DETAIL, _DETAIL)
        zones = np.digitize(axis, [-outer, -_DETAIL, _DETAIL, outer])
        self._regions = zones[indices] @ 5 ** np.arange(count)

    def peaks(self, values: Floats, most: int) -> Floats:
        """Points that no neighbour passes: each region's highest, then a spread of the others."""
        highest = values.reshape(self.shape)
        for axis in range(highest.ndim):
            lines = highest.swapaxes(axis, 0)
            widened = lines.copy(order="K")
            np.maximum(widened[1:], lines[:-1], out=widened[1:])
            np.maximum(widened[:-1], lines[1:], out=widened[:-1])
            highest = widened.swapaxes(0, axis)
        candidates = np.flatnonzero(values >= highest.ravel())
        ranked = candidates[np.argsort(-values[candidates], kind="stable")]
        if len(ranked) <= most:
            return self.points[ranked]
        leaders = np.sort(np.unique(self._regions[ranked], return_index=True)[1])[: most // 2]
        others, left = np.delete(ranked, leaders), most - len(leaders)
        # Cubic spacing takes the best few in full, and ever fewer of the rest.
        spread = np.linspace(0, 1, left) ** 3 * (len(others) - left) + np.arange(left)
        chosen: Ints = np.concatenate([ranked[leaders], others[spread.astype(int)]])
        return self.points[chosen]
