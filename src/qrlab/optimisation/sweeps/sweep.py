"""The best policy at many values of one parameter p.

J is linear in the energies, so J = A(x) + p·B(x), where B = ∂J/∂p. So a policy met at one p can be
scored at every other for nothing. A sweep searches at a few positions. At each of the others it
climbs from the peaks found there, and then lets neighbours try each other's policies.

It takes several lines of one model at once, because a step of a climb costs little more for many
starts than for one. No line's result depends on the others. The counts below were found by trial.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.optimisation.input_checks import refuse_too_many_controls
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.rows import joined, select
from qrlab.optimisation.search.bfgs import climb
from qrlab.optimisation.search.grid import MAX_GRID_CONTROLS, Grid
from qrlab.optimisation.search.multistart import search
from qrlab.optimisation.sweeps.line import Line
from qrlab.progress import advance

# Distances in the graded coordinate. Two policies nearer than this are the same,
SAME_POLICY = 1e-3
# and two nearer than this are on the same peak, which has slid.
SHORT_SLIDE = 0.05

# At how many positions on a line a grid is searched, and at how many a random search is run.
_GRID_SEARCHES = 33
_RANDOM_SEARCHES = 17
# A long horizon brings shallow peaks, which a grid can miss and which lead only briefly.
_LONG_HORIZON = 10**4
_RANDOM_SEARCHES_IF_LONG = 65
# Coarser than for a single optimum, since neighbouring positions lend each other their peaks.
_GRID_DENSITY = 16
_STARTS_FROM_GRID = 16
# How many of the peaks found nearby are tried at any other position.
_NEAR_PEAKS = 3
# Peaks at one position whose values are this close are remembered once.
_SAME_VALUE = 1e-10
# With many controls, climbs stop about this far short of a peak's value.
_SHORTFALL = 1e-12
# In units of the noise: a neighbour's policy must gain this much, or two could swap for ever.
_CLEAR_GAIN = 10


class Starts(NamedTuple):
    """Policies (n, k), each at a position on one of a sweep's lines, which are numbered."""

    lines: Ints
    positions: Floats
    points: Floats


