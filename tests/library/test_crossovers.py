from itertools import pairwise

import numpy as np
import pytest
from samples import ROOT, load, random_description
from seeds import few_unless_full

import qrlab


def test_the_four_level_crossover_is_found_to_1e_9():
    model = qrlab.load_model("four-level", eps_prime=1)
    [found] = qrlab.crossovers(model, 8, "eps", 1, 3)
    assert (round(found.parameter, 7), round(found.value, 7)) == (2.0690934, 0.1865680)
    np.testing.assert_allclose(
        found.maximisers, [[0.09414, 0.49575], [0.26044, 0.22471]], atol=1e-5
    )
    for shift, winner in ((-1e-9, 0), (1e-9, 1)):
        beside = model.with_parameters(eps=found.parameter + shift)
        exact = [qrlab.exact_return(beside, 8, policy) for policy in found.maximisers]
        assert exact[winner] > exact[1 - winner]


@pytest.mark.parametrize("ends", [(2.069, 2.0691), (0.9, 500), (2.069093438977, 3)])
def test_the_range_does_not_matter(ends):
    found = qrlab.crossovers(qrlab.load_model("four-level", eps_prime=1), 8, "eps", *ends)
    assert sum(abs(each.parameter - 2.069093439) < 1e-9 for each in found) == 1


@pytest.mark.parametrize(
    ("name", "parameters", "low", "high"),
    [("qutrit", {}, 0.8, 3), ("qutrit-common", {}, 0, 3), ("four-level", {"eps_prime": 1}, 2.1, 3)],
)
def test_sliding_and_reaching_the_boundary_are_no_crossovers(name, parameters, low, high):
    assert qrlab.crossovers(qrlab.load_model(name, **parameters), 8, "eps", low, high) == []


@pytest.mark.parametrize(
    ("source", "parameters", "horizon"),
    [
        ("four-level", {"eps_prime": 1}, 7),
        ("four-level", {"eps_prime": 1}, 12),
        ("qutrit", {}, 8),
        (ROOT / "examples" / "lambda.yaml", {}, 5),
    ],
)
def test_jumps_match_a_scan_of_optima(source, parameters, horizon):
    model = qrlab.load_model(source, **parameters)

    def best(eps):
        return qrlab.optimise(
            model.with_parameters(eps=eps), horizon, certify=False, effort=0
        ).maximisers[0]

    found = [each.parameter for each in qrlab.crossovers(model, horizon, "eps", 0.21, 2.9)]
    assert all(np.abs(best(at - 1e-5) - best(at + 1e-5)).max() > 1e-3 for at in found)
    scan = np.linspace(0.21, 2.9, 60)
    steps = np.abs(np.diff([best(eps) for eps in scan], axis=0)).max(axis=1)
    for index in np.flatnonzero(steps > 0.3):
        assert any(scan[index] <= at <= scan[index + 1] for at in found)


@pytest.mark.parametrize(("horizon", "count"), [(200, 0), (10**4, 0), (10**6, 2), (10**12, 2)])
def test_a_slide_that_quickens_with_the_horizon_is_no_crossover(horizon, count):
    """Near ε = 3/2, x′* leaves 1 over a range of about 1/N."""
    found = qrlab.crossovers(qrlab.load_model("four-level", eps_prime=1), horizon, "eps", 1, 3)
    assert len(found) == count
    assert all(each.parameter > 1.7 for each in found)


def test_an_idle_control_makes_no_crossover(tmp_path):
    model = load(
        tmp_path,
        "levels: {a: -0.07, b: p, c: -0.4, d: 0.63}\nparameters: {p: 0}\nstart: a\nend: [c, d]\n"
        "rotations: {a: [{to: b, control: x}], b: [{to: c, control: x}, {to: d, control: x}],\n"
        "  c: [{to: d, control: idle}]}",
    )
    assert qrlab.crossovers(model, 30, "p", -1.5, 1.5) == []


