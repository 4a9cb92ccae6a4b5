"""The protocol as a Gymnasium environment. Importing this module registers it.

J counts only the walks that arrive, so the reward is held back and paid whole at the last step, or
not at all. J also sums over the start levels, so with several one is drawn, and the payment is
multiplied by their number. The mean return of an episode under a fixed policy is then J.
"""

import os
from itertools import accumulate
from typing import Any

import gymnasium
import numpy as np

from qrlab.evaluate.inputs import Controls, checked_problem, control_array, one_policy
from qrlab.learning.problem import refuse_no_controls
from qrlab.model.definition import Model
from qrlab.model.file import load_model

ENVIRONMENT_ID = "qrlab/Protocol-v0"


class ProtocolEnv(gymnasium.Env[Any, Any]):
    """The observation is the level's index, and the action is the model's k controls."""

    def __init__(
        self,
        model: Model | str | os.PathLike[str] = "qutrit",
        horizon: int = 8,
        render_mode: None = None,
    ) -> None:
        self.model = model if isinstance(model, Model) else load_model(model)
        self.horizon = checked_problem(self.model, horizon)
        refuse_no_controls(self.model)
        self.observation_space = gymnasium.spaces.Discrete(len(self.model.levels))
        # A space of doubles also contains the float32 actions that neural networks give.
        self.action_space = gymnasium.spaces.Box(0, 1, (len(self.model.controls),), np.float64)
        energies, self._unit = self.model.scaled_energies
        self._energies: list[float] = energies.tolist()
        self._level, self._steps_left, self._earned = 0, 0, 0.0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[int, dict[str, Any]]:
        super().reset(seed=seed)
        starts = self.model.wiring.start
        self._level = starts[self.np_random.integers(len(starts))]
        self._steps_left, self._earned = self.horizon, 0.0
        return self._level, self._info()

    def step(self, action: Controls) -> tuple[int, float, bool, bool, dict[str, Any]]:
        if not self._steps_left:
            raise gymnasium.error.ResetNeeded("no episode is running. Call reset() first")
        wiring, policy = self.model.wiring, self._checked(action)
        # One row of the step probabilities, in plain floats, which are quicker than small arrays.
        staying, chances = 1.0, {}
        for target, control in wiring.rotations[self._level]:
            chances[target] = staying * policy[control]
            staying *= 1 - policy[control]
        chances[self._level] = staying
        draw = self.np_random.random()
        ends = zip(chances, accumulate(chances.values()), strict=True)
        self._level = next((level for level, end in ends if draw < end), self._level)
        energies, found = self._energies, self._energies[self._level]
        self._earned += self._unit * sum(p * (found - energies[i]) for i, p in chances.items())
        self._steps_left -= 1
        over = not self._steps_left
        reward = self._earned * len(wiring.start) if over and self._level in wiring.end else 0.0
        return self._level, reward, over, False, self._info()

    def _checked(self, action: Controls) -> list[float]:
        policy = control_array(self.model, action).astype(float)
        if policy.ndim != 1 or not all(0 <= value <= 1 for value in policy.tolist()):
            # The full check is slower, and says what is wrong.
            policy = one_policy(self.model, action)
        values: list[float] = policy.tolist()
        return values

    def _info(self) -> dict[str, Any]:
        return {"steps_left": self._steps_left, "earned": self._earned}


gymnasium.register(ENVIRONMENT_ID, entry_point=f"{__name__}:ProtocolEnv")
