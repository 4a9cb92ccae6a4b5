"""A model's energies as one parameter varies, free of their unit and their zero."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError, LimitError, unknown
from qrlab.model.definition import Model

# Products of two positions must not overflow a double.
_FARTHEST = 10**150


class Line:
    """The energies are base + position · direction.

    A position is the parameter, measured from the middle of the other energies. It and J are in
    units of their spread.
    """

    def __init__(self, model: Model, parameter: str, between: Sequence[float | Fraction]) -> None:
        if not isinstance(parameter, str) or parameter not in model.parameters:
            raise InputError(f"{model.name}: {unknown('parameter', parameter, model.parameters)}")
        varied = [term == parameter for term in model.energy_terms]
        pairs = list(zip(model.exact_energies, varied, strict=True))
        fixed = [energy for energy, moves in pairs if not moves] or [Fraction(0)]
        self._origin = (min(fixed) + max(fixed)) / 2
        spread = max(fixed) - min(fixed)
        reach = max(abs(Fraction(end) - self._origin) for end in between)
        self._unit = spread or reach or Fraction(1)
        if reach > _FARTHEST * self._unit:
            raise LimitError(
                f"{model.name}: the range of {parameter} reaches over {_FARTHEST:.0e} times the "
                "spread of the other energies. Bring its ends closer to them"
            )
        self.model = model
        self.parameter = parameter
        self.unit = float(self._unit)
        self.direction = np.array(varied, dtype=float)
        self.base = self.positions(self._origin if moves else energy for energy, moves in pairs)

    def positions(self, parameters: Iterable[float | Fraction]) -> Floats:
        return np.array([float((Fraction(p) - self._origin) / self._unit) for p in parameters])

    def model_at(self, position: float) -> Model:
        value = self._origin + Fraction(position) * self._unit
        return self.model.with_parameters(**{self.parameter: value})

    def parameters(self, positions: Floats) -> Floats:
        return np.array([self.model_at(each).parameters[self.parameter] for each in positions])
