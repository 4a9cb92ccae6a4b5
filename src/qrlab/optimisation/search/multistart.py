"""A search for the global maximum in any number of controls, as several independent runs.

A run climbs roughly (rprop.py) from random policies (proposals.py), and keeps its best few. Round
after round it then changes those at random and climbs again, as in basin hopping (Wales and Doye,
1997). Its best are finished by BFGS. Runs share nothing, so their agreement is some evidence.

All runs can still be drawn to one broad peak. So a *survey* does the opposite of a run: it takes
many starts a short way, changes none, and gives many of them to BFGS.

The constants were found by trial on the witnesses in tests/data. After changing one, or the
proposals, run `python -m benchmarks.witnesses`.
"""

import math
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.model.canonical import Canonical
from qrlab.optimisation.objective import RETURN_ROUNDING, Objective
from qrlab.optimisation.rows import select
from qrlab.optimisation.search.bfgs import Peaks, climb
from qrlab.optimisation.search.counters import Counters
from qrlab.optimisation.search.proposals import Proposals
from qrlab.optimisation.search.rprop import ascend, from_log_odds
from qrlab.progress import advance

RUNS = 8

# Two policies are on one peak if their returns and their fingerprints agree to these shares.
_SAME_RETURN = 1e-3
_SAME_FINGERPRINT = 2e-2
# The search ends early when this share of the runs is within this share of the best.
_AGREEING_RUNS = 0.75
_AGREEMENT = 1e-8
# BFGS is dear with many controls. So a run finishes as many policies as have this many in all,
_POLISHED_CONTROLS = 240
# but never fewer than this.
_FEWEST_POLISHED = 3
# Energies are rounded to 44 of their 53 bits, which removes what a change of unit does to them.
_ENERGY_STEPS = 2**44
# A run's climbs take this many steps of Rprop.
_STEPS = 60
# From this many levels, an unrestricted model gets the proposals of counters.py.
_LEVELS_FOR_COUNTERS = 7
# Choosing their starts costs as much as climbing, so they make only this share of the climbs.
_EFFORT_WITH_COUNTERS = 0.6
# A survey has this many times the starts of one run, at half the steps: a fifth of all the runs.
_SURVEY_STARTS = 3
_SURVEY_BATCH = 512
# It finishes this many different peaks, or with many controls as many as have 1280 in all.
_SURVEY_POLISHED = 64
_SURVEY_POLISHED_CONTROLS = 1280

# Log-odds (..., k), and the return of each.
_Climbs = tuple[Floats, Floats]


class _Budget(NamedTuple):
    climbs_per_round: int
    kept_policies: int
    # The first rounds draw new policies. The later ones change those that were kept.
    fresh_rounds: int
    # A run goes on from the least number of rounds to the most while the runs disagree.
    least_rounds: int
    most_rounds: int


def _budget(objective: Objective, effort: float) -> _Budget:
    """How many climbs one run makes, and how they are shared between its rounds."""
    # More controls have more peaks.
    wanted = effort * min(10 * objective.control_count**2, 1200)
    # A gradient that costs 10 µs allows 1800 climbs. A dearer one allows fewer, but not in
    # proportion, as it belongs to a harder problem: ten times the cost takes twice the time.
    affordable = effort * 1800 * (1e4 / objective.cost) ** 0.7
    least_climbs = min(wanted, affordable / 5)
    most_climbs = min(5 * least_climbs, affordable)
    # Wide rounds are cheaper for each climb, while many rounds allow many changes in a row.
    per_round = max(1, min(32, round(math.sqrt(2 * least_climbs))))
    rounds = max(1, round(least_climbs / per_round))
    return _Budget(
        climbs_per_round=per_round,
        kept_policies=min(8, math.ceil(per_round / 2)),
        fresh_rounds=math.ceil(rounds / 3),
        least_rounds=rounds,
        most_rounds=max(rounds, round(most_climbs / per_round)),
    )


def _standardised(energies: Floats) -> Floats:
    """Energies (runs, d) from 0 to 1, without their last digits.

    A run is chaotic. This way it takes the same course whatever their unit and their zero.
    """
    above = energies - energies.min(axis=1, keepdims=True)
    shares = above / above.max(axis=1, keepdims=True).clip(1e-300)
    rounded: Floats = np.round(shares * _ENERGY_STEPS) / _ENERGY_STEPS
    return rounded


def _alike(marks: Floats, share: float) -> Bools:
    """(runs, n, n): which pairs of a run's n marks agree to this share of its largest."""
    tolerance = share * np.abs(marks).max(axis=1) + RETURN_ROUNDING
    alike: Bools = np.abs(marks[:, :, None] - marks[:, None, :]) <= tolerance[:, None, None]
    return alike


