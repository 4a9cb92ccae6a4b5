"""Where climbs start when the controls are few: the peaks of a grid, graded towards 0 and 1."""

import numpy as np

from qrlab.arrays import Floats
from qrlab.optimisation.objective import Objective

MAX_GRID_CONTROLS = 4

_FEWEST_POINTS, _MOST_POINTS = 4000, 70_000
_WORK = 3e7


class Grid:
    def __init__(self, objective: Objective, per_unit: float) -> None:
        count, limit = objective.count, objective.graded_limit
        budget = np.clip(_WORK / objective.cost, _FEWEST_POINTS, _MOST_POINTS)
        side = min(int(budget ** (1 / count)), int(2 * limit * per_unit / count**1.5) + 16)
        axis = objective.ungraded(np.linspace(-limit, limit, side))
        self.shape = (side,) * count
        self.points = axis[np.indices(self.shape).reshape(count, -1).T]

    def peaks(self, values: Floats, most: int) -> Floats:
        """The points that no neighbour passes: the highest, and a spread of the others."""
        highest = values.reshape(self.shape)
        for axis in range(highest.ndim):
            lines = highest.swapaxes(axis, 0)
            widened = lines.copy(order="K")
            np.maximum(widened[1:], lines[:-1], out=widened[1:])
            np.maximum(widened[:-1], lines[1:], out=widened[:-1])
            highest = widened.swapaxes(0, axis)
        candidates = np.flatnonzero(values >= highest.ravel())
        ranked = candidates[np.argsort(-values[candidates], kind="stable")]
        if len(ranked) > most:
            # Cubic spacing takes the best few in full, and ever fewer of the rest.
            spread = np.linspace(0, 1, most) ** 3 * (len(ranked) - most) + np.arange(most)
            ranked = ranked[spread.astype(int)]
        return self.points[ranked]
