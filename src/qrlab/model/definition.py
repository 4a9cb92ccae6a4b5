"""A model: levels with energies, the rotations each level applies, and the end points.

A rotation turns the plane of its level and a target by θ, and its control is sin²θ. A level's
rotations act in order, so each moves its share of what the earlier ones left behind.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.errors import InputError, shown, unknown
from qrlab.model.cached import cached_property
from qrlab.reading.numbers import real_number

MAX_LEVELS = 64


class Rotation(NamedTuple):
    """Indices into the model's levels and controls."""

    target: int
    control: int


@dataclass(frozen=True)
class Wiring:
    """A model without its names and energies: all that fixes which paths exist."""

    rotations: tuple[tuple[Rotation, ...], ...]
    start: tuple[int, ...]
    end: tuple[int, ...]

    def __hash__(self) -> int:
        """Every evaluation looks its wiring up, and a wiring may have thousands of rotations."""
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.rotations, self.start, self.end))

    @cached_property
    def size(self) -> int:
        return len(self.rotations)

    @cached_property
    def control_count(self) -> int:
        return len({rotation.control for level in self.rotations for rotation in level})

    @cached_property
    def step_degrees(self) -> tuple[int, ...]:
        """The degree of one step's probabilities in each control."""
        used = [[rotation.control for rotation in level] for level in self.rotations]
        return tuple(max(row.count(i) for row in used) for i in range(self.control_count))

    @cached_property
    def rotation_table(self) -> Ints:
        """The targets, then the controls, as an array (2, d, most rotations of a level).

        A short row is filled with rotations by control k, which stands for the value 0.
        """
        width = max(1, *map(len, self.rotations))
        rows = []
        for level, rotations in enumerate(self.rotations):
            padding = [Rotation(level, self.control_count)] * (width - len(rotations))
            rows.append([*rotations, *padding])
        return np.array(rows, dtype=np.int64).transpose(2, 0, 1).copy()

    @cached_property
    def end_rows(self) -> Floats:
        """Where a walk starts, as probabilities, and the weight in J of each level it ends in.

        The first row must sum to 1, like a row of P. The weights turn that mean over the start
        levels back into a sum.
        """
        rows = np.zeros((2, self.size))
        rows[0, list(self.start)] = 1 / len(self.start)
        rows[1, list(self.end)] = len(self.start)
        return rows


@dataclass(frozen=True, repr=False)
class Model:
    """Levels with energies, the rotations that each level applies, and the end points.

    Get one from `load_model`. It is immutable: `with_parameters` makes a changed copy. Attributes
    not listed here serve qrlab's own modules, and may change.

    Attributes
    ----------
    name : str
        The built-in name, or the file's name without its suffix.
    levels : tuple of str
        The names of the d levels, in the order of the file.
    controls : tuple of str
        The names of the k controls, in the order that a policy lists them. Each is the sin²θ of
        one or more rotations.
    parameters : dict of str to float
        The value of each parameter that an energy may refer to.
    energies : ndarray of shape (d,)
        The energy of each level, with the parameters filled in.

    Examples
    --------
    >>> import qrlab
    >>> model = qrlab.load_model("qutrit")
    >>> model
    Model('qutrit', controls=('x', 'y', 'z'), parameters={'eps': 0.75})
    >>> model.levels, model.energies
    (('0', '1', '2'), array([0.  , 0.75, 1.  ]))
    """

    name: str
    levels: tuple[str, ...]
    controls: tuple[str, ...]
    wiring: Wiring
    # Each level's energy, or the name of the parameter that holds it.
    energy_terms: tuple[Fraction | str, ...]
    parameter_values: tuple[tuple[str, Fraction], ...]
    built_in: bool = False

    def __repr__(self) -> str:
        return f"Model({self.name!r}, controls={self.controls}, parameters={self.parameters})"

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.parameter_values}

    @property
    def energies(self) -> Floats:
        return np.array([float(energy) for energy in self.exact_energies])

    def with_parameters(self, /, **changes: object) -> Self:
        """A copy with other values of the named parameters.

        Parameters
        ----------
        **changes : number or str
            The new values, by name. Text such as "1/3" is read exactly.

        Returns
        -------
        Model
            The copy. Parameters that are not named keep their values.

        Raises
        ------
        InputError
            If the model has no such parameter, or a value is not a finite real number.

        Examples
        --------
        >>> import qrlab
        >>> qrlab.load_model("four-level").with_parameters(eps="1/4").parameters
        {'eps': 0.25, 'eps_prime': 0.5}
        """
        values = dict(self.parameter_values)
        for name, value in changes.items():
            if name not in values:
                raise InputError(f"{self.name}: {unknown('parameter', name, values)}")
            values[name] = real_number(value, f"parameter {shown(name)}")
        return replace(self, parameter_values=tuple(values.items()))

    @cached_property
    def exact_energies(self) -> tuple[Fraction, ...]:
        values = dict(self.parameter_values)
        return tuple(values[term] if isinstance(term, str) else term for term in self.energy_terms)

    @cached_property
    def scaled_energies(self) -> tuple[Floats, float]:
        return scaled_to_unit(self.exact_energies)


def scaled_to_unit(energies: Sequence[Fraction]) -> tuple[Floats, float]:
    """Energies centred on zero and within ±2, and the power of two that is their unit.

    J ignores a common shift and scales with the energies, so every size of them computes alike.
    """
    lowest, highest = min(energies), max(energies)
    middle = (lowest + highest) / 2
    half_range = float((highest - lowest) / 2)
    # The largest power of two that is at most half the range. Scaling by it rounds nothing.
    _, exponent = math.frexp(half_range)
    unit = math.ldexp(1.0, exponent - 1) if half_range else 1.0
    centred = [(energy - middle) / Fraction(unit) for energy in energies]
    return np.array([float(energy) for energy in centred]), unit


def _exact_json(number: Fraction) -> float | str:
    """A float if that loses nothing, or else text such as "1/3"."""
    return float(number) if Fraction(float(number)) == number else str(number)


def to_record(model: Model) -> dict[str, Any]:
    """The model as JSON data, for a job's settings and a table's metadata."""
    return {
        "name": model.name,
        "built_in": model.built_in,
        "levels": list(model.levels),
        "controls": list(model.controls),
        "energies": [
            {"parameter": term} if isinstance(term, str) else _exact_json(term)
            for term in model.energy_terms
        ],
        "parameters": [[name, _exact_json(value)] for name, value in model.parameter_values],
        "rotations": [[list(rotation) for rotation in level] for level in model.wiring.rotations],
        "start": list(model.wiring.start),
        "end": list(model.wiring.end),
    }


def from_record(record: dict[str, Any]) -> Model:
    """The inverse of `to_record`."""
    rotations = tuple(tuple(Rotation(*pair) for pair in level) for level in record["rotations"])
    return Model(
        name=record["name"],
        levels=tuple(record["levels"]),
        controls=tuple(record["controls"]),
        wiring=Wiring(rotations, tuple(record["start"]), tuple(record["end"])),
        energy_terms=tuple(
            term["parameter"] if isinstance(term, dict) else Fraction(term)
            for term in record["energies"]
        ),
        parameter_values=tuple((name, Fraction(value)) for name, value in record["parameters"]),
        built_in=record["built_in"],
    )
