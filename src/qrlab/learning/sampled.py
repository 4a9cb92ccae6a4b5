"""The gradient of J, estimated from episodes alone.

J sums P·R over the walks that arrive (Eq. 8). A walk's probability P (Eq. 5) depends on the
policy, and so does its reward R (Eq. 7), through the mean energy before each measurement. So

    ∇J = E[arrived·(R·∇ln P + ∇R)],

and REINFORCE, which lacks the last term, would be biased. Both terms are sums of a weight times
∇ln P[i, j]. In the first, each step i → j of a walk has the weight R. In the second, each visit to
i gives every j the weight −P[i, j]·E_j.

E[∇ln P] = 0, and E[R] = 0 under every policy. So a baseline may be taken from arrived·R, and
another from `arrived`, to lower the noise. Each is a mean over the other walks, and adds no bias.

REINFORCE and its baseline are from Williams, "Simple statistical gradient-following algorithms for
connectionist reinforcement learning", Machine Learning 8, 229 (1992).
"""

from collections.abc import Sequence

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.learning.problem import Problem, controls_at, gradient_in_angles
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.model.wiring import Wiring


def _sample_walks(probabilities: Floats, start: int, draws: Floats) -> tuple[Floats, Ints]:
    """How often each walk takes each step i → j, and the level on which it ends.

    `probabilities` has shape (learners, d, d), and the uniform `draws` (learners, N, episodes).
    The results have shapes (learners, episodes, d, d) and (learners, episodes).
    """
    learners, _, episodes = draws.shape
    size = probabilities.shape[-1]
    # Inverse transform sampling: the next level is the number of thresholds that a draw reaches.
    cumulative = probabilities.cumsum(axis=-1).reshape(-1, size)
    thresholds = (cumulative[:, :-1] / cumulative[:, -1:]).T.copy()
    # The arrays are flat, for speed. These are where each learner's and each walk's part begins.
    learner_offset = size * np.arange(learners)[:, None]
    walk_offset = size**2 * np.arange(learners * episodes).reshape(learners, episodes)

    level = np.full((learners, episodes), start, np.int16)
    step_counts = np.zeros(level.size * size**2)
    for draw in draws.swapaxes(0, 1):
        row = learner_offset + level
        next_level = np.zeros_like(level)
        for threshold in thresholds:
            next_level += draw >= threshold.take(row)
        step = size * level + next_level
        np.add.at(step_counts, (walk_offset + step).ravel(), 1.0)
        level = next_level
    return step_counts.reshape(learners, episodes, size, size), level


def _leave_one_out_mean(values: Floats) -> Floats:
    """The leave-one-out mean over episodes, which serves as a baseline."""
    others: Floats = (values.sum(axis=1, keepdims=True) - values) / (values.shape[1] - 1)
    return others


def _step_weights(
    problem: Problem, probabilities: Floats, step_counts: Floats, last_level: Ints
) -> Floats:
    """The weight of each ∇ln P[i, j], in the shape of `probabilities`."""
    # In the sums, l is the learner, e the episode, and i → j the step.
    arrived = np.isin(last_level, problem.wiring.end).astype(float)
    reward = np.einsum("leij,lij->le", step_counts, step_rewards(probabilities, problem.energies))
    centred_arrival = arrived - _leave_one_out_mean(arrived)
    advantage = centred_arrival * reward - _leave_one_out_mean(arrived * reward)

    # The term R·∇ln P.
    score_term = np.einsum("leij,le->lij", step_counts, advantage)
    # The term ∇R, with its sign turned.
    visits = np.einsum("leij,le->lij", step_counts, centred_arrival).sum(axis=-1, keepdims=True)
    reward_term = visits * probabilities * problem.energies

    episodes = last_level.shape[1]
    weights: Floats = (score_term - reward_term) / episodes
    return weights


def _weighted_scores(wiring: Wiring, policies: Floats, weights: Floats) -> Floats:
    """Σ weights[i, j]·∇ln P[i, j]. P has a factor y for a rotation taken, 1 − y for one passed."""
    y, one_less_y = wiring.driven(policies)
    taken = np.zeros_like(y)
    passed = np.zeros_like(y)
    for level, rotations in enumerate(wiring.rotations):
        # The weight of the steps that pass a rotation: staying, and all later rotations.
        later = weights[:, level, level]
        for target, drive in reversed(rotations):
            taken[:, drive] += weights[:, level, target]
            passed[:, drive] += later
            later = later + weights[:, level, target]
    # A factor that is zero belongs to steps that never happen, and these have no weight.
    np.divide(taken, y, out=taken, where=y > 0)
    np.divide(passed, one_less_y, out=passed, where=one_less_y > 0)
    return wiring.by_control(taken - passed)


def sampled_gradient(
    problem: Problem, angles: Floats, episodes: int, generators: Sequence[np.random.Generator]
) -> Floats:
    """An unbiased ∂J/∂θ for each row of angles, from that learner's own generator.

    An episode is one walk from each start level, as in `simulate`.
    """
    policies = controls_at(angles)
    probabilities = step_probabilities(problem.wiring, policies)
    weights = np.zeros_like(probabilities)
    draws = np.empty((len(angles), problem.horizon, episodes))
    for start in problem.wiring.start:
        for generator, learner_draws in zip(generators, draws, strict=True):
            generator.random(out=learner_draws)
        step_counts, last_level = _sample_walks(probabilities, start, draws)
        weights += _step_weights(problem, probabilities, step_counts, last_level)
        # The largest array here. It must go before the next start's is made.
        del step_counts
    return gradient_in_angles(_weighted_scores(problem.wiring, policies, weights), angles)
