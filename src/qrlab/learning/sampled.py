"""The gradient of J, estimated from episodes alone.

A walk's reward R depends on the policy, through the mean energy before each measurement. So

    ∇J = E[arrived·(R·∇ln P + ∇R)],

and REINFORCE, which lacks the last term, would be biased. Both terms are sums of a weight times
∇ln P[i, j]. In the first, each step i → j of a walk has the weight R. In the second, each visit to
i gives every j the weight −P[i, j]·E_j.

E[∇ln P] = 0, and E[R] = 0 under every policy. So a baseline may be taken from arrived·R, and
another from `arrived`, to lower the noise. Each is a mean over the other walks, and adds no bias.
"""

from collections.abc import Sequence

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.learning.problem import Problem, controls_at, in_angles
from qrlab.model.definition import Wiring
from qrlab.model.matrices import step_probabilities, step_rewards


def _walks(chance: Floats, start: int, draws: Floats) -> tuple[Floats, Ints]:
    """How often each walk takes each step, and where it ends. Draws are (learners, N, episodes)."""
    (learners, _, episodes), size = draws.shape, chance.shape[-1]
    cumulative = chance.cumsum(axis=-1).reshape(-1, size)
    thresholds = (cumulative[:, :-1] / cumulative[:, -1:]).T.copy()
    first_row = size * np.arange(learners)[:, None]
    first_count = size**2 * np.arange(learners * episodes).reshape(learners, episodes)
    level = np.full((learners, episodes), start, np.int16)
    counts = np.zeros(level.size * size**2)
    for draw in draws.swapaxes(0, 1):
        row, outcome = first_row + level, np.zeros_like(level)
        for threshold in thresholds:
            outcome += draw >= threshold.take(row)
        np.add.at(counts, (first_count + (size * level + outcome)).ravel(), 1.0)
        level = outcome
    return counts.reshape(learners, episodes, size, size), level


def _mean_of_others(values: Floats) -> Floats:
    others: Floats = (values.sum(axis=1, keepdims=True) - values) / (values.shape[1] - 1)
    return others


def _step_weights(problem: Problem, chance: Floats, taken: Floats, last: Ints) -> Floats:
    """The weight of each ∇ln P[i, j], in the shape of `chance`."""
    arrived = np.isin(last, problem.wiring.end).astype(float)
    reward = np.einsum("leij,lij->le", taken, step_rewards(chance, problem.energies))
    credit = arrived - _mean_of_others(arrived)
    advantage = credit * reward - _mean_of_others(arrived * reward)
    steps, visits = (np.einsum("leij,le->lij", taken, each) for each in (advantage, credit))
    weights: Floats = steps - visits.sum(axis=-1, keepdims=True) * chance * problem.energies
    weights /= last.shape[1]
    return weights


def _weighted_scores(wiring: Wiring, policies: Floats, weights: Floats) -> Floats:
    """Σ weights[i, j]·∇ln P[i, j]. P has a factor x for a rotation taken, 1 − x for one passed."""
    taken, passed = np.zeros_like(policies), np.zeros_like(policies)
    for level, rotations in enumerate(wiring.rotations):
        later = weights[:, level, level]
        for target, control in reversed(rotations):
            taken[:, control] += weights[:, level, target]
            passed[:, control] += later
            later = later + weights[:, level, target]
    # A factor that is zero belongs to steps that never happen, and these have no weight.
    np.divide(taken, policies, out=taken, where=policies > 0)
    np.divide(passed, 1 - policies, out=passed, where=policies < 1)
    return taken - passed


def sampled_gradient(
    problem: Problem, angles: Floats, episodes: int, generators: Sequence[np.random.Generator]
) -> Floats:
    """An unbiased ∂J/∂θ for each row of angles, from that learner's own generator.

    An episode is one walk from each start level, as in `simulate`.
    """
    policies = controls_at(angles)
    chance = step_probabilities(problem.wiring, policies)
    weights, draws = np.zeros_like(chance), np.empty((len(angles), problem.horizon, episodes))
    for start in problem.wiring.start:
        for generator, own in zip(generators, draws, strict=True):
            generator.random(out=own)
        weights += _step_weights(problem, chance, *_walks(chance, start, draws))
    return in_angles(_weighted_scores(problem.wiring, policies, weights), angles)
