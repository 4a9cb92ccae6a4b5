"""The transition graph: which steps can happen, and which ends they can reach."""

import math
from collections import deque
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from qrlab.arrays import Bools
from qrlab.model.definition import Model, Wiring

Edge = tuple[int, int]


def jumps(wiring: Wiring) -> list[Edge]:
    """The allowed transitions between different levels. Staying put is always allowed."""
    return sorted(
        (level, rotation.target) for level, row in enumerate(wiring.rotations) for rotation in row
    )


def self_loops(wiring: Wiring) -> list[Edge]:
    return [(level, level) for level in range(wiring.size)]


def transitions(wiring: Wiring) -> list[Edge]:
    """The jumps and the self-loops."""
    return sorted(jumps(wiring) + self_loops(wiring))


def adjacency(wiring: Wiring, *, with_staying: bool) -> Bools:
    """(d, d): whether one step can lead from the row's level to the column's."""
    allowed = np.zeros((wiring.size, wiring.size), dtype=bool)
    for edge in transitions(wiring) if with_staying else jumps(wiring):
        allowed[edge] = True
    return allowed


@lru_cache(maxsize=256)
def steps_to(wiring: Wiring, goals: tuple[int, ...]) -> tuple[float, ...]:
    """The fewest steps from each level to one of the goals; infinite where there is no path."""
    sources: list[list[int]] = [[] for _ in range(wiring.size)]
    for source, target in jumps(wiring):
        sources[target].append(source)
    steps = [0 if level in goals else math.inf for level in range(wiring.size)]
    # Breadth-first search, backwards from the goals.
    queue = deque(goals)
    while queue:
        level = queue.popleft()
        for source in sources[level]:
            if steps[source] == math.inf:
                steps[source] = steps[level] + 1
                queue.append(source)
    return tuple(steps)


@lru_cache(maxsize=256)
def _shortest_path(wiring: Wiring) -> float:
    steps = steps_to(wiring, wiring.end)
    return min(steps[level] for level in wiring.start)


def why_unreachable(model: Model, horizon: int) -> str | None:
    """The reason that no path of this length joins the end points, if none does."""
    wiring = model.wiring
    fewest = _shortest_path(wiring)
    if fewest <= horizon:
        return None

    def named(levels: Iterable[int]) -> str:
        return " or ".join(repr(model.levels[level]) for level in levels)

    route = f"J = 0: the end {named(wiring.end)} cannot be reached from {named(wiring.start)}"
    if fewest == math.inf:
        return f"{route}, as no chain of rotations leads there."
    return f"{route} at N = {horizon}; the shortest path takes {fewest} steps."
