"""One horizon helps another: a peak that is plain at one N can be followed to where it is hidden.

It adds to the search, and does not replace it. A value only ever rises.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qrlab.arrays import Floats
from qrlab.model.definition import Model
from qrlab.optimisation.certificate.status import not_below, status_of
from qrlab.optimisation.degeneracy import RELATIVE_TIE
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.optimum import Optimum, described
from qrlab.optimisation.rows import joined
from qrlab.optimisation.search.bfgs import Peaks, climb
from qrlab.optimisation.search.grid import MAX_GRID_CONTROLS
from qrlab.optimisation.search.rprop import ascend, from_log_odds
from qrlab.progress import part_of

# The counts here were found by trial, to keep the whole within a fifth of the search's time.
_CARRIED_PEAKS = 8
# A peak is followed through horizons this many times apart, but in no more than so many steps.
_STEP_RATIO = 3
_MOST_STEPS = 6
# The climb at each of those is this many steps of Rprop.
_SHORT_CLIMB = 20
# A peak may need N's remainder modulo the length of a cycle. This covers up to 6 levels.
_CYCLES = 60
# In the graded coordinate: a peak that lands this near a known one is that one.
_SAME_PEAK = 0.3
# As in proposals.py: log-odds this far past ln N stand for a control of 0 or 1.
_LOG_NEGLIGIBLE = 7.0


def horizons_between(source: int, target: int) -> list[int]:
    """Evenly spaced in ln N. They have the target's remainder, or at least its parity.

    >>> horizons_between(1000, 100_001), horizons_between(8, 20)
    ([3161, 10001, 31601], [])
    """
    steps = min(_MOST_STEPS, round(abs(math.log(target / source, _STEP_RATIO))))
    between = []
    for horizon in np.geomspace(source, target, steps + 1)[1:-1]:
        period = _CYCLES if horizon > 2 * _CYCLES else 2
        between.append(max(2 - target % 2, target + round((horizon - target) / period) * period))
    return between


def _rescaled(points: Floats, source: Objective, target: Objective) -> Floats:
    """A control of order N^−α keeps its α."""
    return target.ungraded(source.graded(points) * target.graded_limit / source.graded_limit)


def _followed(points: Floats, source: Objective, target: Objective, energies: Floats) -> Floats:
    """Starts for the target's horizon. A grid leaves only near misses, which need no steps."""
    has_grid = target.control_count <= MAX_GRID_CONTROLS
    for horizon in [] if has_grid else horizons_between(source.horizon, target.horizon):
        here = Objective(target.wiring, horizon, target.threads)
        limit = _LOG_NEGLIGIBLE - math.log(here.finest)
        inside = _rescaled(points, source, here).clip(math.exp(-limit), 1 - math.exp(-limit))
        with np.errstate(divide="ignore"):
            log_odds = np.log(inside / (1 - inside)).clip(-limit, limit)
        points = from_log_odds(ascend(here, log_odds, energies, limit, _SHORT_CLIMB)[0])
        source = here
    return _rescaled(points, source, target)


def _peaks_of(optimum: Optimum) -> Floats:
    return np.vstack([optimum.maximisers, optimum.rivals])


def _helped(
    model: Model, target: Objective, own: Optimum, neighbours: Mapping[int, Optimum]
) -> Optimum:
    """The same object, unless a neighbour's peak leads higher."""
    energies, unit = model.scaled_energies
    known = _peaks_of(own)
    starts = [known[:0]]
    for horizon, neighbour in neighbours.items():
        source = Objective(model.wiring, horizon, target.threads)
        offered = _peaks_of(neighbour)[:_CARRIED_PEAKS]
        apart = target.distance(_rescaled(offered, source, target)[:, None], known).min(axis=1)
        if (apart > _SAME_PEAK).any():
            starts.append(_followed(offered[apart > _SAME_PEAK], source, target, energies))
    if len(starts) == 1:
        return own
    carried = climb(target, np.vstack(starts), energies)
    if carried.values.max() * unit <= own.value + own.tolerance:
        return own
    before = Peaks(known, target(known, energies), np.ones(len(known), dtype=bool))
    tie = max(own.tolerance / unit, RELATIVE_TIE * float(carried.values.max()))
    better = described(model, target, [], [joined(carried, before)], tie, certificate=None)
    # What was proved still holds.
    bound = None if own.upper_bound is None else not_below(model, own.upper_bound, better.value)
    status = status_of(model, better.value, bound)
    return replace(better, upper_bound=bound, status=status, boxes=own.boxes, searches=own.searches)


def with_neighbours_help(
    model: Model, optima: Mapping[int, Optimum], threads: int | None = None
) -> dict[int, Optimum]:
    """Each optimum that is not certified, after climbs from the peaks of the horizons beside it."""
    best = dict(sorted(optima.items()))
    horizons = list(best)

    def beside(horizon: int) -> list[int]:
        index = horizons.index(horizon)
        return horizons[max(0, index - 1) : index] + horizons[index + 1 : index + 2]

    # Each horizon, with the neighbours whose present peaks it has not tried.
    untried = {horizon: beside(horizon) for horizon in horizons if model.controls}
    while untried:
        horizon = next(iter(untried))
        neighbours = {other: best[other] for other in untried.pop(horizon)}
        own = best[horizon]
        if own.status == "certified":
            continue
        with part_of(f"neighbours of N = {horizon}", horizons.index(horizon), len(horizons)):
            best[horizon] = _helped(
                model, Objective(model.wiring, horizon, threads), own, neighbours
            )
        if best[horizon] is not own:
            for other in beside(horizon):
                untried.setdefault(other, []).append(horizon)
    return best
