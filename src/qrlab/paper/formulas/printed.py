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
    (s0, s1, s2), (c0, c1, c2) = np.sin(angles), np.cos(angles)
    return np.array(
        [
            [[c0, -s0, 0], [s0, c0, 0], [0, 0, 1]],
            [[1, 0, 0], [0, c1, -s1], [0, s1, c1]],
            [[c2, 0, -s2], [0, 1, 0], [s2, 0, c2]],
        ]
    )


def four_level_unitaries(angles: Floats) -> Floats:
    """Eq. (7.8)."""
    (s, sp), (c, cp) = np.sin(angles), np.cos(angles)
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
    rewards = [
        [-eps * x, eps * (1 - x), 1 - eps * x],
        [-eps * (1 - y) - y, -(1 - eps) * y, (1 - eps) * (1 - y)],
        [z - 1, eps - (1 - z), z],
    ]
    return np.array([[1 - x, x, 0], [0, 1 - y, y], [z, 0, 1 - z]]), np.array(rewards)


def four_level_steps(policy: Floats, eps: float, eps_prime: float) -> tuple[Floats, Floats]:
    """The matrices P and R, eqs. (7.22) and (7.31)."""
    (x, xp), (rest, restp) = policy, 1 - policy
    chances = [[rest**2, x * rest, x, 0], [0, rest, 0, x], [0, 0, restp, xp], [x, 0, 0, rest]]
    cost, costp = eps * x * rest + eps_prime * x, eps_prime * restp + xp
    rewards = [
        [-cost, eps - cost, eps_prime - cost, 1 - cost],
        [-eps * rest - x, -(1 - eps) * x, eps_prime - eps * rest - x, (1 - eps) * rest],
        [-costp, eps - costp, -(1 - eps_prime) * xp, (1 - eps_prime) * restp],
        [-rest, eps - rest, eps_prime - rest, x],
    ]
    return np.array(chances), np.array(rewards)


def qutrit_transitions(k: Labels) -> Ints:
    """Eq. (6.18): how often a path of each class steps from level i to level j."""
    c, never = k["c"], 0 * k["c"]
    return np.array(
        [
            [k["n0"] - 1 - c, 1 + c, never],
            [never, k["n1"] - 1 - c, 1 + c],
            [c, never, k["n2"] - 1 - c],
        ]
    )


def four_level_transitions(k: Labels) -> Ints:
    """Eq. (7.25)."""
    c, cp, never = k["c01"], k["c01p"], 0 * k["c01"]
    return np.array(
        [
            [k["n0"] - c - cp, c, cp, never],
            [never, k["n1"] - c, never, c],
            [never, never, k["n1p"] - cp, cp],
            [c + cp - 1, never, never, k["n2"] - c - cp],
        ]
    )