def _best_distinct(objective: Objective, kept: _Climbs, new: _Climbs, most: int) -> _Climbs:
    """Of each run's kept policies and its share of the new, the highest ones on different peaks.

    Two peaks may be of one height, and two policies on one peak may differ in idle controls. So
    they are told apart by their returns and their fingerprints.
    """
    values = np.hstack([kept[1], new[1].reshape(len(kept[1]), -1)])
    log_odds = np.hstack([kept[0], new[0].reshape(len(values), -1, objective.control_count)])
    order = np.argsort(-values, axis=1, kind="stable")
    fingerprints = objective.fingerprints(from_log_odds(log_odds))
    same_return = _alike(np.take_along_axis(values, order, axis=1), _SAME_RETURN)
    same_fingerprint = _alike(np.take_along_axis(fingerprints, order, axis=1), _SAME_FINGERPRINT)
    is_higher = np.tri(values.shape[1], k=-1, dtype=bool)
    repeats_a_higher_one = (same_return & same_fingerprint & is_higher).any(axis=2)
    repeats_last = np.argsort(repeats_a_higher_one, axis=1, kind="stable")
    chosen = np.take_along_axis(order, repeats_last[:, :most], axis=1)
    each_run = np.arange(len(values))[:, None]
    return log_odds[each_run, chosen], values[each_run, chosen]


def _polished(objective: Objective, log_odds: Floats, energies: Floats) -> list[Peaks]:
    """Each run's policies (runs, n, k) at full precision; with many controls, only its best."""
    most = max(_FEWEST_POLISHED, _POLISHED_CONTROLS // objective.control_count)
    starts = from_log_odds(log_odds[:, :most])
    runs, per_run, control_count = starts.shape
    found = climb(objective, starts.reshape(-1, control_count), energies.repeat(per_run, axis=0))
    return [select(found, slice(run * per_run, (run + 1) * per_run)) for run in range(runs)]


def _agree(runs: list[Peaks]) -> bool:
    """J = 0 is no agreement, as every run can reach it by never arriving."""
    each_best = np.array([run.values.max() for run in runs])
    best = each_best.max()
    agreeing = np.mean(each_best >= best * (1 - _AGREEMENT))
    return bool(best > RETURN_ROUNDING and agreeing >= _AGREEING_RUNS)


def search(
    objective: Objective, energies: Floats, effort: float, is_survey: bool = False
) -> list[Peaks]:
    """The best peaks of a run for each row of energies (runs, d), or of one survey."""
    canonical = Canonical(objective.wiring, energies)
    renumbered = Objective(canonical.wiring, objective.horizon, objective.threads)
    found = (_survey if is_survey else _runs)(renumbered, canonical.energies, effort)
    for peaks, own in zip(found, energies, strict=True):
        peaks.points[:] = canonical.restored(peaks.points)
        peaks.values[:] = objective(peaks.points, own)
    return found


def _runs(objective: Objective, energies: Floats, effort: float) -> list[Peaks]:
    """Runs of one and the same problem go on longer while they disagree."""
    runs, size = energies.shape
    is_unrestricted = objective.control_count == size * (size - 1) and not objective.wiring.ties
    has_counters = size >= _LEVELS_FOR_COUNTERS and is_unrestricted
    proposals = (Counters if has_counters else Proposals)(objective, seed=0)
    budget = _budget(objective, effort * (_EFFORT_WITH_COUNTERS if has_counters else 1))
    per_round = budget.climbs_per_round
    rounds = budget.most_rounds if (energies == energies[0]).all() else budget.least_rounds
    standardised = _standardised(energies)
    energies_by_climb = standardised.repeat(per_round, axis=0)

    # Each run's best policies so far, in log-odds, and their returns.
    kept: Floats = np.empty((runs, 0, objective.control_count))
    values: Floats = np.empty((runs, 0))
    for done in range(rounds):
        advance("searching", done / rounds)
        in_turn = (done * per_round + np.arange(per_round)) % max(1, kept.shape[1])
        parents = kept[:, in_turn] if done >= budget.fresh_rounds else None
        starts = proposals.starts(parents, standardised, per_round)
        new = ascend(objective, starts, energies_by_climb, proposals.limit, _STEPS)
        kept, values = _best_distinct(objective, (kept, values), new, budget.kept_policies)
        if done + 1 in (budget.least_rounds, 2 * budget.least_rounds, rounds):
            found = _polished(objective, kept, energies)
            if _agree(found):
                break
    return found


def _survey(objective: Objective, energies: Floats, effort: float) -> list[Peaks]:
    """The best peaks above many starts, most of them nearly periodic chains."""
    proposals = Proposals(objective, seed=1)
    budget = _budget(objective, effort)
    count = budget.least_rounds * budget.climbs_per_round
    most = min(_SURVEY_POLISHED, _SURVEY_POLISHED_CONTROLS // objective.control_count, count)
    standardised = _standardised(energies)
    kept: Floats = np.empty((1, 0, objective.control_count))
    values: Floats = np.empty((1, 0))
    # In batches, since a high effort asks for more starts than fit in memory.
    for first in range(0, _SURVEY_STARTS * count, _SURVEY_BATCH):
        advance("surveying", first / (_SURVEY_STARTS * count))
        size = min(_SURVEY_BATCH, _SURVEY_STARTS * count - first)
        starts = proposals.nearly_periodic(size - size // 4), proposals.fresh(size // 4)
        new = ascend(objective, np.vstack(starts), standardised, proposals.limit, _STEPS // 2)
        kept, values = _best_distinct(objective, (kept, values), new, most)
    return [climb(objective, from_log_odds(kept[0]), energies)]
