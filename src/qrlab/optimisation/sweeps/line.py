"""A parameter of the energies, as a straight line through their space."""

import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError, LimitError, shown
from qrlab.model.definition import Model
from qrlab.model.terms import energy_form
from qrlab.optimisation.input_checks import refuse_unknown_parameter

# Products of two positions must not overflow a double.
_FARTHEST = 10**150


def _energies_along(model: Model, parameter: str) -> tuple[list[Fraction], list[Fraction]]:
    """Each energy where the parameter is 0, and its slope. At least one level stays put."""
    levels = zip(model.energy_terms, model.levels, strict=True)
    forms = (energy_form(term, level, model.parameters) for term, level in levels)
    slopes = [form.slopes.get(parameter, Fraction(0)) for form in forms]
    value = dict(model.parameter_values)[parameter]
    at_zero = [e - slope * value for e, slope in zip(model.exact_energies, slopes, strict=True)]
    # J ignores a shift that all levels share.
    shared = min(slopes, key=abs)
    return at_zero, [slope - shared for slope in slopes]


class Line:
    """The energies are base + position · direction.

    A position is the parameter, measured from where the levels that it moves lie in the middle of
    the others. It is how far the fastest level has moved. It and J are in units of their spread.
    """

    def __init__(self, model: Model, parameter: str, between: Sequence[float | Fraction]) -> None:
        refuse_unknown_parameter(model, parameter)
        if model.sets_a_probability(parameter):
            raise InputError(
                f"{model.name}: {shown(parameter)} sets a probability, so J is not linear in it. "
                "Crossovers are located as kinks of a maximum that is convex, which needs that. "
                "Use `sweep` or `plot`, which show the best policy without locating its jumps"
            )
        at_zero, slopes = _energies_along(model, parameter)
        levels = list(zip(at_zero, slopes, strict=True))
        fixed = [energy for energy, slope in levels if not slope]
        middle = (min(fixed) + max(fixed)) / 2
        # By least squares.
        weight = sum(slope**2 for slope in slopes) or 1
        self._origin = Fraction(sum(slope * (middle - energy) for energy, slope in levels)) / weight
        base = [energy + slope * self._origin - middle for energy, slope in levels]
        fastest = max(map(abs, slopes)) or Fraction(1)
        reach = fastest * max(abs(Fraction(end) - self._origin) for end in between)
        unit = max(base) - min(base) or reach or Fraction(1)
        if reach > _FARTHEST * unit or unit > sys.float_info.max:
            raise LimitError(
                f"{model.name}: the range of {parameter} reaches over {_FARTHEST:.0e} times the "
                "spread of the other energies. Bring its ends closer to them"
            )
        self.model = model
        self.parameter = parameter
        self.unit = float(unit)
        self.direction = np.array([float(slope / fastest) for slope in slopes])
        self.base = np.array([float(energy / unit) for energy in base])
        # The change of the parameter that moves the position by 1.
        self._step = unit / fastest

    def positions(self, parameters: Iterable[float | Fraction]) -> Floats:
        return np.array([float((Fraction(p) - self._origin) / self._step) for p in parameters])

    def model_at(self, position: float) -> Model:
        value = self._origin + Fraction(position) * self._step
        return self.model.with_parameters(**{self.parameter: value})

    def parameters(self, positions: Floats) -> Floats:
        return np.array([self.model_at(each).parameters[self.parameter] for each in positions])
