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

_LARGEST_RATE = 200.0
# Between ½ and this, the qutrit's y* need not tend to 1.
_WINDOW_END = 0.5001


class Prediction(NamedTuple):
    value: float
    # For each control: the end that it approaches, and its rate, or NaN where we have no formula.
    ends: tuple[int, ...]
    rates: tuple[float, ...]


def _peak(function: Callable[[Floats], Floats]) -> float:
    """Where a function of a rate is largest, by ever finer grids."""
    low, high = 1e-3, _LARGEST_RATE
    for _ in range(4):
        grid = np.linspace(low, high, 1001)
        best = int(function(grid).argmax())
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, 1000)]
    return float(grid[best])


def _face(eps: float, s: Floats) -> tuple[Floats, Floats]:
    """The best v = 2u − 1 of eq. (9), and F − (1 + ε)/4 there, with the digits of a tiny excess."""
    decay = np.exp(-s)
    curvature, slope = (1 + eps) * (1 - decay * (1 + s)) / 4, eps * s * decay / 2
    v = np.minimum(1, slope / (2 * curvature))
    return v, decay * ((eps - 1) * s - 1 - eps) / 4 + v * (slope - curvature * v)


def qutrit(eps: float, horizon: float) -> Prediction:
    """Eqs. (9) and (10), on the face y = 1. For ε > 1 the horizon plays no part."""
    if eps < 0.5:
        value, _, (x, y, z) = qutrit(1 - eps, horizon)
        return Prediction(value, (1, 0, 0), (y, x, z))
    cost = (eps + 0.5) / (4 * horizon) if eps <= FINITE_RATES_EPS else 0.0
    s = _peak(lambda s: _face(eps, s)[1] - cost * s)
    v, excess = map(float, _face(eps, np.array(s)))
    if eps > FINITE_RATES_EPS and s > _LARGEST_RATE / 2:
        s, v, excess = 2 * eps / (eps - 1), 0.0, 0.0
    rates = s * (1 + v) / 2, 0.0, s * (1 - v) / 2
    return Prediction((1 + eps) / 4 + excess - cost * s, (0, 1, 0), rates)


def plateau_edge(eps: Floats) -> Floats:
    """Eq. (11): the plateau forms where ε′ is at least this."""
    return eps / 2 + 0.25


def _a_and_b(eps: float, eps_prime: float) -> tuple[float, float]:
    return (3 - eps + eps_prime) / 2, 2 + eps / 2 - 3 * eps_prime / 2


def four_level_stationary(eps: float, eps_prime: float) -> tuple[float, float]:
    """S, the maximum of G in eq. (8), and the ratio x/x′ that reaches it. For 0 ≤ ε, ε′ ≤ 1."""
    a, b = _a_and_b(eps, eps_prime)
    return (a / 4, 0.0) if a >= b else (b**2 / (4 * (2 * b - a)), 4 * (b - a) / b)


def four_level(eps: float, eps_prime: float, horizon: float) -> Prediction:
    """On the plateau, eq. (12) less the cost of x in eq. (8), at x′ = 1. Off it, S alone."""
    if not (0 <= eps <= 1 and 0 <= eps_prime <= 1):
        return Prediction(math.nan, (0, 0), (math.nan, math.nan))
    a, b = _a_and_b(eps, eps_prime)
    if a <= b:
        return Prediction(four_level_stationary(eps, eps_prime)[0], (0, 0), (math.nan, math.nan))
    cost = (1 / 2 + (a - b) / 8 - (eps + eps_prime - 1) / 16) / horizon

    def excess(rate: Floats) -> Floats:
        bracket = (1 - eps - eps_prime) * rate**2 + (eps + 3 * eps_prime - 3) * rate - a
        return np.exp(-2 * rate) * bracket / 4 - cost * rate

    best = _peak(excess)
    return Prediction(a / 4 + float(excess(np.array(best))), (0, 1), (best, 0.0))


def predicted(model: Model, horizon: int) -> Prediction:
    """The leading terms of the optimum of a built-in model."""
    match model.name if model.built_in else None:
        case "qubit-closed":
            log = math.log(2 * horizon)
            return Prediction(1 / 2 - (log + 1) / (4 * horizon), (0, 0), (log / 2, log / 2))
        case "qubit-antiperiodic":
            return Prediction(1 / (2 * math.e), (1, 1), (0.0, 1.0) if horizon % 2 else (1.0, 0.0))
        case "qutrit-common":
            value = (1 + math.exp(-math.sqrt(3) * math.pi)) / 3
            return Prediction(value, (0,), (2 * math.pi / math.sqrt(3),))
        case "qutrit":
            return qutrit(model.parameters["eps"], horizon)
        case "four-level":
            return four_level(model.parameters["eps"], model.parameters["eps_prime"], horizon)
    raise InputError(f"{shown(model.name)} is not one of the paper's models. Use qrlab.limit")


def limit_formula(model: Model) -> tuple[str, float, str]:
    """The limit of a built-in model's J*: as text, as a number, and its basis.

    That is "proved", "derived", or "lower bound" where finite rates may do a little better.
    """
    if model.name == "qutrit":
        eps = model.parameters["eps"]
        larger, name = (eps, "ε") if eps >= 0.5 else (1 - eps, "(1 − ε)")
        if larger <= FINITE_RATES_EPS:
            text = "(1 + ε)/4" if eps >= 0.5 else "(2 − ε)/4"
        else:
            text = "the maximum of F" if larger < NO_FEEDBACK_EPS else f"{name}/e"
        basis = "derived" if larger >= _WINDOW_END else "lower bound"
        return text, qutrit(eps, math.inf).value, basis
    if model.name == "four-level":
        eps, eps_prime = model.parameters["eps"], model.parameters["eps_prime"]
        value = four_level(eps, eps_prime, math.inf).value
        a, b = _a_and_b(eps, eps_prime)
        on_plateau = "(3 − ε + ε′)/8" if eps + eps_prime >= 1 else "the maximum on the plateau"
        text = on_plateau if a > b else "(4 + ε − 3ε′)²/(8(5 + 3ε − 7ε′))"
        basis = "derived" if a > b else "lower bound"
        return ("", value, "") if math.isnan(value) else (text, value, basis)
    if model.name == "qubit-closed":
        return "1/2", 1 / 2, "proved"
    texts = {"qubit-antiperiodic": "1/(2e)", "qutrit-common": "(1 + exp(−√3·π))/3"}
    value = predicted(model, 1).value
    return texts[model.name], value, "proved"
