"""No evaluation depends on the unit or the zero of energy."""

from fractions import Fraction

import numpy as np
import pytest
from samples import load, random_description

import qrlab
from qrlab.methods import METHODS, gradient

HORIZON = 5
# Each is a unit and a zero, exact as a model file's text is.
SCALES = {
    "joules": (Fraction("1.602176634e-19"), 0),
    "hertz": (Fraction("5.1e14"), 0),
    "offset": (1, Fraction(10**15)),
    "joules from the rest mass": (Fraction("6.62607015e-25"), Fraction("1.5e-10")),
    "tiny": (Fraction("1e-300"), 0),
    "huge": (Fraction("1e300"), Fraction("-1e305")),
}


@pytest.fixture(params=SCALES)
def scale(request):
    return SCALES[request.param]


@pytest.fixture(params=range(4))
def case(request, tmp_path, scale):
    """A model, the same one in other terms, its unit, and a policy."""
    description, (unit, zero) = random_description(request.param), scale
    levels = {name: str(Fraction(e) * unit + zero) for name, e in description["levels"].items()}
    plain, scaled = load(tmp_path, description), load(tmp_path, {**description, "levels": levels})
    return plain, scaled, unit, np.random.default_rng(request.param).random(len(plain.controls))


def assert_same(scaled, plain, unit=1):
    np.testing.assert_allclose(np.divide(scaled, float(unit)), plain, rtol=0, atol=1e-13)


def test_every_method(case):
    plain, scaled, unit, policy = case
    for method in set(METHODS) - {"closed-form"}:
        for function, factor in ((qrlab.expected_return, unit), (qrlab.endpoint_probability, 1)):
            assert_same(*(function(m, HORIZON, policy, method) for m in (scaled, plain)), factor)
    exact = qrlab.exact_return(plain, HORIZON, policy)
    assert qrlab.exact_return(scaled, HORIZON, policy) == exact * unit


@pytest.mark.parametrize("count", [1, pytest.param(10**4, marks=pytest.mark.full)])
def test_long_horizons_and_the_gradient(case, count):
    plain, scaled, unit, policy = case
    for function in (qrlab.expected_return, gradient):
        policies = np.tile(policy, (count, 1))
        assert_same(*(function(model, 10**6, policies)[0] for model in (scaled, plain)), unit)


def test_classes(case):
    plain, scaled, unit, policy = case
    found, truth = (qrlab.trajectory_classes(model, HORIZON, policy) for model in (scaled, plain))
    assert found["multiplicity"].equals(truth["multiplicity"])
    for column, factor in (("probability", 1), ("reward", unit), ("contribution", unit)):
        assert_same(found[column], truth[column], factor)


def test_episodes(case):
    plain, scaled, unit, policy = case
    found, truth = (qrlab.simulate(m, HORIZON, policy, episodes=500) for m in (scaled, plain))
    assert_same(found.expected_return, truth.expected_return, unit)
    assert_same(found.standard_error, truth.standard_error, unit)
    assert found.endpoint_probability == truth.endpoint_probability


def test_path_sum(scale):
    (unit, zero), generator = scale, np.random.default_rng(0)
    unitaries = np.linalg.qr(generator.normal(size=(3, 3, 3, 2)) @ [1, 1j])[0]
    energies = [Fraction(e) for e in (0, 0.375, 1)]
    found = qrlab.path_sum(unitaries, [e * unit + zero for e in energies], HORIZON, 0, 2)
    assert_same(found, qrlab.path_sum(unitaries, energies, HORIZON, 0, 2), unit)


@pytest.mark.parametrize("eps", [1e-19, 1e15])
def test_closed_forms_with_a_level_far_from_the_others(eps):
    """A built-in model fixes the unit and the zero, and leaves only such a level to choose."""
    model, policy = qrlab.load_model("qutrit", eps=eps), [0.3, 0.8, 0.1]
    found = qrlab.expected_return(model, HORIZON, policy, "closed-form")
    assert found == pytest.approx(float(qrlab.exact_return(model, HORIZON, policy)), rel=1e-12)
