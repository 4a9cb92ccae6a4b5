"""The model, the horizon and the named values that a command was given."""

import os
import unicodedata
from argparse import Namespace
from collections.abc import Sequence

from qrlab.errors import InputError, shown
from qrlab.model.definition import Model
from qrlab.model.file import load_model
from qrlab.model.graph import why_unreachable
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


def unreachable_note(model: Model, horizon: int) -> dict[str, str]:
    """The entry `note` of an answer, if no walk can arrive in this many steps."""
    reason = why_unreachable(model, horizon)
    return {"note": reason} if reason else {}
