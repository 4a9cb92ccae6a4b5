"""docs/qutrit.md: its computer-assisted step, its algebra, and its bounds at random rates."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb, arb_mat
from seeds import few_unless_full

import qrlab
from qrlab.paper.formulas.long_formulas import qutrit as qutrit_formula
from qrlab.paper.proofs import qutrit
from qrlab.paper.proofs.qutrit import (
    ball,
    is_below_from,
    is_below_on,
    phi,
    qutrit_proof,
    stays_below,
    terms,
)


def gaps_at(eps):
    return arb(eps), 1 - arb(eps), arb(-1)


SLOPE = (arb(1), arb(-1), arb(0))


def phi_by_definition(rates, gaps):
    """The derivative of exp(Q) under the tilt is a block of exp([[Q, Q′], [0, Q]])."""
    block = arb_mat(6, 6)
    for i, (rate, gap) in enumerate(zip(rates, gaps, strict=True)):
        for row, column, size in ((0, 0, rate), (3, 3, rate), (0, 3, rate * gap)):
            block[row + i, column + i] = -size
            block[row + i, column + (i + 1) % 3] = size
    return block.exp()[0, 5]


def coordinates(x, y, z):
    return x * y / (x * y + y * z + z * x), x / (x + y), x + y + z


def test_the_table_asks_for_the_inequalities_of_step_5_and_reports_each_answer(monkeypatch):
    """Each build runs them in earnest, the tests' own included."""
    asked = []

    def refusing_the_second(gaps, height):
        asked.append([float(number) for number in (*gaps, height)])
        return len(asked) != 2

    monkeypatch.setattr(qutrit, "stays_below", refusing_the_second)
    proof = qutrit_proof()["proof"]
    stated = [[0.51, 0.49, -1, 1.51 / 4], [2, -1, -1, 2 / np.e], [1, -1, 0, 1 / np.e]]
    np.testing.assert_allclose(asked, stated, rtol=1e-15)
    assert list(proof["status"]) == ["proved", "not proved", "proved", "proved", "proved"]
    assert not qutrit.is_complete(proof)
    assert qutrit.is_complete(proof.assign(status="proved"))
    assert not qutrit.is_complete(proof.assign(status="proved").tail(-1))


def test_it_refuses_the_window_at_one_half():
    """There the stationary return ties with S, and the transient passes it."""
    u, v, _ = coordinates(8.5, 8.5, 4.25)
    box = (u - 1e-4, u + 1e-4), (v - 1e-4, v + 1e-4)
    assert not is_below_on(*box, gaps_at(0.5), arb("0.37501"))
    assert is_below_on(*box, gaps_at(0.5), arb("0.3752"))


@pytest.mark.parametrize("rates", [(1.7, 8.4, 0.01), (4.1, 1, 0.1), (2, 2, 18), (6, 8, 4)])
def test_it_refuses_a_height_that_one_point_passes(monkeypatch, rates):
    """The whole search runs, but boxes that lack the point are taken as done."""
    u, v, t = coordinates(*rates)
    gaps = gaps_at(2)
    visited = []

    def only_there(u_span, v_span, *rest):
        if u_span[0] <= u <= u_span[1] and v_span[0] <= v <= v_span[1]:
            visited.append(u_span)
            return is_below_on(u_span, v_span, *rest)
        return True

    monkeypatch.setattr(qutrit, "is_below_on", only_there)
    assert not stays_below(gaps, phi(terms(arb(u), arb(v), gaps), arb(t)) - 1e-9)
    assert len(visited) > 10


@pytest.mark.parametrize("seed", few_unless_full(4))
def test_the_balls_hold_the_definition(seed):
    generator = np.random.default_rng(seed)
    for rates in np.exp(generator.uniform(-2, 3.5, (25, 3))).tolist():
        rates = [arb(rate) for rate in rates]
        u, v, t = coordinates(*rates)
        for gaps in (gaps_at(generator.uniform(0, 3)), SLOPE):
            truth = phi_by_definition(rates, gaps)
            at = terms(u, v, gaps)
            assert abs(phi(at, t) - truth) < 1e-9
            wide = [ball((float(each) * 0.999, float(each) * 1.001)) for each in (u, v, t)]
            assert phi(terms(*wide[:2], gaps), wide[2]).contains(truth)
            # No earlier time may promise a height that this one passes.
            assert not any(is_below_from(at, t * k / 8, truth - 1e-12) for k in range(9))


@pytest.mark.parametrize("seed", few_unless_full(4))
def test_only_the_cones_are_skipped(seed):
    for x, y, z in np.exp(np.random.default_rng(seed).uniform(-2, 2, (300, 3))):
        u, v, _ = coordinates(x, y, z)
        assert qutrit.is_in_a_cone(arb(u), arb(v)) == (y > 5 * max(x, z) or x > 5 * max(y, z))


