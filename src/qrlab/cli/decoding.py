"""From the words that were typed to models, horizons and policies."""

import os
import unicodedata
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from qrlab.arrays import Complexes
from qrlab.errors import InputError, shown
from qrlab.model.definition import Model
from qrlab.model.file import load_model
from qrlab.reading.numbers import checked_horizon


def typed_name(typed: str) -> str:
    """A name as a file would hold it, even if the locale could not decode it."""
    # Python keeps the bytes that it could not decode as surrogates, whose category is Cs.
    if any(unicodedata.category(letter) == "Cs" for letter in typed):
        typed = os.fsencode(typed).decode("utf-8", "replace")
    return unicodedata.normalize("NFC", typed.strip())


def assignments(words: Sequence[str], flag: str) -> dict[str, str]:
    """The words NAME=VALUE that were given with a flag, as a mapping."""
    values: dict[str, str] = {}
    for word in words:
        name, equals, value = typed_name(word).rpartition("=")
        if not equals or not name:
            raise InputError(f"{flag} got {shown(word)}. Write NAME=VALUE, as in {flag} x=0.3")
        if name.strip() in values:
            raise InputError(f"{flag} gives {shown(name)} twice. Keep one of them")
        values[name.strip()] = value
    return values


def given_model(arguments: Namespace) -> Model:
    return load_model(arguments.model, **assignments(arguments.set, "--set"))


def given_problem(arguments: Namespace) -> tuple[Model, int]:
    return given_model(arguments), checked_horizon(typed_name(arguments.horizon))


def given_unitaries(arguments: Namespace, model: Model) -> Complexes | None:
    if arguments.unitaries is None:
        if arguments.repair:
            raise InputError("--repair mends the matrices of --unitaries. Give that file too")
        return None
    if arguments.at:
        raise InputError("--at and --unitaries each give a whole policy. Use one of them")
    from qrlab.model.unitaries import read_unitaries

    return read_unitaries(Path(arguments.unitaries), model.levels, arguments.repair)
