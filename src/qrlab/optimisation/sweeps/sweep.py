"""The best policy at many values of one parameter p.

J is linear in the energies, so J = A(x) + p·B(x), and a policy met at one p can be tried at every
other. A sweep takes several lines of one model at once, because a step of a climb costs little more
for many starts than for one. No line's result depends on the others.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.model.definition import Model
from qrlab.optimisation.input_checks import refuse_too_many_controls
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.rows import joined, select
from qrlab.optimisation.search.bfgs import climb
from qrlab.optimisation.search.grid import MAX_GRID_CONTROLS, Grid
from qrlab.optimisation.search.multistart import search
from qrlab.optimisation.sweeps.lines import Line
from qrlab.progress import advance

# Distances in the graded coordinate: under the first is no move, and under the second a slide.
NO_MOVE, SHORT_SLIDE = 1e-3, 0.05

# The positions on a line at which a grid is searched, and at which a random search is run.
_GRID_STOPS, _RANDOM_STOPS = 33, 17
# A long horizon brings shallow peaks, which a grid can miss and which lead only briefly.
_LONG_HORIZON, _RANDOM_STOPS_IF_LONG = 10**4, 65
_STARTS_FROM_GRID = 16
# How many of the peaks found nearby are tried at any other position.
_NEAR_PEAKS = 3


class Starts(NamedTuple):
    """Policies, each at a position on one of a sweep's lines."""

    lines: Ints
    positions: Floats
    points: Floats


class Track(NamedTuple):
    """The same, with J and its slope B at each."""

    lines: Ints
    positions: Floats
    points: Floats
    values: Floats
    slopes: Floats

    def at(self, positions: Floats) -> Starts:
        """These policies at other positions on their lines."""
        return Starts(self.lines, positions, self.points)


def in_order(track: Track) -> Track:
    return select(track, np.lexsort((track.positions, track.lines)))


def _spread_over(positions: Floats, count: int) -> Floats:
    return np.unique(positions[np.linspace(0, len(positions) - 1, count).round().astype(int)])


