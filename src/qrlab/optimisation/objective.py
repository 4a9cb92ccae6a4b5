"""J as the optimisers see it: compiled, unchecked, and in coordinates that suit its peaks.

At large N the peaks are about 1/N wide and lie near 0 or 1. The graded coordinate
u = ln((x + 1/N) / (1 − x + 1/N)) gives every such feature a width of order 1.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.kernel import run_kernel
from qrlab.evaluate.threads import default_threads, in_threads
from qrlab.evaluate.walk import squarings
from qrlab.model.wiring import Wiring

# J is computed to within this share of the energies' spread, at any horizon: see docs/library.md.
RETURN_ROUNDING = 1e-13
# In the unit of `cost`. With less in a step, a thread mostly waits its turn at the interpreter.
_LEAST_WORK_PER_THREAD = 400_000


class Objective:
    def __init__(self, wiring: Wiring, horizon: int, threads: int | None = 1) -> None:
        self.threads = threads or default_threads()
        self._is_abandoned = False
        self.wiring = wiring
        self.horizon = horizon
        self.control_count = wiring.control_count
        # The width of the narrowest feature: 1/N, or less if a level uses a control several times.
        self.finest = 1 / (horizon * max(wiring.step_degrees, default=1))
        # The graded coordinate runs from minus this to plus this.
        self.graded_limit = math.log1p(1 / self.finest)
        products = squarings(wiring.size, horizon) + 1
        # The usual rounding error of J, for energies and returns of order 1: a few units in the
        # last place for each matrix product.
        self.rounding = 2e-15 + 5e-16 * products
        # Roughly the nanoseconds that a gradient takes. Budgets use it in place of a clock, so
        # that results repeat.
        self.cost = (wiring.size + 1) ** 3 * products + 20 * self.control_count

    def __call__(self, points: Floats, energies: Floats) -> Floats:
        """J at points (n, ..., k), for energies (d,) or for energies (n, d) row by row."""
        shape = points.shape[:-1]
        if energies.ndim == 2:
            energies = np.repeat(energies, math.prod(shape[1:]), axis=0)
        flat = points.reshape(math.prod(shape), self.control_count)
        return run_kernel(self.wiring, energies, self.horizon, flat).values.reshape(shape)

    def with_gradient(self, points: Floats, energies: Floats) -> tuple[Floats, Floats]:
        """J and ∂J/∂x at points (n, k)."""
        if self._is_abandoned:
            raise KeyboardInterrupt
        return run_kernel(self.wiring, energies, self.horizon, points, want_gradient=True)[:2]

    def in_blocks(self, work: Callable[..., Any], *arrays: Any, most: int = 10**9) -> list[Any]:
        """`work` on the rows of some arrays, up to `most` at a time, shared among the threads.

        It returns a tuple of arrays, and these are joined. No row may affect another.
        """
        count = len(arrays[0])
        threads = max(1, min(self.threads, count * self.cost // _LEAST_WORK_PER_THREAD))
        block = max(1, min(most, math.ceil(count / threads)))
        try:
            parts = in_threads(lambda rows: work(*(a[rows] for a in arrays)), count, block, threads)
        except KeyboardInterrupt:
            # The other threads then end at their next step.
            self._is_abandoned = True
            raise
        return list(map(np.concatenate, zip(*parts, strict=True)))

    def fingerprints(self, points: Floats) -> Floats:
        """J under arbitrary energies. Policies that differ only in idle controls have the same."""
        return self(points, np.sin(np.arange(self.wiring.size) ** 2))

    def graded(self, points: Floats) -> Floats:
        """u, from x."""
        return np.log((points + self.finest) / (1 - points + self.finest))

    def ungraded(self, graded: Floats) -> Floats:
        """x, from u. Within rounding of either end, it is exactly 0 or 1."""
        inside = ((1 + 2 * self.finest) / (1 + np.exp(-graded)) - self.finest).clip(0, 1)
        return np.where(np.abs(graded) >= self.graded_limit * (1 - 1e-14), graded > 0, inside)

    def dx_du(self, points: Floats) -> Floats:
        return (points + self.finest) * (1 - points + self.finest) / (1 + 2 * self.finest)

    def distance(self, first: Floats, second: Floats) -> Floats:
        """The largest difference in u of any control."""
        gaps: Floats = np.abs(self.graded(first) - self.graded(second)).max(axis=-1, initial=0)
        return gaps
