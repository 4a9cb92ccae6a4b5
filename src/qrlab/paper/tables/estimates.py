"""The qutrit estimates of arXiv:2604.13096, sections 6.1 and 8.4, beside exact values."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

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


def _log_total(logs: Floats) -> float:
    """ln Σ exp, without the import of SciPy that each job would pay for."""
    return float(logs.max() + np.log(np.exp(logs - logs.max()).sum()))


def _one_class(horizon: int, n0: int, n2: int, c: int) -> Labels | None:
    labels = {"n0": n0, "n1": horizon + 1 - n0 - n2, "n2": n2}
    if min(labels.values()) <= c:
        return None
    return {name: np.array([value]) for name, value in {**labels, "c": c}.items()}


def _log_weights(horizon: int, labels: Labels, policy: Floats) -> Floats:
    logs = log_probabilities(_FORM.powers(horizon, labels), policy)
    return (logs + log_multiplicities(_FORM, horizon, labels)).astype(float)


def _log10_mass(model: Model, horizon: int, labels: Labels, policy: Floats) -> float:
    """Of the sum of |contribution| over these classes."""
    if not len(labels["c"]):
        return -math.inf
    logs = _log_weights(horizon, labels, policy)
    sizes = np.abs(_FORM.reward(horizon, labels, list(policy), model.parameters))
    alive = (logs > -1e20) & (sizes > 0)
    return _log_total(logs[alive] + np.log(sizes[alive])) / _LN_10 if alive.any() else -math.inf


def _log10_bound(horizon: int, kappa: float, gamma: float) -> float:
    """Eq. (8.6)."""
    return (
        math.log10(horizon**3 * (horizon + 1 + 2 * kappa))
        + (horizon - 2) * math.log10(2)
        + (2 * gamma * horizon + 1) * math.log10(kappa / horizon or 1e-300)
    )


def _in_tail(labels: Labels, horizon: int, gamma: float) -> Bools:
    return labels["c"] >= gamma * horizon - 1e-9


def _tail(model: Model, horizon: int, gammas: Sequence[float]) -> Iterator[Row]:
    best, labels = optimise(model, horizon, certify=False), all_classes(_FORM, horizon)
    policy = best.maximisers[0]
    kappa = horizon * max(policy[0], policy[2])
    log_counts = log_multiplicities(_FORM, horizon, labels).astype(float)
    for gamma in gammas:
        chosen = _in_tail(labels, horizon, gamma)
        tail = {name: values[chosen] for name, values in labels.items()}
        yield {
            **case_columns(model, horizon),
            "status": best.status,
            "gamma": gamma,
            "kappa": kappa,
            "log10_mass": _log10_mass(model, horizon, tail, policy),
            "log10_bound": _log10_bound(horizon, kappa, gamma),
            "path_fraction": np.exp(log_counts[chosen] - _log_total(log_counts)).sum(),
        }


def soft_region_tail(model: Model, horizon: int, kappa: float, gamma: float) -> Row:
    """The largest sum of |contribution| over c ≥ γN on a grid of the region x, z ≤ κ/N."""
    labels = all_classes(_FORM, horizon)
    chosen = _in_tail(labels, horizon, gamma)
    tail = {name: values[chosen] for name, values in labels.items()}
    soft = min(kappa / horizon, 1) * np.array([0.5, 1])
    grid = np.array(list(product(soft, np.linspace(0.1, 1, 10), soft)))
    return {
        **case_columns(model, horizon),
        "gamma": gamma,
        "kappa": kappa,
        "policies": len(grid),
        "log10_mass": max(_log10_mass(model, horizon, tail, policy) for policy in grid),
        "log10_bound": _log10_bound(horizon, kappa, gamma),
    }


def _survivor(model: Model, horizon: int, c: int, alpha: float, xi: float, zeta: float) -> Row:
    """One class of least dwell at the policy (ξ/N, 1, ζ/N)."""
    n0, beta, eps = round(alpha * horizon), 1 - alpha, model.parameters["eps"]
    labels, exact = _one_class(horizon, n0, horizon - c - n0, c), np.nan
    if labels and max(xi, zeta) <= horizon:
        policy = np.array([xi / horizon, 1, zeta / horizon])
        reward = _FORM.reward(horizon, labels, list(policy), model.parameters)
        exact = (np.exp(_log_weights(horizon, labels, policy)) * reward)[0]
    weight = (alpha * beta * xi * zeta) ** c * xi / math.factorial(c) ** 2
    bracket = 1 - eps * alpha * xi - (1 - eps) * (1 + c) + beta * zeta
    formula = weight * math.exp(-alpha * xi - beta * zeta) / horizon * bracket
    error = abs(exact / formula - 1) if formula else np.nan
    found = {"c": c, "exact": exact, "formula": formula, "relative_error": error}
    return {**case_columns(model, horizon), **found}


def tail(
    model: Record, horizons: Sequence[int], gammas: Sequence[float]
) -> dict[str, pd.DataFrame]:
    """The sum of |contribution| over c ≥ γN at the optimum, and the paper's bound on it."""
    rows = [row for case in cases([model], horizons) for row in _tail(*case, gammas)]
    return {"mass": pd.DataFrame(rows)}


