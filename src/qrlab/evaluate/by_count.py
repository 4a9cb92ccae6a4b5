"""J split by how often some marked transitions occur, at any horizon.

The walk carries a counter that stops at a cap, and the transfer product runs on the pair
(level, counter).
"""

from collections.abc import Iterable

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.transfer import power_rows
from qrlab.model.definition import Model
from qrlab.model.graph import Edge
from qrlab.model.matrices import step_probabilities, step_rewards


def return_by_count(
    model: Model, horizon: int, policy: Floats, marked: Iterable[Edge], cap: int
) -> Floats:
    """The part of J from paths with 0, 1, … marked steps; the last entry is `cap` or more."""
    wiring, (energies, unit) = model.wiring, model.scaled_energies
    chances = step_probabilities(wiring, policy)
    counted = np.zeros_like(chances)
    for edge in marked:
        counted[edge] = 1
    tick = np.eye(cap + 1, k=1)
    tick[cap, cap] = 1
    probability, weighted = (
        np.kron(np.eye(cap + 1), matrix * (1 - counted)) + np.kron(tick, matrix * counted)
        for matrix in (chances, chances * step_rewards(chances, energies))
    )
    earned = power_rows((probability, weighted), horizon, list(wiring.start))[1].sum(axis=0)
    parts: Floats = earned.reshape(cap + 1, wiring.size)[:, list(wiring.end)].sum(axis=1) * unit
    return parts
