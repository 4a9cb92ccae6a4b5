"""Random starting policies, and random changes to good ones, in log-odds t = ln(x / (1 − x)).

Good policies have a pattern. A control lies near one of five scales: 0, 1/N, ½, 1 − 1/N or 1.
A level seldom leads to more than two levels, itself included. And the next better policy often
uses the same levels in another order. Some optima go round a cycle, with a single slow step that
shifts its phase. The proposals follow that pattern, in shares found by trial.

`log_odds_of` makes policies from step probabilities P (n, d, d), whose rows need not sum to 1.

Where a new thing goes:

- A start for any model: a method like `_near_scales`, with a share in `fresh`. The survey draws
  from `fresh` too.
- A start that needs the energies, or suits only some models: a method like `_seldom_absorbed`,
  with a condition and a share in `starts`.
- A change to P, or *move*: a method like `_blur`, listed in `_moves`.

Large unrestricted models use the subclass in counters.py, which inherits all three.

With up to four controls a grid supplies the first starts, and if the proof then closes its gap,
nothing here is used. So try a change with `optimise(..., certify=False)`.
"""

import math
from collections.abc import Callable

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.model.graph import adjacency
from qrlab.model.matrices import step_probabilities
from qrlab.model.wiring import Drive
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.search.rprop import from_log_odds

# A probability of e⁻⁷/N stands for 0: such a step happens in one episode of a thousand.
_LOG_NEGLIGIBLE = 7.0
# The standard deviation of log-odds about each scale.
_SCATTER = 1.5
# How likely each scale is to be a policy's commonest, from 0 up to 1.
_SCALE_WEIGHTS = (1.0, 0.5, 0.5, 0.5, 0.5)
# The share of the controls that one change redraws.
_REDRAWN_SHARE = 0.25
# The share of rare steps that have a chance of 1/√N. Two in a row are as rare as one of 1/N.
_HALF_RARE_SHARE = 0.2
# The standard deviation of ln(weight) among a level's steps to the next phase of a cycle.
_PERIODIC_SCATTER = 2.0
# From this many levels, unless they are unrestricted, this share of new starts is seldom absorbed.
_LEVELS_FOR_ABSORBED = 9
_ABSORBED_SHARE = 0.25

# From matrices P (n, d, d) to changed ones.
Move = Callable[[Floats], Floats]


