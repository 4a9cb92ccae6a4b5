"""The optimum as N → ∞, for any model.

The optimum is searched for at N near 10⁶, 10⁸, 10¹⁰ and 10¹². The values give the limit, and the
first three policies the scaling. A policy can drive the walk round a cycle, so J* may depend on N
modulo a cycle's length, and each remainder is searched.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from numpy.linalg import matrix_power

from qrlab.arrays import Floats
from qrlab.evaluate.inputs import checked_problem, refuse_other_than_model
from qrlab.evaluate.transfer import transfer_sums
from qrlab.model.definition import Model
from qrlab.model.graph import adjacency, shortest_path, why_unreachable
from qrlab.model.wiring import Wiring
from qrlab.optimisation.asymptotic.scaling import Scaling, Search, best_policies, read_scaling
from qrlab.optimisation.objective import RETURN_ROUNDING
from qrlab.optimisation.optimum import Optimum, optimum_of
from qrlab.progress import advance
from qrlab.reading.numbers import checked_threads

# A limit has converged when its error is below this share of the energies' spread.
ACCURACY = 1e-7

_HORIZONS = (10**6, 10**8, 10**10, 10**12)
# A period must be well below the shortest of those horizons.
_LONGEST_PERIOD = 10**5
# Each remainder costs a search. This many cover every cycle of up to four levels.
_MOST_REMAINDERS = 12
# So many routes take a fraction of a second to extend. Only a dense graph has more.
_MOST_ROUTES = 5000
# A walk has forgotten its start once it has had time for this many of its rarest steps.
_ENOUGH_RARE_STEPS = 30
# As a share of the spread: returns this close are the same but for rounding.
_SAME_RETURN = 10 * RETURN_ROUNDING


@dataclass(frozen=True, eq=False)
class Branch:
    """The limit along the horizons that leave one remainder modulo the period.

    Attributes
    ----------
    remainder : int
        N modulo the period.
    value, error : float
        The limit of the best J along these horizons, and an estimate of its error.
    scaling : dict
        How each control scales, as in `Limit`.
    reasons : dict
        Why each unclear control is so.
    horizon : int
        One of these horizons, near 10¹⁰.
    policy : ndarray, shape (k,)
        A best policy there.
    """

    remainder: int
    value: float
    error: float
    scaling: dict[str, Scaling]
    reasons: dict[str, str]
    horizon: int
    policy: Floats


@dataclass(frozen=True, eq=False)
class Limit:
    """The best return as N → ∞, as `limit` found it. It is a search result, not a proof.

    Attributes
    ----------
    value : float or None
        The limit of the best J. None if there is no one limit: see `branches`.
    error : float
        An estimate of its error, from how the best J changes between horizons.
    status : {"converged", "unconverged", "periodic"}
        "converged" if `error` is within 1e-7 of the energies' spread, and "periodic" if the limit
        depends on N modulo `period`.
    scaling : dict
        For each control: "constant", "1/N", "ln N/N", "1 - 1/N", "1 - ln N/N" or "unclear". One
        that stays at 0 or 1 is constant.
    note : str
        Whatever could not be told, and why. Empty if all is clear.
    period : int
        1, unless the limit or the scaling depends on N modulo this.
    branches : tuple
        One for each remainder, with its own `remainder`, `value`, `error` and `scaling`, and a
        best `policy` at a `horizon` near 10¹⁰.

    Examples
    --------
    >>> import qrlab
    >>> found = qrlab.limit(qrlab.load_model("qutrit-common"))
    >>> found.status, found.period, found.scaling
    ('converged', 1, {'x': '1/N'})
    """

    value: float | None
    error: float
    status: Literal["converged", "unconverged", "periodic"]
    scaling: dict[str, Scaling]
    note: str
    period: int
    branches: tuple[Branch, ...]


def cycle_lengths(wiring: Wiring) -> set[int]:
    """The lengths of the cycles of jumps that visit no level twice.

    If there are too many routes to list, it gives those of all closed walks, which include them.
    """
    linked = adjacency(wiring, with_staying=False)
    lengths: set[int] = set()
    # A route is its first level, which is also its lowest, its last level, and all that it visits.
    routes = {(level, level, frozenset([level])) for level in range(wiring.size)}
    for length in range(1, wiring.size + 1):
        if len(routes) > _MOST_ROUTES:
            longer = range(length, wiring.size + 1)
            return lengths | {n for n in longer if matrix_power(linked, n).diagonal().any()}
        if any(linked[last, first] for first, last, _ in routes):
            lengths.add(length)
        routes = {
            (first, level, visited | {level})
            for first, last, visited in routes
            for level in np.flatnonzero(linked[last]).tolist()
            if level > first and level not in visited
        }
    return lengths


def cycle_period(wiring: Wiring) -> tuple[int, int]:
    """A common multiple of the lengths of the graph's cycles, and how many remainders to search."""
    period = longest = 1
    for length in sorted(cycle_lengths(wiring)):
        if math.lcm(period, length) <= _LONGEST_PERIOD:
            period = math.lcm(period, length)
            longest = length
    return period, min(period, max(longest, _MOST_REMAINDERS))


