"""Learners that start from a random policy, with the exact J along their way."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.evaluate.episodes import MAX_MEASUREMENTS
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.evaluate.kernel import compiled_return
from qrlab.learning.ascent import adam, exact_gradient, l_bfgs_b
from qrlab.learning.problem import Problem, angles_of, controls_at
from qrlab.learning.sampled import sampled_gradient
from qrlab.model.definition import Model
from qrlab.reading.numbers import real_number, whole_number

GRADIENT_ASCENT, POLICY_GRADIENT, L_BFGS_B = "gradient-ascent", "policy-gradient", "l-bfgs-b"

# The numbers that one learner may hold at once: its path, or one batch's draws and step counts.
MAX_NUMBERS = 10**7


@dataclass(frozen=True)
class Settings:
    """A learner's settings. One that it does not have is zero."""

    updates: int
    step_size: float = 0
    batch: int = 0


DEFAULTS = {
    GRADIENT_ASCENT: Settings(updates=1000, step_size=0.03),
    POLICY_GRADIENT: Settings(updates=300, step_size=0.1, batch=512),
    L_BFGS_B: Settings(updates=300),
}


@dataclass(frozen=True, eq=False)
class Learned:
    """Where a learner ended. Each long array has an entry for the start and one for each update."""

    method: str
    seed: int
    # (k,): the final controls, and their exact J.
    policy: Floats
    value: float
    # The exact J along the way, which a learner from episodes never sees.
    curve: Floats = field(repr=False)
    policies: Floats = field(repr=False)
    # What had been spent by then: exact gradients, or sampled episodes.
    gradients: Ints = field(repr=False)
    episodes: Ints = field(repr=False)


def checked_settings(
    method: str, updates: object = None, step_size: object = None, batch: object = None
) -> Settings:
    if not isinstance(method, str) or method not in DEFAULTS:
        raise InputError(unknown("method", method, DEFAULTS))
    settings = DEFAULTS[method]
    for name, given in (("step_size", step_size), ("batch", batch)):
        if given is not None and not getattr(settings, name):
            raise InputError(f"{method} has no {name.replace('_', ' ')}. Leave it out")
    if updates is not None:
        settings = replace(settings, updates=whole_number(updates, "updates", 1, 10**6))
    if batch is not None:
        settings = replace(settings, batch=whole_number(batch, "the batch", 2, MAX_NUMBERS))
    if step_size is not None:
        settings = replace(settings, step_size=float(real_number(step_size, "the step size")))
        if not 0 < settings.step_size <= 3:
            raise InputError(
                f"the step size is {shown(step_size)}. It is an angle: use one above 0 and up to 3"
            )
    return settings


def _numbers_held(problem: Problem, settings: Settings) -> int:
    wiring = problem.wiring
    path = settings.updates * wiring.control_count
    return max(path, settings.batch * max(problem.horizon, wiring.size**2))


def _refuse_too_much(problem: Problem, settings: Settings) -> None:
    walks = settings.updates * settings.batch * len(problem.wiring.start)
    if walks * problem.horizon > MAX_MEASUREMENTS or _numbers_held(problem, settings) > MAX_NUMBERS:
        raise LimitError(
            f"learning at N = {problem.horizon} with these settings is past the limits of 10^10 "
            "measurements, and 10^7 numbers held at once. Use fewer updates, a smaller batch, or "
            "a learner on the exact gradient"
        )


def _paths(
    problem: Problem, method: str, settings: Settings, seeds: Sequence[int], start: Floats | None
) -> list[tuple[Floats, Ints]]:
    """For each seed, the angles along the way and the gradients, exact or sampled, used so far."""
    generators = [np.random.default_rng(seed) for seed in seeds]
    count = problem.wiring.control_count
    angles = angles_of(np.array([g.random(count) if start is None else start for g in generators]))
    if method == L_BFGS_B:
        return [l_bfgs_b(problem, row, settings.updates) for row in angles]

    def gradient_at(points: Floats) -> Floats:
        if method == POLICY_GRADIENT:
            return sampled_gradient(problem, points, settings.batch, generators)
        return exact_gradient(problem, points)[1]

    paths = adam(gradient_at, angles, settings.updates, settings.step_size)
    return [(path, np.arange(len(path))) for path in paths]


def run_learners(
    model: Model,
    horizon: int,
    method: str,
    settings: Settings,
    seeds: Sequence[int],
    start: Floats | None = None,
) -> list[Learned]:
    """A run for each seed, side by side for speed. No run depends on the others."""
    problem, (energies, unit) = Problem.of(model, horizon), model.scaled_energies
    _refuse_too_much(problem, settings)
    together, runs = MAX_NUMBERS // _numbers_held(problem, settings), []
    for first in range(0, len(seeds), together):
        group = seeds[first : first + together]
        paths = _paths(problem, method, settings, group, start)
        for seed, (angles, used) in zip(group, paths, strict=True):
            policies = controls_at(angles)
            curve = compiled_return(model.wiring, energies, horizon, policies) * unit + 0.0
            spent = used * (method != POLICY_GRADIENT), used * settings.batch
            runs.append(
                Learned(method, seed, policies[-1], float(curve[-1]), curve, policies, *spent)
            )
    return runs


def learn(
    model: Model,
    horizon: int,
    method: str = GRADIENT_ASCENT,
    *,
    seed: int = 0,
    start: Controls | None = None,
    updates: int | None = None,
    step_size: float | None = None,
    batch: int | None = None,
) -> Learned:
    """One run of "gradient-ascent", "policy-gradient" or "l-bfgs-b". It may miss the optimum.

    The seed draws the first policy, unless `start` gives it, and the episodes. `batch` is the
    number of episodes for each update of the policy gradient.

    >>> import qrlab
    >>> run = learn(qrlab.load_model("qutrit-common"), 2, "gradient-ascent", seed=1)
    >>> round(27 * run.value, 6), len(run.curve)
    (4.0, 1001)
    """
    steps = checked_problem(model, horizon)
    settings = checked_settings(method, updates, step_size, batch)
    seeds = [whole_number(seed, "the seed", 0, 2**64 - 1)]
    first = None if start is None else one_policy(model, start)
    return run_learners(model, steps, method, settings, seeds, first)[0]
