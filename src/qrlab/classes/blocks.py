"""Every class of a model, and J as their sum, in blocks that keep the memory bounded."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrlab.arrays import Floats, Ints
from qrlab.classes.growth import skeletons_within
from qrlab.classes.logarithms import log_binomial, log_of_integer, safe_log, safe_log_complement
from qrlab.classes.skeletons import Skeleton
from qrlab.model.definition import Model
from qrlab.model.graph import jumps
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.model.wiring import Wiring
from qrlab.progress import advance

# Bounds the memory. Another value changes the order of the classes, and so a sum's last digits.
_BLOCK_CLASSES = 1 << 16


@dataclass(frozen=True)
class Block:
    """The classes made by pairing each of s skeletons with each of c ways to add self-loops."""

    skeletons: list[Skeleton]
    jump_counts: Ints  # (s, jumps)
    visits: Ints  # (s, d), before self-loops are added
    loops: Ints  # (c, d)

    def _binomials(self) -> Iterator[tuple[Ints, Ints]]:
        """A level visited v times takes a self-loops in C(a + v − 1, v − 1) ways."""
        for level in np.flatnonzero(self.visits.max(axis=0) > 1):
            # As in "stars and bars". Only some of a block visit a level that has no self-loop.
            bars = (self.visits[:, level, None] - 1).clip(min=0)
            yield self.loops[:, level] + bars, bars

    def log_multiplicities(self) -> Floats:
        """(s, c): the log of the number of paths in each class."""
        logs = np.array([[log_of_integer(skeleton.paths)] for skeleton in self.skeletons])
        total: Floats = logs + np.zeros(len(self.loops))
        for top, bottom in self._binomials():
            total += log_binomial(top, bottom)
        return total

    def multiplicities(self) -> NDArray[Any]:
        """(s, c): the number of paths in each class, as Python integers."""
        exact = np.array([[skeleton.paths] for skeleton in self.skeletons], dtype=object)
        total: NDArray[Any] = np.repeat(exact, len(self.loops), axis=1)
        for top, bottom in self._binomials():
            total *= np.frompyfunc(math.comb, 2, 1)(top, bottom)
        return total

    def summed(self, per_jump: Floats, per_loop: Floats) -> Floats:
        """A quantity that adds along a path, for each class."""
        total: Floats = (self.jump_counts @ per_jump)[:, None] + self.loops @ per_loop
        return total


class StepTerms(NamedTuple):
    """One policy's log-probability and reward, each for every jump and for every self-loop."""

    logs: tuple[Floats, Floats]
    rewards: tuple[Floats, Floats]


def step_terms(wiring: Wiring, energies: Floats, policy: Floats) -> StepTerms:
    y, one_less_y = wiring.driven(policy)
    log_moving = safe_log(y)
    log_staying = safe_log_complement(y)
    if wiring.ties:
        # A tied y near 1 has been rounded, and 1 − y has more digits.
        log_staying = np.where(y > 0.5, safe_log(one_less_y), log_staying)
    logs = np.zeros((wiring.size, wiring.size), dtype=np.longdouble)
    for level, rotations in enumerate(wiring.rotations):
        for target, drive in rotations:
            logs[level, target] = logs[level, level] + log_moving[drive]
            logs[level, level] += log_staying[drive]
    rewards = step_rewards(step_probabilities(wiring, policy), energies)
    sources, targets = np.array(jumps(wiring), dtype=int).reshape(-1, 2).T
    return StepTerms(*((each[sources, targets], each.diagonal()) for each in (logs, rewards)))


def expand_ranges(counts: Ints) -> tuple[Ints, Ints]:
    """For each i, the values 0 … counts[i] − 1: as the i that each belongs to, and the value.

    >>> expand_ranges(np.array([2, 3]))
    (array([0, 0, 1, 1, 1]), array([0, 1, 0, 1, 2]))
    """
    owners = np.repeat(np.arange(len(counts)), counts)
    offsets = counts.cumsum() - counts
    return owners, np.arange(len(owners)) - offsets[owners]


def compositions(total: int, parts: int) -> Iterator[Ints]:
    """The ways to write `total` as an ordered sum of `parts` terms ≥ 0, in blocks."""
    if not parts:
        yield from [] if total else [np.empty((1, 0), int)]
    elif math.comb(total + parts - 1, parts - 1) <= _BLOCK_CLASSES:
        # The last column holds what is left. Each pass splits it in two, in every way.
        rows = np.array([[total]])
        for _ in range(parts - 1):
            owners, taken = expand_ranges(rows[:, -1] + 1)
            rows = np.column_stack([rows[owners, :-1], taken, rows[owners, -1] - taken])
        yield rows
    elif parts == 2:
        for first in range(0, total + 1, _BLOCK_CLASSES):
            taken = np.arange(first, min(first + _BLOCK_CLASSES, total + 1))
            yield np.column_stack([taken, total - taken])
    else:
        for first in range(total + 1):
            for rest in compositions(total - first, parts - 1):
                yield np.column_stack([np.full(len(rest), first), rest])


def class_blocks(wiring: Wiring, horizon: int, found: list[Skeleton]) -> Iterator[Block]:
    """The classes of these skeletons. Those of one length and support take the same self-loops."""
    targets = np.array([target for _, target in jumps(wiring)], dtype=int)
    one_visit = np.eye(wiring.size, dtype=int)
    arrivals = one_visit[targets]
    groups: dict[tuple[int, int], list[Skeleton]] = defaultdict(list)
    for skeleton in found:
        groups[skeleton.length, skeleton.support].append(skeleton)
    for done, ((length, support), group) in enumerate(groups.items()):
        advance("listing classes", done / len(groups))
        levels = [level for level in range(wiring.size) if support & (1 << level)]
        packed = b"".join(skeleton.count_bytes(len(targets)) for skeleton in group)
        counts = np.frombuffer(packed, "<u4").reshape(len(group), len(targets)).astype(int)
        visits = counts @ arrivals + one_visit[[skeleton.start for skeleton in group]]
        for composition in compositions(horizon - length, len(levels)):
            loops = np.zeros((len(composition), wiring.size), dtype=int)
            loops[:, levels] = composition
            size = max(1, _BLOCK_CLASSES // len(loops))
            for first in range(0, len(group), size):
                span = slice(first, first + size)
                yield Block(group[span], counts[span], visits[span], loops)


def sum_over_classes(model: Model, horizon: int, policies: Floats) -> tuple[Floats, Floats]:
    """The end-point probability and J for policies of shape (n, k)."""
    wiring = model.wiring
    energies, unit = model.scaled_energies
    found = skeletons_within(wiring, horizon)
    terms = [step_terms(wiring, energies, policy) for policy in policies]
    probability, value = np.zeros((2, len(policies)), dtype=np.longdouble)
    for block in class_blocks(wiring, horizon, found):
        log_multiplicities = block.log_multiplicities()
        for index, (logs, rewards) in enumerate(terms):
            weights = np.exp((log_multiplicities + block.summed(*logs)).astype(float))
            probability[index] += weights.sum()
            value[index] += (weights * block.summed(*rewards)).sum()
    return probability.astype(float), value.astype(float) * unit
