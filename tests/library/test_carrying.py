"""Horizons help each other."""

import json
from dataclasses import replace

import numpy as np
import pytest
from samples import DATA, load

import qrlab
from qrlab.optimisation.carrying import horizons_between, with_neighbours_help

CASE = json.loads((DATA / "carried.json").read_text())


@pytest.mark.full
def test_a_peak_of_n_1000_leads_to_the_best_known_policy_at_a_million(tmp_path):
    model = load(tmp_path, CASE["model"])
    table = qrlab.optima(model, [1000, CASE["horizon"]])
    last = table.iloc[-1]
    assert last["expected_return"] >= CASE["value"] - 1e-9
    earned = qrlab.expected_return(model, CASE["horizon"], last)
    assert earned == pytest.approx(last["expected_return"], abs=1e-8)


@pytest.mark.full
def test_a_search_that_is_too_short_is_helped_and_no_value_falls(tmp_path):
    raised = 0
    for seed in range(4):
        levels = dict(enumerate(np.random.default_rng(seed).random(6).tolist()))
        model = load(
            tmp_path, {"levels": levels, "rotations": "unrestricted", "start": 0, "end": 1}
        )
        horizons = [8, 20, 1000, 1002]
        table = qrlab.optima(model, horizons, effort=0.005).drop_duplicates("horizon")
        alone = np.array([qrlab.optimise(model, n, effort=0.005).value for n in horizons])
        assert (table["expected_return"] >= alone).all()
        raised += (table["expected_return"] > alone).sum()
        for _, row in table.iterrows():
            earned = qrlab.expected_return(model, row["horizon"], row)
            assert earned == pytest.approx(row["expected_return"], abs=1e-8)
    assert raised


def test_help_passes_along_a_row_of_horizons_and_keeps_what_was_proved():
    model = qrlab.load_model("qutrit")
    true = {horizon: qrlab.optimise(model, horizon) for horizon in (6, 8, 10)}
    stuck = {"value": 0.0, "maximisers": np.zeros((1, 3)), "rivals": np.empty((0, 3))}
    given = {n: replace(best, **stuck, status="bounded") for n, best in true.items()}
    helped = with_neighbours_help(model, given | {10: true[10]})
    assert helped[10] is true[10]
    for horizon in (6, 8):
        found, best = helped[horizon], true[horizon]
        assert found.value == pytest.approx(best.value, abs=1e-12)
        assert (found.status, found.upper_bound) == ("certified", best.upper_bound)


def test_the_steps_between_far_horizons_keep_the_parity():
    generator = np.random.default_rng(0)
    for source, target in (10 ** generator.uniform(0, 12, (300, 2))).astype(int).tolist():
        between = horizons_between(source, target)
        assert len(between) < 6
        assert all(n >= 1 and (n - target) % 2 == 0 for n in between), (source, target)