def test_no_time_is_stepped_over(monkeypatch):
    passed, ends = [], []

    def recording_phi(at, t):
        value = phi(at, t)
        if value < height:
            passed.append(t)
        return value

    def recording_end(at, t, height):
        ends.append(t)
        return is_below_from(at, t, height)

    height = arb(0.4375)
    monkeypatch.setattr(qutrit, "phi", recording_phi)
    monkeypatch.setattr(qutrit, "is_below_from", recording_end)
    assert qutrit.is_below_on((0.5, 0.501), (0.5, 0.501), gaps_at(0.75), height)
    for t in np.linspace(0, float(ends[-1]), 500):
        assert any(span.contains(arb(t)) for span in passed)


def test_phi_is_the_limit_of_j():
    model, rates = qrlab.load_model("qutrit", eps=0.75), [3, 5, 2]
    value = qrlab.expected_return(model, 10**9, np.array(rates) / 10**9)
    assert abs(phi_by_definition([*map(arb, rates)], gaps_at(0.75)) - value) < 1e-8


@pytest.mark.parametrize(
    ("eps", "passes"), [("0.5", True), ("0.500084", True), ("0.500086", False)]
)
def test_the_window_is_real(eps, passes):
    rates = [arb(rate) for rate in ("7.4", "9.85", "4.225")]
    assert (phi_by_definition(rates, gaps_at(eps)) > (1 + arb(eps)) / 4) == passes
    assert qutrit.passes_s_in_the_window(eps) == passes


def test_the_transforms_of_steps_1_to_4():
    x, z, delta, eps, w = sympy.symbols("x z delta eps w", positive=True)
    # Any rates with real roots have this form, since δ(y − μ) = xz and μ = x + z + δ.
    mu = x + z + delta
    y = mu + x * z / delta
    nu = y - delta
    u = x * y / (mu * nu)
    q_of_w = (w + mu) * (w + nu)

    def transform(eps, x=x, y=y):
        b = (1 - eps) * x + eps * y + 2 * z
        c = z * ((1 + eps) * y + (2 - eps) * x)
        return x * y * (w**2 + b * w + c) / (w * q_of_w**2)

    lam = sympy.Symbol("lam")
    a, b, c = x * (1 + eps * lam), y * (1 + (1 - eps) * lam), z * (1 - lam)
    tilted = a * b / (w * (w**2 + (a + b + c) * w + a * b + b * c + c * a))
    f = (1 + eps) * u * (1 - u) * mu / (w * (w + mu)) + u * ((1 + eps) * u - 1) * mu / (w + mu) ** 2
    q = (eps - 1) * w * (w + mu) + (2 * eps - 1) * x * z
    q += w * ((2 - eps) * z * (x + delta) - (2 * eps - 1) * x * delta) / nu
    r = mu / nu
    m = 3 * u / 2 - 1 - 3 * (1 - u) * (mu - z / (1 - u)) / (2 * (nu - mu))
    psi = 3 * u * (1 - u) / 2 * mu / (w * (w + mu)) + u * r / (w + mu)
    psi += u * (1 - r) * m * mu / (w + mu) ** 2
    zeros = [
        tilted.diff(lam).subs(lam, 0) - transform(eps),
        nu / (w + nu) * f - transform(eps) - x * y * q / (w * q_of_w**2),
        (nu / (w + nu)) ** 2 * psi - transform(sympy.S.Half),
        transform(eps)
        - transform(eps, y, x)
        - (2 * eps - 1) * x * y * (y - x) * (w + z) / (w * q_of_w**2),
    ]
    # Each is a rational function, tried exactly at random fractions.
    for numbers in np.random.default_rng(0).integers(1, 10**6, (3, 5)).tolist():
        at = {s: Fraction(n, 1009) for s, n in zip((x, z, delta, eps, w), numbers, strict=True)}
        assert [zero.subs(at) for zero in zeros] == [0] * 4


@pytest.mark.parametrize("seed", few_unless_full(4))
def test_the_theorem_at_random_rates(seed):
    generator = np.random.default_rng(seed)
    eps = (0.51, 1, 1.5, 4)[seed]
    model = qrlab.load_model("qutrit", eps=eps)
    horizon = 10**12
    rates = np.exp(generator.uniform(-3, 6, (5000, 3)))
    values = qrlab.expected_return(model, horizon, rates / horizon)
    assert values.max() < qutrit_formula(eps, np.inf).value
    u, _, _ = coordinates(*rates.T)
    assert (values <= 1.03 * (5 + 3 * eps) * u).all()
