"""docs/conjecture.md, "Optimising over the kept classes": the sums, the peak and the bound."""

import math
from fractions import Fraction

import numpy as np
import pytest

import qrlab
from qrlab.evaluate.by_count import return_by_count
from qrlab.model.definition import to_record
from qrlab.model.file import BUILT_IN
from qrlab.paper.tables.kept_classes import kept_classes

CONTROLS = {"qubit-closed": ["x_plus", "x_minus"], "qutrit": ["x", "y", "z"]}


def table(horizon, round_trips, eps=0.75, points=7):
    models = [qrlab.load_model("qubit-closed"), qrlab.load_model("qutrit", eps=eps)]
    return kept_classes([*map(to_record, models)], horizon, round_trips, points)["kept"]


def exact_peak(name, horizon, cut_off):
    h, total = Fraction(cut_off + 1, horizon), 0
    for c in range(cut_off + 1):
        n = horizon - c if name == "qubit-closed" else horizon - 2 - 2 * c
        total += math.comb(n, c) * h**c * (1 - h) ** (n - c) * (n * h - c)
    return total


def height(cut_off):
    rate = cut_off + 1
    return math.exp(rate * math.log(rate) - rate - math.lgamma(rate))


def peaks(rows):
    on_line = rows[rows["policy"] == "others at 1"]
    return on_line[np.isclose(on_line["rate"], on_line["round_trips"] + 1)]


@pytest.mark.parametrize(("horizon", "eps"), [(1, 0.75), (7, 0.75), (12, 3)])
def test_every_row_against_the_enumerated_classes(horizon, eps):
    for row in table(horizon, [0, 1, 2], eps).to_dict("records"):
        is_qutrit = row["model"] == "qutrit"
        model = qrlab.load_model(row["model"], **({"eps": eps} if is_qutrit else {}))
        policy = [row[name] for name in CONTROLS[row["model"]]]
        classes = qrlab.trajectory_classes(model, horizon, policy)
        kept = classes[classes["a[2,0]" if is_qutrit else "a[+,-]"] <= row["round_trips"]]
        assert row["kept_return"] == pytest.approx(kept["contribution"].sum(), abs=1e-13)
        exact = qrlab.exact_return(model, horizon, policy)
        assert row["expected_return"] == pytest.approx(exact, abs=1e-13)
        assert row["rate"] == horizon * row["z" if is_qutrit else "x_plus"]


@pytest.mark.parametrize("eps", [0.51, 1])
def test_the_false_peak_in_exact_fractions(eps):
    rows = table(1000, [0, 1, 2, 8], eps)
    best = rows[rows["policy"] == "search optimum"].groupby("model")["expected_return"].max()
    assert len(peaks(rows)) == 8
    for row in peaks(rows).itertuples():
        exact = exact_peak(row.model, 1000, row.round_trips)
        assert row.kept_return == pytest.approx(exact, abs=1e-12)
        assert (exact > best[row.model]) == (row.round_trips >= 1)
        assert 0 < row.expected_return < 2 * row.rate / 1000


@pytest.mark.parametrize("name", CONTROLS)
@pytest.mark.parametrize("cut_off", [0, 1, 2, 8, 20])
def test_the_peak_tends_to_its_height_at_the_stated_rate(name, cut_off):
    for horizon in (2000, 8000):
        error = exact_peak(name, horizon, cut_off) / height(cut_off) - 1
        assert abs(error) < 3 * (cut_off + 1) ** 2 / horizon
    assert height(cut_off + 1) > height(cut_off) > math.sqrt(cut_off / (2 * math.pi))


def slow_policy(name, h, generator):
    """A random policy with this h, and the steps that C limits."""
    first, second = generator.choice([1, generator.random(), h], 2)
    if name == "qubit-antiperiodic":
        share = generator.choice([0, 1, generator.random()])
        return [1 - share * h, 1 - (1 - share) * h], [(0, 0), (1, 1)]
    return {
        "qubit-closed": ([h, first], [(0, 1)]),
        "qutrit-common": ([h], [(2, 0)]),
        "qutrit": (generator.permutation([h, first, second]), [(2, 0)]),
        "four-level": ([h, first], [(3, 0)]),
    }[name]


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_bound_holds_throughout_the_slow_region(name):
    generator = np.random.default_rng(0)
    largest = 0
    for _ in range(100):
        model = qrlab.load_model(name)
        model = model.with_parameters(**{key: generator.uniform(-1, 3) for key in model.parameters})
        horizon, cut_off = int(10 ** generator.uniform(0.5, 6)), int(generator.integers(0, 9))
        rate = generator.choice([1, generator.random()]) * (cut_off + 1) / (2 * math.e)
        policy, steps = slow_policy(name, min(rate / horizon, 1), generator)
        parts = return_by_count(model, horizon, np.array(policy, float), steps, cut_off + 1)
        rho = 2.0 ** -(cut_off + 1)
        bound = np.ptp(model.energies) * min(horizon * rho, math.sqrt((cut_off + 3) * rho))
        largest = max(largest, abs(parts[-1]) / bound)
    assert 0 < largest < 1


def test_the_table_gives_that_region_and_that_bound():
    rows = table(1000, [7, 23], eps=3).query("model == 'qutrit'").groupby("round_trips").last()
    assert list(rows["safe_rate"]) == pytest.approx([4 / math.e, 12 / math.e])
    assert list(rows["safe_error"]) == pytest.approx([3 * math.sqrt(10) / 16, 3000 / 2**24])


@pytest.mark.parametrize("horizon", [100, 10**4, 10**8])
def test_the_regions_of_the_rule_hold_the_optimum(horizon):
    def rates(name):
        best = qrlab.optimise(qrlab.load_model(name), horizon, certify=False)
        return horizon * best.maximisers[0]

    assert rates("qubit-closed")[0] < math.log(horizon)
    assert (horizon - rates("qubit-antiperiodic")).sum() < 2
    assert rates("qutrit-common")[0] < 4
    assert rates("qutrit").min() < math.log(horizon)


def test_maximising_in_the_region_finds_the_optimum_only_with_enough_classes():
    model, horizon = qrlab.load_model("qubit-closed"), 1000
    slow = np.linspace(0, math.log(horizon), 12) / horizon
    policies = np.array([(h, other) for h in slow for other in (*slow, 0.02, 0.1, 1)])
    sums = np.array([return_by_count(model, horizon, p, [(0, 1)], 38).cumsum() for p in policies])
    true = sums[:, -1]
    loss = true.max() - true[sums.argmax(axis=0)]
    assert loss[37] == loss[10] == 0
    assert loss[9] > 0.4
