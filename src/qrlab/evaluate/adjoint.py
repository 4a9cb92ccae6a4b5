"""∂J/∂controls, by running the transfer product backwards.

This is reverse-mode differentiation (Griewank and Walther, Evaluating Derivatives, SIAM, 2008).
Write M = (P, W), and let its adjoint, the pair G, hold (∂J/∂W, ∂J/∂P). With the product of
pairs,

- multiplying the row r by M adds rᵀcᵀ to G, where the column c holds the rest of the walk (it is
  stored as a row);
- squaring M turns the G of M² into G Mᵀ + Mᵀ G.

So the gradient takes three times the products of J, whatever the number of controls.

No policy changes a row sum of M, so a constant in a row of G means nothing. It would grow as N
and then cancel, with the digits of the answer. It is removed at each power.
"""

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.walk import (
    Step,
    Walk,
    add_product,
    number_type,
    plain_row,
    product,
    row_sums,
    steps_by_power,
    walks,
)
from qrlab.model.wiring import Wiring


def _transposed(pair: Floats) -> Floats:
    return pair.swapaxes(1, 2)


def _gradient_in_probabilities(wiring: Wiring, horizon: int, walk: Walk) -> Floats:
    """∂J/∂P of the first step, with W's dependence on P included."""
    rows = reversed(walk.rows)
    counts = steps_by_power(wiring.size, horizon)
    end_weights = wiring.end_rows[1]
    column = plain_row(end_weights, walk.sums)
    adjoint = np.zeros_like(walk.step.pair)
    for power, steps in zip(reversed(walk.powers), reversed(counts), strict=True):
        transposed = _transposed(power)
        if power is not walk.powers[-1]:
            # G Mᵀ + Mᵀ G
            adjoint = add_product(product(adjoint, transposed), transposed, adjoint)
        for _ in range(steps):
            add_product(adjoint, _transposed(next(rows)), column)
            column = product(column, transposed)
        # Remove each row's mean, weighted by P.
        for part in adjoint:
            part -= row_sums(power[0] * part)
    # The mean energy in the rewards adds a term in Σ_k P[i, k] ∂J/∂W[i, k], which is now zero.
    dj_dp: Floats = adjoint[1] + adjoint[0] * walk.step.rewards
    return dj_dp


def _gradient_in_controls(wiring: Wiring, step: Step, dj_dp: Floats) -> Floats:
    """The chain rule through each level's rotations, from the last to the first.

    A rotation moves probability to its target from what stays. `dj_dstay` is ∂J/∂(what stays),
    which the later rotations go on to divide.
    """
    targets, drives = wiring.rotation_table
    levels = np.arange(wiring.size)
    per_rotation = np.empty_like(step.moving)
    dj_dstay = dj_dp[levels, levels]
    for rotation in reversed(range(targets.shape[1])):
        y = step.moving[:, rotation]
        dj_dmove = dj_dp[levels, targets[:, rotation]]
        per_rotation[:, rotation] = step.staying[:, rotation] * (dj_dmove - dj_dstay)
        dj_dstay = y * dj_dmove + (1 - y) * dj_dstay
    # Rotations that share a drive add up. The extra row takes the table's padding.
    gradient = np.zeros((len(wiring.drives) + 1, dj_dp.shape[-1]), dj_dp.dtype)
    np.add.at(gradient, drives[:, ::-1], per_rotation[:, ::-1])
    return wiring.by_control(gradient[:-1].T)


def value_and_gradient(
    wiring: Wiring, energies: Floats, horizon: int, policies: Floats
) -> tuple[Floats, Floats]:
    """J (n,) and ∂J/∂x (n, k) for policies (n, k). Energies have shape (d,) or (n, d)."""
    dtype = number_type(policies)
    value: Floats = np.empty(len(policies), dtype)
    gradient: Floats = np.empty(policies.shape, dtype)
    for span, walk in walks(wiring, energies, horizon, policies):
        dj_dp = _gradient_in_probabilities(wiring, horizon, walk)
        value[span] = walk.sums[1]
        gradient[span] = _gradient_in_controls(wiring, walk.step, dj_dp)
    return value, gradient
