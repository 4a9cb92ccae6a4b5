"""The best policy at many values of one parameter p.

J is linear in the energies, so J = A(x) + p·B(x), and a policy met at one p can be tried at every
other. A sweep measures p from the middle of the other energies, and p and J in units of their
spread. Nothing in it then depends on the unit or the zero of energy.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError, unknown
from qrlab.model.definition import Model
from qrlab.optimisation.climb import climb
from qrlab.optimisation.grid import MAX_GRID_CONTROLS, Grid
from qrlab.optimisation.limits import refuse_too_many_controls
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.rows import joined, select
from qrlab.optimisation.search import POLISHED, search
from qrlab.progress import advance

# The positions along a track at which a grid is searched, and at which a random search is run.
_GRID_STOPS, _RANDOM_STOPS = 33, 17
_STARTS_FROM_GRID = 12
# The peaks of the nearest stop that are tried at any other position.
_NEAR_PEAKS = 3
# Distances in the graded coordinate: under the first is no move, and under the second a slide.
NO_MOVE, SHORT_SLIDE = 1e-3, 0.05


class Track(NamedTuple):
    """Policies at positions along a sweep, with J and its slope B at each."""

    positions: Floats
    points: Floats
    values: Floats
    slopes: Floats


def in_order(track: Track) -> Track:
    return select(track, np.argsort(track.positions, kind="stable"))


def _spread_over(positions: Floats, count: int) -> Floats:
    return np.unique(positions[np.linspace(0, len(positions) - 1, count).round().astype(int)])


class Sweep:
    def __init__(
        self, model: Model, horizon: int, parameter: str, between: Sequence[float | Fraction]
    ) -> None:
        if not isinstance(parameter, str) or parameter not in model.parameters:
            raise InputError(f"{model.name}: {unknown('parameter', parameter, model.parameters)}")
        refuse_too_many_controls(model)
        self.objective = Objective(model.wiring, horizon)
        varied = [term == parameter for term in model.energy_terms]
        pairs = list(zip(model.exact_energies, varied, strict=True))
        fixed = [energy for energy, moves in pairs if not moves] or [Fraction(0)]
        self._origin, spread = (min(fixed) + max(fixed)) / 2, max(fixed) - min(fixed)
        reach = max(abs(Fraction(end) - self._origin) for end in between)
        self._unit = max(spread, reach / 10**30) if spread else reach or Fraction(1)
        self._direction = np.array(varied, dtype=float)
        self._base = self.positions(self._origin if moves else energy for energy, moves in pairs)
        # The local maxima met so far, and the best few at each position that was searched.
        self._known = self.held(np.empty(0), np.empty((0, self.objective.count)))
        self._stops: dict[float, Floats] = {}

    def positions(self, parameters: Iterable[float | Fraction]) -> Floats:
        return np.array([float((Fraction(p) - self._origin) / self._unit) for p in parameters])

    def exact_parameter(self, position: float) -> Fraction:
        return self._origin + Fraction(position) * self._unit

    def parameters(self, track: Track) -> Floats:
        return np.array([float(self.exact_parameter(position)) for position in track.positions])

    def returns(self, track: Track) -> Floats:
        """J in the model's own unit."""
        return track.values * float(self._unit)

    def noise(self, positions: Floats) -> Floats:
        """How well a local maximum's value is known. With many controls, climbs stop short."""
        few = self.objective.count <= MAX_GRID_CONTROLS
        return (2e-15 if few else 1e-12) * (1 + np.abs(positions))

    def _energies(self, positions: Floats) -> Floats:
        return self._base + np.outer(positions, self._direction)

    def held(self, positions: Floats, points: Floats) -> Track:
        """These policies as they are."""
        values = self.objective(points, self._energies(positions))
        return Track(positions, points, values, self.objective(points, self._direction))

    def follow(self, positions: Floats, starts: Floats) -> Track:
        """The local maximum above each start."""
        points, values, _ = climb(self.objective, starts, self._energies(positions))
        return Track(positions, points, values, self.objective(points, self._direction))

    def remember(self, found: Track) -> None:
        """Keep local maxima as starts for `best`."""
        self._known = joined(self._known, found)
        for position in np.unique(found.positions):
            here = np.flatnonzero(self._known.positions == position)
            here = here[np.argsort(-self._known.values[here], kind="stable")]
            different = here[np.diff(self._known.values[here], prepend=np.inf) < -1e-10]
            self._stops[position] = self._known.points[np.resize(different, _NEAR_PEAKS)]

    def explore(self, positions: Floats, effort: float) -> None:
        """Search at some of these positions. At effort 0, a grid is enough where there is one."""
        has_grid = self.objective.count <= MAX_GRID_CONTROLS
        if has_grid:
            grid, stops = Grid(self.objective, per_unit=16), _spread_over(positions, _GRID_STOPS)
            base, slopes = (self.objective(grid.points, e) for e in (self._base, self._direction))
            starts = [grid.peaks(base + stop * slopes, _STARTS_FROM_GRID) for stop in stops]
            self.remember(self.follow(stops.repeat(list(map(len, starts))), np.vstack(starts)))
        if effort or not has_grid:
            # Neighbouring runs lend each other their peaks, so each can be short.
            stops = _spread_over(positions, _RANDOM_STOPS)
            found = search(self.objective, self._energies(stops), effort / (4 if has_grid else 2))
            self.remember(self.held(stops.repeat(POLISHED), found.points))

    def _known_starts(self, positions: Floats) -> list[Floats]:
        known, stops = self._known, np.array(list(self._stops))
        guesses = known.values + known.slopes * (positions[:, None] - known.positions)
        nearest = np.abs(positions[:, None] - stops).argmin(axis=1)
        near = np.array(list(self._stops.values()))[nearest]
        return [known.points[guesses.argmax(axis=1)], *near.swapaxes(0, 1)]

    def best(self, positions: Floats, *hints: Floats, widely: bool = True) -> Track:
        """The highest maximum above the hints, each a policy for each position.

        `widely` adds starts from what `explore` found. A tie goes to the earliest hint, unmoved,
        so that a track does not wander where J is flat.
        """
        starts, count = [*hints, *(self._known_starts(positions) if widely else [])], len(positions)
        # Starts that lie on one slope need only one climb.
        wanted = np.ones((len(starts), count), dtype=bool)
        for earlier, later in combinations(range(len(starts)), 2):
            apart = self.objective.distance(starts[earlier], starts[later]) > NO_MOVE
            wanted[later] &= apart | ~wanted[earlier]
        rows = np.flatnonzero(wanted)
        owners = rows % count
        climbed = self.follow(positions[owners], np.vstack(starts)[rows])
        if hints:
            climbed = joined(self.held(positions, hints[0]), climbed)
            owners = np.concatenate([np.arange(count), owners])
        highest = np.full(count, -np.inf)
        np.maximum.at(highest, owners, climbed.values)
        tied = np.flatnonzero(climbed.values >= (highest - self.noise(positions))[owners])
        return select(climbed, tied[np.unique(owners[tied], return_index=True)[1]])

    def along(self, positions: Floats) -> Track:
        """The global maximum at rising positions, as far as `explore` has found it."""
        advance("following the maximum", 0)
        return self.mended(self.best(positions))

    def mended(self, track: Track) -> Track:
        """The track, changed in place until no position gains by a neighbour's policy.

        A peak too narrow to be found at one position is often plain at the next.
        """
        positions, last = track.positions, len(track.positions) - 1
        changed = np.arange(last + 1)
        while changed.size:
            advance("following the maximum", 1 - changed.size / (last + 2))
            sources = np.tile(changed, 2)
            targets = (sources + np.repeat([-1, 1], len(changed))).clip(0, last)
            apart = self.objective.distance(track.points[sources], track.points[targets])
            sources, targets = sources[apart > SHORT_SLIDE], targets[apart > SHORT_SLIDE]
            tried = self.follow(positions[targets], track.points[sources])
            gains = tried.values - track.values[targets]
            better = np.flatnonzero(gains > 10 * self.noise(tried.positions))
            for index in better[np.argsort(tried.values[better], kind="stable")]:
                for part, new in zip(track[1:], tried[1:], strict=True):
                    part[targets[index]] = new[index]
            changed = np.unique(targets[better])
        return track


def best_along(
    model: Model, horizon: int, parameter: str, values: Floats, effort: float = 1
) -> tuple[Floats, Floats]:
    """The best policy (n, k) and its J (n,) at rising values of a parameter, by search."""
    sweep = Sweep(model, horizon, parameter, (values[0], values[-1]))
    positions = sweep.positions(values)
    sweep.explore(positions, effort)
    track = sweep.along(positions)
    return track.points, sweep.returns(track)
