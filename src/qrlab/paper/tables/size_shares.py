"""The share of J* in classes of at most N^K paths: reading 1a of docs/conjecture.md.

The chains and the qutrit are rings: each level has one jump, to the next. The number of jumps
fixes the visits v to each level, and a class is then the number of stays a at each. Its size is
Π C(a + v − 1, v − 1). A level whose control is 1 has no stays, so with two other levels a number
of jumps has O(N) classes, and long horizons are within reach.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from qrlab.arrays import Floats, Ints
from qrlab.classes.blocks import compositions
from qrlab.classes.logarithms import safe_log, safe_log_complement
from qrlab.errors import LimitError
from qrlab.model.definition import Model
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.optimisation.optimum import optimise
from qrlab.studies.columns import Record, case_columns, cases, share_of

# The sum takes time in proportion to N, and keeps a table of N log-factorials.
MAX_HORIZON = 10**7

# All the small classes that are left out weigh less than this together.
_NEGLIGIBLE = 1e-9
# Sizes are compared by their logarithms, and a size of exactly N^K counts.
_LOG_SIZE_TOLERANCE = 1e-8


def _stays(total: int, free: Ints, levels: int) -> Iterator[Ints]:
    """The ways to share `total` stays among the free levels, in blocks (levels, ways)."""
    if len(free) == 0:
        # No level can stay, so there is one way to have no stays, and none to have any.
        if total == 0:
            yield np.zeros((levels, 1), dtype=int)
        return
    for shares in compositions(total, len(free)):
        stays = np.zeros((levels, len(shares)), dtype=int)
        for column, level in enumerate(free):
            stays[level] = shares[:, column]
        yield stays


def return_in_small_classes(
    model: Model, horizon: int, policy: Floats, degrees: Sequence[float]
) -> Floats:
    """For each degree K, the part of J from classes of at most N^K paths.

    The model is a ring that starts at its first level. NaN if over two levels can stay.
    """
    probabilities = step_probabilities(model.wiring, policy)
    rewards = step_rewards(probabilities, model.energies)
    levels = np.arange(model.wiring.size)
    next_levels = np.roll(levels, -1)
    end = model.wiring.end[0]
    jump_probabilities = probabilities[levels, next_levels]
    jump_rewards = rewards[levels, next_levels]
    can_stay = jump_probabilities < 1
    if can_stay.sum() > 2:
        return np.full(len(degrees), np.nan)
    log_jump = safe_log(jump_probabilities).astype(float)
    log_stay = safe_log_complement(jump_probabilities).astype(float)
    log_integers = np.log(np.arange(horizon + 1.0).clip(min=1))
    log_factorial = log_integers.cumsum(dtype=np.longdouble).astype(float)
    log_size_limits = np.multiply(degrees, math.log(horizon)) + _LOG_SIZE_TOLERANCE

    # A path jumps as far as the end level, and then round the ring any number of times.
    jump_totals = np.arange(end, horizon + 1, len(levels))
    jumps_by_level = (jump_totals[:, None] + levels[::-1]) // len(levels)
    log_likeliest_path = jumps_by_level @ log_jump + (horizon - jump_totals) * log_stay.max()
    # At most N + 1 numbers of jumps, with N + 1 classes each, and a reward of at most N spreads.
    log_bound = log_likeliest_path + log_size_limits.max() + 3 * math.log(horizon + 1)
    matters = log_bound > math.log(_NEGLIGIBLE)

    parts = np.zeros(len(degrees))
    for jump_total, jumps in zip(jump_totals[matters], jumps_by_level[matters], strict=True):
        visits = jumps + (levels == end)
        free = np.flatnonzero((visits > 0) & can_stay)
        for stays in _stays(horizon - jump_total, free, len(levels)):
            log_size = np.zeros(stays.shape[1])
            for level in free:
                a, v = stays[level], visits[level]
                log_size += log_factorial[a + (v - 1)] - log_factorial[a] - log_factorial[v - 1]
            if log_size.min() > log_size_limits.max():
                continue
            weights = np.exp(log_size + jumps @ log_jump + log_stay @ stays)
            contributions = weights * (jumps @ jump_rewards + rewards.diagonal() @ stays)
            parts += [contributions[log_size <= limit].sum() for limit in log_size_limits]
    return parts


def shares_by_size(
    models: Sequence[Record], horizons: Sequence[int], degrees: Sequence[float]
) -> dict[str, pd.DataFrame]:
    """The models are the paper's chains, or its qutrit with independent rotations."""
    if max(horizons) > MAX_HORIZON:
        raise LimitError(f"shares by class size take N up to 1e7. Lower N = {max(horizons)}")
    tables = []
    for model, horizon in cases(models, horizons):
        best = optimise(model, horizon, certify=False, effort=0)
        policy = best.maximisers[0]
        parts = return_in_small_classes(model, horizon, policy, degrees)
        columns = {
            **case_columns(model, horizon),
            "status": best.status,
            "degree": degrees,
            "contribution": parts,
            "signed_share": share_of(parts, best.value),
        }
        tables.append(pd.DataFrame(columns))
    return {"shares": pd.concat(tables, ignore_index=True)}
