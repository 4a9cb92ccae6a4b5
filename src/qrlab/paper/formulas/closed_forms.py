"""The closed forms of arXiv:2604.13096, in its own labels for the classes.

Each says which classes exist and, for a class, its multiplicity as a product of binomials, its
probability as powers of x and 1 − x for each control, and its reward.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from qrlab.arrays import Ints
from qrlab.classes.blocks import expand_ranges

Labels = dict[str, Ints]
IntPairs = list[tuple[Any, Any]]

_BLOCK_CLASSES = 1 << 15


def _nested(labels: Labels, name: str, first: Any, last: Any) -> Labels:
    """An inner sum: every row of labels repeated for each value from first to last."""
    first, last, *_ = np.broadcast_arrays(first, last, *labels.values())
    owners, offsets = expand_ranges(np.maximum(np.ravel(last - first + 1), 0))
    outer = {key: values[owners] for key, values in labels.items()}
    return {**outer, name: np.ravel(first)[owners] + offsets}


def _outer(name: str, first: int, last: int, classes_each: int) -> Iterator[Labels]:
    """The outermost sum, in stretches that keep the arrays small."""
    stretch = max(1, _BLOCK_CLASSES // max(classes_each, 1))
    for start in range(first, last + 1, stretch):
        yield {name: np.arange(start, min(start + stretch, last + 1))}


class ClosedForm(ABC):
    @abstractmethod
    def classes(self, n: int) -> Iterator[Labels]: ...

    @abstractmethod
    def binomials(self, n: int, k: Labels) -> IntPairs:
        """The (top, bottom) of each factor of the multiplicity, with C(−1, −1) = 1."""

    @abstractmethod
    def powers(self, n: int, k: Labels) -> IntPairs:
        """For each control x, the powers of x and of 1 − x in one path's probability."""

    @abstractmethod
    def reward(self, n: int, k: Labels, at: Sequence[Any], given: Mapping[str, Any]) -> Any: ...


