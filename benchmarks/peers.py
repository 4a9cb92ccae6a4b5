"""J as a user of another tool would write it, from the paper's matrices and not from qrlab's.

The arithmetic is on plain lists, so an entry may be an array, a JAX tracer or a solver's variable.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Matrix = list[list[Any]]
Pair = tuple[Matrix, Matrix]


def step_pair(name: str, controls: Sequence[Any], energies: Sequence[float]) -> Pair:
    """P and W = P∘R, with None for an entry that is always zero."""
    chances: Matrix
    if name == "qubit-closed":
        up, down = controls
        chances = [[1 - up, up], [down, 1 - down]]
    elif name == "qutrit":
        x, y, z = controls
        chances = [[1 - x, x, None], [None, 1 - y, y], [z, None, 1 - z]]
    else:
        x, w = controls
        chances = [
            [(1 - x) * (1 - x), x * (1 - x), x, None],
            [None, 1 - x, None, x],
            [None, None, 1 - w, w],
            [x, None, None, 1 - x],
        ]
    weighted = []
    for row in chances:
        mean = _dot(row, energies)
        weighted.append(
            [None if p is None else p * (e - mean) for p, e in zip(row, energies, strict=True)]
        )
    return chances, weighted


def _dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    terms = [a * b for a, b in zip(left, right, strict=True) if a is not None and b is not None]
    return sum(terms[1:], terms[0]) if terms else None


def _product(left: Pair, right: Pair) -> Pair:
    columns = list(zip(zip(*right[0], strict=True), zip(*right[1], strict=True), strict=True))
    return (
        [[_dot(row, p) for p, _ in columns] for row in left[0]],
        [
            [_dot([*row, *earned], [*w, *p]) for p, w in columns]
            for row, earned in zip(*left, strict=True)
        ],
    )


def raised(power: Pair, step: Pair, bits: str) -> Pair:
    """The power after these further binary digits of the exponent."""
    for bit in bits:
        power = _product(power, power)
        if bit == "1":
            power = _product(power, step)
    return power


def by_squaring(name: str, controls: Sequence[Any], energies: Sequence[float], horizon: int) -> Any:
    step = step_pair(name, controls, energies)
    return raised(step, step, bin(horizon)[3:])[1][0][end_level(name)]


def by_matrix_power(name: str, energies: Any, horizon: int, policies: Any) -> Callable[[], Any]:
    """The block matrix of each policy is built beforehand, which favours the peer."""
    size, end = len(energies), end_level(name) % len(energies)
    chances, weighted = step_pair(name, list(policies.T), list(energies))
    block = np.zeros((*policies.shape[:-1], 2 * size, 2 * size))
    for i, j in np.ndindex(size, size):
        if chances[i][j] is not None:
            block[..., i, j] = block[..., size + i, size + j] = chances[i][j]
            block[..., i, size + j] = weighted[i][j]
    return lambda: np.linalg.matrix_power(block, horizon)[..., 0, size + end]


def end_level(name: str) -> int:
    return 0 if name == "qubit-closed" else -1
