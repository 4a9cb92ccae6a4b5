"""Parameter values at which the global maximum jumps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError
from qrlab.evaluate.inputs import checked_problem
from qrlab.model.definition import Model
from qrlab.optimisation.certificate.status import Status
from qrlab.optimisation.degeneracy import tie_tolerance
from qrlab.optimisation.idle import with_idle_fixed
from qrlab.optimisation.input_checks import checked_effort
from qrlab.optimisation.optimum import Optimum, optimise
from qrlab.optimisation.rows import joined, select
from qrlab.optimisation.sweeps.kinks import jumps_along
from qrlab.optimisation.sweeps.line import Line
from qrlab.optimisation.sweeps.sweep import SHORT_SLIDE, Starts, Sweep, Track, in_order
from qrlab.progress import advance
from qrlab.reading.numbers import checked_threads, real_number

# The range is first cut into 128 intervals. Kinks within one of them are still told apart.
_FIRST_SAMPLES = 129
# Positions this close, for their size, are one crossover.
_SAME_PLACE = 1e-10
# In units of the sweep's noise: a peak that is this much higher was missed, not merely rounded.
_CLEARLY = 1000


@dataclass(frozen=True, eq=False)
class Crossover:
    """A parameter value at which distinct policies share the global maximum of J.

    Attributes
    ----------
    parameter : float
        The value of the parameter that was varied.
    value : float
        The best J there.
    maximisers : ndarray, shape (m, k)
        The best policy just below that value, the best just above it, and then any others. A
        control that is idle there is 0, unless the two would then be alike.
    upper_bound : float or None
        A proved bound on J there, if one is in reach.
    status : {"certified", "bounded", "search"}
        That of `value`, as in `Optimum`. That the best policy jumps is always a search result.

    Examples
    --------
    >>> import qrlab
    >>> model = qrlab.load_model("four-level", eps_prime=1)
    >>> qrlab.crossovers(model, 8, "eps", 2, 2.1)[0].maximisers.round(3)
    array([[0.094, 0.496],
           [0.26 , 0.225]])
    """

    parameter: float
    value: float
    maximisers: Floats
    upper_bound: float | None
    status: Status = "search"


def _first_samples(low: float, high: float) -> Floats:
    """Even steps among the other energies and growing ones far from them.

    Reaching slightly past the ends catches a crossover that lies exactly on one. The two margins
    differ, so that no sample falls on a round number, where a crossover often lies.
    """
    first, last = np.arcsinh([low, high])
    margin = max(1e-4 * (last - first), 1e-9)
    return np.sinh(np.linspace(first - margin, last + 0.7 * margin, _FIRST_SAMPLES))


def _checked_jumps(
    line: Line, sweep: Sweep, ends: Floats, effort: float
) -> list[tuple[Track, Optimum]]:
    """Each jump's two sides, and what `optimise` finds there.

    If that is a higher peak, the sweep had missed it, and goes over the range again with it.
    """
    track = sweep.along([_first_samples(*ends)], effort)
    # A large model jumps often, and the sweep has searched close to each jump already. So past 12
    # controls, each check gets less effort.
    effort *= max(1 / 8, min(1, 12 / sweep.objective.control_count))
    horizon, threads = sweep.objective.horizon, sweep.objective.threads
    optima: dict[float, Optimum] = {}
    while True:
        below, above = jumps_along(sweep, track)
        found, missed = [], []
        for index, at in enumerate(below.positions.tolist()):
            advance("checking the jumps", index / len(below.positions))
            near = _SAME_PLACE * (1 + abs(at))
            if not ends[0] - near <= at <= ends[1] + near:
                continue
            sides = joined(*(select(side, slice(index, index + 1)) for side in (below, above)))
            # A second pass finds most jumps again, and need not optimise there twice.
            place = next((earlier for earlier in optima if abs(earlier - at) <= near / 100), at)
            if place not in optima:
                optima[at] = optimise(line.model_at(at), horizon, effort=effort, threads=threads)
                peak = sweep.evaluate(
                    Starts(np.array([0]), np.array([at]), optima[at].maximisers[:1])
                )
                if peak.values > sides.values.max() + _CLEARLY * sweep.noise(peak.positions):
                    missed.append(peak)
            found.append((sides, optima[place]))
        if not missed:
            return found
        sweep.remember(joined(*missed))
        track = sweep.improved_by_neighbours(in_order(joined(track, *missed)))


def _crossover(line: Line, sweep: Sweep, sides: Track, best: Optimum) -> Crossover:
    apart = sweep.objective.distance(best.maximisers[:, None], sides.points).min(axis=1)
    value = float(sides.values.max()) * line.unit
    tied = best.value >= value - best.tolerance
    others = best.maximisers[(apart > SHORT_SLIDE) & (tied and best.degeneracy == "discrete")]
    maximisers = np.vstack([sides.points, others])
    energies = sweep.energies(sides.lines, sides.positions)[0]
    tie = tie_tolerance(abs(value) / line.unit, energies)
    fixed = with_idle_fixed(sweep.objective, maximisers, energies, tie)[0]
    # Where J is flat at the crossover itself, the controls that jump are idle there alone.
    is_still_a_jump = sweep.objective.distance(fixed[:1], fixed[1:2])[0] > SHORT_SLIDE
    return Crossover(
        parameter=float(line.parameters(sides.positions)[0]),
        value=best.value if tied else value,
        maximisers=fixed if is_still_a_jump else maximisers,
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
    threads: int | None = None,
) -> list[Crossover]:
    """Every value of a parameter at which the search sees the best policy jump.

    There two distinct policies tie for the global maximum of J. A policy that slides, however
    quickly, makes no crossover. The list is a search result.

    Parameters
    ----------
    model : Model
        From `load_model`, with at most 240 controls.
    horizon : int
        The number of steps N.
    parameter : str
        One of ``model.parameters``. It may set energies, but no probability.
    low, high : float or str
        The range to search, ends included. Text such as "3/4" is read exactly.
    effort : float, default 1
        Scales the work, as in `optimise`.
    threads : int, optional
        The threads of the search, as for `expected_return`. They do not change the result.

    Returns
    -------
    list of Crossover
        In rising order of the parameter. It may be empty.

    Raises
    ------
    InputError
        If an argument is unusable, such as an unknown parameter or an empty range.

    References
    ----------
    arXiv:2604.13096, section 7 and Figure 9. docs/optimising.md has the method.

    Examples
    --------
    >>> import qrlab
    >>> [found] = qrlab.crossovers(qrlab.load_model("four-level", eps_prime=1), 8, "eps", 1, 3)
    >>> round(found.parameter, 7), round(found.value, 7)
    (2.0690934, 0.186568)
    """
    steps = checked_problem(model, horizon)
    effort = checked_effort(effort)
    ends = real_number(low, "the low end"), real_number(high, "the high end")
    if not 0 < ends[1] - ends[0] < 1e300:
        shown = f"{float(ends[0])} to {float(ends[1])}"
        raise InputError(f"the range is {shown}. Give two different ends, the lower first")
    line = Line(model, parameter, ends)
    sweep = Sweep([line], steps, checked_threads(threads))
    if not model.controls:
        return []
    jumps = _checked_jumps(line, sweep, line.positions(ends), effort)
    return [_crossover(line, sweep, sides, best) for sides, best in jumps]
