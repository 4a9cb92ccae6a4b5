"""The qutrit estimates of arXiv:2604.13096, sections 6.1 and 8.4, beside exact values."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from qrlab.arrays import Bools, Floats
from qrlab.model.definition import Model
from qrlab.optimisation.optimum import optimise
from qrlab.paper.formulas.closed_forms import Labels, Qutrit
from qrlab.paper.formulas.closed_sums import (
    all_classes,
    exact_multiplicities,
    log_multiplicities,
    log_probabilities,
)
from qrlab.studies.columns import Record, Row, case_columns, cases

_FORM = Qutrit()
_LN_10 = math.log(10)
# safe_log stands a huge negative number in for ln 0. A log-weight below this has such a factor.
_LOG_OF_ZERO_WEIGHT = -1e20
# Stands in for κ/N = 0, which has no logarithm.
_TINY = 1e-300
# So that c = γN is in the tail even where the product γ·N rounds up.
_COUNT_TOLERANCE = 1e-9
# The grid on the region of eq. (8.5): x and z as fractions of κ/N, and y. The choice is ours.
_GRID_X_AND_Z = np.array([0.5, 1])
_GRID_Y = np.linspace(0.1, 1, 10)


def _one_class(horizon: int, n0: int, n2: int, c: int) -> Labels | None:
    """The labels of this class, or None if eq. (6.19) has no such class."""
    n1 = horizon + 1 - n0 - n2
    if min(n0, n1, n2) <= c:
        return None
    return {"n0": np.array([n0]), "n1": np.array([n1]), "n2": np.array([n2]), "c": np.array([c])}


def _log_weights(horizon: int, labels: Labels, policy: Floats) -> Floats:
    """For each class, ln of its multiplicity times one path's probability."""
    logs = log_probabilities(_FORM.powers(horizon, labels), policy)
    return (logs + log_multiplicities(_FORM, horizon, labels)).astype(float)


def _log10_mass(model: Model, horizon: int, labels: Labels, policy: Floats) -> float:
    """log₁₀ of the sum of |contribution| over these classes."""
    logs = _log_weights(horizon, labels, policy)
    sizes = np.abs(_FORM.reward(horizon, labels, list(policy), model.parameters))
    nonzero = (logs > _LOG_OF_ZERO_WEIGHT) & (sizes > 0)
    if not nonzero.any():
        return -math.inf
    return float(logsumexp(logs[nonzero], b=sizes[nonzero])) / _LN_10


def _log10_bound(horizon: int, kappa: float, gamma: float) -> float:
    """Eq. (8.6)."""
    return (
        math.log10(horizon**3 * (horizon + 1 + 2 * kappa))
        + (horizon - 2) * math.log10(2)
        + (2 * gamma * horizon + 1) * math.log10(kappa / horizon or _TINY)
    )


def _tail(labels: Labels, horizon: int, gamma: float) -> tuple[Bools, Labels]:
    chosen = labels["c"] >= gamma * horizon - _COUNT_TOLERANCE
    return chosen, {name: values[chosen] for name, values in labels.items()}


def _tail_rows(model: Model, horizon: int, gammas: Sequence[float]) -> Iterator[Row]:
    best = optimise(model, horizon, certify=False)
    policy = best.maximisers[0]
    labels = all_classes(_FORM, horizon)
    # The least κ for which the region of eq. (8.5) holds the optimum.
    kappa = horizon * max(policy[0], policy[2])
    log_counts = log_multiplicities(_FORM, horizon, labels).astype(float)
    for gamma in gammas:
        chosen, tail = _tail(labels, horizon, gamma)
        yield {
            **case_columns(model, horizon),
            "status": best.status,
            "gamma": gamma,
            "kappa": kappa,
            "log10_mass": _log10_mass(model, horizon, tail, policy),
            "log10_bound": _log10_bound(horizon, kappa, gamma),
            "path_fraction": softmax(log_counts)[chosen].sum(),
        }


def soft_region_tail(model: Model, horizon: int, kappa: float, gamma: float) -> Row:
    """The largest sum of |contribution| over c ≥ γN on a grid of the region x, z ≤ κ/N."""
    _, tail = _tail(all_classes(_FORM, horizon), horizon, gamma)
    x_and_z = min(kappa / horizon, 1) * _GRID_X_AND_Z
    grid = np.array(list(product(x_and_z, _GRID_Y, x_and_z)))
    return {
        **case_columns(model, horizon),
        "gamma": gamma,
        "kappa": kappa,
        "policies": len(grid),
        "log10_mass": max(_log10_mass(model, horizon, tail, policy) for policy in grid),
        "log10_bound": _log10_bound(horizon, kappa, gamma),
    }


