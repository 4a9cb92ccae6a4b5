"""The search where nothing is proved: many controls, long horizons and shallow peaks."""

import json

import numpy as np
import pytest
from samples import DATA, load, random_description
from seeds import few_unless_full

import qrlab
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.search.bfgs import Peaks
from qrlab.optimisation.search.multistart import search
from qrlab.optimisation.search.proposals import Proposals

LINES = (DATA / "witnesses.jsonl").read_text().splitlines()
WITNESSES = {case["name"]: case for case in map(json.loads, LINES)}
# `python -m benchmarks witnesses` runs them all.
QUICK = (
    *("unrestricted-4-at-20b", "unrestricted-4-at-200", "tied-ladder-5-at-20", "qutrit-at-1e12"),
    *("tied-ladder-6-at-8", "tied-ladder-5-at-1000b", "four-level-at-100000", "sparse-5-at-1000"),
)
SLOW = ("unrestricted-6-at-50", "ladder-5-at-200b", "ladder-8-at-50", "periodic-5-at-1001")
SLOW += ("unrestricted-8-at-10000", "unrestricted-10-at-10001")
SLOW += ("ladder-13-at-10001", "ladder-15-at-10001")


def unrestricted(energies, start=0, end=1):
    levels = dict(enumerate(np.asarray(energies).tolist()))
    return {"levels": levels, "rotations": "unrestricted", "start": start, "end": end}


def searched(tmp_path, name, **options):
    case = WITNESSES[name]
    model = load(tmp_path, case["model"])
    return model, qrlab.optimise(model, case["horizon"], certify=False, **options)


def test_each_witness_earns_its_value(tmp_path):
    for name, case in WITNESSES.items():
        value = qrlab.expected_return(
            load(tmp_path, case["model"]), case["horizon"], case["policy"]
        )
        assert value == pytest.approx(case["value"], abs=1e-9), name


@pytest.mark.parametrize(
    "name", [*QUICK, *(pytest.param(name, marks=pytest.mark.full) for name in SLOW)]
)
def test_the_search_reaches_the_witness(tmp_path, name):
    (model, best), case = searched(tmp_path, name), WITNESSES[name]
    assert best.value >= case["value"] - 1e-9
    earned = qrlab.expected_return(model, case["horizon"], best.maximisers)
    np.testing.assert_allclose(earned, best.value, rtol=0, atol=best.tolerance)
    assert 1 <= best.reached <= best.searches


def test_seldom_absorbed_starts_find_a_ladders_peak(tmp_path):
    """Without them, this short search ends 10% lower."""
    _, best = searched(tmp_path, "ladder-15-at-10001", effort=0.05)
    assert best.value >= WITNESSES["ladder-15-at-10001"]["value"] - 1e-9


def test_counters_come_close_to_a_large_models_peak(tmp_path):
    """Over five seeds, this short search gets 96% or more, and without counters under 93%."""
    _, best = searched(tmp_path, "unrestricted-16-at-10001", effort=0.01)
    assert best.value >= 0.95 * WITNESSES["unrestricted-16-at-10001"]["value"]


def test_runs_that_fall_short_are_not_counted_as_reaching_it(tmp_path, monkeypatch):
    def never_arriving(objective, energies, effort, is_survey=False):
        stuck = Peaks(np.zeros((1, objective.control_count)), np.zeros(1), np.ones(1, bool))
        return search(objective, energies, effort, True) if is_survey else [stuck] * len(energies)

    monkeypatch.setattr("qrlab.optimisation.optimum.search", never_arriving)
    _, best = searched(tmp_path, "unrestricted-4-at-20b", effort=0.1)
    assert best.value > 0
    assert (best.reached, best.searches) == (1, 9)


def test_a_peak_just_above_a_plateau():
    """At ε = ½ all three controls are of order 1/N, and J* passes 3/8 by 2e-5."""
    best = qrlab.optimise(qrlab.load_model("qutrit", eps=0.5), 10**10)
    assert best.value == pytest.approx(0.37501922, abs=1e-8)


@pytest.mark.parametrize("horizon", [10**6, 10**9])
def test_the_top_of_a_ridge_that_is_flat_to_order_1_over_n(horizon):
    """The closed chain has N·x* → ½ ln 2N; docs/theory.md proves it."""
    best = qrlab.optimise(qrlab.load_model("qubit-closed"), horizon)
    np.testing.assert_allclose(best.maximisers * horizon, np.log(2 * horizon) / 2, atol=1e-3)


def test_a_control_that_matters_at_order_1_over_n_reaches_its_end():
    best = qrlab.optimise(qrlab.load_model("qutrit", eps=3), 10**10 - 4)
    assert best.maximisers[0, 1:].tolist() == [1, 0]


