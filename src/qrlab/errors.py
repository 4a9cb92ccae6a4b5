"""The errors that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches

# These keep a message to a few lines.
_MOST_CHARACTERS = 60
_MOST_CHOICES = 24
# 2²⁰⁰ has 61 digits. Python refuses to print an integer of thousands.
_MOST_BITS = 200
# Bounds the search for the nearest name.
_COMPARED_CHARACTERS = 100


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    Every public function raises it for bad input. It is a `ValueError`.

    Examples
    --------
    >>> import qrlab
    >>> try:
    ...     qrlab.load_model("qutrit", epsilon=0.5)
    ... except qrlab.InputError as error:
    ...     print(error)
    qutrit: unknown parameter 'epsilon'. Did you mean 'eps'? Choose from: eps
    """


class LimitError(InputError):
    """Input past one of the limits that docs/models.md lists, such as N = 10¹² or 64 levels.

    It is an `InputError`. The message names the limit, and what to use instead.

    Examples
    --------
    >>> import qrlab
    >>> try:
    ...     qrlab.expected_return(qrlab.load_model("qutrit-common"), 10**13, [0.5])
    ... except qrlab.LimitError as error:
    ...     print(str(error).partition(".")[0])
    the horizon is 10000000000000, past the limit
    """


def shown(value: object) -> str:
    """A value as an error message quotes it, cut to a readable length."""
    if isinstance(value, int) and value.bit_length() > _MOST_BITS:
        return "a number of over 60 digits"
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 3] + "..."


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not one of `known`, with the nearest suggested."""
    choices = list(known)
    if not choices:
        return f"unknown {kind} {shown(name)}. There are none here, so remove it"
    nearest = get_close_matches(str(name)[:_COMPARED_CHARACTERS].lower(), choices, n=1)
    hint = f" Did you mean {shown(nearest[0])}?" if nearest else ""
    listed = ", ".join(choices[:_MOST_CHOICES])
    if len(choices) > _MOST_CHOICES:
        listed += ", ..."
    return f"unknown {kind} {shown(name)}.{hint} Choose from: {listed}"
