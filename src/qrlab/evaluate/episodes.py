"""The protocol itself: episodes of unitary, measurement and reward."""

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
_BLOCK = 1 << 14


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo estimate of J. An episode that misses the end counts as zero."""

    expected_return: float
    standard_error: float
    endpoint_probability: float
    episodes: int
    # None for shots that were measured elsewhere.
    seed: int | None


def run_episodes(
    model: Model, horizon: int, unitaries: Complexes | Floats, episodes: object, seed: object
) -> Estimate:
    """An episode is one walk from each start level, since J sums over them."""
    count = whole_number(episodes, "the number of episodes", 2, MAX_MEASUREMENTS)
    first_seed = whole_number(seed, "the seed", 0, 2**64 - 1)
    wiring, (energies, unit) = model.wiring, model.scaled_energies
    if horizon > MAX_SIMULATED_HORIZON or count * horizon * len(wiring.start) > MAX_MEASUREMENTS:
        raise LimitError(
            f"{count:,} episodes of N = {horizon} are past the limits of 10^10 measurements and "
            "N = 10^7. Use fewer episodes, or evaluate J directly"
        )
    chance, reward = measured_step(unitaries, energies)
    cumulative = chance.cumsum(axis=1)
    thresholds = (cumulative / cumulative[:, -1:]).T[:-1].copy()
    generator = np.random.default_rng(first_seed)
    mean = squares = arrivals = 0.0
    for done in range(0, count, _BLOCK):
        size = min(_BLOCK, count - done)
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
        shift = returns.mean() - mean
        mean += shift * size / (done + size)
        squares += returns.var() * size + shift**2 * done * size / (done + size)
    error = math.sqrt(squares / (count - 1) / count)
    return Estimate(float(mean * unit), error * unit, float(arrivals / count), count, first_seed)


def simulate(
    model: Model, horizon: int, controls: Controls, *, episodes: int = 100_000, seed: int = 0
) -> Estimate:
    """Estimate J for one policy by running the protocol. The same seed gives the same result."""
    steps = checked_problem(model, horizon)
    unitaries = policy_unitaries(model.wiring, one_policy(model, controls))
    return run_episodes(model, steps, unitaries, episodes, seed)
