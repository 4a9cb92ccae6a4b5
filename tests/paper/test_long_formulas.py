"""The formulas of docs/theory.md against the transfer product, and the tables made from them."""

import math

import numpy as np
import pandas as pd
import pytest
from samples import ROOT
from samples import load as load_text
from scipy.linalg import expm

import qrlab
from qrlab.figures import long_horizon as figures
from qrlab.model.definition import to_record
from qrlab.paper.formulas import long_formulas
from qrlab.paper.tables.long_horizon import energy_scans, optima_with_formulas
from qrlab.paper.tables.size_shares import return_in_small_classes, shares_by_size

load = qrlab.load_model
J = qrlab.expected_return
GROWING = [10**3, 10**5, 10**7]


def record(name, **energies):
    return to_record(load(name, **energies))


@pytest.mark.parametrize("n", [1, 2, 7, 100, 1001, 10**6])
def test_the_one_line_returns(n):
    rng = np.random.default_rng(n)
    small = rng.uniform(0, min(1, 5 / n), (10, 2))
    policies = np.vstack([rng.uniform(size=(10, 2)), small, 1 - small])
    a, b = policies.T
    r = 1 - a - b
    chain = a * b * (1 + r) * (1 - r**n) / (a + b) ** 2 + n * a * (a - b) * r**n / (a + b)
    tolerance = {"rtol": 0, "atol": 1e-14 * n}
    np.testing.assert_allclose(J(load("qubit-closed"), n, policies), chain, **tolerance)
    np.testing.assert_allclose(J(load("qubit-antiperiodic"), n, policies), -chain, **tolerance)
    omega = np.exp(2j * np.pi / 3)
    common = (1 - a) * (1 + 2 * (omega * (1 - a + omega * a) ** n).real) / 3
    np.testing.assert_allclose(J(load("qutrit-common"), n, a[:, None]), common, **tolerance)


def test_the_stationary_returns():
    eps, eps_prime, n = 0.8, 0.3, 10**9
    x, y, z = np.random.default_rng(0).uniform(0.01, 1, (3, 20))
    flux = 1 / (1 / x + 1 / y + 1 / z)
    qutrit = flux / z * (1 - flux / z + eps * flux / x + (1 - eps) * flux / y) - flux
    np.testing.assert_allclose(J(load("qutrit", eps=eps), n, np.c_[x, y, z]), qutrit, atol=1e-12)
    theta, a, b = x / (y * (2 - x)), (3 - eps + eps_prime) / 2, 2 + eps / 2 - 3 * eps_prime / 2
    extra = x / (2 * (2 - x)) * (eps + eps_prime - 1 + theta * (eps_prime - eps))
    four = (a + b * theta + extra) / (2 + theta) ** 2 - x / (2 + theta)
    model = load("four-level", eps=eps, eps_prime=eps_prime)
    np.testing.assert_allclose(J(model, n, np.c_[x, y]), four, atol=1e-12)


@pytest.mark.parametrize("n", GROWING)
def test_three_finite_rates_pass_the_stationary_value_at_one_half(n):
    rates, gaps = np.array([8.5, 8.5, 4.25]), np.array([0.5, 0.5, -1])
    generator, tilt = (np.roll(np.diag(q), 1, axis=1) - np.diag(q) for q in (rates, rates * gaps))
    phi = expm(np.block([[generator, tilt], [0 * tilt, generator]]))[0, 5]
    assert phi - 3 / 8 == pytest.approx(1.9e-5, abs=1e-6)
    assert abs(J(load("qutrit", eps=0.5), n, rates / n) - phi) < 3 / n


@pytest.mark.parametrize("remainder", [0, 1, 2])
def test_the_corner_where_the_walk_goes_round_loses(remainder):
    n = 3 * 10**6 + remainder
    pauses = np.random.default_rng(0).exponential(2, (3000, 3)) ** 2 / 4
    for eps in (0.5, 1, 4):
        assert np.abs(J(load("qutrit", eps=eps), n, 1 - pauses / n)).max() < 0.284 * max(1, eps)
    for eps, eps_prime in ((0, 0), (0, 1), (1, 0), (1, 1)):
        model = load("four-level", eps=eps, eps_prime=eps_prime)
        assert np.abs(J(model, n, 1 - pauses[:, :2] / n)).max() < 0.284


CASES = [
    ("qubit-closed", {}),
    ("qubit-antiperiodic", {}),
    ("qutrit-common", {}),
    *(("qutrit", {"eps": eps}) for eps in (0.2, 0.75, 1, 1.5, 2.5, 3, -2)),
    ("four-level", {"eps": 0.5, "eps_prime": 0.7}),
    ("four-level", {"eps": 0.1, "eps_prime": 0.5}),
]


@pytest.mark.parametrize(("name", "energies"), CASES)
def test_each_predicted_policy_earns_its_predicted_return(name, energies):
    model = load(name, **energies)
    for n in (*GROWING, 10**7 + 1):
        value, ends, rates = long_formulas.predicted(model, n)
        assert abs(J(model, n, np.abs(np.divide(rates, n) - ends)) - value) < 5 / n
    assert long_formulas.limit_formula(model).value == pytest.approx(value, abs=2e-6)


def test_the_closed_chains_return_is_right_beyond_first_order():
    model = load("qubit-closed")
    for n in (10**3, 10**5):
        error = (
            qrlab.optimise(model, n, certify=False).value - long_formulas.predicted(model, n).value
        )
        assert abs(error) < math.log(n) ** 4 / n**2 / 10