def _survival_row(model: Model, horizon: int, c: int, alpha: float, xi: float, zeta: float) -> Row:
    """The contribution of one class of eq. (8.8), at the policy (ξ/N, 1, ζ/N) of eq. (8.7)."""
    beta = 1 - alpha
    eps = model.parameters["eps"]
    n0 = round(alpha * horizon)
    # At y = 1 no path stays at |1⟩, so n₁ = c + 1.
    labels = _one_class(horizon, n0, horizon - c - n0, c)
    exact = np.nan
    if labels and max(xi, zeta) <= horizon:
        policy = np.array([xi / horizon, 1, zeta / horizon])
        reward = _FORM.reward(horizon, labels, list(policy), model.parameters)
        exact = (np.exp(_log_weights(horizon, labels, policy)) * reward)[0]
    # Eq. (8.11), times the reward that the text after it gives.
    weight = (alpha * beta * xi * zeta) ** c * xi / math.factorial(c) ** 2
    bracket = 1 - eps * alpha * xi - (1 - eps) * (1 + c) + beta * zeta
    formula = weight * math.exp(-alpha * xi - beta * zeta) / horizon * bracket
    return {
        **case_columns(model, horizon),
        "c": c,
        "exact": exact,
        "formula": formula,
        "relative_error": abs(exact / formula - 1) if formula else np.nan,
    }


def tail(
    model: Record, horizons: Sequence[int], gammas: Sequence[float]
) -> dict[str, pd.DataFrame]:
    """The sum of |contribution| over c ≥ γN at the optimum, and the paper's bound on it."""
    rows = [row for case in cases([model], horizons) for row in _tail_rows(*case, gammas)]
    return {"mass": pd.DataFrame(rows)}


def survival(
    model: Record,
    horizons: Sequence[int],
    counts: Sequence[int],
    alpha: float,
    xi: float,
    zeta: float,
) -> dict[str, pd.DataFrame]:
    """For each feedback count c, one class's contribution beside eq. (8.11)."""
    rows = [
        _survival_row(qutrit, horizon, c, alpha, xi, zeta)
        for qutrit, horizon in cases([model], horizons)
        for c in counts
    ]
    return {"classes": pd.DataFrame(rows)}


def _log_exponential_estimate(horizon: int, n0: int, n2: int, c: int) -> float:
    """Eq. (6.27): ln of C·N^(−3/2)·e^(Nr), with the constants from Stirling's formula."""
    alpha = n0 / horizon
    beta = n2 / horizon
    gamma = c / horizon
    shares = (alpha, beta, 1 - alpha - beta)
    rate = sum(
        a * math.log(a) - gamma * math.log(gamma) - (a - gamma) * math.log(a - gamma)
        for a in shares
    )
    widths = math.prod(a / (2 * math.pi * gamma * (a - gamma)) for a in shares)
    constant = math.sqrt(widths) * (1 - gamma / alpha) * (1 - gamma / beta)
    return math.log(constant) - 1.5 * math.log(horizon) + horizon * rate


def _log_fixed_visits_estimate(horizon: int, n0: int, n2: int, c: int) -> float:
    """Eq. (6.29): ln of A·N^c."""
    fixed_binomials = math.comb(n0 - 1, c) * math.comb(n2 - 1, c)
    return math.log(fixed_binomials) + c * math.log(horizon) - math.lgamma(c + 1)


def _log_fixed_feedback_estimate(horizon: int, n0: int, n2: int, c: int) -> float:
    """Eq. (6.31): ln of B·N^(3c)."""
    return c * math.log(n0 * n2 * (horizon - n0 - n2)) - 3 * math.lgamma(c + 1)


_LOG_ESTIMATES = {
    "exponential": _log_exponential_estimate,
    "fixed visits": _log_fixed_visits_estimate,
    "fixed feedback": _log_fixed_feedback_estimate,
}


def _cardinality_row(regime: str, horizon: int, n0: int, n2: int, c: int) -> Row | None:
    """None if there is no such class, or it is one at which the estimates are not all defined."""
    labels = _one_class(horizon, n0, n2, c)
    if labels is None or horizon - n0 - n2 <= c or c == 0:
        return None
    log_estimate = _LOG_ESTIMATES[regime](horizon, n0, n2, c)
    log_exact = math.log(exact_multiplicities(_FORM, horizon, labels)[0])
    return {
        "horizon": horizon,
        "regime": regime,
        "log10_exact": log_exact / _LN_10,
        "log10_estimate": log_estimate / _LN_10,
        "relative_error": abs(math.expm1(log_exact - log_estimate)),
    }


def cardinalities(
    horizons: Sequence[int], alpha: float, beta: float, gamma: float, n0: int, n2: int, c: int
) -> dict[str, pd.DataFrame]:
    """Section 6.1 leaves its constants unnamed; these are the binomials' leading terms."""
    rows = []
    for horizon in horizons:
        growing_n0 = round(alpha * horizon)
        growing_n2 = round(beta * horizon)
        growing_c = round(gamma * horizon)
        # The families of eqs. (6.26), (6.28) and (6.30).
        candidates = [
            _cardinality_row("exponential", horizon, growing_n0, growing_n2, growing_c),
            _cardinality_row("fixed visits", horizon, n0, n2, c),
            _cardinality_row("fixed feedback", horizon, growing_n0, growing_n2, c),
        ]
        rows += [row for row in candidates if row is not None]
    columns = ["horizon", "regime", "log10_exact", "log10_estimate", "relative_error"]
    return {"counts": pd.DataFrame(rows, columns=columns)}
