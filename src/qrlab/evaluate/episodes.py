"""The protocol itself: episodes of unitary, measurement and reward."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qrlab.arrays import Complexes, Floats
from qrlab.errors import LimitError
from qrlab.evaluate.brute_force import measured_step
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.model.matrices import policy_unitaries
from qrlab.progress import advance
from qrlab.reading.numbers import whole_number

MAX_MEASUREMENTS = 10**10
MAX_SIMULATED_HORIZON = 10**7
# Bounds the memory. It also orders the random draws, so another value changes what a seed gives.
_BLOCK_EPISODES = 1 << 14


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo estimate of J. An episode that misses the end counts as zero.

    Attributes
    ----------
    expected_return : float
        The mean return of the episodes, which estimates J without bias.
    standard_error : float
        The standard error of that mean.
    endpoint_probability : float
        The share of walks that arrived, summed over the start levels. With several start levels
        it can pass 1.
    episodes : int
        The number of episodes.
    seed : int or None
        The seed of the random draws. None for shots that were measured elsewhere.

    Examples
    --------
    >>> import qrlab
    >>> estimate = qrlab.simulate(qrlab.load_model("qutrit"), 8, [0.3, 0.8, 0.1], episodes=1000)
    >>> estimate.episodes, estimate.seed, round(estimate.standard_error, 2)
    (1000, 0, 0.02)
    """

    expected_return: float
    standard_error: float
    endpoint_probability: float
    episodes: int
    seed: int | None


def run_episodes(
    model: Model, horizon: int, unitaries: Complexes | Floats, episodes: object, seed: object
) -> Estimate:
    """An episode is one walk from each start level, since J sums over them."""
    count = whole_number(episodes, "the number of episodes", 2, MAX_MEASUREMENTS)
    checked_seed = whole_number(seed, "the seed", 0, 2**64 - 1)
    wiring = model.wiring
    energies, unit = model.scaled_energies
    if horizon > MAX_SIMULATED_HORIZON or count * horizon * len(wiring.start) > MAX_MEASUREMENTS:
        raise LimitError(
            f"{count:,} episodes of N = {horizon} are past the limits of 10^10 measurements and "
            "N = 10^7. Use fewer episodes, or evaluate J directly"
        )
    probability, reward = measured_step(unitaries, energies)
    # A measurement's outcome is the number of its level's thresholds that a uniform draw passes.
    cumulative = probability.cumsum(axis=1)
    thresholds = (cumulative / cumulative[:, -1:]).T[:-1].copy()
    generator = np.random.default_rng(checked_seed)
    mean = 0.0
    squares = 0.0  # The sum of squared deviations from the mean.
    arrivals = 0.0
    for done in range(0, count, _BLOCK_EPISODES):
        size = min(_BLOCK_EPISODES, count - done)
        level = np.tile(wiring.start, (size, 1))
        earned = np.zeros(level.shape)
        for step in range(horizon):
            advance("running episodes", (done + size * step / horizon) / count)
            outcome = (generator.random(level.shape) >= thresholds[:, level]).sum(axis=0)
            earned += reward[level, outcome]
            level = outcome
        arrived = np.isin(level, wiring.end)
        returns = (earned * arrived).sum(axis=1)
        arrivals += arrived.sum()
        # Merge this block's mean and variance with those so far (Chan, Golub and LeVeque,
        # Updating formulae and a pairwise algorithm for computing sample variances, 1979).
        shift = returns.mean() - mean
        mean += shift * size / (done + size)
        squares += returns.var() * size + shift**2 * done * size / (done + size)
    error = math.sqrt(squares / (count - 1) / count)
    return Estimate(
        expected_return=float(mean * unit),
        standard_error=error * unit,
        endpoint_probability=float(arrivals / count),
        episodes=count,
        seed=checked_seed,
    )


def simulate(
    model: Model, horizon: int, controls: Controls, *, episodes: int = 100_000, seed: int = 0
) -> Estimate:
    """Estimate J for one policy by running the protocol, Eq. (4) of [1]_, with random outcomes.

    An episode is one walk of N steps from each start level. A walk's return is the sum of its
    rewards if it arrives at an end level, and zero otherwise.

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        N, the number of steps.
    controls : array_like of shape (k,), or values by name
        One policy, as for `expected_return`.
    episodes : int, default 100_000
        How many episodes to run, at least 2.
    seed : int, default 0
        From 0 to 2⁶⁴ − 1. The same seed gives the same result.

    Returns
    -------
    Estimate
        The mean return, its standard error, and how often the end was reached.

    Raises
    ------
    InputError
        If an argument is malformed, or the controls are not one policy in [0, 1].
    LimitError
        Past 10¹⁰ measurements in all, or N = 10⁷.

    References
    ----------
    .. [1] arXiv:2604.13096, section 2.

    Examples
    --------
    >>> import qrlab
    >>> model, policy = qrlab.load_model("qutrit"), [0.3, 0.8, 0.1]
    >>> estimate = qrlab.simulate(model, 8, policy, episodes=10_000)
    >>> error = estimate.expected_return - qrlab.expected_return(model, 8, policy)
    >>> abs(error) < 4 * estimate.standard_error
    True
    """
    steps = checked_problem(model, horizon)
    unitaries = policy_unitaries(model.wiring, one_policy(model, controls))
    return run_episodes(model, steps, unitaries, episodes, seed)
