"""The paper's class formulas against a direct listing of every path."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.evaluate.brute_force import measured_step
from qrlab.model.definition import Model
from qrlab.model.graph import adjacency
from qrlab.model.matrices import policy_unitaries
from qrlab.paper.formulas import printed
from qrlab.paper.formulas.closed_forms import CLOSED_FORMS, ClosedForm, ComplementaryQubit, Labels
from qrlab.paper.formulas.closed_sums import all_classes, exact_multiplicities, log_probabilities

# The name of each check, and its two sides.
Deviations = Iterator[tuple[str, Any, Any]]

_TRANSITIONS = {"qutrit": printed.qutrit_transitions, "four-level": printed.four_level_transitions}


def _largest_miscount(counted: Mapping[Any, int], stated: Mapping[Any, int]) -> int:
    """Over the classes that either side has."""
    return max(abs(counted.get(key, 0) - stated.get(key, 0)) for key in {*counted, *stated})


def _allowed_paths(model: Model, horizon: int) -> Ints:
    """A row of N + 1 levels for each path between the end points with no forbidden step."""
    wiring = model.wiring
    allowed = adjacency(wiring, with_staying=True)
    choices = [wiring.start, *[range(wiring.size)] * (horizon - 1), wiring.end]
    paths = np.array(list(product(*choices)))
    kept: Ints = paths[allowed[paths[:, :-1], paths[:, 1:]].all(axis=1)]
    return kept


def _count_steps(paths: Ints, source: int, target: int) -> Ints:
    return np.asarray(((paths[:, :-1] == source) & (paths[:, 1:] == target)).sum(axis=1))


def _labels_of(model: Model, paths: Ints) -> Labels:
    """The paper's labels for each path, read off the path itself."""

    def visits(level: int) -> Ints:
        return np.asarray((paths == level).sum(axis=1))

    if len(model.levels) == 2:
        return {"p": visits(0), "c": _count_steps(paths, 0, 1)}
    if len(model.levels) == 3:
        return {"n0": visits(0), "n1": visits(1), "n2": visits(2), "c": _count_steps(paths, 2, 0)}
    counts = {name: visits(level) for level, name in enumerate(("n0", "n1", "n1p", "n2"))}
    return {**counts, "c01": _count_steps(paths, 0, 1), "c01p": _count_steps(paths, 0, 2)}


def _per_path(model: Model, paths: Ints, policy: Floats) -> tuple[Floats, Floats]:
    """Each path's probability and reward, from the unitaries."""
    probability, reward = measured_step(policy_unitaries(model.wiring, policy), model.energies)
    steps = paths[:, :-1], paths[:, 1:]
    return probability[steps].prod(axis=1), reward[steps].sum(axis=1)


def _per_class(
    form: ClosedForm, model: Model, horizon: int, labels: Labels, policy: Floats
) -> tuple[Floats, Floats]:
    """The same from the paper's formulas."""
    probability = np.exp(log_probabilities(form.powers(horizon, labels), policy))
    return probability, form.reward(horizon, labels, list(policy), model.parameters)


def class_deviations(model: Model, horizon: int, policies: Floats) -> Deviations:
    """Each class's multiplicity, probability, reward and transition counts."""
    form = CLOSED_FORMS[model.name]
    paths = _allowed_paths(model, horizon)
    labels = _labels_of(model, paths)
    classes = all_classes(form, horizon)
    counted = Counter(zip(*labels.values(), strict=True))
    keys = zip(*(classes[name] for name in labels), strict=True)
    stated = dict(zip(keys, exact_multiplicities(form, horizon, classes), strict=True))
    yield "multiplicity", _largest_miscount(counted, stated), 0
    for policy in policies:
        probability, reward = _per_path(model, paths, policy)
        stated_probability, stated_reward = _per_class(form, model, horizon, labels, policy)
        yield "class probability", probability, stated_probability
        yield "class reward", reward, stated_reward
    if model.name in _TRANSITIONS:
        levels = range(len(model.levels))
        taken = np.array([[_count_steps(paths, i, j) for j in levels] for i in levels])
        yield "transition counts", taken, _TRANSITIONS[model.name](labels)


def collapse_deviations(model: Model, horizon: int, policies: Floats) -> Deviations:
    """Eqs. (4.21) and (4.22): on x₊ + x₋ = 1, the visits p alone fix probability and reward."""
    paths = _allowed_paths(model, horizon)
    visits = {"p": _labels_of(model, paths)["p"]}
    for x in policies[:, 0]:
        stated = _per_class(ComplementaryQubit(), model, horizon, visits, np.array([x]))
        listed = _per_path(model, paths, np.array([x, 1 - x]))
        yield "collapse", listed, stated


def dwell_deviations(model: Model, horizon: int, policies: Floats) -> Deviations:
    """The anti-periodic paths that remain at x₊ = 1, counted by their dwell d at |−⟩."""
    paths = _allowed_paths(model, horizon)
    # Any x₋ strictly between 0 and 1 leaves the same paths.
    probability, _ = _per_path(model, paths, np.array([1, 0.5]))
    remaining = paths[probability > 0]
    counted = Counter(_count_steps(remaining, 1, 1).tolist())
    stated = {}
    for p in range(1, (horizon + 1) // 2 + 1):
        # Eq. (5.4) at c = p.
        dwell = horizon - 2 * p + 1
        stated[dwell] = math.comb(p - 1 + dwell, dwell)
    yield "dwell multiplicity", _largest_miscount(counted, stated), 0
