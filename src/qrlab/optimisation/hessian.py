"""The Hessian of J, exact to rounding, and its eigenvalues, the small ones included."""

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.adjoint import value_and_gradient
from qrlab.model.definition import Wiring
from qrlab.progress import advance

# The gradient is a polynomial, so its value at x + ih has the imaginary part h·H, with no
# difference taken and an error of order h³. Any h this small gives the same digits.
_IMAGINARY_STEP = 2.0**-200
# This bounds the memory for large models.
_COLUMNS_AT_ONCE = 16
# Eigenvalues below this share of the largest are worked out again without it.
_RESOLVED = 1e-4


def hessian(wiring: Wiring, energies: Floats, horizon: int, point: Floats) -> Floats:
    """∂²J/∂x∂x at one policy, by the complex step (Squire and Trapp, SIAM Review 40, 1998)."""
    count = len(point)
    shifted = point + 1j * _IMAGINARY_STEP * np.eye(count)
    columns = []
    for first in range(0, count, _COLUMNS_AT_ONCE):
        advance("measuring the curvature", first / count)
        policies = shifted[first : first + _COLUMNS_AT_ONCE]
        columns.append(value_and_gradient(wiring, energies, horizon, policies)[1].imag)
    matrix = np.vstack(columns) / _IMAGINARY_STEP
    return (matrix + matrix.T) / 2


def graded_eigenvalues(matrix: Floats) -> Floats:
    """The eigenvalues of a symmetric matrix whose rows differ widely in size, ascending.

    A control near 1/N curves J about N² times as much as one near ½. A plain solver errs by a
    rounding of the largest eigenvalue, so the small ones are taken from the Schur complement.
    """
    values, axes = np.linalg.eigh(matrix)
    large = np.abs(values) >= _RESOLVED * np.abs(values).max()
    if large.all():
        return values
    small_axes = axes[:, ~large]
    coupling = small_axes.T @ matrix @ axes[:, large]
    rest = small_axes.T @ matrix @ small_axes - (coupling / values[large]) @ coupling.T
    return np.sort(np.concatenate([values[large], graded_eigenvalues(rest)]))
