"""Fixed and tied rotations, wherever a model is used."""

import json
import pickle
from collections import Counter
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
from flint import arb, ctx, fmpq
from mixed import mixed_model, transmon
from precise import awkward_policies, precise_return
from samples import allowed_paths, load
from seeds import few_unless_full

import qrlab
from qrlab.classes.growth import count_classes, count_paths
from qrlab.evaluate.adjoint import value_and_gradient
from qrlab.evaluate.kernel import run_kernel
from qrlab.model.canonical import Canonical
from qrlab.model.definition import from_record, to_record
from qrlab.model.graph import why_unreachable
from qrlab.optimisation.objective import Objective


def case(tmp_path, seed, **size):
    """The model, what is known of it, and a policy by name in sixteenths."""
    known = mixed_model(seed, **size)
    model = load(tmp_path, known.description)
    generator = np.random.default_rng(seed)
    return model, known, {name: int(generator.integers(1, 16)) / 16 for name in model.controls}


# From an independent implementation, at N = 8: J at x = 0.3 and z = 0.4, then J* and x*.
@pytest.mark.parametrize(
    ("leak", "value", "best", "x"),
    [
        ("leak", 0.292310498718, 0.341272167035, 0.151876),
        ("0.5", 0.002442462479, 0.137107341726, 0.141590),
        ("0.05*x", 0.305946645604, 0.377282429234, 0.142954),
        ("1 - x", 0.068999242839, 0.205522816829, 0.145768),
    ],
)
def test_the_transmon(tmp_path, leak, value, best, x):
    model = load(tmp_path, transmon(f"probability: {leak}"))
    assert model.controls == ("x", "z")
    assert model.energies.tolist() == [0, 1, 1.9, 2.7]
    assert qrlab.expected_return(model, 8, [0.3, 0.4]) == pytest.approx(value, abs=1e-12)
    found = qrlab.optimise(model, 8)
    assert (found.status, found.value) == ("certified", pytest.approx(best, abs=1e-12))
    np.testing.assert_allclose(found.maximisers, [[x, 0]], atol=1e-6)


def test_every_method_gives_the_path_sum_of_real_unitaries(tmp_path):
    nonzero = 0
    for seed in range(60):
        model, known, policy = case(tmp_path, seed)
        horizon = 1 + seed % 5
        probability, value = known.exact_sums(horizon, policy)
        assert known.path_sum(horizon, policy) == pytest.approx(float(value), abs=1e-13)
        assert qrlab.exact_return(model, horizon, policy) == value
        for method in ("transfer", "classes", "brute-force", "exact"):
            found = [
                function(model, horizon, policy, method)
                for function in (qrlab.endpoint_probability, qrlab.expected_return)
            ]
            assert found == pytest.approx([probability, value], abs=1e-13), (seed, method)
        nonzero += value != 0
    assert nonzero > 30


def test_the_gradient_is_that_of_the_exact_sum(tmp_path):
    step = Fraction(1, 10**30)
    for seed in range(25):
        model, known, policy = case(tmp_path, seed)
        policy = {name: Fraction(value) for name, value in policy.items()}
        here = known.exact_sums(4, policy)[1]
        moved = ({**policy, name: policy[name] + step} for name in model.controls)
        slopes = [float((known.exact_sums(4, each)[1] - here) / step) for each in moved]
        assert qrlab.gradient(model, 4, policy) == pytest.approx(slopes, abs=1e-12), seed


