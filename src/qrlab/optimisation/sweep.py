"""The best policy at many values of one parameter p.

J is linear in the energies, so J = A(x) + p·B(x), and one grid of A and B serves every p.
"""

from typing import NamedTuple, Self

import numpy as np

from qrlab.arrays import Bools, Floats, Ints
from qrlab.errors import InputError, unknown
from qrlab.model.definition import Model
from qrlab.optimisation.climb import climb
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.optimum import refuse_too_many_controls
from qrlab.optimisation.seeds import Samples


class Track(NamedTuple):
    """Policies at values of p, with J and its slope B = ∂J/∂p at each."""

    parameters: Floats
    points: Floats
    values: Floats
    slopes: Floats

    def select(self, chosen: Bools | Ints | slice) -> Self:
        return type(self)(*(part[chosen] for part in self))

    def joined(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(self, other, strict=True)))


class Sweep:
    def __init__(self, model: Model, horizon: int, parameter: str) -> None:
        if not isinstance(parameter, str) or parameter not in model.parameters:
            raise InputError(f"{model.name}: {unknown('parameter', parameter, model.parameters)}")
        refuse_too_many_controls(model)
        self.objective = Objective(model.wiring, horizon)
        self.direction = np.array([term == parameter for term in model.energy_terms], dtype=float)
        self.base = model.with_parameters(**{parameter: 0}).energies
        self._samples = Samples(self.objective)
        self._starts = 12 if self._samples.is_grid else 48
        self._grid_base = self.objective(self._samples.points, self.base)
        self._grid_slopes = self.objective(self._samples.points, self.direction)
        self.largest_slope = float(np.abs(self._grid_slopes).max())

    def follow(self, parameters: Floats, starts: Floats) -> Track:
        """The local maximum above each start."""
        energies = self.base + parameters[:, None] * self.direction
        points, values, _ = climb(self.objective, starts, energies)
        return Track(parameters, points, values, self.objective(points, self.direction))

    def best(self, parameters: Floats, *hints: Floats) -> Track:
        """The global maximum by search, also trying each array of hints, a policy for each p."""
        owners, starts = [np.arange(len(parameters))] * len(hints), list(hints)
        for index, parameter in enumerate(parameters):
            peaks = self._samples.peaks(
                self._grid_base + parameter * self._grid_slopes, self._starts
            )
            owners.append(np.full(len(peaks), index))
            starts.append(self._samples.points[peaks])
        owner = np.concatenate(owners)
        found = self.follow(parameters[owner], np.vstack(starts))
        order = np.lexsort((-found.values, owner))
        return found.select(order[np.unique(owner[order], return_index=True)[1]])

    def along(self, parameters: Floats) -> Track:
        """The global maximum at rising values of p, each also trying its neighbours' policies.

        A peak too narrow for the grid at one value is often plain at the next.
        """
        track, last = self.best(parameters), len(parameters) - 1
        changed = np.arange(last + 1)
        while changed.size:
            sources = np.tile(changed, 2)
            targets = (sources + np.repeat([-1, 1], len(changed))).clip(0, last)
            tried = self.follow(parameters[targets], track.points[sources])
            noise = 1e-13 * (np.ptp(self.base) + np.abs(tried.parameters))
            better = np.flatnonzero(tried.values > track.values[targets] + noise)
            for index in better[np.argsort(tried.values[better], kind="stable")]:
                for part, new in zip(track, tried, strict=True):
                    part[targets[index]] = new[index]
            changed = np.unique(targets[better])
        return track
