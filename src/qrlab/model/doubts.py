"""What a model's file allows, but its writer is unlikely to have meant."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

from qrlab.errors import InputError, shown
from qrlab.model.definition import Model
from qrlab.model.terms import parameters_in
from qrlab.model.wiring import NO_CONTROL
from qrlab.reading.dashes import with_plain_dashes
from qrlab.reading.formulas import parsed

# What our grammar lacks: powers, functions, and products with no sign, as in x^2, sin(x) and 2x.
_OTHER_ARITHMETIC = re.compile(
    r"[*^×·]\s*[\w(]|[\w)]²|^[0-9]*\.?[0-9]+\s*([^\W\d_]|[%(])|√|\b(sin|cos|tan|sqrt|exp|log|abs)\b."
)
# Two names are this alike, by difflib's measure, if one of four letters differs.
_MISSPELT = 0.75


class Doubt(NamedTuple):
    # "control" or "parameter", and its name.
    kind: str
    name: str
    message: str


def _reads_as_formula(name: str) -> bool:
    try:
        return len(parsed(with_plain_dashes(name))) > 1
    except InputError:
        return bool(_OTHER_ARITHMETIC.search(name))


def _plain_controls(model: Model) -> list[str]:
    """Those that the file names after `control:`."""
    if not model.wiring.ties:
        size = len(model.levels)
        is_unrestricted = len(model.controls) == size * (size - 1)
        return [name for name in model.controls if not (is_unrestricted and name[:2] == "x_")]
    drives = zip(model.wiring.ties, model.probability_terms, strict=True)
    return [model.controls[drive.control] for drive, text in drives if not text]


def _about_controls(model: Model) -> Iterator[Doubt]:
    plain = _plain_controls(model)
    # Controls may be numbered 1, 2, 3.
    are_numbered = any(name.isdigit() and name not in ("0", "1") for name in plain)
    for name in plain:
        if name in model.parameters:
            likeness = "is named like a parameter, but that parameter does not set it"
        elif _reads_as_formula(name):
            likeness = "reads as a formula, but is only a name"
        elif name in ("0", "1") and not are_numbered:
            likeness = "reads as a number, but is only a name"
        else:
            continue
        yield Doubt(
            "control",
            name,
            f"The control {shown(name)} {likeness}: it is free, and the optimiser chooses it. To "
            f"set the rotation's sin²θ, write `probability: {name}`. Otherwise rename the control.",
        )


def _about_probabilities(model: Model) -> Iterator[Doubt]:
    """A name that is mistyped in a formula becomes a new control."""
    plain = _plain_controls(model)
    for drive, text in zip(model.wiring.ties, model.probability_terms, strict=True):
        if not text or drive.control == NO_CONTROL or model.controls[drive.control] in plain:
            continue
        name = model.controls[drive.control]
        others = [*model.parameters, *model.controls[: drive.control], *plain]
        absent = sorted({*model.parameters} - parameters_in([text], model.parameters))
        meant = [other for other in others if other.casefold() == name.casefold()]
        meant += get_close_matches(name, absent, n=1, cutoff=_MISSPELT)
        if meant:
            yield Doubt(
                "control",
                name,
                f"In `probability: {text}`, {shown(name)} is a free control of its own. If "
                f"{shown(meant[0])} is meant, correct the name.",
            )


def doubts(model: Model) -> list[Doubt]:
    found = [*_about_controls(model), *_about_probabilities(model)]
    used = parameters_in((*model.energy_terms, *model.probability_terms), model.parameters)
    for name in model.parameters:
        if name not in used:
            message = (
                f"Nothing uses the parameter {shown(name)}, so its value has no effect. Put it in "
                f"an energy, write `probability: {name}` in a rotation, or remove it."
            )
            found.append(Doubt("parameter", name, message))
    return found
