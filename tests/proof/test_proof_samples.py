"""The certificate's bounds on rounding in J, against exact arithmetic.

Each case is one in which few terms of a bound matter, so that the bound fails without them.
"""

# ruff: noqa: SLF001

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from mixed import mixed_model
from samples import load, random_description
from seeds import few_unless_full
from worst_case import ROUNDOFF, exactly, grown, low_precision, rounding_up  # noqa: F401

import qrlab
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.model.wiring import NO_CONTROL, Drive, Rotation, Wiring
from qrlab.optimisation.certificate import enclosure, rounding
from qrlab.optimisation.certificate.rounding import gamma, padded

# For the rounding in a bound itself, which `padded` covers at the end.
SLACK = 1 + Fraction(1, 10**9)


def norm(matrix):
    return np.abs(matrix).sum(axis=1).max()


def assert_encloses(pair, chances, weighted):
    assert norm(exactly(pair.probability[..., 0]) - chances) <= pair.probability_error * SLACK
    assert norm(exactly(pair.weighted[..., 0]) - weighted) <= pair.weighted_error * SLACK


@pytest.mark.parametrize("additions", [1, 10, 1000])
def test_gamma_and_padded_cover_a_sum_that_loses_every_small_term(additions):
    terms = [1.0, *[2.0**-53] * additions]
    total, truth = float(np.cumsum(terms)[-1]), sum(map(Fraction, terms))
    assert total == 1
    assert truth - 1 <= gamma(additions)
    assert truth <= padded(total)


@pytest.mark.usefixtures("low_precision")
def test_gamma_covers_errors_that_compound():
    assert grown(300) - 1 <= gamma(300)


def test_padded_covers_underflow():
    assert Fraction(1e-200) ** 2 <= padded(1e-200 * 1e-200)


@pytest.mark.usefixtures("low_precision")
@pytest.mark.parametrize("sizes", [(0, 1), (1, 0)])
def test_a_product_carries_the_errors_of_both_factors_and_adds_its_own(sizes):
    """Nothing is negative, so no error cancels another."""
    chances = exactly([[0.75, 0.25, 0], [0.5, 0.25, 0.25], [1, 0, 0]])
    (w1, w2), share = (3 * size * chances for size in sizes), exactly(np.full((3, 3), 1)) / 3

    def computed(weighted, p_error, w_error):
        matrices = chances + Fraction(p_error) * share, weighted + Fraction(w_error) * share
        return enclosure._pair(*(rounding_up(m)[..., None] for m in matrices), p_error, w_error)

    for errors in product((0, 0.5), repeat=4):
        found = enclosure._product(computed(w1, *errors[:2]), computed(w2, *errors[2:]))
        assert_encloses(found, chances @ chances, chances @ w2 + w1 @ chances)
        assert found.weighted_norm * SLACK >= norm(exactly(found.weighted[..., 0]))


@pytest.mark.usefixtures("low_precision")
@pytest.mark.parametrize(("size", "turns"), [(2, 1), (16, 1), (6, 5)])
@pytest.mark.parametrize("control", [0, Fraction(1, 8), 1])
def test_the_first_step_is_within_its_bound(size, turns, control):
    first = tuple(Rotation(target + 1, 0) for target in range(turns))
    wiring = Wiring((first, *[()] * (size - 1)), (0,), (1,))
    energies, policy = exactly([8, *[-8] * (size - 1)]), exactly([control])
    # The controls are given to one ulp, which is two roundoffs, and the energies to one.
    moving, staying = (rounding_up(x * grown(2))[:, None] for x in (policy, 1 - policy))
    found = enclosure._step(wiring, rounding_up(energies * grown(1)), moving, staying)
    chances = step_probabilities(wiring, policy)
    assert_encloses(found, chances, chances * step_rewards(chances, energies))


@pytest.mark.usefixtures("low_precision")
@pytest.mark.parametrize("ends", [(1, 0), (Fraction(1, 8), Fraction(3, 4))])
@pytest.mark.parametrize("turns", [1, 5])
def test_a_step_of_tied_rotations_is_within_its_bound(ends, turns):
    first = tuple(Rotation(target + 1, 0) for target in range(turns))
    wirings = [Wiring((first, *[()] * 5), (0,), (1,), (Drive(0, *ends),)) for _ in range(2)]
    # In doubles, y₀ and y₁ are rounded, and so are their complements.
    vars(wirings[0])["_exact_ends"] = wirings[1]._exact_ends * grown(1)
    energies, policy = exactly([8, *[-8] * 5]), exactly([Fraction(7, 8)])
    moving, staying = (rounding_up(x * grown(2))[:, None] for x in (policy, 1 - policy))
    found = enclosure._step(wirings[0], rounding_up(energies * grown(1)), moving, staying)
    chances = step_probabilities(wirings[1], policy)
    assert_encloses(found, chances, chances * step_rewards(chances, energies))


