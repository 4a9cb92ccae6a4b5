"""The optimum of the paper's models at long horizons, in closed form.

The equation numbers are those of docs/theory.md, which also says what is proved of each formula.
A *rate* is N times a control's distance from the end, 0 or 1, that it approaches.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError, shown
from qrlab.model.definition import Model

# The qutrit's thresholds in ε. Above the first its rates stay finite; from the second, z* = 0.
FINITE_RATES_EPS = 1.0
NO_FEEDBACK_EPS = (math.e - 2) / (3 - math.e)

# The search for a best rate. Its range is wide: the rates are of order 1 or ln N, except just above
# ε = 1. Each grid is 500 times finer than the last, so the final spacing is under 2·10⁻⁹.
_SMALLEST_RATE = 1e-3
_LARGEST_RATE = 200.0
_GRID_POINTS = 1001
_GRIDS = 4
# Between ½ and this, the qutrit's y* need not tend to 1. The window was found by search.
_WINDOW_END = 0.5001
# From here up, docs/qutrit.md proves that the limit is the supremum of F.
_PROVED_FROM = 0.51


class Prediction(NamedTuple):
    """The leading terms of an optimum.

    Attributes
    ----------
    value
        J*.
    ends
        For each control, the end that it approaches, 0 or 1.
    rates
        For each control, its rate, or NaN where we have no formula.
    """

    value: float
    ends: tuple[int, ...]
    rates: tuple[float, ...]


def _best_rate(function: Callable[[Floats], Floats]) -> float:
    """Where a function of a rate is largest, by ever finer grids."""
    low, high = _SMALLEST_RATE, _LARGEST_RATE
    for _ in range(_GRIDS):
        grid = np.linspace(low, high, _GRID_POINTS)
        best = int(function(grid).argmax())
        low = grid[max(best - 1, 0)]
        high = grid[min(best + 1, _GRID_POINTS - 1)]
    return float(grid[best])


def _best_split(eps: float, s: Floats) -> tuple[Floats, Floats]:
    """At the total rate s = N·(x + z), the best v = 2u − 1 of eq. (9), and F − (1 + ε)/4 there.

    F is a parabola in v. The constant is left out so that a tiny excess keeps its digits.
    """
    decay = np.exp(-s)
    curvature = (1 + eps) * (1 - decay * (1 + s)) / 4
    slope = eps * s * decay / 2
    v = np.minimum(1, slope / (2 * curvature))
    excess = decay * ((eps - 1) * s - 1 - eps) / 4 + v * (slope - curvature * v)
    return v, excess


def qutrit(eps: float, horizon: float) -> Prediction:
    """Eqs. (9) and (10), on the face y = 1. For ε > 1 the horizon plays no part."""
    if eps < 0.5:
        # The paper's eq. (6.42) swaps x with y and ε with 1 − ε.
        mirrored = qutrit(1 - eps, horizon)
        x, y, z = mirrored.rates
        return Prediction(mirrored.value, ends=(1, 0, 0), rates=(y, x, z))
    cost = (eps + 0.5) / (4 * horizon) if eps <= FINITE_RATES_EPS else 0.0
    s = _best_rate(lambda s: _best_split(eps, s)[1] - cost * s)
    v, excess = map(float, _best_split(eps, np.array(s)))
    if eps > FINITE_RATES_EPS and s > _LARGEST_RATE / 2:
        # Just above ε = 1 the peak may lie past the grid. There e^(−s) is negligible, and eq. (10)
        # at N = ∞ gives s.
        s = 2 * eps / (eps - 1)
        v = excess = 0.0
    rates = (s * (1 + v) / 2, 0.0, s * (1 - v) / 2)
    return Prediction((1 + eps) / 4 + excess - cost * s, ends=(0, 1, 0), rates=rates)


def plateau_edge(eps: Floats) -> Floats:
    """Eq. (11): the plateau forms where ε′ is at least this."""
    return eps / 2 + 0.25


def _a_and_b(eps: float, eps_prime: float) -> tuple[float, float]:
    """The coefficients A and B of eq. (8). The plateau forms where A ≥ B."""
    a = (3 - eps + eps_prime) / 2
    b = 2 + eps / 2 - 3 * eps_prime / 2
    return a, b


def four_level_stationary(eps: float, eps_prime: float) -> tuple[float, float]:
    """S, the maximum of G in eq. (8), and the ratio x/x′ that reaches it. For 0 ≤ ε, ε′ ≤ 1."""
    a, b = _a_and_b(eps, eps_prime)
    if a >= b:
        return a / 4, 0.0
    return b**2 / (4 * (2 * b - a)), 4 * (b - a) / b


def four_level(eps: float, eps_prime: float, horizon: float) -> Prediction:
    """On the plateau, eq. (12) less the cost of x in eq. (8), at x′ = 1. Off it, S alone."""
    no_rates = (math.nan, math.nan)
    if not (0 <= eps <= 1 and 0 <= eps_prime <= 1):
        return Prediction(math.nan, ends=(0, 0), rates=no_rates)
    a, b = _a_and_b(eps, eps_prime)
    if a <= b:
        value, _ = four_level_stationary(eps, eps_prime)
        return Prediction(value, ends=(0, 0), rates=no_rates)
    cost = (1 / 2 + (a - b) / 8 - (eps + eps_prime - 1) / 16) / horizon

    def excess(rate: Floats) -> Floats:
        bracket = (1 - eps - eps_prime) * rate**2 + (eps + 3 * eps_prime - 3) * rate - a
        return np.exp(-2 * rate) * bracket / 4 - cost * rate

    best = _best_rate(excess)
    return Prediction(a / 4 + float(excess(np.array(best))), ends=(0, 1), rates=(best, 0.0))


def predicted(model: Model, horizon: int) -> Prediction:
    """The leading terms of the optimum of a built-in model."""
    match model.name if model.built_in else None:
        case "qubit-closed":
            # From eqs. (3) and (4).
            log = math.log(2 * horizon)
            value = 1 / 2 - (log + 1) / (4 * horizon)
            return Prediction(value, ends=(0, 0), rates=(log / 2, log / 2))
        case "qubit-antiperiodic":
            # From minus eq. (3). The control that is exactly 1 is x₊ at odd N, and x₋ at even N.
            rates = (0.0, 1.0) if horizon % 2 else (1.0, 0.0)
            return Prediction(1 / (2 * math.e), ends=(1, 1), rates=rates)
        case "qutrit-common":
            # The first peak of eq. (6).
            value = (1 + math.exp(-math.sqrt(3) * math.pi)) / 3
            return Prediction(value, ends=(0,), rates=(2 * math.pi / math.sqrt(3),))
        case "qutrit":
            return qutrit(model.parameters["eps"], horizon)
        case "four-level":
            return four_level(model.parameters["eps"], model.parameters["eps_prime"], horizon)
    raise InputError(f"{shown(model.name)} is not one of the paper's models. Use qrlab.limit")


class LimitFormula(NamedTuple):
    """The limit of J* as N → ∞.

    Attributes
    ----------
    text, value
        The formula and its value. They are empty and NaN where we have none.
    basis
        "proved", "derived", or "lower bound" where finite rates may do a little better.
    """

    text: str
    value: float
    basis: str


def _qutrit_limit(eps: float) -> LimitFormula:
    mirrored = eps < 0.5
    larger = 1 - eps if mirrored else eps
    if larger <= FINITE_RATES_EPS:
        text = "(2 − ε)/4" if mirrored else "(1 + ε)/4"
    elif larger < NO_FEEDBACK_EPS:
        text = "the maximum of F"
    else:
        text = "(1 − ε)/e" if mirrored else "ε/e"
    if larger < _WINDOW_END:
        basis = "lower bound"
    elif _PROVED_FROM <= larger < NO_FEEDBACK_EPS:
        basis = "proved"
    else:
        # Past the second threshold, only search says that F's maximum is the one at z = 0.
        basis = "derived"
    return LimitFormula(text, qutrit(eps, math.inf).value, basis)


def _four_level_limit(eps: float, eps_prime: float) -> LimitFormula:
    value = four_level(eps, eps_prime, math.inf).value
    if math.isnan(value):
        return LimitFormula("", value, "")
    a, b = _a_and_b(eps, eps_prime)
    if a <= b:
        return LimitFormula("(4 + ε − 3ε′)²/(8(5 + 3ε − 7ε′))", value, "lower bound")
    text = "(3 − ε + ε′)/8" if eps + eps_prime >= 1 else "the maximum on the plateau"
    return LimitFormula(text, value, "derived")


def limit_formula(model: Model) -> LimitFormula:
    """The limit of a built-in model's J*."""
    if model.name == "qutrit":
        return _qutrit_limit(model.parameters["eps"])
    if model.name == "four-level":
        return _four_level_limit(model.parameters["eps"], model.parameters["eps_prime"])
    if model.name == "qubit-closed":
        return LimitFormula("1/2", 1 / 2, "proved")
    # For the two that remain, the predicted value is the same at every horizon.
    value = predicted(model, 1).value
    texts = {"qubit-antiperiodic": "1/(2e)", "qutrit-common": "(1 + exp(−√3·π))/3"}
    return LimitFormula(texts[model.name], value, "proved")
