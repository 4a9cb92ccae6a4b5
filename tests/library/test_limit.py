"""`limit` knows no built-in model, so the closed forms test it."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from samples import load, random_description
from seeds import few_unless_full

import qrlab
from qrlab.model.definition import to_record
from qrlab.optimisation.asymptotic.limit import cycle_lengths, cycle_period, extrapolated, limit
from qrlab.optimisation.asymptotic.scaling import pattern
from qrlab.studies.limit import limit_table

LOG, FINITE, FIXED, UNCLEAR = "ln N/N", "1/N", "constant", "unclear"


def ring(size, end, energies=None):
    return {
        "levels": dict(enumerate(energies or range(size))),
        "rotations": {i: [{"to": (i + 1) % size, "control": "x"}] for i in range(size)},
        "start": 0,
        "end": end,
    }


@pytest.mark.parametrize(
    ("name", "energies", "value", "scaling"),
    [
        ("qubit-closed", {}, 1 / 2, [LOG, LOG]),
        ("qutrit-common", {}, (1 + math.exp(-math.sqrt(3) * math.pi)) / 3, [FINITE]),
        ("qutrit", {"eps": 1}, 1 / 2, [LOG, FIXED, LOG]),
        ("qutrit", {"eps": 1.25}, 0.5625028740, [FINITE, FIXED, FINITE]),
        ("qutrit", {"eps": 3}, 3 / math.e, [FINITE, FIXED, FIXED]),
        ("four-level", {"eps": 0.5, "eps_prime": 0.7}, 0.4, [LOG, FIXED]),
    ],
)
def test_the_papers_models(name, energies, value, scaling):
    found = limit(qrlab.load_model(name, **energies))
    assert found.value == pytest.approx(value, abs=1e-8)
    assert list(found.scaling.values()) == scaling
    assert (found.status, found.note, found.period) == ("converged", "", 1)


def test_just_above_a_threshold_it_does_not_guess():
    found = limit(qrlab.load_model("qutrit", eps=1.001))
    assert found.value == pytest.approx(2.001 / 4, abs=1e-8)
    assert found.scaling == {"x": UNCLEAR, "y": FIXED, "z": UNCLEAR}
    assert "threshold" in found.note


def test_a_flat_control_is_unclear_and_spoils_nothing_else():
    found = limit(qrlab.load_model("four-level", eps=0.5, eps_prime=0.5))
    assert found.value == pytest.approx(3 / 8, abs=1e-8)
    assert found.scaling == {"x": LOG, "x_prime": UNCLEAR}
    assert "flat" in found.note


def test_equal_routes_leave_the_scaling_open(tmp_path):
    """Only the sum of the two rates out of the start matters."""
    routes = [{"to": "left", "control": "a"}, {"to": "right", "control": "b"}]
    levels = {"start": 0, "left": 1, "right": 1}
    description = {"levels": levels, "rotations": {"start": routes}, "start": "start"}
    found = limit(load(tmp_path, {**description, "end": ["left", "right"]}))
    assert found.value == pytest.approx(1 / math.e, abs=1e-8)
    assert found.scaling == {"a": UNCLEAR, "b": UNCLEAR}


def test_a_value_can_have_a_limit_while_the_controls_alternate(stages):
    found = limit(qrlab.load_model("qubit-antiperiodic"))
    assert found.value == pytest.approx(1 / (2 * math.e), abs=1e-8)
    assert (found.status, found.period) == ("converged", 2)
    assert set(found.scaling.values()) == {UNCLEAR} and "modulo 2" in found.note
    even, odd = found.branches
    assert even.scaling == {"x_plus": "1 - 1/N", "x_minus": FIXED} and even.horizon % 2 == 0
    assert odd.scaling == {"x_plus": FIXED, "x_minus": "1 - 1/N"} and odd.horizon % 2 == 1
    assert any("remainder 2 of 2" in stage for stage in stages)


def test_a_limit_that_depends_on_the_remainder_has_no_value():
    model = qrlab.load_model("four-level", eps=8, eps_prime=8)
    found = limit(model)
    assert (found.value, found.status, found.period) == (None, "periodic", 3)
    assert "no one limit" in found.note
    for branch in found.branches[:2]:
        nearby = qrlab.optimise(model, 3 * 10**5 + branch.remainder, effort=0).value
        assert branch.value == pytest.approx(nearby, abs=1e-4)


@pytest.mark.parametrize(("unit", "zero"), [(1e-24, 0), (1e200, -3e200), (1, 10**15)])
def test_the_unit_and_zero_of_energy_play_no_part(tmp_path, unit, zero):
    found = limit(load(tmp_path, ring(3, 2, [zero + unit * level for level in range(3)])))
    exact = 2 * (1 + math.exp(-math.sqrt(3) * math.pi)) / 3
    assert found.value / unit == pytest.approx(exact, abs=1e-8)
    assert (found.status, found.scaling) == ("converged", {"x": FINITE})


def test_only_a_model_is_taken():
    with pytest.raises(qrlab.InputError, match="load_model"):
        limit("qutrit")


HORIZONS = np.array([1e6, 1e8, 1e10])
LN = np.log(HORIZONS)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (0 * LN, FIXED),
        (0.3 + HORIZONS**-0.5, FIXED),
        (3 / HORIZONS + HORIZONS**-1.5, FINITE),
        (1 - (LN + 2) / HORIZONS, "1 - ln N/N"),
        ((LN + np.log(LN)) / HORIZONS, LOG),
        (LN**2 / HORIZONS, UNCLEAR),
        (1 / LN, UNCLEAR),
        (HORIZONS**-1.5, UNCLEAR),
        (np.minimum(LN, 20) / HORIZONS, UNCLEAR),
    ],
)
def test_patterns(values, expected):
    assert pattern(HORIZONS, values) == expected


def test_slow_convergence_is_extrapolated_and_none_is_admitted():
    horizons = np.array([*HORIZONS, 1e12])
    value, error = extrapolated(list(1 - horizons**-0.5 + 2 / horizons))
    assert abs(value - 1) <= error < 1e-7
    assert extrapolated(list(1 - 1 / np.log(horizons)))[1] > 1e-3


def test_a_control_that_belongs_on_the_boundary_ends_exactly_there():
    n = 10**10 - 4
    [(x, y, z)] = qrlab.optimise(qrlab.load_model("qutrit", eps=3), n).maximisers
    assert (n * x, y, z) == (pytest.approx(1), 1, 0)


def test_every_remainder_of_a_long_cycle_is_searched(tmp_path):
    assert cycle_period(load(tmp_path, ring(17, 1)).wiring) == (17, 17)


def test_a_study_has_a_row_for_each_control():
    [row] = limit_table(to_record(qrlab.load_model("qutrit-common")))["limit"].itertuples()
    assert (row.control, row.scaling, row.status) == ("x", FINITE, "converged")
    assert row.expected_return == pytest.approx(0.3347778068, abs=1e-8)


def test_a_study_says_when_it_skips_or_nothing_arrives(tmp_path):
    [row] = limit_table(to_record(load(tmp_path, ring(64, 1))))["limit"].itertuples()
    assert row.status == "skipped" and math.isnan(row.expected_return) and "Skipped" in row.note
    stuck = {"levels": {"a": 0, "b": 1}, "rotations": {}, "start": "a", "end": "b"}
    [row] = limit_table(to_record(load(tmp_path, stuck)))["limit"].itertuples()
    assert row.expected_return == 0 and "cannot be reached" in row.note


@pytest.mark.parametrize("seed", few_unless_full(12))
def test_cycles_against_a_listing(tmp_path, seed):
    description = random_description(seed, most_levels=6)
    steps = {(i, turn["to"]) for i, turns in description["rotations"].items() for turn in turns}
    levels = description["levels"]
    routes = (route for n in range(2, len(levels) + 1) for route in permutations(levels, n))
    lengths = {len(route) for route in routes if steps.issuperset(pairwise((*route, route[0])))}
    assert cycle_lengths(load(tmp_path, description).wiring) == lengths


def test_a_two_way_ladder_has_only_cycles_of_two(tmp_path):
    rotations = {
        i: [{"to": j, "control": f"c{i}{j}"} for j in (i - 1, i + 1) if 0 <= j < 7]
        for i in range(7)
    }
    ladder = {"levels": {i: i for i in range(7)}, "rotations": rotations, "start": 0, "end": 6}
    assert cycle_period(load(tmp_path, ladder).wiring) == (2, 2)
    dense = {**ladder, "levels": {i: i for i in range(16)}, "rotations": "unrestricted"}
    assert cycle_lengths(load(tmp_path, dense).wiring) == set(range(2, 17))


def test_the_error_covers_every_branch_of_a_periodic_limit(tmp_path):
    """These branches close in as 1/N, so two horizons that doubles hold well give their limits."""
    model = load(tmp_path, random_description(18, most_controls=2))
    found = limit(model)
    assert found.status == "periodic"
    for branch in found.branches:
        near, far = (n + branch.remainder for n in (6 * 10**6, 6 * 10**7))
        at_near, at_far = (qrlab.optimise(model, n, effort=0).value for n in (near, far))
        truth = (far * at_far - near * at_near) / (far - near)
        assert abs(branch.value - truth) <= branch.error <= found.error < 1e-8


@pytest.mark.parametrize("seed", few_unless_full(20))
def test_the_error_covers_a_last_value_that_falls_short(seed):
    generator = np.random.default_rng(seed)
    horizons = np.array([*HORIZONS, 1e12])
    values = 1 - generator.normal() * np.log(horizons) ** (seed % 2) / horizons
    values[-1] -= 10 ** generator.uniform(-12, -9)
    value, error = extrapolated(list(values))
    assert abs(value - 1) <= error < 1e-7