class Track(NamedTuple):
    """The same, with J and its slope ∂J/∂p at each."""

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
    def __init__(self, lines: Sequence[Line], horizon: int, threads: int | None = None) -> None:
        refuse_too_many_controls(lines[0].model)
        self.objective = Objective(lines[0].model.wiring, horizon, threads)
        self._has_grid = self.objective.control_count <= MAX_GRID_CONTROLS
        self._bases = np.array([line.base for line in lines])
        self._directions = np.array([line.direction for line in lines])
        # For each line, the local maxima that were searched for, by position and then by height.
        self._peaks: dict[int, Track] = {}

    def noise(self, positions: Floats) -> Floats:
        """How well a local maximum's value is known."""
        return (self.objective.rounding if self._has_grid else _SHORTFALL) * (1 + np.abs(positions))

    def energies(self, lines: Ints, positions: Floats) -> Floats:
        energies: Floats = self._bases[lines] + positions[:, None] * self._directions[lines]
        return energies

    def _track(self, starts: Starts, points: Floats, values: Floats) -> Track:
        slopes = self.objective(points, self._directions[starts.lines])
        return Track(starts.lines, starts.positions, points, values, slopes)

    def evaluate(self, starts: Starts) -> Track:
        """These policies as they are."""
        values = self.objective(starts.points, self.energies(starts.lines, starts.positions))
        return self._track(starts, starts.points, values)

    def local_maxima(self, starts: Starts) -> Track:
        """The local maximum above each start."""
        peaks = climb(self.objective, starts.points, self.energies(starts.lines, starts.positions))
        return self._track(starts, peaks.points, peaks.values)

    def remember(self, found: Track) -> None:
        """Keep local maxima as starts for `best`, each once."""
        for line in np.unique(found.lines).tolist():
            earlier = [self._peaks[line]] if line in self._peaks else []
            peaks = joined(*earlier, select(found, found.lines == line))
            peaks = select(peaks, np.lexsort((-peaks.values, peaks.positions)))
            is_new = (np.diff(peaks.positions) > 0) | (np.diff(peaks.values) < -_SAME_VALUE)
            self._peaks[line] = select(peaks, np.r_[True, is_new])

    def _grid_starts(self, grid: Grid, line: int, positions: Floats) -> Starts:
        at_zero = self.objective(grid.points, self._bases[line])
        slopes = self.objective(grid.points, self._directions[line])
        points = [grid.peaks(at_zero + each * slopes, _STARTS_FROM_GRID) for each in positions]
        repeated = positions.repeat(list(map(len, points)))
        return Starts(np.full(len(repeated), line), repeated, np.vstack(points))

    def _random_starts(self, line: int, positions: Floats, effort: float) -> Starts:
        lines = np.full(len(positions), line)
        # Neighbouring runs lend each other their peaks, so each can be short.
        found = search(self.objective, self.energies(lines, positions), effort / 2)
        sizes = [len(run.points) for run in found]
        return Starts(lines.repeat(sizes), positions.repeat(sizes), joined(*found).points)

    def _explore(self, positions: Sequence[Floats], effort: float) -> None:
        """Search at some of each line's positions, and remember the peaks."""
        starts = []
        grid = Grid(self.objective, per_unit=_GRID_DENSITY) if self._has_grid else None
        has_shallow_peaks = grid and self.objective.horizon >= _LONG_HORIZON
        searches = _RANDOM_SEARCHES_IF_LONG if has_shallow_peaks else _RANDOM_SEARCHES
        for line, own in enumerate(positions):
            if grid:
                starts.append(self._grid_starts(grid, line, _spread_over(own, _GRID_SEARCHES)))
            if effort or not grid:
                starts.append(self._random_starts(line, _spread_over(own, searches), effort))
        self.remember(self.local_maxima(joined(*starts)))

    def _known_policies(self, lines: Ints, positions: Floats) -> Floats:
        """For each position, the known peak that does best there, then the nearest ones."""
        policies = np.empty((1 + _NEAR_PEAKS, len(lines), self.objective.control_count))
        for line in np.unique(lines).tolist():
            peaks = self._peaks[line]
            here = lines == line
            offsets = positions[here, None] - peaks.positions
            returns_here = peaks.values + peaks.slopes * offsets
            policies[0, here] = peaks.points[returns_here.argmax(axis=1)]
            by_distance = np.argsort(np.abs(offsets), axis=1, kind="stable").T
            nearest = by_distance.take(range(_NEAR_PEAKS), axis=0, mode="clip")
            policies[1:, here] = peaks.points[nearest]
        return policies

    def best(self, starts: Starts, *others: Floats, with_known_peaks: bool = True) -> Track:
        """The highest maximum above the starts and above other policies for the same positions.

        A tie goes to the start, unmoved, so that a track does not wander where J is flat.
        """
        lines, positions, points = starts
        tries = [points, *others]
        if with_known_peaks:
            tries.extend(self._known_policies(lines, positions))
        # Skip a policy that repeats an earlier one for the same position.
        wanted = np.ones((len(tries), len(lines)), dtype=bool)
        for earlier, later in combinations(range(len(tries)), 2):
            apart = self.objective.distance(tries[earlier], tries[later]) > SAME_POLICY
            wanted[later] &= apart | ~wanted[earlier]
        # Which start each climb belongs to.
        owners = np.nonzero(wanted)[1]
        tried = Starts(lines[owners], positions[owners], np.array(tries)[wanted])
        found = joined(self.evaluate(starts), self.local_maxima(tried))
        owners = np.r_[np.arange(len(lines)), owners]

        highest = np.full(len(lines), -np.inf)
        np.maximum.at(highest, owners, found.values)
        tied = np.flatnonzero(found.values >= (highest - self.noise(positions))[owners])
        first_of_each = np.unique(owners[tied], return_index=True)[1]
        return select(found, tied[first_of_each])

    def along(self, positions: Sequence[Floats], effort: float) -> Track:
        """The global maximum, by search, at rising positions on each line.

        At effort 0 a grid is taken to be enough, if the controls are few enough for one.
        """
        self._explore(positions, effort)
        advance("following the maximum", 0)
        lines = np.arange(len(positions)).repeat(list(map(len, positions)))
        every = np.concatenate(positions)
        first, *others = self._known_policies(lines, every)
        track = self.best(Starts(lines, every, first), *others, with_known_peaks=False)
        return self.improved_by_neighbours(track)

    def improved_by_neighbours(self, track: Track) -> Track:
        """The track, changed in place until no position gains by a neighbour's policy.

        A peak too narrow to be found at one position is often plain at the next.
        """
        lines, positions, points, values, slopes = track
        changed = np.arange(len(lines))
        while changed.size:
            advance("following the maximum", 1 - changed.size / (len(lines) + 1))
            # Each changed row offers its policy to the row before it and the row after it.
            sources = np.tile(changed, 2)
            targets = (sources + np.repeat([-1, 1], len(changed))).clip(0, len(lines) - 1)
            apart = self.objective.distance(points[sources], points[targets]) > SHORT_SLIDE
            worth_trying = apart & (lines[sources] == lines[targets])
            sources = sources[worth_trying]
            targets = targets[worth_trying]
            tried = self.local_maxima(Starts(lines[targets], positions[targets], points[sources]))
            gains = tried.values - values[targets]
            better = np.flatnonzero(gains > _CLEAR_GAIN * self.noise(tried.positions))
            # Of two offers to one row, the larger gain is written last.
            for index in better[np.argsort(gains[better], kind="stable")]:
                row = targets[index]
                points[row] = tried.points[index]
                values[row] = tried.values[index]
                slopes[row] = tried.slopes[index]
            changed = np.unique(targets[better])
        return track
