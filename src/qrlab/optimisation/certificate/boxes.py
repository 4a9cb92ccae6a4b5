"""Batches of boxes, each with J's Chebyshev series on it and a proved bound on its error."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from qrlab.arrays import Bools, Floats, Ints
from qrlab.optimisation.certificate.chebyshev import along
from qrlab.optimisation.certificate.rounding import gamma, padded

# Bernstein coefficients bound low orders tightly. Those of T_n grow as 2ⁿ, so for high orders the
# plain bound |T_n| ≤ 1 is better. The place of the divide affects only the speed.
_BERNSTEIN_DEGREE = 7
# Halving matrices are made in sizes that are multiples of this, so that few are ever made.
_SIZE_STEP = 32


@cache
def _halving_matrix(size: int) -> Floats:
    """Column n holds the coefficients of T_n((t + 1)/2), computed in integers and rounded once."""
    matrix = np.zeros((size, size))
    # With S_n = 4^n T_n((t + 1)/2): S_{n+1} = 4 (t + 1) S_n − 16 S_{n−1}.
    previous, current = np.zeros((2, size + 1), dtype=object)
    previous[0] = 1
    current[:2] = 2
    for order in range(size):
        matrix[: order + 1, order] = previous[: order + 1] / 4**order
        following = 4 * current - 16 * previous
        # The term 4 t S_n, by 2 t T_j = T_{j+1} + T_{j−1}, and t T_0 = T_1.
        following[1:] += 2 * current[:-1]
        following[:-1] += 2 * current[1:]
        following[1] += 2 * current[0]
        previous, current = current, following
    return matrix


@cache
def _to_bernstein(terms: int) -> Floats:
    """Column n holds the Bernstein coefficients of T_n, in a degree of at least 2."""
    degree = max(terms - 1, 2)

    def entry(row: int, order: int) -> Fraction:
        parts = (
            (-1) ** (order - i) * math.comb(2 * order, 2 * i) * math.comb(degree - order, row - i)
            for i in range(min(row, order) + 1)
        )
        return Fraction(sum(parts), math.comb(degree, row))

    return np.array([[float(entry(row, n)) for n in range(terms)] for row in range(degree + 1)])


class Bounds(NamedTuple):
    upper: Floats  # proved
    lower: Floats  # proved for the best corner, so a lower bound on the box's maximum
    best_corner: Floats
    variation: Floats  # about how much J varies over the box


@dataclass(frozen=True)
class Boxes:
    ends: Floats  # (n, k, 2): the ends of each box along each control, all dyadic
    series: Floats  # (n, degree + 1, ...), in coordinates that run from −1 to 1 across the box
    error: Floats  # (n,): |J − series| is at most this, everywhere in the box

    def __len__(self) -> int:
        return len(self.error)

    def __getitem__(self, chosen: Bools | slice) -> Self:
        return type(self)(self.ends[chosen], self.series[chosen], self.error[chosen])

    @property
    def axes(self) -> range:
        return range(1, self.series.ndim)

    def masses(self) -> list[Floats]:
        """For each control, the sum of |coefficient| at each of its degrees, box by box."""
        rest = np.abs(self.series)
        masses = []
        for _ in self.axes:
            masses.append(rest.reshape(*rest.shape[:2], -1).sum(axis=2))
            rest = rest.sum(axis=1)
        return masses

    def bounds(self) -> Bounds:
        """Bernstein coefficients bound the low orders, and |T_n| ≤ 1 the rest."""
        count = len(self)
        low_orders = (slice(None), *(slice(_BERNSTEIN_DEGREE + 1) for _ in self.axes))
        sizes = np.abs(self.series)
        bernstein = self.series[low_orders]
        # The sum of |terms| in any one Bernstein coefficient, which scales its rounding.
        term_sizes = sizes[low_orders].copy()
        for axis in self.axes:
            matrix = _to_bernstein(bernstein.shape[axis])
            bernstein = along(matrix, bernstein, axis)
            term_sizes = along(np.abs(matrix).max(axis=0)[None, :], term_sizes, axis)
        # Along each axis: a dot product of degree + 1 terms, the matrix's own rounding, and one to
        # spare. The last 2 cover adding the margin.
        rounding = gamma((_BERNSTEIN_DEGREE + 3) * len(self.axes) + 2) * term_sizes.reshape(count)
        sizes[low_orders] = 0
        high_orders = sizes.reshape(count, -1).sum(axis=1)
        # This is `padded` for arrays. Its allowance for underflow is already in `error`.
        margin = padded(1) * (high_orders + rounding + self.error)

        # A polynomial lies between its least and largest Bernstein coefficients, and equals the
        # corner ones at the corners.
        coefficients = bernstein.reshape(count, -1)
        highest = coefficients.max(axis=1)
        first_and_last = (slice(None), *(slice(None, None, n - 1) for n in bernstein.shape[1:]))
        at_corners = bernstein[first_and_last].reshape(count, -1)
        sides = np.array(np.unravel_index(at_corners.argmax(axis=1), (2,) * len(self.axes))).T
        return Bounds(
            upper=highest + margin,
            lower=at_corners.max(axis=1) - margin,
            best_corner=np.take_along_axis(self.ends, sides[:, :, None], axis=2)[:, :, 0],
            variation=highest - coefficients.min(axis=1),
        )

    def halved(self, controls: Ints, masses: list[Floats]) -> Self:
        """Both halves of every box, each cut along its own control."""
        ends, series, errors = [], [], []
        for control in np.unique(controls):
            chosen = controls == control
            parents = self if chosen.all() else self[chosen]
            terms = self.series.shape[control + 1]
            middles = (parents.ends[:, control, 0] + parents.ends[:, control, 1]) / 2
            upper = _halving_matrix(math.ceil(terms / _SIZE_STEP) * _SIZE_STEP)[:terms, :terms]
            # The lower half is the mirror image, and T_n(−t) = (−1)ⁿ T_n(t).
            signs = (-1.0) ** np.arange(terms)
            lower = upper * np.outer(signs, signs)
            # Each new coefficient is a dot product with a rounded matrix. Their errors add.
            rounding = gamma(terms + 2) * (masses[control][chosen] @ np.abs(upper).sum(axis=0))
            for moved_end, matrix in enumerate((upper, lower)):
                half = parents.ends.copy()
                half[:, control, moved_end] = middles
                ends.append(half)
                series.append(along(matrix, parents.series, control + 1))
                errors.append(parents.error + rounding)
        return type(self)(np.vstack(ends), np.concatenate(series), np.concatenate(errors))

    def trimmed(self, allowance: float) -> tuple[Self, list[Floats]]:
        """The boxes without the top orders that are negligible in all of them, and their masses.

        As |T_n| ≤ 1, dropping coefficients adds at most the sum of their sizes to the error.
        """
        kept = [slice(None)]
        masses = []
        error = self.error
        for mass in self.masses():
            tails = mass[:, ::-1].cumsum(axis=1)[:, ::-1]
            terms = max(1, int((tails.max(axis=0) > allowance).sum()))
            if terms < tails.shape[1]:
                error = error + tails[:, terms]
            kept.append(slice(terms))
            masses.append(mass[:, :terms])
        return type(self)(self.ends, self.series[tuple(kept)], error), masses
