"""The claims about long horizons: their verdicts, and that other tables would change them."""

import numpy as np
import pandas as pd
import pytest
from samples import ROOT

import qrlab
from qrlab.model.definition import to_record
from qrlab.paper.claims import long_horizon
from qrlab.paper.claims.audit import judge
from qrlab.paper.claims.claim import CLAIMS
from qrlab.paper.tables.long_horizon import energy_scans, optima_with_formulas
from qrlab.paper.tables.size_shares import shares_by_size

BY_ID = {claim.id: claim for claim in CLAIMS[long_horizon.__name__]}


def record(name, **energies):
    return to_record(qrlab.load_model(name, **energies))


@pytest.fixture(scope="module")
def tables():
    scans = energy_scans(
        record("qutrit"), record("four-level"), [0.75, 3], 10, [10**6, 10**8], 2, 9
    )
    models = [record("qubit-closed"), record("qutrit", eps=2)]
    cited = ("concentration_coverage", "migration_track", "kept_classes", "qutrit_proof")
    snapshot = {name: pd.read_parquet(ROOT / f"results/reference/{name}.parquet") for name in cited}
    return {
        **snapshot,
        "long_thresholds": scans["thresholds"],
        "long_optima": optima_with_formulas(snapshot, models, [100, 10**4])["optima"],
        "long_shares": shares_by_size(models, [10**4, 10**6], [4])["shares"],
    }


def verdict(name, tables):
    return judge(BY_ID[name], tables).verdict


def test_the_verdicts_agree_with_the_theory(tables):
    assert {name: verdict(name, tables) for name in BY_ID} == {
        "qutrit-threshold": "confirmed",
        "qutrit-feedback-removed": "qualified",
        "conjecture": "qualified",
        "conjecture-few-classes": "qualified",
    }
    found = judge(BY_ID["conjecture"], tables).computed
    assert "falling in the closed chain" in found
    assert "steady in the qutrit at ε = 2" in found


def growing_up_to(eps):
    return {"n_times_x": lambda t: np.log(t["horizon"]).where(t["eps"] <= eps, 1)}


def all_classes_carry(models):
    return {
        "carrying_classes": lambda t: t["classes"].where(
            t["model"].str.contains(models), t["carrying_classes"]
        )
    }


ALTERATIONS = [
    ("qutrit-threshold", "long_thresholds", growing_up_to(2), "qualified"),
    ("qutrit-threshold", "long_thresholds", growing_up_to(0.8), "qualified"),
    ("qutrit-threshold", "long_thresholds", growing_up_to(0), "not reproduced"),
    ("qutrit-threshold", "long_thresholds", growing_up_to(9), "not reproduced"),
    ("qutrit-feedback-removed", "long_thresholds", {"n_times_z": 0.0}, "confirmed"),
    ("qutrit-feedback-removed", "long_thresholds", {"n_times_z": 0.5}, "not reproduced"),
    ("conjecture", "long_shares", {"signed_share": 0.99}, "confirmed"),
    ("conjecture", "long_optima", {"value": 0.3}, "not reproduced"),
    (
        "conjecture-few-classes",
        "concentration_coverage",
        all_classes_carry("four"),
        "not reproduced",
    ),
    (
        "conjecture-few-classes",
        "kept_classes",
        {"kept_return": lambda t: t["expected_return"]},
        "confirmed",
    ),
    (
        "conjecture-few-classes",
        "kept_classes",
        {"safe_rate": lambda t: t["round_trips"]},
        "not reproduced",
    ),
    ("conjecture-few-classes", "kept_classes", {"round_trips": 0}, "not checked"),
]
ALTERED = {name for name, *_ in ALTERATIONS}


@pytest.mark.parametrize(("name", "table", "columns", "expected"), ALTERATIONS)
def test_altered_tables_change_the_verdict(tables, name, table, columns, expected):
    altered = {**tables, table: tables[table].assign(**columns)}
    assert verdict(name, altered) == expected != verdict(name, tables)


@pytest.mark.parametrize("longest", [0, 12])
def test_short_horizons_decide_nothing(tables, longest):
    cut = {
        name: table[table["horizon"] <= longest] if "horizon" in table else table
        for name, table in tables.items()
    }
    assert {verdict(name, cut) for name in BY_ID} == {"not checked"}


def test_the_qutrits_limit_is_proved_only_if_its_inequalities_are(tables):
    def bases(proof):
        models = [record("qubit-closed"), record("qutrit")]
        return list(optima_with_formulas({"qutrit_proof": proof}, models, [4])["limits"]["basis"])

    assert bases(tables["qutrit_proof"]) == ["proved", "proved"]
    assert bases(tables["qutrit_proof"].assign(status="not proved")) == ["proved", "derived"]
