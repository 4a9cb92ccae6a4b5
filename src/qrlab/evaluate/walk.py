"""The transfer product for many policies, with every sum taken in a fixed order.

Only the start's row of the N-th power is needed. So the step is squared while that is cheaper
than advancing the row, and the row takes the remaining steps.

The kernels do the same operations in the same order, so they give the same bits. That is why
nothing here calls `@` or `sum`, whose order depends on the processor.

A pair is an array (2, rows, columns, policies) that holds P, then W.
"""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Floats
from qrlab.model.wiring import Wiring

# The matrix entries of one block of policies. It bounds the memory, and changes no result.
_BLOCK_ENTRIES = 1 << 14


def squarings(size: int, horizon: int) -> int:
    """The halvings that bring the horizon below 2d."""
    return (horizon // (2 * size)).bit_length()


def steps_by_power(size: int, horizon: int) -> list[int]:
    """How often the row is multiplied by the step, by its square, by the square of that, …"""
    last = squarings(size, horizon)
    binary_digits = [(horizon >> bit) & 1 for bit in range(last)]
    # The highest power takes all the steps that are left.
    return [*binary_digits, horizon >> last]


def restoring_period(size: int) -> int:
    """The row sums are restored to 1 and 0 once in this many squarings.

    Their errors double at each squaring, so a small model, which skips twice, lets them grow
    eightfold. test_kernel.py holds both periods to the documented accuracy.
    """
    return 3 if size <= 5 else 1


class Step(NamedTuple):
    """One step of the protocol."""

    pair: Floats
    # R, of shape (d, d, policies).
    rewards: Floats
    # (d, rotations, policies): each rotation's probability, and what the earlier ones left behind.
    moving: Floats
    staying: Floats


class Walk(NamedTuple):
    """The forward pass, with all that adjoint.py needs to run it backwards."""

    step: Step
    # The step, its square, the square of that, …
    powers: list[Floats]
    # The start's row before each multiplication by a power.
    rows: list[Floats]
    # (2, policies): the end-point probability and J.
    sums: Floats


def number_type(policies: Floats) -> type:
    """Complex policies are allowed, as a complex step then gives exact second derivatives.

    See Squire and Trapp, SIAM Review 40, 110 (1998).
    """
    return complex if policies.dtype.kind == "c" else float


def row_sums(matrix: Floats) -> Floats:
    """(rows, columns, policies) gives (rows, 1, policies)."""
    total: Floats = reduce(np.add, matrix.swapaxes(0, 1))
    return total[:, None]


def add_product(total: Floats, left: Floats, right: Floats) -> Floats:
    """Add (P₁, W₁)(P₂, W₂) = (P₁P₂, W₁P₂ + P₁W₂) to `total`, in place."""
    weighted = total[1]
    for k in range(left.shape[2]):
        column = left[:, :, k, None]
        total += column * right[0, k]
        weighted += column[0] * right[1, k]
    return total


def product(left: Floats, right: Floats) -> Floats:
    return add_product(np.zeros((*left.shape[:2], *right.shape[2:]), left.dtype), left, right)


def _restored(pair: Floats) -> Floats:
    """The pair with its row sums brought back to 1 and 0.

    A row of P sums to s = 1 to within rounding, so multiplying by 1 + (1 − s) divides by s.
    """
    p, w = pair
    return np.array([p + p * (1 - row_sums(p)), w - p * row_sums(w)])


def _first_step(wiring: Wiring, energies: Floats, policies: Floats) -> Step:
    size = wiring.size
    count = len(policies)
    targets, drives = wiring.rotation_table
    y, one_less_y = wiring.driven(policies)
    # The last rows are for the table's padding.
    moving = np.vstack([y.T, np.zeros(count)])[drives]
    not_moving = np.vstack([one_less_y.T, np.ones(count)])[drives]
    # The probability of staying before each rotation, and after them all.
    staying = np.ones((size, targets.shape[1] + 1, count), moving.dtype)
    np.cumprod(not_moving, axis=1, out=staying[:, 1:])
    levels = np.arange(size)
    probabilities = np.zeros((size, size, count), moving.dtype)
    probabilities[levels[:, None], targets] = staying[:, :-1] * moving
    probabilities[levels, levels] = staying[:, -1]
    # gaps[i, j] = E_j − E_i. Measured from the level's own energy, a tiny reward keeps its digits.
    by_level = energies.reshape(-1, size).T
    gaps = by_level[None] - by_level[:, None]
    rewards = gaps - row_sums(probabilities * gaps)
    pair = np.array([probabilities, probabilities * rewards])
    return Step(pair, rewards, moving, staying[:, :-1])


def plain_row(entries: Floats, like: Floats) -> Floats:
    """The pair (entries, 0) with one row, for as many policies as `like` has."""
    row = np.zeros((2, 1, len(entries), like.shape[-1]), like.dtype)
    row[0] = entries[:, None]
    return row


def _walk(wiring: Wiring, energies: Floats, horizon: int, policies: Floats) -> Walk:
    step = _first_step(wiring, energies, policies)
    start, end = wiring.end_rows
    powers = [step.pair]
    rows = [plain_row(start, step.pair)]
    for bit, steps in enumerate(steps_by_power(wiring.size, horizon)):
        if bit:
            squared = product(powers[-1], powers[-1])
            if bit % restoring_period(wiring.size) == 0:
                squared = _restored(squared)
            powers.append(squared)
        for _ in range(steps):
            rows.append(product(rows[-1], powers[-1]))
    last_row = _restored(rows.pop())[:, 0]
    sums = row_sums(last_row * end[:, None])[:, 0]
    return Walk(step, powers, rows, sums)


def walks(
    wiring: Wiring, energies: Floats, horizon: int, policies: Floats
) -> Iterator[tuple[slice, Walk]]:
    """The walks of policies (n, k), a block at a time. Energies have shape (d,) or (n, d)."""
    block = max(1, _BLOCK_ENTRIES // wiring.size**2)
    for first in range(0, len(policies), block):
        span = slice(first, first + block)
        block_energies = energies[span] if energies.ndim == 2 else energies
        block_policies: Floats = policies[span].astype(number_type(policies))
        yield span, _walk(wiring, block_energies, horizon, block_policies)
