"""Learners that start from a random policy, with the exact J along their way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.evaluate.episodes import MAX_MEASUREMENTS
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.learning.ascent import adam, exact_gradient, l_bfgs_b
from qrlab.learning.problem import Problem, angles_of, checked_seed, controls_at
from qrlab.learning.sampled import sampled_gradient
from qrlab.model.definition import Model
from qrlab.reading.numbers import real_number, whole_number

GRADIENT_ASCENT = "gradient-ascent"
POLICY_GRADIENT = "policy-gradient"
L_BFGS_B = "l-bfgs-b"

# The numbers that one learner may hold at once: its path, or one batch's draws and step counts.
MAX_NUMBERS = 10**7
# Round limits on the settings. The step is an angle, and sin²θ repeats after π.
_MAX_UPDATES = 10**6
_MAX_STEP_SIZE = 3


@dataclass(frozen=True)
class Settings:
    """A learner's settings. One that it does not have is zero."""

    updates: int
    step_size: float = 0
    batch: int = 0


# Chosen by trial on the paper's models.
DEFAULTS = {
    GRADIENT_ASCENT: Settings(updates=1000, step_size=0.03),
    POLICY_GRADIENT: Settings(updates=300, step_size=0.1, batch=512),
    L_BFGS_B: Settings(updates=300),
}


@dataclass(frozen=True, eq=False)
class Learned:
    """One run of `learn`: where the learner ended, and its way there.

    The last four arrays have an entry for the start and one for each of the U updates.

    Attributes
    ----------
    method : str
        "gradient-ascent", "policy-gradient" or "l-bfgs-b".
    seed : int
        The seed of the run.
    policy : ndarray, shape (k,)
        The final controls, in the order of `model.controls`.
    value : float
        The exact expected return J of `policy`.
    curve : ndarray, shape (U + 1,)
        The exact J along the way, which the policy gradient itself never sees.
    policies : ndarray, shape (U + 1, k)
        The controls along the way.
    gradients : ndarray of int, shape (U + 1,)
        The exact gradients spent so far. All zero for the policy gradient.
    episodes : ndarray of int, shape (U + 1,)
        The episodes sampled so far. All zero for the other two methods.

    Examples
    --------
    >>> import qrlab
    >>> run = qrlab.learn(qrlab.load_model("qutrit"), 4, "policy-gradient", updates=3, batch=10)
    >>> run.policies.shape
    (4, 3)
    >>> run.episodes.tolist()
    [0, 10, 20, 30]
    """

    method: str
    seed: int
    policy: Floats
    value: float
    curve: Floats = field(repr=False)
    policies: Floats = field(repr=False)
    gradients: Ints = field(repr=False)
    episodes: Ints = field(repr=False)


def checked_settings(
    method: str, updates: object = None, step_size: object = None, batch: object = None
) -> Settings:
    """The method's defaults, with any that are given in their place."""
    if not isinstance(method, str) or method not in DEFAULTS:
        raise InputError(unknown("method", method, DEFAULTS))
    settings = DEFAULTS[method]
    for name, given in (("step_size", step_size), ("batch", batch)):
        if given is not None and not getattr(settings, name):
            raise InputError(f"{method} has no {name.replace('_', ' ')}. Leave it out")
    if updates is not None:
        settings = replace(settings, updates=whole_number(updates, "updates", 1, _MAX_UPDATES))
    if batch is not None:
        settings = replace(settings, batch=whole_number(batch, "the batch", 2, MAX_NUMBERS))
    if step_size is not None:
        settings = replace(settings, step_size=float(real_number(step_size, "the step size")))
        if not 0 < settings.step_size <= _MAX_STEP_SIZE:
            raise InputError(
                f"the step size is {shown(step_size)}. It is an angle: "
                f"use one above 0 and up to {_MAX_STEP_SIZE}"
            )
    return settings


def _numbers_held(problem: Problem, settings: Settings) -> int:
    wiring = problem.wiring
    path = settings.updates * wiring.control_count
    draws = settings.batch * problem.horizon
    step_counts = settings.batch * wiring.size**2
    return max(path, draws, step_counts)


