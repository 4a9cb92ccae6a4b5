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

_BERNSTEIN_DEGREE = 7


@cache
def _halving_matrix(size: int) -> Floats:
    """Column n holds the coefficients of T_n((t + 1)/2), computed in integers and rounded once."""
    matrix = np.zeros((size, size))
    # With S_n = 4^n T_n((t + 1)/2): S_{n+1} = 4 (t + 1) S_n − 16 S_{n−1}.
    previous, current = np.zeros((2, size + 1), dtype=object)
    previous[0], current[:2] = 1, 2
    for order in range(size):
        matrix[: order + 1, order] = previous[: order + 1] / 4**order
        following = 4 * current - 16 * previous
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
    variation: Floats


@dataclass(frozen=True)
class Boxes:
    corners: Floats  # (n, k, 2): the ends of each box along each control, all dyadic
    series: Floats  # (n, degree + 1, ...)
    error: Floats  # (n,)

    def __len__(self) -> int:
        return len(self.error)

    def __getitem__(self, chosen: Bools | slice) -> Self:
        return type(self)(self.corners[chosen], self.series[chosen], self.error[chosen])

    @property
    def axes(self) -> range:
        return range(1, self.series.ndim)

    def masses(self) -> list[Floats]:
        """For each control, the sum of |coefficient| at each of its degrees, box by box."""
        rest, masses = np.abs(self.series), []
        for _ in self.axes:
            masses.append(rest.reshape(*rest.shape[:2], -1).sum(axis=2))
            rest = rest.sum(axis=1)
        return masses

    def bounds(self) -> Bounds:
        """Bernstein coefficients bound the low orders, and |T_n| ≤ 1 the rest."""
        low_part = (slice(None), *(slice(_BERNSTEIN_DEGREE + 1) for _ in self.axes))
        count, sizes = len(self), np.abs(self.series)
        bernstein, amplified = self.series[low_part], sizes[low_part].copy()
        sizes[low_part] = 0
        for axis in self.axes:
            matrix = _to_bernstein(bernstein.shape[axis])
            bernstein = along(matrix, bernstein, axis)
            amplified = along(np.abs(matrix).max(axis=0)[None, :], amplified, axis)
        rounding = gamma((_BERNSTEIN_DEGREE + 3) * len(self.axes) + 2) * amplified.reshape(count)
        margin = padded(1) * (sizes.reshape(count, -1).sum(axis=1) + rounding + self.error)
        ends = (slice(None), *(slice(None, None, n - 1) for n in bernstein.shape[1:]))
        at_corners, flat = bernstein[ends].reshape(count, -1), bernstein.reshape(count, -1)
        sides = np.array(np.unravel_index(at_corners.argmax(axis=1), (2,) * len(self.axes))).T
        best = np.take_along_axis(self.corners, sides[:, :, None], axis=2)[:, :, 0]
        highest = flat.max(axis=1)
        variation = highest - flat.min(axis=1)
        return Bounds(highest + margin, at_corners.max(axis=1) - margin, best, variation)

    def halved(self, controls: Ints, masses: list[Floats]) -> Self:
        """Both halves of every box, each cut along its own control."""
        corners, series, errors = [], [], []
        for control in np.unique(controls):
            chosen = controls == control
            parents, terms = self if chosen.all() else self[chosen], self.series.shape[control + 1]
            middles = (parents.corners[:, control, 0] + parents.corners[:, control, 1]) / 2
            upper = _halving_matrix(-(-terms // 32) * 32)[:terms, :terms]
            signs = (-1.0) ** np.arange(terms)
            rounding = gamma(terms + 2) * (masses[control][chosen] @ np.abs(upper).sum(axis=0))
            for moved_end, matrix in enumerate((upper, upper * np.outer(signs, signs))):
                half = parents.corners.copy()
                half[:, control, moved_end] = middles
                corners.append(half)
                series.append(along(matrix, parents.series, control + 1))
                errors.append(parents.error + rounding)
        return type(self)(np.vstack(corners), np.concatenate(series), np.concatenate(errors))

    def trimmed(self, allowance: float) -> tuple[Self, list[Floats]]:
        """The boxes without the top orders that are negligible in all of them, and their masses."""
        kept, masses, error = [slice(None)], [], self.error
        for mass in self.masses():
            tails = mass[:, ::-1].cumsum(axis=1)[:, ::-1]
            terms = max(1, int((tails.max(axis=0) > allowance).sum()))
            if terms < tails.shape[1]:
                error = error + tails[:, terms]
            kept.append(slice(terms))
            masses.append(mass[:, :terms])
        return type(self)(self.corners, self.series[tuple(kept)], error), masses
