"""`make_env`, apart from the environment so that its name can be imported without Gymnasium."""

from typing import TYPE_CHECKING, Any

from qrlab.model.definition import Model
from qrlab.reading.numbers import whole_number

if TYPE_CHECKING:
    from gymnasium import Env


def make_env(model: Model, horizon: int, *, seed: int | None = None) -> "Env[Any, Any]":
    """A Gymnasium environment whose mean episode return, under a fixed policy, is J.

    `seed` seeds the measurements and `action_space.sample()`. `reset(seed=...)` works as usual.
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

    environment = gymnasium.make(ENVIRONMENT_ID, model=model, horizon=horizon).unwrapped
    if seed is not None:
        first = whole_number(seed, "the seed", 0, 2**64 - 1)
        environment.reset(seed=first)
        # The same seed would make each sampled action the very number that decides its outcome.
        environment.action_space.seed(first + 1)
    return environment
