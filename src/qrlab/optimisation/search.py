"""A search for the global maximum in any number of controls, as several independent runs.

A run climbs from random policies and keeps its best few. Round after round it then changes those
at random and climbs again. Runs share nothing, so their agreement is evidence.

These climbs follow only the gradient's sign, with a step for each control (Rprop). A direction in
which J is almost flat is then crossed as quickly as a steep one.
"""

import math
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Floats
from qrlab.optimisation.climb import Summits, climb
from qrlab.optimisation.draws import Draws, from_log_odds
from qrlab.optimisation.objective import Objective
from qrlab.progress import advance

RUNS = 8
# The policies that a run keeps, and how many of them it finally climbs to full precision.
_KEPT, POLISHED = 8, 3
# Returns that differ by less than this share count as the same peak while a run goes on.
_ALIKE = 5e-4
# The search ends early when this share of the runs is within this share of the best.
_AGREEING, _AGREEMENT = 0.75, 1e-8
_ROUNDING = 1e-13
_STEPS, _FIRST_STEP, _LONGEST_STEP = 60, 0.5, 3.0


class _Plan(NamedTuple):
    climbs_per_round: int
    fresh_rounds: int
    least_rounds: int
    most_rounds: int


def _plan(objective: Objective, effort: float) -> _Plan:
    """A run's work grows with the controls. Where gradients are dear, it is cut back."""
    affordable = effort * 1800 * (1e4 / objective.cost) ** 0.7
    least = min(effort * 25 * objective.count, affordable)
    most = min(4 * least, affordable)
    width = max(1, min(32, round(math.sqrt(2 * least))))
    rounds = max(1, round(least / width))
    return _Plan(width, math.ceil(rounds / 4), rounds, max(rounds, round(most / width)))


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


def _best_few(odds: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Of each run's policies (runs, n, k), the highest ones on different peaks."""
    runs, order = np.arange(len(values))[:, None], np.argsort(-values, axis=1, kind="stable")
    ranked = values[runs, order]
    repeated = -np.diff(ranked, axis=1, prepend=np.inf) <= _ALIKE * np.abs(ranked)
    chosen = order[runs, np.argsort(repeated, axis=1, kind="stable")[:, :_KEPT]]
    return odds[runs, chosen], values[runs, chosen]


def _agreed(summits: Summits) -> bool:
    """J = 0 is no agreement, as every run can reach it by never arriving."""
    leaders = summits.values.reshape(-1, POLISHED).max(axis=1)
    best = leaders.max()
    return bool(best > _ROUNDING and np.mean(leaders >= best * (1 - _AGREEMENT)) >= _AGREEING)


def search(objective: Objective, energies: Floats, effort: float, seed: int = 0) -> Summits:
    """A run for each row of energies (runs, d). Each gives `POLISHED` summits, in a row.

    Runs of one and the same problem go on longer while they disagree.
    """
    runs, count = len(energies), objective.count
    draws, (width, fresh, least, most) = Draws(objective, seed), _plan(objective, effort)
    most = most if (energies == energies[0]).all() else least
    kept: Floats = np.empty((runs, 0, count))
    values: Floats = np.empty((runs, 0))
    for done in range(most):
        advance("searching", done / most)
        if done < fresh:
            starts = draws.fresh(runs * width)
        else:
            parents = kept[:, (done * width + np.arange(width)) % kept.shape[1]]
            starts = draws.changed(parents.reshape(-1, count))
        odds, reached = _ascend(objective, starts, energies.repeat(width, axis=0), draws.limit)
        kept, values = _best_few(
            np.hstack([kept, odds.reshape(runs, width, count)]),
            np.hstack([values, reached.reshape(runs, width)]),
        )
        if done + 1 in (least, 2 * least, most):
            finalists = kept[:, np.arange(POLISHED) % kept.shape[1]].reshape(-1, count)
            summits = climb(objective, from_log_odds(finalists), energies.repeat(POLISHED, axis=0))
            if _agreed(summits):
                break
    return summits
