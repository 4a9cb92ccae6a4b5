"""The transition graph: which steps can happen, and which ends they can reach."""

import math
from collections import deque
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from qrlab.arrays import Bools
from qrlab.model.definition import Model
from qrlab.model.wiring import Wiring

Edge = tuple[int, int]


def jumps(wiring: Wiring) -> list[Edge]:
    """The transitions between different levels that some policy allows."""
    edges = []
    for level, rotations in enumerate(wiring.rotations):
        for target, drive in rotations:
            if wiring.drives[drive].can_move:
                edges.append((level, target))
            # A rotation that is certain leaves nothing for the later ones.
            if not wiring.drives[drive].can_stay:
                break
    return sorted(edges)


@lru_cache(maxsize=256)
def staying_levels(wiring: Wiring) -> tuple[int, ...]:
    """Those in which some policy can stay put: all that have no rotation that is certain."""
    return tuple(
        level
        for level, rotations in enumerate(wiring.rotations)
        if all(wiring.drives[drive].can_stay for _, drive in rotations)
    )


def self_loops(wiring: Wiring) -> list[Edge]:
    return [(level, level) for level in staying_levels(wiring)]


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
def shortest_path(wiring: Wiring) -> float:
    steps = steps_to(wiring, wiring.end)
    return min(steps[level] for level in wiring.start)


@lru_cache(maxsize=256)
def _arrives(wiring: Wiring, horizon: int) -> bool:
    """A walk that can stay in every level can take any time over its route."""
    if len(staying_levels(wiring)) == wiring.size:
        return shortest_path(wiring) <= horizon
    linked = np.linalg.matrix_power(adjacency(wiring, with_staying=True), horizon)
    return bool(linked[np.ix_(wiring.start, wiring.end)].any())


def why_unreachable(model: Model, horizon: int) -> str | None:
    """The reason that no path of this length joins the end points, if none does."""
    wiring = model.wiring
    if _arrives(wiring, horizon):
        return None

    def named(levels: Iterable[int]) -> str:
        return " or ".join(repr(model.levels[level]) for level in levels)

    fewest = shortest_path(wiring)
    route = f"J = 0: the end {named(wiring.end)} cannot be reached from {named(wiring.start)}"
    if fewest == math.inf:
        return f"{route}, as no chain of rotations leads there."
    if fewest <= horizon:
        return f"{route} in exactly N = {horizon} steps: some levels must be left at once."
    return f"{route} at N = {horizon}; the shortest path takes {fewest} steps."
