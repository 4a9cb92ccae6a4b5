"""Every way to compute J, against the reference, a listing of paths, and each other."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from samples import BUILT_IN, assignments, listed_sums, load, random_description, reference
from scipy.stats import unitary_group
from seeds import few_unless_full

import qrlab
from qrlab.evaluate.episodes import _BLOCK_EPISODES
from qrlab.paper.formulas.closed_forms import ComplementaryQubit, EpsFreeQutrit
from qrlab.paper.formulas.closed_sums import sum_closed_form

LONGEST = {
    "transfer": 10**12,
    "classes": 1100,
    "closed-form": 1100,
    "brute-force": 9,
    "exact": 1100,
}
HADAMARD = [[0.7071, 0.7071], [0.7071, -0.7071]]


@pytest.mark.parametrize(
    ("method", "row"),
    [
        pytest.param(method, row, id=f"{method}-{row['id']}")
        for method, row in product(LONGEST, reference("returns.csv"))
        if row["horizon"] <= LONGEST[method]
    ],
)
def test_reference_returns(method, row):
    case = row["model"], row["horizon"], assignments(row["controls"]), method
    error = 1e-13
    if method in ("classes", "closed-form"):
        # ln N! is a sum of N rounded terms. That counts only where longdouble is a double.
        rounding = float(np.finfo(np.longdouble).eps) * math.lgamma(row["horizon"] + 1)
        error = max(error, math.sqrt(row["horizon"]) * rounding)
    for function in (qrlab.expected_return, qrlab.endpoint_probability):
        assert function(*case) == pytest.approx(float(row[function.__name__]), abs=error, rel=0)


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("horizon", [1, 2, 3, 7])
def test_methods_agree_inside_and_on_the_boundary(name, horizon):
    model = qrlab.load_model(name)
    policies = np.array(list(product([0, 0.37, 1], repeat=len(model.controls))))
    exact = qrlab.expected_return(model, horizon, policies, "exact")
    for method in LONGEST:
        found = qrlab.expected_return(model, horizon, policies, method)
        np.testing.assert_allclose(found, exact, rtol=0, atol=1e-14, err_msg=method)


@pytest.mark.parametrize("seed", few_unless_full(25))
def test_random_models_against_a_listing_of_paths(tmp_path, seed):
    description, horizon = random_description(seed), 1 + seed % 6
    model = load(tmp_path, description)
    policy = dict(zip(model.controls, (0.25, 0.875, 0.5), strict=False))
    arrived, earned = listed_sums(description, horizon, policy)
    assert qrlab.exact_return(model, horizon, policy) == earned
    for method in ("transfer", "classes", "brute-force", "exact"):
        case = model, horizon, policy, method
        assert qrlab.expected_return(*case) == pytest.approx(earned, abs=1e-13)
        assert qrlab.endpoint_probability(*case) == pytest.approx(arrived, abs=1e-13)


@pytest.mark.parametrize(
    ("name", "horizon"), [("qubit-closed", 1500), ("qubit-antiperiodic", 1500), ("qutrit", 150)]
)
@pytest.mark.parametrize("method", ["classes", "closed-form"])
def test_class_sums_neither_overflow_nor_underflow(name, horizon, method):
    model = qrlab.load_model(name)
    policies = np.array([[0.5, 0.5, 0.5], [0, 1, 0], [1, 1, 1e-300]])[:, : len(model.controls)]
    found = qrlab.expected_return(model, horizon, policies, method)
    np.testing.assert_allclose(found, qrlab.expected_return(model, horizon, policies), atol=1e-11)


def test_the_special_closed_forms():
    x = np.array([[0], [0.3], [1]])
    line = qrlab.expected_return(qrlab.load_model("qubit-closed"), 5000, np.hstack([x, 1 - x]))
    np.testing.assert_allclose(
        sum_closed_form(ComplementaryQubit(), 5000, x, {})[1], line, atol=1e-11
    )
    common = qrlab.expected_return(qrlab.load_model("qutrit-common", eps=7), 40, x)
    np.testing.assert_allclose(sum_closed_form(EpsFreeQutrit(), 40, x, {})[1], common, atol=1e-13)


def test_text_is_read_exactly():
    assert qrlab.exact_return(qrlab.load_model("qubit-closed"), 1, ["0.1", "1/3"]) == Fraction(
        9, 100
    )


def test_a_batch_keeps_its_shape():
    model = qrlab.load_model("qutrit")
    for shape in ((), (0,), (4,), (2, 5)):
        assert np.shape(qrlab.expected_return(model, 4, np.full((*shape, 3), 0.5))) == shape


def test_complex_unitaries_against_the_protocol_step_by_step():
    unitaries, energies = unitary_group.rvs(3, size=3, random_state=1), np.array([0.3, -1, 2])
    total = 0
    for middle in product(range(3), repeat=3):
        level, weight, reward = 1, 1, 0
        for outcome in (*middle, 2):
            state = unitaries[level] @ np.eye(3)[level]
            weight *= abs(state[outcome]) ** 2
            reward += energies[outcome] - np.vdot(state, energies * state).real
            level = outcome
        total += weight * reward
    assert qrlab.path_sum(unitaries, energies, 4, 1, 2) == pytest.approx(total, abs=1e-14)
    assert qrlab.path_sum(unitaries, energies, 4, 1, [0, 1, 2]) == pytest.approx(0, abs=1e-14)


def test_a_rounded_matrix_is_refused_with_its_deviation_and_a_repair():
    with pytest.raises(qrlab.InputError, match=r"1\.9e-05.*repair=True"):
        qrlab.path_sum([HADAMARD] * 2, [0, 1], 3, 0, 1)
    assert qrlab.path_sum([HADAMARD] * 2, [0, 1], 3, 0, 1, repair=True) == pytest.approx(0.25)
    with pytest.raises(qrlab.InputError, match="only rounding"):
        qrlab.path_sum([[[1, 1], [0, 1]]] * 2, [0, 1], 3, 0, 1, repair=True)


@pytest.mark.parametrize(
    ("horizon", "policy", "method", "message"),
    [
        (0, [0.5] * 3, "transfer", "whole number"),
        (2.5, [0.5] * 3, "transfer", "whole number"),
        (True, [0.5] * 3, "transfer", "not a real number"),
        (10**12 + 1, [0.5] * 3, "transfer", "past the limit"),
        (8, [0.5] * 2, "transfer", "Give 3 per policy"),
        (8, [0.5, 1.5, 0.5], "transfer", "'y' is 1.5, outside"),
        (8, [0.5, 0.5, np.nan], "classes", "'z' is nan"),
        (8, [0.5j] * 3, "transfer", "not a real number"),
        (8, [0.5] * 3, "brute", "Did you mean 'brute-force'"),
        (20, [0.5] * 3, "brute-force", "Use the method 'transfer'"),
        (10**6, [0.5] * 3, "classes", "50,000,000"),
        (10**6, [0.5] * 3, "closed-form", "50,000,000"),
        (10**9, [0.5] * 3, "exact", "limited to N"),
    ],
)
def test_bad_arguments(horizon, policy, method, message):
    with pytest.raises(ValueError, match=message):
        qrlab.expected_return(qrlab.load_model("qutrit"), horizon, policy, method)


def test_a_model_file_has_no_closed_form(tmp_path):
    model = load(tmp_path, random_description(0))
    with pytest.raises(qrlab.InputError, match="Use the method 'classes'"):
        qrlab.expected_return(model, 3, [0.5] * len(model.controls), "closed-form")


def test_an_unreachable_end_gives_zero_and_the_reason(caplog):
    assert qrlab.expected_return(qrlab.load_model("qutrit"), 1, [0.5] * 3) == 0
    assert "the shortest path takes 2 steps" in caplog.text


@pytest.mark.parametrize("seed", few_unless_full(6))
def test_simulation_meets_the_exact_value(tmp_path, seed):
    description = random_description(seed)
    model = load(tmp_path, description)
    policy = dict.fromkeys(model.controls, 0.375)
    arrived, earned = listed_sums(description, 5, policy)
    estimate = qrlab.simulate(model, 5, policy, episodes=40_000, seed=seed)
    assert abs(estimate.expected_return - earned) <= 4 * estimate.standard_error < 0.2
    assert estimate.endpoint_probability == pytest.approx(arrived, abs=0.015)
    assert estimate == qrlab.simulate(model, 5, policy, episodes=40_000, seed=seed)


def test_the_standard_error_is_the_spread_between_seeds():
    model = qrlab.load_model("qutrit")
    runs = [qrlab.simulate(model, 6, [0.3, 0.8, 0.1], episodes=500, seed=s) for s in range(200)]
    spread = np.std([run.expected_return for run in runs])
    assert np.mean([run.standard_error for run in runs]) == pytest.approx(spread, rel=0.15)


def test_blocks_of_episodes_merge_into_one_mean_and_variance():
    """In one step a return is 0 or one fixed reward, so the arrivals give the exact variance."""
    episodes = 3 * _BLOCK_EPISODES + 100
    model = qrlab.load_model("qubit-closed")
    estimate = qrlab.simulate(model, 1, [0.3, 0.6], episodes=episodes)
    reward = 0.3  # For staying in the upper level, where the mean energy was 0.7.
    share = estimate.endpoint_probability
    assert share == pytest.approx(0.7, abs=0.01)
    assert estimate.expected_return == pytest.approx(reward * share, rel=1e-12)
    standard_error = reward * np.sqrt(share * (1 - share) / (episodes - 1))
    assert estimate.standard_error == pytest.approx(standard_error, rel=1e-12)


def test_the_endpoint_probability_is_a_sum_over_the_start_levels(tmp_path):
    both = {"start": [0, 1], "end": [0, 1]}
    model = load(tmp_path, {"levels": {0: 0, 1: 1}, "rotations": "unrestricted", **both})
    assert qrlab.endpoint_probability(model, 3, [0.3, 0.6]) == pytest.approx(2)
    assert qrlab.simulate(model, 3, [0.3, 0.6], episodes=10).endpoint_probability == 2
