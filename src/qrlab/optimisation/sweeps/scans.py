"""The best policy at given values of a parameter, in the model's own units, with its idle controls.

In a parameter of the energies J is linear, and sweep.py does the work. In one that sets a
probability it is not, so each value gets a search of its own, and no jump is located.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.model.definition import Model
from qrlab.optimisation.degeneracy import tie_tolerance
from qrlab.optimisation.idle import with_idle_fixed
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.optimum import optimum_of
from qrlab.optimisation.rows import joined, select
from qrlab.optimisation.search.bfgs import climb
from qrlab.optimisation.sweeps.kinks import jumps_along
from qrlab.optimisation.sweeps.line import Line
from qrlab.optimisation.sweeps.sweep import SHORT_SLIDE, Sweep, Track
from qrlab.progress import advance

# On a plane the grid resolves the sliding, so only slides longer than this are searched for a
# hidden jump. The value is a matter of judgement.
_LONGEST_SLIDE = 0.4


class Scan(NamedTuple):
    """A row for each of some values of the parameter."""

    values: Floats
    policies: Floats
    returns: Floats
    idle: Bools


class ScannedLine(NamedTuple):
    grid: Scan
    # The two sides of each jump. They are empty if jumps were not looked for.
    below: Scan
    above: Scan


def scan_of(model: Model, horizon: int, value: float, policies: Floats) -> Scan:
    """Some policies of one model, at which the parameter has this value."""
    objective = Objective(model.wiring, horizon)
    energies, unit = model.scaled_energies
    returns = objective(policies, energies)
    tolerance = tie_tolerance(float(np.abs(returns).max()), energies)
    fixed, idle = with_idle_fixed(objective, policies, energies, tolerance)
    return Scan(np.full(len(policies), value), fixed, returns * unit + 0.0, idle)


def _by_line(
    sweep: Sweep, lines: Sequence[Line], track: Track, values: Floats | None
) -> list[Scan]:
    """The track's rows on each line. Without `values`, they follow from the positions."""
    energies = sweep.energies(track.lines, track.positions)
    tolerances = np.array(list(map(tie_tolerance, np.abs(track.values), energies)))
    policies, idle = with_idle_fixed(sweep.objective, track.points, energies, tolerances)
    scans = []
    for index, line in enumerate(lines):
        rows = track.lines == index
        own = line.parameters(track.positions[rows]) if values is None else values
        scans.append(Scan(own, policies[rows], track.values[rows] * line.unit + 0.0, idle[rows]))
    return scans


def _searched_apart(
    model: Model, horizon: int, parameter: str, values: Floats, effort: float, threads: int | None
) -> Scan:
    """A search at each value, and then climbs from the neighbours' policies."""
    models = [model.with_parameters(**{parameter: value}) for value in values]
    policies = []
    for done, each in enumerate(models):
        advance(f"sweeping {parameter}", done / len(models))
        policies.append(optimum_of(each, horizon, False, effort, threads).maximisers[:1])
    rising = [(index - 1, index) for index in range(1, len(models))]
    for source, target in [*rising, *((b, a) for a, b in reversed(rising))]:
        objective = Objective(models[target].wiring, horizon, threads)
        if objective.distance(policies[source], policies[target])[0] > SHORT_SLIDE:
            energies = models[target].scaled_energies[0]
            own = float(objective(policies[target], energies)[0])
            offered = climb(objective, policies[source], energies)
            if offered.values[0] > own + tie_tolerance(abs(own), energies):
                policies[target] = offered.points
    cases = zip(models, values, policies, strict=True)
    return joined(*(scan_of(each, horizon, value, best) for each, value, best in cases))


def _is_swept(model: Model, parameter: str) -> bool:
    return bool(model.controls) and not model.sets_a_probability(parameter)


def best_along(
    model: Model,
    horizon: int,
    parameter: str,
    values: Floats,
    effort: float = 1,
    threads: int | None = None,
) -> Scan:
    """The best policy at rising values of a parameter, by search."""
    if not _is_swept(model, parameter):
        return _searched_apart(model, horizon, parameter, values, effort, threads)
    line = Line(model, parameter, (values[0], values[-1]))
    sweep = Sweep([line], horizon, threads)
    track = sweep.along([line.positions(values)], effort)
    # A track leaves a policy where it is for a gain below the noise, which a soft peak would show.
    [scan] = _by_line(sweep, [line], sweep.local_maxima(track.at(track.positions)), values)
    return scan


def lines_of_a_plane(
    models: Sequence[Model],
    horizon: int,
    parameter: str,
    values: Floats,
    effort: float,
    threads: int | None = None,
    with_jumps: bool = True,
) -> list[ScannedLine]:
    """The same for each of some models, which differ in another parameter. None affects another."""
    if not models or not _is_swept(models[0], parameter):
        grids = [best_along(each, horizon, parameter, values, effort, threads) for each in models]
        return [ScannedLine(grid, select(grid, slice(0)), select(grid, slice(0))) for grid in grids]
    scanned: list[ScannedLine] = []
    # Lines are swept together unless the other parameter sets a probability.
    for _, alike in groupby(models, lambda each: each.wiring):
        lines = [Line(each, parameter, (values[0], values[-1])) for each in alike]
        sweep = Sweep(lines, horizon, threads)
        track = sweep.along([line.positions(values) for line in lines], effort)
        none = select(track, slice(0))
        sides = jumps_along(sweep, track, _LONGEST_SLIDE) if with_jumps else (none, none)
        below, above = (_by_line(sweep, lines, side, None) for side in sides)
        scanned += map(ScannedLine, _by_line(sweep, lines, track, values), below, above)
    return scanned