class ClosedQubit(ClosedForm):
    """Section 4.1: p visits to |+⟩ and c excursions to |−⟩."""

    def classes(self, n: int) -> Iterator[Labels]:
        yield {"p": np.array([n + 1]), "c": np.array([0])}
        for k in _outer("p", 2, n, n // 2):
            yield _nested(k, "c", 1, np.minimum(k["p"] - 1, n + 1 - k["p"]))

    def binomials(self, n: int, k: Labels) -> IntPairs:
        return [(k["p"] - 1, k["c"]), (n - k["p"], k["c"] - 1)]

    def powers(self, n: int, k: Labels) -> IntPairs:
        p, c = k["p"], k["c"]
        return [(c, p - 1 - c), (c, n + 1 - p - c)]

    def reward(self, n: int, k: Labels, at: Sequence[Any], given: Mapping[str, Any]) -> Any:
        return (k["p"] - 1) * at[0] - (n + 1 - k["p"]) * at[1]


class ComplementaryQubit(ClosedForm):
    """Section 4.1 on the line x₊ + x₋ = 1, with x₊ as the one control: O(N) terms.

    The paper leaves the cardinality as a sum over c. By Vandermonde's identity it is C(N−1, p−2).
    """

    def classes(self, n: int) -> Iterator[Labels]:
        return _outer("p", 2, n + 1, 1)

    def binomials(self, n: int, k: Labels) -> IntPairs:
        return [(np.full_like(k["p"], n - 1), k["p"] - 2)]

    def powers(self, n: int, k: Labels) -> IntPairs:
        return [(n + 1 - k["p"], k["p"] - 1)]

    def reward(self, n: int, k: Labels, at: Sequence[Any], given: Mapping[str, Any]) -> Any:
        return (k["p"] - 1) - n * (1 - at[0])


class AntiperiodicQubit(ClosedForm):
    """Section 5: p visits to |+⟩ and c jumps from it."""

    def classes(self, n: int) -> Iterator[Labels]:
        for k in _outer("p", 1, n, n // 2):
            yield _nested(k, "c", 1, np.minimum(k["p"], n + 1 - k["p"]))

    def binomials(self, n: int, k: Labels) -> IntPairs:
        return [(k["p"] - 1, k["c"] - 1), (n - k["p"], k["c"] - 1)]

    def powers(self, n: int, k: Labels) -> IntPairs:
        p, c = k["p"], k["c"]
        return [(c, p - c), (c - 1, n - p - c + 1)]

    def reward(self, n: int, k: Labels, at: Sequence[Any], given: Mapping[str, Any]) -> Any:
        return k["p"] * at[0] - 1 - (n - k["p"]) * at[1]


class Qutrit(ClosedForm):
    """Sections 6.1 and 6.3: visits n₀, n₁, n₂ and c feedback jumps from |2⟩ to |0⟩."""

    def classes(self, n: int) -> Iterator[Labels]:
        for outer in _outer("n0", 1, n - 1, n * n // 8):
            k = _nested(outer, "n2", 1, n - outer["n0"])
            k["n1"] = n + 1 - k["n0"] - k["n2"]
            yield _nested(k, "c", 0, np.minimum(np.minimum(k["n0"], k["n1"]), k["n2"]) - 1)

    def binomials(self, n: int, k: Labels) -> IntPairs:
        return [(k[visits] - 1, k["c"]) for visits in ("n0", "n1", "n2")]

    def powers(self, n: int, k: Labels) -> IntPairs:
        c = k["c"]
        return [(1 + c, k["n0"] - 1 - c), (1 + c, k["n1"] - 1 - c), (c, k["n2"] - 1 - c)]

    def reward(self, n: int, k: Labels, at: Sequence[Any], given: Mapping[str, Any]) -> Any:
        (x, y, z), eps = at, given["eps"]
        return 1 - eps * x * k["n0"] - (1 - eps) * y * k["n1"] + z * (k["n2"] - 1)


class CommonQutrit(Qutrit):
    """Section 6.2: one rotation angle for all three levels."""

    def powers(self, n: int, k: Labels) -> IntPairs:
        return [(3 * k["c"] + 2, n - 3 * k["c"] - 2)]

    def reward(self, n: int, k: Labels, at: Sequence[Any], given: Mapping[str, Any]) -> Any:
        n0, n2 = k["n0"], k["n2"]
        return (given["eps"] * (n + 1 - 2 * n0 - n2) - (n + 2 - n0 - 2 * n2)) * at[0] + 1


class EpsFreeQutrit(CommonQutrit):
    """Section 6.2 once the terms in ε have cancelled between classes."""

    def reward(self, n: int, k: Labels, at: Sequence[Any], given: Mapping[str, Any]) -> Any:
        return (k["n0"] + 2 * k["n2"] - n - 2) * at[0] + 1


class FourLevel(ClosedForm):
    """Section 7: visits to each level, and the cycles through |1⟩ and through |1′⟩."""

    def classes(self, n: int) -> Iterator[Labels]:
        for outer in _outer("n0", 1, n - 1, n**4 // 100):
            k = _nested(outer, "n2", 1, n - outer["n0"])
            k = _nested(k, "n1", 0, n + 1 - k["n0"] - k["n2"])
            k["n1p"] = n + 1 - k["n0"] - k["n1"] - k["n2"]
            most = np.minimum(k["n1"], np.minimum(k["n0"], k["n2"]))
            k = _nested(k, "c01", np.minimum(k["n1"], 1), most)
            least = np.maximum(np.minimum(k["n1p"], 1), 1 - k["c01"])
            most = np.minimum(k["n1p"], np.minimum(k["n0"], k["n2"]) - k["c01"])
            yield _nested(k, "c01p", least, most)

    def binomials(self, n: int, k: Labels) -> IntPairs:
        cycles = k["c01"] + k["c01p"]
        return [
            (k["n0"] - 1, cycles - 1),
            (k["n2"] - 1, cycles - 1),
            (cycles, k["c01"]),
            (k["n1"] - 1, k["c01"] - 1),
            (k["n1p"] - 1, k["c01p"] - 1),
        ]

    def powers(self, n: int, k: Labels) -> IntPairs:
        c, cp = k["c01"], k["c01p"]
        staying = 2 * k["n0"] + k["n1"] + k["n2"] - 3 * c - 3 * cp
        return [(3 * c + 2 * cp - 1, staying), (cp, k["n1p"] - cp)]

    def reward(self, n: int, k: Labels, at: Sequence[Any], given: Mapping[str, Any]) -> Any:
        (x, xp), eps, epsp = at, given["eps"], given["eps_prime"]
        return (
            (1 - x)
            + k["n2"] * x
            - k["n1"] * ((1 - eps) * x)
            - k["n1p"] * ((1 - epsp) * xp)
            - k["n0"] * (eps * x * (1 - x) + epsp * x)
        )


CLOSED_FORMS: dict[str, ClosedForm] = {
    "qubit-closed": ClosedQubit(),
    "qubit-antiperiodic": AntiperiodicQubit(),
    "qutrit-common": CommonQutrit(),
    "qutrit": Qutrit(),
    "four-level": FourLevel(),
}
