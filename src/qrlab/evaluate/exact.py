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


def _integers(matrix: list[list[Fraction]], denominator: int) -> fmpz_mat:
    return fmpz_mat([[int(entry * denominator) for entry in row] for row in matrix])


def _fraction(numerator: fmpz, denominator: fmpz) -> Fraction:
    reduced = fmpq(numerator, denominator)
    return Fraction(int(reduced.p), int(reduced.q))


def exact_sums(model: Model, horizon: int, policy: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
    """The end-point probability and J."""
    wiring = model.wiring
    chances = step_probabilities(wiring, np.array(policy, dtype=object))
    denominator = math.lcm(*(entry.denominator for entry in chances.flat))
    bits = denominator.bit_length()
    longest = min(MAX_BITS, MAX_WORK // wiring.size**3) // bits
    if horizon > longest:
        raise LimitError(
            f"exact arithmetic with these controls is limited to N = {longest}, and N is "
            f"{horizon}. Use the method 'transfer', or controls with small denominators, as 3/4"
        )
    weighted = chances * step_rewards(chances, np.array(model.exact_energies, dtype=object))
    extra = math.lcm(*((entry * denominator).denominator for entry in weighted.flat))
    step = (
        _integers(chances.tolist(), denominator),
        _integers(weighted.tolist(), denominator * extra),
    )
    power = step
    for bit in bin(horizon)[3:]:
        power = power[0] * power[0], power[0] * power[1] + power[1] * power[0]
        if bit == "1":
            power = power[0] * step[0], power[0] * step[1] + power[1] * step[0]
    arrived, earned = (sum(m[i, j] for i in wiring.start for j in wiring.end) for m in power)
    scale = fmpz(denominator) ** horizon
    return _fraction(arrived, scale), _fraction(earned, scale * extra)
