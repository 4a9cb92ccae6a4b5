"""The gradient of J, estimated from episodes alone.

A walk's reward R depends on the policy, through the mean energy before each measurement. So

    ∇J = E[arrived·(R·∇ln P + ∇R)],

and REINFORCE, which lacks the last term, would be biased. Both terms are sums over the steps i → j
of a weight times ∇ln P[i, j]. For the first, each step that a walk takes has that walk's return as
its weight, less a baseline. For the second, each visit to i by a walk that arrives gives every j
the weight −P[i, j]·E_j. The baseline is the mean return of the other walks, which adds no bias.
"""

from collections.abc import Sequence

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.learning.problem import Problem, controls_at, in_angles
from qrlab.model.definition import Wiring
from qrlab.model.matrices import step_probabilities, step_rewards


def _walks(chance: Floats, start: int, draws: Floats) -> Ints:
    """For draws of shape (N, learners, episodes), each step as an index into `chance.flat`."""
    learners, size, _ = chance.shape
    cumulative = chance.cumsum(axis=-1).reshape(-1, size)
    thresholds = (cumulative[:, :-1] / cumulative[:, -1:]).T.copy()
    first_row = size * np.arange(learners)[:, None]
    row, steps = first_row + np.full(draws.shape[1:], start), np.empty(draws.shape, int)
    for time, draw in enumerate(draws):
        outcome = (draw >= thresholds.take(row, axis=1)).sum(axis=0, dtype=np.uint8)
        steps[time] = size * row + outcome
        row = first_row + outcome
    return steps


def _step_weights(problem: Problem, chance: Floats, steps: Ints) -> Floats:
    """The weight of each ∇ln P[i, j], in the shape of `chance`."""
    episodes = steps.shape[-1]

    def mean_over_episodes(weights: Floats) -> Floats:
        each = np.broadcast_to(weights, steps.shape).ravel()
        return np.bincount(steps.ravel(), each, chance.size).reshape(chance.shape) / episodes

    arrived = np.isin(steps[-1] % problem.wiring.size, problem.wiring.end).astype(float)
    returns = arrived * step_rewards(chance, problem.energies).take(steps).sum(axis=0)
    baseline = (returns.sum(axis=-1, keepdims=True) - returns) / (episodes - 1)
    visits = mean_over_episodes(arrived).sum(axis=-1, keepdims=True)
    weights: Floats = mean_over_episodes(returns - baseline) - visits * chance * problem.energies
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
    weights = np.zeros_like(chance)
    for start in problem.wiring.start:
        draws = np.stack([each.random((problem.horizon, episodes)) for each in generators], axis=1)
        weights += _step_weights(problem, chance, _walks(chance, start, draws))
    return in_angles(_weighted_scores(problem.wiring, policies, weights), angles)
