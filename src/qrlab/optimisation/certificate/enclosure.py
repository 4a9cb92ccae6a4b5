"""J at many policies, with a proved bound on the rounding error of all of them.

Errors are tracked in the norm ‖·‖ of the largest absolute row sum, in which an exact P has norm 1.
docs/certificate.md derives the recurrences.
"""

from typing import NamedTuple

import numpy as np

from qrlab.arrays import Floats
from qrlab.model.wiring import Wiring
from qrlab.optimisation.certificate.rounding import UNIT_ROUNDOFF, gamma, padded

# In y = (1 − x)·y₀ + x·y₁, whose terms are not negative: those of y₀ or y₁, a product and the sum.
_ROUNDINGS_OF_A_TIE = 3


class _Pair(NamedTuple):
    """Computed matrices, with the policies on the last axis, and bounds on their errors."""

    probability: Floats
    weighted: Floats
    probability_error: float
    weighted_error: float
    weighted_norm: float


def _pair(probability: Floats, weighted: Floats, p_error: float, w_error: float) -> _Pair:
    return _Pair(probability, weighted, p_error, w_error, np.abs(weighted).sum(axis=1).max())


def _times(left: Floats, right: Floats) -> Floats:
    product: Floats = np.einsum("ikn,kjn->ijn", left, right)
    return product


def _product(left: _Pair, right: _Pair) -> _Pair:
    """The letters are those of docs/certificate.md, section 2."""
    p1, w1, a1 = left.probability_error, left.weighted_error, left.weighted_norm
    p2, w2, a2 = right.probability_error, right.weighted_error, right.weighted_norm
    # A dot product of d terms, and for W one more addition.
    rounding = gamma(len(right.probability) + 1)
    return _pair(
        _times(left.probability, right.probability),
        _times(left.probability, right.weighted) + _times(left.weighted, right.probability),
        p1 * (1 + p2) + p2 + rounding * (1 + p1) * (1 + p2),
        w1 + w2 + p1 * a2 + a1 * p2 + rounding * ((1 + p1) * a2 + a1 * (1 + p2)),
    )


def _step(wiring: Wiring, energies: Floats, moving: Floats, staying: Floats) -> _Pair:
    """The pair (P, W) of one step. `moving` is x and `staying` is 1 − x."""
    y, one_less_y = (each.T for each in wiring.driven(moving.T, staying.T))
    probability = np.zeros((wiring.size, wiring.size, moving.shape[1]), moving.dtype)
    for level, rotations in enumerate(wiring.rotations):
        probability[level, level] = 1
        for target, drive in rotations:
            probability[level, target] = probability[level, level] * y[drive]
            probability[level, level] *= one_less_y[drive]
    mean = np.einsum("ikn,k->in", probability, energies)
    weighted = probability * (energies[None, :, None] - mean[:, None, :])
    # Each rotation brings a factor that is good to one ulp, or 2u, and one multiplication.
    roundings = 3 + _ROUNDINGS_OF_A_TIE * bool(wiring.ties)
    p_error = gamma(roundings * max(map(len, wiring.rotations)))
    height = float(np.abs(energies).max())
    # W is linear in P once and in P twice, hence 3 errors of P. The mean takes d roundings, and 7
    # covers the energies' own, the subtraction and the product, each of a size up to 2 · height.
    w_error = height * (1 + p_error) ** 2 * (3 * p_error + gamma(wiring.size + 7))
    return _pair(probability, weighted, p_error, w_error)


def enclosed_returns(
    wiring: Wiring, energies: Floats, horizon: int, moving: Floats, staying: Floats
) -> tuple[Floats, float]:
    """J, and a bound on its error, where x and 1 − x, of shape (k, n), are given to one ulp."""
    step = _step(wiring, energies, moving, staying)
    starts = list(wiring.start)
    # The rows of the product so far that belong to the start levels.
    rows: _Pair | None = None

    def advanced() -> _Pair:
        if rows is None:
            return step._replace(
                probability=step.probability[starts], weighted=step.weighted[starts]
            )
        return _product(rows, step)

    # Squaring costs d times as much as advancing one row, so the last steps are taken singly.
    while horizon >= 2 * wiring.size:
        if horizon & 1:
            rows = advanced()
        step = _product(step, step)
        horizon >>= 1
    for _ in range(horizon):
        rows = advanced()
    assert rows is not None
    values = rows.weighted[:, list(wiring.end)].sum(axis=(0, 1))
    summing = gamma(len(starts) * len(wiring.end)) + UNIT_ROUNDOFF
    return values, padded(len(starts) * (rows.weighted_error + summing * rows.weighted_norm))
