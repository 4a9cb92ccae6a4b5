import numpy as np
import pytest
from samples import ROOT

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
        return qrlab.optimise(model.with_parameters(eps=eps), horizon, certify=False).maximisers[0]

    found = [each.parameter for each in qrlab.crossovers(model, horizon, "eps", 0.21, 2.9)]
    assert all(np.abs(best(at - 1e-5) - best(at + 1e-5)).max() > 1e-3 for at in found)
    scan = np.linspace(0.21, 2.9, 60)
    steps = np.abs(np.diff([best(eps) for eps in scan], axis=0)).max(axis=1)
    for index in np.flatnonzero(steps > 0.3):
        assert any(scan[index] <= at <= scan[index + 1] for at in found)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("epz", 1, 3), "Did you mean 'eps'"), (("eps", 3, 1), "lower first")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(qrlab.InputError, match=message):
        qrlab.crossovers(qrlab.load_model("qutrit"), 8, *arguments)
