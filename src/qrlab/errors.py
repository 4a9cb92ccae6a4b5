"""The errors that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class LimitError(InputError):
    """Input past one of the documented limits."""


def shown(value: object) -> str:
    """A value as an error message quotes it, cut to a readable length."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not one of `known`, with the nearest suggested."""
    choices = list(known)
    if not choices:
        return f"unknown {kind} {shown(name)}. There are none here, so remove it"
    nearest = get_close_matches(str(name)[:100].lower(), choices, n=1)
    hint = f" Did you mean {shown(nearest[0])}?" if nearest else ""
    listed = ", ".join(choices[:24]) + (", ..." if len(choices) > 24 else "")
    return f"unknown {kind} {shown(name)}.{hint} Choose from: {listed}"
