"""∂J/∂controls, by running the transfer product backwards.

Write M = (P, W), and let the pair G hold (∂J/∂W, ∂J/∂P). With the product of pairs,

- multiplying the row r by M adds rᵀcᵀ to G, where the column c holds the rest of the walk (it is
  stored as a row);
- squaring M turns the G of M² into G Mᵀ + Mᵀ G.

So the gradient takes three times the products of J, whatever the number of controls.

No policy changes a row sum of M, so a constant in a row of G means nothing. It would grow as N
and then cancel, with the digits of the answer. It is removed at each power.
"""

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.schedule import steps_by_power
from qrlab.evaluate.walk import (
    Step,
    Walk,
    add_product,
    number_type,
    plain_row,
    product,
    row_sums,
    walks,
)
from qrlab.model.definition import Wiring


def _transposed(pair: Floats) -> Floats:
    return pair.swapaxes(1, 2)


def _slopes_in_probabilities(wiring: Wiring, horizon: int, walk: Walk) -> Floats:
    """∂J/∂P of the first step, with W's dependence on P included."""
    rows, counts = reversed(walk.rows), steps_by_power(wiring.size, horizon)
    column = plain_row(wiring.end_rows[1], walk.sums)
    adjoint = np.zeros_like(walk.step.pair)
    for power, steps in zip(reversed(walk.powers), reversed(counts), strict=True):
        if power is not walk.powers[-1]:
            adjoint = add_product(product(adjoint, _transposed(power)), _transposed(power), adjoint)
        for _ in range(steps):
            add_product(adjoint, _transposed(next(rows)), column)
            column = product(column, _transposed(power))
        for part in adjoint:
            part -= row_sums(power[0] * part)
    # The mean energy in the rewards adds a term in Σ_k P[i, k] ∂J/∂W[i, k], which is now zero.
    slopes: Floats = adjoint[1] + adjoint[0] * walk.step.rewards
    return slopes


def _slopes_in_controls(wiring: Wiring, step: Step, slopes: Floats) -> Floats:
    """A rotation trades what staying is worth, the later rotations included, for its target."""
    (targets, numbers), levels = wiring.rotation_table, np.arange(wiring.size)
    parts, worth_staying = np.empty_like(step.controls), slopes[levels, levels]
    for turn in reversed(range(targets.shape[1])):
        control, worth_moving = step.controls[:, turn], slopes[levels, targets[:, turn]]
        parts[:, turn] = step.staying[:, turn] * (worth_moving - worth_staying)
        worth_staying = control * worth_moving + (1 - control) * worth_staying
    gradient = np.zeros((wiring.control_count + 1, slopes.shape[-1]), slopes.dtype)
    np.add.at(gradient, numbers[:, ::-1], parts[:, ::-1])
    return gradient[:-1].T


def value_and_gradient(
    wiring: Wiring, energies: Floats, horizon: int, policies: Floats
) -> tuple[Floats, Floats]:
    """J (n,) and ∂J/∂x (n, k) for policies (n, k). Energies have shape (d,) or (n, d)."""
    kind = number_type(policies)
    value: Floats = np.empty(len(policies), kind)
    gradient: Floats = np.empty(policies.shape, kind)
    for span, walk in walks(wiring, energies, horizon, policies):
        slopes = _slopes_in_probabilities(wiring, horizon, walk)
        value[span], gradient[span] = walk.sums[1], _slopes_in_controls(wiring, walk.step, slopes)
    return value, gradient
