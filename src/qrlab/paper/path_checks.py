"""The paper's class formulas against a direct listing of every path."""

from collections import Counter
from collections.abc import Iterator
from itertools import product

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.evaluate.brute_force import measured_step
from qrlab.model.definition import Model
from qrlab.model.graph import transitions
from qrlab.model.matrices import policy_unitaries
from qrlab.paper.closed_forms import CLOSED_FORMS, Labels
from qrlab.paper.closed_sums import all_classes, exact_multiplicities, log_probabilities


def _allowed_paths(model: Model, horizon: int) -> Ints:
    wiring = model.wiring
    allowed = np.zeros((wiring.size, wiring.size), dtype=bool)
    allowed[tuple(zip(*transitions(wiring), strict=True))] = True
    paths = np.array(list(product(wiring.start, *[range(wiring.size)] * (horizon - 1), wiring.end)))
    kept: Ints = paths[allowed[paths[:, :-1], paths[:, 1:]].all(axis=1)]
    return kept


def _labels_of(model: Model, paths: Ints) -> Labels:
    """The paper's labels for each path, read off the path itself."""

    def visits(level: int) -> Ints:
        return np.asarray((paths == level).sum(axis=1))

    def steps(source: int, target: int) -> Ints:
        return np.asarray(((paths[:, :-1] == source) & (paths[:, 1:] == target)).sum(axis=1))

    if len(model.levels) == 2:
        return {"p": visits(0), "c": steps(0, 1)}
    if len(model.levels) == 3:
        return {"n0": visits(0), "n1": visits(1), "n2": visits(2), "c": steps(2, 0)}
    counts = {name: visits(level) for level, name in enumerate(("n0", "n1", "n1p", "n2"))}
    return {**counts, "c01": steps(0, 1), "c01p": steps(0, 2)}


def class_deviations(model: Model, horizon: int, policies: Floats) -> Iterator[tuple[str, float]]:
    form, paths = CLOSED_FORMS[model.name], _allowed_paths(model, horizon)
    labels, classes = _labels_of(model, paths), all_classes(form, horizon)
    counted = Counter(zip(*labels.values(), strict=True))
    keys = zip(*(classes[name] for name in labels), strict=True)
    stated = dict(zip(keys, exact_multiplicities(form, horizon, classes), strict=True))
    yield "multiplicity", max(abs(counted[key] - stated.get(key, 0)) for key in {*counted, *stated})
    for policy in policies:
        chance, reward = measured_step(policy_unitaries(model.wiring, policy), model.energies)
        steps = paths[:, :-1], paths[:, 1:]
        probability = np.exp(log_probabilities(form.powers(horizon, labels), policy))
        yield "class probability", float(np.abs(chance[steps].prod(axis=1) - probability).max())
        earned = form.reward(horizon, labels, list(policy), model.parameters)
        yield "class reward", np.abs(reward[steps].sum(axis=1) - earned).max()
