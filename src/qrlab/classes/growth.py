"""How many classes and paths a model has, and how fast those numbers grow with N."""

import math
from functools import cache

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.classes.skeletons import Skeleton, skeletons
from qrlab.errors import LimitError
from qrlab.model.definition import Model, Wiring
from qrlab.model.graph import jumps, steps_to, transitions

MAX_CLASSES = 5 * 10**7
_STEPS_BEFORE_ESTIMATE = 100_000
_STEPS_TO_COUNT = 600_000
_SAMPLED_PATHS = 250


def class_exponent(model: Model) -> int:
    """The exponent 𝓘 for which the number of classes grows as N^𝓘.

    When every level can reach every other, it is allowed transitions minus levels.

    >>> import qrlab
    >>> class_exponent(qrlab.load_model("four-level"))
    5
    """
    wiring, edges = model.wiring, transitions(model.wiring)
    levels = range(wiring.size)
    reaches = [[steps < math.inf for steps in steps_to(wiring, (goal,))] for goal in levels]

    @cache
    def free_counts(level: int) -> float:
        """The most independent cycles among the components on one route from here to an end."""
        component = {other for other in levels if reaches[level][other] and reaches[other][level]}
        leaving = [target for source, target in edges if source in component]
        later = [free_counts(target) for target in set(leaving) - component]
        own = sum(target in component for target in leaving) - len(component) + 1
        return own + max([*later, 0 if component & set(wiring.end) else -math.inf])

    return int(max(0, *(free_counts(level) - 1 for level in wiring.start)))


def count_paths(wiring: Wiring, horizon: int) -> int:
    """The paths between the end points that use allowed transitions only."""
    adjacency = np.zeros((wiring.size, wiring.size), dtype=object)
    adjacency[tuple(zip(*transitions(wiring), strict=True))] = 1
    return int(np.linalg.matrix_power(adjacency, horizon)[np.ix_(wiring.start, wiring.end)].sum())


def whittle_log_multiplicity(counts: Floats, end: int) -> float:
    """The log of the number of paths with this count matrix and end, by Whittle's formula."""
    leaving = counts.sum(axis=1)
    laplacian = np.eye(len(counts)) - counts / np.maximum(leaving, 1)[:, None]
    others = np.arange(len(counts)) != end
    trees = np.linalg.slogdet(laplacian[np.ix_(others, others)])[1]
    orderings = sum(map(math.lgamma, leaving + 1)) - sum(map(math.lgamma, counts[counts > 1] + 1))
    return float(trees + orderings)


def _sampled_paths(wiring: Wiring, length: int) -> tuple[Ints, float]:
    """Loop-free paths drawn uniformly, and the log of how many there are."""
    adjacency = np.zeros((wiring.size, wiring.size))
    adjacency[tuple(zip(*jumps(wiring), strict=True))] = 1
    ways, log_scale = [np.isin(np.arange(wiring.size), wiring.end).astype(float)], 0.0
    for _ in range(length):
        onward = adjacency @ ways[-1]
        log_scale += math.log(onward.max() or 1)
        ways.append(onward / (onward.max() or 1))
    weights = np.tile(np.isin(np.arange(wiring.size), wiring.start) * 1.0, (_SAMPLED_PATHS, 1))
    total = float(weights[0] @ ways[-1])
    if not total:
        return np.empty((0, length + 1), dtype=int), 0.0
    generator, path = np.random.default_rng(0), []
    for finishing in reversed(ways):
        cumulative = (weights * finishing).cumsum(axis=1)
        draws = generator.random((len(weights), 1)) * cumulative[:, -1:]
        path.append((cumulative <= draws).sum(axis=1))
        weights = adjacency[path[-1]]
    return np.array(path).T, log_scale + math.log(total)


def _estimated_log_classes(wiring: Wiring, horizon: int, length: int) -> float:
    """The classes whose skeletons have this length, as the sum over paths of 1/multiplicity."""
    paths, log_total = _sampled_paths(wiring, length)
    terms = [-math.inf]
    for path in paths:
        counts = np.zeros((wiring.size, wiring.size))
        np.add.at(counts, (path[:-1], path[1:]), 1)
        others = len(set(path)) - 1
        sharings = math.log(math.comb(horizon - length + others, others))
        terms.append(sharings - whittle_log_multiplicity(counts, path[-1]))
    return float(np.logaddexp.reduce(terms)) + log_total - math.log(max(len(paths), 1))


def _clearly_too_many(wiring: Wiring, horizon: int, reached: int, limit: int) -> bool:
    """Whether a sample shows the limit passed, in a graph too dense to count in good time."""
    lengths = np.unique(np.linspace(reached, min(horizon, reached + 40), 12).round().astype(int))
    logs = [_estimated_log_classes(wiring, horizon, int(length)) for length in lengths]
    return bool(np.logaddexp.reduce(logs) > math.log(1.2 * limit))


def skeletons_within(wiring: Wiring, horizon: int, limit: int = MAX_CLASSES) -> list[Skeleton]:
    """All skeletons, or a prompt refusal if they stand for more classes than the limit."""
    found: list[Skeleton] = []
    classes, patience = 0, _STEPS_BEFORE_ESTIMATE * 50 // (50 + len(jumps(wiring)))
    for step, skeleton in enumerate(skeletons(wiring, horizon)):
        if skeleton:
            found.append(skeleton)
            classes += skeleton.class_count(horizon)
        reached = found[-1].length if found else 1
        if classes > limit or (
            step == patience and _clearly_too_many(wiring, horizon, reached, limit)
        ):
            raise LimitError(
                f"at N = {horizon} this model has more trajectory classes than the limit of "
                f"{limit:,}. Use a shorter horizon, or the method 'transfer' for J"
            )
    return found


def count_classes(wiring: Wiring, horizon: int) -> int | None:
    """The exact number of classes, or None if the graph is too dense to count them quickly."""
    classes, patience = 0, _STEPS_TO_COUNT * 50 // (50 + len(jumps(wiring)))
    for step, skeleton in enumerate(skeletons(wiring, horizon)):
        if step > patience:
            return None
        classes += skeleton.class_count(horizon) if skeleton else 0
    return classes
