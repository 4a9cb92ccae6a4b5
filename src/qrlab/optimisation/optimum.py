"""The global maximum of J: a search, and a proof where one is within reach."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.evaluate.inputs import checked_problem
from qrlab.model.definition import Model
from qrlab.model.graph import jumps, why_unreachable
from qrlab.optimisation.certificate.branch_and_bound import Certificate, within_reach
from qrlab.optimisation.certificate.status import (
    CERTIFIED_GAP,
    Status,
    checked_bound,
    prove,
    status_of,
)
from qrlab.optimisation.degeneracy import (
    Degeneracy,
    degeneracy_of,
    distinct,
    genuine_optima,
    one_for_each_ridge,
    tie_tolerance,
    true_rivals,
)
from qrlab.optimisation.idle import IDLE_VALUE, with_idle_fixed
from qrlab.optimisation.input_checks import checked_effort, refuse_too_many_controls
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.rows import joined
from qrlab.optimisation.search.bfgs import Peaks, climb
from qrlab.optimisation.search.grid import MAX_GRID_CONTROLS, Grid
from qrlab.optimisation.search.multistart import RUNS, search
from qrlab.progress import advance
from qrlab.reading.numbers import checked_threads

# How many climbs start from the grid's peaks, and from the proof's boxes. Found by trial.
_STARTS_FROM_GRID = 64
_STARTS_FROM_BOXES = 48
# The grid's points per unit of the graded coordinate, for one control.
_GRID_DENSITY = 64
# In the graded coordinate: boxes nearer than this lead to the same peak.
_SAME_START = 1e-3


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best policies that `optimise` found, and what is proved about them.

    Below, k is the number of controls, and Δ the spread of the energies.

    Attributes
    ----------
    value : float
        J at the best policy.
    upper_bound : float or None
        A number that J is proved never to pass, rounding included. None if nothing is proved.
    maximisers : ndarray, shape (m, k)
        A row for each distinct global optimum, in the order of ``model.controls``. A ridge has one.
    idle : ndarray of bool, shape (m, k)
        The controls that J ignores at each maximiser. They are given the value 0.
    genuine_degeneracy : {"unique", "discrete", "continuum"}
        Whether the optimum is one point, several, or a ridge, with the idle controls set aside.
        This is a numerical judgement.
    degeneracy : {"unique", "discrete", "continuum"}
        The same with the idle controls counted, so any of those makes it a "continuum".
    status : {"certified", "bounded", "search"}
        "certified" if the bound is within 1e-9 Δ of `value`, "bounded" if it is further off, and
        "search" if there is none. For Δ > 1 the proof goes on to an absolute gap of 1e-9, as far
        as rounding and `effort` allow.
    rivals : ndarray, shape (r, k)
        Up to 16 lower local maxima that the search met, best first.
    rival_values : ndarray, shape (r,)
        J at each rival.
    rival_idle : ndarray of bool, shape (r, k)
        As `idle`, for the rivals.
    tolerance : float
        Returns this close to `value` counted as ties.
    boxes : ndarray, shape (b, k, 2), or None
        The ends of boxes that are proved to hold every global maximiser.
    reached : int
        How many independent searches reached `value`. Their agreement is no proof.
    searches : int
        How many were made.

    Examples
    --------
    >>> import qrlab
    >>> best = qrlab.optimise(qrlab.load_model("qutrit-common"), 2)
    >>> best.maximisers.round(6), best.upper_bound - best.value < 1e-9
    (array([[0.666667]]), True)
    """

    value: float
    upper_bound: float | None
    maximisers: Floats
    degeneracy: Degeneracy
    status: Status
    rivals: Floats
    rival_values: Floats
    tolerance: float
    boxes: Floats | None = field(repr=False)
    reached: int = 0
    searches: int = 0
    idle: Bools = field(default_factory=lambda: np.empty((0, 0), dtype=bool))
    genuine_degeneracy: Degeneracy = "unique"
    rival_idle: Bools = field(default_factory=lambda: np.empty((0, 0), dtype=bool))