@pytest.fixture(scope="module")
def tables():
    models = [record(name, **energies) for name, energies in (CASES[i] for i in (1, 4, 6, 10))]
    scans = energy_scans(record("qutrit"), record("four-level"), [0.75, 3], 10, [10**8], 6, 10**9)
    shares = shares_by_size([record("qubit-closed")], [10, 1000], [2, 4])
    proof = {"qutrit_proof": pd.read_parquet(ROOT / "results/reference/qutrit_proof.parquet")}
    return optima_with_formulas(proof, models, [10**6]) | scans | shares


def test_the_optima_meet_their_formulas_at_both_parities(tables):
    rows = tables["optima"]
    assert set(rows["horizon"] % 2) == {0, 1}
    np.testing.assert_allclose(rows["expected_return"], rows["formula_return"], rtol=0, atol=5e-6)
    np.testing.assert_allclose(rows["rate"], rows["formula_rate"], rtol=1e-3)


def test_the_scan_meets_the_formulas_across_both_thresholds(tables):
    rows = tables["thresholds"]
    for column in ("n_times_x", "n_times_z"):
        np.testing.assert_allclose(rows[column], rows[f"formula_{column}"], rtol=1e-3)
    np.testing.assert_allclose(rows["expected_return"], rows["formula_return"], rtol=0, atol=1e-7)
    assert ((rows["z"] == 0) == (rows["eps"] > long_formulas.NO_FEEDBACK_EPS)).all()


def test_the_plateau_ends_at_its_edge(tables):
    rows = tables["plane"]
    inside = rows["eps_prime"] >= long_formulas.plateau_edge(rows["eps"])
    assert ((rows["ratio"] < 1e-6) == inside).all()
    assert rows["excess_return"].between(-2e-8, 8e-4).all()
    stationary = rows[rows["excess_return"] < 0]
    np.testing.assert_allclose(stationary["ratio"], stationary["formula_ratio"], atol=1e-3)


@pytest.mark.parametrize("part", ["optima", "thresholds", "plane", "shares"])
def test_the_figures_label_every_panel(tables, part):
    figure = getattr(figures, f"long_{part}")(tables)
    drawn = [axes for axes in figure.axes if axes.lines]
    assert drawn and all(axes.get_xlabel() and axes.get_ylabel() for axes in drawn)


@pytest.mark.parametrize(
    ("name", "policy"),
    [
        ("qubit-closed", [0.1, 0.07]),
        ("qubit-closed", [0.3, 0]),
        ("qubit-closed", [1, 1]),
        ("qubit-antiperiodic", [0.95, 1]),
        ("qubit-antiperiodic", [0.002, 0.6]),
        ("qutrit", [0.1, 1, 0.05]),
        ("qutrit", [1, 0.01, 0]),
    ],
)
@pytest.mark.parametrize("n", [2, 9, 40])
def test_small_classes_agree_with_the_list_of_all_classes(name, policy, n):
    model = load(name)
    degrees = [0, 1, 2, 3, 5]
    classes = qrlab.trajectory_classes(model, n, policy)
    listed = [classes["contribution"][classes["multiplicity"] <= n**k].sum() for k in degrees]
    found = return_in_small_classes(model, n, np.array(policy, dtype=float), degrees)
    np.testing.assert_allclose(found, listed, rtol=0, atol=1e-9)


def test_small_classes_at_a_long_horizon():
    """A degree high enough for every class that matters leaves all of J."""
    model = load("qutrit", eps=1.5)
    n = 10**4
    policy = np.array([2 / n, 1, 1 / n])
    assert return_in_small_classes(model, n, policy, [20])[0] == pytest.approx(J(model, n, policy))
    assert np.isnan(return_in_small_classes(model, n, np.full(3, 0.5), [2])).all()


def test_the_bounds_on_slow_policies(tmp_path):
    """Those of docs/conjecture.md, over all the four-level classes, arriving or not."""
    text = (ROOT / "src/qrlab/model/builtin/four-level.yaml").read_text("utf-8")
    model = load_text(tmp_path, text.replace('end: "2"', """end: ["0", "1", "1'", "2"]"""))
    n, h = 14, 0.1
    classes = qrlab.trajectory_classes(model, n, [h, 0.7])
    k = n - classes[[f"a[{level},{level}]" for level in model.levels]].sum(axis=1)
    j = classes["a[2,0]"]
    chance = (classes["multiplicity"] * classes["probability"]).astype(float)
    assert chance.sum() == pytest.approx(1) and classes["contribution"].sum() == pytest.approx(0)
    assert k.between(j, 3 * j + 2).all()
    assert (classes["multiplicity"] <= [math.comb(n, each) * 2**each for each in k]).all()
    assert chance @ classes["reward"] ** 2 <= chance @ k <= 3 * n * h + 2


@pytest.mark.parametrize(
    ("name", "energies"), [("qutrit", {"eps": 0.5}), ("four-level", {"eps": 0, "eps_prime": 0})]
)
def test_a_formula_that_finite_rates_beat_is_called_a_lower_bound(name, energies):
    model = load(name, **energies)
    _, value, basis = long_formulas.limit_formula(model)
    assert basis == "lower bound"
    assert 1e-5 < qrlab.optimise(model, 10**9).value - value < 8e-4


def test_the_scan_reaches_the_top_of_soft_peaks():
    scans = energy_scans(record("qutrit"), record("four-level"), [0.55, 1], 10, [10**10], 2, 4)
    rows = scans["thresholds"]
    np.testing.assert_allclose(rows["n_times_x"], rows["formula_n_times_x"], rtol=1e-5)
