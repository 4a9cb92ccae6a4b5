"""One numbering of a model's levels and controls, whatever order its file lists them in.

A random search depends on the numbering. Run on this one, it gives one answer for one model. Levels
are ranked by their energies, and equal ones by their neighbours' ranks (colour refinement).
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from qrlab.arrays import Floats
from qrlab.model.matrices import step_probabilities
from qrlab.model.wiring import NO_CONTROL, Drive, Rotation, Wiring


class _Link(NamedTuple):
    """A rotation. The first three number the levels and controls in one list of nodes."""

    level: int
    target: int
    control: int
    # Its place among its level's rotations, or 0 if their order is free.
    place: int
    # The rank of its y₀ and y₁ among all the rotations'.
    kind: int


def _refined(keys: list[Any], links: list[_Link]) -> list[int]:
    """The rank of each node, from its key and its neighbours' ranks."""
    rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    ranks = [rank_of[key] for key in keys]
    around: list[list[Any]] = [[] for _ in ranks]
    for *joined, place, kind in links:
        for role, index in enumerate(joined):
            around[index].append((role, *(ranks[each] for each in joined), place, kind))
    finer = [(rank, *sorted(seen)) for rank, seen in zip(ranks, around, strict=True)]
    return ranks if len(set(finer)) == len(rank_of) else _refined(finer, links)


def _ranks(wiring: Wiring, energies: Floats, links: list[_Link]) -> list[int]:
    """Of the levels, then the controls, then a last node that stands for no control."""
    levels = range(wiring.size)
    keys = [(i not in wiring.start, i in wiring.end, *energies[:, i]) for i in levels]
    ranks = _refined([*keys, *[(2,)] * wiring.control_count, (3,)], links)
    # What is still alike is almost always so by symmetry, and then either may come first.
    while shared := [rank for rank, count in Counter(ranks).items() if count > 1]:
        first = ranks.index(min(shared))
        ranks = _refined([(rank, i != first) for i, rank in enumerate(ranks)], links)
    return ranks


def _freely_ordered(wiring: Wiring) -> dict[int, list[tuple[int, int]]]:
    """The levels whose steps are the same in any order, with each rotation's target and control.

    Such a level has only plain rotations, and shares no control.
    """
    rows = [[(target, wiring.drives[drive]) for target, drive in row] for row in wiring.rotations]
    uses = Counter(drive.control for row in rows for _, drive in row)
    return {
        level: [(target, drive.control) for target, drive in row]
        for level, row in enumerate(rows)
        if all(drive.is_plain and uses[drive.control] == 1 for _, drive in row)
    }


class Canonical:
    """`wiring` and `energies` (n, d) renumbered, and the way back for policies."""

    def __init__(self, wiring: Wiring, energies: Floats) -> None:
        size = wiring.size
        self._reordered = _freely_ordered(wiring)
        kinds = sorted({(drive.at_zero, drive.at_one) for drive in wiring.drives})
        nodes = range(size, size + wiring.control_count + 1)
        of_drive = [(nodes[control], kinds.index((y0, y1))) for control, y0, y1 in wiring.drives]
        links = []
        for level, row in enumerate(wiring.rotations):
            for place, (target, drive) in enumerate(row, 1):
                node, kind = of_drive[drive]
                links.append(
                    _Link(level, target, node, place * (level not in self._reordered), kind)
                )
        ranks = _ranks(wiring, energies, links)
        self._levels, self._controls = ranks[:size], np.subtract(ranks[size:-1], size)

        links.sort(key=lambda link: (link.place, ranks[link.target]))
        controls = [*self._controls.tolist(), NO_CONTROL]
        drives = [Drive(controls[link.control - size], *kinds[link.kind]) for link in links]
        numbers = {drive: number for number, drive in enumerate(sorted(set(drives)))}
        rows: list[list[Rotation]] = [[] for _ in range(size)]
        for link, its_drive in zip(links, drives, strict=True):
            rows[ranks[link.level]].append(Rotation(ranks[link.target], numbers[its_drive]))
        start, end = (tuple(sorted(ranks[i] for i in each)) for each in (wiring.start, wiring.end))
        ties = tuple(numbers) if wiring.ties else ()
        self.wiring = Wiring(tuple(map(tuple, rows)), start, end, ties)
        self.energies = energies[:, np.argsort(ranks[:size])]

    def restored(self, policies: Floats) -> Floats:
        """Policies (n, k) of the first wiring that take the same steps as these."""
        steps = step_probabilities(self.wiring, policies)[:, self._levels][:, :, self._levels]
        restored: Floats = policies[:, self._controls]
        for level, rotations in self._reordered.items():
            left = steps[:, level, level]
            for target, control in reversed(rotations):
                left = left + steps[:, level, target]
                restored[:, control] = steps[:, level, target] / np.where(left > 0, left, 1)
        return restored