def test_a_tied_probability_and_its_complement_each_have_a_small_relative_error():
    """The bound above takes that for granted, however near they are to 0 or 1."""
    generator = np.random.default_rng(0)

    def awkward():
        near = Fraction(int(generator.integers(1, 1000)), 1000 * 7 ** int(generator.integers(25)))
        return generator.choice([near, 1 - near, Fraction(0), Fraction(1)])

    for _ in range(500):
        x, y0, y1 = awkward(), awkward(), awkward()
        wiring = Wiring(((Rotation(1, 0),), ()), (0,), (1,), (Drive(0, y0, y1),))
        given = (np.array([[float(each)]]) for each in (x, 1 - x))
        step = enclosure._step(wiring, np.zeros(2), *given).probability[0, :, 0]
        y = y0 + (y1 - y0) * x
        for computed, truth in zip(step, (1 - y, y), strict=True):
            assert abs(Fraction(computed) - truth) <= Fraction(gamma(5)) * truth


def test_the_degree_counts_every_rotation_that_a_control_drives():
    drives = Drive(NO_CONTROL, Fraction(1, 3), Fraction(1, 3)), Drive(0), Drive(0, 1, 0)
    first = tuple(Rotation(drive + 1, drive) for drive in range(3))
    assert Wiring((first, (), (), ()), (0,), (1,), drives).step_degrees == (2,)


@pytest.mark.usefixtures("low_precision")
@pytest.mark.parametrize("step_error", [0, 0.25])
def test_the_sum_over_starts_and_ends_is_within_its_bound(monkeypatch, step_error):
    wiring, weighted = Wiring(((),) * 4, (0, 1, 2), (0, 1, 2, 3)), exactly(np.full((4, 4), 5))
    computed = rounding_up(weighted + Fraction(step_error) / 4)[..., None]
    step = enclosure._pair(np.eye(4)[..., None], computed, 0, step_error)
    monkeypatch.setattr(enclosure, "_step", lambda *_: step)
    values, error = enclosure.enclosed_returns(wiring, None, 1, None, None)
    assert exactly(values)[0] - weighted[:3].sum() <= error


@pytest.mark.usefixtures("low_precision")
def test_one_step_has_the_whole_bound_that_is_documented():
    """The cases above leave room for a few roundoffs to go missing, so here they are counted."""
    model, half = qrlab.load_model("qubit-closed"), np.full((2, 1), 0.5)
    error = enclosure.enclosed_returns(model.wiring, np.array([-1.0, 1.0]), 1, half, half)[1]
    step = (1 + gamma(3)) ** 2 * (3 * gamma(3) + gamma(2 + 7))
    assert error >= step + gamma(1) + ROUNDOFF


def test_the_bound_on_samples_is_padded(monkeypatch):
    model, half = qrlab.load_model("qutrit"), np.full((3, 1), 0.5)
    monkeypatch.setattr(rounding, "_UNDERFLOW", 1.0)
    assert enclosure.enclosed_returns(model.wiring, model.energies, 8, half, half)[1] >= 1


@pytest.mark.parametrize("is_mixed", [False, True])
@pytest.mark.parametrize("seed", few_unless_full(6))
def test_samples_in_doubles_are_within_their_bound(tmp_path, seed, is_mixed):
    description = mixed_model(seed).description if is_mixed else random_description(seed)
    model, generator = load(tmp_path, description), np.random.default_rng(seed)
    for horizon in (1, 7, 300):
        moving = generator.random((len(model.controls), 4)) ** 4
        problem = model.wiring, model.energies, horizon, moving, 1 - moving
        values, error = enclosure.enclosed_returns(*problem)
        assert error < 1e-10
        for value, policy in zip(values, moving.T, strict=True):
            assert abs(Fraction(value) - qrlab.exact_return(model, horizon, policy)) <= error
