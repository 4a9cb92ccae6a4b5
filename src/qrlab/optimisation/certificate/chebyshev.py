"""J as a Chebyshev series in t = 2x − 1 for each control, with a proved uniform error.

J is a polynomial whose degree grows as N, but its Chebyshev coefficients are negligible past a
degree that grows only as √N. docs/certificate.md gives the argument. Theorems are those of
Trefethen, Approximation Theory and Approximation Practice.
"""

import math
from functools import lru_cache

import numpy as np
from flint import arb, ctx, fmpq

from qrlab.arrays import Floats
from qrlab.model.wiring import Wiring
from qrlab.optimisation.certificate.enclosure import enclosed_returns
from qrlab.optimisation.certificate.rounding import gamma, padded
from qrlab.progress import advance

# The error allowed for cutting the series short, per unit of energy spread. It is near rounding.
_TRUNCATION = 1e-14
# Samples are taken in chunks whose matrices have this many entries, to stay in the cache.
_CHUNK_ENTRIES = 1 << 15


def _lebesgue(degree: int) -> float:
    """A bound on the norm of interpolation at the Chebyshev extrema (theorem 15.2)."""
    return padded(2 / math.pi * math.log(degree + 1) + 1)


def _degree_and_error(wiring: Wiring, horizon: int, control: int) -> tuple[int, float]:
    """A degree in one control, and the error of interpolating at it per unit of energy spread."""
    full = wiring.step_degrees[control] * (horizon + 1)
    # On the Bernstein ellipse with ρ = e^s, |J| ≤ starts · N · spread · cosh(s)^full. Theorem 8.2
    # bounds the error at degree n by 4 ρ⁻ⁿ/(ρ − 1) times that. Any s will do, so we try many.
    s = np.geomspace(1e-3, 3, 200)
    log_factor = np.log(4 * len(wiring.start) * horizon / np.expm1(s)) + full * np.log(np.cosh(s))
    needed = math.ceil(((log_factor - math.log(_TRUNCATION)) / s).min())
    # The factor 2 covers the rounding in the lines above.
    return (full, 0.0) if needed >= full else (needed, 2 * _TRUNCATION)


def degrees(wiring: Wiring, horizon: int) -> list[int]:
    return [_degree_and_error(wiring, horizon, i)[0] for i in range(wiring.control_count)]


@lru_cache(maxsize=16)
def _nodes_and_transform(degree: int) -> tuple[Floats, Floats]:
    """The nodes x_j = cos²(πj/2n), and the matrix from values there to coefficients.

    Ball arithmetic puts every cosine within one ulp, whatever the platform's library does.
    """
    with ctx.workprec(128):
        nodes = [float(arb.cos_pi_fmpq(fmpq(j, 2 * degree)) ** 2) for j in range(degree + 1)]
        cosines = [float(arb.cos_pi_fmpq(fmpq(j, degree))) for j in range(2 * degree)]
    orders = np.arange(degree + 1)
    halved = np.where(orders % degree == 0, 0.5, 1.0)
    table = np.array(cosines)[np.outer(orders, orders) % (2 * degree)]
    return np.array(nodes), table * np.outer(halved, halved) * 2 / degree


def along(matrix: Floats, tensor: Floats, axis: int) -> Floats:
    """The matrix applied along one axis of a tensor."""
    before = tensor.shape[:axis]
    length = tensor.shape[axis]
    after = tensor.shape[axis + 1 :]
    if math.prod(after) == 1:
        product = tensor.reshape(-1, length) @ matrix.T
    else:
        product = matrix @ tensor.reshape(-1, length, math.prod(after))
    return product.reshape(*before, len(matrix), *after)


def _sample(
    wiring: Wiring, energies: Floats, horizon: int, nodes: list[Floats]
) -> tuple[Floats, float]:
    """J at every point of the grid of nodes, and a bound on its error."""
    values = np.empty([len(axis) for axis in nodes])
    chunk = max(256, _CHUNK_ENTRIES // wiring.size**2)
    error = 0.0
    for first in range(0, values.size, chunk):
        advance("expanding J", first / values.size)
        indices = np.unravel_index(np.arange(first, min(first + chunk, values.size)), values.shape)
        moving = np.array([axis[index] for axis, index in zip(nodes, indices, strict=True)])
        # The nodes are symmetric, so 1 − x is a node too, and is known to one ulp even near 0.
        staying = np.array([axis[-1 - index] for axis, index in zip(nodes, indices, strict=True)])
        values.reshape(-1)[first : first + chunk], chunk_error = enclosed_returns(
            wiring, energies, horizon, moving, staying
        )
        error = max(error, chunk_error)
    return values, error


def expand(wiring: Wiring, energies: Floats, horizon: int) -> tuple[Floats, float]:
    """The coefficients, and a bound on |J − series| over the whole cube."""
    count = wiring.control_count
    chosen = [_degree_and_error(wiring, horizon, control) for control in range(count)]
    norms = [_lebesgue(degree) for degree, _ in chosen]
    nodes, transforms = zip(*(_nodes_and_transform(degree) for degree, _ in chosen), strict=True)
    tensor, sample_error = _sample(wiring, energies, horizon, list(nodes))
    truncation = float(np.ptp(energies)) * sum(error for _, error in chosen)
    error = math.prod(norms) * (sample_error + truncation)
    for axis, transform in enumerate(transforms):
        # Axes up to this one hold coefficients, whose errors add; later ones are interpolated.
        spread = along(np.abs(transform).sum(axis=0)[None, :], np.abs(tensor), axis)
        worst = spread.sum(axis=tuple(range(axis + 1))).max()
        error += gamma(len(transform) + 4) * float(worst) * math.prod(norms[axis + 1 :])
        tensor = along(transform, tensor, axis)
    return tensor, padded(error)