def survival(
    model: Record,
    horizons: Sequence[int],
    counts: Sequence[int],
    alpha: float,
    xi: float,
    zeta: float,
) -> dict[str, pd.DataFrame]:
    rows = [
        _survivor(*case, c, alpha, xi, zeta) for case in cases([model], horizons) for c in counts
    ]
    return {"classes": pd.DataFrame(rows)}


def _log_exponential_estimate(horizon: int, n0: int, n2: int, c: int) -> float:
    """ln of C·N^(−3/2)·e^(Nr), with the constants from Stirling's formula."""
    gamma = c / horizon
    alpha, beta = n0 / horizon, n2 / horizon
    shares = (alpha, beta, 1 - alpha - beta)
    rate = sum(
        a * math.log(a) - gamma * math.log(gamma) - (a - gamma) * math.log(a - gamma)
        for a in shares
    )
    widths = math.prod(a / (2 * math.pi * gamma * (a - gamma)) for a in shares)
    constant = math.sqrt(widths) * (1 - gamma / alpha) * (1 - gamma / beta)
    return math.log(constant) - 1.5 * math.log(horizon) + horizon * rate


def cardinalities(
    horizons: Sequence[int], alpha: float, beta: float, gamma: float, n0: int, n2: int, c: int
) -> dict[str, pd.DataFrame]:
    """Section 6.1 leaves its constants unnamed; these are the binomials' leading terms."""
    rows = []
    for horizon in horizons:
        long0, long2, many = (round(share * horizon) for share in (alpha, beta, gamma))
        regimes = {
            "exponential": (long0, long2, many),
            "fixed visits": (n0, n2, c),
            "fixed feedback": (long0, long2, c),
        }
        for regime, (first, last, cycles) in regimes.items():
            labels = _one_class(horizon, first, last, cycles)
            middle = horizon - first - last
            if labels is None or middle <= cycles or not cycles:
                continue
            if regime == "exponential":
                estimate = _log_exponential_estimate(horizon, first, last, cycles)
            elif regime == "fixed visits":
                fixed = math.comb(first - 1, c) * math.comb(last - 1, c)
                estimate = math.log(fixed) + c * math.log(horizon) - math.lgamma(c + 1)
            else:
                estimate = c * math.log(first * last * middle) - 3 * math.lgamma(c + 1)
            exact = math.log(exact_multiplicities(_FORM, horizon, labels)[0])
            logs = exact / _LN_10, estimate / _LN_10
            rows.append((horizon, regime, *logs, abs(math.expm1(exact - estimate))))
    columns = ["horizon", "regime", "log10_exact", "log10_estimate", "relative_error"]
    return {"counts": pd.DataFrame(rows, columns=columns)}
