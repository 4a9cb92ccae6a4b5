"""The audit's evidence against independent routes, and against formulas that are made wrong."""

import math
from fractions import Fraction

import numpy as np
import pytest

import qrlab
from qrlab.evaluate.by_count import return_by_count
from qrlab.figures.saving import rendered
from qrlab.figures.variants import variants as draw_variants
from qrlab.model.definition import to_record
from qrlab.model.file import BUILT_IN
from qrlab.paper.formulas import closed_forms
from qrlab.paper.tables.checks import checks
from qrlab.paper.tables.estimates import soft_region_tail
from qrlab.paper.tables.regimes import regimes
from qrlab.paper.tables.variants import variants

QUTRIT = qrlab.load_model("qutrit", eps=0.75)
MODELS = [to_record(qrlab.load_model(name)) for name in BUILT_IN]


@pytest.fixture(scope="module")
def found():
    return regimes(
        MODELS,
        horizons=[10**6],
        qutrit_eps=[3],
        xi=2,
        zeta=1,
        cap=8,
        kappa=2,
        gamma=0.2,
        bound_horizons=[10],
        jump_horizon=8,
    )


@pytest.fixture(scope="module")
def compared():
    return variants(
        to_record(QUTRIT), horizon=8, between=[0.05, 0.95], points=4, class_horizons=[2, 3]
    )


@pytest.mark.parametrize(
    ("form", "part", "failing"),
    [
        ("ComplementaryQubit", "reward", {"single sum", "collapse"}),
        ("EpsFreeQutrit", "reward", {"eps-free form"}),
        ("ClosedQubit", "reward", {"closed form", "class reward", "minus the closed chain"}),
        ("FourLevel", "powers", {"closed form", "class probability"}),
        ("FourLevel", "binomials", {"closed form", "multiplicity", "one branch"}),
    ],
)
def test_a_wrong_formula_is_caught(monkeypatch, form, part, failing):
    right = getattr(getattr(closed_forms, form), part)

    def wrong(*arguments):
        value = right(*arguments)
        return value + 1e-6 if part == "reward" else [(a + 1, b) for a, b in value]

    monkeypatch.setattr(getattr(closed_forms, form), part, wrong)
    rows = checks(
        MODELS, horizons=[5], policies=1, seed=0, noise_horizon=4, noise_x=0.3, noise_eps=[0.5]
    )["identities"]
    assert set(rows.query("deviation > 1e-12")["check"]) - {"change with eps"} == failing


def test_the_free_control_alternates_with_parity(found):
    even, odd = found["optima"].query("model == 'qubit-antiperiodic'").itertuples()
    assert (even.x_minus, odd.x_plus) == (1, 1)
    assert [1 - even.x_plus, 1 - odd.x_minus] == pytest.approx([1e-6, 1e-6], rel=1e-3)


def test_the_share_near_the_origin_is_the_boundary_term_over_j(found):
    closed = qrlab.load_model("qubit-closed")
    for row in found["origin"].itertuples():
        x = row.scale / (row.horizon + 1)
        boundary = row.horizon * x * math.exp(row.horizon * math.log1p(-x))
        whole = qrlab.expected_return(closed, row.horizon, [x, x])
        assert row.signed_share == pytest.approx(boundary / whole, rel=1e-6)


def test_the_ansatz_tends_to_the_integral_of_the_papers_formula(found):
    alpha = (np.arange(10**4) + 0.5) / 10**4
    beta = 1 - alpha
    xi, zeta = 2, 1
    eps = 0.75
    for row in found["ansatz"].query("count <= 2").itertuples():
        c = row.count
        weight = (alpha * beta * xi * zeta) ** c * xi / math.factorial(c) ** 2
        bracket = 1 - eps * alpha * xi - (1 - eps) * (1 + c) + beta * zeta
        integral = np.mean(weight * np.exp(-alpha * xi - beta * zeta) * bracket)
        assert row.contribution == pytest.approx(integral, rel=1e-3)


def test_the_tail_covers_the_regions_corner_and_the_bound_is_as_printed():
    row = soft_region_tail(QUTRIT, 20, 2, 0.2)
    signed = return_by_count(QUTRIT, 20, np.array([0.1, 1, 0.1]), [(2, 0)], 4)[-1]
    assert abs(signed) <= 10 ** row["log10_mass"] * (1 + 1e-9) < 100 * abs(signed)
    bound = 20**3 * 25 * 2**18 * Fraction(1, 10) ** 9
    assert row["log10_bound"] == pytest.approx(math.log10(bound))


def test_both_sides_of_the_jump_are_the_certified_optimum_nearby(found):
    below, above = found["jump"].itertuples()
    assert 0 < above.eps - below.eps < 1e-5
    assert below.x_prime - above.x_prime > 0.5
    for side, eps in ((below, below.eps - 1e-5), (above, above.eps + 1e-5)):
        best = qrlab.optimise(qrlab.load_model("four-level", eps=eps, eps_prime=1 - eps), 8)
        assert best.status == "certified"
        assert best.maximisers[0] == pytest.approx([side.x, side.x_prime], abs=1e-3)


def test_the_cyclic_ladder_is_the_papers_qutrit(compared):
    for row in compared["track"].query("model == 'cyclic ladder'").itertuples():
        best = qrlab.optimise(QUTRIT.with_parameters(eps=row.eps), 8)
        assert row.expected_return == pytest.approx(best.value, abs=1e-9)
        assert [row.x01, row.x12, row.x02] == pytest.approx(best.maximisers[0], abs=1e-5)


def test_v_and_lambda_do_best_as_a_qubit(compared):
    # With one angle both ways, the qubit that climbs earns what the closed chain does.
    x = np.linspace(0.1, 0.2, 10001)
    qubit = qrlab.expected_return(qrlab.load_model("qubit-closed"), 8, np.column_stack([x, x]))
    rows = compared["track"].query("model in ['V', 'Λ']")
    assert rows["expected_return"].tolist() == pytest.approx([qubit.max()] * 8, abs=1e-8)


def test_with_nothing_forbidden_every_path_is_allowed(compared):
    growth = compared["growth"]
    assert growth["allowed_paths"].tolist() == ["3", "9"]
    assert set(growth["exponent"]) == {6}


def test_the_comparison_is_drawn_with_and_without_jumps(compared):
    for jumps in (compared["jumps"], compared["jumps"].head(0)):
        figure = draw_variants({**compared, "jumps": jumps})
        dotted = [line for axes in figure.axes for line in axes.lines if line.get_ls() == ":"]
        assert len(dotted) == len(jumps)
    assert rendered(lambda: draw_variants(compared))["figure.png"].startswith(b"\x89PNG")