class Sweep:
    def __init__(self, lines: Sequence[Line], horizon: int) -> None:
        refuse_too_many_controls(lines[0].model)
        self.objective = Objective(lines[0].model.wiring, horizon)
        self._has_grid = self.objective.count <= MAX_GRID_CONTROLS
        self._bases = np.array([line.base for line in lines])
        self._directions = np.array([line.direction for line in lines])
        # For each line, the local maxima that were searched for, the highest first.
        self._peaks: dict[int, Track] = {}

    def noise(self, positions: Floats) -> Floats:
        """How well a local maximum's value is known. With many controls, climbs stop short."""
        return (self.objective.rounding if self._has_grid else 1e-12) * (1 + np.abs(positions))

    def _energies(self, lines: Ints, positions: Floats) -> Floats:
        energies: Floats = self._bases[lines] + positions[:, None] * self._directions[lines]
        return energies

    def held(self, starts: Starts) -> Track:
        """These policies as they are."""
        lines, positions, points = starts
        values = self.objective(points, self._energies(lines, positions))
        return Track(*starts, values, self.objective(points, self._directions[lines]))

    def follow(self, starts: Starts) -> Track:
        """The local maximum above each start."""
        lines, positions, _ = starts
        points, values, _ = climb(self.objective, starts.points, self._energies(lines, positions))
        slopes = self.objective(points, self._directions[lines])
        return Track(lines, positions, points, values, slopes)

    def remember(self, found: Track) -> None:
        """Keep local maxima as starts for `best`, each once."""
        for line in np.unique(found.lines).tolist():
            earlier = [self._peaks[line]] if line in self._peaks else []
            peaks = joined(*earlier, select(found, found.lines == line))
            peaks = select(peaks, np.lexsort((-peaks.values, peaks.positions)))
            new = (np.diff(peaks.positions) > 0) | (np.diff(peaks.values) < -1e-10)
            self._peaks[line] = select(peaks, np.r_[True, new])

    def _grid_starts(self, grid: Grid, line: int, stops: Floats) -> Starts:
        base = self.objective(grid.points, self._bases[line])
        slopes = self.objective(grid.points, self._directions[line])
        points = [grid.peaks(base + stop * slopes, _STARTS_FROM_GRID) for stop in stops]
        positions = stops.repeat(list(map(len, points)))
        return Starts(np.full(len(positions), line), positions, np.vstack(points))

    def _random_starts(self, line: int, stops: Floats, effort: float) -> Starts:
        lines = np.full(len(stops), line)
        # Neighbouring runs lend each other their peaks, so each can be short.
        found = search(self.objective, self._energies(lines, stops), effort / 2)
        sizes = [len(run.points) for run in found]
        return Starts(lines.repeat(sizes), stops.repeat(sizes), joined(*found).points)

    def _explore(self, positions: Sequence[Floats], effort: float) -> None:
        starts = []
        grid = Grid(self.objective, per_unit=16) if self._has_grid else None
        shallow = grid and self.objective.horizon >= _LONG_HORIZON
        stops = _RANDOM_STOPS_IF_LONG if shallow else _RANDOM_STOPS
        for line, own in enumerate(positions):
            if grid:
                starts.append(self._grid_starts(grid, line, _spread_over(own, _GRID_STOPS)))
            if effort or not grid:
                starts.append(self._random_starts(line, _spread_over(own, stops), effort))
        self.remember(self.follow(joined(*starts)))

    def _known_policies(self, lines: Ints, positions: Floats) -> Floats:
        """For each position, the known peak that does best there, then the nearest ones."""
        policies = np.empty((1 + _NEAR_PEAKS, len(lines), self.objective.count))
        for line in np.unique(lines).tolist():
            peaks, here = self._peaks[line], lines == line
            offsets = positions[here, None] - peaks.positions
            nearest = np.argsort(np.abs(offsets), axis=1, kind="stable")
            policies[0, here] = peaks.points[(peaks.values + peaks.slopes * offsets).argmax(axis=1)]
            policies[1:, here] = peaks.points[nearest.T.take(range(_NEAR_PEAKS), 0, mode="clip")]
        return policies

    def best(self, starts: Starts, *others: Floats, widely: bool = True) -> Track:
        """The highest maximum above the starts and above other policies for the same positions.

        `widely` adds the known peaks. A tie goes to the start, unmoved, so that a track does not
        wander where J is flat.
        """
        lines, positions, points = starts
        tries = [points, *others, *(self._known_policies(lines, positions) if widely else [])]
        wanted = np.ones((len(tries), len(lines)), dtype=bool)
        for earlier, later in combinations(range(len(tries)), 2):
            apart = self.objective.distance(tries[earlier], tries[later]) > NO_MOVE
            wanted[later] &= apart | ~wanted[earlier]
        owners = np.nonzero(wanted)[1]
        climbed = self.follow(Starts(lines[owners], positions[owners], np.array(tries)[wanted]))
        found, owners = joined(self.held(starts), climbed), np.r_[np.arange(len(lines)), owners]
        highest = np.full(len(lines), -np.inf)
        np.maximum.at(highest, owners, found.values)
        tied = np.flatnonzero(found.values >= (highest - self.noise(positions))[owners])
        return select(found, tied[np.unique(owners[tied], return_index=True)[1]])

    def along(self, positions: Sequence[Floats], effort: float) -> Track:
        """The global maximum, by search, at rising positions on each line.

        At effort 0 a grid is taken to be enough, if the controls are few enough for one.
        """
        self._explore(positions, effort)
        advance("following the maximum", 0)
        lines = np.arange(len(positions)).repeat(list(map(len, positions)))
        every = np.concatenate(positions)
        first, *others = self._known_policies(lines, every)
        return self.mended(self.best(Starts(lines, every, first), *others, widely=False))

    def mended(self, track: Track) -> Track:
        """The track, changed in place until no position gains by a neighbour's policy.

        A peak too narrow to be found at one position is often plain at the next.
        """
        lines, positions, points, values, slopes = track
        changed = np.arange(len(lines))
        while changed.size:
            advance("following the maximum", 1 - changed.size / (len(lines) + 1))
            sources = np.tile(changed, 2)
            targets = (sources + np.repeat([-1, 1], len(changed))).clip(0, len(lines) - 1)
            apart = self.objective.distance(points[sources], points[targets]) > SHORT_SLIDE
            worth = apart & (lines[sources] == lines[targets])
            sources, targets = sources[worth], targets[worth]
            tried = self.follow(Starts(lines[targets], positions[targets], points[sources]))
            gains = tried.values - values[targets]
            better = np.flatnonzero(gains > 10 * self.noise(tried.positions))
            for index in better[np.argsort(gains[better], kind="stable")]:
                row = targets[index]
                points[row], values[row] = tried.points[index], tried.values[index]
                slopes[row] = tried.slopes[index]
            changed = np.unique(targets[better])
        return track


def best_along(
    model: Model, horizon: int, parameter: str, values: Floats, effort: float = 1
) -> tuple[Floats, Floats]:
    """The best policy (n, k) and its J (n,) at rising values of a parameter, by search."""
    line = Line(model, parameter, (values[0], values[-1]))
    sweep = Sweep([line], horizon)
    track = sweep.along([line.positions(values)], effort)
    # A track leaves a policy where it is for a gain below the noise, which a soft peak would show.
    track = sweep.follow(track.at(track.positions))
    return track.points, track.values * line.unit
