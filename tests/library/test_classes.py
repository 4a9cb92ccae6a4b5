"""Trajectory classes, against direct counting and the paper's multiplicities."""

from collections import Counter

import numpy as np
import pytest
from samples import BUILT_IN, listed_classes, load, random_description
from seeds import few_unless_full

import qrlab
from qrlab.classes.growth import count_classes
from qrlab.evaluate.by_count import return_by_count
from qrlab.paper.formulas.closed_forms import CLOSED_FORMS
from qrlab.paper.formulas.closed_sums import all_classes, exact_multiplicities


@pytest.mark.parametrize("seed", few_unless_full(25))
def test_random_models_against_direct_counting(tmp_path, seed):
    description, horizon = random_description(seed), 1 + seed % 7
    found = {}
    for row in qrlab.trajectory_classes(load(tmp_path, description), horizon).to_dict("records"):
        steps = {(int(key[2]), int(key[4])): n for key, n in row.items() if key[:2] == "a[" and n}
        found[int(row["start"]), int(row["end"]), frozenset(steps.items())] = row["multiplicity"]
    assert found == listed_classes(description, horizon)


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("horizon", [2, 5, 20])
def test_multiplicities_equal_the_papers_formulas(name, horizon):
    form = CLOSED_FORMS[name]
    found = qrlab.trajectory_classes(qrlab.load_model(name), horizon)["multiplicity"]
    assert Counter(found) == Counter(
        exact_multiplicities(form, horizon, all_classes(form, horizon))
    )


@pytest.mark.parametrize(
    ("name", "counts", "exponent"),
    [("qutrit", [11, 39, 511], 3), ("four-level", [23, 100, 3850], 5)],
)
def test_known_counts(name, counts, exponent):
    tables = [qrlab.trajectory_classes(qrlab.load_model(name), n) for n in (5, 8, 20)]
    assert [len(table) for table in tables] == counts
    assert tables[0].attrs["exponent"] == exponent


@pytest.mark.parametrize("seed", few_unless_full(12))
def test_the_exponent_is_the_growth_of_the_count(tmp_path, seed):
    model = load(tmp_path, random_description(seed, most_levels=3))
    fewer, more = (count_classes(model.wiring, horizon) for horizon in (20, 40))
    growth = np.log2(more / fewer) if fewer else 0
    assert qrlab.class_exponent(model) - 1 < growth < qrlab.class_exponent(model) + 0.3


def test_huge_multiplicities_are_exact():
    table = qrlab.trajectory_classes(qrlab.load_model("qubit-closed"), 200)
    assert sum(table["multiplicity"]) == 2**199


def test_contributions_add_up_to_the_return_and_split_by_count():
    model, policy = qrlab.load_model("qutrit"), np.array([0.3, 0.8, 0.4])
    table = qrlab.trajectory_classes(model, 14, policy)
    assert table["contribution"].sum() == pytest.approx(qrlab.expected_return(model, 14, policy))
    by_feedback = table["contribution"].groupby(table["a[2,0]"].clip(upper=3)).sum()
    np.testing.assert_allclose(return_by_count(model, 14, policy, [(2, 0)], 3), by_feedback)


def test_a_dense_model_is_refused_without_listing_its_classes(tmp_path):
    levels = {level: level for level in range(64)}
    model = load(tmp_path, {"levels": levels, "rotations": "unrestricted", "start": 0, "end": 1})
    with pytest.raises(qrlab.LimitError, match="shorter horizon"):
        qrlab.trajectory_classes(model, 10)
