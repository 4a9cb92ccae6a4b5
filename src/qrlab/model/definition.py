"""A model: levels with energies, the rotations each level applies, and the end points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import InputError, shown, unknown
from qrlab.model.cached import cached_property
from qrlab.model.terms import Term, energy, parameters_in, probability_ends
from qrlab.model.wiring import Drive, Rotation, Wiring
from qrlab.reading.numbers import real_number

MAX_LEVELS = 64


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
        one or more rotations, or the x of a probability a + b·x.
    parameters : dict of str to float
        The value of each parameter that an energy or a probability may refer to.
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
    energy_terms: tuple[Term, ...]
    parameter_values: tuple[tuple[str, Fraction], ...]
    built_in: bool = False
    # The `probability` of each of `wiring.ties` as it is written, or "" for a plain control.
    probability_terms: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Model({self.name!r}, controls={self.controls}, parameters={self.parameters})"

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.parameter_values}

    @property
    def energies(self) -> Floats:
        return np.array([float(each) for each in self.exact_energies])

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
            If the model has no such parameter, a value is not a finite real number, or a
            probability could then leave [0, 1].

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
        ties = tuple(
            Drive(drive.control, *probability_ends(text, values)) if text else drive
            for drive, text in zip(self.wiring.ties, self.probability_terms, strict=True)
        )
        wiring = self.wiring if ties == self.wiring.ties else replace(self.wiring, ties=ties)
        changed = replace(self, parameter_values=tuple(values.items()), wiring=wiring)
        # A formula may be out of range, and that is said now.
        _ = changed.exact_energies
        return changed

    def sets_a_probability(self, parameter: str) -> bool:
        """J is linear in any other parameter."""
        return parameter in parameters_in(self.probability_terms, self.parameters)

    @cached_property
    def exact_energies(self) -> tuple[Fraction, ...]:
        values = dict(self.parameter_values)
        levels = zip(self.energy_terms, self.levels, strict=True)
        return tuple(energy(term, level, values) for term, level in levels)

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
    return np.array([float((each - middle) / Fraction(unit)) for each in energies]), unit


def _exact_json(number: Fraction) -> float | str:
    """A float if that loses nothing, or else text such as "1/3"."""
    return float(number) if Fraction(float(number)) == number else str(number)


def _term_json(term: Term, model: Model) -> object:
    if isinstance(term, Fraction):
        return _exact_json(term)
    return {"parameter" if term in model.parameters else "formula": str(term)}


def to_record(model: Model) -> dict[str, Any]:
    """The model as JSON data, for a job's settings and a table's metadata."""
    record = {
        "name": model.name,
        "built_in": model.built_in,
        "levels": list(model.levels),
        "controls": list(model.controls),
        "energies": [_term_json(term, model) for term in model.energy_terms],
        "parameters": [[name, _exact_json(value)] for name, value in model.parameter_values],
        "rotations": [[list(rotation) for rotation in level] for level in model.wiring.rotations],
        "start": list(model.wiring.start),
        "end": list(model.wiring.end),
    }
    # A rotation's second number is then its place in this list, and not its control.
    if model.wiring.ties:
        drives = zip(model.wiring.ties, model.probability_terms, strict=True)
        record["drives"] = [[drive.control, str(text)] for drive, text in drives]
    return record


def from_record(record: dict[str, Any]) -> Model:
    """The inverse of `to_record`."""
    rotations = tuple(tuple(Rotation(*pair) for pair in level) for level in record["rotations"])
    drives = record.get("drives", [])
    ties = tuple(Drive(control) for control, _ in drives)
    return Model(
        name=record["name"],
        levels=tuple(record["levels"]),
        controls=tuple(record["controls"]),
        wiring=Wiring(rotations, tuple(record["start"]), tuple(record["end"]), ties),
        energy_terms=tuple(
            term.get("formula") or term["parameter"] if isinstance(term, dict) else Fraction(term)
            for term in record["energies"]
        ),
        parameter_values=tuple((name, Fraction(value)) for name, value in record["parameters"]),
        built_in=record["built_in"],
        probability_terms=tuple(text for _, text in drives),
    ).with_parameters()
