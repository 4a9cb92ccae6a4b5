"""The identities of docs/theory.md, checked symbolically."""

import numpy as np
import pytest
import sympy as sp
from numpy.linalg import matrix_power

import qrlab

a, b, x, y, z, s, u, q, xi, lam = sp.symbols("a b x y z s u q xi lambda", positive=True)
eps, eps_prime, v, N = sp.symbols("eps eps_prime v N", real=True)
HALF = sp.Rational(1, 2)
A, B = (3 - eps + eps_prime) / 2, 2 + eps / 2 - 3 * eps_prime / 2

QUBIT = sp.Matrix([[1 - a, a], [b, 1 - b]])
QUTRIT = sp.Matrix([[1 - x, x, 0], [0, 1 - y, y], [z, 0, 1 - z]])
# The levels are 0, 1, 1′ and 2, and y stands for x′.
FOUR = sp.Matrix(
    [[(1 - x) ** 2, x * (1 - x), x, 0], [0, 1 - x, 0, x], [0, 0, 1 - y, y], [x, 0, 0, 1 - x]]
)
F = (1 + eps) * u * (1 - u) * (1 - sp.exp(-s)) + u * s * sp.exp(-s) * ((1 + eps) * u - 1)


def vanishes(expression):
    return sp.expand(sp.numer(sp.together(expression))) == 0


def tilted(step, energies):
    """To first order in λ, which is all that a derivative at 0 needs."""
    mean = step * sp.Matrix(energies)
    return sp.Matrix(*step.shape, lambda i, j: step[i, j] * (1 + lam * (energies[j] - mean[i])))


def response(expression):
    return sp.diff(expression, lam).subs(lam, 0)


def finite_return(step, energies, horizon, end):
    return response(matrix_power(np.array(tilted(step, energies)), horizon)[0, end])


def stationary_return(step, energies):
    """By the tree theorem, the stationary weights are the principal minors of 1 − P."""
    loss = sp.eye(step.rows) - tilted(step, energies)
    weights = [loss.minor_submatrix(i, i).det(method="berkowitz") for i in range(step.rows)]
    values = [sp.expand(weight.subs(lam, 0)) for weight in weights]
    slopes = [sp.expand(response(weight)) for weight in weights]
    return slopes[-1] / sum(values) - values[-1] * sum(slopes) / sum(values) ** 2


def chain(horizon, power):
    r = 1 - a - b
    return a * b * (1 + r) * (1 - power) / (a + b) ** 2 + horizon * a * (a - b) * power / (a + b)


def test_the_response_to_the_tilt_is_the_return():
    energies = [0, sp.Rational(1, 3), sp.Rational(4, 5), 1]
    step = FOUR.subs({x: sp.Rational(2, 7), y: sp.Rational(3, 5)})
    weighted = np.array(step) * [sp.exp(lam * energy) for energy in energies]
    step = weighted / weighted.sum(axis=1, keepdims=True)
    model = qrlab.load_model("four-level").with_parameters(eps="1/3", eps_prime="4/5")
    assert response(matrix_power(step, 3)[0, 3]) == qrlab.exact_return(model, 3, ["2/7", "3/5"])


def test_the_chain_in_one_line():
    step = tilted(QUBIT, [1, 0])
    down, up = step[0, 1], step[1, 0]
    arrival = (up + down * (1 - down - up) ** N) / (down + up)
    derivative = response(arrival).subs((1 - a - b) ** N, q)
    assert vanishes(derivative - chain(N, q))
    for end, sign in enumerate((1, -1)):
        assert vanishes(finite_return(QUBIT, [1, 0], 3, end) - sign * chain(3, (1 - a - b) ** 3))


def test_the_closed_chains_deficit_is_a_sum_of_three_terms():
    value = chain(N, q).subs({a: s * (1 + v) / (2 * N), b: s * (1 - v) / (2 * N)})
    terms = s / (2 * N) * (1 - q) * (1 - v**2) + q * (1 - s * v / 2) ** 2
    assert vanishes(1 - 2 * value - terms - v**2 * (1 - q * (1 + s / 2) ** 2))


def test_the_slope_that_pins_one_antiperiodic_control():
    tau = s
    value = -chain(N, q).subs({a: 1 - (tau + v) / 2, b: 1 - (tau - v) / 2})
    slope = N * q * (HALF - v / (2 - tau)) + v * tau * (1 - q) / (2 * (2 - tau) ** 2)
    assert vanishes(sp.diff(value, v) - slope)


