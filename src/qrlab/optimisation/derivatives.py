"""Gradient and Hessian from fourth-order central differences."""

from functools import cache

import numpy as np

from qrlab.arrays import Floats

_MULTIPLES = np.array([-2, -1, 1, 2])


@cache
def _pairs(count: int) -> tuple[list[int], list[int]]:
    first, second = np.triu_indices(count, 1)
    return first.tolist(), second.tolist()


@cache
def stencil(count: int) -> Floats:
    """Offsets, in steps: the centre, then four along each axis and each sum of two axes."""
    axes, (first, second) = np.eye(count), _pairs(count)
    directions = np.vstack([axes, axes[first] + axes[second]])
    offsets = (directions[:, None, :] * _MULTIPLES[:, None]).reshape(-1, count)
    return np.vstack([np.zeros(count), offsets])


def derivatives(values: Floats, count: int) -> tuple[Floats, Floats]:
    """From values (n, offsets) on the stencil, gradients (n, k) and Hessians (n, k, k) per step."""
    changes = (values[:, 1:] - values[:, :1]).reshape(len(values), -1, 4)
    far_back, back, ahead, far_ahead = changes.transpose(2, 0, 1).copy()
    slopes = (8 * (ahead - back) - (far_ahead - far_back)) / 12
    curvatures = (16 * (ahead + back) - (far_ahead + far_back)) / 12
    axes, (first, second) = np.arange(count), _pairs(count)
    hessian = np.empty((len(values), count, count))
    hessian[:, axes, axes] = curvatures[:, :count]
    mixed = (curvatures[:, count:] - curvatures[:, first] - curvatures[:, second]) / 2
    hessian[:, first, second] = hessian[:, second, first] = mixed
    return slopes[:, :count], hessian