def _with_tail(first: float, second: float, third: float) -> float | None:
    """Aitken's method: the limit of three values whose steps shrink geometrically, if they do."""
    earlier, later = second - first, third - second
    return third + later**2 / (earlier - later) if earlier and 0 < later / earlier < 0.5 else None


def extrapolated(values: Sequence[float]) -> tuple[float, float]:
    """The limit of four values at geometrically spaced horizons, and an estimate of its error.

    The last value is the nearest to the limit, but may fall short by 1e-9: a double holds a control
    of 1 − 1e-12 to four digits only. So the error is twice the distance from what the first three
    values give, which are free of that.

    >>> [round(number, 12) for number in extrapolated([0.9, 0.99, 0.999, 0.9999])]
    [1.0, 0.0]
    """
    last_step = abs(values[3] - values[2])
    from_first = _with_tail(*values[:3])
    from_last = _with_tail(*values[1:])
    if from_first is None:
        return values[3], 2 * last_step
    if from_last is not None and abs(from_last - from_first) < last_step:
        return from_last, 2 * abs(from_last - from_first)
    return values[3], max(last_step, 2 * abs(values[3] - from_first))


def _horizons(period: int, remainder: int) -> list[int]:
    return [(horizon // period - 1) * period + remainder for horizon in _HORIZONS]


def _branch(model: Model, search: Search, period: int, remainder: int, third: Optimum) -> Branch:
    """`third` is the optimum at the third horizon."""
    horizons = _horizons(period, remainder)
    first, second, last = (search(horizons[i]) for i in (0, 1, 3))
    energies, unit = model.scaled_energies
    value, error = extrapolated([best.value / unit for best in (first, second, third, last)])
    error += _SAME_RETURN * float(np.ptp(energies))
    scaling, reasons = read_scaling(model, search, horizons[:3], period, (first, second, third))
    policy = best_policies(model, horizons[2], third)[0]
    return Branch(remainder, value * unit, error * unit, scaling, reasons, horizons[2], policy)


def _branches(model: Model, search: Search, period: int, count: int, spread: float) -> list[Branch]:
    """A remainder at which an earlier branch's policy is just as good shares that branch."""
    found: list[Branch] = []
    for remainder in range(count):
        advance(f"long horizons, remainder {remainder + 1} of {count}", remainder / count)
        horizon = _horizons(period, remainder)[2]
        best = search(horizon)
        for branch in found:
            before, now = (
                transfer_sums(model, steps, branch.policy[None])[1][0]
                for steps in (branch.horizon, horizon)
            )
            if max(abs(now - before), best.value - now) <= _SAME_RETURN * spread:
                found.append(replace(branch, remainder=remainder, horizon=horizon))
                break
        else:
            found.append(_branch(model, search, period, remainder, best))
    return found


def _shortest_period(branches: Sequence[Branch], period: int, tolerance: float) -> int:
    def alike(first: Branch, second: Branch) -> bool:
        allowed = tolerance + first.error + second.error
        return first.scaling == second.scaling and abs(first.value - second.value) <= allowed

    for shorter in range(1, len(branches) // 2 + 1):
        if period % shorter == 0 and all(map(alike, branches, branches[shorter:])):
            return shorter
    return period


def _standing_for(branches: Sequence[Branch]) -> Branch:
    """The first of some alike branches, with an error that covers them all."""
    first = branches[0]
    return replace(first, error=max(abs(b.value - first.value) + b.error for b in branches))


def _summary(branches: Sequence[Branch], period: int, tolerance: float) -> Limit:
    first = branches[0]
    notes = []
    error = max(branch.error for branch in branches)
    differs = any(abs(branch.value - first.value) > tolerance + 2 * error for branch in branches)
    if not differs:
        error = _standing_for(branches).error
    else:
        limits = ", ".join(f"{branch.value:.7g}" for branch in branches)
        notes.append(
            f"J* has no one limit. For N = 0 to {len(branches) - 1} modulo {period} it tends to "
            f"{limits}."
        )
    if error > tolerance:
        notes.append(f"J* is still moving at N = 10¹², so its limit is known to about {error:.1g}.")
    scaling = dict(first.scaling)
    # The controls that are unclear, by their reason.
    unclear: dict[str, list[str]] = {}
    for name in scaling:
        patterns = [branch.scaling[name] for branch in branches]
        reason = first.reasons.get(name)
        if len(set(patterns)) > 1:
            reason = f"it depends on N modulo {period} (from 0: {', '.join(patterns)})"
        if reason:
            scaling[name] = "unclear"
            unclear.setdefault(reason, []).append(name)
    for reason, names in unclear.items():
        subject = names[0] if len(names) == 1 else f"each of {', '.join(names)}"
        notes.append(f"The scaling of {subject} is unclear: {reason}.")
    return Limit(
        value=None if differs else first.value,
        error=error,
        status="periodic" if differs else "converged" if error <= tolerance else "unconverged",
        scaling=scaling,
        note=" ".join(notes),
        period=period,
        branches=tuple(branches),
    )


def _with_regard_to_rare_steps(found: Limit, wiring: Wiring) -> Limit:
    """A step of a tiny probability p leaves J* level until N nears 1/p, like a limit."""
    ends = [y for drive in wiring.drives for y in (drive.at_zero, drive.at_one)]
    slopes = [abs(drive.at_one - drive.at_zero) for drive in wiring.drives]
    rarest = min((float(p) for p in (*ends, *(1 - y for y in ends), *slopes) if p), default=1)
    if rarest * _HORIZONS[0] >= _ENOUGH_RARE_STEPS:
        return found
    caveat = (
        f"A probability of {rarest:.1g} acts fully only at N well past its inverse, so the "
        "horizons that were searched, 10⁶ to 10¹², may not show the limit."
    )
    is_unseen = rarest * _HORIZONS[2] < _ENOUGH_RARE_STEPS and found.status == "converged"
    status: Literal["converged", "unconverged", "periodic"] = (
        "unconverged" if is_unseen else found.status
    )
    return replace(found, status=status, note=f"{found.note} {caveat}".strip())


def limit(model: Model, *, threads: int | None = None) -> Limit:
    """The limit of the best return as N → ∞, and how each control of the best policy scales.

    The optimum is searched for at N near 10⁶, 10⁸, 10¹⁰ and 10¹², so the answer is no proof.

    Parameters
    ----------
    model : Model
        From `load_model`, with at most 240 controls. A dozen controls can take half a minute.
    threads : int, optional
        The threads of the search, as for `expected_return`. They do not change the result.

    Returns
    -------
    Limit
        The limit, its estimated error, and each control's scaling.

    Raises
    ------
    InputError
        If `model` is no model. With too many controls it is the subclass `LimitError`.

    References
    ----------
    docs/limit.md has the method, and docs/theory.md the limits of the paper's models.

    Examples
    --------
    >>> import qrlab
    >>> found = qrlab.limit(qrlab.load_model("qubit-closed"))
    >>> round(found.value, 7), found.scaling
    (0.5, {'x_plus': 'ln N/N', 'x_minus': 'ln N/N'})
    """
    refuse_other_than_model(model)
    horizon = _HORIZONS[2]
    search = partial(optimum_of, model, certify=False, threads=checked_threads(threads))
    if shortest_path(model.wiring) == math.inf:
        reason = why_unreachable(model, checked_problem(model, horizon)) or ""
        scaling: dict[str, Scaling] = dict.fromkeys(model.controls, "unclear")
        reasons = dict.fromkeys(scaling, "no path arrives")
        only = Branch(0, 0.0, 0.0, scaling, reasons, horizon, np.zeros(len(scaling)))
        return replace(_summary([only], 1, 0.0), note=reason)
    energies, unit = model.scaled_energies
    spread = float(np.ptp(energies)) * unit
    period, count = cycle_period(model.wiring)
    branches = _branches(model, search, period, count, spread)
    shortest = _shortest_period(branches, period, ACCURACY * spread)
    distinct = [_standing_for(branches[i::shortest]) for i in range(min(shortest, count))]
    found = _summary(distinct, shortest, ACCURACY * spread)
    if count < period:
        caveat = f"Only {count} successive horizons were compared, of a possible period {period}."
        found = replace(found, note=f"{found.note} {caveat}".strip())
    return _with_regard_to_rare_steps(found, model.wiring)
