"""The problem as every learner sees it.

Learners move the angles θ, where a control is sin²θ, so they need no bounds. They see energies
that span exactly 1, so the unit and the zero of energy change none of their steps.
"""

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError
from qrlab.model.definition import Model
from qrlab.optimisation.objective import Objective
from qrlab.reading.numbers import whole_number


def checked_seed(seed: object) -> int:
    return whole_number(seed, "the seed", 0, 2**64 - 1)


def refuse_no_controls(model: Model) -> None:
    if not model.controls:
        raise InputError(f"{model.name} has no controls to learn. Give a rotation a `control`")


class Problem(Objective):
    """A model at one horizon, with its energies mapped onto [0, 1]."""

    def __init__(self, model: Model, horizon: int) -> None:
        refuse_no_controls(model)
        super().__init__(model.wiring, horizon)
        lowest = min(model.exact_energies)
        spread = max(model.exact_energies) - lowest or 1
        self.energies = np.array([float((each - lowest) / spread) for each in model.exact_energies])


def controls_at(angles: Floats) -> Floats:
    return np.sin(angles) ** 2


def angles_of(controls: Floats) -> Floats:
    return np.arcsin(np.sqrt(controls))


def gradient_in_angles(gradient: Floats, angles: Floats) -> Floats:
    """∂J/∂θ from ∂J/∂sin²θ."""
    return gradient * np.sin(2 * angles)
