"""One numbering of a model's levels and controls, whatever order its file lists them in.

A random search depends on the numbering. Run on this one, it gives one answer for one model. Levels
are ranked by their energies, and equal ones by their neighbours' ranks (colour refinement).
"""

from collections import Counter
from typing import Any

import numpy as np

from qrlab.arrays import Floats
from qrlab.model.definition import Rotation, Wiring
from qrlab.model.matrices import step_probabilities


def _refined(keys: list[Any], links: list[tuple[int, int, int, int]]) -> list[int]:
    """Each key's rank. A link joins a level, a target and a control, and ends with its place."""
    rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    ranks = [rank_of[key] for key in keys]
    around: list[list[Any]] = [[] for _ in ranks]
    for *joined, place in links:
        for role, index in enumerate(joined):
            around[index].append((role, *(ranks[each] for each in joined), place))
    finer = [(rank, *sorted(seen)) for rank, seen in zip(ranks, around, strict=True)]
    return ranks if len(set(finer)) == len(rank_of) else _refined(finer, links)


class Canonical:
    """`wiring` and `energies` (n, d) renumbered, and the way back for policies."""

    def __init__(self, wiring: Wiring, energies: Floats) -> None:
        size = wiring.size
        uses = Counter(control for row in wiring.rotations for _, control in row)
        # A level that shares no control has the same steps in any order of its rotations.
        is_tied = [any(uses[control] > 1 for _, control in row) for row in wiring.rotations]
        links = [
            (level, target, size + control, place * is_tied[level])
            for level, row in enumerate(wiring.rotations)
            for place, (target, control) in enumerate(row, 1)
        ]
        keys = [(i not in wiring.start, i in wiring.end, *energies[:, i]) for i in range(size)]
        ranks = _refined([*keys, *[(2,)] * wiring.control_count], links)
        # What is still alike is almost always so by symmetry, and then either may come first.
        while shared := [rank for rank, count in Counter(ranks).items() if count > 1]:
            first = ranks.index(min(shared))
            ranks = _refined([(rank, i != first) for i, rank in enumerate(ranks)], links)

        rows: list[list[Rotation]] = [[] for _ in range(size)]
        for level, target, control, _ in sorted(links, key=lambda link: (link[3], ranks[link[1]])):
            rows[ranks[level]].append(Rotation(ranks[target], ranks[control] - size))
        start, end = (tuple(sorted(ranks[i] for i in each)) for each in (wiring.start, wiring.end))
        self.wiring = Wiring(tuple(map(tuple, rows)), start, end)
        self.energies = energies[:, np.argsort(ranks[:size])]
        self._levels, self._controls = ranks[:size], np.subtract(ranks[size:], size)
        self._reordered = {i: row for i, row in enumerate(wiring.rotations) if not is_tied[i]}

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
