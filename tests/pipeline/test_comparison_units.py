"""A comparison gives the same verdict in any unit of energy."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from samples import ROOT

import qrlab
from qrlab.model.definition import to_record
from qrlab.pipeline.comparison import table_differences
from qrlab.pipeline.snapshot import condensed
from qrlab.pipeline.table_folders import compare
from qrlab.pipeline.tables import read_table, table_bytes

# The columns that scale with energy, and those that do not. `gap` is a user's parameter.
PARTS = {
    "landscape": (["expected_return"], ["pump", "eigenvalue"]),
    "maxima": (["expected_return", "upper_bound"], ["pump", "endpoint_probability"]),
    "optima": (["expected_return", "upper_bound"], ["pump", "contribution"]),
    "hessian": (["eigenvalue"], []),
    "spectrum": (["contribution"], ["signed_share"]),
    "limit": (["expected_return"], []),
    "sweep": (["gap", "expected_return"], ["pump"]),
}
# Joules, hertz, and units in which every float is whole.
UNITS = (1e-24, 5e9, 1e18, 1e30)
WAYS = ("ours", "pandas", "converted", "snapshot")


def settings_in(unit, shift=0):
    model = qrlab.load_model("qutrit-common")
    terms = tuple((energy + shift) * Fraction(unit) for energy in model.exact_energies)
    return {"model": to_record(replace(model, energy_terms=terms, built_in=False))}


def save(folder, name, table, settings, way):
    folder.mkdir(exist_ok=True)
    path = folder / f"{name}.parquet"
    table = table.copy()
    if way in ("pandas", "converted"):
        with np.errstate(invalid="ignore"):
            (table.convert_dtypes() if way == "converted" else table).to_parquet(path)
        return
    table.attrs = {"settings": settings}
    table = condensed(name, table) if way == "snapshot" else table
    path.write_bytes(table_bytes(table, table.attrs))


def verdict(folder, part, tables, unit, ways, shift=0):
    """The rows that differ in each column, for tables that are given in units of 1."""
    for side, table, way in zip("ab", tables, ways, strict=True):
        scaled = table.assign(**{column: table[column] * unit for column in PARTS[part][0]})
        save(folder / side, f"study_my_model_{part}", scaled, settings_in(unit, shift), way)
    found = compare(str(folder / "a"), str(folder / "b")).differences
    return {each.column: each.rows for each in found}


@pytest.mark.parametrize("part", PARTS)
def test_random_changes_get_the_same_verdict_in_every_unit(tmp_path, part):
    columns = [*PARTS[part][0], *PARTS[part][1]]
    seen = set()
    for seed in range(6):
        rng = np.random.default_rng([seed, len(part)])
        # Numbers and changes of every size, so that each tolerance decides some of the 20 rows.
        table = pd.DataFrame({column: 10 ** rng.uniform(-9, 0, 20) for column in columns})
        changed = (table * (1 + 10 ** rng.uniform(-10, -1, table.shape))).assign(horizon=8)
        tables, ways = (table.assign(horizon=8), changed), rng.choice(WAYS, 2)
        expected = verdict(tmp_path, part, tables, 1, ways)
        seen |= {len(rows) for rows in expected.values()}
        for unit in (*UNITS, 10 ** rng.uniform(-40, 40)):
            assert verdict(tmp_path, part, tables, unit, ways) == expected, (seed, unit)
    assert seen
    assert max(seen) < 20


@pytest.mark.parametrize("ways", [("ours", "snapshot"), ("pandas", "ours"), ("converted",) * 2])
@pytest.mark.parametrize("part", ["landscape", "hessian"])
def test_noise_agrees_and_a_small_change_does_not(tmp_path, part, ways):
    [column] = PARTS[part][0]
    table = pd.DataFrame({"horizon": 2, column: [0.0, 0.25, 0.125]})
    for unit in (1, *UNITS):
        noisy = table.assign(**{column: table[column] + 3e-16})
        assert not verdict(tmp_path, part, (table, noisy), unit, ways)
        changed = table.assign(**{column: [1e-8, 0.25, 0.125 * 1.001]})
        assert verdict(tmp_path, part, (table, changed), unit, ways) == {column: [0, 2]}


def test_a_common_shift_of_the_energies_widens_no_tolerance(tmp_path):
    tables = [pd.DataFrame({"expected_return": [value]}) for value in (0.25, 0.250001)]
    assert verdict(tmp_path, "limit", tables, 1, ("ours", "ours"), shift=10**9)


def test_a_steep_direction_does_not_hide_a_change_in_a_soft_one(tmp_path):
    tables = [pd.DataFrame({"horizon": 10**6, "eigenvalue": [-1e12, soft]}) for soft in (-1, -2.0)]
    assert verdict(tmp_path, "hessian", tables, 1, ("pandas", "pandas")) == {"eigenvalue": [1]}


@pytest.mark.parametrize("has_model", [True, False])
def test_a_table_of_noise_takes_its_unit_from_its_model_or_its_study(tmp_path, has_model):
    ways = ("ours" if has_model else "pandas", "pandas")
    noise = [pd.DataFrame({"eigenvalue": [value]}) for value in (1e-17, -2e-17)]
    for unit in (1, *UNITS):
        if not has_model:
            best = pd.DataFrame({"expected_return": [0.25 * unit]})
            for side in "ab":
                save(tmp_path / side, "study_my_model_optima", best, {}, "pandas")
                save(tmp_path / side, "study_my_optima", best * 1e-20, {}, "pandas")
        assert not verdict(tmp_path, "hessian", noise, unit, ways)


def test_a_control_keeps_its_absolute_tolerance_and_is_free_on_a_continuum(tmp_path):
    table = pd.DataFrame({"degeneracy": ["unique", "unique", "continuum"], "horizon": [2, 3, 4]})
    table = table.assign(pump=[0.01, 0.01, 0.0], idle=0.0, expected_return=0.25, upper_bound=0.25)
    changed = table.assign(pump=[0.010005, 0.01003, 0.7], idle=[0, 0, 1.0], horizon=[2, 3, 5])
    for unit in UNITS:
        found = verdict(tmp_path, "optima", (table, changed), unit, ("ours", "converted"))
        assert found == {"pump": [1], "horizon": [2]}


def test_a_swept_parameter_is_no_count_and_is_not_free_on_a_continuum(tmp_path):
    table = pd.DataFrame({"degeneracy": "continuum", "gap": [1, 0.5], "expected_return": 0.25})
    changed = table.assign(gap=[1 + 2e-10, 0.6])
    for unit in (1, *UNITS):
        assert verdict(tmp_path, "sweep", (table, changed), unit, ("ours",) * 2) == {"gap": [1]}


@pytest.mark.parametrize("name", ["my_landscape", "mine"])
@pytest.mark.parametrize("column", ["expected_return", "heat"])
def test_a_table_of_ones_own_has_no_favoured_unit_either(name, column):
    for unit in (1, *UNITS):
        a = pd.DataFrame({column: [1e4 * unit, 0.3 * unit]})
        found = table_differences(name, a, a.mul([1 + 1e-12, 1.001], axis=0))
        assert [each.rows for each in found] == [[1]]


def test_the_papers_unit_is_1_whatever_its_energies():
    kept = read_table(ROOT / "results/reference/fig05_optima.parquet")
    for factor, count in ((0.9, 0), (1.1, len(kept))):
        moved = kept["expected_return"] + factor * 2e-9 * (1 + kept["expected_return"].abs())
        found = table_differences("fig05_optima", kept.assign(expected_return=moved), kept)
        assert sum(each.count for each in found) == count