def test_the_kernel_has_numpys_bits_and_both_are_accurate_at_any_horizon(tmp_path):
    for seed in range(16):
        model, known, _ = case(tmp_path, seed)
        horizon = (7, 1000, 10**6 + 1, 10**12)[seed % 4]
        policies = awkward_policies(np.random.default_rng(seed), 6, len(model.controls), horizon)
        problem = model.wiring, model.energies, horizon, policies
        values, gradients, _ = run_kernel(*problem, want_gradient=True, unroll=True)
        np.testing.assert_array_equal(values, value_and_gradient(*problem)[0])
        np.testing.assert_array_equal(gradients, value_and_gradient(*problem)[1])
        with ctx.workprec(256):
            plain = known.as_plain()
            plain["levels"] = {level: float(e) for level, e in known.energies.items()}
            for value, policy in zip(values, policies, strict=True):
                exact = known.probabilities(dict(zip(model.controls, policy, strict=True)))
                balls = {key: arb(fmpq(*y.as_integer_ratio())) for key, y in exact.items()}
                error = abs(value - float(precise_return(plain, horizon, balls)))
                assert error <= 1e-13 * np.ptp(model.energies), seed


def test_a_probability_near_1_keeps_the_digits_of_its_complement(tmp_path):
    """Two levels swap at every step, but for a pause with the chance x ~ 1/N."""
    text = "levels: {a: 0, b: 1}\nstart: a\nend: b\nrotations: {a: {to: b, %s}, b: {to: a, %s}}"
    model = load(tmp_path, text % ("probability: 1 - x", "probability: 1"))
    plain = {
        "levels": {0: 0, 1: 1},
        "rotations": {0: [{"to": 1, "control": "y"}], 1: [{"to": 0, "control": "one"}]},
        "start": [0],
        "end": [1],
    }
    with ctx.workprec(256):
        expected = float(precise_return(plain, 10**12, {"y": 1 - arb(3e-12), "one": 1}))
    for count in (1, 10_000):
        found = qrlab.expected_return(model, 10**12, np.full((count, 1), 3e-12))
        assert found == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("count", [1, 10_000])
@pytest.mark.parametrize("control", [2, -0.5, np.inf, np.nan])
def test_a_control_out_of_range_is_refused_though_its_probability_is_not(tmp_path, count, control):
    text = "levels: {a: 0, b: 1}\nstart: a\nend: b\nrotations: {a: {to: b, probability: .3 + x/9}}"
    for function in (qrlab.expected_return, qrlab.gradient):
        with pytest.raises(qrlab.InputError, match="control 'x'"):
            function(load(tmp_path, text), 3, np.full((count, 1), control))


def test_classes_hold_just_the_paths_that_can_happen(tmp_path):
    unreachable = 0
    for seed, horizon in product(range(40), (1, 4, 5)):
        model, known, policy = case(tmp_path, seed)
        chances = np.square([unitary[:, i] for i, unitary in enumerate(known.unitaries(policy))])
        paths = [
            path
            for path in allowed_paths(known.as_plain(), horizon)
            if all(chances[step] for step in pairwise(path))
        ]
        listed = Counter((p[0], p[-1], frozenset(Counter(pairwise(p)).items())) for p in paths)
        table = qrlab.trajectory_classes(model, horizon, policy)
        assert sorted(table["multiplicity"]) == sorted(listed.values()), seed
        assert count_classes(model.wiring, horizon) == len(listed)
        assert count_paths(model.wiring, horizon) == len(paths)
        assert (table.filter(like="a[").sum(axis=1) == horizon).all()
        assert table.filter(like="a[").shape[1] == np.count_nonzero(chances)
        assert bool(why_unreachable(model, horizon)) == (not paths)
        unreachable += not paths
    assert unreachable > 5


def test_the_exponent_is_the_growth_of_the_classes(tmp_path):
    for seed in range(30):
        model, _, _ = case(tmp_path, seed, most_levels=3)
        # A walk that cannot stay may arrive only at some horizons.
        short, long = (max(count_classes(model.wiring, n + i) for i in range(3)) for n in (12, 24))
        exponent = qrlab.class_exponent(model)
        if exponent <= 3:
            assert np.log2(max(long, 1) / max(short, 1)) == pytest.approx(exponent, abs=0.75), seed