class Proposals:
    # Whether new values of some controls are one more kind of change, beside `_moves`.
    _redraws_controls = True

    def __init__(self, objective: Objective, seed: int) -> None:
        self._objective = objective
        self._levels = objective.wiring.size
        self._allowed = adjacency(objective.wiring, with_staying=True)
        self._random = np.random.default_rng(seed)
        # About ln(1/N): the log-odds of a step that happens once in an episode.
        self._log_rare = math.log(objective.finest)
        # Log-odds stay within ±limit.
        self.limit = _LOG_NEGLIGIBLE - self._log_rare

    def starts(self, kept: Floats | None, energies: Floats, count: int) -> Floats:
        """`count` for each row of energies: new ones, or changes of `kept` (rows, count, k)."""
        if kept is not None:
            return self.changed(kept.reshape(-1, kept.shape[2]))
        fresh = self.fresh(len(energies) * count)
        if self._levels >= _LEVELS_FOR_ABSORBED and not self._allowed.all():
            is_replaced = self._random.random((len(fresh), 1)) < _ABSORBED_SHARE
            absorbed = self._seldom_absorbed(energies.repeat(count, axis=0))
            fresh = np.where(is_replaced, absorbed, fresh)
        return fresh

    def fresh(self, count: int) -> Floats:
        """New starts, each of one kind. A kind gives log-odds (count, k) within ±limit."""
        shares = {self._sparse: 0.35, self._near_scales: 0.35, self.nearly_periodic: 0.3}
        lots = self._random.random(count)
        kinds = np.searchsorted(np.cumsum(list(shares.values()))[:-1], lots, side="right")
        return np.array([draw(count) for draw in shares])[kinds, np.arange(count)]

    def _moves(self) -> list[Move]:
        return [self._redraw_levels, self._swap_levels, self._insert_level, self._blur]

    def changed(self, log_odds: Floats) -> Floats:
        """Each policy after one change: a move of its matrix P, or new values of controls."""
        moves = self._moves()
        kind_count = len(moves) + 1 if self._redraws_controls else len(moves)
        kinds = self._random.integers(kind_count, size=len(log_odds))
        steps = step_probabilities(self._objective.wiring, from_log_odds(log_odds))
        for kind, move in enumerate(moves):
            steps[kinds == kind] = move(steps[kinds == kind])
        if not self._redraws_controls:
            return self.log_odds_of(steps)
        by_control = (kinds == len(moves))[:, None]
        return np.where(by_control, self._redraw_controls(log_odds), self.log_odds_of(steps))

    def log_odds_of(self, steps: Floats) -> Floats:
        """The policies whose P are like these, as far as the allowed steps and the ties permit.

        A level's rotations act in turn. So the odds of one are its step's weight, over the weight
        of staying and of all later steps. A control with several rotations takes the value of one
        of them, at random.
        """
        wiring = self._objective.wiring
        steps = steps + math.exp(-self.limit)
        log_odds = np.zeros((len(steps), wiring.control_count))
        uses = np.zeros(wiring.control_count)
        for level, rotations in enumerate(wiring.rotations):
            later = steps[:, level, level]
            for target, index in reversed(rotations):
                drive = wiring.drives[index]
                if drive.at_zero != drive.at_one:
                    control = drive.control
                    uses[control] += 1
                    own = self._log_odds_for(drive, steps[:, level, target], later)
                    if uses[control] > 1:
                        is_taken = self._random.random(len(steps)) < 1 / uses[control]
                        own = np.where(is_taken, own, log_odds[:, control])
                    log_odds[:, control] = own
                later = later + steps[:, level, target]
        return log_odds.clip(-self.limit, self.limit)

    def _log_odds_for(self, drive: Drive, moving: Floats, staying: Floats) -> Floats:
        """Of the control that comes nearest to giving a rotation these weights."""
        if drive.is_plain:
            return np.log(moving / staying)
        # The odds of x are those of y's distances from its two ends.
        y = moving / (moving + staying)
        rising = 1 if drive.at_one > drive.at_zero else -1
        past_zero, short_of_one = y - float(drive.at_zero), float(drive.at_one) - y
        least = math.exp(-2 * self.limit)
        odds: Floats = (rising * past_zero).clip(least) / (rising * short_of_one).clip(least)
        return np.log(odds)

    def _near_scales(self, count: int) -> Floats:
        """Each control near one of the five scales, whose mix differs from policy to policy."""
        centres = np.array([-self.limit, self._log_rare, 0, -self._log_rare, self.limit])
        thresholds = self._random.dirichlet(_SCALE_WEIGHTS, count).cumsum(axis=1)[:, None, :-1]
        lots = self._random.random((count, self._objective.control_count, 1))
        scales = (lots > thresholds).sum(axis=2)
        log_odds: Floats = self._random.normal(centres[scales], _SCATTER)
        return log_odds.clip(-self.limit, self.limit)

    def _sparse(self, count: int) -> Floats:
        return self.log_odds_of(self._sparse_steps(count))

    def _sparse_steps(self, count: int) -> Floats:
        """Matrices P with two entries in a row: of like size, or one rare."""
        random = self._random
        rows = (count, self._levels)
        # Each policy has its own share of levels that mostly stay, and of rare second steps.
        mostly_stays = random.random((*rows, 1)) < random.random((count, 1, 1)) ** 2
        preference = random.random((*rows, self._levels)) * self._allowed
        preference += np.eye(self._levels) * mostly_stays
        is_rare = random.random(rows) < random.random((count, 1))
        power_of_n = np.where(random.random(rows) < _HALF_RARE_SHARE, 0.5, 1)
        second = np.exp(random.normal(is_rare * power_of_n * self._log_rare, _SCATTER))

        entries = np.stack([np.ones(rows), second], axis=2) / (1 + second[..., None])
        two_preferred = np.argsort(-preference, axis=2)[..., :2]
        steps = np.zeros(preference.shape)
        np.put_along_axis(steps, two_preferred, entries, axis=2)
        return steps

    def nearly_periodic(self, count: int) -> Floats:
        """Chains that go round a cycle of phases, with one rare step that is out of phase."""
        random = self._random
        levels = self._levels
        each = np.arange(count)
        period = random.integers(2, levels + 1, (count, 1))
        # The first levels in a random order take each phase once, and the others any phase.
        rank = random.random((count, levels)).argsort(axis=1)
        phase = np.where(rank < period, rank, random.integers(period, size=rank.shape))
        in_phase = self._allowed & (((phase + 1) % period)[:, :, None] == phase[:, None, :])
        # A level with no step to the next phase uses all its steps.
        used = np.where(in_phase.any(axis=2, keepdims=True), in_phase, self._allowed)
        steps = used * np.exp(random.normal(0, _PERIODIC_SCATTER, used.shape))
        steps /= steps.sum(axis=2, keepdims=True)

        lots = (self._allowed & ~in_phase) * random.random(used.shape)
        source, target = np.divmod(lots.reshape(count, levels**2).argmax(axis=1), levels)
        steps[each, source, target] += period[:, 0] * np.exp(
            random.normal(self._log_rare, 1, count)
        )
        return self.log_odds_of(steps)

    def _seldom_absorbed(self, energies: Floats) -> Floats:
        """Walks that seldom enter an end, or one of the lowest levels, and then never leave it."""
        random, (count, size) = self._random, energies.shape
        low = random.normal(energies, 0.1).argmin(axis=1)
        end = random.choice(self._objective.wiring.end, count)
        each, last = np.arange(count), np.where(random.random(count) < 0.5, low, end)
        unevenness = random.uniform(0, 2, (count, 1, 1))
        steps = random.lognormal(0, unevenness, (count, size, size)) * (1 - np.eye(size))
        steps[each, :, last] *= self._objective.finest
        steps[each, last] = np.eye(size)[last]
        return self.log_odds_of(steps)

    def _two_levels(self, count: int) -> tuple[Ints, Ints, Ints]:
        """Each policy's index, and two different levels for it."""
        first = self._random.integers(self._levels, size=count)
        second = (first + self._random.integers(1, self._levels, size=count)) % self._levels
        return np.arange(count), first, second

    def _redraw_controls(self, log_odds: Floats) -> Floats:
        """Some controls of each policy, and always at least one."""
        lots = self._random.random(log_odds.shape)
        chosen = lots <= np.maximum(_REDRAWN_SHARE, lots.min(axis=1, keepdims=True))
        return np.where(chosen, self._near_scales(len(log_odds)), log_odds)

    def _redraw_levels(self, steps: Floats) -> Floats:
        each, a, b = self._two_levels(len(steps))
        fresh = self._sparse_steps(len(steps))
        steps[each, a] = fresh[each, a]
        steps[each, b] = fresh[each, b]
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
        steps[each, a] = np.eye(self._levels)[b]
        return steps

    def _blur(self, steps: Floats) -> Floats:
        """Add noise of a size between 1/N and 1. The fourth power leaves few entries large."""
        strength = np.exp(self._random.uniform(self._log_rare, 0, (len(steps), 1, 1)))
        return steps + strength * self._random.random(steps.shape) ** 4
