"""Parameter values at which the global maximum jumps.

The maximum J*(p) is convex, being the largest of functions linear in p, and its slope is B at the
best policy. A sliding policy changes that slope smoothly; a jump puts a kink in J*. So intervals
are halved wherever the change of slope stays concentrated, and each kink is then solved for.
"""

from dataclasses import dataclass

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError
from qrlab.evaluate.inputs import checked_problem
from qrlab.model.definition import Model
from qrlab.optimisation.optimum import optimise
from qrlab.optimisation.sweep import Sweep, Track
from qrlab.progress import advance
from qrlab.reading.numbers import real_number

_FIRST_SAMPLES = 129
# Half an interval holds about half of a smooth change of slope, and all of a kink.
_CONCENTRATED = 0.56
# Distances in the graded coordinate.
_LONGEST_SLIDE = 0.05
_SHORTEST_JUMP = 1e-3
_SLOPE_NOISE = 1e-8
_VALUE_NOISE = 2e-15
_RESOLUTION = 1e-7
_MAX_INTERVALS = 2000


@dataclass(frozen=True, eq=False)
class Crossover:
    """A parameter value at which distinct policies share the global maximum."""

    parameter: float
    value: float
    # (m, k): the best policy just below the parameter value, the best just above, then any others.
    maximisers: Floats
    # A proved bound on J at this parameter value, or None.
    upper_bound: float | None


def _kinked_intervals(sweep: Sweep, track: Track, longest_slide: float) -> tuple[Track, Track]:
    """The ends of the narrowest intervals across which the best policy still differs."""
    left, right = track.select(slice(-1)), track.select(slice(1, None))
    change = right.slopes - left.slopes
    beside = np.pad(change, 1, mode="reflect") if len(change) > 1 else np.zeros(3)
    suspect = change > _CONCENTRATED * (change + (beside[:-2] + beside[2:]) / 2)
    below, above = left.select(slice(0)), right.select(slice(0))
    scale = float(np.ptp(sweep.base)) or float(np.ptp(track.parameters))
    while True:
        apart = sweep.objective.distance(left.points, right.points)
        moving = (change > _SLOPE_NOISE * sweep.largest_slope) & (apart > _SHORTEST_JUMP)
        wanted = moving & (suspect | (apart > longest_slide))
        narrow = right.parameters - left.parameters <= _RESOLUTION * scale + 1e-14 * abs(
            left.parameters
        )
        below = below.joined(left.select(wanted & narrow))
        above = above.joined(right.select(wanted & narrow))
        cut = np.flatnonzero(wanted & ~narrow)
        if not cut.size:
            return below, above
        cut = cut[np.argsort(-change[cut], kind="stable")[:_MAX_INTERVALS]]
        left, right, whole = left.select(cut), right.select(cut), np.tile(change[cut], 2)
        middle = sweep.best((left.parameters + right.parameters) / 2, left.points, right.points)
        left, right = left.joined(middle), middle.joined(right)
        change = right.slopes - left.slopes
        suspect = change > _CONCENTRATED * whole


def _carried_to(sweep: Sweep, side: Track, parameters: Floats) -> Track:
    """A branch at nearby parameter values. It stays put where climbing would gain nothing.

    J may be flat at the crossover itself, and a climb would then wander off the branch.
    """
    climbed = sweep.follow(parameters, side.points)
    held = side.values + side.slopes * (parameters - side.parameters)
    height = np.ptp(sweep.base) + np.abs(parameters)
    nearby = sweep.objective.distance(climbed.points, side.points) < _SHORTEST_JUMP
    better = nearby | (climbed.values > held + _VALUE_NOISE * height)
    return Track(
        parameters,
        np.where(better[:, None], climbed.points, side.points),
        np.where(better, climbed.values, held),
        np.where(better, climbed.slopes, side.slopes),
    )


def _meeting_point(sweep: Sweep, below: Track, above: Track) -> tuple[Track, Track]:
    """Newton's method on the difference between two branches; those that merge are dropped."""
    for _ in range(3):
        kink = above.slopes - below.slopes
        separate = (kink > _SLOPE_NOISE * sweep.largest_slope) & (
            sweep.objective.distance(below.points, above.points) > _SHORTEST_JUMP
        )
        below, above = below.select(separate), above.select(separate)
        lead = below.values - above.values + above.slopes * (above.parameters - below.parameters)
        meeting = below.parameters + lead / kink[separate]
        below, above = (_carried_to(sweep, side, meeting) for side in (below, above))
    return below, above


def jumps_along(
    sweep: Sweep, track: Track, longest_slide: float = _LONGEST_SLIDE
) -> tuple[Track, Track]:
    """The two sides of each jump within a track of global maxima, in order."""
    below, above = _meeting_point(sweep, *_kinked_intervals(sweep, track, longest_slide))
    order = np.argsort(below.parameters, kind="stable")
    repeated = np.diff(below.parameters[order], prepend=-np.inf) <= 1e-9 * np.ptp(sweep.base)
    return below.select(order[~repeated]), above.select(order[~repeated])


def crossovers(
    model: Model, horizon: int, parameter: str, low: float | str, high: float | str
) -> list[Crossover]:
    """Every value of a parameter in [low, high] at which the search sees the maximum jump.

    >>> import qrlab
    >>> [found] = crossovers(qrlab.load_model("four-level", eps_prime=1), 8, "eps", 1, 3)
    >>> round(found.parameter, 7), round(found.value, 7)
    (2.0690934, 0.186568)
    """
    steps = checked_problem(model, horizon)
    low, high = float(real_number(low, "the low end")), float(real_number(high, "the high end"))
    if not 0 < high - low < 1e300:
        raise InputError(f"the range is {low} to {high}. Give two different ends, the lower first")
    sweep = Sweep(model, steps, parameter)
    advance("following the maximum", 0)
    # Reaching slightly past the ends catches a crossover that lies exactly on one.
    margin = 1e-4 * (high - low)
    track = sweep.along(np.linspace(low - margin, high + 0.7 * margin, _FIRST_SAMPLES))
    below, above = jumps_along(sweep, track)
    found = []
    for index, at in enumerate(below.parameters):
        advance("checking crossovers", index / len(below.parameters))
        if not low - 1e-10 * (high - low) <= at <= high + 1e-10 * (high - low):
            continue
        best = optimise(model.with_parameters(**{parameter: at}), steps)
        pair = np.array([below.points[index], above.points[index]])
        new = sweep.objective.distance(best.maximisers[:, None], pair).min(axis=1) > _LONGEST_SLIDE
        others = best.maximisers[new & (best.degeneracy == "discrete")]
        found.append(Crossover(float(at), best.value, np.vstack([pair, others]), best.upper_bound))
    return found
