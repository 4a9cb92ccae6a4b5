"""The gradient against ball arithmetic, and the kernel against NumPy."""

import numpy as np
import pytest
from flint import arb, ctx
from precise import awkward_policies, precise_return
from samples import load, random_description
from seeds import few_unless_full

import qrlab
from qrlab.evaluate.adjoint import value_and_gradient
from qrlab.evaluate.kernel import run_kernel
from qrlab.methods import gradient, return_and_gradient

HORIZONS = (1, 2, 3, 8, 13, 64, 1001, 10**6, 2**39 - 1, 10**12)


def precise_gradient(description, horizon, policy):
    """J is a polynomial, so a step of 2⁻²⁰⁰ in 500 bits may leave the cube."""
    with ctx.workprec(500):
        step = arb(2) ** -200
        here = precise_return(description, horizon, policy)
        moved = ({**policy, name: policy[name] + step} for name in policy)
        return [float((precise_return(description, horizon, m) - here) / step) for m in moved]


@pytest.mark.parametrize("seed", few_unless_full(12))
def test_the_gradient_holds_its_accuracy_to_the_longest_horizon(tmp_path, seed):
    description = random_description(seed, most_levels=4 if seed < 9 else 7, most_controls=4)
    model = load(tmp_path, description)
    generator = np.random.default_rng(seed)
    for horizon in HORIZONS:
        policies = awkward_policies(generator, 5, len(model.controls), horizon)
        named = [dict(zip(model.controls, row, strict=True)) for row in policies.tolist()]
        truth = [precise_gradient(description, horizon, policy) for policy in named]
        # J can change by order 1 over this distance.
        width = np.minimum(policies, 1 - policies) + 1 / horizon
        # Unfused kernels are held to NumPy's bits, here and in test_kernel.py.
        energies, unit = model.scaled_energies
        results = [value_and_gradient(model.wiring, energies, horizon, policies)[1] * unit]
        if seed % 3 == 0:
            large_batch = np.tile(policies, (2000, 1))
            results.append(gradient(model, horizon, large_batch)[:5])
        for found in results:
            error = np.abs(found - truth) * width
            assert error.max() < 1e-13, f"N = {horizon}"


@pytest.mark.parametrize("size", [2, 3, 4, 7, 11])
def test_the_kernel_gives_the_bits_that_numpy_gives(tmp_path, size):
    generator = np.random.default_rng(size)
    levels = dict(enumerate(generator.random(size).tolist()))
    ladder = {i: [{"to": i + 1, "control": "xy"[i % 2]}] for i in range(size - 1)}
    for rotations, start in (("unrestricted", 0), (ladder, [0, 1])):
        description = {"levels": levels, "rotations": rotations, "start": start, "end": size - 1}
        wiring = load(tmp_path, description).wiring
        for horizon in (*HORIZONS, 2 * size - 1, 2 * size, 16 * size - 1):
            policies = awkward_policies(generator, 5, wiring.control_count, horizon)
            for energies in (generator.random(size), generator.random((5, size))):
                value, slopes = value_and_gradient(wiring, energies, horizon, policies)
                found = run_kernel(wiring, energies, horizon, policies, want_gradient=True)[:2]
                assert (found[0] == value).all() and (found[1] == slopes).all()
                assert (run_kernel(wiring, energies, horizon, policies).values == value).all()


@pytest.mark.parametrize("horizon", [7, 1001, 10**12])
def test_a_complex_step_gives_the_hessian(tmp_path, horizon):
    description = random_description(4)
    model = load(tmp_path, description)
    policy = np.array([0.3, 0.6 / horizon, 0.8])
    stepped = policy + 1e-100j * np.eye(3)
    found = value_and_gradient(model.wiring, model.energies, horizon, stepped)[1].imag / 1e-100
    with ctx.workprec(900):
        step = arb(2) ** -200
        truth = np.empty((3, 3))

        def moved(*which):
            at = {c: policy[i] + step * which.count(i) for i, c in enumerate(model.controls)}
            return precise_return(description, horizon, at)

        for i, j in np.ndindex(3, 3):
            truth[i, j] = float((moved(i, j) - moved(i) - moved(j) + moved()) / step**2)
    width = np.minimum(policy, 1 - policy) + 1 / horizon
    assert (np.abs(found - truth) * np.outer(width, width)).max() < 1e-13


def test_the_gradient_keeps_the_shape_of_the_controls():
    model = qrlab.load_model("qutrit")
    policies = np.random.default_rng(0).random((2, 6000, 3))
    values, whole = return_and_gradient(model, 30, policies, threads=2)
    np.testing.assert_allclose(values, qrlab.expected_return(model, 30, policies), atol=1e-14)
    assert whole.shape == policies.shape
    value, slopes = return_and_gradient(model, 30, policies[1, -1])
    assert value == qrlab.expected_return(model, 30, policies[1, -1])
    np.testing.assert_allclose(slopes, whole[1, -1], atol=1e-14)
    assert gradient(model, 30, policies[:, :0]).shape == (2, 0, 3)
    for bad in ([0.5, 1.5, 0.5], policies * [1, 1.5, 1]):
        with pytest.raises(qrlab.InputError, match="control 'y'"):
            gradient(model, 30, bad)


def test_a_model_without_controls(tmp_path):
    model = load(tmp_path, {"levels": {0: 0, 1: 1}, "rotations": {}, "start": 0, "end": 0})
    for count in (1, 10**4):
        assert gradient(model, 9, np.empty((count, 0))).shape == (count, 0)
        assert (qrlab.endpoint_probability(model, 9, np.empty((count, 0))) == 1).all()
