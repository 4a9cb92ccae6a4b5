"""Parameter values at which the global maximum jumps."""

from dataclasses import dataclass

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError
from qrlab.evaluate.inputs import checked_problem
from qrlab.model.definition import Model
from qrlab.optimisation.kinks import jumps_along
from qrlab.optimisation.limits import checked_effort
from qrlab.optimisation.optimum import Optimum, optimise
from qrlab.optimisation.proof import Status
from qrlab.optimisation.rows import joined, select
from qrlab.optimisation.sweep import SHORT_SLIDE, Sweep, Track, in_order
from qrlab.progress import advance
from qrlab.reading.numbers import real_number

_FIRST_SAMPLES = 129
# Positions this close, for their size, are one crossover.
_SAME_PLACE = 1e-10
# In units of the sweep's noise.
_CLEARLY = 1000


@dataclass(frozen=True, eq=False)
class Crossover:
    """A parameter value at which distinct policies share the global maximum."""

    parameter: float
    value: float
    # (m, k): the best policy just below the parameter value, the best just above, then any others.
    maximisers: Floats
    # A proved bound on J at this parameter value, or None, and the status as in `Optimum`.
    upper_bound: float | None
    status: Status = "search"


def _first_samples(low: float, high: float) -> Floats:
    """Even steps among the other energies and growing ones far from them.

    Reaching slightly past the ends catches a crossover that lies exactly on one.
    """
    first, last = np.arcsinh([low, high])
    margin = max(1e-4 * (last - first), 1e-9)
    return np.sinh(np.linspace(first - margin, last + 0.7 * margin, _FIRST_SAMPLES))


class _Checks:
    """`optimise` at each jump. It may find a higher peak, which the sweep had missed."""

    def __init__(self, model: Model, horizon: int, parameter: str, effort: float) -> None:
        self._model, self._horizon, self._parameter = model, horizon, parameter
        # Large models jump often, and the sweep has searched close by already.
        self._effort = effort * max(1 / 8, min(1, 12 / len(model.controls)))
        self._done: dict[float, Optimum] = {}

    def at(self, sweep: Sweep, position: float) -> Optimum:
        for earlier, best in self._done.items():
            if abs(earlier - position) <= 1e-3 * _SAME_PLACE * (1 + abs(position)):
                return best
        there = self._model.with_parameters(**{self._parameter: sweep.exact_parameter(position)})
        self._done[position] = optimise(there, self._horizon, effort=self._effort)
        return self._done[position]


def _crossover(sweep: Sweep, sides: Track, best: Optimum) -> Crossover:
    apart = sweep.objective.distance(best.maximisers[:, None], sides.points).min(axis=1)
    value = float(sweep.returns(sides).max())
    tied = best.value >= value - best.tolerance
    others = best.maximisers[(apart > SHORT_SLIDE) & (tied and best.degeneracy == "discrete")]
    return Crossover(
        parameter=float(sweep.parameters(sides)[0]),
        value=best.value if tied else value,
        maximisers=np.vstack([sides.points, others]),
        upper_bound=best.upper_bound,
        status=best.status,
    )


def crossovers(
    model: Model,
    horizon: int,
    parameter: str,
    low: float | str,
    high: float | str,
    *,
    effort: float = 1,
) -> list[Crossover]:
    """Every value of a parameter in [low, high] at which the search sees the maximum jump.

    `effort` scales the work, as in `optimise`.

    >>> import qrlab
    >>> [found] = crossovers(qrlab.load_model("four-level", eps_prime=1), 8, "eps", 1, 3)
    >>> round(found.parameter, 7), round(found.value, 7)
    (2.0690934, 0.186568)
    """
    steps, effort = checked_problem(model, horizon), checked_effort(effort)
    ends = real_number(low, "the low end"), real_number(high, "the high end")
    if not 0 < ends[1] - ends[0] < 1e300:
        shown = f"{float(ends[0])} to {float(ends[1])}"
        raise InputError(f"the range is {shown}. Give two different ends, the lower first")
    sweep = Sweep(model, steps, parameter, ends)
    if not model.controls:
        return []
    first, last = sweep.positions(ends)
    positions, checks = _first_samples(first, last), _Checks(model, steps, parameter, effort)
    sweep.explore(positions, effort)
    track = sweep.along(positions)
    while True:
        below, above = jumps_along(sweep, track)
        found, missed = [], select(track, slice(0))
        for index, at in enumerate(below.positions):
            advance("checking the jumps", index / len(below.positions))
            if max(first - at, at - last) > _SAME_PLACE * (1 + abs(at)):
                continue
            best, here = checks.at(sweep, at), slice(index, index + 1)
            sides = joined(select(below, here), select(above, here))
            rival = sweep.held(below.positions[here], best.maximisers[:1])
            higher = rival.values > sides.values.max() + _CLEARLY * sweep.noise(rival.positions)
            missed = joined(missed, select(rival, higher & (at not in track.positions)))
            found.append(_crossover(sweep, sides, best))
        if not len(missed.positions):
            return found
        sweep.remember(missed)
        track = sweep.mended(in_order(joined(track, missed)))
