"""J as the optimisers see it: compiled, unchecked, and in coordinates that suit its peaks.

At large N the peaks are about 1/N wide and lie near 0 or 1. The graded coordinate
u = ln((x + 1/N) / (1 − x + 1/N)) gives every such feature a width of order 1.
"""

import math

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.kernel import kernel_for
from qrlab.model.definition import Wiring


class Objective:
    def __init__(self, wiring: Wiring, horizon: int) -> None:
        self.wiring, self.horizon = wiring, horizon
        self.count = wiring.control_count
        self.finest = 1 / (horizon * max(wiring.step_degrees, default=1))
        self.graded_limit = math.log1p(1 / self.finest)
        self._kernel = kernel_for(wiring)

    def __call__(self, points: Floats, energies: Floats) -> Floats:
        """J at points (n, ..., k), for energies (d,) or for energies (n, d) row by row."""
        out = np.empty(points.shape[:-1])
        if energies.ndim == 2:
            energies = np.repeat(energies, math.prod(out.shape[1:]), axis=0)
        flat = points.reshape(out.size, self.count)
        self._kernel.fill(out.reshape(-1), flat, energies, self.horizon, unit=1.0)
        return out

    def graded(self, points: Floats) -> Floats:
        return np.log((points + self.finest) / (1 - points + self.finest))

    def ungraded(self, graded: Floats) -> Floats:
        inside = ((1 + 2 * self.finest) / (1 + np.exp(-graded)) - self.finest).clip(0, 1)
        return np.where(np.abs(graded) >= self.graded_limit * (1 - 1e-14), graded > 0, inside)

    def distance(self, first: Floats, second: Floats) -> Floats:
        gaps: Floats = np.abs(self.graded(first) - self.graded(second)).max(axis=-1, initial=0)
        return gaps