def _refuse_past_limits(problem: Problem, settings: Settings) -> None:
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
    starts = [each.random(problem.control_count) if start is None else start for each in generators]
    angles = angles_of(np.array(starts))
    if method == L_BFGS_B:
        return [l_bfgs_b(problem, row, settings.updates) for row in angles]

    def gradient_at(points: Floats) -> Floats:
        if method == POLICY_GRADIENT:
            return sampled_gradient(problem, points, settings.batch, generators)
        _, gradient = exact_gradient(problem, points)
        return gradient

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
    problem = Problem(model, horizon)
    energies, unit = model.scaled_energies
    _refuse_past_limits(problem, settings)
    group_size = MAX_NUMBERS // _numbers_held(problem, settings)
    runs = []
    for first in range(0, len(seeds), group_size):
        group = seeds[first : first + group_size]
        paths = _paths(problem, method, settings, group, start)
        for seed, (angles, used) in zip(group, paths, strict=True):
            policies = controls_at(angles)
            # Adding 0.0 turns −0.0 into 0.0.
            curve = problem(policies, energies) * unit + 0.0
            run = Learned(
                method=method,
                seed=seed,
                policy=policies[-1],
                value=float(curve[-1]),
                curve=curve,
                policies=policies,
                gradients=np.zeros_like(used) if method == POLICY_GRADIENT else used,
                episodes=used * settings.batch,
            )
            runs.append(run)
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
    """Learn a policy by climbing the expected return J from one start.

    The learner moves the angles θ, where a control is sin²θ. One run may end on a lower peak or
    stall on a plateau: `optimise` gives the maximum to score it against.

    Parameters
    ----------
    model : Model
        From `load_model`. It must have a control.
    horizon : int
        The number of steps N.
    method : {"gradient-ascent", "policy-gradient", "l-bfgs-b"}, optional
        "gradient-ascent", the default, is Adam [1]_ on the exact gradient. "policy-gradient" is
        Adam on a gradient from sampled episodes: REINFORCE [2]_, with a further term because the
        reward itself depends on the policy. "l-bfgs-b" is SciPy's L-BFGS-B [3]_ on the exact
        gradient.
    seed : int, optional
        Draws the episodes, and the first policy unless `start` gives it. The default is 0.
    start : array_like or mapping, optional
        The first policy, in the order of `model.controls` or by name. By default it is uniformly
        random. A control at exactly 0 or 1 has no slope in θ, so start it just inside.
    updates : int, optional
        How many times the policy changes: by default 1000 for "gradient-ascent", and 300 for the
        others. "l-bfgs-b" stops sooner if it converges.
    step_size : float, optional
        Adam's first step in radians, above 0 and up to 3. It falls linearly to zero. The default
        is 0.03 for "gradient-ascent" and 0.1 for "policy-gradient". "l-bfgs-b" has none.
    batch : int, optional
        The episodes for each update of "policy-gradient": at least 2, and by default 512. The
        other methods have none.

    Returns
    -------
    Learned
        The final policy and its exact J, with the learning curve and what was spent.

    Raises
    ------
    InputError
        If an argument is out of range, the method is unknown or lacks a setting that was given,
        or the model has no controls.
    LimitError
        If the run would make over 10¹⁰ measurements, or hold over 10⁷ numbers at once.

    References
    ----------
    .. [1] D. P. Kingma and J. Ba, "Adam: A Method for Stochastic Optimization", arXiv:1412.6980.
    .. [2] R. J. Williams, "Simple statistical gradient-following algorithms for connectionist
       reinforcement learning", Machine Learning 8, 229 (1992).
    .. [3] R. H. Byrd, P. Lu, J. Nocedal and C. Zhu, "A Limited Memory Algorithm for Bound
       Constrained Optimization", SIAM J. Sci. Comput. 16, 1190 (1995).

    Examples
    --------
    >>> import qrlab
    >>> run = qrlab.learn(qrlab.load_model("qutrit-common"), 2, "gradient-ascent", seed=1)
    >>> round(27 * run.value, 6), len(run.curve)
    (4.0, 1001)
    """
    steps = checked_problem(model, horizon)
    settings = checked_settings(method, updates, step_size, batch)
    seeds = [checked_seed(seed)]
    first_policy = None if start is None else one_policy(model, start)
    [run] = run_learners(model, steps, method, settings, seeds, first_policy)
    return run