@pytest.mark.parametrize("horizon", [2, 3, 4, 5])
def test_the_common_rotation_in_one_line(horizon):
    omega = (-1 + sp.sqrt(3) * sp.I) / 2
    formula = (1 - x) * (1 + 2 * sp.re(sp.expand(omega * (1 - x + omega * x) ** horizon))) / 3
    assert vanishes(finite_return(QUTRIT.subs({y: x, z: x}), [0, eps, 1], horizon, 2) - formula)


def test_the_qutrits_generating_function_has_a_symmetric_denominator():
    resolvent = sp.eye(3) - s * QUTRIT
    assert vanishes(resolvent.adjugate()[0, 2] - x * y * s**2)
    for swap in ({x: y, y: x}, {x: z, z: x}):
        assert vanishes(resolvent.det() - resolvent.det().subs(swap, simultaneous=True))


def test_the_common_rotations_first_peak():
    limit = (1 + 2 * sp.exp(-3 * xi / 2) * sp.cos(sp.sqrt(3) * xi / 2 + 2 * sp.pi / 3)) / 3
    peak = {xi: 2 * sp.pi / sp.sqrt(3)}
    assert vanishes(sp.diff(limit, xi).subs(peak))
    assert vanishes(limit.subs(peak) - (1 + sp.exp(-sp.sqrt(3) * sp.pi)) / 3)


def test_the_qutrits_stationary_return():
    flux = 1 / (1 / x + 1 / y + 1 / z)
    low, middle, high = flux / x, flux / y, flux / z
    formula = high * (1 - high + eps * low + (1 - eps) * middle) - flux
    assert vanishes(stationary_return(QUTRIT, [0, eps, 1]) - formula)
    shortfall = (1 + eps) * (high - HALF) ** 2 + (2 * eps - 1) * middle * high + flux
    assert vanishes((1 + eps) / 4 - shortfall - formula)


def test_the_four_level_stationary_return():
    theta = x / (y * (2 - x))
    extra = x / (2 * (2 - x)) * (eps + eps_prime - 1 + theta * (eps_prime - eps))
    formula = (A + B * theta + extra) / (2 + theta) ** 2 - x / (2 + theta)
    assert vanishes(stationary_return(FOUR, [0, eps, eps_prime, 1]) - formula)


def test_the_qutrits_face_and_its_thresholds():
    up, down = u * s * sp.exp(lam * eps), (1 - u) * s * sp.exp(-lam)
    assert vanishes(response(up * (1 - sp.exp(-up - down)) / (up + down)) - F)
    assert vanishes(F - (1 + eps) / 2 * F.subs(eps, 1) + (1 - eps) / 2 * u * s * sp.exp(-s))
    halfway = (1 + eps) / 4 + sp.exp(-s) * ((eps - 1) * s - 1 - eps) / 4
    assert vanishes(F.subs(u, HALF) - halfway)
    assert vanishes(4 * sp.diff(halfway, s) - sp.exp(-s) * ((1 - eps) * s + 2 * eps))
    corner = {u: 1, s: 1}
    assert vanishes(sp.diff(F, s).subs(corner))
    assert vanishes(sp.diff(F, u).subs(corner) - (eps * (3 - sp.E) - (sp.E - 2)) / sp.E)


def test_the_plateaus_edge():
    stationary = (A + B * s) / (2 + s) ** 2
    assert vanishes(sp.diff(stationary, s) * (2 + s) ** 3 - (2 * (B - A) - B * s))
    assert vanishes(A - B - 2 * (eps_prime - eps / 2 - HALF / 2))
    peak = stationary.subs(s, 2 * (B - A) / B)
    assert vanishes(peak - B**2 / (4 * (2 * B - A)))


def test_the_return_on_the_plateau():
    """By Laplace transform in ξ, on the levels 0, 1 and 2 that remain."""
    rates = sp.Matrix([[0, 1 + lam * eps, 1 + lam * eps_prime], [0, 0, 1 + lam * (1 - eps)]])
    rates = rates.col_join(sp.Matrix([[1 - lam, 0, 0]]))
    resolvent = sp.diag(*[s + sum(rates.row(i)) for i in range(3)]) - rates
    alpha, beta, gamma, delta = rates[0, 1], rates[0, 2], rates[1, 2], rates[2, 0]
    above = beta * s + gamma * (alpha + beta)
    below = s**2 + sum(rates) * s + (alpha + beta + delta) * gamma + alpha * delta
    assert vanishes(resolvent.adjugate()[0, 2] - above)
    assert vanishes(resolvent.det(method="berkowitz") - s * below)
    transform = response(above / (s * below))
    bracket = (1 - eps - eps_prime) * xi**2 + (eps + 3 * eps_prime - 3) * xi - A
    formula = sp.expand(A / 4 + sp.exp(-2 * xi) * bracket / 4)
    stated = sp.laplace_transform(formula, xi, s, noconds=True)
    assert vanishes(transform - stated)
