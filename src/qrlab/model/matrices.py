"""A policy's matrices.

P[i, j] = |⟨j|U_i|i⟩|² is the probability of a step and R[i, j] = E_j − Σ_k P[i, k] E_k its reward.
They are one factor of Eq. (5) and one term of Eq. (7) of arXiv:2604.13096.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qrlab.arrays import Floats
from qrlab.model.wiring import Wiring


def step_probabilities(wiring: Wiring, controls: NDArray[Any]) -> NDArray[Any]:
    """P of shape (..., d, d) for controls of shape (..., k), floats or exact fractions."""
    y, one_less_y = wiring.driven(controls)
    matrix = np.zeros((*y.shape[:-1], wiring.size, wiring.size), y.dtype)
    for level, rotations in enumerate(wiring.rotations):
        staying: Any = 1
        for target, drive in rotations:
            matrix[..., level, target] = staying * y[..., drive]
            staying = staying * one_less_y[..., drive]
        matrix[..., level, level] = staying
    return matrix


def step_rewards(probabilities: NDArray[Any], energies: NDArray[Any]) -> NDArray[Any]:
    """R, summed as Σ_k P[i, k] (E_j − E_k) so that a tiny reward keeps its digits."""
    rewards: NDArray[Any] = probabilities @ (energies[None, :] - energies[:, None])
    return rewards


def policy_unitaries(wiring: Wiring, controls: Floats) -> Floats:
    """The real unitary that each level applies under one policy, of shape (d, d, d)."""
    unitaries = np.tile(np.eye(wiring.size), (wiring.size, 1, 1))
    sines, cosines = np.sqrt(wiring.driven(controls))
    for level, rotations in enumerate(wiring.rotations):
        for target, drive in rotations:
            sine, cosine = sines[drive], cosines[drive]
            plane = [level, target]
            rotation = np.array([[cosine, -sine], [sine, cosine]])
            unitaries[level, plane] = rotation @ unitaries[level, plane]
    return unitaries