def test_a_peak_that_sinks_into_a_flat_boundary_makes_no_crossover(tmp_path):
    """Near p = 0.11, J ≈ x²(δ − cx), so x = 0 is stationary and the peak's height goes as δ³."""
    targets = {0: [2, 1, 3], 1: [2, 3], 2: [0, 3], 3: [1, 0, 2]}
    rotations = {i: [{"to": j, "control": "x"} for j in row] for i, row in targets.items()}
    levels = {0: 0.35, 1: 0.11, 2: "p", 3: 0.25}
    description = {"levels": levels, "parameters": {"p": 0}, "start": 2, "end": 1}
    model = load(tmp_path, {**description, "rotations": rotations})
    assert qrlab.crossovers(model, 200, "p", -1.5, 1.5) == []


@pytest.mark.parametrize("ends", [(-1, 1), (0, 2), (-7, 0), (-1e9, 1e12)])
def test_a_jump_through_a_flat_tie(tmp_path, ends):
    """J is p times a function of the controls, so at p = 0 every policy ties."""
    model = load(
        tmp_path,
        "levels: {a: p, b: 0}\nparameters: {p: 1}\nrotations: unrestricted\nstart: a\nend: a",
    )
    [found] = qrlab.crossovers(model, 4, "p", *ends)
    assert abs(found.parameter) < 1e-12 * (ends[1] - ends[0])
    sides = [qrlab.optimise(model.with_parameters(p=p), 4).maximisers[0] for p in (-1, 1)]
    np.testing.assert_allclose(found.maximisers[:2], sides, atol=1e-6)


def test_the_range_may_dwarf_the_other_energies():
    [found] = qrlab.crossovers(qrlab.load_model("four-level", eps_prime=1), 8, "eps", -1e9, 1e9)
    assert found.parameter == pytest.approx(2.069093439, abs=1e-9)


def test_an_unrestricted_model_jumps_where_two_levels_swap_roles(tmp_path):
    """In one step the best is an even split between the end and the lowest level."""
    levels = {0: 0.6, 1: 1, 2: 0.2, 3: "p", 4: 0.4}
    description = {"levels": levels, "parameters": {"p": 0}, "start": 0, "end": 1}
    model = load(tmp_path, {**description, "rotations": "unrestricted"})
    [found] = qrlab.crossovers(model, 1, "p", -1, 2, effort=0.1)
    assert (found.parameter, found.value) == pytest.approx((0.2, 0.2), abs=1e-9)


@pytest.mark.parametrize("seed", few_unless_full(8))
def test_the_slope_of_a_random_models_maximum_steps_only_at_its_crossovers(tmp_path, seed):
    description = {
        **random_description(seed + 100, most_controls=2 + seed % 2),
        "parameters": {"p": 0},
    }
    description["levels"][1] = "p"
    model, horizon = load(tmp_path, description), (3, 10, 40, 1000)[seed % 4]

    def slope(p):
        best = qrlab.optimise(model.with_parameters(p=p), horizon, certify=False, effort=0)
        ends = (model.with_parameters(p=end) for end in (0, 1))
        return np.diff([qrlab.expected_return(m, horizon, best.maximisers[0]) for m in ends])[0]

    found = [each.parameter for each in qrlab.crossovers(model, horizon, "p", -3, 3, effort=0.3)]
    for at in found:
        near, far = (slope(at + h) - slope(at - h) for h in (1e-7, 1e-6))
        assert near > max(0.9 * far, 1e-6)
    scan = np.linspace(-2.99, 2.97, 13)
    for low, high in pairwise(scan):
        if any(low <= at <= high for at in found):
            continue
        # With no kink inside, following the larger half of the change leaves none of it.
        left, right = slope(low), slope(high)
        while right - left > 0.02:
            assert high - low > 1e-6
            middle = (low + high) / 2
            inner = slope(middle)
            if inner - left > right - inner:
                high, right = middle, inner
            else:
                low, left = middle, inner


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("epz", 1, 3), "Did you mean 'eps'"), (("eps", 3, 1), "lower first")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(qrlab.InputError, match=message):
        qrlab.crossovers(qrlab.load_model("qutrit"), 8, *arguments)
