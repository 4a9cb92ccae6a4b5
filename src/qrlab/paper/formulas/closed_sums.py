"""Evaluating the paper's closed forms, in logarithms so that nothing overflows."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qrlab.arrays import Floats
from qrlab.classes.growth import skeletons_within
from qrlab.classes.logarithms import log_binomial, safe_log, safe_log_complement
from qrlab.errors import InputError, shown
from qrlab.model.definition import Model
from qrlab.paper.formulas.closed_forms import CLOSED_FORMS, ClosedForm, IntPairs, Labels
from qrlab.progress import advance

# No built-in model nears the limit on classes this early, so counting them can be skipped.
_ALWAYS_COUNTABLE = 64


def all_classes(form: ClosedForm, horizon: int) -> Labels:
    """The labels of every class, in one block."""
    blocks = list(form.classes(horizon))
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def exact_multiplicities(form: ClosedForm, horizon: int, labels: Labels) -> NDArray[Any]:
    """The number of paths in each class, as Python integers."""
    choose = np.frompyfunc(lambda top, bottom: math.comb(max(top, 0), max(bottom, 0)), 2, 1)
    factors = [choose(top, bottom) for top, bottom in form.binomials(horizon, labels)]
    product: NDArray[Any] = np.prod(factors, axis=0)
    return product


def log_multiplicities(form: ClosedForm, horizon: int, labels: Labels) -> Floats:
    binomials = form.binomials(horizon, labels)
    return np.asarray(sum(log_binomial(top, bottom) for top, bottom in binomials))


def log_probabilities(powers: IntPairs, policy: Floats) -> Floats:
    """For each class, ln Π x^a·(1 − x)^b over the controls x, where `powers` holds (a, b)."""
    factors = zip(powers, safe_log(policy), safe_log_complement(policy), strict=True)
    return np.asarray(sum(a * log_x + b * log_rest for (a, b), log_x, log_rest in factors))


def sum_closed_form(
    form: ClosedForm, horizon: int, policies: Floats, parameters: Mapping[str, float]
) -> tuple[Floats, Floats]:
    """The end-point probability and J for policies of shape (n, k)."""
    probability = np.zeros(len(policies), dtype=np.longdouble)
    value = np.zeros(len(policies), dtype=np.longdouble)
    for labels in form.classes(horizon):
        outermost_index = next(iter(labels.values()))
        advance("summing classes", int(outermost_index[0]) / (horizon + 1))
        log_counts = log_multiplicities(form, horizon, labels)
        powers = form.powers(horizon, labels)
        for index, policy in enumerate(policies):
            weights = np.exp((log_counts + log_probabilities(powers, policy)).astype(float))
            rewards = form.reward(horizon, labels, list(policy), parameters)
            probability[index] += weights.sum()
            value[index] += (weights * rewards).sum()
    return probability.astype(float), value.astype(float)


def closed_form_sums(model: Model, horizon: int, policies: Floats) -> tuple[Floats, Floats]:
    """The end-point probability and J of a built-in model, by the paper's sum for it."""
    if not model.built_in:
        raise InputError(
            f"the paper has closed forms for its own models only, and {shown(model.name)} comes "
            "from a file. Use the method 'classes', which derives the same sum for any model"
        )
    if horizon > _ALWAYS_COUNTABLE:
        # Raises LimitError if there are too many classes.
        skeletons_within(model.wiring, horizon)
    return sum_closed_form(CLOSED_FORMS[model.name], horizon, policies, model.parameters)
