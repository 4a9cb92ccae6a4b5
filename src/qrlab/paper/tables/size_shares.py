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
from qrlab.classes.logarithms import safe_log, safe_log_complement
from qrlab.errors import LimitError
from qrlab.model.definition import Model
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.optimisation.optimum import optimise
from qrlab.studies.columns import Record, case_columns, cases

MAX_HORIZON = 10**7

# All the small classes that are left out weigh less than this together.
_NEGLIGIBLE = 1e-9
# Sizes are compared by their logarithms, and a size of exactly N^K counts.
_SLACK = 1e-8
_BLOCK = 1 << 13


def _stays(total: int, free: Ints, levels: int) -> Iterator[Ints]:
    """The ways to share `total` stays among at most two free levels, in blocks (levels, ways)."""
    if len(free) < 2:
        if len(free) or not total:
            yield total * np.isin(np.arange(levels), free)[:, None]
        return
    for start in range(0, total + 1, _BLOCK):
        first = np.arange(start, min(start + _BLOCK, total + 1))
        stays = np.zeros((levels, len(first)), dtype=int)
        stays[free[0]], stays[free[1]] = first, total - first
        yield stays


def return_in_small_classes(
    model: Model, horizon: int, policy: Floats, degrees: Sequence[float]
) -> Floats:
    """For each degree K, the part of J from classes of at most N^K paths.

    The model is a ring that starts at its first level. NaN if over two levels can stay.
    """
    chances = step_probabilities(model.wiring, policy)
    rewards = step_rewards(chances, model.energies)
    ring = np.arange(model.wiring.size)
    onward = ring, np.roll(ring, -1)
    if (chances[onward] < 1).sum() > 2:
        return np.full(len(degrees), np.nan)
    log_jump = safe_log(chances[onward]).astype(float)
    log_stay = safe_log_complement(chances[onward]).astype(float)
    logs = np.log(np.arange(horizon + 1.0).clip(min=1))
    log_factorial = logs.cumsum(dtype=np.longdouble).astype(float)
    log_sizes = np.multiply(degrees, math.log(horizon)) + _SLACK

    lengths = np.arange(model.wiring.end[0], horizon + 1, len(ring))
    jumps = (lengths[:, None] + ring[::-1]) // len(ring)
    # At most N + 1 numbers of jumps, with N + 1 classes each, and a reward of at most N spreads.
    log_path = jumps @ log_jump + (horizon - lengths) * log_stay.max()
    matters = log_path + log_sizes.max() + 3 * math.log(horizon + 1) > math.log(_NEGLIGIBLE)

    parts = np.zeros(len(degrees))
    for length, leaving in zip(lengths[matters], jumps[matters], strict=True):
        gaps = leaving + (ring == model.wiring.end[0]) - 1
        free = np.flatnonzero((gaps >= 0) & (chances[onward] < 1))
        for stays in _stays(horizon - length, free, len(ring)):
            size = np.zeros(stays.shape[1])
            for level in free:
                ways = log_factorial[stays[level] + gaps[level]] - log_factorial[stays[level]]
                size += ways - log_factorial[gaps[level]]
            if size.min() > log_sizes.max():
                continue
            weights = np.exp(size + leaving @ log_jump + log_stay @ stays)
            earned = weights * (leaving @ rewards[onward] + rewards.diagonal() @ stays)
            parts += [earned[size <= largest].sum() for largest in log_sizes]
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
        about = {**case_columns(model, horizon), "status": best.status}
        share = parts / best.value if best.value else np.nan
        found = {"degree": degrees, "contribution": parts, "signed_share": share}
        tables.append(pd.DataFrame({**about, **found}))
    return {"shares": pd.concat(tables, ignore_index=True)}
