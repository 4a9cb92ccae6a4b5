"""The exact proof about Figure 9: it holds, and every false statement put to it fails."""

from fractions import Fraction
from math import comb, prod

import numpy as np
import pandas as pd
import pytest
from flint import fmpq
from samples import ROOT, listed_sums, load
from seeds import few_unless_full

from qrlab.model.definition import to_record
from qrlab.paper.formulas.closed_forms import FourLevel
from qrlab.paper.proofs import crossover
from qrlab.paper.proofs.crossover import X_PRIME, Rectangle, X, is_positive
from qrlab.paper.tables.crossover_proof import crossover_proof
from qrlab.pipeline.models import built_in


def exact(*texts):
    return tuple(fmpq(*Fraction(text).as_integer_ratio()) for text in texts)


def returns_at(*energies):
    return [crossover.expected_return(8, eps, fmpq(1)) for eps in exact(*energies)]


FIRST, SECOND = exact("0.094139", "0.495751"), exact("0.260444", "0.224707")
STRIP = exact("0.126", "0.229")


@pytest.mark.parametrize("horizon", [1, 2, 5])
def test_the_polynomial_is_the_sum_over_paths(horizon):
    turns = {0: [(2, "x"), (1, "x")], 1: [(3, "x")], 2: [(3, "x'")], 3: [(0, "x")]}
    description = {
        "levels": {0: 0, 1: "7/3", 2: "-1/5", 3: 1},
        "rotations": {i: [{"to": j, "control": c} for j, c in row] for i, row in turns.items()},
        "start": [0],
        "end": [3],
    }
    _, listed = listed_sums(description, horizon, {"x": "3/7", "x'": "2/9"})
    j = crossover.expected_return(horizon, *exact("7/3", "-1/5"))
    assert (j(*exact("3/7", "2/9")),) == exact(listed)


@pytest.mark.parametrize("eps", [2, 3])
def test_the_polynomial_is_the_papers_closed_form(eps):
    """Eq. (7.35) at N = 8. Both sides are linear in eps, so two values settle it for all."""

    def binomial(n, k):
        return comb(n, k) if 0 <= k <= n else int(n == k == -1)

    form, total = FourLevel(), 0
    for block in form.classes(8):
        for labels in pd.DataFrame(block).to_dict("records"):
            if paths := prod(binomial(*pair) for pair in form.binomials(8, labels)):
                (a, b), (c, d) = form.powers(8, labels)
                reward = form.reward(8, labels, (X, X_PRIME), {"eps": eps, "eps_prime": 1})
                total += paths * X**a * (1 - X) ** b * X_PRIME**c * (1 - X_PRIME) ** d * reward
    assert total == crossover.expected_return(8, fmpq(eps), fmpq(1))


@pytest.mark.parametrize("seed", few_unless_full(12))
def test_a_dip_to_zero_anywhere_is_found(seed):
    a, b = (fmpq(int(n), 997) for n in np.random.default_rng(seed).integers(100, 900, 2))
    bowl = ((X - a) ** 2 + (X_PRIME - b) ** 2) * (1 + X * X_PRIME**3)
    region = Rectangle(*exact("0.1", "0.95", "0.05", "0.91"))
    assert is_positive(bowl + fmpq(1, 10**9), region)
    assert not is_positive(bowl - fmpq(1, 10**9), region)
    assert is_positive(bowl - fmpq(1, 10**9), region._replace(left=a + fmpq(1, 1000)))
    assert not is_positive(bowl, region)


def test_a_zero_on_the_far_edge_is_not_positive():
    assert not is_positive(1 - X, Rectangle())
    assert not is_positive(0 * X, Rectangle())


@pytest.mark.parametrize(
    ("ends", "holds"),
    [
        (("2.069093", "2.069094"), True),
        (("2.069092", "2.069093"), False),
        (("2.069094", "2.069095"), False),
        (("2.47", "2.48"), False),
    ],
)
def test_the_tie_is_proved_where_it_is_and_nowhere_else(ends, holds):
    assert crossover.optima_tie(*returns_at(*ends), FIRST, SECOND, STRIP) == holds


