"""Plateau intervals, and the Hessian against ball arithmetic."""

import numpy as np
import pytest
from flint import arb, arb_mat, ctx
from precise import precise_return
from samples import load, random_description
from seeds import few_unless_full

import qrlab
from qrlab.optimisation.plateau import graded_eigenvalues, hessian

QUTRIT = {
    "levels": {0: 0, 1: 0.75, 2: 1},
    "rotations": {i: [{"to": (i + 1) % 3, "control": name}] for i, name in enumerate("xyz")},
    "start": [0],
    "end": [2],
}


def precise_hessian(description, horizon, names, point):
    """Second differences, with a step of 2⁻¹⁵⁰ in 600 bits."""
    step, count = arb(2) ** -150, len(names)

    def moved(*shifts):
        policy = {name: arb(x) for name, x in zip(names, point.tolist(), strict=True)}
        for index, sign in shifts:
            policy[names[index]] += sign * step
        return precise_return(description, horizon, policy)

    def entry(i, j):
        corners = (a * b * moved((i, a), (j, b)) for a in (1, -1) for b in (1, -1))
        return (sum(corners) / (4 * step**2)).mid()

    return arb_mat([[entry(i, j) for j in range(count)] for i in range(count)])


def precise_eigenvalues(matrix):
    return sorted(float(value.real) for value in matrix.eig(algorithm="approx"))


@pytest.mark.parametrize("seed", few_unless_full(8))
def test_the_hessian(tmp_path, seed):
    description, horizon = random_description(seed), (3, 40, 10**4, 10**9)[seed % 4]
    model, generator = load(tmp_path, description), np.random.default_rng(seed)
    count = len(model.controls)
    point = generator.random(count) / generator.choice([1, horizon], count)
    with ctx.workprec(600):
        truth = np.array(
            precise_hessian(description, horizon, model.controls, point).tolist(), float
        )
    scale = np.minimum(point, 1 - point) + 1 / horizon
    error = hessian(model.wiring, model.energies, horizon, point) - truth
    assert np.abs(error * np.outer(scale, scale)).max() < 1e-11


@pytest.mark.parametrize(
    ("horizon", "top", "accuracy"),
    [(10**3, -9.5162e-4, 1e-9), (10**6, -1.8947e-6, 1e-7), (10**9, None, 1e-4)],
)
def test_every_eigenvalue_at_the_qutrits_optimum(tmp_path, horizon, top, accuracy):
    model = load(tmp_path, QUTRIT)
    point = qrlab.optimise(model, horizon).maximisers[0]
    found = qrlab.plateau(model, horizon, point).eigenvalues
    with ctx.workprec(600):
        truth = precise_eigenvalues(precise_hessian(QUTRIT, horizon, "xyz", point))
    np.testing.assert_allclose(found, truth, rtol=accuracy)
    assert top is None or found[-1] == pytest.approx(top, rel=5e-5)


@pytest.mark.parametrize("seed", few_unless_full(5))
def test_eigenvalues_that_span_24_decades(seed):
    generator = np.random.default_rng(seed)
    scale, square = generator.choice([1, 1e6, 1e12], 9), generator.normal(size=(9, 9))
    matrix = (square + square.T) * np.outer(scale, scale)
    with ctx.workprec(300):
        truth = precise_eigenvalues(arb_mat(matrix.tolist()))
    np.testing.assert_allclose(graded_eigenvalues(matrix), truth, rtol=1e-6)


def test_j_may_neither_fall_nor_rise():
    """At N = 1 the closed chain has J = x₊(1 − x₊)."""
    flat = qrlab.plateau(qrlab.load_model("qubit-closed"), 1, [0.1, 0.3])
    edges = 0.5 - np.sqrt(0.25 - 0.09 * np.array([0.99, 1.01]))
    np.testing.assert_allclose(flat.intervals, [edges, [0, 1]], atol=1e-12)


@pytest.mark.parametrize("seed", few_unless_full(10))
def test_j_stays_in_the_band_up_to_each_edge(tmp_path, seed):
    model, horizon = load(tmp_path, random_description(seed)), (2, 9, 300)[seed % 3]
    point = np.random.default_rng(seed).random(len(model.controls))
    value = qrlab.expected_return(model, horizon, point)
    for control, ends in enumerate(qrlab.plateau(model, horizon, point, within=0.1).intervals):
        line = np.tile(point, (200, 1))
        line[:, control] = np.linspace(*ends, 200)
        change = np.abs(qrlab.expected_return(model, horizon, line) - value)
        assert change.max() <= 0.1 * abs(value) + 1e-12
        at_edges = change[[0, -1]][(ends > 0) & (ends < 1)]
        np.testing.assert_allclose(at_edges, 0.1 * abs(value), atol=1e-12)
