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
    wiring = model.wiring
    energies, unit = model.scaled_energies
    probabilities = step_probabilities(wiring, policy)
    weighted = probabilities * step_rewards(probabilities, energies)
    is_marked = np.zeros_like(probabilities)
    for edge in marked:
        is_marked[edge] = 1
    # What a step does to the counter.
    keep = np.eye(cap + 1)
    increment = np.eye(cap + 1, k=1)
    increment[cap, cap] = 1

    def with_counter(matrix: Floats) -> Floats:
        return np.kron(keep, matrix * (1 - is_marked)) + np.kron(increment, matrix * is_marked)

    step = with_counter(probabilities), with_counter(weighted)
    _, returns = power_rows(step, horizon, list(wiring.start))
    by_count_and_level = returns.sum(axis=0).reshape(cap + 1, wiring.size)
    parts: Floats = by_count_and_level[:, list(wiring.end)].sum(axis=1) * unit
    return parts
