"""The closed forms of arXiv:2604.13096, with its letters and its equation numbers.

Each writes J as a sum over classes of paths,

    J = Σ multiplicity · probability · reward,

and has a method for the range of the sum and one for each factor. `closed_sums` adds them up.
N is the horizon. A control is x = sin²θ, so the paper's cos²θ is 1 − x here.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.classes.blocks import expand_ranges

# The indices of the paper's sum, such as "p" and "c". Each array has one entry for each class.
Labels = dict[str, Ints]
IntPairs = list[tuple[Any, Any]]
Policy = Sequence[float]
Parameters = Mapping[str, float]

# About how many classes are held at once. This bounds the memory; the size is not critical.
_BLOCK_CLASSES = 2**15


def _outer_sum(name: str, first: int, last: int, classes_per_value: int) -> Iterator[Labels]:
    """The index `name` from first to last, in blocks. A rough `classes_per_value` is enough."""
    values_per_block = max(1, _BLOCK_CLASSES // max(classes_per_value, 1))
    for start in range(first, last + 1, values_per_block):
        yield {name: np.arange(start, min(start + values_per_block, last + 1))}


def _inner_sum(labels: Labels, name: str, first: Any, last: Any) -> Labels:
    """Every row of labels, repeated for each value of the index `name` from first to last."""
    first, last, *_ = np.broadcast_arrays(first, last, *labels.values())
    lengths = np.maximum(np.ravel(last - first + 1), 0)
    rows, offsets = expand_ranges(lengths)
    repeated = {key: values[rows] for key, values in labels.items()}
    repeated[name] = np.ravel(first)[rows] + offsets
    return repeated


class ClosedForm(Protocol):
    """One of the paper's sums for J."""

    def classes(self, N: int) -> Iterator[Labels]:
        """The labels of every class, in blocks, in the order of the paper's nested sums."""

    def binomials(self, N: int, labels: Labels) -> IntPairs:
        """The (top, bottom) of each factor of the multiplicity, with C(−1, −1) = 1."""

    def powers(self, N: int, labels: Labels) -> IntPairs:
        """For each control x, the powers of x and of 1 − x in one path's probability."""

    def reward(self, N: int, labels: Labels, policy: Policy, parameters: Parameters) -> Floats:
        """One path's total reward."""


