"""J in O(d³ log N) by the transfer product.

P holds the step probabilities, R the step rewards, and W = P∘R entry by entry. Pairs multiply as

    (P₁, W₁)(P₂, W₂) = (P₁P₂, P₁W₂ + W₁P₂).

The N-th power of (P, W) holds the end-point probability and J, Eq. (8) of arXiv:2604.13096, at
[start, end]. At every power the rows of P sum to 1 and those of W to 0. Restoring both sums as we
go stops rounding errors from doubling at each squaring.
"""

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.walk import walks
from qrlab.model.definition import Model
from qrlab.model.wiring import Wiring

Pair = tuple[Floats, Floats]


def _product(left: Pair, right: Pair) -> Pair:
    p1, w1 = left
    p2, w2 = right
    probability = p1 @ p2
    weighted = p1 @ w2 + w1 @ p2
    probability /= np.add.reduce(probability, axis=-1, keepdims=True)
    weighted -= probability * np.add.reduce(weighted, axis=-1, keepdims=True)
    return probability, weighted


def power_rows(step: Pair, horizon: int, rows: list[int]) -> Pair:
    """Some rows of the N-th power of any pair of shape (..., d, d), by repeated squaring."""
    result: Pair | None = None
    while horizon:
        if horizon & 1:
            if result is None:
                result = step[0][..., rows, :], step[1][..., rows, :]
            else:
                result = _product(result, step)
        horizon >>= 1
        if horizon:
            step = _product(step, step)
    assert result is not None
    return result


def transfer(wiring: Wiring, energies: Floats, horizon: int, policies: Floats) -> Pair:
    """The end-point probability and J for policies of shape (n, k)."""
    sums = np.empty((2, len(policies)))
    for span, walk in walks(wiring, energies, horizon, policies):
        sums[:, span] = walk.sums
    return sums[0], sums[1]


def transfer_sums(model: Model, horizon: int, policies: Floats) -> Pair:
    """The same for a model, in the unit of its own energies."""
    energies, unit = model.scaled_energies
    probability, value = transfer(model.wiring, energies, horizon, policies)
    return probability, value * unit
