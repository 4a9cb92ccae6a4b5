"""A short, rough climb from many starts at once, by the sign of the gradient alone.

Each control has its own step, so a direction in which J is almost flat is crossed as quickly as a
steep one. This is Rprop (Riedmiller and Braun, 1993), in the form that Igel and Hüsken (2000) call
iRprop⁻. It works in log-odds, t = ln(x / (1 − x)).
"""

from functools import partial

import numpy as np

from qrlab.arrays import Floats
from qrlab.optimisation.objective import Objective

# The method's standard factors, for a step whose sign holds and for one whose sign turns.
_GROWTH = 1.2
_SHRINKAGE = 0.5
# Found by trial. Peaks have a width of order 1 in log-odds, and lie up to ln N apart.
_FIRST_STEP = 0.5
_LONGEST_STEP = 3.0
# Log-odds this near to their limit stand for a control of exactly 0 or 1.
_NEAR_LIMIT = 3.0


def from_log_odds(log_odds: Floats) -> Floats:
    return 1 / (1 + np.exp(-log_odds))


def ascend(
    objective: Objective, log_odds: Floats, energies: Floats, limit: float, step_count: int
) -> tuple[Floats, Floats]:
    """The best log-odds met on the way up from each start (n, k), within ±limit, and their height.

    The limit keeps a control from reaching 0 or 1. That lowers J by about 1e-3, and some peaks by
    more than others. So the height is J with such controls exactly at their ends, if that is more.
    """
    energies = np.broadcast_to(energies, (len(log_odds), objective.wiring.size))
    climbs = partial(_ascend_block, objective, limit, step_count)
    best, heights = objective.in_blocks(climbs, log_odds, energies)
    return best, heights


def _ascend_block(
    objective: Objective, limit: float, step_count: int, log_odds: Floats, energies: Floats
) -> tuple[Floats, Floats]:
    steps = np.full(log_odds.shape, _FIRST_STEP)
    direction = np.zeros(log_odds.shape)
    best = log_odds.copy()
    best_values = np.full(len(log_odds), -np.inf)
    for _ in range(step_count):
        values, gradient = objective.with_gradient(from_log_odds(log_odds), energies)
        np.copyto(best, log_odds, where=(values > best_values)[:, None])
        best_values = np.maximum(values, best_values)

        uphill = np.sign(gradient)
        agreement = uphill * direction
        has_held = agreement > 0
        has_turned = agreement < 0
        steps *= 1 + (_GROWTH - 1) * has_held + (_SHRINKAGE - 1) * has_turned
        np.minimum(steps, _LONGEST_STEP, out=steps)
        # A control whose sign has turned rests for one step.
        direction = uphill * ~has_turned
        log_odds = (log_odds + direction * steps).clip(-limit, limit)
    at_ends = np.where(np.abs(best) > limit - _NEAR_LIMIT, best > 0, from_log_odds(best))
    return best, np.maximum(best_values, objective(at_ends, energies))
