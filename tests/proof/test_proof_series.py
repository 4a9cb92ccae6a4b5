"""The error of the Chebyshev series. Each source of error is made large in turn, and aimed."""

# ruff: noqa: SLF001

from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from flint import arb, ctx, fmpq
from numpy.polynomial.chebyshev import chebval, chebvander
from worst_case import low_precision, worst_along  # noqa: F401

import qrlab
from qrlab.model.wiring import Rotation, Wiring
from qrlab.optimisation.certificate import chebyshev, rounding
from qrlab.optimisation.certificate.chebyshev import expand

GRID = np.linspace(-1, 1, 401)


def cardinal_functions(degree, points):
    """Column j is the polynomial that is 1 at node j and 0 at the others."""
    nodes = np.cos(np.pi * np.arange(degree + 1) / degree)
    return chebvander(points, degree) @ np.linalg.inv(chebvander(nodes, degree))


def worst_signs(degree):
    """The signs of errors at the nodes that interpolation magnifies most."""
    weights = cardinal_functions(degree, GRID)
    return np.sign(weights[np.abs(weights).sum(axis=1).argmax()])


def on_grid(series):
    for _ in range(series.ndim):
        series = chebval(GRID, series)
    return series


def ring(controls):
    turns = tuple((Rotation((level + 1) % 3, level % controls),) for level in range(3))
    return Wiring(turns, (0,), (2,))


def with_degrees(monkeypatch, degrees, errors=(0, 0)):
    monkeypatch.setattr(chebyshev, "_degree_and_error", lambda w, n, i: (degrees[i], errors[i]))


@pytest.mark.parametrize("degree", [1, 2, 7, 40])
def test_the_lebesgue_constant_is_bounded(degree):
    assert np.abs(cardinal_functions(degree, GRID)).sum(axis=1).max() <= chebyshev._lebesgue(degree)


def test_samples_are_taken_within_an_ulp_of_the_nodes(monkeypatch):
    def check(wiring, energies, horizon, moving, staying):
        with ctx.workprec(200):
            for j, pair in enumerate(zip(moving[0], staying[0], strict=True)):
                sine, cosine = arb.sin_cos_pi_fmpq(fmpq(j, 400))
                for found, truth in zip(pair, (cosine**2, sine**2), strict=True):
                    assert abs(found - truth) <= truth * 2.0**-52
        return moving[0], 0.0

    with_degrees(monkeypatch, [200])
    monkeypatch.setattr(chebyshev, "enclosed_returns", check)
    np.testing.assert_allclose(expand(ring(1), np.zeros(3), 1)[0][:3], [0.5, 0.5, 0], atol=1e-14)


@pytest.mark.parametrize("wrong_chunk", [0, 1])
def test_errors_in_the_samples_are_magnified(monkeypatch, wrong_chunk):
    """J is zero, and one chunk of its samples is wrong in the worst way."""
    signs = iter(np.split(np.outer(worst_signs(20), worst_signs(20)).ravel(), [256]))
    sizes = iter(np.eye(2)[wrong_chunk])

    def sampled(*_):
        size = next(sizes)
        return size * next(signs), size

    with_degrees(monkeypatch, [20, 20])
    monkeypatch.setattr(chebyshev, "_CHUNK_ENTRIES", 0)
    monkeypatch.setattr(chebyshev, "enclosed_returns", sampled)
    series, error = expand(ring(2), np.zeros(3), 1)
    assert 1 < np.abs(on_grid(series)).max() <= error


@pytest.mark.parametrize("short", [0, 1])
def test_cutting_the_series_short_in_any_control_is_counted(monkeypatch, short):
    wiring, energies = ring(2), np.array([-500.0, 0, 500])
    whole, degrees = on_grid(expand(wiring, energies, 6)[0]), [7, 7]
    degrees[short] = 2
    with_degrees(monkeypatch, degrees)
    lost = np.abs(on_grid(expand(wiring, energies, 6)[0]) - whole).max()
    with_degrees(monkeypatch, degrees, np.eye(2)[short] * lost / 1000)
    assert 1 < lost <= expand(wiring, energies, 6)[1]


@pytest.mark.usefixtures("low_precision")
@pytest.mark.parametrize(("degrees", "axis"), [([6], 0), ([40, 6], 0), ([6, 60], 1)])
def test_rounding_in_the_transform_is_counted(monkeypatch, degrees, axis):
    samples = reduce(np.multiply.outer, map(worst_signs, degrees))
    with_degrees(monkeypatch, degrees)
    monkeypatch.setattr(chebyshev, "_sample", lambda *_: (samples, 0.0))
    truth, plain = expand(ring(len(degrees)), np.zeros(3), 1)[0], chebyshev.along

    def along(matrix, tensor, this_axis):
        result = plain(matrix, tensor, this_axis)
        if len(matrix) == 1 or this_axis != axis:
            return result
        # A cosine is within one ulp, and is then divided by the degree.
        error = worst_along(matrix, tensor, axis, entry_roundings=3) - result
        return result + (error * worst_signs(degrees[1]) if axis + 1 < len(degrees) else error)

    monkeypatch.setattr(chebyshev, "along", along)
    series, error = expand(ring(len(degrees)), np.zeros(3), 1)
    assert error / 2 < np.abs(on_grid(series - truth)).max() <= error


def test_the_error_of_the_series_is_padded(monkeypatch):
    with_degrees(monkeypatch, [2])
    monkeypatch.setattr(chebyshev, "_sample", lambda *_: (np.zeros(3), 0.0))
    assert expand(ring(1), np.zeros(3), 1)[1] > 0
    plain = chebyshev._lebesgue(2)
    monkeypatch.setattr(rounding, "_SLACK", 2)
    assert chebyshev._lebesgue(2) > 1.9 * plain


def test_a_series_without_truncation_has_the_whole_degree_of_the_return():
    """Level 0 of the four-level model uses x twice."""
    model, horizon = qrlab.load_model("four-level"), 3
    degree, error = chebyshev._degree_and_error(model.wiring, horizon, 0)
    points = [[Fraction(j, degree + 1), Fraction(1, 3)] for j in range(degree + 2)]
    values = np.array([qrlab.exact_return(model, horizon, point) for point in points])
    assert error == 0
    assert np.diff(values, degree + 1)[0] == 0


@pytest.mark.parametrize("starts", [1, 40])
@pytest.mark.parametrize(("uses", "horizon"), [(1, 100), (1, 2100), (3, 700)])
def test_a_truncated_degree_meets_the_theorem_in_ball_arithmetic(starts, uses, horizon):
    """4Mρ⁻ⁿ/(ρ − 1), from docs/certificate.md, at the best ellipse of a fine scan."""
    first = tuple(Rotation(target + 1, 0) for target in range(uses))
    wiring = Wiring((first, *[()] * 63), tuple(range(starts)), (1,))
    degree, error = chebyshev._degree_and_error(wiring, horizon, 0)

    def theorem(s):
        height = starts * horizon * s.cosh() ** (uses * (horizon + 1))
        return 4 * height * (-degree * s).exp() / s.expm1()

    assert any(theorem(arb(s)) < error for s in np.geomspace(0.01, 3, 600))
