"""Arithmetic that errs as much as the standard model allows, in a low precision.

Real rounding errors mostly cancel, so a bound that lacks a term would still cover them.
"""

from fractions import Fraction

import numpy as np
import pytest

from qrlab.optimisation.certificate import chebyshev, enclosure, rounding

ROUNDOFF = Fraction(1, 2**12)
_along = chebyshev.along


@pytest.fixture
def low_precision(monkeypatch):
    for module in (rounding, enclosure):
        monkeypatch.setattr(module, "UNIT_ROUNDOFF", float(ROUNDOFF))


def grown(roundings):
    return (1 + ROUNDOFF) ** roundings


def _rounded(operation):
    def apply(self, other):
        return RoundsUp(operation(self.exact, exact(other)) * grown(1))

    return apply


class RoundsUp:
    """A number whose every operation rounds away from zero, by the whole roundoff."""

    def __init__(self, value):
        self.exact = Fraction(value)

    __add__ = _rounded(Fraction.__add__)
    __sub__ = _rounded(Fraction.__sub__)
    __rsub__ = _rounded(Fraction.__rsub__)
    __mul__ = __rmul__ = _rounded(Fraction.__mul__)

    def __radd__(self, other):
        """A sum's first term is not rounded."""
        return self if other == 0 else self + other

    def __abs__(self):
        """Norms belong to the bound, not to the result."""
        return abs(float(self.exact))


def exact(number):
    return number.exact if isinstance(number, RoundsUp) else Fraction(number)


exactly = np.vectorize(exact, otypes=[object])
rounding_up = np.vectorize(RoundsUp, otypes=[object])


def worst_along(matrix, tensor, axis, entry_roundings):
    """`along`, with every term in error upwards. The matrix's entries were rounded too."""
    error = float(grown(matrix.shape[1] + entry_roundings) - 1)
    return _along(matrix, tensor, axis) + error * _along(np.abs(matrix), np.abs(tensor), axis)