def _identically_zero(model: Model, horizon: int) -> bool:
    """No path arrives, nothing is at stake, or the end is free and the rewards average out."""
    wiring = model.wiring
    return bool(
        not jumps(wiring)
        or len(set(model.exact_energies)) == 1
        or len(wiring.end) == wiring.size
        or why_unreachable(model, horizon)
    )


def _flat_optimum(count: int) -> Optimum:
    return Optimum(
        value=0.0,
        upper_bound=0.0,
        maximisers=np.full((1, count), IDLE_VALUE),
        degeneracy="continuum" if count else "unique",
        status="certified",
        rivals=np.empty((0, count)),
        rival_values=np.empty(0),
        tolerance=0.0,
        boxes=np.tile([0.0, 1.0], (1, count, 1)),
        idle=np.ones((1, count), dtype=bool),
        rival_idle=np.empty((0, count), dtype=bool),
    )


def _only_policy(model: Model, objective: Objective, certify: bool) -> Optimum:
    """Every rotation is fixed, so there is nothing to choose, and only rounding to bound."""
    energies, unit = model.scaled_energies
    policy = np.empty(0)
    value = float(objective(policy[None], energies)[0])
    optimum = replace(_flat_optimum(0), value=value * unit + 0.0)
    if not (certify and within_reach(model.wiring, objective.horizon)):
        return replace(optimum, upper_bound=None, status="search", boxes=None)
    certificate = prove(model, objective.horizon, policy, value, tie=0, effort=1)
    bound = checked_bound(model, certificate, optimum.value)
    return replace(optimum, upper_bound=bound, status=status_of(model, optimum.value, bound))


def _grid_peaks(objective: Objective, energies: Floats) -> tuple[Peaks, float]:
    """Local maxima, and the largest |J| met."""
    grid = Grid(objective, per_unit=_GRID_DENSITY)
    values = objective(grid.points, energies)
    peaks = climb(objective, grid.peaks(values, _STARTS_FROM_GRID), energies)
    return peaks, float(np.abs(values).max())


def _box_peaks(objective: Objective, energies: Floats, certificate: Certificate) -> Peaks:
    """Climb from boxes as far apart as possible, in case the search missed a maximiser."""
    corners = certificate.corners
    chosen = [0]
    apart = objective.distance(corners, corners[0])
    while len(chosen) < _STARTS_FROM_BOXES and apart.max() > _SAME_START:
        chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, objective.distance(corners, corners[chosen[-1]]))
    return climb(objective, corners[chosen], energies)


def _highest(found: list[Peaks]) -> float:
    return max(float(peaks.values.max()) for peaks in found)


def described(
    model: Model,
    objective: Objective,
    searches: list[Peaks],
    from_boxes: list[Peaks],
    tie: float,
    certificate: Certificate | None,
) -> Optimum:
    """Sort all the peaks that were found into maximisers and rivals."""
    energies, unit = model.scaled_energies
    peaks = joined(*searches, *from_boxes)
    advance("telling the optima apart", 0)
    points, values = distinct(objective, peaks, energies, tie)
    level = values[0] - tie
    tied = values >= level
    maximisers, ridged = one_for_each_ridge(objective, points[tied], energies, level)
    # Adding 0.0 turns −0.0 into 0.0.
    value = float(objective(maximisers, energies).max()) * unit + 0.0
    degeneracy = genuine_degeneracy = degeneracy_of(len(maximisers), ridged)
    idle = np.zeros(maximisers.shape, dtype=bool)
    # An idle control makes a ridge, so without one there is none.
    if ridged:
        maximisers, idle = with_idle_fixed(objective, maximisers, energies, tie)
    if idle.any():
        differs, ridged = genuine_optima(objective, maximisers, idle, energies, level)
        maximisers, idle = maximisers[differs], idle[differs]
        genuine_degeneracy = degeneracy_of(len(maximisers), ridged)
    order = np.lexsort(maximisers.round(6).T[::-1])
    rival = ~tied
    rival[rival] = true_rivals(objective, points[rival], values[rival], energies, tie)
    rivals, rival_idle = with_idle_fixed(objective, points[rival], energies, tie)
    upper_bound = checked_bound(model, certificate, value) if certificate else None
    return Optimum(
        value=value,
        upper_bound=upper_bound,
        maximisers=maximisers[order],
        idle=idle[order],
        degeneracy=degeneracy,
        genuine_degeneracy=genuine_degeneracy,
        status=status_of(model, value, upper_bound),
        rivals=rivals,
        rival_idle=rival_idle,
        rival_values=values[rival] * unit,
        tolerance=tie * unit,
        boxes=certificate.boxes if certificate else None,
        reached=sum(bool(each.values.max() >= level) for each in searches),
        searches=len(searches),
    )


