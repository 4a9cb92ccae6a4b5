"""`make_env`, apart from the environment so that its name can be imported without Gymnasium."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qrlab.learning.problem import checked_seed
from qrlab.model.definition import Model, to_record
from qrlab.model.file import load_model
from qrlab.reading.numbers import checked_horizon

if TYPE_CHECKING:
    import gymnasium

    Env = gymnasium.Env[Any, Any]
else:
    # So that `typing.get_type_hints` works without Gymnasium.
    Env = Any


def make_env(model: Model, horizon: int, *, seed: int | None = None) -> Env:
    """The protocol as a Gymnasium environment, for an agent of your own.

    The observation is the index of the level last measured. The action is the model's k controls,
    each in [0, 1]. The reward is zero until step N. It is then all that was earned (Eq. 7 of [1]_)
    if the level is an end, or else zero. With several start levels, one is drawn, and the reward
    is multiplied by their number. So under a fixed action the mean return of an episode is the
    expected return J.

    Parameters
    ----------
    model : Model
        From `load_model`. It must have a control.
    horizon : int
        The number of steps N in an episode.
    seed : int, optional
        Seeds the measurements and `action_space.sample()`. `reset(seed=...)` works as usual.

    Returns
    -------
    gymnasium.Env
        The environment, without wrappers. Its `info` holds `steps_left`, and what has been
        `earned` so far. The call also registers the id "qrlab/Protocol-v0".

    Raises
    ------
    InputError
        If the model has no controls, or the horizon or the seed is not a whole number in range.
        The environment's `step` raises it for an action outside [0, 1].
    ModuleNotFoundError
        If Gymnasium, the optional extra `gym`, is not installed.

    References
    ----------
    .. [1] arXiv:2604.13096, Section 2.

    Examples
    --------
    >>> import qrlab
    >>> env = qrlab.make_env(qrlab.load_model("qutrit", eps=0.75), 2)
    >>> level, info = env.reset(seed=2)
    >>> env.step([0.5, 1, 0])
    (1, 0.0, False, False, {'steps_left': 1, 'earned': 0.375})
    >>> env.step([0.5, 1, 0])
    (2, 0.375, True, False, {'steps_left': 0, 'earned': 0.375})
    """
    try:
        import gymnasium
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            "make_env needs Gymnasium, which is qrlab's optional extra `gym`. Install it with: "
            "python -m pip install 'gymnasium>=1.2'",
            name=error.name,
        ) from error
    from qrlab.learning.environment import ENVIRONMENT_ID

    if not isinstance(model, Model):
        model = load_model(model)
    steps = checked_horizon(horizon)
    # A record is plain data, so `env.spec.to_json()` can hold it.
    environment = gymnasium.make(ENVIRONMENT_ID, model=to_record(model), horizon=steps).unwrapped
    if seed is not None:
        seed = checked_seed(seed)
        environment.reset(seed=seed)
        # The same seed would make each sampled action the very number that decides its outcome.
        environment.action_space.seed(seed + 1)
    return environment
