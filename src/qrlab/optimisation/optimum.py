"""The global maximum of J: a search, and a proof where one is within reach."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.inputs import checked_problem
from qrlab.model.definition import Model
from qrlab.model.graph import why_unreachable
from qrlab.optimisation.certificate.branch_and_bound import Certificate, within_reach
from qrlab.optimisation.certificate.status import (
    CERTIFIED_GAP,
    Status,
    checked_bound,
    prove,
    status_of,
)
from qrlab.optimisation.degeneracy import distinct, one_for_each_ridge, tie_tolerance, true_rivals
from qrlab.optimisation.input_checks import checked_effort, refuse_too_many_controls
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.rows import joined
from qrlab.optimisation.search.bfgs import Summits, climb
from qrlab.optimisation.search.grid import MAX_GRID_CONTROLS, Grid
from qrlab.optimisation.search.multistart import RUNS, search
from qrlab.progress import advance

_STARTS_FROM_GRID = 64
_STARTS_FROM_BOXES = 48


@dataclass(frozen=True, eq=False)
class Optimum:
    """What `optimise` found.

    `status` is "certified" when `upper_bound` is proved, and above `value` by at most 1e-9 of the
    spread of the energies. For a spread above 1 the proof goes on to an absolute gap of 1e-9, if
    rounding and `effort` allow. It is "bounded" when the bound is proved but further off, and
    "search" when nothing is proved. Then `reached` out of `searches` is the evidence.
    """

    value: float
    upper_bound: float | None
    # (m, k): a row for each distinct global optimum; a ridge has one row.
    maximisers: Floats
    degeneracy: Literal["unique", "discrete", "continuum"]
    status: Status
    # (r, k) and (r,): lower local maxima that the search met, best first.
    rivals: Floats
    rival_values: Floats
    # Returns this close to `value` counted as ties.
    tolerance: float
    # (b, k, 2): the ends of boxes proved to hold every global maximiser, or None.
    boxes: Floats | None = field(repr=False)
    # How many independent searches reached `value`, and how many were made.
    reached: int = 0
    searches: int = 0


def _identically_zero(model: Model, horizon: int) -> bool:
    """No path arrives, nothing is at stake, or the end is free and the rewards average out."""
    wiring = model.wiring
    return bool(
        not model.controls
        or len(set(model.exact_energies)) == 1
        or len(wiring.end) == wiring.size
        or why_unreachable(model, horizon)
    )


def _flat_optimum(count: int) -> Optimum:
    return Optimum(
        value=0.0,
        upper_bound=0.0,
        maximisers=np.zeros((1, count)),
        degeneracy="continuum" if count else "unique",
        status="certified",
        rivals=np.empty((0, count)),
        rival_values=np.empty(0),
        tolerance=0.0,
        boxes=np.tile([0.0, 1.0], (1, count, 1)),
    )


def _grid_summits(objective: Objective, energies: Floats) -> tuple[Summits, float]:
    """Local maxima, and the largest |J| met."""
    grid = Grid(objective, per_unit=64)
    values = objective(grid.points, energies)
    summits = climb(objective, grid.peaks(values, _STARTS_FROM_GRID), energies)
    return summits, float(np.abs(values).max())


def _box_summits(objective: Objective, energies: Floats, certificate: Certificate) -> Summits:
    """Climb from boxes as far apart as possible, in case the search missed a maximiser."""
    corners, chosen = certificate.corners, [0]
    apart = objective.distance(corners, corners[0])
    while len(chosen) < _STARTS_FROM_BOXES and apart.max() > 1e-3:
        chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, objective.distance(corners, corners[chosen[-1]]))
    return climb(objective, corners[chosen], energies)


def _highest(found: list[Summits]) -> float:
    return max(float(summits.values.max()) for summits in found)


def _described(
    model: Model,
    objective: Objective,
    searches: list[Summits],
    from_boxes: list[Summits],
    tie: float,
    certificate: Certificate | None,
) -> Optimum:
    energies, unit = model.scaled_energies
    summits = joined(*searches, *from_boxes)
    advance("telling the optima apart", 0)
    points, values = distinct(objective, summits, energies, tie)
    level = values[0] - tie
    tied = values >= level
    maximisers, ridged = one_for_each_ridge(objective, points[tied], energies, level)
    maximisers = maximisers[np.lexsort(maximisers.round(6).T[::-1])]
    rival = ~tied
    rival[rival] = true_rivals(objective, points[rival], values[rival], energies, tie)
    value = float(objective(maximisers, energies).max()) * unit + 0.0
    upper_bound = checked_bound(model, certificate, value) if certificate else None
    return Optimum(
        value=value,
        upper_bound=upper_bound,
        maximisers=maximisers,
        degeneracy="continuum" if ridged else "discrete" if len(maximisers) > 1 else "unique",
        status=status_of(model, value, upper_bound),
        rivals=points[rival],
        rival_values=values[rival] * unit,
        tolerance=tie * unit,
        boxes=certificate.boxes if certificate else None,
        reached=sum(bool(each.values.max() >= level) for each in searches),
        searches=len(searches),
    )


def optimise(model: Model, horizon: int, *, certify: bool = True, effort: float = 1) -> Optimum:
    """The best policies, and a proved bound on J where the model and horizon allow one.

    `certify=False` skips the proof. `effort` scales the work of the search and of the proof; a
    proof that is cut short still gives a true bound.

    >>> import qrlab
    >>> best = optimise(qrlab.load_model("qutrit-common"), 2)
    >>> round(best.value * 27, 9), best.degeneracy, best.status
    (4.0, 'unique', 'certified')
    """
    steps = checked_problem(model, horizon)
    refuse_too_many_controls(model)
    effort = checked_effort(effort)
    if _identically_zero(model, steps):
        return _flat_optimum(len(model.controls))
    objective, energies = Objective(model.wiring, steps), model.scaled_energies[0]
    searches: list[Summits] = []
    from_boxes: list[Summits] = []
    largest, certificate, open_gap = 0.0, None, np.inf
    if objective.count <= MAX_GRID_CONTROLS:
        advance("searching", 0)
        summits, largest = _grid_summits(objective, energies)
        searches.append(summits)
        if certify and within_reach(model.wiring, steps):
            incumbent, value = summits.points[summits.values.argmax()], _highest(searches)
            tie = tie_tolerance(max(largest, value), energies)
            certificate = prove(model, steps, incumbent, value, tie, effort)
            from_boxes.append(_box_summits(objective, energies, certificate))
            open_gap = certificate.upper_bound - _highest(searches + from_boxes)
    # Once the gap is closed, there is nothing left to search for.
    if open_gap > CERTIFIED_GAP * np.ptp(energies):
        searches += search(objective, np.tile(energies, (RUNS, 1)), effort)
    tie = tie_tolerance(max(largest, _highest(searches + from_boxes)), energies)
    return _described(model, objective, searches, from_boxes, tie, certificate)