@pytest.mark.parametrize("seed", few_unless_full(20))
def test_the_proof_and_the_search_agree_and_no_policy_passes_them(tmp_path, seed):
    model, known, _ = case(tmp_path, seed)
    horizon = (3, 6, 30)[seed % 3]
    best = qrlab.optimise(model, horizon)
    policies = np.random.default_rng(seed).uniform(-0.1, 1.1, (5000, len(model.controls)))
    highest = qrlab.expected_return(model, horizon, policies.clip(0, 1)).max()
    assert highest - 1e-13 <= best.upper_bound
    assert best.upper_bound - best.value < 1e-6
    assert qrlab.optimise(model, horizon, certify=False).value >= best.value - 1e-9
    if horizon < 10:
        policy = dict(zip(model.controls, best.maximisers[0], strict=True))
        assert known.path_sum(horizon, policy) == pytest.approx(best.value, abs=1e-9)


def test_the_search_without_a_grid_finds_what_the_proof_does(tmp_path, monkeypatch):
    for seed in range(2, 10):
        model, _, _ = case(tmp_path, seed)
        best = qrlab.optimise(model, 8)
        with monkeypatch.context() as patch:
            patch.setattr("qrlab.optimisation.optimum.MAX_GRID_CONTROLS", 0)
            assert qrlab.optimise(model, 8).value == pytest.approx(best.value, abs=1e-9), seed


def test_renumbering_keeps_j(tmp_path):
    for seed in range(40):
        model, _, _ = case(tmp_path, seed, most_levels=6, most_controls=30)
        canonical = Canonical(model.wiring, model.energies[None])
        policies = np.random.default_rng(seed).random((5, len(model.controls)))
        returns = Objective(canonical.wiring, 9)(policies, canonical.energies[0])
        earned = qrlab.expected_return(model, 9, canonical.restored(policies))
        np.testing.assert_allclose(earned, returns, rtol=0, atol=1e-13)


@pytest.mark.full
@pytest.mark.parametrize(("leak", "horizon"), [("0.05*x", 100), ("leak*y", 50)])
def test_the_certificate_keeps_its_reach(tmp_path, leak, horizon):
    model = load(tmp_path, transmon(f"probability: {leak}"))
    assert qrlab.optimise(model, horizon).status == "certified"


def test_a_model_whose_rotations_are_all_fixed_has_its_one_return(tmp_path):
    model = load(
        tmp_path,
        transmon()
        .replace("control: x", "probability: 0.3")
        .replace("control: z", "probability: 0.4"),
    )
    best = qrlab.optimise(model, 8)
    assert best.value == pytest.approx(0.292310498718, abs=1e-12)
    assert (best.status, best.maximisers.shape) == ("certified", (1, 0))
    assert best.upper_bound >= qrlab.exact_return(model, 8, [])
    assert qrlab.optimise(model, 10**6).status == "search"
    assert qrlab.optima(model, [8])["expected_return"].tolist() == [best.value]
    assert qrlab.limit(model).value == pytest.approx(qrlab.expected_return(model, 10**12, []))


def test_the_hessian_is_that_of_the_exact_sum(tmp_path):
    model = load(tmp_path, transmon("probability: 0.9 - x/2"))
    h = Fraction(1, 10**20)

    def moved(*steps):
        return qrlab.exact_return(model, 5, np.array([Fraction(1, 4)] * 2) + h * sum(steps))

    axes = np.eye(2, dtype=int)
    matrix = [
        [float((moved(a, b) - moved(a) - moved(b) + moved()) / h**2) for a in axes] for b in axes
    ]
    found = qrlab.plateau(model, 5, [0.25, 0.25])
    np.testing.assert_allclose(found.eigenvalues, np.linalg.eigvalsh(matrix), atol=1e-11)


CHAIN = """
levels: {a: 1, b: 0}
parameters: {p: 0}
rotations: {a: {to: b, probability: 1 - x}, b: {to: a, probability: p + 0.5*y}}
start: a
end: a
"""