class ClosedQubit(ClosedForm):
    """Eq. (4.19): p visits to |+⟩ and c excursions to |−⟩."""

    def classes(self, N: int) -> Iterator[Labels]:
        """The range of eq. (4.19), after its boundary term: the path that never leaves |+⟩."""
        yield {"p": np.array([N + 1]), "c": np.array([0])}
        for labels in _outer_sum("p", 2, N, classes_per_value=N // 2):
            p = labels["p"]
            yield _inner_sum(labels, "c", 1, np.minimum(p - 1, N + 1 - p))

    def binomials(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (4.12)."""
        p, c = labels["p"], labels["c"]
        return [(p - 1, c), (N - p, c - 1)]

    def powers(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (4.15)."""
        p, c = labels["p"], labels["c"]
        return [(c, p - 1 - c), (c, N + 1 - p - c)]

    def reward(self, N: int, labels: Labels, policy: Policy, parameters: Parameters) -> Floats:
        """Eq. (4.16)."""
        p = labels["p"]
        x_plus, x_minus = policy
        return (p - 1) * x_plus - (N + 1 - p) * x_minus


class ComplementaryQubit(ClosedForm):
    """Eq. (4.23): the closed chain on the line x₊ + x₋ = 1, with x = x₊ as the one control."""

    def classes(self, N: int) -> Iterator[Labels]:
        """The range of eq. (4.23), with its boundary term as p = N + 1."""
        return _outer_sum("p", 2, N + 1, classes_per_value=1)

    def binomials(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (4.24) leaves a sum over c. By Vandermonde's identity it is C(N − 1, p − 2)."""
        p = labels["p"]
        return [(np.full_like(p, N - 1), p - 2)]

    def powers(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (4.21)."""
        p = labels["p"]
        return [(N + 1 - p, p - 1)]

    def reward(self, N: int, labels: Labels, policy: Policy, parameters: Parameters) -> Floats:
        """Eq. (4.22)."""
        p = labels["p"]
        x = policy[0]
        return (p - 1) - N * (1 - x)


class AntiperiodicQubit(ClosedForm):
    """Eq. (5.7): p visits to |+⟩ and c jumps from it."""

    def classes(self, N: int) -> Iterator[Labels]:
        """The range of eq. (5.7)."""
        for labels in _outer_sum("p", 1, N, classes_per_value=N // 2):
            p = labels["p"]
            yield _inner_sum(labels, "c", 1, np.minimum(p, N + 1 - p))

    def binomials(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (5.4)."""
        p, c = labels["p"], labels["c"]
        return [(p - 1, c - 1), (N - p, c - 1)]

    def powers(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (5.5)."""
        p, c = labels["p"], labels["c"]
        return [(c, p - c), (c - 1, N - p - c + 1)]

    def reward(self, N: int, labels: Labels, policy: Policy, parameters: Parameters) -> Floats:
        """Eq. (5.6)."""
        p = labels["p"]
        x_plus, x_minus = policy
        return p * x_plus - 1 - (N - p) * x_minus


class Qutrit(ClosedForm):
    """Eqs. (6.25) and (6.41): visits n₀, n₁, n₂ and c feedback jumps from |2⟩ to |0⟩."""

    def classes(self, N: int) -> Iterator[Labels]:
        """Eq. (6.19)."""
        for outer in _outer_sum("n0", 1, N - 1, classes_per_value=N * N // 8):
            labels = _inner_sum(outer, "n2", 1, N - outer["n0"])
            n0, n2 = labels["n0"], labels["n2"]
            n1 = N + 1 - n0 - n2
            labels["n1"] = n1
            yield _inner_sum(labels, "c", 0, np.minimum(np.minimum(n0, n1), n2) - 1)

    def binomials(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (6.20)."""
        n0, n1, n2, c = labels["n0"], labels["n1"], labels["n2"], labels["c"]
        return [(n0 - 1, c), (n1 - 1, c), (n2 - 1, c)]

    def powers(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (6.21)."""
        n0, n1, n2, c = labels["n0"], labels["n1"], labels["n2"], labels["c"]
        return [(1 + c, n0 - 1 - c), (1 + c, n1 - 1 - c), (c, n2 - 1 - c)]

    def reward(self, N: int, labels: Labels, policy: Policy, parameters: Parameters) -> Floats:
        """Eq. (6.24)."""
        n0, n1, n2 = labels["n0"], labels["n1"], labels["n2"]
        x, y, z = policy
        eps = parameters["eps"]
        reward: Floats = 1 - eps * x * n0 - (1 - eps) * y * n1 + z * (n2 - 1)
        return reward


class CommonQutrit(Qutrit):
    """Eq. (6.36): one rotation angle for all three levels."""

    def powers(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (6.33)."""
        c = labels["c"]
        return [(3 * c + 2, N - 3 * c - 2)]

    def reward(self, N: int, labels: Labels, policy: Policy, parameters: Parameters) -> Floats:
        """Eq. (6.34)."""
        n0, n2 = labels["n0"], labels["n2"]
        x = policy[0]
        eps = parameters["eps"]
        return (eps * (N + 1 - 2 * n0 - n2) - (N + 2 - n0 - 2 * n2)) * x + 1


class EpsFreeQutrit(CommonQutrit):
    """Eq. (6.38): the common rotation, once the terms in ε have cancelled between classes."""

    def reward(self, N: int, labels: Labels, policy: Policy, parameters: Parameters) -> Floats:
        """The bracket of eq. (6.38). It is right in the sum, but is no single path's reward."""
        n0, n2 = labels["n0"], labels["n2"]
        x = policy[0]
        return (n0 + 2 * n2 - N - 2) * x + 1


class FourLevel(ClosedForm):
    """Eq. (7.35): visits to each level, and the cycles c₀₁ through |1⟩ and c₀₁′ through |1′⟩.

    A final p in a name is the paper's prime.
    """

    def classes(self, N: int) -> Iterator[Labels]:
        """Eq. (7.26), with the ranges of the cycles from eq. (7.29)."""
        for outer in _outer_sum("n0", 1, N - 1, classes_per_value=N**4 // 100):
            labels = _inner_sum(outer, "n2", 1, N - outer["n0"])
            labels = _inner_sum(labels, "n1", 0, N + 1 - labels["n0"] - labels["n2"])

            n0, n1, n2 = labels["n0"], labels["n1"], labels["n2"]
            labels["n1p"] = N + 1 - n0 - n1 - n2
            least = np.minimum(n1, 1)
            most = np.minimum(n1, np.minimum(n0, n2))
            labels = _inner_sum(labels, "c01", least, most)

            n0, n1p, n2, c01 = labels["n0"], labels["n1p"], labels["n2"], labels["c01"]
            least = np.maximum(np.minimum(n1p, 1), 1 - c01)
            most = np.minimum(n1p, np.minimum(n0, n2) - c01)
            yield _inner_sum(labels, "c01p", least, most)

    def binomials(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (7.28)."""
        n0, n1, n1p, n2 = labels["n0"], labels["n1"], labels["n1p"], labels["n2"]
        c01, c01p = labels["c01"], labels["c01p"]
        K = c01 + c01p
        return [(n0 - 1, K - 1), (n2 - 1, K - 1), (K, c01), (n1 - 1, c01 - 1), (n1p - 1, c01p - 1)]

    def powers(self, N: int, labels: Labels) -> IntPairs:
        """Eq. (7.27)."""
        n0, n1, n1p, n2 = labels["n0"], labels["n1"], labels["n1p"], labels["n2"]
        c01, c01p = labels["c01"], labels["c01p"]
        return [
            (3 * c01 + 2 * c01p - 1, 2 * n0 + n1 + n2 - 3 * c01 - 3 * c01p),
            (c01p, n1p - c01p),
        ]

    def reward(self, N: int, labels: Labels, policy: Policy, parameters: Parameters) -> Floats:
        """Eq. (7.32)."""
        n0, n1, n1p, n2 = labels["n0"], labels["n1"], labels["n1p"], labels["n2"]
        x, x_prime = policy
        eps, eps_prime = parameters["eps"], parameters["eps_prime"]
        reward: Floats = (
            (1 - x)
            + n2 * x
            - n1 * ((1 - eps) * x)
            - n1p * ((1 - eps_prime) * x_prime)
            - n0 * (eps * x * (1 - x) + eps_prime * x)
        )
        return reward


CLOSED_FORMS: dict[str, ClosedForm] = {
    "qubit-closed": ClosedQubit(),
    "qubit-antiperiodic": AntiperiodicQubit(),
    "qutrit-common": CommonQutrit(),
    "qutrit": Qutrit(),
    "four-level": FourLevel(),
}
