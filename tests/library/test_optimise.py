"""The search, the certificate, degeneracy and plateaus."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from samples import assignments, load, random_description, reference
from seeds import few_unless_full

import qrlab
from qrlab.optimisation.certificate import status as proof
from qrlab.optimisation.certificate.branch_and_bound import certify
from qrlab.optimisation.certificate.chebyshev import expand

CROSSOVER = 2.069093438977


def holds(boxes, point, slack=1e-7):
    return ((boxes[..., 0] - slack <= point) & (point <= boxes[..., 1] + slack)).all(axis=1).any()


@pytest.mark.parametrize("row", reference("optima.csv"), ids=lambda row: row["id"])
def test_reference_optima(row):
    best = qrlab.optimise(row["model"], row["horizon"])
    assert best.value == pytest.approx(float(row["maximum"]), abs=1e-10, rel=0)
    assert best.degeneracy == "unique"
    expected = list(assignments(row["maximiser"]).values())
    np.testing.assert_allclose(best.maximisers, [expected], rtol=1e-4, atol=1e-9)
    if row["horizon"] <= 100:
        assert best.status == "certified"
        assert 0 <= best.upper_bound - best.value <= 1e-9
        assert holds(best.boxes, best.maximisers[0])
    if row["horizon"] >= 10**5:
        assert (best.status, best.upper_bound, best.boxes) == ("search", None, None)


@pytest.mark.parametrize("seed", few_unless_full(30))
def test_no_exact_value_passes_the_bound(tmp_path, seed):
    model, horizon = load(tmp_path, random_description(seed)), 2 + 3 * (seed % 8)
    best, generator = qrlab.optimise(model, horizon), np.random.default_rng(seed)
    assert best.status == "certified"
    spread = np.sin(generator.uniform(0, np.pi, (20_000, len(model.controls)))) ** 2
    highest = spread[np.argsort(qrlab.expected_return(model, horizon, spread))[-3:]]
    nearby = best.maximisers[0] + generator.normal(0, 1e-9, (3, len(model.controls)))
    for policy in (*best.maximisers, *highest, *nearby.clip(0, 1)):
        assert qrlab.exact_return(model, horizon, policy) <= Fraction(best.upper_bound)
    assert all(holds(best.boxes, policy) for policy in best.maximisers)
    for effort in (0, 0.002):
        hurried = qrlab.optimise(model, horizon, effort=effort)
        assert hurried.upper_bound >= best.value
        assert holds(hurried.boxes, best.maximisers[0])
    assert qrlab.optimise(model, horizon, certify=False).value == pytest.approx(
        best.value, abs=1e-9
    )


def test_a_proof_cut_short_says_so():
    best = qrlab.optimise(qrlab.load_model("qutrit"), 30, effort=0)
    assert best.status == "bounded"
    assert best.upper_bound > best.value + 1e-9


@pytest.mark.parametrize("shortfall", [1e-3, 1e-11])
def test_a_bound_that_a_policy_passes_is_an_error(monkeypatch, shortfall):
    model = qrlab.load_model("qutrit-common")
    wrong = (4 / 27 - shortfall) / model.scaled_energies[1]
    monkeypatch.setattr(
        proof, "certify", lambda *given: replace(certify(*given), upper_bound=wrong)
    )
    with pytest.raises(RuntimeError, match="above the proved bound"):
        qrlab.optimise(model, 2)


def test_the_proof_does_not_lean_on_the_search():
    model = qrlab.load_model("qutrit", eps=0.75)
    proof = certify(model.wiring, model.energies, 8, np.zeros(3), gap=1e-9, tie=0)
    assert 0 < proof.upper_bound - 0.324108155975 < 2e-9


@pytest.mark.parametrize("horizon", [3, 40, 300])
def test_the_series_is_within_its_stated_error(horizon):
    model = qrlab.load_model("four-level", eps=-0.5, eps_prime=1.25)
    series, error = expand(model.wiring, model.energies, horizon)
    assert error < 5e-10
    for x, x_prime in np.random.default_rng(0).integers(0, 33, (12, 2)) ** 2 / 1024:
        value = chebval(2 * x_prime - 1, chebval(2 * x - 1, series.astype(np.longdouble)))
        assert abs(value - float(qrlab.exact_return(model, horizon, [x, x_prime]))) <= error


@pytest.mark.parametrize("certified", [True, False])
@pytest.mark.parametrize(
    ("name", "parameters", "horizon", "degeneracy", "count"),
    [
        ("qutrit", {}, 2, "continuum", 1),
        ("qubit-closed", {}, 1, "continuum", 1),
        ("qutrit", {}, 1, "continuum", 1),
        ("qutrit", {}, 8, "unique", 1),
        ("four-level", {"eps": CROSSOVER, "eps_prime": 1}, 8, "discrete", 2),
        ("four-level", {"eps": CROSSOVER + 1e-5, "eps_prime": 1}, 8, "unique", 1),
    ],
)
def test_degeneracy(name, parameters, horizon, degeneracy, count, certified):
    model = qrlab.load_model(name, **parameters)
    best = qrlab.optimise(model, horizon, certify=certified)
    assert (best.degeneracy, len(best.maximisers)) == (degeneracy, count)
    values = qrlab.expected_return(model, horizon, best.maximisers)
    np.testing.assert_allclose(values, best.value, rtol=0, atol=best.tolerance)


def test_the_losing_branch_is_a_rival():
    best = qrlab.optimise(qrlab.load_model("four-level", eps=2.08, eps_prime=1), 8)
    np.testing.assert_allclose(best.rivals[0], [0.094, 0.496], atol=0.01)
    assert best.value - 0.002 < best.rival_values[0] < best.value


def test_a_curved_ridge_is_one_continuum(tmp_path):
    """Two routes of equal energy make J a function of (1 − x)(1 − y) alone."""
    model = load(
        tmp_path,
        "levels: {a: 0, b: 1, c: 1}\nstart: a\nend: [b, c]\n"
        "rotations: {a: [{to: b, control: x}, {to: c, control: y}]}",
    )
    best = qrlab.optimise(model, 1)
    assert (best.degeneracy, len(best.maximisers)) == ("continuum", 1)
    assert best.value == pytest.approx(0.25)
    assert all(holds(best.boxes, [x, 1 - 0.5 / (1 - x)]) for x in np.linspace(0, 0.5, 21))


@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_the_size_of_the_energies_changes_no_policy(tmp_path, scale):
    turns = {0: [{"to": 1, "control": "up"}], 1: [{"to": 0, "control": "down"}]}
    model = load(tmp_path, {"levels": {0: scale, 1: 0}, "rotations": turns, "start": 0, "end": 0})
    best = qrlab.optimise(model, 8)
    assert best.value / scale == pytest.approx(0.40421063813)
    np.testing.assert_allclose(best.maximisers, [[0.161868, 0.128532]], rtol=1e-5)
    assert best.upper_bound >= best.value


def test_too_many_controls_are_refused(tmp_path):
    levels = {level: level for level in range(17)}
    model = load(tmp_path, {"levels": levels, "rotations": "unrestricted", "start": 0, "end": 1})
    with pytest.raises(qrlab.LimitError, match=r"272 controls.*at most 240"):
        qrlab.optimise(model, 4)


def test_a_plateau_where_it_is_known_exactly():
    """At N = 1 the closed chain has J = x₊(1 − x₊)."""
    flat = qrlab.plateau(qrlab.load_model("qubit-closed"), 1, [0.5, 0.3])
    np.testing.assert_allclose(flat.intervals, [[0.45, 0.55], [0, 1]], atol=1e-9)
    np.testing.assert_allclose(flat.eigenvalues, [-2, 0], atol=1e-8)


@pytest.mark.parametrize(
    ("eps", "horizon", "width"),
    [(0.5, 8, 0.23), (0.5, 128, 0.96), (0.75, 8, 0.085), (0.75, 128, 0.013)],
)
def test_known_plateau_widths(eps, horizon, width):
    model = qrlab.load_model("four-level", eps=eps, eps_prime=1 - eps)
    flat = qrlab.plateau(model, horizon, qrlab.optimise(model, horizon).maximisers[0])
    assert float(f"{flat.widths[1]:.2g}") == width


@pytest.mark.parametrize("scale", [1, 1e-6, 1e6])
@pytest.mark.parametrize(("gap", "status"), [(0.99e-9, "certified"), (1.01e-9, "bounded")])
def test_certified_means_a_gap_of_at_most_a_billionth_of_the_spread(tmp_path, scale, gap, status):
    turns = {0: [{"to": 1, "control": "up"}]}
    model = load(tmp_path, {"levels": {0: 0, 1: scale}, "rotations": turns, "start": 0, "end": 1})
    assert proof.status_of(model, scale / 4, scale * (0.25 + gap)) == status