def test_a_peak_that_slides_across_the_strip_is_no_tie():
    low, high = (-((X - at) ** 2) for at in exact("0.2", "0.8"))
    policies = exact("0.2", "0"), exact("0.8", "0")
    assert not crossover.optima_tie(low, high, *policies, exact("0.5", "0.5"))


def test_a_hint_outside_the_square_proves_nothing():
    assert not crossover.beats(X, exact("2", "0"), Rectangle())


def test_uniqueness_is_proved_over_the_papers_interval_but_not_across_the_tie():
    policy, box = exact("0.3046", "0.006"), Rectangle(*exact("0.29", "0.32", "0", "0.06"))
    assert crossover.optimum_is_unique(*returns_at("2.47", "2.48"), policy, box)
    around = Rectangle(*exact("0.25", "0.27", "0.19", "0.26"))
    assert crossover.optimum_is_unique(*returns_at("2.07", "2.08"), SECOND, around)
    assert not crossover.optimum_is_unique(*returns_at("2.069", "2.08"), SECOND, around)
    assert not crossover.optimum_is_unique(*returns_at("2.08", "2.069"), SECOND, around)


HALF = fmpq(1, 2)


@pytest.mark.parametrize(
    "j",
    [
        -((X - HALF) ** 2),
        (X - HALF) ** 2 + (X_PRIME - HALF) ** 2,
        -((X - X_PRIME) ** 2),
    ],
    ids=["ridge", "bowl", "slanted ridge"],
)
def test_several_maximisers_inside_the_box_are_not_called_one(j):
    assert not crossover.optimum_is_unique(j, j, (HALF, HALF), Rectangle())


@pytest.mark.parametrize("peak", ["0.1 0.5", "0.9 0.5", "0.5 0.1", "0.5 0.9"])
def test_each_side_of_the_box_is_examined(peak):
    a, b = exact(*peak.split())
    j = -((X - a) ** 2) - (X_PRIME - b) ** 2
    box = Rectangle(*exact("0.4", "0.6", "0.4", "0.6"))
    # It beats every other side, so only the side with the peak can refuse.
    policy = (a + (HALF - a) / 10, b + (HALF - b) / 10)
    assert not crossover.optimum_is_unique(j, j, policy, box)


@pytest.mark.parametrize(("height", "holds"), [("0.193", True), ("0.1928", False)])
def test_the_bound_holds_at_both_ends(height, holds):
    ends = returns_at("2.47", "2.48")
    assert crossover.stays_below(*ends, *exact(height)) == holds
    assert crossover.stays_below(*ends[::-1], *exact(height)) == holds


def table(horizon=8, model=None, values=(2.47, 2.48), **changes):
    hints = {
        name: pd.read_parquet(ROOT / f"results/reference/fig09_{name}.parquet").assign(**changes)
        for name in ("maxima", "crossovers")
    }
    model = model or built_in("four-level", eps_prime=1)
    return crossover_proof(hints, model, horizon, values)["proof"]


def test_the_table_at_the_papers_settings():
    assert table()[["low", "high", "status"]].to_numpy().tolist() == [
        [2.069093, 2.069094, "proved"],
        [2.47, 2.48, "proved"],
        [2.47, 2.48, "proved"],
    ]


@pytest.mark.parametrize("horizon", [1, 7, 10**9])
def test_hints_for_another_horizon_prove_no_tie(horizon):
    assert table(horizon)["status"].tolist()[:2] == ["not proved"] * 2


@pytest.mark.parametrize(
    "changes",
    [
        {"x": 0.0, "x_prime": 1.0, "expected_return": -1.0},
        {"x": np.nan},
        {"expected_return": 1e306},
        {"eps": 1e303},
    ],
)
def test_bad_hints_give_no_error_and_no_proof(changes):
    assert set(table(**changes)["status"]) == {"not proved"}


def test_an_edited_model_is_not_taken_for_the_papers(tmp_path):
    text = (ROOT / "src/qrlab/model/builtin/four-level.yaml").read_text("utf-8")
    for old, new in (('"2": 1}', '"2": 2}'), ('end: "2"', 'end: "0"'), ("eps_prime", "other")):
        edited = to_record(load(tmp_path, text.replace(old, new)))
        assert set(table(model=edited)["status"]) == {"not proved"}
