"""A search for the global maximum in any number of controls, as several independent runs.

A run climbs from random policies and keeps its best few. Round after round it then changes those
at random and climbs again. Runs share nothing, so their agreement is evidence.

These climbs follow only the gradient's sign, with a step for each control (Rprop). A direction in
which J is almost flat is then crossed as quickly as a steep one.
"""

import math
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.rows import select
from qrlab.optimisation.search.bfgs import Summits, climb
from qrlab.optimisation.search.proposals import Draws, from_log_odds
from qrlab.progress import advance

RUNS = 8
# Policies count as on one peak if their returns and fingerprints differ by less than these shares.
_ALIKE = 1e-3, 2e-2
# The search ends early when this share of the runs is within this share of the best.
_AGREEING, _AGREEMENT = 0.75, 1e-8
_ROUNDING = 1e-13
_FEWEST_POLISHED, _POLISHED_CONTROLS = 3, 240
_STEPS, _FIRST_STEP, _LONGEST_STEP = 60, 0.5, 3.0


class _Plan(NamedTuple):
    climbs_per_round: int
    kept_policies: int
    fresh_rounds: int
    least_rounds: int
    most_rounds: int


def _plan(objective: Objective, effort: float) -> _Plan:
    """A run's work grows with the controls. Where gradients are dear, it is cut back."""
    # All three count the climbs of one run.
    affordable = effort * 1800 * (1e4 / objective.cost) ** 0.7
    least = min(effort * min(10 * objective.count**2, 1200), affordable / 5)
    most = min(5 * least, affordable)
    width = max(1, min(32, round(math.sqrt(2 * least))))
    rounds = max(1, round(least / width))
    return _Plan(
        climbs_per_round=width,
        kept_policies=min(8, math.ceil(width / 2)),
        fresh_rounds=math.ceil(rounds / 3),
        least_rounds=rounds,
        most_rounds=max(rounds, round(most / width)),
    )


def _standardised(energies: Floats) -> Floats:
    """Energies (runs, d) from 0 to 1, without their last digits.

    A run is chaotic. This way it takes the same course whatever their unit and their zero.
    """
    above = energies - energies.min(axis=1, keepdims=True)
    shares = above / above.max(axis=1, keepdims=True).clip(1e-300)
    rounded: Floats = np.round(shares * 2**44) / 2**44
    return rounded


def _ascend(
    objective: Objective, odds: Floats, energies: Floats, limit: float
) -> tuple[Floats, Floats]:
    """The best log-odds met on the way up from each start, and J there."""
    steps, heading = np.full(odds.shape, _FIRST_STEP), np.zeros(odds.shape)
    best, best_values = odds.copy(), np.full(len(odds), -np.inf)
    for _ in range(_STEPS):
        values, gradient = objective.with_gradient(from_log_odds(odds), energies)
        np.copyto(best, odds, where=(values > best_values)[:, None])
        best_values = np.maximum(values, best_values)
        uphill = np.sign(gradient)
        kept_on = uphill * heading
        # A step grows by a fifth while the sign holds. When it turns, it halves and sits out once.
        steps = np.minimum(steps * (1 + kept_on * (0.35 - 0.15 * kept_on)), _LONGEST_STEP)
        heading = uphill * (kept_on >= 0)
        odds = (odds + heading * steps).clip(-limit, limit)
    return best, best_values


def _best_few(objective: Objective, odds: Floats, values: Floats, most: int) -> Ints:
    """Which of each run's policies (runs, n, k) are the highest ones on different peaks.

    Two peaks may be of one height, and two policies on one peak may differ in idle controls. So
    they are told apart by their returns and their fingerprints.
    """
    runs, order = np.arange(len(values))[:, None], np.argsort(-values, axis=1, kind="stable")
    others = objective.fingerprints(from_log_odds(odds))
    repeated = np.tri(values.shape[1], k=-1, dtype=bool)
    for marks, share in zip((values[runs, order], others[runs, order]), _ALIKE, strict=True):
        tolerance = share * np.abs(marks).max(axis=1) + _ROUNDING
        repeated = repeated & (tolerance >= np.abs(marks[..., None] - marks[:, None]).T).T
    chosen: Ints = order[runs, np.argsort(repeated.any(axis=2), axis=1, kind="stable")[:, :most]]
    return chosen


def _polished(objective: Objective, odds: Floats, energies: Floats) -> list[Summits]:
    """Each run's policies (runs, n, k) at full precision; with many controls, only its best."""
    odds = odds[:, : max(_FEWEST_POLISHED, _POLISHED_CONTROLS // objective.count)]
    runs, each, count = odds.shape
    found = climb(objective, from_log_odds(odds.reshape(-1, count)), energies.repeat(each, axis=0))
    return [select(found, slice(run * each, (run + 1) * each)) for run in range(runs)]


def _agreed(runs: list[Summits]) -> bool:
    """J = 0 is no agreement, as every run can reach it by never arriving."""
    leaders = np.array([run.values.max() for run in runs])
    best = leaders.max()
    return bool(best > _ROUNDING and np.mean(leaders >= best * (1 - _AGREEMENT)) >= _AGREEING)


def search(objective: Objective, energies: Floats, effort: float, seed: int = 0) -> list[Summits]:
    """The best summits of each run, with a run for each row of energies (runs, d).

    Runs of one and the same problem go on longer while they disagree.
    """
    runs, count = len(energies), objective.count
    draws, (width, few, fresh, least, most) = Draws(objective, seed), _plan(objective, effort)
    most = most if (energies == energies[0]).all() else least
    each_energies = _standardised(energies).repeat(width, axis=0)
    kept: Floats = np.empty((runs, 0, count))
    values: Floats = np.empty((runs, 0))
    for done in range(most):
        advance("searching", done / most)
        if done < fresh:
            starts = draws.fresh(runs * width)
        else:
            parents = kept[:, (done * width + np.arange(width)) % kept.shape[1]]
            starts = draws.changed(parents.reshape(-1, count))
        odds, reached = _ascend(objective, starts, each_energies, draws.limit)
        kept = np.hstack([kept, odds.reshape(runs, width, count)])
        values = np.hstack([values, reached.reshape(runs, width)])
        chosen = np.arange(runs)[:, None], _best_few(objective, kept, values, few)
        kept, values = kept[chosen], values[chosen]
        if done + 1 in (least, 2 * least, most):
            found = _polished(objective, kept, energies)
            if _agreed(found):
                break
    return found