def optimise(
    model: Model,
    horizon: int,
    *,
    certify: bool = True,
    effort: float = 1,
    threads: int | None = None,
) -> Optimum:
    """The policies with the highest expected return J, and a proved bound on it if one is in reach.

    A bound is proved for up to four levels with two controls to N = 100, or three to N = 50, and
    often further. Beyond that the answer is a search result, and says so. It repeats exactly.

    Parameters
    ----------
    model : Model
        From `load_model`, with at most 240 controls.
    horizon : int
        The number of steps N, from 1 to 10¹².
    certify : bool, default True
        False skips the proof.
    effort : float, default 1
        Scales the work of the search and of the proof. A proof that is cut short is still true.
    threads : int, optional
        The threads of the search, as for `expected_return`. They do not change the result.

    Returns
    -------
    Optimum
        The best J and its policies, the bound, and lower local maxima.

    Raises
    ------
    InputError
        If an argument is unusable. Past a limit it is the subclass `LimitError`.

    References
    ----------
    docs/optimising.md describes the search, and docs/certificate.md the proof.

    Examples
    --------
    >>> import qrlab
    >>> best = qrlab.optimise(qrlab.load_model("qutrit-common"), 2)
    >>> round(best.value * 27, 9), best.degeneracy, best.status
    (4.0, 'unique', 'certified')
    """
    steps = checked_problem(model, horizon)
    return optimum_of(model, steps, certify, checked_effort(effort), checked_threads(threads))


def optimum_of(
    model: Model, steps: int, certify: bool = True, effort: float = 1, threads: int | None = None
) -> Optimum:
    """`optimise` for arguments that have been checked. It logs nothing."""
    refuse_too_many_controls(model)
    objective = Objective(model.wiring, steps, threads)
    if _identically_zero(model, steps):
        return _flat_optimum(len(model.controls))
    if not model.controls:
        return _only_policy(model, objective, certify)
    energies = model.scaled_energies[0]
    searches: list[Peaks] = []
    from_boxes: list[Peaks] = []
    largest_size = 0.0
    certificate = None
    open_gap = np.inf
    if objective.control_count <= MAX_GRID_CONTROLS:
        advance("searching", 0)
        peaks, largest_size = _grid_peaks(objective, energies)
        searches.append(peaks)
        if certify and within_reach(model.wiring, steps):
            incumbent = peaks.points[peaks.values.argmax()]
            value = _highest(searches)
            tie = tie_tolerance(max(largest_size, value), energies)
            certificate = prove(model, steps, incumbent, value, tie, effort)
            from_boxes.append(_box_peaks(objective, energies, certificate))
            open_gap = certificate.upper_bound - _highest(searches + from_boxes)
    # Once the gap is closed, there is nothing left to search for.
    if open_gap > CERTIFIED_GAP * np.ptp(energies):
        searches += search(objective, np.tile(energies, (RUNS, 1)), effort)
        searches += search(objective, energies[None], effort, is_survey=True)
    tie = tie_tolerance(max(largest_size, _highest(searches + from_boxes)), energies)
    return described(model, objective, searches, from_boxes, tie, certificate)
