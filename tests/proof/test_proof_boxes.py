"""Branch and bound on series made for the purpose, against exact arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest
from numpy.polynomial.chebyshev import Chebyshev, chebval
from worst_case import exactly, low_precision, worst_along  # noqa: F401

from qrlab.model.wiring import NO_CONTROL, Drive, Rotation, Wiring
from qrlab.optimisation.certificate import boxes
from qrlab.optimisation.certificate import branch_and_bound as certificate
from qrlab.optimisation.certificate.boxes import Boxes


def one_box(series, error=0.0):
    series = np.asarray(series, dtype=float)
    return Boxes(np.tile([0.0, 1.0], (1, series.ndim, 1)), series[None], np.array([error]))


def value_at(series, *point):
    """Exactly, for a point of [−1, 1]ᵏ."""
    series = exactly(series)
    for t in point:
        series = chebval(Fraction(t), series)
    return series


def assert_bounds_hold(box, highest, lowest):
    """`highest` and `lowest` are what the maximum of J may be."""
    bounds = box.bounds()
    assert Fraction(bounds.lower[0]) <= lowest <= highest <= Fraction(bounds.upper[0])


def test_a_box_s_bounds_include_its_error():
    assert_bounds_hold(one_box([1, 1], error=0.5), 2.5, 1.5)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("orders", [(8, 0), (0, 9), (9, 9)])
def test_a_box_s_bounds_include_its_high_orders(orders, sign):
    series = np.zeros((10, 10))
    series[1, 1], series[orders] = 4, sign
    corner = max(value_at(series, s, t) for s in (-1, 1) for t in (-1, 1))
    assert_bounds_hold(one_box(series), corner, corner)


def test_a_box_s_bounds_include_the_rounding_of_its_margin():
    assert_bounds_hold(one_box([0] * 8 + [1], error=2.0**-60), 1 + Fraction(1, 2**60), 0)


def bernstein_coefficients(series):
    """Exactly, by way of the powers of x."""
    x = np.polynomial.Polynomial(exactly([-1, 2]))
    powers, degree = chebval(x, exactly(series), tensor=False).coef, len(series) - 1
    return [
        sum(a * Fraction(math.comb(i, j), math.comb(degree, j)) for j, a in enumerate(powers))
        for i in range(degree + 1)
    ]


@pytest.mark.usefixtures("low_precision")
@pytest.mark.parametrize("controls", [1, 3])
def test_a_box_s_bounds_include_the_rounding_of_the_bernstein_form(monkeypatch, controls):
    factor = np.array([0.5, 0, 0, 0, 0, 0, 0, 1])
    series = math.prod(np.ix_(*[factor] * controls))
    largest = max(bernstein_coefficients(factor)) ** controls

    def along(matrix, tensor, axis):
        """Downwards, and only for the series, not for the bound on its error."""
        return (
            -worst_along(matrix, -tensor, axis, 1)
            if len(matrix) > 1
            else plain(matrix, tensor, axis)
        )

    plain = boxes.along
    monkeypatch.setattr(boxes, "along", along)
    assert largest <= one_box(series).bounds().upper[0] <= 1.1 * largest


@pytest.mark.parametrize("control", [0, 1])
def test_each_half_holds_the_series_to_within_its_error(control):
    box = one_box(np.random.default_rng(0).normal(size=(40, 5)))
    halves = box.halved(np.array([control]), box.masses())
    for corners, series, error in zip(halves.ends, halves.series, halves.error, strict=True):
        assert error < 1e-11
        for point in ((1, 1), (-1, 0.25), (0.375, -1)):
            outer = [
                low + (high - low) * (t + 1) / 2
                for (low, high), t in zip(corners, point, strict=True)
            ]
            truth = value_at(box.series[0], *(2 * x - 1 for x in outer))
            assert abs(value_at(series, *point) - truth) <= error


@pytest.mark.usefixtures("low_precision")
@pytest.mark.parametrize("inherited", [0, 100])
def test_halving_adds_its_rounding_to_the_error_it_inherits(monkeypatch, inherited):
    box = one_box(np.ones((2, 30)), inherited)
    monkeypatch.setattr(boxes, "along", lambda *arguments: worst_along(*arguments, 1))
    halves = box.halved(np.array([1]), box.masses())
    # The upper half shares the corner (1, 1) with its parent.
    assert value_at(halves.series[0], 1, 1) - 60 + inherited <= halves.error[0]


def test_trimming_adds_all_that_it_drops():
    series = np.zeros((6, 6))
    series[:2, :2], series[2:, 0], series[0, 2:] = 1, 2.0**-6, 2.0**-7
    kept = one_box(series, error=0.25).trimmed(allowance=0.1)[0]
    assert kept.series.shape == (1, 2, 2)
    assert value_at(series, 1, 1) - value_at(kept.series[0], 1, 1) + 0.25 <= kept.error[0]


# Peaks of height 0 at x = 0.2 and 0.8. The tilt takes the first down by 1 and the second up by 1.
PEAKS = -10 * Chebyshev.fromroots([-0.6, -0.6, 0.6, 0.6])
TILT = Chebyshev([0, 1 / 0.6])


def prove(monkeypatch, series, error=0.0, known=(-1.0, 0.0), gap=1e-9, tie=0.0):
    monkeypatch.setattr(certificate, "expand", lambda *_: (series.coef, error))
    monkeypatch.setattr(certificate, "enclosed_returns", lambda *_: ([known[0]], known[1]))
    # Narrow the boxes far, so that none survives by its width alone.
    monkeypatch.setattr(certificate, "_NARROWING", 1e-4)
    wiring = Wiring(((Rotation(1, 0),), ()), (0,), (1,))
    return certificate.certify(wiring, np.zeros(2), 1, np.zeros(1), gap, tie)


def holds(proof, x):
    return ((proof.boxes[:, 0, 0] <= x) & (x <= proof.boxes[:, 0, 1])).any()


def test_the_bound_covers_a_series_that_lies_too_low(monkeypatch):
    assert 0 <= prove(monkeypatch, PEAKS - 1e-4, error=1e-4).upper_bound < 1e-3


def test_a_maximiser_survives_a_series_that_favours_another(monkeypatch):
    proof = prove(monkeypatch, PEAKS + 0.9e-4 * TILT, error=1e-4)
    assert holds(proof, 0.2) and holds(proof, 0.8) and not holds(proof, 0.5)


def test_a_maximiser_survives_an_incumbent_whose_value_is_too_high(monkeypatch):
    proof = prove(monkeypatch, PEAKS, error=1e-14, known=(1e-4, 1e-4))
    assert proof.upper_bound >= 0 and holds(proof, 0.2) and holds(proof, 0.8)


def test_a_peak_that_ties_survives_and_a_lower_one_does_not(monkeypatch):
    assert holds(prove(monkeypatch, PEAKS + 1e-6 * TILT, 1e-14, tie=2.1e-6), 0.2)
    assert not holds(prove(monkeypatch, PEAKS + 1e-6 * TILT, 1e-14, tie=1.9e-6), 0.2)


def test_the_bound_covers_orders_that_were_trimmed(monkeypatch):
    """The maximum lies at x = 1, where every dropped order adds to it."""
    series = Chebyshev([0, 1e6, *[0] * 7, 4e-4])
    assert prove(monkeypatch, series, gap=1).upper_bound >= value_at(series.coef, 1)


def test_the_bound_of_a_model_without_controls_covers_its_rounding(monkeypatch):
    fixed = Drive(NO_CONTROL, Fraction(1, 2), Fraction(1, 2))
    wiring = Wiring(((Rotation(1, 0),), ()), (0,), (1,), (fixed,))
    # J is ¼, and is computed too low by the whole of its error.
    monkeypatch.setattr(certificate, "enclosed_returns", lambda *_: (np.array([0.125]), 0.125))
    found = certificate.certify(wiring, np.array([0.0, 1.0]), 1, np.empty(0), 1e-9, 0)
    assert found.upper_bound >= 0.25
