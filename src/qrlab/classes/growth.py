"""How many classes and paths a model has, and how fast those numbers grow with N."""

import math
from functools import cache

import numpy as np

from qrlab.classes.sampling import clearly_too_many
from qrlab.classes.skeletons import Skeleton, skeletons
from qrlab.errors import LimitError
from qrlab.evaluate.inputs import refuse_other_than_model
from qrlab.model.definition import Model
from qrlab.model.graph import adjacency, jumps, steps_to, transitions
from qrlab.model.wiring import Wiring

MAX_CLASSES = 5 * 10**7
# Budgets in steps of `skeletons`, so that no outcome depends on the clock. The values are not
# derived. A step handles a count for every jump, so a budget halves at this many jumps.
_JUMPS_THAT_HALVE_A_BUDGET = 50
_STEPS_BEFORE_ESTIMATE = 100_000
_STEPS_TO_COUNT = 600_000


def class_exponent(model: Model) -> int:
    """The exponent 𝓘 for which the number of trajectory classes grows as N^𝓘.

    It is the number of transition counts that can vary independently, the 𝓘_par of [1]_. When
    every level can reach every other, it is the allowed transitions, self-loops included, less
    the levels.

    Parameters
    ----------
    model : Model
        From `load_model`. Only its transitions and end points matter.

    Returns
    -------
    int
        𝓘. It is 0 if the end cannot be reached.

    Raises
    ------
    InputError
        If `model` is no model.

    References
    ----------
    .. [1] arXiv:2604.13096, section 8.2.

    Examples
    --------
    >>> import qrlab
    >>> qrlab.class_exponent(qrlab.load_model("four-level"))
    5
    """
    refuse_other_than_model(model)
    wiring = model.wiring
    edges = transitions(wiring)
    levels = range(wiring.size)
    # reaches[j][i]: whether a path leads from i to j.
    reaches = [[steps < math.inf for steps in steps_to(wiring, (goal,))] for goal in levels]

    @cache
    def most_cycles(level: int) -> float:
        """The most independent cycles on one route from here to an end; −∞ if there is none.

        A route passes through strongly connected components. Each has edges − levels + 1
        independent cycles, its cyclomatic number.
        """
        component = {other for other in levels if reaches[level][other] and reaches[other][level]}
        targets = [target for source, target in edges if source in component]
        inner_edges = sum(target in component for target in targets)
        own_cycles = inner_edges - len(component) + 1
        later_cycles = [most_cycles(target) for target in set(targets) - component]
        if component & set(wiring.end):
            later_cycles.append(0)
        return own_cycles + max(later_cycles, default=-math.inf)

    # The counts must add up to N, which fixes one of them.
    free_counts = max(most_cycles(level) for level in wiring.start) - 1
    return int(max(0, free_counts))


def count_paths(wiring: Wiring, horizon: int) -> int:
    """The paths between the end points that use allowed transitions only."""
    # Python integers, which do not overflow.
    allowed = adjacency(wiring, with_staying=True).astype(int).astype(object)
    paths = np.linalg.matrix_power(allowed, horizon)
    return int(paths[np.ix_(wiring.start, wiring.end)].sum())


def _budget(wiring: Wiring, steps: int) -> int:
    return steps * _JUMPS_THAT_HALVE_A_BUDGET // (_JUMPS_THAT_HALVE_A_BUDGET + len(jumps(wiring)))


def skeletons_within(wiring: Wiring, horizon: int, limit: int = MAX_CLASSES) -> list[Skeleton]:
    """All skeletons, or a prompt refusal if they stand for more classes than the limit."""
    found: list[Skeleton] = []
    classes = 0
    estimate_at = _budget(wiring, _STEPS_BEFORE_ESTIMATE)
    for step, skeleton in enumerate(skeletons(wiring, horizon)):
        if skeleton:
            found.append(skeleton)
            # One that cannot stay anywhere may have no class, but has cost its work.
            classes += max(1, skeleton.class_count(horizon))
        too_many = classes > limit
        if step == estimate_at and not too_many:
            length_reached = found[-1].length if found else 1
            too_many = clearly_too_many(wiring, horizon, length_reached, limit)
        if too_many:
            raise LimitError(
                f"at N = {horizon} this model has more trajectory classes than the limit of "
                f"{limit:,}. Use a shorter horizon, or the method 'transfer' for J"
            )
    return found


def count_classes(wiring: Wiring, horizon: int) -> int | None:
    """The exact number of classes, or None if the graph is too dense to count them quickly."""
    classes = 0
    budget = _budget(wiring, _STEPS_TO_COUNT)
    for step, skeleton in enumerate(skeletons(wiring, horizon)):
        if step > budget:
            return None
        if skeleton:
            classes += skeleton.class_count(horizon)
    return classes
