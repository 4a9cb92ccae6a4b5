"""Multiplicities and probabilities as logarithms, which neither overflow nor underflow.

They are held in extended precision where the platform has it, since the logarithms of a huge
multiplicity and of a tiny probability nearly cancel.
"""

import math
from functools import lru_cache

import numpy as np

from qrlab.arrays import Floats, Ints

# Finite, so that 0·log 0 is 0, yet any positive multiple exponentiates to exactly 0.
LOG_ZERO = -1e30
# An integer is cut to this many leading bits, which fit in an int64.
_LEADING_BITS = 62
# Binomials of smaller numbers come from a table of log-factorials. This bounds its memory.
_TABLE_LIMIT = 1 << 16


def safe_log(values: Floats) -> Floats:
    wide = np.asarray(values, dtype=np.longdouble)
    logs: Floats = np.log(wide, out=np.full_like(wide, LOG_ZERO), where=wide > 0)
    return logs


def safe_log_complement(values: Floats) -> Floats:
    """log(1 − value)."""
    wide = np.asarray(values, dtype=np.longdouble)
    logs: Floats = np.log1p(-wide, out=np.full_like(wide, LOG_ZERO), where=wide < 1)
    return logs


def log_of_integer(number: int) -> np.longdouble:
    shift = max(0, number.bit_length() - _LEADING_BITS)
    return np.longdouble(np.log(np.longdouble(number >> shift)) + shift * np.log(np.longdouble(2)))


@lru_cache(maxsize=4)
def _log_factorials(length: int) -> Floats:
    logs: Floats = np.log(np.arange(length, dtype=np.longdouble).clip(min=1))
    return logs.cumsum()


def log_binomial(top: Ints, bottom: Ints) -> Floats:
    """log C(top, bottom) for 0 ≤ bottom ≤ top, and 0 for the paper's C(−1, −1) = 1 (section 7)."""
    top, bottom = np.maximum(top, 0), np.maximum(bottom, 0)
    largest = int(np.max(top, initial=1))
    if largest < _TABLE_LIMIT:
        # A power of two, so that the cache serves most calls.
        table = _log_factorials(2 << largest.bit_length())
        return np.asarray(table[top] - table[bottom] - table[top - bottom])
    # Classes are countable at such horizons only when one side of the binomial is small.
    small = np.minimum(bottom, top - bottom)
    logs = np.zeros(small.shape, dtype=np.longdouble)
    for factor in range(int(small.max())):
        # C(n, k) = Π (n − i)/(i + 1) over i < k. A finished product takes the ratio 1.
        numerator = np.where(factor < small, top - factor, factor + 1)
        logs += np.log(numerator / np.longdouble(factor + 1))
    return logs


def log10_of_integer(number: int) -> float:
    return math.log10(number) if number else -math.inf
