"""Random policies, and random changes to good ones, in log-odds t = ln(x / (1 − x)).

Good policies have a pattern. A control lies near one of five scales: 0, 1/N, ½, 1 − 1/N or 1.
A level seldom leads to more than two levels, itself included. And the next better policy often
uses the same levels in another order. The draws follow that pattern.
"""

import math

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.model.graph import transitions
from qrlab.model.matrices import step_probabilities
from qrlab.optimisation.objective import Objective

# In log-odds: how far past 1/N stands for 0, and the scatter about each scale.
_BEYOND, _SCATTER = 7.0, 1.5
# How likely each scale is to be a policy's commonest, from 0 up to 1.
_SCALE_WEIGHTS = (1.0, 0.5, 0.5, 0.5, 0.5)
_REDRAWN_SHARE = 0.25


def from_log_odds(odds: Floats) -> Floats:
    return 1 / (1 + np.exp(-odds))


class Draws:
    def __init__(self, objective: Objective, seed: int) -> None:
        self._objective, self._size = objective, objective.wiring.size
        self._random = np.random.default_rng(seed)
        self._rare = math.log(objective.finest)
        self.limit = _BEYOND - self._rare
        self._allowed = np.zeros((self._size, self._size))
        self._allowed[tuple(zip(*transitions(objective.wiring), strict=True))] = 1

    def fresh(self, count: int) -> Floats:
        """Half are drawn control by control, and half level by level."""
        by_level = self._random.random((count, 1)) < 0.5
        return np.where(by_level, self._odds_of(self._sparse_steps(count)), self._scaled(count))

    def changed(self, odds: Floats) -> Floats:
        """Each policy after one change, of a kind chosen at random."""
        changes = (self._redraw_levels, self._swap_levels, self._insert_level, self._blur)
        kinds = self._random.integers(len(changes) + 1, size=len(odds))
        steps = step_probabilities(self._objective.wiring, from_log_odds(odds))
        for kind, change in enumerate(changes):
            steps[kinds == kind] = change(steps[kinds == kind])
        by_control = (kinds == len(changes))[:, None]
        return np.where(by_control, self._redraw_controls(odds), self._odds_of(steps))

    def _scaled(self, count: int) -> Floats:
        """Each control near one of the five scales, whose mix differs from policy to policy."""
        centres = np.array([-self.limit, self._rare, 0, -self._rare, self.limit])
        mix = self._random.dirichlet(_SCALE_WEIGHTS, count).cumsum(axis=1)[:, None, :-1]
        scales = (self._random.random((count, self._objective.count, 1)) > mix).sum(axis=2)
        odds: Floats = self._random.normal(centres[scales], _SCATTER)
        return odds.clip(-self.limit, self.limit)

    def _sparse_steps(self, count: int) -> Floats:
        """Matrices P with two entries in a row: of like size, or one rare."""
        random, rows = self._random, (count, self._size)
        stays = random.random((*rows, 1)) < random.random((count, 1, 1)) ** 2
        merit = random.random((*rows, self._size)) * self._allowed + np.eye(self._size) * stays
        rare = random.random(rows) < random.random((count, 1))
        # Two steps of chance 1/√N in a row are as rare as one of 1/N.
        depth = np.where(random.random(rows) < 0.2, 0.5, 1)
        second = np.exp(random.normal(rare * depth * self._rare, _SCATTER))
        entries = np.stack([np.ones(rows), second], axis=2) / (1 + second[..., None])
        steps = np.zeros(merit.shape)
        np.put_along_axis(steps, np.argsort(-merit, axis=2)[..., :2], entries, axis=2)
        return steps

    def _odds_of(self, steps: Floats) -> Floats:
        """The policies whose P are like these, as far as the allowed steps and the ties permit."""
        steps, odds = steps + math.exp(-self.limit), np.zeros((len(steps), self._objective.count))
        for level, rotations in enumerate(self._objective.wiring.rotations):
            left = steps[:, level, level]
            for target, control in reversed(rotations):
                odds[:, control] = np.log(steps[:, level, target] / left)
                left = left + steps[:, level, target]
        return odds.clip(-self.limit, self.limit)

    def _two_levels(self, count: int) -> tuple[Ints, Ints, Ints]:
        """Each policy's index, and two different levels for it."""
        first = self._random.integers(self._size, size=count)
        second = (first + self._random.integers(1, self._size, size=count)) % self._size
        return np.arange(count), first, second

    def _redraw_controls(self, odds: Floats) -> Floats:
        lots = self._random.random(odds.shape)
        chosen = lots <= np.maximum(_REDRAWN_SHARE, lots.min(axis=1, keepdims=True))
        return np.where(chosen, self._scaled(len(odds)), odds)

    def _redraw_levels(self, steps: Floats) -> Floats:
        (each, a, b), fresh = self._two_levels(len(steps)), self._sparse_steps(len(steps))
        steps[each, a], steps[each, b] = fresh[each, a], fresh[each, b]
        return steps

    def _swap_levels(self, steps: Floats) -> Floats:
        each, a, b = self._two_levels(len(steps))
        steps[each, a], steps[each, b] = steps[each, b], steps[each, a]
        steps[each, :, a], steps[each, :, b] = steps[each, :, b], steps[each, :, a]
        return steps

    def _insert_level(self, steps: Floats) -> Floats:
        """Level a now leads to b, and b leads where a did."""
        each, a, b = self._two_levels(len(steps))
        steps[each, b] = steps[each, a]
        steps[each, a] = np.eye(self._size)[b]
        return steps

    def _blur(self, steps: Floats) -> Floats:
        strength = np.exp(self._random.uniform(self._rare, 0, (len(steps), 1, 1)))
        return steps + strength * self._random.random(steps.shape) ** 4
