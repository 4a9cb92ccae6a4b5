"""What a model's file allows, but its writer is unlikely to have meant."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

from qrlab.errors import InputError, shown
from qrlab.model.definition import Model
from qrlab.model.terms import parameters_in
from qrlab.model.wiring import NO_CONTROL
from qrlab.reading.formulas import parsed

# Powers, and products with no sign, as in x^2 and 0.05x. Our grammar has neither.
_OTHER_ARITHMETIC = re.compile(r"[*^×·]\s*[\w(]|[\w)]²|^[0-9]*\.[0-9]+\s*\w")
# Two names are this alike, by difflib's measure, if one of four letters differs.
_MISSPELT = 0.75


class Doubt(NamedTuple):
    # "control" or "parameter", and its name.
    kind: str
    name: str
    message: str


def _reads_as_formula(name: str) -> bool:
    try:
        return len(parsed(name)) > 1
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
    for drive, text in zip(model.wiring.ties, model.probability_terms, strict=True):
        name = model.controls[drive.control] if drive.control != NO_CONTROL else ""
        meant = get_close_matches(name, model.parameters, n=1, cutoff=_MISSPELT)
        if text and meant and name not in plain:
            yield Doubt(
                "control",
                name,
                f"In `probability: {text}`, {shown(name)} is a free control. If the parameter "
                f"{shown(meant[0])} is meant, correct the name.",
            )


def doubts(model: Model) -> list[Doubt]:
    found = list(_about_controls(model))
    used = parameters_in((*model.energy_terms, *model.probability_terms), model.parameters)
    for name in model.parameters:
        if name not in used:
            message = (
                f"Nothing uses the parameter {shown(name)}, so its value has no effect. Put it in "
                f"an energy, write `probability: {name}` in a rotation, or remove it."
            )
            found.append(Doubt("parameter", name, message))
    return found
