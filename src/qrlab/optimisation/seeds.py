"""Where the search starts: the peaks of a grid that is graded towards 0 and 1."""

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.optimisation.objective import Objective

_MAX_GRID_CONTROLS = 4
_MAX_SAMPLES = 70_000


class Samples:
    """Policies spread over the whole cube: a grid up to four controls, seeded draws beyond."""

    def __init__(self, objective: Objective, per_unit: float = 16) -> None:
        count, limit = objective.count, objective.graded_limit
        budget = int(max(4000, _MAX_SAMPLES * min(1, (6 / objective.wiring.size) ** 3)))
        self.is_grid = 0 < count <= _MAX_GRID_CONTROLS
        if self.is_grid:
            side = min(int(budget ** (1 / count)), int(2 * limit * per_unit / count**1.5) + 16)
            axis = objective.ungraded(np.linspace(-limit, limit, side))
            self.shape = (side,) * count
            self.points = axis[np.indices(self.shape).reshape(count, -1).T]
        else:
            # Draws beyond the range land on the boundary, where many optima lie.
            draws = np.random.default_rng(0).uniform(-1.4, 1.4, (budget if count else 1, count))
            self.points = objective.ungraded(limit * draws)

    def peaks(self, values: Floats, most: int) -> Ints:
        """The indices of promising samples: the highest peaks, and a spread of the others."""
        candidates = self._grid_peaks(values) if self.is_grid else np.arange(len(values))
        ranked: Ints = candidates[np.argsort(-values[candidates], kind="stable")]
        if len(ranked) <= most:
            return ranked
        # Cubic spacing takes the best few in full, and ever fewer of the rest.
        spread = np.linspace(0, 1, most) ** 3 * (len(ranked) - most) + np.arange(most)
        return ranked.take(spread.astype(int))

    def _grid_peaks(self, values: Floats) -> Ints:
        highest = values.reshape(self.shape)
        for axis in range(highest.ndim):
            lines = highest.swapaxes(axis, 0)
            widened = lines.copy(order="K")
            np.maximum(widened[1:], lines[:-1], out=widened[1:])
            np.maximum(widened[:-1], lines[1:], out=widened[:-1])
            highest = widened.swapaxes(0, axis)
        return np.flatnonzero(values >= highest.ravel())
