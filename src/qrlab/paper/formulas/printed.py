"""Matrices and numbers as arXiv:2604.13096 prints them, kept only to be compared with."""

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.paper.formulas.closed_forms import Labels

# Table 1: n₀, n₁, n₁′, n₂, c₀₁, c₀₁′ and the multiplicity, one digit each.
TABLE_1 = (
    "1041011 1401101 1032011 1302101 1023011 1203101 1014011 1104101 2031011 2301101 2022011 "
    "2022021 2112112 2202101 2202201 2013011 2103101 3021011 3201101 3012011 3102101 4011011 "
    "4101101"
)


def qutrit_unitaries(angles: Floats) -> Floats:
    """Eq. (6.5)."""
    s0, s1, s2 = np.sin(angles)
    c0, c1, c2 = np.cos(angles)
    return np.array(
        [
            [[c0, -s0, 0], [s0, c0, 0], [0, 0, 1]],
            [[1, 0, 0], [0, c1, -s1], [0, s1, c1]],
            [[c2, 0, -s2], [0, 1, 0], [s2, 0, c2]],
        ]
    )


def four_level_unitaries(angles: Floats) -> Floats:
    """Eq. (7.8). A final p is the paper's prime."""
    s, sp = np.sin(angles)
    c, cp = np.cos(angles)
    return np.array(
        [
            [[c * c, s, s * c, 0], [-s * c, c, -s * s, 0], [-s, 0, c, 0], [0, 0, 0, 1]],
            [[1, 0, 0, 0], [0, c, 0, -s], [0, 0, 1, 0], [0, s, 0, c]],
            [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, cp, -sp], [0, 0, sp, cp]],
            [[c, 0, 0, -s], [0, 1, 0, 0], [0, 0, 1, 0], [s, 0, 0, c]],
        ]
    )


def qutrit_steps(policy: Floats, eps: float) -> tuple[Floats, Floats]:
    """The matrices P and R, eqs. (6.15) and (6.23)."""
    x, y, z = policy
    probabilities = [
        [1 - x, x, 0],
        [0, 1 - y, y],
        [z, 0, 1 - z],
    ]
    rewards = [
        [-eps * x, eps * (1 - x), 1 - eps * x],
        [-eps * (1 - y) - y, -(1 - eps) * y, (1 - eps) * (1 - y)],
        [z - 1, eps - (1 - z), z],
    ]
    return np.array(probabilities), np.array(rewards)


def four_level_steps(policy: Floats, eps: float, eps_prime: float) -> tuple[Floats, Floats]:
    """The matrices P and R, eqs. (7.22) and (7.31)."""
    x, xp = policy
    cos2, cos2p = 1 - policy
    probabilities = [
        [cos2**2, x * cos2, x, 0],
        [0, cos2, 0, x],
        [0, 0, cos2p, xp],
        [x, 0, 0, cos2],
    ]
    # The mean energies of |0⟩ and of |1′⟩ after their rotations.
    mean0 = eps * x * cos2 + eps_prime * x
    mean1p = eps_prime * cos2p + xp
    rewards = [
        [-mean0, eps - mean0, eps_prime - mean0, 1 - mean0],
        [-eps * cos2 - x, -(1 - eps) * x, eps_prime - eps * cos2 - x, (1 - eps) * cos2],
        [-mean1p, eps - mean1p, -(1 - eps_prime) * xp, (1 - eps_prime) * cos2p],
        [-cos2, eps - cos2, eps_prime - cos2, x],
    ]
    return np.array(probabilities), np.array(rewards)


def qutrit_transitions(labels: Labels) -> Ints:
    """Eq. (6.18): how often a path of each class steps from level i to level j."""
    n0, n1, n2, c = labels["n0"], labels["n1"], labels["n2"], labels["c"]
    never = np.zeros_like(c)
    return np.array(
        [
            [n0 - 1 - c, 1 + c, never],
            [never, n1 - 1 - c, 1 + c],
            [c, never, n2 - 1 - c],
        ]
    )


def four_level_transitions(labels: Labels) -> Ints:
    """Eq. (7.25)."""
    n0, n1, n1p, n2 = labels["n0"], labels["n1"], labels["n1p"], labels["n2"]
    c, cp = labels["c01"], labels["c01p"]
    never = np.zeros_like(c)
    return np.array(
        [
            [n0 - c - cp, c, cp, never],
            [never, n1 - c, never, c],
            [never, never, n1p - cp, cp],
            [c + cp - 1, never, never, n2 - c - cp],
        ]
    )