@pytest.mark.parametrize("seed", few_unless_full(6))
def test_no_restriction_beats_the_unrestricted_model(tmp_path, seed):
    generator, size = np.random.default_rng(seed), 3 + seed % 3
    whole = unrestricted(generator.random(size), *generator.integers(size, size=2).tolist())
    horizon = int(generator.choice([5, 20, 200]))
    best = qrlab.optimise(load(tmp_path, whole), horizon)
    for names in (3, 99):
        rotations = {
            level: [
                {"to": target, "control": f"c{generator.integers(names)}"}
                for target in generator.permutation(size).tolist()
                if target == (level + 1) % size or (target != level and generator.random() < 0.6)
            ]
            for level in range(size)
        }
        restricted = load(tmp_path, {**whole, "rotations": rotations})
        other = qrlab.optimise(restricted, horizon, certify=False, effort=0.3)
        assert other.value <= best.value + 1e-9


@pytest.mark.parametrize("seed", few_unless_full(4))
def test_every_kind_of_start_is_a_policy(tmp_path, seed):
    model = load(tmp_path, random_description(seed, most_levels=6, most_controls=9))
    proposals = Proposals(Objective(model.wiring, 10**seed), seed)
    fresh = proposals.fresh(200)
    for starts in (fresh, proposals.changed(fresh), proposals.nearly_periodic(200)):
        assert starts.shape == (200, len(model.controls))
        assert (np.abs(starts) <= proposals.limit).all()


def test_results_repeat_exactly(tmp_path):
    first, second = (searched(tmp_path, "ladder-5-at-8", effort=0.2)[1] for _ in range(2))
    for field, value in vars(first).items():
        np.testing.assert_array_equal(getattr(second, field), value)


def test_effort_scales_the_search(tmp_path, monkeypatch):
    counts, with_gradient = [], Objective.with_gradient

    def counted(self, points, energies):
        counts[-1] += len(points)
        return with_gradient(self, points, energies)

    monkeypatch.setattr(Objective, "with_gradient", counted)
    for effort in (0.25, 1):
        counts.append(0)
        searched(tmp_path, "ladder-5-at-8", effort=effort)
    assert 3 < counts[1] / counts[0] < 5


@pytest.mark.parametrize("effort", [-1, float("nan"), "much", None])
def test_a_bad_effort_is_refused(effort):
    model = qrlab.load_model("qutrit")
    with pytest.raises(qrlab.InputError, match="effort"):
        qrlab.optimise(model, 4, effort=effort)
    with pytest.raises(qrlab.InputError, match="effort"):
        qrlab.crossovers(model, 4, "eps", 0, 1, effort=effort)


def test_sixteen_levels(tmp_path, stages):
    """In one step the best is an even split between the end and the lowest level."""
    energies = np.random.default_rng(0).permutation(16) / 15
    model = load(tmp_path, unrestricted(energies, 3, 5))
    best = qrlab.optimise(model, 1, effort=0.02)
    assert best.value == pytest.approx(energies[5] / 4, abs=1e-12)
    assert (best.degeneracy, best.maximisers.shape) == ("continuum", (1, 240))
    flat = qrlab.plateau(model, 1, best.maximisers[0])
    assert (flat.widths[: 3 * 15] == 1).all()
    assert flat.widths.min() < 0.11
    assert {"searching", "measuring the plateau"} <= set(stages)


def test_many_levels_with_few_controls(tmp_path):
    """Only the first step of this ring can arrive in time, which gives J = x(1 − x)."""
    rotations = {i: [{"to": (i + 1) % 64, "control": f"c{i % 12}"}] for i in range(64)}
    model = load(tmp_path, {**unrestricted(range(64)), "rotations": rotations})
    assert qrlab.optimise(model, 1, effort=0.05).value == pytest.approx(0.25, abs=1e-12)


@pytest.mark.parametrize(("second_energy", "degeneracy"), [(1, "continuum"), (0.5, "unique")])
def test_a_curved_ridge_among_many_controls(tmp_path, second_energy, degeneracy):
    """Level 0 leads to ends 1 and 2, and to five high levels that are best left alone."""
    rotations = {0: [{"to": target, "control": f"c{target}"} for target in range(1, 8)]}
    description = unrestricted([0, 1, second_energy, 2, 3, 4, 5, 6], end=[1, 2])
    best = qrlab.optimise(load(tmp_path, {**description, "rotations": rotations}), 1, effort=0.1)
    assert best.value == pytest.approx(0.25, abs=1e-12)
    assert (best.degeneracy, len(best.maximisers)) == (degeneracy, 1)
