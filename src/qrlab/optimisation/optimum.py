"""The global maximum of J: a search, then a proof where one is within reach."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import LimitError
from qrlab.evaluate.inputs import checked_problem
from qrlab.evaluate.transfer import transfer
from qrlab.model.definition import MAX_OPTIMISED_CONTROLS, Model
from qrlab.model.graph import why_unreachable
from qrlab.optimisation.certificate import DEFAULT_EFFORT, Certificate, within_reach
from qrlab.optimisation.certificate import certify as prove
from qrlab.optimisation.climb import Summits, climb
from qrlab.optimisation.degeneracy import distinct, on_ridge, one_for_each_ridge, tie_tolerance
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.seeds import Samples
from qrlab.progress import advance
from qrlab.reading.numbers import real_number

CERTIFIED_GAP = 1e-9

_STARTS = 160
_STARTS_FROM_BOXES = 48


@dataclass(frozen=True, eq=False)
class Optimum:
    """What `optimise` found.

    `status` is "certified" when `upper_bound` is proved and within 1e-9 of `value`, "bounded"
    when it is proved but further off, and "search" when nothing is proved.
    """

    value: float
    upper_bound: float | None
    # (m, k): a row for each distinct global optimum; a ridge has one row.
    maximisers: Floats
    degeneracy: Literal["unique", "discrete", "continuum"]
    status: Literal["certified", "bounded", "search"]
    # (r, k) and (r,): lower local maxima that the search met, best first.
    rivals: Floats
    rival_values: Floats
    # Returns this close to `value` counted as ties.
    tolerance: float
    # (b, k, 2): the ends of boxes proved to hold every global maximiser, or None.
    boxes: Floats | None = field(repr=False)


def refuse_too_many_controls(model: Model) -> None:
    if len(model.controls) > MAX_OPTIMISED_CONTROLS:
        raise LimitError(
            f"{model.name} has {len(model.controls)} controls, and optimising takes at most "
            f"{MAX_OPTIMISED_CONTROLS}. Tie rotations together by giving them the same control"
        )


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


def _search(objective: Objective, energies: Floats) -> tuple[Summits, float]:
    """Local maxima, and the largest |J| met."""
    advance("searching", 0)
    samples = Samples(objective, per_unit=64)
    values = objective(samples.points, energies)
    summits = climb(objective, samples.points[samples.peaks(values, _STARTS)], energies)
    return summits, float(max(np.abs(values).max(), summits.values.max()))


def _with_summits_in_boxes(
    objective: Objective, energies: Floats, summits: Summits, certificate: Certificate
) -> Summits:
    """Climb from boxes as far apart as possible, in case the search missed a maximiser."""
    corners, chosen = certificate.corners, [0]
    apart = objective.distance(corners, corners[0])
    while len(chosen) < _STARTS_FROM_BOXES and apart.max() > 1e-3:
        chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, objective.distance(corners, corners[chosen[-1]]))
    more = climb(objective, corners[chosen], energies)
    return Summits._make(map(np.concatenate, zip(summits, more, strict=True)))


def optimise(model: Model, horizon: int, *, certify: bool = True, effort: float = 1) -> Optimum:
    """The best policies, and a proved bound on J where the model and horizon allow one.

    `certify=False` skips the proof. `effort` scales the work that the proof may take; a proof
    that is cut short still gives a true bound.

    >>> import qrlab
    >>> best = optimise(qrlab.load_model("qutrit-common"), 2)
    >>> round(best.value * 27, 9), best.degeneracy, best.status
    (4.0, 'unique', 'certified')
    """
    steps = checked_problem(model, horizon)
    refuse_too_many_controls(model)
    budget = int(real_number(effort, "effort") * DEFAULT_EFFORT)
    if _identically_zero(model, steps):
        return _flat_optimum(len(model.controls))
    wiring, (energies, unit) = model.wiring, model.scaled_energies
    objective = Objective(wiring, steps)
    summits, largest = _search(objective, energies)
    tie = tie_tolerance(largest, energies)
    gap = CERTIFIED_GAP * min(1 / unit, float(np.ptp(energies)))
    certificate = None
    if certify and within_reach(wiring, steps):
        incumbent = summits.points[summits.values.argmax()]
        certificate = prove(wiring, energies, steps, incumbent, 0.9 * gap, tie, budget)
        summits = _with_summits_in_boxes(objective, energies, summits, certificate)

    points, values = distinct(objective, summits, energies, tie)
    tied = values >= values[0] - tie
    maximisers, ridged = one_for_each_ridge(objective, points[tied], energies, values[0] - tie)
    maximisers = maximisers[np.lexsort(maximisers.round(6).T[::-1])]
    # A flat stretch below the maximum, such as a face where J = 0, is no rival peak.
    rival = ~tied
    rival[rival] = ~on_ridge(objective, points[rival], energies, values[rival] - tie) | (
        np.abs(values[rival]) > tie
    )
    value = float(transfer(wiring, energies, steps, maximisers)[1].max()) * unit + 0.0
    upper_bound = None
    if certificate:
        upper_bound = max(value, math.nextafter(certificate.upper_bound * unit, math.inf))
    closed = upper_bound is not None and upper_bound - value <= gap * unit
    return Optimum(
        value=value,
        upper_bound=upper_bound,
        maximisers=maximisers,
        degeneracy="continuum" if ridged else "discrete" if len(maximisers) > 1 else "unique",
        status="certified" if closed else "bounded" if certificate else "search",
        rivals=points[rival],
        rival_values=values[rival] * unit,
        tolerance=tie * unit,
        boxes=certificate.boxes if certificate else None,
    )
