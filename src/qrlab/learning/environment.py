"""The protocol as a Gymnasium environment. Importing this module registers it.

J counts only the walks that arrive, so the reward is held back and paid whole at the last step, or
not at all. J also sums over the start levels, so with several one is drawn, and the payment is
multiplied by their number. The mean return of an episode under a fixed policy is then J.
"""

import os
from collections.abc import Mapping
from typing import Any

import gymnasium
import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError
from qrlab.evaluate.inputs import Controls, checked_problem, control_array, one_policy
from qrlab.learning.problem import refuse_no_controls
from qrlab.model.definition import Model, from_record
from qrlab.model.file import load_model

ENVIRONMENT_ID = "qrlab/Protocol-v0"


class ProtocolEnv(gymnasium.Env[Any, Any]):
    """The observation is the level's index, and the action is the model's k controls."""

    metadata = {"render_modes": ["ansi"], "render_fps": 1}  # noqa: RUF012 (as Gymnasium declares it)

    def __init__(
        self,
        model: Model | str | os.PathLike[str] | Mapping[str, Any] = "qutrit",
        horizon: int = 8,
        render_mode: str | None = None,
        **parameters: object,
    ) -> None:
        """`model` may also be the plain record that a spec holds. `parameters` are its energies."""
        # Stable-Baselines3 asks every environment for pictures. Gymnasium warns that we have none.
        self.render_mode = render_mode if render_mode in self.metadata["render_modes"] else None
        if isinstance(model, Mapping):
            try:
                model = from_record(dict(model))
            except (KeyError, TypeError):
                raise InputError("the model is a mapping. Give its name, or its file") from None
        elif not isinstance(model, Model):
            model = load_model(model)
        self.model = model.with_parameters(**parameters) if parameters else model
        self.horizon = checked_problem(self.model, horizon)
        refuse_no_controls(self.model)
        self.observation_space = gymnasium.spaces.Discrete(len(self.model.levels))
        # A space of doubles also contains the float32 actions that neural networks give.
        self.action_space = gymnasium.spaces.Box(0, 1, (len(self.model.controls),), np.float64)
        energies, self._unit = self.model.scaled_energies
        self._energies: list[float] = energies.tolist()
        self._level = 0
        self._steps_left = 0
        self._earned = 0.0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[int, dict[str, Any]]:
        super().reset(seed=seed)
        starts = self.model.wiring.start
        self._level = starts[self.np_random.integers(len(starts))]
        self._steps_left = self.horizon
        self._earned = 0.0
        return self._level, self._info()

    def step(self, action: Controls) -> tuple[int, float, bool, bool, dict[str, Any]]:
        if not self._steps_left:
            raise gymnasium.error.ResetNeeded("no episode is running. Call reset() first")
        probabilities = self._step_probabilities(self._checked_policy(action))
        self._level = self._measure(probabilities)
        # One term of Eq. 7: the energy measured, less the mean energy before the measurement.
        energies = self._energies
        measured = energies[self._level]
        gain = sum(p * (measured - energies[level]) for level, p in probabilities.items())
        self._earned += self._unit * gain
        self._steps_left -= 1

        wiring = self.model.wiring
        terminated = self._steps_left == 0
        arrived = terminated and self._level in wiring.end
        reward = self._earned * len(wiring.start) if arrived else 0.0
        return self._level, reward, terminated, False, self._info()

    def render(self) -> Any:
        """A line of text in the mode "ansi", and None without a mode."""
        if self.render_mode is None:
            return None
        level = self.model.levels[self._level]
        return f"level {level}, {self._steps_left} steps left, {self._earned:.6g} earned"

    def _step_probabilities(self, policy: Floats) -> dict[int, float]:
        """The probability of each next level. Plain floats are quicker than small arrays."""
        wiring = self.model.wiring
        y, one_less_y = (each.tolist() for each in wiring.driven(policy))
        probabilities = {}
        staying = 1.0
        for target, drive in wiring.rotations[self._level]:
            probabilities[target] = staying * y[drive]
            staying *= one_less_y[drive]
        probabilities[self._level] = staying
        return probabilities

    def _measure(self, probabilities: dict[int, float]) -> int:
        draw = self.np_random.random()
        cumulative = 0.0
        for level, probability in probabilities.items():
            cumulative += probability
            if draw < cumulative:
                return level
        # Rounding has left the total just short of 1.
        return self._level

    def _checked_policy(self, action: Controls) -> Floats:
        policy: Floats = control_array(self.model, action).astype(float)
        if policy.ndim != 1 or not all(0 <= value <= 1 for value in policy.tolist()):
            # The full check is slower, and says what is wrong.
            policy = one_policy(self.model, action)
        return policy

    def _info(self) -> dict[str, Any]:
        return {"steps_left": self._steps_left, "earned": self._earned}


gymnasium.register(ENVIRONMENT_ID, entry_point=f"{__name__}:ProtocolEnv")
