"""J in exact rational arithmetic: the transfer product over a common denominator."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpz, fmpz_mat

from qrlab.errors import LimitError
from qrlab.model.definition import Model
from qrlab.model.matrices import step_probabilities, step_rewards

# The cost of the last squaring: d³ products of numbers with this many bits.
MAX_BITS = 10**6
MAX_WORK = 3 * 10**8

_Pair = tuple[fmpz_mat, fmpz_mat]


def _integers(matrix: list[list[Fraction]], denominator: int) -> fmpz_mat:
    return fmpz_mat([[int(entry * denominator) for entry in row] for row in matrix])


def _product(left: _Pair, right: _Pair) -> _Pair:
    """(P₁, W₁)(P₂, W₂) = (P₁P₂, P₁W₂ + W₁P₂), as in transfer.py."""
    p1, w1 = left
    p2, w2 = right
    return p1 * p2, p1 * w2 + w1 * p2


def _fraction(numerator: fmpz, denominator: fmpz) -> Fraction:
    reduced = fmpq(numerator, denominator)
    return Fraction(int(reduced.p), int(reduced.q))


def exact_sums(model: Model, horizon: int, policy: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
    """The end-point probability and J."""
    wiring = model.wiring
    probabilities = step_probabilities(wiring, np.array(policy, dtype=object))
    denominator = math.lcm(*(entry.denominator for entry in probabilities.flat))
    bits = denominator.bit_length()
    longest = min(MAX_BITS, MAX_WORK // wiring.size**3) // bits
    if horizon > longest:
        raise LimitError(
            f"exact arithmetic with these controls is limited to N = {longest}, and N is "
            f"{horizon}. Use the method 'transfer', or controls with small denominators, as 3/4"
        )
    weighted = probabilities * step_rewards(
        probabilities, np.array(model.exact_energies, dtype=object)
    )
    reward_denominator = math.lcm(*((entry * denominator).denominator for entry in weighted.flat))
    step = (
        _integers(probabilities.tolist(), denominator),
        _integers(weighted.tolist(), denominator * reward_denominator),
    )
    # Square and multiply, through the horizon's binary digits after the leading 1.
    power = step
    for digit in f"{horizon:b}"[1:]:
        power = _product(power, power)
        if digit == "1":
            power = _product(power, step)
    end_points = [(i, j) for i in wiring.start for j in wiring.end]
    probability = sum(power[0][i, j] for i, j in end_points)
    value = sum(power[1][i, j] for i, j in end_points)
    scale = fmpz(denominator) ** horizon
    return _fraction(probability, scale), _fraction(value, scale * reward_denominator)