def test_the_limit_of_a_tied_closed_chain_is_the_closed_chains(tmp_path):
    found = qrlab.limit(load(tmp_path, CHAIN))
    assert (found.status, found.value) == ("converged", pytest.approx(0.5, abs=1e-7))
    assert found.scaling == {"x": "1 - ln N/N", "y": "ln N/N"}


def test_a_probability_too_small_for_the_searched_horizons_is_no_converged_limit(tmp_path):
    found = qrlab.limit(load(tmp_path, CHAIN).with_parameters(p="1e-30"))
    assert found.status == "unconverged"
    assert "1e-30" in found.note


def test_a_forced_cycle_has_a_limit_for_each_remainder(tmp_path, caplog):
    text = """
levels: {a: 0, b: 1, c: 0.5}
rotations:
  a: [{to: b, control: x}, {to: c, probability: 1}]
  b: {to: a, probability: 1}
  c: {to: a, probability: 1}
start: a
end: b
"""
    found = qrlab.limit(load(tmp_path, text))
    # Only the last step earns on average: x·(1 − x)/2, and only at odd N.
    assert [branch.value for branch in found.branches] == pytest.approx([0, 1 / 8], abs=1e-7)
    assert not caplog.text


def test_episodes_the_environment_and_the_learners(tmp_path):
    model = load(tmp_path, transmon("probability: 1 - x"))
    value = 0.068999242839
    estimate = qrlab.simulate(model, 8, [0.3, 0.4], episodes=200_000)
    assert abs(estimate.expected_return - value) < 4 * estimate.standard_error < 0.01
    environment, returns = qrlab.make_env(model, 8, seed=0), []
    for _ in range(6000):
        environment.reset()
        returns.append(sum(environment.step(np.array([0.3, 0.4]))[1] for _ in range(8)))
    assert abs(np.mean(returns) - value) < 4 * np.std(returns) / np.sqrt(len(returns)) < 0.04
    for method, shortfall in (
        ("l-bfgs-b", 1e-9),
        ("gradient-ascent", 1e-5),
        ("policy-gradient", 1e-2),
    ):
        run = qrlab.learn(model, 8, method, start=[0.3, 0.4])
        assert run.value == pytest.approx(0.205522816829, abs=shortfall)


def test_crossovers_follow_a_formula_and_refuse_a_probability(tmp_path):
    """Figure 9's model, with its energies doubled and shifted, and ε = 3 − 2a."""
    text = """
levels: {0: w, 1: w + 6 - 4*a, p: w + 2, 2: 2 + w}
parameters: {a: 0, w: 7, gain: 1}
rotations:
  0: [{to: p, control: x}, {to: 1, control: x}]
  1: {to: 2, control: x}
  p: {to: 2, probability: gain*y}
  2: {to: 0, control: x}
start: 0
end: 2
"""
    for shifted in (
        text,
        text.replace("w + 6 - 4*a", "6 - 3*a")
        .replace("w +", "a +")
        .replace("+ w", "+ a")
        .replace("0: w", "0: a"),
    ):
        model = load(tmp_path, shifted)
        [found] = qrlab.crossovers(model, 8, "a", 0, 1)
        assert (3 - 2 * found.parameter, found.value / 2) == pytest.approx(
            (2.0690934, 0.186568), abs=1e-6
        )
        assert qrlab.crossovers(model, 8, "w", 0, 1) == []
    with pytest.raises(qrlab.InputError, match="'gain' sets a probability, so J is not linear"):
        qrlab.crossovers(model, 8, "gain", 0, 1)


def test_a_model_survives_its_record_and_a_pickle(tmp_path):
    for seed in range(10):
        model = case(tmp_path, seed)[0].with_parameters(leak="1/3")
        assert from_record(json.loads(json.dumps(to_record(model)))) == model
        assert pickle.loads(pickle.dumps(model)) == model
