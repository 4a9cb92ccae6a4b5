"""Proposals for an unrestricted model of many levels, whose best policies are counters.

In a *counter* the levels stand in a row, and the last is an end. Each steps on to the next high
level, or back to the last low one. Either the end is seldom reached and never left, or the first
level is, as a *trap*. Both ways, the walks that arrive have measured high energies unusually often.

Peaks differ in the pattern of high and low, and in which level has which role. J is linear in the
energies, so sorting finds the best roles: the larger a role's ∂J/∂E, the higher its energy.
"""

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.model.matrices import step_probabilities
from qrlab.optimisation.search.proposals import Move, Proposals
from qrlab.optimisation.search.rprop import ascend, from_log_odds

# These were found by trial. A start is judged after this many steps of Rprop,
_TRIAL_STEPS = 15
# and the best one of this many goes on.
_TRIED = 4
# The share of fresh starts that are counters.
_COUNTER_SHARE = 2 / 3
# The share of those that have a trap.
_TRAP_SHARE = 0.25
# The standard deviation of the energy, from 0 to 1, that parts high levels from low.
_PARTING_SCATTER = 0.1


class Counters(Proposals):
    """A start or a move that is for these models alone goes in `starts` or `_moves` here."""

    _redraws_controls = False

    def starts(self, kept: Floats | None, energies: Floats, count: int) -> Floats:
        """Several times as many are tried. Each climbs a little, and has its levels sorted."""
        parents = None if kept is None else kept.repeat(_TRIED, axis=1)
        tried = super().starts(parents, energies, count * _TRIED)
        energies = energies.repeat(count * _TRIED, axis=0)
        if kept is None:
            is_counter = self._random.random((len(tried), 1)) < _COUNTER_SHARE
            tried = np.where(is_counter, self._counter(energies), tried)
        tried, heights = ascend(self._objective, tried, energies, self.limit, _TRIAL_STEPS)
        tried, after = self.sorted(from_log_odds(tried), energies)
        heights = np.maximum(heights, after).reshape(-1, count * _TRIED)
        best = np.argsort(-heights, kind="stable")[:, :count, None]
        by_run = np.take_along_axis(tried.reshape(*heights.shape, -1), best, axis=1)
        return by_run.reshape(-1, tried.shape[1])

    def _moves(self) -> list[Move]:
        """Those of any model, less three that are named here, and one of a counter's own."""
        left_out = (self._redraw_levels, self._insert_level, self._blur)
        return [*(move for move in super()._moves() if move not in left_out), self._move_level]

    def _counter(self, energies: Floats) -> Floats:
        random, wiring = self._random, self._objective.wiring
        count, size = energies.shape
        each = np.arange(count)
        end = np.take(wiring.end, energies[:, wiring.end].argmax(axis=1))
        is_high = random.normal(energies, _PARTING_SCATTER) > np.median(energies, axis=1)[:, None]
        place = random.random((count, size))
        place[each, end], is_high[each, end] = 1, True
        is_high[each, place.argmin(axis=1)] = False
        # From each level to each other. One of the wrong kind serves only if there is no other.
        ahead = place[:, None, :] - place[:, :, None]
        on = np.where(ahead > 0, ahead + ~is_high[:, None], np.inf).argmin(axis=2)
        on[each, end] = end
        back = np.where(ahead < 0, is_high[:, None] - ahead, 3 - (ahead == 0)).argmin(axis=2)
        # Half the levels step on so seldom that all do it in a row about once in an episode.
        log_odds = random.normal(2 * self._log_rare / size, 0.5, count)
        has_trap = random.random(count) < _TRAP_SHARE
        odds = np.exp(np.where(has_trap, -log_odds, log_odds))
        steps = np.eye(size)[back] + odds[:, None, None] * np.eye(size)[on]
        never_left = np.where(has_trap, place.argmin(axis=1), end)
        steps[each, never_left] = np.eye(size)[never_left]
        return self.log_odds_of(steps)

    def sorted(self, policies: Floats, energies: Floats) -> tuple[Floats, Floats]:
        """The log-odds and J once the levels other than start and end have their best roles."""
        objective, wiring = self._objective, self._objective.wiring
        free = np.setdiff1d(range(wiring.size), wiring.start + wiring.end)
        units = np.eye(wiring.size)
        slopes = objective.in_blocks(lambda rows: [objective(rows, e) for e in units], policies)
        dj_de = np.stack(slopes, axis=1)
        each = np.arange(len(policies))[:, None]
        roles: Ints = np.tile(range(wiring.size), (len(policies), 1))
        by_energy = free[energies[:, free].argsort(kind="stable")]
        roles[each, by_energy] = free[dj_de[:, free].argsort(kind="stable")]
        entries = each[..., None], roles[..., None], roles[:, None]
        steps = step_probabilities(wiring, policies)[entries]
        return self.log_odds_of(steps), (dj_de[each, roles] * energies).sum(axis=1)

    def _move_level(self, steps: Floats) -> Floats:
        """Bypass level b, and put it on one of level a's steps, from where it may also go back."""
        each, a, b = self._two_levels(len(steps))
        onward = steps[each, b] * (np.arange(self._levels) != b[:, None]) + 1e-30
        steps += steps[each, :, b][..., None] * (onward / onward.sum(axis=1)[:, None])[:, None]
        steps[each, :, b] = 0
        # The square root lets a rare step be drawn too.
        lots = self._random.exponential(size=onward.shape)
        c = (np.sqrt(steps[each, a]) / lots).argmax(axis=1)
        goes_back = self._random.random((len(steps), 1)) < 0.5
        one = np.eye(self._levels)
        steps[each, b] = np.where(goes_back, one[a] + one[c], steps[each, a])
        steps[each, a, b], steps[each, a, c] = steps[each, a, c], 0
        return steps
